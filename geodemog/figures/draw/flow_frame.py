"""The frame of a flow map: one picture, enlarged to the part of the country that has arrows.

An inset would cut in two the arrows that leave it, and the capital's star would lie on the largest.
"""

from collections.abc import Callable

import numpy as np

from geodemog.figures.canvas import Box, Canvas
from geodemog.figures.draw import map_frame
from geodemog.figures.draw.labels import Labeller
from geodemog.figures.room import map_height
from geodemog.figures.scene import Group, Item, Panel
from geodemog.language import Language


def _enlarged(canvas: Canvas, part: Box, width: float, tallest: float) -> tuple[Box, float]:
    """A window round a part of the map, within the context that is known, and its scale."""
    scale = min(width / part[2], tallest / part[3])
    size = np.array([width / scale, max(part[3], 0.6 * min(width, tallest) / scale)])
    corner = np.array(part[:2]) + (np.array(part[2:]) - size) / 2
    if canvas.context:
        low, reach = np.reshape(canvas.context.reach, (2, 2))
        size = np.minimum(size, reach)
        corner = np.clip(corner, low, low + reach - size)
    return (float(corner[0]), float(corner[1]), float(size[0]), float(size[1])), scale


def framed(
    canvas: Canvas,
    part: Box | None,
    width: float,
    say: Language,
    draw: Callable[[map_frame.View], list[Item]],
) -> Panel:
    """Draw a part of the map, or with None all of it, in its context and with a scale bar."""
    tallest = map_frame.layout_for(canvas, width, False)[1]
    if part is None:
        window, scale = map_frame.window_for(canvas, width, tallest)
    else:
        window, scale = _enlarged(canvas, part, width, tallest * (1 if map_height() else 1.12))
    frame = (0, 0, window[2] * scale, window[3] * scale)
    labels = Labeller(frame[2], frame[3], 10.5 if width > 480 else 9.5)
    view = map_frame.View(canvas, window, scale, False, np.ones(len(canvas.codes), bool), labels)
    moved = map_frame.inset_frames(view, None)
    north = map_frame.north_arrow_on_sheets(view, say)

    def clipped(view: map_frame.View) -> list[Item]:
        return [Group([*moved, *draw(view)], clip=frame)]

    items = map_frame.in_context(view, clipped, np.zeros((0, 2)), north, say)
    items += map_frame.scale_bar(view, frame[2], frame[3], say)
    return Panel([Group(items, (width - frame[2]) / 2)], frame[3] + map_frame.BAR_HEIGHT)
