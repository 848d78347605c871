"""Migration by age."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from geodemog import models
from geodemog._feedback.errors import UnavailableError, listed
from geodemog._feedback.said import flag_aside, said
from geodemog._labels.ages import ALL, UNKNOWN
from geodemog.joining.counts import WHOLE
from geodemog.models._schedule_curves import TIMINGS, peak_timing
from geodemog.models._schedule_terms import SCHEDULES
from geodemog.population._age_groups import AgeGroups, on_common_ages
from geodemog.study.catalogue import TABLES, choose
from geodemog.study.demography import known_ages, nearest_period
from geodemog.study.lacking import term
from geodemog.study.selection import Selection
from geodemog.study.tables.movement import region_with_flows


class AgeProfile(NamedTuple):
    """By age: migrants, population, rate (per 1,000) and share (per cent), as far as known."""

    table: pd.DataFrame
    period: str
    role: str

    @property
    def has_rates(self) -> bool:
        return bool(self.table["rate"].notna().any())

    @property
    def values(self) -> pd.Series:
        """What schedules are fitted to: rates per person, else shares per year of age."""
        widths = AgeGroups.of(self.table.index).widths
        values = self.table["rate"] / 1000 if self.has_rates else self.table["share"] / 100 / widths
        # A question about residence five years ago has no answer below that age.
        return values.where(values.fillna(0).cumsum() > 0)


def age_sexes(study: Selection) -> list[str]:
    """The sexes whose migrants are known by age."""
    counts = study.inputs.counts.get("migrants")
    return counts.sexes if counts else study.flows.sexes


def is_of_lifetimes(study: Selection) -> bool:
    """Whether the ages are those of people who moved at any time since their birth."""
    return "migrants" not in study.inputs.counts and study.is_lifetime


def age_profile(study: Selection, sex: str, region: str | None = None) -> AgeProfile:
    """Migrants by age, from their table or else the flows. A region's are its out-migrants."""
    return study.once(("age profile", sex, region), lambda: _age_profile(study, sex, region))


def _age_profile(study: Selection, sex: str, region: str | None) -> AgeProfile:
    """Line up the migrants and the population by age, for all regions together or for one."""
    inputs, people = study.inputs, None
    if sex not in age_sexes(study):
        flag = flag_aside(f"--sex {age_sexes(study)[0]}")
        raise UnavailableError(said("need_migrants_of_sex", sex=term(sex), flag=flag))
    if counts := inputs.counts.get("migrants"):
        role, period = "migrants", nearest_period(counts, study.asked_period or counts.periods[-1])
        moved = counts.by_age(period, sex)
        if beside := inputs.column_beside(role, "population"):
            people = beside.by_age(period, sex).reindex(moved.index)
        code = inputs.find_region(region) if region else None
    else:
        role, period = "flows", study.period
        moved = _departures_by_age(study, sex)
        code = region_with_flows(study, region) if region else None
    if moved.drop(columns=UNKNOWN, errors="ignore").empty or (code and code not in moved.index):
        which = listed(filter(None, (region, period))) or said("word_this_sex")
        raise UnavailableError(said("need_migrants_for", which=which))
    is_shares = inputs.descriptions[role].is_of_shares
    if is_shares and len(moved) > 1 and not code:  # regions' shares cannot be added up
        raise UnavailableError(said("need_one_region", flag=flag_aside("--region")))
    if people is None and not is_shares:
        people = _population_by_age(study, period, sex, moved.index)
    parts = [
        known_ages(study, part.loc[[code]] if code else part)
        for part in (moved, people)
        if part is not None
    ]
    table = _rates_and_shares(parts)
    return AgeProfile(table.assign(migrants=np.nan) if is_shares else table, period, role)


def _departures_by_age(study: Selection, sex: str) -> pd.DataFrame:
    """The flows' out-migrants, as origins by ages."""
    flows, period = study.flows, study.period
    ages = [age for age in flows.ages if len(flows.rows(period, sex, age))]
    return pd.DataFrame(
        {age: flows.pairs(period, sex, age)[0].margins()[0] for age in ages},
        flows.nodes[flows.nodes_in(period)].rename("origin"),
    )


def _rates_and_shares(parts: list[pd.DataFrame]) -> pd.DataFrame:
    """An `AgeProfile`'s table, from the migrants and perhaps the people, as regions by ages."""
    migrants, *people = (part.sum(skipna=False) for part in on_common_ages(*parts))
    table = pd.DataFrame({"migrants": migrants, "population": people[0] if people else np.nan})
    table["rate"] = 1000 * table["migrants"] / table["population"].where(table["population"] > 0)
    table["share"] = 100 * table["migrants"] / (parts[0].sum(axis=None) or np.nan)
    return table


