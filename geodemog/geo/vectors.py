"""Read a boundary file of any vector format, in degrees, with its polygons made valid."""

import io
import json
import struct
import warnings
import zipfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geodemog._feedback.errors import InputError
from geodemog._feedback.said import said
from geodemog.geo import atlas, encodings
from geodemog.geo.dateline import cut_at_dateline
from geodemog.geo.geography import Outlines
from geodemog.geo.layers import choose_layer
from geodemog.language import Note

_BYTE_FOR_BYTE = "ISO-8859-1"  # reads any bytes, and gives them back unchanged
_POLYGON = shapely.GeometryType.POLYGON


@dataclass
class Features:
    """Attributes as the file gave them, beside one shape a row."""

    table: pd.DataFrame
    shapes: Outlines
    repaired: list[int] = field(default_factory=list)
    without_area: list[int] = field(default_factory=list)
    cut: list[int] = field(default_factory=list)  # at the 180th meridian
    choices: dict[str, Any] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    primary_key: str | None = None  # the column of `table` that is a GeoPackage's own key

    @classmethod
    def repairing(cls, table: pd.DataFrame, shapes: Outlines, mended: Any = False) -> "Features":
        """Features with their `shapes` made valid, in place. `mended` marks any mended before."""
        cut = cut_at_dateline(shapes)  # first, as such a ring may seem to cross itself
        broken = mended | ~(shapely.is_valid(shapes) | shapely.is_missing(shapes))
        mixed = shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION
        flat = []
        for at in np.flatnonzero(broken | mixed):
            valid = _polygons(shapely.make_valid(shapes[at]))
            if valid.is_empty and not shapes[at].is_empty:
                valid = shapes[at].centroid.buffer(0.002, 2)  # a speck keeps its place on the map
                flat.append(int(at))
            shapes[at] = valid
        return cls(table, shapes, np.flatnonzero(broken).tolist(), flat, cut)


@dataclass
class _Contents:
    """A layer as it is stored."""

    table: pd.DataFrame
    wkb: Any
    crs: Any
    choices: dict[str, Any] = field(default_factory=dict)
    primary_key: str | None = None
    is_undecoded: bool = False  # a shapefile's text, with one character for each byte
    declared_encoding: str | None = None


def read_features(
    path: Path, *, layer: str | None, crs: str | None, encoding: str | None
) -> Features:
    """Read one layer of a file. `crs` and `encoding` overrule what the file declares."""
    if not path.exists():
        raise InputError(said("no_boundary_file", file=path, example="EGY"))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # GDAL warns of broken rings, which are reported below
            contents = _read(path, layer, encoding)
    except InputError:
        raise
    except (OSError, RuntimeError, ValueError, KeyError, zipfile.BadZipFile) as error:
        raise InputError(
            said("boundaries_unreadable", file=path, error=error, index=".shx", table=".dbf")
        ) from error
    table, wkb, declared = contents.table, contents.wkb, contents.crs
    if wkb is None or not len(table):
        raise InputError(said("no_shapes", file=path, columns="id, name, lat, lon"))
    shapes = shapely.from_wkb(wkb, on_invalid="ignore")
    collapsed = shapely.is_missing(shapes) & pd.notna(wkb)
    shapes[collapsed] = [_without_collapsed_rings(blob) for blob in wkb[collapsed]]
    shapes = to_degrees(shapely.force_2d(shapes), crs or declared, path)
    features = Features.repairing(table, shapes, collapsed)
    features.choices = contents.choices
    features.choices["crs"] = str(crs or declared or "none given: degrees")[:60]
    features.primary_key = contents.primary_key
    if contents.is_undecoded:
        _decode_text(features, path, encoding, contents.declared_encoding)
    return features


def _decode_text(features: Features, path: Path, given: str | None, declared: str | None) -> None:
    """Decode a shapefile's titles and cells, and note an encoding that had to be guessed."""
    table = features.table
    cells = dict.fromkeys([*table.columns, *table.to_numpy().ravel()])
    raw = {c: c.encode(_BYTE_FOR_BYTE) for c in cells if isinstance(c, str) and not c.isascii()}
    if not raw:
        return
    texts = list(raw.values())
    if given:
        encoding = encodings.codec_named(given)
    else:
        country = atlas.country_of_shapes(features.shapes)
        encoding = encodings.likeliest_encoding(texts, declared, country)
    decoded = encodings.decode_all(texts, encoding) if encoding else None
    if decoded is None:
        raise InputError(
            said(
                "boundaries_not_in_encoding",
                file=path,
                given=given,
                key="encoding",
                table="[boundaries]",
                study="study.toml",
            )
        )
    text_of = dict(zip(raw, decoded, strict=True))
    for title in table.select_dtypes(["object", "string"]):
        table[title] = table[title].map(lambda cell: text_of.get(cell, cell))
    features.table = table.rename(columns=text_of)
    features.choices["encoding"] = encoding
    if not given and encoding != (declared or "utf-8"):
        values = {"file": path.name, "encoding": encoding, "example": decoded[-1]}
        if declared:
            features.notes.append(Note("note.shapes.misdeclared", {**values, "declared": declared}))
        else:
            features.notes.append(Note("note.shapes.undeclared", values))


