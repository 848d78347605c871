"""Draft the layout of one block, one question after another."""

import numpy as np

from geodemog import vocabulary as vocab
from geodemog._feedback.said import said
from geodemog._labels.ages import parse_age
from geodemog.reading.cells import Kind
from geodemog.reading.known_places import KnownPlaces
from geodemog.reading.labels import count_repeats
from geodemog.reading.layout import (
    ADD,
    AGE,
    ATTRIBUTE,
    COUNT,
    DIMENSIONS,
    IGNORE,
    PERIOD,
    SEX,
    Role,
)
from geodemog.reading.meanings import meaning_of, sex_or_age
from geodemog.reading.propose.across import find_across
from geodemog.reading.propose.blocks import Block
from geodemog.reading.propose.by_region import find_region
from geodemog.reading.propose.captions import names_a_region
from geodemog.reading.propose.companions import find_companions
from geodemog.reading.propose.counts import choose_counts
from geodemog.reading.propose.dimensions import (
    doubt_years_of_regions,
    find_dimensions,
    settle_odd_labels,
)
from geodemog.reading.propose.draft import Draft, Line
from geodemog.reading.propose.header_rows import facets_in
from geodemog.reading.propose.headings import find_headings
from geodemog.reading.propose.label_columns import fill_blanks, sort_columns
from geodemog.reading.propose.pairs import find_pair, take_pair_across
from geodemog.reading.propose.parts import settle_parts, take_given_parts
from geodemog.reading.propose.region_lines import take_side_words
from geodemog.reading.propose.totals import take_line_of_measures
from geodemog.reading.questions import NoTableError
from geodemog.reading.source import Source

# Tables with further columns by sex, such as "women" beside births.
_WITH_COMPANIONS = ("births", "deaths", "migrants", "life_table", "age_rates")


def draft_table(
    block: Block, source: Source, known: KnownPlaces, earlier_side: str | None
) -> Draft:
    """Draft a block's layout. The order matters: each step takes from the lines left free.

    `earlier_side` is that of the rows of a matrix further up the sheet.
    """
    draft = Draft(block, source, known)
    if source.is_of_pairs:
        take_side_words(draft)
    ways = find_across(draft)
    across = ways[0] if ways else None
    sort_columns(draft, set(across.regions if across else ()))
    fill_blanks(draft)
    find_headings(draft)
    if not draft.in_use.any():
        raise NoTableError(said("no_numbers_under_header", place=draft.where))
    if source.is_of_totals:
        take_line_of_measures(draft)
    find_dimensions(draft)
    take_given_parts(draft)
    places: list[Line] | None
    if source.is_of_pairs and (both := take_pair_across(draft, ways)):
        across, places = both
    elif source.is_of_pairs:
        places = find_pair(draft, across, earlier_side, names_a_region(block, known))
    else:
        places = find_region(draft, across, names_a_region(block, known))
    if not source.is_of_pairs:
        doubt_years_of_regions(draft)
    choose_counts(draft, across, places)
    _ignore_rules_and_grand_totals(draft)
    settle_odd_labels(draft)
    find_companions(draft)
    if source.role != "attributes":
        settle_parts(draft)
    _take_attributes(draft, is_matrix=places is not None)
    _take_facets_from_titles(draft)
    _ignore_notes(draft)
    _list_labels(draft)
    return draft


def _ignore_rules_and_grand_totals(draft: Draft) -> None:
    """Ignore rows that lack labels: a line of dashes, or the closing "Total" of a list of pairs."""
    lines = [line for line in draft.label_lines if line.role and line.role.axis]
    if not any("" in line.labels.texts for line in lines):
        return
    is_blank = [~line.labels.where(bool) for line in lines]
    has_number = np.zeros(len(is_blank[0]), bool)
    for line in draft.lines_that(COUNT) or draft.number_lines:
        has_number |= draft.grid.kinds_in(line.column or 0, draft.rows) == Kind.NUMBER
    is_total = np.any([line.labels.where(vocab.says_total) for line in lines], axis=0)
    is_rule = np.all(is_blank, axis=0) & ~has_number & bool(draft.number_lines)
    draft.ignore(is_rule | (np.any(is_blank, axis=0) & is_total))


