"""The bytes of a file, out of its gzip or zip wrapping, within a limit on size."""

import gzip
import io
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import said

MOST_EXPANDED_BYTES = 1024**3
_TABLE_ENDINGS = {".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods", ".parquet", ".px", ".json"}


def _too_large(name: object) -> InputError:
    return InputError(
        said(
            "expands_too_far",
            name=name,
            megabytes=MOST_EXPANDED_BYTES / 1024**2,
            command="`geodemog tabulate`",
        )
    )


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError(said("no_such_file", file=path)) from None
    except (OSError, ValueError) as error:
        raise InputError(said("unreadable", file=path, error=error)) from error


def check_zip_size(archive: zipfile.ZipFile, name: object) -> None:
    if sum(member.file_size for member in archive.infolist()) > MOST_EXPANDED_BYTES:
        raise _too_large(name)


def _gunzip(content: bytes, path: Path) -> bytes:
    # Counting first costs a second pass, but refuses an oversized file without holding it.
    size = 0
    with gzip.open(io.BytesIO(content)) as stream:
        while chunk := stream.read(1024**2):
            size += len(chunk)
            if size > MOST_EXPANDED_BYTES:
                raise _too_large(path)
    return gzip.decompress(content)


def unpack(path: Path) -> dict[str, bytes]:
    """The tables in a file by name: one under "", or one for each member of a zip archive."""
    content = read_bytes(path)
    try:
        if content.startswith(b"\x1f\x8b"):
            content = _gunzip(content, path)
        return _unzip(content, path)
    except (EOFError, OSError, ValueError, RuntimeError, zlib.error, zipfile.BadZipFile) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(said("archive_damaged", file=path, error=error)) from error


def _unzip(content: bytes, path: Path, *, nested: bool = False) -> dict[str, bytes]:
    """The tables in a zip archive, by name. Any other content comes back under ""."""
    if not content.startswith(b"PK\x03\x04"):
        return {"": content}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_zip_size(archive, path)
        names = archive.namelist()
        if nested or "[Content_Types].xml" in names or "mimetype" in names:
            return {"": content}  # a workbook is a zip archive too
        tables = [
            name
            for name in map(PurePosixPath, names)
            if name.suffix.lower() in _TABLE_ENDINGS and not name.name.startswith(".")
        ]
        if not tables:
            raise InputError(said("archive_without_table", file=path, names=listed(names)))
        return {str(n): _unzip(archive.read(str(n)), path, nested=True)[""] for n in tables}
