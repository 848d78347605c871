"""Charts with a row for each region: bars, dots and heat maps."""

from collections.abc import Callable, Mapping, Sequence
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from geodemog.figures.canvas import Floats
from geodemog.figures.classes import Classes, ramp
from geodemog.figures.draw import legends
from geodemog.figures.draw.charts import Axis, linear_axis
from geodemog.figures.draw.maps import label_width
from geodemog.figures.fonts import shorten, text_width
from geodemog.figures.scene import (
    BLUE,
    GRID,
    INK,
    LAND,
    MUTED,
    RULE,
    WHITE,
    Areas,
    Item,
    Paint,
    Panel,
    Shape,
    Text,
    box,
    circle,
    line,
)
from geodemog.language import Language

ROW = 17.0
GAP = "⋯"  # the name of the row that stands for those left out
_PAIR = (BLUE, "#f0a860")


class Rows:
    """Names at the start of each line, and a number axis that runs left to right.

    Bars with no negative value grow away from the names, so leftwards in Arabic.
    """

    def __init__(
        self,
        names: Sequence[str],
        axis: Axis,
        width: float,
        say: Language,
        pad: tuple[float, float] = (14, 14),
        *,
        grid: bool = True,
        of_bars: bool = False,
    ) -> None:
        size = 11.0 if width > 480 else 10.0
        room = min(label_width(names, size), width * 0.42)
        self.axis, self.top = axis, 18.0 if grid else 0.0
        self.leftwards = of_bars and say.rtl and axis.low >= 0
        pad = (pad[1], pad[0]) if self.leftwards else pad
        self.left = pad[0] + (0 if say.rtl else room + 6)
        self.right = width - pad[1] - (room + 6 if say.rtl else 0)
        self.height = self.top + ROW * len(names)
        self.items: list[Item] = []
        latest = -np.inf
        for value, text in axis.ticks.items() if grid else ():
            x = self.x(value)
            self.items.append(
                Shape(line((x, self.top), (x, self.height)), None, RULE if value == 0 else GRID)
            )
            if abs(x - latest) > label_width(list(axis.ticks.values()), 10.5) + 6:
                half = text_width(text, 10.5) / 2
                self.items.append(
                    Text(min(max(x, half), width - half), 8, text, 10.5, "centre", MUTED)
                )
                latest = x
        for at, name in enumerate(names):
            if at % 2 == 0:
                self.items.insert(0, Shape(box(0, self.y(at) - ROW / 2, width, ROW), "#f6f7f8"))
            x, align = (width - 2, "right") if say.rtl else (2, "left")
            self.items.append(Text(x, self.y(at), shorten(name, room, size), size, align))

    def x(self, value: float) -> float:
        share = float(self.axis.share(value))
        return self.left + (1 - share if self.leftwards else share) * (self.right - self.left)

    def y(self, at: int) -> float:
        return self.top + (at + 0.5) * ROW

    def bar(self, at: int, start: float, end: float, colour: str, thickness: float = 11) -> None:
        low, high = sorted((self.x(start), self.x(end)))
        self.items.append(
            Shape(box(low, self.y(at) - thickness / 2, high - low, thickness), colour)
        )

    def panel(self) -> Panel:
        return Panel(self.items, self.height)


def bars(
    names: Sequence[str],
    values: Sequence[float],
    colours: Sequence[str],
    label: Callable[[float], str],
    width: float,
    say: Language,
    margins: ArrayLike = 0.0,
) -> Panel:
    """Bars from zero, each with its value at its end and any margin as a line. A NaN is a blank."""
    reach = np.nan_to_num(np.asarray(margins, float))
    lows, highs = np.subtract(values, reach), np.add(values, reach)
    if not np.nanmin(values) < 0:  # then a margin stops at zero too
        lows = np.maximum(lows, 0)
    low, high = min(np.nanmin(lows), 0), max(np.nanmax(highs), 0)
    texts = ["" if np.isnan(value) else label(value) for value in values]
    room = label_width(texts, 10.5) + 6
    axis = Axis(low, high if high > low else 1, {})
    rows = Rows(names, axis, width, say, (room if low < 0 else 2, room), grid=False, of_bars=True)
    for at, (value, text) in enumerate(zip(values, texts, strict=True)):
        if text:
            rows.bar(at, 0, value, colours[at])
            if highs[at] > lows[at]:
                ends = ((rows.x(end[at]), rows.y(at)) for end in (lows, highs))
                rows.items.append(Shape(line(*ends), None, INK, 1.1))
            side = -1 if value < 0 or rows.leftwards else 1
            rows.items.append(
                Text(
                    rows.x(lows[at] if value < 0 else highs[at]) + 4 * side,
                    rows.y(at),
                    text,
                    10.5,
                    "right" if side < 0 else "left",
                    MUTED,
                )
            )
    rows.items.append(Shape(line((rows.x(0), 0), (rows.x(0), rows.height)), None, MUTED, 0.8))
    return rows.panel()


