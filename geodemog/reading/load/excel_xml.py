"""Excel 2003 XML workbooks, which offices hand out under the name .xls."""

import html
import re

from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import said
from geodemog.reading.load.markup import (
    Attributes,
    Cell,
    SparseGrid,
    count_in,
    parse,
)

_WORKBOOK_END = re.compile(r"</(?:\w++:)?(?:Workbook\s*+>|Worksheet\s*+>\s*+\Z)", re.IGNORECASE)
_CDATA = re.compile(r"<!\[CDATA\[(.*?)(?:\]\]>|\Z)", re.DOTALL)


def read_worksheets(text: str, file_name: str) -> list[SparseGrid]:
    if not _WORKBOOK_END.search(text):
        raise InputError(said("workbook_cut_short", file=file_name))
    target = _WorkbookTarget(file_name)
    parse(_CDATA.sub(lambda section: html.escape(section[1]), text), target, file_name)
    return target.grids


class _WorkbookTarget:
    """Collects a grid for each worksheet. Tags and attributes arrive in lower case."""

    def __init__(self, file_name: str) -> None:
        self.grids: list[SparseGrid] = []
        self._file_name = file_name
        self._cell: Cell | None = None
        self._row = self._column = self._next_row = 0
        self._in_data = self._in_comment = self._in_footnote_mark = False

    def start(self, tag: str, attributes: Attributes) -> None:
        tag = _without_prefix(tag)
        attributes = {_without_prefix(name): value for name, value in attributes.items()}
        if tag == "worksheet":
            self._start_worksheet(attributes)
        elif tag == "row" and self.grids:
            self._start_row(attributes)
        elif tag == "cell" and self.grids:
            self._start_cell(attributes)
        elif tag == "data" and self._cell and not self._in_comment:
            self._in_data = True
            self._cell.number = "" if attributes.get("type") == "Number" else None
        elif tag == "comment":
            self._in_comment = True
        elif tag == "sup":
            self._in_footnote_mark = True
        elif tag == "br":
            self.data(" ")

    def end(self, tag: str) -> None:
        tag = _without_prefix(tag)
        if tag == "data":
            self._in_data = False
        elif tag == "comment":
            self._in_comment = False
        elif tag == "sup":
            self._in_footnote_mark = False

    def data(self, text: str) -> None:
        if self._cell and self._in_data and not self._in_footnote_mark:
            self._cell.parts.append(text)

    def close(self) -> None:
        self._end_cell()

    def _end_cell(self) -> None:
        cell, self._cell = self._cell, None
        self._in_data = self._in_comment = self._in_footnote_mark = False
        if cell is None:
            return
        value = cell.value()
        # Formatting alone often runs to the sheet's edge, and must not widen the grid.
        if value != "" or cell.down > 1 or cell.across > 1:
            self.grids[-1].put(self._row, self._column, value, cell.down, cell.across)
        self._column += cell.across

    def _start_worksheet(self, attributes: Attributes) -> None:
        self._end_cell()
        name = attributes.get("name") or f"Sheet{len(self.grids) + 1}"
        self.grids.append(SparseGrid(name, listed([self._file_name, said("in_sheet", sheet=name)])))
        self._row = self._column = self._next_row = 0

    def _start_row(self, attributes: Attributes) -> None:
        self._end_cell()
        self._row = max(self._next_row, count_in(attributes, "index", 0) - 1)
        self._next_row = self._row + 1 + count_in(attributes, "span", 0)
        self._column = 0

    def _start_cell(self, attributes: Attributes) -> None:
        self._end_cell()
        self._column = max(self._column, count_in(attributes, "index", 0) - 1)
        self._cell = Cell(
            down=count_in(attributes, "mergedown", 0) + 1,
            across=count_in(attributes, "mergeacross", 0) + 1,
        )


def _without_prefix(name: str) -> str:
    return name.rpartition(":")[2]
