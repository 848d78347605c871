"""The default forecast's errors on real series, beside those of two baselines.

The baselines are the last year again, and the smoothed flows without their drift. Every forecast
is made from the third period on, from earlier flows only. The last lines choose the drift's two
constants on six series and score them on the seventh, for each in turn.

python benchmarks/forecasts.py FOLDER    (it holds series/, us-states/ and korea/)
"""

import sys
from itertools import product
from pathlib import Path
from unittest.mock import patch

import pandas as pd

from geodemog.models import _drift
from geodemog.models._backtest import backtest_of
from geodemog.models._history import History

SCORED = {
    "Canada": ("series/canada_provinces_1971_2022.csv", 1971, 2021),
    "Germany": ("series/germany_laender_2000_2021.csv", 2000, 2021),
    "Iceland": ("series/iceland_regions_1998_2017.csv", 1998, 2017),
    "Scotland": ("series/scotland_councils_2001_2020.csv", 2001, 2019),
    "US tax returns": ("series/usa_irs_states_2008_2023.csv", 2008, 2022),
    "US survey": ("us-states/flows.csv", 2005, 2019),
    "Korea 1997-2011": ("korea/flows_1970_2020.csv", 1997, 2011),
}
OTHERS = {
    "US survey 2010-19": ("us-states/flows.csv", 2010, 2019),
    "Korea 1970-80": ("korea/flows_1970_2020.csv", 1970, 1980),
    "Korea 2012-20": ("korea/flows_1970_2020.csv", 2012, 2020),
}
CONSTANTS = list(product((0.6, 0.7, 0.8, 0.85, 0.9), (0.5, 1.0, 2.0)))


def read(folder, file, first, last):
    flows = pd.read_csv(folder / file).dropna(subset="flow")
    flows["year"] = flows["period"].astype(str).str[:4].astype(int)
    by_year = flows[flows["year"].between(first, last)].groupby("year")
    matrices = {
        year: rows.pivot(index="origin", columns="destination", values="flow").fillna(0)
        for year, rows in by_year
    }
    return History.of(matrices, None)


def record(history, method="smoothed", persistence=_drift.PERSISTENCE, sharpness=_drift.SHARPNESS):
    with patch.multiple(_drift, PERSISTENCE=persistence, SHARPNESS=sharpness):
        return backtest_of([history], [method], 5).errors.set_index("horizon")


def scores(history):
    own, unchanged = record(history), record(history, "no_change")
    still = record(history, persistence=1)
    return {
        "net, 5 years": own.at[5, "net_error"] / unchanged.at[5, "net_error"],
        "without drift": still.at[5, "net_error"] / unchanged.at[5, "net_error"],
        "net, 1 year": own.at[1, "net_error"] / unchanged.at[1, "net_error"],
        "flows %": own.at[1, "error"],
        "without drift %": still.at[1, "error"],
        "last year %": unchanged.at[1, "error"],
        "held, 1 year %": own.at[1, "coverage"],
        "held, 5 years %": own.at[5, "coverage"],
    }


def left_out(histories):
    """Each series' ratios with the constants chosen on the others.

    The choice is the least five-year error, among those that make no series' flows worse.
    """
    nets, flows = pd.DataFrame(), pd.DataFrame()
    for name, history in histories.items():
        tried = [record(history, "smoothed", *pair) for pair in CONSTANTS]
        unchanged, still = record(history, "no_change"), record(history, persistence=1)
        nets[name] = [own.at[5, "net_error"] / unchanged.at[5, "net_error"] for own in tried]
        flows[name] = [own.at[1, "error"] / still.at[1, "error"] for own in tried]
    rows = {}
    for name in histories:
        is_harmless = flows.drop(columns=name).max(axis=1) <= 1
        best = nets.drop(columns=name)[is_harmless].mean(axis=1).idxmin()
        rows[name] = (*CONSTANTS[best], nets.at[best, name], flows.at[best, name])
    return pd.DataFrame(rows, ["persistence", "sharpness", "net, 5 years", "flows, to no drift"]).T


def show(table):
    print(pd.concat([table, table.mean().to_frame("mean").T]).round(3).to_string(), end="\n\n")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    scored, others = (
        {name: read(Path(sys.argv[1]), *source) for name, source in series.items()}
        for series in (SCORED, OTHERS)
    )
    for histories in (scored, others):
        show(pd.DataFrame({name: scores(history) for name, history in histories.items()}).T)
    show(left_out(scored))
