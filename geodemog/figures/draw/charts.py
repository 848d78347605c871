"""Charts with two number axes. These run left to right in every language."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geodemog.figures.canvas import Floats
from geodemog.figures.draw.labels import Labeller
from geodemog.figures.draw.legends import paragraph
from geodemog.figures.draw.maps import label_width
from geodemog.figures.fonts import shorten, text_width
from geodemog.figures.scene import BLUE, GRID, MUTED, RULE, Item, Panel, Shape, Text, circle, line
from geodemog.language import Language


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    ticks: dict[float, str]
    title: str = ""
    log: bool = False

    def share(self, values: ArrayLike) -> Floats:
        """How far along the axis each value lies, from 0 to 1."""
        low, high, at = self.low, self.high, np.asarray(values, float)
        if self.log:
            low, high, at = np.log(low), np.log(high), np.log(at)
        return np.asarray((at - low) / (high - low))


def _finite(values: ArrayLike) -> Floats:
    data = np.asarray(values, float).ravel()
    data = data[np.isfinite(data)]
    return data if len(data) else np.ones(1)


def linear_axis(
    values: ArrayLike,
    say: Language,
    title: str = "",
    *,
    zero: bool = True,
    count: int = 5,
    label: Callable[[float], str] | None = None,
) -> Axis:
    """An axis with round ends and about `count` steps. It takes in zero unless told not to."""
    data = np.append(_finite(values), [0] if zero else [])
    low, high = data.min(), data.max()
    if high - low <= 1e-12 * abs(high):
        low, high = low - (0 if zero else 1), high + 1
    power = 10.0 ** math.floor(math.log10((high - low) / count))
    step = next(n * power for n in (1, 2, 5, 10) if n * power * count >= (high - low) * 0.999)
    first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
    ticks = [float(f"{n * step:.12g}") for n in range(first, last + 1)]
    return Axis(ticks[0], ticks[-1], {t: (label or say.short)(t) for t in ticks}, title)


def log_axis(values: ArrayLike, say: Language, title: str = "") -> Axis:
    """A logarithmic axis round the positive values, with more ticks the less that it spans."""
    data = _finite(values)
    data = data[data > 0] if (data > 0).any() else np.ones(1)
    low, high = data.min() / 1.25, data.max() * 1.25
    decades = math.log10(high / low)
    steps: tuple[float, ...]
    if decades > 2.6:
        steps = (1,)
    elif decades > 0.9:
        steps = (1, 2, 5)
    else:
        steps = (1, 1.5, 2, 3, 5, 7)
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    ticks = [step * 10.0**power for power in powers for step in steps]
    return Axis(low, high, {t: say.short(t) for t in ticks if low <= t <= high}, title, True)


def time_axis(dates: Sequence[float], labels: Sequence[str]) -> Axis:
    """A tick at each date; among many dates, at every fifth year and the last."""
    margin = (max(dates) - min(dates)) * 0.03 or 1
    ticks = dict(zip(dates, labels, strict=True))
    if len(ticks) > 12:
        fifths = {d: text for d, text in ticks.items() if d % 5 == 0}
        if len(fifths) > 2:
            ticks = fifths | ({dates[-1]: labels[-1]} if dates[-1] - max(fifths) > 3 else {})
    return Axis(min(dates) - margin, max(dates) + margin, ticks)


def age_axis(ages: ArrayLike, say: Language) -> Axis:
    low, high = (
        5 * math.floor(_finite(ages).min() / 5),
        5 * math.ceil(_finite(ages).max() / 5 + 1e-9),
    )
    step = 10 if high - low > 45 else 5
    ticks = {float(age): say.number(age, 0) for age in range(0, high + 1, step) if age >= low}
    return Axis(low, high, ticks, say("column.age"))


class Chart:
    """Add marks in data units, then take `panel()`."""

    def __init__(
        self,
        x: Axis,
        y: Axis,
        width: float,
        say: Language,
        *,
        height: float | None = None,
    ) -> None:
        self.x, self.y, self.width, self.say = x, y, width, say
        self._head = paragraph(y.title, width, say, size=11, colour=MUTED)
        if say.rtl:  # over the axis, which is on the left
            self._head.items = [
                Text(0, t.y, t.text, 11, "left", MUTED)
                for t in self._head.items
                if isinstance(t, Text)
            ]
        self.left = label_width(list(y.ticks.values()), 10.5) + 7
        last = text_width(list(x.ticks.values())[-1], 10.5) / 2 if x.ticks else 0
        self.right = width - max(last, 4)
        self.top = self._head.height + 9
        self.bottom = self.top + (height or min(280, 0.62 * width))
        self.marks: list[Item] = []
        self.labels = Labeller(width, self.bottom)
        self.labels.block(0, 0, self.left, self.bottom)
        self.labels.block(0, 0, width, self.top - 8)

    def at(self, x: ArrayLike, y: ArrayLike) -> Floats:
        across = self.left + self.x.share(x) * (self.right - self.left)
        return np.column_stack([across, self.bottom - self.y.share(y) * (self.bottom - self.top)])

    def line(
        self,
        x: ArrayLike,
        y: ArrayLike,
        colour: str = BLUE,
        *,
        width: float = 2,
        dashed: bool = False,
    ) -> None:
        """A gap in the values is a gap in the line."""
        points = self.at(x, y)
        known = np.isfinite(points).all(axis=1)
        runs = [
            run[np.isfinite(run).all(axis=1)] for run in np.split(points, np.flatnonzero(~known))
        ]
        path = "".join(line(*map(tuple, run)) for run in runs if len(run) > 1)
        if path:
            self.marks.append(Shape(path, None, colour, width, dashed=dashed))
        self.marks += [
            Shape(circle(run[0, 0], run[0, 1], 2.4), colour) for run in runs if len(run) == 1
        ]

    def band(
        self, x: ArrayLike, low: ArrayLike, high: ArrayLike, colour: str, opacity: float = 1
    ) -> None:
        outline = np.concatenate([self.at(x, low), self.at(x, high)[::-1]])
        self.marks.append(Shape(line(*map(tuple, outline)) + "Z", colour, opacity=opacity))

    def dots(
        self,
        x: ArrayLike,
        y: ArrayLike,
        colour: str = BLUE,
        *,
        radius: float = 2.8,
        opacity: float = 1,
    ) -> None:
        points = self.at(x, y)
        points = points[np.isfinite(points).all(axis=1)]
        self.labels.prefer_clear_of(points)
        # In a few layers, so that overlapping dots darken without a shape for each.
        layers = 1 if opacity == 1 else 8
        for layer in range(min(len(points), layers)):
            chosen = points[layer::layers]
            self.marks.append(
                Shape("".join(circle(px, py, radius) for px, py in chosen), colour, opacity=opacity)
            )

    def name(self, x: float, y: float, text: str) -> None:
        px, py = self.at([x], [y])[0]
        self.labels.block(px, py, 3)
        self.labels.place(px, py, text, gap=5)

    def panel(self) -> Panel:
        """The grid and the axes, with the marks over them. A crowded tick loses its label."""
        items = list(self._head.items)
        for value, text in self.y.ticks.items():
            y = self.at([self.x.low], [value])[0, 1]
            items.append(
                Shape(line((self.left, y), (self.right, y)), None, RULE if value == 0 else GRID)
            )
            items.append(Text(self.left - 6, y, text, 10.5, "right", MUTED))
        items.append(Shape(line((self.left, self.bottom), (self.right, self.bottom)), None, RULE))
        places = self.at(list(self.x.ticks), [self.y.low] * len(self.x.ticks))[:, 0]
        room = label_width(list(self.x.ticks.values()), 10.5) + 9
        latest = -math.inf
        for x, text in zip(places, self.x.ticks.values(), strict=True):
            items.append(Shape(line((x, self.bottom), (x, self.bottom + 4)), None, RULE))
            if x - latest >= room:
                middle = max(x, text_width(text, 10.5) / 2)
                items.append(Text(middle, self.bottom + 14, text, 10.5, "centre", MUTED))
                latest = x
        height = self.bottom + 22
        if self.x.title:
            title = shorten(self.x.title, self.width - self.left, 11)
            items.append(Text((self.left + self.right) / 2, height + 9, title, 11, "centre", MUTED))
            height += 18
        return Panel([*items, *self.marks, *self.labels.items], height)
