"""A study's regions as a GeoDataFrame, for the user's own tools."""

from typing import TYPE_CHECKING

import pandas as pd
import shapely

from geodemog.study.indicators import available, values_of
from geodemog.study.selection import Selection

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


def geodataframe(study: Selection) -> "GeoDataFrame":
    """A row a region: code, name, every indicator of this period and sex, and geometry.

    The geometry is in EPSG:4326: outlines, or points if the study has only those. A column of
    the user's that is called code, name or geometry gets an underscore after its name.
    """
    import geopandas  # slow to import

    shapes = geometries(study)
    columns = {"code": study.regions.index.to_numpy(), "name": study.regions["name"].to_numpy()}
    for indicator in available(study):
        name = indicator.name
        while name in columns or name == "geometry":
            name += "_"
        columns[name] = values_of(indicator, study).to_numpy()
    return geopandas.GeoDataFrame(pd.DataFrame(columns), geometry=shapes, crs=4326)


def geometries(study: Selection) -> list[shapely.Geometry]:
    """Each region's outline in degrees, or its point if the study has no outlines."""
    if "outline" in study.regions:
        return list(study.regions["outline"])
    return list(shapely.points(study.points.to_numpy()))
