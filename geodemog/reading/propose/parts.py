"""Rows that repeat but for a further label: take their total, add them up, or ask.

Districts, sites, nationalities and reasons are parts of a whole. Different measures are not.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geodemog import vocabulary as vocab
from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import said
from geodemog.reading.labels import Labels, combined, count_repeats, is_among
from geodemog.reading.layout import ADD, CHOOSE, Role
from geodemog.reading.places import pair_counts
from geodemog.reading.propose.draft import SHEETS, Draft, Line
from geodemog.reading.questions import Answer, DoubtError, doubt
from geodemog.reading.sums import is_nearly, parents_in, run_length
from geodemog.reading.unpivot import TOTAL_LABEL
from geodemog.vocabulary.senses import Sense
from geodemog.vocabulary.text import fold

_VARIANT = Sense("variant")
_COUNT_LABEL = Sense("count_label")
_OTHER_MEASURES = (vocab.DERIVED | vocab.OTHER_THINGS | vocab.ERROR_MARGIN) | (
    vocab.BIRTHS | vocab.DEATHS | vocab.AREA
)
_MOST_OFFERED = 8
_FEWEST_FOR_SPARSE = 200  # rows
_MOST_CLASSES = 200  # a line with more labels is no list of measures


def take_given_parts(draft: Draft) -> None:
    """Apply the user's `select` and `add`."""
    for name, wanted in draft.source.select.items():
        line = draft.named(name)[0]
        held = {fold(text) or text for text in line.labels.texts}
        if {fold(text) or text for text in wanted} - held:
            raise InputError(
                said(
                    "not_in_column",
                    place=draft.where,
                    name=name,
                    wanted=listed(map(repr, wanted)),
                    labels=listed(map(repr, line.labels.texts)),
                )
            )
        _keep(line, wanted)
    for name in draft.source.add:
        if name != SHEETS:
            _add(draft.named(name)[0])


def _keep(line: Line, labels: tuple[str, ...]) -> None:
    """Use only the rows that have one of these labels in a line."""
    draft, is_kept = line.draft, is_among(line.labels, labels)
    if line.column is None:
        line.role = Role.of(ADD)
        draft.ignore(~is_kept)
        return
    is_under_headings = any(other.column is None for other in draft.label_lines)
    # A heading's own figures stand in no row of this column, so `keep` knows them as blank.
    draft.keep[line.column] = (
        (*labels, "") if is_under_headings and TOTAL_LABEL in labels else labels
    )
    line.role = line.role or Role.of(CHOOSE)
    draft.use_only(is_kept)


def _add(line: Line) -> None:
    """Add up the rows that a line tells apart, with a note.

    Of several such lines, as district and site are, the note names only the finest.
    """
    draft = line.draft
    line.role = Role.of(ADD)
    if _is_finer(line):
        draft.notes = [
            note
            for note in draft.notes
            if not (note.key == "note.rows_added" and note.values["column"] in _finer_titles(draft))
        ]
    title = line.full_title or line.labels.written[0]
    draft.note("rows_added", column=title, count=len(line.labels.written))


def _finer_titles(draft: Draft) -> list[str]:
    return [line.full_title for line in draft.lines_that(ADD) if _is_finer(line)]


def _keys(draft: Draft) -> list[Labels]:
    """The labels that tell the records apart so far."""
    keys = [
        x.labels for x in draft.label_lines if x.role and not x.role.parts[0].startswith("code of")
    ]
    for line in draft.number_lines:
        if line.title in vocab.BESIDE["cohort"] and draft.source.role in ("births", "deaths"):
            keys.append(line.labels)
    return keys


def settle_parts(draft: Draft) -> None:
    """Give a role to each line without which the records would repeat."""
    while lines := _dividing_lines(draft):
        _settle(lines[0], lines[1:])
    # With one label left, or none that divides, headings still must not pass for records.
    for line in draft.free_lines:
        if line.column is None:
            line.role = Role.of(ADD)


