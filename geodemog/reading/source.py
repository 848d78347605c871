"""What the user says about one input table, and the record of how it was read."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from geodemog.language import Note


@dataclass(frozen=True)
class Source:
    """A file or data frame, with the choices that override what the reader would find."""

    file: Path | pd.DataFrame
    role: str
    sheet: str | list[str] | None = None
    cells: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    dash: str | None = None
    scale: float | None = None
    columns: dict[str, str | list[str]] = field(default_factory=dict)
    select: dict[str, str | list[str]] = field(default_factory=dict)
    period: str | None = None

    @property
    def name(self) -> str:
        return f"the {self.role} data frame" if self.is_frame else str(self.file)

    @property
    def short_name(self) -> str:
        """For reports, which travel and should not carry the author's folders."""
        return self.role if self.is_frame else Path(self.file).name

    @property
    def is_frame(self) -> bool:
        return isinstance(self.file, pd.DataFrame)

    def setting(self, line: str) -> str:
        """How to make a choice, for the remedy in an error message."""
        return f"set {line} under [{self.role}] in study.toml"


@dataclass
class Account:
    """The choices made in reading one input, its notes and its faults."""

    source: Source
    choices: dict[str, Any] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    titles: list[str] = field(default_factory=list)
    scales: set[float] = field(default_factory=set)  # the units of its blocks, which must agree

    def note(self, key: str, *, warning: bool = False, **values: Any) -> None:
        note = Note(f"note.{key}", {"file": self.source.short_name, **values}, warning)
        if note not in self.notes:
            self.notes.append(note)

    def took(self, choice: str, value: str) -> None:
        """Record one of possibly several values of a choice, such as the sheets read."""
        values = self.choices.setdefault(choice, [])
        if value not in values:
            values.append(value)

    def fault_list(self, faults: list[str], total: int, most: int = 10) -> None:
        self.faults.extend(faults[:most])
        if total > most:
            self.faults.append(f"{self.source.name}: and {total - most:,} more of this kind.")
