"""Flows that nobody counted."""

import pandas as pd

from geodemog import models
from geodemog._feedback.errors import UnavailableError
from geodemog._feedback.said import flag_aside, said
from geodemog._labels.ages import ALL
from geodemog.study.catalogue import NEEDS, TABLES, choose
from geodemog.study.demography import nearest_period
from geodemog.study.selection import Selection
from geodemog.study.tables.ages import age_profile, age_sexes
from geodemog.study.tables.movement import balance, by_pair

_SEXES = ("male", "female")


@TABLES.add("estimated_flows", "regions")
def estimated_flows(
    study: Selection,
    *,
    method: str | None = None,
    total: float | None = None,
    base: str | int | None = None,
    by: str | None = None,
) -> pd.DataFrame:
    """Estimates, not counts, of the migrants between each pair of regions."""
    from geodemog.study import estimates  # which imports other tables

    profile = None if by is None else _profile(study, by)
    estimate = estimates.estimated_flows(study, method, total=total, base=base)
    if profile is None:
        return by_pair(flow=estimate.flows).assign(method=estimate.method)
    study.inputs.note("estimate_spread")
    return models.spread_flows(estimate.flows, profile).assign(method=estimate.method)


def _profile(study: Selection, by: str) -> pd.Series:
    """The migrants by "age", by "sex", or by "age,sex"."""
    asked = {choose("by", name.strip(), ("age", "sex"))[0] for name in str(by).split(",")}
    has_ages, need = NEEDS["migrant ages"]
    if "age" in asked and not has_ages(study):
        raise UnavailableError(need)
    if "sex" not in asked and study.sex in age_sexes(study):
        return _by_age(study, study.sex)
    sexes = _by_sex(study)
    if "age" not in asked:
        return sexes
    parts = {sex: share * _by_age(study, sex) for sex, share in sexes.items()}
    both = pd.concat(parts, names=["sex", "age"])
    return both if "sex" in asked else both.groupby("age", sort=False).sum()


def _by_age(study: Selection, sex: str) -> pd.Series:
    return age_profile(study, sex).table["share"].rename_axis("age")


def _by_sex(study: Selection) -> pd.Series:
    """The sexes' relative sizes, from their flows or totals, else from the table of migrants."""
    if study.sex != ALL:
        return pd.Series({study.sex: 1.0}).rename_axis("sex")
    flows, counts = study.inputs.migration, study.inputs.counts.get("migrants")
    if flows and set(_SEXES) <= set(flows.sexes):
        moved = {sex: balance(study.at(sex=sex))["out_migrants"].sum() for sex in _SEXES}
        if sum(moved.values()) > 0:
            return pd.Series(moved).rename_axis("sex")
    # Shares by age add up to 100 for each sex, and say nothing of the sexes' sizes.
    is_of_people = counts and not study.inputs.descriptions["migrants"].is_of_shares
    if counts and is_of_people and set(_SEXES) <= set(counts.sexes):
        period = nearest_period(counts, study.asked_period or counts.periods[-1])
        moved = {sex: counts.totals(sex)[period].sum() for sex in _SEXES}
        return pd.Series(moved).rename_axis("sex")
    raise UnavailableError(said("estimate_need_sexes", flag=flag_aside("--migrants")))
