"""What lies round a map's regions: sea, other land, its countries, lakes, rivers, the capital."""

import json
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from babel import Locale

from geodemog.figures.canvas import EARTH_KM, SIZE, Box, Canvas, make_canvas
from geodemog.figures.meanwhile import meanwhile
from geodemog.figures.paths import (
    Shapes,
    area_path,
    line_path,
    lines_in,
    mended,
    polygons_in,
    simplified,
)
from geodemog.geo.world import World, world_within
from geodemog.study.selection import Selection

# The sea is paler than any class of ours, and a coastline parts the regions from all else.
SEA, FOREIGN_LAND, HOME_LAND = "#f0f8fb", "#e2e1de", "#f5eedd"
WATER_LINE, COAST, FOREIGN_NAME = "#7fb0c9", "#7d8891", "#63676b"

_ERROR_KM = 7.0  # how far a coast at 1:50 million may be from the true one
_LEAST_KM, _LEAST_KM_FOR_RIVERS = 80, 250  # on a smaller map, that error would mislead
_MOST_KM = 12_000  # a map of the world has no surroundings


@dataclass(frozen=True)
class Place:
    """A point in map units, with its names by language. Some capitals lack ar and fa."""

    x: float
    y: float
    names: dict[str, str]


@dataclass(eq=False)
class Context:
    """In the Canvas's map units, and known as far as `reach`. What is not land is sea.

    `land` lies outside the regions, and `home` is the regions as one shape or, with only points,
    their country. `countries` has what each neighbour holds of the land, by alpha-2 code.
    """

    reach: Box
    land: Shapes
    home: Shapes
    borders: Shapes
    lakes: Shapes
    rivers: Shapes
    countries: dict[str, shapely.Geometry]
    capital: Place | None
    near: Box  # the canvas with a margin, in which `neighbours` are named

    @cached_property
    def paths(self) -> dict[str, str]:
        """SVG paths: land, home and lakes to fill; borders and rivers to stroke."""
        filled = {"land": self.land, "home": self.home, "lakes": self.lakes}
        stroked = {"borders": self.borders, "rivers": self.rivers}
        return {name: area_path(shapes) for name, shapes in filled.items()} | {
            name: line_path(shapes) for name, shapes in stroked.items()
        }

    def neighbours(self) -> dict[str, tuple[float, float]]:
        """By code, where each country near the regions can be named, the roomiest first."""
        radii = {
            code: shapely.maximum_inscribed_circle(shape, SIZE / 400)
            for code, shape in self.countries_in(self.near).items()
        }
        by_room = sorted(radii.items(), key=lambda pair: -pair[1].length)
        return {code: radius.coords[0] for code, radius in by_room if radius.length > SIZE / 80}

    def countries_in(self, window: Box) -> dict[str, shapely.Geometry]:
        x, y, width, height = window
        frame = shapely.box(x, y, x + width, y + height)
        seen = {code: polygons_in([shape & frame]) for code, shape in self.countries.items()}
        return {code: shapely.multipolygons(parts) for code, parts in seen.items() if len(parts)}


def country_name(code: str, language: str) -> str:
    return str(Locale.parse(language).territories.get(code, ""))


def context_of(study: Selection) -> Context | None:
    """What lies round the regions; None if they are imaginary, or the map too small or large."""
    return canvas_of(study).context


def canvas_of(study: Selection) -> Canvas:
    """The study's regions on a map, with its context."""
    study.inputs.note_defects()
    return canvas_before_use(study)


def canvas_before_use(study: Selection) -> Canvas:
    """The study's canvas, without the notes on its outlines that are due once a map is drawn."""

    def make() -> Canvas:
        canvas, geography = make_canvas(study.regions), study.inputs.geography
        is_real = bool(geography and geography.from_atlas)
        canvas.find_context = meanwhile(lambda: make_context(canvas, is_real=is_real))
        return canvas

    return study.once("canvas", make, for_study=True)


def make_context(canvas: Canvas, *, is_real: bool = False) -> Context | None:
    """Cut the bundled world to a canvas. None if the map's size or place does not suit it.

    `is_real` is for the atlas's regions, which are on land and leave no land out.
    """
    span_km = SIZE * canvas.km_per_unit
    if not _LEAST_KM <= span_km <= _MOST_KM:
        return None
    width, height = 2.3 * SIZE, canvas.height + 0.7 * SIZE
    reach = ((canvas.width - width) / 2, (canvas.height - height) / 2, width, height)
    world = _projected_world(canvas, reach)
    error = _ERROR_KM / canvas.km_per_unit
    # Round some atolls there is none, and an empty collection has no boundary to work with.
    land = shapely.union_all(polygons_in(world.only("land").geometry)) or shapely.Polygon()
    shapely.prepare(land)
    points = shapely.points(canvas.points[canvas.in_place])
    if not is_real and shapely.dwithin(land, points, 4 * error).mean() < 0.8:
        return None  # so many points at sea mean an imaginary place
    countries = _countries(world)
    held = {code: shapely.intersects(shape, points).sum() for code, shape in countries.items()}
    own = max(held, key=held.__getitem__) if any(held.values()) else ""
    if canvas.shapes is None:
        own_land = [land & countries[own].buffer(error / 2)] if own else []
        home = shapely.union_all(polygons_in(own_land))
    else:
        home = _as_one(canvas.shapes[canvas.in_place])
    rough = simplified([home], SIZE / 1000)[0]
    outside = {code: shape - rough for code, shape in countries.items()}
    covered = {code for code, rest in outside.items() if rest.area < 0.5 * countries[code].area}
    # A covered country's border is the regions' own; the world's would be a second line beside it.
    borders = world.only("border")
    is_foreign = [covered.isdisjoint(pair.split()) for pair in borders.code]
    lakes, rivers = polygons_in(world.only("lake").geometry), lines_in(world.only("river").geometry)
    if own in covered:
        gap_rivers = rivers if is_real else rivers[:0]
        land -= _water_left_out(rough, countries[own], lakes, gap_rivers, error)
    margin = 0.1 * SIZE
    return Context(
        reach,
        _other_land(land, home, error),
        polygons_in([home]),
        lines_in(borders.geometry[np.array(is_foreign, bool)]),
        lakes,
        rivers if span_km >= _LEAST_KM_FOR_RIVERS else rivers[:0],
        {code: rest for code, rest in outside.items() if code not in covered},
        _capital_of(world, own),
        (-margin, -margin, canvas.width + 2 * margin, canvas.height + 2 * margin),
    )


