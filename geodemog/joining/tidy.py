"""Joined records to tidy ones: totals checked and dropped, marks settled, nothing twice."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geodemog import vocabulary as vocab
from geodemog._feedback.errors import listed
from geodemog._feedback.said import said
from geodemog._labels.ages import ALL, UNKNOWN, AgeGroup, finest_cover, parse_age
from geodemog._labels.periods import find_periods
from geodemog.joining import labels as kinds
from geodemog.joining import margins, printed_totals, repeats
from geodemog.joining.labels import Join
from geodemog.reading.cells import Kind
from geodemog.reading.labels import Labels
from geodemog.reading.layout import DIMENSIONS
from geodemog.reading.records import PART, Records

_MOST_UNDATED = 0.6  # of the records; a total over one date is half of them
_RECORDS_TO_SEARCH = 100_000  # for a move, so that a long table is not gone through again
_MOVES_ABROAD = ("immigration", "emigration")


@dataclass(frozen=True, eq=False)
class Tidy:
    """`frame` has the axes as codes, period, sex, age, value, kind and the extras.

    Records with the same labels are parts, to be added up.
    """

    frame: pd.DataFrame
    nation: pd.DataFrame  # the country's population, if the table tells it
    printed_margins: pd.DataFrame  # the printed totals of flows, and other lines set aside


def tidy(records: Records, join: Join) -> Tidy:
    """Put codes for a table's labels, and keep the records to count. Faults go to the `join`."""
    frame, role = _with_codes(records, join), records.source.role
    frame = _without_undated(frame, records, join)
    frame = repeats.without_wholes_beside_their_parts(frame, records, join)
    if "value" in frame:
        frame = _settle_dashes(frame, join)
        if role not in ("distances", "age_rates"):
            printed_totals.check_totals(frame, records, join)
    _note_set_aside(join)
    if role in _MOVES_ABROAD and join.labelled(kinds.UNKNOWN):
        frame = _with_unplaced_shared(frame)
    nation = _nation(frame, records) if role == "population" and records.axes else pd.DataFrame()
    printed_margins = margins.totals_with_margins(frame)
    # "Elsewhere" stays in a table of pairs, where it counts in each region's totals.
    unused = [kind for kind in kinds.SET_ASIDE if kind != kinds.ELSEWHERE or len(records.axes) == 1]
    for axis in records.axes:
        if set(unused) & set(frame[axis].cat.categories):
            frame = frame[~frame[axis].isin(unused)]
    if role != "attributes":
        repeats.check_repeats(frame, records, join)
    if role == "age_rates":  # no line is the sum of others
        frame = _finest_ages(frame, records, join)
    elif "value" in frame:
        frame = _finest_ages(frame, records, join)
        frame = printed_totals.with_blanks_shown_to_be_zero(frame, join)
        for name in ("sex", "age"):
            printed_totals.check_parts(frame, name, records, join)
        _refuse_emptiness(frame, join)
        margins.note_margins(frame, join)
    return Tidy(frame.drop(columns=PART, errors="ignore"), nation, printed_margins)


def _with_unplaced_shared(frame: pd.DataFrame) -> pd.DataFrame:
    """Share out the people of no stated region like the others of their date, sex and age.

    They came to or left the country, so a projection that left them out would miss its total.
    """
    keys = [frame[name] for name in DIMENSIONS]
    is_placed = ~frame["region"].isin(kinds.SET_ASIDE)
    is_unplaced = frame["region"] == kinds.UNKNOWN
    placed, unplaced = (
        frame["value"].where(rows).groupby(keys, observed=True).transform("sum")
        for rows in (is_placed, is_unplaced)
    )
    factors = (1 + unplaced / placed.where(placed > 0)).where(is_placed).fillna(1)
    return frame.assign(value=frame["value"] * factors)


