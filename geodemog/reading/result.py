"""What the reader hands to the study: frozen, and typed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from geodemog import vocabulary as vocab
from geodemog.language import Note
from geodemog.reading.addresses import UNTITLED_COLUMN, column_letters
from geodemog.reading.apply import grids_of
from geodemog.reading.grid import Grid
from geodemog.reading.headers import full_title, spread_headers
from geodemog.reading.layout import ATTRIBUTE, AXES, COUNT, DIMENSIONS, PERIOD, Layout
from geodemog.reading.load.files import Loaded
from geodemog.reading.picture import Excerpt, excerpt_of
from geodemog.reading.propose.proposal import Proposal
from geodemog.reading.questions import Question
from geodemog.reading.records import Records
from geodemog.reading.source import Source

_MOST_EXCERPTS = 3


@dataclass(frozen=True)
class Description:
    """How an input was read. It is small, and outlives the records."""

    source: Source  # with its layouts, decimal mark, marks and unit filled in
    format: str
    encoding: str | None
    separator: str | None
    sheets: tuple[str, ...]
    sheets_not_used: tuple[str, ...]
    titles: tuple[str, ...]
    column_titles: Mapping[str, str]  # by axis and dimension
    count_titles: tuple[str, ...]
    other_titles: tuple[str, ...]
    unused_titles: tuple[str, ...]
    direction_from: str
    is_matrix: bool
    is_lifetime: bool  # the origin is the birthplace
    is_of_shares: bool  # per cent, not counts
    excerpts: tuple[Excerpt, ...]  # of the first layouts
    written_periods: tuple[str, ...]  # in a table by region, as the file has them: days and all


@dataclass(frozen=True, eq=False)
class Reading:
    description: Description
    records: Records
    notes: tuple[Note, ...]
    questions: tuple[Question, ...]  # on single cells; the rest can still be joined
    fits_the_country: bool  # its total is near the country's known population


def describe(loaded: Loaded, proposal: Proposal) -> Description:
    """Say how an input was read, in terms of its sheets and headers."""
    source = proposal.source
    layout = source.layout[0]
    by_layout = [grids_of(each, loaded.grids, source) for each in source.layout]
    grid = by_layout[0][0]
    span = range(layout.cells.columns.start, min(layout.cells.columns.stop, grid.width))
    header_rows = [row for row in layout.header_rows if row < grid.height]
    headers = spread_headers(grid, header_rows, span, layout.body(grid.height, len(grid.names)))
    titles = {column: full_title(header) for column, header in headers.items()}

    counts = tuple(titles[column] for column in layout.columns_that(COUNT))
    used = tuple(dict.fromkeys(g.name for grids in by_layout for g in grids if g.name))
    of_places = [titles[c] for c, role in layout.columns.items() if role.axis or layout.axis_across]
    return Description(
        source,
        loaded.format,
        loaded.encoding,
        loaded.separator,
        used,
        tuple(grid.name for grid in loaded.grids if grid.name and grid.name not in used),
        proposal.titles,
        _titles_of_labels(layout, titles, header_rows),
        counts,
        tuple(titles[column] for column in layout.columns_that(ATTRIBUTE)),
        tuple(title for column, title in titles.items() if title and column not in layout.columns),
        proposal.direction_from,
        is_matrix=layout.axis_across is not None,
        is_lifetime=source.role == "flows" and any(map(vocab.BIRTHPLACE.found_in, of_places[:50])),
        is_of_shares=source.role in ("migrants", "durations")
        and bool(counts)
        and all(map(vocab.says_per_cent, counts)),
        excerpts=tuple(
            excerpt_of(grids[0], each)
            for each, grids in zip(source.layout[:_MOST_EXCERPTS], by_layout, strict=False)
        ),
        written_periods=() if source.is_of_pairs else _written_periods(proposal, by_layout),
    )


def _titles_of_labels(
    layout: Layout, titles: Mapping[int, str], header_rows: Sequence[int]
) -> dict[str, str]:
    """For each axis and dimension, what to call the place in the sheet that gives it."""
    found = {}
    for part in (*AXES, *DIMENSIONS):
        if columns := layout.columns_that(part):
            found[part] = titles[columns[0]] or UNTITLED_COLUMN + column_letters(columns[0])
        elif any(part in layout.rows[row] for row in header_rows):
            found[part] = "(the column headers)"
    return found


def _written_periods(proposal: Proposal, by_layout: Sequence[Sequence[Grid]]) -> tuple[str, ...]:
    """Every text from which a period was read, as the file has it."""
    source = proposal.source
    texts: list[str] = []
    for layout, grids in zip(source.layout, by_layout, strict=True):
        if PERIOD in layout.fixed:
            texts += [title for title in proposal.titles if not vocab.is_dateline(title)]
        for grid in grids:
            if layout.sheet_name and PERIOD in layout.sheet_name:
                texts.append(grid.sheet)
            for column in layout.columns_that(PERIOD):
                texts += grid.labels(column, layout.body(grid.height, len(grid.names))).texts
            for row, role in layout.rows.items():
                if PERIOD in role and row < grid.height:
                    texts += grid.row(row)
    return tuple(dict.fromkeys([*texts, source.period or ""]))