def paired_bars(
    names: Sequence[str],
    series: Mapping[str, ArrayLike],
    width: float,
    say: Language,
    *,
    marks: tuple[str, ArrayLike] | None = None,
) -> Panel:
    """Two thin bars a row, dark and light, so that they differ in greyscale too.

    `marks` is a label, and a value to compare each bar with, which is drawn as a ring.
    """
    values = np.array(list(series.values()), float)
    marked = np.array(marks[1], float) if marks else values[:0]
    axis = linear_axis(np.vstack([values, marked]), say, count=4)
    rows = Rows(names, axis, width, say, (4, 14), of_bars=True)
    for (side, at), value in np.ndenumerate(values):
        if np.isfinite(value):
            low, high = sorted((rows.x(0), rows.x(value)))
            rows.items.append(
                Shape(box(low, rows.y(at) + 6 * (side - 1), high - low, 6), _PAIR[side])
            )
    for (side, at), value in np.ndenumerate(marked):
        if np.isfinite(value):
            ring = circle(rows.x(value), rows.y(at) + 6 * side - 3, 2.4)
            rows.items.append(Shape(ring, WHITE, INK, 0.8))
    key = [
        legends.swatch(Paint(colour), label) for colour, label in zip(_PAIR, series, strict=True)
    ]
    if marks:
        key.append(legends.dot(INK, marks[0], 2.6, hollow=True))
    return legends.keys(key, width, say).below(rows.panel(), 4)


def stacked_bars(
    names: Sequence[str],
    series: Mapping[str, ArrayLike],
    width: float,
    say: Language,
    *,
    ordered: bool = False,
) -> Panel:
    """Parts end to end, the negative ones leftwards from zero. `ordered` parts darken in turn."""
    values = np.nan_to_num(np.array(list(series.values()), float))
    gains, losses = np.maximum(values, 0).cumsum(axis=0), np.minimum(values, 0).cumsum(axis=0)
    colours = (
        ramp(None, np.linspace(0.1, 0.9, len(series))) if ordered else [RULE, *_PAIR][: len(series)]
    )
    rows = Rows(
        names, linear_axis(np.round([gains, losses], 6), say, count=4), width, say, of_bars=True
    )
    for (part, at), value in np.ndenumerate(values):
        end = (gains if value > 0 else losses)[part, at]
        rows.bar(at, end - value, end, colours[part])
    key = [
        legends.swatch(Paint(colour), label) for colour, label in zip(colours, series, strict=True)
    ]
    return legends.keys(key, width, say).below(rows.panel(), 4)


def grid(
    values: Floats,
    classes: Classes,
    names: Sequence[str],
    columns: Sequence[str],
    width: float,
    say: Language,
) -> Panel:
    """A shaded cell for each region and column."""
    rows = Rows(names, Axis(0, len(columns), {}), width, say, (2, 2), grid=False)
    step, top = rows.x(1) - rows.x(0), label_width(columns, 10) + 6
    shown = [(row, column) for row, column in np.ndindex(values.shape) if names[row] != GAP]
    cells = [box(rows.x(column), rows.y(row) - ROW / 2, step, ROW) for row, column in shown]
    rows.items.append(Areas(cells, [classes.paint(values.item(cell)) for cell in shown]))
    is_wide = step > top - 4
    heads: list[Item] = [
        Text(
            rows.x(at + 0.5),
            7 if is_wide else top - 3,
            text,
            10,
            "centre" if is_wide else "left",
            angle=0 if is_wide else -90,
        )
        for at, text in enumerate(columns)
    ]
    return Panel(heads, 16 if is_wide else top).below(rows.panel())


def heat_map(
    values: Floats, classes: Classes, names: Sequence[str], width: float, say: Language
) -> Panel:
    """Origins down the side and destinations across the top, mirrored right to left."""
    count, full_names = len(names), names
    least = text_width(say("column.origin"), 11, True)  # the title over the names
    room = max(min(label_width(names, 10.5), width * 0.27), least)
    cell = min(40.0, (width - room - 6) / count)
    size = min(10.5, cell * 0.95)
    names = [shorten(name, room, size) for name in names]
    room, top = max(label_width(names, size), least), label_width(names, size) + 22

    def x_of(offset: float) -> float:
        return width - offset if say.rtl else offset

    cells, paints = [], []
    for row, column in product(range(count), repeat=2):
        left = min(x_of(room + 5 + column * cell), x_of(room + 5 + (column + 1) * cell))
        cells.append(box(left, top + row * cell, cell, cell))
        paints.append(Paint(LAND) if row == column else classes.paint(values[row, column]))
    hints = [
        say("figure.flow_hint", origin=origin, destination=destination, flow=say.number(value, 2))
        if origin != destination
        else ""
        for (origin, destination), value in zip(
            product(full_names, repeat=2), values.ravel(), strict=True
        )
    ]
    items: list[Item] = [Areas(cells, paints, WHITE, 0.6, hints=hints.__getitem__)]
    toward = "left" if say.rtl else "right"
    for at, name in enumerate(names):
        items.append(Text(x_of(room), top + (at + 0.5) * cell, name, size, toward))
        items.append(
            Text(x_of(room + 5 + (at + 0.5) * cell), top - 4, name, size, "left", angle=-90)
        )
    items.append(Text(x_of(room), top - 9, say("column.origin"), 11, toward, MUTED, True))
    items.append(
        Text(
            x_of(room + 5 + count * cell / 2),
            7,
            say("column.destination"),
            11,
            "centre",
            MUTED,
            True,
        )
    )
    for row, column in product(range(count), repeat=2) if cell >= 28 else ():
        if row != column and np.isfinite(values[row, column]):
            x, y = x_of(room + 5 + (column + 0.5) * cell), top + (row + 0.5) * cell
            items.append(Text(x, y, say.number(values[row, column], 1), 10.5, "centre", halo=True))
    return Panel(items, top + count * cell)
