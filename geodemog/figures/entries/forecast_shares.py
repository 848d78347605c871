"""Figures of the forecast shares of departures and arrivals."""

from collections.abc import Callable

import pandas as pd

from geodemog.figures import captions
from geodemog.figures.draw.rows import paired_bars
from geodemog.figures.drawing import Drawing
from geodemog.figures.entries.catalogue import FIGURES
from geodemog.figures.scene import Panel
from geodemog.language import Language
from geodemog.study.catalogue import at_least_one
from geodemog.study.indicators import find_indicator
from geodemog.study.outlook import outlook_of
from geodemog.study.selection import Selection
from geodemog.study.tables import table
from geodemog.study.tables.structure import beside_attribute

_SIDES = ("destination", "origin")


def _bars(
    study: Selection, say: Language, shares: pd.DataFrame, names: pd.Series
) -> Callable[[float], Panel]:
    """The furthest forecast as bars and the last period as rings, for the rows that are named."""
    ahead, last = (
        shares[shares["period"] == period].reindex(names.index)
        for period in (shares["period"].iloc[-1], study.period)
    )
    series = {say(f"figure.as_{side}"): ahead[f"{side}_share"] for side in _SIDES}
    marks = (
        captions.when(study, say) or say("figure.in_data"),
        [last[f"{side}_share"] for side in _SIDES],
    )
    return lambda width: paired_bars(list(names), series, width, say, marks=marks)


def _subtitle(study: Selection, say: Language, method: str | None) -> str:
    units, name = say("figure.attribute_components.units"), outlook_of(study).method(method)
    return say.joined([units, say(f"forecast.{name}"), captions.sex(study, say)])


@FIGURES.add("forecast_shares", "flows")
def forecast_shares(
    study: Selection,
    say: Language,
    *,
    method: str | None = None,
    horizon: int = 1,
    rates: str = "last",
    top: int = 32,
) -> Drawing:
    """Each region's forecast share of arrivals and departures, beside its last one."""
    shares = table(study, "forecast_shares", method=method, horizon=horizon, rates=rates)
    shares, period = shares.set_index("code"), shares["period"].iloc[-1]
    busiest = study.busiest.index[: at_least_one(top)]
    arrivals = shares.loc[shares["period"] == period, "destination_share"]
    codes = arrivals[busiest].sort_values(ascending=False, kind="stable").index
    return Drawing(
        say("figure.shares.title", period=period),
        _subtitle(study, say, method),
        _bars(study, say, shares, codes.to_series().map(say.region)),
        captions.source(study, say, "flows", "population"),
        captions.busiest_note(say, len(codes), len(arrivals)),
    )


@FIGURES.add("forecast_tier_shares", "flows", "attributes")
def forecast_tier_shares(
    study: Selection,
    say: Language,
    *,
    indicator: str | None = None,
    method: str | None = None,
    horizon: int = 1,
    rates: str = "last",
) -> Drawing:
    """The forecast shares of the top, middle and bottom thirds of the regions by an attribute."""
    name, beside = beside_attribute(study, indicator)
    options = {"indicator": name, "method": method, "horizon": horizon, "rates": rates}
    shares = table(study, "forecast_tier_shares", **options).set_index("tier")
    names = beside.regions.groupby("group")["value"].apply(
        lambda values: say("figure.shares.tier", low=values.min(), high=values.max())
    )
    attribute = captions.indicator_title(find_indicator(study, name), say)
    return Drawing(
        say("figure.shares.by_tier", attribute=attribute, period=shares["period"].iloc[-1]),
        _subtitle(study, say, method),
        _bars(study, say, shares, names),
        captions.source(study, say, "flows", "population", "attributes"),
        say("figure.shares.tiers"),
    )
