"""What a column's header says: a period, a sex, an age group, and what is counted."""

import re
from dataclasses import dataclass, field

from geodemog._ages import ALL, UNKNOWN, parse_age
from geodemog._periods import find_periods
from geodemog._text import Terms, words
from geodemog.reading import vocabulary as vocab
from geodemog.reading.units import without_scale

DIMENSIONS = ("period", "sex", "age")


@dataclass
class Reading:
    """`facets` by dimension, and the `rest`, which is empty for a plain count."""

    facets: dict[str, str] = field(default_factory=dict)
    rest: str = ""
    names_measure: bool = False


def uses_sex_letters(titles: list[str]) -> bool:
    """Single letters mean sexes only in a set, as in "M_TL, F_TL, T_TL"."""
    letters = {word for title in titles for word in words(title) if len(word) == 1}
    return "f" in letters and bool(letters & {"m", "h"})


def read_header(cells: list[str], measure: Terms | None, *, letters: bool = False) -> Reading:
    reading = Reading()
    rests = []
    for cell in dict.fromkeys(filter(None, cells)):
        periods, text = find_periods(cell)
        if len(periods) == 1:
            reading.facets["period"] = periods[0].label
        text = _take_sex(text, reading, letters)
        rest = text
        if measure and measure.found_in(text):
            reading.names_measure = True
            rest = measure.removed_from(text)
        rest = vocab.TOTAL.removed_from(vocab.COUNT.removed_from(without_scale(rest)))
        marks = "".join(mark for mark in "<+≥" if mark in text)
        if group := parse_age(rest + marks) if rest.strip("0") or rest == "0" else None:
            reading.facets["age"] = group.label
        elif text in vocab.ALL_AGES:
            reading.facets["age"] = ALL
        elif text in vocab.NOT_STATED:
            reading.facets["unknown"] = UNKNOWN
        else:
            if periods:
                rest = re.sub(r"^y$", "", vocab.PERIOD.removed_from(rest))
            rests.append(rest.strip("0 ") and rest)
    if any("%" in cell or "٪" in cell for cell in cells):
        rests.append("percent")
    reading.rest = " ".join(filter(None, rests))
    return reading


def _take_sex(text: str, reading: Reading, letters: bool) -> str:
    marks = "".join(mark for mark in "<+≥" if mark in text)
    if vocab.BOTH_SEXES.found_in(text):
        return vocab.BOTH_SEXES.removed_from(text) + marks
    sexes = [
        (t, sex) for t, sex in ((vocab.MALE, "male"), (vocab.FEMALE, "female")) if t.found_in(text)
    ]
    if len(sexes) == 1:
        reading.facets["sex"] = sexes[0][1]
        return sexes[0][0].removed_from(text) + marks
    for word in words(text) if letters else ():
        if sex := vocab.sex_of(word, letters=True) if len(word) == 1 else None:
            reading.facets["sex"] = sex
            return " ".join(other for other in words(text) if other != word) + marks
    return text


def title_facets(texts: list[str]) -> dict[str, str]:
    """The period and sex of a whole table, where its titles name exactly one."""
    facets = {}
    sexes = {
        sex
        for sex, terms in (("male", vocab.MALE), ("female", vocab.FEMALE), (ALL, vocab.BOTH_SEXES))
        if any(map(terms.found_in, texts))
    }
    if len(sexes) == 1 and ALL not in sexes:
        facets["sex"] = sexes.pop()
    dated = [text for text in texts if not vocab.is_dateline(text)]
    periods = {period.label for text in dated for period in find_periods(text)[0]}
    if len(periods) == 1:
        facets["period"] = periods.pop()
    return facets
