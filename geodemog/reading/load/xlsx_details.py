"""What python-calamine does not tell about an xlsx workbook.

Sheets are searched with regular expressions, since an XML parser takes longer than calamine itself.
"""

import heapq
import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import Any

from lxml import etree

from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import said
from geodemog.reading import addresses

NO_VALUE = "#NO VALUE"
MOST_CELLS = 30_000_000
MOST_FAR_CELLS = 5

_Position = tuple[int, int]

_MOST_UNPACKED_BYTES = 2**31
_MOST_PACKING_RATIO = 200  # real sheets unpack to some ten times their size
_SAMPLE_BYTES = 4096
_UNREADABLE = (
    zipfile.BadZipFile,
    zlib.error,
    etree.LxmlError,
    EOFError,
    LookupError,
    MemoryError,
    OSError,
    OverflowError,
    RuntimeError,
    ValueError,
)

# In the patterns below "~" stands for the sheet's namespace prefix, which is nearly always empty.
_CELL_START = rb'<~c r="([A-Z]{1,7})([0-9]{1,10})"'
_ATTRIBUTES = rb"(?P<attributes>[^<>]*+)(?<!/)>\s*+"
_FORMULA = rb"<~f\b[^<>]*+(?:(?<=/)>|>[^<]*+</~f>)\s*+"
_VALUE = rb"(?:<~v\b[^<>]*+(?<!/)>[^<]|<~is\b)"
# Empty text is a value too, and calamine makes room for it.
_IS_TEXT = rb"""(?=[^<>]*?\st=["']str["'](?P<is_text>)|)"""
_THEN_VALUE = _IS_TEXT + _ATTRIBUTES + rb"(?:%b)?(?(is_text)<~v\b|%b)" % (_FORMULA, _VALUE)
_THEN_REST_OF_CELL = rb"[^<>]*+(?:(?<=/)>|>(?:[^<]++|<(?!/?~c[\s>]))*+</~c>)"
_ATTRIBUTE = re.compile(rb"""\s([rst])\s*+=\s*+["']([^"'<>]*+)["']""")
_ADDRESS = re.compile(rb"([A-Z]{1,7})([0-9]{1,10})")
_PREFIX = re.compile(rb"<(\w{1,40}:|)sheetData\b")
_FORMAT_LITERAL = re.compile(r'"[^"]*+"|\[[^\[\]]*+\]|[\\_*].')
_DIVIDING_COMMA = re.compile(r"[0#?]\.?,++(?![0#?])")


@dataclass(frozen=True)
class SheetDetails:
    """Rows and columns count from zero."""

    errors: dict[tuple[int, int], str]  # such as "#REF!", or NO_VALUE for an unsaved result
    shown_divided: bool  # some numbers are shown in thousands or millions
    last_cell: tuple[int, int]  # the greatest row and column with a value; (0, 0) if none has
    far_cells: tuple[str, ...]  # the few strays, if any, without which the extent is reasonable


def read_details(content: bytes) -> dict[str, SheetDetails]:
    """The details of each sheet by its name; none for anything but a readable xlsx."""
    try:
        archive = _open(content)
        sheet_paths, styles_path = _paths(archive)
        dividing = _dividing_styles(archive, styles_path)
        by_path = {
            path: _details(_Sheet(_unpack(archive, path)), dividing)
            for path in set(sheet_paths.values())
        }
    except _UNREADABLE:
        return {}
    return {name: by_path[path] for name, path in sheet_paths.items()}


def without_cells(content: bytes, sheet: str, cells: Sequence[str], file_name: str) -> bytes:
    """The same workbook without some cells of one sheet."""
    rewritten = io.BytesIO()
    try:
        archive = _open(content)
        sheet_path = _paths(archive)[0][sheet]
        with zipfile.ZipFile(rewritten, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
            for path in dict.fromkeys(archive.namelist()):
                part = _unpack(archive, path)
                copy.writestr(path, _Sheet(part).without(cells) if path == sheet_path else part)
    except _UNREADABLE as error:
        raise InputError(
            said("sheet_damaged", file=file_name, sheet=sheet, cells=listed(cells))
        ) from error
    return rewritten.getvalue()


def _open(content: bytes) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(content))
    allowed = min(_MOST_UNPACKED_BYTES, 2**26 + _MOST_PACKING_RATIO * len(content))
    if sum(member.file_size for member in archive.infolist()) > allowed:
        raise zipfile.BadZipFile(said("too_large_unpacked"))
    return archive


def _unpack(archive: zipfile.ZipFile, path: str) -> bytes:
    """No more than the declared size, to which zipfile holds only these two methods."""
    member = archive.getinfo(path)
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise zipfile.BadZipFile(said("not_packed_as_workbook"))
    with archive.open(member) as stream:
        return stream.read(member.file_size)


