"""One map many times over, each small, with a heading and nothing round it."""

from collections.abc import Mapping, Sequence
from math import ceil

import numpy as np

from geodemog.figures.context import HOME_LAND
from geodemog.figures.draw.legends import paragraph
from geodemog.figures.room import map_height
from geodemog.figures.scene import INK, RULE, WHITE, Areas, Group, Item, Paint, Panel, circle
from geodemog.figures.views import MapView
from geodemog.language import Language

_GAP, _HEADING, _TALLEST = 14.0, 22.0, 620.0
_LEAST_SIDE, _MOST_DOTS = 4.5, 150  # a smaller region is a dot, unless there are very many


def in_rows(
    shown: MapView, paints: Mapping[str, Sequence[Paint]], width: float, say: Language
) -> Panel:
    """A map for each heading, in as many columns as makes the maps largest."""
    canvas = shown.canvas

    def scale_in(columns: int) -> float:
        height = (map_height() or _TALLEST) / ceil(len(paints) / columns) - _HEADING - _GAP
        across = (width - _GAP * (columns - 1)) / columns - 8
        return min(across / canvas.width, max(height, 60) / canvas.height)

    columns = max(range(min(2, len(paints)), len(paints) + 1), key=scale_in)
    scale, each = scale_in(columns), (width - _GAP * (columns - 1)) / columns
    row_height = _HEADING + canvas.height * scale + _GAP
    items: list[Item] = []
    for at, (heading, own) in enumerate(paints.items()):
        row, column = divmod(at, columns)
        x = (columns - 1 - column if say.rtl else column) * (each + _GAP)
        left = each - canvas.width * scale - 4 if say.rtl else 4
        words = paragraph(heading, each, say, size=12, bold=True).items
        picture = Group(_small_map(shown, own, scale), left, _HEADING)
        items.append(Group([*words, picture], x, row * row_height))
    return Panel(items, ceil(len(paints) / columns) * row_height - _GAP + 4)


def _small_map(shown: MapView, paints: Sequence[Paint], scale: float) -> list[Item]:
    canvas, is_few = shown.canvas, len(paints) <= _MOST_DOTS
    thin = 0.4 if is_few else 0.05
    if shown.name == "land":
        layers = [Areas(canvas.paths, paints, RULE if is_few else WHITE, thin, shared=True)]
    else:
        plain = [Paint(HOME_LAND)] * len(paints)
        layers = [
            Areas(canvas.paths, plain, HOME_LAND, thin, shared=True),
            Areas(shown.paths, paints, WHITE if shown.name == "cartogram" else RULE, thin / 2),
        ]
    has_outlines = canvas.shapes is not None
    is_dot = (np.sqrt(shown.areas) * scale < _LEAST_SIDE) & (is_few or not has_outlines)
    dots = [
        circle(x, y, 3.0 if is_few else 1.5) if small and shown.name != "cartogram" else ""
        for (x, y), small in zip(shown.points * scale, is_dot, strict=True)
    ]
    layers = [layer for layer in layers if layer.paths]
    return [Group(layers, scale=scale), Areas(dots, paints, INK, thin)]
