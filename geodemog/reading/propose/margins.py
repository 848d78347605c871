"""Find the margins of error or standard errors of a table of flows, and their confidence level."""

import re
from collections.abc import Iterator
from dataclasses import replace

from geodemog import vocabulary as vocab
from geodemog._feedback.errors import InputError
from geodemog._feedback.said import said
from geodemog.reading.grid import Grid
from geodemog.reading.layout import ATTRIBUTE, COUNT, MARGIN, STANDARD_ERROR, Layout, Role
from geodemog.reading.margins import levels_of
from geodemog.reading.propose.draft import Draft, Line
from geodemog.reading.source import Source
from geodemog.vocabulary.senses import Sense
from geodemog.vocabulary.text import plain

_OF_ERROR = vocab.MARGIN_OF_ERROR | vocab.STANDARD_ERROR
_SAYS_NOTHING_MORE = _OF_ERROR | vocab.COUNT | Sense("confidence")
_LEVELS = "80|90|95|99"
_LEVEL_IN_A_HEADER = re.compile(rf"(?<![\d-])({_LEVELS})(?![\d+-])(?: ?[%٪]| per ?cent)?")
_LEVEL_IN_A_NOTE = re.compile(rf"(?<![\d.,])({_LEVELS})[ -]?(?:[%٪]|per ?cent|pour|por|درصد)")
_PLUS_OR_MINUS = ("±", "+/-")
_ROWS_OF_NOTES = 30  # at each end of a sheet


def with_margins(draft: Draft) -> Layout:
    """The draft's layout, with its margins if it has any."""
    layout = draft.layout()
    if draft.source.role != "flows" or draft.source.is_of_totals:
        return layout
    if given := draft.given(MARGIN, every=True):
        return _with_given(draft, layout, given)
    free = [line for line in draft.columns if _is_free(line, layout)]
    lines = [x for x in free if _names_an_error(x.full_title) and draft.has_figures([x]).any()]
    lines = [x for x in lines if not _is_standard_error(x.full_title)] or lines
    if not lines:
        return _with_rows(draft, layout)
    counts = layout.columns_that(COUNT)
    pairs = _by_count(draft, layout, lines)
    found = _with_columns(draft, layout, list(pairs.values()))
    # A layout pairs margins with counts by their order, which must be how the headers pair them.
    is_in_order = found.margin_columns() == {count: line.column for count, line in pairs.items()}
    if len(pairs) > len(counts) / 2 and is_in_order:
        return found
    _note_unused(draft, [line.full_title for line in lines])
    return layout


def with_levels_settled(source: Source) -> Source:
    """The user's `confidence` holds for every layout. Margins must be comparable to be added."""
    if source.confidence is not None:
        if not levels_of(source.layout):
            raise InputError(
                said("no_margins", file=source.name, setting="confidence", key="columns.margin")
            )
        layouts = (replace(x, confidence=source.confidence) for x in source.layout)
        return replace(source, layout=tuple(layouts))
    levels = levels_of(source.layout)
    if None not in levels or len(levels) == 1:
        return source
    stated = levels - {None}
    if len(stated) > 1 or STANDARD_ERROR in stated:
        raise InputError(
            said(
                "confidence_differs",
                file=source.name,
                setting="confidence",
                flag="--sheet",
                study="study.toml",
            )
        )
    level = stated.pop()  # a footnote on one sheet speaks for the workbook
    return replace(source, layout=tuple(replace(x, confidence=level) for x in source.layout))


def _is_free(line: Line, layout: Layout) -> bool:
    role = layout.columns.get(line.column or 0)
    return role is None or ATTRIBUTE in role


def _note_unused(draft: Draft, titles: list[str]) -> None:
    draft.note("margins_not_used", columns=titles, setting="columns.margin", warning=True)


def _without_level(title: str) -> str:
    return _LEVEL_IN_A_HEADER.sub(" ", plain(title))


