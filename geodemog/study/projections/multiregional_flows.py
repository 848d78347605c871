"""A study's flows, as the rates or the shares of survivors that their kind allows."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from geodemog import models
from geodemog._feedback.errors import UnavailableError, listed
from geodemog._feedback.said import either, flag_aside, said
from geodemog._labels.ages import ALL, UNKNOWN, parse_age
from geodemog.joining.counting import MOVES, TRANSITIONS
from geodemog.joining.labels import ELSEWHERE
from geodemog.population._arrays import Floats, ratio
from geodemog.study.demography import nearest_period
from geodemog.study.projections.multiregional_base import Base
from geodemog.study.selection import Selection

# The fundamental parameters of Rogers and Castro (1981).
_STANDARD = {
    **{"a1": 0.02, "alpha1": 0.1, "a0": 0.003},
    **{"a2": 0.06, "alpha2": 0.1, "mu2": 20.0, "lambda2": 0.4},
}
_LEAST_COUNTED = 0.7  # of the population, in a table whose diagonal holds the stayers


class Migration(NamedTuple):
    """Rates of moves, or shares of survivors, as [age, destination, origin]; see `Regime`."""

    moves: Floats | None = None
    shares: Floats | None = None

    def times(self, factors: Floats) -> "Migration":
        """With each flow multiplied by [origin, destination]. No more can leave than survive."""
        if self.shares is not None:
            return Migration(shares=_at_most(self.shares * factors.T, 1))
        return Migration(None if self.moves is None else self.moves * factors.T)


def migration(base: Base, sex: str) -> Migration:
    """One sex's migration by age, from the period asked for or else the latest usable one."""
    flows = base.study.flows
    period = base.study.period if base.study.asked_period and not base.is_backtest else None
    study = base.study.at(period or base.latest(flows.periods, "flows")[0], flows.sexes[0])
    kind, years = _kind_and_length(base, study)
    base.note_dates("flows", [study.period])
    own = sex if sex in flows.sexes else flows.sexes[0]
    if own not in (sex, ALL):
        raise UnavailableError(said("multi_need_both_sexes", file=base.file("flows")))
    if own != sex and len(base.sexes) == 2:
        base.note("multi_no_sexes", file=base.file("flows"))
    elif own != sex:
        base.note("multi_same_sex", file=base.file("flows"), sex=f"sex.{sex}", warning=True)
    span = study.span
    when = np.nan
    if span:  # moves befall the people of mid-period; transitions are counted at its end
        when = span.middle if kind == MOVES else span.end
    people = base.people(own if len(base.sexes) == 2 else sex, when)
    # A census cannot ask those who were not yet born where they lived.
    unborn = np.clip((years - base.groups.starts) / base.width, 0, 1) * (kind == TRANSITIONS)
    moved, stayed = _counted(base, study, own, people, unborn)
    if kind == MOVES:
        return Migration(moves=ratio(moved, years * people[:, None], otherwise=0))
    return _from_transitions(base, study, years, moved, stayed, people, unborn)


def _from_transitions(
    base: Base,
    study: Selection,
    years: float,
    moved: Floats,
    stayed: Floats,
    people: Floats,
    unborn: Floats,
) -> Migration:
    """Each origin's shares of survivors; or yearly rates, if `years` is not the step's length."""
    left, came = moved.sum(axis=1), moved.sum(axis=2)
    residents = np.maximum(people * np.where(unborn < 1, 1 - unborn, 1)[:, None] - came, 0)
    is_known = ~np.isnan(stayed)
    if _has_stayers(study, (stayed + came)[is_known].sum(), people[is_known].sum()):
        base.note("multi_stayers", file=base.file("flows"))
        residents = np.where(is_known, stayed, residents)
    survivors = left + residents
    shares = ratio(moved, survivors[:, None], otherwise=0)
    lacking = [age for age in np.flatnonzero(unborn == 1) if not moved[age].any()]
    if lacking:
        base.note("multi_newborn")
    if years == base.width:
        if lacking:  # born on average half way through
            shares[0] = shares[1] / 2
        return Migration(shares=shares)
    base.note("multi_other_interval", interval=years, step=base.width, warning=True)
    for age in reversed(lacking):
        shares[age] = shares[age + 1]
    return Migration(moves=_as_rates(base, shares, years))


def _kind_and_length(base: Base, study: Selection) -> tuple[str, float]:
    """Whether the flows are moves or transitions, and over how many years. A guess is noted."""
    if study.is_lifetime:
        raise UnavailableError(said("multi_need_recent_flows"))
    counting, span = study.inputs.counting, study.span
    kind, years = counting.kind, counting.years(study.period)
    groups = [group for age in study.flows.ages if (group := parse_age(age))]
    youngest = min(groups).start if groups else 0
    is_stated = counting.interval or (span and span.start < span.end)
    if kind != MOVES and not is_stated and youngest in (5, 10):
        kind, years = TRANSITIONS, youngest
        base.note("multi_interval_from_ages", file=base.file("flows"), age=youngest)
    if years is None:
        raise UnavailableError(said("multi_need_interval", flag=flag_aside("--interval")))
    if kind is None:
        # Over a year the two kinds differ little; over longer, the choice matters.
        between, diagonal = study.flows.matrix(study.period, study.sex)
        people = base.people(study.sex if len(base.sexes) == 2 else base.sexes[0])
        has_stayers = _has_stayers(study, diagonal.sum() + between.sum().sum(), people.sum())
        if not has_stayers and years > 1 and youngest != years:
            flags = either(["--kind moves", "--kind transitions"])
            raise UnavailableError(said("multi_need_kind", flag=flag_aside(flags)))
        kind = MOVES if not has_stayers and years <= 1 else TRANSITIONS
        base.note(f"multi_taken_as_{kind}", file=base.file("flows"), warning=True)
    return kind, years


