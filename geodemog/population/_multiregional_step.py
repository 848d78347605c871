"""One step of Rogers's multiregional model, on arrays.

People are [age, region]. Matrices are [age, destination, origin], with nothing on the diagonal.
A step is as long as an age group is wide, and the last group is open.

Notation: w is that width and x an age. l(x) are the survivors to x, L(x) the years that they live
in its group, and T(x) those from x on. M has the rates of dying and leaving on its diagonal, and
minus the rates of moving off it. I is the identity.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geodemog.population._arrays import Floats


@dataclass(frozen=True, eq=False)
class Regime:
    """How one sex dies and moves.

    `mortality` and `moves` are yearly rates by age at the event. `survival` and `shares` are for
    a whole step, by age at its end: the part of a cohort that lives, and of these the part that
    is in another region.
    """

    width: float
    mortality: Floats
    moves: Floats | None = None
    shares: Floats | None = None
    survival: Floats | None = None

    @cached_property
    def _exits(self) -> Floats:
        """The yearly rate of leaving each region, by death or by a move."""
        return self.mortality if self.moves is None else self.mortality + self.moves.sum(axis=1)

    @cached_property
    def _early(self) -> Floats:
        """Years at risk for each who starts: half the step, unless more would leave than exist."""
        return 1 / np.maximum(2 / self.width, self._exits)

    @cached_property
    def _late(self) -> Floats:
        """Years at risk for each who ends the step: the rest of it."""
        return self.width - self._early

    def _lost(self, age: int, exposure: Floats) -> Floats:
        """Rogers's M times person-years that are [region, column]."""
        lost: Floats = self._exits[age][:, None] * exposure
        return lost if self.moves is None else lost - self.moves[age] @ exposure

    @cached_property
    def _inverses(self) -> list[Floats]:
        """For each age, of I + M w/2; for the open group, of w M + I - M(the age before) w/2."""
        last = len(self.mortality) - 1
        # Without moves the matrices are diagonal, and a column holds all of one.
        one = np.ones((self.mortality.shape[1], 1))
        if self.moves is not None:
            one = np.eye(len(one))
        matrices = [one + self._lost(age, self._late[age][:, None] * one) for age in range(last)]
        before = one - self._lost(last - 1, self._early[last - 1][:, None] * one)
        # The trace keeps this invertible where both of the oldest groups would empty at once.
        matrices.append(self.width * self._lost(last, one) + before + 1e-12 * one)
        return [np.asarray(1 / x if self.moves is None else np.linalg.inv(x)) for x in matrices]

    def carried(self, age: int, cohort: Floats) -> tuple[Floats, Floats]:
        """Those who end a step at this age, and the deaths on the way, as [region, column].

        The cohort is the births for age 0, and the last two groups together for the open one.
        With rates alone this is S(x) = L(x + w) / L(x), and for the open group T(x + w) / T(x).
        """
        died = np.zeros_like(cohort)
        if self.survival is not None:
            died = cohort * (1 - self.survival[age][:, None])
            cohort = cohort - died
        # A cohort spends the early part of the step at the rates of the age before, and the late
        # part at those of this age. Births have no early part.
        early, halfway = np.zeros_like(cohort), cohort
        if age:
            early = self._early[age - 1][:, None] * cohort
            halfway = cohort - self._lost(age - 1, early)
        inverse = self._inverses[age]
        alive = np.maximum(inverse * halfway if self.moves is None else inverse @ halfway, 0)
        late = self._late[age][:, None] * alive
        if age == len(self.mortality) - 1:
            early, late = early - self._early[age - 1][:, None] * alive, self.width * alive
        died += self.mortality[age - 1][:, None] * early + self.mortality[age][:, None] * late
        if self.shares is not None:
            staying = np.maximum(1 - self.shares[age].sum(axis=0), 0)
            alive = staying[:, None] * alive + self.shares[age] @ alive
        return alive, died

    def years_lived(self) -> Floats:
        """L(x) for one birth, as [age, residence, birthplace]."""
        ages, regions = self.mortality.shape
        one = np.eye(regions)
        lived = [self.carried(0, self.width * one)[0]]
        for age in range(1, ages - 1):
            lived.append(self.carried(age, lived[-1])[0])
        staying_on = self.carried(ages - 1, one)[0]
        # The open group is the sum of the geometric series of those who stay on in it.
        return np.array([*lived, np.linalg.solve(one - staying_on, staying_on @ lived[-1])])

    def reaching(self, lived: Floats) -> Floats:
        """l(x) for one birth, from `years_lived`. It holds for rates, not for shares."""
        alive = [self._lost(len(lived) - 1, lived[-1])]
        for age in reversed(range(len(lived) - 1)):
            alive.append(alive[-1] + self._lost(age, lived[age]))
        return np.maximum(np.array(alive[::-1]), 0)