def _tree(archive: zipfile.ZipFile, path: str) -> Any:
    parser = etree.XMLParser(resolve_entities=False, no_network=True, load_dtd=False)
    return etree.fromstring(_unpack(archive, path), parser)


def _paths(archive: zipfile.ZipFile) -> tuple[dict[str, str], str | None]:
    """Where in the archive each sheet is, by its name, and where the styles are."""
    # Some programs differ from themselves in case, or write backslashes.
    stored = {path.replace("\\", "/").lower(): path for path in archive.namelist()}
    path_by_id = {
        link.get("Id"): stored.get(_from_root(link.get("Target", "")).lower())
        for link in _tree(archive, stored["xl/_rels/workbook.xml.rels"]).iter("{*}Relationship")
    }
    sheet_paths = {
        sheet.get("name", ""): path
        for sheet in _tree(archive, stored["xl/workbook.xml"]).iter("{*}sheet")
        for attribute, link_id in sheet.items()
        if attribute.endswith("}id") and (path := path_by_id.get(link_id))
    }
    return sheet_paths, stored.get("xl/styles.xml")


def _from_root(target: str) -> str:
    folder = "/" if target.startswith("xl/") else "/xl"
    return posixpath.normpath(posixpath.join(folder, target)).lstrip("/")


def _dividing_styles(archive: zipfile.ZipFile, path: str | None) -> set[bytes]:
    """The numbers of the styles whose format ends its digits with a comma."""
    if path is None:
        return set()
    styles = _tree(archive, path)
    dividing_formats = {
        number_format.get("numFmtId")
        for number_format in styles.iterfind("{*}numFmts/{*}numFmt")
        if _DIVIDING_COMMA.search(_FORMAT_LITERAL.sub(" ", number_format.get("formatCode", "")))
    }
    return {
        b"%d" % number
        for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        if style.get("numFmtId") in dividing_formats
    }


class _Sheet:
    """The XML of a sheet, in which every cell starts with its address."""

    def __init__(self, xml: bytes) -> None:
        prefix = _PREFIX.search(xml)
        self.prefix = prefix[1] if prefix else b""
        self.xml = xml
        if self.pattern(rb'<~c(?! r="[A-Z])[\s/>]').search(xml):
            self.xml = self._with_addresses()

    def pattern(self, source: bytes) -> re.Pattern[bytes]:
        return re.compile(source.replace(b"~", self.prefix))

    def find_all(self, source: bytes) -> Iterator[re.Match[bytes]]:
        return self.pattern(source).finditer(self.xml)

    def without(self, unwanted: Sequence[str]) -> bytes:
        choices = b"|".join(re.escape(address.upper().encode()) for address in unwanted)
        cells = self.pattern(rb'<~c r="(?:%b)"%b' % (choices, _THEN_REST_OF_CELL))
        # The dimension tag is optional, and would still declare the old extent.
        return self.pattern(rb"<~dimension\b[^<>]*/>").sub(b"", cells.sub(b"", self.xml), count=1)

    def _with_addresses(self) -> bytes:
        """A row or cell may leave out its address, and then follows the one before it."""
        row = column = -1

        def addressed(tag: re.Match[bytes]) -> bytes:
            nonlocal row, column
            given = _attributes(tag[2]).get(b"r", b"").upper()
            if tag[1] == b"row":
                row, column = int(given) - 1 if given.isdigit() else row + 1, -1
                return tag[0]
            address = _ADDRESS.fullmatch(given)
            position = _position(address) if address else (row, column + 1)
            column = position[1]
            others = _ATTRIBUTE.sub(lambda each: b"" if each[1] == b"r" else each[0], tag[2])
            return b'<%bc r="%b"%b' % (self.prefix, addresses.address(*position).encode(), others)

        return self.pattern(rb"<~(row|c)(?=[\s/>])([^<>]*+)").sub(addressed, self.xml)


def _attributes(source: bytes) -> dict[bytes, bytes]:
    return dict(_ATTRIBUTE.findall(source))


def _position(cell: re.Match[bytes]) -> _Position:
    return int(cell[2]) - 1, _column_number(cell[1])


@lru_cache(maxsize=1024)
def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = number * 26 + letter - ord("A") + 1
    return number - 1


def _details(sheet: _Sheet, dividing_styles: set[bytes]) -> SheetDetails:
    last_cell = _last_cell(sheet)
    return SheetDetails(
        errors=dict(sorted([*_saved_errors(sheet), *_unsaved_formulas(sheet)])),
        shown_divided=_shows_divided(sheet, dividing_styles),
        last_cell=last_cell,
        far_cells=_far_cells(sheet, last_cell),
    )


def _saved_errors(sheet: _Sheet) -> Iterator[tuple[_Position, str]]:
    if b"#" not in sheet.xml or b">#" not in sheet.xml:  # spares most sheets the slower search
        return
    error = rb"(?:%b)?<~v\b[^<>]*+>(#[^<]*+)" % _FORMULA
    for cell in sheet.find_all(
        _CELL_START + rb"""(?=[^<>]*?\st=["']e["'])""" + _ATTRIBUTES + error
    ):
        yield _position(cell), cell[4].decode(errors="replace")


