"""Find the two axes of flows or distances: a matrix, or a list of pairs."""

from dataclasses import replace
from itertools import combinations

from geodemog import vocabulary as vocab
from geodemog._feedback.errors import listed
from geodemog._feedback.said import said
from geodemog.reading.layout import DESTINATION, ORIGIN, OTHER_SIDE, PERIOD, REGION
from geodemog.reading.places import pair_counts
from geodemog.reading.propose import direction
from geodemog.reading.propose.across import Across, label_key, names_in_rows
from geodemog.reading.propose.draft import Draft, Line
from geodemog.reading.propose.region_lines import (
    best_line,
    candidate_lines,
    make_axis,
    named_share,
    regions_in,
    take_across,
    take_leading_codes,
)
from geodemog.reading.questions import NoTableError
from geodemog.reading.unpivot import TOTAL_LABEL

_SAMPLE = 12_000  # labels


def find_pair(
    draft: Draft, across: Across | None, earlier_side: str | None, is_in_caption: bool
) -> list[Line] | None:
    """Find the two axes of flows or distances. Returns the columns of places, if it is a matrix."""
    if across and draft.free_lines:
        return _take_matrix(draft, across, earlier_side)
    sided = [line for line in draft.free_lines if direction.side_of(_words_of(line))]
    if not (len(draft.free_lines) == 1 and sided):
        take_leading_codes(draft, 2)
    lines = [line for line in candidate_lines(draft) if line.title or not line.is_numeric]
    if len(lines) < 2 and len(draft.free_lines) > 1:
        lines = draft.free_lines
    if len(lines) == 1 and (sided or (named_share(lines[0]) and is_in_caption)):
        # Its sheet's name or its title may give the other side.
        make_axis(lines[0], direction.lone_side(draft, _words_of(lines[0])))
        return None
    if len(lines) < 2:
        raise NoTableError(neither_pairs_nor_matrix(draft))
    _take_list(draft, lines)
    return None


def take_pair_across(draft: Draft, ways: list[Across]) -> tuple[Across, list[Line]] | None:
    """Take two rows of a header as the two sides, where no regions run down the side.

    Returns the two rows as one, and the columns of pairs; or None for any other table.
    """
    rows = sorted((way for way in ways if len(way.levels) == 1), key=lambda way: way.levels)[:2]
    if len(rows) < 2 or any(named_share(line) > 0.3 for line in draft.free_lines):
        return None
    upper, lower = rows
    if not _are_two_sides(draft, upper, lower):
        return None  # one row has the codes of the other
    side = direction.side_of_upper_row(draft, upper.levels[0], lower.levels[0])
    columns = set(take_across(draft, upper, side, {}))
    both = [line for line in take_across(draft, lower, OTHER_SIDE[side], {}) if line in columns]
    texts = {line: f"{upper.texts[line]} {text}" for line, text in lower.texts.items()}
    return replace(lower, levels=(*upper.levels, *lower.levels), texts=texts), both


def _are_two_sides(draft: Draft, upper: Across, lower: Across) -> bool:
    """Whether two rows of regions make pairs: by their captions, or by naming different places."""
    captions = direction.captions_of_rows(draft.stub, *upper.levels, *lower.levels)
    if direction.name_both_sides(captions):
        return True
    pairs = {(upper.names[line], lower.names[line]) for line in lower.regions}
    if len(pairs) > 1.5 * len({name for _, name in pairs}):
        return True
    known = draft.known
    named = [pair for pair in pairs if all(map(known.names, pair))]
    return sum(known.code_of(a) != known.code_of(b) for a, b in named) > len(pairs) / 2


def neither_pairs_nor_matrix(draft: Draft) -> str:
    titles = listed(map(repr, filter(None, draft.titles_as_written.values())))
    count = "flow" if draft.source.role == "flows" else "distance"
    return said(
        "neither_pairs_nor_matrix",
        place=draft.where,
        titles=titles,
        last=count,
        axes="origin, destination",
    )


def _words_of(line: Line) -> str:
    """A line's header, with the words of its labels if only those give a side."""
    if direction.side_of(line.full_title):
        return line.full_title
    return f"{line.full_title} {line.side_words}".strip()


