"""A study's inputs, once they are read and joined."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from geodemog import vocabulary as vocab
from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import either, said
from geodemog._labels.periods import period_label
from geodemog.geo.divisions import Division
from geodemog.geo.geography import Geography
from geodemog.joining.counting import Counting, counting_of
from geodemog.joining.counts import WHOLE, Counts
from geodemog.joining.flows import Flows
from geodemog.joining.joiner import Joiner
from geodemog.joining.labels import Join
from geodemog.joining.settings import Settings
from geodemog.joining.totals import Totals
from geodemog.language import Language, Note
from geodemog.reading.questions import Question
from geodemog.reading.result import Description, Reading


class _Names(dict[Any, str]):
    """Regions' names by code. A tuple of codes is a constant unit: "Tehran (with Alborz)"."""

    def __init__(self, names: dict[str, str], lang: str) -> None:
        super().__init__(names)
        self._say = Language(lang)

    def get(self, code: Any, default: Any = None, /) -> Any:
        if code in self:
            return self[code]
        if not isinstance(code, tuple):
            return default
        chief, *others = (self.get(member, member) for member in code)
        return self._say("constant.unit", chief=chief, others=others) if others else chief


@dataclass
class Inputs:
    """`regions` is indexed by code; see `Geography` and `with_areas` for its columns."""

    settings: Settings
    regions: pd.DataFrame = field(default_factory=pd.DataFrame)
    attributes: pd.DataFrame = field(default_factory=pd.DataFrame)
    geography: Geography | None = None
    flows: Flows | None = None
    totals: Totals | None = None  # in place of the flows, where no pairs are given
    distances: Flows | None = None
    # By role. Moves from and to other countries are "immigration" and "emigration".
    counts: dict[str, Counts] = field(default_factory=dict)
    # Further columns of a table of counts, such as the women beside the births: by role and title.
    beside: dict[str, dict[str, Counts]] = field(default_factory=dict)
    counting: Counting = field(default_factory=Counting)  # what the flows count
    census_days: dict[str, float] = field(default_factory=dict)  # by year, in decimal years
    nation: Counts | None = None  # the populations' printed total
    national_projection: Counts | None = None  # its one region is WHOLE
    age_rates: dict[str, Counts] = field(default_factory=dict)  # by title; as shares, never summed
    printed_margins: pd.DataFrame = field(default_factory=pd.DataFrame)  # see `Tidy`
    triangles: pd.DataFrame | None = None  # deaths by year, age and cohort
    joiner: Joiner | None = None
    joins: dict[str, Join] = field(default_factory=dict)
    descriptions: dict[str, Description] = field(default_factory=dict)  # how each was read
    readings: dict[str, Reading] = field(default_factory=dict)  # if they may be joined again
    units: dict[str, str] = field(default_factory=dict)  # for each merged region, its unit
    notes: list[Note] = field(default_factory=list)
    other_names: dict[str, str] = field(default_factory=dict)  # by code; see `take_notes`
    faults: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)  # each is among the faults too

    @property
    def population(self) -> Counts | None:
        return self.counts.get("population")

    @property
    def migration(self) -> Flows | Totals | None:
        """The counted migrants, with pairs or without."""
        return self.flows or self.totals

    @property
    def is_projected(self) -> bool:
        return bool(self.settings.option("flows", "projected"))

    @property
    def all_counts(self) -> list[Counts]:
        return [*self.counts.values(), *(c for more in self.beside.values() for c in more.values())]

    def column_beside(self, role: str, kind: str) -> Counts | None:
        """A further column of a table of counts, by what its title says."""
        columns = self.beside.get(role, {})
        return next((columns[title] for title in columns if title in vocab.BESIDE[kind]), None)

    def period_of_undated_flows(self) -> str | None:
        """The period that the user asked for, unless that is the date of a population."""
        if not self.settings.period:
            return None
        period = period_label(self.settings.period)
        return None if self.population and period in self.population.periods else period

    def settle_counting(self, description: Description, periods: list[str]) -> None:
        """Decide what the flows count and over how long, and note it."""
        self.counting, notes = counting_of(
            description,
            periods,
            self.population.periods if self.population else [],
            self.settings.option("flows", "kind"),
            self.settings.option("flows", "interval"),
        )
        self.notes += notes

    def note(self, key: str, *, warning: bool = False, **values: object) -> None:
        note = Note(f"note.{key}", values, warning)
        if note not in self.notes:
            self.notes.append(note)

    def note_defects(self) -> None:
        """The atlas's known defects matter once an outline is drawn or measured."""
        if self.geography:
            self.notes += [note for note in self.geography.notes if note not in self.notes]

    def take_notes(self, other: "Inputs") -> None:
        """Add the notes of a copy of the study, which may know the regions by an atlas's codes."""
        self.notes += [note for note in other.notes if note not in self.notes]
        self.other_names |= other.regions.get("name", pd.Series()).to_dict()

    @property
    def division(self) -> Division | None:
        """The atlas's set of regions, unless the study has grouped them into larger ones."""
        return self.geography.division if self.geography and not self.settings.group_by else None

    def language(self, lang: str | None = None, digits: str | None = None) -> Language:
        """A language that knows this study's regions by name. The defaults are the report's."""
        report = self.settings.report
        lang, digits = lang or report.get("lang", "en"), digits or report.get("digits", "native")
        if digits not in ("native", "western"):
            raise InputError(
                said(
                    "no_digits",
                    key="digits",
                    choices=either(["'native'", "'western'"]),
                    given=repr(digits),
                )
            )
        regions = self.regions.reindex(columns=["name", f"name_{lang}"]).astype(object)
        names = regions.iloc[:, 1].where(lambda own: own.notna() & (own != ""), regions["name"])
        # Many counties share a name; the code tells them apart.
        repeated = names.duplicated(keep=False)
        by_code = {
            code: f"{name} ({code})" if is_repeated else name
            for code, name, is_repeated in zip(names.index, names, repeated, strict=True)
        }
        by_code[WHOLE] = Language(lang)("format.total")
        return Language(
            lang,
            western_digits=digits == "western",
            solar_hijri=lang == "fa" and report.get("solar_hijri", False),
            names=_Names(self.other_names | by_code, lang),
            wordings=[
                "totals" if self.totals else "",
                self.counting.kind or "unstated",
                "projected" if self.is_projected else "",
            ],
            unit=self.division.kind[lang] if self.division else "",
        )

    def told(self, *, warning: bool, lang: str = "en", digits: str | None = None) -> list[str]:
        """The warnings, or the other notes."""
        say = self.language(lang, digits)
        return [say.note(note) for note in self.notes if note.warning == warning]

    def find_region(self, label: str, *, or_whole: bool = False) -> str:
        """The code of the region that the user names."""
        match = self.joiner.gazetteer.match(label) if self.joiner else None
        if or_whole and not match and label in vocab.TOTAL:
            return WHOLE
        code = label if label in self.regions.index or not match else match.code
        code = self.units.get(code, code) if code not in self.regions.index else code
        if code not in self.regions.index:
            near = self.joiner.gazetteer.suggest(label) if self.joiner else []
            raise InputError(
                said(
                    "no_region_of_study",
                    label=label,
                    near=listed((f"{name} ({code})" for code, name, _ in near)) or said("none"),
                )
            )
        return code
