"""Complete what the user said about a file, so that it can be applied."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import said
from geodemog.language import Note
from geodemog.reading.addresses import column_letters, written_runs
from geodemog.reading.apply import grids_of
from geodemog.reading.grid import Grid
from geodemog.reading.known_places import KnownPlaces
from geodemog.reading.layout import ATTRIBUTE, COUNT, MARGIN, OTHER_SIDE, REGION, Layout
from geodemog.reading.load.files import Loaded
from geodemog.reading.propose.margins import with_levels_settled, with_margins
from geodemog.reading.propose.numerals import find_decimal, find_marks
from geodemog.reading.propose.sheets import choose_tables
from geodemog.reading.propose.units import find_scale
from geodemog.reading.questions import Answer
from geodemog.reading.source import Source
from geodemog.vocabulary.text import fold

_WITH_COUNTS = (
    *("flows", "population", "distances", "migrants", "durations"),
    *("immigration", "emigration", "national_projection"),
)
_SAMPLE_ROWS = 200_000


@dataclass(frozen=True)
class Proposal:
    """`source` now has its layouts, its decimal mark, its marks and its unit."""

    source: Source
    notes: tuple[Note, ...] = ()
    alternatives: tuple[Answer, ...] = ()  # other readings, should the evidence go against this
    titles: tuple[str, ...] = ()
    direction_from: str = ""
    as_chosen: tuple[Answer, ...] = ()  # the answer that asks for this reading all the same


def propose(loaded: Loaded, source: Source, known: KnownPlaces) -> Proposal:
    """Find whatever the user left out: the layouts, the marks and the decimal mark."""
    grids = _chosen_sheets(loaded.grids, source)
    proposal = _as_given(grids, source) if source.layout else _found(grids, source, known)
    source, notes = with_levels_settled(proposal.source), list(proposal.notes)
    counts, others = (_cells(grids, source, role) for role in (COUNT, ATTRIBUTE))
    others += _cells(grids, source, MARGIN)
    marks, about_marks = find_marks(counts, source)
    notes += about_marks
    if not source.decimal:
        decimal, about_decimal = find_decimal(counts, others, source, loaded.separator)
        source = replace(source, decimal=decimal)
        notes += about_decimal
    source = replace(source, marks={**marks, **source.marks})
    return replace(proposal, source=source, notes=tuple(notes))


def _chosen_sheets(grids: Sequence[Grid], source: Source) -> Sequence[Grid]:
    """The sheets that `sheet` names. Case and accents count only to tell two of them apart."""
    if not source.sheet or [grid.name for grid in grids] == [""]:
        return grids
    wanted = {fold(name) or name for name in source.sheet}
    chosen = [grid for grid in grids if (fold(grid.name) or grid.name) in wanted]
    exact = [grid for grid in chosen if grid.name in source.sheet]
    if len(chosen) < len(wanted):
        raise InputError(
            said(
                "no_such_sheet",
                file=source.name,
                missing=listed(map(repr, source.sheet)),
                sheets=listed((repr(grid.name) for grid in grids), 20),
            )
        )
    return exact if len(exact) == len(source.sheet) else chosen


def _found(grids: Sequence[Grid], source: Source, known: KnownPlaces) -> Proposal:
    """Propose layouts and a unit from the cells themselves."""
    drafts = choose_tables(grids, source, known)
    layouts = [with_margins(draft) for draft in drafts]
    notes = [note for draft in drafts for note in draft.notes]
    scale = source.scale or find_scale(drafts)
    alternatives = list(drafts[0].alternatives) if len(drafts) == 1 else []
    if source.scale is None and scale != 1:
        notes.append(source.note("scaled", scale=scale))
    source = replace(source, marks={**drafts[0].codebook.marks, **source.marks})
    used = {draft.grid.name for draft in drafts}
    if unused := [grid.name for grid in grids if grid.name not in used]:
        notes.append(source.note("sheets_not_used", sheets=unused))
    titles = dict.fromkeys(text for draft in drafts for text in (*draft.titles, *draft.spans))
    counts = written_runs(layouts[0].columns_that(COUNT), column_letters)
    return Proposal(
        replace(source, layout=_merged(layouts), scale=scale),
        tuple(notes),
        tuple(alternatives),
        tuple(titles),
        drafts[0].direction_from,
        as_chosen=(Answer("columns.value", counts),),
    )


def _merged(layouts: list[Layout]) -> tuple[Layout, ...]:
    """One layout for the sheets that are laid out alike."""
    alike: dict[str, Layout] = {}
    for layout in layouts:
        key = repr(replace(layout, sheets=()).stored())
        sheets = (*alike[key].sheets, *layout.sheets) if key in alike else layout.sheets
        alike[key] = replace(layout, sheets=sheets)
    return tuple(alike.values())


def _as_given(grids: Sequence[Grid], source: Source) -> Proposal:
    """The user's own layouts. `sheet` and `rows`, which flags may give, still have their say."""
    hints = [key for key in ("cells", "columns", "select", "add") if getattr(source, key)]
    if hints:
        raise InputError(
            said("beside_layout", file=source.name, settings=listed(hints), study="study.toml")
        )
    layouts, notes = list(source.layout), []
    for layout in layouts:
        _check_roles(layout, source)
    if source.sheet and grids[0].name:
        names = [grid.name for grid in grids]
        layouts = [
            replace(x, sheets=tuple(n for n in x.sheets or names if n in names)) for x in layouts
        ]
        layouts = [layout for layout in layouts if layout.sheets]
    if not layouts:
        raise InputError(
            said(
                "no_layout_for_sheet",
                file=source.name,
                sheets=listed(map(repr, source.sheet)),
                study="study.toml",
            )
        )
    if source.rows and any(x.axis_across and x.first_side != source.rows for x in layouts):
        layouts = [
            x.turned() if x.axis_across and x.first_side != source.rows else x for x in layouts
        ]
        notes.append(source.note("direction_overridden", words="layout", warning=True))
    first = grids_of(layouts[0], grids, source)[0]
    above = range(
        max(layouts[0].cells.rows.start - 10, 0), min(layouts[0].cells.rows.start, first.height)
    )
    titles = [" ".join(dict.fromkeys(filter(None, first.row(row)))) for row in above]
    titles = [*first.titles, *filter(None, titles)]
    return Proposal(
        replace(source, layout=tuple(layouts)), tuple(notes), (), tuple(titles), "the layout"
    )


