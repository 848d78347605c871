"""The day on which a count was taken, in decimal years: 1 July 2016 is about 2016.5."""

import re
from calendar import isleap
from datetime import date

from geodemog._labels.periods import find_periods, months_named
from geodemog.vocabulary.senses import Sense
from geodemog.vocabulary.text import plain

_YEAR_FIRST = re.compile(r"(?<!\d)(\d{4})[-/.年년] ?(\d\d?)[-/.月월] ?(\d\d?)(?!\d)")
_YEAR_LAST = re.compile(r"(?<!\d)(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4})(?!\d)")
_DAY = re.compile(r"(?<!\d)\d\d?(?!\d)")
_MID_YEAR = Sense("mid_year")
_DAYS_BEFORE_NOWRUZ = 79  # the Solar Hijri year starts on 21 March, give or take a day
_MIDDLE_OF_A_MONTH = 15


def day_in(text: str) -> tuple[str, float] | None:
    """The year that a text names, and the day, if it names one beyond doubt.

    >>> day_in("Census of 2 July 2017")
    ('2017', 2017.4986301369863)
    >>> day_in("03/04/2017") is None  # March or April
    True
    """
    text = plain(text)
    periods, rest = find_periods(text)
    if len(periods) != 1 or not (label := periods[0].label).isdecimal():
        return None
    year = int(label)
    if match := _YEAR_FIRST.search(text):
        written, month, day = map(int, match.groups())
    elif match := _YEAR_LAST.search(text):
        first, second, written = map(int, match.groups())
        month, day = sorted((first, second))
        if day <= 12 and month != day:  # either could be the month
            return None
    elif len(months := months_named(rest)) == 1 and len(days := _DAY.findall(rest)) < 2:
        written, month, day = year, months[0], int(days[0]) if days else _MIDDLE_OF_A_MONTH
    else:
        return (label, year + 0.5) if _MID_YEAR.found_in(rest) else None
    days_gone = _gregorian(year, month, day) if written == year else _solar_hijri(month, day)
    return None if days_gone is None else (label, year + days_gone / (365 + isleap(year)))


def _gregorian(year: int, month: int, day: int) -> int | None:
    try:
        return (date(year, month, day) - date(year, 1, 1)).days
    except ValueError:
        return None


def _solar_hijri(month: int, day: int) -> int | None:
    """Days from the 1 January before the year's start. Its first six months have 31 days."""
    if not (1 <= month <= 12 and 1 <= day <= 31):
        return None
    return _DAYS_BEFORE_NOWRUZ + 30 * (month - 1) + min(month - 1, 6) + day - 1
