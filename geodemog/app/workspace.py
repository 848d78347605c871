"""What the user has given and chosen so far: files, and the settings of a study.toml."""

import copy
import hashlib
import os
import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO, Any

from geodemog._storage.toml import toml_document
from geodemog.app.indirect_files import points_elsewhere
from geodemog.joining.rules import TABLES
from geodemog.joining.settings import FORMAT

MEGABYTE = 1_000_000
MOST_MEGABYTES, MOST_MEGABYTES_IN_ALL = 200, 1000
ROLES = (*TABLES, "boundaries")
STUDY_FILE = "study.toml"

# The only part of an upload's name that reaches the disk.
_ENDINGS = (
    *(".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".px", ".json", ".parquet"),
    *(".html", ".gz", ".zip", ".geojson", ".topojson", ".gpkg", ".png", ".jpg", ".jpeg"),
)
Draft = dict[str, Any]


class RefusalError(Exception):
    """The app declines what was asked. `key` is a message under app.refused."""

    def __init__(self, key: str, **values: Any) -> None:
        super().__init__(key)
        self.key, self.values = key, values


@dataclass
class Upload:
    key: str
    name: str  # as the user knows it; only ever shown
    path: Path
    is_listed: bool = True
    fault: str = ""  # why it could not be opened


class Workspace:
    """`draft` is the content of a study.toml, with the key of an upload in place of each file."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.uploads: dict[str, Upload] = {}
        self.draft: Draft = {}
        self.lang: str | None = None
        self._earlier: list[Draft] = []
        self._lock = threading.RLock()

    def store(self, name: str, content: IO[bytes]) -> Upload:
        """Keep a file under a name of our own. Raises RefusalError if it is too large."""
        name = PurePosixPath(name.replace("\\", "/")).name[-120:]
        ending = next((end for end in _ENDINGS if name.lower().endswith(end)), "")
        with self._lock:
            used = sum(upload.path.stat().st_size for upload in self.uploads.values())
            room = min(MOST_MEGABYTES * MEGABYTE, MOST_MEGABYTES_IN_ALL * MEGABYTE - used)
            if len(data := content.read(room + 1)) > room:
                raise RefusalError("too_large", most=MOST_MEGABYTES, in_all=MOST_MEGABYTES_IN_ALL)
            if points_elsewhere(data):
                raise RefusalError("points_elsewhere", name=name)
            key = f"upload-{len(self.uploads) + 1}"
            upload = Upload(key, name or key, self.folder / f"{key}{ending}")
            upload.path.write_bytes(data)
            self.uploads[key] = upload
        return upload

    @contextmanager
    def changing(self) -> Iterator[Draft]:
        """A copy of the draft to change. It is taken, as one step to undo, unless that fails."""
        with self._lock:
            draft = copy.deepcopy(self.draft)
            yield draft
            if draft != self.draft:
                self._earlier.append(self.draft)
                self.draft = draft

    @property
    def revision(self) -> str:
        """A name for the draft as it now stands."""
        return hashlib.sha256(repr(self.draft).encode()).hexdigest()[:16]

    @property
    def can_undo(self) -> bool:
        return bool(self._earlier)

    def undo(self) -> None:
        with self._lock:
            self.draft = self._earlier.pop() if self._earlier else self.draft

    @property
    def tables(self) -> list[str]:
        return [role for role in TABLES if role in self.draft]

    def upload_for(self, role: str) -> Upload | None:
        return self.uploads.get(self.draft.get(role, {}).get("file"))

    def role_of(self, upload: Upload) -> str:
        return next((role for role in ROLES if self.upload_for(role) is upload), "")

    def with_own_names(self, text: str) -> str:
        """A message about the study's files, with the names that the user knows them by."""
        for role in ROLES:
            if (upload := self.upload_for(role)) and upload.path.suffix:
                text = text.replace(role + upload.path.suffix, f"\u2068{upload.name}\u2069")
        return text

    def study(self, lang: str = "") -> Path:
        """The draft as a study.toml beside its files, in a folder that will not change.

        A `lang` is written as the report's language. The draft itself stays as it is.
        """
        with self._lock:
            draft = copy.deepcopy(self.draft)
            if lang:
                draft.setdefault("report", {})["lang"] = lang
            folder = self.folder / (self.revision + lang)
            if not (folder / STUDY_FILE).exists():
                folder.mkdir(exist_ok=True)
                for name, options, key in files_in(draft):
                    upload = self.uploads[options[key]]
                    options[key] = name + upload.path.suffix
                    _link(upload.path, folder / options[key])
                text = toml_document({"format": FORMAT, **draft})
                (folder / STUDY_FILE).write_text(text, encoding="utf-8")
        return folder / STUDY_FILE


def files_in(draft: Draft) -> list[tuple[str, dict[str, Any], str]]:
    """Wherever a study names a file: what the file is, and the table and key that name it."""
    places = [(role, draft.get(role, {}), "file") for role in ROLES]
    places.append(("logo", draft.get("report", {}), "logo"))
    return [(name, options, key) for name, options, key in places if key in options]


def _link(original: Path, link: Path) -> None:
    try:
        os.link(original, link)
    except OSError:  # some file systems have no links
        shutil.copyfile(original, link)
