"""A set of regions on the map, however it was given."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from geodemog.geo.divisions import Division
from geodemog.geo.names import Gazetteer
from geodemog.language import Note

Outlines = NDArray[np.object_]
_GAP = 1e-3  # degrees


@dataclass
class Geography:
    """`regions` is indexed by code: name, name_<language>, longitude, latitude, outline_wrong
    and, unless only points were given, outline (shapely, in degrees).
    """

    regions: pd.DataFrame
    gazetteer: Gazetteer
    country: str | None = None
    from_atlas: bool = False
    attributes: pd.DataFrame = field(default_factory=pd.DataFrame)
    choices: dict[str, Any] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    division: Division | None = None  # of the atlas
    parents: pd.DataFrame = field(default_factory=pd.DataFrame)  # names of provinces, by code


def areas_km2(outlines: Outlines) -> NDArray[np.float64]:
    """Areas on the WGS 84 ellipsoid, holes left out."""
    from pyproj import Geod

    geod = Geod(ellps="WGS84")
    # shapely 2.1 refuses the read-only arrays that pandas gives.
    parts, owner = shapely.get_parts(outlines.copy(), return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    pieces = np.split(points, np.flatnonzero(np.diff(ring)) + 1) if len(points) else []
    sizes = np.array([abs(geod.polygon_area_perimeter(*piece.T)[0]) for piece in pieces])
    is_shell = np.diff(part, prepend=-1) > 0
    areas = np.bincount(owner[part], np.where(is_shell, sizes, -sizes), len(outlines)) / 1e6
    return np.where(areas > 0, areas, np.nan)


def neighbours(outlines: pd.Series) -> pd.DataFrame:
    """Which regions share a boundary or a corner, allowing gaps of 100 m or so."""
    touching = np.zeros((len(outlines), len(outlines)), bool)
    touching[neighbour_pairs(outlines)] = True
    return pd.DataFrame(touching, outlines.index, outlines.index, copy=False)


def neighbour_pairs(outlines: pd.Series) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The positions of the `neighbours`, each pair both ways round, in order."""
    shapes, size = outlines.to_numpy(), len(outlines)
    # Most neighbours share a vertex, which is far quicker to find than a distance.
    points, owner = shapely.get_coordinates(shapes, return_index=True)
    # A pair of regions is held as one number, first * size + second.
    order = np.lexsort(points.T)
    is_shared = (np.diff(points[order], axis=0) == 0).all(axis=1)
    shared = owner[order[:-1]][is_shared] * size + owner[order[1:]][is_shared]
    boxes = shapely.box(*(shapely.bounds(shapes) + _GAP * np.array([-1, -1, 1, 1])).T)
    first, second = shapely.STRtree(shapes).query(boxes)
    first, second = first[first < second], second[first < second]
    touch = np.isin(first * size + second, shared)  # the sort is stable, so the lower comes first
    touch[~touch] = shapely.dwithin(shapes[first[~touch]], shapes[second[~touch]], _GAP)
    cells = np.append((first * size + second)[touch], (second * size + first)[touch])
    return np.divmod(np.sort(cells), size)
