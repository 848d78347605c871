"""Place labels beside points so that none collide. One that finds no room is left out."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from geodemog.figures.fonts import text_width, wrap
from geodemog.figures.scene import INK, WHITE, Item, Shape, Text, circle, line

Rectangle = tuple[float, float, float, float]
_DIRECTIONS = ((1, 0), (-1, 0), (0, -1), (0, 1), (0.8, -0.8), (-0.8, -0.8), (0.8, 0.8), (-0.8, 0.8))
_ALONG = np.linspace(0.2, 1, 7).tolist()


class Labeller:
    """Places labels one by one in a frame, in pixels. The text and leaders gather in `items`."""

    def __init__(self, width: float, height: float, size: float = 10.5) -> None:
        self.width, self.height, self.size = width, height, size
        self.items: list[Item] = []
        self._taken: list[Rectangle] = []  # no label may cover these
        self._ink = np.zeros((0, 2))  # see `prefer_clear_of`
        self._rivals: list[list[float]] = []  # see `prefer_far_from`
        self._written: list[Rectangle] = []  # labels, which leaders should not cross

    def block(
        self, x: float, y: float, half_width: float, half_height: float | None = None
    ) -> None:
        """Keep labels off a box about (x, y), which is square unless given a height."""
        x, y, half_width = float(x), float(y), float(half_width)  # numpy's are slow to compare
        half_height = half_width if half_height is None else float(half_height)
        self._taken.append((x - half_width, y - half_height, x + half_width, y + half_height))

    def prefer_clear_of(self, points: NDArray[np.float64]) -> None:
        """Note marks that a label may cover, though it would rather not."""
        self._ink = np.concatenate([self._ink, points])

    def prefer_far_from(self, points: NDArray[np.float64]) -> None:
        """Note points that a label beside them would seem to name."""
        self._rivals += points.tolist()

    def _cost(self, x: float, y: float, cx: float, cy: float, half: tuple[float, float]) -> float:
        """What is wrong with a label at (cx, cy) for the point (x, y)."""
        is_level = np.abs(self._ink[:, 1] - cy) < half[1] + 2
        covered = np.count_nonzero(np.abs(self._ink[is_level, 0] - cx) < half[0])
        misleading = sum(
            abs(rx - cx) < half[0] + 6 and abs(ry - cy) < half[1] + 6 and (rx, ry) != (x, y)
            for rx, ry in self._rivals
        )
        trail = _leader(x, y, cx, cy, *half)
        low, high = sorted((trail[0][1], trail[-1][1]))
        is_crossing = any(
            left < tx < right and top < ty < bottom
            for left, top, right, bottom in self._written
            if top < high and low < bottom
            for tx, ty in trail
        )
        return float(covered + 8 * misleading + 12 * is_crossing)

    def is_free(self, left: float, top: float, right: float, bottom: float) -> bool:
        """Whether a box is in the frame, and covers no label and nothing that is blocked."""
        return (
            left >= 0 and top >= 0 and right <= self.width and bottom <= self.height
        ) and not any(
            left < r and le < right and top < b and t < bottom for le, t, r, b in self._taken
        )

    def is_clear(self, left: float, top: float, right: float, bottom: float) -> bool:
        """Whether a box is in the frame, and covers no label and no mark."""
        if not self.is_free(left, top, right, bottom):
            return False
        x, y = self._ink.T
        return not ((x > left) & (x < right) & (y > top) & (y < bottom)).any()

    def _measure(self, text: str, room: float, bold: bool) -> tuple[list[str], float, float]:
        lines = wrap(text, max(56, 2.4 * room) if room else 90, self.size, bold) or [text]
        half_width = max(text_width(part, self.size, bold) for part in lines) / 2 + 1
        return lines, half_width, len(lines) * self.size * 0.58

    def overhang(self, text: str, room: float) -> float:
        """How many times wider than the room round its point a label is."""
        return math.hypot(*self._measure(text, room, False)[1:]) / max(room, 0.1)

    def place_within(
        self, x: float, y: float, radius: float, text: str, colour: str, halo: bool, bold: bool
    ) -> bool:
        """Write inside a circle, smaller or on two lines if need be. False if it will not fit."""
        words = text.split()
        folds = [[" ".join(words[:at]), " ".join(words[at:])] for at in range(1, len(words))]
        for size in (self.size, self.size - 1, 8.5):
            for lines in ([text], *sorted(folds, key=lambda fold: max(map(len, fold)))[:1]):
                half_width = max(text_width(part, size, bold) for part in lines) / 2
                half_height = len(lines) * size * 0.58
                edges = (x - half_width, y - half_height, x + half_width, y + half_height)
                reach = math.hypot(half_width, half_height - 0.3 * size)
                overhang = 3 if radius >= 15 else -1  # letters would hide a small circle
                if reach <= radius + overhang and self.is_free(*edges):
                    self._taken.append(edges)
                    self._written.append(edges)
                    for at, part in enumerate(lines):
                        middle = y + (at - (len(lines) - 1) / 2) * size * 1.12
                        needs_halo = halo or reach > radius - 1
                        self.items.append(
                            Text(x, middle, part, size, "centre", colour, bold, needs_halo)
                        )
                    return True
        return False

    def place(
        self,
        x: float,
        y: float,
        text: str,
        *,
        gap: float = 4,
        room: float = 0,
        bold: bool = False,
        colour: str = INK,
        halo: bool = True,
        leader: bool = False,
    ) -> bool:
        """Write on the point if there is `room` round it; else beside it, with a leader if far.

        Returns False if no place is free.
        """
        x, y, gap = float(x), float(y), float(gap)
        lines, half_width, half_height = self._measure(text, room, bold)
        # Each spot is a centre, how much further out it is than `gap`, and a cost to start from.
        spots = [(x, y, 0.0, -99.0)] if room > 0 else []
        for distance in (gap + 6, gap + 15, gap + 28) if leader else (gap, gap + 9, gap + 20):
            for dx, dy in _DIRECTIONS:
                cx = x + dx * distance + math.copysign(half_width, dx) * (dx != 0)
                cy = y + dy * distance + math.copysign(half_height, dy) * (dy != 0)
                spots.append((cx, cy, distance - gap, 0.01 + (distance - gap) / 3))
        best, least = None, math.inf
        for cx, cy, far, cost in spots:
            if cost >= least:  # the spots come cheapest first, and weighing one is slow
                break
            if self.is_free(cx - half_width, cy - half_height, cx + half_width, cy + half_height):
                cost += self._cost(x, y, cx, cy, (half_width, half_height))
                if cost < least:
                    best, least = (cx, cy, far), cost
        if best is None:
            return False
        cx, cy, far = best
        self.block(cx, cy, half_width, half_height)
        self._written.append(self._taken[-1])
        is_on_point = (cx, cy) == (x, y)
        if far:
            trail = _leader(x, y, cx, cy, half_width, half_height)
            end = trail[-1]
            self.prefer_clear_of(np.array(trail))
            self.items[:0] = [
                Shape(line((x, y), end), None, WHITE, 1.8, 0.6),
                Shape(line((x, y), end), None, INK, 0.6),
            ]
            if leader:
                self.items.append(Shape(circle(x, y, 1.5), INK, WHITE, 0.5))
        fits = is_on_point and math.hypot(half_width, half_height) < 1.15 * room
        ink, needs_halo = colour if is_on_point else INK, halo or not fits
        for at, part in enumerate(lines):
            middle = cy + (at - (len(lines) - 1) / 2) * self.size * 1.12
            self.items.append(Text(cx, middle, part, self.size, "centre", ink, bold, needs_halo))
        return True


def _leader(
    x: float, y: float, cx: float, cy: float, half_width: float, half_height: float
) -> list[tuple[float, float]]:
    """Points along the line from (x, y) to the nearest edge of its label."""
    end_x = min(max(x, cx - half_width), cx + half_width)
    end_y = min(max(y, cy - half_height), cy + half_height)
    return [(x + along * (end_x - x), y + along * (end_y - y)) for along in _ALONG]


def spread(wanted: Sequence[float], gap: float, low: float, high: float) -> list[float]:
    """Positions along a line as near as may be to those wanted, at least `gap` apart."""
    order = np.argsort(wanted, kind="stable")
    steps = gap * np.arange(len(wanted))
    if not len(wanted):
        return []
    # Runs that overlap pool at their mean. scipy has this too, at half a second of import.
    runs: list[list[float]] = []
    for value in np.asarray(wanted)[order] - steps:
        runs.append([value])
        while len(runs) > 1 and np.mean(runs[-2]) > np.mean(runs[-1]):
            runs[-2:] = [runs[-2] + runs[-1]]
    fitted = [np.mean(run) for run in runs for _ in run]
    placed = np.empty(len(wanted))
    placed[order] = np.clip(fitted, low, max(low, high - steps[-1])) + steps
    return list(map(float, placed))
