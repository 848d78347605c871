"""Labels that went to one region may be separate places, or spellings of one place.

It matters where only some have a total for both sexes or all ages: that total stands for the
records of another spelling, but not for those of another place.
"""

from collections import Counter

import numpy as np
import pandas as pd

from geodemog._labels.ages import ALL
from geodemog.joining.labels import ELSEWHERE, PLACE, SET_ASIDE, Join
from geodemog.joining.printed_totals import keys_of, line_keys, off_diagonal, rounding
from geodemog.reading.layout import DIMENSIONS
from geodemog.reading.records import PART, Records


def with_places_apart(frame: pd.DataFrame, records: Records, join: Join) -> pd.DataFrame:
    """Add the column PLACE, if labels share a region in a table by sex or age.

    Parts that are added up, such as urban and rural, are told apart in the same way.
    """
    divided = [name for name in ("sex", "age") if len(frame[name].cat.categories) > 1]
    names = [*join.axes] if divided and _sharing(join) else []
    if PART in frame and any(ALL in frame[name].cat.categories for name in divided):
        names.append(PART)
    if not names or frame.empty:
        return frame
    written = _as_written(frame, records)
    places = np.zeros(len(frame), np.int64)
    for name in names:
        numbers = _place_numbers(written[name], _cells(frame, written, name, join))
        places = places * (numbers.max() + 1) + numbers
    # A total that is the sum of all the other labels' figures is the whole region's.
    is_passed_over, is_sum = _passed_over(frame, written, join)
    cells = line_keys(frame, join)
    places[cells.isin(cells[is_passed_over & is_sum])] = 0
    frame = frame.assign(**{PLACE: pd.Categorical(places).rename_categories(str)})
    if _sharing(join):
        _note_labels_left_out(frame, written, join)
    return frame


def without_partial_stayers(frame: pd.DataFrame, records: Records, join: Join) -> pd.DataFrame:
    """Moves between a region's places join its stayers, but are not all of them if one has none."""
    sharing = _sharing(join)
    if not sharing or not (is_inside := ~off_diagonal(frame, join.axes)).any():
        return frame
    written = _as_written(frame, records)
    has_stayers = ~off_diagonal(written, join.axes) & written["value"].notna()
    lacking = set(sharing).intersection(*(written[axis].unique() for axis in join.axes))
    lacking -= set(written["origin"][has_stayers].unique())
    if not lacking:
        return frame
    # A second spelling has no stayers of its own either, but it shares no cell with the first.
    is_shared = _cells(frame, written, "origin", join).duplicated(keep=False)
    codes = frame["origin"][is_shared & written["origin"].isin(lacking)].unique()
    return frame.assign(value=frame["value"].mask(is_inside & frame["origin"].isin(codes)))


def _sharing(join: Join) -> list[str]:
    """The labels whose region, or "elsewhere", has another label too."""
    counts = Counter(match.code for match in join.matches.values())
    return [
        label
        for label, (code, _) in join.matches.items()
        if counts[code] > 1 and (code == ELSEWHERE or code not in SET_ASIDE)
    ]


def _as_written(frame: pd.DataFrame, records: Records) -> pd.DataFrame:
    return frame.assign(**{axis: records.frame[axis].loc[frame.index] for axis in records.axes})


def _cells(frame: pd.DataFrame, written: pd.DataFrame, name: str, join: Join) -> pd.Series:
    """One number for each record, equal where only their labels under `name` may differ."""
    keys = [key for key in (*join.axes, *DIMENSIONS, PART) if key in frame]
    if name == PART:
        return keys_of(written, keys[:-1])
    return keys_of(written.assign(**{name: frame[name]}), keys)


def _place_numbers(labels: pd.Series, cells: pd.Series) -> np.ndarray:
    """For each record, its place among those of its region. Labels with a cell in common differ."""
    from scipy import sparse  # slow to import, and seldom needed here

    rows, columns = labels.cat.codes.to_numpy(), pd.factorize(cells)[0]
    has_cell = sparse.csr_array((np.ones(len(rows), bool), (rows, columns)))
    clashes = (has_cell @ has_cell.T).tolil().rows
    numbers = np.full(len(clashes), -1)
    for label, others in enumerate(clashes):
        numbers[label] = min(set(range(len(others) + 1)) - set(numbers[others]))
    return np.asarray(numbers[rows])


def _passed_over(
    frame: pd.DataFrame, written: pd.DataFrame, join: Join
) -> tuple[pd.Series, pd.Series]:
    """Which records lack a total for both sexes and all ages, while another label gives one; and
    for which records that total is the sum of the sexes or ages."""
    is_total = (frame["sex"] == ALL) & (frame["age"] == ALL) & frame["value"].notna()
    cells, lines = line_keys(frame, join), line_keys(written, join, PART)
    is_passed_over = cells.isin(cells[is_total]) & ~lines.isin(lines[is_total])
    if not is_passed_over.any():
        return is_passed_over, is_passed_over
    is_part = ~is_total & frame["value"].notna()
    for name, others in (("age", ["sex"]), ("sex", [])):
        keys, is_sum = line_keys(written, join, PART, *others), frame[name] == ALL
        is_part &= is_sum | ~keys.isin(keys[is_part & is_sum])
    totals, sums = (
        frame["value"].where(rows).groupby(cells).transform("sum") for rows in (is_total, is_part)
    )
    return is_passed_over, (totals - sums).abs() <= rounding(join, 2)


def _note_labels_left_out(frame: pd.DataFrame, written: pd.DataFrame, join: Join) -> None:
    """Warn where one label's total stands for another's sexes or ages, but is not their sum."""
    is_passed_over, is_sum = _passed_over(frame, written, join)
    is_lost = is_passed_over & ~is_sum & (frame["value"] > 0)
    if is_lost.any():
        names = written.loc[is_lost, list(join.axes)].drop_duplicates().to_numpy()
        labels = [" / ".join(pair) for pair in names]
        join.note("joined_left_out", labels=labels, key_name="merge", warning=True)
