"""People by year, region, sex and age, as any method of projection gives them."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from geodemog._feedback.errors import UnavailableError
from geodemog._feedback.said import said
from geodemog._labels.ages import ALL
from geodemog.models._projection_errors import Spread, cells_of, sums_of
from geodemog.population._age_groups import AgeGroups
from geodemog.population._arrays import Floats


@dataclass(frozen=True, eq=False)
class Projection:
    """Intervals follow from `people`, so `dataclasses.replace` keeps them right."""

    method: str
    codes: Sequence[str]
    sexes: Sequence[str]  # male and female, one of them, or "all"
    ages: Sequence[str]  # youngest first
    years: Sequence[int]  # the launch first
    people: Floats  # [year, region, sex, age]
    # Each is [step, region]: births, deaths, migration, or what the method can tell apart.
    components: dict[str, Floats] = field(default_factory=dict)
    spread: Spread = field(default_factory=Spread)

    @property
    def horizons(self) -> Floats:
        return np.array([year - self.years[0] for year in self.years], float)

    @property
    def edges(self) -> Floats:
        return AgeGroups.of(self.ages).edges

    def check_components_are_of(self, sex: str) -> None:
        """They are not kept by sex, so they must not pass for those of the one that is chosen."""
        if sex != ALL and list(self.sexes) != [sex]:
            raise UnavailableError(said("need_both_sexes_together"))

    def interval(
        self,
        ages: Sequence[str] | None = None,
        sexes: Sequence[str] | None = None,
        whole: bool = False,
    ) -> tuple[Floats, Floats]:
        """The 80% interval of a sum of ages and sexes: [year, region], or [year] if `whole`."""
        chosen = np.outer(_among(self.sexes, sexes), _among(self.ages, ages))
        people = self.people.sum(axis=1, keepdims=True) if whole else self.people
        lower, upper = self.spread.bounds(sums_of(people, self.edges, self.horizons, chosen))
        return (lower[:, 0], upper[:, 0]) if whole else (lower, upper)

    def cell_intervals(self) -> tuple[Floats, Floats]:
        """The 80% interval of each cell of `people`."""
        return self.spread.bounds(cells_of(self.people, self.edges, self.horizons))


def _among(labels: Sequence[str], chosen: Sequence[str] | None) -> list[bool]:
    if chosen is not None and (odd := set(chosen) - set(labels)):
        raise KeyError(sorted(odd))
    return [chosen is None or label in chosen for label in labels]
