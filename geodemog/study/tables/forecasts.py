"""Forecasts, their track record, and the populations that follow from them."""

from contextlib import suppress

import numpy as np
import pandas as pd

from geodemog import models
from geodemog._feedback.errors import FitError, InputError, UnavailableError
from geodemog._feedback.said import said
from geodemog._labels.periods import dated
from geodemog.migration._sparse import SparseFlows, as_sparse
from geodemog.study.catalogue import TABLES, at_least_one, choose
from geodemog.study.outlook import Outlook, backtest_for, outlook_of
from geodemog.study.scenarios import find_scenario, scenario_titles, under_scenario
from geodemog.study.selection import Selection
from geodemog.study.tables.distribution import as_year
from geodemog.study.tables.movement import MOST_REGIONS_WITH_ZEROS, by_pair

_FURTHEST = 100  # periods ahead
_BY_RATES = ("two_stage", "multiregional", "log_linear")  # the methods that take `rates`


def _steps(horizon: int) -> range:
    if at_least_one(horizon, "horizon") > _FURTHEST:
        raise InputError(said("horizon_too_far", most=_FURTHEST, given=horizon))
    return range(1, horizon + 1)


def _check_method(study: Selection, method: str, rates: str, base: str | int | None = None) -> None:
    """Refuse the options that a method would ignore, and note if it has too few periods."""
    if len(outlook_of(study).periods) < {"component_trend": 2, "smoothed": 3}.get(method, 1):
        study.inputs.note("too_few_periods", method=f"forecast.{method}")
    if rates != "last" and method not in _BY_RATES:
        raise InputError(said("rates_not_used"))
    if base is not None and method != "log_linear":
        raise InputError(said("base_not_used"))


def _flows(
    study: Selection, method: str, ahead: int, rates: str, base: str | int | None = None
) -> pd.DataFrame:
    _check_method(study, method, rates, base)
    auxiliary = None if base is None else study.earlier(base).matrix
    return outlook_of(study).flows(method, ahead, rates, auxiliary)


def _balance(study: Selection, method: str, ahead: int, rates: str) -> pd.DataFrame:
    if study.has_pairs:
        _check_method(study, method, rates)
    elif rates != "last" and method != "two_stage":
        raise InputError(said("rates_not_used"))
    return outlook_of(study).balance(method, ahead, rates)


@TABLES.add("forecast", "flows")
def forecast(
    study: Selection,
    *,
    method: str | None = None,
    horizon: int = 1,
    rates: str = "last",
    base: str | int | None = None,
    scenario: str | None = None,
) -> pd.DataFrame:
    """The flows of each period to come."""
    outlook, tables = outlook_of(study), []
    for ahead in _steps(horizon):
        flows = under_scenario(
            study, scenario, _flows(study, outlook.method(method), ahead, rates, base)
        )
        values = flows.to_numpy()
        shown = values >= 0 if len(flows) <= MOST_REGIONS_WITH_ZEROS else values > 0
        tables.append(by_pair(shown, flow=flows).assign(period=outlook.label(ahead)))
    return pd.concat(tables, ignore_index=True)[["period", "origin", "destination", "flow"]]


def _methods_to_compare(outlook: Outlook, rates: str) -> tuple[str, ...]:
    if rates != "last":
        return tuple(name for name in _BY_RATES if name in outlook.methods)
    can_smooth = outlook.default_method == "smoothed"  # it is, once there are periods enough
    return tuple(name for name in outlook.methods if name != "smoothed" or can_smooth)


@TABLES.add("forecast_migration", "balances")
def forecast_migration(
    study: Selection, *, method: str | None = None, horizon: int = 1, rates: str = "last"
) -> pd.DataFrame:
    """Each region's gain or loss under each method, with 80% intervals from past errors."""
    outlook, tables = outlook_of(study), []
    methods = (outlook.method(method),) if method else _methods_to_compare(outlook, rates)
    reaches = pd.DataFrame()
    with suppress(UnavailableError):
        reaches = backtest_for(study, methods, max(_steps(horizon)), rates).margins
    for name in methods:
        for ahead in _steps(horizon):
            try:
                table = _balance(study, name, ahead, rates)
            except FitError as error:
                if method:
                    raise
                study.inputs.note("forecast_failed", method=f"forecast.{name}", reason=str(error))
                break
            net, reach = table["net_migration"], reaches.get((name, ahead), np.nan)
            if (name, ahead) not in reaches:
                study.inputs.note("no_intervals")
            table = table.assign(net_low=net - reach, net_high=net + reach)
            tables.append(study.named(table).assign(method=name, period=outlook.label(ahead)))
    table = pd.concat(tables, ignore_index=True)
    return table[list(dict.fromkeys(["method", "period", *table]))]


