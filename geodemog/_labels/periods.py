"""Years, spans of years, quarters and months, in the Gregorian and Solar Hijri calendars."""

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cache, lru_cache

from geodemog.vocabulary import PERIOD
from geodemog.vocabulary.senses import Sense, language_files
from geodemog.vocabulary.text import fold, plain, words

# A Solar Hijri year starts in March of the Gregorian year 621 later, and its census falls in
# that year. The upper limit keeps out recent lunar Hijri years, which look alike.
HIJRI_OFFSET = 621
_HIJRI_YEARS = range(1300, 1415)
_YEAR = r"(?<![\d.,])(1[89]\d\d|2[01]\d\d|13\d\d|140\d|141[0-4])(?:\.0)?(?![.,]?\d)"
_TO = r"\s*(?:[-–—−/_~]|to|à|a|تا|إلى|الى)\s*"
_DATE = re.compile(
    r"(?<![\d.,])(1[389]\d\d|14[01]\d|2[01]\d\d)([-/.]) ?\d\d?\2 ?\d\d?(?!\d)(?:[ T]\d+:[\d:]+)?|"
    r"\b\d\d?([-/.]) ?\d\d?\3 ?(1[389]\d\d|14[01]\d|2[01]\d\d)(?!\d)"
)
ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_SHORT_DATE = re.compile(r"\b(\d\d?-[A-Za-z]{3})-(\d\d)\b")  # "01-May-10", as Excel shows it
_SPAN = re.compile(rf"{_YEAR}{_TO}(\d{{4}}|\d\d)(?!\d)")
# Typed right to left, the years 1390 to 1395 may be stored as "95-1390".
_SPAN_ENDING_IN_FULL = re.compile(rf"(?<![\w.,/-])(\d\d) ?[-–—−/] ?{_YEAR}(?![-/]\d)")
_LONGEST_SHORT_SPAN = 10
_QUARTERS = (
    re.compile(rf"{_YEAR}[\s\-_/:]*(?:[QTK]|KW0)([1-4])\b", re.I),
    re.compile(rf"\b[QT]([1-4])[\s\-_/:]*{_YEAR}", re.I),
)
_SINGLE = re.compile(_YEAR)
# A lunar Hijri year is known by its mark; with a further "ش" or "خ" the mark is the solar one.
_LUNAR = re.compile(
    rf"(?<!\d)(1[34]\d\d)(?:{_TO}(1[34]\d\d))? ?(?:هـ?|A\.?H|H)"
    r"(?![. \u200c]*(?:[شخ]\b|شمس|خورش))(?:[. \u200c]*ق)?(?!\w)"
)
_SOLAR_MARK = re.compile(r"(?<=1[34]\d\d) ?(?:هـ?[. \u200c]*)?(?:[شخ]|شمسی|خورشیدی)\b\.?")
_MONTH = re.compile(r"\b(19\d\d|20\d\d)[- ]?MM?(0?[1-9]|1[0-2])\b")
_FOOTNOTE_ON_A_YEAR = re.compile(r"(?<=\d{4})\.? ?\d\)")
_WHOLE_YEAR = re.compile(r"(?<=\d{4})JJ00\b")  # Statistics Netherlands
# Years counted from the start of an era, and the Gregorian year before its first.
_ERAS = {"民國": 1911, "大正": 1911, "昭和": 1925, "平成": 1988, "令和": 2018, "พ.ศ.": -543}
_ERA_YEAR = re.compile(rf"({'|'.join(map(re.escape, _ERAS))}) ?(\d+|元)")
_YEAR_THEN_MONTH = re.compile(
    r"(\d{4})(?:[-/.M年년] ?)(0?[1-9]|1[0-2])(?:[-/.月월] ?(?:\d\d?[日일]?)?)?"
)
_MONTH_THEN_YEAR = re.compile(r"\d\d?[-/.](0?[1-9]|1[0-2])[-/.](\d{4})")
_SHORT_MONTHS = ("en", "fr", "es", "pt", "de", "it", "nl", "sv", "da", "no", "ru", "tr", "id")
_CENSUS_DAY = Sense("census_day")


