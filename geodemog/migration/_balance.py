"""What each region gains and loses."""

import numpy as np
import pandas as pd

from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import said
from geodemog.migration._sparse import as_sparse
from geodemog.population._age_groups import ByAge, by_age
from geodemog.population._arrays import Floats, ratio, values_for


def balance(flows: pd.DataFrame, population: pd.Series | None = None) -> pd.DataFrame:
    """Each region's migrants in and out, its net gain, and their rates.

    Parameters
    ----------
    flows : pandas.DataFrame
        People who moved between regions. Either long, with the columns `origin`, `destination` and
        `flow` (an absent pair is zero), or square, with origins as rows and destinations as
        columns. NaN is an unknown flow. The diagonal is ignored.
    population : pandas.Series, optional
        The people that the rates are of, indexed by region. NaN is unknown. Without it the rates
        are NaN.

    Returns
    -------
    pandas.DataFrame
        Indexed by `region`:

        - `in_migrants`, `out_migrants`: people who came and who left
        - `net_migration`, `gross_migration`: in - out, and in + out
        - `in_rate`, `out_rate`, `net_rate`, `gross_rate`: 1,000 × each of these / population, over
          the whole period of the flows
        - `effectiveness`: 100 × net / gross, from -100 to 100
        - `turnover`: gross / net

        Unknown flows are left out of the sums. NaN marks what is undefined: a rate where the
        population is unknown or zero, the effectiveness of a region without migrants, the turnover
        where net is zero, and a sum of which not one flow is known.

    Raises
    ------
    InputError
        If `flows` is malformed (see `geodemog.migration.flow_matrix`), or `population` lacks a
        region or is negative.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.migration import balance
    >>> flows = pd.DataFrame({"origin": ["A", "B"], "destination": ["B", "A"], "flow": [30, 10]})
    >>> table = balance(flows, pd.Series({"A": 1000, "B": 4000}))
    >>> table.loc["B", ["net_migration", "net_rate", "effectiveness"]].tolist()
    [20.0, 5.0, 50.0]
    """
    pairs = as_sparse(flows)
    (left, came), (known_out, known_in) = pairs.margins(), pairs.known_counts()
    left[known_out == 0] = np.nan
    came[known_in == 0] = np.nan
    return balance_of_totals(came, left, came - left, pairs.regions.rename("region"), population)


def balance_of_totals(
    came: Floats, left: Floats, net: Floats, regions: pd.Index, population: pd.Series | None
) -> pd.DataFrame:
    """The table of `balance`. The net may be known where the two sides are not."""
    gross = came + left
    people = (
        np.full(len(regions), np.nan)
        if population is None
        else values_for(population, regions, "population", unknown=True)
    )
    return pd.DataFrame(
        {
            "in_migrants": came,
            "out_migrants": left,
            "net_migration": net,
            "gross_migration": gross,
            "in_rate": ratio(1000 * came, people),
            "out_rate": ratio(1000 * left, people),
            "net_rate": ratio(1000 * net, people),
            "gross_rate": ratio(1000 * gross, people),
            "effectiveness": ratio(100 * net, gross),
            "turnover": np.sign(net) * ratio(gross, np.abs(net)),
        },
        index=regions,
    )


def lifetime(flows: pd.DataFrame) -> pd.DataFrame:
    """Lifetime migration: who has left their region of birth, and who has come from another.

    Parameters
    ----------
    flows : pandas.DataFrame
        People by birthplace (origin) and residence (destination), with those who stayed on the
        diagonal. Either square, with birthplaces as rows, or long, with the columns `origin`,
        `destination` and `flow`. The regions may as well be "rural" and "urban".

    Returns
    -------
    pandas.DataFrame
        Indexed by `region`:

        - `in_migrants`, `out_migrants`, `net_migration`: as in `balance`
        - `stayers`: those born in the region who live in it
        - `born`, `residents`: the stayers plus the out-migrants, and plus the in-migrants
        - `left_percent`: out-migrants, in per cent of `born`
        - `arrived_percent`: in-migrants, in per cent of `residents`

    Raises
    ------
    InputError
        If `flows` is malformed (see `geodemog.migration.flow_matrix`), or has nobody on its
        diagonal.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.migration import lifetime
    >>> table = lifetime(pd.DataFrame([[60, 20], [15, 80]]))
    >>> table.loc[0, ["left_percent", "arrived_percent"]].tolist()
    [25.0, 20.0]
    """
    table = balance(flows).iloc[:, :3]
    if "origin" in flows.columns:
        flows = flows.pivot(index="origin", columns="destination", values="flow")
    stayed = flows.reindex(index=table.index, columns=table.index).to_numpy(float).diagonal()
    if (wrong := (stayed < 0) | np.isinf(stayed)).any():
        raise InputError(said("method_negative_flows", pairs=listed(table.index[wrong])))
    if not (stayed > 0).any():
        raise InputError(said("method_no_stayers"))
    born, residents = stayed + table["out_migrants"], stayed + table["in_migrants"]
    return table.assign(
        stayers=stayed,
        born=born,
        residents=residents,
        left_percent=100 * table["out_migrants"] / born,
        arrived_percent=100 * table["in_migrants"] / residents,
    )


def duration_shares(migrants: ByAge) -> pd.DataFrame:
    """The per cent of each region's migrants at each duration of residence, with their total.

    Parameters
    ----------
    migrants : pandas.DataFrame or pandas.Series
        Migrants, as regions (rows) by years of residence (columns such as "0", "1-4" and "10+"), or
        a Series by duration for one place.

    Returns
    -------
    pandas.DataFrame
        By region, or with the one row "total" for a Series: the number of `migrants`, then a column
        for each duration, in per cent. A row with an unknown count is NaN throughout.

    Raises
    ------
    InputError
        If a region is repeated, or a count is negative or not a number.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.migration import duration_shares
    >>> duration_shares(pd.Series({"0": 10, "1-4": 30})).to_numpy().tolist()
    [[40.0, 25.0, 75.0]]
    """
    counts = by_age(migrants, "number of migrants")
    total = counts.sum(axis=1, skipna=False).astype(float)
    return pd.concat([total.rename("migrants"), 100 * counts.div(total, axis=0)], axis=1)
