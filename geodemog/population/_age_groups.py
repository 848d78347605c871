"""Age labels as intervals that follow one another, and counts moved to broader ones."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeAlias

import numpy as np
import pandas as pd

from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import joined, said
from geodemog._labels.ages import AgeGroup, parse_age
from geodemog.population._arrays import Floats, as_floats, check_unique
from geodemog.population._words import named


@dataclass(frozen=True, eq=False)
class AgeGroups:
    """Age groups without gap or overlap, youngest first.

    `starts` and `stops` are exact ages. `order` is where each stood among the labels given.
    """

    starts: Floats
    stops: Floats
    order: list[int]

    @classmethod
    def of(cls, labels: Iterable[object]) -> "AgeGroups":
        """Labels are such as "20-24" and "85+". A bare number may start a group, as in 0, 5, 10."""
        names = [str(label) for label in labels]
        groups = list(map(parse_age, names))
        if not names or None in groups:
            odd = [name for name, group in zip(names, groups, strict=True) if group is None]
            raise InputError(
                said("method_no_age_group", labels=listed(odd) or (said("method_none_given")))
            )
        order = sorted(range(len(names)), key=lambda at: groups[at] or ())
        found = sorted(filter(None, groups))
        widths = np.diff([group.start for group in found])
        is_bare = all(name.rstrip("+").removesuffix(".0").isdigit() for name in names)
        # 0, 5, 10 and 0, 1, 5, 10 are groups; 0, 1, 2, 4 has a gap.
        if is_bare and len(widths) > 1 and widths[-1] > 1 and (widths[2:] == widths[-1]).all():
            stops = [*(group.start for group in found[1:]), found[-1].stop + widths[-1] - 1]
            found = [AgeGroup(group.start, stop) for group, stop in zip(found, stops, strict=True)]
        for younger, older in pairwise(found):
            if younger.stop != older.start:
                fault = said("method_overlap") if younger.stop > older.start else said("method_gap")
                raise InputError(
                    said(
                        "method_ages_do_not_follow",
                        younger=younger.label,
                        older=older.label,
                        fault=fault,
                    )
                )
        starts, ends = np.array(found, float).T
        return cls(starts, ends, order)

    @property
    def labels(self) -> list[str]:
        return [AgeGroup(int(a), b).label for a, b in zip(self.starts, self.stops, strict=True)]

    @property
    def is_open(self) -> bool:
        return bool(np.isinf(self.stops[-1]))

    @property
    def widths(self) -> Floats:
        """An open group counts as wide as the one before it."""
        widths = self.stops - self.starts
        if self.is_open:
            widths[-1] = widths[-2] if len(widths) > 1 else 1
        return widths

    @property
    def midpoints(self) -> Floats:
        return self.starts + self.widths / 2

    @property
    def closed_edges(self) -> Floats:
        """The edges, with an open group ending where its width does."""
        return np.append(self.starts, self.starts[-1] + self.widths[-1])

    @property
    def edges(self) -> Floats:
        return np.append(self.starts, self.stops[-1])


ByAge: TypeAlias = pd.DataFrame | pd.Series


def by_age(counts: ByAge, what: str, regions: pd.Index | None = None) -> pd.DataFrame:
    """Regions by age groups, checked. A Series by age is one region, or stands for every one."""
    if isinstance(counts, pd.Series):
        index = pd.Index(["total"]) if regions is None else regions
        counts = pd.DataFrame(
            np.tile(as_floats(counts, what), (len(index), 1)), index, counts.index
        )
    if not isinstance(counts, pd.DataFrame):
        raise InputError(f"Give the {what} as a Series by age, or a DataFrame of regions by ages.")
    check_unique(counts.index, what)
    if regions is not None and not counts.index.equals(regions):
        if len(lacking := regions.difference(counts.index)):
            raise InputError(said("method_none_by_age", what=named(what), regions=listed(lacking)))
        counts = counts.loc[regions]
    values = as_floats(counts, what)
    if (wrong := ((values < 0) | np.isinf(values)).any(axis=1)).any():
        raise InputError(
            said("method_negative_by_age", what=named(what), regions=listed(counts.index[wrong]))
        )
    return counts


def regrouped(counts: pd.DataFrame, edges: Iterable[float]) -> pd.DataFrame:
    """Columns of ages summed into the groups between these edges. A missing part gives NaN."""
    groups = AgeGroups.of(counts.columns)
    values = counts.to_numpy(float)[:, groups.order]
    places = {edge: at for at, edge in enumerate(groups.edges)}
    edges = list(edges)
    if inside := [f"{edge:g}" for edge in edges if edge not in places]:
        raise InputError(
            said("method_ages_do_not_divide", ages=listed(groups.labels, 4), edges=listed(inside))
        )
    cuts = [places[edge] for edge in edges]
    sums = np.add.reduceat(values[:, : cuts[-1]], cuts[:-1], axis=1)
    labels = [AgeGroup(int(start), stop).label for start, stop in pairwise(edges)]
    return pd.DataFrame(sums, counts.index, pd.Index(labels, name="age"), copy=False)


def on_common_ages(*tables: pd.DataFrame) -> list[pd.DataFrame]:
    """The tables on the finest age groups that all of them can give."""
    edges = sorted(set.intersection(*(set(AgeGroups.of(t.columns).edges) for t in tables)))
    if len(edges) < 2:
        spans = (listed(AgeGroups.of(table.columns).labels, 3) for table in tables)
        raise InputError(said("method_no_common_ages", spans=joined(spans, said("method_against"))))
    return [regrouped(table, edges) for table in tables]
