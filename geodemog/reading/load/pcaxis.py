"""PC-Axis (.px) files, which the statistical offices of Spain and the Nordic countries publish.

Parsed here because pyaxis fetches URLs and reads neither KEYS nor comma-separated data.
"""

import codecs
import math
import re
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from geodemog._feedback.errors import listed
from geodemog._feedback.said import said
from geodemog.reading.load.cubes import (
    Cube,
    Dimension,
    build_cube,
    count_cells,
    damaged,
    number_or_mark,
    tidy,
    unit_titles,
)

# The text after "=", by keyword and then by the variable or value in brackets ("" for none).
_Keywords = dict[str, dict[str, str]]

_HEAD_BYTES = 65_536
_KEYWORD = re.compile(
    r"[\s;]*+(?P<keyword>[A-Za-z][\w.-]*+)\s*+(?:\[(?P<language>[^\]]*+)\])?\s*+"
    r'(?:\((?P<about>(?:"[^"]*+"|[^")])*+)\))?\s*+='
)
_UP_TO_SEMICOLON = re.compile(r'((?:"[^"]*+"|[^";]++)*+);')
_USUAL_KEYWORD = re.compile(
    r"(?:^|;)\s*+(CHARSET|AXIS-VERSION|CODEPAGE|LANGUAGE|DECIMALS|MATRIX|SUBJECT-AREA|CONTENTS"
    r"|UNITS|STUB|HEADING|VALUES|DATA)\s*+[=(\[]"
)
_CODEPAGE = re.compile(r'(?:^|;)\s*+CODEPAGE\s*+=\s*+"([\w .:-]{1,40})"', re.ASCII)
_LIST_ITEM = re.compile(r'(?:"[^"]*+"\s*+)++|[^\s,"][^,"]*+')
_DATA_ITEM = re.compile(r'"[^"\n]*+"|[^\s,;"]++|"')
_BARE_MARK = re.compile(r"[.:…–—-]+")
_TIME_LIST = re.compile(r"\s*TLIST\s*\(\s*([AHQMW])1(.*)", re.DOTALL)
_TIME_RANGE = re.compile(r'[\s,)]*+"(\d{4})(\d{0,2})"?\s*+-\s*+"?(\d{4})(\d{0,2})"[\s)]*+')
_PERIODS_IN_YEAR = {"A": 1, "H": 2, "Q": 4, "M": 12}


def is_pcaxis(content: bytes) -> bool:
    head = _head(content)
    return _KEYWORD.match(head) is not None and len(set(_USUAL_KEYWORD.findall(head))) >= 2


def declared_encoding(content: bytes) -> str | None:
    """The Python codec that CODEPAGE names, if the file can be in it."""
    declared = _CODEPAGE.search(content[:_HEAD_BYTES].decode("ascii", "ignore"))
    if declared is None:
        return None
    # The keyword was found as ASCII, which rules out UTF-16 and codecs such as unicode_escape.
    probe = rb'CODEPAGE="\u0041+-.xn--a";'
    try:
        codec = codecs.lookup(declared[1]).name
        return codec if probe.decode(codec) == probe.decode() else None
    except (LookupError, ValueError):
        return None


def read_pcaxis(text: str, file_name: str) -> Cube:
    """The file's table in its default language. Rows that KEYS data leave out are zeros."""
    keywords, data = _split(text.lstrip("\ufeff"), file_name)
    stub, heading = (
        [_dimension(name, keywords, file_name) for name in _strings(_find(keywords, side))]
        for side in ("STUB", "HEADING")
    )
    cells = count_cells(
        stub + heading, said("px_at_keywords", file=file_name, first="STUB", second="HEADING")
    )
    place = f"{file_name}, DATA"
    items = _data_items(data, place)
    if "KEYS" in keywords:
        stub = _in_order_of_keys(stub, list(keywords["KEYS"]))
        keys = [_key_positions(dimension, keywords) for dimension in stub]
        values = _keyed_values(items, keys, [len(each.labels) for each in stub], cells, place)
    else:
        values = _dense_values(items, cells, place)
    return build_cube(_text(_find(keywords, "MATRIX")), stub + heading, values, _titles(keywords))


def _head(content: bytes) -> str:
    is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return content[:_HEAD_BYTES].decode("utf-16" if is_wide else "utf-8-sig", "replace")


def _split(text: str, file_name: str) -> tuple[_Keywords, str]:
    """The keywords of the default language, and the text after DATA=."""
    keywords: _Keywords = {}
    position = 0
    language = ""
    while start := _KEYWORD.match(text, position):
        keyword = start["keyword"].upper()
        if keyword == "DATA":
            return keywords, text[start.end() :]
        rest = _UP_TO_SEMICOLON.match(text, start.end())
        if rest is None:
            break
        if keyword == "LANGUAGE":
            language = _text(rest[1])
        if start["language"] in (None, language):
            keywords.setdefault(keyword, {}).setdefault(_text(start["about"] or ""), rest[1])
        position = rest.end()
    line = text.count("\n", 0, len(text) - len(text[position:].lstrip())) + 1
    raise damaged(said("at_line", file=file_name, line=line), said("px_cut_short", keyword="DATA="))


def _find(keywords: _Keywords, keyword: str, about: str = "") -> str:
    return keywords.get(keyword, {}).get(about, "")


def _strings(source: str) -> list[str]:
    """The items of a list. Strings with no comma between them are one, continued over lines."""
    return [
        tidy("".join(item.split('"')[1::2]) if item.startswith('"') else item)
        for item in _LIST_ITEM.findall(source)
    ]


def _text(source: str) -> str:
    return ", ".join(_strings(source))


