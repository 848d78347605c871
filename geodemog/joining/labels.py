"""What a label can be, and the record of how one table's labels joined."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geodemog._labels.ages import ALL
from geodemog._labels.periods import in_time_order
from geodemog.geo.names import BY_PART_OF_NAME as BY_PART_OF_NAME
from geodemog.geo.names import Match
from geodemog.language import Note
from geodemog.reading.labels import Labels
from geodemog.reading.records import Records
from geodemog.reading.source import Source

# What a label can be besides a region. The brackets keep these apart from any code.
TOTAL, ABROAD, UNKNOWN, ELSEWHERE, IGNORED = KINDS_TO_GIVE = tuple(
    f"[{name}]" for name in ("total", "abroad", "unknown", "elsewhere", "ignore")
)
PART, STAYERS, UNMATCHED = "[part]", "[stayers]", "[unmatched]"
SET_ASIDE = (*KINDS_TO_GIVE, PART, STAYERS, UNMATCHED)

# Values of `Match.how` that other code tests for.
GIVEN, BY_SUM, BY_COUNTRY = "given", "its sum", "a country's name"


@dataclass
class Join:
    """How one table's labels joined. `matches` and `people` are by label."""

    source: Source
    axes: tuple[str, ...]
    matches: dict[str, Match]
    people: pd.Series = field(default_factory=pd.Series)
    suggestions: dict[str, str] = field(default_factory=dict)  # for unmatched labels, a code
    names_beside: dict[str, str] = field(default_factory=dict)  # by code
    notes: list[Note] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)

    def labelled(self, kind: str) -> list[str]:
        return [label for label, match in self.matches.items() if match.code == kind]

    @property
    def codes(self) -> list[str]:
        return list(dict.fromkeys(m.code for m in self.matches.values() if m.code not in SET_ASIDE))

    def note(self, key: str, *, warning: bool = False, **values: object) -> None:
        self.notes.append(self.source.note(key, warning=warning, **values))


def sums_by_label(
    frame: pd.DataFrame, axis: str, rows: NDArray[np.bool_] | None = None
) -> pd.Series:
    """The sum of each label's counts, in the order of the file."""
    labels = Labels.of_series(frame[axis])
    values = frame["value"].to_numpy() if "value" in frame else np.zeros(len(frame))
    return pd.Series(labels.sums(values, rows), pd.Index(labels.texts, dtype=object))


def _counted_once(frame: pd.DataFrame, axis: str) -> NDArray[np.bool_]:
    """Each label's records for both sexes and all ages, if it has such; else their parts."""
    once = np.ones(len(frame), bool)
    for name in ("sex", "age"):
        if name in frame and ALL in frame[name].cat.categories:
            is_total, codes = np.asarray(frame[name] == ALL), frame[axis].cat.codes.to_numpy()
            has_total = np.zeros(len(frame[axis].cat.categories), bool)
            has_total[codes[is_total]] = True
            once &= is_total | ~has_total[codes]
    return once


def amounts_by_date(records: Records, axis: str) -> Iterator[pd.Series]:
    """What each label carries at each date, latest first. Labels with nothing then are left out."""
    frame = records.frame
    once = _counted_once(frame, axis)
    periods = in_time_order(list(frame["period"].unique())) if "period" in frame else [""]
    for period in reversed(periods):
        is_then = np.asarray(frame["period"] == period) if len(periods) > 1 else None
        rows = frame if is_then is None else frame[is_then]
        sums = sums_by_label(rows, axis, once if is_then is None else once[is_then])
        yield sums[sums > 0]


def people_by_label(records: Records, totals: list[str]) -> pd.Series:
    """Migrants in and out, or residents at the last date; never a total as well as its parts."""
    frame, axes = records.frame, records.axes
    if not axes:
        return pd.Series(dtype=float)
    once = _counted_once(frame, axes[0])
    if len(axes) == 2:
        origins, destinations = (frame[axis].array for axis in axes)
        # The two axes number their labels apart, so translate before finding the diagonal.
        same = destinations.categories.get_indexer(origins.categories)
        same = same.astype(destinations.codes.dtype)  # small, as it is taken once for each record
        once &= same[origins.codes] != destinations.codes
        if totals:
            for axis in axes:
                once &= ~np.asarray(frame[axis].isin(totals))
    parts = [sums_by_label(frame, axis, once) for axis in axes]
    people = pd.concat(parts).groupby(level=0, sort=False).sum()
    if axes == ("region",) and {"period", "value"} <= set(frame):
        order = in_time_order(list(frame["period"].unique()))
        dated = frame[once].groupby(["region", "period"], observed=True)["value"].sum(min_count=1)
        by_date = dated.unstack().reindex(columns=order).ffill(axis=1)
        people.update(pd.Series(by_date.iloc[:, -1].to_numpy(), by_date.index.astype(object)))
    return people
