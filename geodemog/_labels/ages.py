"""Age groups and the usual ways of writing them."""

import math
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from geodemog.vocabulary import ALL, ALL_AGES, NOT_STATED, TOTAL, UNKNOWN
from geodemog.vocabulary.senses import Sense
from geodemog.vocabulary.text import plain, words

__all__ = [
    "ALL",
    "UNKNOWN",
    "AgeGroup",
    "age_of",
    "finest_cover",
    "in_age_order",
    "parse_age",
    "signs_of_age",
]

_UNDER, _OVER = Sense("age_under"), Sense("age_over")
_PLAIN_SIGNS = str.maketrans(
    {"≤": "<=", "≦": "<=", "≥": ">=", "≧": ">=", "＜": "<", "＞": ">", "＋": "+", "＝": "="}
)
_OPEN_END = re.compile(r"\d ?[-–~]$")  # "100-", in Nordic tables
_AGE_WORDS = Sense("age", "age_unit", "age_to", "age_one") | _UNDER | _OVER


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
    text = plain(text).removesuffix(".0").translate(_PLAIN_SIGNS)
    if re.search(r"\d[.,]\d", text):
        return None
    is_under = "<" in text or _UNDER.found_in(text)
    is_open = "+" in text or ">=" in text or _OVER.found_in(text) or bool(_OPEN_END.search(text))
    rest = _AGE_WORDS.removed_from(text)
    if not all(word.isascii() and word.isdigit() and len(word) < 4 for word in words(rest)):
        return None
    numbers = [int(word) for word in words(rest)]
    half = len(numbers) // 2
    if numbers[:half] == numbers[half:] and (half > 1 or is_open or is_under):
        numbers = numbers[:half]  # said in two languages
    match numbers:
        case _ if any(number > 130 for number in numbers):
            return None
        case [] if is_under:
            return AgeGroup(0, 1)
        case [age] if "<=" in text:
            return AgeGroup(0, age + 1)
        case [age] if is_under and age > 0:
            return AgeGroup(0, age)
        case [age] if is_open:
            return AgeGroup(age, math.inf)
        case [age] if ">" in text:
            # Offices write both ">84" and ">85" for the group that follows 80-84.
            return AgeGroup(age if age % 5 == 0 else age + 1, math.inf)
        case [age] if not is_under and not text.startswith(("-", "–")):
            return AgeGroup(age, age + 1)
        case [first, second] if not is_open and first != second:
            # Right-to-left sheets often store "0-4" as "4-0".
            low, high = sorted((first, second))
            return AgeGroup(low, high if is_under and "<=" not in text else high + 1)
    return None


def signs_of_age(text: str) -> str:
    """The signs that bound an age in a text. They are lost when it is cut into words."""
    signs = "".join(re.findall(r"[<>]=?|\+", text.translate(_PLAIN_SIGNS)))
    return signs + "+" if _OPEN_END.search(text) else signs


def age_of(label: str) -> str | None:
    """One spelling for an age label, with "all" for totals and "unknown"."""
    if group := parse_age(label):
        return group.label
    if (ALL_AGES | TOTAL).found_in(label) and (ALL_AGES | TOTAL | _AGE_WORDS).is_all_of(label):
        return ALL
    return UNKNOWN if NOT_STATED.found_in(label) else None


def finest_cover(groups: Sequence[AgeGroup]) -> list[AgeGroup]:
    """The most groups that follow one another from the youngest age to the oldest, if any do."""
    if not groups:
        return []
    chains: dict[float, list[AgeGroup]] = {min(group.start for group in groups): []}
    for group in sorted(set(groups)):
        if group.start in chains and len(chains[group.start]) >= len(chains.get(group.stop, ())):
            chains[group.stop] = [*chains[group.start], group]
    return chains.get(max(group.stop for group in groups), [])


def in_age_order(labels: list[str]) -> list[str]:
    """Sort age labels, with those that are no ages (unknown) last."""
    return sorted(labels, key=lambda label: parse_age(label) or AgeGroup(999, math.inf))
