"""Migration's part in growth. Growing faster than the country is never taken for migration."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from geodemog.study.catalogue import table
from geodemog.study.findings.finding import Finding
from geodemog.study.findings.in_time import series
from geodemog.study.indicators import main_indirect_method
from geodemog.study.long_run import flow_history, people_in_flow_units
from geodemog.study.selection import Selection, middle
from geodemog.study.tables.distribution import last_two_years
from geodemog.study.tables.growth import given_components

_LEAST_SHARE = 0.2
_LEAST_COVER = 0.8  # of the time between two counts, by periods of flows


def _chief(net: pd.Series, growth: pd.Series) -> str | None:
    """The largest gainer among the regions whose growth is large enough to take a share of."""
    net = net[(growth > 0) & (net >= _LEAST_SHARE * growth) & (net <= 3 * growth)]
    return str(net.idxmax()) if len(net) else None


def _share(
    kind: str,
    members: tuple[str, ...],
    net: pd.Series,
    growth: pd.Series,
    dates: dict[str, Any],
    **rest: Any,
) -> Finding:
    """A finding that gives one unit's net migration as a share of its growth."""
    code = members[0]
    share = net[code] / growth[code]
    return Finding(
        kind,
        {"region": members, "net": net[code], "growth": growth[code], "share": 100 * share} | dates,
        size=0.6 * series.share_of(net[code] / growth.abs().sum(), 0.15),
        surprise=0.15 + 0.35 * series.share_of(share, 1),
        first=dates.get("first", ""),
        last=dates.get("last", ""),
        regions=members,
        # An estimate is a residual of the region's growth, so it would say the same thing again.
        topics=(f"growth of {code}" if kind == "growth_by_estimate" else "migration in growth",),
        **rest,
    )


def from_flows(study: Selection) -> Iterator[Finding]:
    """Yearly net migration against yearly growth, where the flows span the time between counts."""
    periods, counting = series.observed_periods(study), study.inputs.counting
    history, people = flow_history(study), people_in_flow_units(study)
    spans = {p: span for p in periods if (span := counting.span(p))}
    start, end = spans[periods[0]].start, spans[periods[-1]].end
    dates = [year for year in people.index if start - 1 <= middle(year) <= end]
    length = counting.years(periods[-1])
    if len(dates) < 2 or not length:
        return
    first, last = middle(dates[0]), middle(dates[-1])
    within = [p for p, span in spans.items() if first <= span.start and first < span.end <= last]
    # A year's moves may fall before or after its count, which matters less in a long run.
    if last - first < 5 or not _LEAST_COVER <= len(within) * length / (last - first) <= 1.01:
        return
    nets = history.net.loc[within]
    net = nets.mean(skipna=False) / length
    growth = (people.loc[dates[-1]] - people.loc[dates[0]]) / (last - first)
    if code := _chief(net, growth):
        variance = (history.arrivals + history.departures)[code].clip(lower=1)
        sampling = (history.net_margins[code] / series.MARGIN_IN_ERRORS) ** 2
        error = max(
            variance[within].mean(), sampling[within].mean(), series.wobble(nets[code]) ** 2
        )
        yield _share(
            "growth_by_moves",
            history.units.members(code),
            net,
            growth,
            {"first": dates[0], "last": dates[-1]},
            certainty=0.9 * series.sureness(nets[code].mean() / (error / len(within)) ** 0.5),
            section="growth",
            table="long_run_regions",
            table_options={"region": code},
            figure="net_over_time",
            figure_options={"region": code},
        )


def from_vital_events(study: Selection) -> Iterator[Finding]:
    """What births and deaths leave of growth: migration, from abroad as well."""
    parts = table(study, "growth_components").set_index("code")
    if not (code := _chief(parts["net_migration"], parts["growth"])):
        return
    if len(given_components(study).columns) < 3:
        first, last = last_two_years(study)
        dates = {"first": first, "last": last, "period": f"{first}-{last}"}
    else:
        period = str(study.inputs.settings.option("attributes", "period") or "")
        dates = {"first": period, "last": period, "period": period}
    yield _share(
        "growth_by_migration" if dates["period"] else "growth_by_migration_undated",
        (code,),
        parts["net_migration"],
        parts["growth"],
        dates,
        certainty=0.9 * series.sureness(parts.at[code, "net_migration"] ** 0.5 / 3),
        section="growth",
        table="growth_components",
        figure="growth_components",
    )


def from_estimates(study: Selection) -> Iterator[Finding]:
    """Without flows, the residuals of two censuses. They hold the censuses' errors too."""
    if study.inputs.flows or (method := main_indirect_method(study)) == "national_growth":
        return
    rows = table(study, "indirect").set_index("code")
    rows = rows[rows["method"] == method].dropna(subset="net_migration")
    net, growth = rows["net_migration"], rows["after"] - rows["before"]
    first, last = last_two_years(study)
    dates = {"first": first, "last": last}
    shown: dict[str, Any] = {"section": "indirect", "table": "indirect", "figure": "indirect"}
    shifted = net.abs().sum() / 2 / rows["after"].sum() if len(rows) else 0
    if net.max() > 0 > net.min() and shifted > 0.001:
        gainer, loser = net.idxmax(), net.idxmin()
        yield Finding(
            "estimated_balance",
            dates | {"gainer": gainer, "gain": net.max(), "loser": loser, "loss": -net.min()},
            size=series.share_of(shifted, 0.015),
            surprise=0.2 + 0.4 * series.share_of(net.max() / net.clip(lower=0).sum(), 0.5),
            certainty=0.75,
            first=first,
            last=last,
            regions=(gainer, loser),
            topics=(f"balance of {gainer}", f"balance of {loser}"),
            **shown,
        )
    if shifted > 0.001 and (code := _chief(net, growth)):
        yield _share("growth_by_estimate", (code,), net, growth, dates, certainty=0.75, **shown)
