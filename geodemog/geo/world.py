"""The bundled land, borders, countries, lakes, rivers and capitals of the world."""

from functools import cache

import numpy as np
import pandas as pd
import pyarrow.parquet as parquet
import shapely

from geodemog._storage.files import bundled


@cache
def _features() -> pd.DataFrame:
    return parquet.ParquetFile(bundled("boundaries", "context.parquet")).read().to_pandas()


def world_within(west: float, south: float, east: float, north: float) -> pd.DataFrame:
    """The layer, code, names and geometry of all that is in a box of degrees, cut to the box.

    The box may run past the 180th meridian, and the longitudes then do too.
    """
    world, found = _features(), []
    for turn in (-360, 0, 360):
        rows = world[
            (world["west"] + turn < east)
            & (world["east"] + turn > west)
            & (world["south"] < north)
            & (world["north"] > south)
        ]
        shapes = shapely.from_wkb(rows["geometry"].to_numpy())
        shapes = shapely.transform(shapes, lambda xy, by=turn: xy + np.array([by, 0]))
        shapes = shapely.clip_by_rect(shapes, west, south, east, north)
        found.append(rows[["layer", "code", "names"]].assign(geometry=shapes))
    table = pd.concat(found, ignore_index=True)
    return table[~shapely.is_empty(table["geometry"].to_numpy())]