def _with_codes(records: Records, join: Join) -> pd.DataFrame:
    frame = records.frame.copy(deep=False)
    codes = {label: match.code for label, match in join.matches.items()}
    columns = {axis: Labels.of_series(frame[axis]).renamed(codes) for axis in records.axes}
    for name in (name for name in DIMENSIONS if name not in frame):
        columns[name] = Labels.constant("" if name == "period" else ALL, len(frame))
    for name, labels in columns.items():
        frame[name] = pd.Series(labels.categorical(), frame.index, copy=False)
    return frame


def _without_undated(frame: pd.DataFrame, records: Records, join: Join) -> pd.DataFrame:
    """Drop records such as "not stated" among dates, which would pass for the latest."""
    labels = list(frame["period"].cat.categories)
    odd = [x for x in labels if not find_periods(x)[0] and not vocab.BIRTHPLACE.found_in(x)]
    if len(odd) == len(labels):
        odd = [label for label in labels if label in ("", "total") or label in vocab.NOT_STATED]
    if not 0 < len(odd) < len(labels):
        return frame
    is_undated = frame["period"].isin(odd)
    if is_undated.mean() > _MOST_UNDATED:
        join.faults.append(said("undated", place=records.place(int(is_undated.idxmax()), "period")))
    return _without(frame, is_undated, "undated", join)


def _without(frame: pd.DataFrame, rows: pd.Series, why: str, join: Join) -> pd.DataFrame:
    if not rows.any():
        return frame
    join.note(why, count=int(rows.sum()))
    return frame[~rows]


def _nation(frame: pd.DataFrame, records: Records) -> pd.DataFrame:
    """The printed total; with none, the rows of the regions and of "All others", to be added."""
    total, is_rest = _largest_total(frame, records), frame["region"] == kinds.ELSEWHERE
    if len(total) or not is_rest.any():
        return total
    return frame[is_rest | ~frame["region"].isin(kinds.SET_ASIDE)]


def _largest_total(frame: pd.DataFrame, records: Records) -> pd.DataFrame:
    """The country's printed total, which is the largest. Any others are those of zones."""
    rows = frame[frame["region"] == kinds.TOTAL]
    keys = [records.frame["region"][rows.index], *(rows[name] for name in DIMENSIONS)]
    sums = rows["value"].groupby(keys, observed=True).sum(min_count=1).dropna().reset_index()
    return sums.sort_values("value").drop_duplicates(list(DIMENSIONS), keep="last")


def _settle_dashes(frame: pd.DataFrame, join: Join) -> pd.DataFrame:
    """A dash is nil, unless a region has nothing else in a period: then it did not yet exist."""
    is_dash = frame["kind"].to_numpy() == Kind.DASH
    if not is_dash.any():
        return frame
    absent = np.zeros(len(frame), bool)
    if join.source.role in ("flows", "population"):
        numbers = frame[frame["kind"] == Kind.NUMBER]
        existing = {
            pair for a in join.axes for pair in zip(numbers[a], numbers["period"], strict=True)
        }
        for axis in join.axes:
            absent |= ~pd.MultiIndex.from_frame(frame[[axis, "period"]]).isin(existing)
    nil = is_dash & ~absent
    counted = nil & printed_totals.off_diagonal(frame, join.axes)
    if join.source.dash == "missing":
        frame = frame.assign(kind=frame["kind"].mask(nil, Kind.MISSING))
    else:
        frame = frame.assign(value=frame["value"].mask(nil, 0.0))
        if counted.any():
            join.note("dashes", count=int(counted.sum()))
    return _without(frame, pd.Series(is_dash & absent, frame.index), "not_existing", join)


