"""Find what a table's counts are in, from its headers, a column of units, or the text round it."""

import re
from collections.abc import Sequence

import numpy as np

from geodemog import vocabulary as vocab
from geodemog._feedback.errors import InputError
from geodemog._feedback.said import listed, said
from geodemog.reading.layout import COUNT
from geodemog.reading.propose.draft import Draft
from geodemog.reading.propose.shares import refuse_rates, refuse_shares
from geodemog.reading.questions import Answer, doubt
from geodemog.reading.scales import scale_of
from geodemog.vocabulary.senses import Sense

_MOST_PEOPLE = 2e9  # in any one figure
_PER, _UNIT, _POWER_OF_TEN = Sense("per"), Sense("unit"), Sense("power_of_ten")
_OF_LAND = re.compile(r"(?i)\w+ +(?:of +|de +)?(?:km|sq|square|hectares|ha\b|كم|کیلومتر)")


def find_scale(drafts: Sequence[Draft]) -> float:
    """The number of people that a figure of 1 stands for. All the tables must agree on it."""
    source = drafts[0].source
    if source.role in ("distances", "age_rates") or not drafts[0].lines_that(COUNT):
        return 1.0
    scales = {draft: _scale_of_table(draft) for draft in drafts}
    largest, smallest = max(drafts, key=scales.__getitem__), min(drafts, key=scales.__getitem__)
    if scales[largest] == scales[smallest]:
        return scales[largest]
    first, other = largest.where, smallest.where
    if largest.grid is smallest.grid:
        first, other = (listed([x.where, str(x.block.cells)]) for x in (largest, smallest))
    raise doubt(
        source,
        said(
            "units_differ",
            first=first,
            first_unit=scales[largest],
            other=other,
            other_unit=scales[smallest],
        ),
        [Answer("scale", int(scale)) for scale in sorted(set(scales.values()), reverse=True)],
    )


def _of_counts(text: str) -> float:
    """The unit in a text, but for those of other things, as in "per thousand" or "thousand km2"."""
    if re.search(r"(?i)\(miles\)", text) and not vocab.DISTANCE.found_in(text):
        return 1e3  # in Spanish
    clauses = re.split(r"(?<=[()\[\];])", _OF_LAND.sub(" ", text))
    kept = [_before_per(clause) for clause in clauses]
    return scale_of("".join(kept))


def _before_per(clause: str) -> str:
    """A clause without the word or number that follows each "per"."""
    if not _PER.found_in(clause):
        return clause
    first, *others = _PER.split(clause)
    return " ".join([first, *(re.sub(r"^(?:\d[\d ]*|\w+)", "", other) for other in others)])


def _in_unit_columns(draft: Draft) -> set[float]:
    """The units in a column of units or of powers of ten, if any is not persons."""
    for line in (*draft.label_lines, *draft.number_lines):
        if line.title in _POWER_OF_TEN:
            scales = {
                10.0 ** int(x) if x in tuple("0123456789") else scale_of(x)
                for x in line.labels.texts
            }
        elif _UNIT.found_in(line.title) and not line.is_numeric:
            scales = set(map(scale_of, line.labels.texts))
        else:
            continue
        if scales - {1}:
            return scales
    return set()


def _scale_of_table(draft: Draft) -> float:
    """A table's unit: from a column of units or its headers, else from the text round it."""
    lines = draft.lines_that(COUNT)
    heads = {line.full_title for line in lines}
    if any(role.axis for role in draft.row_roles.values()):  # a region's name or code is no unit
        shared = (cell for cell in lines[0].header if all(cell in line.header for line in lines))
        heads = {" ".join(shared)}
        if draft.source.role == "flows":
            refuse_shares(draft)
    chosen = [label for labels in draft.keep.values() for label in labels]
    scales = _in_unit_columns(draft) or set(map(_of_counts, heads))
    if len(scales) > 1:
        raise InputError(said("units_mixed", place=draft.where))
    scale = max(scales.pop(), *map(_of_counts, chosen), 1.0)
    if scale == 1:
        scale = _in_surrounding_text(draft)
    if scale == 1:
        refuse_rates(draft, heads)
    elif draft.grid.is_shown_divided and not (_figures(draft) % 1).any():
        raise doubt(
            draft.source,
            said("unit_only_shown", place=draft.where, stored=_figures(draft)[0]),
            [Answer("scale", 1), Answer("scale", int(scale))],
            is_open_to_evidence=True,
        )
    return scale


def _figures(draft: Draft) -> np.ndarray:
    figures = np.concatenate([line.figures for line in draft.lines_that(COUNT)])
    return np.asarray(figures[np.isfinite(figures)])


def _in_surrounding_text(draft: Draft) -> float:
    """A title or footnote may be about another column, so the figures must bear it out."""
    stub = [line.full_title for line in draft.label_lines if not line.is_numeric]
    for text in (*draft.titles, *stub, *draft.block.footnotes):
        if (scale := _of_counts(text)) == 1:
            continue
        known = _figures(draft)
        if not len(known) or known.max() * scale > _MOST_PEOPLE:
            continue
        # In Arabic, one word is both "in thousands" and "per thousand".
        is_shared = vocab.AREA.found_in(text) or ("بال" in text and vocab.DERIVED.found_in(text))
        if (is_shared or text in draft.block.footnotes) and not (known % 1).any():
            raise doubt(
                draft.source,
                said("is_that_the_unit", place=draft.where, text=text),
                [Answer("scale", int(scale)), Answer("scale", 1)],
                is_open_to_evidence=True,
            )
        return scale
    return 1.0
