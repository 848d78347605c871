"""Streams between pairs of regions, and how each region's moves are spread over them."""

import numpy as np
import pandas as pd

from geodemog.migration._balance import balance
from geodemog.migration._sparse import as_sparse
from geodemog.population._arrays import Floats, Ints, ratio


def streams(flows: pd.DataFrame) -> pd.DataFrame:
    """Each flow beside its counterflow, for the pairs with migrants in either direction.

    Parameters
    ----------
    flows : pandas.DataFrame
        People who moved between regions. Either long, with the columns `origin`, `destination` and
        `flow` (an absent pair is zero), or square, with origins as rows and destinations as
        columns. NaN is an unknown flow. The diagonal is ignored.

    Returns
    -------
    pandas.DataFrame
        Two rows for each such pair, one for each direction. What needs an unknown flow is NaN.

        - `origin`, `destination`: the regions
        - `flow`, `counterflow`: people who moved this way, and the other way
        - `net_flow`, `gross_flow`: flow less counterflow, and their sum
        - `effectiveness`: 100 × net / gross, from -100 to 100

    Raises
    ------
    InputError
        If `flows` is malformed (see `geodemog.migration.flow_matrix`).

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.migration import streams
    >>> flows = pd.DataFrame({"origin": ["A"], "destination": ["B"], "flow": [30]})
    >>> streams(flows)[["origin", "net_flow", "effectiveness"]].to_numpy().tolist()
    [['A', 30.0, 100.0], ['B', -30.0, -100.0]]
    """
    pairs = as_sparse(flows)
    regions, (origins, destinations) = pairs.regions, pairs.with_either_way()
    there, back = pairs.at(origins, destinations), pairs.at(destinations, origins)
    return pd.DataFrame(
        {
            "origin": regions[origins],
            "destination": regions[destinations],
            "flow": there,
            "counterflow": back,
            "net_flow": there - back,
            "gross_flow": there + back,
            "effectiveness": 100 * (there - back) / (there + back),
        }
    )


def field_ginis(flows: pd.DataFrame) -> pd.DataFrame:
    """How far a region's moves focus on few partners, from 0 to 1 (Plane and Mulligan 1997).

    Parameters
    ----------
    flows : pandas.DataFrame
        People who moved between regions. Either long, with the columns `origin`, `destination` and
        `flow` (an absent pair is zero), or square, with origins as rows and destinations as
        columns. NaN is an unknown flow. The diagonal is ignored.

    Returns
    -------
    pandas.DataFrame
        `out_field_gini` and `in_field_gini`, indexed by `region`. 0 is an even spread over all
        other regions, and 1 is a single partner. NaN for a region with no migrants or only one
        known flow.

    Raises
    ------
    InputError
        If `flows` is malformed (see `geodemog.migration.flow_matrix`).

    Notes
    -----
    The out-field Gini is Σ Σ|M_ia - M_ib| / (2 (k - 1) O_i) over the region's k known flows M,
    which sum to O_i. The in-field Gini is likewise.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.migration import field_ginis
    >>> field_ginis(pd.DataFrame([[0, 9, 0], [4, 0, 4], [1, 3, 0]]))["out_field_gini"].tolist()
    [1.0, 0.0, 0.5]
    """
    pairs = as_sparse(flows)
    moved, (known_out, known_in) = pairs.positive, pairs.known_counts()
    ginis = {
        "out_field_gini": _ginis(moved.origin, moved.flow, known_out),
        "in_field_gini": _ginis(moved.destination, moved.flow, known_in),
    }
    return pd.DataFrame(ginis, pairs.regions.rename("region"))


def _ginis(region: Ints, flows: Floats, known: Ints) -> Floats:
    """Each region's Gini over its `known` flows, given only those above zero.

    The others are zeros, and rank below them. With k flows M ranked from 1, the Gini is (2 Σ rank M
    - (k + 1) Σ M) / ((k - 1) Σ M).
    """
    size = len(known)
    counts = np.bincount(region, minlength=size)
    # numpy sorts small integers by radix, which is much quicker.
    by_region = flows[np.argsort(region.astype(np.min_scalar_type(size)), kind="stable")]
    total = np.bincount(region, flows, size).astype(float)
    ranked, ranks = np.zeros(size), np.arange(1.0, size + 1)
    ends = counts.cumsum()
    for at, (start, end, last) in enumerate(np.column_stack([ends - counts, ends, known]).tolist()):
        field = by_region[start:end]
        field.sort()
        ranked[at] = field @ ranks[last - len(field) : last]
    return ratio(np.maximum(2 * ranked - (known + 1) * total, 0), (known - 1) * total)


def typology(flows: pd.DataFrame, population: pd.Series | None = None) -> pd.Series:
    """Class each region by whether its in-migration and its out-migration are high or low.

    Parameters
    ----------
    flows : pandas.DataFrame
        People who moved between regions. Either long, with the columns `origin`, `destination` and
        `flow` (an absent pair is zero), or square, with origins as rows and destinations as
        columns. NaN is an unknown flow. The diagonal is ignored.
    population : pandas.Series, optional
        People, indexed by region. With it, high is above the rate of all the regions together.
        Without it, high is above the mean number of migrants of a region.

    Returns
    -------
    pandas.Series
        `type`, by region: "high_in_high_out", "high_in_low_out", "low_in_high_out" or
        "low_in_low_out". NaN where the migrants are unknown, or the population unknown or zero.

    Raises
    ------
    InputError
        If `flows` is malformed (see `geodemog.migration.flow_matrix`), or `population` lacks a
        region or is negative.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.migration import typology
    >>> typology(pd.DataFrame([[0, 30], [10, 0]])).tolist()
    ['low_in_high_out', 'high_in_low_out']
    """
    return types_of(balance(flows, population), population)


def types_of(table: pd.DataFrame, population: pd.Series | None = None) -> pd.Series:
    """The typology of a table with in_migrants and out_migrants."""
    size = pd.Series(1.0, table.index) if population is None else population.reindex(table.index)
    counts = table.loc[size > 0, ["in_migrants", "out_migrants"]].dropna()
    size = size[counts.index]
    # The margin keeps rounding from making a region that is just at the mean high.
    is_high = counts.div(size, axis=0) > counts.sum() / size.sum() * (1 + 1e-12)
    words = np.where(is_high, "high", "low")
    types = pd.Series([f"{came}_in_{left}_out" for came, left in words], counts.index, object)
    return types.reindex(table.index).rename("type")
