"""Shapes as short SVG paths, in whole units and as steps."""

from itertools import pairwise

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

Shapes = NDArray[np.object_]


def _parts(shapes: ArrayLike, dimensions: int) -> tuple[Shapes, NDArray[np.intp]]:
    """The polygons (2) or lines (1), and whose each is. Clipping leaves a mixture."""
    parts, owner = shapely.get_parts(np.array(shapes, object), return_index=True)
    if (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts, member = shapely.get_parts(parts, return_index=True)
        owner = owner[member]
    wanted = (shapely.get_dimensions(parts) == dimensions) & ~shapely.is_empty(parts)
    return parts[wanted], owner[wanted]


def polygons_in(shapes: ArrayLike) -> Shapes:
    return _parts(shapes, 2)[0]


def as_multipolygons(shapes: Shapes) -> Shapes:
    """Each shape's polygons, without the lines and points that clipping leaves."""
    parts, owner = _parts(shapes, 2)
    gathered = np.full(len(shapes), shapely.MultiPolygon())
    if len(parts):
        shapely.multipolygons(parts, indices=owner, out=gathered)
    return gathered


def lines_in(shapes: ArrayLike) -> Shapes:
    return _parts(shapes, 1)[0]


def mended(shapes: ArrayLike) -> Shapes:
    """Valid copies, which overlays need. Simplifying and clipping can both spoil a polygon."""
    copies = np.array(shapes, object)
    is_broken = ~shapely.is_valid(copies)
    copies[is_broken] = shapely.make_valid(
        copies[is_broken], method="structure", keep_collapsed=False
    )
    return copies


def simplified(shapes: ArrayLike, error: float) -> Shapes:
    return mended(shapely.simplify(shapes, error, preserve_topology=False))


def _traced(lines: Shapes, *, closed: bool) -> list[str]:
    """A path for each line or ring; an empty one if rounding leaves too few steps to show."""
    points, line = shapely.get_coordinates(lines, return_index=True)
    points = points.round().astype(int)
    steps, is_inside = np.diff(points, axis=0), np.diff(line) == 0
    if closed:  # Z takes the last step
        is_inside = is_inside & np.append(is_inside[1:], False)
    is_kept = is_inside & steps.any(axis=1)
    numbers = list(map(str, steps[is_kept].ravel().tolist()))
    ends = 2 * np.bincount(line[1:][is_kept], minlength=len(lines)).cumsum()
    starts = points[np.searchsorted(line, np.arange(len(lines)))].tolist()
    ending, least_numbers = ("Z", 2) if closed else ("", 0)
    return [
        f"M{x} {y}l{' '.join(numbers[first:end]).replace(' -', '-')}{ending}"
        if end - first > least_numbers
        else ""
        for (x, y), (first, end) in zip(starts, pairwise([0, *ends.tolist()]), strict=True)
    ]


def area_paths(shapes: Shapes) -> list[str]:
    """A path for each shape; an empty one if the shape is under a unit across."""
    parts, owner = _parts(shapes, 2)
    rings, part = shapely.get_rings(shapely.orient_polygons(parts), return_index=True)
    paths = [""] * len(shapes)
    for at, path in zip(owner[part], _traced(rings, closed=True), strict=True):
        paths[at] += path
    return paths


def area_path(shapes: ArrayLike) -> str:
    return "".join(area_paths(polygons_in(shapes)))


def line_path(shapes: ArrayLike) -> str:
    return "".join(_traced(lines_in(shapes), closed=False))
