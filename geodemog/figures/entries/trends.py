"""Figures of change over the periods."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from geodemog._feedback.errors import UnavailableError
from geodemog._feedback.said import flag_aside, said
from geodemog.figures import captions
from geodemog.figures.canvas import Floats
from geodemog.figures.draw import legends
from geodemog.figures.draw.charts import Axis, Chart, linear_axis, time_axis
from geodemog.figures.draw.rows import GAP, bars
from geodemog.figures.drawing import Drawing
from geodemog.figures.entries.catalogue import FIGURES
from geodemog.figures.entries.regions import extremes
from geodemog.figures.scene import BLUE, MUTED, ORANGE, Panel
from geodemog.language import Language
from geodemog.study.constant_units import ConstantUnits, population_units
from geodemog.study.long_run import flow_history, like_periods, population_history
from geodemog.study.selection import Selection, middle
from geodemog.study.tables import table

_SHOWN = ("intensity", "effectiveness", "mean_distance", "distance_decay", "flow_gini")


def period_axis(periods: Sequence[str], say: Language) -> tuple[Floats, Axis]:
    """Where each period lies in time; undated ones follow one another."""
    dates = np.array([middle(period) for period in periods])
    if np.isnan(dates).any() or len(set(dates)) < len(dates):
        dates = np.arange(len(periods), dtype=float)
    return dates, time_axis(list(dates), list(map(say.period, periods)))


def unbroken_runs(dates: Floats, sets: Sequence[int]) -> list[np.ndarray]:
    """Lines break where a period is missing, or where its number in `sets` changes."""
    steps = np.diff(dates)
    is_break = (np.diff(sets) != 0) | (steps > 1.9 * np.median(steps))
    return np.split(np.arange(len(dates)), np.flatnonzero(is_break) + 1)


@FIGURES.add("trends", "periods")
def trends(study: Selection, say: Language, *, region: str | None = None) -> Drawing:
    """The system's indices over time, or one region's in- and out-migrants."""
    system = table(study, "trends")
    dates, x = period_axis(study.periods, say)
    lengths = pd.factorize(system.get("years", system["region_set"]))[0]
    # One number for each combination, so that a line breaks where either of the two changes.
    runs = unbroken_runs(dates, system["region_set"] * (len(system) + 1) + lengths)
    count = "moves_per_year" if "moves_per_year" in system and lengths.any() else "migrants"

    def panel(index: str, width: float) -> Panel:
        values = system[index].to_numpy()
        chart = Chart(
            x,
            linear_axis(values, say, say(f"index.{index}"), zero=index == count, count=4),
            width,
            say,
            height=130,
        )
        is_comparable = index == "moves_per_year"  # whatever the periods' lengths
        for run in unbroken_runs(dates, system["region_set"]) if is_comparable else runs:
            chart.line(dates[run], values[run])
        return chart.panel()

    def of_region(width: float) -> Panel:
        lines = {"in_migrants": BLUE, "out_migrants": ORANGE}
        lines = lines if own["in_migrants"].notna().any() else {"net_migration": BLUE}
        rows = own.set_index("period").reindex(study.periods)
        chart = Chart(x, linear_axis(rows[list(lines)], say), width, say, height=200)
        keys = []
        for column, colour in lines.items():
            for run in runs:
                chart.line(dates[run], rows[column].iloc[run], colour, dashed=colour != BLUE)
            keys.append(legends.stroke(colour, say(f"column.{column}"), dashed=colour != BLUE))
        return legends.keys(keys, width, say).below(chart.panel(), 4)

    panels = [partial(panel, index) for index in (count, *_SHOWN) if index in system]
    if not panels and not region:
        raise UnavailableError(said("totals_need_both"))
    panels = panels[: len(panels) // 2 * 2 or 1]  # whole rows of two
    title, body = say("table.trends"), lambda width: legends.side_by_side(panels, width, say)
    if region:
        own = table(study, "region_trends", region=region)
        title, body = say("figure.trends.of_region", region=own["code"].iloc[0]), of_region
    return Drawing(
        title,
        captions.when(study, say, "periods"),
        body,
        captions.source(study, say, "flows", "" if region else "population"),
        say("figure.trends.breaks") if len(runs) > 1 else "",
    )


def _units_note(units: ConstantUnits, say: Language) -> str:
    return say("figure.long_run.constant", regions=units.merged) if units.merged else ""


def _lines(
    lines: dict[str, pd.Series], title: str, say: Language, width: float, *, zero: bool = True
) -> Panel:
    """Series by date, each under its name. The first is the subject, and its top is marked."""
    subject = next(iter(lines.values()))
    dates, x = period_axis(list(subject.index), say)
    y = linear_axis(pd.DataFrame(lines), say, title, zero=zero, count=4)
    chart, keys = Chart(x, y, width, say, height=190), []
    for (name, values), colour in zip(lines.items(), (BLUE, MUTED), strict=False):
        chart.line(dates, values.to_numpy(), colour, dashed=colour != BLUE)
        keys.append(legends.stroke(colour, name, dashed=colour != BLUE))
    if len(subject) <= 12:
        chart.dots(dates, subject.to_numpy())
    if len(lines) > 1:
        return legends.keys(keys, width, say).below(chart.panel(), 4)
    top = int(np.nanargmax(subject))
    if subject.index[top] not in subject.dropna().index[[0, -1]]:
        chart.dots([dates[top]], [subject.iloc[top]], radius=3.5)
        chart.name(dates[top], subject.iloc[top], say.period(subject.index[top]))
    return chart.panel()


def _drawn_periods(study: Selection) -> list[str]:
    periods = like_periods(study)
    history = flow_history(study)
    if (history.migrants[periods].count() if study.has_pairs else len(periods)) < 2:
        raise UnavailableError(said("need_comparable_dates"))
    return periods


def _over(periods: Sequence[str], study: Selection, say: Language) -> str:
    """The usual subtitle, but with the span of `periods` in place of that of the whole study."""
    return captions.when(study, say, "periods").replace(say.span(study.periods), say.span(periods))


@FIGURES.add("long_run", "periods")
def long_run(study: Selection, say: Language) -> Drawing:
    """Migration between constant units over all the comparable periods."""
    rows = table(study, "long_run").set_index("period").loc[_drawn_periods(study)]
    if rows["migrants"].count() < 2:
        raise UnavailableError(said("totals_need_both"))
    shown = ["migrants", "intensity"] if rows["intensity"].count() > 1 else ["migrants"]
    panels = [partial(_lines, {"": rows[name]}, say(f"index.{name}"), say) for name in shown]
    return Drawing(
        say("figure.long_run.title"),
        _over(list(rows.index), study, say),
        lambda width: legends.side_by_side(panels, width, say),
        captions.source(study, say, "flows", "population" if "intensity" in shown else ""),
        _units_note(flow_history(study).units, say),
    )


@FIGURES.add("net_over_time", "periods")
def net_over_time(study: Selection, say: Language, *, region: str | None = None) -> Drawing:
    """A region's net migration in each period; by default, that with the largest balances."""
    history, periods = flow_history(study), _drawn_periods(study)
    rows = table(study, "long_run_regions", region=region or history.net.abs().sum().idxmax())
    members = history.units.members(rows["code"].iloc[0])
    rows = rows.set_index("period").loc[periods]
    net = rows["net_migration"].to_numpy()
    margin = np.nan_to_num(np.asarray(rows.get("net_migration_moe", 0)))  # none draws no line
    dates, x = period_axis(periods, say)
    half = 0.4 * np.diff(dates).min()
    x = replace(x, low=min(x.low, dates[0] - 1.3 * half), high=max(x.high, dates[-1] + 1.3 * half))

    def body(width: float) -> Panel:
        y = linear_axis([net - margin, net + margin], say, say("column.net_migration"))
        chart = Chart(x, y, width, say, height=210)
        for date, value, error in zip(dates, net, np.broadcast_to(margin, net.shape), strict=True):
            if np.isfinite(value):
                chart.band(
                    [date - half, date + half], [0, 0], [value] * 2, BLUE if value > 0 else ORANGE
                )
            if error > 0:
                chart.line([date] * 2, [value - error, value + error], MUTED, width=1)
        return chart.panel()

    return Drawing(
        say("figure.long_run.net", region=members),
        _over(periods, study, say),
        body,
        captions.source(study, say, "flows"),
        say("sampling.lines") if margin.any() else "",
    )


