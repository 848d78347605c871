"""The bundled land, borders, countries, lakes, rivers and capitals of the world."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pyarrow.parquet as parquet
import shapely
from numpy.typing import NDArray

from geodemog._storage.files import bundled


class World(NamedTuple):
    """Each array has an entry for each feature. `names` is JSON, by language."""

    layer: NDArray[np.object_]
    code: NDArray[np.object_]
    names: NDArray[np.object_]
    geometry: NDArray[np.object_]

    def where(self, is_kept: NDArray[np.bool_]) -> "World":
        return World(*(column[is_kept] for column in self))

    def only(self, layer: str) -> "World":
        return self.where(self.layer == layer)


@cache
def _features() -> dict[str, NDArray[Any]]:
    table = parquet.ParquetFile(bundled("boundaries", "context.parquet")).read(use_threads=False)
    return {name: table[name].to_numpy() for name in table.column_names}


def world_within(west: float, south: float, east: float, north: float) -> World:
    """All that is in a box of degrees, cut to the box.

    The box may run past the 180th meridian, and the longitudes then do too.
    """
    features, found = _features(), []
    for turn in (-360, 0, 360):
        rows = np.flatnonzero(
            (features["west"] + turn < east)
            & (features["east"] + turn > west)
            & (features["south"] < north)
            & (features["north"] > south)
        )
        shapes = shapely.from_wkb(features["geometry"][rows])
        shapes = shapely.transform(shapes, lambda xy, by=turn: xy + np.array([by, 0]))
        shapes = shapely.clip_by_rect(shapes, west, south, east, north)
        found.append([*(features[name][rows] for name in ("layer", "code", "names")), shapes])
    world = World(*map(np.concatenate, zip(*found, strict=True)))
    return world.where(~shapely.is_empty(world.geometry))
