"""Models with nothing to estimate, and how well any model fits."""

import math

import numpy as np
import pandas as pd

from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import said
from geodemog.migration._matrix import (
    distance_values,
    flow_values,
    known_pairs,
    name_pairs,
    square_frame,
    square_values,
)
from geodemog.population._arrays import Floats, blocks, ratio, regions_of, values_for


def zipf(population: pd.Series, distances: pd.DataFrame, *, total: float = 1.0) -> pd.DataFrame:
    """Flows in proportion to P_i P_j / d_ij that add up to `total` (Zipf 1946).

    Parameters
    ----------
    population : pandas.Series
        People (P), indexed by region.
    distances : pandas.DataFrame
        Distances between regions, in any one unit. Either square, with the regions as rows and
        columns, or long, with the columns `origin`, `destination` and `distance`, where one
        direction serves for both unless both are given.
    total : float, default 1.0
        The number of migrants to share out. With 1, the flows are shares.

    Returns
    -------
    pandas.DataFrame
        The model's flows, with origins as rows, destinations as columns and NaN on the diagonal.

    Raises
    ------
    InputError
        If a population is missing or negative, fewer than two regions have people, a distance
        between two regions is missing or not above zero, or `total` is negative or not finite.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.models import zipf
    >>> km = pd.DataFrame([[0, 1, 2], [1, 0, 2], [2, 2, 0]])
    >>> zipf(pd.Series([1, 1, 1]), km, total=8).loc[0].tolist()
    [nan, 2.0, 1.0]
    """
    regions, people, lengths = _people_and_distances(population, distances)
    touching = lengths == 0
    np.fill_diagonal(touching, False)
    if touching.any():
        raise InputError(said("method_zipf_zero_distance", pairs=name_pairs(touching, regions)))
    if not 0 <= total < math.inf:
        raise InputError(f"The total must be a number of migrants, not {total!r}.")
    flows = ratio(np.outer(people, people), lengths)
    np.fill_diagonal(flows, np.nan)
    flows *= total / np.nansum(flows)
    return square_frame(flows, regions)


def radiation(
    population: pd.Series, distances: pd.DataFrame, out_migrants: pd.Series
) -> pd.DataFrame:
    """The radiation model: share out each origin's migrants by the opportunities on the way.

    Parameters
    ----------
    population : pandas.Series
        People (P), indexed by region.
    distances : pandas.DataFrame
        Distances between regions, in any one unit. Either square, with the regions as rows and
        columns, or long, with the columns `origin`, `destination` and `distance`, where one
        direction serves for both unless both are given.
    out_migrants : pandas.Series
        The people who leave each region, indexed by region.

    Returns
    -------
    pandas.DataFrame
        The model's flows, with origins as rows, destinations as columns and NaN on the diagonal.
        Each row sums to the origin's out-migrants.

    Raises
    ------
    InputError
        If a count or distance is missing or negative, fewer than two regions have people, or
        migrants leave a region that has none.

    Notes
    -----
    The flow from i to j is in proportion to P_i P_j / ((P_i + s)(P_i + P_j + s)), where s is the
    population of the other regions that are nearer to i than j is (Simini, González, Maritan and
    Barabási 2012).

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.models import radiation
    >>> km = pd.DataFrame([[0, 1, 2], [1, 0, 2], [2, 2, 0]])
    >>> radiation(pd.Series([1, 1, 1]), km, pd.Series([8, 8, 8])).loc[0].round(9).tolist()
    [nan, 6.0, 2.0]
    """
    regions, people, lengths = _people_and_distances(population, distances)
    leaving = values_for(out_migrants, regions, "number of out-migrants")
    if (empty := (people == 0) & (leaving > 0)).any():
        raise InputError(said("method_migrants_without_people", regions=listed(regions[empty])))
    flows = np.zeros(lengths.shape)
    for origin, own in enumerate(people):
        others = np.delete(np.arange(len(people)), origin)
        others = others[np.argsort(lengths[origin, others])]
        ordered = lengths[origin, others]
        # This is s. A region that is exactly as far as the destination does not count.
        nearer = np.append(0, people[others].cumsum())[np.searchsorted(ordered, ordered)]
        pull = ratio(people[others], (own + nearer) * (own + nearer + people[others]), otherwise=0)
        flows[origin, others] = leaving[origin] * pull / (pull.sum() or 1)
    np.fill_diagonal(flows, np.nan)
    return square_frame(flows, regions)


def goodness_of_fit(flows: pd.DataFrame, fitted: pd.DataFrame) -> pd.Series:
    """How close any model's flows come to the observed ones.

    Parameters
    ----------
    flows : pandas.DataFrame
        People who moved between regions. Either long, with the columns `origin`, `destination` and
        `flow` (an absent pair is zero), or square, with origins as rows and destinations as
        columns. NaN is an unknown flow. The diagonal is ignored.
    fitted : pandas.DataFrame
        The model's flows: square, with origins as rows and destinations as columns.

    Returns
    -------
    pandas.Series
        Four measures over the pairs whose flow M is known, with μ the fitted flow:

        - `cpc`: the common part, 2 Σ min(M, μ) / (Σ M + Σ μ), from 0 to 1 (a perfect fit)
        - `deviance`: 2 Σ (M log(M/μ) - M + μ); infinite if the model puts nobody on a pair that has
          migrants
        - `pseudo_r2`: 1 - deviance / the deviance of a constant; NaN if all flows are equal
        - `srmse`: the root mean square of M - μ, over the mean flow

    Raises
    ------
    InputError
        If `flows` is malformed (see `geodemog.migration.flow_matrix`), nobody moved, or a known
        pair's fitted flow is missing or negative.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.models import goodness_of_fit
    >>> flows = pd.DataFrame([[0, 30], [10, 0]])
    >>> goodness_of_fit(flows, pd.DataFrame([[0, 20], [20, 0]]))[["cpc", "srmse"]].tolist()
    [0.75, 0.5]
    """
    from scipy.special import kl_div

    regions, values = flow_values(flows)
    known, model = known_pairs(values), square_values(fitted, regions, "fitted flows")
    if (wrong := known & ~(model >= 0)).any():
        raise InputError(f"No fitted flow is given for {name_pairs(wrong, regions)}. Add it.")
    total, pairs = float(np.nansum(values)), int(np.count_nonzero(known))
    if not total:
        raise InputError(said("method_no_fit_to_measure"))
    sums = np.zeros(5)
    for rows in blocks(*values.shape):
        seen, fit = values[rows][known[rows]], model[rows][known[rows]]
        parts = np.minimum(seen, fit), fit, kl_div(seen, fit), kl_div(seen, total / pairs)
        sums += [part.sum() for part in (*parts, (seen - fit) ** 2)]
    common, modelled, half_deviance, half_null_deviance, squares = sums
    has_variation = half_null_deviance > 1e-12 * total
    measures = {
        "cpc": 2 * common / (total + modelled),
        "deviance": 2 * half_deviance,
        "pseudo_r2": 1 - half_deviance / half_null_deviance if has_variation else math.nan,
        "srmse": math.sqrt(squares / pairs) * pairs / total,
    }
    return pd.Series(measures, name="value")


def _people_and_distances(
    population: pd.Series, distances: pd.DataFrame
) -> tuple[pd.Index, Floats, Floats]:
    regions = regions_of(population, "population")
    people = values_for(population, regions, "population")
    if np.count_nonzero(people) < 2:
        raise InputError(said("method_two_peopled_regions"))
    return regions, people, distance_values(distances, regions, ~np.eye(len(regions), dtype=bool))
