"""Find the lines of periods, sexes and ages, and settle the odd labels in them."""

import math
import re
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from geodemog import vocabulary as vocab
from geodemog._labels.ages import ALL, UNKNOWN, AgeGroup, finest_cover, parse_age
from geodemog._labels.periods import (
    ISO_DATE,
    find_periods,
    months_named,
    parse_period,
    series_labels,
)
from geodemog.reading.labels import combined, count_repeats
from geodemog.reading.layout import AGE, DIMENSIONS, IGNORE, PERIOD, REGION, SEX, Role
from geodemog.reading.meanings import meaning_of, sex_or_age
from geodemog.reading.propose.age_runs import ages_by_content, ages_to_respell
from geodemog.reading.propose.direction import side_of
from geodemog.reading.propose.draft import Draft, Line
from geodemog.reading.sums import is_nearly
from geodemog.vocabulary.senses import is_known
from geodemog.vocabulary.text import fold

_WORDS = {PERIOD: vocab.PERIOD, SEX: vocab.SEX, AGE: vocab.AGE}
_SAMPLE = 400
_NEAR_ITS_PARTS = 0.02  # how far a total may lie from their sum, as a share of it
_MOST = 0.7  # of a line's labels must be of one kind; the rest are totals or odd


def find_dimensions(draft: Draft) -> None:
    """Give the roles of period, sex and age, each to the line with the best claim to it."""
    for dimension in DIMENSIONS:
        for line in draft.given(dimension):
            line.role = Role.of(dimension)
    places = [line for axis in ("region", "origin", "destination") for line in draft.given(axis)]
    claims = {line: _claim(line) for line in draft.free_lines if line not in places}
    # Content outweighs words, and finer labels outweigh coarser ones.
    ranked = sorted(
        ((line, *claim) for line, claim in claims.items() if claim),
        key=lambda entry: (entry[2], len(entry[0].labels.texts), not entry[0].is_numeric),
        reverse=True,
    )
    for line, dimensions, _ in ranked:
        if not any(map(draft.lines_that, dimensions)):
            line.role = Role(dimensions)
    _join_parts_of_years(draft)
    for line in draft.lines_that(PERIOD):
        draft.read_as[PERIOD] |= _dates_among_words(line.labels.written)
    for line in draft.lines_that(SEX):
        _settle_sex_codes(line)


def doubt_years_of_regions(draft: Draft) -> None:
    """Take the role of period from a column that gives each region's one row its own year.

    That is a year of foundation or the like, and not the year of the count.
    """
    years = [line for line in draft.lines_that(PERIOD) if line not in draft.given(PERIOD)]
    others = [line.labels for line in draft.label_lines if line.role and line not in years]
    size = int(draft.in_use.sum())
    if len(years) != 1 or len(years[0].labels.texts) < 4 or not draft.lines_that(REGION):
        return
    if count_repeats(others, size) <= size / 20:
        years[0].role = None
        for line in draft.free_lines:
            if len(line.labels.texts) == 1 and parse_period(line.labels[0]):
                line.role = Role.of(PERIOD)
                return


def _claim(line: Line) -> tuple[tuple[str, ...], int] | None:
    """The dimensions that a line seems to hold, and how strongly.

    The strength is 3 by content and header, 2 by content, 1 by header, and 0 for a header of time
    over numbers that are no years.
    """
    title, known = line.title, line.draft.known
    labels = [
        label
        for label in line.labels.written[:_SAMPLE]
        if label not in vocab.TOTAL and label not in vocab.NOT_STATED
    ]
    in_header = [dimension for dimension, sense in _WORDS.items() if sense.found_in(title)]
    is_of_places = sum(map(known.names, labels)) > len(labels) / 2 and len(labels) > 2
    if is_of_places or vocab.is_dateline(title) or title in vocab.BESIDE["cohort"]:
        return None
    is_placed = (
        vocab.REGION.found_in(title) or vocab.CODE.found_in(title) or side_of(title, weak=False)
    )
    is_of_days = all(map(ISO_DATE.fullmatch, labels))
    holds_codes = is_placed and (line.is_numeric or not in_header) and not is_of_days
    if labels and not holds_codes and (by_content := _by_content(line, labels)):
        return by_content, 2 + bool(set(in_header) & set(by_content))
    if len(in_header) == 1 and not (vocab.REGION.found_in(title) or side_of(title, weak=False)):
        is_small_number = (
            line.is_numeric and in_header == [PERIOD] and not any(map(parse_period, labels))
        )
        return (in_header[0],), 0 if is_small_number else 1
    return None


def _share(labels: Sequence[str], test: Callable[[str], object]) -> float:
    return sum(bool(test(label)) for label in labels) / len(labels)


