"""Draw a map's context in one window: quietly, and in no more detail than the window can show."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import shapely

from geodemog.figures.canvas import Box, Canvas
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
    left, top, width, height = window
    frame = shapely.box(left, top, left + width, top + height)
    boxes = [shapely.box(x, y, x + w, y + h) & frame for x, y, w, h in moved]
    in_place = frame - shapely.union_all(boxes)

    def in_pixels(shapes: Shapes, pixels: float = 1.0) -> Shapes:
        corner = np.array([left, top])
        return np.asarray(shapely.transform(shapes, lambda xy: (xy - corner) * scale / pixels))

    def seen(shapes: Shapes, least_area: float = 0, error: float = 0.5) -> Shapes:
        shapes = shapes[shapely.area(shapes) * scale**2 >= least_area]
        shapes = simplified(shapes[shapely.intersects(frame, shapes)], error / scale)
        return in_pixels(shapely.intersection(shapes, in_place), _GRAIN)

    def drawn(*shapes: Shape) -> list[Item]:
        return [Group([shape for shape in shapes if shape.path], scale=_GRAIN)]

    rivers = lines_in(seen(context.rivers, error=0.7))
    shore = shapely.boundary(context.home[shapely.area(context.home) * scale**2 > 4])
    countries = context.countries_in(window)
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
            for code, shape in countries.items()
            if len(parts := polygons_in([shape & in_place]))
        },
    )


def name_neighbours(around: Surroundings, labels: Labeller, say: Language) -> None:
    """Name the countries that have room left for it, on their own land, the largest first."""
    size, named = labels.size - 1, 0
    for code, land in sorted(around.countries.items(), key=lambda pair: -pair[1].area):
        name = country_name(code, say.code)
        if not name or land.area < 150 or named == _MOST_NAMED:
            continue
        left, top, right, bottom = land.bounds
        x, y = (
            np.ravel(axis)
            for axis in np.meshgrid(np.linspace(left, right, 23), np.linspace(top, bottom, 23))
        )
        is_on_land = shapely.contains_xy(land, x, y)
        x, y = x[is_on_land], y[is_on_land]
        middle = shapely.maximum_inscribed_circle(land, 1).coords[0]
        order = np.argsort(np.hypot(x - middle[0], y - middle[1]), kind="stable")
        x, y = np.append(middle[0], x[order]), np.append(middle[1], y[order])
        roomy = land.buffer(2.5, quad_segs=1)
        shapely.prepare(roomy)
        for lines in ([name], _folded(name, size)):
            half_width = max(text_width(part, size) for part in lines) / 2 + 1
            half_height = len(lines) * size * 0.58
            spots = np.column_stack(
                [x - half_width, y - half_height, x + half_width, y + half_height]
            )
            fitting = np.flatnonzero(shapely.contains(roomy, shapely.box(*spots.T)))
            at = next((at for at in fitting if labels.is_clear(*spots[at])), None)
            if at is not None:
                labels.block(x[at], y[at], half_width, half_height)
                tops = y[at] + (np.arange(len(lines)) - (len(lines) - 1) / 2) * size * 1.12
                labels.items += [
                    Text(float(x[at]), float(line_y), part, size, "centre", FOREIGN_NAME)
                    for line_y, part in zip(tops, lines, strict=True)
                ]
                named += 1
                break


def _folded(name: str, size: float) -> list[str]:
    """On lines as short as its longest word allows."""
    return wrap(name, max(text_width(word, size) for word in name.split()) + 1, size)


def star(x: float, y: float, radius: float = 4.4) -> Shape:
    turns = np.arange(10) * np.pi / 5
    reach = radius * np.tile([1, 0.45], 5)
    corners = zip(x + reach * np.sin(turns), y - reach * np.cos(turns), strict=True)
    return Shape(line(*corners) + "Z", WHITE, INK, 0.8)


def north_arrow(canvas: Canvas, at: np.ndarray, x: float, y: float, say: Language) -> list[Item]:
    """At pixel (x, y), which is `at` in map units: north leans away from a map's middle."""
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
