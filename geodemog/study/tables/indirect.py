"""Net migration estimated from censuses, and tables of birthplace and duration."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import pairwise, product

import numpy as np
import pandas as pd

from geodemog import migration
from geodemog._feedback.errors import GeodemogError, InputError, UnavailableError
from geodemog._feedback.said import flag_aside, said
from geodemog._labels.ages import ALL, AgeGroup
from geodemog.joining.counts import WHOLE
from geodemog.joining.labels import ELSEWHERE
from geodemog.migration._survival import ESTIMATES
from geodemog.population._age_groups import AgeGroups
from geodemog.study.catalogue import TABLES, choose
from geodemog.study.demography import (
    events_between,
    given_life_table,
    known_ages,
    nearest_period,
    of_place,
    people_by_age,
    person_years,
    serving_all,
)
from geodemog.study.lacking import need_of, term
from geodemog.study.selection import Selection
from geodemog.study.tables.growth import (
    by_region,
    flows_beside_events,
    interval,
    warn_if_a_year_off,
)

_BY_COHORT = ("census_survival", "life_table")
_FAMILIES = ("national_growth", "vital_statistics", *_BY_COHORT, "birthplace")
METHODS = (*_FAMILIES, *(f"{family}_{way}" for family in _BY_COHORT for way in ESTIMATES))
RATE_BASES = ("first", "second", "mean", "un", "un_by_method")
_OWN_BASE = "base of "
Base = str | int | None


def _nation(
    study: Selection, sex: str, before: pd.Series, after: pd.Series
) -> tuple[float, float] | None:
    """The country's totals, where the table lists only some of the country's regions."""
    nation = study.inputs.nation
    if nation is None or sex not in nation.sexes:
        return None
    first, second = nation.totals(sex).reindex(columns=[before.name, after.name]).iloc[0]
    if not (first > 1.001 * before.sum() and second > 1.001 * after.sum()):
        return None
    study.inputs.note("nation_printed")
    return first, second


def _has_nation_in_same_ages(study: Selection, years: tuple[str, str]) -> bool:
    """Whether the rest of the country can be had by subtraction, for every sex and age."""
    listed, nation = study.inputs.counts["population"], study.inputs.nation
    for year, sex in product(years, listed.sexes):
        parts = listed.by_age(year, sex)
        if nation is None or parts.isna().any(axis=None):
            return False
        if not parts.columns.equals(nation.by_age(year, sex).columns):
            return False
    return True


def _cohorts(study: Selection, family: str, base: Base, sex: str) -> pd.DataFrame:
    """One sex's estimates by region and age. The rest of the country may be one more region."""
    before, after, start, end = interval(study, base)
    years, regions = (before.name, after.name), before.index
    old, new = (people_by_age(study, year, sex).reindex(regions) for year in years)
    nation = lived = births = mothers = None
    if family == "life_table":
        lived = _given_person_years(study, sex, "-".join(years), regions)
    elif _nation(study, study.sex, before, after):
        nation = tuple(
            people_by_age(study, year, sex, study.inputs.nation).iloc[0] for year in years
        )
    elif len(regions) < 2:
        raise UnavailableError(said("need_rest_of_country"))
    # These bound the age groups of the children who were born between the censuses.
    child_edges = [edge for edge in AgeGroups.of(new.columns).edges if edge <= end - start]
    has_children = len(child_edges) > 1
    if nation is None and has_children:
        births = _births_by_cohort(study, sex, regions, child_edges, end)
    if family == "census_survival" and births is not None and births.isna().any(axis=None):
        births = None  # the children's survival ratio would need every region's
    if nation and _has_nation_in_same_ages(study, years):
        # As a region, the rest counts in the child-woman ratios as well as the survival ratios.
        old, new = _with_the_rest(old, nation[0]), _with_the_rest(new, nation[1])
        nation = None
    if births is None and has_children:
        study.inputs.note("children_follow_mothers")
        if sex == "male" and "female" in study.inputs.counts["population"].sexes:
            mothers = _cohorts(study, family, base, "female")
    table = migration.survival_estimates(
        old,
        new,
        end - start,
        nation=nation,
        person_years=lived,
        radix=1,
        births=births,
        mothers=mothers,
    )
    followed = AgeGroups.of(table.index.unique("age")).stops[-1]
    if followed < AgeGroups.of(new.columns).stops[-1]:
        study.inputs.note("cohorts_end_early", age=followed, year=years[1], warning=True)
    return table


def _given_person_years(
    study: Selection, sex: str, period: str, regions: pd.Index
) -> pd.DataFrame | pd.Series:
    """Lx by age from the user's life table: by region, or one series that serves them all."""
    columns = given_life_table(study, sex, period)
    if not columns:
        raise UnavailableError(said("need_life_table", flag=flag_aside("--life-table")))
    return serving_all(study, "life_table", person_years(columns), regions)