@TABLES.add("backtest", "periods")
def backtest(study: Selection, *, method: str | None = None, horizon: int = 5) -> pd.DataFrame:
    """Each method's past errors in flows and net migration, beside no change, and its coverage."""
    outlook = outlook_of(study)
    asked = (outlook.method(method),) if method else outlook.methods
    methods = tuple(dict.fromkeys([*asked, "no_change"]))
    errors = backtest_for(study, methods, max(_steps(horizon))).errors
    unchanged = errors[errors["method"] == "no_change"].set_index("horizon")

    def relative(name: str) -> pd.Series:
        return errors[name] / errors["horizon"].map(unchanged[name].where(unchanged[name] > 0))

    return errors.drop(columns="net_error").assign(
        relative_error=relative("error"),
        is_default=errors["method"] == outlook_of(study).default_method,
        net_error=errors["net_error"],
        relative_net_error=relative("net_error"),
    )


def _projected(
    study: Selection, method: str | None, horizon: int, scenario: str | None
) -> pd.DataFrame:
    """Regions by years. Rates stay those of the last period, or follow the smoothed forecast."""
    outlook, base = outlook_of(study), study.full_base
    (method,) = choose("method", method or outlook.default_method, ("smoothed", "multiregional"))
    source = "smoothed" if method == "smoothed" else "no_change"
    if study.rate_base.message == "base.margins":
        # With no populations, those at the period's end are its stayers and its arrivals.
        came = pd.Series(study.all_pairs.margins()[1], study.all_codes)
        start, year = came + study.stayers, study.period.rpartition("-")[2]
    else:
        start, year = study.population, study.year

    def flows(ahead: int) -> SparseFlows:
        if scenario is None:
            return outlook.listed(source, ahead)
        return as_sparse(under_scenario(study, scenario, outlook.flows(source, ahead)))

    if source == "smoothed":  # each step has flows of its own
        path = models.project(flows(1), base, start, 1)
        for ahead in _steps(horizon)[1:]:
            path[ahead] = models.project(flows(ahead), base, path[ahead - 1], 1)[1]
    else:
        path = models.project(flows(1), base, start, max(_steps(horizon)))
    period, first = dated(study.period), dated(year)
    years = study.inputs.counting.years(study.period)
    if first and years and (period is None or period.per_year == 1):
        return path.rename(columns=lambda step: as_year(first.shifted(step * years).label))
    return path.rename(columns="+{}".format)


@TABLES.add("projection", "flows")
def projection(
    study: Selection, *, method: str | None = None, horizon: int = 3, scenario: str | None = None
) -> pd.DataFrame:
    """Populations under internal migration alone, so that the national total stays the same."""
    path = _projected(study, method, horizon, scenario).rename_axis(columns="year")
    return study.named(path.stack().rename("population").reset_index("year"))


@TABLES.add("scenarios", "flows", "scenarios")
def scenarios(
    study: Selection, *, method: str | None = None, horizon: int = 3, scenario: str | None = None
) -> pd.DataFrame:
    """Each scenario's population at the horizon, against the baseline's."""
    baseline, tables = _projected(study, method, horizon, None).iloc[:, -1], []
    for name in [find_scenario(study, scenario)] if scenario else scenario_titles(study):
        people = _projected(study, method, horizon, name).iloc[:, -1]
        columns = {
            "scenario": name,
            "year": baseline.name,
            "baseline": baseline,
            "population": people,
        }
        gap = {"difference": people - baseline, "percent": 100 * (people / baseline - 1)}
        tables.append(study.named(pd.DataFrame(columns | gap)))
    return pd.concat(tables, ignore_index=True)
