"""Open whatever was given as boundaries: a country, a vector file, a table of points, a frame."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geodemog._feedback.errors import InputError
from geodemog._feedback.said import said
from geodemog.geo import atlas
from geodemog.geo.custom import BoundaryFile
from geodemog.geo.geography import Geography
from geodemog.geo.placing import LATITUDE, LONGITUDE
from geodemog.geo.vectors import Features, read_features, to_degrees
from geodemog.joining.joiner import check_size
from geodemog.reading.cells import parse_number
from geodemog.reading.load.files import load
from geodemog.reading.source import Source

_TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods")


def open_boundaries(options: dict[str, Any]) -> Geography | BoundaryFile:
    """A country of the atlas, or the user's own shapes, whose key is yet to be chosen."""
    if "country" in options:
        return atlas.load_country(atlas.find_country(options["country"]), options.get("division"))
    file = options["file"]
    source = Source(file, "boundaries", encoding=options.get("encoding"))
    if isinstance(file, pd.DataFrame) and hasattr(file, "crs"):
        features = _geodataframe(file, options.get("crs"), source)
    elif isinstance(file, pd.DataFrame) or Path(file).suffix.lower() in _TABLE_ENDINGS:
        features = _points(source, options.get("crs"))
    else:
        features = read_features(file, **{k: options.get(k) for k in ("layer", "crs", "encoding")})
    check_size(len(features.table), source.name)
    return BoundaryFile(features, source.name, source.short_name)


def _geodataframe(frame: Any, crs: str | None, source: Source) -> Features:
    frame = frame.reset_index(drop=isinstance(frame.index, pd.RangeIndex))
    shapes = to_degrees(np.array(frame.geometry.to_numpy()), crs or frame.crs, source.name)
    return Features.repairing(pd.DataFrame(frame.drop(columns=frame.geometry.name)), shapes)


def _points(source: Source, crs: str | None) -> Features:
    """Read a table of points. Its header is the first row that has a title for latitude."""
    if isinstance(source.file, pd.DataFrame):
        table = source.file.reset_index(drop=isinstance(source.file.index, pd.RangeIndex))
    else:
        grids = load(source, lambda _: False).grids[:1]
        rows = pd.DataFrame([grid.row(row) for grid in grids for row in range(grid.height)] or [[]])
        heads = [
            at for at in range(min(len(rows), 30)) if any(c in LATITUDE for c in rows.iloc[at])
        ]
        top = heads[0] if heads else 0
        body = rows.iloc[top + 1 :].set_axis(rows.iloc[top].tolist(), axis=1)
        # A row with one cell is a footnote, not a place.
        table = body.loc[(body != "").sum(axis=1) > 1, ~body.columns.duplicated()]
    titles = [next((t for t in table if str(t) in terms), None) for terms in (LONGITUDE, LATITUDE)]
    if None in titles or table.empty:
        raise InputError(said("no_points", file=source.name, columns="id, name, lat, lon"))
    coordinates = []
    for title in titles:
        numbers = [
            parse_number(cell, "," if "," in str(cell) else ".") for cell in table[title].tolist()
        ]
        if None in numbers:
            at = numbers.index(None)
            raise InputError(
                said(
                    "no_coordinate",
                    file=source.name,
                    row=table.index[at] + 1,
                    text=table[title].iloc[at],
                    title=title,
                )
            )
        coordinates.append(numbers)
    shapes = to_degrees(shapely.points(*coordinates), crs, source.name)
    return Features(table.drop(columns=titles).reset_index(drop=True), shapes)
