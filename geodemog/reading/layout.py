"""A layout says everything about where a table's parts lie, so that applying it needs no guess."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from geodemog._feedback.errors import listed
from geodemog._feedback.said import said
from geodemog.reading.addresses import (
    Range,
    column_index,
    column_letters,
    parsed_runs,
    row_index,
    row_number,
    written_runs,
)
from geodemog.reading.grid import Rows, rows_taken

ORIGIN, DESTINATION, REGION = AXES = ("origin", "destination", "region")
OTHER_SIDE = {ORIGIN: DESTINATION, DESTINATION: ORIGIN}
PERIOD, SEX, AGE = DIMENSIONS = ("period", "sex", "age")
ADD, CHOOSE, IGNORE = "add", "choose", "ignore"
COUNT, ATTRIBUTE, HEADER = "count", "attribute", "header"
MARGIN, STANDARD_ERROR = "margin", "standard error"  # a role, and a value of `confidence`
# Counts of a table of flows that has no pairs; or a column of labels says which each row is.
IN, OUT, NET, PEOPLE = MEASURES = ("in", "out", "net", "population")
MEASURE = "measure"

_MOST_ROLES = 2_000_000
_HEADING = "heading: "
_OF_A_PLACE = tuple(f"{what} of {axis}" for what in ("code", "parent") for axis in AXES)
_LABEL_PARTS = (*AXES, *DIMENSIONS, *_OF_A_PLACE, ADD)
_PARTS_OF = {
    "rows": (*_LABEL_PARTS, HEADER, IGNORE),
    "columns": (*_LABEL_PARTS, CHOOSE, COUNT, MARGIN, ATTRIBUTE, IGNORE, *MEASURES, MEASURE),
    "sheet_name": (*_LABEL_PARTS, IGNORE),
    "file_name": (*_LABEL_PARTS, IGNORE),
}


@dataclass(frozen=True)
class Role:
    """What a row, a column or a name gives: one thing, or several joined, as in "age + sex".

    A heading is a row of the body whose label holds for the rows below it.
    """

    parts: tuple[str, ...]
    is_heading: bool = False

    @classmethod
    def of(cls, *parts: str, is_heading: bool = False) -> "Role":
        return cls(parts, is_heading)

    @classmethod
    def parse(cls, text: str, where: str) -> "Role":
        is_heading = where == "rows" and text.startswith(_HEADING)
        parts = (text.removeprefix(_HEADING) if is_heading else text).split("+")
        role = cls(tuple(part.strip() for part in parts), is_heading)
        allowed = _LABEL_PARTS if is_heading else _PARTS_OF[where]
        if set(role.parts) - set(allowed):
            raise ValueError(said("no_role", text=text, place=where, roles=listed(allowed, 20)))
        if len(role.parts) > 1 and set(role.parts) - {*AXES, *DIMENSIONS, ADD}:
            raise ValueError(said("roles_joined", text=text, roles="period, sex, age", last="add"))
        return role

    def __str__(self) -> str:
        return (_HEADING if self.is_heading else "") + " + ".join(self.parts)

    def __contains__(self, part: str) -> bool:
        return part in self.parts or (part == COUNT and any(x in MEASURES for x in self.parts))

    @property
    def dimensions(self) -> tuple[str, ...]:
        return tuple(part for part in self.parts if part in DIMENSIONS)

    @property
    def axis(self) -> str | None:
        return next((part for part in self.parts if part in AXES), None)

    @property
    def gives_labels(self) -> bool:
        return any(part in (*_LABEL_PARTS, CHOOSE) for part in self.parts)


def _turned(text: str) -> str:
    for side, other in OTHER_SIDE.items():
        if text.endswith(side):
            return text.removesuffix(side) + other
    return text


def _turned_role(role: Role) -> Role:
    return replace(role, parts=tuple(map(_turned, role.parts)))


@dataclass(frozen=True)
class Layout:
    """One table, or the same table on several sheets.

    Rows with no role hold the records. Columns with no role are not used.
    """

    cells: Range
    rows: Mapping[int, Role]
    columns: Mapping[int, Role]
    sheets: tuple[str, ...] = ()  # with none, every sheet
    sheet_name: Role | None = None
    file_name: Role | None = None
    fixed: Mapping[str, str] = field(default_factory=dict)  # what holds for the whole table
    fill_down: frozenset[int] = frozenset()  # columns in which a blank repeats the label above
    keep: Mapping[int, tuple[str, ...]] = field(default_factory=dict)  # labels of rows to use
    read_as: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # by role and label
    remove: tuple[str, ...] = ()  # text that stands round the names of regions
    margin_rows: Mapping[int, tuple[str, ...]] = field(default_factory=dict)  # as `keep` is
    confidence: float | str | None = None  # of the margins: per cent, or STANDARD_ERROR

    def columns_that(self, part: str) -> list[int]:
        return sorted(column for column, role in self.columns.items() if part in role)

    @property
    def has_totals(self) -> bool:
        return any(role.parts[0] in (*MEASURES, MEASURE) for role in self.columns.values())

    @property
    def has_margins(self) -> bool:
        return bool(self.margin_rows or self.columns_that(MARGIN))

    def margin_columns(self) -> dict[int, int]:
        """The column of margins for each column of counts.

        They pair in order if there are as many of each. Otherwise a margin is that of the count
        before it.
        """
        counts, margins = self.columns_that(COUNT), self.columns_that(MARGIN)
        if len(counts) == len(margins):
            return dict(zip(counts, margins, strict=True))
        return {counts[at - 1]: m for m in margins if (at := bisect_left(counts, m))}

    @property
    def header_rows(self) -> list[int]:
        rows = self.rows.items()
        return sorted(row for row, role in rows if not role.is_heading and IGNORE not in role)

    def body(self, height: int, top: int, *, with_headings: bool = True) -> Rows:
        """The rows that may hold records, in a grid whose own header ends at `top`."""
        rows = range(max(self.cells.rows.start, top), min(self.cells.rows.stop, height))
        others = [row for row, role in self.rows.items() if not (role.is_heading and with_headings)]
        is_body = np.ones(len(rows), bool)
        is_body[[row - rows.start for row in others if row in rows]] = False
        return rows_taken(rows, is_body)

    @property
    def axes(self) -> tuple[str, ...]:
        roles = [*self.rows.values(), *self.columns.values(), self.sheet_name, self.file_name]
        given = {role.axis for role in roles if role} | set(self.fixed)
        return tuple(axis for axis in AXES if axis in given)

    @property
    def axis_across(self) -> str | None:
        """The axis whose regions head the columns."""
        return next(filter(None, (self.rows[row].axis for row in self.header_rows)), None)

    @property
    def first_side(self) -> str | None:
        """The side in the rows of a matrix, or in the first column of a list of pairs."""
        across = {self.rows[row].axis for row in self.header_rows} - {None}
        if len(across) > 1:  # with both sides in the header, the upper one
            return self.axis_across
        if across:
            return OTHER_SIDE.get(self.axis_across or "")
        sides = (self.columns[column].axis for column in sorted(self.columns))
        return next((side for side in sides if side in OTHER_SIDE), None)

    def turned(self) -> "Layout":
        """This layout with origins and destinations exchanged."""
        return replace(
            self,
            rows={row: _turned_role(role) for row, role in self.rows.items()},
            columns={column: _turned_role(role) for column, role in self.columns.items()},
            sheet_name=self.sheet_name and _turned_role(self.sheet_name),
            file_name=self.file_name and _turned_role(self.file_name),
            fixed={_turned(name): label for name, label in self.fixed.items()},
            read_as={_turned(name): labels for name, labels in self.read_as.items()},
        )

    def stored(self) -> dict[str, Any]:
        """This layout as study.toml holds it, without its empty keys."""
        stored = {
            "sheets": list(self.sheets),
            "cells": str(self.cells),
            "sheet_name": str(self.sheet_name or ""),
            "file_name": str(self.file_name or ""),
            "rows": _stored_roles(self.rows, row_number),
            "columns": _stored_roles(self.columns, column_letters),
            "fixed": dict(self.fixed),
            "fill_down": written_runs(self.fill_down, column_letters),
            "keep": {column_letters(column): list(kept) for column, kept in self.keep.items()},
            "read_as": {name: dict(labels) for name, labels in self.read_as.items() if labels},
            "remove": list(self.remove),
            "margin_rows": {column_letters(c): list(x) for c, x in self.margin_rows.items()},
            "confidence": self.confidence,
        }
        return {key: value for key, value in stored.items() if value}

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> "Layout":
        """The reverse of `stored`. Raises ValueError, saying what is wrong."""
        cells = Range.parse(stored["cells"])
        names = {
            key: Role.parse(stored[key], key)
            for key in ("sheet_name", "file_name")
            if key in stored
        }
        filled = parsed_runs(stored["fill_down"], column_index) if "fill_down" in stored else []
        layout = cls(
            cells,
            rows=_parsed_roles(stored.get("rows", {}), "rows", row_index, cells.rows),
            columns=_parsed_roles(stored["columns"], "columns", column_index, cells.columns),
            sheets=as_tuple(stored.get("sheets", ())),
            sheet_name=names.get("sheet_name"),
            file_name=names.get("file_name"),
            fixed={name: str(label) for name, label in stored.get("fixed", {}).items()},
            fill_down=frozenset(column for run in filled for column in run),
            keep={column_index(c): as_tuple(kept) for c, kept in stored.get("keep", {}).items()},
            read_as=stored.get("read_as", {}),
            remove=as_tuple(stored.get("remove", ())),
            margin_rows={
                column_index(c): as_tuple(x) for c, x in stored.get("margin_rows", {}).items()
            },
            confidence=as_confidence(stored.get("confidence")),
        )
        if len(layout.margin_columns()) < len(layout.columns_that(MARGIN)):
            raise ValueError(said("too_few_margins"))
        if layout.margin_rows.keys() - layout.keep.keys():
            raise ValueError(said("margin_rows_need_keep", key="margin_rows", other="keep"))
        for column in set(layout.columns_that(CHOOSE)) - set(layout.keep):
            letters = column_letters(column)
            raise ValueError(
                said("nothing_to_keep", letters=letters, line=f'keep.{letters} = "LABEL"')
            )
        for column in set(layout.keep) - set(cells.columns):
            raise ValueError(
                said("keep_outside", keep=f"keep.{column_letters(column)}", cells="cells")
            )
        return layout


def as_confidence(given: Any) -> float | str | None:
    """The setting `confidence`, which a flag gives as text. Raises ValueError."""
    if given is None or given == STANDARD_ERROR:
        return STANDARD_ERROR if given else None
    text = str(given).removesuffix("%")
    if not text.replace(".", "", 1).isdecimal() or not 50 <= float(text) < 100:
        raise ValueError(
            said("no_confidence", key="confidence", other=f'"{STANDARD_ERROR}"', given=repr(given))
        )
    return int(text) if text.isdecimal() else float(text)


def as_tuple(texts: Any) -> tuple[str, ...]:
    """A setting that is text or a list of text."""
    return (texts,) if isinstance(texts, str) else tuple(texts)


def _stored_roles(roles: Mapping[int, Role], name: Callable[[int], str]) -> dict[str, str]:
    by_role = defaultdict(list)
    for index in sorted(roles):
        by_role[roles[index]].append(index)
    return {written_runs(indices, name): str(role) for role, indices in by_role.items()}


def _parsed_roles(
    stored: Mapping[Any, str], where: str, index: Callable[[str], int], within: range
) -> dict[int, Role]:
    """The role of each row or column, from keys such as "C:F, H". Raises ValueError."""
    roles: dict[int, Role] = {}
    for listing, text in stored.items():
        for run in parsed_runs(str(listing), index):
            if not run or run[0] not in within or run[-1] not in within:
                raise ValueError(said("roles_outside", place=where, listing=listing, cells="cells"))
            if len(run) > _MOST_ROLES:
                raise ValueError(
                    said("too_many_roles", place=where, listing=listing, cells="cells")
                )
            if not roles.keys().isdisjoint(run):
                raise ValueError(said("two_roles", place=where, listing=listing))
            roles |= dict.fromkeys(run, Role.parse(text, where))
    return roles
