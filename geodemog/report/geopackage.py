"""Tables as a GeoPackage: layers of regions, points and flow lines, and the rest without shapes."""

import errno
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from geodemog._feedback.errors import UnavailableError
from geodemog._feedback.said import flag_aside, said
from geodemog.language import Language
from geodemog.study.selection import Selection
from geodemog.study.with_estimates import ESTIMATES

_BY_REGION = ("regions", "migration", "communities", "growth", "structure", "network")


def write_geopackage(
    path: Path, tables: dict[str, pd.DataFrame], study: Selection, say: Language
) -> None:
    """Write the regions with their indicators, the flows as lines, and the other tables plain."""
    if "longitude" not in study.regions:
        raise UnavailableError(said("geopackage_needs", flag=flag_aside("--boundaries")))
    names = pd.DataFrame({"name": study.regions.index.map(say.region)}, study.regions.index)
    parts = [tables[name].set_index("code") for name in _BY_REGION if name in tables]
    regions = pd.concat([names, *parts], axis=1)
    regions = (
        regions.loc[study.regions.index, ~regions.columns.duplicated()]
        .rename_axis("code")
        .reset_index()
    )
    layers = {"points": (regions, shapely.points(study.points.to_numpy()))}
    if "outline" in study.regions:
        layers = {"regions": (regions, study.regions["outline"].to_numpy()), **layers}
    for name in [name for name in ("flows", ESTIMATES) if name in tables]:
        layers[name] = _flow_lines(tables[name], study, say)
    for name, (rows, shapes) in layers.items():
        frame = geopandas.GeoDataFrame(_with_distinct_names(rows), geometry=shapes, crs=4326)
        _write(frame, path, name, promote_to_multi=name == "regions")
    for name in [name for name in tables if name not in layers]:
        _write(_with_distinct_names(tables[name]), path, name)


def _flow_lines(
    flows: pd.DataFrame, study: Selection, say: Language
) -> tuple[pd.DataFrame, np.ndarray]:
    """The flows above zero, with their regions' names, and a straight line for each."""
    flows = flows[flows["flow"] > 0]
    start = study.points.loc[flows["origin"]].to_numpy()
    end = study.points.loc[flows["destination"]].to_numpy(copy=True)
    end[:, 0] -= 360 * np.round((end[:, 0] - start[:, 0]) / 360)  # the short way round
    names = {f"{side}_name": flows[side].map(say.region) for side in ("origin", "destination")}
    return flows.assign(**names), np.asarray(shapely.linestrings(np.stack([start, end], axis=1)))


def _write(frame: pd.DataFrame, path: Path, layer: str, **options: bool) -> None:
    # Version 1.2 opens without a warning in the long-term releases of QGIS.
    try:
        pyogrio.write_dataframe(
            frame, path, layer, "GPKG", dataset_options={"VERSION": "1.2"}, **options
        )
    except (DataSourceError, DataLayerError) as error:
        # GDAL does not pass on the system's reason, and may quote a page of SQL before its own.
        reason = str(error).rpartition("failed: ")[2]
        raise OSError(errno.ENOSPC, f"the disk may be full: {reason}") from error


def _with_distinct_names(rows: pd.DataFrame) -> pd.DataFrame:
    """A GeoPackage refuses names that differ only in case, as lx and Lx do, and reserves some."""
    taken, names = {"fid", "geom", "geometry"}, []
    for name in rows.columns:
        while name.lower() in taken:
            name += "_"
        taken.add(name.lower())
        names.append(name)
    return rows.set_axis(names, axis=1).reset_index(drop=True)