def _names_an_error(title: str) -> bool:
    """Whether a header names an error in people. A relative one, or a rate's, will not do."""
    text = _without_level(title)
    is_named = _OF_ERROR.found_in(text) or any(sign in text for sign in _PLUS_OR_MINUS)
    is_relative = (vocab.DERIVED | Sense("relative")).found_in(text) or "%" in text
    return is_named and not is_relative


def _is_standard_error(title: str) -> bool:
    return vocab.STANDARD_ERROR.found_in(title) and not vocab.MARGIN_OF_ERROR.found_in(title)


def _words(title: str) -> set[str]:
    return set(_SAYS_NOTHING_MORE.removed_from(title).split())


def _by_count(draft: Draft, layout: Layout, margins: list[Line]) -> dict[int, Line]:
    """Each count's margin, by column: the one after it, unless a header names another count."""
    counts = set(layout.columns_that(COUNT))
    by_words = {frozenset(_words(x.full_title)): x for x in draft.columns if x.column in counts}
    pairs: dict[int, Line] = {}
    before, wanted = None, set(margins)
    for line in draft.columns:
        role = layout.columns.get(line.column or 0)
        if line in wanted:
            words = _words(line.full_title) - set(_LEVELS.split("|"))
            is_next = before is not None and words <= _words(before.full_title)
            owner = before if is_next else by_words.get(frozenset(words))
            if owner is None and not words and len(counts) == 1:
                owner = next(iter(by_words.values()))
            if owner and owner.column in counts:
                pairs.setdefault(owner.column or 0, line)
        elif line.column in counts or (
            line.is_numeric
            and not (role and role.gives_labels)
            and not vocab.ERROR_MARGIN.found_in(line.full_title)
        ):
            before = line
    return pairs


def _with_columns(draft: Draft, layout: Layout, lines: list[Line]) -> Layout:
    columns = {line.column or 0: Role.of(MARGIN) for line in lines}
    level = _level([line.full_title for line in lines], draft.grid)
    return replace(layout, columns={**layout.columns, **columns}, confidence=level)


def _with_given(draft: Draft, layout: Layout, given: list[Line]) -> Layout:
    """The layout with the user's `columns.margin`, or an error if they cannot be margins."""
    found = _with_columns(draft, layout, given)
    is_taken = not all(_is_free(line, layout) for line in given)
    if is_taken or len(found.margin_columns()) < len(given):
        raise InputError(
            said(
                "wrong_margin_columns",
                place=draft.where,
                key="columns.margin",
                command="`geodemog check`",
            )
        )
    return found


def _with_rows(draft: Draft, layout: Layout) -> Layout:
    """A column that chooses the rows of estimates may have a label for the rows of margins."""
    for column, kept in layout.keep.items():
        labels = draft.grid.labels(column, draft.block.body).written
        found = [label for label in labels if label not in kept and _names_an_error(label)]
        found = [label for label in found if not _is_standard_error(label)] or found
        # Beside several measures, it could be the margin of any.
        others = [x for x in labels if x not in kept and not vocab.ERROR_MARGIN.found_in(x)]
        if len(found) == len(kept) == 1 and set(others) <= set(found):
            level = _level(found, draft.grid)
            return replace(layout, margin_rows={column: (found[0],)}, confidence=level)
        if found:
            _note_unused(draft, found)
    return layout


def _level(titles: list[str], grid: Grid) -> float | str | None:
    """The margins' confidence level, from their headers or else the titles and footnotes."""
    if all(map(_is_standard_error, titles)):
        return STANDARD_ERROR
    per_title = [set(_LEVEL_IN_A_HEADER.findall(plain(title))) for title in titles]
    levels = set.intersection(*per_title) or {
        level
        for text in _notes(grid)
        for level in _LEVEL_IN_A_NOTE.findall(plain(text))
        if vocab.ERROR_MARGIN.found_in(text)
    }
    return int(levels.pop()) if len(levels) == 1 else None


def _notes(grid: Grid) -> Iterator[str]:
    yield from grid.titles
    rows = range(grid.height)
    for row in {*rows[:_ROWS_OF_NOTES], *rows[-_ROWS_OF_NOTES:]}:
        yield from grid.row(row, range(min(grid.width, 5)))
