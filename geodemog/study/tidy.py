"""Joined records to tidy ones: totals checked and dropped, marks settled, nothing twice."""

import numpy as np
import pandas as pd

from geodemog._ages import ALL, UNKNOWN, AgeGroup, parse_age
from geodemog._errors import listed
from geodemog.reading import vocabulary as vocab
from geodemog.reading.blocks import recode, relabel
from geodemog.reading.headers import DIMENSIONS
from geodemog.reading.numbers import Kind
from geodemog.reading.tables import Records
from geodemog.study import labels as kinds
from geodemog.study.labels import Join

_ROUNDING = 0.51


def tidy(join: Join) -> pd.DataFrame:
    """Columns: the axes as codes, period, sex, age, value, kind and the extras."""
    records, account = join.records, join.records.account
    frame = records.frame.copy(deep=False)
    for name in DIMENSIONS:
        if name not in frame:
            only = recode(np.zeros(len(frame), np.int8), ["" if name == "period" else ALL])
            frame[name] = pd.Series(only, frame.index, copy=False)
    if len(frame["period"].cat.categories) > 1:
        frame = _without(frame, frame["period"].isin(["total", ""]), "undated", records)
    codes = {label: match.code for label, match in join.matches.items()}
    written = frame[records.axes]
    for axis in records.axes:
        frame[axis] = pd.Series(relabel(frame[axis], codes), frame.index, copy=False)
    if "value" in frame:
        frame = _settle_dashes(frame, records)
        if records.axes and account.source.role != "distances":
            _check_totals(frame, records)
    _note_set_aside(join)
    if account.source.role == "population" and records.axes:
        join.totals = frame[frame["region"] == kinds.TOTAL]
    unused = [kind for kind in kinds.SET_ASIDE if kind != kinds.ELSEWHERE or len(records.axes) == 1]
    for axis in records.axes:
        if set(unused) & set(frame[axis].cat.categories):
            frame = frame[~frame[axis].isin(unused)]
    if account.source.role == "attributes":
        return frame
    _check_repeats(frame, written, join)
    if "value" not in frame:
        return frame
    frame = _finest_ages(frame, records)
    for name in ("sex", "age"):
        _check_parts(frame, name, records)
    return frame


def _without(frame: pd.DataFrame, rows: pd.Series, why: str, records: Records) -> pd.DataFrame:
    if not rows.any():
        return frame
    records.account.note(why, count=int(rows.sum()))
    return frame[~rows]


def _settle_dashes(frame: pd.DataFrame, records: Records) -> pd.DataFrame:
    """A dash is nil, unless a region has nothing else in a period: then it did not yet exist."""
    is_dash = frame["kind"].to_numpy() == Kind.DASH
    if not is_dash.any():
        return frame
    absent = np.zeros(len(frame), bool)
    if records.account.source.role in ("flows", "population"):
        numbers = frame[frame["kind"] == Kind.NUMBER]
        existing = {
            pair for a in records.axes for pair in zip(numbers[a], numbers["period"], strict=True)
        }
        for axis in records.axes:
            absent |= ~pd.MultiIndex.from_frame(frame[[axis, "period"]]).isin(existing)
    nil = is_dash & ~absent
    counted = nil & _off_diagonal(frame, records)
    if records.account.source.dash == "missing":
        frame = frame.assign(kind=frame["kind"].mask(nil, Kind.MISSING))
    else:
        frame = frame.assign(value=frame["value"].mask(nil, 0.0))
        if counted.any():
            records.account.note("dashes", count=int(counted.sum()))
    return _without(frame, pd.Series(is_dash & absent, frame.index), "not_existing", records)


def _off_diagonal(frame: pd.DataFrame, records: Records) -> np.ndarray:
    if len(records.axes) < 2:
        return np.ones(len(frame), bool)
    return np.asarray(frame["origin"].astype(object) != frame["destination"].astype(object))


def _check_totals(frame: pd.DataFrame, records: Records) -> None:
    """Compare each printed total with its cells, with and without the diagonal and abroad."""
    for axis in records.axes:
        if kinds.TOTAL not in frame[axis].cat.categories:
            continue
        keys = [other for other in records.axes if other != axis] + list(DIMENSIONS)
        is_total = frame[axis] == kinds.TOTAL
        # Several labels may share a kind, such as "abroad", so their lines cannot be told apart.
        is_aside = frame[keys[0]].isin(kinds.SET_ASIDE) if len(records.axes) == 2 else False
        stated = frame[is_total & frame["value"].notna() & ~np.asarray(is_aside)]
        gaps = []
        outside = frame[axis].isin([kinds.ABROAD, kinds.UNKNOWN, kinds.IGNORED])
        for left_out in (is_total, is_total | outside, is_total | (frame[axis] == kinds.ABROAD)):
            for cells in (frame[~left_out], frame[~left_out & _off_diagonal(frame, records)]):
                sums = cells.groupby(keys, observed=True)["value"].sum()
                gaps.append(
                    stated["value"]
                    - sums.reindex(pd.MultiIndex.from_frame(stated[keys])).to_numpy()
                )
        table = pd.concat(gaps, axis=1).dropna()
        if table.empty:
            continue
        gap = table.iloc[:, int((table.abs() < _ROUNDING).sum().argmax())]
        # Subtotals stand beside the grand total; one total that agrees clears its line.
        nearest = gap.abs().groupby([stated[key] for key in keys], observed=True).idxmin()
        wrong = gap[nearest][lambda gap: gap.abs() > _ROUNDING]
        if len(wrong):
            _note_disagreement("total_differs", wrong, stated["value"], records)