def _take_attributes(draft: Draft, *, is_matrix: bool) -> None:
    """The columns left over describe the regions or the pairs, unless they vary within one."""
    source = draft.source
    lines = [line for line in draft.free_lines if line.title or not line.is_numeric]
    if not is_matrix:
        lines += [line for line in draft.number_lines if line.role is None]
    if source.is_of_pairs or draft.lines_that(AGE):  # further counts by sex describe no region
        lines = [
            x
            for x in lines
            if source.role in _WITH_COMPANIONS
            or not (x.is_numeric and meaning_of(x.title, (SEX,)).facets)
        ]
    keys = [x.labels for x in draft.label_lines if x.role and (x.role.axis or PERIOD in x.role)]
    size = int(draft.in_use.sum())
    is_divided = source.role == "population" or bool(draft.lines_that(ADD))
    repeats = count_repeats(keys, size) if lines and is_divided else 0
    for line in lines:
        # Sparse text under a year or a sex is an office's flags on the figures beside it.
        is_flag = (
            not line.is_numeric
            and any(meaning_of(cell, DIMENSIONS).facets for cell in line.header)
            and line.labels.where(bool).mean() < 0.5
        )
        varies = repeats and count_repeats([*keys, line.labels], size) < repeats
        is_copy = any(
            line.full_title == other.full_title for other in draft.label_lines if other.role
        )
        if not is_flag and not is_copy and (not varies or vocab.AREA.found_in(line.title)):
            line.role = Role.of(ATTRIBUTE)


def _take_facets_from_titles(draft: Draft) -> None:
    """Take the period and sex that the table lacks from its sheet's name, its file's, or titles."""
    given = {part for role in draft.row_roles.values() for part in role.parts}
    given |= {part for line in draft.label_lines if line.role for part in line.role.parts}

    def role_of_name(name: str) -> Role | None:
        facets = {} if draft.known.names(name) else facets_in([name])
        new = tuple(d for d in facets if d not in given and d not in draft.fixed)
        given.update(new)
        draft.labels_by_part |= {dimension: {facets[dimension]} for dimension in new}
        return Role(new) if new else None

    draft.sheet_name = role_of_name(draft.grid.sheet)
    draft.file_name = role_of_name(draft.grid.file_name)
    in_titles = facets_in([*draft.titles, *draft.spans])
    draft.fixed = {d: label for d, label in (in_titles | draft.fixed).items() if d not in given}


def _ignore_notes(draft: Draft) -> None:
    """A row without figures is a record with none if its labels are real, and else a note."""
    lines = [
        x for x in draft.label_lines if x.role and x.role.gives_labels and x.column is not None
    ]
    counts = draft.lines_that(COUNT)
    if not counts or ((has_figures := draft.has_figures(counts)).all() and draft.in_use.all()):
        return
    is_written = draft.has_figures(lines) | has_figures
    is_real = np.ones(len(has_figures), bool)
    for line in lines:
        if line.role and (line.role.axis or line.role.dimensions or line.has_parts_left_out):
            is_real &= line.body_labels.where(lambda text, line=line: _is_real(text, line))  # type: ignore[misc]
    is_note = is_written & ~has_figures & ~is_real
    if not any(line.column in draft.keep for line in lines):  # else `keep` leaves these out
        is_note |= has_figures & ~draft.in_use
    headings = {row for line in draft.label_lines for row in line.heading_rows}
    for row in (np.flatnonzero(is_note) + draft.block.body.start).tolist():
        if row not in headings:
            draft.row_roles.setdefault(row, Role.of(IGNORE))


def _is_real(text: str, line: Line) -> bool:
    """Whether the label of a row with no figures is one that a record could have."""
    draft = line.draft
    is_age = line.role is not None and AGE in line.role and parse_age(text) is not None
    is_code = line.is_numeric and draft.source.is_of_pairs and text.isdecimal()
    return bool(text) and (
        text in line.label_set
        or draft.known.names(text)
        or bool(draft.grid.names)
        or is_age
        or is_code
    )


def _list_labels(draft: Draft) -> None:
    """Note what the table covers, so that tables which overlap are not read together."""
    for line in draft.label_lines:
        for part in line.role.parts if line.role else ():
            labels = set(line.labels.texts)
            if part in (SEX, AGE):
                labels = {sex_or_age(draft.read_as[part].get(text, text), part) for text in labels}
            draft.labels_by_part.setdefault(part, labels)
    draft.labels_by_part |= {part: {label} for part, label in draft.fixed.items()}
