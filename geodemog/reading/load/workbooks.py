"""Workbooks (xlsx, xls, ods) and other sheets with merged cells, as grids."""

import io
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from geodemog._feedback.errors import InputError
from geodemog._feedback.said import said
from geodemog.language import Note
from geodemog.reading.addresses import address
from geodemog.reading.cells import Kind
from geodemog.reading.grid import Cells, Grid, Pool, plain_cell
from geodemog.reading.load.xlsx_details import read_details, without_cells
from geodemog.reading.source import Source

_MOST_CELLS = 100_000_000
Merged = tuple[tuple[int, int], tuple[int, int]]


def grid_of_rows(rows: Sequence[Sequence[object]], merged: Iterable[Merged], sheet: str) -> Grid:
    """Merged text stands in each of its cells. A merged number does not: it would count twice."""
    width = len(rows[0])
    # Python holds True equal to 1, which would make them one cell.
    flat = [str(cell) if type(cell) is bool else cell for row in rows for cell in row]
    codes, distinct = pd.factorize(np.array(flat, object), use_na_sentinel=False)
    codes = codes.astype(np.int32).reshape(len(rows), width)
    pool = Pool([plain_cell(cell) for cell in distinct])
    for (top, left), (bottom, right) in merged:
        if top < len(rows) and left < width and pool.kinds[codes[top, left]] == Kind.TEXT:
            codes[top : bottom + 1, left : right + 1] = codes[top, left]
    return Grid(tuple(Cells(column, pool) for column in codes.T), sheet=sheet)


def read_workbook(content: bytes, source: Source) -> tuple[list[Grid], list[Note]]:
    """A grid for each sheet that is not empty, and notes on stray cells left out."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    details, notes = read_details(content), []
    for name, sheet_details in details.items():
        if sheet_details.far_cells:  # the grid up to such a cell would fill the memory
            content = without_cells(content, name, sheet_details.far_cells, source.name)
            cells = [f"{name}!{cell}" for cell in sheet_details.far_cells]
            notes.append(source.note("far_cells", cells=cells, warning=True))
        elif math.prod(edge + 1 for edge in sheet_details.last_cell) > _MOST_CELLS:
            raise InputError(
                said("far_cells", place=source.place(name), cell=address(*sheet_details.last_cell))
            )
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [(workbook.get_sheet_by_name(m.name), m.visible) for m in workbook.sheets_metadata]
        read = [
            (sheet, sheet.to_python(False), visible) for sheet, visible in sheets if sheet.height
        ]
    except (KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # on some damage the Rust reader panics, which is no Exception
        raise InputError(said("workbook_damaged", file=source.name, error=error)) from error
    grids = []
    for sheet, rows, visible in read:
        grid = grid_of_rows(rows, sheet.merged_cell_ranges or [], sheet.name)
        grid = replace(grid, is_hidden=visible != SheetVisibleEnum.Visible)
        if found := details.get(sheet.name):
            grid = replace(grid, errors=found.errors, is_shown_divided=found.shown_divided)
        grids.append(grid)
    return grids, notes
