"""What the rows of a header give for each column: periods, sexes, ages, and what is counted."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from geodemog import vocabulary as vocab
from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import said
from geodemog._labels.ages import ALL, UNKNOWN, parse_age
from geodemog._labels.periods import ISO_DATE, find_periods, months_named, series_labels
from geodemog.reading.addresses import address
from geodemog.reading.layout import AGE, DIMENSIONS, PERIOD, SEX
from geodemog.reading.meanings import meaning_of
from geodemog.reading.propose.age_runs import ages_to_respell
from geodemog.reading.propose.dimensions import are_months, sexes_of_letters
from geodemog.reading.propose.draft import Draft, Line
from geodemog.vocabulary.senses import Sense
from geodemog.vocabulary.text import words

_EMPTY_WORDS = vocab.AGE | vocab.SEX | vocab.PERIOD | Sense("name_filler")
_PART_OF_YEAR = re.compile(r"[QT][1-4]")


@dataclass
class Header:
    """What one column's header says. `rest` is empty for a plain count."""

    facets: dict[str, str] = field(default_factory=dict)
    levels: dict[str, int] = field(default_factory=dict)  # the row that gave each facet
    respelt: list[tuple[str, str, str]] = field(default_factory=list)  # dimension, text, meaning
    rests: dict[int, str] = field(default_factory=dict)

    @property
    def rest(self) -> str:
        return " ".join(dict.fromkeys(filter(None, self.rests.values())))

    @property
    def key(self) -> tuple[tuple[str, str], ...]:
        return tuple(sorted(item for item in self.facets.items() if item[1] != ALL))


def read_headers(draft: Draft, lines: Sequence[Line], levels: Sequence[int]) -> dict[Line, Header]:
    """Read the given rows of the header, for each of these columns."""
    headers = {line: Header() for line in lines}
    for level in levels:
        texts = [text for text in dict.fromkeys(line.header[level] for line in lines) if text]
        row = _Row(texts, draft, is_under_ages=any(vocab.AGE.found_in(t) for t in lines[-1].header))
        _refuse_ages_turned_into_dates(draft, lines, level, row)
        for line in lines:
            if text := line.header[level]:
                row.read(text, level, headers[line])
    return headers


class _Row:
    """One row of a header. What a cell means depends on the cells beside it."""

    def __init__(self, texts: list[str], draft: Draft, is_under_ages: bool) -> None:
        self.counted = vocab.COUNTED.get(draft.source.role)
        self.read_as = draft.source.read_as
        texts = [self.read_as.get(text, text) for text in texts]
        self.dates = series_labels(texts, of_days=draft.source.is_of_days)
        initials = {
            word for text in texts for word in words(text) if len(word) == 1 and word.isalpha()
        }
        is_bare = all(len(text) == 1 or text in vocab.TOTAL for text in texts)
        self.sexes = sexes_of_letters(initials & _pair_of(initials), is_headed_sex=is_bare)
        self.has_letters = bool(self.sexes)
        self.dimensions = (
            (PERIOD, SEX, AGE) if self._has_ages(texts, is_under_ages) else (PERIOD, SEX)
        )
        unread = [
            text for text in texts if not meaning_of(text, DIMENSIONS, self.has_letters).get(AGE)
        ]
        self.ages: dict[str, str] = {}  # those that only their run shows to be ages
        if len(texts) > 2 and (unread or AGE in self.dimensions):
            found = ages_to_respell(texts).items()
            self.ages = {text: age for text, age in found if text in unread or parse_age(text)}
        is_numbered = len(texts) > 1 and all(map(_PART_OF_YEAR.fullmatch, texts))
        self.is_of_quarters = is_numbered or are_months(texts)

    def _has_ages(self, texts: list[str], is_under_ages: bool) -> bool:
        """Whether a row gives ages. A lone number, as in "n2", is one only in a run of them."""
        found = {meaning_of(text, DIMENSIONS, self.has_letters).get(AGE) for text in texts}
        found -= {"", UNKNOWN}
        if not found:
            return False
        is_worded = is_under_ages or any(vocab.AGE.found_in(text) for text in texts)
        has_groups = not all(age.isdecimal() for age in found)
        return is_worded or has_groups or len(found) > 4

    def read(self, written: str, level: int, header: Header) -> None:
        """Add what one cell of this row says to its column's `header`."""
        text = self.read_as.get(written, written)
        if self.is_of_quarters:
            header.facets[PERIOD] = f"{header.facets.get(PERIOD, '')} {text}"
            header.levels["part of year"] = level
            return
        is_dateline = vocab.is_dateline(text) and not vocab.COUNT.found_in(text)
        # "Updated 2021" dates the file, and not the count.
        dimensions = tuple(d for d in self.dimensions if d != PERIOD or not is_dateline)
        meaning = meaning_of(text, dimensions, self.has_letters)
        facets, rest = dict(meaning.facets), meaning.rest
        if PERIOD in facets and self.dates[text] != text:
            facets[PERIOD] = self.dates[text]
        if letter := next((word for word in words(text) if word in self.sexes), None):
            if facets.get(SEX) != self.sexes[letter]:
                header.respelt.append((SEX, written, self.sexes[letter]))
            facets[SEX], rest = self.sexes[letter], " ".join(w for w in rest.split() if w != letter)
        if text in self.ages:
            header.respelt.append((AGE, written, self.ages[text]))
            facets[AGE], rest = self.ages[text], _beside_the_ages(text, self.ages)
        if PERIOD in facets and months_named(rest):
            rest = " ".join(w for w in rest.split() if not (w.isdecimal() or months_named(w)))
        header.facets |= facets
        header.levels |= dict.fromkeys(
            (name for name, value in facets.items() if value != ALL), level
        )
        rest = self.counted.removed_from(rest) if self.counted else rest
        rest = rest if _EMPTY_WORDS.removed_from(rest) else ""
        header.rests[level] = f"{rest} percent" if re.search("[%٪‰％]", text) else rest


