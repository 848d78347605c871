"""Flows as a list of pairs, whose cost follows the table and not the square of the regions."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from geodemog.migration._matrix import flow_values, square_frame
from geodemog.population._arrays import Floats, Ints, Mask

# With over this share of its cells listed, a matrix takes less room than the list.
DENSE_SHARE = 0.25


@dataclass(frozen=True, eq=False)
class SparseFlows:
    """The cells of a flow matrix that differ from `absent`, row by row.

    `origin` and `destination` are positions in `regions`. `absent` is what an unlisted pair
    holds: zero, and then the unknown pairs are listed as NaN; or NaN, and then the zeros are
    listed. The diagonal is never listed, and reads as zero.
    """

    regions: pd.Index
    origin: Ints
    destination: Ints
    flow: Floats
    absent: float = 0.0

    @classmethod
    def of_square(cls, regions: pd.Index, values: Floats, absent: float = 0.0) -> "SparseFlows":
        """List a matrix that has zeros on its diagonal."""
        is_listed = values != 0 if absent == 0 else ~np.isnan(values)
        np.fill_diagonal(is_listed, False)
        origin, destination = np.nonzero(is_listed)
        flows = cls(regions, origin, destination, values[is_listed], absent)
        vars(flows)["square"] = values  # it exists already, so is not to be made again
        return flows

    def __len__(self) -> int:
        """The number of regions, as for a matrix."""
        return len(self.regions)

    @property
    def is_dense(self) -> bool:
        """Whether the matrix costs no more than the list."""
        return len(self.flow) > DENSE_SHARE * len(self) ** 2

    @cached_property
    def square(self) -> Floats:
        """The whole matrix, for the methods that need every pair."""
        values = np.full((len(self), len(self)), self.absent)
        values[self.origin, self.destination] = self.flow
        np.fill_diagonal(values, 0)
        return values

    def frame(self) -> pd.DataFrame:
        """The whole matrix, labelled."""
        return square_frame(self.square, self.regions)

    @cached_property
    def _cells(self) -> Ints:
        """Each listed pair's place in the flattened matrix. They rise, so can be searched."""
        return self.origin * len(self) + self.destination

    def at(self, origins: ArrayLike, destinations: ArrayLike) -> Floats:
        """The flows between positions, which broadcast against each other."""
        origins, destinations = np.asarray(origins, np.intp), np.asarray(destinations, np.intp)
        if self.is_dense:
            return np.asarray(self.square[origins, destinations])
        unlisted = np.where(origins == destinations, 0.0, self.absent)
        if not len(self.flow):
            return unlisted
        wanted = origins * len(self) + destinations
        places = np.minimum(np.searchsorted(self._cells, wanted), len(self.flow) - 1)
        return np.where(self._cells[places] == wanted, self.flow[places], unlisted)

    def between(self, origin: Any, destination: Any) -> float:
        """The flow between two regions, by their labels."""
        return float(self.at(self.regions.get_loc(origin), self.regions.get_loc(destination)))

    def block(self, origins: Any, destinations: Any) -> pd.DataFrame:
        """The part of the matrix between two lists of labels."""
        rows, columns = (self.regions.get_indexer(labels) for labels in (origins, destinations))
        return pd.DataFrame(self.at(rows[:, None], columns), origins, destinations)

    def where(self, is_kept: Mask) -> "SparseFlows":
        """With only some of the listed pairs. The others become absent."""
        if is_kept.all():
            return self
        origin, destination = self.origin[is_kept], self.destination[is_kept]
        return replace(self, origin=origin, destination=destination, flow=self.flow[is_kept])

    def with_unknown(self, origins: Ints, destinations: Ints) -> "SparseFlows":
        """With these pairs unknown, whether they were listed or not."""
        hidden = origins * len(self) + destinations
        if self.absent != 0:
            return self.where(~np.isin(self._cells, hidden))
        cells = _distinct(np.append(self._cells, hidden))
        origin, destination = np.divmod(cells, len(self))
        flow = np.where(np.isin(cells, hidden), np.nan, self.at(origin, destination))
        return SparseFlows(self.regions, origin, destination, flow)

    def without_last(self) -> "SparseFlows":
        """Without the last region."""
        kept = self.where(np.maximum(self.origin, self.destination) < len(self) - 1)
        return replace(kept, regions=self.regions[:-1])

    @cached_property
    def positive(self) -> "SparseFlows":
        """The pairs with migrants, as if all others had none."""
        kept = self.where(self.flow > 0)
        return kept if kept.absent == 0 else replace(kept, absent=0.0)

    def with_either_way(self) -> tuple[Ints, Ints]:
        """The pairs that have migrants in one direction or both, each both ways round."""
        moved = self.positive
        if moved.is_dense:
            origins, destinations = np.nonzero((self.square > 0) | (self.square.T > 0))
            return origins, destinations
        cells = _distinct(np.append(moved._cells, moved.destination * len(self) + moved.origin))
        return np.divmod(cells, len(self))

    @cached_property
    def total(self) -> float:
        """The sum of the known flows."""
        return float(self.positive.flow.sum())

    def margins(self) -> tuple[Floats, Floats]:
        """Each region's departures and arrivals, over the known pairs."""
        moved = self.positive
        left, came = (
            np.bincount(end, moved.flow, len(self)).astype(float)
            for end in (moved.origin, moved.destination)
        )
        return left, came

    def known_counts(self) -> tuple[Ints, Ints]:
        """How many of each region's flows out, and of those in, are known."""
        listed = self.where(np.isnan(self.flow)) if self.absent == 0 else self
        out, into = (
            np.bincount(end, minlength=len(self)) for end in (listed.origin, listed.destination)
        )
        if self.absent == 0:  # the unknown pairs were counted
            return len(self) - 1 - out, len(self) - 1 - into
        return out, into

    @property
    def has_unknown(self) -> bool:
        """Whether any pair's flow is suppressed or missing."""
        return bool(self.known_counts()[0].sum() < len(self) * (len(self) - 1))

    def summed(self, group: Ints, count: int) -> Floats:
        """The known flows between `count` groups of regions. Those in group -1 are left out."""
        return self.positive._by_groups(group, count, self.positive.flow)

    def unknown_between(self, group: Ints, count: int) -> Floats:
        """How many pairs are unknown between groups of regions, as in `summed`."""
        if self.absent == 0:
            return self.where(np.isnan(self.flow))._by_groups(group, count, None)
        sizes = np.bincount(group[group >= 0], minlength=count)
        return np.outer(sizes, sizes) - np.diag(sizes) - self._by_groups(group, count, None)

    def _by_groups(self, group: Ints, count: int, weights: Floats | None) -> Floats:
        side, group = count + 1, group + 1  # group -1 becomes a first row and column, then cut
        sums = np.bincount(group[self.origin] * side + group[self.destination], weights, side**2)
        return sums.reshape(side, side)[1:, 1:].astype(float)

    def table(self, **columns: Floats) -> pd.DataFrame:
        """The listed pairs by their labels, with their flows and any further columns."""
        labels = pd.Index(self.regions.tolist())
        ends = {"origin": labels[self.origin], "destination": labels[self.destination]}
        return pd.DataFrame({**ends, "flow": self.flow, **columns})