def _by_content(line: Line, labels: list[str]) -> tuple[str, ...]:
    """The dimensions that the labels themselves show: one, or several joined in each label."""
    dates = list((series_labels(labels, of_days=False) | _dates_among_words(labels)).values())
    if _share(dates, parse_period) >= _MOST or _share(labels, _is_a_date) == 1:
        return (PERIOD,)
    is_worded = not all(label.isdecimal() for label in labels)
    sexes = {sex_or_age(label, SEX) for label in labels if len(label) > 1} - {ALL}
    if (is_worded and sexes and sexes <= {"male", "female"}) or _sex_letters(line):
        return (SEX,)
    if _are_ages(line, labels, is_worded):
        return (AGE,)
    meanings = [meaning_of(label, DIMENSIONS) for label in labels]
    joined = {dimension for meaning in meanings for dimension, _ in meaning.facets}
    if is_worded and joined and all(not meaning.rest for meaning in meanings):
        return tuple(dimension for dimension in DIMENSIONS if dimension in joined)
    return ()


def _are_ages(line: Line, labels: list[str], is_worded: bool) -> bool:
    """Whether labels are written as age groups are, or run on as ages do."""
    groups = sum(bool(parse_age(label)) and not label.isdecimal() for label in labels)
    has_groups = groups >= min(3, 0.3 * len(labels))
    if has_groups and (_share(labels, parse_age) >= _MOST or len(labels) < 5):
        return True
    # An export's own index runs 0, 1, 2 as ages do, but has no header and never starts again.
    is_index = not line.title and len(line.labels.written) >= len(line.draft.block.body)
    is_serial = not is_worded and (is_index or _goes_with_names(line))
    return len(ages_by_content(labels)) >= _MOST * len(labels) and not is_serial


def _dates_among_words(labels: Sequence[str]) -> dict[str, str]:
    """Each label's date, if the same words stand round them all, as in "Anul 1992"."""
    found = {label: find_periods(label) for label in labels}
    dated = {
        label: (periods[0].label, rest)
        for label, (periods, rest) in found.items()
        if len(periods) == 1
    }
    rests = {rest for _, rest in dated.values()}
    is_alike = len(dated) > 1 and len(rests) == 1 and sum(map(str.isalpha, min(rests))) > 1
    if not is_alike or months_named(min(rests)):  # "Jan-Mar 2020" is not the year
        return {}
    return {label: date for label, (date, _) in dated.items() if not parse_period(label)}


def _is_a_date(label: str) -> bool:
    periods, rest = find_periods(label)
    return len(periods) == 1 and bool(months_named(rest) or vocab.PERIOD.found_in(rest))


def _goes_with_names(line: Line) -> bool:
    """Whether a run of numbers is the codes of the names in another column."""
    size = len(line.labels.texts)
    return line.is_numeric and any(
        not other.is_numeric
        and abs(len(other.labels.texts) - size) <= size / 10
        and not any(map(parse_age, other.labels.texts[:5]))
        for other in line.draft.label_lines
    )


def sexes_of_letters(letters: set[str], *, is_headed_sex: bool) -> dict[str, str]:
    """The sex of each initial, if they are one language's pair: M is mujeres beside H."""
    letters = letters - {"t", "b", "mf"}
    pairs = {pair for pair in vocab.sex_letters() if set(pair) == letters}
    if len(pairs) != 1 or not (is_headed_sex or letters == {"m", "f"}):
        return {}
    return dict(zip(pairs.pop(), ("male", "female"), strict=True))


def _sex_letters(line: Line) -> dict[str, str]:
    """The sex of each label, if a line holds the initials of the sexes."""
    if len(line.labels.texts) >= 6:
        return {}
    letters = {fold(label) for label in line.labels.written if len(fold(label)) < 3}
    is_headed_sex = vocab.SEX.found_in(line.title) or bool(line.role)
    sexes = sexes_of_letters(letters, is_headed_sex=is_headed_sex)
    return {label: sexes[fold(label)] for label in line.labels.written if fold(label) in sexes}


def _settle_sex_codes(line: Line) -> None:
    """Record in the layout which sex each initial or number stands for."""
    draft = line.draft
    initials = _sex_letters(line).items()
    draft.read_as[SEX] |= {label: sex for label, sex in initials if sex_or_age(label, SEX) != sex}
    codes = set(line.labels.texts) & set(vocab.SEX_CODES)
    if codes and ("0" not in codes or "2" in codes):  # 0 and 1 could be either way round
        draft.read_as[SEX] |= {code: vocab.SEX_CODES[code] for code in sorted(codes)}
        draft.note("sex_codes")


def _join_parts_of_years(draft: Draft) -> None:
    """Quarters or months in a column of their own complete the years."""
    if len(draft.lines_that(PERIOD)) != 1:
        return
    for line in draft.free_lines:
        labels = line.labels.written
        is_numbered = all(re.fullmatch("[QT][1-4]|M[01][0-9]", label) for label in labels)
        if is_numbered or are_months(labels):
            line.role = Role.of(PERIOD)
            return


