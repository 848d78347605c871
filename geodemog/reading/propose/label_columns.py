"""Which columns hold labels and which hold amounts. Years, ages and codes are numbers too."""

import numpy as np
from numpy.typing import NDArray

from geodemog import vocabulary as vocab
from geodemog._labels.periods import parse_period
from geodemog.reading.layout import DIMENSIONS, MARGIN
from geodemog.reading.lines import filled_columns
from geodemog.reading.meanings import meaning_of
from geodemog.reading.propose.direction import side_of
from geodemog.reading.propose.draft import HEADINGS, SHEETS, Draft, Line

_ANY_PEOPLE = vocab.POPULATION | vocab.MIGRANTS | vocab.BIRTHS | vocab.DEATHS
_AMOUNTS = _ANY_PEOPLE | vocab.DISTANCE | vocab.DERIVED | vocab.AREA | vocab.OTHER_THINGS
_DIMENSIONS = vocab.PERIOD | vocab.AGE | vocab.SEX
_SAMPLE = 50_000


def sort_columns(draft: Draft, headed_by_regions: set[Line]) -> None:
    """Fill the draft's `label_lines` and `number_lines`.

    The user's word decides first, then a column's header, and last its content.
    """
    given = _sorted_by_user(draft)
    # Margins of error are neither labels nor counts; `with_margins` takes them up.
    margins = {*draft.given(MARGIN, every=True), *(x for x in draft.columns if x.title == "±")}
    lines = [line for line in draft.columns if line.title or draft.has_figures([line]).any()]
    lines = [line for line in lines if line not in margins]
    lines = [line for line in lines if line in given or not _is_beside_the_table(line)]
    counts = (*headed_by_regions, *_after_first_region(draft, lines, headed_by_regions))
    is_label: dict[Line, bool | None] = {**dict.fromkeys(counts, False), **given}
    is_label |= {line: _by_header(line) for line in lines if line not in is_label}
    for line in lines:
        if is_label[line] is None:
            others = [other for other in lines if other is not line and not is_label[other]]
            is_label[line] = bool(others) and _by_content(line, lines, others)
    draft.label_lines = [line for line in lines if is_label[line] and line.body_labels.written]
    draft.number_lines = [line for line in lines if not is_label[line]]


def _sorted_by_user(draft: Draft) -> dict[Line, bool]:
    """For each column that a setting names, whether it holds labels."""
    source = draft.source
    given = {line: role != "value" for role in source.columns for line in draft.given(role)}
    for name in {*source.select, *source.add} - {HEADINGS, SHEETS}:
        given[draft.named(name)[0]] = True
    return given


def _after_first_region(draft: Draft, lines: list[Line], regions: set[Line]) -> list[Line]:
    """In a matrix, the numbers that follow the first region are counts, whatever their header."""
    first = min((line.column or 0 for line in regions), default=draft.grid.width)
    if all(line.is_numeric for line in lines if (line.column or 0) < first):
        return []  # typed right to left, the labels are among what follows
    return [line for line in lines if line.is_numeric and (line.column or 0) > first]


def _is_beside_the_table(line: Line) -> bool:
    """Whether a column is a separate list: past an empty column, and filled on other rows."""
    draft = line.draft
    before = draft.columns[: draft.columns.index(line)]
    if len(before) < 3 or before[-1].full_title or (line.is_numeric and line.full_title):
        return False
    last_titled = next((at for at in reversed(range(len(before))) if before[at].full_title), None)
    if last_titled is None or not before[last_titled].is_numeric:
        return False
    table, gap = before[: last_titled + 1], before[last_titled + 1]
    if draft.has_figures([gap]).any():
        return False
    return bool((draft.has_figures([line]) != draft.has_figures(table)).mean() > 0.2)


