"""Cohort change on arrays of [region, sex, age]. Women, or everyone, are the last sex."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import PchipInterpolator

from geodemog.population._arrays import Floats, ratio

SHRINK = 0.25
# A cohort of this many people is trusted as much as the nation's experience.
_FEW_PEOPLE = 25
_MOTHERS = (15, 50)


def aged_between(people: Floats, edges: Floats, lows: Floats, highs: Floats) -> Floats:
    """People between pairs of exact ages. A monotone curve divides a group that an age cuts."""
    below = np.concatenate([np.zeros_like(people[..., :1]), people.cumsum(axis=-1)], axis=-1)
    knots = edges if np.isfinite(edges[-1]) else np.append(edges[:-1], max(100, edges[-2] + 10))
    ages = np.clip(np.concatenate([lows, highs]), 0, knots[-1])
    if np.isin(ages, knots).all():
        found = below[..., np.searchsorted(knots, ages)]
    else:
        found = PchipInterpolator(knots, below, axis=-1)(ages)
    return np.asarray(np.maximum(found[..., len(lows) :] - found[..., : len(lows)], 0))


@dataclass(frozen=True)
class Step:
    """The cohorts that fill each age group, `years` later."""

    edges: Floats
    years: float

    @property
    def children(self) -> int:
        """How many groups are mostly born within the step."""
        return max(1, int(((self.edges[:-1] + self.edges[1:]) / 2 < self.years).sum()))

    def sources(self, people: Floats) -> Floats:
        """Those who will be in each of the other groups."""
        lows, highs = self.edges[:-1] - self.years, self.edges[1:] - self.years
        lows, highs = lows[self.children :], highs[self.children :]
        found = aged_between(people, self.edges, lows, highs)
        # The part of a group that is yet to be born is taken to be like the rest of it.
        return found * (1 + np.maximum(-lows, 0) / highs)

    def mothers(self, people: Floats) -> Floats:
        """The women who were of an age to bear each group of children."""
        ages = self.edges[: self.children]
        return aged_between(people[:, -1:], self.edges, ages + _MOTHERS[0], ages + _MOTHERS[1])


def _shrunk(after: Floats, before: Floats, shrink: float) -> Floats:
    """Each region's ratio, drawn towards the nation's: wholly where it has no one to go by."""
    nation = ratio(after.sum(axis=0), before.sum(axis=0), otherwise=0)
    trust = (1 - shrink) * ratio(before, before + (_FEW_PEOPLE if shrink else 0), otherwise=0)
    return np.asarray(trust * ratio(after, before, otherwise=0) + (1 - trust) * nation)


def _steps(first: Floats, last: Floats, step: Step, count: int, shrink: float) -> list[Floats]:
    young, before = step.children, step.sources(first)
    change = _shrunk(last[..., young:], before, shrink)
    fertility = _shrunk(last[..., :young], step.mothers(last), shrink)
    # A cohort loses a share of itself but gains a number, so that growth does not compound.
    kept, gained = np.minimum(change, 1), np.maximum(change - 1, 0) * before
    # An age at which the whole country had no one shows nothing of survival.
    is_unseen = before.sum(axis=0) == 0
    kept, gained = np.where(is_unseen, 1, kept), np.where(is_unseen, last[..., young:], gained)
    path = [last]
    for _ in range(count):
        people = path[-1].copy()
        people[..., young:] = step.sources(path[-1]) * kept + gained
        people[..., :young] = fertility * step.mothers(people)
        path.append(people)
    return path


def _part_way(start: Floats, end: Floats, step: Step, years: float) -> Floats:
    """Between two steps. The nation follows its cohorts, and regions their shares of each age."""
    edges, part, left = step.edges, years / step.years, step.years - years
    lows, highs = edges[:-1], edges[1:]
    by_age = (1 - part) * start + part * end
    was = aged_between(start.sum(axis=0), edges, lows - years, highs - years)
    will_be = aged_between(end.sum(axis=0), edges, lows + left, highs + left)
    is_followed = (lows >= years) & (highs + left <= lows[-1]) & (was > 0) & (will_be > 0)
    by_cohort = np.where(is_followed, was ** (1 - part) * will_be**part, by_age.sum(axis=0))
    return by_age * ratio(by_cohort, by_age.sum(axis=0), otherwise=1)


def carried_forward(
    first: Floats, last: Floats, step: Step, horizons: Sequence[float], shrink: float = SHRINK
) -> Floats:
    """[horizon, region, sex, age], from two counts that are a step apart."""
    places = [round(horizon / step.years, 9) for horizon in horizons]
    path = _steps(first, last, step, math.ceil(max(places)), shrink)
    return np.stack(
        [
            _part_way(path[int(at)], path[int(at) + 1], step, round(at % 1 * step.years, 6))
            if at % 1
            else path[int(at)]
            for at in places
        ]
    )
