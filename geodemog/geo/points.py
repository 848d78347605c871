"""Place each region's point where its people live."""

from functools import cache

import numpy as np
import pyarrow.parquet as parquet
import shapely
from numpy.typing import NDArray

from geodemog._storage.files import bundled
from geodemog.geo.dateline import rejoined
from geodemog.geo.geography import Outlines

_OPEN_SEA = 4  # degrees round 0,0 in which there is no land


@cache
def _settlements() -> NDArray[np.float64]:
    """Longitude, latitude and people, from west to east."""
    table = parquet.ParquetFile(bundled("boundaries", "settlements.parquet")).read(
        use_threads=False
    )
    places = np.column_stack([column.to_numpy() for column in table.columns]).astype(float)
    return places[np.argsort(places[:, 0], kind="stable")]


def settlements_in(outlines: Outlines) -> list[NDArray[np.float64]]:
    """For each outline, the longitude, latitude and people of the bundled settlements inside."""
    places, bounds = _settlements(), shapely.bounds(outlines)
    south, north = (
        np.fmin.reduce(bounds[:, 1], initial=90),
        np.fmax.reduce(bounds[:, 3], initial=-90),
    )
    places = places[(places[:, 1] >= south) & (places[:, 1] <= north)]
    x, y = places[:, 0].copy(), places[:, 1].copy()
    spans = zip(x.searchsorted(bounds[:, 0]), x.searchsorted(bounds[:, 2], "right"), strict=True)
    found = []
    for outline, (first, end), (south, north) in zip(outlines, spans, bounds[:, 1::2], strict=True):
        near = first + ((y[first:end] >= south) & (y[first:end] <= north)).nonzero()[0]
        # Only those inside: beyond a user's outlines lie other people's towns, not just the sea.
        found.append(places[near[shapely.intersects_xy(outline, x[near], y[near])]])
    return found


def people_points(outlines: Outlines) -> NDArray[np.float64]:
    """Longitude and latitude of each outline's population centre, by the bundled settlements."""
    points = []
    for outline, places in zip(outlines, settlements_in(outlines), strict=True):
        whole = outline if len(places) else rejoined(outline)
        x, y = weighted_point(whole, places)
        points.append((round(x - 360, 4) if whole is not outline and x > 180 else x, y))
    return np.array(points)


def people_in_towns(outlines: Outlines) -> NDArray[np.float64]:
    """The people of each outline's settlements: a rough guide to which regions are large."""
    return np.array([places[:, 2].sum() for places in settlements_in(outlines)])


def weighted_point(outline: shapely.Geometry, places: NDArray[np.float64]) -> tuple[float, float]:
    """The centre of `places` (longitude, latitude, people), or the nearest if it falls outside."""
    if not len(places):
        point = max(shapely.get_parts(outline), key=lambda part: part.area).representative_point()
        return round(point.x, 4), round(point.y, 4)
    # Averaging on the sphere is right across the 180th meridian too.
    lon, lat = np.radians(places[:, :2].T)
    vectors = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    x, y, z = centre = places[:, 2] @ vectors
    best = np.degrees(np.arctan2([y, z], [x, np.hypot(x, y)])).round(4)
    if not shapely.contains_xy(outline, *best):
        by_nearness = places[np.argsort(-(vectors @ centre), kind="stable"), :2].round(4)
        best = by_nearness[shapely.contains_xy(outline, *by_nearness.T).argmax()]
    return float(best[0]), float(best[1])


def left_at_zero(points: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Which (longitude, latitude) pairs are the 0,0 that a geocoder leaves for an unknown place.

    None is if the map is imaginary: if other points lie in the sea nearby, or on the axes.
    """
    is_zero: NDArray[np.bool_] = np.all(points == 0, axis=1)
    others = points[~is_zero]
    is_imaginary = (others == 0).any() or (np.abs(others) < _OPEN_SEA).all(axis=1).any()
    return is_zero & (not is_imaginary)


def lie_far_outside(points: NDArray[np.float64], outlines: Outlines) -> NDArray[np.bool_]:
    """Which (longitude, latitude) pairs cannot be their outline's point. A missing one is not far.

    A port or the centre of a crescent may lie just outside, so half the region's width is allowed.
    """
    given = np.flatnonzero(np.isfinite(points).all(axis=1))
    shapes = outlines[given]
    # Across the date line, one place has two longitudes.
    distances = [
        shapely.distance(shapes, shapely.points(points[given] + (turn, 0)))
        for turn in (0, -360, 360)
    ]
    is_far = np.isinf(points[:, 0]) | np.isinf(points[:, 1])
    is_far[given] = np.min(distances, axis=0) > np.maximum(np.sqrt(shapely.area(shapes)) / 2, 0.1)
    return is_far
