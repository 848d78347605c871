"""Warn of tables that read without fault, yet look like something other than they are taken for."""

import pandas as pd

from geodemog._feedback.errors import InputError
from geodemog._labels.ages import ALL, UNKNOWN, parse_age
from geodemog._labels.periods import in_time_order
from geodemog.geo.points import settlements_in
from geodemog.joining.counts import WHOLE
from geodemog.joining.flows import Flows
from geodemog.joining.inputs import Inputs
from geodemog.joining.labels import Join
from geodemog.population._age_groups import AgeGroups

_SMALL_POPULATION = 50_000
_PEOPLE_FOR_EACH_IN_A_TOWN = (0.5, 20)  # wide, as GeoNames lacks many villages
_FEWEST_PAIRS = 6
_MOST_ROWS = 200_000  # a longer list was not copied from a printed table
_WIDE_AGES = 70  # years; flows often lack the youngest ages


def check_populations(frame: pd.DataFrame, join: Join, *, is_scaled: bool) -> None:
    """Warn of populations that look like thousands, or that lack regions or ages."""
    values = frame["value"].dropna()
    if not is_scaled and (values % 1).any() and values.max() < _SMALL_POPULATION:
        by_period = values.groupby(frame["period"], observed=True).sum()
        is_by_age = len(frame["age"].unique()) > 1
        if not is_by_age or by_period.max() < 10 * _SMALL_POPULATION:
            join.note("small_counts", warning=True)
    _check_last_date(frame, join)
    frame = frame.assign(region=frame.get("region", WHOLE))
    for _, rows in frame[frame["age"] != UNKNOWN].groupby("period", observed=True):
        if not (rows["age"] == ALL).any():
            _check_ages(rows, join)


def check_against_towns(inputs: Inputs, join: Join) -> None:
    """Warn if the people are about a thousandth of those in the regions' towns.

    Whole thousands look like people, and part of a country has no national total to check.
    """
    counts = inputs.population
    if not (counts and inputs.division and "outline" in inputs.regions):
        return
    dated = counts.totals(counts.sexes[0]).reindex(inputs.regions.index)
    if dated.empty or not dated.max(axis=None) < _SMALL_POPULATION:
        return
    people = dated.iloc[:, -1].dropna()
    towns = settlements_in(inputs.regions.loc[people.index, "outline"].to_numpy())
    in_towns = sum(own[:, 2].sum() for own in towns)
    least, most = _PEOPLE_FOR_EACH_IN_A_TOWN
    if least * in_towns < 1000 * people.sum() < most * in_towns:
        join.note("fewer_than_towns", people=float(people.sum()), towns=in_towns, warning=True)


def _check_last_date(frame: pd.DataFrame, join: Join) -> None:
    if "region" not in frame or len(frame["period"].cat.categories) < 2:
        return
    regions = frame.dropna(subset="value").groupby("period", observed=True)["region"].nunique()
    last = in_time_order(list(regions.index))[-1]
    if regions[last] < 0.75 * regions.max():
        counts = {"count": int(regions[last]), "total": int(regions.max())}
        join.note("few_at_last_date", period=last, warning=True, **counts)


def _check_ages(rows: pd.DataFrame, join: Join) -> None:
    """Warn if ages are left out, since with no printed total they are added up."""
    ages = rows["age"].unique()
    try:
        groups = AgeGroups.of(ages)
        is_whole = groups.starts[0] == 0 and (groups.is_open or groups.stops[-1] >= 75)
    except InputError:
        is_whole = False
    if not is_whole:
        join.note("some_ages", warning=True)
    listed = rows.groupby(["region", "sex"], observed=True)["age"].nunique()
    if len(short := listed[listed < len(ages)]):
        join.note("ages_absent", regions=list(short.index.unique("region")), warning=True)


def check_flows(flows: Flows, inputs: Inputs) -> None:
    """Warn of flows that cover few ages, run one way only, or are the same both ways."""
    groups = list(filter(None, map(parse_age, flows.ages)))
    is_narrow = groups and sum(group.stop - group.start for group in groups) < _WIDE_AGES
    frame = flows.frame
    if is_narrow and "population" in inputs.joins and not (frame["age"] == ALL).any():
        inputs.note("flows_some_ages", ages=flows.ages, warning=True)
    if flows.hub or len(frame) > _MOST_ROWS:
        return
    moved = frame[(frame["value"] > 0) & (frame["origin"] != frame["destination"])]
    there = moved.groupby(["origin", "destination"])["value"].sum()
    back = there.swaplevel().reindex(there.index)
    if len(there) >= _FEWEST_PAIRS and back.isna().all():
        inputs.note("one_way", warning=True)
    elif len(there) >= 2 * _FEWEST_PAIRS and (there == back).all():
        inputs.note("same_both_ways", warning=True)
