"""Flows as curved arrows between the regions' points."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geodemog.figures.canvas import Box, Canvas, Floats
from geodemog.figures.classes import MISSING, round_number
from geodemog.figures.context import HOME_LAND
from geodemog.figures.draw import legends
from geodemog.figures.draw.flow_frame import framed
from geodemog.figures.draw.flow_layout import Curves, Network, laid_out, spread_out
from geodemog.figures.draw.flow_values import write_values
from geodemog.figures.draw.map_frame import View
from geodemog.figures.scene import (
    INK,
    MUTED,
    WHITE,
    Item,
    Paint,
    Panel,
    Shape,
    circle,
    coordinates,
    line,
)
from geodemog.figures.style import recoloured
from geodemog.language import Language

_THINNEST, _SMALLEST_NODE = 0.8, 2.4
_MOST_NAMED = 45
_BORDER = "#c2b89f"
_MOST_INK = 1.6  # all arrows together, as a multiple of the widest drawn across the whole map


class Arrow(NamedTuple):
    """Its ends are positions in the list of nodes. `value` is written on it."""

    origin: int
    destination: int
    size: float
    colour: str
    hint: str = ""
    value: str = ""


class Node(NamedTuple):
    """A point in map units. Its area shows `size`; without one it is a small dot."""

    x: float
    y: float
    name: str
    size: float = 0.0
    colour: str = WHITE
    hint: str = ""
    is_focus: bool = False


@dataclass(frozen=True)
class FlowMap:
    """`arrows` has the largest first. `has_data` is by region of the canvas."""

    canvas: Canvas
    nodes: Sequence[Node]
    arrows: Sequence[Arrow]
    has_data: Sequence[bool]
    arrow_keys: Sequence[legends.Key] = ()
    node_keys: Sequence[legends.Key] = ()
    borders: Sequence[Floats] = ()  # between groups of regions, in map units

    @property
    def points(self) -> Floats:
        return np.array([(node.x, node.y) for node in self.nodes]).reshape(-1, 2)

    @cached_property
    def _thinning(self) -> float:
        """Below 1 where there are so many long, wide arrows that they would hide the map."""
        points = self.points
        ink = sum(
            a.size * np.hypot(*(points[a.origin] - points[a.destination])) for a in self.arrows
        )
        span = np.ptp(points, axis=0).max() or 1
        return float(np.clip(np.sqrt(_MOST_INK * span * self.arrows[0].size / (ink or 1)), 0.55, 1))

    def thickness(self, size: float, width: float) -> float:
        """How wide an arrow is, on a map of this width."""
        full = (11.0 if width > 480 else 7.5) * self._thinning
        return max(full * size / self.arrows[0].size, _THINNEST)

    def _shade(self, colour: str, size: float) -> str:
        """Smaller flows are paler, so that they show on the larger and do not outweigh them."""
        paleness = 0.3 * (1 - min(size / self.arrows[0].size, 1)) ** 1.5
        own = recoloured(colour)  # the writers would not know a shade for one of our colours
        channels = (round(c + (255 - c) * paleness) for c in bytes.fromhex(own[1:]))
        return f"#{bytes(channels).hex()}"

    def radius(self, size: float, width: float) -> float:
        full = (13.0 if width > 480 else 8.5) * (1 if len(self.nodes) <= 40 else 0.7)
        largest = max(node.size for node in self.nodes) or 1
        return max(full * float(np.sqrt(size / largest)), _SMALLEST_NODE)

    def network(self, view: View, width: float) -> Network:
        """The nodes at their true places, in the pixels of a view."""
        return Network(
            view.pixels(self.points),
            np.array([self.radius(node.size, width) for node in self.nodes]),
            np.array([arrow.origin for arrow in self.arrows]),
            np.array([arrow.destination for arrow in self.arrows]),
            np.array([self.thickness(arrow.size, width) for arrow in self.arrows]),
            (view.labels.width, view.labels.height),
        )

    @property
    def window(self) -> Box | None:
        """The part of the country that the arrows are in, unless that is most of it."""
        if not self.arrows:
            return None
        whole = np.array([self.canvas.width, self.canvas.height])
        low, high = self.points.min(axis=0), self.points.max(axis=0)
        extent = high - low
        sides = np.maximum(extent + 0.19 * extent.max(), 0.06 * whole.max())
        if (sides / whole).max() > 0.92:
            return None
        x, y = (low + high - sides) / 2
        return x, y, sides[0], sides[1]

    def panel(self, width: float, say: Language) -> Panel:
        picture = framed(self.canvas, self.window, width, say, lambda view: self._draw(view, width))
        return self._legend(width, say).below(picture, 6)

    def _land(self, view: View) -> list[Item]:
        if not self.borders:
            return view.plain_land(self.has_data)
        plain = Paint(HOME_LAND)
        paints = [plain if known else MISSING for known in self.has_data]
        borders = "".join(line(*view.pixels(border)) for border in self.borders)
        return [*view.land(paints, HOME_LAND), Shape(borders, None, _BORDER, 0.7)]

    def _draw(self, view: View, width: float) -> list[Item]:
        """The land, lines from moved nodes to their true places, the arrows, then the nodes."""
        items = self._land(view)
        if not self.arrows:
            return items
        true = self.network(view, width)
        # Numbers need longer arrows; on a narrow map, long ones would move the nodes too far.
        extra = (width / 20 if self.arrows[0].value else 0) - (0 if width > 480 else 6)
        network = spread_out(true, extra)
        curves = laid_out(network)
        for place, point, radius in zip(true.points, network.points, network.radii, strict=True):
            if np.hypot(*(point - place)) > radius + 8:
                items.append(
                    Shape(line(place, point) + circle(place[0], place[1], 0.9), MUTED, MUTED, 0.6)
                )
        for flow, arrow in enumerate(self.arrows):  # so the thin lie on the thick
            path = _path(curves, flow)
            casing = 1.3 if network.widths[flow] > 2 else 0.7
            items.append(Shape(path, None, WHITE, casing, 0.85))
            items.append(Shape(path, self._shade(arrow.colour, arrow.size), hint=arrow.hint))
        for node, (x, y), radius in zip(self.nodes, network.points, network.radii, strict=True):
            outline = 1.8 if node.is_focus else 0.8
            items.append(Shape(circle(x, y, radius), node.colour, INK, outline, hint=node.hint))
        self._label(view, curves)
        return items

    def _label(self, view: View, curves: Curves) -> None:
        """Name the nodes, the busiest first, and write any numbers on the arrows."""
        network, labels = curves.network, view.labels
        for (x, y), radius in zip(network.points, network.radii, strict=True):
            labels.block(x, y, 0.75 * radius + 0.5)
        for flow, thickness in enumerate(network.widths):
            trail = curves.at(flow, np.linspace(0, 1, 3 + int(network.lengths[flow] / 16)))
            marks = np.concatenate([trail, curves.outline(flow)[1][1:2]])
            labels.prefer_clear_of(np.repeat(marks, 1 + int(thickness / 2), axis=0))
        carried = np.bincount(network.origins, network.widths, len(self.nodes))
        carried += np.bincount(network.destinations, network.widths, len(self.nodes))
        values = [(arrow.value, arrow.colour) for arrow in self.arrows]
        # The largest flows' numbers come before any name, and the others' after the names.
        write_values(labels, curves, values, range(min(4, len(values))))
        for x, y in curves.at(0, np.linspace(0.25, curves.tips[0], 12)):
            labels.block(x, y, network.widths[0] / 3)  # no name may hide the largest flow
        for at in np.argsort(-carried, kind="stable")[:_MOST_NAMED]:
            node, (x, y) = self.nodes[at], network.points[at]
            labels.place(x, y, node.name, gap=network.radii[at] + 2, bold=node.is_focus)
        write_values(labels, curves, values, range(4, len(values)))

    def _legend(self, width: float, say: Language) -> Panel:
        if not self.arrows:
            return Panel()
        colour = MUTED if self.arrow_keys else self.arrows[0].colour
        entries = [
            legends.stroke(self._shade(colour, n), say.short(n), width=self.thickness(n, width))
            for n in _samples(self.arrows[0].size, (0.7, 0.25, 0.08))
        ]
        entries += self.arrow_keys
        if not all(self.has_data) and self.canvas.shapes is not None:
            entries.append(legends.swatch(MISSING, say("figure.no_data")))
        legend = legends.keys(entries, width, say)
        if largest := max(node.size for node in self.nodes):
            circles = [
                legends.dot(MUTED, say.short(n), self.radius(n, width), hollow=True)
                for n in _samples(largest, (0.7, 0.15))
            ]
            entries = [([], 0, say("flow_map.gross")), *circles, *self.node_keys]
            row = max(19, 2 * self.radius(largest, width))
            legend.below(legends.keys(entries, width, say, row=row), 1)
        return legend


def _samples(largest: float, shares: Sequence[float]) -> list[float]:
    return list(dict.fromkeys(round_number(largest * share, (1, 2, 5, 10)) for share in shares))


def _path(curves: Curves, flow: int) -> str:
    """An arrow's outline. Each side is the quadratic curve through its three points."""
    left, head, right = curves.outline(flow)
    controls = [2 * side[1] - (side[0] + side[2]) / 2 for side in (left, right)]
    return (
        f"M{coordinates(*left[0])}Q{coordinates(*controls[0], *left[2])}"
        + line(*head, right[2]).replace("M", "L")
        + f"Q{coordinates(*controls[1], *right[0])}Z"
    )
