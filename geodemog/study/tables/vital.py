"""Fertility, mortality and life tables. Rates are per year."""

from contextlib import suppress

import numpy as np
import pandas as pd

from geodemog import population
from geodemog._feedback.errors import UnavailableError
from geodemog._feedback.said import Said, said
from geodemog._labels.ages import ALL
from geodemog.joining.counts import WHOLE
from geodemog.population._age_groups import AgeGroups, on_common_ages, regrouped
from geodemog.population._arrays import widened
from geodemog.population._life_table import RADIX
from geodemog.population._vital import FEMALE_SHARE
from geodemog.study.catalogue import TABLES
from geodemog.study.demography import (
    Events,
    given_life_table,
    of_place,
    person_years,
    rebuilt_life_table,
)
from geodemog.study.lacking import DEATHS_BY_AGE
from geodemog.study.selection import Selection

_INFANT = ("infant", "neonatal", "early_neonatal", "post_neonatal", "stillbirths", "maternal")


def _with_population(
    events: Events, sex: str, region: str | None, *, ages: bool = True
) -> list[pd.DataFrame]:
    """Events and the people at risk, on the same regions and ages. Births are of both sexes."""
    own = ALL if events.role == "births" else sex
    counts = events.by_age(own) if ages else events.total(own).to_frame()
    tables = [counts, events.at_risk(sex, counts.index, ages=ages)]
    if ages:
        tables = on_common_ages(*tables)
    return [of_place(events.study, table, region) for table in tables]


def _column(events: Events, sex: str, region: str | None, kind: str | None = None) -> pd.Series:
    """The events a year, or a `kind` of column beside them, by region or for the one named."""
    return of_place(events.study, events.total(sex, kind).to_frame(), region).iloc[:, 0]


def _crude(events: Events, sex: str, region: str | None) -> pd.Series:
    counts, people = _with_population(events, sex, region, ages=False)
    return population.vital_rate(counts.iloc[:, 0], people.iloc[:, 0])


def _joined(
    study: Selection, parts: list[pd.Series | pd.DataFrame], period: str, need: Said
) -> pd.DataFrame:
    """The parts side by side, with their period. With no part, the study lacks `need`."""
    if not parts:
        raise UnavailableError(need)
    table = study.named(pd.concat(parts, axis=1))
    table.insert(2, "period", period or None)
    return table


def _female_share(births: Events, region: str | None, regions: pd.Index) -> float | pd.Series:
    """The share of girls among births: that of the nearest period with sexes, or the usual."""
    study, counts = births.study, births.study.inputs.counts["births"]
    if len(counts.sexes) == 3:
        dated = list(counts.totals("female"))
        by_sex = Events.of(study, "births", births.period if births.period in dated else dated[-1])
        girls, boys = (_column(by_sex, sex, region) for sex in ("female", "male"))
        return (girls / (girls + boys)).reindex(regions)
    study.inputs.note("female_share", share=100 * FEMALE_SHARE)
    return FEMALE_SHARE


def _survival(
    births: Events, mothers: pd.DataFrame, region: str | None
) -> pd.DataFrame | pd.Series | None:
    """The share of girls who live to each age group: given, or from the women's life table."""
    try:
        lived = births.by_age(ALL, "survival")
    except UnavailableError:
        try:
            lived = _survival_by_life_table(births, mothers, region)
        except UnavailableError:
            return None
    if len(lived) == 1:
        return lived.iloc[0]
    return lived if mothers.index.isin(lived.index).all() else None


def _survival_by_life_table(
    births: Events, mothers: pd.DataFrame, region: str | None
) -> pd.DataFrame:
    """The mean share of girls alive in each of the mothers' age groups."""
    study, groups = births.study, AgeGroups.of(mothers.columns)
    if columns := given_life_table(study, "female", births.period):
        lived = person_years(columns)
    else:
        lived = life_tables(study, "female", region)["Lx"].pipe(widened, "age") / RADIX
        # The country's deaths serve every region, but one region's serve no other.
        if WHOLE not in lived.index and not mothers.index.isin(lived.index).all():
            raise UnavailableError(DEATHS_BY_AGE)
    edges = groups.closed_edges
    if not np.isin(edges, AgeGroups.of(lived.columns).edges).all():
        raise UnavailableError(DEATHS_BY_AGE)
    return (regrouped(lived, edges) / groups.widths).set_axis(mothers.columns, axis=1)


