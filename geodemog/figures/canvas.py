"""Regions on an equal-area map centred on the country, with far territories moved alongside."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from geodemog.figures.paths import area_paths
from geodemog.geo.dateline import rejoined
from geodemog.population import centre_of_gravity

if TYPE_CHECKING:
    from geodemog.figures.context import Context

Floats = NDArray[np.float64]
Box = tuple[float, float, float, float]
Move = tuple[tuple[float, float], float, Floats]  # its own projection's centre, a scale, a shift

SIZE = 10_000  # map units along the longer side
EARTH_KM = 6371.0088


@dataclass
class Canvas:
    """Everything in map units, y down. `moved` boxes hold territories drawn out of place."""

    codes: pd.Index
    points: Floats
    shapes: NDArray[np.object_] | None
    width: float
    height: float
    km_per_unit: float
    centre: tuple[float, float]
    offset: Floats
    moved: list[Box] = field(default_factory=list)
    islands_left_out: bool = False
    moves: dict[int, Move] = field(default_factory=dict)  # by each moved region's position
    find_context: "Callable[[], Context | None] | None" = None

    @property
    def context(self) -> "Context | None":
        """What lies round the regions. It is found while other work goes on, so this may wait."""
        return self.find_context() if self.find_context else None

    @property
    def in_place(self) -> NDArray[np.bool_]:
        return ~np.isin(np.arange(len(self.codes)), list(self.moves))

    def locate_in(self, at: int, degrees: Floats) -> Floats:
        """Project points of the region at position `at`, following it if it was moved."""
        centre, scale, shift = self.moves.get(at, (self.centre, 1.0, np.zeros(2)))
        return (_project(degrees, centre) * scale + shift - self.offset) / self.km_per_unit

    def locate(self, longitude: Floats, latitude: Floats) -> Floats:
        """Project points onto the main part of the map."""
        return (
            _project(np.column_stack([longitude, latitude]), self.centre) - self.offset
        ) / self.km_per_unit

    def north_at(self, point: Floats) -> Floats:
        """The direction of north at a point of the map, as a step of length one."""
        # Undo the projection, then project a short step along the meridian.
        x, y = point * self.km_per_unit + self.offset
        from_centre = 2 * np.arcsin(min(np.hypot(x, y) / (2 * EARTH_KM), 1))
        bearing, latitude = np.arctan2(x, -y), np.radians(self.centre[1])
        sin, cos = np.sin(from_centre), np.cos(from_centre)
        north = np.arcsin(np.sin(latitude) * cos + np.cos(latitude) * sin * np.cos(bearing))
        east = np.arctan2(
            np.sin(bearing) * sin, np.cos(latitude) * cos - np.sin(latitude) * sin * np.cos(bearing)
        )
        longitude = np.full(2, self.centre[0] + np.degrees(east))
        here, beyond = self.locate(longitude, np.degrees(north) - np.array([0.01, 0]))
        return np.asarray((beyond - here) / np.hypot(*(beyond - here)))

    @cached_property
    def paths(self) -> list[str]:
        return [] if self.shapes is None else area_paths(self.shapes)

    @cached_property
    def sizes(self) -> Floats:
        """The side of a square of each region's area."""
        return (
            np.zeros(len(self.codes)) if self.shapes is None else np.sqrt(shapely.area(self.shapes))
        )

    @cached_property
    def _anchors(self) -> dict[int, tuple[float, float, float]]:
        return {}

    def anchor(self, at: int) -> tuple[float, float, float]:
        """Where a region's label fits best, and the radius that is free there."""
        if at not in self._anchors:  # every map of a report asks again
            self._anchors[at] = self._find_anchor(at)
        return self._anchors[at]

    def _find_anchor(self, at: int) -> tuple[float, float, float]:
        if self.shapes is None or self.shapes[at].is_empty:
            x, y = self.points[at]
            return x, y, 0.0
        radius = shapely.maximum_inscribed_circle(self.shapes[at], 15)
        x, y = shapely.get_coordinates(radius)[0]
        return x, y, radius.length

    @cached_property
    def crowded(self) -> Box | None:
        """A small window that holds much of the country's points, such as the Nile Delta."""
        points, side = self.points, 0.24 * SIZE
        # A long, low country would lose more by sharing the width than the inset would give.
        if not 8 <= len(points) <= 150 or self.width > 2 * self.height:
            return None
        # Try every square whose left edge is at one point and whose top edge is at another.
        offsets = points[None] - points[:, None]
        across, down = ((offsets[..., axis] >= 0) & (offsets[..., axis] <= side) for axis in (0, 1))
        counts = across.astype(int) @ down.T.astype(int)
        left, top = np.unravel_index(counts.argmax(), counts.shape)
        inside = points[across[left] & down[top]]
        if len(inside) < max(6, 0.42 * len(points)):
            return None
        low, high = inside.min(axis=0), inside.max(axis=0)
        span = max(float((high - low).max()) * 1.3, SIZE / 50)
        x, y = (low + high - span) / 2
        return x, y, span, span


