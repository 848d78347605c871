"""Tables and figures are declared once, here; every interface reads the declarations."""

import inspect
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from importlib import import_module
from typing import Any, Generic, Literal, TypeVar

import pandas as pd

from geodemog._feedback.errors import InputError, UnavailableError
from geodemog._feedback.said import flag_aside, joined, said
from geodemog.study.lacking import (
    ATTRIBUTE,
    DEATHS_BY_AGE,
    DISTANCES,
    PAIRS,
    PLACES,
    POPULATIONS,
    SCHEDULES,
    all_of,
    in_full,
    need_of,
    term,
)
from geodemog.study.selection import Selection
from geodemog.vocabulary import DISTANCE

T = TypeVar("T")
Maker = TypeVar("Maker", bound=Callable[..., Any])


def _has_counts(role: str, test: Callable[[Any], bool] = bool) -> Callable[[Selection], bool]:
    return lambda study: role in study.inputs.counts and test(study.inputs.counts[role])


def _has_distances(study: Selection) -> bool:
    flows = study.inputs.flows
    in_flows = flows is not None and any(map(DISTANCE.found_in, flows.frame))
    return in_flows or study.inputs.distances is not None or "longitude" in study.regions


# What an entry can need: how to tell, cheaply, and how to say it.
NEEDS: dict[str, tuple[Callable[[Selection], bool], str]] = {
    "regions": (lambda s: len(s.regions) > 0, said("need_any_input")),
    "flows": (lambda s: s.inputs.flows is not None, said("need_flows", flag=flag_aside("--flows"))),
    "balances": (
        lambda s: s.inputs.migration is not None,
        said("need_flows", flag=flag_aside("--flows")),
    ),
    "periods": (lambda s: len(s.periods) > 1, said("need_periods")),
    "attributes": (
        lambda s: not s.inputs.attributes.select_dtypes("number").empty,
        ATTRIBUTE,
    ),
    "flow groups": (
        lambda s: bool(s.inputs.flows and (s.inputs.flows.ages or len(s.inputs.flows.sexes) > 2)),
        said("need_flow_groups"),
    ),
    "population": (_has_counts("population"), POPULATIONS),
    "migrant ages": (
        lambda s: bool(s.inputs.flows and s.inputs.flows.ages) or "migrants" in s.inputs.counts,
        said("need_migrant_ages", flag=flag_aside("--migrants")),
    ),
    "ages": (_has_counts("population", lambda counts: counts.has_ages), said("need_ages")),
    "two censuses": (
        lambda s: len(s.years) > 1 or len(s.periods) > 1,
        said("need_two_dates"),
    ),
    "durations": (_has_counts("durations"), said("need_durations", flag=flag_aside("--durations"))),
    "births": (_has_counts("births"), term("births") + flag_aside("--births")),
    "deaths": (
        lambda s: "deaths" in s.inputs.descriptions,
        term("deaths") + flag_aside("--deaths"),
    ),
    "mortality": (
        lambda s: bool({"deaths", "life_table"} & set(s.inputs.descriptions)),
        DEATHS_BY_AGE,
    ),
    "triangles": (
        lambda s: s.inputs.triangles is not None,
        said("need_triangles", flag=flag_aside("--deaths")),
    ),
    "scenarios": (
        lambda s: bool(s.inputs.settings.scenarios),
        said("need_scenarios", table="[[scenarios]]", file="study.toml"),
    ),
    "age rates": (
        lambda s: bool(s.inputs.age_rates),
        said("planning_need_rates", flag=flag_aside("--age-rates")),
    ),
    "schedules": (lambda s: bool(s.inputs.settings.schedules), SCHEDULES),
    "years": (lambda s: len(s.years) > 1, said("need_two_dates")),
    "places": (lambda s: "longitude" in s.regions, PLACES),
    "areas": (
        lambda s: "drawn_km2" in s.regions and bool(s.regions["drawn_km2"].notna().any()),
        said("need_areas", flag=flag_aside("--boundaries")),
    ),
    "distances": (_has_distances, DISTANCES),
}
_OF_THE_PERIODS_FLOWS = frozenset({"flows", "balances", "periods"})


