"""What a label can be, and the record of how one table's labels joined."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from geodemog._ages import ALL
from geodemog.geo.names import Match
from geodemog.reading.tables import Records

# What a label can be besides a region. The brackets keep these apart from any code.
TOTAL, ABROAD, UNKNOWN, ELSEWHERE, IGNORED, UNMATCHED = (
    f"[{name}]" for name in ("total", "abroad", "unknown", "elsewhere", "ignore", "unmatched")
)
SET_ASIDE = (TOTAL, ABROAD, UNKNOWN, ELSEWHERE, IGNORED, UNMATCHED)


@dataclass
class Join:
    """`people` is what each label carries; `other_labels` are the names or codes beside it."""

    records: Records
    matches: dict[str, Match]
    other_labels: dict[str, dict[str, str]]
    people: pd.Series = field(default_factory=pd.Series)
    faults: list[str] = field(default_factory=list)
    totals: pd.DataFrame = field(default_factory=pd.DataFrame)  # the rows of printed totals

    def labelled(self, kind: str) -> list[str]:
        return [label for label, match in self.matches.items() if match.code == kind]

    @property
    def codes(self) -> list[str]:
        return list(dict.fromkeys(m.code for m in self.matches.values() if m.code not in SET_ASIDE))


def sums_by_label(frame: pd.DataFrame, axis: str, rows: np.ndarray | None = None) -> pd.Series:
    """The sum of each label's counts, in the order of the file."""
    labels = frame[axis].array
    totals = np.zeros(len(labels.categories))
    if "value" in frame:
        values = frame["value"].to_numpy()
        counted = ~np.isnan(values) if rows is None else rows & ~np.isnan(values)
        for start in range(0, len(values), 1 << 20):
            part = slice(start, start + (1 << 20))
            totals += np.bincount(
                labels.codes[part], np.where(counted[part], values[part], 0), len(totals)
            )
    order = pd.unique(labels.codes)
    return pd.Series(totals[order], labels.categories[order])


def people_by_label(join: Join) -> pd.Series:
    """Migrants in and out, or residents at the last date; never a total as well as its parts."""
    frame, axes = join.records.frame, join.records.axes
    once = np.ones(len(frame), bool)
    for name in ("sex", "age"):
        if name in frame and ALL in frame[name].cat.categories:
            once &= np.asarray(frame[name] == ALL)
    if len(axes) == 2:
        origins, destinations = (frame[axis].array for axis in axes)
        same = destinations.categories.get_indexer(origins.categories).astype(np.int16)
        once &= same[origins.codes] != destinations.codes
        for axis in axes if (totals := join.labelled(TOTAL)) else ():
            once &= ~np.asarray(frame[axis].isin(totals))
    parts = [sums_by_label(frame, axis, once) for axis in axes]
    people = (
        pd.concat(parts).groupby(level=0, sort=False).sum() if parts else pd.Series(dtype=float)
    )
    if axes == ["region"] and {"period", "value"} <= set(frame):
        dated = frame[once].groupby(["region", "period"], observed=True)["value"].sum()
        people.update(dated.groupby(level=0, observed=True).last())
    return people
