"""Which side of a flow table is the origin, from the file's own words."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from geodemog import vocabulary as vocab
from geodemog._feedback.said import said
from geodemog._labels.periods import find_periods
from geodemog.reading.layout import DESTINATION, DIMENSIONS, ORIGIN, OTHER_SIDE, PERIOD
from geodemog.reading.meanings import meaning_of
from geodemog.reading.propose.draft import Draft, Line
from geodemog.reading.questions import Answer, doubt
from geodemog.vocabulary.senses import Sense

_FROM, _TO = Sense("from"), Sense("to")
_FROM_FIRST, _TO_FIRST = Sense("from_first"), Sense("to_first")
_NO_SIDE, _BY = Sense("no_side"), Sense("by")
_ROWS, _COLUMNS = Sense("rows"), Sense("columns")
_SIDE_LETTERS = {"o": ORIGIN, "d": DESTINATION, "de": ORIGIN, "à": DESTINATION}
_ARROW_ACROSS = re.compile(r"-+>|<-+|=>|[→←►▶⟶➔]")
_ARROW_DOWN = re.compile("[↓▼⬇]")


def side_of(text: str, *, weak: bool = True) -> str | None:
    """The side that a header names, if it names one only. `weak` words are "from" and the like."""
    bare = _NO_SIDE.removed_from(text) if _NO_SIDE.found_in(text) else text
    found = [(vocab.ORIGIN.found_in(bare), vocab.DESTINATION.found_in(bare))]
    if weak:
        found.append((_FROM.found_in(bare), _TO.found_in(bare)))
        found.append((_FROM_FIRST.opens(bare), _TO_FIRST.opens(bare)))
        found.append((False, vocab.RESIDENCE.found_in(bare)))
    for is_origin, is_destination in found:
        if is_origin and is_destination:
            return None
        if is_origin or is_destination:
            # What stands under "Arrival from" is an origin.
            is_turned = bare.split()[-1] in (_TO if is_origin else _FROM)
            return ORIGIN if is_origin != is_turned else DESTINATION
    return _SIDE_LETTERS.get(text.casefold()) if weak else None


def _first_side(first: str, second: str) -> str | None:
    """The side of the first of two headers, unless they say nothing or disagree."""
    sides = [side_of(first, weak=False), side_of(second, weak=False)]
    if not any(sides):
        # "Residence in 2011" is the origin beside "Residence in 2016".
        dates = [find_periods(text)[0] for text in (first, second)]
        if all(len(found) == 1 for found in dates) and dates[0] != dates[1]:
            return ORIGIN if dates[0] < dates[1] else DESTINATION
        sides = [_weak_side(first), _weak_side(second)]
    votes = {side for side in (sides[0], OTHER_SIDE.get(sides[1] or "")) if side}
    return votes.pop() if len(votes) == 1 else None


def _weak_side(text: str) -> str | None:
    """The side that a word such as "from" gives. "Residence" alone may be either one."""
    side = side_of(text)
    if side == DESTINATION and vocab.RESIDENCE.found_in(text) and not _TO.found_in(text):
        return None
    return side


def _script(text: str) -> str:
    """The script of a text's first letter, such as "LATIN" or "ARABIC"."""
    return next((unicodedata.name(char, "").split()[0] for char in text if char.isalpha()), "")


def _captions(first: str, second: str, *, is_divided: bool) -> tuple[list[str], list[str]]:
    """Two texts as captions of the rows and the columns, unless one only translates the other."""
    sides = side_of(first), side_of(second)
    is_dated = all(find_periods(text)[0] for text in (first, second))
    if (all(sides) or is_divided or is_dated) and _first_side(first, second):
        return [first], [second]
    if side_of(first, weak=False) or _script(first) != _script(second) or not sides[1]:
        return [first, second], []
    return [], []  # "X / Birthplace" may be either, if X is a word that we do not know


