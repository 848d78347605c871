"""What web pages and Excel 2003 XML share: the parser, and cells that may span others.

Both go through lxml's HTML parser, which forgives the bare "&" and unclosed tags of real exports
and never loads an entity. Its events are used, as its trees end where unclosed tags nest deeply.
"""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from lxml import etree

from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import said
from geodemog.vocabulary.text import xml_safe

MOST_CELLS = 20_000_000
MOST_COLUMNS = 16_384  # as in Excel
MOST_ROWS = 1_048_576

Attributes = Mapping[str, str]
_Range = tuple[tuple[int, int], tuple[int, int]]


@dataclass(frozen=True)
class Page:
    """A grid of cells. A merged range, with both corners, has its value at the top left."""

    name: str
    rows: list[list[object]]
    merged: list[_Range]


def too_large(place: str) -> InputError:
    return InputError(said("page_too_large", place=place, most=MOST_CELLS))


@dataclass
class SparseGrid:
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
            raise too_large(listed([self.place, said("row", row=f"{height:,}")]))

    def page(self) -> Page:
        rows: list[list[object]] = [[""] * self.width for _ in range(self.height)]
        for (row, column), value in self.values.items():
            rows[row][column] = value
        return Page(self.name, rows, self.merged)


@dataclass(slots=True)
class Cell:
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


def count_in(attributes: Attributes, name: str, default: int) -> int:
    digits = re.match(r"\s*0*([0-9]{1,12})", attributes[name]) if name in attributes else None
    return int(digits[1]) if digits else default


def parse(text: str, target: object, file_name: str) -> None:
    """Send the tags and text of a document to the target's start, end and data."""
    parser = etree.HTMLParser(target=target, encoding="utf-8", no_network=True, huge_tree=True)
    try:
        etree.fromstring(xml_safe(text).lstrip("\ufeff").encode(errors="replace") or b" ", parser)
    except (etree.LxmlError, UnicodeError) as error:
        raise InputError(said("page_damaged", file=file_name, error=error)) from error