def _by_header(line: Line) -> bool | None:
    """Whether the header shows a column to hold labels, or None if it does not tell."""
    draft, title = line.draft, line.title
    counted = vocab.COUNTED.get(draft.source.role)
    if line.column is not None and line.column < draft.grid.index_width:
        return True
    if not line.is_numeric:
        # Under the very word for the counts, text is a fault in the counts.
        return not (
            counted and title in counted and len(draft.columns) < 10 and not _has_names(line)
        )
    if any(title in sense for sense in vocab.BESIDE.values()):
        return False
    if vocab.CODE.found_in(title) and not (counted and counted.found_in(title)):
        return True  # "Area code" is no area
    is_amount = _AMOUNTS.found_in(title)
    if draft.source.is_of_pairs and side_of(title) and (title in vocab.BIRTHPLACE or not is_amount):
        return line.header == line.written or side_of(title, weak=False) is not None
    has_facets = any(meaning_of(cell, DIMENSIONS).facets for cell in line.header if cell)
    if is_amount or vocab.TOTAL.found_in(title):
        return False
    # "M" and "N" may also head the men, or the count.
    if title in vocab.SERIAL and title.lower() not in ("m", "n"):
        return True
    if (vocab.REGION | vocab.NAME).found_in(title):
        return None if has_facets else True
    if has_facets or vocab.COUNT.found_in(title):
        return False
    if _DIMENSIONS.found_in(title) and len(_DIMENSIONS.removed_from(title).split()) < 2:
        return True
    return True if line is draft.columns[0] and not line.full_title else None


def _has_names(line: Line) -> bool:
    return any(map(line.draft.known.names, line.body_labels.texts[:50]))


def _by_content(line: Line, lines: list[Line], other_amounts: list[Line]) -> bool:
    """Whether a column of numbers holds labels: years, codes, or the rows' own numbers."""
    assert line.column is not None
    labels = line.draft.grid.labels(line.column, line.draft.block.body[:_SAMPLE])
    texts = [text for text in labels.written if text.isdecimal()]
    if line is lines[0] and sum(any(map(str.isalpha, text)) for text in labels.texts) > 2:
        return True  # single years of age among their groups, or years under names
    if not texts or len(texts) < 0.9 * len(labels.written) - 1:
        return False
    counts = np.array([n for text, n in zip(labels.texts, labels.counts(), strict=True) if text])
    values = sorted(int(text) for text in texts if len(text) < 16)
    is_repeated = counts.sum() >= 2 * len(counts) or len(counts) == 1
    steps = set(np.diff(values).tolist())
    if all(map(parse_period, texts)) and (is_repeated or (len(steps) == 1 and len(values) > 2)):
        return True
    at = lines.index(line)
    if not any(lines.index(other) > at for other in other_amounts):
        return False  # labels stand before the counts
    of_text = [lines.index(other) for other in lines if not other.is_numeric]
    is_one_width = len({len(text) for text in texts}) == 1
    is_padded = any(text.startswith("0") and len(text) > 1 for text in texts)
    is_serial = steps == {1} and len(values) > 2 and values[0] <= 1
    # The codes of a long table each come again about equally often, and counts do not.
    is_balanced = counts.min() > 1 and len(counts) > 1 and counts.min() >= 0.8 * counts.max()
    is_before_names = bool(of_text) and at < of_text[0] < lines.index(other_amounts[-1])
    is_code_of_next = (
        at + 1 in of_text and at + 1 < len(lines) - 1 and (is_repeated or is_one_width)
    )
    return is_padded or is_serial or is_balanced or is_before_names or is_code_of_next


def fill_blanks(draft: Draft) -> None:
    """Repeat the labels that are written once for a run of rows."""
    lines = draft.label_lines
    first_count = min((line.column or 0 for line in draft.number_lines), default=draft.grid.width)
    if all((line.column or 0) > first_count for line in lines):  # typed right to left
        lines = lines[::-1]
    else:
        lines = [line for line in lines if (line.column or 0) < first_count]
    has_figures = draft.has_figures(draft.number_lines)
    # The innermost line changes on every row, so its blanks repeat nothing.
    to_fill = [line for line in lines[:-1] if _blanks_mean_ditto(line, has_figures)]
    filled = filled_columns({line.column or 0: line.body_labels for line in to_fill})
    for line in to_fill:
        line.relabel(filled[line.column or 0])
    draft.fill_down |= set(filled)


def _blanks_mean_ditto(line: Line, has_figures: NDArray[np.bool_]) -> bool:
    """Whether many records lack a label, and few of them before the first. An odd one is a gap."""
    if "" not in line.body_labels.texts:
        return False
    is_blank = ~line.body_labels.where(bool)
    lacks_label, records = is_blank & has_figures, has_figures.sum()
    before_first = lacks_label[: int(is_blank.argmin())].sum()
    return bool(lacks_label.sum() >= max(2, records / 3) and before_first <= records / 10)
