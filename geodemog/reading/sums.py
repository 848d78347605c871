"""Find the lines that are sums of other lines, whatever they are called."""

import numpy as np
from numpy.typing import NDArray

Amounts = NDArray[np.float64]

MANY_PARTS = 8


def rounding_of(amounts: Amounts) -> float:
    """The unit to which large figures were rounded. Small ones are taken as exact, so 0."""
    known = amounts[amounts > 0]
    units = (unit for unit in (1000, 100, 10, 1) if not np.round(known % unit).any())
    unit = next(units, 1)
    return unit if len(known) > MANY_PARTS and np.median(known) >= 300 * max(unit, 30) else 0


def _leeway(count: Amounts | int, unit: float) -> Amounts:
    """How far a total may lie from the sum of `count` figures, each rounded to `unit`."""
    return np.asarray(
        np.maximum(0.5, unit * np.where(np.asarray(count) > 1, 0.5 + np.sqrt(count) / 2, 0))
    )


def adds_up(
    parts: Amounts | float, total: float, *, count: Amounts | int = 1, unit: float = 0
) -> NDArray[np.bool_]:
    return np.asarray(np.abs(np.asarray(parts) - total) <= _leeway(count, unit) + 1e-9 * abs(total))


def is_nearly(parts: float, total: float, share: float = 0.005) -> bool:
    return total > 0 and abs(parts - total) <= share * total


def is_telling(total: float, parts: int) -> bool:
    """Whether a sum is unlikely to hold by chance, as 100 + 200 + 300 = 600 may."""
    return parts >= MANY_PARTS or (parts >= 2 and total >= 1000 and total % 100 != 0)


def run_length(amounts: Amounts, total: float) -> int:
    """How many of the first amounts (two or more) add up to the total, else 0."""
    counts = np.arange(1.0, len(amounts) + 1)
    fits = adds_up(np.cumsum(amounts), total, count=counts, unit=rounding_of(amounts))
    if total <= 0 or not fits[1:].any() or amounts[0] >= total:
        return 0
    return int(np.flatnonzero(fits)[-1]) + 1  # the last, so that trailing zeros belong to it


def parents_in(amounts: Amounts) -> NDArray[np.intp]:
    """For a list in which each sum stands before its parts, each line's sum, or -1.

    >>> parents_in(np.array([9, 5, 3, 2, 4, 4])).tolist()
    [-1, 0, 1, 1, 0, 4]
    """
    # Leeway also admits more chance sums, so it is used only if it explains more.
    found = [_Nesting(amounts, unit).parents() for unit in dict.fromkeys((0, rounding_of(amounts)))]
    return min(found, key=lambda parents: np.count_nonzero(parents < 0))


class _Nesting:
    """Works from the end of the list, giving each line the nearest lines that add up to it."""

    def __init__(self, amounts: Amounts, unit: float) -> None:
        self.values: list[float] = amounts.tolist()
        self.leeway: list[float] = _leeway(np.arange(len(amounts) + 2.0), unit).tolist()
        self.waiting: list[int] = []  # lines with no sum yet, the nearest last
        self.parts_of: dict[int, list[int]] = {}

    def parents(self) -> NDArray[np.intp]:
        parents = np.full(len(self.values), -1)
        for line in reversed(range(len(self.values))):
            if self.values[line] > 0 and (parts := self._take_parts(self.values[line])):
                self.parts_of[line] = parts
                parents[parts] = line
            self.waiting.append(line)
        return parents

    def _take_parts(self, total: float) -> list[int]:
        """Remove and return the nearest waiting lines that add up to a total, if any do."""
        running = 0.0
        chance_sums: dict[int, int] = {}
        for count, line in enumerate(reversed(self.waiting), 1):
            running += self.values[line]
            if running > total + self.leeway[count]:
                break
            if abs(total - running) <= self.leeway[count]:
                return self._take(count)
            if 0 < len(self.parts_of.get(line, ())) < MANY_PARTS:
                chance_sums[round(self.values[line])] = line
            # Among thousands of lines, one equals its neighbours by chance and hides them from us.
            hidden = chance_sums.get(round(total - running)) if count >= MANY_PARTS else None
            if hidden is not None and running + self._next_after(count) > total:
                return self._take(count) + self.parts_of.pop(hidden)
        return []

    def _next_after(self, count: int) -> float:
        return self.values[self.waiting[-count - 1]] if count < len(self.waiting) else np.inf

    def _take(self, count: int) -> list[int]:
        """Remove and return the nearest waiting lines, with any zeros that follow them."""
        while self._next_after(count) == 0:
            count += 1
        parts = self.waiting[-count:]
        del self.waiting[-count:]
        return parts
