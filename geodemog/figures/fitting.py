"""Fit a figure's picture into a box of fixed size."""

from collections.abc import Callable

from geodemog.figures.room import on_a_sheet
from geodemog.figures.scene import COLUMN_WIDTH, Group, Panel

Body = Callable[[float], Panel]
_USUAL_LEGEND = 60.0


def fitted(body: Body, width: float, height: float, *, most_zoom: float = 1.0) -> Panel:
    """As large as the box allows. The panel has the box's width, and at most its height.

    A chart is enlarged by `most_zoom` at most, so that its labels do not outgrow its title.
    """
    with on_a_sheet(max(height - _USUAL_LEGEND, height / 2)) as room:
        panel = body(width)
    if not room.is_taken:
        return _chart(body, panel, width, height, most_zoom)
    # Legends, and the rows of small multiples, take a height that only drawing can tell.
    for _ in range(3):
        if panel.height <= 1.03 * height:
            break
        with on_a_sheet(room.height * height / panel.height - 4) as room:
            panel = body(width)
    return _scaled(panel, width, min(1, height / panel.height), width)


def _chart(body: Body, usual: Panel, width: float, height: float, most_zoom: float) -> Panel:
    """A chart chooses its own height, so try it narrower and enlarged, or wider and reduced."""
    if usual.height <= height:
        scale = max(1, min(most_zoom, height / max(usual.height, 1), width / COLUMN_WIDTH))
    else:
        scale = height / usual.height
    other = usual if scale == 1 else body(width / scale)
    if scale * other.height <= 1.001 * height:
        return _scaled(other, width / scale, min(scale, height / max(other.height, 1)), width)
    # Its height grows with its width, as a chord's does.
    return _scaled(usual, width, min(1, scale), width)


def _scaled(panel: Panel, drawn_width: float, scale: float, width: float) -> Panel:
    left = (width - scale * drawn_width) / 2
    return Panel([Group(panel.items, left, 0, scale)], scale * panel.height)
