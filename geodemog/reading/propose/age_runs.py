"""Know ages by their numbers alone: 0-4, 5-9 are ages under any words, in any language."""

import re
from collections import Counter
from collections.abc import Sequence

from geodemog._labels.ages import AgeGroup, finest_cover, parse_age
from geodemog._labels.periods import find_periods

_OLDEST = 130
_FEWEST_SINGLE_YEARS = 40


def _numbers_in(text: str) -> list[int]:
    return [int(number) for number in re.findall(r"(?<!\d)\d{1,3}(?!\d)", find_periods(text)[1])]


def _shape(text: str) -> str:
    """A label with its numbers blanked, so that "Age 7" and "Age 12" look alike."""
    return re.sub(r"\d+", "0", text)


def ages_by_content(texts: Sequence[str]) -> dict[str, str]:
    """The age group of each label, if together they run on from one to the next.

    >>> ages = ages_by_content(["alle 5 v.", "5-9 v.", "10-14 v.", "15-19 v.", "20 tai yli", "yht"])
    >>> list(ages.values())
    ['5-9', '10-14', '15-19', '0-4', '20+']
    """
    numbers = {text: found for text in texts if 0 < len(found := _numbers_in(text)) < 3}
    numbers = {text: found for text, found in numbers.items() if max(found) <= _OLDEST}
    groups = _ranges(numbers) or _single_years(numbers)
    if not groups:
        return {}
    first = min(group.start for group in groups.values())
    last = int(max(group.stop for group in groups.values()))
    # A label with one number may be the youngest group or the open one, whatever its words.
    for text, (number, *more) in numbers.items():
        if text in groups or more:
            continue
        if first and number in (0, first - 1, first):
            groups[text] = AgeGroup(0, first)
        elif number in (last - 1, last):
            groups[text] = AgeGroup(last, float("inf"))
    return {text: group.label for text, group in groups.items()}


def _ranges(numbers: dict[str, list[int]]) -> dict[str, AgeGroup]:
    """The groups of the labels with two numbers, if most of them lead on to another."""
    bounds = {text: sorted(found) for text, found in numbers.items() if len(set(found)) == 2}
    distinct = {(low, high) for low, high in bounds.values()}
    starts = {low for low, _ in distinct} | {found[0] for found in numbers.values()}
    # "0-5, 5-10" leave out their upper ends; "0-4, 5-9" do not.
    for past_end in (1, 0):
        followed = sum(high + past_end in starts - {low} for low, high in distinct)
        chained = sum(high + past_end in {low for low, _ in distinct} for _, high in distinct)
        if chained >= 1 and followed >= max(2, 0.7 * (len(distinct) - 1)):
            return {text: AgeGroup(low, high + past_end) for text, (low, high) in bounds.items()}
    return {}


def _single_years(numbers: dict[str, list[int]]) -> dict[str, AgeGroup]:
    """The ages of labels that are written alike, if they run from birth with no gap."""
    shapes = Counter(_shape(text) for text, found in numbers.items() if len(found) == 1)
    usual = {shape for shape, count in shapes.items() if count > 2}
    ages = {text: found[0] for text, found in numbers.items() if _shape(text) in usual}
    distinct = sorted(set(ages.values()))
    if len(distinct) < _FEWEST_SINGLE_YEARS or distinct[-1] - distinct[0] >= len(distinct):
        return {}
    # A list of regions may be numbered from 1 too, but only ages start at 0, or at "under 1".
    has_under_one = any(found == [1] for text, found in numbers.items() if text not in ages)
    if distinct[0] == 0 or (distinct[0] == 1 and len(distinct) > 60 and has_under_one):
        return {text: AgeGroup(age, age + 1) for text, age in ages.items()}
    return {}


def ages_to_respell(texts: Sequence[str]) -> dict[str, str]:
    """The labels whose age their own words do not give, or give wrongly, with what they mean."""
    groups = {text: parse_age(text) for text in texts}
    parsed = list(filter(None, groups.values()))
    is_overlapping = len(parsed) > 2 and len(finest_cover(parsed)) < 2
    found = ages_by_content(texts)
    return {
        text: label
        for text, label in found.items()
        if (group := groups[text]) is None or (is_overlapping and group.label != label)
    }
