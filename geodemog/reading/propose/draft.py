"""A block on its way to a layout: its lines, and the roles given to them so far."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import said
from geodemog.language import Note
from geodemog.reading.addresses import UNTITLED_COLUMN, column_index, column_letters, parsed_runs
from geodemog.reading.cells import Kind, decimal_evidence
from geodemog.reading.grid import rows_taken
from geodemog.reading.headers import full_title, holds_text, spread_headers
from geodemog.reading.known_places import KnownPlaces
from geodemog.reading.labels import Labels
from geodemog.reading.layout import COUNT, HEADER, IGNORE, Layout, Role
from geodemog.reading.propose.blocks import Block
from geodemog.reading.propose.codebooks import codebook_for
from geodemog.reading.propose.row_kinds import is_numbering
from geodemog.reading.questions import Answer
from geodemog.reading.source import Source
from geodemog.vocabulary.text import fold

HEADINGS, SHEETS = "headings", "sheets"  # as names in `add` and `select`


@dataclass(eq=False)
class Line:
    """A column, or the headings of one level, which act as a column would."""

    draft: "Draft"
    column: int | None
    written: tuple[str, ...] = ()  # its header as it stands, a cell a row
    header: tuple[str, ...] = ()  # the same with spanning cells filled in
    is_numeric: bool = False
    heading_rows: tuple[int, ...] = ()
    role: Role | None = None
    has_parts_left_out: bool = False  # in favour of the rows of their totals
    side_words: str = ""  # what its labels say of direction, as "To" in "To Cairo"

    @property
    def title(self) -> str:
        """The lowest cell of its header that says something."""
        return next((cell for cell in reversed(self.written) if cell), "")

    @property
    def full_title(self) -> str:
        return full_title(self.header)

    @cached_property
    def name(self) -> str:
        """What the user can call it in a setting."""
        if self.column is None:
            return HEADINGS
        title = self.draft.titles_as_written[self.column]
        is_unique = list(map(fold, self.draft.titles_as_written.values())).count(fold(title)) == 1
        return (
            title if fold(title) and is_unique and "=" not in title else column_letters(self.column)
        )

    @cached_property
    def body_labels(self) -> Labels:
        assert self.column is not None
        return self.draft.grid.labels(self.column, self.draft.block.body)

    @cached_property
    def labels(self) -> Labels:
        """Those of the rows in use."""
        in_use = self.draft.in_use
        return self.body_labels if in_use.all() else self.body_labels.taken(in_use)

    @cached_property
    def label_set(self) -> frozenset[str]:
        return frozenset(self.labels.texts)

    def relabel(self, body_labels: Labels) -> None:
        self.body_labels = body_labels
        vars(self).pop("labels", None)

    @property
    def figures(self) -> NDArray[np.float64]:
        assert self.column is not None
        draft = self.draft
        return draft.grid.figures(self.column, draft.rows, draft.decimal, draft.source.marks)[0]


@dataclass(eq=False)
class Draft:
    """A block with the roles found so far. Each step of `tables.draft_table` adds to it."""

    block: Block
    source: Source
    known: KnownPlaces
    label_lines: list[Line] = field(default_factory=list)
    number_lines: list[Line] = field(default_factory=list)
    # The parts of its layout.
    row_roles: dict[int, Role] = field(default_factory=dict)
    fixed: dict[str, str] = field(default_factory=dict)
    fill_down: set[int] = field(default_factory=set)
    keep: dict[int, tuple[str, ...]] = field(default_factory=dict)
    read_as: dict[str, dict[str, str]] = field(default_factory=lambda: defaultdict(dict))
    remove: list[str] = field(default_factory=list)
    sheet_name: Role | None = None
    file_name: Role | None = None
    # What else was found.
    spans: list[str] = field(default_factory=list)  # header cells over all of its counts
    labels_by_part: dict[str, set[str]] = field(default_factory=dict)  # to compare it with others
    counted: str = ""  # what the headers of its counts say besides period, sex and age
    is_count_named: bool = False
    is_of_shares: bool = False
    is_left_out: bool = False  # as a part of another table that is read
    direction_from: str = ""
    notes: list[Note] = field(default_factory=list)
    alternatives: list[Answer] = field(default_factory=list)

    def __post_init__(self) -> None:
        block = self.block
        self.grid = grid = block.grid
        self.where = self.source.place(grid.name)
        self.in_use: NDArray[np.bool_] = np.ones(len(block.body), bool)
        self.titles = list(block.titles)
        spread = spread_headers(grid, block.header_rows, block.columns, block.body)
        self.titles_as_written = {column: full_title(header) for column, header in spread.items()}
        rows = [grid.row(row, block.columns) for row in block.header_rows]
        self.row_roles = dict.fromkeys(block.header_rows, Role.of(HEADER))
        is_silent = [at > 0 and _says_nothing(row) for at, row in enumerate(rows)]
        # The same rows for a matrix, whose regions may be numbered from 1 as well.
        self.numbering_rows = {at: rows[at] for at, silent in enumerate(is_silent) if silent}
        self.codebook = codebook_for([cell for row in rows for cell in row])
        plain = self.codebook.means

        def in_words(header: Sequence[str]) -> tuple[str, ...]:
            cells = zip(header, is_silent, strict=True)
            return tuple("" if silent else plain.get(cell, cell) for cell, silent in cells)

        self.columns = [
            Line(
                self,
                column,
                written=in_words([row[at] for row in rows]),
                header=in_words(spread[column]),
                is_numeric=not holds_text(grid, column, block.body),
            )
            for at, column in enumerate(block.columns)
        ]

    @property
    def rows(self) -> range | NDArray[np.intp]:
        """The rows in use, as the grid numbers them."""
        return rows_taken(self.block.body, self.in_use)

    def use_only(self, wanted: NDArray[np.bool_]) -> None:
        """Narrow the rows in use to some of them."""
        if wanted.all():
            return
        self.in_use[np.flatnonzero(self.in_use)[~wanted]] = False
        # Forget what was cached for the former rows.
        vars(self).pop("amounts", None)
        for line in (*self.columns, *self.label_lines):
            vars(line).pop("labels", None)

    def ignore(self, unwanted: NDArray[np.bool_]) -> None:
        """Leave some of the rows in use out of the layout."""
        for row in np.asarray(self.rows)[unwanted].tolist():
            self.row_roles.setdefault(row, Role.of(IGNORE))
        self.use_only(~unwanted)

    def has_figures(self, lines: list[Line]) -> NDArray[np.bool_]:
        """For each row of the body, whether any of these columns holds something."""
        found = np.zeros(len(self.block.body), bool)
        for line in lines:
            assert line.column is not None
            found |= self.grid.kinds_in(line.column, self.block.body) != Kind.BLANK
        return found

    @cached_property
    def decimal(self) -> str:
        """A decimal mark that is good enough to see which figures add up."""
        if self.source.decimal:
            return self.source.decimal
        columns = [line.column for line in self.columns[-20:] if line.is_numeric]
        sample = self.block.body[:500]
        evidence = decimal_evidence(
            cell for c in columns if c is not None for cell in self.grid.distinct_cells(c, sample)
        )
        return "," if "." not in evidence and {",", "1.234"} & set(evidence) else "."

    def lines_that(self, part: str) -> list[Line]:
        lines = dict.fromkeys((*self.label_lines, *self.number_lines))
        return [line for line in lines if line.role and part in line.role]

    @property
    def stub(self) -> list[Line]:
        """The lines of labels, and the columns that hold nothing under their captions."""
        sorted_lines = {*self.label_lines, *self.number_lines}
        return [*self.label_lines, *(line for line in self.columns if line not in sorted_lines)]

    @property
    def free_lines(self) -> list[Line]:
        """The lines of labels that have no role yet."""
        return [line for line in self.label_lines if line.role is None]

    @cached_property
    def amounts(self) -> NDArray[np.float64]:
        """The sum of each row's counts. Lines that are sums of others are so here too."""
        lines = self.lines_that(COUNT)
        if len(lines) == 1:
            return np.nan_to_num(lines[0].figures, posinf=0, neginf=0)
        amounts = np.zeros(int(self.in_use.sum()))
        for line in lines:
            amounts += np.nan_to_num(line.figures, posinf=0, neginf=0)
        return amounts

    def note(self, key: str, *, warning: bool = False, **values: object) -> None:
        self.notes.append(self.source.note(key, warning=warning, **values))

    def named(self, name: str, *, every: bool = False) -> list[Line]:
        """The column that the user means by a header, or the columns meant by their letters."""
        wanted, titles = fold(name), self.titles_as_written
        whole = [
            c for c in self.columns if c.column is not None and fold(titles[c.column]) == wanted
        ]
        partly = [line for line in self.columns if wanted in map(fold, line.header)]
        # Release 0.1.0 wrote a header together with the words of its labels for their side.
        sided = [line for line in self.columns if fold(f"{line.title} {line.side_words}") == wanted]
        headings = [line for line in self.label_lines if line.column is None and name == line.name]
        if found := whole or partly or sided or headings:
            return found if every else found[:1]
        letters = name.removeprefix(UNTITLED_COLUMN)
        try:
            runs = parsed_runs(letters, column_index) if letters.isupper() else []
        except ValueError:
            runs = []
        if found := [line for line in self.columns if any(line.column in run for run in runs)]:
            return found
        raise InputError(
            said(
                "no_such_column",
                place=self.where,
                name=name,
                titles=listed(map(repr, filter(None, titles.values())), 20),
            )
        )

    def given(self, role: str, *, every: bool = False) -> list[Line]:
        """The columns to which the user gave a role."""
        names = self.source.columns.get(role, ())
        return [line for name in names for line in self.named(name, every=every)]

    def layout(self) -> Layout:
        """Freeze the roles found so far."""
        rows, columns = dict(self.row_roles), {}
        for line in (*self.label_lines, *self.number_lines):
            if line.role and line.column is not None:
                columns[line.column] = line.role
            elif line.role:
                rows |= dict.fromkeys(line.heading_rows, Role(line.role.parts, is_heading=True))
        return Layout(
            self.block.cells,
            rows,
            columns,
            sheets=(self.grid.name,) if self.grid.name else (),
            sheet_name=self.sheet_name,
            file_name=self.file_name,
            fixed=dict(self.fixed),
            fill_down=frozenset(
                c for c in self.fill_down if c in columns and columns[c].gives_labels
            ),
            keep=dict(self.keep),
            read_as={part: labels for part, labels in self.read_as.items() if labels},
            remove=tuple(dict.fromkeys(self.remove)),
        )


def _says_nothing(row: list[str]) -> bool:
    """Whether a row holds only column numbers, or the tags of humanitarian files."""
    written = list(filter(None, row))
    return is_numbering(row) or all(cell.startswith("#") and len(cell) > 2 for cell in written)