def _countries(world: World) -> dict[str, shapely.Geometry]:
    """Each country as one shape, by its alpha-2 code."""
    pieces = world.only("country")
    countries = {
        code: shapely.union_all(polygons_in(pieces.geometry[pieces.code == code]))
        for code in sorted(set(pieces.code))
    }
    shapely.prepare(list(countries.values()))
    return countries


def _capital_of(world: World, country: str) -> Place | None:
    capitals = world.where((world.layer == "capital") & (world.code == country))
    if not len(capitals.names):
        return None
    point = capitals.geometry[0]
    return Place(point.x, point.y, json.loads(capitals.names[0]))


def _projected_world(canvas: Canvas, reach: Box) -> World:
    """The part of the bundled world that lies within `reach`, in map units."""
    x, y, width, height = reach
    corners = np.array([[x, y], [x + width, y + height]]) * canvas.km_per_unit + canvas.offset
    farthest = np.hypot(*np.abs(corners).max(axis=0))
    angle = np.degrees(2 * np.arcsin(min(farthest / (2 * EARTH_KM), 1)))
    longitude, latitude = canvas.centre
    across = 140.0  # short of the far side of the earth, where the projection tears
    if abs(latitude) + angle < 90:
        across = np.degrees(np.arcsin(np.sin(np.radians(angle)) / np.cos(np.radians(latitude))))
    world = world_within(longitude - across, latitude - angle, longitude + across, latitude + angle)
    shapes = shapely.segmentize(world.geometry, 1)  # a parallel is a curve here
    shapes = shapely.transform(shapes, lambda xy: canvas.locate(xy[:, 0], xy[:, 1]))
    shapes = simplified(shapes, SIZE / 2000)
    shapes = shapely.clip_by_rect(shapes, x, y, x + width, y + height)
    return world._replace(geometry=mended(shapes)).where(~shapely.is_empty(shapes))


def _as_one(shapes: Shapes) -> shapely.Geometry:
    parts = polygons_in(mended(shapes))
    with suppress(shapely.errors.GEOSException):  # far quicker, if neighbours share their edges
        if (whole := shapely.coverage_union_all(parts)).is_valid:
            return whole
    return shapely.union_all(parts)


def _water_left_out(
    home: shapely.Geometry, country: shapely.Geometry, lakes: Shapes, rivers: Shapes, error: float
) -> shapely.Geometry:
    """The strips along lakes and rivers that the outlines leave out, which are no foreign land.

    Outlines may stop at a lake or a reservoir, which the world has smaller or as a river.
    """

    def along(waters: Shapes) -> shapely.Geometry:
        near = waters[shapely.dwithin(home, waters, error)]
        return shapely.union_all(shapely.buffer(near, 2 * error, quad_segs=2))

    found = polygons_in([along(lakes) & country])
    if len(rivers):  # only narrow gaps, and not on a border, where the far bank is land
        closed = home.buffer(2 * error, quad_segs=2).buffer(-2 * error, quad_segs=2)
        inland = polygons_in([closed & country.buffer(-error, quad_segs=2)])
        found = np.append(found, polygons_in(shapely.intersection(inland, along(rivers))))
    return shapely.union_all(found) or shapely.Polygon()


def _other_land(land: shapely.Geometry, home: shapely.Geometry, error: float) -> Shapes:
    """All land but the regions', so that no sea shows where two sources disagree on a border.

    Where they disagree on a coast, the scraps of land that are left over go.
    """
    pieces = polygons_in([land - home])
    shore = land.boundary
    shapely.prepare([home, shore])
    doubtful = np.flatnonzero(shapely.area(pieces) < 2 * error * shapely.length(pieces))
    doubtful = doubtful[shapely.dwithin(home, pieces[doubtful], error)]
    doubtful = doubtful[shapely.intersects(shore, pieces[doubtful])]
    is_thin = shapely.is_empty(shapely.buffer(pieces[doubtful], -error, quad_segs=2))
    return np.delete(pieces, doubtful[is_thin])
