"""What one cell holds: a label, a number in any script, or a mark in place of a figure."""

import enum
import math
import re
from collections.abc import Iterable
from functools import lru_cache

from geodemog.vocabulary.text import plain


class Kind(enum.IntEnum):
    BLANK = 0
    NUMBER = 1
    DASH = 2
    MISSING = 3
    SUPPRESSED = 4
    TEXT = 5


# What the user may say that a mark stands for.
MARK_MEANINGS = {"zero": Kind.NUMBER, "missing": Kind.MISSING, "suppressed": Kind.SUPPRESSED}

_SIGNS = str.maketrans("−－،，．", "--,,.")
_DASHES = re.compile("[-–—−‒_ـ－]{1,3}")
_MISSING = re.compile(
    r"(?i)[.…:?·]{1,4}(?: [a-z]{1,3})?|(?:\. ){1,2}\.|#?n[./]?[ad]\.?|\(na\)|nan|null|none|"
    r"\[[xz]\]|\(x\)|غ\.?م|#(?:ref!|div/0!|value!|name\?|num!|null!|no value)"
)
_SUPPRESSED = re.compile(
    r"(?i)\*{1,3}|[xcs]|\([dsc]\)|\[c\]|\.\.c|n\.?p\.?|suppressed|[<≤] ?\d+(?:[.,]\d+)?"
)
# Eurostat's flags follow a space; other offices glue on a letter in brackets or a raised sign.
_FLAGS = re.compile(
    r"(?:\*+|[¹²³⁴⁵†‡ᵃᵇᶜᵉᵖʳ]+| ?[(\[][A-Za-z*]{1,2}[)\]]| [bcdefimnprsuz]{1,3}| ?[EPRpr]|"
    r" \(\d\)| \d\)| [a-z]/)$"
)
_PLUS_OR_MINUS = re.compile(r"^(?:\+/-|±) ?")  # before a margin of error
_SPACED = re.compile(r"(?<=\d)[ '’٬](?=\d{3}(?!\d))")
_PLAIN_DECIMAL = re.compile(r"-?[0-9]+[.,][0-9]+")
_POINT = re.compile(
    r"[-+]?(?:\d+|[1-9]\d{0,2}(?:,\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})?(?:\.\d*)?|"
    r"[-+]?\d*(?:\.\d*)?[eE][-+]?\d+"
)
_COMMA = re.compile(
    r"[-+]?(?:\d+|[1-9]\d{0,2}(?:\.\d{3})+)?(?:,\d+)?|[-+]?\d*(?:,\d+)?[eE][-+]?\d+"
)


def label_of(cell: object) -> str:
    """A cell as a label: 11.0 is "11", and dots that only indent a name are dropped."""
    if not isinstance(cell, float):
        return _label_of_text(str(cell))
    if math.isnan(cell):
        return ""
    return str(int(cell)) if cell.is_integer() else str(cell)


@lru_cache(maxsize=16384)
def _label_of_text(cell: str) -> str:
    text = plain(cell)
    if text.startswith('="') and text.endswith('"'):  # keeps a code's leading zeros in Excel
        text = text[2:-1]
    if text.startswith(("'=", "'+", "'-", "'@")):  # as our own CSV files keep text from running
        text = text[1:]
    if text.endswith(".0") and text[:-2].isdecimal():  # a code that was once saved as a float
        return text[:-2]
    return text.lstrip(". …") or text


def _bare(text: str) -> str:
    """A number's text without its flags, quotes and spaces, and with plain signs."""
    if _PLAIN_DECIMAL.fullmatch(text):  # as most are, and the rest is slow
        return text
    text = _PLUS_OR_MINUS.sub("", _FLAGS.sub("", plain(text))).translate(_SIGNS).lstrip("'")
    text = re.sub(r'^="(.*)"$', r"\1", text)
    # Accounts write a negative number as "(1,234)" or "1234-". A short "(12)" is a footnote.
    text = re.sub(r"^\(([\d.,]{4,})\)$|^([\d.,]+)-$", lambda m: f"-{m[1] or m[2]}", text)
    return _SPACED.sub("", text)


def parse_number(cell: object, decimal: str = ".") -> float | None:
    """The number in a cell, under a decimal mark. Typed cells are taken as they are."""
    if isinstance(cell, int | float):
        return float(cell) if math.isfinite(cell) else None
    text = str(cell).strip()
    # The usual cell, taken quickly. Some 300 digits would overflow to infinity.
    if text.isascii() and text.isdecimal() and len(text) < 300:
        return float(text)
    text = _bare(text)
    if "٫" in text:
        text, decimal = text.replace("٫", "."), "."
    pattern = _POINT if decimal == "." else _COMMA
    if not re.match(r"[-+]?[.,]?\d", text) or not pattern.fullmatch(text):
        return None
    number = float(text.replace("," if decimal == "." else ".", "").replace(",", "."))
    return number if math.isfinite(number) else None


def kind_of(cell: object) -> Kind:
    if isinstance(cell, int | float):
        return Kind.NUMBER if math.isfinite(cell) else Kind.TEXT
    text = str(cell).strip()
    return Kind.NUMBER if text.isascii() and text.isdecimal() else _kind_of_text(text)


@lru_cache(maxsize=16384)
def _kind_of_text(text: str) -> Kind:
    if not (text := plain(text)):
        return Kind.BLANK
    has_digit = any(map(str.isdecimal, text))
    if has_digit and (parse_number(text) is not None or parse_number(text, ",") is not None):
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
        if not isinstance(cell, str) or cell.isdecimal():
            continue
        as_point, as_comma = parse_number(cell, "."), parse_number(cell, ",")
        if as_point == as_comma:
            continue
        if as_point is None or as_comma is None:
            evidence.setdefault("," if as_point is None else ".", cell)
        else:
            evidence.setdefault("1.234" if "." in cell else "1,234", cell)
    return evidence
