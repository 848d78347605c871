"""Columns headed by regions: a flow matrix, or a table with the regions across."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from geodemog._text import fold
from geodemog.reading import vocabulary as vocab
from geodemog.reading.blocks import Block, Column, NoTableError
from geodemog.reading.headers import read_header, uses_sex_letters
from geodemog.reading.source import Account

_NUMBERED = re.compile(r"(\d+)[.)]? *[-–]? +(\D+)")


def _key(label: str) -> str:
    """Enough folding to see that a column header repeats a row label."""
    key = fold(vocab.without_footnote(label))
    return key.lstrip("0") or key


@dataclass
class Across:
    """Tells which region heads a column, from the boundaries or from the table's own rows."""

    recognise: Callable[[str], bool]
    row_labels: dict[str, str]

    @classmethod
    def of(
        cls, stub: list[Column], main: Column | None, recognise: Callable[[str], bool]
    ) -> "Across":
        labels: dict[str, str] = {}
        for column in stub if main else []:
            pairs = set(zip(column.labels[:20000], (main or column).labels[:20000], strict=True))
            if len(pairs) <= len(column.labels.categories) + 2:
                labels |= {_key(label): name for label, name in sorted(pairs) if label and name}
        for label in main.distinct if main else []:
            # "11. Aceh" down the side may be "11" or "Aceh" across the top.
            if numbered := _NUMBERED.fullmatch(label):
                for part in numbered.groups():
                    labels[_key(part)] = "" if _key(part) in labels else label
        labels |= {_key(label): label for label in (main.distinct if main else [])}
        return cls(recognise, labels)

    def find(self, column: Column) -> tuple[str, int] | None:
        """The region's label and the header row that holds it."""
        written, header = column.written, column.header
        # A name split over two rows is tried whole first: "North" over "East" is not the East.
        candidates = [
            (f"{written[level - 1]} {written[level]}", level)
            for level in range(1, len(written))
            if written[level - 1] and written[level] and written[level - 1] != written[level]
        ]
        singles = [(cell, level) for level, cell in enumerate(header) if cell]
        candidates += sorted(singles, key=lambda pair: (pair[0].isdigit(), -pair[1]))
        for text, level in candidates:
            if (vocab.is_total(text) and not self.recognise(text)) or vocab.sex_of(text):
                continue
            if label := self.row_labels.get(_key(text)):
                return label, level
            if self.recognise(text):
                return text, level
        return None


def region_columns(
    numbers: list[Column], block: Block, across: Across, account: Account, abroad: set[str]
) -> list[tuple[Column, dict[str, str]]]:
    """Each column of counts with its region, under "across", and its other facets."""
    found = {column: across.find(column) for column in numbers}
    levels = [place[1] for place in found.values() if place]
    usual = max(set(levels), key=levels.count) if levels else _label_level(numbers)
    letters = uses_sex_letters([column.title for column in numbers]) and len(numbers[0].header) > 1
    with_totals = {
        place[0] for c, place in found.items() if place and any(h in vocab.TOTAL for h in c.header)
    }
    values = []
    for column, place in found.items():
        label, level = place or (column.header[usual], usual)
        if not label:
            label = next((c for c in column.header if c and c not in block.span), "")
        rest = [c for at, c in enumerate(column.header) if at != level and c != label]
        is_abroad = any(map(vocab.ABROAD.found_in, rest))
        if any(
            t.found_in(c) or "%" in c
            for c in rest
            if c not in block.span
            for t in (vocab.ERROR_MARGIN, vocab.DERIVED)
        ) or (label in with_totals and any(c in vocab.URBAN_OR_RURAL for c in rest)):
            account.took("columns_not_used", rest[-1])
        elif not place and (_is_no_region(label) or (is_abroad and vocab.is_total(label))):
            account.took("columns_not_used", column.full_title)
        else:
            if is_abroad:
                abroad.add(label)
            rest = [c for c in rest if (c not in block.span and not c.isdigit()) or len(c) == 4]
            facets = read_header(rest, None, letters=letters).facets
            facets.pop("unknown", None)
            values.append((column, {**facets, "across": label}))
    if not values:
        raise NoTableError(
            f"{account.source.name}: no column of numbers is headed by a region. For a list of "
            "pairs, head its columns origin, destination and flow."
        )
    return values


def _label_level(numbers: list[Column]) -> int:
    """With no known region to go by, the header row with the most different cells."""
    depth = len(numbers[0].header)
    return max(range(depth), key=lambda level: len({column.header[level] for column in numbers}))


def _is_no_region(label: str) -> bool:
    if vocab.is_total(label) and not vocab.MEASURES["population"].found_in(label):
        return False
    lists = (*vocab.MEASURES.values(), vocab.DERIVED, vocab.STAYERS, vocab.ERROR_MARGIN)
    return "%" in label or label in vocab.AREA or any(terms.found_in(label) for terms in lists)