def _dimension(name: str, keywords: _Keywords, file_name: str) -> Dimension:
    """A variable with its labels: from VALUES, else TIMEVAL, else CODES."""
    codes = _strings(_find(keywords, "CODES", name))
    labels = (
        _strings(_find(keywords, "VALUES", name))
        or _periods(_find(keywords, "TIMEVAL", name))
        or codes
    )
    place = said("px_at_variable", file=file_name, name=name)
    if not labels:
        raise damaged(place, said("px_no_values"))
    if codes and len(codes) != len(labels):
        raise damaged(place, said("px_codes", labels=len(labels), codes=len(codes)))
    return Dimension(name, labels, codes or labels)


def _periods(timeval: str) -> list[str]:
    """The periods of a TIMEVAL list or range, written as 2020, 2020Q1 or 2020M01."""
    time_list = _TIME_LIST.match(timeval)
    if time_list is None:
        return []
    interval, rest = time_list.groups()
    span = _TIME_RANGE.fullmatch(rest)
    stamps = _stamps_in(span, interval) if span else re.findall(r'"([^"]*)"', rest)
    return [re.sub(r"^(\d{4})(\d\d?)$", rf"\1{interval}\2", stamp) for stamp in stamps]


def _stamps_in(span: re.Match[str], interval: str) -> list[str]:
    per_year = _PERIODS_IN_YEAR.get(interval)
    if per_year is None:  # years differ in their weeks, so a range does not say which are meant
        return []
    first, last = (int(span[year]) * per_year + int(span[year + 1] or 1) - 1 for year in (1, 3))
    step = 1 if first <= last else -1
    periods = [divmod(period, per_year) for period in range(first, last + step, step)]
    if per_year == 1:
        return [str(year) for year, _ in periods]
    return [f"{year}{part + 1:0{len(str(per_year))}}" for year, part in periods]


def _data_items(data: str, place: str) -> list[str]:
    data = data.rstrip("\x1a\x00")  # the end-of-file marks of DOS programs
    # Some offices leave out the closing semicolon, but then a line break ends the last number.
    if data[-1:].isdigit():
        raise damaged(place, said("px_no_semicolon"))
    return _DATA_ITEM.findall(data)


def _dense_values(items: Sequence[str], cells: int, place: str) -> NDArray[np.object_]:
    if len(items) != cells:
        raise damaged(place, said("px_length", found=len(items), cells=cells))
    return _values(items, place)


def _values(items: Sequence[str], place: str) -> NDArray[np.object_]:
    meaning = {item: _value(item, place) for item in dict.fromkeys(items)}
    return np.array([meaning[item] for item in items], dtype=object)


def _value(item: str, place: str) -> float | str:
    if len(item) > 1 and item.startswith('"'):
        return number_or_mark(item[1:-1])
    value = number_or_mark(item)
    if isinstance(value, str) and not _BARE_MARK.fullmatch(value):
        raise damaged(place, said("px_cell", item=item[:40]))
    return value


def _in_order_of_keys(stub: list[Dimension], names: list[str]) -> list[Dimension]:
    """Where KEYS and STUB name the same variables in different orders, the rows follow KEYS."""
    if set(names) != {dimension.name for dimension in stub}:
        return stub
    return sorted(stub, key=lambda dimension: names.index(dimension.name))


def _key_positions(dimension: Dimension, keywords: _Keywords) -> dict[str, int]:
    by_code = _text(_find(keywords, "KEYS", dimension.name)).upper() == "CODES"
    keys = dimension.codes if by_code else dimension.labels
    return {key: position for position, key in enumerate(keys)}


def _keyed_values(
    items: Sequence[str],
    keys: Sequence[dict[str, int]],
    stub_sizes: Sequence[int],
    cells: int,
    place: str,
) -> NDArray[np.object_]:
    """Each row starts with its keys. The format saves space by leaving out the rows of zeros."""
    width = cells // math.prod(stub_sizes)
    stride = len(keys) + width
    if not items or len(items) % stride:
        raise damaged(place, said("px_rows", keys=len(keys), width=width))
    figures_by_row: dict[int, Sequence[str]] = {}
    for start in range(0, len(items), stride):
        row_keys = items[start : start + len(keys)]
        row_place = said("px_at_row", place=place, row=start // stride + 1)
        row = _row_number(row_keys, keys, stub_sizes, row_place)
        if row in figures_by_row:
            raise damaged(row_place, said("px_keys_twice", keys=listed(row_keys)))
        figures_by_row[row] = items[start + len(keys) : start + stride]
    figures = [item for row_items in figures_by_row.values() for item in row_items]
    grid = np.empty((cells // width, width), dtype=object)
    grid.fill(0.0)
    grid[list(figures_by_row)] = _values(figures, place).reshape(-1, width)
    return grid.ravel()


def _row_number(
    row_keys: Sequence[str], keys: Sequence[dict[str, int]], stub_sizes: Sequence[int], place: str
) -> int:
    row = 0
    for quoted, positions, size in zip(row_keys, keys, stub_sizes, strict=True):
        key = tidy(quoted.strip('"'))
        if key not in positions:
            raise damaged(place, said("px_unknown_key", key=key[:40], keys=listed(positions)))
        row = row * size + positions[key]
    return row


def _titles(keywords: _Keywords) -> Iterator[str]:
    yield _text(_find(keywords, "TITLE") or _find(keywords, "DESCRIPTION"))
    yield _text(_find(keywords, "CONTENTS"))
    units = {measure: _text(unit) for measure, unit in keywords.get("UNITS", {}).items()}
    if len(units) > 1:  # beside the units of single measures, the table's own is a placeholder
        units.pop("", None)
    yield from unit_titles(units)
    yield from map(_text, keywords.get("REFPERIOD", {}).values())
