"""What the flows count, and over how long: moves, transitions or lifetime migrants."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from geodemog import vocabulary as vocab
from geodemog._feedback.errors import InputError
from geodemog._feedback.said import said
from geodemog._labels.periods import Period, dated, find_periods
from geodemog.language import Note
from geodemog.reading.result import Description
from geodemog.vocabulary.senses import Sense

MOVES, TRANSITIONS, LIFETIME = KINDS = ("moves", "transitions", "lifetime")

_AGO, _REGISTER = Sense("years_ago"), Sense("register")
_NUMBER_WORDS = {Sense("five"): 5, Sense("ten"): 10, Sense("one"): 1}
_NUMBER_BEFORE_A_WORD = re.compile(r"(?<![\d.,])(\d\d?)[ _-]?([^\W\d_]+)")
_YEARS = Sense("year_unit")
_CENSUS_GAP = 5  # years; the usual question is where one lived that long ago


@dataclass(frozen=True)
class Counting:
    """`kind` is None where nothing says. `interval` is the years that a lone year stands for."""

    kind: str | None = None
    interval: float | None = None

    def span(self, label: str) -> Period | None:
        """The time that a period's flows cover. Five-year flows of 2016 began in 2011."""
        period = dated(label)
        if period is None:
            return None
        if self.kind == LIFETIME:
            return Period(period.end, period.end, label)
        if period.start < period.end or (self.interval or 0) <= 1:
            return period
        return Period(period.end, period.end - (self.interval or 0), label)

    def years(self, label: str) -> float | None:
        """How long a period is. Lifetimes have no length."""
        period = dated(label)
        if self.kind == LIFETIME:
            return None
        return self.interval or (period.years if period else None)


def counting_of(
    description: Description,
    periods: Sequence[str],
    population_years: Sequence[str],
    kind: str | None,
    interval: float | None,
) -> tuple[Counting, list[Note]]:
    """The user's `kind` and `interval`, else what the file's words and dates show."""
    if kind == LIFETIME and interval:
        raise InputError(said("lifetime_with_interval"))
    worded_kind, worded_interval = _from_words(description, periods)
    if kind is None and not (interval and worded_kind == LIFETIME):
        kind = worded_kind
    dates = [dated(label) for label in periods]
    lengths = {date.years for date in dates if date and date.start < date.end}
    if interval and len(lengths) > 1:
        raise InputError(said("periods_differ", file=description.source.name))
    notes = []
    if interval is None and not lengths and kind != LIFETIME:
        interval = worded_interval if kind == TRANSITIONS else None
        if interval is None and kind != MOVES and (gap := _gap_between(dates)):
            # Yearly populations suggest a register, of which only some years were copied.
            is_census = gap == _CENSUS_GAP and _gap_between(list(map(dated, population_years))) != 1
            interval = gap if is_census else None
            if gap > 1:
                values = {"gap": gap, "count": interval or 1}
                notes.append(Note("note.interval_guessed", values, warning=True))
    if kind:
        years = interval or (min(lengths) if len(lengths) == 1 else None)
        key = f"note.kind.{kind}" + ("_over" if years and kind == TRANSITIONS else "")
        notes.append(Note(key, {"count": years or 0}))
    return Counting(kind, interval), notes


def _gap_between(dates: list[Period | None]) -> float | None:
    """The least step between two or more lone years."""
    years = sorted(date.end for date in dates if date and date.label.isdecimal())
    if len(years) < max(2, len(dates)):
        return None
    return min(later - earlier for earlier, later in pairwise(years)) or None


def _from_words(description: Description, periods: Sequence[str]) -> tuple[str | None, int | None]:
    """The kind and the interval that the file's headers, titles and periods show, if any."""
    headers = [description.direction_from, *description.column_titles.values()]
    of_lifetimes = [vocab.BIRTHPLACE.found_in(period) for period in periods]
    by_birthplace = description.is_lifetime or vocab.BIRTHPLACE.found_in(description.direction_from)
    if by_birthplace or (of_lifetimes and all(of_lifetimes)):
        return LIFETIME, None
    if any(of_lifetimes):  # lifetime migrants beside those of a period are no one kind
        return None, None
    texts = [*headers, *description.titles]
    if asked := next(filter(_AGO.found_in, texts), None):
        return TRANSITIONS, _years_in(asked)
    if len(find_periods(description.direction_from)[0]) == 2:  # residence in 2011 and in 2016
        return TRANSITIONS, None
    is_sub_annual = any((date := dated(label)) and date.per_year > 1 for label in periods)
    if is_sub_annual or any(map(_REGISTER.found_in, [*texts, *description.count_titles[:1]])):
        return MOVES, None
    return None, None


def _years_in(text: str) -> int | None:
    """The 5 of "residence 5 years ago". A title may give an age too, and then it is in doubt."""
    found = {int(n) for n, word in _NUMBER_BEFORE_A_WORD.findall(text) if word in _YEARS}
    found |= {number for word, number in _NUMBER_WORDS.items() if word.found_in(text)}
    if len(found) != 1:
        return None
    return found.pop() or None