def _note_disagreement(key: str, gaps: pd.Series, stated: pd.Series, records: Records) -> None:
    worst = gaps.abs().idxmax()
    records.account.note(
        key,
        warning=True,
        count=len(gaps),
        cell=records.address(int(worst)),
        stated=float(stated[worst]),
        summed=float(stated[worst] - gaps[worst]),
    )


def _check_parts(frame: pd.DataFrame, name: str, records: Records) -> None:
    """A total for both sexes, or all ages, against its parts."""
    if ALL not in frame[name].cat.categories or len(frame[name].cat.categories) < 3:
        return
    keys = [key for key in (*records.axes, *DIMENSIONS) if key != name]
    is_total = frame[name] == ALL
    stated = frame[is_total]
    sums = frame[~is_total].groupby(keys, observed=True)["value"].sum(min_count=2)
    gaps = stated["value"] - sums.reindex(pd.MultiIndex.from_frame(stated[keys])).to_numpy()
    if len(wrong := gaps[gaps.abs() > _ROUNDING]):
        _note_disagreement("parts_differ", wrong, stated["value"], records)


def _note_set_aside(join: Join) -> None:
    is_pairs = len(join.records.axes) == 2
    for kind in kinds.SET_ASIDE:
        labels = join.labelled(kind)
        if kind == kinds.TOTAL:
            labels = [label for label in labels if join.matches[label].how == "its sum"]
        if labels:
            key = (
                "elsewhere_unused" if kind == kinds.ELSEWHERE and not is_pairs else kind.strip("[]")
            )
            people = float(join.people[labels].sum())
            join.records.account.note(
                f"aside.{key}", labels=labels, people=people, warning=kind == kinds.UNMATCHED
            )
    if any(match.how == "number" for match in join.matches.values()):
        label = next(label for label, match in join.matches.items() if match.how == "number")
        join.records.account.note(
            "bare_numbers", label=label, region=join.matches[label].code, warning=True
        )


def _has_repeats(keys: np.ndarray, size: int) -> bool:
    if size > 4 * len(keys):
        return len(pd.unique(keys)) < len(keys)
    seen = np.zeros(size, bool)
    seen[keys] = True
    return int(np.count_nonzero(seen)) < len(keys)


def _check_repeats(frame: pd.DataFrame, written: pd.DataFrame, join: Join) -> None:
    """Labels that the user sent to one region, or that mean "elsewhere", may share a cell."""
    records = join.records
    own = {
        label: f"{label} (given)"
        if match.how == "given" or match.code == kinds.ELSEWHERE
        else match.code
        for label, match in join.matches.items()
    }
    written = written.loc[frame.index] if len(written) != len(frame) else written
    parts = [relabel(written[axis], own) for axis in records.axes]
    parts += [frame[name].array for name in DIMENSIONS]
    parts += [
        pd.Categorical(frame[c])
        for c in frame
        if c.removeprefix("extra ") in records.account.source.select
        or c.removeprefix("extra ") in vocab.BESIDE["cohort"]
    ]
    size = int(np.prod([float(len(part.categories)) for part in parts]))
    keys: np.ndarray = np.zeros(len(frame), np.int32 if size < 2**31 else np.int64)
    for part in parts:
        keys *= len(part.categories)
        keys += part.codes
    if not _has_repeats(keys, size):
        return
    series = pd.Series(keys, frame.index)
    again = series.index[series.duplicated()]
    faults = []
    for position in again[:10]:
        first = series.index[keys == series[position]][0]
        what = [
            *written.loc[position],
            *(v for v in frame.loc[position, list(DIMENSIONS)] if v not in ("", ALL)),
        ]
        differing = [
            column.removeprefix("extra ")
            for column in frame
            if column.startswith("extra ")
            and isinstance(frame.at[first, column], str)
            and frame.at[first, column] != frame.at[position, column]
        ]
        remedy = "Remove one, or add them up."
        if differing:
            example = f'select."{differing[0]}" = "..."'
            remedy = (
                f"They differ in '{differing[0]}': "
                f"{records.account.source.setting(example)} (a list is summed)."
            )
        faults.append(
            f"{records.place(int(position))}: {' / '.join(what)} is repeated; it first stands at "
            f"{records.address(int(first))}. {remedy}"
        )
    records.account.fault_list(faults, len(again))


def _finest_ages(frame: pd.DataFrame, records: Records) -> pd.DataFrame:
    """Drop broad age groups that finer ones cover. Any other overlap is a fault."""
    if len(frame["age"].cat.categories) < 2:
        return frame
    drop = pd.Series(False, frame.index)
    for _, part in frame.groupby("period", observed=True):
        labels = [label for label in part["age"].unique() if label not in (ALL, UNKNOWN)]
        groups = sorted(
            filter(None, map(parse_age, labels)), key=lambda g: (g.stop - g.start, -g.start)
        )
        fine: list[AgeGroup] = []
        for group in groups:
            inside = sorted(g for g in fine if g.start < group.stop and group.start < g.stop)
            edges = [group.start, *(edge for g in inside for edge in g), group.stop]
            if not inside:
                fine.append(group)
            elif edges[::2] == edges[1::2]:
                drop[part.index[part["age"] == group.label]] = True
            else:
                row = part.index[part["age"] == group.label][0]
                records.account.faults.append(
                    f"{records.place(int(row))}: the age group {group.label} overlaps "
                    f"{listed(g.label for g in inside)}. Make the groups follow one another."
                )
    return _without(frame, drop, "broad_ages", records)
