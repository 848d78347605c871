"""The tables of web pages, which offices often hand out under the name .xls."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

from geodemog._feedback.errors import InputError
from geodemog._feedback.said import said
from geodemog.reading.load.excel_xml import read_worksheets
from geodemog.reading.load.markup import (
    MOST_CELLS,
    Attributes,
    Cell,
    Page,
    SparseGrid,
    count_in,
    parse,
    too_large,
)

_WORKBOOK = re.compile(r"<(?:\w++:)?Workbook[\s>]", re.IGNORECASE)
_WORKSHEET = re.compile(r"<(?:\w++:)?Worksheet[\s>]", re.IGNORECASE)
_HTML_CELL = re.compile(r"<t[dh][\s>]", re.IGNORECASE)
_UNSEEN_TAGS = {"script", "style", "title", "xml", "select", "template", "noframes"}
_HEADINGS = {f"h{level}" for level in range(1, 7)}
_BLOCK_TAGS = {"p", "div", "li", "dt", "dd", "pre", "hr", "center", "caption", *_HEADINGS}
_ROW_GROUP_TAGS = {"thead", "tbody", "tfoot"}


def read_web_page(text: str, file_name: str) -> list[Page]:
    """One page for all the tables of a web page, or one for each sheet of Excel 2003 XML."""
    worksheet = _WORKSHEET.search(text)
    # A web page saved by Excel may describe its worksheets too, but has cells of its own.
    if worksheet and _WORKBOOK.search(text, 0, worksheet.start()) and not _is_html(text):
        grids = read_worksheets(text[worksheet.start() :], file_name)
    else:
        grids = _web_page(text, file_name)
    if not any(grid.values for grid in grids):
        raise InputError(said("page_without_cells", file=file_name))
    if sum(grid.size for grid in grids) > MOST_CELLS:
        raise too_large(file_name)
    return [grid.page() for grid in grids]


def _is_html(text: str) -> bool:
    return "<html" in text[:2000].lower() and _HTML_CELL.search(text) is not None


@dataclass
class _Table:
    blocks_before: int
    outer_cell: Cell | None
    outer_row_is_open: bool
    rows: list[list[Cell]] = field(default_factory=list)
    group_starts: set[int] = field(default_factory=set)  # rows that no rowspan reaches into
    holds_tables: bool = False

    def contents(self) -> list[object]:
        return [value for row in self.rows for cell in row if (value := cell.value()) != ""]


def _web_page(text: str, file_name: str) -> list[SparseGrid]:
    target = _WebPageTarget()
    parse(text, target, file_name)
    tables_left = sum(isinstance(block, _Table) for block in target.blocks)
    if not tables_left:
        return []
    grid = SparseGrid("", file_name)
    for block in target.blocks:
        if not isinstance(block, _Table):
            grid.put(grid.height, 0, block)
            continue
        _lay_out(block, grid)
        tables_left -= 1
        if tables_left:
            grid.put(grid.height, 0, "")
    return [grid]


def _lay_out(table: _Table, grid: SparseGrid) -> None:
    """Add a table under what the grid holds, each cell in the first column that is free."""
    top = grid.height
    starts = sorted({0, *table.group_starts, len(table.rows)})
    for start, stop in pairwise(starts):
        _lay_out_group(table.rows[start:stop], top + start, grid)


def _lay_out_group(rows: list[list[Cell]], top: int, grid: SparseGrid) -> None:
    end = top + len(rows)
    spans: dict[int, tuple[int, int]] = {}  # by left column: the first free row and column
    for row, cells in enumerate(rows, top):
        grid.reach(row + 1, 1)
        column = 0
        for cell in cells:
            while column in spans and spans[column][0] > row:
                column = spans[column][1]
            down = min(cell.down or len(rows), end - row)  # rowspan="0" runs to the end
            if cell.is_merged:
                grid.put(row, column, cell.value(), down, cell.across)
            else:
                grid.put(row, column, cell.value())
            if down > 1:
                spans[column] = (row + down, column + cell.across)
            column += cell.across


class _WebPageTarget:
    """Collects the innermost tables, and the lines of text around them, in document order."""

    def __init__(self) -> None:
        self.blocks: list[object] = []
        self._open_tables: list[_Table] = []
        self._cell: Cell | None = None
        self._line = Cell()
        self._row_is_open = False
        self._unseen_depth = 0
        self._in_footnote_mark = False

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag in _UNSEEN_TAGS:
            self._unseen_depth += 1
        elif tag in ("td", "th"):
            self._start_cell(attributes)
        elif tag == "tr":
            self._start_row()
        elif tag == "table":
            self._start_table()
        elif tag == "sup":
            self._in_footnote_mark = True
        elif tag == "br":
            self.data(" ")
        else:
            self._pass_boundary(tag)

    def end(self, tag: str) -> None:
        if tag in _UNSEEN_TAGS:
            self._unseen_depth -= 1
        elif tag in ("td", "th"):
            self._end_text()
        elif tag == "tr":
            self._end_row()
        elif tag == "table":
            self._end_table()
        elif tag == "sup":
            self._in_footnote_mark = False
        else:
            self._pass_boundary(tag)

    def data(self, text: str) -> None:
        if not (self._unseen_depth or self._in_footnote_mark):
            (self._cell or self._line).parts.append(text)

    def close(self) -> None:
        self._end_text()
        while self._open_tables:
            self._end_table()

    def _pass_boundary(self, tag: str) -> None:
        if tag in _ROW_GROUP_TAGS and self._open_tables:
            self._end_row()
            self._open_tables[-1].group_starts.add(len(self._open_tables[-1].rows))
        elif tag in _BLOCK_TAGS and self._cell:
            self.data(" ")
        elif tag in _BLOCK_TAGS:
            self._end_text()

    def _end_text(self) -> None:
        self._cell = None
        self._in_footnote_mark = False
        if self._line.parts and (line := self._line.value()):
            self.blocks.append(line)
        self._line.parts.clear()

    def _start_table(self) -> None:
        outer_cell, outer_row_is_open = self._cell, self._row_is_open
        self._end_row()
        self._open_tables.append(_Table(len(self.blocks), outer_cell, outer_row_is_open))

    def _end_table(self) -> None:
        self._end_row()
        if not self._open_tables:
            return
        table = self._open_tables.pop()
        if table.contents():
            self.blocks.append(table)
        elif not table.holds_tables:
            # Excel anchors each picture with an empty table, inside a cell of the real one.
            self._cell, self._row_is_open = table.outer_cell, table.outer_row_is_open
            return
        if self._open_tables:
            self._turn_into_lines(self._open_tables[-1], table.blocks_before)

    def _turn_into_lines(self, outer: _Table, position: int) -> None:
        """A table around tables only arranges the page, and its cells are titles and notes."""
        self.blocks[position:position] = outer.contents()
        outer.rows.clear()
        outer.holds_tables = True

    def _start_row(self) -> None:
        self._end_text()
        if not self._open_tables:  # some exports are rows with no table around them
            self._start_table()
        if not self._open_tables[-1].holds_tables:
            self._open_tables[-1].rows.append([])
            self._row_is_open = True

    def _end_row(self) -> None:
        self._end_text()
        self._row_is_open = False

    def _start_cell(self, attributes: Attributes) -> None:
        self._end_text()
        if not self._row_is_open:
            self._start_row()
        if self._open_tables[-1].holds_tables:
            return
        self._cell = _html_cell(attributes) if attributes else Cell()
        self._open_tables[-1].rows[-1].append(self._cell)


def _html_cell(attributes: Attributes) -> Cell:
    return Cell(
        down=count_in(attributes, "rowspan", 1),
        across=count_in(attributes, "colspan", 1) or 1,
        number=attributes.get("x:num"),
        # Excel's way to write text that merely overflows into the empty cells beside it.
        is_merged="mso-ignore:colspan" not in attributes.get("style", ""),
    )
