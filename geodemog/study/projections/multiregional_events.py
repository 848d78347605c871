"""A study's births, deaths and moves abroad, as the yearly figures of a multiregional model."""

import numpy as np
import pandas as pd

from geodemog._feedback.errors import UnavailableError, listed
from geodemog._feedback.said import flag_aside, said
from geodemog._labels.ages import ALL, UNKNOWN, AgeGroup, parse_age
from geodemog.joining.counts import WHOLE
from geodemog.population._age_groups import AgeGroups
from geodemog.population._arrays import Floats, Mask, ratio
from geodemog.study.demography import given_life_table, known_ages, person_years
from geodemog.study.lacking import term
from geodemog.study.projections.multiregional_base import Base
from geodemog.study.projections.multiregional_flows import age_pattern
from geodemog.study.selection import middle

_BOYS_SHARE = 105 / 205
_FIRST_BIRTH, _LAST_BIRTH = 15, 50
# A bell of mothers' ages, for births that are given without them.
_MEAN_AGE, _AGE_SPREAD = 28, 6


def mortality(base: Base, sex: str) -> Floats:
    """Yearly deaths per person."""
    counts = base.study.inputs.counts.get("deaths")
    if counts is None:
        return _of_life_table(base, sex)
    own = _sex_in(base, "deaths", sex)
    if counts.has_ages:
        died, exposed = _events(base, "deaths", own, own, None)
        rates = _rates(base, "deaths", died, exposed)
    else:
        base.note("multi_deaths_by_life_table", file=base.file("deaths"))
        pattern = shape = _of_life_table(base, sex)
        if own != sex:
            expected = np.sum([_of_life_table(base, s) * base.people(s) for s in base.sexes], 0)
            everyone = np.sum([base.people(s) for s in base.sexes], 0)
            shape = np.where(everyone > 0, ratio(expected, everyone), pattern)
        died, exposed = _events(base, "deaths", own, own, shape)
        rates = pattern * ratio(_rates(base, "deaths", died, exposed), shape, otherwise=1)
    # With no death in its open group, a small region's people would live for ever.
    if (is_immortal := rates[-1] == 0).any():
        if is_immortal.all():
            raise UnavailableError(said("multi_need_deaths_at_all_ages"))
        rates[-1, is_immortal] = died[-1].sum() / exposed[-1].sum()
        _note_filled(base, "deaths", is_immortal)
    return rates


def fertility(base: Base) -> tuple[Floats, Floats]:
    """Yearly births per person of the first sex, and each projected sex's share of them."""
    counts = base.study.inputs.counts.get("births")
    if counts is None:
        raise UnavailableError(term("births") + flag_aside("--births"))
    if base.sexes == ["male"]:
        raise UnavailableError(said("need_populations_of_sex", sex=term("female")))
    is_daughters = counts.sexes == base.sexes == ["female"]
    own = "female" if is_daughters else _sex_in(base, "births", ALL)
    ages = base.groups.midpoints
    shape = np.exp(-(((ages - _MEAN_AGE) / _AGE_SPREAD) ** 2) / 2)
    shape = np.where((ages >= _FIRST_BIRTH) & (ages < _LAST_BIRTH), shape, 0)[:, None]
    if not counts.has_ages:
        base.note(
            "multi_mothers_ages", file=base.file("births"), mean=_MEAN_AGE, spread=_AGE_SPREAD
        )
    born = _events(base, "births", own, base.sexes[0], None if counts.has_ages else shape)
    rates = _rates(base, "births", *born)
    if is_daughters or base.sexes == [ALL]:
        return rates, np.ones(1)
    boys = _BOYS_SHARE
    by_sex = pd.DataFrame()
    if {"male", "female"} <= set(counts.sexes):
        periods = list(base.pooled_periods("births"))
        totals = {s: counts.totals(s).reindex(columns=periods).stack() for s in ("male", "female")}
        by_sex = pd.DataFrame(totals).dropna()
    if by_sex.to_numpy().sum() > 0:
        boys = by_sex["male"].sum() / by_sex.to_numpy().sum()
    else:
        base.note("multi_sex_ratio", boys=105, girls=100)
    return rates, np.array([1 - boys, boys][: len(base.sexes)])


def net_abroad(base: Base) -> Floats | None:
    """Yearly arrivals less departures, as [sex, age, region]."""
    signs = {"immigration": 1, "emigration": -1}
    given = [role for role in signs if role in base.study.inputs.counts]
    if not given:
        base.note("multi_closed")
        return None
    if len(given) == 1:
        base.note("multi_one_way", file=base.file(given[0]), warning=True)
    return np.array(
        [sum(signs[role] * _abroad(base, role, sex) for role in given) for sex in base.sexes]
    )


def _abroad(base: Base, role: str, sex: str) -> Floats:
    """One sex's yearly arrivals from abroad, or departures, as [age, region]."""
    counts, own = base.study.inputs.counts[role], _sex_in(base, role, sex)
    shape = None if counts.has_ages else age_pattern(base, own, role)[:, None]
    moved, exposed = _events(base, role, own, own, shape, per_year=True)
    if moved.shape[1] != len(base.codes):
        base.note("multi_national", file=base.file(role), warning=True)
        moved = moved * ratio(base.people(own), base.people(own).sum(1, keepdims=True), otherwise=0)
    elif (is_unknown := (exposed == 0).any(axis=0)).any():
        regions = list(base.codes[is_unknown])
        base.note("multi_abroad_missing", file=base.file(role), regions=regions, warning=True)
    part = ratio(base.people(sex), base.people(own), otherwise=1 if own == sex else 0.5)
    return ratio(moved, exposed, otherwise=0) * part


