"""How a file writes its figures: the decimal mark, and the office's own marks."""

import re
from collections.abc import Sequence

from geodemog._feedback.errors import InputError
from geodemog._feedback.said import said
from geodemog.language import Note
from geodemog.reading.cells import Kind, decimal_evidence, kind_of, label_of
from geodemog.reading.questions import Answer, doubt
from geodemog.reading.source import Source

# One or two letters, or signs with no letter: nothing that could be a slip in a number.
_LIKE_A_MARK = re.compile(r"[\W_]*(?:[^\W\d_][\W_]*){0,2}")
_MANY = 10
_NOT_WHOLE = ("distances", "attributes", "life_table", "age_rates")  # the others count people


def find_decimal(
    counts: Sequence[object], others: Sequence[object], source: Source, separator: str | None
) -> tuple[str, list[Note]]:
    """Find the decimal mark from the distinct cells of the counts, else of the other columns."""
    evidence = decimal_evidence(counts)
    if "." in evidence and "," in evidence:
        raise InputError(
            said("decimal_marks_mixed", file=source.name, first=evidence["."], second=evidence[","])
        )
    for mark in ".,":
        if mark in evidence:
            return mark, []
    in_others = [mark for mark in decimal_evidence(others) if mark in (".", ",")]
    ambiguous = [form for form in ("1.234", "1,234") if form in evidence]
    are_whole = source.role not in _NOT_WHOLE
    if source.role == "national_projection" and ambiguous == ["1.234"]:
        are_whole = False  # it may be in thousands; its size is checked against the population
    # Spreadsheets separate with semicolons where the decimal mark is the comma.
    has_semicolons = separator == ";"
    if ambiguous == ["1,234"] and are_whole and not has_semicolons:
        return ".", []
    if len(in_others) == 1:
        return in_others[0], []
    if not ambiguous:
        return ".", []
    if ambiguous == ["1.234"]:
        if not are_whole and not has_semicolons:
            return ".", []
        if are_whole and (has_semicolons or _has_small_whole_numbers(counts)):
            return ",", [source.note("thousands_point", example=evidence["1.234"])]
    raise doubt(
        source,
        said("which_decimal_mark", file=source.name, number=evidence[ambiguous[0]]),
        [Answer("decimal", mark) for mark in ".,"],
        is_open_to_evidence=True,
    )


def _has_small_whole_numbers(cells: Sequence[object]) -> bool:
    """Beside many like "1.234", many like "987" would have decimals too, were those decimals."""
    texts = [cell.strip() for cell in cells if isinstance(cell, str)]
    small = sum(text.isdecimal() and len(text) < 4 for text in texts)
    return small >= _MANY and sum("." in text for text in texts) >= _MANY


def find_marks(counts: Sequence[object], source: Source) -> tuple[dict[str, str], list[Note]]:
    """Take a few letters and signs among the counts, such as "N", for missing figures."""
    texts = (
        label_of(cell) for cell in counts if isinstance(cell, str) and kind_of(cell) == Kind.TEXT
    )
    found = [text for text in dict.fromkeys(texts) if _LIKE_A_MARK.fullmatch(text)]
    found = [text for text in found if text not in source.marks]
    if not found or len(found) > 4:
        return {}, []
    return dict.fromkeys(found, "missing"), [
        source.note("marks_guessed", marks=found, warning=True)
    ]
