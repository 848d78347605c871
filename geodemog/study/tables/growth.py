"""How populations grow, and what they are made of."""

import re
from contextlib import suppress

import numpy as np
import pandas as pd

from geodemog import population
from geodemog._feedback.errors import UnavailableError, listed
from geodemog._feedback.said import flag_aside, said
from geodemog._labels.ages import ALL
from geodemog._labels.days import day_in
from geodemog._labels.periods import gregorian_year
from geodemog.joining.counting import MOVES
from geodemog.joining.counts import WHOLE
from geodemog.population._age_groups import AgeGroups
from geodemog.study.catalogue import TABLES
from geodemog.study.constant_units import population_units
from geodemog.study.demography import events_between, of_place, people_by_age
from geodemog.study.lacking import term
from geodemog.study.long_run import population_history
from geodemog.study.selection import Selection, middle
from geodemog.study.tables.distribution import comparable, last_two_years
from geodemog.study.tables.movement import balance
from geodemog.vocabulary.text import fold, plain

COMPONENTS = ("births", "deaths", "natural_increase", "net_international", "net_internal", "growth")


def interval(study: Selection, base: str | int | None) -> tuple[pd.Series, pd.Series, float, float]:
    """The populations at two dates, named by them, and those dates in years."""
    first, last = last_two_years(study, base)
    if not middle(first) < middle(last):
        raise UnavailableError(said("need_dated_populations", first=first, last=last))
    return *comparable(study, first, last), middle(first), middle(last)


@TABLES.add("growth", "years")
def growth(
    study: Selection, *, base: str | int | None = None, region: str | None = None
) -> pd.DataFrame:
    """Change since the date before, growth rates in per cent a year, and doubling time."""
    before, after, start, end = interval(study, base)
    years = study.day_of(after.name) - study.day_of(before.name)
    if abs(years - (end - start)) > 0.005:
        study.inputs.note("exact_interval", first=before.name, last=after.name, years=years)
    both = of_place(study, pd.DataFrame({"before": before, "after": after}), region)
    rates = population.growth(both["before"], both["after"], years)
    return study.named(both.join(rates).assign(years=years))


@TABLES.add("long_run_population", "years")
def long_run_population(study: Selection, *, region: str | None = None) -> pd.DataFrame:
    """The population of each constant unit at each comparable date, and its change in per cent."""
    people = population_history(study)
    first = people.iloc[0].where(people.iloc[0] > 0)
    columns = {"population": people, "percent_since_first": 100 * (people / first - 1)}
    return population_units(study).long_table(study, columns, "year", region)


@TABLES.add("population_at", "years")
def population_at(study: Selection, *, year: str | float | None = None) -> pd.DataFrame:
    """The population at any date, such as 2030, 2014.5 or 2020-07-01, at constant growth."""
    known = study.populations.rename(columns=study.day_of)
    known = known.loc[:, known.columns.notna()]
    label, day = _day_asked_for(study, str(year))
    return study.named(population.population_at(known, day).dropna().to_frame().assign(year=label))


def _day_asked_for(study: Selection, text: str) -> tuple[float, float]:
    """As it is shown, and in decimal years. A bare year is at the censuses' time of year."""
    if decimal := re.fullmatch(r"(\d+)[.٫](\d+)", plain(text)):
        day = gregorian_year(int(decimal[1])) + float(f"0.{decimal[2]}")
        return day, day
    if named := day_in(text):
        return named[1], named[1]
    if np.isnan(year := middle(text)):
        raise UnavailableError(said("need_date", flag=flag_aside("--year")))
    nearest = min(study.years, key=lambda label: np.nan_to_num(abs(middle(label) - year), nan=1e9))
    return year, year + np.nan_to_num(study.day_of(nearest) - middle(nearest))


def flows_between(study: Selection, start: float, end: float) -> pd.DataFrame:
    """The balance of the period of flows that runs from one census to the other."""
    for label in study.periods:
        span = study.inputs.counting.span(label)
        is_same_time = (
            span and span.end == end and end - start in (span.years, span.end - span.start)
        )
        if is_same_time and not study.at(label).is_lifetime:
            return balance(study.at(label))
    raise UnavailableError(said("need_flows_between_dates", period=f"{start:g}-{end:g}"))


def flows_beside_events(study: Selection, start: float, end: float) -> pd.DataFrame:
    """The balance of the flows that cover the same time as the births and deaths between counts.

    A register's moves of 2019 are events, like the births of 2019, and so follow the count of 2019
    unless that was taken late in the year. A census's migrants of 2019 moved before its count.
    """
    year = _year_of_moves(study, start, end)
    if year is None or study.inputs.counting.kind != MOVES:
        return flows_between(study, start, end)
    if year not in study.periods:
        raise UnavailableError(said("need_flows_in", period=year, periods=listed(study.periods)))
    return balance(study.at(year))


def _year_of_moves(study: Selection, start: float, end: float) -> str | None:
    """The year of a register's moves between two counts, if flows and counts are both yearly."""
    years = study.inputs.counting.years
    if end - start != 1 or not all(x.isdecimal() and years(x) == 1 for x in study.periods):
        return None
    return str(int((study.day_of(f"{start:g}") + study.day_of(f"{end:g}")) / 2))


def warn_if_a_year_off(study: Selection, start: float, end: float) -> None:
    """Warn if `flows_beside_events` would take another year's flows, were they a register's."""
    year, taken = _year_of_moves(study, start, end), f"{end:g}"
    if study.inputs.counting.kind is None and year not in (None, taken):
        study.inputs.note(
            "flows_a_year_off", period=taken, year=year, flag="--kind moves", warning=True
        )