def _sex_in(base: Base, role: str, sex: str) -> str:
    """The sex asked for, or both together if the table does not tell them apart."""
    counts = base.study.inputs.counts[role]
    sexes = counts.sexes
    if counts.has_ages and ALL in sexes:  # the sexes may have totals only
        cells = counts.values.dropna().index
        sexes = [ALL, *cells[cells.get_level_values("age") != ALL].unique("sex")]
    if sex in sexes:
        return sex
    if ALL not in sexes:
        need = said("need_counts_of_sex", what=base.file(role), sex=term(sex), flag="")
        raise UnavailableError(need)
    if len(base.sexes) == 1:
        # Beside a population of one sex, a table that names none is taken to be of that sex.
        base.note("multi_same_sex", file=base.file(role), sex=f"sex.{sex}", warning=True)
    else:
        base.note("multi_no_sexes", file=base.file(role), warning=role == "deaths")
    return ALL


def _events(
    base: Base, role: str, sex: str, at_risk: str, shape: Floats | None, *, per_year: bool = False
) -> tuple[Floats, Floats]:
    """The known events, and the person-years (or just the years) in which they happened.

    `shape` is the rates by age that totals are shared out by. A national table has one column.
    """
    counts, events, exposure = base.study.inputs.counts[role], [], []
    for period, years in base.pooled_periods(role).items():
        people = base.people(at_risk if len(base.sexes) == 2 else base.sexes[0], middle(period))
        if shape is None:
            table = counts.by_age(period, sex)
            if table.drop(columns=UNKNOWN, errors="ignore").empty:
                continue
            table = known_ages(base.study, table)
            table = _of_mothers(table) if role == "births" else table
        else:
            table = counts.totals(sex).reindex(columns=[period]).set_axis(["0+"], axis=1)
        table = base.rows(table)
        weights = people if shape is None else people * shape
        if list(table.index) == [WHOLE]:
            people, weights = (part.sum(axis=1, keepdims=True) for part in (people, weights))
        found = base.spread(table, weights)
        events.append(np.nan_to_num(found))
        exposure.append(years * ~np.isnan(found) * (1 if per_year else people))
    if not events or not np.any(exposure):
        raise UnavailableError(said("need_counts_by_age", what=base.file(role)))
    return np.sum(events, axis=0), np.sum(exposure, axis=0)


def _of_mothers(table: pd.DataFrame) -> pd.DataFrame:
    """Close the open age groups, as "under 20" and "45+" hold no births to infants or the old."""
    ages = []
    for start, stop in filter(None, map(parse_age, table.columns)):
        first = start or next((age for age in (_FIRST_BIRTH, 10) if age < stop), 0)
        last = stop if np.isfinite(stop) else max(_LAST_BIRTH, start + 5)
        ages.append(AgeGroup(first, last).label)
    return table.set_axis(ages, axis=1)


def _rates(base: Base, role: str, events: Floats, exposure: Floats) -> Floats:
    """Events over exposure. A cell that is missing or has no people takes the others' rate."""
    pooled = ratio(events.sum(axis=1, keepdims=True), exposure.sum(axis=1, keepdims=True))
    if role == "births":
        pooled = np.nan_to_num(pooled)
    if (is_unknown := np.isnan(pooled[:, 0])).any():
        ages = listed(np.array(base.groups.labels)[is_unknown])
        raise UnavailableError(said("multi_need_ages_in", file=base.file(role), ages=ages))
    if events.shape[1] != len(base.codes):
        base.note("multi_national", file=base.file(role), warning=True)
        return np.repeat(pooled, len(base.codes), axis=1)
    _note_filled(base, role, ((exposure == 0) & (pooled > 0)).any(axis=0))
    return np.where(exposure > 0, ratio(events, exposure), pooled)


def _note_filled(base: Base, role: str, chosen: Mask) -> None:
    if chosen.any():
        regions = list(base.codes[chosen])
        base.note("multi_filled", file=base.file(role), regions=regions, warning=True)


def _of_life_table(base: Base, sex: str) -> Floats:
    """Yearly deaths per person, as [age, region], from the user's life table."""
    columns = given_life_table(base.study, sex, base.launch)
    lived = person_years(columns)
    own, values = AgeGroups.of(lived.columns), lived.to_numpy()
    if "mx" in columns and columns["mx"].columns.equals(lived.columns):
        died = values * columns["mx"].loc[lived.index].to_numpy()
    else:
        if "lx" in columns:
            alive = columns["lx"].div(columns["lx"].iloc[:, 0], axis=0).loc[lived.index].to_numpy()
        else:
            # Survivors to each age, from the mean numbers alive in the closed groups around it.
            means = values[:, :-1] / own.widths[:-1]
            weight = own.widths[:-2] / (own.widths[:-2] + own.widths[1:-1])
            between = means[:, :-1] + weight * np.diff(means)
            last = ratio(means[:, -1:] ** 2, between[:, -1:], otherwise=0)
            alive = np.hstack([np.ones_like(last), between, last])
        died = np.maximum(-np.diff(alive, append=0), 0)
    tables = [base.rows(pd.DataFrame(x, lived.index, lived.columns)) for x in (died, values)]
    even = np.ones((len(base.groups.starts), 1))
    events, exposure = (base.spread(table, even) for table in tables)
    is_known = ~np.isnan(events + exposure)
    return _rates(base, "life_table", *(np.where(is_known, x, 0) for x in (events, exposure)))
