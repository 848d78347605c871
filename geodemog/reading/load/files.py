"""Open a file of any supported format as grids. Only encodings and separators are guessed."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from geodemog._feedback.errors import InputError
from geodemog._feedback.said import said
from geodemog.language import Note
from geodemog.reading.grid import Cells, Grid
from geodemog.reading.load import pcaxis
from geodemog.reading.load.archives import unpack
from geodemog.reading.load.delimited import read_delimited
from geodemog.reading.load.encodings import decode
from geodemog.reading.load.frames import grid_of_frame, read_parquet
from geodemog.reading.load.jsonstat import read_jsonstat
from geodemog.reading.load.workbooks import grid_of_rows, read_workbook
from geodemog.reading.source import Source


@dataclass(frozen=True)
class Loaded:
    grids: tuple[Grid, ...]
    format: str
    encoding: str | None = None
    separator: str | None = None
    notes: tuple[Note, ...] = ()


def load(source: Source, recognise: Callable[[str], bool]) -> Loaded:
    """Open a file, or each table in an archive, as grids.

    `recognise` tells the names of regions, which show a code page to be the right one.
    """
    if isinstance(source.file, pd.DataFrame):
        return Loaded((grid_of_frame(source.file),), "data frame")
    members = unpack(Path(source.file))
    if len(members) == 1:
        return _load_one(members.popitem()[1], source, recognise)
    parts: dict[str, Loaded] = {}
    failures: dict[str, InputError] = {}
    for member, content in members.items():
        try:
            parts[member] = _load_one(content, source, recognise)
        except InputError as error:
            failures[member] = InputError(said("in_archive", member=member, error=error))
    # A read-me may lie among the tables, but a damaged table must not go unnoticed.
    damaged = [name for name in failures if not name.lower().endswith((".txt", ".json"))]
    if damaged or not parts:
        raise failures[(damaged or list(failures))[0]]
    grids = [replace(grid, member=name) for name, part in parts.items() for grid in part.grids]
    notes = [note for part in parts.values() for note in part.notes]
    if failures:
        notes.append(source.note("sheets_not_used", sheets=list(failures)))
    formats = {(part.format, part.encoding, part.separator) for part in parts.values()}
    common = formats.pop() if len(formats) == 1 else ("archive", None, None)
    return Loaded(tuple(grids), *common, tuple(notes))


def _load_one(content: bytes, source: Source, recognise: Callable[[str], bool]) -> Loaded:
    """Load one file's bytes. Its first bytes tell its format; its name does not."""
    if not content.strip():
        raise InputError(said("empty", file=source.name))
    if content.startswith(b"PAR1"):
        return Loaded((grid_of_frame(read_parquet(content, source)),), "Parquet")
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        grids, notes = read_workbook(content, source)
        return Loaded(tuple(grids), "workbook", notes=tuple(notes))
    if content.lstrip()[:4].lower() == b"%pdf":
        raise InputError(said("pdf", file=source.name))
    is_pcaxis = pcaxis.is_pcaxis(content)
    declared = pcaxis.declared_encoding(content) if is_pcaxis else None
    text, encoding, notes = decode(content, source, recognise, declared)
    return replace(_load_text(text, source, is_pcaxis), encoding=encoding, notes=tuple(notes))


def _load_text(text: str, source: Source, is_pcaxis: bool) -> Loaded:
    """Load PC-Axis, JSON-stat, a web page or delimited text, by how the text starts."""
    start = text[:1000].lstrip()
    if is_pcaxis:
        cube = pcaxis.read_pcaxis(text, source.name)
        return Loaded((grid_of_frame(cube.frame, cube.titles),), "PC-Axis")
    if start.startswith("{"):
        cubes = read_jsonstat(text, source.name)
        grids = [grid_of_frame(c.frame, c.titles, c.name if len(cubes) > 1 else "") for c in cubes]
        return Loaded(tuple(grids), "JSON-stat")
    if start.startswith("<") and (start[1:2].isalpha() or start[1:2] in "!?"):
        from geodemog.reading.load.web_pages import read_web_page

        pages = [page for page in read_web_page(text, source.name) if page.rows]
        return Loaded(tuple(grid_of_rows(p.rows, p.merged, p.name) for p in pages), "web page")
    cells, separator = read_delimited(text, source)
    columns = tuple(Cells.of_series(column) for _, column in cells.items())
    return Loaded((Grid(columns),), "text", separator=separator)
