"""Years, spans of years, quarters and months, in the Gregorian and Solar Hijri calendars."""

import re
from dataclasses import dataclass
from functools import lru_cache

from geodemog._text import Terms, plain

# A Solar Hijri year starts in March of the Gregorian year 621 later, and its census falls in
# that year. The upper limit keeps out recent lunar Hijri years, which look alike.
HIJRI_OFFSET = 621
_HIJRI_YEARS = range(1300, 1415)
_YEAR = r"(?<![\d.,])(1[89]\d\d|2[01]\d\d|13\d\d|140\d|141[0-4])(?:\.0)?(?![.,]?\d)"
_TO = r"\s*(?:[-–—−/_~]|to|à|a|تا|إلى|الى)\s*"
_DATE = re.compile(rf"{_YEAR}([-/.])\d\d?\2\d\d?(?:[ T][\d:]+)?|\b\d\d?([-/.])\d\d?\3(\d{{4}})\b")
_SPAN = re.compile(rf"{_YEAR}{_TO}(\d{{4}}|\d\d)(?!\d)")
_QUARTERS = (
    re.compile(rf"{_YEAR}[\s\-_/:]*[QT]([1-4])\b", re.I),
    re.compile(rf"\b[QT]([1-4])[\s\-_/:]*{_YEAR}", re.I),
)
_SINGLE = re.compile(_YEAR)
# A lunar Hijri year is known by its mark; with a further "ش" or "خ" the mark is the solar one.
_LUNAR = re.compile(
    rf"(?<!\d)(1[34]\d\d)(?:{_TO}(1[34]\d\d))? ?(?:هـ?|A\.?H|H)"
    r"(?![. \u200c]*(?:[شخ]\b|شمس|خورش))(?:[. \u200c]*ق)?(?!\w)"
)
_MONTH = re.compile(r"\b(19\d\d|20\d\d)-?M(0?[1-9]|1[0-2])\b")
_YEAR_AND_MONTH = re.compile(r"(\d{4})[-/.M](0[1-9]|1[0-2])(?:[-/.]\d\d)?")
_CENSUS_MONTHS = Terms(
    "january, jan, june, jun, july, jul, december, dec, mid, janvier, juillet, décembre, enero,"
    "julio, diciembre, يناير, يوليو, منتصف, آبان, مهر"
)


@dataclass(frozen=True, order=True)
class Period:
    """A time span in decimal years. A single year, quarter or month is one instant."""

    end: float
    start: float
    label: str

    @property
    def per_year(self) -> int:
        return 4 if "Q" in self.label else 12 if "M" in self.label else 1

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


def _gregorian(year: int) -> int:
    return year + HIJRI_OFFSET if year in _HIJRI_YEARS else year


def _from_lunar(match: re.Match[str]) -> str:
    """The Gregorian years in which the middles of the lunar ones fall."""
    return "-".join(str(int(0.970224 * int(year) + 622.06)) for year in match.groups() if year)


def _span(start: int, end: int) -> Period:
    return Period(end, start, str(start) if start == end else f"{start}-{end}")


def _quarter(year: int, quarter: int) -> Period:
    instant = year + (quarter - 1) / 4
    return Period(instant, instant, f"{year}-Q{quarter}")


def _month(year: int, month: int) -> Period:
    instant = year + (month - 1) / 12
    return Period(instant, instant, f"{year}-M{month:02}")


def _span_of(match: re.Match[str]) -> Period | None:
    first, last = int(match[1]), int(match[2])
    if last < 100:
        last += first // 100 * 100
        last += 100 if first - last > 70 else 0
        if last < first:
            return None  # a month, as in "2015-07"
    start, end = sorted((_gregorian(first), _gregorian(last)))
    return _span(start, end) if end - start <= 100 else None


@lru_cache(maxsize=65536)
def find_periods(text: str) -> tuple[tuple[Period, ...], str]:
    """The distinct periods that a text names, and what is left of the text."""
    found: list[Period] = []

    def take(period: Period | None, match: re.Match[str]) -> str:
        found.extend([period] if period else [])
        return " " if period else match[0]

    def take_year(match: re.Match[str]) -> str:
        year = _gregorian(int(match[1] or match[4]))
        return take(_span(year, year), match)

    rest = _DATE.sub(take_year, _LUNAR.sub(_from_lunar, plain(text)))
    rest = _QUARTERS[0].sub(lambda m: take(_quarter(_gregorian(int(m[1])), int(m[2])), m), rest)
    rest = _QUARTERS[1].sub(lambda m: take(_quarter(_gregorian(int(m[2])), int(m[1])), m), rest)
    rest = _MONTH.sub(lambda m: take(_month(int(m[1]), int(m[2])), m), rest)
    rest = _SPAN.sub(lambda m: take(_span_of(m), m), rest)
    rest = _SINGLE.sub(take_year, rest)
    return tuple(dict.fromkeys(found)), rest.strip()


def parse_period(text: str) -> Period | None:
    """The period that a label is, give or take a mark such as the "Y" of "Y2020"."""
    found, rest = find_periods(text)
    is_bare = re.fullmatch(r"(?i)(?:y|yr|year|fy)?[\W_]*(?:[pre]|\d)?[\W_]*", rest)
    is_code = re.match(r"(?i)[pre][\W_]*\d", plain(text))  # "2020r" is revised; "R2020" a region
    return found[0] if len(found) == 1 and is_bare and not is_code else None


def period_label(text: str) -> str:
    """One spelling for a period. Labels that are no dates, such as "lifetime", stay as given."""
    period = parse_period(text)
    return period.label if period else plain(text)


def series_labels(texts: list[str], *, of_days: bool) -> dict[str, str]:
    """The same for a column of dates.

    For counts taken on a day (`of_days`), "1 July 2016" is 2016, unless its year comes again.
    """
    months = [match for match in map(_YEAR_AND_MONTH.fullmatch, texts) if match]
    if len(months) == len(texts) > len({match[1] for match in months}):
        quarters = {
            m[0]: _quarter(_gregorian(int(m[1])), (int(m[2]) + 2) // 3).label for m in months
        }
        if len({int(m[2]) % 3 for m in months}) == 1 and len(set(quarters.values())) == len(texts):
            return quarters
        return {match[0]: f"{match[1]}-M{match[2]}" for match in months}
    found = [find_periods(text) for text in texts]
    is_dated = all(len(periods) == 1 and _CENSUS_MONTHS.found_in(rest) for periods, rest in found)
    if of_days and is_dated and len({periods for periods, _ in found}) == len(texts):
        return {text: periods[0].label for text, (periods, _) in zip(texts, found, strict=True)}
    return {text: period_label(text) for text in texts}


def in_time_order(labels: list[str]) -> list[str]:
    """Sort period labels by date. If any has no date, the order of the file is all we know."""
    dated = [find_periods(label)[0] for label in labels]
    if all(len(found) == 1 for found in dated):
        return [label for _, label in sorted(zip(dated, labels, strict=True))]
    return labels
