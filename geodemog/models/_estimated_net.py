"""Flows between pairs of regions, estimated from each region's net migration."""

import numpy as np
import pandas as pd

from geodemog._feedback.errors import FitError, InputError
from geodemog._feedback.said import said
from geodemog.migration._matrix import square_frame
from geodemog.models._estimated import check_total, seed_values
from geodemog.population._arrays import Floats, regions_of, values_for

_MOST_STEPS = 200
_TOLERANCE = 1e-10  # of a region's moves in and out
_LONGEST_STEP = 2.0  # in logarithms of the factors


def flows_from_net(
    net: pd.Series,
    *,
    total: float | None = None,
    population: pd.Series | None = None,
    distances: pd.DataFrame | None = None,
    neighbours: pd.DataFrame | None = None,
    seed: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Estimate the flows between regions from each one's net migration.

    The flow from i to j is k * pattern[i, j] * a[i] / a[j], with a solved so that every net is
    met. The pattern is as in `flows_from_totals`, times the two populations.

    Parameters
    ----------
    net : pandas.Series
        By region, arrivals less departures. They must add up to zero.
    total : float, optional
        The number of migrants, which sets k. Net migration cannot tell it, so it is needed
        unless `seed` is all that is given; k is then 1. It must pass the sum of the net gains.
    population : pandas.Series, optional
        People, indexed by region. Without it, all regions count as equally large.
    distances : pandas.DataFrame, optional
        Square, or long with the columns origin, destination and distance. Any unit will do.
    neighbours : pandas.DataFrame, optional
        Square, and true where two regions share a border.
    seed : pandas.DataFrame, optional
        An earlier matrix, long or square. A pair that is zero or NaN in it stays empty.

    Returns
    -------
    pandas.DataFrame
        Square, with origins in rows and zeros on the diagonal.

    Raises
    ------
    InputError
        If the nets do not add up to zero, or `total` is lacking or no more than the net gains.
    FitError
        If the pairs that are empty in the pattern leave no way to meet the nets.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.models import flows_from_net
    >>> flows_from_net(pd.Series({"A": -20, "B": 20}), total=100).round(6).to_numpy().tolist()
    [[0.0, 60.0], [40.0, 0.0]]
    """
    regions = regions_of(net, "value")
    nets = values_for(net, regions, "value", signed=True)
    if abs(nets.sum()) > 1e-9 * np.abs(nets).sum():
        raise InputError(said("estimate_nets_not_zero", excess=f"{nets.sum():,.10g}"))
    if nets.any():  # share out what rounding left of their sum, or no flows could meet them
        nets = nets - nets.sum() * (np.abs(nets) / np.abs(nets).sum())
    pattern = seed_values(regions, distances, neighbours, seed)
    if population is not None:
        people = values_for(population, regions, "population")
        pattern *= np.outer(people, people)
    if total is not None:
        check_total(total)
        if total <= (gains := nets[nets > 0].sum()):
            raise InputError(said("estimate_total_too_small", total=total, gains=gains))
    elif seed is None or any(part is not None for part in (population, distances, neighbours)):
        raise InputError(said("estimate_no_level"))
    return square_frame(_fit(pattern, nets, total), regions)


def _fit(pattern: Floats, nets: Floats, total: float | None) -> Floats:
    """The flows k pattern_ij a_i / a_j that meet the nets, and the total if there is one.

    They are found by Newton's method on the convex Σ flows + Σ net log a - total log k.
    """
    if not pattern.any():
        raise FitError(said("estimate_nets_unmet"))
    flows = pattern if total is None else pattern * (total / pattern.sum())
    for _ in range(_MOST_STEPS):
        left, came = flows.sum(axis=1), flows.sum(axis=0)
        # The last unknown is log k. Without a total its gradient is nil, and it stays apart.
        gap = np.append(came - left - nets, 0 if total is None else total - left.sum())
        sizes = np.append(left + came, left.sum())
        if (np.abs(gap) <= _TOLERANCE * sizes).all():
            return flows
        if not sizes[-1] > 1e-100:  # every flow dwindles when the nets run against the pattern
            break
        curvature = np.diag(sizes * (1 + 1e-12) + (sizes == 0))  # a is fixed only up to a constant
        curvature[:-1, :-1] -= flows + flows.T
        if total is not None:
            curvature[-1, :-1] = curvature[:-1, -1] = left - came
        step = np.linalg.solve(curvature, gap)
        step *= min(1, _LONGEST_STEP / np.abs(step).max())
        for _ in range(30):
            change = step[:-1, None] - step[:-1] + step[-1]
            # The objective's change is taken directly, as rounding hides it in the objective.
            if (flows * (np.expm1(change) - change)).sum() <= 0.9 * (gap @ step):
                break
            step /= 2
        flows = flows * np.exp(change)
    raise FitError(said("estimate_nets_unmet"))
