"""Spot the labels that are sums of others, or parts of others, though no word says so."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
import pandas as pd

from geodemog.geo.names import Match
from geodemog.joining.labels import ABROAD, BY_SUM, ELSEWHERE, PART, SET_ASIDE, TOTAL, UNMATCHED
from geodemog.reading.sums import (
    MANY_PARTS,
    adds_up,
    is_nearly,
    is_telling,
    parents_in,
    rounding_of,
    run_length,
)

_A_SUM, _A_PART = Match(TOTAL, BY_SUM), Match(PART, "the sum that it is in")
_LIKELY = 0.01  # chance sums to expect in a list, above which one sum proves nothing
_FEWEST_FOR_NEARLY = 6  # regions, before a figure close to their sum is taken for it

# Few enough choices, of figures large enough, that none of them adds up by chance.
_MOST_CANDIDATES, _MOST_IN_EXCESS, _LEAST_EXCESS = 8, 3, 100_000


@dataclass(frozen=True)
class Tree:
    """The labels of a list, each under the label whose figure it helps to add up to."""

    amounts: pd.Series
    parts: Mapping[str, list[str]]
    roots: list[str]

    @classmethod
    def of(cls, amounts: pd.Series) -> "Tree":
        """Sums stand before their parts, or after them; whichever explains more."""
        trees = (cls._in_order(amounts), cls._in_order(amounts[::-1]))
        return min(trees, key=lambda tree: len(tree.roots))

    @classmethod
    def _in_order(cls, amounts: pd.Series) -> "Tree":
        labels = list(amounts.index)
        parts: dict[str, list[str]] = {}
        roots: list[str] = []
        for label, parent in zip(labels, parents_in(amounts.to_numpy()).tolist(), strict=True):
            if parent < 0:
                roots.append(label)
            else:
                parts.setdefault(labels[parent], []).append(label)
        return cls(amounts, parts, roots)

    @property
    def is_a_hierarchy(self) -> bool:
        """Whether sums are the rule in the list, so that none of them is chance."""
        families = [label for label, parts in self.parts.items() if len(parts) > 1]
        loose = [label for label in self.roots if label not in self.parts]
        return len(families) > 1 and len(loose) <= 1 + len(self.amounts) / 5

    def is_family(self, label: str) -> bool:
        parts = self.parts.get(label, ())
        return bool(parts) and is_telling(self.amounts[label], len(parts))

    @cached_property
    def has_sums_by_chance(self) -> bool:
        """Whether some line is likely to equal a run of its neighbours, with nothing behind it.

        The running sum moves in steps of about the median, so each line is hit with 1 / median.
        """
        return bool(len(self.amounts) > _LIKELY * self.amounts.median())

    def below(self, label: str) -> list[str]:
        """A label's parts, their parts, and so on."""
        found = list(self.parts.get(label, ()))
        for part in found:  # the list grows as we go
            found += self.parts.get(part, ())
        return found


def among_regions(
    amounts: pd.Series, matches: Mapping[str, Match], is_misspelt: Callable[[str], bool], size: int
) -> dict[str, Match]:
    """What the doubtful labels are, where the others are regions of a gazetteer of some size."""
    codes = {label: matches[label].code for label in amounts.index}
    settled = _by_levels(Tree.of(amounts), codes, is_misspelt)
    codes |= {label: match.code for label, match in settled.items()}
    suspects = [x for x, code in codes.items() if code == UNMATCHED and not is_misspelt(x)]
    kept = amounts[[x for x, code in codes.items() if code not in SET_ASIDE or x in suspects]]
    settled |= dict.fromkeys(sums_among(kept, suspects), _A_SUM)
    if list(settled.values()).count(_A_SUM) > 1:
        settled |= {x: _A_SUM for x in suspects if x not in settled and _is_nearly_a_sum(kept, x)}
    codes |= {label: match.code for label, match in settled.items()}
    return settled | _outside_the_total(amounts, codes, is_misspelt, size)


