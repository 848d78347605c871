"""Compare the totals that a table prints with the cells that they should be the sum of."""

import numpy as np
import pandas as pd

from geodemog._feedback.said import said
from geodemog._labels.ages import ALL
from geodemog.joining import labels as kinds
from geodemog.joining.labels import Join
from geodemog.joining.special_labels import is_grand_total
from geodemog.reading.cells import Kind
from geodemog.reading.labels import Labels, combined
from geodemog.reading.layout import DIMENSIONS
from geodemog.reading.records import PART, Records

# Times the printed total. Totals of flows are often of other people, such as those who stayed.
_PEOPLE_COUNTED_TWICE, _COUNTED_TWICE = 1.1, 1.5


def off_diagonal(frame: pd.DataFrame, axes: tuple[str, ...]) -> np.ndarray:
    """Which records go from one place to another. In a table by region, all do."""
    if len(axes) < 2:
        return np.ones(len(frame), bool)
    origins, destinations = (frame[axis].array for axis in axes)
    same = destinations.categories.get_indexer(origins.categories).astype(np.int32)
    return np.asarray(same[origins.codes] != destinations.codes)


def _rounding(join: Join, parts: int) -> float:
    """How far a total may lie from the sum of figures, each rounded to the table's unit."""
    scale = join.source.scale or 1
    return 0.51 if scale <= 1 else scale * (0.5 + parts**0.5 / 2)


def keys_of(frame: pd.DataFrame, names: list[str]) -> pd.Series:
    """One number for each record, equal where these labels are."""
    runs = [Labels.of_series(frame[name]) for name in names]
    return pd.Series(combined(runs, len(frame)), frame.index)


def _stated(values: pd.Series, keys: pd.Series, lines: pd.Series | int = 0) -> pd.DataFrame:
    """Each printed total under the position of its first record, with any parts of it added up."""
    rows = pd.DataFrame({"value": values, "key": keys, "line": lines}, values.index)
    groups = rows.groupby(["key", "line"], sort=False)["value"]
    rows["value"] = groups.transform("sum").where(
        groups.transform("count") == groups.transform("size")
    )
    return rows.drop_duplicates(["key", "line"]).dropna()


def check_totals(frame: pd.DataFrame, records: Records, join: Join) -> None:
    """Compare each printed total with its cells, with and without the diagonal and abroad."""
    for axis in records.axes:
        if kinds.TOTAL not in frame[axis].cat.categories:
            continue
        others = [other for other in records.axes if other != axis]
        keys = keys_of(frame, [*others, *DIMENSIONS])
        is_stated = frame[axis] == kinds.TOTAL
        for other in others:  # several labels may share a kind, so their lines cannot be told apart
            is_stated &= ~frame[other].isin(kinds.SET_ASIDE)
        labels = records.frame[axis][frame.index[is_stated]].astype(object)
        stated = _stated(frame["value"][is_stated], keys[is_stated], labels)
        gap = _smallest_gaps(frame, stated, axis, keys, records.axes)
        # Subtotals stand beside the grand total; one total that agrees clears its line.
        nearest = gap.abs().groupby(stated["key"]).idxmin()
        wrong = gap[nearest][lambda gap: gap.abs() > _rounding(join, len(join.codes))]
        if len(wrong):
            _note_disagreement("total_differs", wrong, stated["value"], records, join)
            _refuse_double_counts(wrong, stated, len(nearest), records, join)


