"""The header over each column, with the cells that span several columns filled in."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from geodemog.reading.cells import Kind
from geodemog.reading.grid import Grid, Rows

_SAMPLE = 2000  # rows that are enough to tell numbers from text


def holds_text(grid: Grid, column: int, rows: Rows) -> bool:
    """Whether a column has at least as much text as numbers, going by its first rows."""
    kinds = grid.kinds_in(column, rows[:_SAMPLE])
    texts = np.count_nonzero(kinds == Kind.TEXT)
    return bool(texts and texts >= np.count_nonzero(kinds == Kind.NUMBER))


def spread_headers(
    grid: Grid, header_rows: Sequence[int], columns: range, body: Rows
) -> dict[int, tuple[str, ...]]:
    """Each column's header, a cell a row. A blank over numbers continues the cell beside it."""
    written = [grid.row(row, columns) for row in header_rows]
    headers = {column: [row[at] for row in written] for at, column in enumerate(columns)}
    if len(written) > 1:
        of_numbers = [column for column in columns if not holds_text(grid, column, body)]
        for level in range(len(written)):
            _spread_level([headers[column] for column in of_numbers], level)
    return {column: tuple(header) for column, header in headers.items()}


def _spread_level(headers: list[list[str]], level: int) -> None:
    """Fill the blanks in one row of the headers, in place."""
    headers = [header for header in headers if any(header)]
    cells = [header[level] for header in headers]
    if all(cells) or not any(cells):
        return
    if level == len(headers[0]) - 1:
        # A last row spans only where it is sparse under a full one, as a row of units is.
        if sum(map(bool, cells)) <= len(cells) / 2 and all(h[level - 1] for h in headers):
            for before, header in pairwise(headers):
                header[level] = header[level] or before[level]
        return
    if _spread_over_cycles(headers, level):
        return
    if cells[-1] and not cells[0] and len(set(cells)) > 2:  # typed right to left
        headers = headers[::-1]
    for before, header in pairwise(headers):
        if not header[level] and header[:level] == before[:level]:
            header[level] = before[level]


def _spread_over_cycles(headers: list[list[str]], level: int) -> bool:
    """Where the row below repeats itself, each repeat takes the one cell anywhere above it."""
    headers = [header for header in headers if header[level + 1]]
    below = [header[level + 1] for header in headers]
    size = below.index(below[0], 1) if below and below.count(below[0]) > 1 else 0
    if size < 2 or below != below[:size] * (len(below) // size):
        return False
    cycles = [headers[start : start + size] for start in range(0, len(headers), size)]
    above = [{header[level] for header in cycle} - {""} for cycle in cycles]
    if any(len(texts) != 1 for texts in above):
        return False
    for cycle, (text,) in zip(cycles, above, strict=True):
        for header in cycle:
            header[level] = text
    return True


def full_title(header: Sequence[str]) -> str:
    """A column's header as one text, with no cell repeated."""
    return " ".join(dict.fromkeys(filter(None, header)))
