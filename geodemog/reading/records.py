"""The long table that `apply` gives: one record a count, each of which knows its cell."""

from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from geodemog._feedback.said import listed, said
from geodemog.reading.addresses import address, column_letters
from geodemog.reading.grid import Rows
from geodemog.reading.source import Source

EXTRA = "extra "  # before the title of each further column in a frame of records
PART = "part"  # the column that tells apart the records to add up


@dataclass(frozen=True)
class Place:
    """What a table says of one label on an axis."""

    name: str  # without what tells it from a namesake
    identity: str  # a namesake's label, but the plain name of a row that only repeats another
    written: str  # as in the file, with any words round it
    beside: tuple[tuple[str, str], ...] = ()  # its codes and other names, each with its header
    parents: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Provenance:
    """Where the records of one layout on one sheet came from, column after column."""

    sheet: str
    rows: Rows
    columns: tuple[int, ...]
    label_columns: Mapping[str, int]  # by axis or dimension, unless headers or a name give it
    axis_across: str | None
    frame_titles: Mapping[int, str] | None  # a data frame has no cells to point at
    header_depth: int

    def __len__(self) -> int:
        return len(self.rows) * len(self.columns)


@dataclass(frozen=True, eq=False)
class Records:
    """`frame` has the axes; any of period, sex, age and PART; value, kind, margin; the extras.

    Its labels of regions are keys of `places`. Its index is each record's position in `origins`.
    """

    source: Source
    frame: pd.DataFrame
    axes: tuple[str, ...]
    places: Mapping[str, Place]
    origins: tuple[Provenance, ...]
    starts: tuple[int, ...]

    def cell(self, position: int) -> tuple[Provenance, int, int]:
        """The provenance, row and column of the record at a position."""
        at = bisect_right(self.starts, position) - 1
        provenance = self.origins[at]
        column, row = divmod(position - self.starts[at], len(provenance.rows))
        return provenance, int(provenance.rows[row]), provenance.columns[column]

    def place(self, position: int, axis: str | None = None) -> str:
        """The file and cell of a record's count, or of its label on an axis."""
        return listed([self.source.name, self.place_in_file(position, axis)])

    def place_in_file(self, position: int, axis: str | None = None) -> str:
        """The sheet and cell of a record's count, or of its label on an axis, in words."""
        provenance, row, column = self.cell(position)
        sheet = [said("in_sheet", sheet=provenance.sheet)] if provenance.sheet else []
        if axis and axis == provenance.axis_across:
            return listed([*sheet, said("at_head", column=column_letters(column))])
        if axis and axis not in provenance.label_columns and provenance.sheet:
            return listed(sheet)
        column = provenance.label_columns.get(axis or "", column)
        if provenance.frame_titles is not None:
            row -= provenance.header_depth
            cell = said("at_frame_cell", row=row + 1, column=provenance.frame_titles[column])
        else:
            cell = said("at_cell", cell=address(row, column), row=row + 1)
        return listed([*sheet, cell])

    def address(self, position: int, axis: str | None = None) -> str:
        """A record's cell in short: "B12", "Sheet1!B12", or a row of a frame."""
        provenance, row, column = self.cell(position)
        if provenance.frame_titles is not None:
            return said("row", row=row - provenance.header_depth + 1)
        column = provenance.label_columns.get(axis or "", column)
        return (f"{provenance.sheet}!" if provenance.sheet else "") + address(row, column)
