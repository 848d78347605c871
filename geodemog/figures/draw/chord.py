"""A chord diagram: each region's arc holds its outflows, then its inflows."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from geodemog.figures.canvas import Floats
from geodemog.figures.draw.labels import spread
from geodemog.figures.draw.maps import label_width
from geodemog.figures.fonts import shorten, wrap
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
    size = 11.0 if width > 480 else 9.5
    room, can_wrap = width * 0.22, len(names) <= 12
    labels = [wrap(name, room, size) if can_wrap else [name] for name in names]
    labels = [[shorten(part, room, size) for part in label] for label in labels]
    lines = max(map(len, labels))
    radius = min(
        215.0, width / 2 - label_width([part for label in labels for part in label], size) - 16
    )
    count = len(names)
    turn = (2 * math.pi - count * _GAP) / (2 * flows.sum())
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
        hint = (
            ""
            if is_slight
            else say(
                "figure.flow_hint", origin=names[i], destination=names[j], flow=round(flows[i, j])
            )
        )
        opacity = 0.1 if focus not in (None, i, j) else 0.4 if is_slight else 0.72
        items.append(Shape(path, colours[i], opacity=opacity, hint=hint))
    middles = starts + (outflow + inflow) / 2
    for at, (start, end) in enumerate(zip(starts, starts + outflow + inflow, strict=True)):
        ring = (
            f"M{coordinates(*_at(start, radius))}{_arc(start, end, radius)}"
            f"L{coordinates(*_at(end, radius - band))}{_arc(end, start, radius - band)}Z"
        )
        items.append(Shape(ring, colours[at]))
    reach = max(radius + 12 + 6 * lines, count * size * 0.36)
    for side in (1, -1):
        members = [at for at in range(count) if (middles[at] < math.pi) == (side == 1)]
        wanted = [_at(middles[at], radius + 12)[1] for at in members]
        for at, y in zip(
            members,
            spread(wanted, size * 1.25 * min(lines, 2.4), -reach + 6 * lines, reach - 6 * lines),
            strict=True,
        ):
            x = side * max(
                math.sqrt(max((radius + 13) ** 2 - y * y, 0)), abs(_at(middles[at], radius)[0]) + 5
            )
            items.append(
                Shape(line(_at(middles[at], radius + 1), (x - side * 2, y)), None, RULE, 0.7)
            )
            colour = MUTED if focus not in (None, at) else INK
            for row, part in enumerate(labels[at]):
                middle = y + (row - (len(labels[at]) - 1) / 2) * size * 1.1
                items.append(
                    Text(
                        x, middle, part, size, "left" if side == 1 else "right", colour, at == focus
                    )
                )
    return Panel([Group(items, width / 2, reach)], 2 * reach)
