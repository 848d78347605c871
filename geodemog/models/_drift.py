"""Where each region's net migration is heading, and flows that would give it.

Net migration may stay as it is, fade to zero or return to its own mean. The three are weighed by
how well each foresaw the study's earlier periods, so a series that never drifted is left alone.
"""

import numpy as np

from geodemog.models._history import History
from geodemog.population._arrays import Floats, ratio

PERSISTENCE = 0.85  # the part of the way still to go after a year
SHARPNESS = 1.0  # a course's weight is the product of its past errors to the minus this
_MOST_SWEEPS, _TOLERANCE = 200, 1e-6


def persisting(history: History, start: float, end: float) -> float:
    """The part of net migration's drift that is still to come at `end`.

    A period of several years counts as one year: its mean has lost the brief swings already.
    """
    return float(PERSISTENCE ** ((end - start) / max(history.step, 1)))


def settled(history: History, flows: Floats) -> Floats:
    """`flows`, which are zero where the last period's are unknown, once the drift is complete."""
    known = ~np.isnan(history.observed[-1])
    nets = np.array([history.net(values * known) for values in history.filled()])
    stays, _, returns = _weights(history, nets)
    return _with_nets(history, flows, stays * history.net(flows) + returns * nets.mean(axis=0))


def _weights(history: History, nets: Floats) -> Floats:
    """The weights of staying, fading and returning, by their errors from the third period on."""
    losses = np.zeros(3)
    exact = 1e-9 * np.abs(nets).sum(axis=1).max() or 1  # keeps a perfect forecast's log finite
    for target in range(2, len(nets)):
        last = nets[target - 1]
        kept = persisting(history, history.times[target - 1], history.times[target])
        ends = np.array([last, np.zeros(len(last)), nets[:target].mean(axis=0)])
        losses += np.log(np.abs(kept * last + (1 - kept) * ends - nets[target]).sum(axis=1) + exact)
    weights = np.exp(SHARPNESS * (losses.min() - losses))
    return np.asarray(weights / weights.sum())


def _with_nets(history: History, flows: Floats, nets: Floats) -> Floats:
    """Flows with these nets, or near them where the empty pairs forbid it.

    Each flow from i to j is multiplied by a_i / a_j, with one factor a for each region.
    """
    a, matrix = np.ones(len(nets)), history.matrix(flows)
    for _ in range(_MOST_SWEEPS):
        left, came = a * (matrix @ (1 / a)), (a @ matrix) / a
        if (np.abs(came - left - nets) <= _TOLERANCE * (came + left)).all():
            break
        # The step that would meet a region's net alone solves came / step - left * step = net.
        root = np.sqrt(nets**2 + 4 * left * came)
        # Both forms are that root. Each avoids cancellation for one sign of the net.
        step = np.where(
            nets > 0,
            ratio(2 * came, root + nets, otherwise=1),
            ratio(root - nets, 2 * left, otherwise=2),
        )
        # Half a step, as all regions move at once; a bounded one, as a net may be out of reach.
        a *= np.sqrt(step.clip(0.5, 2))
    of_origin, of_destination = history.ends(a)
    return np.asarray(flows * of_origin / of_destination)
