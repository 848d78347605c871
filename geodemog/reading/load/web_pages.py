"""Web pages and Excel 2003 XML, both of which offices hand out under the name .xls.

Both go through lxml's HTML parser, which forgives the bare "&" and unclosed tags of real exports
and never loads an entity. Its events are used, as its trees end where unclosed tags nest deeply.
"""

import html
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise

from lxml import etree

from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import said
from geodemog.vocabulary.text import xml_safe

MOST_CELLS = 20_000_000
MOST_COLUMNS = 16_384  # as in Excel
MOST_ROWS = 1_048_576

_Attributes = Mapping[str, str]
_Range = tuple[tuple[int, int], tuple[int, int]]

_WORKBOOK = re.compile(r"<(?:\w++:)?Workbook[\s>]", re.IGNORECASE)
_WORKSHEET = re.compile(r"<(?:\w++:)?Worksheet[\s>]", re.IGNORECASE)
_WORKBOOK_END = re.compile(r"</(?:\w++:)?(?:Workbook\s*+>|Worksheet\s*+>\s*+\Z)", re.IGNORECASE)
_HTML_CELL = re.compile(r"<t[dh][\s>]", re.IGNORECASE)
_CDATA = re.compile(r"<!\[CDATA\[(.*?)(?:\]\]>|\Z)", re.DOTALL)
_UNSEEN_TAGS = {"script", "style", "title", "xml", "select", "template", "noframes"}
_HEADINGS = {f"h{level}" for level in range(1, 7)}
_BLOCK_TAGS = {"p", "div", "li", "dt", "dd", "pre", "hr", "center", "caption", *_HEADINGS}
_ROW_GROUP_TAGS = {"thead", "tbody", "tfoot"}


@dataclass(frozen=True)
class Page:
    """A grid of cells. A merged range, with both corners, has its value at the top left."""

    name: str
    rows: list[list[object]]
    merged: list[_Range]


def read_web_page(text: str, file_name: str) -> list[Page]:
    """One page for all the tables of a web page, or one for each sheet of Excel 2003 XML."""
    worksheet = _WORKSHEET.search(text)
    # A web page saved by Excel may describe its worksheets too, but has cells of its own.
    if worksheet and _WORKBOOK.search(text, 0, worksheet.start()) and not _is_html(text):
        grids = _worksheets(text[worksheet.start() :], file_name)
    else:
        grids = _web_page(text, file_name)
    if not any(grid.values for grid in grids):
        raise InputError(said("page_without_cells", file=file_name))
    if sum(grid.size for grid in grids) > MOST_CELLS:
        raise _too_large(file_name)
    return [grid.page() for grid in grids]


def _is_html(text: str) -> bool:
    return "<html" in text[:2000].lower() and _HTML_CELL.search(text) is not None


def _too_large(place: str) -> InputError:
    return InputError(said("page_too_large", place=place, most=MOST_CELLS))


@dataclass
class _Grid:
    """Cells by position, so that nothing of a declared size exists until it is checked."""

    name: str
    place: str
    values: dict[tuple[int, int], object] = field(default_factory=dict)
    merged: list[_Range] = field(default_factory=list)
    height: int = 0
    width: int = 0

    @property
    def size(self) -> int:
        return self.height * self.width

    def put(self, top: int, left: int, value: object, down: int = 1, across: int = 1) -> None:
        self.reach(top + down, left + across)
        if value != "":
            self.values[top, left] = value
        if down > 1 or across > 1:
            self.merged.append(((top, left), (top + down - 1, left + across - 1)))

    def reach(self, height: int, width: int) -> None:
        if height <= self.height and width <= self.width:
            return
        self.height, self.width = max(self.height, height), max(self.width, width)
        if self.height > MOST_ROWS or self.width > MOST_COLUMNS or self.size > MOST_CELLS:
            raise _too_large(listed([self.place, said("row", row=f"{height:,}")]))

    def page(self) -> Page:
        rows: list[list[object]] = [[""] * self.width for _ in range(self.height)]
        for (row, column), value in self.values.items():
            rows[row][column] = value
        return Page(self.name, rows, self.merged)


@dataclass(slots=True)
class _Cell:
    down: int = 1
    across: int = 1
    number: str | None = None  # the number's own digits; "" if the text is the number
    is_merged: bool = True
    parts: list[str] = field(default_factory=list)

    def value(self) -> object:
        text = " ".join("".join(self.parts).split())
        if self.number is None:
            return text
        try:
            number = float(self.number or text)
        except ValueError:
            return text
        return number if math.isfinite(number) else text


def _count(attributes: _Attributes, name: str, default: int) -> int:
    digits = re.match(r"\s*0*([0-9]{1,12})", attributes[name]) if name in attributes else None
    return int(digits[1]) if digits else default


