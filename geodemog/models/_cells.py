"""The pairs that a sparse history is held on, so that each period's flows are one vector."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from geodemog.migration._sparse import SparseFlows, side_by_side
from geodemog.population._arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Cells:
    """Every pair that any period lists, both ways round. `back` is the place of its reverse."""

    like: SparseFlows  # gives the regions, and what the other pairs hold
    origin: Ints
    destination: Ints
    back: Ints

    @classmethod
    def of(cls, tables: list[SparseFlows]) -> "Cells":
        """The pairs of tables that have the same regions."""
        origin, destination, _ = side_by_side(tables)
        either = SparseFlows(tables[0].regions, origin, destination, np.ones(len(origin)))
        origin, destination = either.with_either_way()
        return cls(tables[0], origin, destination, np.lexsort((origin, destination)))

    def listed(self, values: Floats) -> SparseFlows:
        """A vector as a list of flows."""
        absent = self.like.absent
        flows = SparseFlows(self.like.regions, self.origin, self.destination, values, absent)
        return flows.where(values != 0 if absent == 0 else ~np.isnan(values))

    def matrix(self, values: Floats) -> Any:
        """A vector as a sparse matrix, to sum and to multiply."""
        from scipy.sparse import csr_array

        size = len(self.like)
        starts = np.searchsorted(self.origin, np.arange(size + 1))
        return csr_array((values, self.destination, starts), (size, size))