@TABLES.add("fertility", "births")
def fertility(
    study: Selection, *, region: str | None = None, female_share: float | None = None
) -> pd.DataFrame:
    """Crude, general and marital rates per 1,000, total fertility and reproduction rates."""
    births = Events.of(study, "births")
    parts = []  # each is left out if the inputs cannot give it
    with suppress(UnavailableError):
        parts.append(_crude(births, ALL, region).rename("crude_rate"))
    with suppress(UnavailableError):
        born, women = _with_population(births, "female", region)
        share = _female_share(births, region, born.index) if female_share is None else female_share
        parts.append(
            population.fertility(
                born, women, female_share=share, survival=_survival(births, born, region)
            )
        )
    with suppress(UnavailableError):
        married = _column(births, ALL, region, "married")
        parts.append(
            population.vital_rate(_column(births, ALL, region), married).rename("marital_fertility")
        )
    with suppress(UnavailableError):
        boys, girls = (_column(births, sex, region) for sex in ("male", "female"))
        parts.append(population.sex_ratio(boys, girls).rename("sex_ratio_at_birth"))
    if not any("general_fertility" in getattr(part, "columns", ()) for part in parts):
        with suppress(UnavailableError):
            born = _column(births, ALL, region)
            women = _fertile_women(births, born.index, region)
            parts.append(population.vital_rate(born, women).rename("general_fertility"))
    return _joined(study, parts, births.period, said("need_mothers"))


def _fertile_women(events: Events, regions: pd.Index, region: str | None) -> pd.Series:
    """A column of women as it is; else the women aged 15 to 49."""
    if events.study.inputs.column_beside(events.role, "women"):
        return _column(events, ALL, region, "women")
    women = events.at_risk("female", regions)
    if not {15, 50} <= set(AgeGroups.of(women.columns).edges):
        raise UnavailableError(said("need_fertile_ages"))
    return regrouped(women, [15, 50]).iloc[:, 0]


def rates_by_age(study: Selection, role: str, sex: str, region: str | None) -> pd.DataFrame:
    """Births or deaths, the people at risk and their rate, with a row for each region and age."""
    counts, people = (
        table.stack() for table in _with_population(Events.of(study, role), sex, region)
    )
    table = pd.DataFrame(
        {role: counts, "population": people, "rate": population.vital_rate(counts, people)}
    )
    return study.named(table.reset_index("age"))


@TABLES.add("fertility_by_age", "births")
def fertility_by_age(study: Selection, *, region: str | None = None) -> pd.DataFrame:
    """Births a year per 1,000 women of each age."""
    return rates_by_age(study, "births", "female", region)


@TABLES.add("mortality_by_age", "deaths")
def mortality_by_age(study: Selection, *, region: str | None = None) -> pd.DataFrame:
    """Deaths a year per 1,000 people of each age."""
    return rates_by_age(study, "deaths", study.sex, region)


def _births_for(deaths: Events, sex: str, region: str | None) -> pd.Series:
    """A year's births at the time of the deaths."""
    if deaths.study.inputs.column_beside("deaths", "births"):
        return _column(deaths, sex, region, "births")
    births = Events.of(deaths.study, "births", deaths.period)
    if births.period != deaths.period and births.period and deaths.period:
        raise UnavailableError(said("need_births_in", period=deaths.period))
    return _column(births, sex, region)


@TABLES.add("mortality", "deaths")
def mortality(study: Selection, *, region: str | None = None) -> pd.DataFrame:
    """Crude and age-standardised death rates per 1,000; infant and maternal mortality."""
    deaths, sex = Events.of(study, "deaths"), study.sex
    parts = []  # each is left out if the inputs cannot give it
    with suppress(UnavailableError):
        parts.append(_crude(deaths, sex, region).rename("crude_rate"))
    with suppress(UnavailableError):
        died, people = _with_population(deaths, sex, None)
        if len(died) > 1:
            # The standard is the sum of the regions that have every age.
            is_complete = died.notna().all(axis=1) & people.notna().all(axis=1)
            standard = died[is_complete].sum(), people[is_complete].sum()
            rates = population.standardised_rates(
                *_with_population(deaths, sex, region), standard=standard
            )
            names = ["direct_rate", "smr", "indirect_rate"]
            parts.append(rates.drop(columns="crude").set_axis(names, axis=1))
    counts = _infant_and_maternal_counts(deaths, sex, region)
    with suppress(UnavailableError):
        table = pd.DataFrame(counts).assign(births=_births_for(deaths, sex, region))
        if counts:
            parts.append(population.infant_mortality(table))
    return _joined(study, parts, deaths.period, said("need_base_of_deaths"))


def _infant_and_maternal_counts(
    deaths: Events, sex: str, region: str | None
) -> dict[str, pd.Series]:
    """Whichever the study has of the columns that `population.infant_mortality` takes."""
    counts = {}
    for kind in _INFANT:
        with suppress(UnavailableError):
            counts[kind] = _column(deaths, sex, region, kind)
    with suppress(UnavailableError, KeyError):  # the youngest group may be wider than "0"
        counts.setdefault("infant", of_place(deaths.study, deaths.by_age(sex), region)["0"])
    with suppress(UnavailableError):
        if "maternal" in counts:
            counts["women"] = _fertile_women(deaths, counts["maternal"].index, region)
    return counts


