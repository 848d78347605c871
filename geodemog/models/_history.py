"""Flows at several dates, checked and aligned for forecasting."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import said
from geodemog.migration._matrix import flow_matrix
from geodemog.models._cells import Cells
from geodemog.population._arrays import Floats, Ints, ratio
from geodemog.population._growth import population_at


@dataclass(frozen=True, eq=False)
class History:
    """The flows of each past period, and the populations that go with them.

    `times` are the periods' middles. `observed` has NaN where a flow is unknown. A period's flows
    are a matrix or, if `cells` is given, a vector over those pairs. `population` has a column for
    each date.
    """

    regions: pd.Index
    times: Floats
    observed: list[Floats]
    population: pd.DataFrame | None
    cells: Cells | None = None
    # Errors of the smoothing candidates by the period predicted; shared with `until`.
    trials: dict[int, Floats] = field(default_factory=dict)
    # The smoothed flows before and after their drift, which serve every horizon; not shared.
    course: list[Floats] = field(default_factory=list, init=False)

    @classmethod
    def of(cls, flows: Mapping[float, pd.DataFrame], population: pd.DataFrame | None) -> "History":
        """Check a user's tables, and put them in order of date and on the last one's regions."""
        if not isinstance(flows, Mapping) or not flows or not np.isreal(list(flows)).all():
            raise InputError("Give the flows by date, as in {2011: earlier, 2016: later}.")
        matrices = {time: flow_matrix(flows[time]) for time in sorted(flows)}
        regions = matrices[max(matrices)].index.rename("region")
        for time, matrix in matrices.items():
            if len(odd := matrix.index.symmetric_difference(regions)):
                raise InputError(
                    said("method_regions_differ", date=f"{time:g}", regions=listed(odd))
                )
        observed = [
            (m if m.index.equals(regions) else m.loc[regions, regions]).to_numpy()
            for m in matrices.values()
        ]
        return cls(regions, np.array(list(matrices), float), observed, population)

    @property
    def step(self) -> float:
        """The usual time from one period to the next."""
        if len(self.times) < 2:
            return 1
        return float(np.quantile(np.diff(self.times), 0.5, method="lower"))

    def until(self, count: int, lag: float = 0) -> "History":
        """What was known after the first periods: no population from over `lag` years later."""
        known = self.population
        if known is not None:
            known = known.loc[:, known.columns <= self.times[count - 1] + lag]
        return replace(
            self, times=self.times[:count], observed=self.observed[:count], population=known
        )

    def filled(self) -> list[Floats]:
        """The flows, with an unknown cell taken from the next period, or as zero in the last."""
        filled: list[Floats] = []
        for values in reversed(self.observed):
            unknown = np.isnan(values)
            if unknown.any():
                values = np.where(unknown, filled[-1] if filled else 0, values)
            filled.append(values)
        return filled[::-1]

    def on_known_pairs(self, flows: Floats) -> Floats:
        """`flows`, with zero where the last period's flow is unknown.

        Those pairs get no forecast, so their earlier migrants must not count in any total.
        """
        unknown = np.isnan(self.observed[-1])
        return np.where(unknown, 0, flows) if unknown.any() else flows

    def matrix(self, values: Floats) -> Any:
        """One period's values as a matrix, dense or sparse."""
        return values if self.cells is None else self.cells.matrix(values)

    def in_and_out(self, values: Floats) -> tuple[Floats, Floats]:
        """Each region's arrivals and departures."""
        matrix = self.matrix(values)
        return matrix.sum(axis=0), matrix.sum(axis=1)

    def net(self, values: Floats) -> Floats:
        """Each region's arrivals less its departures."""
        came, left = self.in_and_out(values)
        return came - left

    def ends(self, by_region: Floats) -> tuple[Floats, Floats]:
        """A value of each region, as that of each flow's origin and that of its destination."""
        if self.cells is None:
            return by_region[:, None], by_region
        return by_region[self.cells.origin], by_region[self.cells.destination]

    def among(self, values: Floats, some: Ints) -> Floats:
        """The dense matrix between a few of the regions."""
        if self.cells is None:
            return values[np.ix_(some, some)]
        return self.cells.listed(values).at(some[:, None], some)

    def growth(self, start: float, end: float) -> Floats:
        """Each region's population at one date over that at another; 1 if it is not known."""
        if self.population is None or self.population.shape[1] < 2:
            return np.ones(len(self.regions))
        people = self.population.reindex(self.regions)
        before, after = (population_at(people, time).to_numpy() for time in (start, end))
        if (lacking := np.isnan(before + after)).any():
            raise InputError(
                said("method_population_missing", regions=listed(self.regions[lacking]))
            )
        return ratio(after, before, otherwise=1)
