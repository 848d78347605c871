"""Spot rows that are sums of other rows, though nothing in their names says so."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray


def _equal(a: NDArray[np.float64] | float, b: float) -> NDArray[np.bool_]:
    return np.asarray(np.abs(np.asarray(a) - b) <= 0.5 + 1e-9 * b)


def _run_length(amounts: NDArray[np.float64], total: float) -> int:
    """How many of the first amounts (two or more) add up to the total, else 0."""
    hits = np.flatnonzero(_equal(np.cumsum(amounts), total))
    return int(hits[-1]) + 1 if len(hits) and hits[0] > 0 and total > 0 else 0


def sums_among(amounts: pd.Series, suspects: list[str]) -> list[str]:
    """The suspects that equal all the other labels, a run of them, or together all of them."""
    is_part = ~amounts.index.isin(suspects)
    parts = amounts[is_part].to_numpy()
    before = dict(zip(amounts.index, np.cumsum(is_part), strict=True))
    found = [
        label
        for label in suspects
        if _run_length(parts, amounts[label]) == len(parts) > 1
        or _run_length(parts[before[label] :], amounts[label])
        or _run_length(parts[: before[label]][::-1], amounts[label])
    ]
    rest = [label for label in suspects if label not in found]
    for start in range(min(len(rest), 3)):
        if len(parts) > len(rest) and (
            size := _run_length(amounts[rest[start:]].to_numpy(), parts.sum())
        ):
            return found + rest[start : start + size]
    return found


def sums_within(amounts: pd.Series) -> list[str]:
    """Totals and subtotals where no list of regions helps, so the evidence must be strong."""
    values, labels = amounts.to_numpy(), list(amounts.index)

    def is_telling(total: float, parts: int) -> bool:
        # Round numbers add up by chance: 100 + 200 + 300 is also a region of 600.
        return parts >= 8 or (parts >= 2 and total >= 1000 and total % 100 != 0)

    for step in (1, -1):
        ordered, names = values[::step], labels[::step]
        size = _run_length(ordered[1:], ordered[0]) if len(ordered) > 3 else 0
        again = _run_length(ordered[1 + size :], ordered[0]) if size else 0
        if again and is_telling(ordered[0], size + again):
            return [names[0], *(names[1 : 1 + size] if size < again else names[1 + size :][:again])]
        if size >= max(3, len(ordered) - 3) and is_telling(ordered[0], size):
            return [names[0]]
        for first in (0, 1):  # with or without a grand total before the subtotals
            heads, at = [], first
            while at < len(ordered) and (size := _run_length(ordered[at + 1 :], ordered[at])):
                heads.append(at)
                at += size + 1
            if len(heads) > 1 and at >= len(ordered) - 1 and is_telling(ordered[heads[0]], at):
                grand = [0] if first and _equal(ordered[heads].sum(), ordered[0]) else []
                last = (
                    [at] if at < len(ordered) and _equal(ordered[heads].sum(), ordered[at]) else []
                )
                return [names[head] for head in grand + heads + last]
    return []
