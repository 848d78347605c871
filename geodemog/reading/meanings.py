"""What a label says: a period, a sex, an age, a region's name, or several of these joined."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from geodemog import vocabulary as vocab
from geodemog._labels.ages import ALL, UNKNOWN, age_of, parse_age, signs_of_age
from geodemog._labels.periods import find_periods
from geodemog.reading.layout import AGE, DIMENSIONS, PERIOD, SEX
from geodemog.vocabulary.senses import Sense
from geodemog.vocabulary.text import words

UNIT_IN_FIGURES = re.compile(
    r"[(\['’]000s?\b|\b000s\b|[x×] ?1[ ,.]?000\b(?![ ,.]?\d)|"
    r"(?:[(\[:] ?|\bin |\ben )1[ ,.]?000(?: ?[)\]]|$| pe)"
)
_UNITS = Sense("thousands", "ten_thousands", "millions", "thousand_alone", "million_alone")
_ANY_COUNT = vocab.TOTAL | vocab.COUNT | _UNITS
_ANY_SEX = vocab.BOTH_SEXES | vocab.MALE | vocab.FEMALE
_ANY_PEOPLE = vocab.POPULATION | vocab.MIGRANTS | vocab.BIRTHS | vocab.DEATHS
_NO_KIND_OF_PEOPLE = _ANY_PEOPLE | vocab.IMMIGRATION | vocab.EMIGRATION | vocab.SEX
_CODE_BEFORE_LABEL = re.compile(r"^\w+: ?(?=\S)")  # SDMX writes "1: Males"
_NOT_THE_END_OF_AN_AGE = Sense("age_to", "name_filler")
SEPARATORS = " ,;:|_-–"


class Meaning(NamedTuple):
    """`rest` is what the label says besides, in lower case. It is empty for a plain count."""

    facets: tuple[tuple[str, str], ...]
    rest: str

    def get(self, dimension: str) -> str:
        return next((value for name, value in self.facets if name == dimension), "")


def _sex_in(text: str, letters: bool) -> tuple[str, str]:
    """The sex that a text names, and the text without it."""
    has_male, has_female = vocab.MALE.found_in(text), vocab.FEMALE.found_in(text)
    if has_male or has_female or vocab.BOTH_SEXES.found_in(text):
        rest = _ANY_SEX.removed_from(text) + signs_of_age(text)
        if has_male == has_female:
            return ALL, rest
        return "male" if has_male else "female", rest
    for word in words(text) if letters else ():
        if len(word) == 1 and (sex := vocab.sex_of(word, letters=True)):
            others = list(words(text))
            others.remove(word)
            return sex, " ".join(others) + signs_of_age(text)
    return "", text


def _age_in(text: str) -> str:
    """The age group that a text gives, among words for people or counts; else empty."""
    if group := parse_age(text):
        return group.label
    if vocab.ALL_AGES.found_in(text) and not (vocab.ALL_AGES | _ANY_PEOPLE).removed_from(text):
        return ALL
    if re.search(r"\d[.,]\d|^[-–] ?\d+$", text):  # a fraction, or a code such as -9
        return ""
    bare = (_ANY_COUNT | _ANY_PEOPLE).removed_from(text)
    group = parse_age(bare + signs_of_age(text)) if any(map(str.isdecimal, bare)) else None
    return group.label if group else ""


@lru_cache(maxsize=65536)
def meaning_of(text: str, dimensions: tuple[str, ...], letters: bool = False) -> Meaning:
    """Look in a label for these dimensions. With `letters`, M, F and T are sexes.

    >>> meaning_of("Females aged 20-24, 2016", ("period", "sex", "age"))
    Meaning(facets=(('period', '2016'), ('sex', 'female'), ('age', '20-24')), rest='')
    """
    facets = []
    text = UNIT_IN_FIGURES.sub(" ", _CODE_BEFORE_LABEL.sub("", text, 1) if ": " in text else text)
    if PERIOD in dimensions:
        periods, undated = find_periods(text)
        if len(periods) == 1:
            facets.append((PERIOD, periods[0].label))
            is_only_words = not any(map(str.isdecimal, undated))
            text = vocab.PERIOD.removed_from(undated) if is_only_words else undated
            text = re.sub("^[ypre]$", "", text)  # the marks of "Y2020" and "2020p"
    if SEX in dimensions:
        sex, text = _sex_in(text, letters)
        facets += [(SEX, sex)] if sex else []
    if AGE in dimensions and (age := _age_in(text)):
        return Meaning((*facets, (AGE, age)), "")
    if vocab.NOT_STATED.is_all_of(text) and (AGE in dimensions or SEX in dimensions):
        return Meaning((*facets, (AGE if AGE in dimensions else SEX, UNKNOWN)), "")
    return Meaning(tuple(facets), (_ANY_COUNT | vocab.BOTH_SEXES).removed_from(text))


@lru_cache(maxsize=65536)
def sex_or_age(text: str, dimension: str) -> str:
    """The label of a line that holds sexes alone or ages alone. Empty if it is not understood."""
    for form in dict.fromkeys(
        (text, _CODE_BEFORE_LABEL.sub("", text), vocab.without_footnote(text))
    ):
        if found := age_of(form) if dimension == AGE else vocab.sex_of(form, letters=True):
            return found
    meaning = meaning_of(text, (dimension,))
    if dimension == SEX and not meaning.facets and vocab.says_total(text):
        return ALL
    if found := meaning.get(dimension):
        return found
    # A word for any count, such as "Number", is everyone. But "?" or "-" may be those not stated,
    # and so may "N" beside "M" and "F".
    is_worded = sum(map(str.isalnum, text)) > (1 if dimension == SEX else 0)
    return ALL if is_worded and not meaning.rest else ""


def may_be_the_other_sex(header: str, sexed_headers: Sequence[str]) -> bool:
    """Whether a header with no known sex has a word of its own, as "Ladies" has beside "Male"."""
    own, *others = (
        set(_NO_KIND_OF_PEOPLE.removed_from(meaning_of(text, DIMENSIONS, True).rest).split())
        for text in (header, *sexed_headers)
    )
    return bool(own.difference(*others))


def without_affixes(text: str, affixes: tuple[str, ...]) -> str:
    """A label without the given words before or after it, unless they are all of it."""
    for affix in affixes:
        if text.startswith(affix) and not _is_one_word(affix, text[len(affix) :]):
            text = text[len(affix) :].strip(SEPARATORS) or text
        elif text.endswith(affix) and not _is_one_word(text[: -len(affix)], affix):
            text = text[: -len(affix)].strip(SEPARATORS) or text
    return text


def _is_one_word(before: str, after: str) -> bool:
    return before[-1:].isalpha() and after[:1].isalpha()


def _is_only_facets(text: str, dimensions: tuple[str, ...]) -> bool:
    meaning = meaning_of(text, dimensions)
    return not meaning.rest and (bool(meaning.facets) or text.strip(SEPARATORS) in vocab.TOTAL)


@lru_cache(maxsize=65536)
def split_joined(text: str, dimensions: tuple[str, ...]) -> tuple[str, Meaning]:
    """Part a name from the periods, sexes and ages that stand before or after it.

    >>> split_joined("0-19 years To Westfjords", ("age",))
    ('To Westfjords', Meaning(facets=(('age', '0-19'),), rest=''))
    """
    cuts = [match.end() for match in re.finditer(r"[ ;|_]+(?=.)", text)]
    start = next(
        (
            cut
            for cut in reversed(cuts)
            if _is_only_facets(text[:cut], dimensions)
            and text[:cut].split()[-1] not in _NOT_THE_END_OF_AN_AGE
        ),
        0,
    )
    later = (cut for cut in cuts if cut > start)
    # In "5 years To unknown", the age has been given, so "unknown" is the place.
    left = tuple(d for d in dimensions if not meaning_of(text[:start], dimensions).get(d))
    end = next((cut for cut in later if _is_only_facets(text[cut:], left)), len(text))
    around = f"{text[:start]} {text[end:]}".strip()
    return text[start:end].strip(SEPARATORS), meaning_of(around, dimensions)
