"""The decay of a small, doubly constrained gravity model, for those who need hundreds of them."""

import numpy as np

from geodemog.population._arrays import Floats

_FEWEST_REGIONS, _MOST_REGIONS = 4, 150  # a step's cost grows with the cube of the regions
_MOST_STEPS = 25
_CONVERGED = 1e-9
_LEAST_SPREAD = 1e-4  # of log distance, net of the effects; with less, they may explain it all


def quick_decay(flows: Floats, km: Floats) -> float | None:
    """The power of distance, by Newton's method on it and all the effects together.

    None unless the case is plain: all flows known, every region sending and receiving, and a
    fit that converges. `gravity` settles the others, and says why one has no solution.

    >>> x = np.array([0.0, 1, 3, 7, 12])
    >>> km = abs(x[:, None] - x) + np.eye(5)
    >>> round(quick_decay(1000 / km**2, km), 6)
    -2.0
    """
    size = len(flows)
    if not _FEWEST_REGIONS <= size <= _MOST_REGIONS:
        return None
    is_pair = ~np.eye(size, dtype=bool)
    moved = np.where(is_pair, flows, 0)
    leaving, arriving = moved.sum(axis=1), moved.sum(axis=0)
    if not ((leaving > 0).all() and (arriving > 0).all() and (km[is_pair] > 0).all()):
        return None
    term = np.log(np.where(is_pair, km, 1))
    term -= term[is_pair].mean()
    fitted, decay = is_pair * np.outer(leaving, arriving) / moved.sum(), 0.0
    with np.errstate(all="ignore"):  # a fit that runs away ends as None
        for _ in range(_MOST_STEPS):
            fitted *= (leaving / fitted.sum(axis=1))[:, None]
            # The rows' effects are profiled out, and the first column's is held at zero.
            shares = fitted / leaving[:, None]
            net = term - (shares * term).sum(axis=1, keepdims=True)
            information = np.diag(fitted.sum(axis=0)) - fitted.T @ shares
            information[0] = information[:, 0] = (fitted * net).sum(axis=0)
            information[0, 0] = (fitted * net * net).sum()
            score = arriving - fitted.sum(axis=0)
            score[0] = (moved * net).sum()
            try:
                inverse = np.linalg.inv(information)
            except np.linalg.LinAlgError:
                return None
            if not 0 < inverse[0, 0] * moved.sum() < _LEAST_SPREAD**-2:
                return None
            step = inverse @ score
            length = float(np.abs(step).max())
            if length < _CONVERGED:
                return decay + float(step[0])
            step /= max(1.0, length)
            decay += float(step[0])
            fitted *= np.exp(step[0] * net + np.append(0, step[1:]))
    return None