@dataclass(frozen=True, order=True)
class Period:
    """A time span in decimal years. A single year, quarter or month is one instant."""

    end: float
    start: float
    label: str

    @property
    def middle(self) -> float:
        return (self.start + self.end) / 2

    @property
    def per_year(self) -> int:
        if "Q" in self.label:
            return 4
        return 12 if "M" in self.label else 1

    @property
    def years(self) -> float:
        """Its length. "2012-2016" counts both ends, as five-year plans do; "2001-2006" one."""
        span = self.end - self.start
        if span == 0:
            return 1 / self.per_year
        return span + 1 if span in (4, 9) else span

    def shifted(self, years: float) -> "Period":
        start, end = self.start + years, self.end + years
        if self.per_year > 1:
            year, part = divmod(round(start * self.per_year), self.per_year)
            return (_quarter if self.per_year == 4 else _month)(year, part + 1)
        return _span(round(start), round(end))


def gregorian_year(year: int) -> int:
    return year + HIJRI_OFFSET if year in _HIJRI_YEARS else year


def _from_lunar(match: re.Match[str]) -> str:
    """The Gregorian years in which the middles of the lunar ones fall."""
    # A lunar year is 0.970224 of a solar one, and the era began in July 622.
    return "-".join(str(int(0.970224 * int(year) + 622.06)) for year in match.groups() if year)


def _in_gregorian_digits(text: str) -> str:
    """The text with its years in full: not in another era, cut short, or with a footnote."""

    def from_era(match: re.Match[str]) -> str:
        return f" {_ERAS[match[1]] + int(match[2].replace('元', '1'))}"

    def in_full(match: re.Match[str]) -> str:
        return f"{match[1]} {int(match[2]) + (2000 if int(match[2]) < 50 else 1900)}"

    text = _SOLAR_MARK.sub("", text)
    text = _FOOTNOTE_ON_A_YEAR.sub("", text) if "(" not in text else text
    text = _ERA_YEAR.sub(from_era, _LUNAR.sub(_from_lunar, text))
    return _WHOLE_YEAR.sub("", _SHORT_DATE.sub(in_full, text))


def _span(start: int, end: int) -> Period:
    return Period(end, start, str(start) if start == end else f"{start}-{end}")


def _quarter(year: int, quarter: int) -> Period:
    instant = year + (quarter - 1) / 4
    return Period(instant, instant, f"{year}-Q{quarter}")


def _month(year: int, month: int) -> Period:
    instant = year + (month - 1) / 12
    return Period(instant, instant, f"{year}-M{month:02}")