def _births_by_cohort(
    study: Selection, sex: str, regions: pd.Index, edges: list[float], end: float
) -> pd.DataFrame | None:
    """Births by region and by the age group reached in the year `end`, if the study has them."""
    counts = study.inputs.counts.get("births")
    if counts is not None and counts.periods == [""] and len(edges) > 2:
        return None  # births with no date cannot be split between cohorts
    births = {}
    try:
        for youngest, oldest in pairwise(edges):
            born = events_between(study, "births", sex, end - oldest, end - youngest)
            births[AgeGroup(int(youngest), oldest).label] = by_region(born, regions, "births")
    except UnavailableError:
        return None
    return pd.DataFrame(births)


def _with_the_rest(people: pd.DataFrame, nation: pd.Series) -> pd.DataFrame:
    """The regions by age, with a last row for the part of the nation that they leave out."""
    rest = (nation - people.sum()).clip(lower=0)
    return pd.concat([people, rest.to_frame(ELSEWHERE).T])


def cohorts(study: Selection, family: str, base: Base) -> pd.DataFrame:
    """Survival estimates by region and age. The sexes are estimated apart, if given, and added."""

    def make() -> pd.DataFrame:
        if study.sex != ALL or len(study.inputs.counts["population"].sexes) < 3:
            return _cohorts(study, family, base, study.sex)
        with suppress(UnavailableError):
            men, women = (_cohorts(study, family, base, sex) for sex in ("male", "female"))
            both = men + women
            return both.assign(survival=(both["after"] - both["forward"]) / both["before"])
        return _cohorts(study, family, base, ALL)

    interval(study, base)  # refuses censuses that cannot be compared
    return study.once(("cohorts", family, base), make)


def _birthplace(study: Selection, base: Base, survival: float | None) -> pd.DataFrame:
    """Net migration from the change in lifetime migrants, with each census's population."""
    if not (study.flows and study.is_lifetime) and survival is None:
        raise UnavailableError(said("need_birthplaces"))
    earlier = study.strictly_earlier(base)
    if survival is None:
        with suppress(UnavailableError):
            alive = cohorts(study.at(study.period), "census_survival", earlier.period).dropna()
            survivors = alive["after"] - alive["forward"]
            survival = min(1, survivors.sum() / alive["before"].sum())
    if survival is None:
        raise UnavailableError(said("need_survival", flag=flag_aside("--survival")))
    if (ELSEWHERE in earlier.all_flows) != (ELSEWHERE in study.all_flows):
        raise UnavailableError(
            said("need_elsewhere_in_both", first=earlier.period, last=study.period)
        )
    net = migration.birthplace_estimate(earlier.all_flows, study.all_flows, survival)
    net = net[study.whole_codes]
    sizes = [
        census.all_flows.sum() + census.stayers if census.stayers is not None else census.base
        for census in (earlier, study)
    ]
    return pd.DataFrame(
        {"before": sizes[0], "after": sizes[1], "birthplace": net}, net.index, dtype=float
    )


def _totals(study: Selection, family: str, base: Base, survival: float | None) -> pd.DataFrame:
    """By region: the two populations, and a column for each estimate of the family."""
    if family == "birthplace":
        return _birthplace(study, base, survival)
    before, after, start, end = interval(study, base)
    table = pd.DataFrame({"before": before, "after": after})
    if family == "national_growth":
        nation = _nation(study, study.sex, before, after)
        if nation is None and len(before) < 2:
            raise UnavailableError(said("need_rest_of_country"))
        table[family] = migration.national_growth_estimate(before, after, nation=nation)
    elif family == "vital_statistics":
        table[family] = migration.vital_statistics_estimate(
            before, after, **_vital(study, before.index, start, end)
        )
    else:
        by_age = _by_cohort(study, family, base).drop(columns=["before", "after", "survival"])
        groups = by_age.groupby("region")
        table = table.join(groups.sum().where(groups.count().eq(groups.size(), axis=0)))
    return table


def _by_cohort(study: Selection, family: str, base: Base) -> pd.DataFrame:
    """The regions' cohorts, with each estimate under its method's name and its own UN base.

    That base is the mean of the cohort with and without its migrants: at the second census for
    the forward estimate, and at the first for the reverse. Both then give the same rate.
    """
    table = cohorts(study, family, base).drop(ELSEWHERE, level="region", errors="ignore")
    forward = table["after"] - table["forward"] / 2
    # Children who follow their mothers have no earlier count.
    reverse = (table["before"] + table["reverse"] / 2).fillna(table["after"] - table["reverse"] / 2)
    bases = dict(zip(ESTIMATES, (forward, reverse, (forward + reverse) / 2), strict=True))
    return table.rename(columns={way: f"{family}_{way}" for way in ESTIMATES}).assign(
        **{f"{_OWN_BASE}{family}_{way}": people for way, people in bases.items()}
    )


def _vital(study: Selection, regions: pd.Index, start: float, end: float) -> dict[str, pd.Series]:
    """Each region's births and deaths between two years, under those two names."""
    return {
        role: by_region(events_between(study, role, study.sex, start, end), regions, role)
        for role in ("births", "deaths")
    }