def _dividing_lines(draft: Draft) -> list[Line]:
    """The fewest free lines that tell the repeated records apart, coarsest first."""
    free = [line for line in draft.free_lines if len(line.labels.texts) > 1]
    size, keys = int(draft.in_use.sum()), _keys(draft)
    if not free or not (repeats := count_repeats(keys, size)):
        return []

    def repeats_with(lines: list[Line]) -> int:
        return count_repeats([*keys, *(line.labels for line in lines)], size)

    fewest = repeats_with(free)
    # No line explains most of the repeats, so they are left for joining to report.
    if fewest > repeats / 2:
        return []
    taken: list[Line] = []
    for line in sorted(free, key=lambda line: (len(line.labels.texts), line.is_numeric)):
        taken.append(line)
        if repeats_with(taken) <= fewest + (repeats - fewest) / 50:
            break
    reached = repeats_with(taken)
    # Drop each line that the others make needless, trying those of totals or measures last.
    for line in sorted(taken, key=_offers_a_choice):
        rest = [other for other in taken if other is not line]
        # An identifier of each row would make any other line seem needless, even one of measures.
        is_masked = _offers_a_choice(line) and any(
            len(x.labels.texts) > size / 2 or x.is_numeric for x in rest
        )
        if repeats_with(rest) <= reached and not (
            is_masked and repeats_with([line]) < repeats and _is_crossed_evenly(line)
        ):
            taken = rest
    return taken


def _offers_a_choice(line: Line) -> bool:
    """Whether a line's words say that one of its labels should be chosen."""
    labels = line.labels.written
    return len(labels) <= _MOST_CLASSES and (
        _is_of_measures(line) or any(label in vocab.TOTAL for label in labels)
    )


def _is_crossed_evenly(line: Line) -> bool:
    """Whether each label has about as many rows as any other."""
    counts = line.labels.counts()
    return bool(counts.min() >= counts.max() / 2)


def _is_of_measures(line: Line) -> bool:
    """Whether a line's labels are different things measured, which must never be added up."""
    labels = line.labels.written[:_MOST_CLASSES]
    is_other = any(
        _OTHER_MEASURES.found_in(label) or vocab.says_per_cent(label) for label in labels
    )
    is_headed_so = vocab.MEASURE.found_in(line.title)
    return is_headed_so or (
        is_other
        and not vocab.CATEGORY.found_in(line.title)
        and len(labels) < 40
        and not _is_finer(line)
    )


def _is_finer(line: Line) -> bool:
    """Whether each label lies in one region, as districts and sites do."""
    places = [x for x in line.draft.label_lines if x.role and x.role.axis]
    if not places:
        return vocab.REGION.found_in(line.title) or len(line.labels.texts) > 2
    for place in places:
        pairs = [
            pair
            for pair in pair_counts(line.labels, place.labels)
            if pair[0] and pair[0] not in vocab.TOTAL
        ]
        labels, regions = ({pair[side] for pair in pairs} for side in (0, 1))
        if len(regions) == 1 and vocab.REGION.found_in(line.title):
            return True
        if len(labels) >= len(regions) > 1 and len(pairs) <= 1.25 * len(labels):
            return True
    return False


