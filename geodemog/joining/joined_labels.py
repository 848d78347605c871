"""Labels that went to one region may be separate places, or spellings of one place.

It matters where only some have a total for both sexes or all ages: that total stands for the
records of another spelling, but not for those of another place.
"""

import numpy as np
import pandas as pd

from geodemog._labels.ages import ALL
from geodemog.joining.labels import ELSEWHERE, PLACE, SET_ASIDE, Join
from geodemog.joining.printed_totals import keys_of, line_keys, rounding
from geodemog.reading.layout import DIMENSIONS
from geodemog.reading.records import PART, Records


def with_places_apart(frame: pd.DataFrame, records: Records, join: Join) -> pd.DataFrame:
    """Add the column PLACE, if labels share a region in a table by sex or age."""
    codes = [
        m.code for m in join.matches.values() if m.code == ELSEWHERE or m.code not in SET_ASIDE
    ]
    has_classes = any(len(frame[name].cat.categories) > 1 for name in ("sex", "age"))
    if not has_classes or frame.empty or len(set(codes)) == len(codes):
        return frame
    written = frame.assign(**{axis: records.frame[axis] for axis in join.axes})
    places = np.zeros(len(frame), np.int64)
    for axis in join.axes:
        names = [name for name in (*join.axes, *DIMENSIONS, PART) if name in frame]
        cells = keys_of(written.assign(**{axis: frame[axis]}), names)
        numbers = _place_numbers(written[axis], cells)
        places = places * (numbers.max() + 1) + numbers
    frame = frame.assign(**{PLACE: pd.Categorical(places).rename_categories(str)})
    _note_labels_left_out(frame, written, join)
    return frame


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


def _note_labels_left_out(frame: pd.DataFrame, written: pd.DataFrame, join: Join) -> None:
    """Warn where one label's total stands for another's sexes or ages, but is not their sum."""
    is_total = (frame["sex"] == ALL) & (frame["age"] == ALL) & frame["value"].notna()
    cells = line_keys(frame, join)
    lines = line_keys(written, join)
    is_passed_over = cells.isin(cells[is_total]) & ~lines.isin(lines[is_total])
    if not is_passed_over.any():
        return
    parts = frame[~is_total].dropna(subset="value")
    for name, others in (("age", ["sex"]), ("sex", [])):
        keys, is_sum = line_keys(parts, join, *others), parts[name] == ALL
        parts = parts[is_sum | ~keys.isin(keys[is_sum])]
    gaps = frame["value"][is_total].groupby(cells).sum() - parts["value"].groupby(cells).sum()
    is_lost = is_passed_over & (cells.map(gaps).abs() > rounding(join, 2)) & (frame["value"] > 0)
    if is_lost.any():
        names = written.loc[is_lost, list(join.axes)].drop_duplicates().to_numpy()
        labels = [" / ".join(pair) for pair in names]
        join.note("joined_left_out", labels=labels, key_name="merge", warning=True)