def _with_rates(table: pd.DataFrame, rate_base: str) -> Iterator[pd.DataFrame]:
    """Each estimate of a table as long rows, per 1,000 of the base chosen."""
    estimates = table.columns.intersection(METHODS, sort=False)
    bases = {
        "first": table["before"],
        "second": table["after"],
        "mean": (table["before"] + table["after"]) / 2,
        "un": table["after"] - table[estimates[0]] / 2,
    }
    (chosen,) = choose("rate base", rate_base, RATE_BASES)
    counts = table.filter(["before", "after", "survival"])
    for name in estimates:
        bases["un_by_method"] = table.get(_OWN_BASE + name, bases["un"])
        people = bases[chosen]
        rate = 1000 * table[name] / people.where(people > 0)
        yield pd.DataFrame({"method": name, "net_migration": table[name], "rate": rate}).join(
            counts
        )


def _each_method(
    study: Selection,
    method: str | None,
    families: tuple[str, ...],
    make: Callable[[str], pd.DataFrame],
    rate_base: str,
) -> pd.DataFrame:
    """Every method that the inputs allow, or the one named. A family's name gives its three."""
    asked = choose("method", method, tuple(m for m in METHODS if m.startswith(families)))
    tables = []
    failures: list[GeodemogError] = []
    for family in families:
        if not any(name.startswith(family) for name in asked):
            continue
        try:
            tables.append(make(family))
        except GeodemogError as error:
            failures.append(error)
            if method is None:
                _warn_if_expected(study, family, error)
    if not tables:
        raise next((error for error in failures if isinstance(error, InputError)), failures[0])
    rows = pd.concat([part for table in tables for part in _with_rates(table, rate_base)])
    return rows[rows["method"].str.startswith(asked)]


def _warn_if_expected(study: Selection, family: str, error: GeodemogError) -> None:
    """Say why a family of methods is left out, if its input is faulty or was given in vain."""
    # Whoever gave births and deaths expects their estimate.
    is_given = family == "vital_statistics" and {"births", "deaths"} <= set(study.inputs.counts)
    if not (is_given or isinstance(error, InputError)):
        return
    reason = str(error)
    if isinstance(error, UnavailableError):
        reason = said("estimate_needs", need=need_of(error))
    study.inputs.note("method_left_out", reason=reason, warning=True)


def _of_region(study: Selection, rows: pd.DataFrame, region: str | None) -> pd.DataFrame:
    """The rows of one region, or of all. Net migration has no national total to give."""
    return of_place(study, rows, region and study.inputs.find_region(region))


@TABLES.add("indirect", "two censuses")
def indirect(
    study: Selection,
    *,
    method: str | None = None,
    base: Base = None,
    rate_base: str = "first",
    survival: float | None = None,
    region: str | None = None,
) -> pd.DataFrame:
    """Net migration between two censuses by each indirect method, with rates per 1,000."""
    make = partial(_totals, study, base=base, survival=survival)
    rows = _each_method(study, method, _FAMILIES, make, rate_base)
    return study.named(_of_region(study, rows, region))


@TABLES.add("indirect_by_age", "years", "ages")
def indirect_by_age(
    study: Selection,
    *,
    method: str | None = None,
    base: Base = None,
    rate_base: str = "first",
    region: str | None = None,
) -> pd.DataFrame:
    """Net migration by age at the second census, from survival ratios."""
    make = partial(_by_cohort, study, base=base)
    rows = _each_method(study, method, _BY_COHORT, make, rate_base).reset_index("age")
    return study.named(_of_region(study, rows, region))


@TABLES.add("probability_rates", "flows", "years")
def probability_rates(study: Selection, *, base: Base = None) -> pd.DataFrame:
    """In, out and net rates per 1,000 of those at risk, allowing for births and deaths."""
    before, after, start, end = interval(study, base)
    moves = flows_beside_events(study, start, end)[["in_migrants", "out_migrants"]]
    moves = moves.reindex(before.index)
    warn_if_a_year_off(study, start, end)
    return study.named(
        migration.probability_rates(
            before, after, **_vital(study, before.index, start, end), **moves
        )
    )


@TABLES.add("lifetime", "flows")
def lifetime(study: Selection) -> pd.DataFrame:
    """Stayers, and the per cent who left or arrived: by birthplace, or rural and urban."""
    if study.stayers is None:
        raise UnavailableError(said("need_stayers", flag=flag_aside("--diagonal stayers")))
    cells = study.all_flows + np.diag(study.stayers)
    return study.named(migration.lifetime(cells).loc[study.whole_codes])


@TABLES.add("durations", "durations")
def durations(study: Selection, *, region: str | None = None) -> pd.DataFrame:
    """The per cent of migrants at each duration of residence in years, with a row for all."""
    counts = study.inputs.counts["durations"]
    table = known_ages(study, counts.by_age(nearest_period(counts, study.period), study.sex))
    if table.empty:
        raise UnavailableError(said("need_durations_of_sex", sex=term(study.sex)))
    table = of_place(study, table, region)
    if len(table) > 1:
        table = pd.concat([of_place(study, table, WHOLE), table])
    return study.named(migration.duration_shares(table).rename_axis(columns=None))