def _smallest_gaps(
    frame: pd.DataFrame, stated: pd.DataFrame, axis: str, keys: pd.Series, axes: tuple[str, ...]
) -> pd.Series:
    """Stated less summed, under the way of summing that most of the totals agree with."""
    never = [kinds.TOTAL, kinds.PART]
    outside = [kinds.ABROAD, kinds.UNKNOWN, kinds.IGNORED, kinds.STAYERS]
    present = set(frame[axis].cat.categories)
    ways = {
        frozenset(present & {*never, *more}) for more in ((), outside, outside[:1], outside[-1:])
    }
    is_move = off_diagonal(frame, axes)
    gaps = []
    for left_out in sorted(ways, key=lambda way: (len(way), sorted(way))):
        is_cell = ~frame[axis].isin(left_out)
        for counted in (is_cell, is_cell & is_move)[: len(axes)]:
            sums = frame["value"][counted].groupby(keys[counted]).sum(min_count=1)
            gaps.append(stated["value"] - stated["key"].map(sums))
    table = pd.concat(gaps, axis=1).dropna()
    # The second term is under 1, so the size of the gaps only breaks ties.
    agreeing = (table.abs() < 0.51).sum() - table.abs().sum() / (1 + table.abs().sum().max())
    return table.iloc[:, int(agreeing.argmax())]


def _refuse_double_counts(
    wrong: pd.Series, stated: pd.DataFrame, checked: int, records: Records, join: Join
) -> None:
    """Add a fault if most cells add up to far more than their grand total: some are sums."""
    totals = stated.loc[wrong.index]
    most = _PEOPLE_COUNTED_TWICE if join.source.role == "population" else _COUNTED_TWICE
    is_far_too_many = -wrong > (most - 1) * totals["value"]
    label = str(totals["line"].iloc[0])
    if is_far_too_many.sum() > checked / 2 and is_grand_total(label) and len(join.codes) > 3:
        at = is_far_too_many.idxmax()
        join.faults.append(
            said(
                "total_differs",
                place=records.place(int(at)),
                total=totals.at[at, "value"],
                sum=totals.at[at, "value"] - wrong[at],
                boundaries="--boundaries",
                as_total="--name LABEL=total",
                as_ignored="LABEL=ignore",
                flag=f'--name "{label}=ignore"',
            )
        )


def _note_disagreement(
    key: str, gaps: pd.Series, stated: pd.Series, records: Records, join: Join
) -> None:
    """Warn of the totals that differ from their sums, and show the worst."""
    worst = gaps.abs().idxmax()
    join.note(
        key,
        warning=True,
        count=len(gaps),
        cell=records.address(int(worst)),
        stated=float(stated[worst]),
        summed=float(stated[worst] - gaps[worst]),
    )


def _has_total_and_parts(frame: pd.DataFrame, name: str) -> bool:
    return ALL in frame[name].cat.categories and len(frame[name].cat.categories) > 2


def check_parts(frame: pd.DataFrame, name: str, records: Records, join: Join) -> None:
    """Compare each total for both sexes, or for all ages, with its parts."""
    if not _has_total_and_parts(frame, name):
        return
    keys = keys_of(frame, [key for key in (*records.axes, *DIMENSIONS) if key != name])
    is_total = frame[name] == ALL
    stated = _stated(frame["value"][is_total], keys[is_total])
    sums = frame["value"][~is_total].groupby(keys[~is_total]).sum(min_count=2)
    gaps = stated["value"] - stated["key"].map(sums)
    if len(wrong := gaps[gaps.abs() > _rounding(join, len(frame[name].cat.categories))]):
        _note_disagreement("parts_differ", wrong, stated["value"], records, join)


def with_blanks_shown_to_be_zero(frame: pd.DataFrame, join: Join) -> pd.DataFrame:
    """An empty cell among ages is nobody, if the other ages already add up to their total."""
    is_blank = frame["kind"].to_numpy() == Kind.BLANK
    if not is_blank.any() or not _has_total_and_parts(frame, "age"):
        return frame
    keys = keys_of(frame, [key for key in (*join.axes, "period", "sex", PART) if key in frame])
    is_total = frame["age"] == ALL
    stated = frame["value"].where(is_total).groupby(keys).transform("sum")
    summed = frame["value"].where(~is_total).groupby(keys).transform("sum")
    is_zero = is_blank & ~is_total & (stated > 0) & ((stated - summed).abs() < 0.51)
    if not is_zero.any():
        return frame
    join.note("blanks_are_zero", count=int(is_zero.sum()))
    return frame.assign(
        value=frame["value"].mask(is_zero, 0.0), kind=frame["kind"].mask(is_zero, Kind.NUMBER)
    )