def are_months(texts: Sequence[str]) -> bool:
    """Whether every text is the name of a month.

    The names are slow to load, so whatever can be ruled out without them is ruled out first.
    """
    if not 1 < len(texts) <= 12 or any(len(text.split()) != 1 for text in texts):
        return False
    known = list(filter(is_known, texts))
    # Only short forms, such as "ago" and "des", are both months and words of the vocabulary.
    is_of_other_words = len(known) > len(texts) / 2 or any(
        len(text.strip(".")) > 3 for text in known
    )
    return not is_of_other_words and all(len(months_named(text)) == 1 for text in texts)


def settle_odd_labels(draft: Draft) -> None:
    """Give a meaning to the labels of sex or age that no word explains, where content shows one."""
    for dimension in (SEX, AGE):
        for line in draft.lines_that(dimension):
            if line.role and line.role.parts == (dimension,):
                _settle_line(line, dimension)


def _settle_line(line: Line, dimension: str) -> None:
    """Explain a line's odd labels as its total, as not stated, or as the end of its ages."""
    draft, texts = line.draft, line.labels.texts
    given = draft.read_as[dimension]
    if dimension == AGE:
        given |= ages_to_respell(texts)
    # What the user says of a label outweighs what we found.
    for text in draft.source.read_as:
        given.pop(text, None)
    read = {t: sex_or_age(given.get(t) or draft.source.read_as.get(t, t), dimension) for t in texts}
    odd = [text for text in texts if not read[text] and text not in draft.source.read_as]
    if not odd:
        return
    amounts = dict(zip(texts, line.labels.sums(draft.amounts).tolist(), strict=True))
    groups = finest_cover(list(filter(None, map(parse_age, read.values()))))
    finest = {"male", "female", UNKNOWN, *(group.label for group in groups)}
    parts = [text for text in texts if read[text] in finest or text in odd]
    largest = max(odd, key=amounts.__getitem__)
    if dimension == AGE and _ignore_other_groupings(line, read, amounts):
        return
    if ALL not in read.values() and _is_total_of(parts, largest, line, amounts):
        given[largest] = ALL
        odd.remove(largest)
    if "" in odd and amounts[""] < sum(amounts[text] for text in parts) / 4:
        given[""] = UNKNOWN
    if groups:
        given |= _ends_of_the_run([text for text in odd if text], texts, read, groups)


def _is_total_of(labels: list[str], total: str, line: Line, amounts: dict[str, float]) -> bool:
    """Whether one of a line's labels is the sum of the others, in nearly every region and date."""
    parts = [label for label in labels if label != total]
    if not is_nearly(sum(amounts[label] for label in parts), amounts[total], _NEAR_ITS_PARTS):
        return False
    # There are about as many women as men, so to equal one other label shows nothing.
    if max(amounts[label] for label in parts) > 0.9 * amounts[total]:
        return False
    draft = line.draft
    others = [other.labels for other in draft.label_lines if other.role and other is not line]
    groups = pd.factorize(combined(others, len(line.labels)))[0]
    totals = np.bincount(groups, draft.amounts * line.labels.where(total.__eq__))
    sums = np.bincount(groups, draft.amounts * line.labels.where(parts.__contains__))
    has_both = (totals > 0) & (sums > 0)
    # Small counts may each be rounded by a person or two.
    agrees = np.abs(sums - totals) <= _NEAR_ITS_PARTS * totals + 2
    return bool(has_both.any() and agrees[has_both].mean() >= 0.8)


def _ignore_other_groupings(line: Line, read: dict[str, str], amounts: dict[str, float]) -> bool:
    """If the ages add up to one label, ignore the rest, and return True.

    The rest are working ages, medians and the like.
    """
    groups = finest_cover(list(filter(None, map(parse_age, read.values()))))
    labels = [*(group.label for group in groups), UNKNOWN]
    first = {label: text for text, label in reversed(read.items())}
    ages = [first[label] for label in labels if label in first]
    whole = sum(amounts[text] for text in ages)
    totals = [x for x in read if read[x] in ("", ALL) and is_nearly(whole, amounts[x], 0.0005)]
    if len(groups) < 2 or not totals:
        return False
    given, draft = line.draft.read_as[AGE], line.draft
    others = [x for x in read if x not in (*ages, totals[0], *draft.source.read_as)]
    others = [x for x in others if not parse_age(read[x]) or first[read[x]] != x]
    if not read[totals[0]]:
        given[totals[0]] = ALL
    given |= dict.fromkeys(others, IGNORE)
    if others:
        draft.note("rows_not_used", labels=others)
    return True


def _ends_of_the_run(
    odd: list[str], texts: Sequence[str], read: dict[str, str], groups: list[AgeGroup]
) -> dict[str, str]:
    """An odd label just before the youngest age is the infants; just after the oldest, the rest."""
    ages = [at for at, text in enumerate(texts) if parse_age(read[text])]
    ends = {}
    for text in odd:
        if texts.index(text) == ages[0] - 1 and 0 < groups[0].start <= 5:
            ends[text] = AgeGroup(0, groups[0].start).label
        elif texts.index(text) == ages[-1] + 1 and math.isfinite(groups[-1].stop):
            ends[text] = f"{groups[-1].stop:.0f}+"
    return ends
