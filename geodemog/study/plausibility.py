"""Warn of tables that read without fault, yet look like something other than they are taken for."""

import numpy as np
import pandas as pd

from geodemog._ages import ALL, UNKNOWN
from geodemog._errors import InputError
from geodemog.population._age_groups import AgeGroups
from geodemog.reading.source import Account
from geodemog.study.counts import WHOLE
from geodemog.study.flows import Flows

_SMALL_POPULATION = 50_000
_FEWEST_PAIRS = 6


def check_populations(frame: pd.DataFrame, account: Account) -> None:
    values = frame["value"].dropna()
    is_scaled = account.source.scale or "scale" in account.choices
    by_period = values.groupby(frame["period"], observed=True).sum()
    if not is_scaled and (values % 1).any() and values.max() < _SMALL_POPULATION:
        is_by_age = len(frame["age"].unique()) > 1
        if not is_by_age or by_period.max() < 10 * _SMALL_POPULATION:
            account.note("small_counts", warning=True)
    frame = frame.assign(region=frame.get("region", WHOLE))
    for _, rows in frame[frame["age"] != UNKNOWN].groupby("period", observed=True):
        if not (rows["age"] == ALL).any():
            _check_ages(rows, account)


def _check_ages(rows: pd.DataFrame, account: Account) -> None:
    """With no printed total, the ages are added up; so none may be left out."""
    ages = rows["age"].unique()
    try:
        groups = AgeGroups.of(ages)
        is_whole = groups.starts[0] == 0 and (groups.is_open or groups.stops[-1] >= 75)
    except InputError:
        is_whole = False
    if not is_whole:
        account.note("some_ages", warning=True)
    listed = rows.groupby(["region", "sex"], observed=True)["age"].nunique()
    if len(short := listed[listed < len(ages)]):
        account.note("ages_absent", regions=list(short.index.unique("region")), warning=True)


def is_one_way(flows: Flows) -> bool:
    """Whether no flow has a flow back, as in a table of net streams."""
    frame, size = flows.frame, np.int64(len(flows.nodes))
    if flows.hub or len(frame) > 1_000_000:
        return False
    moved = frame[(frame["value"] > 0) & (frame["origin"] != frame["destination"])]
    origin, destination = (moved[side].to_numpy() for side in ("origin", "destination"))
    pairs = np.unique(origin * size + destination)
    return len(pairs) >= _FEWEST_PAIRS and not np.isin(pairs, destination * size + origin).any()
