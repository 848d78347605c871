"""The maps that only a book has: its index, and a region among its neighbours."""

from collections.abc import Mapping, Sequence

import numpy as np
import shapely

from geodemog.figures import captions
from geodemog.figures.canvas import SIZE, Box, Canvas
from geodemog.figures.classes import MISSING, UNCLEAR, round_number
from geodemog.figures.context import COAST, HOME_LAND
from geodemog.figures.draw import legends, map_frame
from geodemog.figures.draw.labels import Labeller
from geodemog.figures.draw.surroundings import Surroundings, name_neighbours
from geodemog.figures.drawing import Drawing
from geodemog.figures.entries.regions import classes_of
from geodemog.figures.paths import Shapes
from geodemog.figures.room import map_height
from geodemog.figures.scene import (
    DARK_BLUE,
    GRID,
    INK,
    MUTED,
    RULE,
    WHITE,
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
from geodemog.figures.views import fair_view, map_view, views_of
from geodemog.language import Language
from geodemog.report.standing import label_of
from geodemog.study.indicators import find_indicator, unclear_in, values_of
from geodemog.study.selection import Selection

_NEAREST, _MOST_NAMED = 3, 30
_CLOSE_UP = SIZE / 4  # in a narrower frame, the discs that stand for towns would pass for land
_LOCATOR, _GUTTER = 130.0, 12.0


def index_map(study: Selection, say: Language, numbers: Mapping[str, int], width: float) -> Panel:
    """The country, with each region's page on it."""
    canvas = captions.canvas_of(study)

    def draw(view: map_frame.View) -> list[Item]:
        items = view.plain_land([True] * len(canvas.codes))
        for at in np.argsort(canvas.sizes, kind="stable"):  # the small have least choice
            if view.mine[at]:
                x, y, room = _spot(canvas, int(at), view.window, view.scale)
                text = say.number(numbers[canvas.codes[at]])
                view.labels.place(x, y, text, room=room if room > 4 else 0, bold=True, leader=True)
        dots = view.points if canvas.shapes is None else np.zeros((0, 2))
        return [*items, *(Shape(circle(x, y, 2.5), INK) for x, y in dots)]

    return map_frame.map_panel(canvas, width, say, draw)


def surroundings(study: Selection, say: Language, code: str) -> Drawing:
    """The study's leading indicator, framed on one region, beside a locator."""
    canvas, focus = captions.canvas_of(study), int(study.regions.index.get_loc(code))
    indicator = find_indicator(study, None)
    scheme, unclear = classes_of(indicator, study), unclear_in(indicator, study)
    paints = [
        UNCLEAR if is_unclear else scheme.paint(value)
        for value, is_unclear in zip(values_of(indicator, study), unclear, strict=True)
    ]
    # A cartogram would move the neighbours, which this map is there to show.
    is_uneven = fair_view(study) != "land" and "inhabited" in views_of(study)
    is_close = _window(canvas, focus, 1)[2] < _CLOSE_UP
    view = map_view(study, "inhabited" if is_uneven and not is_close else "land")

    def body(width: float) -> Panel:
        wide, high = width - _LOCATOR - _GUTTER, map_height() or 360
        window = _window(canvas, focus, max(wide / high, 0.85))
        scale = min(wide / window[2], high / window[3])
        wide, high = scale * window[2], scale * window[3]
        framed = _framed(canvas, view.paths, paints, focus, window, wide, say)
        side = _locator(canvas, focus, window)
        both: list[Item] = [
            Group(framed, width - wide if say.rtl else 0),
            Group(side.items, 0 if say.rtl else width - _LOCATOR),
        ]
        legend = legends.class_legend(scheme, width, say, missing=MISSING in paints)
        doubt = [legends.swatch(UNCLEAR, say("sampling.unclear"))] if unclear.any() else []
        legend.below(legends.keys(doubt, width, say))
        return legend.below(Panel(both, max(high, side.height)), 6)

    return Drawing(
        say("book.around", region=code),
        label_of(indicator, study, say),
        body,
        captions.source(study, say, *captions.indicator_roles(indicator), "boundaries"),
        # Here even a moved territory has a true scale.
        captions.map_note(study, say, view.note(say)).replace(say("figure.moved"), ""),
    )


def _window(canvas: Canvas, focus: int, aspect: float) -> Box:
    """Frame the whole region and, unless the map has moved it, a part of each near neighbour."""
    places = _places(canvas)
    wanted = [places[focus]]
    if canvas.in_place[focus]:
        others = places[canvas.in_place]
        links = shapely.shortest_line(places[focus], others)
        wanted += list(links[np.argsort(shapely.length(links))[: _NEAREST + 1]])
    low, high = shapely.total_bounds(wanted).reshape(2, 2)
    span = float((high - low).max())
    margin = max(0.1 * span, min(0.45 * span, SIZE / 25), SIZE / 60)
    across, down = high - low + 2 * margin
    width = max(across, down * aspect)
    size = np.array([width, width / aspect])
    corner = (low + high - size) / 2
    if canvas.context:  # beyond its reach, land would be drawn as sea
        start, reach = np.reshape(canvas.context.reach, (2, 2))
        size = np.minimum(size, reach)
        corner = np.clip(corner, start, start + reach - size)
    return float(corner[0]), float(corner[1]), float(size[0]), float(size[1])


def _spot(canvas: Canvas, at: int, window: Box, scale: float) -> tuple[float, float, float]:
    """In pixels: where the part of a region inside the window has most room, and how much."""
    left, top, width, height = window
    (x, y), room = canvas.points[at], 0.0
    if canvas.shapes is not None:
        seen = shapely.clip_by_rect(canvas.shapes[at], left, top, left + width, top + height)
        if seen.area:
            radius = shapely.maximum_inscribed_circle(seen, 1 / scale)
            (x, y), room = radius.coords[0], radius.length
    return (x - left) * scale, (y - top) * scale, room * scale


def _framed(
    canvas: Canvas,
    coloured: Sequence[str],
    paints: Sequence[Paint],
    focus: int,
    window: Box,
    width: float,
    say: Language,
) -> list[Item]:
    """Draw what lies in the window, with the region at `focus` outlined, names and a scale bar."""
    scale = width / window[2]
    frame = (0, 0, width, window[3] * scale)
    shown, labels = _in_window(canvas, focus, window), Labeller(*frame[2:])
    view = map_frame.View(canvas, window, scale, False, canvas.in_place, labels)
    # A moved territory is not where the world round its place on the map would put it.
    around = view.around if canvas.in_place[focus] else Surroundings([], [], [], [], {})
    bar = _scale_bar(canvas, focus, scale, labels, say)
    regions: list[Item]
    if canvas.paths:
        outlines, own = "".join(canvas.paths[at] for at in shown), canvas.paths[focus]
        shades = Areas([coloured[at] for at in shown], [paints[at] for at in shown], COAST, 0.3)
        edges = Shape(outlines, None, COAST, 0.7), Shape(own, None, WHITE, 3.6)
        regions = [
            view.placed(Shape(outlines, HOME_LAND), shades),
            *around.waters,
            view.placed(*edges, Shape(own, None, INK, 1.8)),
        ]
    else:
        regions = [*around.home, *around.waters, *around.coast]
        for at in shown:
            x, y = view.points[at]
            regions.append(Areas([circle(x, y, 8)], [paints[at]], INK, 2 if at == focus else 0.7))
            labels.block(x, y, 8)
    for at in shown[:_MOST_NAMED]:
        x, y, room = _spot(canvas, at, window, scale)
        if room > 5 or at == focus or not canvas.paths:
            name, gap = say.region(canvas.codes[at]), 3.0 if canvas.paths else 10.0
            if at == focus and labels.overhang(name, room) > 1.6:  # its name would hide it
                gap, room = gap + room, 0
            labels.place(x, y, name, gap=gap, room=room, bold=at == focus)
    name_neighbours(around, labels, say)
    picture = Group([*around.under, *regions], clip=frame)
    return [picture, Shape(box(*frame), None, MUTED, 0.8), *bar, *labels.items]


def _in_window(canvas: Canvas, focus: int, window: Box) -> list[int]:
    """The region, then the others by distance; none that only the map has put beside it."""
    left, top, width, height = window
    places = _places(canvas)
    seen = shapely.intersects(shapely.box(left, top, left + width, top + height), places)
    centres = {at: move[0] for at, move in canvas.moves.items()}
    shown = [at for at in map(int, np.flatnonzero(seen)) if centres.get(at) == centres.get(focus)]
    distances = shapely.distance(places, places[focus])
    return sorted(shown, key=lambda at: (at != focus, distances[at]))


def _places(canvas: Canvas) -> Shapes:
    """Each region's outline or, if it has none, its point."""
    points = np.asarray(shapely.points(canvas.points))
    if canvas.shapes is None:
        return points
    return np.where(shapely.is_empty(canvas.shapes), points, canvas.shapes)


def _locator(canvas: Canvas, focus: int, window: Box) -> Panel:
    """The country, with the region and the frame of its map."""
    scale = min(_LOCATOR / canvas.width, 1.3 * _LOCATOR / canvas.height)
    paths = canvas.paths or [circle(x, y, 2.5 / scale) for x, y in canvas.points]
    left, top = max(window[0], 0), max(window[1], 0)
    right = min(window[0] + window[2], canvas.width)
    bottom = min(window[1] + window[3], canvas.height)
    items: list[Item] = [
        Shape("".join(paths), GRID, RULE, 0.3),
        Shape(paths[focus], DARK_BLUE, DARK_BLUE, 0.8),
        Shape(box(left, top, right - left, bottom - top), None, INK, 0.8),
    ]
    x = (_LOCATOR - scale * canvas.width) / 2
    return Panel([Group(items, x, 0, scale)], scale * canvas.height)


def _scale_bar(
    canvas: Canvas, focus: int, scale: float, labels: Labeller, say: Language
) -> list[Item]:
    """Draw the scale bar in the frame's corner, so that it is not taken for the locator's."""
    shrunk = canvas.moves[focus][1] if focus in canvas.moves else 1.0
    km_per_pixel = canvas.km_per_unit / scale / shrunk
    km = round_number(60 * km_per_pixel, (1, 2, 5, 10))
    left, right, y = 10.0, 10 + km / km_per_pixel, labels.height - 8
    labels.block((left + right) / 2, y - 8, (right - left) / 2 + 8, 14)
    bar = line((left, y - 3), (left, y), (right, y), (right, y - 3))
    return [
        Shape(bar, None, WHITE, 2.6),
        Shape(bar, None, INK, 0.9),
        Text((left + right) / 2, y - 10, say("figure.km", km=km), 10, "centre", halo=True),
    ]