@FIGURES.add("population_over_time", "years")
def population_over_time(study: Selection, say: Language, *, region: str | None = None) -> Drawing:
    """The population at every comparable date, or one region's change beside the country's."""
    people, units = population_history(study), population_units(study)
    total = people.sum(axis=1)
    title, lines, axis = say("figure.long_run.people"), {"": total}, say("column.population")
    if region:
        rows = table(study, "long_run_population", region=region).set_index("year")
        members = units.members(rows["code"].iloc[0])
        title = say("figure.long_run.people_of", region=members)
        axis = say("figure.long_run.since", first=people.index[0])
        lines = {
            say("constant.name", region=members): rows["percent_since_first"],
            say("figure.long_run.whole"): 100 * (total / total.iloc[0] - 1),
        }
    return Drawing(
        title,
        say.joined([say.span(list(people.index)), captions.sex(study, say)]),
        partial(_lines, lines, axis, say),
        captions.source(study, say, "population"),
    )


@FIGURES.add("long_run_change", "years")
def long_run_change(study: Selection, say: Language) -> Drawing:
    """Each constant unit's change in population, from the first comparable date to the last."""
    people, units = population_history(study), population_units(study)
    shown, is_cut = extremes(people.iloc[-1] - people.iloc[0], 36 if people.shape[1] <= 36 else 24)
    names = [
        code if code == GAP else say("constant.name", region=units.members(code))
        for code in shown.index
    ]
    colours = [BLUE if change > 0 else ORANGE for change in shown]
    dates = [say.span(list(people.index)), captions.sex(study, say)]
    return Drawing(
        say("figure.long_run.change"),
        say.joined([say("indicator.population.units"), *dates]),
        lambda width: bars(
            names, list(shown), colours, partial(say.rounded, signed=True), width, say
        ),
        captions.source(study, say, "population"),
        captions.extremes_note(say, people.shape[1], is_cut),
    )


