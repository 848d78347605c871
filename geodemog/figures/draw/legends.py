"""Paragraphs and keys. They start at the side that the language starts at."""

from collections.abc import Callable, Sequence

from geodemog.figures.classes import MISSING, Classes
from geodemog.figures.fonts import shorten, text_width, wrap
from geodemog.figures.scene import (
    INK,
    MUTED,
    RULE,
    Areas,
    Group,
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

# A mark of some width, drawn about the line y = 0, and its label.
Key = tuple[Sequence[Item], float, str]


def paragraph(
    text: str,
    width: float,
    say: Language,
    *,
    size: float,
    bold: bool = False,
    colour: str = INK,
    leading: float = 1.4,
) -> Panel:
    """Wrap text to a width. `leading` is the height of a line over the size of its type."""
    step = size * (leading + (0.12 if say.rtl else 0))
    x, align = (width, "right") if say.rtl else (0.0, "left")
    lines = wrap(text, width, size, bold)
    return Panel(
        [
            Text(x, (at + 0.5) * step, words, size, align, colour, bold)
            for at, words in enumerate(lines)
        ],
        len(lines) * step,
    )


def swatch(paint: Paint, label: str) -> Key:
    return [Areas([box(0, -6, 16, 12)], [paint], RULE, 0.5)], 16, label


def swatch_if_used(paint: Paint, label: str, used: Sequence[Paint]) -> list[Key]:
    """A list with the paint's key if the picture uses that paint, else an empty one."""
    return [swatch(paint, label)] if paint in used else []


def no_data_key(used: Sequence[Paint], say: Language) -> list[Key]:
    return swatch_if_used(MISSING, say("figure.no_data"), used)


def stroke(
    colour: str, label: str, *, width: float = 2, dashed: bool = False, opacity: float = 1
) -> Key:
    return [Shape(line((0, 0), (22, 0)), None, colour, width, opacity, dashed)], 22, label


def dot(colour: str, label: str, radius: float = 4, *, hollow: bool = False) -> Key:
    shape = Shape(circle(radius, 0, radius), None if hollow else colour, colour if hollow else None)
    return [shape], 2 * radius, label


def keys(entries: Sequence[Key], width: float, say: Language, *, row: float = 19) -> Panel:
    """Set keys one after another, in as many rows of height `row` as they need."""
    items: list[Item] = []
    x, y = 0.0, row / 2
    for marks, size, label in entries:
        label = shorten(label, width - size - 5, 11)
        needed = size + 5 + text_width(label, 11)
        if x and x + needed > width:
            x, y = 0.0, y + row
        items.append(Group(marks, width - x - size if say.rtl else x, y))
        start = x + size + (5 if size else 0)
        items.append(
            Text(width - start if say.rtl else start, y, label, 11, "right" if say.rtl else "left")
        )
        x += needed + 14
    return Panel(items, y + row / 2 if items else 0)


def class_legend(
    classes: Classes,
    width: float,
    say: Language,
    *,
    missing: bool,
    label: Callable[[float], str] | None = None,
) -> Panel:
    """A strip of colours with each bound under its join. Low is on the left in every language."""
    signed = bool(classes.bounds) and classes.bounds[0] <= 0 <= classes.bounds[-1]
    labels = [label(b) if label else say.exact(b, signed=signed) for b in classes.bounds]
    count = len(classes.paints)
    cell = min(max([40, *(text_width(text, 11) + 8 for text in labels)]), width / count)
    left = width - cell * count if say.rtl else 0
    items: list[Item] = [
        Areas([box(left + at * cell, 0, cell, 11) for at in range(count)], classes.paints)
    ]
    for at, text in enumerate(labels, 1):
        items.append(Shape(line((left + at * cell, 0), (left + at * cell, 14)), None, MUTED, 0.7))
        size = min(11, 11 * (cell - 3) / text_width(text, 11))
        items.append(Text(left + at * cell, 23, text, size, "centre"))
    if classes.constant is not None:
        text = say.number(classes.constant)
        half = max(cell, text_width(text, 11)) / 2
        items.append(Text(width - half if say.rtl else half, 23, text, 11, "centre"))
    panel = Panel(items, 30)
    if missing:
        room = width - cell * count - 18
        key = keys([swatch(MISSING, say("figure.no_data"))], room if room > 110 else width, say)
        if room <= 110:
            return panel.below(key)
        items.append(Group(key.items, 0 if say.rtl else width - room, -4))
    return panel


def side_by_side(
    parts: Sequence[Callable[[float], Panel]], width: float, say: Language, columns: int = 2
) -> Panel:
    """Small multiples: in rows where there is room, else one under another."""
    columns = min(columns, len(parts)) if width > 480 else 1
    each = (width - 20 * (columns - 1)) / columns
    whole = Panel()
    for start in range(0, len(parts), columns):
        panels = [part(each) for part in parts[start : start + columns]]
        places = [(columns - 1 - at if say.rtl else at) * (each + 20) for at in range(len(panels))]
        row: list[Item] = [Group(panel.items, x) for panel, x in zip(panels, places, strict=True)]
        whole.below(Panel(row, max(panel.height for panel in panels)), 12)
    return whole