def _is_nearly_a_sum(amounts: pd.Series, label: str) -> bool:
    """Among zones that add up exactly, one may be a little out."""
    at = amounts.index.get_loc(label)
    runs = (amounts.iloc[at + 1 :], amounts.iloc[:at][::-1])
    return any(
        is_nearly(total, amounts[label], 0.001) for run in runs for total in run.cumsum()[2:]
    )


def _by_levels(
    tree: Tree, codes: Mapping[str, str], is_misspelt: Callable[[str], bool]
) -> dict[str, Match]:
    """Keep the level at which the regions are: what is above is sums, what is below is parts."""
    settled: dict[str, Match] = {}
    is_a_hierarchy, everywhere = tree.is_a_hierarchy, Counter(codes.values())
    waiting = list(tree.roots)
    while waiting:
        label = waiting.pop()
        code, below = codes[label], tree.below(label)
        regions = Counter(codes[part] for part in below if codes[part] not in SET_ASIDE)
        is_same_twice = len(below) == 1 and code in regions
        is_region_by_chance = code not in SET_ASIDE and tree.has_sums_by_chance and regions
        is_family = tree.is_family(label) and not is_region_by_chance
        if code == TOTAL or not (below and (is_a_hierarchy or is_family or is_same_twice)):
            waiting += tree.parts.get(label, ())
            continue
        if code in SET_ASIDE:  # it is a sum if some region is found nowhere but in it
            is_sum = any(count == everywhere[region] for region, count in regions.items())
        else:  # a few districts may be named like other regions, but not nearly all
            is_sum = len(regions) > 1 and _share_of_regions(tree, label, codes) > 0.9
        if is_sum:
            if code in (UNMATCHED, ELSEWHERE) or code not in SET_ASIDE:
                settled[label] = _A_SUM
            waiting += tree.parts[label]
        elif is_a_hierarchy or not any(codes[x] == UNMATCHED and is_misspelt(x) for x in below):
            settled |= dict.fromkeys(
                below, Match(ABROAD, "its heading") if code == ABROAD else _A_PART
            )
    return settled


def _share_of_regions(tree: Tree, label: str, codes: Mapping[str, str]) -> float:
    """How much of a sum lies in labels that are regions."""
    found, waiting = 0.0, list(tree.parts[label])
    while waiting:
        part = waiting.pop()
        if codes[part] in SET_ASIDE:
            waiting += tree.parts.get(part, ())
        else:
            found += tree.amounts[part]
    return found / float(tree.amounts[label])


def _outside_the_total(
    amounts: pd.Series, codes: Mapping[str, str], is_misspelt: Callable[[str], bool], size: int
) -> dict[str, Match]:
    """If the regions alone add up to a printed line, nothing else in the list is a region."""
    by_code = pd.Series(
        {x: code for x, code in codes.items() if code not in SET_ASIDE}, dtype=object
    )
    strangers = [x for x, code in codes.items() if code == UNMATCHED and not is_misspelt(x)]
    # Where the regions are nearly all there and add up, "elsewhere" is not in the country.
    strangers += [label for label, code in codes.items() if code == ELSEWHERE]
    regions = amounts[by_code.index]
    if by_code.nunique() < 2:
        return {}
    is_most = by_code.nunique() >= 0.8 * size
    lines = amounts[[x for x, code in codes.items() if code in (TOTAL, UNMATCHED)]]
    lines = lines if is_most else lines[lines >= amounts.max()]
    unit = rounding_of(regions.to_numpy())
    # A district may bear its province's name, and is then the smaller of the two.
    for counted in (regions.index, regions.groupby(by_code).idxmax()):
        total = float(regions[counted].sum())
        is_total = adds_up(lines.to_numpy(), total, count=len(counted), unit=unit)
        if is_total.any() and is_telling(total, len(counted)):
            others = [*strangers, *regions.index.difference(counted)]
            sums = [label for label in lines.index[is_total] if codes[label] == UNMATCHED]
            parts = dict.fromkeys(others, Match(PART, "the printed total"))
            return parts | dict.fromkeys(sums, _A_SUM)
    return {}


