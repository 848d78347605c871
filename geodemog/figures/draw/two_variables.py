"""Three classes of each of two variables, their nine colours, and the square key to them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from geodemog.figures.classes import MISSING, round_number
from geodemog.figures.draw.legends import paragraph
from geodemog.figures.fonts import text_width
from geodemog.figures.scene import (
    INK,
    MUTED,
    WHITE,
    Areas,
    Group,
    Item,
    Paint,
    Panel,
    Text,
    box,
)
from geodemog.language import Language

# Low to high, by row and then by column. Where both are low or both high, the colours are those of
# loss and gain; the low column is dotted, so that it is told apart in greyscale too.
_COLOURS = (
    ("#b8540f", "#f2c879", "#3f9b86"),
    ("#e6ada6", "#dde5c4", "#86bfd8"),
    ("#7b5aa6", "#b3b4de", "#17508a"),
)
_PAINTS = [
    [Paint(colour, "" if at else "dots") for at, colour in enumerate(row)] for row in _COLOURS
]
_CELL_WIDTH, _CELL_HEIGHT = 44, 22


@dataclass(frozen=True)
class Axis:
    values: pd.Series
    bounds: tuple[float, float]
    is_signed: bool
    title: str
    units: str

    @classmethod
    def of(cls, values: pd.Series, is_signed: bool, title: str, units: str) -> "Axis":
        """Thirds; but a variable with many of either sign gets a middle class about zero."""
        known = values.dropna()
        if is_signed and known.quantile(0.15) < 0 < known.quantile(0.85):
            near_zero = round_number(float(known[known != 0].abs().quantile(1 / 4)))
            return cls(values, (-near_zero, near_zero), True, title, units)
        low, high = known.quantile([1 / 3, 2 / 3])
        # Two digits of the range, which for a sex ratio are the third and the fourth.
        step = 10.0 ** np.floor(np.log10((high - low) or abs(high) or 1))
        # By way of text, as 3 * 0.1 is just over 0.3, which would put 0.3 in the class below.
        low, high = (float(f"{round(bound / step) * step:.12g}") for bound in (low, high))
        return cls(values, (low, high), is_signed, title, units)

    @property
    def classes(self) -> np.ndarray:
        """0, 1 or 2. A value at a bound belongs to the class above it."""
        return np.asarray(np.digitize(self.values.to_numpy(), self.bounds))

    @property
    def extremity(self) -> pd.Series:
        return (self.values.rank(pct=True) - 0.5).abs()

    def labels(self, say: Language) -> list[str]:
        return [say.exact(bound, signed=self.is_signed) for bound in self.bounds]


def paints(rows: Axis, columns: Axis) -> list[Paint]:
    is_known = rows.values.notna() & columns.values.notna()
    return [
        _PAINTS[row][column] if known else MISSING
        for row, column, known in zip(rows.classes, columns.classes, is_known, strict=True)
    ]


def key(rows: Axis, columns: Axis, used: Sequence[Paint], width: float, say: Language) -> Panel:
    """Each cell holds its number of regions. Low is on the left in every language."""
    counts, row_labels = Counter(used), rows.labels(say)
    left = max(text_width(label, 11) for label in row_labels) + 6
    cell = max(_CELL_WIDTH, *(text_width(label, 11) + 6 for label in columns.labels(say)))
    items: list[Item] = []
    for row, column in np.ndindex(3, 3):
        x, y, paint = left + column * cell, (2 - row) * _CELL_HEIGHT, _PAINTS[row][column]
        items.append(Areas([box(x, y, cell, _CELL_HEIGHT)], [paint]))
        if counts[paint]:
            ink = INK if 1 in (row, column) else WHITE
            number = say.number(counts[paint], 0)
            items.append(
                Text(x + cell / 2, y + _CELL_HEIGHT / 2, number, 11, "centre", ink, halo=not column)
            )
    for at, (upward, across) in enumerate(zip(row_labels, columns.labels(say), strict=True), 1):
        items.append(Text(left - 4, (3 - at) * _CELL_HEIGHT, upward, 11, "right"))
        items.append(Text(left + at * cell, 3 * _CELL_HEIGHT + 10, across, 11, "centre"))
    side, height = left + 3 * cell, 3 * _CELL_HEIGHT + 18
    is_beside = width - side > 200
    room = width - side - 16 if is_beside else width
    words = Panel()
    for axis, way in ((rows, "comparison.upward"), (columns, "comparison.across")):
        words.below(paragraph(say(way, title=axis.title), room, say, size=11, bold=True), 4)
        words.below(paragraph(axis.units, room, say, size=11, colour=MUTED))
    square = Panel([Group(items, width - side if say.rtl else 0)], height)
    if not is_beside:
        return words.below(square, 6)
    beside = Group(words.items, 0 if say.rtl else side + 16)
    return Panel([*square.items, beside], max(height, words.height))