def _parse(text: str, target: object, file_name: str) -> None:
    """Send the tags and text of a document to the target's start, end and data."""
    parser = etree.HTMLParser(target=target, encoding="utf-8", no_network=True, huge_tree=True)
    try:
        etree.fromstring(xml_safe(text).lstrip("\ufeff").encode(errors="replace") or b" ", parser)
    except (etree.LxmlError, UnicodeError) as error:
        raise InputError(said("page_damaged", file=file_name, error=error)) from error


# Web pages


@dataclass
class _Table:
    blocks_before: int
    outer_cell: _Cell | None
    outer_row_is_open: bool
    rows: list[list[_Cell]] = field(default_factory=list)
    group_starts: set[int] = field(default_factory=set)  # rows that no rowspan reaches into
    holds_tables: bool = False

    def contents(self) -> list[object]:
        return [value for row in self.rows for cell in row if (value := cell.value()) != ""]


def _web_page(text: str, file_name: str) -> list[_Grid]:
    target = _WebPageTarget()
    _parse(text, target, file_name)
    tables_left = sum(isinstance(block, _Table) for block in target.blocks)
    if not tables_left:
        return []
    grid = _Grid("", file_name)
    for block in target.blocks:
        if not isinstance(block, _Table):
            grid.put(grid.height, 0, block)
            continue
        _lay_out(block, grid)
        tables_left -= 1
        if tables_left:
            grid.put(grid.height, 0, "")
    return [grid]


def _lay_out(table: _Table, grid: _Grid) -> None:
    """Add a table under what the grid holds, each cell in the first column that is free."""
    top = grid.height
    starts = sorted({0, *table.group_starts, len(table.rows)})
    for start, stop in pairwise(starts):
        _lay_out_group(table.rows[start:stop], top + start, grid)


def _lay_out_group(rows: list[list[_Cell]], top: int, grid: _Grid) -> None:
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
        self._cell: _Cell | None = None
        self._line = _Cell()
        self._row_is_open = False
        self._unseen_depth = 0
        self._in_footnote_mark = False

    def start(self, tag: str, attributes: _Attributes) -> None:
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

    def _start_cell(self, attributes: _Attributes) -> None:
        self._end_text()
        if not self._row_is_open:
            self._start_row()
        if self._open_tables[-1].holds_tables:
            return
        self._cell = _html_cell(attributes) if attributes else _Cell()
        self._open_tables[-1].rows[-1].append(self._cell)


def _html_cell(attributes: _Attributes) -> _Cell:
    return _Cell(
        down=_count(attributes, "rowspan", 1),
        across=_count(attributes, "colspan", 1) or 1,
        number=attributes.get("x:num"),
        # Excel's way to write text that merely overflows into the empty cells beside it.
        is_merged="mso-ignore:colspan" not in attributes.get("style", ""),
    )


# Excel 2003 XML


def _worksheets(text: str, file_name: str) -> list[_Grid]:
    if not _WORKBOOK_END.search(text):
        raise InputError(said("workbook_cut_short", file=file_name))
    target = _WorkbookTarget(file_name)
    _parse(_CDATA.sub(lambda section: html.escape(section[1]), text), target, file_name)
    return target.grids


class _WorkbookTarget:
    """Collects a grid for each worksheet. Tags and attributes arrive in lower case."""

    def __init__(self, file_name: str) -> None:
        self.grids: list[_Grid] = []
        self._file_name = file_name
        self._cell: _Cell | None = None
        self._row = self._column = self._next_row = 0
        self._in_data = self._in_comment = self._in_footnote_mark = False

    def start(self, tag: str, attributes: _Attributes) -> None:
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

    def _start_worksheet(self, attributes: _Attributes) -> None:
        self._end_cell()
        name = attributes.get("name") or f"Sheet{len(self.grids) + 1}"
        self.grids.append(_Grid(name, listed([self._file_name, said("in_sheet", sheet=name)])))
        self._row = self._column = self._next_row = 0

    def _start_row(self, attributes: _Attributes) -> None:
        self._end_cell()
        self._row = max(self._next_row, _count(attributes, "index", 0) - 1)
        self._next_row = self._row + 1 + _count(attributes, "span", 0)
        self._column = 0

    def _start_cell(self, attributes: _Attributes) -> None:
        self._end_cell()
        self._column = max(self._column, _count(attributes, "index", 0) - 1)
        self._cell = _Cell(
            down=_count(attributes, "mergedown", 0) + 1,
            across=_count(attributes, "mergeacross", 0) + 1,
        )


def _without_prefix(name: str) -> str:
    return name.rpartition(":")[2]
