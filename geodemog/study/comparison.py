"""An indicator at several dates, or for each sex, and which of those can be compared."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from geodemog._feedback.errors import InputError, UnavailableError, listed
from geodemog._feedback.said import said
from geodemog._labels.ages import ALL
from geodemog._labels.periods import period_label
from geodemog.study.indicators import Indicator, margins_for, over_time, values_of
from geodemog.study.sampling import is_unclear
from geodemog.study.selection import Selection

# A difference in these depends on the region's size, so their change is a percentage.
_BY_PER_CENT = ("population", "density", "inhabited_density")


def dates_of(indicator: Indicator, study: Selection) -> dict[str, pd.Series]:
    """An indicator at each date up to the study's own. Flows must cover spans of one length."""
    if not indicator.basis:
        return {}
    is_of_flows = indicator.basis == "flows"
    dates, last = (study.periods, study.period) if is_of_flows else (study.years, study.year)
    years = study.inputs.counting.years
    values = over_time(indicator, study)
    usable = [date for date in dates[: dates.index(last) + 1] if date in values]
    if is_of_flows:
        usable = [date for date in usable if years(date) == years(last)]
    if indicator.is_rate_of_flows:
        # A rate on a population of decades later would pass for a change.
        usable = [date for date in usable if not study.at(date).far_base_year]
    return {date: values[date] for date in usable}


def sexes_of(indicator: Indicator, study: Selection) -> dict[str, pd.Series]:
    """An indicator for men and for women. Empty if either is lacking, or sex makes no odds."""
    found = {}
    for sex in (sex for sex in study.sexes if sex != ALL and indicator.basis):
        with suppress(UnavailableError):
            found[sex] = values_of(indicator, study.at(None, sex))
    return found if len(found) > 1 and indicator.name != "sex_ratio" else {}


def evenly_spaced(dates: list[str], most: int) -> list[str]:
    """At most so many, with the first and the last among them."""
    positions = np.linspace(0, len(dates) - 1, min(most, len(dates))).round().astype(int)
    return [dates[at] for at in positions]


def regions_with(values: pd.Series) -> frozenset[Hashable]:
    return frozenset(values.dropna().index)


@dataclass(frozen=True)
class Change:
    """How an indicator changed in each region between two dates."""

    first: str
    last: str
    values: pd.Series
    is_per_cent: bool
    unclear: pd.Series  # within its margin of error
    regions_differ: bool  # between the two dates, so that a split may pass for a change


def change_in(indicator: Indicator, study: Selection, base: str | int | None = None) -> Change:
    """An indicator's change since `base`, or since the first date that has the same regions."""
    dated = dates_of(indicator, study)
    if len(dated) < 2:
        raise UnavailableError(said("need_two_dates_of"))
    *earlier, last = dated
    alike = [date for date in earlier if regions_with(dated[date]) == regions_with(dated[last])]
    first = (alike or earlier[-1:])[0] if base is None else period_label(str(base))
    if first not in earlier:
        raise InputError(said("no_base_to_compare", given=str(base), dates=listed(earlier, 60)))
    difference = dated[last] - dated[first]
    is_per_cent = indicator.name in _BY_PER_CENT
    margins = [margins_for(indicator, study.at(date)) for date in (first, last)]
    return Change(
        first,
        last,
        100 * difference / dated[first].where(dated[first] > 0) if is_per_cent else difference,
        is_per_cent,
        is_unclear(difference, np.hypot(*margins)),
        regions_differ=first not in alike,
    )
