"""The regions at the two ends of a measure, as several sections' messages name them."""

from typing import Any

import pandas as pd


def gainer_and_loser(net: pd.Series) -> dict[str, Any]:
    """The regions with the highest and lowest value, and the sizes of that gain and that loss."""
    return {"gainer": net.idxmax(), "gain": net.max(), "loser": net.idxmin(), "loss": -net.min()}