def _settle(line: Line, finer: list[Line]) -> None:
    """Keep a line's total, or add up its parts, or ask. `finer` are the lines still to settle."""
    draft = line.draft
    if draft.source.role == "age_rates":  # rates do not add up
        totals = [label for label in line.labels.texts if vocab.is_only_total(label)]
        if len(totals) != 1:
            raise _which(line, is_of_measures=True)
        _keep_whole(line, totals[0])
        return
    if draft.source.role == "national_projection" and _VARIANT.found_in(line.title):
        raise _which(line, is_of_measures=True)
    is_of_measures = _is_of_measures(line)
    is_finer = not is_of_measures and _is_finer(line)
    if (label := _whole_label(line, is_of_measures, is_finer)) is not None:
        if _share_covered(line, label) == 1:
            _keep_whole(line, label)
            return
        if not is_of_measures:
            _drop_parts_of(line.labels.where(label.__eq__), line)
            return
    if is_finer and (sums := _sums_among_finer(line)) is not None:
        _drop_parts_of(sums, line)
    elif is_finer or (not is_of_measures and (_is_of_classes(line) or _is_sparse(line, finer))):
        _add(line)
        _add_identifier(line, finer)
    else:
        raise _which(line, is_of_measures)


def _keep_whole(line: Line, label: str) -> None:
    others = int(line.labels.where(label.__ne__).sum())
    line.draft.note("whole_rows", label=label or TOTAL_LABEL, count=others)
    _keep(line, (label,))


def _whole_label(line: Line, is_of_measures: bool, is_finer: bool) -> str | None:
    """The one label that stands for all the people, by its words or else by its figures."""
    by_words = _whole_by_words(line, is_of_measures, is_finer)
    if by_words is not None or is_of_measures:
        return by_words
    amounts = line.labels.sums(line.draft.amounts)
    if is_finer:
        return "" if _blank_is_whole(line, amounts) else None
    largest = int(amounts.argmax())
    return line.labels.texts[largest] if _is_sum_of_others(amounts, largest) else None


def _whole_by_words(line: Line, is_of_measures: bool, is_finer: bool) -> str | None:
    """The label that alone says "total", or names what is counted."""
    counted = vocab.COUNTED.get(line.draft.source.role, _COUNT_LABEL)
    labels = [label for label in line.labels.texts if not vocab.says_per_cent(label)]
    if counted not in (vocab.BIRTHS, vocab.DEATHS):  # which are among the other measures
        labels = [label for label in labels if not _OTHER_MEASURES.found_in(label)]
    whole = vocab.TOTAL | vocab.COUNT | counted
    tests: list[Callable[[str], object]] = [  # the surest first
        lambda label: counted.found_in(label) and whole.is_all_of(label),
        vocab.is_only_total,
        _COUNT_LABEL.__contains__,
    ]
    if not is_finer:
        tests.append(lambda label: vocab.says_total(label) or vocab.TOTAL.opens(label))
    if is_of_measures:
        tests.append(counted.found_in)
    for test in tests:
        if len(found := list(filter(test, labels))) == 1:
            return found[0]
    return None


def _blank_is_whole(line: Line, amounts: NDArray[np.float64]) -> bool:
    """Whether a blank among districts is their region's own row, and not an unknown district."""
    labels = line.labels.texts
    if "" not in labels or amounts[labels.index("")] < 0.3 * amounts.sum():
        return False
    is_blank = ~line.labels.where(bool)
    keys = [key.taken(is_blank) for key in _keys(line.draft)]
    return not count_repeats(keys, int(is_blank.sum())) and _share_covered(line, "") >= 0.8


def _is_sum_of_others(amounts: NDArray[np.float64], at: int) -> bool:
    """Whether one amount is the total of the others, under one classification or several."""
    others = np.delete(amounts, at)
    total = float(amounts[at])
    return int(np.count_nonzero(others)) > 1 and (
        is_nearly(float(others.sum()), total, 0.002)
        or bool(run_length(others, total) or run_length(others[::-1], total))
    )


def _share_covered(line: Line, label: str) -> float:
    """The share of the records that have a row with this label."""
    keys = combined(_keys(line.draft), len(line.labels))
    return len(pd.unique(keys[line.labels.where(label.__eq__)])) / len(pd.unique(keys))