@dataclass(frozen=True)
class Entry(Generic[T]):
    """A table or figure: its name, the keys of `NEEDS` that it requires, and its function."""

    name: str
    needs: tuple[str, ...]
    make: Callable[..., T]

    @property
    def about(self) -> str:
        return (inspect.getdoc(self.make) or "").split("\n")[0]

    @property
    def options(self) -> list[str]:
        parameters = inspect.signature(self.make).parameters.values()
        return [p.name for p in parameters if p.kind is p.KEYWORD_ONLY]

    def lacks(self, study: Selection) -> list[str]:
        """The words for each input that it needs and the study has not."""
        if study.period_lacks_sex and _OF_THE_PERIODS_FLOWS.intersection(self.needs):
            return [said("need_flows_of_sex_in", sex=term(study.sex), period=study.period)]
        return [
            PAIRS if need == "flows" and study.inputs.totals else NEEDS[need][1]
            for need in self.needs
            if not NEEDS[need][0](study)
        ]


class Catalogue(Generic[T]):
    """All the tables, or all the figures, by name."""

    def __init__(self, kind: Literal["table", "figure"]) -> None:
        self.kind = kind
        self._entries: dict[str, Entry[T]] = {}

    def __iter__(self) -> Iterator[Entry[T]]:
        return iter(self._entries.values())

    def add(self, name: str, *needs: str) -> Callable[[Maker], Maker]:
        """Declare an entry. Its docstring describes it; its keyword-only arguments are options."""

        def register(make: Maker) -> Maker:
            self._entries[name] = Entry(name, needs, make)
            return make

        return register

    def fill_from(self, package: str, *modules: str) -> None:
        """Import the modules that declare the entries, and list these in the modules' order."""
        order = [import_module(f"{package}.{module}").__name__ for module in modules]
        entries = sorted(self, key=lambda entry: order.index(entry.make.__module__))
        self._entries = {entry.name: entry for entry in entries}

    def entry(self, name: str) -> Entry[T]:
        """The entry of a name. Raises InputError, with the nearest name, if there is none."""
        if name not in self._entries:
            near = get_close_matches(str(name), self._entries, 1)
            fault = (
                said("no_such_figure", name=name)
                if self.kind == "figure"
                else said("no_such_table", name=name)
            )
            hint = said("did_you_mean", near=near[0]) if near else ""
            raise InputError(
                joined([fault, hint, said("entries_are", names=in_full(self._entries))])
            )
        return self._entries[name]

    def make(self, name: str, study: Selection, *arguments: Any, **options: Any) -> T:
        """Make an entry, after checking its options and needs. A refusal names the entry."""
        entry = self.entry(name)
        if unknown := [option for option in options if option not in entry.options]:
            fault = (
                said("no_figure_option", name=name, option=unknown[0])
                if self.kind == "figure"
                else said("no_table_option", name=name, option=unknown[0])
            )
            offered = said("options_are", options=in_full(entry.options) or said("none"))
            raise InputError(joined([fault, offered]))
        if not isinstance(seed := options.get("seed", 0), int) or seed < 0:
            raise InputError(said("bad_seed", given=repr(seed)))
        try:
            if lacking := entry.lacks(study):
                raise UnavailableError(all_of(lacking))
            return entry.make(study, *arguments, **options)
        except UnavailableError as error:
            raise UnavailableError(
                said("figure_needs", name=name, need=need_of(error))
                if self.kind == "figure"
                else said("table_needs", name=name, need=need_of(error))
            ) from None

    def listing(self, study: Selection) -> pd.DataFrame:
        rows = [
            (entry.name, entry.about, ", ".join(entry.options), " and ".join(entry.lacks(study)))
            for entry in self
        ]
        return pd.DataFrame(rows, columns=["name", "description", "options", "needs"])


TABLES: Catalogue[pd.DataFrame] = Catalogue("table")


def table(study: Selection, name: str, **options: Any) -> pd.DataFrame:
    """A table of the catalogue, computed once. Callers must not change it."""
    key = (name, repr(sorted(options.items())))
    return study.once(key, lambda: TABLES.make(name, study, **options))


def choose(option: str, value: str | None, choices: tuple[str, ...]) -> tuple[str, ...]:
    """The one choice made, or all of them if none was."""
    if value is None:
        return choices
    wanted = str(value).replace("-", "_")
    if wanted not in choices:
        raise InputError(
            said("no_such_choice", option=option, value=value, choices=in_full(choices))
        )
    return (wanted,)


def at_least_one(top: int, option: str = "top") -> int:
    if not isinstance(top, int) or top < 1:
        raise InputError(said("option_below_one", option=option, given=repr(top)))
    return top
