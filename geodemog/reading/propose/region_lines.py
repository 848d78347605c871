"""Tell which lines hold regions, and make axes of them."""

import numpy as np

from geodemog import vocabulary as vocab
from geodemog._labels.periods import find_periods
from geodemog.reading.layout import AGE, AXES, DIMENSIONS, Role
from geodemog.reading.meanings import split_joined, without_affixes
from geodemog.reading.places import pair_counts
from geodemog.reading.propose.across import Across, label_key
from geodemog.reading.propose.affixes import helpful_affixes, side_affixes
from geodemog.reading.propose.draft import Draft, Line
from geodemog.reading.propose.place_columns import columns_of_places

_SAMPLE = 600  # labels


def take_side_words(draft: Draft) -> None:
    """Labels may carry their own direction: "To Cairo", "Ontario, province of origin"."""
    found = {
        line: side_affixes(line.body_labels.written)
        for line in draft.columns
        if not line.is_numeric
    }
    for line, affixes in found.items():
        # The same words on both sides are part of the names.
        if affixes and list(found.values()).count(affixes) == 1:
            line.side_words = affixes[0]
            _remove(line, affixes)


def _remove(line: Line, affixes: tuple[str, ...]) -> None:
    line.draft.remove += affixes
    labels = line.body_labels
    line.relabel(labels.renamed({text: without_affixes(text, affixes) for text in labels.texts}))


def named_share(line: Line) -> float:
    """The share of the rows whose label is surely a region."""
    labels = line.labels
    if not line.draft.known.count or line.is_numeric or not len(labels):
        return 0
    counts = labels.counts()[:_SAMPLE]
    is_named = np.array([line.draft.known.names(text) for text in labels.texts[:_SAMPLE]])
    return float(counts[is_named].sum() / counts.sum())


def regions_in(line: Line, *, or_numbered: bool = False) -> set[str]:
    """The codes of the known regions in a line. Bare numbers count only if `or_numbered`."""
    known = line.draft.known
    texts = line.labels.written[: 10 * _SAMPLE] if known.count else []
    return {
        code for t in texts if (or_numbered or not t.isdecimal()) and (code := known.code_of(t))
    }


def best_line(lines: list[Line]) -> Line:
    """The line that names regions best: known names first, then names before bare numbers."""
    most_labels = max([len(x.labels.written) for x in lines if x.title or not x.is_numeric] + [1])
    most_regions = max(len(regions_in(line)) for line in lines)

    def merit(line: Line) -> tuple[float, ...]:
        labels, regions = line.labels.written[:_SAMPLE], len(regions_in(line))
        is_serial = line.is_numeric and (not line.title or line.title in vocab.SERIAL)
        has_names = sum(not any(map(str.isdecimal, label)) for label in labels) > len(labels) / 2
        # One name all the way down may be the country's, and a region's too, as in Mexico.
        is_mostly_named = named_share(line) > 0.5 and (regions > 1 or most_regions <= 3)
        return (
            not is_serial,
            is_mostly_named,
            regions if regions > 2 else 0,
            has_names and regions > 2,
            # Beside where people live, where they were born only divides them further.
            line.draft.source.is_of_pairs or not vocab.BIRTHPLACE.found_in(line.title),
            len(regions_in(line, or_numbered=True)) > max(1, len(labels) / 3),
            round(len(line.labels.written) / most_labels, 1) > 0.85,
            line.title.casefold() in AXES,
            has_names,
            (vocab.REGION | vocab.NAME).found_in(line.title),
        )

    return max(lines, key=merit)


def candidate_lines(draft: Draft) -> list[Line]:
    """The free lines, with the names in them bared of whatever stands round each."""
    lines = [line for line in draft.free_lines if line.labels.written]
    lines = [line for line in lines if not _is_code_of_a_dimension(line)] or lines
    for line in lines:
        if not draft.known.count or line.is_numeric:
            continue
        if affixes := helpful_affixes(line.labels.written, draft.known.names):
            _remove(line, affixes)
    could_be_places = [
        line
        for line in lines
        if named_share(line) or vocab.REGION.found_in(line.title) or not holds_classes(line)
    ]
    return could_be_places if could_be_places or draft.lines_that(AGE) else lines


def _is_code_of_a_dimension(line: Line) -> bool:
    """Whether a line says again, label for label, what a line of ages, sexes or periods says."""
    size = len(line.labels.texts)
    return (
        size > 2
        and not named_share(line)
        and any(
            len(other.labels.texts) == size == len(pair_counts(line.labels, other.labels))
            for dimension in DIMENSIONS
            for other in line.draft.lines_that(dimension)
            if len(other.labels) == len(line.labels) > size
        )
    )


def holds_classes(line: Line) -> bool:
    """Whether a line's words show it to hold kinds of people or of figures, and no places."""
    labels = [label for label in line.labels.written[:20] if label not in vocab.TOTAL]
    is_headed_so = (vocab.CATEGORY | vocab.MEASURE).is_all_of(line.title)
    return is_headed_so or all(label in vocab.URBAN_OR_RURAL | vocab.POPULATION for label in labels)


def take_leading_codes(draft: Draft, needed: int) -> None:
    """Take the first columns of numbers for codes, until `needed` lines are free.

    Their headers are unknown words, but labels stand before counts.
    """
    while len(draft.free_lines) < needed and len(draft.number_lines) > 1:
        title = draft.number_lines[0].title
        if find_periods(title)[0] or vocab.sex_of(title):
            return
        draft.label_lines.append(draft.number_lines.pop(0))


def make_axis(line: Line, axis: str) -> None:
    """Make a line an axis. Its labels may have a sex, an age or a period joined to them."""
    line.role = Role.of(axis)
    known, labels = line.draft.known, line.labels.written[:_SAMPLE]
    if named_share(line) > 0.3 or not known.count:
        return
    free = tuple(d for d in DIMENSIONS if not line.draft.lines_that(d))
    split = [split_joined(label, free) for label in labels]
    if sum(known.names(name) for name, _ in split) > len(labels) / 2:
        line.role = Role.of(axis, *(d for d in free if any(m.get(d) for _, m in split)))


def take_across(draft: Draft, across: Across, axis: str, in_rows: dict[str, str]) -> list[Line]:
    """Make an axis of the regions in a header. Returns the columns of places.

    `in_rows` gives the label that each goes by down the side, so that both sides spell it alike.
    """
    header_rows = draft.block.header_rows
    for level in across.levels:
        draft.row_roles[header_rows[level]] = Role.of(*across.dimensions, axis)
    draft.remove += across.remove
    columns = columns_of_places(draft, across)
    for line in columns:
        name = across.names[line]
        label = in_rows.get(label_key(name), name)
        if label != name and len(across.levels) == 1:
            draft.read_as[axis][across.texts[line]] = label
    draft.labels_by_part[axis] = {
        in_rows.get(label_key(n), n) for n in map(across.names.get, columns) if n
    }
    if across.side_words:
        draft.spans.append(across.side_words)
    return columns
