"""A block is one rectangle of a sheet: header rows over body rows."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geodemog._errors import InputError
from geodemog._text import plain
from geodemog.reading.numbers import Kind, kind_of


class NoTableError(InputError):
    """A sheet holds no table of the kind wanted; another sheet of the workbook may."""


def label_of(cell: object) -> str:
    """A cell as a label: 11.0 is "11", and dots that only indent a name are dropped."""
    if isinstance(cell, float):
        return "" if np.isnan(cell) else str(int(cell)) if cell.is_integer() else str(cell)
    text = plain(str(cell))
    if text.startswith('="') and text.endswith('"'):
        text = text[2:-1]
    if text.startswith(("'=", "'+", "'-", "'@")):  # as our own CSV files keep text from running
        text = text[1:]
    return text.lstrip(". …") or text


def column_letters(index: int) -> str:
    letters = ""
    while index >= 0:
        index, digit = index // 26 - 1, index % 26
        letters = chr(65 + digit) + letters
    return letters


@dataclass(eq=False)
class Column:
    """`written` is the header as it stands, a cell a row; `header` has spanning cells filled in."""

    index: int
    written: tuple[str, ...]
    header: tuple[str, ...]
    cells: pd.Series
    numeric: bool

    @property
    def title(self) -> str:
        """The lowest header cell that says something."""
        return next((cell for cell in reversed(self.written) if cell), "")

    @property
    def full_title(self) -> str:
        return " ".join(dict.fromkeys(filter(None, self.header)))

    @cached_property
    def labels(self) -> pd.Categorical:
        codes, cells = factorize(self.cells)
        return recode(codes, [label_of(cell) for cell in cells])

    @property
    def distinct(self) -> list[str]:
        return [label for label in self.labels.categories if label]


@dataclass
class Block:
    sheet: str
    rows: "NDArray[np.intp] | range"
    columns: list[Column]
    titles: list[str] = field(default_factory=list)
    span: list[str] = field(default_factory=list)
    footnotes: list[str] = field(default_factory=list)
    is_frame: bool = False

    def place(self, file: str, row: int, column: Column) -> str:
        """Where a body cell is, in the words of whoever has the file open."""
        number = int(self.rows[row]) + 1
        if self.is_frame:
            return f"{file}, row {number}, column '{column.full_title}'"
        sheet = f", sheet '{self.sheet}'" if self.sheet else ""
        return f"{file}{sheet}, cell {column_letters(column.index)}{number} (row {number})"


def factorize(cells: pd.Series) -> tuple[NDArray[np.integer], list[object]]:
    """Codes into the distinct cells, so that each is parsed once. Empty cells are ""."""
    if isinstance(cells.dtype, pd.CategoricalDtype):
        codes, distinct = cells.cat.codes.to_numpy(), cells.cat.categories
    else:
        codes, distinct = pd.factorize(cells)
    values = [*distinct.tolist(), ""]
    if (codes < 0).any():
        codes = np.where(codes < 0, len(values) - 1, codes.astype(np.int32))
    return codes, values


def recode(codes: NDArray[np.integer], labels: list[str]) -> pd.Categorical:
    """The categorical whose code i reads `labels[i]`, with repeated and unused labels merged."""
    used = np.zeros(len(labels), bool)
    used[codes] = True
    categories = list(dict.fromkeys(label for label, u in zip(labels, used, strict=True) if u))
    position = {label: at for at, label in enumerate(categories)}
    width = np.int8 if len(categories) < 127 else np.int16 if len(categories) < 32767 else np.int32
    new = np.array([position.get(label, 0) for label in labels], dtype=width)
    if codes.dtype != width or (new[used] != np.flatnonzero(used)).any():
        codes = new[codes]  # else shared, which spares a copy of ten million codes
    return pd.Categorical.from_codes(codes, pd.Index(categories, dtype=object), validate=False)


def relabel(labels: "pd.Categorical | pd.Series", new: dict[str, str]) -> pd.Categorical:
    values = labels.array if isinstance(labels, pd.Series) else labels
    values = values if isinstance(values, pd.Categorical) else pd.Categorical(values)
    return recode(values.codes, [new.get(label, label) for label in values.categories])


def kinds_of(cells: pd.Series) -> NDArray[np.int8]:
    if is_typed(cells):
        return np.where(cells.isna(), np.int8(Kind.BLANK), np.int8(Kind.NUMBER))
    codes, distinct = factorize(cells)
    return np.array([kind_of(cell) for cell in distinct], dtype=np.int8).take(codes)


def is_typed(cells: pd.Series) -> bool:
    return bool(pd.api.types.is_numeric_dtype(cells.dtype))


def frame_block(frame: pd.DataFrame) -> Block:
    """A data frame or Parquet file, whose header is known."""
    span = [str(name) for name in frame.columns.names if name is not None]
    index = frame.index
    is_square = len(index) == frame.shape[1] and set(index) == set(frame.columns)
    named = [
        ("" if name is None else name, pd.Series(index.get_level_values(level)))
        for level, name in enumerate(index.names)
        if (name is not None and name not in frame.columns)
        or is_square
        or not pd.api.types.is_integer_dtype(index.get_level_values(level))
    ]
    depth = frame.columns.nlevels
    columns = []
    for at, (name, cells) in enumerate([*named, *frame.items()]):
        parts = name if isinstance(name, tuple) else ("",) * (depth - 1) + (name,)
        header = tuple("" if str(p).startswith("Unnamed: ") else label_of(p) for p in parts)
        numeric = is_typed(cells)
        if not numeric:
            kinds = kinds_of(cells)
            numeric = bool((kinds == Kind.NUMBER).sum() > (kinds == Kind.TEXT).sum())
        columns.append(Column(at, header, header, cells, numeric and at >= len(named)))
    return Block("", range(len(frame)), columns, span=span, is_frame=True)