def _corner(cell: str) -> tuple[list[str], list[str]]:
    """What one cell beside the headers says of the rows, and what of the columns."""
    parts = [part.strip() for part in re.split(r"[\\/|]|(?<=[↓▼⬇→►▶>])", cell) if part.strip()]
    if _ARROW_ACROSS.search(cell) or _ARROW_DOWN.search(
        cell
    ):  # an arrow points at what it describes
        if len(parts) != 2 or not all(map(side_of, parts)) or not _first_side(*parts):
            return ([], [cell]) if _ARROW_ACROSS.search(cell) else ([cell], [])
        is_turned = _ARROW_ACROSS.search(parts[0]) or _ARROW_DOWN.search(parts[1])
        return ([parts[1]], [parts[0]]) if is_turned else ([parts[0]], [parts[1]])
    if len(parts) == 2:
        return _captions(*parts, is_divided="\\" in cell)
    parts = _BY.split(cell)
    if len(parts) == 2 and (vocab.REGION.found_in(parts[0]) or side_of(parts[0])):
        return _captions(*parts, is_divided=True)
    return [cell], []


def _side_in_corner(
    stub: list[str], span: list[str], titles: list[str], under: str = ""
) -> tuple[str, str] | None:
    """The side in the rows of a matrix and the words that show it, from its corner and headers.

    `under` is a cell of the stub that has a line to itself, below the names of the columns.
    """
    down: list[str] = []
    across = [text for text in span if len(text.split()) <= 9]
    beside = [cell for cell in stub if cell != under]
    # A line in lower case under one in capitals is the end of the same caption.
    is_wrapped = under[:1].islower() and not any(cell[:1].islower() for cell in beside)
    if under and len(beside) == 1 and not is_wrapped and not _ARROW_ACROSS.search(beside[0]):
        captions = [_captions(under, beside[0], is_divided=False)]
    else:
        captions = list(map(_corner, stub))
    for of_rows, of_columns in captions:
        down += of_rows
        across += of_columns
    if not down and titles and (titles[-1] in vocab.ORIGIN or titles[-1] in vocab.DESTINATION):
        down.append(titles[-1])
    if side := _first_side(" ".join(down), " ".join(across)):
        told = [text for text in dict.fromkeys(down + across) if side_of(text)]
        return side, " / ".join(told or down + across)
    return None


def _side_in_clauses(texts: list[str], fewest: int = 1) -> tuple[str, str] | None:
    """The side in the rows, and the clauses that show it, such as "origins in rows".

    There must be at least `fewest` such clauses, and they must agree.
    """
    sides: dict[str, str] = {}
    for clause in re.split(r"[,;.)،؛]| and | et | y ", ";".join(texts)):
        side = side_of(clause, weak=False)
        in_rows, in_columns = _ROWS.found_in(clause), _COLUMNS.found_in(clause)
        if side and in_rows != in_columns:
            sides[clause.strip()] = side if in_rows else OTHER_SIDE[side]
    if len(sides) < fewest or len(set(sides.values())) > 1:
        return None
    return next(iter(sides.values())), " / ".join(sides)


def _divided(cell: object) -> str | None:
    """Rewrite a corner typed round a diagonal line as "rows \\ columns"; else None.

    In such a cell, spaces push the columns' caption to the upper right.
    """
    match = re.fullmatch(r" {3,}(\S.*)\n\s*(\S.*)\s*", cell) if isinstance(cell, str) else None
    is_corner = match and side_of(match[1]) and side_of(match[2]) and _first_side(*match.groups())
    return f"{match[2]} \\ {match[1]}" if match and is_corner else None


def side_of_matrix_rows(
    draft: Draft, main: Line, regions: Sequence[Line], side_words: str, earlier: str | None
) -> str:
    """The side in the rows of a matrix. One continued further down keeps its `earlier` side."""
    stub = _texts_in_corner(draft, main)
    over = _texts_over_regions(draft, regions, side_words)
    if main.written and not any(line.written[-1] for line in regions):
        under = main.written[-1]
    elif under := _caption_in_body(draft, main, regions):
        stub.append(under)
    found = (
        _side_in_corner(stub, over, draft.titles, under)
        or _side_in_clauses([*draft.titles, *stub])
        # A footnote may speak of a column for other reasons, so it must name both sides.
        or _side_in_clauses(list(draft.block.footnotes), 2)
    )
    if years := years_between([*stub, *over]):
        draft.fixed[PERIOD] = years
    if not found and earlier:
        return earlier
    return _settled(draft, found, said("matrix_rows_are"))


