"""Flows that nobody counted."""

import pandas as pd

from geodemog.study import estimates
from geodemog.study.catalogue import TABLES
from geodemog.study.selection import Selection
from geodemog.study.tables.movement import by_pair


@TABLES.add("estimated_flows", "regions")
def estimated_flows(study: Selection, *, method: str | None = None) -> pd.DataFrame:
    """Estimates, not counts, of the migrants between each pair of regions."""
    estimate = estimates.estimated_flows(study, method)
    return by_pair(flow=estimate.flows).assign(method=estimate.method)
