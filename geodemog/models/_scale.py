"""How indices depend on the number of regions that a country is cut into."""

import math
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from geodemog._feedback.errors import FitError, InputError, listed
from geodemog._feedback.said import said
from geodemog.migration._matrix import distance_values, flow_values, square_values
from geodemog.models._gravity import gravity
from geodemog.models._quick_decay import MOST_REGIONS, quick_decays
from geodemog.population._arrays import Floats, Ints, values_for

_LEVELS, _FEWEST = 7, 4
_MAPS_AT_ONCE = 20
_Map = tuple[Floats, Floats | None]  # flows and distances


@dataclass(frozen=True, eq=False)
class ScaleSensitivity:
    """How indices change with the number of regions, as `scale_sensitivity` returns it.

    Attributes
    ----------
    trials : pandas.DataFrame
        A row for each trial, with the real regions first:

        - `regions`, `repeat`: how many regions there were, and the trial's number, from 1
        - `intensity`: migrants per 100 people; NaN without populations
        - `effectiveness`: as in `geodemog.migration.system_indices`, from 0 to 100
        - `distance_decay`: of the doubly constrained `gravity` model with power decay; NaN without
          distances, or where the model has no solution
    courgeau_k : float
        The slope of the mean intensity at each level on ln(regions²), through the origin. NaN
        without populations.
    """

    trials: pd.DataFrame = field(repr=False)
    courgeau_k: float


def scale_sensitivity(
    flows: pd.DataFrame,
    neighbours: pd.DataFrame,
    *,
    population: pd.Series | None = None,
    distances: pd.DataFrame | None = None,
    repeats: int = 20,
    seed: int = 0,
) -> ScaleSensitivity:
    """Merge neighbours at random into fewer regions, to see how much the indices depend on scale.

    There are up to seven levels, from the real regions down to four. Merged regions grow outwards
    from randomly chosen ones, so each is in one piece. Unknown flows count as zero once regions are
    merged.

    Parameters
    ----------
    flows : pandas.DataFrame
        People who moved between regions. Either long, with the columns `origin`, `destination` and
        `flow` (an absent pair is zero), or square, with origins as rows and destinations as
        columns. NaN is an unknown flow. The diagonal is ignored.
    neighbours : pandas.DataFrame
        Square, with the regions as rows and columns, and true where two touch. It must connect them
        all.
    population : pandas.Series, optional
        People, indexed by region. Without it there is no intensity.
    distances : pandas.DataFrame, optional
        Distances between regions, in any one unit. Either square, with the regions as rows and
        columns, or long, with the columns `origin`, `destination` and `distance`, where one
        direction serves for both unless both are given. Between two merged regions it is the mean
        of those between their parts, weighted by any `population`. Without it there is no distance
        decay.
    repeats : int, default 20
        How many random mergers to try at each level, at least 1.
    seed : int, default 0
        Fixes the mergers, so that a result can be repeated.

    Returns
    -------
    ScaleSensitivity
        The indices of all the `trials`, and `courgeau_k`.

    Raises
    ------
    InputError
        If `flows` is malformed (see `geodemog.migration.flow_matrix`), there are fewer than five
        regions, nobody moved, a region is cut off, a population or distance is missing, or
        `repeats` is below 1.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> from geodemog.models import scale_sensitivity
    >>> chain = pd.DataFrame(np.eye(5, k=1) + np.eye(5, k=-1))
    >>> scale_sensitivity(10 * chain, chain, repeats=2).trials["regions"].tolist()
    [5, 4, 4]
    """
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components, dijkstra

    regions, values = flow_values(flows)
    size = len(regions)
    if size <= _FEWEST or repeats < 1 or not np.nansum(values):
        raise InputError(said("method_cannot_merge", fewest=_FEWEST))
    touching = square_values(neighbours, regions, "neighbours") > 0
    links = sparse.csr_array(np.triu(touching | touching.T, 1), dtype=float)
    count, part = connected_components(links, directed=False)
    if count > 1:
        cut_off = regions[part != np.bincount(part).argmax()]
        raise InputError(said("method_cut_off", regions=listed(cut_off)))
    people = np.ones(size) if population is None else values_for(population, regions, "population")
    total = float(people.sum()) if population is not None and people.any() else math.nan
    km = None
    if distances is not None:
        km = np.array(distance_values(distances, regions, ~np.eye(size, dtype=bool)))
        np.fill_diagonal(km, 0)
    rows = [(size, 1, *_indices([(values, km)], total)[0])]
    values = np.nan_to_num(values)
    random = np.random.default_rng(seed)

    def merged_at_random(count: int) -> _Map:
        """Join each region to the nearest of some random cores, over links of random length."""
        links.data = random.uniform(0.5, 1.5, len(links.data))
        cores = random.choice(size, count, replace=False)
        nearest_core = dijkstra(links, False, cores, True, min_only=True)[2]
        return _merged(values, km, people, np.searchsorted(np.sort(cores), nearest_core))

    levels = np.unique(np.geomspace(_FEWEST, size, _LEVELS).round().astype(int))
    for level in reversed(levels[:-1]):  # the last level is the real regions
        # Small maps are fitted together, and large ones singly, to spare memory.
        at_once = _MAPS_AT_ONCE if level <= MOST_REGIONS else 1
        for first in range(1, repeats + 1, at_once):
            maps = [merged_at_random(level) for _ in range(min(at_once, repeats + 1 - first))]
            found = enumerate(_indices(maps, total), first)
            rows += [(level, repeat, *indices) for repeat, indices in found]
    columns = ["regions", "repeat", "intensity", "effectiveness", "distance_decay"]
    trials = pd.DataFrame(rows, columns=columns)
    means = trials.groupby("regions")["intensity"].mean()
    logs = np.log(means.index.to_numpy(float) ** 2)
    return ScaleSensitivity(trials, float(logs @ means.to_numpy() / (logs @ logs)))


def _merged(flows: Floats, km: Floats | None, people: Floats, unit: Ints) -> _Map:
    """The map in which each region is part of its `unit`. Distances are weighted by people."""
    from scipy.sparse import csr_array

    size = len(unit)
    member: Floats | csr_array
    if size <= MOST_REGIONS:  # a sparse matrix takes longer to set up than a small one to use
        member = np.eye(unit.max() + 1)[:, unit]
    else:
        member = csr_array((np.ones(size), (unit, np.arange(size))))
    between = None
    if km is not None:
        people = people + 1e-9  # so that a unit with nobody has the plain mean
        weights = member * (people / np.bincount(unit, people)[unit])
        between = weights @ (weights @ km.T).T
    return member @ (member @ flows.T).T, between


def _indices(maps: list[_Map], people: float) -> list[tuple[float, float, float]]:
    """The intensity, effectiveness and distance decay of each of some maps of one size."""
    decays = np.full(len(maps), np.nan)
    first_flows, first_km = maps[0]
    if first_km is not None and len(first_flows) <= MOST_REGIONS:
        decays = quick_decays(*map(np.array, zip(*maps, strict=True)))
    found = []
    for (flows, km), decay in zip(maps, decays.tolist(), strict=True):
        moved = float(np.nansum(flows) - np.trace(flows))
        shifted = np.abs(np.nansum(flows, axis=0) - np.nansum(flows, axis=1)).sum()
        if km is not None and math.isnan(decay):
            with suppress(FitError):
                fit = gravity(pd.DataFrame(flows), pd.DataFrame(km), errors="plain")
                decay = fit.coefficients.at["distance", "estimate"]
        effectiveness = 50 * shifted / moved if moved > 0 else math.nan
        found.append((100 * moved / people, effectiveness, decay))
    return found
