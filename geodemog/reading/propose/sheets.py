"""Draft the tables of every sheet, and keep those that are of the kind wanted."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from geodemog import vocabulary as vocab
from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import said
from geodemog.reading.addresses import Range
from geodemog.reading.cells import Kind
from geodemog.reading.grid import Grid
from geodemog.reading.known_places import KnownPlaces
from geodemog.reading.layout import AGE, AXES, PERIOD, SEX
from geodemog.reading.propose import captions
from geodemog.reading.propose.blocks import block_of_text, find_blocks
from geodemog.reading.propose.draft import Draft
from geodemog.reading.propose.pairs import neither_pairs_nor_matrix
from geodemog.reading.propose.series import (
    bare_caption,
    is_captioned,
    kind_of_table,
    one_series,
    which_sheet,
)
from geodemog.reading.propose.shares import is_in_per_cent
from geodemog.reading.propose.tables import draft_table
from geodemog.reading.questions import Answer, DoubtError, NoTableError
from geodemog.reading.source import Source


@dataclass
class _Sheet:
    """What came of one sheet."""

    grid: Grid
    drafts: list[Draft] = field(default_factory=list)
    failures: list[InputError] = field(default_factory=list)  # of blocks that hold no such table
    doubts: list[InputError] = field(default_factory=list)


def choose_tables(grids: Sequence[Grid], source: Source, known: KnownPlaces) -> list[Draft]:
    """The drafts to read together. Hidden sheets are looked at only if no other will do."""
    visible = [grid for grid in grids if source.sheet or not grid.is_hidden]
    sheets = [_draft_sheet(grid, source, known) for grid in visible]
    if not any(sheet.drafts or sheet.doubts for sheet in sheets):
        sheets += [_draft_sheet(grid, source, known) for grid in grids if grid not in visible]
    drafts = _completed([draft for sheet in sheets for draft in sheet.drafts])
    _raise_doubts(sheets, drafts, source)
    if not drafts:
        raise _no_table(sheets, source)
    return one_series(_likeliest(drafts, source), source)


def _draft_sheet(grid: Grid, source: Source, known: KnownPlaces) -> _Sheet:
    """Draft each block of a sheet. Errors are kept for later, since another sheet may do."""
    sheet = _Sheet(grid)
    try:
        cells = Range.parse(source.cells) if source.cells else None
    except ValueError as error:
        raise InputError(
            said("bad_cells", file=source.name, error=error, setting="cells =")
        ) from None
    try:
        blocks = find_blocks(grid, cells, known, source.place(grid.name))
    except NoTableError as error:
        of_text = block_of_text(grid) if source.role == "attributes" else None
        if of_text is None:
            sheet.failures.append(error)
            return sheet
        blocks = [of_text]
    side = None  # in the rows of the latest matrix
    for block in blocks:
        try:
            draft = draft_table(block, source, known, side)
        except NoTableError as error:
            sheet.failures.append(error)
        except InputError as error:
            sheet.doubts.append(error)
        else:
            sheet.drafts.append(draft)
            if source.is_of_pairs and (layout := draft.layout()).axis_across:
                side = layout.first_side
    return sheet


def _completed(drafts: list[Draft]) -> list[Draft]:
    """Find the regions of the tables that do not list them, and drop those left without any."""
    alike: dict[tuple[object, ...], list[Draft]] = defaultdict(list)
    for draft in drafts:
        alike[captions.lacking_axis(draft), kind_of_table(draft)].append(draft)
    for (axis, _), some in alike.items():
        if not captions.take_ages_from_sheets(some) and axis:
            captions.take_regions_from_captions(some)
    return [draft for draft in drafts if not draft.is_left_out and not _fault_of(draft)]


def _fault_of(draft: Draft) -> NoTableError | None:
    """The error for a table that needs regions and has none, if this is one."""
    axis = captions.lacking_axis(draft)
    if axis and draft.source.is_of_pairs:
        return NoTableError(neither_pairs_nor_matrix(draft))
    by_region = draft.source.role in ("population", "attributes")
    has_dimension = any(
        part in draft.labels_by_part for part in (PERIOD, SEX) if part not in draft.fixed
    )
    if axis and AGE not in draft.labels_by_part and (by_region or not has_dimension):
        return NoTableError(said("no_regions", place=draft.where, title="region"))
    return None


def _raise_doubts(sheets: list[_Sheet], drafts: list[Draft], source: Source) -> None:
    """Raise a sheet's question, unless that sheet is plainly another table than the one read."""
    doubtful = [sheet for sheet in sheets if sheet.doubts]
    if not doubtful:
        return
    names = {bare_caption(draft.grid.name) for draft in drafts}
    is_sure = any(draft.is_count_named and _share_named(draft) > 0.5 for draft in drafts)
    for sheet in doubtful:
        is_one_of_them = bool(source.sheet) or bare_caption(sheet.grid.name) in names
        # On one sheet, a small table in doubt may stand under a large one that is not.
        if is_one_of_them and not (is_sure and sheet.drafts and not _answers_to(sheet.doubts[0])):
            raise sheet.doubts[0]
    if is_sure:
        return
    rivals = [sheet for sheet in sheets if sheet.doubts or set(sheet.drafts) & set(drafts)]
    asked = {_answers_to(sheet.doubts[0]) if sheet.doubts else () for sheet in rivals}
    is_one_question = len(asked) == 1 and all(asked)
    if is_one_question or len({bare_caption(sheet.grid.name) for sheet in rivals}) == 1:
        raise doubtful[0].doubts[0]
    raise which_sheet([[sheet.grid.name] for sheet in rivals], source)