def _project(degrees: Floats, centre: tuple[float, float]) -> Floats:
    """Lambert's azimuthal equal-area projection of the sphere, in km."""
    lon, lat = np.radians(degrees[:, 0] - centre[0]), np.radians(degrees[:, 1])
    sin0, cos0 = np.sin(np.radians(centre[1])), np.cos(np.radians(centre[1]))
    k = EARTH_KM * np.sqrt(
        2 / np.maximum(1 + sin0 * np.sin(lat) + cos0 * np.cos(lat) * np.cos(lon), 1e-9)
    )
    return np.column_stack(
        [k * np.cos(lat) * np.sin(lon), k * (sin0 * np.cos(lat) * np.cos(lon) - cos0 * np.sin(lat))]
    )


def _middle(degrees: Floats, weights: Floats) -> tuple[float, float]:
    centre = centre_of_gravity(
        pd.Series(weights), pd.Series(degrees[:, 0]), pd.Series(degrees[:, 1])
    )
    return centre.longitude, centre.latitude


def _projected(shapes: NDArray[np.object_], centre: tuple[float, float]) -> NDArray[np.object_]:
    moved: NDArray[np.object_] = shapely.transform(shapes, lambda xy: _project(xy, centre))
    return moved


def _land_masses(
    parts: NDArray[np.object_], owner: NDArray[np.intp], region_count: int
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Number the land mass that each polygon, and each region, is in. Mass 0 is drawn in place.

    `owner` gives the position of each polygon's region.
    """
    areas = shapely.area(parts)
    reach = max(0.075 * np.sqrt(areas.sum()), 1e-6)
    # Polygons are one mass if their boxes, grown outwards to a coarse grid, touch.
    cells = shapely.bounds(parts) / reach
    cells = np.column_stack([np.floor(cells[:, :2] - 0.5), np.ceil(cells[:, 2:] + 0.5)])
    boxes, box_of = np.unique(cells, axis=0, return_inverse=True)
    masses = shapely.get_parts(shapely.union_all(shapely.box(*boxes.T)))
    inside, found = shapely.STRtree(masses).query(
        shapely.points((boxes[:, :2] + boxes[:, 2:]) / 2), "within"
    )
    mass = found[np.argsort(inside)][box_of.ravel()]
    by_area = np.argsort(areas, kind="stable")
    home = np.zeros(region_count, np.intp)
    home[owner[by_area]] = mass[by_area]  # the mass of each region's largest polygon
    regions = np.bincount(home, minlength=len(masses))
    # Start from the mass with the most regions. Another stays in place if it has a fifth of the
    # regions, or hardly enlarges the frame.
    order = np.lexsort((-np.bincount(mass, areas, len(masses)), -regions))
    number = np.arange(1, len(masses) + 1)
    frame = shapely.total_bounds(parts[mass == order[0]])
    for candidate in order:
        bounds = shapely.total_bounds(parts[mass == candidate])
        joint = np.concatenate(
            [np.minimum(frame[:2], bounds[:2]), np.maximum(frame[2:], bounds[2:])]
        )
        growth = np.prod(joint[2:] - joint[:2]) / np.prod(frame[2:] - frame[:2])
        most_growth = 1.5 if regions[candidate] else 1.12
        if regions[candidate] >= 0.2 * region_count or growth <= most_growth:
            frame, number[candidate] = joint, 0
    return number[mass], number[home]


def make_canvas(regions: pd.DataFrame) -> Canvas:
    """Project the regions' points and, if the table has the column `outline`, their outlines."""
    degrees = regions[["longitude", "latitude"]].to_numpy(float)
    if "outline" in regions:
        return _canvas_of_outlines(regions, degrees)
    centre = _middle(degrees, np.ones(len(degrees)))
    points = _project(degrees, centre)
    margin = max(0.07 * np.ptp(points, axis=0).max(), 1.0)
    low, high = points.min(axis=0) - margin, points.max(axis=0) + margin
    return _fitted(regions.index, points, None, centre, low, high)


class _InsetRows:
    """The frames of far territories, in rows under the main land, which spans `low` to `high`."""

    def __init__(self, low: Floats, high: Floats) -> None:
        self.frames: list[Box] = []
        self._left, self._right = low[0], high[0]
        self._span = float((high - low).max())
        self._x, self._top, self._row_height = low[0], high[1] + 0.015 * self._span, 0.0

    def add(self, shapes: NDArray[np.object_]) -> tuple[float, Floats]:
        """Make a frame for some shapes, and give the scale and the shift that put them in it."""
        corner, opposite = shapely.total_bounds(shapes).reshape(2, 2)
        extent, span = opposite - corner, self._span
        # True to scale, unless that is too small to see or would rival the main land.
        scale = float(np.clip(1, 0.05 * span / extent.max(), 0.25 * span / extent.max()))
        scale = min(scale, 0.16 * span / extent[1])
        pad = 0.012 * span
        width, height = extent * scale + 2 * pad
        if self._x + width > self._right and self._x > self._left:  # the row is full
            self._top = self._top + self._row_height + pad
            self._x, self._row_height = self._left, 0.0
        shift = np.array([self._x + pad, self._top + pad]) - corner * scale
        self.frames.append((self._x, self._top, width, height))
        self._x = self._x + width + pad
        self._row_height = max(self._row_height, height)
        return scale, shift


def _canvas_of_outlines(regions: pd.DataFrame, degrees: Floats) -> Canvas:
    """Draw the main land in place, and each far land mass that is home to a region in a frame."""
    outlines = list(map(rejoined, regions["outline"]))  # else 180 degrees looks like a border
    parts, owner = shapely.get_parts(outlines, return_index=True)
    middles = shapely.get_coordinates(shapely.centroid(parts))
    weights = shapely.area(parts) * np.cos(np.radians(middles[:, 1]))  # in proportion to true area
    mass, home = _land_masses(_projected(parts, _middle(middles, weights)), owner, len(regions))
    centre = _middle(middles[mass == 0], weights[mass == 0])
    placed, points = _projected(parts, centre), _project(degrees, centre)
    insets = _InsetRows(*shapely.total_bounds(placed[mass == 0]).reshape(2, 2))
    moves: dict[int, Move] = {}
    for far in sorted(set(home) - {0}, key=lambda far: -weights[mass == far].sum()):
        # Specks such as Midway would shrink the rest of their frame to nothing.
        largest = pd.Series(weights).groupby(owner).transform("max").to_numpy()
        mass[(mass == far) & (weights < 0.004 * largest)] = -1
        here = mass == far
        own_centre = _middle(middles[here], weights[here])
        shapes = _projected(parts[here], own_centre)
        scale, shift = insets.add(shapes)
        placed[here] = shapely.transform(shapes, lambda xy, s=scale, by=shift: xy * s + by)
        points[home == far] = _project(degrees[home == far], own_centre) * scale + shift
        moves |= {int(at): (own_centre, scale, shift) for at in np.flatnonzero(home == far)}
    drawn = np.isin(mass, [0, *home])
    shapes = shapely.multipolygons(
        placed[drawn], indices=owner[drawn], out=np.full(len(regions), shapely.MultiPolygon())
    )
    frames = [shapely.box(x, y, x + w, y + h) for x, y, w, h in insets.frames]
    low, high = shapely.total_bounds([*shapes, *frames]).reshape(2, 2)
    canvas = _fitted(regions.index, points, shapes, centre, low, high)
    km = canvas.km_per_unit
    canvas.moved = [
        ((x - low[0]) / km, (y - low[1]) / km, w / km, h / km) for x, y, w, h in insets.frames
    ]
    canvas.moves = moves
    canvas.islands_left_out = not drawn.all()
    return canvas


def _fitted(
    codes: pd.Index,
    points: Floats,
    shapes: NDArray[np.object_] | None,
    centre: tuple[float, float],
    low: Floats,
    high: Floats,
) -> Canvas:
    """Turn km into map units, so that the box from `low` to `high` fills the canvas."""
    km = float((high - low).max()) / SIZE
    if shapes is not None:
        shapes = shapely.transform(shapes, lambda xy: (xy - low) / km)
        # As a coverage, so that neighbours keep a common edge. For display only.
        shapes = shapely.coverage_simplify(shapes, 7 if len(codes) < 400 else 9)
    width, height = (high - low) / km
    return Canvas(codes, (points - low) / km, shapes, width, height, km, centre, low)