@FIGURES.add("concentration_over_time", "years", "areas")
def concentration_over_time(study: Selection, say: Language) -> Drawing:
    """The share of the people in the units that were densest at the first date."""
    rows = table(study, "long_run_distribution").set_index("year")
    if "dense_percent" not in rows:
        raise UnavailableError(said("need_areas", flag=flag_aside("--boundaries")))
    axis = say("figure.long_run.percent")
    return Drawing(
        say("figure.long_run.dense", first=rows.index[0]),
        say.joined([say.span(list(rows.index)), captions.sex(study, say)]),
        partial(_lines, {"": rows["dense_percent"]}, axis, say, zero=False),
        captions.source(study, say, "population", "boundaries"),
        _units_note(population_units(study), say),
    )


@FIGURES.add("ageing", "years", "ages")
def ageing(study: Selection, say: Language) -> Drawing:
    """The shares of the old and the young at every comparable date."""
    rows = table(study, "ageing").set_index("year")
    lines = {say(f"figure.long_run.{x}"): rows[f"{x}_percent"] for x in ("old", "young")}
    return Drawing(
        say("figure.long_run.ages"),
        say.joined([say.span(list(rows.index)), captions.sex(study, say)]),
        partial(_lines, lines, say("figure.long_run.percent"), say),
        captions.source(study, say, "population"),
    )
