"""Flows as curved arrows between the regions' points."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geodemog.figures.canvas import Canvas, Floats
from geodemog.figures.classes import MISSING, round_number
from geodemog.figures.draw import legends
from geodemog.figures.draw.maps import View, map_panel
from geodemog.figures.scene import INK, MUTED, WHITE, Item, Panel, Shape, circle, coordinates, line
from geodemog.language import Language

_THINNEST = 0.6


class Arrow(NamedTuple):
    origin: int
    destination: int
    size: float
    colour: str
    hint: str = ""


def _apart(points: Floats, least: Floats) -> Floats:
    """Push points apart until the arrows between them have room."""
    points = points + 1e-3 * np.column_stack(
        [np.cos(np.arange(len(points))), np.sin(np.arange(len(points)))]
    )
    for _ in range(60):
        offsets = points[:, None] - points[None]
        distances = np.hypot(offsets[..., 0], offsets[..., 1]) + np.eye(len(points))
        short = np.maximum(least - distances, 0)
        if short.max() < 0.5:
            break
        points += (offsets * (short / distances)[..., None]).sum(axis=1) / 4
    return np.asarray(points)


def _arrow(start: Floats, end: Floats, width: float) -> tuple[str, Floats]:
    """An arrow as one outline, bent to its right so that the two directions stay apart."""
    along = end - start
    length = float(np.hypot(*along))
    normal = np.array([-along[1], along[0]]) / length
    control = (start + end) / 2 + normal * (0.14 * length + 0.3 * width)
    start, end = start + normal * width * 0.3, end + normal * width * 0.3
    head = min(5.5 + 0.9 * width, 0.42 * length)
    first, tip = min(0.2, 3.5 / length), 1 - min(0.2, 4.5 / length)
    t = np.append(np.linspace(first, tip - head / length, 3), tip)[:, None]
    curve = (1 - t) ** 2 * start + 2 * t * (1 - t) * control + t**2 * end
    tangents = (1 - t) * (control - start) + t * (end - control)
    sides = np.column_stack([-tangents[:, 1], tangents[:, 0]]) / np.hypot(*tangents.T)[:, None]
    left, right = curve[:3] + sides[:3] * width / 2, curve[:3] - sides[:3] * width / 2
    wing = sides[2] * (width * 0.65 + 2.2)
    bends = [2 * side[1] - (side[0] + side[2]) / 2 for side in (left, right)]
    path = (
        f"M{coordinates(*left[0])}Q{coordinates(*bends[0], *left[2])}"
        + line(curve[2] + wing, curve[3], curve[2] - wing, right[2]).replace("M", "L")
        + f"Q{coordinates(*bends[1], *right[0])}Z"
    )
    t = np.linspace(0, 1, max(3, int(length / 9)))[:, None]
    return path, (1 - t) ** 2 * start + 2 * t * (1 - t) * control + t**2 * end


def flow_map(
    canvas: Canvas,
    arrows: Sequence[Arrow],
    names: Sequence[str],
    has_data: Sequence[bool],
    width: float,
    say: Language,
    colour_keys: Sequence[legends.Key] = (),
) -> Panel:
    largest = max((arrow.size for arrow in arrows), default=1.0)
    full = (11.0 if width > 480 else 9.0) * (1 if len(arrows) <= 60 else 0.6)

    def draw(view: View) -> list[Item]:
        crowd = view.mine if view.is_inset else ~view.mine
        shown = [a for a in arrows if (crowd[a.origin] and crowd[a.destination]) == view.is_inset]
        weight = np.zeros(len(names))
        for arrow in shown:
            weight[[arrow.origin, arrow.destination]] += arrow.size
        ends = [int(at) for at in np.argsort(-weight, kind="stable") if weight[at] > 0]
        points = view.points.copy()
        if 1 < len(ends) <= 400:
            order = {at: rank for rank, at in enumerate(ends)}
            least = np.zeros((len(ends), len(ends)))
            for arrow in shown:
                a, b = order[arrow.origin], order[arrow.destination]
                least[a, b] = least[b, a] = max(least[a, b], 19 + 3.9 * full * arrow.size / largest)
            points[ends] = _apart(points[ends], least * (1 if len(names) <= 400 else 0.55))
        items = view.plain_land(has_data)
        for arrow in sorted(shown, key=lambda arrow: -arrow.size):
            thickness = max(full * arrow.size / largest, _THINNEST)
            if np.hypot(*(points[arrow.origin] - points[arrow.destination])) > 0:
                path, trail = _arrow(points[arrow.origin], points[arrow.destination], thickness)
                items.append(
                    Shape(
                        path,
                        arrow.colour,
                        WHITE if thickness > 2 else None,
                        0.4,
                        0.85,
                        hint=arrow.hint,
                    )
                )
                view.labels.prefer_clear_of(np.repeat(trail, 1 + int(thickness / 3), axis=0))
        for at in ends:
            if view.mine[at]:
                items.append(Shape(circle(points[at, 0], points[at, 1], 2.4), WHITE, INK, 1))
                view.labels.block(points[at, 0], points[at, 1], 3)
        for at in [at for at in ends if view.mine[at]][: 45 if len(names) <= 400 else 18]:
            view.labels.place(points[at, 0], points[at, 1], names[at], gap=5)
        return items

    samples = dict.fromkeys(
        round_number(largest * share, (1, 2, 5, 10)) for share in (0.7, 0.25, 0.08)
    )
    entries = [
        legends.stroke(MUTED, say.short(n), width=max(full * n / largest, _THINNEST))
        for n in samples
    ]
    entries += colour_keys
    if not all(has_data) and canvas.shapes is not None:
        entries.append(legends.swatch(MISSING, say("figure.no_data")))
    return legends.keys(entries, width, say).below(map_panel(canvas, width, say, draw), 6)
