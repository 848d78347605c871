"""Each region's share of departures and arrivals, past and forecast (Zandi-Navgran 2020)."""

import pandas as pd

from geodemog import migration
from geodemog.study.catalogue import TABLES, table
from geodemog.study.outlook import outlook_of
from geodemog.study.selection import Selection
from geodemog.study.tables.structure import beside_attribute

_MOVES = ["out_migrants", "in_migrants"]
_WHEN = ["period", "is_forecast"]


def _moves(study: Selection, method: str | None, horizon: int, rates: str) -> pd.DataFrame:
    """Departures and arrivals by period and region: those the forecast rests on, then its own."""
    outlook = outlook_of(study)
    # Like the forecast, the past leaves out moves to and from the unlisted rest of the country.
    past = [
        study.named(migration.balance(study.at(period).pairs)).assign(
            period=period, is_forecast=False
        )
        for period in outlook.periods
    ]
    options = {"method": outlook.method(method), "horizon": horizon, "rates": rates}
    ahead = table(study, "forecast_migration", **options).assign(is_forecast=True)
    return pd.concat([*past, ahead], ignore_index=True)[[*_WHEN, "code", "name", *_MOVES]]


def _with_shares(moves: pd.DataFrame) -> pd.DataFrame:
    totals = moves.groupby(_WHEN)[_MOVES].transform("sum")
    shares = 100 * moves[_MOVES] / totals.where(totals > 0)
    return moves.assign(
        origin_share=shares["out_migrants"], destination_share=shares["in_migrants"]
    )


@TABLES.add("forecast_shares", "flows")
def forecast_shares(
    study: Selection, *, method: str | None = None, horizon: int = 1, rates: str = "last"
) -> pd.DataFrame:
    """Each region's per cent of all departures and arrivals, in past periods and those to come."""
    return _with_shares(_moves(study, method, horizon, rates))


@TABLES.add("forecast_tier_shares", "flows", "attributes")
def forecast_tier_shares(
    study: Selection,
    *,
    indicator: str | None = None,
    method: str | None = None,
    horizon: int = 1,
    rates: str = "last",
) -> pd.DataFrame:
    """Past and forecast shares of the top, middle and bottom thirds by an attribute."""
    tiers = beside_attribute(study, indicator)[1].regions["group"]
    moves = _moves(study, method, horizon, rates)
    moves["tier"] = moves["code"].map(tiers)
    by_period = moves.groupby(_WHEN, sort=False).ngroup().rename("order")
    sums = moves.groupby([by_period, *_WHEN, "tier"])[_MOVES].sum(min_count=1)
    return _with_shares(sums.droplevel("order").reset_index())
