"""The files that a study is made of, which no output may replace."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from geodemog._storage.files import atlas_files
from geodemog.joining.rules import TABLES

# Formats of boundaries that spread over several files of one name.
_SHAPEFILE = (".shp", ".shx", ".dbf", ".prj", ".cpg", ".qix", ".sbn", ".sbx", ".shp.xml")
_SIDE_FILES = {
    **dict.fromkeys((".shp", ".shx", ".dbf"), _SHAPEFILE),
    ".gpkg": (".gpkg-wal", ".gpkg-shm"),
    ".tab": (".dat", ".map", ".id", ".ind"),
    ".mif": (".mid",),
    ".gml": (".xsd", ".gfs"),
}


def input_files(study: Path | None, *settings: Mapping[str, Any]) -> tuple[Path, ...]:
    """The study.toml, the atlas, and every file that any of the `settings` names.

    The paths are absolute, as a script may change its folder between loading and writing.
    """
    named = [study]
    for each in settings:
        named += [each.get(role, {}).get("file") for role in TABLES]
        if isinstance(logo := each.get("report", {}).get("logo"), str | Path):
            named.append(Path(logo))
        if isinstance(boundaries := each.get("boundaries", {}).get("file"), Path):
            named += _parts_of(boundaries)
    files = [file.absolute() for file in named if isinstance(file, Path) and "\0" not in str(file)]
    return (*files, *atlas_files())


def _files_in(folder: Path) -> list[Path]:
    try:
        return list(folder.iterdir())
    except (OSError, ValueError):  # a file, or a fault that reading will report
        return []


def _parts_of(boundaries: Path) -> list[Path]:
    if inside := _files_in(boundaries):
        shapefiles = [file for file in inside if file.suffix.lower() == ".shp"]
        # Any other folder that can be read, such as a geodatabase, is one data set throughout.
        return [part for file in shapefiles for part in _parts_of(file)] or inside
    endings = _SIDE_FILES.get(boundaries.suffix.lower(), ())
    return [
        boundaries,
        *(boundaries.with_suffix(form) for end in endings for form in (end, end.upper())),
    ]