def _check_roles(layout: Layout, source: Source) -> None:
    """Raise an error if a user's layout lacks a role that the input needs, or has a wrong one."""
    wanted = set(OTHER_SIDE) if source.is_of_pairs else {REGION}
    if source.is_of_pairs and set(layout.axes) != wanted:
        fault = said("layout_needs_pairs", first="origin", second="destination", single="region")
    elif set(layout.axes) - wanted:
        fault = said("layout_needs_region", single="region")
    elif source.role in _WITH_COUNTS and not layout.columns_that(COUNT):
        fault = said("layout_needs_count", role="count")
    elif layout.has_totals != source.is_of_totals:
        fault = said("totals_not_flows")
    elif layout.has_margins and (source.role != "flows" or source.is_of_totals):
        fault = said("layout_margins_not_flows")
    elif layout.axes != source.layout[0].axes:
        fault = said("layout_axes_differ")
    else:
        return
    raise InputError(said("bad_layout", file=source.name, cells=layout.cells, fault=fault))


def _cells(grids: Sequence[Grid], source: Source, role: str) -> list[object]:
    """The distinct cells of text in the columns of a role."""
    cells: dict[object, None] = {}
    for layout in source.layout:
        for grid in grids_of(layout, grids, source):
            rows = layout.body(grid.height, len(grid.names), with_headings=False)[:_SAMPLE_ROWS]
            for column in layout.columns_that(role):
                found = grid.distinct_cells(column, rows) if column < grid.width else []
                cells |= dict.fromkeys(cell for cell in found if isinstance(cell, str))
    return list(cells)
