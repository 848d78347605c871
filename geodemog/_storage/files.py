"""Where bundled files lie, and how outputs are written whole or not at all, sparing inputs."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import joined, said

PathLike = str | os.PathLike[str]


def bundled(*parts: str) -> Path:
    """A file of the atlas or the examples: in the checkout if there is one, else in the wheel."""
    package = Path(__file__).parents[1]
    in_wheel = package / "_bundled"
    return (in_wheel if in_wheel.is_dir() else package.parent).joinpath(*parts)


def atlas_files() -> list[Path]:
    """The atlas's own tables, which every study may read."""
    return [
        path for path in bundled("boundaries").rglob("*") if path.suffix in (".csv", ".parquet")
    ]


def real_path(path: PathLike) -> Path:
    """Where a path leads, through links and `..`, whether or not anything is there yet."""
    return Path(os.path.realpath(path))


def identity(path: PathLike) -> object:
    """A value that is equal for all names of one file, such as its hard and symbolic links."""
    real = real_path(path)
    try:
        status = real.stat()
    except OSError:
        return real
    return (status.st_dev, status.st_ino) if status.st_ino else real  # some drives number no files


def check_output(path: PathLike, inputs: Iterable[Path]) -> None:
    """Refuse a path that is one of the `inputs`, or that a new file must not take the place of."""
    target, own = real_path(path), identity(path)
    for file in inputs:
        if identity(file) == own:
            what = (
                said("an_input")
                if Path(path).absolute() == file.absolute()
                else said("the_input", file=file)
            )
            raise InputError(said("output_is_input", file=path, what=what))
    is_device = Path(path).parent.as_posix() in ("/dev", "/dev/fd")  # /dev/stdout may be a file
    with _failure_explained(path):
        if target.is_dir():
            raise InputError(said("output_is_folder", file=path))
        if is_device or (target.exists() and not target.is_file()):
            raise InputError(said("output_is_device", file=path))


def is_disk_full(error: OSError) -> bool:
    return error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


@contextmanager
def _failure_explained(path: PathLike) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        remedy = said("free_space") if is_disk_full(error) else said("close_it")
        raise InputError(
            said("not_written", file=path, error=error.strerror or error, remedy=remedy)
        ) from error


@dataclass(frozen=True)
class _Draft:
    """An output in a hidden folder beside its target, where its writer may keep other files."""

    asked: PathLike
    target: Path
    folder: Path

    @property
    def file(self) -> Path:
        return self.folder / f"new{Path(self.asked).suffix}"

    @property
    def earlier(self) -> Path:
        return self.folder / "earlier"


class Outputs:
    """Files that take their places together when the `with` block succeeds, or not at all.

    None of them may be one of the `inputs`. A link to an output stays, and leads to the new file.
    """

    def __init__(self, inputs: Iterable[Path]) -> None:
        self._inputs = list(inputs)
        self._drafts: list[_Draft] = []
        self._new_folders: list[Path] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        is_done = False
        try:
            if failure is None:
                self._move_into_place()
                is_done = True
        finally:
            for draft in self._drafts:
                # An earlier output that could not be put back is the only copy.
                with suppress(OSError):
                    if is_done or not draft.earlier.exists():
                        shutil.rmtree(draft.folder)
            if not is_done:
                for folder in sorted(self._new_folders, reverse=True):  # the deepest first
                    with suppress(OSError):
                        folder.rmdir()

    @contextmanager
    def draft(self, path: PathLike) -> Iterator[Path]:
        """Yield the temporary path at which to write what is meant for `path`."""
        check_output(path, self._inputs)
        target = real_path(path)
        if any(draft.target == target for draft in self._drafts):
            raise InputError(said("output_twice", file=path))
        draft = _Draft(path, target, target.with_name(f".geodemog-{secrets.token_hex(4)}"))
        with _failure_explained(path):
            self._new_folders += [folder for folder in target.parents if not folder.exists()]
            self._drafts.append(draft)
            draft.folder.mkdir(parents=True)
            yield draft.file
            with draft.file.open("rb+") as written:
                os.fsync(written.fileno())  # a network drive may say only now that it is full

    def _move_into_place(self) -> None:
        """Put every draft in its place, keeping the earlier files until all have gone in."""
        try:
            for draft in self._drafts:
                with _failure_explained(draft.asked):
                    # A lone file needs no way back: it is replaced in one step.
                    if len(self._drafts) > 1 and draft.target.is_file():
                        draft.target.replace(draft.earlier)
                    draft.file.replace(draft.target)
        except BaseException:  # an interrupt too
            if len(self._drafts) > 1:
                self._move_back()
            raise

    def _move_back(self) -> None:
        """Undo the moves: restore earlier outputs, and remove new ones that had none."""
        stranded = []
        for draft in self._drafts:
            try:
                if draft.earlier.exists():
                    draft.earlier.replace(draft.target)
                elif not draft.file.exists():
                    draft.target.unlink()
            except OSError:
                kept = (
                    said("earlier_output", earlier=draft.earlier) if draft.earlier.exists() else ""
                )
                stranded.append(joined([str(draft.asked), kept]))
        if stranded:
            raise InputError(said("outputs_stranded", outputs=listed(stranded, len(stranded))))


@contextmanager
def replacing(path: PathLike, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """Yield a temporary path that takes the place of `path` only if the block succeeds."""
    with Outputs(inputs) as outputs, outputs.draft(path) as draft:
        yield draft


def write_whole(path: PathLike, content: str | bytes, inputs: Iterable[Path]) -> Path:
    """Write one file whole or not at all, unless it is one of the `inputs`."""
    with replacing(path, inputs) as draft:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)
    return Path(path)


def choose_format(path: PathLike, formats: tuple[str, ...]) -> str:
    """The format that an output's name asks for."""
    suffix = Path(path).suffix.lower().lstrip(".")
    if suffix not in formats:
        endings = [f".{name}" for name in formats]
        raise InputError(said("output_ending", file=path, endings=listed(endings, len(endings))))
    return suffix
