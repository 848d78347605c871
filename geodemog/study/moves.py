"""One period's flows as a list, for quick sums between any two sets of regions."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from geodemog.study.sampling import margins_of
from geodemog.study.selection import Selection

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

_USUAL_LEVEL = 90  # per cent; of the usual levels, it makes the least of a margin's certainty
# Even a full count has errors of coverage, so no flow is trusted to better than this share.
_LEAST_ERROR = 0.05


@dataclass(frozen=True)
class Exchange:
    """The migrants one way and the other, and what may be wrong with their difference."""

    flow: float
    counterflow: float
    error: float  # the standard error of the net flow
    unpaired: float  # the part of the larger direction whose counterflows are unknown

    @property
    def net(self) -> float:
        return self.flow - self.counterflow

    @property
    def effectiveness(self) -> float:
        """The net flow over the gross, from -1 to 1."""
        return self.net / ((self.flow + self.counterflow) or 1)

    @property
    def errors_from_zero(self) -> float:
        """The net flow in standard errors, if each unknown counterflow cancels its flow."""
        return max(abs(self.net) - self.unpaired, 0) / (self.error or 1)

    def plus(self, flow: float, counterflow: float) -> "Exchange":
        """With one more pair of counted flows. Either may be unknown."""
        both = np.nan_to_num([flow, counterflow])
        variance = self.error**2 + both.sum() + np.square(_LEAST_ERROR * both).sum()
        unpaired = self.unpaired + (both.sum() if np.isnan(flow + counterflow) else 0)
        sums = self.flow + both[0], self.counterflow + both[1], variance**0.5, unpaired
        return Exchange(*map(float, sums))


@dataclass(frozen=True, eq=False)
class Moves:
    """The flows above zero. Origins and destinations are positions in `Selection.codes`."""

    origin: NDArray[np.intp]
    destination: NDArray[np.intp]
    flow: Floats
    chance: Floats  # the variance of a count, or of a survey's estimate
    is_unpaired: Mask  # its counterflow is suppressed or missing
    net: Floats  # of each region

    @property
    def redistributed(self) -> float:
        """The sum of the regions' net gains."""
        return float(self.net[self.net > 0].sum())

    def between(self, senders: Mask, receivers: Mask) -> Exchange:
        """The exchange between two sets of regions, given as masks. No region is in both."""
        return self.exchange(
            senders[self.origin] & receivers[self.destination],
            receivers[self.origin] & senders[self.destination],
        )

    def exchange(self, there: Mask, back: Mask) -> Exchange:
        """The exchange made of two sets of flows, given as masks."""
        flow, counterflow = float(self.flow[there].sum()), float(self.flow[back].sum())
        both, larger = there | back, there if flow >= counterflow else back
        variance = self.chance[both].sum() + np.square(_LEAST_ERROR * self.flow[both]).sum()
        unpaired = self.flow[larger & self.is_unpaired].sum()
        return Exchange(flow, counterflow, float(variance**0.5), float(unpaired))


def moves_of(study: Selection) -> Moves:
    """The study's flows above zero, with the variance of each, computed once."""

    def make() -> Moves:
        moved = study.whole_pairs.positive
        origin, destination = moved.origin, moved.destination
        flow = chance = moved.flow
        if margins := margins_of(study):
            z_score = NormalDist().inv_cdf(0.5 + (margins.level or _USUAL_LEVEL) / 200)
            chance = np.fmax(flow, (margins.flows.to_numpy()[origin, destination] / z_score) ** 2)
        left, came = moved.margins()
        is_unpaired = np.isnan(study.pairs.at(destination, origin))
        return Moves(origin, destination, flow, chance, is_unpaired, came - left)

    return study.once("moves", make)