def sums_among(amounts: pd.Series, suspects: list[str]) -> list[str]:
    """The suspects that equal all the other labels, a run of them, or together all of them."""
    is_part = ~amounts.index.isin(suspects)
    parts = amounts[is_part].to_numpy()
    before = dict(zip(amounts.index, np.cumsum(is_part), strict=True))
    whole = float(parts.sum())

    def is_sum(label: str) -> bool:
        amount = float(amounts[label])
        if len(parts) >= _FEWEST_FOR_NEARLY and is_nearly(whole, amount, 0.02):
            return True
        if len(parts) > 1 and adds_up(whole, amount):
            return True
        runs = (
            run_length(run, amount)
            for run in (parts[before[label] :], parts[: before[label]][::-1])
        )
        # Among many labels that we do not know, some equal their neighbours by chance.
        return not label.isdecimal() and len(suspects) < 200 and any(runs)

    found = [label for label in suspects if is_sum(label)]
    rest = [label for label in suspects if label not in found]
    if len(rest) >= len(parts):
        return found
    # Zones listed together, perhaps after a stray label or two, add up to the whole once more.
    for start in range(min(len(rest), 3)):
        if size := run_length(amounts[rest[start:]].to_numpy(), whole):
            return found + rest[start : start + size]
    return found


def sums_within(amounts: pd.Series) -> list[str]:
    """Totals and subtotals where no list of regions helps, so the evidence must be strong."""
    if len(amounts) < 4:
        return []
    for ordered in (amounts, amounts[::-1]):
        # One province's districts may stand under the province, and that under the country.
        for above in range(3 if len(amounts) > 8 else 1):
            found = _grand_total(ordered[above:])
            if found and (ordered[:above] >= ordered.iloc[above]).all():
                found = [*ordered.index[:above], *found]
                return found + sums_within(amounts.drop(found))
    tree = Tree.of(amounts)
    families = [parts for parts in tree.parts.values() if len(parts) > 1]
    if tree.is_a_hierarchy and is_telling(amounts.max(), sum(map(len, families))):
        return [*tree.parts, *_zones_apart(tree)]
    large = [parts for parts in families if len(parts) >= MANY_PARTS]
    if len(large) > 1 and sum(map(len, families)) >= len(amounts) / 2:
        return [*filter(tree.is_family, tree.parts), *_zones_apart(tree)]
    return []


def _zones_apart(tree: Tree) -> list[str]:
    """Zones whose regions do not stand under them, but add up to them elsewhere in the list."""
    amounts = tree.amounts
    apart = [label for label in tree.parts.get(amounts.idxmax(), ()) if label not in tree.parts]
    loose = [label for label in tree.roots if label not in tree.parts]
    return apart if adds_up(amounts[apart].sum(), amounts[loose].sum()) else []


def in_excess_of(amounts: pd.Series, total: float) -> list[str]:
    """The few large labels by which a list exceeds its printed total: sums that we did not see.

    They may be zones whose regions stand elsewhere, or another division such as urban and rural.
    """
    excess, largest = float(amounts.sum()) - total, amounts.nlargest(_MOST_CANDIDATES)
    if excess < _LEAST_EXCESS or not is_telling(excess, 2):
        return []
    for size in range(1, _MOST_IN_EXCESS + 1):
        found = [
            labels
            for labels in map(list, combinations(largest.index, size))
            if adds_up(largest[labels].sum(), excess)
        ]
        if found:
            return found[0] if len(found) == 1 else []
    return []


def _grand_total(amounts: pd.Series) -> list[str]:
    """The first label, if the others add up to it: once, or once as zones and again as regions."""
    values, labels = amounts.to_numpy(), list(amounts.index)
    total, size = float(values[0]), run_length(values[1:], values[0])
    again = run_length(values[1 + size :], total) if size else 0
    if again and is_telling(total, size + again) and size + again >= len(values) - 4:
        first_run, second_run = labels[1 : 1 + size], labels[1 + size :][:again]
        zones = first_run if size < again else second_run
        return [labels[0], *zones]
    if size >= max(3, len(values) - 3) and is_telling(total, size):
        return labels[:1]
    is_rounded = len(values) > 2 * _FEWEST_FOR_NEARLY and is_nearly(values[1:].sum(), total, 0.001)
    return labels[:1] if is_rounded else []