def as_sparse(flows: "pd.DataFrame | SparseFlows") -> SparseFlows:
    """A user's frame, checked and listed. A study's own list passes as it is."""
    return flows if isinstance(flows, SparseFlows) else SparseFlows.of_square(*flow_values(flows))


def side_by_side(tables: list[SparseFlows]) -> tuple[Ints, Ints, list[Floats]]:
    """The pairs that any of the tables lists, and each one's flows on them."""
    cells = _distinct(np.concatenate([flows._cells for flows in tables]))
    origin, destination = np.divmod(cells, len(tables[0]))
    return origin, destination, [flows.at(origin, destination) for flows in tables]


def _distinct(cells: Ints) -> Ints:
    cells = np.sort(cells)  # quicker than np.unique, which hashes
    return cells[np.diff(cells, prepend=-1) > 0]


def is_among_largest(
    lines: NDArray[np.integer], places: NDArray[np.integer], weights: Floats, most: int, size: int
) -> Mask:
    """Whether each cell of a square matrix is among the `most` largest of its line.

    Weights are above zero. Of equal ones at the cut, the first are kept while there is room.
    """
    is_kept, order = np.ones(len(lines), bool), np.argsort(lines, kind="stable")
    starts = np.searchsorted(lines[order], np.arange(size + 1))
    for line in np.flatnonzero(np.diff(starts) > most):
        own = order[starts[line] : starts[line + 1]]
        cut = np.partition(weights[own], -most)[-most]
        is_kept[own] = weights[own] >= cut
        if spare := np.count_nonzero(is_kept[own]) - most:
            tied = own[weights[own] == cut]
            is_kept[tied[np.argsort(places[tied])[-spare:]]] = False
    return is_kept