def _counted(
    base: Base, study: Selection, sex: str, people: Floats, unborn: Floats
) -> tuple[Floats, Floats]:
    """Migrants as [age, destination, origin], and stayers as [age, region] or NaN."""
    flows, codes = study.flows, base.codes
    whole = flows.matrix(study.period, sex)[0]
    if len(odd := codes.symmetric_difference(whole.index.difference([ELSEWHERE]))):
        raise UnavailableError(said("multi_need_same_regions", regions=listed(odd)))
    if ELSEWHERE in whole.index or study.sole_known_region:
        raise UnavailableError(said("need_flows_of_all"))
    positions = whole.index.get_indexer(codes)
    places = np.ix_(positions, positions)
    total = whole.to_numpy()[places].T
    moved, stayed = np.zeros((len(people), *total.shape)), np.zeros(people.shape)
    ages = [age for age in flows.ages if age != UNKNOWN and len(flows.rows(study.period, sex, age))]
    overlaps = base.overlaps(ages) if ages else np.zeros((0, len(people)))
    is_hidden = np.isnan(total)
    for age, overlap in zip(ages, overlaps, strict=True):
        matrix, diagonal = flows.matrix(study.period, sex, age)
        known = matrix.to_numpy()[places].T
        is_hidden |= np.isnan(known)
        parts = overlap[:, None] * (people + 1e-12)
        parts /= parts.sum(axis=0)
        for own in np.flatnonzero(overlap):
            moved[own] += np.nan_to_num(known) * parts[own]
            stayed[own] += diagonal[codes].to_numpy() * parts[own]
    # A pair's total may hold more than its ages do: those not stated, suppressed or never given.
    rest = np.maximum(np.nan_to_num(total) - moved.sum(axis=0), 0)
    if rest.sum() > 1e-6:
        if moved.any():
            pattern = ratio(moved.sum(axis=(1, 2)), people.sum(axis=1), otherwise=0)
        else:
            pattern = age_pattern(base, sex, "flows") * (1 - unborn)
        weights = pattern[:, None] * people
        moved += rest * ratio(weights, weights.sum(axis=0), otherwise=0)[:, None]
    if is_hidden.any():
        base.note("multi_hidden_flows", file=base.file("flows"), warning=True)
    is_asked = overlaps.sum(axis=0) > 0
    if ages and (never := ~is_asked & (unborn < 1)).any():
        labels = listed(np.array(base.groups.labels)[never])
        raise UnavailableError(said("multi_need_ages_in", file=base.file("flows"), ages=labels))
    return moved, np.where(is_asked[:, None], stayed, np.nan)


def _has_stayers(study: Selection, counted: float, people: float) -> bool:
    """With stayers on its diagonal a table counts most of the people; with local moves, not."""
    if stated := study.inputs.settings.option("flows", "diagonal"):
        return bool(stated == "stayers")
    return bool(counted > _LEAST_COUNTED * people)


def age_pattern(base: Base, sex: str, role: str) -> Floats:
    """Rates by age up to a factor, for an input without ages: the study's, else the standard."""
    counts = base.study.inputs.counts.get("migrants")
    if counts is None or not counts.has_ages:
        base.note("multi_standard_ages", file=base.file(role), warning=True)
        curve = models.schedule_curve("rogers_castro_7", _STANDARD, base.groups.midpoints)
        return np.asarray(curve["total"])
    own = sex if sex in counts.sexes else counts.sexes[0]
    period = nearest_period(counts, base.launch)
    table = counts.by_age(period, own).drop(columns=UNKNOWN, errors="ignore").dropna()
    if not table.to_numpy().sum() > 0:
        raise UnavailableError(said("need_counts_by_age", what=base.file("migrants")))
    people = base.people(own if len(base.sexes) == 2 else base.sexes[0]).sum(axis=1, keepdims=True)
    rates = ratio(base.spread(table.sum().to_frame().T, people), people)[:, 0]
    # Ages that the profile does not reach take the rate of the nearest that it does.
    rates[~base.overlaps(list(table.columns)).any(axis=0)] = np.nan
    base.note("multi_one_profile", file=base.file(role), profile=base.file("migrants"))
    return np.asarray(pd.Series(rates).bfill().ffill())


def _as_rates(base: Base, shares: Floats, years: float) -> Floats:
    """The yearly rates that would take these shares away, by age half way through the interval."""
    shares = _at_most(shares, 0.99)
    leaving = shares.sum(axis=1, keepdims=True)
    rates = shares * ratio(-np.log1p(-leaving) / years, leaving, otherwise=0)
    whole, part = divmod(years / 2 / base.width, 1)
    older = np.minimum(np.arange(len(rates) + 1) + int(whole), len(rates) - 1)
    return np.asarray((1 - part) * rates[older[:-1]] + part * rates[older[1:]])


def _at_most(shares: Floats, most: float) -> Floats:
    """Scale down each origin's shares, where they add up to more than `most`."""
    return np.asarray(shares / np.maximum(shares.sum(axis=1, keepdims=True) / most, 1))
