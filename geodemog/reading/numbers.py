"""Cells to numbers: digits of any script, separators, and marks for nil, missing and suppressed."""

import enum
import math
import re
from collections.abc import Iterable

from geodemog._text import plain


class Kind(enum.IntEnum):
    BLANK = 0
    NUMBER = 1
    DASH = 2
    MISSING = 3
    SUPPRESSED = 4
    TEXT = 5


_MARKS = str.maketrans("−－،，．", "--,,.")
_DASHES = re.compile("[-–—−‒_ـ]{1,3}")
_MISSING = re.compile(
    r"(?i)[.…:?]{1,4}|(?:\. ){1,2}\.|#?n[./]?[ad]\.?|\(na\)|nan|null|none|\[[xz]\]|\(x\)|غ\.?م"
)
_SUPPRESSED = re.compile(r"(?i)\*{1,3}|[xcs]|\([dsc]\)|\[c\]|n\.?p\.?|suppressed|[<≤] ?\d+")
_FOOTNOTE = re.compile(r"(?:\*+|[¹²³†‡]+| ?[(\[][a-z][)\]]| [pre])$")
_SPACED = re.compile(r"(?<=\d)[ '’٬](?=\d{3}(?!\d))")
_POINT = re.compile(
    r"[-+]?(?:\d+|[1-9]\d{0,2}(?:,\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})?(?:\.\d*)?(?:[eE][-+]?\d+)?"
)
_COMMA = re.compile(r"[-+]?(?:\d+|[1-9]\d{0,2}(?:\.\d{3})+)?(?:,\d+)?(?:[eE][-+]?\d+)?")


def _bare(text: str) -> str:
    text = _FOOTNOTE.sub("", plain(text)).translate(_MARKS).lstrip("'")
    text = re.sub(r'^="(.*)"$', r"\1", text)
    text = re.sub(r"^\(([\d.,]{4,})\)$|^([\d.,]+)-$", lambda m: f"-{m[1] or m[2]}", text)
    return _SPACED.sub("", text)


def parse_number(cell: object, decimal: str = ".") -> float | None:
    """The number in a cell, under a decimal mark. Typed cells are taken as they are."""
    if isinstance(cell, int | float):
        return float(cell) if math.isfinite(cell) else None
    text = _bare(str(cell))
    if "٫" in text:
        text, decimal = text.replace("٫", "."), "."
    pattern = _POINT if decimal == "." else _COMMA
    if not re.match(r"[-+]?[.,]?\d", text) or not pattern.fullmatch(text):
        return None
    number = float(text.replace("," if decimal == "." else ".", "").replace(",", "."))
    return number if math.isfinite(number) else None


def kind_of(cell: object) -> Kind:
    if isinstance(cell, str) and cell.isascii() and cell.isdigit():
        return Kind.NUMBER
    text = plain(cell) if isinstance(cell, str) else ""
    if isinstance(cell, str) and not text:
        return Kind.BLANK
    if parse_number(cell) is not None or parse_number(cell, ",") is not None:
        return Kind.NUMBER
    for pattern, kind in (
        (_DASHES, Kind.DASH),
        (_MISSING, Kind.MISSING),
        (_SUPPRESSED, Kind.SUPPRESSED),
    ):
        if pattern.fullmatch(text):
            return kind
    return Kind.TEXT


def decimal_evidence(cells: Iterable[object]) -> dict[str, str]:
    """An example cell for each of: only "." fits, only "," fits, and ambiguous "1.234", "1,234"."""
    evidence: dict[str, str] = {}
    for cell in cells:
        if not isinstance(cell, str) or cell.isdigit():
            continue
        as_point, as_comma = parse_number(cell, "."), parse_number(cell, ",")
        if as_point == as_comma:
            continue
        if as_point is None or as_comma is None:
            evidence.setdefault("," if as_point is None else ".", cell)
        else:
            evidence.setdefault("1.234" if "." in cell else "1,234", cell)
    return evidence
