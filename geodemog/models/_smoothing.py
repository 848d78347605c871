"""The default forecast: smoothed structure on smoothed margins, tuned on the flows' own past.

A candidate has three settings: how slowly the structure forgets past periods, how slowly the
margins do, and how much each flow borrows from its counterflow, which tames sampling noise.
One candidate is "no change". Each is scored on the periods before the one to be predicted.
From there, net migration drifts as the horizon grows.

`ages` are how many periods each lies before the last. a and b are factors of rows and columns.
"""

from itertools import product

import numpy as np

from geodemog.models._cells import Cells
from geodemog.models._drift import persisting, settled
from geodemog.models._history import History
from geodemog.population._arrays import Floats, ratio

_MEMORIES = (0.0, 0.2, 0.4, 0.6, 0.8, 1.0)  # the weight of a period against the next one
_CANDIDATES = np.array(list(product(_MEMORIES, _MEMORIES[:4], (0.0, 0.15, 0.3, 0.45))))
_MOST_TUNED_REGIONS, _SWEEPS = 100, 20


def smoothed(history: History, date: float) -> Floats:
    """The smoothed flows at a date, part of the way to where their drift ends.

    They are a blend of two matrices, so no flow is negative and the nets add up to zero.
    """
    if not history.course:
        ages = (history.times[-1] - history.times) / history.step
        candidate = _CANDIDATES[_chosen(history)]
        past = [history.on_known_pairs(values) for values in history.filled()]
        if history.cells is None:
            flows = _forecasts(past, ages, candidate[None])[0]
        else:
            flows = _forecast_on(history.cells, past, ages, candidate)
        flows[np.isnan(history.observed[-1])] = 0
        # It takes three periods to weigh the courses that net migration may take.
        drifted = settled(history, flows) if len(ages) > 2 else flows
        history.course.extend([flows, drifted])
    start, end = history.course
    return end + persisting(history, history.times[-1], date) * (start - end)


def _chosen(history: History) -> int:
    """The best candidate among those that smooth the margins least, and lose nothing by it.

    Margins move in real shocks that smoothing trails behind, and a short past flatters it by
    chance. So more of it must win by two standard errors, taken over the periods.
    """
    targets = range(1, len(history.times))
    if len(targets) < 2:
        return 0  # "no change"
    for target in targets:
        if target not in history.trials:
            history.trials[target] = _errors(history, target)
    errors = np.array([history.trials[target] for target in targets])
    # Relative to the mean of the candidates, so that every period counts alike.
    errors = ratio(errors, errors.mean(axis=1, keepdims=True), otherwise=1)
    # Settings that the past cannot tell apart tie; rounding lets the plainest of them win.
    means = errors.mean(axis=0).round(9)
    losses = errors - errors[:, [means.argmin()]]
    is_as_good = losses.mean(axis=0) <= 2 * losses.std(axis=0, ddof=1) / len(errors) ** 0.5 + 1e-9
    return int(np.lexsort((means, _CANDIDATES[:, 1], ~is_as_good))[0])


def _errors(history: History, target: int) -> Floats:
    """Each candidate's error on one period, among the regions that were busiest before it."""
    past = history.until(target)
    flows = past.filled()
    last = history.matrix(flows[-1])
    kept = np.argsort(-(last.sum(axis=0) + last.sum(axis=1)), kind="stable")[:_MOST_TUNED_REGIONS]
    ages = (past.times[-1] - past.times) / past.step
    # As in the forecast itself, the pairs that are unknown in the last period take no part.
    is_known = ~np.isnan(history.among(past.observed[-1], kept))
    blocks = [np.where(is_known, history.among(values, kept), 0) for values in flows]
    forecasts = _forecasts(blocks, ages, _CANDIDATES)
    observed = history.among(history.observed[target], kept)
    return np.asarray(np.nansum(np.abs(forecasts - observed), axis=(1, 2)))


def _forecast_on(cells: Cells, flows: list[Floats], ages: Floats, candidate: Floats) -> Floats:
    """`_forecasts` for one candidate, on vectors over the cells."""

    def scaled(seed: Floats, like: Floats) -> Floats:
        matrix, target = cells.matrix(seed), cells.matrix(like)
        rows, columns = target.sum(axis=1), target.sum(axis=0)
        b = np.ones(len(columns))
        for _ in range(_SWEEPS):
            a = ratio(rows, matrix @ b, otherwise=0)
            b = ratio(columns, a @ matrix, otherwise=0)
        return np.asarray(seed * a[cells.origin] * b[cells.destination])

    weights, borrowed = candidate[:2, None] ** ages, candidate[2]
    structure, margins = weights / weights.sum(axis=1, keepdims=True) @ np.array(flows)
    mirrored = scaled(structure[cells.back], structure)
    return scaled((1 - borrowed) * structure + borrowed * mirrored, margins)


def _forecasts(flows: list[Floats], ages: Floats, candidates: Floats) -> Floats:
    """One matrix for each candidate. Candidates with the same memory share its weighted mean."""
    memories, which = np.unique(candidates[:, :2], return_inverse=True)
    weights = memories[:, None] ** ages
    weights /= weights.sum(axis=1, keepdims=True)
    means = np.zeros((len(memories), *flows[0].shape))
    for weight, values in zip(weights.T, flows, strict=True):
        means += weight[:, None, None] * values
    left, came = means.sum(axis=2), means.sum(axis=1)
    # The counterflows are scaled to the margins of the flows, so they lend only their pattern.
    mirrored = _scaled(means.transpose(0, 2, 1), left, came)
    structure, margins = which.reshape(-1, 2).T
    borrowed = candidates[:, 2, None, None]
    seeds = (1 - borrowed) * means[structure] + borrowed * mirrored[structure]
    return _scaled(seeds, left[margins], came[margins])


def _scaled(seeds: Floats, rows: Floats, columns: Floats) -> Floats:
    """A fixed number of sweeps of proportional fitting, on a stack of matrices. It cannot fail."""
    b = np.ones(columns.shape)
    for _ in range(_SWEEPS):
        a = ratio(rows, (seeds @ b[..., None])[..., 0], otherwise=0)
        b = ratio(columns, (a[:, None] @ seeds)[:, 0], otherwise=0)
    return seeds * a[..., None] * b[:, None]