def _take_matrix(draft: Draft, across: Across, earlier_side: str | None) -> list[Line]:
    """Make axes of the side and the top of a matrix. Returns the columns of places."""
    lines = candidate_lines(draft) or draft.free_lines
    heads = {label_key(across.names[line]) for line in across.regions}
    alike = [line for line in lines if len(heads & set(names_in_rows(line, lines))) > 1]
    given = draft.given(REGION) or draft.given(ORIGIN) or draft.given(DESTINATION)
    main = given[0] if given else best_line(lines if draft.known.count else alike or lines)
    side = direction.side_of_matrix_rows(
        draft, main, across.regions, across.side_words, earlier_side
    )
    make_axis(main, side)
    in_rows = names_in_rows(main, [line for line in lines if line is not main])
    # Rows such as "Net migration" may follow the regions.
    is_derived = main.labels.where(
        lambda label: (
            vocab.DERIVED.found_in(label)
            and not draft.known.names(label)
            and label_key(label) not in heads
        )
    )
    draft.ignore(is_derived)
    return take_across(draft, across, OTHER_SIDE[side], in_rows)


def _take_list(draft: Draft, lines: list[Line]) -> None:
    """Make axes of the two lines of a list of pairs: by their headers, else by their labels."""
    origins, destinations = (
        draft.given(side) or [line for line in lines if direction.side_of(_words_of(line)) == side]
        for side in OTHER_SIDE
    )
    if origins and destinations:
        pair = _pair_among(origins, destinations)
        draft.direction_from = " / ".join(map(_words_of, sorted(pair, key=draft.label_lines.index)))
    else:
        first, second = sorted(_likeliest_pair(lines), key=draft.label_lines.index)
        pair = (first, second) if _side_of_first(first, second) == ORIGIN else (second, first)
    for line, side in zip(pair, OTHER_SIDE, strict=True):
        make_axis(line, side)
    for outer, inner in (pair, pair[::-1]):
        _name_subtotals(outer, inner)
    if years := direction.years_between([line.full_title for line in pair]):
        draft.fixed[PERIOD] = years


def _side_of_first(first: Line, second: Line) -> str:
    """The side of the first of two lines. Raises NoTableError if they seem to be no pair."""
    draft = first.draft
    for side, other in OTHER_SIDE.items():
        if first in draft.given(side) or second in draft.given(other):
            return side
    is_pair = _shared(first, second) or min(named_share(first), named_share(second))
    has_words = any(direction.side_of(_words_of(line)) for line in (first, second))
    if not (is_pair or has_words or draft.source.rows or len(first.labels) < 5):
        raise NoTableError(neither_pairs_nor_matrix(draft))
    return direction.side_of_first_column(draft, _words_of(first), _words_of(second))


def _shared(first: Line, second: Line) -> float:
    """How far two lines draw on the same regions, from 0 to 1."""
    labels = [set(map(label_key, line.labels.written[:_SAMPLE])) for line in (first, second)]
    regions = [regions_in(line) for line in (first, second)]
    return max(len(a & b) / max(len(a), len(b), 1) for a, b in (labels, regions))


def _are_independent(first: Line, second: Line) -> bool:
    """Whether two lines vary apart, as origin and destination do, and code and name do not."""
    pairs = len(pair_counts(first.labels, second.labels))
    return (
        pairs > 1.3 * max(len(first.labels.texts), len(second.labels.texts))
        or len(first.labels) < 4
    )


def _pair_among(origins: list[Line], destinations: list[Line]) -> tuple[Line, Line]:
    """The best line of each side, unless only their codes are comparable."""
    best = best_line(origins), best_line(destinations)
    if best[0].is_numeric == best[1].is_numeric:
        return best
    pairs = [(origin, destination) for origin in origins for destination in destinations]
    return max([best, *pairs], key=lambda pair: _shared(*pair))


def _likeliest_pair(lines: list[Line]) -> tuple[Line, Line]:
    """The two lines that draw on the same names."""

    def merit(pair: tuple[Line, Line]) -> tuple[float, ...]:
        shared = _shared(*pair)
        is_same = (
            pair[0].labels.texts == pair[1].labels.texts
            and (pair[0].labels.codes == pair[1].labels.codes).all()
        )
        is_named = min(map(named_share, pair)) > 0.3
        size = min(len(line.labels.texts) for line in pair)
        return (
            not is_same,
            shared > 0.3 or is_named,
            _are_independent(*pair),
            is_named,
            size > 2,
            not pair[0].is_numeric,
            shared * size,
        )

    return max(combinations(lines, 2), key=merit)


def _name_subtotals(outer: Line, inner: Line) -> None:
    """Read a blank as "Total", where each region's own line heads the list of its streams."""
    draft = outer.draft
    if outer.column in draft.fill_down and outer.column is not None and "" in inner.labels.texts:
        is_written = draft.grid.labels(outer.column, draft.rows).where(bool)
        if inner.role and inner.role.axis and (inner.labels.where(bool) != is_written).all():
            draft.read_as[inner.role.axis][""] = TOTAL_LABEL
