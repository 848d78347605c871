"""Find the column, or the group of columns, that is the sum of others."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from geodemog.reading.propose.draft import Line

_MOST_RIVALS = 8
Group = list[Line]


def total_among(groups: Sequence[Group]) -> Group | None:
    """The largest group, if it is the sum of others and no rival is a total beside it."""
    sums = [np.nansum([line.figures[:5000] for line in group], axis=0) for group in groups]
    by_size = sorted(range(len(groups)), key=lambda at: -float(sums[at].sum()))
    explained = _parts_of(by_size[0], sums)
    if not explained:
        return None
    for at in by_size[1:_MOST_RIVALS]:
        parts = _parts_of(at, sums)
        if at in explained:
            explained |= parts
        elif parts - explained or sums[at].sum() > sums[by_size[0]].sum() / 2:
            return None
    return groups[by_size[0]]


def _parts_of(total: int, sums: list[NDArray[np.float64]]) -> set[int]:
    """The columns that add up to one in nearly every row: any two, or a run of neighbours."""
    others = [at for at in range(len(sums)) if at != total and sums[at].any()]
    runs = [others[a:b] for a in range(min(len(others), 30)) for b in range(a + 3, len(others) + 1)]
    parts: set[int] = set()
    for choice in (*combinations(others[:20], 2), *runs):
        gaps = np.abs(np.sum([sums[at] for at in choice], axis=0) - sums[total])
        # Whole numbers may be rounded, and a few people may be in none of the parts.
        if (gaps <= 0.51 * (sums[total] % 1 == 0) + 0.002 * sums[total]).mean() >= 0.9:
            parts |= set(choice)
    return parts
