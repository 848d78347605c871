"""Find the files of records, and the columns in them."""

import csv
import io
import os
import re
import zlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from urllib.parse import unquote

from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.progress import tell
from geodemog._storage.files import PathLike, identity, real_path
from geodemog.records.line_ends import open_bytes

_TEXT, _STATISTICAL = (".csv", ".tsv", ".txt", ".csv.gz", ".tsv.gz"), (".sav", ".zsav", ".dta")
_ENDINGS = (*_TEXT, *_STATISTICAL, ".parquet")
_EMPTY_PARTITION = "__HIVE_DEFAULT_PARTITION__"


@dataclass(frozen=True)
class Layout:
    """Files of one layout are read together. `separator` is empty for Parquet.

    The last of the `columns` may come from folders' names, such as year=2020, and not from the
    files. `constants` holds their values.
    """

    columns: tuple[str, ...]
    separator: str
    constants: tuple[str | None, ...] = ()

    def divide(self, names: list[str]) -> tuple[list[str], dict[str, str | None]]:
        """Of our names for the columns, those in the files, and the others with their values."""
        stored = len(names) - len(self.constants)
        return names[:stored], dict(zip(names[stored:], self.constants, strict=True))

    def aliases(self, wanted: Mapping[str, str], file: Path) -> tuple[list[str], dict[str, str]]:
        """Our own names for all the columns, by position, and that of each role."""
        names, roles = [f"c{at}" for at in range(len(self.columns))], {}
        for role, title in wanted.items():
            found = [at for at, own in enumerate(self.columns) if own == title]
            if not found:
                folded = [own.strip().casefold() for own in self.columns]
                found = [at for at, own in enumerate(folded) if own == title.casefold()]
            if len(found) != 1:
                raise InputError(
                    f"{file} has {'several columns' if found else 'no column'} '{title}'. "
                    f"Give --{role} one of: {listed(self.columns, 40)}."
                )
            roles[role] = names[found[0]]
        return names, roles


def find_files(paths: Iterable[PathLike]) -> tuple[list[Path], list[Path]]:
    """The files of records, and those that were passed over as hidden."""
    files: dict[object, Path] = {}
    passed_over = []
    for path in map(Path, paths):
        found, hidden = ([path], []) if path.is_file() else _inside(path)
        passed_over += hidden
        if not found:
            raise InputError(
                f"{path}: no such file, or no records in it. Give {listed(_ENDINGS, 9)} files."
                + (f" Name hidden ones, such as {hidden[0]}, themselves." if hidden else "")
            )
        for file in found:
            if (first := files.setdefault(identity(file), file)) is not file:
                also = "" if first == file else f" (also as {first})"
                raise InputError(
                    f"{file} is given twice{also}, so its people would count twice. Give it once."
                )
    return list(files.values()), [file for file in passed_over if identity(file) not in files]


def files_by_layout(
    files: Iterable[Path], wanted: Iterable[str], scratch: Path
) -> dict[Layout, list[Path]]:
    """Group the files that can be read together. SPSS and Stata are copied into `scratch` first."""
    titles = {title.casefold() for title in wanted}
    groups: dict[Layout, list[Path]] = {}
    for number, given in enumerate(files):
        file, partitions = real_path(given), _partitions(given)
        if file.suffix.lower() in _STATISTICAL:
            copy = scratch / str(number) / f"{file.name}.parquet"
            file = _as_parquet(file, titles, set(map(str.casefold, partitions)), copy)
        layout = _layout(file)
        own = {title.strip().casefold() for title in layout.columns}
        # Values that are not asked for are left out, so that their files are read together.
        added = {
            title: value if title.casefold() in titles else None
            for title, value in partitions.items()
            if title.casefold() not in own
        }
        layout = replace(layout, columns=(*layout.columns, *added), constants=(*added.values(),))
        groups.setdefault(layout, []).append(file)
    return groups


def _partitions(file: Path) -> dict[str, str | None]:
    """Columns that Spark, Arrow and Hive keep in the names of folders, as in year=2020/sex=1."""
    as_named = Path(os.path.normpath(file.absolute()))  # a link's target may have other folders
    folders = (name.partition("=") for name in as_named.parent.parts)
    return {
        unquote(title): None if value in ("", _EMPTY_PARTITION) else unquote(value)
        for title, has_value, value in folders
        if title and has_value
    }


