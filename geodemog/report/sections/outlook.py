"""What lies ahead, and how far such forecasts have been off."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from geodemog.report.content import Section
from geodemog.report.sections.extremes import gainer_and_loser
from geodemog.study.outlook import outlook_of
from geodemog.study.scenarios import scenario_titles
from geodemog.study.tables import table

_PUBLISHED = ("two_stage", "multiregional", "log_linear", "component_trend")
_SAME = 0.01  # nets that differ from the last by less than this share, in all, only repeat them


def outlook(section: Section) -> None:
    """Forecast the next period's gains and losses, and show what each scenario would change."""
    study, say = section.study, section.say
    ahead = outlook_of(study)
    method, period = ahead.default_method, ahead.label(1)
    # With one period and no growth, every method would only repeat the last flows.
    if len(ahead.periods) > 1 or ahead.pasts[0].population is not None:
        _forecast(section, method, period)
    if section.takes_offers:
        section.offer(section.figure("projection"))
    is_lone_year = study.period.isdecimal() and not study.inputs.counting.interval
    if section.lead and len(ahead.periods) == 1 and is_lone_year:
        section.lead.insert(0, say("outlook.one_year", period=study.period))
    section.heading = section.heading or say("figure.projection.title")
    for name, title in scenario_titles(study).items():
        with section.optional():
            _add_scenario(section, name, title)


def _add_scenario(section: Section, name: str, title: str | Mapping[str, str]) -> None:
    rows = table(section.study, "scenarios", scenario=name)
    most = rows.loc[rows["difference"].abs().idxmax()]
    key = "outlook.scenario_more" if most["difference"] > 0 else "outlook.scenario_fewer"
    values = {"region": most["code"], "year": most["year"], "people": abs(most["difference"])}
    section.lead.append(section.say(key, name=title, **values))
    section.lead += section.figure("scenario", scenario=name)


def _forecast(section: Section, method: str, period: str) -> None:
    """Tell the forecast by `method`, what it assumes, and how it did on past periods."""
    study, say = section.study, section.say
    options = {} if section.is_small else {"method": method}  # by default, all methods are run
    forecasts = table(study, "forecast_migration", **options)
    # Rounded, so that the arithmetic's own error is not taken for a gain or a loss.
    nets = forecasts.pivot(index="code", columns="method", values="net_migration").round(6)
    nets = nets.sort_values(method, ascending=False, kind="stable")
    net = nets[method]
    if not net.max() > 0:
        return
    ends = gainer_and_loser(net)
    section.heading = say("outlook.heading", period=period, **ends)
    text = [say("outlook.ends", period=period, **ends), _assumption(section, method, net)]
    text += _agreement(section, nets)
    about_method = [say("outlook.method", method=f"forecast.{method}")]
    verdict = [say("outlook.untested")]
    with section.optional():
        verdict, coverage = _backtest(section, table(study, "backtest", **options), method)
        about_method += coverage
    section.detail.insert(0, " ".join(about_method))
    section.add_paragraph([*text, *verdict])
    section.lead += section.figure("forecast")
    if section.is_brief:
        return
    if section.is_small:
        section.detail += section.figure("forecast_shares")
        section.detail += section.figure("forecast_tier_shares")
    formats = {"code": "region", **dict.fromkeys(nets.filter([method, *_PUBLISHED]), "+0")}
    section.add_detail_listing("forecast", nets.reset_index(), formats, when=say.period(period))


def _backtest(section: Section, record: pd.DataFrame, method: str) -> tuple[list[str], list[str]]:
    """Add the details of past errors. Return the sentences on those errors, and on coverage."""
    study, say = section.study, section.say
    errors = record[record["horizon"] == 1].set_index("method")
    if study.has_pairs:
        errors = errors.dropna(subset="error")
    verdict, coverage = [], []
    if method in errors.index:
        own = errors.loc[method]
        if study.has_pairs:
            unchanged = errors.at["no_change", "error"]
            verdict.append(say("outlook.record", error=own["error"], unchanged=unchanged))
        else:
            verdict.append(say("totals.tested"))
        verdict += _net_record(section, record, method)
        if pd.notna(own["coverage"]):
            coverage.append(say("outlook.coverage", share=own["coverage"]))
        if section.is_small and study.has_pairs:
            section.add_detail_figure("backtest")
    formats = {"method": "forecast.", "horizon": "0", "error": "1", "relative_error": "2"}
    formats |= {"relative_net_error": "2", "coverage": "0"}
    section.add_detail_listing("backtest", record, formats, "")
    return verdict, coverage


def _assumption(section: Section, method: str, net: pd.Series) -> str:
    ahead = outlook_of(section.study)
    last = ahead.balance("no_change", 1)["net_migration"]
    if (net - last).abs().sum() < _SAME * last.abs().sum():
        return section.say("outlook.assumes_repeat", last=ahead.periods[-1])
    if not ahead.has_pairs:
        return section.say("totals.assumes", last=ahead.periods[-1])
    key = "outlook.assumes_drift" if method == "smoothed" else "outlook.assumes_rates"
    return section.say(key, last=ahead.periods[-1])


def _net_record(section: Section, record: pd.DataFrame, method: str) -> list[str]:
    """The errors in net migration, one period ahead and summed to the furthest horizon tried."""
    say = section.say
    errors = record.pivot(index="horizon", columns="method", values="net_error")
    # Rounded as they are shown, so that the verdict follows from the numbers beside it.
    errors = errors.loc[sorted({1, errors.index.max()}), [method, "no_change"]]
    errors = errors.map(lambda error: round(float(f"{error:.3g}")))
    text = [
        say(
            "outlook.net_record" if horizon == 1 else "outlook.summed_record",
            periods=horizon,
            own=row[method],
            unchanged=row["no_change"],
        )
        for horizon, row in errors.iterrows()
    ]
    is_better = errors[method] < errors["no_change"]
    if not is_better.all():
        text.append(say("outlook.mixed" if is_better.any() else "outlook.no_better"))
    return text


def _agreement(section: Section, nets: pd.DataFrame) -> list[str]:
    """Whether the methods agree, which is news only if they could have differed."""
    say, published = section.say, nets.filter(_PUBLISHED)
    if published.shape[1] < 2:
        return []
    if split := list(published.index[(published > 0).nunique(axis=1) > 1]):
        return [say("outlook.disagree", regions=split)]
    ahead = outlook_of(section.study)
    if len(ahead.periods) == 1:
        return [say("outlook.one_period")]
    if "component_trend" not in published or np.nanmax(np.ptp(published.to_numpy(), axis=1)) < 0.5:
        return []
    # With constant populations, all but the trend repeat the last period's balances.
    return [say("outlook.trend_agrees" if ahead.pasts[0].population is None else "outlook.agree")]
