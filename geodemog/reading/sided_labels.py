"""Labels that carry their own direction: "To Cairo", "Ontario, province of origin"."""

import re
from collections import Counter

import pandas as pd

from geodemog.reading.blocks import Block, relabel
from geodemog.reading.direction import side_of

_SAMPLE = 200
_AFFIXES = (
    re.compile(r"(?P<side>[^\W_]+)[ _:]+(?P<name>.+)"),
    re.compile(r"(?P<name>.+?)\s*[,(]\s*(?P<side>[^,()]+)\)?"),
)


def _bare_names(labels: list[str]) -> tuple[str, dict[str, str]]:
    """The words for a side that most of the labels share, and those labels without them."""
    for pattern in _AFFIXES:
        sample = labels[:_SAMPLE]
        found = Counter(match["side"] for match in map(pattern.fullmatch, sample) if match)
        for side, count in found.most_common(1):
            if count > max(1, len(sample) / 2) and side_of(side) and len(side) > 1:
                matches = filter(None, map(pattern.fullmatch, labels))
                return side, {match[0]: match["name"] for match in matches if match["side"] == side}
    return "", {}


def move_sides_to_headers(block: Block) -> None:
    found = {column: _bare_names(column.distinct) for column in block.columns if not column.numeric}
    sides = Counter(side for side, _ in found.values())
    for column, (side, names) in found.items():
        if names and sides[side] == 1:  # on both sides, it is part of the names
            column.labels = relabel(column.labels, names)
            column.cells = pd.Series(column.labels, column.cells.index)
            if not side_of(column.full_title):
                column.header = column.written = (
                    *column.written[:-1],
                    f"{column.title} {side}".strip(),
                )
    numbers = [column for column in block.columns if column.numeric]
    side, names = _bare_names([column.title for column in numbers])
    if len(set(names.values())) > 1 and len(numbers) == len(block.columns) - 1:
        block.span.append(side)
        for column in numbers:
            column.written = tuple(names.get(cell, cell) for cell in column.written)
            column.header = tuple(names.get(cell, cell) for cell in column.header)
