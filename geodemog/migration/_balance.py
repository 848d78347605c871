"""What each region gains and loses."""

import numpy as np
import pandas as pd

from geodemog.migration._matrix import flow_values, known_pairs, margins
from geodemog.population._arrays import ratio, values_for


def balance(flows: pd.DataFrame, population: pd.Series | None = None) -> pd.DataFrame:
    """Migrants in and out, net (in - out) and gross (in + out), for each region of the flows.

    Rates are 1,000 × migrants / population, over the period of the flows. Effectiveness is
    100 × net / gross. Unknown flows are left out of the sums. NaN marks what is undefined:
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
    net, gross = came - left, came + left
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
        },
        index=regions,
    )
