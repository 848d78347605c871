"""Read the margins of error that a layout points at, one for each count. Nothing is guessed."""

from collections.abc import Sequence
from statistics import NormalDist

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geodemog.reading.grid import Grid, Rows
from geodemog.reading.labels import combined, is_among
from geodemog.reading.layout import STANDARD_ERROR, Layout
from geodemog.reading.lines import filled_columns
from geodemog.reading.source import Source

LEVEL_FOR_STANDARD_ERRORS = 95


def _standard_errors_in(level: float) -> float:
    """1.645 for 90, and 1.96 for 95."""
    return NormalDist().inv_cdf(0.5 + level / 200)


def levels_of(layouts: Sequence[Layout]) -> set[float | str | None]:
    return {layout.confidence for layout in layouts if layout.has_margins}


def common_level(source: Source) -> float | None:
    """The per cent confidence that the records' margins have, or None if the file does not say."""
    levels = levels_of(source.layout)
    stated = [level for level in levels if isinstance(level, int | float)]
    return max(stated, default=LEVEL_FOR_STANDARD_ERRORS if STANDARD_ERROR in levels else None)


def margins_of(
    grid: Grid, layout: Layout, source: Source, rows: Rows, counts: Sequence[int]
) -> NDArray[np.float64]:
    """The margins for the `rows` of each column of `counts` in turn; NaN where there is none."""
    # A mark that stands for nobody does not stand for no error.
    marks = {mark: meaning for mark, meaning in source.marks.items() if meaning != "zero"}
    columns = layout.margin_columns() or dict(zip(counts, counts, strict=True))
    at = _margin_rows(grid, layout, rows) if layout.margin_rows else np.asarray(rows)
    margins = np.full((len(counts), len(rows)), np.nan)
    for line, count in zip(margins, counts, strict=True):
        if count in columns:
            found = grid.figures(columns[count], at[at >= 0], source.decimal or ".", marks)
            line[at >= 0] = found[0]
    # Offices write codes such as -555555555 where they have no margin.
    margins[(margins < 0) | np.isinf(margins)] = np.nan
    margins *= (source.scale or 1) * _to_common_level(layout, source)
    return margins.ravel()


def _to_common_level(layout: Layout, source: Source) -> float:
    """The factor that brings a layout's margins to the confidence level of the whole input."""
    own, common = layout.confidence, common_level(source)
    if own is None or common is None:
        return 1.0
    return _standard_errors_in(common) / (1 if isinstance(own, str) else _standard_errors_in(own))


def _margin_rows(grid: Grid, layout: Layout, rows: Rows) -> NDArray[np.intp]:
    """For each row of counts, the row of margins that has the same labels, or -1."""
    body = layout.body(grid.height, len(grid.names), with_headings=False)
    numbers, is_margin = np.asarray(body), np.ones(len(body), bool)
    for column, kept in {**layout.keep, **layout.margin_rows}.items():
        labels = grid.labels(column, body)
        if column in layout.fill_down:
            labels = filled_columns({column: labels})[column]
        is_margin &= is_among(labels, kept)
    others = [c for c, role in layout.columns.items() if role.gives_labels and c not in layout.keep]
    # A row of margins often leaves its labels to the row above it.
    filled = filled_columns({column: grid.labels(column, body) for column in sorted(others)})
    headings = sorted(row for row, role in layout.rows.items() if role.is_heading)
    keys = pd.MultiIndex.from_arrays(
        [combined(list(filled.values()), len(body)), np.searchsorted(headings, numbers)]
    )
    by_key = pd.Series(numbers, keys)[is_margin]
    by_key = by_key[~by_key.index.duplicated(keep=False)]
    by_row = pd.Series(by_key.reindex(keys).to_numpy(), numbers)
    return np.asarray(by_row.reindex(rows).fillna(-1), np.intp)
