"""What each region gains and loses."""

import numpy as np
import pandas as pd

from geodemog._errors import InputError
from geodemog._said import said
from geodemog.migration._matrix import flow_values, known_pairs, margins
from geodemog.population._age_groups import ByAge, by_age
from geodemog.population._arrays import Floats, ratio, values_for


def balance(flows: pd.DataFrame, population: pd.Series | None = None) -> pd.DataFrame:
    """Migrants in and out, net (in - out) and gross (in + out), for each region of the flows.

    Rates are 1,000 × migrants / population, over the period of the flows. Effectiveness is
    100 × net / gross, and turnover gross / net.
    Unknown flows are left out of the sums. NaN marks what is undefined:
    rates with no population (none given, NaN or zero), the effectiveness of a region without
    migrants, and a sum of which not one flow is known.

    >>> flows = pd.DataFrame({"origin": ["A", "B"], "destination": ["B", "A"], "flow": [30, 10]})
    >>> table = balance(flows, pd.Series({"A": 1000, "B": 4000}))
    >>> table.loc["B", ["net_migration", "net_rate", "effectiveness"]].tolist()
    [20.0, 5.0, 50.0]
    """
    regions, values = flow_values(flows)
    left, came = margins(values)
    known = known_pairs(values)
    left[~known.any(axis=1)] = np.nan
    came[~known.any(axis=0)] = np.nan
    return balance_of_totals(came, left, came - left, regions, population)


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
    """People by birthplace and residence, from a square frame with the stayers on its diagonal.

    `left_percent` is of those born in a region, and `arrived_percent` of its residents. The
    regions may as well be "rural" and "urban".

    >>> table = lifetime(pd.DataFrame([[60, 20], [15, 80]]))
    >>> table.loc[0, ["left_percent", "arrived_percent"]].tolist()
    [25.0, 20.0]
    """
    table = balance(flows).iloc[:, :3]
    if "origin" in flows.columns:
        flows = flows.pivot(index="origin", columns="destination", values="flow")
    stayed = flows.reindex(index=table.index, columns=table.index).to_numpy(float).diagonal()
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

    >>> duration_shares(pd.Series({"0": 10, "1-4": 30})).to_numpy().tolist()
    [[40.0, 25.0, 75.0]]
    """
    counts = by_age(migrants, "number of migrants")
    total = counts.sum(axis=1, skipna=False).astype(float)
    return pd.concat([total.rename("migrants"), 100 * counts.div(total, axis=0)], axis=1)
