"""Rows, columns and ranges as a spreadsheet writes them. In the code they count from zero."""

import re
from collections.abc import Callable, Iterable
from itertools import groupby
from typing import NamedTuple

from geodemog._feedback.said import said

UNTITLED_COLUMN = "column "  # before its letters; a setting may call a column so too


def column_letters(index: int) -> str:
    letters = ""
    while index >= 0:
        index, digit = index // 26 - 1, index % 26
        letters = chr(65 + digit) + letters
    return letters


def column_index(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(said("no_column_letters", letters=letters, example="C"))
    places = enumerate(reversed(letters.upper()))
    return sum((ord(letter) - 64) * int(26**power) for power, letter in places) - 1


def row_index(digits: str) -> int:
    if not re.fullmatch("[1-9][0-9]{0,8}", digits):
        raise ValueError(said("no_row_number", digits=digits, example="4"))
    return int(digits) - 1


def row_number(index: int) -> str:
    return str(index + 1)


def address(row: int, column: int) -> str:
    return column_letters(column) + row_number(row)


class Range(NamedTuple):
    rows: range
    columns: range

    @classmethod
    def parse(cls, text: str) -> "Range":
        match = re.fullmatch(r"([A-Za-z]+)(\d+):([A-Za-z]+)(\d+)", text.strip())
        if not match:
            raise ValueError(said("no_range", text=text, example='"A3:K40"'))
        rows = range(row_index(match[2]), row_index(match[4]) + 1)
        return cls(rows, range(column_index(match[1]), column_index(match[3]) + 1))

    def __str__(self) -> str:
        first = address(self.rows.start, self.columns.start)
        return f"{first}:{address(self.rows.stop - 1, self.columns.stop - 1)}"


def written_runs(indices: Iterable[int], name: Callable[[int], str]) -> str:
    """A list such as "C:F, H".

    >>> written_runs([2, 3, 4, 5, 7], column_letters)
    'C:F, H'
    """
    runs = []
    for _, pairs in groupby(enumerate(sorted(indices)), lambda pair: pair[1] - pair[0]):
        first, *rest = (index for _, index in pairs)
        runs.append(f"{name(first)}:{name(rest[-1])}" if rest else name(first))
    return ", ".join(runs)


def parsed_runs(text: str, index: Callable[[str], int]) -> list[range]:
    """The runs of a list such as "C:F, H"."""
    ends = [[index(end.strip()) for end in run.split(":", 1)] for run in text.split(",")]
    return [range(run[0], run[-1] + 1) for run in ends]