def _span_with_short_year(full: int, short: int) -> Period | None:
    """The span from a year and two digits of another. "2015-07" is a month, and no span."""
    other = min(
        (full // 100 * 100 + short + step for step in (-100, 0, 100)),
        key=lambda year: abs(year - full),
    )
    if 1 <= short <= 12 or not 0 < abs(other - full) <= _LONGEST_SHORT_SPAN:
        return None
    return _span(*sorted((gregorian_year(full), gregorian_year(other))))


def _span_of(match: re.Match[str]) -> Period | None:
    """The period of a match such as "2011-2016" or "2011-16", if it can be a span of years."""
    first, last = int(match[1]), int(match[2])
    if last < 100:
        last += first // 100 * 100
        if first - last > 70:  # "1995-00" crosses a century
            last += 100
        if last < first:
            return _span_with_short_year(first, last % 100)
    start, end = sorted((gregorian_year(first), gregorian_year(last)))
    return _span(start, end) if end - start <= 100 else None


@lru_cache(maxsize=65536)
def find_periods(text: str) -> tuple[tuple[Period, ...], str]:
    """The distinct periods that a text names, and what is left of the text."""
    found: list[Period] = []

    def take(period: Period | None, match: re.Match[str]) -> str:
        if period is None:
            return match[0]
        found.append(period)
        return " "

    def take_year(match: re.Match[str]) -> str:
        year = gregorian_year(int(match[1] or match[4]))
        return take(_span(year, year), match)

    # The longest forms go first, so that a year inside one is not taken alone.
    rest = _DATE.sub(take_year, _in_gregorian_digits(plain(text)))
    rest = _QUARTERS[0].sub(lambda m: take(_quarter(gregorian_year(int(m[1])), int(m[2])), m), rest)
    rest = _QUARTERS[1].sub(lambda m: take(_quarter(gregorian_year(int(m[2])), int(m[1])), m), rest)
    rest = _MONTH.sub(lambda m: take(_month(int(m[1]), int(m[2])), m), rest)
    rest = _SPAN.sub(lambda m: take(_span_of(m), m), rest)
    rest = _SPAN_ENDING_IN_FULL.sub(
        lambda m: take(_span_with_short_year(int(m[2]), int(m[1])), m), rest
    )
    rest = _SINGLE.sub(take_year, rest)
    return tuple(dict.fromkeys(found)), rest.strip()


def dated(label: str) -> Period | None:
    """The period that a label names, if it names exactly one."""
    found = find_periods(label)[0]
    return found[0] if len(found) == 1 else None


def parse_period(text: str) -> Period | None:
    """The period that a label is, give or take a mark such as the "Y" of "Y2020"."""
    found, rest = find_periods(text)
    if len(found) != 1 or re.match(r"(?i)[pre][\W_]*\d", plain(text)):
        return None  # "2020r" is revised, but "R2020" is a region
    marks = PERIOD.removed_from(rest)
    return found[0] if re.fullmatch(r"(?:y|fy)? ?(?:[pre]|\d)?", marks) else None


def period_label(text: str) -> str:
    """One spelling for a period. Labels that are no dates, such as "lifetime", stay as given."""
    period = parse_period(text)
    return period.label if period else plain(text)


@cache
def _months_by_name() -> dict[str, int]:
    from babel.dates import get_month_names

    numbers: dict[str, set[int]] = defaultdict(set)
    for language in language_files():
        for width in ("wide", "abbreviated"):
            for number, name in get_month_names(width, locale=language).items():
                # Short forms outside the languages of `_SHORT_MONTHS` are words too: "avg", "sen".
                if width == "wide" or language in _SHORT_MONTHS:
                    numbers[fold(name)].add(number)
    # "Listopada" is October in Zagreb and November in Warsaw, so it is neither.
    return {name: min(n) for name, n in numbers.items() if len(name) > 2 and len(n) == 1}


def months_named(text: str) -> list[int]:
    """The numbers of the months that a text names, in any language of the vocabulary."""
    names = [word for word in words(text) if len(word) > 2 and not word.isdigit()]
    return [_months_by_name()[name] for name in names if name in _months_by_name()]


def _year_and_month(text: str) -> tuple[int, int] | None:
    if match := _YEAR_THEN_MONTH.fullmatch(text):
        return int(match[1]), int(match[2])
    if match := _MONTH_THEN_YEAR.fullmatch(text):
        return int(match[2]), int(match[1])
    found, rest = find_periods(text)
    if len(found) != 1 or not found[0].label.isdigit() or len(months := months_named(rest)) != 1:
        return None
    return int(found[0].label), months[0]


def series_labels(texts: list[str], *, of_days: bool) -> dict[str, str]:
    """One spelling for each of a column of dates. Labels that are no dates stay as given.

    For counts taken on a day (`of_days`), "1 July 2016" is 2016, unless its year comes again.
    """
    labels = {text: period_label(text) for text in texts}
    dated = [text for text in texts if find_periods(text)[0] or _YEAR_THEN_MONTH.fullmatch(text)]
    months = {text: found for text in dated if (found := _year_and_month(text))}
    years = {year for year, _ in months.values()}
    # Distinct months, with some year among them twice, make a series finer than years.
    if len(months) == len(dated) == len(set(months.values())) > len(years):
        quarters = {
            text: _quarter(gregorian_year(year), (month + 2) // 3).label
            for text, (year, month) in months.items()
        }
        is_quarterly = len({month % 3 for _, month in months.values()}) == 1
        if is_quarterly and len(set(quarters.values())) == len(months):
            return labels | quarters
        return labels | {
            text: _month(gregorian_year(year), month).label
            for text, (year, month) in months.items()
        }
    days = {text: find_periods(text)[0] for text in dated if _names_a_day(text)}
    if of_days and len(set(days.values())) == len(days):
        return labels | {text: found[0].label for text, found in days.items()}
    return labels


def _names_a_day(text: str) -> bool:
    found, rest = find_periods(text)
    return len(found) == 1 and (_CENSUS_DAY.found_in(rest) or _year_and_month(text) is not None)


def in_time_order(labels: list[str]) -> list[str]:
    """Sort period labels by date. If any has no date, the order of the file is all we know."""
    dated = [find_periods(label)[0] for label in labels]
    if all(len(found) == 1 for found in dated):
        return [label for _, label in sorted(zip(dated, labels, strict=True))]
    return labels
