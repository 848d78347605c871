"""How far projections by age have missed, as the width of an 80% interval."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from geodemog.population._arrays import Floats, Mask, ratio

LEVEL = 0.8
LONGEST_MEASURED = 20  # years ahead


@dataclass(frozen=True)
class Sums:
    """Sums of cells, with what their errors depend on. The arrays broadcast together."""

    people: Floats
    region: Floats  # the projected population of their region
    growth: Floats  # the region's projected change since the launch, as a log
    unborn: Floats  # the share of the sum that is born after the launch
    horizon: Floats


def _sources_of_error(
    people: Floats, edges: Floats, horizons: Floats
) -> tuple[Floats, Floats, Floats]:
    """The `region` and `growth` of `Sums` by year and region, and `unborn` by year and age."""
    region = people.sum(axis=(2, 3))
    growth = np.abs(np.log((region + 1) / (region[0] + 1)))
    widths = np.minimum(np.diff(edges), 100)
    return region, growth, np.clip((horizons[:, None] - edges[:-1]) / widths, 0, 1)


def cells_of(people: Floats, edges: Floats, horizons: Floats) -> Sums:
    """Each cell of [year, region, sex, age], whose first year is the launch."""
    region, growth, unborn = _sources_of_error(people, edges, horizons)
    return Sums(
        people,
        region[..., None, None],
        growth[..., None, None],
        unborn[:, None, None],
        horizons[:, None, None, None],
    )


def sums_of(people: Floats, edges: Floats, horizons: Floats, chosen: Mask) -> Sums:
    """The sum of the cells chosen among [sex, age], by year and region."""
    region, growth, unborn = _sources_of_error(people, edges, horizons)
    by_age = (people * chosen).sum(axis=2)
    total, born_later = by_age.sum(axis=2), (by_age * unborn[:, None]).sum(axis=2)
    return Sums(total, region, growth, ratio(born_later, total, otherwise=0), horizons[:, None])


@dataclass(frozen=True)
class Trial:
    """A projection beside the count that followed it. The arrays are [region, sex, age]."""

    edges: Floats
    horizon: float
    launch: Floats
    projected: Floats
    actual: Floats

    def compared(self, chosen: Mask | None = None) -> tuple[Sums, Floats]:
        """The projected and the actual cells, or their sums over those chosen among [sex, age]."""
        people, horizons = np.stack([self.launch, self.projected]), np.array([0, self.horizon])
        if chosen is None:
            sums, actual = cells_of(people, self.edges, horizons), self.actual
        else:
            sums = sums_of(people, self.edges, horizons, chosen)
            actual = (self.actual * chosen).sum(axis=(1, 2))
        at_end = (np.broadcast_to(x[1], actual.shape).ravel() for x in vars(sums).values())
        return Sums(*at_end), actual.ravel()

    @property
    def everyone(self) -> Mask:
        """The choice of every sex and age."""
        return np.ones(self.actual.shape[1:], bool)


def missed_by(sums: Sums, actual: Floats) -> Floats:
    """The error, on the scale of `Spread.width`."""
    return np.asarray(np.abs(np.log((actual + 1) / (sums.people + 1))))


@dataclass(frozen=True)
class Spread:
    """Independent sources of error, in logs at ten years ahead.

    `benchmarks/projection_errors.py` fits them to regions of Sweden (Statistics Sweden), Australia
    (Australian Human Mortality Database), New Zealand (Stats NZ), Florida (US National Cancer
    Institute) and Iran (Statistical Centre of Iran).
    """

    common: float = 0.037
    small_region: float = 0.051  # for 100,000 people; it falls with the fourth root of the size
    growth: float = 0.32  # of the change that is projected
    narrow: float = 0.067  # what an age group adds to the error of its region's total
    unborn: float = 0.15  # for people born after the launch
    chance: float = 3.05  # over the root of the number of people
    power: float = 0.71  # of the horizon
    # The user's own errors over those above, for a cell and for a total.
    cell_scale: float = 1.0
    total_scale: float = 1.0

    def width(self, sums: Sums) -> Floats:
        """Half of the interval, in logs."""
        decades = sums.horizon / 10
        # The share of the region that is outside the sum: 0 for a total, and near 1 for a cell.
        rest = 1 - ratio(sums.people, sums.region, otherwise=0)
        lasting = (
            self.common**2
            + self.small_region**2 * np.sqrt(1e5 / (sums.region + 1))
            + self.narrow**2 * rest
        )
        variance = (
            lasting * decades ** (2 * self.power)
            + (self.growth * sums.growth) ** 2
            + ((self.unborn * sums.unborn) ** 2 + self.chance**2 / (sums.people + 1)) * decades
        )
        return np.asarray(
            np.sqrt(variance) * (self.total_scale * (1 - rest) + self.cell_scale * rest)
        )

    def bounds(self, sums: Sums) -> tuple[Floats, Floats]:
        """The lower and upper bounds. One person is added, so that an empty cell has some too."""
        width = np.minimum(self.width(sums), 3)
        lower = np.maximum(sums.people + (sums.people + 1) * np.expm1(-width), 0)
        return lower, sums.people + (sums.people + 1) * np.expm1(width)

    def coverage(self, sums: Sums, actual: Floats) -> float:
        """The share of the actual figures that fell in their intervals."""
        lower, upper = self.bounds(sums)
        return float(((lower <= actual) & (actual <= upper)).mean())

    def scaled_to(self, trials: Sequence[Trial]) -> "Spread":
        """Widened until it holds 80% of these trials' cells, and of their totals.

        It is narrowed only halfway, in logs, since a calm past has seldom lasted.
        """

        def scale(compared: list[tuple[Sums, Floats]]) -> float:
            errors = [missed_by(sums, actual) / self.width(sums) for sums, actual in compared]
            needed = float(np.quantile(np.concatenate(errors), LEVEL))
            return float(max(needed, np.sqrt(needed)))

        return replace(
            self,
            cell_scale=scale([trial.compared() for trial in trials]),
            total_scale=scale([trial.compared(trial.everyone) for trial in trials]),
        )
