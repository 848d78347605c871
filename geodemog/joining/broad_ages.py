"""Age groups that overlap: nobody is counted twice, and nobody is lost.

A line is the records of one region or pair, date and sex. Lines may differ in their groups.
"""

import numpy as np
import pandas as pd

from geodemog._feedback.errors import listed
from geodemog._feedback.said import said
from geodemog._labels.ages import ALL, UNKNOWN, AgeGroup, finest_cover, parse_age
from geodemog.joining.labels import Join
from geodemog.joining.printed_totals import line_keys, off_diagonal, rounding
from geodemog.reading.cells import Kind
from geodemog.reading.layout import MARGIN
from geodemog.reading.records import Records


def without_repeated_ages(
    frame: pd.DataFrame, records: Records, join: Join
) -> tuple[pd.DataFrame, pd.Series]:
    """Drop the age groups that others cover. An overlap with no way round it is a fault.

    A broad group stays if only other lines divide it, as when men end at 85+ and women at 90+.
    For each such record, the series lists the labels of those finer groups.
    """
    undivided: dict[int, list[str]] = {}
    if len(frame["age"].cat.categories) < 2:
        return frame, pd.Series(undivided, dtype=object)
    drop = pd.Series(False, frame.index)
    for _, part in frame.groupby("period", observed=True):
        labels = [label for label in part["age"].unique() if label not in (ALL, UNKNOWN)]
        groups = sorted(filter(None, map(parse_age, labels)))
        fine = finest_cover(groups) or _finest_with_gaps(groups)
        for group in sorted(set(groups) - set(fine), key=_narrowest_first):
            is_group = part["age"] == group.label
            inside = _overlapping(fine, group)
            if inside[0].start <= group.start and group.stop <= inside[-1].stop:
                is_alone, is_clashing = _standing(part, group, inside, undivided, join)
                drop[part.index[is_group & ~is_alone]] = True
                if is_alone.any():  # its line's finer groups, if any, are only some of it
                    lines = line_keys(part, join, "sex")
                    is_finer = part["age"].isin([g.label for g in inside])
                    drop[part.index[is_finer & lines.isin(lines[is_alone])]] = True
                undivided |= {at: [g.label for g in inside] for at in part.index[is_alone]}
                is_group = is_clashing
            if is_group.any():
                place = records.place(int(part.index[is_group][0]))
                others = listed(g.label for g in inside)
                join.faults.append(
                    said("ages_overlap", place=place, group=group.label, groups=others)
                )
    if drop.any():
        join.note("broad_ages", count=int(drop.sum()))
        frame = frame[~drop]
    return frame, pd.Series(undivided, dtype=object)


def _narrowest_first(group: AgeGroup) -> tuple[float, float]:
    return group.stop - group.start, -group.start


def _overlapping(groups: list[AgeGroup], group: AgeGroup) -> list[AgeGroup]:
    return [g for g in groups if g.start < group.stop and group.start < g.stop]


def _finest_with_gaps(groups: list[AgeGroup]) -> list[AgeGroup]:
    """The narrowest groups that do not overlap, where they do not cover every age between."""
    fine: list[AgeGroup] = []
    for group in sorted(groups, key=_narrowest_first):
        if not _overlapping(fine, group):
            fine.append(group)
    return sorted(fine)


def _standing(
    rows: pd.DataFrame,
    group: AgeGroup,
    fine: list[AgeGroup],
    undivided: dict[int, list[str]],
    join: Join,
) -> tuple[pd.Series, pd.Series]:
    """The records of a broad `group` that their line does not divide, in two masks.

    The first are to be kept. The second overlap another such record, in a line with no total.
    """
    if join.source.role == "age_rates":  # no line is the sum of others
        return (nothing := pd.Series(False, rows.index)), nothing
    lines = line_keys(rows, join, "sex")

    def line_has(is_wanted: pd.Series) -> pd.Series:
        return lines.isin(lines[is_wanted])

    is_fine = rows["age"].isin([g.label for g in fine])
    listed = rows["age"].cat.codes.where(is_fine).groupby(lines).transform("nunique")
    is_alone = (rows["age"] == group.label) & (listed < len(fine))
    if not is_alone.any():
        return is_alone, is_alone
    # Finer groups that are not listed are empty, if the others make up the broad one.
    whole, parts = (
        rows["value"].where(wanted).groupby(lines).transform("sum")
        for wanted in (is_alone, is_fine)
    )
    is_alone &= (listed == 0) | (whole - parts > rounding(join, len(fine)))
    is_undivided = rows.index.isin(undivided)
    kept = list(filter(None, map(parse_age, rows["age"][is_undivided].unique())))
    near = _overlapping(kept, group)
    within = [g for g in near if group.start <= g.start and g.stop <= group.stop]
    is_alone &= ~line_has(rows["age"].isin([g.label for g in within]) & is_undivided)
    is_astride = is_alone & line_has(rows["age"].isin([g.label for g in near]) & is_undivided)
    return is_alone & ~is_astride, is_astride & ~line_has(rows["age"] == ALL)


def with_undivided_in_totals(frame: pd.DataFrame, undivided: pd.Series, join: Join) -> pd.DataFrame:
    """Count the `undivided` records in their lines' totals, and leave their finer ages unknown."""
    if undivided.empty:
        return frame
    broad = frame.loc[undivided.index]
    lines, is_total = line_keys(frame, join, "sex"), frame["age"] == ALL
    has_total = lines.isin(lines[is_total & frame["value"].notna()])
    is_summed = lines.isin(lines[broad.index]) & ~has_total
    added = [frame[is_summed & ~is_total].assign(age=ALL)]
    # A missing flow would be told as one that the totals lack. An empty group hides nobody.
    if len(join.axes) < 2:
        is_empty = broad["value"] == 0
        finer = broad.assign(age=undivided, value=broad["value"].where(is_empty))
        finer = finer.assign(kind=finer["kind"].where(is_empty, Kind.MISSING))
        numbers = finer.select_dtypes("float").columns.difference(["value", MARGIN])
        added.append(finer.assign(**dict.fromkeys(numbers, np.nan)).explode("age"))
    _note_undivided(frame, broad, join)
    ages = frame["age"].cat.categories.union([ALL], sort=False)
    kept = frame[~(is_summed & is_total)].drop(broad.index)
    whole = pd.concat([kept, *added], ignore_index=True)
    return whole.assign(age=pd.Categorical(whole["age"], ages))


def _note_undivided(frame: pd.DataFrame, broad: pd.DataFrame, join: Join) -> None:
    """Warn of the broad groups that results by age will lack. Two sexes make up for both."""
    is_lacking = (broad["value"] > 0) & off_diagonal(broad, join.axes)
    places = line_keys(frame, join)
    is_lacking &= (broad["sex"] != ALL) | ~places[broad.index].isin(places[frame["sex"] != ALL])
    if is_lacking.any():
        groups = list(broad["age"][is_lacking].unique())
        join.note("ages_undivided", ages=groups, count=int(is_lacking.sum()), warning=True)
