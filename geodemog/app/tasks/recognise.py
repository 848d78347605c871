"""Say what an uploaded file seems to hold, and of which country. The user can correct both."""

import zipfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from geodemog._feedback.errors import InputError
from geodemog._feedback.progress import tell
from geodemog.geo import atlas
from geodemog.joining.joiner import Joiner
from geodemog.joining.settings import Settings
from geodemog.reading.grid import Grid
from geodemog.reading.known_places import KnownPlaces
from geodemog.reading.load.files import load
from geodemog.reading.meanings import without_affixes
from geodemog.reading.propose.affixes import common_affixes, side_affixes
from geodemog.reading.questions import DoubtError
from geodemog.reading.reader import read
from geodemog.reading.source import Source

_LIKELIEST_FIRST = ("flows", "population", "births", "deaths")
_MOST_LINES_TRIED, _MANY_SHEETS = 6, 60


def recognise(file: Path, country: str | None) -> tuple[str, str | None]:
    """Return the file's role, or "" if it seems to have none; and the country, given or found."""
    tell("Reading")
    if _holds_shapes(file):
        return "boundaries", None
    grids = load(Source(file, "population"), lambda _: False).grids
    found = (atlas.likeliest_country(labels) for labels in _lines_of_names(grids))
    country = country or next(filter(None, found), None)
    joiner = Joiner(Settings())
    if country:
        joiner = Joiner(Settings(), atlas.load_country(country).gazetteer, country)
    # Trying a role on hundreds of sheets is slow, and so many are seldom matrices.
    roles = sorted(_LIKELIEST_FIRST, key=lambda role: role == "flows" and len(grids) > _MANY_SHEETS)
    return _role(file, roles, joiner.known_places(is_whole_country=False)), country


def _holds_shapes(file: Path) -> bool:
    if file.suffix == ".zip" and zipfile.is_zipfile(file):
        with zipfile.ZipFile(file) as archive:
            return any(name.lower().endswith(".shp") for name in archive.namelist())
    with file.open("rb") as content:
        start = content.read(2000) if file.suffix == ".json" else b""
    is_geojson = b'"FeatureCollection"' in start or b'"Topology"' in start
    return is_geojson or file.suffix in (".geojson", ".topojson", ".gpkg")


def _lines_of_names(grids: Sequence[Grid]) -> Iterator[list[str]]:
    """The columns and rows with the most different names, and the names of the sheets."""
    lines = [[grid.name for grid in grids]]
    for grid in grids[:4]:
        rows = range(len(grid.names), min(grid.height, 200_000))
        lines += [grid.labels(column, rows).written[:2000] for column in range(min(grid.width, 12))]
        lines += [grid.row(row) for row in range(min(grid.height, 12))]
    names = {tuple(dict.fromkeys(filter(_could_be_a_name, line))): None for line in lines}
    plausible = [list(line) for line in names if 2 <= len(line) <= 150]
    for line in sorted(plausible, key=len, reverse=True)[:_MOST_LINES_TRIED]:
        yield line
        if affixes := side_affixes(line[1:]) or common_affixes(line[1:]):  # past its header
            yield [without_affixes(label, affixes) for label in line[1:]]


def _could_be_a_name(text: str) -> bool:
    return 1 < len(text) < 70 and sum(map(str.isalpha, text)) > len(text) / 2


def _role(file: Path, roles: Sequence[str], known: KnownPlaces) -> str:
    """The first of `roles` in which the file reads cleanly, or else one that raises a question."""
    in_doubt = []
    for role in roles:
        with suppress(InputError):
            try:
                records = read(Source(file, role, rows="origin"), known).records
            except DoubtError:
                in_doubt.append(role)
                continue
            sides = [set(records.frame[axis].unique()) for axis in records.axes]
            # Provinces beside their districts look like pairs, but no name is on both sides.
            is_of_pairs = len(sides) == 2 and len(sides[0] & sides[1]) > min(map(len, sides)) / 2
            if "value" in records.frame and (
                is_of_pairs or records.source.is_of_totals or role != "flows"
            ):
                return role
        if in_doubt and role == "population":
            break
    return "population" if "population" in in_doubt else next(iter(in_doubt), "")
