"""Turn one layout on one sheet into records."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from geodemog._feedback.errors import InputError
from geodemog._feedback.said import said
from geodemog._labels.ages import ALL
from geodemog._labels.periods import find_periods, period_label
from geodemog.reading.addresses import column_letters
from geodemog.reading.cells import Kind
from geodemog.reading.grid import Grid, Rows, rows_taken
from geodemog.reading.headers import full_title, holds_text, spread_headers
from geodemog.reading.labels import Labels, is_among
from geodemog.reading.layout import (
    ADD,
    ATTRIBUTE,
    AXES,
    CHOOSE,
    COUNT,
    DIMENSIONS,
    IGNORE,
    MARGIN,
    MEASURE,
    MEASURES,
    PERIOD,
    Layout,
    Role,
)
from geodemog.reading.lines import LineReader, filled_columns, heading_of, labels_under_headings
from geodemog.reading.margins import margins_of
from geodemog.reading.places import PlaceRegister
from geodemog.reading.records import EXTRA, PART, Provenance
from geodemog.reading.source import Source
from geodemog.reading.totals import measure_of

TOTAL_LABEL = "Total"
_Line = tuple[Labels, Role, str]  # the last is its header


@dataclass
class Piece:
    """The records of one layout on one sheet."""

    provenance: Provenance
    labels: dict[str, Labels] = field(default_factory=dict)
    numbers: dict[str, NDArray[np.generic]] = field(default_factory=dict)


def _first_said(inner: str, outer: str) -> str:
    return inner or outer


def _side_by_side(first: str, second: str) -> str:
    return first if first == second else f"{first} {second}".strip()


class Unpivot:
    """Reads one layout on one sheet."""

    def __init__(self, grid: Grid, layout: Layout, source: Source, register: PlaceRegister) -> None:
        self.grid, self.layout, self.source, self.register = grid, layout, source, register
        if outside := [column for column in layout.columns if column >= grid.width]:
            raise InputError(
                said(
                    "layout_column_missing",
                    place=source.place(grid.name),
                    column=column_letters(outside[0]),
                )
            )
        self.reader = LineReader(layout, source)
        self.span = range(layout.cells.columns.start, min(layout.cells.columns.stop, grid.width))
        self.label_columns = [c for c, role in sorted(layout.columns.items()) if role.gives_labels]
        self.count_columns = layout.columns_that(COUNT)
        body = layout.body(grid.height, len(grid.names))
        self.header_rows = [row for row in layout.header_rows if row < grid.height]
        self.headers = spread_headers(grid, self.header_rows, self.span, body)
        self.rows, self.by_column, self.by_heading = self._records_among(body)

    def _records_among(self, body: Rows) -> tuple[Rows, dict[int, Labels], dict[Role, Labels]]:
        """The rows that hold records, and their labels by column and by heading."""
        grid, layout = self.grid, self.layout
        by_column = {c: grid.labels(c, body) for c in (*self.label_columns, *layout.keep)}
        has_figures = np.zeros(len(body), bool)
        for column in self.count_columns or layout.columns_that(ATTRIBUTE):
            has_figures |= grid.kinds_in(column, body) != Kind.BLANK
        is_record = has_figures.copy()
        if not has_figures.all():  # a row of labels alone is a record whose figures are missing
            for labels in by_column.values():
                is_record |= labels.where(bool)
        by_heading = self._headings(body, by_column, is_record, has_figures)
        # Typed right to left, the outermost labels are in the last column.
        is_mirrored = min(self.label_columns, default=0) > min(
            self.count_columns, default=grid.width
        )
        to_fill = sorted(layout.fill_down & set(by_column), reverse=is_mirrored)
        by_column |= filled_columns({column: by_column[column] for column in to_fill})
        for column, kept in layout.keep.items():
            is_record &= is_among(by_column[column], kept)
        if is_record.all():
            return body, by_column, by_heading
        return (
            rows_taken(body, is_record),
            {column: labels.taken(is_record) for column, labels in by_column.items()},
            {role: labels.taken(is_record) for role, labels in by_heading.items()},
        )

    def _headings(
        self,
        body: Rows,
        by_column: dict[int, Labels],
        is_record: NDArray[np.bool_],
        has_figures: NDArray[np.bool_],
    ) -> dict[Role, Labels]:
        """For each role of headings, the heading that holds for each row of the body.

        A heading with figures is also the total of its rows. So this changes `is_record` in place,
        and relabels the heading's own cell in `by_column`.
        """
        levels: dict[Role, dict[int, str]] = defaultdict(dict)
        own_cells: dict[int, list[int]] = defaultdict(list)
        for row, role in sorted(self.layout.rows.items()):
            if role.is_heading and row < self.grid.height:
                column, levels[role][row] = heading_of(
                    self.grid, row, self.label_columns, self.span
                )
                at = int(np.searchsorted(body, row))
                own_cells[column].append(at)
                is_record[at] = (
                    has_figures[at] and len(set(self.grid.row(row, self.span)) - {""}) > 1
                )
        for column in own_cells.keys() & by_column.keys():
            labels = by_column[column]
            codes = labels.codes.astype(np.int32)
            codes[own_cells[column]] = len(labels.texts)
            total = TOTAL_LABEL if column not in self.layout.keep else ""
            by_column[column] = Labels.decoded(codes, (*labels.texts, total).__getitem__)
        return dict(zip(levels, labels_under_headings(list(levels.values()), body), strict=True))

    def piece(self) -> Piece:
        """The records: every row of the first column of counts, then of the next, and so on."""
        grid, layout = self.grid, self.layout
        titles = {column: full_title(header) for column, header in self.headers.items()}
        provenance = Provenance(
            grid.name,
            self.rows,
            tuple(self.count_columns or self.span[:1]),
            {part: c for c in self.label_columns for part in layout.columns[c].parts},
            layout.axis_across,
            titles if grid.names else None,
            len(grid.names),
        )
        piece = Piece(provenance)
        if len(provenance):
            piece.labels = self._labels(titles)
            self._add_figures(piece, titles)
            if layout.has_totals:
                piece.labels[MEASURE] = self._measures()
        return piece

    def _measures(self) -> Labels:
        """What each record counts: by its column's role, or else by its row's label."""
        unsaid = Labels.constant(IGNORE, len(self.rows))
        for column in self.layout.columns_that(MEASURE):
            labels = self.grid.labels(column, self.rows)
            unsaid = labels.renamed({text: measure_of(text) or IGNORE for text in labels.texts})
        roles = [self.layout.columns[column].parts[0] for column in self.count_columns]
        runs = [Labels.constant(x, len(self.rows)) if x in MEASURES else unsaid for x in roles]
        return Labels.stacked(runs or [unsaid])

    def _labels(self, titles: dict[int, str]) -> dict[str, Labels]:
        """Every record's labels. Headers outweigh columns, and these the table's names."""
        layout, size, copies = self.layout, len(self.rows), max(len(self.count_columns), 1)
        down = [(self.by_column[c], layout.columns[c], titles[c]) for c in self.label_columns]
        down += [(labels, role, "") for role, labels in reversed(self.by_heading.items())]
        names = ((self.grid.sheet, layout.sheet_name), (self.grid.file_name, layout.file_name))
        whole = [(Labels.of([text]), role, "") for text, role in names if role]
        whole += [(Labels.of([text]), Role.of(part), "") for part, text in self._fixed().items()]
        runs: dict[str, list[Labels]] = defaultdict(list)  # innermost first
        for part, labels in self._read(self._header_lines(), is_header=True).items():
            runs[part].append(Labels(np.repeat(labels.codes, size), labels.texts))
        for part, labels in self._read(down, is_header=False).items():
            tiled = labels.codes if copies == 1 else np.tile(labels.codes, copies)
            runs[part].append(Labels(tiled, labels.texts))
        for line in whole:
            is_name = line[1] in (layout.sheet_name, layout.file_name)
            for part, labels in self._read([line], is_header=is_name).items():
                runs[part].append(Labels.constant(labels[0], size * copies))
        found = {part: self._merged(part, some) for part, some in runs.items()}
        return {
            part: run.renamed({"": ALL}) if part in DIMENSIONS[1:] else run
            for part, run in found.items()
        }

    def _fixed(self) -> dict[str, str]:
        given = {PERIOD: period_label(self.source.period)} if self.source.period else {}
        return {**self.layout.fixed, **given}

    def _header_lines(self) -> list[_Line]:
        """The rows of the header that give labels, lowest first, with a label a column."""
        lines, axes_seen = [], set()
        for level, row in reversed(list(enumerate(self.header_rows))):
            role = self.layout.rows[row]
            if not role.gives_labels or not self.count_columns:
                continue
            texts = [self.headers[column][level] for column in self.count_columns]
            # The upper half of a name that is split over two rows spans no other column.
            if role.axis and role.axis in axes_seen:
                texts = self.grid.row(row, self.count_columns)
            axes_seen.add(role.axis)
            lines.append((Labels.of(texts), role, ""))
        return lines

    def _read(self, lines: list[_Line], *, is_header: bool) -> dict[str, Labels]:
        """The labels that some lines of one length give, by axis, dimension and PART."""
        runs: dict[str, list[Labels]] = defaultdict(list)
        written: dict[str, Labels] = {}
        about: list[tuple[str, str, Labels]] = []
        for labels, role, title in self._with_dates_joined(lines):
            for part, run in self.reader.read(labels, role, is_header=is_header).items():
                if " of " in part:
                    about.append((part, title, run))
                else:
                    runs[PART if part in (ADD, CHOOSE) else part].append(run)
                    written.setdefault(part, labels)
        found = {}
        for part, some in runs.items():
            if part in AXES and is_header:  # the halves of names, on rows of their own
                found[part] = reduce(lambda low, high: high.joined(low, _side_by_side), some)
            else:
                found[part] = self._merged(part, some)
        for axis in found.keys() & set(AXES):
            lines_about = [(p.split()[0], t, run) for p, t, run in about if p.endswith(axis)]
            found[axis] = self.register.entered(found[axis], written[axis], lines_about)
            if codes := [run for what, _, run in lines_about if what == "code"]:
                found[f"code of {axis}"] = max(codes, key=lambda run: len(run.texts))
        return found

    @staticmethod
    def _with_dates_joined(lines: list[_Line]) -> list[_Line]:
        """A year in one line and its quarter or month in the next are one date."""
        dates = [line for line in lines if line[1].parts == (PERIOD,)]
        have_years = [any(find_periods(text)[0] for text in line[0].texts) for line in dates]
        if len(dates) != 2 or all(have_years):
            return lines
        year, part = (line[0] for line in (dates if have_years[0] else dates[::-1]))
        others = [line for line in lines if line[1].parts != (PERIOD,)]
        return [(year.joined(part, _side_by_side), Role.of(PERIOD), ""), *others]

    @staticmethod
    def _merged(part: str, runs: list[Labels]) -> Labels:
        """One label from several lines: parts are joined; otherwise the innermost wins."""
        join = _side_by_side if part == PART else _first_said
        return reduce(lambda inner, outer: inner.joined(outer, join), runs)

    def _add_figures(self, piece: Piece, titles: dict[int, str]) -> None:
        """Add the counts, their margins and the further columns to a piece."""
        grid, source, copies = self.grid, self.source, max(len(self.count_columns), 1)
        decimal = source.decimal or "."
        figures = [grid.figures(c, self.rows, decimal, source.marks) for c in self.count_columns]
        if figures:
            numbers = figures[0][0] if copies == 1 else np.concatenate([f[0] for f in figures])
            scale = source.scale or 1
            # Rounded, since 1.005 * 1000 is not quite 1005 in floating point.
            piece.numbers["value"] = numbers if scale == 1 else np.round(numbers * scale, 6)
            piece.numbers["kind"] = np.concatenate([kinds for _, kinds in figures])
        if self.layout.has_margins:
            margins = margins_of(grid, self.layout, source, self.rows, self.count_columns)
            piece.numbers[MARGIN] = margins
        for column, role in sorted(self.layout.columns.items()):
            if ATTRIBUTE not in role and not role.parts[0].startswith(("code of", "parent of")):
                continue
            name = EXTRA + titles[column]
            if ATTRIBUTE in role and not holds_text(grid, column, self.rows):
                numbers = grid.figures(column, self.rows, decimal, source.marks)[0]
                piece.numbers[name] = numbers if copies == 1 else np.tile(numbers, copies)
            elif titles[column] or ATTRIBUTE in role:
                labels = self.by_column.get(column) or grid.labels(column, self.rows)
                piece.labels[name] = Labels(np.tile(labels.codes, copies), labels.texts)
