"""Tell of errors among the counts, text among the attributes, and numbers that no layout uses."""

from collections.abc import Iterator, Sequence

import numpy as np

from geodemog.language import Note
from geodemog.reading.addresses import address
from geodemog.reading.apply import grids_of
from geodemog.reading.cells import Kind
from geodemog.reading.grid import Grid
from geodemog.reading.headers import full_title, holds_text
from geodemog.reading.layout import ATTRIBUTE, COUNT, Layout
from geodemog.reading.source import Source


def notes_on_cells(grids: Sequence[Grid], source: Source, *, is_given: bool) -> Iterator[Note]:
    """Numbers outside a layout that `is_given` are a warning: the file may have grown since."""
    used: dict[Grid, list[Layout]] = {}
    for layout in source.layout:
        for grid in grids_of(layout, grids, source):
            used.setdefault(grid, []).append(layout)
    errors, unused = [], []
    for grid, layouts in used.items():
        sheet = f"{grid.name}!" if grid.name else ""
        errors += [
            f"{sheet}{address(row, column)} ({error})"
            for (row, column), error in grid.errors.items()
            if any(row in x.cells.rows and COUNT in x.columns.get(column, ()) for x in layouts)
        ]
        if not source.cells and (cell := _first_unexplained(grid, layouts)):
            unused.append(sheet + cell)
        yield from _text_among_attributes(grid, layouts[0], source)
    if errors:
        yield source.note("cell_errors", cells=errors, warning=True)
    if unused:
        yield source.note("numbers_not_used", cells=unused, warning=is_given)


def _first_unexplained(grid: Grid, layouts: list[Layout]) -> str | None:
    """A number outside the layouts, but for the lone ones that titles and notes have."""
    if grid.names:
        return None
    is_outside = grid.kinds == Kind.NUMBER
    is_level = np.zeros(grid.height, bool)  # with a table, or just under it
    for rows, columns in (layout.cells for layout in layouts):
        is_outside[rows.start : rows.stop, columns.start : columns.stop] = False
        is_level[rows.start : rows.stop + 1] = True
    counted = [c for layout in layouts for c in layout.columns_that(COUNT) if c < grid.width]
    is_under_counts = is_outside[:, counted].any(axis=1)
    is_in_a_run = is_under_counts & np.roll(is_under_counts, 1)
    numbers = is_outside.sum(axis=1)
    found = np.flatnonzero((numbers > 1) | ((numbers > 0) & is_level) | is_in_a_run)
    return address(int(found[0]), int(is_outside[found[0]].argmax())) if len(found) else None


def _text_among_attributes(grid: Grid, layout: Layout, source: Source) -> Iterator[Note]:
    """A warning for the first text in each further column of numbers."""
    columns = layout.columns_that(ATTRIBUTE)
    rows = layout.body(grid.height, len(grid.names), with_headings=False) if columns else range(0)
    for column in (column for column in columns if not holds_text(grid, column, rows)):
        kinds = grid.figures(column, rows, source.decimal or ".", source.marks)[1]
        for at in np.flatnonzero(kinds == Kind.TEXT)[:1]:
            title = full_title(
                [grid.row(row, [column])[0] for row in layout.header_rows if row < grid.height]
            )
            row = int(rows[at])
            text = str(grid.cell(row, column))
            yield source.note(
                "not_numbers", column=title, row=row + 1 - len(grid.names), text=text, warning=True
            )
