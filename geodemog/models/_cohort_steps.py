"""Cohort change on arrays of [region, sex, age]. Women, or everyone, are the last sex.

`edges` are the exact ages at which the age groups divide, from 0 to infinity.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geodemog.population._arrays import Floats, ratio

SHRINK = 0.25
LONGEST_STEP = 25  # years between the counts
FARTHEST = 100  # years ahead
# A cohort of this many people is trusted as much as the nation's experience.
_FEW_PEOPLE = 25
_MOTHERS = (15, 50)
_UNEVEN_SURVIVAL = 0.02  # can explain so small a gap between younger and older children
_YOUNGEST = 5  # the children under this age show the latest fertility


def aged_between(people: Floats, edges: Floats, lows: Floats, highs: Floats) -> Floats:
    """People between pairs of exact ages. A monotone curve divides a group that an age cuts."""
    below = np.concatenate([np.zeros_like(people[..., :1]), people.cumsum(axis=-1)], axis=-1)
    # The curve needs an end, so the open group is taken to stop at 100, or ten years on.
    knots = np.append(edges[:-1], max(100, edges[-2] + 10))
    ages = np.clip(np.concatenate([lows, highs]), 0, knots[-1])
    if np.isin(ages, knots).all():
        found = below[..., np.searchsorted(knots, ages)]
    else:
        from scipy.interpolate import PchipInterpolator  # half a second of import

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
        """The people who, one step later, will fill each group that is not of children."""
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


@dataclass(frozen=True)
class Experience:
    """What each region's cohorts were, and what they had become one step later."""

    step: Step
    earlier: Floats
    later: Floats

    def _recent_births(self) -> Floats:
        """What brings the nation's older children into line with the fertility of its youngest.

        Over a long step they were born years earlier, and their own ratio to women would bring a
        past level of fertility back at every step.
        """
        edges, years = self.step.edges, self.step.years
        starts, top = edges[: self.step.children], edges[self.step.children]
        if _YOUNGEST not in starts:
            return np.ones(len(starts))

        def children_per_woman(people: Floats, low: float, high: float) -> float:
            """The children of each year from `low` to `high`, per woman who could be a mother."""
            nation, shift = people.sum(axis=0), (low + high - _YOUNGEST) / 2
            children = aged_between(nation, edges, np.array([low]), np.array([high])).sum()
            women = aged_between(nation[-1], edges, *(np.array([x + shift]) for x in _MOTHERS))[0]
            return float(children / women / (high - low)) if children and women else math.nan

        then, now = (children_per_woman(x, 0, _YOUNGEST) for x in (self.earlier, self.later))
        # How the ratio of the earlier count's youngest changed as they aged by one step.
        grown = children_per_woman(self.later, years, years + _YOUNGEST) / then
        expected = now * grown ** (top / 2 / years)
        factor = expected / children_per_woman(self.later, _YOUNGEST, top)
        return np.where((starts >= _YOUNGEST) & (abs(factor - 1) > _UNEVEN_SURVIVAL), factor, 1)

    def carried_forward(
        self,
        launch: Floats,
        horizons: Sequence[float],
        shrink: float = SHRINK,
        fertility: Floats | None = None,
    ) -> Floats:
        """Project `launch` to each horizon, in years, as [horizon, region, sex, age].

        `fertility` multiplies each region's children.
        """
        step, young = self.step, self.step.children
        # In steps. Rounding keeps a whole number of them whole.
        places = [round(ahead / step.years, 9) for ahead in horizons]
        before = step.sources(self.earlier)
        change = _shrunk(self.later[..., young:], before, shrink)
        children = _shrunk(launch[..., :young], step.mothers(launch), shrink)
        if shrink:
            children = children * self._recent_births()
        # A cohort loses a share of itself but gains a number, so that growth does not compound.
        kept, gained = np.minimum(change, 1), np.maximum(change - 1, 0) * before
        # Where the whole country had no one to follow, the group is taken to stay as it is.
        gained = np.where(before.sum(axis=0) == 0, launch[..., young:], gained)

        def steps_with(children: Floats) -> list[Floats]:
            path = [launch]
            for _ in range(math.ceil(max(places))):
                people = path[-1].copy()
                people[..., young:] = step.sources(path[-1]) * kept + gained
                people[..., :young] = children * step.mothers(people)
                path.append(people)
            return path

        usual = steps_with(children)
        changed = usual if fertility is None else steps_with(children * fertility[:, None, None])
        return np.stack([_at_place(usual, changed, step, place) for place in places])


def _at_place(usual: list[Floats], changed: list[Floats], step: Step, place: float) -> Floats:
    """The people after a number of steps that need not be whole.

    The lists hold the people after each whole step, with the usual and with a changed fertility.
    """
    whole = int(place)
    if place == whole:
        return changed[whole]
    years = round(place % 1 * step.years, 6)
    people = _part_way(usual[whole], usual[whole + 1], step, years)
    if changed is usual:
        return people
    # Each cohort differs as it does at the step's end, and none born before the launch.
    ages = step.edges[:-1] + step.years - years, step.edges[1:] + step.years - years
    with_change = aged_between(changed[whole + 1], step.edges, *ages)
    without = aged_between(usual[whole + 1], step.edges, *ages)
    is_born_since = step.edges[:-1] < round(place * step.years, 6)
    return people * np.where(is_born_since, ratio(with_change, without, otherwise=1), 1)


def _along_cohorts(start: Floats, end: Floats, step: Step, years: float) -> Floats:
    """The people `years` into a step, if each cohort changes at a steady rate.

    Where a cohort cannot be seen at both ends, its age group changes in a straight line.
    """
    edges, part, left = step.edges, years / step.years, step.years - years
    lows, highs = edges[:-1], edges[1:]
    was = aged_between(start, edges, lows - years, highs - years)
    will_be = aged_between(end, edges, lows + left, highs + left)
    is_seen = (lows >= years) & (highs + left <= lows[-1]) & (was > 0) & (will_be > 0)
    return np.where(is_seen, was ** (1 - part) * will_be**part, start + (end - start) * part)


def _part_way(start: Floats, end: Floats, step: Step, years: float) -> Floats:
    """The people `years` into a step, with each region's total on a straight line.

    A region's own cohorts keep its waves of births, and its shares of the nation's keep the ages at
    which people come and go, so the two are averaged.
    """
    by_age = start + (end - start) * years / step.years
    nation = _along_cohorts(start.sum(axis=0), end.sum(axis=0), step, years)
    by_shares = by_age * ratio(nation, by_age.sum(axis=0), otherwise=1)
    people = by_shares + _along_cohorts(start, end, step, years)
    totals, found = (x.sum(axis=(1, 2), keepdims=True) for x in (by_age, people))
    return people * ratio(totals, found, otherwise=0)


def years_up_to(launch: int, last: int) -> list[int]:
    """The launch, every fifth year after it, and the last."""
    return [*range(launch, last, 5), last]
