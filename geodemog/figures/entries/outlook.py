"""Figures of the forecasts."""

import numpy as np

from geodemog._feedback.errors import UnavailableError
from geodemog.figures import captions
from geodemog.figures.classes import classify
from geodemog.figures.draw import legends
from geodemog.figures.draw.charts import linear_axis
from geodemog.figures.draw.rows import Rows, bars
from geodemog.figures.drawing import Drawing
from geodemog.figures.entries.catalogue import FIGURES
from geodemog.figures.entries.regions import extremes, shaded_or_ranked
from geodemog.figures.scene import BLUE, INK, PALE_BLUE, RULE, Paint, Panel, Shape, circle
from geodemog.language import Language
from geodemog.study.catalogue import at_least_one
from geodemog.study.lacking import PAIRS
from geodemog.study.outlook import outlook_of
from geodemog.study.scenarios import find_scenario, scenario_titles
from geodemog.study.selection import Selection
from geodemog.study.tables import table
from geodemog.study.tables.movement import balance


def _subtitle(study: Selection, say: Language, *parts: str) -> str:
    return say.joined([*parts, captions.sex(study, say)])


def _assumed(study: Selection, say: Language, method: str | None) -> str:
    is_drifting = outlook_of(study).method(method) == "smoothed"
    return say("figure.projection.drifting" if is_drifting else "figure.projection.note")


@FIGURES.add("forecast", "balances")
def forecast(
    study: Selection, say: Language, *, method: str | None = None, horizon: int = 1, top: int = 28
) -> Drawing:
    """Each region's forecast net migration, with its 80% interval and its last value."""
    outlook = outlook_of(study)
    method, period = outlook.method(method), outlook.label(at_least_one(horizon, "horizon"))
    found = table(study, "forecast_migration", method=method, horizon=horizon)
    found = found[found["period"] == period].set_index("code")
    shown, is_cut = extremes(found["net_migration"], at_least_one(top))
    values = found.assign(last=balance(study)["net_migration"]).reindex(shown.index)
    values = values[["net_migration", "net_low", "net_high", "last"]].to_numpy()
    has_intervals = bool(np.isfinite(values[:, 1]).any())
    keys = [
        legends.dot(BLUE, say.period(period)),
        legends.dot(INK, say.period(study.period), hollow=True),
    ]
    notes = [captions.extremes_note(say, len(found), is_cut)]
    if has_intervals:
        keys.append(legends.swatch(Paint(PALE_BLUE), say("figure.forecast.interval")))
    else:
        notes.append(say("note.no_intervals"))

    def body(width: float) -> Panel:
        rows = Rows(
            list(map(say.region, shown.index)), linear_axis(values, say, count=6), width, say
        )
        for at, (net, low, high, last) in enumerate(values):
            if np.isfinite(low):
                rows.bar(at, low, high, PALE_BLUE, 9)
            if np.isfinite(net):
                rows.items.append(Shape(circle(rows.x(net), rows.y(at), 3.4), BLUE))
                rows.items.append(Shape(circle(rows.x(last), rows.y(at), 4), None, INK, 0.8))
        return legends.keys(keys, width, say).below(rows.panel(), 4)

    return Drawing(
        say("figure.forecast.title", period=period),
        _subtitle(study, say, say("indicator.population.units"), say(f"forecast.{method}")),
        body,
        captions.source(study, say, "flows", "population"),
        captions.sentences(*notes),
    )


@FIGURES.add("backtest", "periods")
def backtest(study: Selection, say: Language, *, horizon: int = 1) -> Drawing:
    """How far off each method would have been in the past."""
    errors = table(study, "backtest", horizon=horizon).dropna(subset="error")
    if not study.has_pairs:  # the errors drawn are those of the pairs
        raise UnavailableError(PAIRS)
    errors = errors[errors["horizon"] == errors["horizon"].max()].sort_values(
        "error", kind="stable"
    )
    names = [say(f"forecast.{method}") for method in errors["method"]]
    colours = [BLUE if is_default else RULE for is_default in errors["is_default"]]
    ahead = say("figure.backtest.ahead", count=int(errors["horizon"].max()))
    return Drawing(
        say("table.backtest"),
        _subtitle(study, say, ahead, say.span(outlook_of(study).periods)),
        lambda width: bars(
            names, list(errors["error"]), colours, lambda v: say.percent(v, 1), width, say
        ),
        captions.source(study, say, "flows"),
        say("figure.backtest.note"),
    )


@FIGURES.add("projection", "flows")
def projection(
    study: Selection,
    say: Language,
    *,
    method: str | None = None,
    horizon: int = 3,
    view: str | None = None,
) -> Drawing:
    """The change in each region's population from internal migration alone."""
    path = table(study, "projection", method=method, horizon=horizon).groupby("code", sort=False)
    change = 100 * (path["population"].last() / path["population"].first() - 1)
    years = [str(path["year"].first().iloc[0]), str(path["year"].last().iloc[0])]
    body, map_note = shaded_or_ranked(study, say, change, classify(change, diverging=True), view)
    return Drawing(
        say("figure.projection.title"),
        _subtitle(study, say, say("figure.per_cent"), say.span(years)),
        body,
        captions.source(study, say, "flows", "population", "boundaries"),
        f"{_assumed(study, say, method)} {map_note}",
    )


@FIGURES.add("scenario", "flows", "scenarios")
def scenario(
    study: Selection,
    say: Language,
    *,
    scenario: str | None = None,
    method: str | None = None,
    horizon: int = 3,
    view: str | None = None,
) -> Drawing:
    """Populations under a scenario, against the baseline."""
    name = find_scenario(study, scenario)
    found = table(study, "scenarios", method=method, horizon=horizon)
    # A scenario touches few regions; quantiles would paint the others as darkly.
    classes = classify(found["percent"], diverging=True, classes="natural")
    own = found[found["scenario"] == name].set_index("code")
    body, map_note = shaded_or_ranked(study, say, own["percent"], classes, view)
    return Drawing(
        say("figure.scenario.title", name=scenario_titles(study)[name]),
        _subtitle(study, say, say("figure.scenario.units"), say.period(own["year"].iloc[0])),
        body,
        captions.source(study, say, "flows", "population", "boundaries"),
        f"{_assumed(study, say, method)} {map_note}",
    )
