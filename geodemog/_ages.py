"""Age groups and the usual ways of writing them."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from geodemog._text import Terms, plain, words

ALL = "all"
UNKNOWN = "unknown"

_UNITS = Terms(
    "age, ages, aged, year, years, yr, yrs, y, old, of, an, ans, de, año, años, edad, jahre,"
    "سنة, سنوات, سنه, سنين, عام, عاما, أعوام, سال, ساله, سالگی, سالگان, من, از, 세, 歳, 岁"
)
_UNDER = Terms(
    "under, less than, below, lt, moins, menos, menor, menores, unter, أقل, دون, کمتر, زیر"
)
_OVER = Terms(
    "and over, or over, and older, or older, and above, or more, and more, and up, plus, ge, over,"
    "et plus, ou plus, y más, o más, und mehr, und älter, فأكثر, وأكثر, فما فوق, وما فوق, فأعلى,"
    "و بیشتر, وبیشتر, و بالاتر, به بالا, 이상, 以上"
)
_TO = Terms("to, a, bis, إلى, تا")
_ONE = Terms("one, un, واحدة, واحد, یک")


class AgeGroup(NamedTuple):
    """Exact ages from `start` up to, but not including, `stop` (infinite for an open group)."""

    start: int
    stop: float

    @property
    def label(self) -> str:
        if math.isinf(self.stop):
            return f"{self.start}+"
        last = int(self.stop) - 1
        return str(last) if last == self.start else f"{self.start}-{last}"


@lru_cache(maxsize=4096)
def parse_age(text: str) -> AgeGroup | None:
    """Read "20-24", "20 to 24 years", "under 1", "85+", "۸۵ و بیشتر" and their kin."""
    text = plain(text).removesuffix(".0")
    if re.search(r"\d[.,]\d", text):
        return None
    rest = _TO.removed_from(_UNITS.removed_from(text))
    is_under = "<" in text or _UNDER.found_in(rest)
    is_open = any(mark in text for mark in ("+", ">=", "≥")) or _OVER.found_in(rest)
    rest = _ONE.removed_from(_OVER.removed_from(_UNDER.removed_from(rest)))
    if not all(word.isascii() and word.isdigit() and len(word) < 4 for word in words(rest)):
        return None
    numbers = [int(word) for word in words(rest)]
    match numbers:
        case _ if any(number > 130 for number in numbers):
            return None
        case [] if is_under:
            return AgeGroup(0, 1)
        case [age] if is_under and age > 0:
            return AgeGroup(0, age)
        case [age] if is_open:
            return AgeGroup(age, math.inf)
        case [age] if ">" in text:
            # Offices write both ">84" and ">85" for the group that follows 80-84.
            return AgeGroup(age if age % 5 == 0 else age + 1, math.inf)
        case [age] if not is_under and not text.startswith("-"):
            return AgeGroup(age, age + 1)
        case [first, second] if not is_open and first != second:
            # Right-to-left sheets often store "0-4" as "4-0".
            low, high = sorted((first, second))
            return AgeGroup(low, high if is_under else high + 1)
    return None


def in_age_order(labels: list[str]) -> list[str]:
    """Sort age labels, with those that are no ages (unknown) last."""
    return sorted(labels, key=lambda label: parse_age(label) or AgeGroup(999, math.inf))
