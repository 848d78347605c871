"""Find the one axis of a table by region: down a column, or across the top."""

from geodemog._feedback.said import said
from geodemog.reading.layout import AGE, OTHER_SIDE, PERIOD, REGION, SEX
from geodemog.reading.propose import direction
from geodemog.reading.propose.across import Across
from geodemog.reading.propose.draft import Draft, Line
from geodemog.reading.propose.region_lines import (
    best_line,
    candidate_lines,
    holds_classes,
    make_axis,
    named_share,
    regions_in,
    take_across,
    take_leading_codes,
)
from geodemog.reading.questions import NoTableError


def find_region(draft: Draft, across: Across | None, is_in_caption: bool) -> list[Line] | None:
    """Find the one axis of a table by region. Returns the columns of places, if they are across.

    `is_in_caption` says that the table's title, sheet or file is named after a region.
    """
    source = draft.source
    lines = given = draft.given(REGION)
    if not given:
        if _needs_region(draft) and not across and not is_in_caption:
            take_leading_codes(draft, 1)
        lines = candidate_lines(draft)
    main = best_line(lines) if lines else None
    if main and not named_share(main) and not given:
        main = next((line for line in lines if _has_own_rows_above(line, main)), main)
    regions_down = len(regions_in(main)) if main else 0
    sides = {direction.side_of(line.title, weak=False) for line in lines}
    is_matrix = across and regions_down > 1 and source.role != "attributes"
    if is_matrix or (sides >= set(OTHER_SIDE) and not given):
        raise NoTableError(
            said("regions_on_two_sides", place=draft.where, role=source.role.replace("_", " "))
        )
    if across and regions_down < 2 and not given:
        return take_across(draft, across, REGION, {})
    # Under a region's name, unknown labels are its parts.
    if main and (given or not is_in_caption or named_share(main) >= 0.5):
        make_axis(main, REGION)
    return None


def _has_own_rows_above(outer: Line, inner: Line) -> bool:
    """Whether each label of a line has a row to itself, over the rows of its parts."""
    if outer is inner or "" not in inner.labels.texts or len(outer.labels.written) < 2:
        return False
    own_rows = outer.labels.taken(~inner.labels.where(bool))
    return len(own_rows.texts) >= 0.9 * len(outer.labels.texts) and not holds_classes(outer)


def _needs_region(draft: Draft) -> bool:
    """A table down the ages or the years may be for one place, and so may vital events by sex."""
    if draft.lines_that(AGE) or draft.lines_that(PERIOD):
        return False
    return draft.source.role in ("population", "attributes") or not draft.lines_that(SEX)