def _population_by_age(
    study: Selection, period: str, sex: str, regions: pd.Index
) -> pd.DataFrame | None:
    """The people of some regions by age at the nearest date, or None if any region lacks them."""
    counts = study.inputs.population
    if counts is None or not counts.has_ages or sex not in counts.sexes:
        return None
    year = nearest_period(counts, period)
    people = counts.by_age(year, sex)
    if list(regions) == [WHOLE]:
        people = people.sum(skipna=False).to_frame(WHOLE).T
    if people.empty or not regions.isin(people.index).all():
        return None
    if year:
        study.inputs.note("age_base", year=year)
    return people.loc[regions]


@TABLES.add("age_rates", "migrant ages")
def age_rates(study: Selection, *, region: str | None = None) -> pd.DataFrame:
    """Migrants, rates per 1,000 and shares by age and sex; of a region, its out-migrants."""
    sexes = age_sexes(study) if study.sex in (ALL, *study.sexes[:1]) else [study.sex]
    tables = {sex: age_profile(study, sex, region).table for sex in sexes}
    return pd.concat(tables, names=["sex", "age"]).reset_index()


def schedule_fits(
    study: Selection,
    sex: str,
    region: str | None,
    schedule: str | None,
    position: str,
    timing: str = "mu",
) -> list[models.ScheduleFit]:
    """The schedule asked for, or all that the ages support, the best first."""
    if is_of_lifetimes(study):
        raise UnavailableError(said("need_period_migrants"))
    values = age_profile(study, sex, region).values
    if values.isna().iloc[0]:
        study.inputs.note("no_young_migrants", age=values.first_valid_index() or "")

    def make() -> list[models.ScheduleFit]:
        if schedule is None:
            return models.fit_schedules(values, position=position, timing=timing)
        return [
            models.fit_schedule(
                values,
                *choose("schedule", schedule, tuple(SCHEDULES)),
                position=position,
                timing=timing,
            )
        ]

    return study.once(("schedules", sex, region, schedule, position, timing), make)


@TABLES.add("schedules", "migrant ages")
def schedules(
    study: Selection,
    *,
    region: str | None = None,
    schedule: str | None = None,
    position: str = "midpoint",
    timing: str = "mu",
) -> pd.DataFrame:
    """The model age schedules compared, the best first, with their fit and their peak."""
    (timing,) = choose("timing", timing, TIMINGS)
    rows = [
        {"schedule": fit.schedule, "position": position, **fit.statistics, "peak": fit.peak}
        for fit in schedule_fits(study, study.sex, region, schedule, position, timing)
    ]
    return pd.DataFrame(rows)


@TABLES.add("given_schedules", "schedules")
def given_schedules(study: Selection, *, timing: str = "mu") -> pd.DataFrame:
    """The peak of each age schedule that study.toml gives by its parameters."""
    (timing,) = choose("timing", timing, TIMINGS)
    rows = []
    for given in study.inputs.settings.schedules:
        sex, position = given.get("sex", ALL), given.get("position", "midpoint")
        curve = given["schedule"], given["parameters"]
        shift = 2.5 if position == "lower" else 0  # half of a five-year group
        if study.sex in (ALL, sex):
            measures = models.schedule_measures(*curve)
            rows.append(
                {
                    "sex": sex,
                    "schedule": given["schedule"],
                    "position": position,
                    "peak_age": measures["peak_age"] + shift,
                    "peak_height": measures["peak_height"],
                    "peak": peak_timing(*curve, timing, shift),
                }
            )
    if not rows:
        raise UnavailableError(
            said(
                "need_schedules_of_sex",
                table="[[schedules]]",
                sex=term(study.sex),
                file="study.toml",
            )
        )
    return pd.DataFrame(rows)


@TABLES.add("schedule_parameters", "migrant ages")
def schedule_parameters(
    study: Selection,
    *,
    region: str | None = None,
    schedule: str | None = None,
    position: str = "midpoint",
) -> pd.DataFrame:
    """The estimates of the best age schedule, or of the one named."""
    fit = schedule_fits(study, study.sex, region, schedule, position)[0]
    if fit.coefficients["std_error"].isna().any():
        study.inputs.note("parameters_on_bounds")
    return pd.concat({fit.schedule: fit.coefficients}, names=["schedule"]).reset_index()


@TABLES.add("graduation", "migrant ages")
def graduation(
    study: Selection,
    *,
    region: str | None = None,
    schedule: str | None = None,
    position: str = "midpoint",
) -> pd.DataFrame:
    """The rate per 1,000 at each single age by a schedule; with no population, the per cent."""
    fit = schedule_fits(study, study.sex, region, schedule, position)[0]
    has_rates = age_profile(study, study.sex, region).has_rates
    name, unit = ("rate", 1000) if has_rates else ("share", 100)
    return (unit * fit.graduated).rename(name).reset_index().assign(schedule=fit.schedule)
