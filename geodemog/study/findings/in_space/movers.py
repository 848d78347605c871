"""Who moves, by age and sex, and where that differs."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from geodemog._feedback.errors import InputError
from geodemog._labels.ages import ALL
from geodemog.population._age_groups import AgeGroups
from geodemog.study.catalogue import TABLES, table
from geodemog.study.findings.finding import Finding
from geodemog.study.findings.in_space.common import (
    LEAST_EFFECTIVENESS,
    PhrasedFinding,
    certainty_at,
    during,
    in_period,
)
from geodemog.study.moves import moves_of
from geodemog.study.selection import Selection
from geodemog.study.tables.ages import AgeProfile, age_profile, age_sexes, is_of_lifetimes
from geodemog.study.tables.movement import MOST_REGIONS_WITH_ZEROS

_SEXES = ("male", "female")
_LEAST_PEAK = 1.4  # times the usual level
_LEAST_FALL = 0.15
_LEAST_GAP = 0.07  # between two shares of women
_LEAST_SHARE = 0.02  # of all migrants, for a region to be singled out
_LEAST_COVERED = 0.95  # of all migrants, whose age or sex is known
_YOUNG, _OLD = (15, 30), 65


def _profiles(study: Selection, *sexes: str) -> list[AgeProfile]:
    """Each sex's age profile, or none. Ages of lifetime migrants do not say when people move."""
    if TABLES.entry("age_rates").lacks(study) or is_of_lifetimes(study):
        return []
    if not set(sexes) <= set(age_sexes(study)):
        return []
    try:
        profiles = [age_profile(study, sex) for sex in sexes]
    except InputError:  # the section on ages tells of it
        return []
    return profiles if all(profile.values.count() > 3 for profile in profiles) else []


def _variance_per_migrant(study: Selection, role: str = "flows") -> float:
    """1 for a count; more for a survey, in which one answer stands for many people."""
    if role != "flows" or study.sole_known_region:
        return 1.0
    moves = moves_of(study)
    return max(1.0, float(moves.chance.sum() / (moves.flow.sum() or 1)))


def _of_ages(
    study: Selection,
    profile: AgeProfile,
    kind: str,
    values: dict[str, object],
    scores: tuple[float, float, float],
    topic: str,
) -> Finding:
    """A finding about ages. A table of migrants has its own date, and is never a projection."""
    is_projected = profile.role == "flows" and study.inputs.is_projected
    return PhrasedFinding(
        kind,
        {"when": during(study, profile.period), **values}
        | {"basis": "finding.as_projected" if is_projected else "finding.as_counted"},
        *scores,
        section="age",
        table="age_rates",
        first=profile.period,
        last=profile.period,
        topics=(topic,),
        figure="age_profile",
    )


class _Peak(NamedTuple):
    age: str
    times: float  # the usual level
    certainty: float  # that it stands out


def _peak(study: Selection, profile: AgeProfile) -> _Peak:
    """The age below 65 at which migration is highest. It is in doubt if an older one beats it."""
    values, rows = profile.values, profile.table
    # Rates of the very old rest on few people; and few migrants are old since few people are.
    values = values[AgeGroups.of(rows.index).closed_edges[:-1] < _OLD].dropna()
    if len(values) < 3 or not values.mean() > 0:
        return _Peak("", 0.0, 0.0)
    age, times = str(values.idxmax()), float(values.max() / values.mean())
    count = rows.at[age, "migrants"] / _variance_per_migrant(study, profile.role)
    certainty = 0.9 if np.isnan(count) else certainty_at((1 - 1 / times) * count**0.5)
    return _Peak(age, times, certainty if age == profile.values.idxmax() else 0.0)


def peak_age(study: Selection) -> Iterator[Finding]:
    """The age at which people move most; and each sex's, if the two differ."""
    profiles = _profiles(study, *_SEXES) if study.sex == ALL else []
    if profiles and profiles[0].has_rates == profiles[1].has_rates:
        men, women = (_peak(study, profile) for profile in profiles)
        male, female = men.age, women.age
        column = "rate" if profiles[0].has_rates else "share"
        his, hers = (profile.table[column] for profile in profiles)
        is_paired = male != female and male in hers and female in his
        # The peaks differ only if one sex moves clearly less at the other's.
        if is_paired and min(men.times, women.times) >= _LEAST_PEAK:
            fall = 1 - min(his[female] / his[male], hers[male] / hers[female])
            values = {"male": male, "his": his[male], "female": female, "hers": hers[female]}
            scores = (0.4, 0.5, min(men.certainty, women.certainty) * (fall > _LEAST_FALL))
            yield _of_ages(study, profiles[0], f"peak_{column}s", values, scores, "age")
    for profile in _profiles(study, study.sex):
        age, times, certainty = _peak(study, profile)
        if times >= _LEAST_PEAK:
            values = {"age": age, **profile.table.loc[age, ["rate", "share"]].dropna()}
            kind = "peak_rate" if profile.has_rates else "peak_share"
            yield _of_ages(study, profile, kind, values, (0.4, 0.3, certainty), "age")


