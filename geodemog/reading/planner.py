"""Decide what a block is: a matrix, a list of pairs, or counts by region."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from geodemog._errors import listed
from geodemog.reading import direction
from geodemog.reading import vocabulary as vocab
from geodemog.reading.blocks import Block, Column, NoTableError
from geodemog.reading.columns import Roles, best_label, choose_values, named, split_labels
from geodemog.reading.headers import title_facets
from geodemog.reading.matrix import Across, region_columns
from geodemog.reading.melt import Plan
from geodemog.reading.sided_labels import move_sides_to_headers
from geodemog.reading.source import Account

PAIR_MEASURES = ("flow", "distance")
ABOVE = "(above each table)"


@dataclass
class Planner:
    """Plans the blocks of one sheet. A matrix continued further down keeps its direction."""

    account: Account
    measure: str
    recognise: Callable[[str], bool]
    rows: str | None
    needs_region: bool
    abroad: set[str]
    matrix_rows: str | None = None

    def plan(self, block: Block) -> Plan:
        is_pairs = self.measure in PAIR_MEASURES
        if is_pairs:
            move_sides_to_headers(block)
        stub = [
            c
            for c in block.columns[:4]
            if not c.numeric or c.title in vocab.SERIAL or c.title in vocab.CODE
        ] or block.columns[:1]
        if (len(block.rows) > 100_000 and len(block.columns) < 20) or not is_pairs:
            stub = []
        across = Across.of(stub, best_label(stub, self.recognise) if stub else None, self.recognise)
        heads = {c for c in block.columns[1:] if c.numeric and across.find(c)}
        is_across = len(heads) > 1 or self.matrix_rows is not None
        roles, numbers = split_labels(
            block, self.account, self.measure, lambda c: is_across and c in heads
        )
        if is_pairs and len(roles.labels) == 1 and len(numbers) > 1:
            is_across = is_across or bool(direction.side_of(roles.labels[0].full_title))
        if is_pairs and is_across and roles.labels:
            return self._matrix(block, roles, numbers)
        if is_pairs:
            return self._pairs(block, roles, numbers)
        known = any(self.recognise(label) for c in roles.labels for label in c.distinct[:200])
        if is_across and not known:
            roles.values = region_columns(numbers, block, across, self.account, self.abroad)
            return Plan(block, roles, {"region": None}, roles.labels)
        sides = {direction.side_of(column.title, weak=False) for column in roles.labels}
        if (known and len(heads) > 1 and self.measure != "attributes") or sides >= set(
            direction.OTHER_SIDE
        ):
            raise NoTableError(
                f"{self.account.source.name} has regions on two sides, as flows do. "
                f"Give the {self.measure.replace('_', ' ')} with one row a region."
            )
        if not roles.labels and roles.dimensions:
            roles.labels += self._region_above(block)
        # A table down the ages may be for one place, and so may a series of vital events.
        needs_region = "age" not in roles.dimensions and (self.needs_region or not roles.dimensions)
        self._rescue_codes(roles, numbers, int(needs_region))
        if not roles.labels and needs_region:
            raise NoTableError(
                f"{self.account.source.name}: no column names the regions. Add one headed 'region'."
            )
        choose_values(roles, numbers, block, self.account, self.measure)
        if not roles.labels:
            return Plan(block, roles, {})
        main = self._region_column(block, roles)
        return Plan(block, roles, {"region": main}, self._spare(roles, [main]))

    def _region_above(self, block: Block) -> list[Column]:
        """The region that a whole table is for, from the line above it or the sheet's name."""
        for name in filter(self.recognise, [*block.titles[-1:], block.sheet]):
            if not name.isdigit() and not vocab.sex_of(name, letters=True):  # ES-M is Madrid
                first = block.columns[0]
                cells = pd.Series(name, first.cells.index)
                block.columns.insert(0, Column(first.index, (ABOVE,), (ABOVE,), cells, False))
                return block.columns[:1]
        return []

    def _region_column(self, block: Block, roles: Roles) -> Column:
        given = named(block, self.account, "region")
        return given[0] if given else best_label(roles.labels, self.recognise)

    @staticmethod
    def _rescue_codes(roles: Roles, numbers: list[Column], needed: int) -> None:
        """Numeric codes under headers that we do not know stand first, as labels do."""
        while (
            len(roles.labels) < needed and len(numbers) > 1 and not title_facets([numbers[0].title])
        ):
            roles.labels.append(numbers.pop(0))

    @staticmethod
    def _spare(roles: Roles, used: list[Column]) -> list[Column]:
        return [c for c in roles.labels if c not in used and (c.title or not c.numeric)]

    def _matrix(self, block: Block, roles: Roles, numbers: list[Column]) -> Plan:
        main = self._region_column(block, roles)
        across = Across.of(roles.labels, main, self.recognise)
        roles.values = region_columns(numbers, block, across, self.account, self.abroad)
        stub = [cell for column in roles.labels for cell in dict.fromkeys(column.written) if cell]
        over = [
            c for column, _ in roles.values for c in column.header[:-1] if not across.recognise(c)
        ]
        under = "" if any(column.written[-1] for column in numbers) else main.written[-1]
        found = direction.matrix_rows(
            stub, list(dict.fromkeys(block.span + over)), block.titles, under
        ) or direction.stated_rows([*block.titles, *stub])
        # A footnote may speak of a column for other reasons, so it must name both sides.
        found = found or direction.stated_rows(block.footnotes, 2)
        if self.measure == "distance":
            self.matrix_rows = found[0] if found else direction.ORIGIN
        elif found or self.matrix_rows is None:
            self.matrix_rows = direction.settle(
                found, self.rows, "the rows of this matrix are", self.account
            )
        self._note_birthplace([*stub, *block.span])
        self.account.choices["layout"] = "matrix"
        axes = {self.matrix_rows: main, direction.OTHER_SIDE[self.matrix_rows]: None}
        return Plan(
            block, roles, dict(sorted(axes.items(), reverse=True)), self._spare(roles, [main])
        )

    def _note_birthplace(self, texts: list[str]) -> None:
        if any(map(vocab.BIRTHPLACE.found_in, texts)):
            self.account.choices["lifetime"] = True

    def _pairs(self, block: Block, roles: Roles, numbers: list[Column]) -> Plan:
        self._rescue_codes(roles, numbers, 2)
        sides = {side: named(block, self.account, side) for side in direction.OTHER_SIDE}
        for name in sides:
            sides[name] = sides[name] or [
                c for c in roles.labels if direction.side_of(c.full_title) == name
            ]
        if all(sides.values()):
            pair = [best_label(columns, self.recognise) for columns in sides.values()]
        else:
            pair = self._likeliest_pair(roles, block)
        first, second = sorted(pair, key=lambda column: column.index)
        side = direction.first_side(first.full_title, second.full_title)
        if all(sides.values()):
            side = direction.ORIGIN if first is pair[0] else direction.DESTINATION
        if side is None:
            given = self.rows or (direction.ORIGIN if self.measure == "distance" else None)
            side = direction.settle(
                None, given, f"its column '{first.full_title}' holds", self.account
            )
        else:
            # Named columns say more than `rows`, which is meant for matrices.
            self.account.choices["direction_from"] = f"{first.full_title} / {second.full_title}"
        choose_values(roles, numbers, block, self.account, self.measure)
        self._note_birthplace([first.full_title, second.full_title])
        self.account.choices["layout"] = "list of pairs"
        origin, destination = (first, second) if side == direction.ORIGIN else (second, first)
        return Plan(
            block, roles, {"origin": origin, "destination": destination}, self._spare(roles, pair)
        )

    def _likeliest_pair(self, roles: Roles, block: Block) -> list[Column]:
        """The two label columns that draw on the same names."""
        columns = [c for c in roles.labels if c.title or not c.numeric]
        if len(columns) < 2:
            raise NoTableError(
                f"{self.account.source.name} is neither a list of pairs nor a matrix: its columns "
                f"are {listed(repr(c.full_title) for c in block.columns)}. Give the "
                "columns origin, "
                f"destination and {self.measure}, or the same regions down the side and "
                "across the top."
            )
        pairs = [[a, b] for at, a in enumerate(columns) for b in columns[at + 1 :]]
        return max(
            pairs, key=lambda p: (len(set(p[0].distinct) & set(p[1].distinct)), not p[0].numeric)
        )
