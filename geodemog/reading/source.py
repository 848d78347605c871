"""What the user says about one input table."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from geodemog._feedback.said import listed, said
from geodemog.language import Note
from geodemog.reading.layout import Layout, as_tuple


@dataclass(frozen=True)
class Source:
    """A file or data frame, with the choices that override what the reader would find.

    The fields are the keys of the input's table in study.toml.
    """

    file: Path | pd.DataFrame
    role: str
    sheet: tuple[str, ...] = ()
    cells: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    dash: str | None = None
    marks: Mapping[str, str] = field(default_factory=dict)
    scale: float | None = None
    unit: str | None = None  # of rates
    confidence: float | str | None = None
    rows: str | None = None
    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    select: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    add: tuple[str, ...] = ()
    read_as: Mapping[str, str] = field(default_factory=dict)
    period: str | None = None
    layout: tuple[Layout, ...] = ()
    source: str | Mapping[str, str] = ""  # the credit
    is_only_table: bool = True  # so flags that apply to every file, like --sheet, are safe
    as_totals: bool = False  # the reader is to look for arrivals and departures, not for pairs

    @property
    def name(self) -> str:
        return said("data_frame", role=self.role) if self.is_frame else str(self.file)

    @property
    def short_name(self) -> str:
        """For reports, which travel and should not carry the author's folders."""
        if self.is_frame:
            return self.role
        file = Path(self.file)
        # The app stores an upload under a name of its own, and credits it by the user's.
        is_own_name = isinstance(self.source, str) and Path(self.source).suffix == file.suffix
        return str(self.source) if is_own_name and file.stem == self.role else file.name

    @property
    def is_frame(self) -> bool:
        return isinstance(self.file, pd.DataFrame)

    @property
    def is_of_pairs(self) -> bool:
        return self.role in ("flows", "distances") and not self.is_of_totals

    @property
    def is_of_totals(self) -> bool:
        """Whether it gives each region's arrivals and departures, or their net, and no pairs."""
        return self.role == "flows" and (self.as_totals or any(x.has_totals for x in self.layout))

    @property
    def is_of_days(self) -> bool:
        """Whether it counts people on a day, rather than events over a time."""
        return self.role in ("population", "national_projection")

    def place(self, sheet: str = "") -> str:
        return listed([self.name, said("in_sheet", sheet=sheet)]) if sheet else self.name

    def note(self, key: str, *, warning: bool = False, **values: Any) -> Note:
        return Note(f"note.{key}", {"file": self.short_name, **values}, warning)

    def with_setting(self, key: str, value: Any) -> "Source":
        """The same source with one more choice, such as "scale" or "columns.value"."""
        name = key.partition(".")[0]
        if name in ("sheet", "columns", "select"):
            value = as_tuple(value)
        return replace(self, **with_choice({name: getattr(self, name)}, key, value))


def with_choice(settings: Mapping[str, Any], key: str, value: Any) -> dict[str, Any]:
    """A table's settings with one more choice, which adds to those that hold several."""
    name, _, entry = key.partition(".")
    if name == "add":
        value = (*as_tuple(settings.get(name, ())), *as_tuple(value))
    elif name in ("columns", "select", "marks", "read_as"):
        value = {**settings.get(name, {}), entry: value}
    return {**settings, name: value}