def _texts_in_corner(draft: Draft, main: Line) -> list[str]:
    """The header cells over a matrix's labels, and the side word of the labels themselves."""
    cells = [
        _divided(draft.grid.cell(row, line.column)) or cell
        for line in draft.label_lines
        if line.column is not None and (line.role is None or line is main)
        for row, cell in zip(draft.block.header_rows, line.written or main.written, strict=False)
        if cell
    ]
    return list(dict.fromkeys(filter(None, [*(cells or main.written), main.side_words])))


def _texts_over_regions(draft: Draft, regions: Sequence[Line], side_words: str) -> list[str]:
    """The captions of a matrix's columns: the rows of its header that have few distinct cells."""
    texts = [side_words]
    for level in range(len(draft.block.header_rows)):
        cells = dict.fromkeys(line.header[level] for line in regions)
        if len(cells) <= max(2, len(regions) / 4):
            texts += cells
    return [text for text in texts if text and not draft.known.names(text)]


def _caption_in_body(draft: Draft, main: Line, regions: Sequence[Line]) -> str:
    """A lone text between the header and the first record, if it may be the rows' caption.

    The corner above it may then be the caption of the columns, and not of the rows.
    """
    if main.column is None:
        return ""
    labels = draft.grid.labels(main.column, draft.block.body)
    labelled = np.flatnonzero(labels.where(bool))
    is_record = draft.in_use[labelled]  # rows without figures are out of use by now
    if len(labelled) < 2 or is_record[0] or not is_record[1]:
        return ""
    text = labels[labelled[0]]
    is_region = draft.known.names(text) or any(text in line.header for line in regions)
    if is_region or len(text.split()) > 5:
        return ""
    if side_of(text):
        return text
    # A zone over its regions has others like it further down.
    is_one_of_several = not is_record[1:].all()
    rest = meaning_of(text, DIMENSIONS).rest
    is_explained = not (vocab.MIGRANTS | vocab.POPULATION).removed_from(rest)
    return "" if is_explained or is_one_of_several else text


def captions_of_rows(stub: Sequence[Line], *levels: int) -> list[str]:
    """What stands to the left of some rows of the header, such as "From" and "To"."""
    return [" ".join(line.written[level] for line in stub if line.written) for level in levels]


def name_both_sides(captions: Sequence[str]) -> bool:
    """Whether one of two captions names the origin, and the other the destination."""
    return set(map(side_of, captions)) == set(OTHER_SIDE)


def side_of_upper_row(draft: Draft, upper: int, lower: int) -> str:
    """Find the side of the upper of two rows of regions in a header, from their captions."""
    captions = captions_of_rows(draft.stub, upper, lower)
    side = _first_side(*captions)
    return _settled(draft, (side, " / ".join(captions)) if side else None, said("upper_row_holds"))


def side_of_first_column(draft: Draft, first: str, second: str) -> str:
    """The side of the first of two columns. Headers outweigh `rows`, meant for matrices."""
    if side := _first_side(first, second):
        draft.direction_from = f"{first} / {second}"
        return side
    return _settled(draft, None, said("column_holds", title=first))


def _settled(draft: Draft, found: tuple[str, str] | None, what: str) -> str:
    """Choose between the user's side and the one `found`, with its words. With neither, ask."""
    source = draft.source
    if found and not source.rows:
        side, draft.direction_from = found
        return side
    if not source.rows and source.role != "distances":  # which are mostly the same both ways
        raise doubt(
            source,
            said("which_direction", place=draft.where, what=what),
            [Answer("rows", side) for side in OTHER_SIDE],
        )
    if found and found[0] != source.rows:
        draft.note("direction_overridden", words=found[1], warning=True)
    draft.direction_from = "the rows setting"
    return source.rows or ORIGIN


def lone_side(draft: Draft, title: str) -> str:
    """The side of the only column of places, where each sheet or table is for the other."""
    side = side_of(title)
    return _settled(draft, (side, title) if side else None, said("column_holds", title=title))


def years_between(texts: Sequence[str]) -> str | None:
    """The period between two headers such as "Residence in 2011" and "Residence in 2016"."""
    places = [text for text in texts if (vocab.RESIDENCE | vocab.REGION).found_in(text)]
    years = sorted({period.label for text in places for period in find_periods(text)[0]})
    return "-".join(years) if len(years) == 2 and all(map(str.isdecimal, years)) else None