class Step(NamedTuple):
    """The people at a step's end, [sex, age, region], and what changed each region's total."""

    people: Floats
    births: Floats
    deaths: Floats
    internal: Floats
    international: Floats


def advance(
    people: Floats,
    regimes: Sequence[Regime],
    fertility: Floats,
    newborn: Floats,
    abroad: Floats | None = None,
) -> Step:
    """One step for people who are [sex, age, region], with the mothers' sex first.

    `fertility` is yearly, and `newborn` is each sex's share of the births. `abroad` is the yearly
    net gain from other countries: half of a step's comes at its start, and half at its end.
    """
    width = regimes[0].width
    half = np.zeros_like(people) if abroad is None else abroad * width / 2
    # No more can leave than are there.
    start = np.maximum(people + half, 0)
    alive, died = np.zeros_like(people), np.zeros_like(people)
    cohorts = np.concatenate([np.zeros_like(start[:, :1]), start[:, :-1]], axis=1)
    cohorts[:, -1] += start[:, -1]

    def carry(ages: range) -> None:
        for sex, regime in enumerate(regimes):
            for age in ages:
                after = regime.carried(age, cohorts[sex, age][:, None])
                alive[sex, age], died[sex, age] = (part[:, 0] for part in after)

    # Births depend on the women at the end of the step, so the older ages go first.
    carry(range(1, people.shape[1]))
    mothers = (start[0] + np.maximum(alive[0] + half[0], 0)) / 2
    cohorts[:, 0] = newborn[:, None] * width * (fertility * mothers).sum(axis=0)
    carry(range(1))
    end = np.maximum(alive + half, 0)
    return Step(
        end,
        cohorts[:, 0].sum(axis=0),
        died.sum(axis=(0, 1)),
        (alive + died - cohorts).sum(axis=(0, 1)),
        (start - people + end - alive).sum(axis=(0, 1)),
    )


def life_expectancy(mortality: Floats, width: float) -> Floats:
    """Life expectancy at birth, of those who would live at one region's rates all their lives."""
    return person_years(mortality, width).sum(axis=0)  # type: ignore[no-any-return]


def person_years(mortality: Floats, width: float) -> Floats:
    """Each region's own L(x) for one birth, by the same formulas as `Regime`."""
    late = width - 1 / np.maximum(2 / width, mortality)
    lived = width / (1 + late * mortality)
    lived[-1] = 1 / mortality[-1]
    lived[1:] *= np.cumprod(np.maximum(1 - mortality * lived, 0), axis=0)[:-1]
    return lived


def with_longer_lives(mortality: Floats, width: float, gain: Floats) -> Floats:
    """Each region's death rates times the one factor that adds so many years at birth."""
    wanted = life_expectancy(mortality, width) + gain
    # Bisection, on the log of the factor.
    low, high = np.full(len(gain), -12.0), np.full(len(gain), 12.0)
    for _ in range(50):
        middle = (low + high) / 2
        is_long = life_expectancy(mortality * np.exp(middle), width) > wanted
        low, high = np.where(is_long, middle, low), np.where(is_long, high, middle)
    return mortality * np.where(gain == 0, 1, np.exp(low))