def _inside(path: Path) -> tuple[list[Path], list[Path]]:
    """A folder's files, or those of a pattern (which Windows does not expand); then the hidden."""
    if path.is_dir():
        root, found = path, list(_walk(path, frozenset()))
    else:
        # A folder that exists is meant as it is written, even with brackets in its name.
        root = next((folder for folder in path.parents if folder.is_dir()), path)
        pattern = str(path.relative_to(root))
        try:
            found = list(root.glob(pattern))
        except ValueError as error:
            raise InputError(f"{path} is no pattern that can be used ({error}).") from error
    shown, hidden = list[Path](), list[Path]()
    for file in sorted(found):
        if file.name.lower().endswith(_ENDINGS) and file.is_file():
            folders = file.relative_to(root).parent.parts
            is_hidden = file.name[0] in "._" or any(map(_is_hidden, folders))
            (hidden if is_hidden else shown).append(file)
    return shown, hidden


def _is_hidden(folder: str) -> bool:
    """Whether a folder is one such as .ipynb_checkpoints or Spark's _temporary, with copies."""
    return folder.startswith(".") or (folder.startswith("_") and "=" not in folder)


def _walk(folder: Path, above: frozenset[object]) -> Iterator[Path]:
    """Every file below a folder. Unlike `rglob`, it follows links and refuses a locked folder."""
    if identity(folder) in above:  # a link back to a folder that we are in
        return
    try:
        entries = list(folder.iterdir())
    except OSError as error:
        if above and _is_hidden(folder.name):
            return
        raise InputError(
            f"{folder} cannot be opened ({error.strerror}), and may hold records. "
            "Get access to it, or name the files to count."
        ) from error
    for entry in entries:
        yield from _walk(entry, above | {identity(folder)}) if entry.is_dir() else [entry]


def _layout(file: Path) -> Layout:
    """A file's columns and separator, from its schema or its first line."""
    from pyarrow import parquet

    try:
        with file.open("rb") as stream:
            start = stream.read(4)
        if start == b"PAR1":
            return Layout(tuple(parquet.read_schema(file).names), "")
        with io.TextIOWrapper(open_bytes(file), "utf-8-sig") as text:
            header = text.readline(1 << 20)
            if header.startswith('"') or re.search('[,;\t|]"', header):
                # A quoted title may go on over several lines.
                while header.count('"') % 2 and (more := text.readline((1 << 20) - len(header))):
                    header += more
        separator = max(",;\t|", key=re.sub('"[^"]*"', "", header).count)
        return Layout(tuple(next(csv.reader([header], delimiter=separator))), separator)
    except (OSError, ValueError, EOFError, csv.Error, zlib.error) as error:
        raise InputError(
            f"{file} cannot be read ({error}). Give whole Parquet files, or CSV in UTF-8."
        ) from error


def _as_parquet(file: Path, titles: set[str], in_folders: set[str], target: Path) -> Path:
    """An SPSS or Stata file's codes, copied piece by piece. Missing values become empty."""
    import pyarrow
    from pyarrow import parquet

    try:
        import pyreadstat
    except ImportError:
        raise InputError(
            f'{file}: SPSS and Stata need an extra. In the checkout, run pip install ".[spss]".'
        ) from None
    tell("Converting")
    read = pyreadstat.read_dta if file.suffix.lower() == ".dta" else pyreadstat.read_sav
    target.parent.mkdir()
    try:
        kinds = read(str(file), metadataonly=True)[1].readstat_variable_types
        used = [name for name in kinds if name.casefold() in titles]
        if not used or titles - in_folders - set(map(str.casefold, used)):
            used = list(kinds)  # all, so that the error lists them
        schema = pyarrow.schema(
            {n: pyarrow.string() if kinds[n] == "string" else pyarrow.float64() for n in used}
        )
        with parquet.ParquetWriter(target, schema) as writer:
            for rows, _ in pyreadstat.read_file_in_chunks(
                read, str(file), 1_000_000, usecols=used, disable_datetime_conversion=True
            ):
                writer.write_table(pyarrow.Table.from_pandas(rows, schema, preserve_index=False))
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError) as error:
        raise InputError(f"{file} cannot be read ({error}). Save it again.") from error
    return target
