"""Draw a map's context in one window: quietly, and in no more detail than the window can show."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import shapely

from geodemog.figures.canvas import Box, Canvas, Floats
from geodemog.figures.context import (
    COAST,
    FOREIGN_LAND,
    FOREIGN_NAME,
    HOME_LAND,
    SEA,
    WATER_LINE,
    Context,
    country_name,
)
from geodemog.figures.draw.labels import Labeller
from geodemog.figures.fonts import text_width, wrap
from geodemog.figures.paths import Shapes, area_path, line_path, lines_in, polygons_in, simplified
from geodemog.figures.scene import INK, WHITE, Group, Item, Shape, Text, box, line
from geodemog.language import Language

_GRAIN = 0.5  # pixels a unit of the paths, which keeps their numbers short
_MOST_NAMED = 9


@dataclass(frozen=True)
class Surroundings:
    """In a window's pixels. `under` goes beneath the regions, and `waters` and `coast` above."""

    under: list[Item]
    home: list[Item]
    waters: list[Item]
    coast: list[Item]
    countries: dict[str, shapely.Geometry]


def surroundings(canvas: Canvas, window: Box, scale: float) -> Surroundings:
    if canvas.context is None:
        return Surroundings([], [], [], [], {})
    return _surroundings(canvas.context, tuple(canvas.moved), window, scale)


@lru_cache(maxsize=32)  # a report draws the same few windows many times
def _surroundings(
    context: Context, moved: tuple[Box, ...], window: Box, scale: float
) -> Surroundings:
    """Cut the context to a window, leaving blank the frames of territories that were `moved`."""
    left, top, width, height = window
    frame = shapely.box(left, top, left + width, top + height)
    boxes = [shapely.box(x, y, x + w, y + h) & frame for x, y, w, h in moved]
    in_place = frame - shapely.union_all(boxes)

    def in_pixels(shapes: Shapes, pixels: float = 1.0) -> Shapes:
        corner = np.array([left, top])
        return np.asarray(shapely.transform(shapes, lambda xy: (xy - corner) * scale / pixels))

    def cut(shapes: Shapes, error: float) -> Shapes:
        # Cutting to a rectangle is many times quicker than an overlay, and leaves less to simplify.
        shapes = simplified(shapely.clip_by_rect(shapes, *frame.bounds), error / scale)
        return np.asarray(shapely.intersection(shapes, in_place)) if moved else shapes

    def seen(shapes: Shapes, least_area: float = 0, error: float = 0.5) -> Shapes:
        return in_pixels(cut(shapes[shapely.area(shapes) * scale**2 >= least_area], error), _GRAIN)

    def drawn(*shapes: Shape) -> list[Item]:
        return [Group([shape for shape in shapes if shape.path], scale=_GRAIN)]

    rivers = lines_in(seen(context.rivers, error=0.7))
    shore = shapely.boundary(context.home[shapely.area(context.home) * scale**2 > 4])
    return Surroundings(
        drawn(
            Shape(box(0, 0, width * scale / _GRAIN, height * scale / _GRAIN), SEA),
            # The stroke closes the hairline that simplifying leaves along the regions' border.
            Shape(area_path(seen(context.land, 3, 0.6)), FOREIGN_LAND, FOREIGN_LAND, 0.9),
            Shape(line_path(seen(context.borders, error=0.7)), None, WHITE, 0.9),
            Shape(area_path(in_pixels(np.array(boxes, object), _GRAIN)), WHITE),
        ),
        drawn(Shape(area_path(seen(context.home, 1)), HOME_LAND)),
        drawn(
            Shape(line_path(rivers), None, WATER_LINE, 0.6, 0.6),
            Shape(area_path(seen(context.lakes, 14)), SEA, WATER_LINE, 0.4),
        ),
        drawn(Shape(line_path(seen(shore, error=0.4)), None, COAST, 0.55)),
        {
            code: in_pixels(shapely.multipolygons(parts))[()]
            for code, shape in context.countries.items()
            if len(parts := polygons_in(cut(np.array([shape]), 0.3)))
        },
    )


def name_neighbours(around: Surroundings, labels: Labeller, say: Language) -> None:
    """Name the countries that have room left for it, on their own land, the largest first."""
    size, named = labels.size - 1, 0
    for code, land in sorted(around.countries.items(), key=lambda pair: -pair[1].area):
        name = country_name(code, say.code)
        if not name or land.area < 150 or named == _MOST_NAMED:
            continue
        for lines in ([name], _folded(name, size)):
            width = max(text_width(part, size) for part in lines) + 2
            height = len(lines) * size * 1.16
            spot = next((s for s in _spots_on(land, width, height) if labels.is_clear(*s)), None)
            if spot is not None:
                x, y = (spot[0] + spot[2]) / 2, (spot[1] + spot[3]) / 2
                labels.block(x, y, width / 2, height / 2)
                for at, part in enumerate(lines):
                    middle = y + (at - (len(lines) - 1) / 2) * size * 1.12
                    labels.items.append(Text(x, middle, part, size, "centre", FOREIGN_NAME))
                named += 1
                break


@lru_cache(maxsize=512)
def _spots_on(land: shapely.Geometry, width: float, height: float) -> list[list[float]]:
    """Where a label of a size fits on some land, from the middle outwards, as its four edges."""
    centres, roomy = _middles_of(land)
    half = np.array([width, height]) / 2
    spots = np.hstack([centres - half, centres + half])
    return list(spots[shapely.contains(roomy, shapely.box(*spots.T))].tolist())


@lru_cache(maxsize=256)
def _middles_of(land: shapely.Geometry) -> tuple[Floats, shapely.Geometry]:
    """Points all over some land, from the middle outwards; and the land with a little leeway."""
    left, top, right, bottom = land.bounds
    grid = np.meshgrid(np.linspace(left, right, 23), np.linspace(top, bottom, 23))
    middle = np.array(shapely.maximum_inscribed_circle(land, 1).coords[0])
    centres = np.vstack([middle, np.reshape(grid, (2, -1)).T])
    centres = centres[shapely.contains_xy(land, *centres.T)]
    roomy = land.buffer(2.5, quad_segs=1)
    shapely.prepare(roomy)
    return centres[np.argsort(np.hypot(*(centres - middle).T), kind="stable")], roomy


def _folded(name: str, size: float) -> list[str]:
    """Break a name into lines as short as its longest word allows."""
    return wrap(name, max(text_width(word, size) for word in name.split()) + 1, size)


def star(x: float, y: float, radius: float = 4.4) -> Shape:
    turns = np.arange(10) * np.pi / 5
    reach = radius * np.tile([1, 0.45], 5)
    corners = zip(x + reach * np.sin(turns), y - reach * np.cos(turns), strict=True)
    return Shape(line(*corners) + "Z", WHITE, INK, 0.8)


def north_arrow(canvas: Canvas, at: np.ndarray, x: float, y: float, say: Language) -> list[Item]:
    """An arrow at pixel (x, y), which is `at` in map units. North leans away from the middle."""
    way = canvas.north_at(at)
    side, here = np.array([-way[1], way[0]]), np.array([x, y])
    corners = [
        here + 7 * way,
        here - 11 * way + 5 * side,
        here - 7 * way,
        here - 11 * way - 5 * side,
    ]
    letter = here + 15 * way
    return [
        Shape(line(*map(tuple, corners)) + "Z", INK, WHITE, 0.6),
        Text(letter[0], letter[1], say("view.north"), 10, "centre", halo=True),
    ]
