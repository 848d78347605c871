"""A chord diagram: each region's arc holds its outflows, then its inflows."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from geodemog.figures.canvas import Floats
from geodemog.figures.draw.labels import spread
from geodemog.figures.fonts import shorten, text_width, wrap
from geodemog.figures.scene import (
    INK,
    MUTED,
    RULE,
    Group,
    Item,
    Panel,
    Shape,
    Text,
    coordinates,
    line,
)
from geodemog.language import Language

_GAP = math.radians(2)
_LABEL_GAP, _MOST_LINES = 11.0, 8


def _at(angle: float, radius: float) -> tuple[float, float]:
    return radius * math.sin(angle), -radius * math.cos(angle)


def _arc(start: float, end: float, radius: float) -> str:
    """Curves along the circle, from a pen that is at `start` already."""
    steps = np.linspace(start, end, 1 + max(1, math.ceil(abs(end - start) / 0.5)))
    return "".join(
        "Q" + coordinates(*_at((a + b) / 2, radius / math.cos((b - a) / 2)), *_at(b, radius))
        for a, b in itertools.pairwise(steps)
    )


def chord(
    flows: Floats,
    names: Sequence[str],
    colours: Sequence[str],
    width: float,
    say: Language,
    focus: int | None = None,
) -> Panel:
    """Draw a square matrix, origins as rows. With a `focus`, the other regions' ribbons fade."""
    size = 11.0 if width > 480 else 9.5
    room = width * (0.22 if width > 480 else 0.25)
    labels = [_lines(name, room, size, at == focus) for at, name in enumerate(names)]
    widest = max(
        text_width(part, size, at == focus) for at, label in enumerate(labels) for part in label
    )
    radius = min(215.0, width / 2 - widest - _LABEL_GAP - 1)
    count = len(names)
    turn = (2 * math.pi - count * _GAP) / (2 * flows.sum())  # radians a migrant, at each end
    outflow, inflow = flows.sum(axis=1) * turn, flows.sum(axis=0) * turn
    starts = np.concatenate([[0], np.cumsum(outflow + inflow + _GAP)[:-1]]) + _GAP / 2
    leaves, arrives = np.zeros((count, count)), np.zeros((count, count))
    for at in range(count):
        others = [(at - step) % count for step in range(1, count)]  # in this order they cross least
        leaves[at, others] = starts[at] + (np.cumsum(flows[at, others]) - flows[at, others]) * turn
        arrives[others, at] = (
            starts[at] + outflow[at] + (np.cumsum(flows[others, at]) - flows[others, at]) * turn
        )
    band = 9 if width > 480 else 6
    inner, shoulder = radius - band - 1, radius - band - (12 if width > 480 else 8)
    items: list[Item] = []
    for i, j in sorted(zip(*np.nonzero(flows), strict=True), key=lambda pair: -flows[pair]):
        sweep, a, b = flows[i, j] * turn, leaves[i, j], arrives[i, j]
        path = (
            f"M{coordinates(*_at(a, inner))}{_arc(a, a + sweep, inner)}Q0 0 "
            f"{coordinates(*_at(b, shoulder))}"
            f"L{coordinates(*_at(b + sweep / 2, inner - 1))}"
            f"L{coordinates(*_at(b + sweep, shoulder))}"
            f"Q0 0 {coordinates(*_at(a, inner))}Z"
        )
        is_slight = sweep * radius < 1
        hint = ""
        if not is_slight:
            ends = {"origin": names[i], "destination": names[j]}
            hint = say("figure.flow_hint", **ends, flow=round(flows[i, j]))
        opacity = 0.4 if is_slight else 0.72
        if focus not in (None, i, j):
            opacity = 0.1
        items.append(Shape(path, colours[i], opacity=opacity, hint=hint))
    middles = starts + (outflow + inflow) / 2
    for at, (start, end) in enumerate(zip(starts, starts + outflow + inflow, strict=True)):
        ring = (
            f"M{coordinates(*_at(start, radius))}{_arc(start, end, radius)}"
            f"L{coordinates(*_at(end, radius - band))}{_arc(end, start, radius - band)}Z"
        )
        items.append(Shape(ring, colours[at]))
    words, reach = _names_round(labels, middles, radius, size, focus)
    return Panel([Group([*items, *words], width / 2, reach)], 2 * reach)


def _lines(name: str, room: float, size: float, bold: bool) -> list[str]:
    """A name in full, on as many lines as it needs. A word that is too long is broken."""
    lines = []
    for words in wrap(name, room, size, bold):
        while text_width(words, size, bold) > room:
            fits = max(1, int(len(words) * room / text_width(words, size, bold)) - 1)
            fits = words.rfind("-", 1, fits) + 1 or fits
            lines.append(words[:fits])
            words = words[fits:]
        lines.append(words)
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES - 1 :] = [shorten(" ".join(lines[_MOST_LINES - 1 :]), 0.9 * room, size)]
    return lines or [""]


def _names_round(
    labels: list[list[str]], angles: Floats, radius: float, size: float, focus: int | None
) -> tuple[list[Item], float]:
    """The names down each side of the ring, and how far they or it reach from the centre."""
    items: list[Item] = []
    leading, reach = 1.2 * size, radius + 4
    for side, align in ((1, "left"), (-1, "right")):
        members = [at for at in range(len(labels)) if (angles[at] < math.pi) == (side == 1)]
        # `spread` spaces evenly, so a name takes four slots a line, and one more as a gap.
        owners = np.repeat(members, [4 * len(labels[at]) + 1 for at in members]).astype(int)
        wanted = [_at(angles[at], radius + _LABEL_GAP)[1] for at in owners]
        limit = max(radius + _LABEL_GAP + 2 * leading, len(owners) * leading / 8)
        slots = np.array(spread(wanted, leading / 4, -limit, limit))
        for at in members:
            y, half_height = float(slots[owners == at].mean()), len(labels[at]) * leading / 2
            nearest = max(abs(y) - half_height, 0)  # the line that comes closest to the ring
            clear = math.sqrt(max((radius + _LABEL_GAP) ** 2 - nearest**2, 0))
            x = side * max(clear, abs(_at(angles[at], radius)[0]) + 5)
            leader = line(_at(angles[at], radius + 1), (x - side * 2, y))
            items.append(Shape(leader, None, RULE, 0.7))
            colour = MUTED if focus not in (None, at) else INK
            for row, part in enumerate(labels[at]):
                middle = y - half_height + (row + 0.5) * leading
                items.append(Text(x, middle, part, size, align, colour, at == focus))
            reach = max(reach, abs(y) + half_height + 1)
    return items, reach