def given_components(study: Selection) -> pd.DataFrame:
    """The components among the attributes. These have no sex, so they serve only for both."""
    own = study.inputs.attributes.select_dtypes("number")
    if study.sex != ALL:
        own = own[[]]
    return (
        own.rename(columns=lambda title: fold(title).replace(" ", "_"))
        .filter(COMPONENTS)
        .dropna(how="all")
    )


@TABLES.add("growth_components", "regions")
def growth_components(study: Selection, *, base: str | int | None = None) -> pd.DataFrame:
    """The balancing equation, from attributes or from populations, births, deaths and flows."""
    known = given_components(study)
    if len(known.columns) < 3:
        if study.sex != ALL and len(study.years) < 2:
            raise UnavailableError(said("need_components_of_sex", sex=term(study.sex)))
        before, after, start, end = interval(study, base)
        known = known.reindex(before.index).assign(growth=after - before)
        if "natural_increase" not in known:
            for role in ("births", "deaths"):
                events = events_between(study, role, study.sex, start, end)
                known[role] = by_region(events, before.index, role)
        with suppress(UnavailableError):
            known["net_internal"] = flows_beside_events(study, start, end)["net_migration"]
            warn_if_a_year_off(study, start, end)
    return study.named(population.balancing_equation(known))


def by_region(events: pd.Series, regions: pd.Index, role: str) -> pd.Series:
    """Births or deaths in the order of `regions`. The country's serve a study of one region."""
    if list(events.index) == [WHOLE] and len(regions) == 1:
        return events.set_axis(regions)
    if not regions.isin(events.index).any():
        raise UnavailableError(said("need_counts_by_region", what=term(role)))
    return events.reindex(regions)


def _warn_of_ageless(study: Selection, region: str | None) -> None:
    """If the total is asked for, name the regions whose people it lacks for want of their ages."""
    if region and study.inputs.find_region(region, or_whole=True) == WHOLE:
        counts = study.inputs.counts["population"]
        with_ages = counts.by_age(study.year, counts.sexes[0]).index
        people = counts.totals(counts.sexes[0]).get(study.year, pd.Series())
        if ageless := list(people.index[people > 0].difference(with_ages)):
            study.inputs.note("ages_leave_out", year=study.year, regions=ageless, warning=True)


@TABLES.add("structure", "population")
def structure(study: Selection, *, region: str | None = None) -> pd.DataFrame:
    """Sex ratio, age shares, dependency ratios and median age."""
    parts, counts = [], study.inputs.counts["population"]
    if len(counts.sexes) == 3:
        sexes = {sex: counts.totals(sex).get(study.year, np.nan) for sex in counts.sexes}
        people = of_place(study, pd.DataFrame(sexes).dropna(how="all"), region)
        parts.append(population.sex_ratio(people["male"], people["female"]))
    with suppress(UnavailableError):
        ages = of_place(study, people_by_age(study, study.year, study.sex), region)
        if {0, 15, 65, np.inf} <= set(AgeGroups.of(ages.columns).edges):
            parts.append(population.age_structure(ages))
            _warn_of_ageless(study, region)
        else:
            study.inputs.note("no_dependency")
    if not parts:
        raise UnavailableError(said("need_sexes_or_ages"))
    table = pd.concat(parts, axis=1)
    return study.named(table if region else table.reindex(study.regions.index).dropna(how="all"))


@TABLES.add("ageing", "years", "ages")
def ageing(study: Selection) -> pd.DataFrame:
    """Median age and the shares of the young and the old, at each comparable date."""
    rows, totals = {}, population_history(study).sum(axis=1)
    for year, total in totals.items():
        with suppress(UnavailableError):
            ages = people_by_age(study, year, study.sex).dropna(axis=1, how="all")
            whole = ages.sum(skipna=False).to_frame().T
            has_edges = {0, 15, 65, np.inf} <= set(AgeGroups.of(ages.columns).edges)
            if has_edges and whole.sum(axis=1, skipna=False).iloc[0] > 0.9 * total:
                rows[year] = population.age_structure(whole).iloc[0]
    if len(rows) < 2:
        raise UnavailableError(said("need_ages_twice"))
    table = pd.DataFrame(rows).T[["median_age", "young_percent", "old_percent"]]
    return table.rename_axis("year").reset_index()


@TABLES.add("pyramid", "ages")
def pyramid(study: Selection, *, region: str | None = None) -> pd.DataFrame:
    """People by age and sex, with each age's share and sex ratio."""
    counts = study.inputs.counts["population"]
    sexes = {
        sex: of_place(study, people_by_age(study, study.year, sex), region) for sex in counts.sexes
    }
    _warn_of_ageless(study, region)
    table = pd.DataFrame({sex: people.stack() for sex, people in sexes.items()})
    # With an age suppressed, only a stated total gives the others' shares.
    first = next(iter(sexes))
    stated = counts.totals(first).reindex(columns=[study.year]).iloc[:, 0]
    everyone = sexes[first].sum(axis=1, skipna=False).fillna(stated)
    table["percent"] = 100 * table[first].div(everyone, level=0)
    if len(sexes) == 3:
        table["sex_ratio"] = population.sex_ratio(table["male"], table["female"])
    return study.named(table.rename(columns={"all": "population"}).reset_index("age"))
