"""What follows from each region's arrivals and departures, with no pairs."""

import numpy as np
import pandas as pd

from geodemog.migration._balance import balance_of_totals
from geodemog.study.selection import Selection


def totals_balance(study: Selection) -> pd.DataFrame:
    """As `migration.balance`, for the regions that have a figure."""
    totals = study.totals
    came, left, net = (totals[name].to_numpy(float) for name in totals)
    return balance_of_totals(came, left, net, totals.index, study.quiet_base)


def totals_indices(study: Selection) -> dict[str, float]:
    """The indices of a system that need no pairs. A part of a country has none."""
    if not study.is_whole_system:
        return {}
    base, migrants = study.quiet_base, study.migrants
    if base is not None and base.isna().any():
        study.inputs.note("no_intensity")
    people = np.nan if base is None else base.sum(skipna=False) or np.nan
    shifted = 50 * study.totals["net_migration"].abs().sum()
    indices = {
        "migrants": migrants,
        "intensity": 100 * migrants / people,
        "effectiveness": 2 * shifted / (study.totals.iloc[:, :2].to_numpy().sum() or np.nan),
        "aggregate_net_rate": shifted / people,
    }
    return {name: float(value) for name, value in indices.items() if not np.isnan(value)}