def _unsaved_formulas(sheet: _Sheet) -> Iterator[tuple[_Position, str]]:
    """The cells whose formula has no saved result, which calamine reads as empty."""
    cell_start = sheet.pattern(_CELL_START + _ATTRIBUTES)
    value_tag = b"<%bv" % sheet.prefix
    searched = 0
    for formula in sheet.find_all(_FORMULA + rb"(?!%b)" % _VALUE):
        start = sheet.xml.rfind(b"<", searched, formula.start())
        searched = formula.end()
        cell = cell_start.match(sheet.xml, start) if start >= 0 else None
        if cell is None:
            continue
        is_text = _attributes(cell["attributes"]).get(b"t") == b"str"
        if not (is_text and sheet.xml.startswith(value_tag, formula.end())):
            yield _position(cell), NO_VALUE


def _shows_divided(sheet: _Sheet, dividing_styles: set[bytes]) -> bool:
    if not dividing_styles:
        return False
    styled = rb"""(?=[^<>]*?\ss=["'](?:%b)["'])""" % b"|".join(dividing_styles)
    # A cell that names no style has the first.
    candidates = _CELL_START + (b"" if b"0" in dividing_styles else styled) + _THEN_VALUE
    return any(
        cell.get(b"s", b"0") in dividing_styles and cell.get(b"t", b"n") == b"n"
        for cell in (_attributes(match["attributes"]) for match in sheet.find_all(candidates))
    )


def _last_cell(sheet: _Sheet) -> _Position:
    """Guess from both ends of the sheet, then search all of it only for cells beyond the guess."""
    any_cell = sheet.pattern(_CELL_START + _THEN_VALUE)
    end = sheet.xml.rfind(b"</%bv>" % sheet.prefix)
    end = end if end >= 0 else len(sheet.xml)
    first_cells = any_cell.finditer(sheet.xml, 0, _SAMPLE_BYTES)
    last_cells = any_cell.finditer(sheet.xml, max(0, end - _SAMPLE_BYTES), end)
    row, column = _corner(map(_position, [*first_cells, *last_cells]))
    beyond = rb'<~c r="(?!(?:%b)(?:%b)")([A-Z]{1,7})([0-9]{1,10})"' % (
        _at_most(addresses.column_letters(column).encode(), b"A", b"Z"),
        _at_most(b"%d" % (row + 1), b"0", b"9"),
    )
    return _corner(map(_position, sheet.find_all(beyond + _THEN_VALUE)), (row, column))


def _at_most(numeral: bytes, lowest: bytes, highest: bytes) -> bytes:
    """A pattern for a numeral and all below it, in digits or in the letters of columns."""
    digit = b"[%b-%b]" % (lowest, highest)
    as_long = [
        b"%b[%b-%c]%b" % (numeral[:index], lowest, character - 1, digit * len(numeral[index + 1 :]))
        for index, character in enumerate(numeral)
        if character > ord(lowest)
    ]
    shorter = [digit * length for length in range(len(numeral) - 1, 0, -1)]
    return b"|".join([*as_long, *shorter, numeral])


def _corner(positions: Iterable[_Position], least: _Position = (0, 0)) -> _Position:
    last_row, last_column = least
    for row, column in positions:
        last_row, last_column = max(last_row, row), max(last_column, column)
    return last_row, last_column


def _extent(corner: _Position) -> int:
    return (corner[0] + 1) * (corner[1] + 1)


def _far_cells(sheet: _Sheet, last_cell: _Position) -> tuple[str, ...]:
    """The fewest of the lowest and rightmost cells without which the sheet is small enough."""
    if _extent(last_cell) <= MOST_CELLS:
        return ()
    lowest, rightmost = _outermost(sheet)
    # The last cells of a table that is simply large are not strays.
    small_enough = min(MOST_CELLS, _extent(last_cell) // 2)
    options = []
    for down, across in product(range(MOST_FAR_CELLS + 1), repeat=2):
        strays = {*lowest[:down], *rightmost[:across]}
        extent = _extent(_corner({*lowest, *rightmost} - strays))
        if len(strays) <= MOST_FAR_CELLS and extent <= small_enough:
            options.append((len(strays), extent, sorted(strays)))
    return tuple(addresses.address(*cell) for cell in min(options)[2]) if options else ()


def _outermost(sheet: _Sheet) -> tuple[list[_Position], list[_Position]]:
    """The lowest and the rightmost cells with a value: of each, one more than may be strays."""
    lowest, rightmost = (
        heapq.nlargest(
            MOST_FAR_CELLS + 1, map(_position, sheet.find_all(_CELL_START + _THEN_VALUE)), order
        )
        for order in (None, lambda position: position[::-1])
    )
    return lowest, rightmost