def _note_set_aside(join: Join) -> None:
    """Say which labels are no regions, and how many people they carry."""
    for kind in kinds.SET_ASIDE:
        labels = join.labelled(kind)
        if kind == kinds.TOTAL:
            labels = [label for label in labels if join.matches[label].how == kinds.BY_SUM]
        if labels and join.source.role == "age_rates":
            join.note("planning_rates_aside", labels=labels, warning=kind == kinds.UNMATCHED)
        elif labels and kind == kinds.UNKNOWN and join.source.role in _MOVES_ABROAD:
            join.note("multi_abroad_shared", people=float(join.people[labels].sum()))
        elif labels:
            is_unused = kind == kinds.ELSEWHERE and len(join.axes) < 2
            join.note(
                f"aside.{'elsewhere_unused' if is_unused else kind.strip('[]')}",
                labels=[label or "“”" for label in labels],
                people=float(join.people[labels].sum()),
                warning=kind == kinds.UNMATCHED,
            )
    if joined := [x for x, match in join.matches.items() if match.how == kinds.BY_PART_OF_NAME]:
        join.note("labels_added", labels=joined)


def _finest_ages(frame: pd.DataFrame, records: Records, join: Join) -> pd.DataFrame:
    """Drop the age groups that others cover. An overlap with no way round it is a fault."""
    if len(frame["age"].cat.categories) < 2:
        return frame
    drop = pd.Series(False, frame.index)
    for _, part in frame.groupby("period", observed=True):
        labels = [label for label in part["age"].unique() if label not in (ALL, UNKNOWN)]
        groups = sorted(filter(None, map(parse_age, labels)))
        fine = finest_cover(groups) or _finest_with_gaps(groups)
        for group in set(groups) - set(fine):
            is_group = part["age"] == group.label
            inside = [g for g in fine if g.start < group.stop and group.start < g.stop]
            if inside[0].start <= group.start and group.stop <= inside[-1].stop:
                drop[part.index[is_group]] = True
                is_group &= _counted_nowhere_else(part, inside, join)
                if not is_group.any():
                    continue
            join.faults.append(
                said(
                    "ages_overlap",
                    place=records.place(int(part.index[is_group][0])),
                    group=group.label,
                    groups=listed(g.label for g in inside),
                )
            )
    return _without(frame, drop, "broad_ages", join)


def _counted_nowhere_else(rows: pd.DataFrame, kept: list[AgeGroup], join: Join) -> pd.Series:
    """Which records have people, but no record of the `kept` ages or of all ages beside them.

    If men end at 85+ and women at 90+, dropping the group 85+ would lose the oldest men.
    """
    if join.source.role == "age_rates":
        return pd.Series(False, rows.index)
    is_kept = rows["age"].isin([ALL, *(group.label for group in kept)])

    def has_kept(names: list[str]) -> pd.Series:
        keys = printed_totals.keys_of(rows, ["period", *names])
        return keys.isin(keys[is_kept])

    is_covered = has_kept([*join.axes, "sex"])
    is_covered |= (rows["sex"] == ALL) & has_kept([*join.axes])  # by the two sexes' records
    return (rows["value"] > 0) & ~is_covered


def _finest_with_gaps(groups: list[AgeGroup]) -> list[AgeGroup]:
    """The narrowest groups that do not overlap, where they do not cover every age between."""
    fine: list[AgeGroup] = []
    for group in sorted(groups, key=lambda g: (g.stop - g.start, -g.start)):
        if not any(g.start < group.stop and group.start < g.stop for g in fine):
            fine.append(group)
    return sorted(fine)


def _refuse_emptiness(frame: pd.DataFrame, join: Join) -> None:
    """Add a fault if a table has no figure, or no figure off its diagonal."""
    values, start = frame["value"].to_numpy(), frame[:_RECORDS_TO_SEARCH]
    is_counted = ~np.isnan(values[: len(start)]) & printed_totals.off_diagonal(start, join.axes)
    if join.faults or is_counted.any():
        return
    if len(frame) == len(start) or np.isnan(values).all():
        what = said("moves_between_regions") if len(join.axes) == 2 else said("counts")
        join.faults.append(
            said("holds_nothing", file=join.source.name, what=what, command="`geodemog check`")
        )
