"""Where bundled files lie, and how outputs are written whole or not at all."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from geodemog._errors import InputError

PathLike = str | os.PathLike[str]


def bundled(*parts: str) -> Path:
    """A file of the atlas or the examples: in the checkout if there is one, else in the wheel."""
    package = Path(__file__).parent
    in_wheel = package / "_bundled"
    return (in_wheel if in_wheel.is_dir() else package.parent).joinpath(*parts)


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a temporary path that takes the place of `path` only if the block succeeds."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"{target} is a folder. Give the name of a file to write.")
    draft = target.with_name(f".{target.stem[:80]}-{secrets.token_hex(4)}{target.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        draft.touch()  # fails here, before the work, if the folder is not writable
        draft.unlink()
        yield draft
        draft.replace(target)
    except OSError as error:
        raise InputError(
            f"{target} cannot be written ({error.strerror or error}). "
            "Close it if another program has it open, or choose another place."
        ) from error
    finally:
        if draft.parent.is_dir():
            draft.unlink(missing_ok=True)


def write_whole(path: PathLike, content: str | bytes) -> Path:
    with replacing(path) as draft:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)
    return Path(path)


def choose_format(path: PathLike, formats: tuple[str, ...]) -> str:
    """The format that an output's name asks for."""
    suffix = Path(path).suffix.lower().lstrip(".")
    if suffix not in formats:
        endings = ", ".join(f".{name}" for name in formats)
        raise InputError(f"{path}: the name of this output must end in one of {endings}.")
    return suffix
