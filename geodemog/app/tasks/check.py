"""How one table was understood: its questions, its totals, and its sheet tinted by role."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from math import isnan
from pathlib import Path
from typing import Any

from geodemog._feedback.errors import GeodemogError, InputError
from geodemog.app.tasks.gathering import faults_of, gathered
from geodemog.joining.inputs import Inputs
from geodemog.joining.labels import UNMATCHED
from geodemog.language import Language, in_language
from geodemog.reading.grid import Grid
from geodemog.reading.layout import COUNT, OTHER_SIDE, REGION, Layout
from geodemog.reading.load.files import load
from geodemog.reading.questions import Question
from geodemog.reading.source import Source
from geodemog.study.selection import Selection
from geodemog.study.tables.movement import largest_flows

_MOST_QUESTIONS = 3
_MOST_TOTALS = 6


@dataclass(frozen=True)
class Choice:
    """One answer to a question: a setting, and what comes of it."""

    key: str
    value: Any
    outcome: str

    def in_words(self, say: Language) -> str:
        """Use the message for this very value if there is one, and else that of the setting."""
        name, _, entry = self.key.partition(".")
        values = [str(v) for v in (self.value if isinstance(self.value, tuple) else [self.value])]
        if say.has(key := f"app.answer.{name}_{values[0]}"):
            return say(key, label=entry)
        key = f"app.answer.{name}" if say.has(f"app.answer.{name}") else "app.answer.other"
        value = say.number(self.value) if name == "scale" else say.listing(values)
        return say(key, label=entry, value=value)


@dataclass
class Understanding:
    questions: list[tuple[str, list[Choice]]]
    faults: list[str]
    warnings: list[str]
    notes: list[str]
    to_mark: list[str]  # the roles that a layout in the making still lacks
    unmatched: int = 0
    regions: int = 0
    totals: list[tuple[str, str]] = field(default_factory=list)  # by period
    largest_flow: str = ""
    kind: str = ""
    interval: float | None = None


def understanding(study: Path, role: str, lang: str) -> Understanding:
    """All that the Check page says about the table in this `role`, but for its sheet."""
    inputs = gathered(study, role)
    say = Language(lang) if inputs.faults else inputs.language(lang)
    notes = [note for note in inputs.notes if note.key != "note.aside.unmatched"]
    found = Understanding(
        [_asked(question, lang) for question in inputs.questions[:_MOST_QUESTIONS]],
        faults_of(inputs, lang),
        warnings=[say.note(note) for note in notes if note.warning],
        notes=[say.note(note) for note in notes if not note.warning],
        to_mark=_roles_lacking(inputs, role) if role not in inputs.descriptions else [],
        kind=inputs.counting.kind or "",
        interval=inputs.counting.interval,
    )
    if join := inputs.joins.get(role):
        found.unmatched, found.regions = len(join.labelled(UNMATCHED)), len(join.codes)
    if not inputs.faults:
        with suppress(GeodemogError):
            _add_totals(found, inputs, role, say)
    return found


def _roles_lacking(inputs: Inputs, role: str) -> list[str]:
    """The roles, such as "origin", that the user has yet to give to any row or column."""
    try:
        source = inputs.settings.source(role)
    except InputError:
        return []
    if source.is_of_pairs:
        axes = list(OTHER_SIDE)
    elif role in ("population", "flows"):
        axes = [REGION]
    else:
        return []
    lacking = []
    for layout in source.layout:
        lacking += [axis for axis in axes if axis not in layout.axes]
        if not layout.columns_that(COUNT):
            lacking.append(COUNT)
    return list(dict.fromkeys(lacking))


def _asked(question: Question, lang: str) -> tuple[str, list[Choice]]:
    choices = [Choice(a.key, a.value, in_language(a.outcome, lang)) for a in question.answers]
    return in_language(question.text, lang, with_flags=False), choices


def _add_totals(found: Understanding, inputs: Inputs, role: str, say: Language) -> None:
    """Add the latest periods' totals and the largest flow, for the user to hold against theirs."""
    sums: dict[str, float] = {}
    counts = (
        inputs.national_projection if role == "national_projection" else inputs.counts.get(role)
    )
    if counts:
        sums = counts.totals(counts.sexes[0]).sum().to_dict()
    elif role == "flows":
        study = Selection(inputs, None, None)
        sums = {period: study.at(period).migrants for period in study.periods[-_MOST_TOTALS:]}
        sums = {period: count for period, count in sums.items() if not isnan(count)}
        largest = largest_flows(study.pairs, 1).to_dict("records") if study.has_pairs else []
        for pair in largest:
            found.largest_flow = say("flows.largest", **pair)
    latest = list(sums.items())[-_MOST_TOTALS:]
    found.totals = [(say.period(when), say.number(total, 0)) for when, total in latest]


def source_of(study: Path, role: str) -> Source:
    """The table's settings, with whatever the reader found filled in."""
    inputs = gathered(study, role)
    description = inputs.descriptions.get(role)
    return description.source if description else inputs.settings.source(role)


def grids_of(study: Path, role: str) -> Sequence[Grid]:
    inputs = gathered(study, role)
    source, description = inputs.settings.source(role), inputs.descriptions.get(role)
    file = study.parent / source.file
    encoding = description.encoding if description else source.encoding
    # Each state of the study links to the same upload, which is loaded once.
    return _grids(_SameFile(file), role, encoding, source.separator)


@dataclass(frozen=True)
class _SameFile:
    """A file that equals its other links."""

    path: Path

    def __hash__(self) -> int:
        return self.path.stat().st_size

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _SameFile) and self.path.samefile(other.path)


@lru_cache(maxsize=2)
def _grids(
    file: _SameFile, role: str, encoding: str | None, separator: str | None
) -> Sequence[Grid]:
    source = Source(file.path, role, encoding=encoding, separator=separator)
    return load(source, lambda _: False).grids


def layouts_on(grid: Grid, layouts: Sequence[Layout]) -> list[int]:
    """Which of the layouts are for this sheet."""
    return [at for at, each in enumerate(layouts) if not each.sheets or grid.name in each.sheets]
