"""Models with nothing to estimate, and how well any model fits."""

import math

import numpy as np
import pandas as pd

from geodemog._errors import InputError, listed
from geodemog._said import said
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
    """Share out each origin's migrants by P_i P_j / ((P_i + s)(P_i + P_j + s)).

    s is the population of the other regions that are nearer to i than j is (Simini, González,
    Maritan and Barabási 2012). Each row is scaled to the origin's out-migrants.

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
        nearer = np.append(0, people[others].cumsum())[np.searchsorted(ordered, ordered)]
        pull = ratio(people[others], (own + nearer) * (own + nearer + people[others]), otherwise=0)
        flows[origin, others] = leaving[origin] * pull / (pull.sum() or 1)
    np.fill_diagonal(flows, np.nan)
    return square_frame(flows, regions)


def goodness_of_fit(flows: pd.DataFrame, fitted: pd.DataFrame) -> pd.Series:
    """cpc, deviance, pseudo_r2 and srmse over the known pairs, as `GravityFit` defines them.

    The deviance is infinite if the model puts nobody on a pair that has migrants.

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
    common, modelled, loss, null, squares = sums
    measures = {
        "cpc": 2 * common / (total + modelled),
        "deviance": 2 * loss,
        "pseudo_r2": 1 - loss / null if null > 1e-12 * total else math.nan,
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