def _drop_parts_of(is_total: NDArray[np.bool_], line: Line) -> None:
    """Where a record has a row for its total, leave out its other rows. Add up the rest."""
    draft = line.draft
    keys = combined(_keys(draft), len(line.labels))
    is_part = np.isin(keys, keys[is_total]) & ~is_total
    draft.note("parts_not_used", column=line.full_title, count=int(is_part.sum()))
    draft.ignore(is_part)
    line.has_parts_left_out = True
    if count_repeats(_keys(draft), len(line.labels)):
        _add(line)
    else:
        line.role = Role.of(ADD)


def _sums_among_finer(line: Line) -> NDArray[np.bool_] | None:
    """The rows that are their region's total, if most regions have such a row among their parts."""
    draft = line.draft
    keys = combined(_keys(draft), len(line.labels))
    groups = pd.Series(draft.amounts).groupby(keys, sort=False)
    largest, sizes = groups.max(), groups.size()
    # With its total and n full levels of parts, a region's rows add up to n + 1 times the largest.
    levels = groups.sum() / largest.where(largest > 0)
    has_total = ((levels - levels.round()).abs() < 0.003) & levels.between(1.5, 5.5)
    for key in has_total.index[~has_total & (sizes > 2)][:40]:  # levels of uneven depth
        amounts = groups.get_group(key).to_numpy()
        has_total[key] = len(amounts) < 20_000 and (parents_in(amounts)[1:] >= 0).all()
    is_total = np.zeros(len(keys), bool)
    is_total[groups.idxmax()[has_total]] = True
    # Two equal rows, or three, add up to a whole multiple too, but say nothing.
    votes = has_total[(sizes > levels.round()) | ((sizes > 2) & ~has_total)]
    if not (votes.any() and votes.mean() >= 0.6):
        is_total &= line.labels.where(vocab.says_total)
    return is_total if is_total.any() else None


def _is_of_classes(line: Line) -> bool:
    """Whether the header or the labels show kinds of people, who add up to all of them."""
    labels = line.labels.written
    is_urban_and_rural = sum(map(vocab.URBAN_OR_RURAL.found_in, labels)) > max(1, len(labels) / 2)
    is_cohort = line.title in vocab.BESIDE["cohort"]
    return is_urban_and_rural or is_cohort or vocab.CATEGORY.found_in(line.title)


def _is_sparse(line: Line, others: list[Line]) -> bool:
    """Whether most records lack most of a line's labels.

    A measure is given for every record, so such a line describes people, and can be added up.
    """
    keys, size = [*_keys(line.draft), *(other.labels for other in others)], len(line.labels)
    records = size - count_repeats(keys, size)
    return size >= _FEWEST_FOR_SPARSE and size < 0.5 * records * len(line.labels.texts)


def _add_identifier(line: Line, finer: list[Line]) -> None:
    """Where a few sites share a name, let their identifiers tell them apart."""
    draft = line.draft
    size = len(line.labels)
    if finer or not count_repeats(_keys(draft), size):
        return
    for other in sorted(draft.free_lines, key=lambda other: len(other.labels.texts)):
        is_alike = len(other.labels.texts) >= len(line.labels.texts)
        if is_alike and not count_repeats([*_keys(draft), other.labels], size):
            other.role = Role.of(ADD)
            return


def _which(line: Line, is_of_measures: bool) -> DoubtError:
    """The question of which label is the count, with the largest plain counts offered first."""
    draft, labels = line.draft, line.labels.texts
    by_size = [labels[at] for at in np.argsort(-line.labels.sums(draft.amounts), kind="stable")]
    by_size.sort(key=_OTHER_MEASURES.found_in)
    answers = [Answer(f"select.{line.name}", label) for label in by_size[:_MOST_OFFERED]]
    return doubt(
        draft.source,
        said("several_rows", place=draft.where, column=line.name, labels=listed(map(repr, labels)))
        + " "
        + (said("which_is_the_count") if is_of_measures else said("parts_or_count")),
        answers if is_of_measures else [Answer("add", line.name), *answers],
        is_open_to_evidence=True,
    )