def _without_collapsed_rings(wkb: bytes) -> shapely.Geometry | None:
    """Parse a shape that GEOS refuses for a ring that is open or has under three points."""
    stream = io.BytesIO(wkb)

    def polygons() -> list[list[np.ndarray]]:
        order = "<" if stream.read(1) == b"\x01" else ">"
        kind, count = struct.unpack(f"{order}II", stream.read(8))
        if kind == shapely.GeometryType.MULTIPOLYGON:
            return [rings for _ in range(count) for rings in polygons()]
        if kind != _POLYGON:
            return []
        sizes = (struct.unpack(f"{order}I", stream.read(4))[0] for _ in range(count))
        return [[np.frombuffer(stream.read(16 * n), f"{order}f8").reshape(-1, 2) for n in sizes]]

    parts = [rings for rings in polygons() if rings and len(rings[0])]
    whole = [
        shapely.Polygon(shell, [hole for hole in holes if len(hole) > 2])
        for shell, *holes in parts
        if len(shell) > 2
    ]
    if whole or not parts:
        return shapely.MultiPolygon(whole)
    return shapely.MultiPoint(parts[0][0])


def _polygons(shape: shapely.Geometry) -> shapely.Geometry:
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.MultiPolygon(list(parts[shapely.get_type_id(parts) == _POLYGON]))


def _read(path: Path, wanted_layer: str | None, encoding: str | None) -> _Contents:
    """Read a layer as it is stored. A shapefile's text is left to be decoded later."""
    if path.suffix.lower() in (".parquet", ".geoparquet"):
        import geopandas

        frame = geopandas.read_parquet(path)
        frame = frame.reset_index(drop=frame.index.name is None)
        table = pd.DataFrame(frame.drop(columns=frame.geometry.name))
        return _Contents(table, frame.geometry.to_wkb().to_numpy(), frame.crs)
    import pyogrio.raw

    layer, chosen_by = choose_layer(path, wanted_layer)
    meta, row_ids, wkb, fields = pyogrio.raw.read(
        layer.address,
        layer=layer.name,
        encoding=_BYTE_FOR_BYTE if layer.is_shapefile else encoding,
        force_2d=True,
        return_fids=True,
    )
    table = pd.DataFrame(dict(zip(meta["fields"], fields, strict=True)), index=range(len(wkb)))
    if "id" not in table and path.suffix.lower() in (".json", ".geojson"):
        table = _with_feature_ids(table, path)
    contents = _Contents(table, wkb, meta["crs"], {"layer": chosen_by} if chosen_by else {})
    if layer.is_shapefile:
        contents.is_undecoded = True
        contents.declared_encoding = encodings.declared_encoding(
            layer.start_of_companion(".cpg"), layer.start_of_companion(".dbf")
        )
    elif layer.address.lower().endswith((".gpkg", ".sqlite")):
        # GDAL gives the primary key as row numbers, and not among the columns.
        title = pyogrio.read_info(layer.address, layer=layer.name)["fid_column"]
        if title and title not in table:
            table[title], contents.primary_key = row_ids, title
    return contents


def _with_feature_ids(table: pd.DataFrame, path: Path) -> pd.DataFrame:
    """GDAL takes a numeric GeoJSON `id` as its own row number and gives no column for it."""
    features = json.loads(path.read_text(encoding="utf-8-sig", errors="replace")).get(
        "features", []
    )
    ids = [feature.get("id") for feature in features]
    return table.assign(id=ids) if len(ids) == len(table) and None not in ids else table


def to_degrees(shapes: Outlines, crs: Any, name: object) -> Outlines:
    """The shapes in longitude and latitude. Refuses coordinates that do not suit their `crs`."""
    from pyproj import CRS, Transformer
    from pyproj.exceptions import ProjError

    remedy = said("set_crs", line='crs = "EPSG:..."', table="[boundaries]", study="study.toml")
    west, south, east, north = shapely.total_bounds(shapes)
    fits_degrees = west >= -360 and east <= 360 and south >= -90.001 and north <= 90.001
    try:
        system = CRS.from_user_input(crs or "EPSG:4326")
        transformer = Transformer.from_crs(system, "EPSG:4326", always_xy=True)
    except ProjError as error:
        raise InputError(said("crs_not_understood", name=name, remedy=remedy)) from error
    if system.is_geographic and not fits_degrees:
        raise InputError(
            said(
                "crs_not_degrees",
                name=name,
                west=west,
                south=south,
                east=east,
                north=north,
                remedy=remedy,
            )
        )
    if system.is_projected and fits_degrees:
        raise InputError(said("crs_not_projected", name=name, remedy=remedy))
    if system.to_epsg() == 4326:
        return shapes
    moved: Outlines = shapely.transform(shapes, transformer.transform, interleaved=False)
    # A point left at 0,0 stands for no place in any system, and is known by that later.
    moved = np.where(shapely.equals_exact(shapes, shapely.Point(0, 0)), shapes, moved)
    if not np.isfinite(shapely.get_coordinates(moved)).all():
        raise InputError(said("outside_crs", name=name, system=system.name, remedy=remedy))
    return moved
