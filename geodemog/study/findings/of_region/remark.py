"""One sentence about a region, and the guards against reading too much into its numbers."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geodemog.study.indicators import available, values_of
from geodemog.study.neighbours import pooled
from geodemog.study.selection import Selection

LEAST_PEOPLE = 1000  # with fewer, a household or two shifts any rate
LEAST_MOVES = 100  # in and out together
_LEAST_NET = 20


class Remark(NamedTuple):
    """Its words are the message `story.<kind>`, filled from `values`.

    One with a `score` may open the story, and has a headline, `story.headline.<kind>`.
    """

    kind: str
    values: dict[str, Any]
    score: float = 0.0


Passages = Iterator[tuple[str, list[Remark]]]


def clear_sign(net: Any, gross: Any, margin: Any = np.nan) -> NDArray[np.int_]:
    """1 or −1; or 0 for a balance that is unknown, tiny, or within chance or its margin.

    Were arrivals and departures equally likely, their difference would have a standard deviation
    of the root of their sum.
    """
    doubt = np.fmax(np.fmax(2 * np.sqrt(np.asarray(gross)), _LEAST_NET), np.asarray(margin))
    return np.where(np.abs(net) > doubt, np.sign(net), 0).astype(int)


def is_tiny(study: Selection) -> NDArray[np.bool_]:
    """For each region, whether it is known to have too few people for rates."""
    people = compared(study, "population")[0]
    if people.isna().all() and study.period in study.periods and study.base is not None:
        people = study.base.reindex(study.regions.index)
    return np.asarray(people < LEAST_PEOPLE)


def compared(study: Selection, name: str) -> tuple[pd.Series, pd.Series, float]:
    """An indicator of each region, of its neighbours and of the country; NaN if there is none."""

    def find() -> tuple[pd.Series, pd.Series, float]:
        for indicator in available(study):
            if indicator.name == name and not indicator.is_own:
                return values_of(indicator, study), *pooled(indicator, study)
        nothing = pd.Series(np.nan, study.regions.index)
        return nothing, nothing, np.nan

    return study.once(("compared", name), find)