def _answers_to(error: InputError) -> frozenset[Answer]:
    return frozenset(error.question.answers if isinstance(error, DoubtError) else ())


def _no_table(sheets: list[_Sheet], source: Source) -> InputError:
    """The fault of the sheet that came nearest: the one with the most numbers."""
    if not sheets:
        return InputError(said("empty", file=source.name))
    if len(sheets) == 1:
        return _first_fault(sheets[0])
    nearest = max(sheets, key=lambda sheet: int((sheet.grid.kinds == Kind.NUMBER).sum()))
    others = listed(repr(sheet.grid.name) for sheet in sheets if sheet is not nearest)
    return NoTableError(said("nor_other_sheets", fault=_first_fault(nearest), others=others))


def _first_fault(sheet: _Sheet) -> InputError:
    return next(filter(None, map(_fault_of, sheet.drafts)), None) or sheet.failures[0]


def _share_named(draft: Draft) -> float:
    """The share of a table's labels that are regions, or of the regions that it lists."""
    labels = [x for axis in AXES for x in list(draft.labels_by_part.get(axis, ()))[:2000]]
    named = {code for label in labels if (code := draft.known.code_of(label))}
    if not named:
        return 0
    return max(
        sum(map(bool, map(draft.known.code_of, labels))) / len(labels),
        len(named) / draft.known.count,
    )


def _likeliest(drafts: list[Draft], source: Source) -> list[Draft]:
    """Narrow the tables by each sign in turn, as long as some remain."""
    counted = vocab.COUNTED.get(source.role)
    with_regions = {kind_of_table(draft) for draft in drafts if _share_named(draft) > 0.3}
    signs = [
        lambda draft: not is_in_per_cent(draft),
        lambda draft: (
            _share_named(draft) > 0
            or (kind_of_table(draft) in with_regions and is_captioned(draft))
            or _has_a_named_page(draft, drafts)
        ),
        lambda draft: not captions.lacking_axis(draft),
        lambda draft: not _says_other_things(draft),
        lambda draft: (
            bool(source.sheet) or (counted is not None and counted.found_in(draft.grid.name))
        ),
    ]
    for sign in signs:
        drafts = list(filter(sign, drafts)) or drafts
    return drafts


def _has_a_named_page(draft: Draft, drafts: list[Draft]) -> bool:
    """The last page of a table may list only names that we do not know."""
    titles = [line.full_title for line in draft.label_lines]
    return any(
        other.grid is draft.grid
        and [line.full_title for line in other.label_lines] == titles
        and kind_of_table(other) == kind_of_table(draft)
        and _share_named(other) > 0
        for other in drafts
    )


def _says_other_things(draft: Draft) -> bool:
    """Whether the text round a table names another thing counted, and not the one wanted."""
    counted = vocab.COUNTED.get(draft.source.role)
    others = [
        sense
        for sense in vocab.COUNTED.values()
        if sense is not counted and sense is not vocab.POPULATION
    ]
    texts = [draft.grid.name, *draft.titles[-2:], *draft.spans]
    is_own = counted is not None and any(map(counted.found_in, texts))
    says_other = any(s.found_in(t) for s in (*others, vocab.OTHER_THINGS) for t in texts)
    return says_other and not is_own