def _pair_of(initials: set[str]) -> set[str]:
    """Of the single letters in a header, the two that could be the sexes."""
    pairs = [set(pair) for pair in vocab.sex_letters() if set(pair) <= initials]
    if {"m", "f"} in pairs:
        return {"m", "f"}
    return pairs[0] if len(pairs) == 1 else set()


def _beside_the_ages(text: str, ages: dict[str, str]) -> str:
    """What tells one run of ages in a header from another, such as a word for men."""
    if len(set(ages.values())) == len(ages):
        return ""
    shared = set.intersection(*(set(words(other)) for other in ages if other[:1] == text[:1]))
    return " ".join(word for word in words(text) if word in shared and not word.isdecimal())


def _refuse_ages_turned_into_dates(
    draft: Draft, lines: Sequence[Line], level: int, row: _Row
) -> None:
    """Raise an error where a spreadsheet has made a date of an age group such as "5-9"."""
    dates = [line for line in lines if ISO_DATE.fullmatch(line.header[level])]
    dates = [line for line in dates if line.header[level] not in row.read_as]
    ages = [line for line in lines if parse_age(line.header[level])]
    if dates and len(ages) > 2 * len(dates):
        cells = listed(address(draft.block.header_rows[level], line.column or 0) for line in dates)
        raise InputError(said("date_among_ages", place=draft.where, cells=cells, example="5-9"))


def facets_in(texts: Sequence[str]) -> dict[str, str]:
    """The period and sex of a whole table, where its titles name exactly one."""
    facets = {}
    texts = [vocab.NO_SEX.removed_from(t) if vocab.NO_SEX.found_in(t) else t for t in texts]
    senses = {"male": vocab.MALE, "female": vocab.FEMALE, ALL: vocab.BOTH_SEXES}
    sexes = {sex for sex, sense in senses.items() if any(map(sense.found_in, texts))}
    is_unit = all(vocab.COUNT.found_in(t) for t in texts if vocab.BOTH_SEXES.found_in(t))
    if is_unit and len(sexes) == 2:  # "Males. Unit: persons"
        sexes.discard(ALL)
    if len(sexes) == 1 and ALL not in sexes:
        facets[SEX] = sexes.pop()
    dated = [text for text in texts if not vocab.is_dateline(text)]
    periods = {period.label for text in dated for period in find_periods(text)[0]}
    if len(periods) == 1:
        facets[PERIOD] = periods.pop()
    return facets