def _women_against_the_rest(women: pd.Series, men: pd.Series, variance: float) -> pd.DataFrame:
    """The age or region, if any, whose share of women differs most surely from the others'."""
    both = women + men
    others = both.sum() - both
    share, rest = women / both, (women.sum() - women) / others
    error = np.sqrt(variance / 4 * (1 / both + 1 / others))
    rows = pd.DataFrame({"share": share, "rest": rest, "size": both / both.sum()})
    rows = rows.assign(gap=(share - rest).abs(), errors=(share - rest).abs() / error).dropna()
    # The sex that is told must be the majority there, and not only less rare than elsewhere.
    is_majority = (rows["share"] - 0.5) * np.sign(rows["share"] - rows["rest"]) >= 0.05
    rows = rows[is_majority & (rows["gap"] >= _LEAST_GAP) & (rows["size"] >= _LEAST_SHARE)]
    return rows.nlargest(1, "errors")


def _majority(share: float, rest: float = 0.5) -> dict[str, object]:
    """The values of a sentence, from two shares of women."""
    if share > 0.5:
        return {"sex": "finding.female", "share": 100 * share, "rest": 100 * rest}
    return {"sex": "finding.male", "share": 100 - 100 * share, "rest": 100 - 100 * rest}


def sex_at_an_age(study: Selection) -> Iterator[Finding]:
    """The age at which one sex stands out most among the migrants."""
    profiles = _profiles(study, *_SEXES) if study.sex == ALL else []
    if not profiles:
        return
    men, women = (profile.table["migrants"] for profile in profiles)
    if not men.index.equals(women.index) or men.hasnans or women.hasnans:
        return
    variance = _variance_per_migrant(study, profiles[0].role)
    for age, row in _women_against_the_rest(women, men, variance).iterrows():
        if AgeGroups.of(men.index).closed_edges[men.index.get_loc(age)] >= _OLD:
            return  # most old people are women, whether they move or not
        values = {"age": age, **_majority(row["share"], row["rest"])}
        scores = (min(0.5, 3 * row["size"]), min(0.9, 3 * row["gap"]), certainty_at(row["errors"]))
        yield _of_ages(study, profiles[0], "sex_at_age", values, scores, "sex")


def _movers(study: Selection, by: str) -> pd.DataFrame | None:
    """Arrivals and departures as regions by ages or sexes, if nearly every migrant has one."""
    if len(study.codes) > MOST_REGIONS_WITH_ZEROS or not study.migrants > 0:
        return None
    rows = table(study, "movers", by=by)
    counts = ["in_migrants", "out_migrants"]
    if rows[counts].sum().max() < _LEAST_COVERED * study.migrants:
        return None
    return rows.pivot(index="code", columns=by, values=counts).dropna()


def by_sex(study: Selection) -> Iterator[Finding]:
    """A sex that is most of all migrants, or unusually many of one region's."""
    if study.sex != ALL or (rows := _movers(study, "sex")) is None or rows.empty:
        return
    variance = _variance_per_migrant(study)
    common = {"section": "balance", "table": "movers", "table_options": {"by": "sex"}}
    men, women = (rows["out_migrants"][sex].sum() for sex in _SEXES)
    gap = abs(women - men) / (women + men)
    if gap >= LEAST_EFFECTIVENESS:
        scores = (0.5, min(0.9, 2 * gap), certainty_at(gap * ((women + men) / variance) ** 0.5))
        values = _majority(women / (women + men))
        yield in_period(study, "sex", values, scores, topics=("sex",), **common)
    for side, kind in (("in_migrants", "sex_arriving"), ("out_migrants", "sex_leaving")):
        odd = _women_against_the_rest(rows[side]["female"], rows[side]["male"], variance)
        for code, row in odd.iterrows():
            yield in_period(
                study,
                kind,
                {"region": code, **_majority(row["share"], row["rest"])},
                (min(0.4, 2 * row["size"]), min(0.9, 3 * row["gap"]), certainty_at(row["errors"])),
                regions=(code,),
                topics=("sex by region",),
                **common,
            )


def young_against_the_rest(study: Selection) -> Iterator[Finding]:
    """A region that gains young adults and loses people of other ages, or the reverse."""
    if study.is_lifetime or not study.flows.ages or (rows := _movers(study, "age")) is None:
        return
    ages = pd.Index([age for age in study.flows.ages if age in rows["in_migrants"]])
    try:
        edges = AgeGroups.of(ages).closed_edges
    except InputError:
        return
    is_young = (edges[:-1] >= _YOUNG[0]) & (edges[1:] <= _YOUNG[1])
    if not is_young.any() or is_young[-1]:
        return
    came, left = (rows[side][ages] for side in ("in_migrants", "out_migrants"))
    net, gross = (x.T.groupby(is_young).sum().T for x in (came - left, came + left))
    # The columns are now True for the young, and False for all other ages.
    is_split = (net[True] * net[False] < 0) & (gross.sum(axis=1) >= _LEAST_SHARE * study.migrants)
    is_split &= (net.abs() / gross).min(axis=1) >= LEAST_EFFECTIVENESS / 2
    if not is_split.any():
        return
    code = net[is_split].abs().min(axis=1).idxmax()
    net, gross = net.loc[code], gross.loc[code]
    errors = (net.abs() / np.sqrt(gross * _variance_per_migrant(study))).min()
    span = f"{edges[:-1][is_young].min():.0f}-{edges[1:][is_young].max() - 1:.0f}"
    yield in_period(
        study,
        "young_gained" if net[True] > 0 else "young_lost",
        {"region": code, "age": span, "young": abs(net[True]), "others": abs(net[False])},
        (
            min(0.5, gross.sum() / study.migrants),
            min(0.9, 2 * (net.abs() / gross).sum()),
            certainty_at(errors),
        ),
        section="age",
        table="movers",
        table_options={"by": "age"},
        regions=(code,),
        topics=("age by region",),
    )
