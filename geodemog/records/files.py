"""Find the files of records, and the columns in them."""

import csv
import gzip
import re
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from geodemog._errors import InputError, listed
from geodemog._files import PathLike
from geodemog._progress import tell

_TEXT, _STATISTICAL = (".csv", ".tsv", ".txt", ".csv.gz", ".tsv.gz"), (".sav", ".zsav", ".dta")
_ENDINGS = (*_TEXT, *_STATISTICAL, ".parquet")


@dataclass(frozen=True)
class Layout:
    """Files of one layout are read together. `separator` is empty for Parquet."""

    columns: tuple[str, ...]
    separator: str

    def aliases(self, wanted: Mapping[str, str], file: Path) -> tuple[list[str], dict[str, str]]:
        """Our own names for all the columns, by position, and that of each role."""
        names, roles = [f"c{at}" for at in range(len(self.columns))], {}
        for role, title in wanted.items():
            found = [at for at, own in enumerate(self.columns) if own == title] or [
                at
                for at, own in enumerate(self.columns)
                if own.strip().casefold() == title.casefold()
            ]
            if len(found) != 1:
                raise InputError(
                    f"{file} has {'several columns' if found else 'no column'} '{title}'. "
                    f"Give --{role} one of: {listed(self.columns, 40)}."
                )
            roles[role] = names[found[0]]
        return names, roles


def files_by_layout(
    paths: Iterable[PathLike], wanted: Iterable[str], scratch: Path
) -> dict[Layout, list[Path]]:
    files: dict[Path, None] = {}
    for path in map(Path, paths):
        found = [path] if path.is_file() else _inside(path)
        if not found:
            raise InputError(
                f"{path}: no such file, or no records in it. Give {listed(_ENDINGS, 9)} files."
            )
        for file in found:
            if file.resolve() in files:
                raise InputError(
                    f"{file} is given twice, so its people would count twice. Give it once."
                )
            files[file.resolve()] = None
    groups: dict[Layout, list[Path]] = {}
    for number, file in enumerate(files):
        if file.suffix.lower() in _STATISTICAL:
            file = _as_parquet(file, wanted, scratch / str(number) / f"{file.name}.parquet")
        groups.setdefault(_layout(file), []).append(file)
    return groups


def _inside(path: Path) -> list[Path]:
    """A folder's files, or those of a pattern, which Windows does not expand."""
    found = path.rglob("*") if path.is_dir() else path.parent.glob(path.name) if path.name else ()
    return sorted(
        f
        for f in found
        if f.name.lower().endswith(_ENDINGS) and f.is_file() and f.name[0] not in "._"
    )


def _layout(file: Path) -> Layout:
    from pyarrow import parquet

    try:
        with file.open("rb") as stream:
            start = stream.read(4)
        if start == b"PAR1":
            return Layout(tuple(parquet.read_schema(file).names), "")
        with (gzip.open if start.startswith(b"\x1f\x8b") else open)(file, "rb") as stream:
            header = stream.readline(1 << 20).decode("utf-8-sig")
        separator = max(",;\t|", key=re.sub('"[^"]*"', "", header).count)
        return Layout(tuple(next(csv.reader([header], delimiter=separator))), separator)
    except (OSError, ValueError, EOFError, csv.Error, zlib.error) as error:
        raise InputError(
            f"{file} cannot be read ({error}). Give whole Parquet files, or CSV in UTF-8."
        ) from error


def _as_parquet(file: Path, wanted: Iterable[str], target: Path) -> Path:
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
        titles = set(map(str.casefold, wanted))
        used = [name for name in kinds if name.casefold() in titles]
        used = (
            used if len(used) >= len(titles) else list(kinds)
        )  # all, so that the error lists them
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