def life_tables(
    study: Selection, sex: str, region: str | None, abridged: bool = False, a0: float = 0.3
) -> pd.DataFrame:
    """Life tables by region and age: from the deaths, or else from a given life table's rates."""
    if "deaths" not in study.inputs.counts or not study.inputs.counts["deaths"].has_ages:
        return _from_given_rates(study, sex, region, abridged, a0)
    deaths = Events.of(study, "deaths")
    died, people = _with_population(deaths, sex, region)
    is_complete = (died + people).notna().all(axis=1)
    has_deaths_of_nobody = ((died > 0) & (people == 0)).any(axis=1)
    usable = is_complete & (died.sum(axis=1) > 0) & ~has_deaths_of_nobody
    if usable.any() and not usable.all():
        study.inputs.note("no_life_table", regions=list(died.index[~usable]), warning=True)
        died, people = died[usable], people[usable]
    lacks_oldest_deaths = died.iloc[:, -1] == 0
    if lacks_oldest_deaths.any():
        study.inputs.note("no_oldest_deaths", regions=list(died.index[lacks_oldest_deaths]))
    births = None
    with suppress(UnavailableError):
        births = _births_for(deaths, sex, region).reindex(died.index)
    if births is not None and births.isna().any():
        births = None
    return population.life_table(died, people, births=births, abridged=abridged, a0=a0)


def _from_given_rates(
    study: Selection, sex: str, region: str | None, abridged: bool, a0: float
) -> pd.DataFrame:
    """The user's life table, with every column rebuilt from its death rates."""
    table = rebuilt_life_table(given_life_table(study, sex, study.period), a0)
    if abridged:
        died, lived = (table[column].pipe(widened, "age") for column in ("dx", "Lx"))
        table = population.life_table(died, lived, abridged=True, a0=a0)
    if not region:
        return table
    code = study.inputs.find_region(region, or_whole=True)
    if code not in table.index:
        raise UnavailableError(said("need_life_table_for", region=region))
    return table.loc[[code]]


@TABLES.add("life_table", "mortality")
def life_table(
    study: Selection, *, region: str | None = None, abridged: bool = False, a0: float = 0.3
) -> pd.DataFrame:
    """The life table of each region, of one, or with --region total of the country."""
    return study.named(life_tables(study, study.sex, region, abridged, a0).reset_index("age"))


def lexis_inputs(
    study: Selection, region: str | None
) -> tuple[pd.DataFrame, pd.DataFrame, pd.Series | None]:
    """Deaths by triangle, populations and births, for one region or summed."""
    code = study.inputs.find_region(region, or_whole=True) if region else WHOLE

    def summed(rows: pd.DataFrame, name: str, *keys: str) -> pd.DataFrame:
        """The chosen region's and sex's values under `name`, by `keys`, which are numbers."""
        if code != WHOLE:
            regions = rows.get("region", pd.Series(WHOLE, rows.index))
            rows = rows[regions.map(lambda own: study.inputs.units.get(own, own)) == code]
        if study.sex != ALL or (rows["sex"] == ALL).any():  # else the two sexes are added
            rows = rows[rows["sex"] == study.sex]
        rows = rows.assign(year=_as_numbers(rows["period"]), age=_as_numbers(rows["age"]))
        return rows.groupby(list(keys))["value"].sum(skipna=False).rename(name).reset_index()

    def counted(role: str) -> pd.DataFrame:
        return study.inputs.counts[role].values.rename("value").reset_index()

    assert study.inputs.triangles is not None
    deaths = summed(study.inputs.triangles, "deaths", "year", "age", "cohort")
    if deaths.empty:
        raise UnavailableError(said("need_single_years"))
    births = None
    if "births" in study.inputs.counts:
        of_all_mothers = counted("births").loc[lambda rows: rows["age"] == ALL]
        births = summed(of_all_mothers, "births", "year").set_index("year")["births"]
    return deaths, summed(counted("population"), "population", "year", "age"), births


def _as_numbers(labels: pd.Series) -> pd.Series:
    """Single years and ages as numbers. Spans and groups become NaN."""
    return pd.to_numeric(labels.astype(object), errors="coerce")


@TABLES.add("lexis", "triangles", "population")
def lexis(study: Selection, *, region: str | None = None) -> pd.DataFrame:
    """Period, cohort and period-cohort death rates and probabilities."""
    return population.lexis_rates(*lexis_inputs(study, region))
