"""Find the one layer to read in a boundary file, which may be a zip of several files."""

import zipfile
from collections import Counter
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import said

_VECTOR_ENDINGS = (".shp", ".gpkg", ".geojson", ".json", ".topojson", ".kml", ".fgb")


class Layer(NamedTuple):
    path: Path
    member: str  # the file inside a zip, or ""
    name: str

    @property
    def address(self) -> str:
        """The file as GDAL opens it."""
        if self.member:
            return f"/vsizip/{self.path}/{self.member}"
        return f"/vsigzip/{self.path}" if self.path.suffix.lower() == ".gz" else str(self.path)

    @property
    def is_shapefile(self) -> bool:
        return self.path.is_dir() or (self.member or self.path.name).lower().endswith(".shp")

    @property
    def full_name(self) -> str:
        """A name that no other layer of the zip has."""
        is_named_after_file = PurePosixPath(self.member).stem == self.name
        return self.member if is_named_after_file else f"{self.member}:{self.name}"

    def start_of_companion(self, ending: str) -> bytes:
        """The first bytes of a shapefile's .cpg or .dbf, or none if it is missing."""
        if self.member:
            wanted = str(PurePosixPath(self.member).with_suffix(ending)).lower()
            with zipfile.ZipFile(self.path) as archive:
                for name in archive.namelist():
                    if name.lower() == wanted:
                        with archive.open(name) as member:
                            return member.read(64)
            return b""
        folder = self.path if self.path.is_dir() else self.path.parent
        for path in (folder / f"{self.name}{ending}", folder / f"{self.name}{ending.upper()}"):
            if path.is_file():
                with path.open("rb") as file:
                    return file.read(64)
        return b""


def layers_in(path: Path) -> dict[str, Layer]:
    """The layers of polygons or points, each by a name that no other has."""
    import pyogrio

    found = [
        Layer(path, member, str(name))
        for member in _members(path)
        for name, kind in pyogrio.list_layers(Layer(path, member, "").address)
        if kind and "Line" not in kind
    ]
    bearers = Counter(layer.name for layer in found)
    return {layer.name if bearers[layer.name] == 1 else layer.full_name: layer for layer in found}


def choose_layer(path: Path, wanted: str | None) -> tuple[Layer, str | None]:
    """The layer to read, and the name that chose it if there are several."""
    layers = layers_in(path)
    found = list(layers.values())
    if not found:
        raise InputError(said("no_polygons", file=path))
    if len(found) == 1 and wanted in (None, "", found[0].name, found[0].full_name):
        return found[0], None
    for name, layer in layers.items():
        if wanted in (name, layer.full_name):
            return layer, name
    raise InputError(
        said(
            "which_layer",
            file=path,
            layers=listed(map(repr, layers), 20),
            line='layer = "..."',
            table="[boundaries]",
            study="study.toml",
        )
    )


def _members(path: Path) -> list[str]:
    if path.suffix.lower() != ".zip":
        return [""]
    with zipfile.ZipFile(path) as archive:
        names = [n for n in archive.namelist() if n.lower().endswith(_VECTOR_ENDINGS)]
    return [name for name in names if not Path(name).name.startswith(".")]
