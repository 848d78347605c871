"""Open a study in the workspace, and save one from it as a zip of its files."""

import io
import posixpath
import zipfile
import zlib
from collections.abc import Callable, Mapping
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import IO

from geodemog._feedback.errors import InputError, raise_faults
from geodemog._feedback.said import said
from geodemog.app.workspace import (
    MEGABYTE,
    ROLES,
    Draft,
    RefusalError,
    Upload,
    Workspace,
    files_in,
)
from geodemog.joining.rules import RULES, faults_in
from geodemog.joining.settings import as_texts, is_named_as_table, names_a_country, parsed_study
from geodemog.reading.load.archives import read_bytes

_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


def open_from_disk(workspace: Workspace, study: Path) -> None:
    """A study that the user named on the command line, which may name any of their files."""

    def stored(name: str) -> Upload:
        path = study.parent / Path(name).expanduser()
        if path.suffix.lower() == ".shp":
            return workspace.store(f"{path.stem}.zip", _zipped_shapefile(path))
        return workspace.store(path.name, io.BytesIO(read_bytes(path)))

    if study.suffix.lower() != ".zip":
        content = read_bytes(study)
        if is_named_as_table(study) and not _is_study(content):
            raise InputError(said("table_for_app", file=study, command="`geodemog app`"))
        _open(workspace, content, str(study), stored)
    elif member := study_in_zip(archive := stored(study.name)):
        open_zip(workspace, archive, member)
    else:
        raise RefusalError("bad_zip", name=study.name)


def _is_study(content: bytes) -> bool:
    try:
        parsed_study(content, "")
    except InputError:
        return False
    return True


def open_among_uploads(workspace: Workspace, study: Upload) -> None:
    """A study.toml that came with its files. They are found by their last names alone."""
    by_name = {upload.name: upload for upload in workspace.uploads.values()}

    def uploaded(name: str) -> Upload:
        if (upload := by_name.get(PureWindowsPath(name).name)) is None:
            raise RefusalError("file_absent", name=name)
        with upload.path.open("rb") as content:  # a copy, as one workbook may serve two roles
            return workspace.store(upload.name, content)

    _open(workspace, study.path.read_bytes(), study.name, uploaded)


def study_in_zip(upload: Upload) -> str | None:
    """The member that is a study, if the upload is a zip with one."""
    try:
        with zipfile.ZipFile(upload.path) as archive:
            studies = [name for name in archive.namelist() if name.lower().endswith(".toml")]
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        return None
    return min(studies, key=len, default=None)


def open_zip(workspace: Workspace, upload: Upload, member: str) -> None:
    """Nothing is unpacked by its own name, and the study can name only the zip's members."""

    def unpacked(name: str) -> Upload:
        inside = posixpath.normpath(posixpath.join(posixpath.dirname(member), name))
        if inside not in archive.namelist():
            raise RefusalError("file_absent", name=name)
        with archive.open(inside) as content:
            return workspace.store(PurePosixPath(inside).name, content)

    try:
        with zipfile.ZipFile(upload.path) as archive, archive.open(member) as study:
            _open(workspace, study.read(10 * MEGABYTE), upload.name, unpacked)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
        raise RefusalError("bad_zip", name=upload.name) from error


def _open(workspace: Workspace, content: bytes, name: str, find: Callable[[str], Upload]) -> None:
    """Make a study.toml the draft. `find` gives the upload for each file that it names."""
    study = _in_long_form(parsed_study(content, name))
    raise_faults(faults_in(study, RULES, name, ""))
    for _, options, key in files_in(study):
        upload = find(str(options[key]))
        options[key] = upload.key
        # Saving renames a file by its role, but its credit may still be the name that it had.
        credit = str(options.get("source"))
        if upload.path.suffix and credit.endswith(upload.path.suffix):
            upload.name = credit
    study.pop("format", None)
    with workspace.changing() as draft:
        draft.clear()
        draft.update(study)
    for upload in workspace.uploads.values():
        upload.is_listed = False
    workspace.lang = study.get("report", {}).get("lang", workspace.lang)


def _in_long_form(study: Draft) -> Draft:
    """Each input as a table, in which a country is never left to be taken for a file."""
    for role in set(ROLES) & set(study):
        if not isinstance(study[role], dict):
            study[role] = {"file": study[role]}
        options = study[role]
        if role == "boundaries" and "file" in options and names_a_country(str(options["file"])):
            options["country"] = options.pop("file")
        if "dates" in options:
            options["dates"] = as_texts(options["dates"])
    return study


def _zipped_shapefile(path: Path) -> IO[bytes]:
    read_bytes(path)  # for its error, if the file is not there
    parts = [part for part in path.parent.iterdir() if part.stem == path.stem]
    return _zipped({part.name: part for part in parts if part.suffix.lower() in _SHAPEFILE_PARTS})


def saved(workspace: Workspace, lang: str) -> IO[bytes]:
    """The study.toml that gives the command the same results, in `lang`, with its files."""
    folder = workspace.study(lang).parent
    return _zipped({file.name: file for file in sorted(folder.iterdir()) if file.is_file()})


def _zipped(files: Mapping[str, Path]) -> IO[bytes]:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for name, path in files.items():
            archive.write(path, name)
    buffer.seek(0)
    return buffer
