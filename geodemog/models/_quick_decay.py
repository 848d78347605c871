"""The decays of many small, doubly constrained gravity models at once.

`gravity` spends a few milliseconds on each fit whatever its size, and a test of scale needs over a
hundred of them.
"""

import numpy as np

from geodemog.population._arrays import Floats

_FEWEST_REGIONS, MOST_REGIONS = 4, 150  # a step's cost grows with the cube of the regions
_MOST_STEPS = 25
_CONVERGED = 1e-9
_LEAST_SPREAD = 1e-4  # of log distance, net of the effects; with less, they may explain it all


def quick_decays(flows: Floats, km: Floats) -> Floats:
    """The power of distance in each of a stack of matrices, by Newton's method.

    NaN unless the case is plain: all flows known, every region sending and receiving, and a
    fit that converges. `gravity` settles the others, and says why one has no solution.

    >>> x = np.array([0.0, 1, 3, 7, 12])
    >>> km = abs(x[:, None] - x) + np.eye(5)
    >>> quick_decays(np.array([1000 / km**2, 50 / km]), np.array([km, km])).round(6).tolist()
    [-2.0, -1.0]
    """
    count, size = flows.shape[:2]
    decays = np.full(count, np.nan)
    if not _FEWEST_REGIONS <= size <= MOST_REGIONS:
        return decays
    is_pair = ~np.eye(size, dtype=bool)
    moved, km = np.where(is_pair, flows, 0), np.where(is_pair, km, 1)
    is_active = (moved.sum(axis=1) > 0) & (moved.sum(axis=2) > 0) & (km > 0).all(axis=2)
    running = np.flatnonzero(is_active.all(axis=1))
    moved, term = moved[running], np.log(km[running])
    term -= term[:, is_pair].mean(axis=1)[:, None, None]
    fitted = is_pair * moved.sum(axis=1, keepdims=True)
    so_far = np.zeros(count)
    with np.errstate(all="ignore"):  # a fit that runs away ends as NaN
        for _ in range(_MOST_STEPS):
            fitted *= (moved.sum(axis=2) / fitted.sum(axis=2))[..., None]
            steps, net = _newton_steps(moved, fitted, term)
            lengths = np.abs(steps).max(axis=1)
            steps /= np.maximum(lengths, 1)[:, None]
            so_far[running] += steps[:, 0]
            done = running[lengths < _CONVERGED]
            decays[done] = so_far[done]
            # A step's first place holds the decay, and the others the columns' effects.
            slopes = steps[:, 0, None, None].copy()
            steps[:, 0] = 0
            fitted *= np.exp(slopes * net + steps[:, None])
            is_running = lengths >= _CONVERGED  # a step of NaN also ends a fit
            if not is_running.any():
                break
            running, moved, fitted, term = (x[is_running] for x in (running, moved, fitted, term))
    return decays


def _newton_steps(moved: Floats, fitted: Floats, term: Floats) -> tuple[Floats, Floats]:
    """Each fit's step, NaN if it has none; and the term net of its rows' means.

    The rows' effects are profiled out. The first column's is held at zero, so the decay takes its
    place in a step.
    """
    shares = fitted / fitted.sum(axis=2, keepdims=True)
    net = term - (shares * term).sum(axis=2, keepdims=True)
    arriving, weighted = fitted.sum(axis=1), fitted * net
    information = arriving[:, None] * np.eye(fitted.shape[1]) - fitted.mT @ shares
    information[:, 0] = information[:, :, 0] = weighted.sum(axis=1)
    information[:, 0, 0] = (weighted * net).sum(axis=(1, 2))
    score = moved.sum(axis=1) - arriving
    score[:, 0] = (moved * net).sum(axis=(1, 2))
    try:
        inverse = np.linalg.inv(information)
    except np.linalg.LinAlgError:
        return np.full(score.shape, np.nan), net
    variance = inverse[:, 0, 0] * moved.sum(axis=(1, 2))
    is_sound = (variance > 0) & (variance < _LEAST_SPREAD**-2)
    return np.where(is_sound[:, None], np.vecdot(inverse, score[:, None]), np.nan), net
