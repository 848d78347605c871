"""Shapes as short SVG paths, in whole units and as steps."""

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

Shapes = NDArray[np.object_]


def _parts(shapes: ArrayLike, dimensions: int) -> tuple[Shapes, NDArray[np.intp]]:
    """The polygons (2) or lines (1), and whose each is. Clipping leaves a mixture."""
    members, owner = shapely.get_parts(np.array(shapes, object), return_index=True)
    parts, member = shapely.get_parts(members, return_index=True)
    wanted = (shapely.get_dimensions(parts) == dimensions) & ~shapely.is_empty(parts)
    return parts[wanted], owner[member][wanted]


def polygons_in(shapes: ArrayLike) -> Shapes:
    return _parts(shapes, 2)[0]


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
    points, line = shapely.get_coordinates(lines, return_index=True)
    pieces = np.split(points.round().astype(int), np.flatnonzero(np.diff(line)) + 1)
    paths = []
    for piece in pieces[: len(lines)]:
        steps = np.diff(piece[:-1] if closed else piece, axis=0)
        steps = steps[steps.any(axis=1)]
        numbers = " ".join(map(str, steps.ravel().tolist())).replace(" -", "-")
        path = f"M{piece[0, 0]} {piece[0, 1]}l{numbers}{'Z' * closed}"
        paths.append(path if len(steps) > closed else "")
    return paths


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
