"""A sheet of cells, whatever file it came from: what `load` gives to the other steps."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePosixPath
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geodemog.reading.cells import MARK_MEANINGS, Kind, kind_of, label_of, parse_number
from geodemog.reading.labels import Labels

Rows: TypeAlias = range | NDArray[np.intp]
Figures: TypeAlias = tuple[NDArray[np.float64], NDArray[np.int8]]  # NaN or a number, and its Kind


class Pool:
    """The distinct cells of a sheet or a column. Each is parsed once, however often it stands."""

    def __init__(self, cells: Sequence[object]) -> None:
        self.cells = cells
        self._labels: dict[int, str] = {}
        self._figures: dict[tuple[object, ...], Figures] = {}

    def label(self, code: int) -> str:
        if code not in self._labels:
            self._labels[code] = label_of(self.cells[code])
        return self._labels[code]

    @cached_property
    def kinds(self) -> NDArray[np.int8]:
        return np.array([kind_of(cell) for cell in self.cells], np.int8)

    def figures(self, decimal: str, marks: Mapping[str, str]) -> Figures:
        key = (decimal, *marks.items())
        if key not in self._figures:
            self._figures[key] = self._parsed(decimal, marks)
        return self._figures[key]

    def _parsed(self, decimal: str, marks: Mapping[str, str]) -> Figures:
        """The number and the Kind of each distinct cell, under a decimal mark and marks."""
        kinds, numbers = self.kinds.copy(), np.full(len(self.cells), np.nan)
        at = np.flatnonzero(kinds == Kind.NUMBER)
        numbers[at] = [parse_number(self.cells[code], decimal) for code in at.tolist()]
        kinds[at[np.isnan(numbers[at])]] = Kind.TEXT  # a number under the other decimal mark
        meanings = {label_of(mark): meaning for mark, meaning in marks.items()}
        if not meanings:
            return numbers, kinds
        for code in range(len(self.cells)):
            if meaning := meanings.get(self.label(code)):
                kinds[code] = MARK_MEANINGS[meaning]
                numbers[code] = 0 if meaning == "zero" else np.nan
        return numbers, kinds


@dataclass(frozen=True, eq=False)
class Cells:
    """One column: codes into a pool or, with no pool, the numbers of a data frame."""

    values: NDArray[np.generic]
    pool: Pool | None = None

    @classmethod
    def of_series(cls, series: pd.Series) -> "Cells":
        if pd.api.types.is_numeric_dtype(series) and not pd.api.types.is_bool_dtype(series):
            is_plain = isinstance(series.dtype, np.dtype) and series.dtype.kind in "iuf"
            return cls(series.to_numpy() if is_plain else series.to_numpy(float, na_value=np.nan))
        if isinstance(series.dtype, pd.CategoricalDtype):
            codes, distinct = series.cat.codes.to_numpy(), series.cat.categories
        else:
            codes, distinct = pd.factorize(series)
        cells = [*map(plain_cell, distinct.tolist()), ""]
        if (codes < 0).any():
            codes = np.where(codes < 0, len(cells) - 1, codes.astype(np.int32))
        return cls(codes, Pool(cells))


def plain_cell(value: object) -> object:
    """A cell as text or a number. Dates become "2016-07-01"."""
    if hasattr(value, "year") and hasattr(value, "day"):
        return str(value)[:10]
    return value if type(value) in (int, float, str) else str(value)


@dataclass(frozen=True, eq=False)
class Grid:
    """Rows and columns count from zero.

    A data frame knows its header: `names` are then the first rows, and `columns` the rest.
    """

    columns: tuple[Cells, ...]
    names: tuple[tuple[str, ...], ...] = ()
    titles: tuple[str, ...] = ()  # what a database file says about its table
    index_width: int = 0  # a frame's index holds labels, even where they are numbers
    member: str = ""  # its file, if an archive holds several
    sheet: str = ""
    is_hidden: bool = False
    is_shown_divided: bool = False  # a number format shows whole numbers in thousands
    errors: Mapping[tuple[int, int], str] = field(default_factory=dict)  # such as #REF!

    @property
    def file_name(self) -> str:
        return PurePosixPath(self.member).stem

    @property
    def name(self) -> str:
        """What the user calls it in `sheet`."""
        return f"{self.file_name} {self.sheet}".strip()

    @property
    def width(self) -> int:
        return len(self.columns)

    @property
    def height(self) -> int:
        return len(self.names) + (len(self.columns[0].values) if self.columns else 0)

    @cached_property
    def kinds(self) -> NDArray[np.int8]:
        """The Kind of every cell below `names`."""
        rows = range(len(self.names), self.height)
        columns = [self.kinds_in(column, rows) for column in range(self.width)]
        return np.stack(columns, axis=1) if columns else np.zeros((0, 0), np.int8)

    def _values(self, column: int, rows: Rows) -> NDArray[np.generic]:
        values, top = self.columns[column].values, len(self.names)
        if isinstance(rows, range):
            return values[rows.start - top : rows.stop - top]  # a view, not a copy
        return values[rows - top if top else rows]

    def cell(self, row: int, column: int) -> object:
        """A cell as the file has it."""
        if row < len(self.names):
            return self.names[row][column]
        cells = self.columns[column]
        value = cells.values[row - len(self.names)].item()
        return cells.pool.cells[value] if cells.pool else value

    def row(self, row: int, columns: Iterable[int] | None = None) -> list[str]:
        wanted = range(self.width) if columns is None else columns
        return [label_of(self.cell(row, column)) for column in wanted]

    def labels(self, column: int, rows: Rows) -> Labels:
        values, pool = self._values(column, rows), self.columns[column].pool
        if pool:
            return Labels.decoded(values, pool.label)  # type: ignore[arg-type]
        codes, numbers = pd.factorize(values, use_na_sentinel=False)
        return Labels.decoded(codes, lambda code: label_of(numbers[code].item()))

    def distinct_cells(self, column: int, rows: Rows) -> list[object]:
        """The cells of a column as the file has them, once each. A frame's numbers are left out."""
        pool = self.columns[column].pool
        return [pool.cells[code] for code in pd.unique(self._values(column, rows))] if pool else []

    def kinds_in(self, column: int, rows: Rows) -> NDArray[np.int8]:
        values, pool = self._values(column, rows), self.columns[column].pool
        if pool:
            return pool.kinds[values]  # type: ignore[index]
        return np.where(pd.isna(values), np.int8(Kind.BLANK), np.int8(Kind.NUMBER))

    def figures(self, column: int, rows: Rows, decimal: str, marks: Mapping[str, str]) -> Figures:
        """The numbers of a column, NaN where there is none, and the Kind of each cell."""
        values, pool = self._values(column, rows), self.columns[column].pool
        if pool:
            numbers, kinds = pool.figures(decimal, marks)
            return numbers[values], kinds[values]  # type: ignore[index]
        numbers, kinds = values.astype(float, copy=False), self.kinds_in(column, rows)
        kinds[np.isinf(numbers)] = Kind.TEXT
        for mark, meaning in marks.items():
            is_marked = np.isnan(numbers) if mark == "" else numbers == parse_number(mark)
            numbers = np.where(is_marked, 0 if meaning == "zero" else np.nan, numbers)
            kinds[is_marked] = MARK_MEANINGS[meaning]
        return numbers, kinds


def rows_taken(rows: Rows, wanted: NDArray[np.bool_]) -> Rows:
    """Some of the rows. All of them stay a range, which costs no memory."""
    if wanted.all():
        return rows
    return np.flatnonzero(wanted) + rows.start if isinstance(rows, range) else rows[wanted]
