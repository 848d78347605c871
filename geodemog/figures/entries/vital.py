"""Figures of fertility and mortality."""

from functools import partial

import numpy as np
import pandas as pd

from geodemog._feedback.errors import UnavailableError
from geodemog.figures import captions
from geodemog.figures.draw import legends
from geodemog.figures.draw.charts import Axis, Chart
from geodemog.figures.drawing import Drawing
from geodemog.figures.entries.ages import age_lines, by_midpoint, shown_sexes
from geodemog.figures.entries.catalogue import FIGURES
from geodemog.figures.scene import BLUE, INK, MUTED, PALE_BLUE, RULE, Group, Paint, Panel, Text
from geodemog.joining.counts import WHOLE
from geodemog.language import Language
from geodemog.population._age_groups import AgeGroups
from geodemog.study.demography import Events, nearest_period
from geodemog.study.lacking import DEATHS_BY_AGE
from geodemog.study.selection import Selection
from geodemog.study.tables import table
from geodemog.study.tables.vital import lexis_inputs, life_tables

_MOST_SQUARES = 6


def national_life_tables(
    study: Selection, region: str | None = None
) -> tuple[dict[str, pd.DataFrame], str]:
    """Each sex's life table, and their period."""
    role = "deaths" if "deaths" in study.inputs.counts else "life_table"
    counts = study.inputs.counts.get(role) or next(
        iter(study.inputs.beside.get(role, {}).values()), None
    )
    if counts is None:
        raise UnavailableError(DEATHS_BY_AGE)
    tables = {
        sex: life_tables(study, sex, region or WHOLE).droplevel(0)
        for sex in shown_sexes(study, counts.sexes)
    }
    if role == "deaths":
        return tables, Events.of(study, role).period
    return tables, nearest_period(counts, study.period)


@FIGURES.add("survival", "mortality")
def survival(study: Selection, say: Language, *, region: str | None = None) -> Drawing:
    """The share who live to each age, by the life table."""
    tables, period = national_life_tables(study, region)
    # Survivors are out of 100,000, so this gives per cent.
    curves = {
        sex: t["lx"].set_axis(AgeGroups.of(t.index).starts) / 1000 for sex, t in tables.items()
    }
    return Drawing(
        captions.titled(study, say, "figure.survival.title", region),
        say.joined([say("figure.survival.units"), say.period(period)]),
        partial(age_lines, curves, say("figure.per_cent"), say),
        captions.source(study, say, "deaths", "life_table"),
    )


@FIGURES.add("fertility", "births")
def fertility(study: Selection, say: Language, *, region: str | None = None) -> Drawing:
    """Birth rates by the mother's age."""
    rates = table(study, "fertility_by_age", region=region or WHOLE).set_index("age")["rate"]
    return Drawing(
        captions.titled(study, say, "figure.fertility.title", region),
        say.period(Events.of(study, "births").period),
        partial(age_lines, {"all": by_midpoint(rates)}, say("figure.fertility.units"), say),
        captions.source(study, say, "births"),
    )


def _add_triangles(
    chart: Chart, deaths: pd.DataFrame, followed: int, text_size: float, say: Language
) -> None:
    """Draw each triangle with its deaths, and shade those of the cohort that is `followed`."""
    labels = []
    for year, age, cohort, count in deaths.to_numpy():
        is_lower = year - age == cohort  # they died after that year's birthday
        if cohort == followed:
            level_side = age if is_lower else age + 1
            chart.band([year, year + 1], [age, age + 1], [level_side] * 2, PALE_BLUE)
        chart.line([year, year + 1], [age, age + 1], BLUE, width=0.8)
        chart.line([year, year, year + 1, year + 1], [age + 1, age, age, age + 1], RULE, width=0.8)
        across, up = (0.7, 0.2) if is_lower else (0.3, 0.8)
        x, y = chart.at([year + across], [age + up])[0]
        labels.append(Text(x, y, say.number(count, 0), text_size, "centre", INK, True))
    chart.marks += labels  # last, so that no triangle hides one


def _add_populations(chart: Chart, people: pd.DataFrame, say: Language) -> None:
    """Write the people of each age along the upright line at the start of their year."""
    for year, age, count in people.to_numpy():
        if chart.x.low <= year <= chart.x.high and chart.y.low <= age < chart.y.high:
            x, y = chart.at([year], [age + 0.5])[0]
            number = say.number(count, 0)
            chart.marks.append(Text(x, y, number, 9.5, "centre", MUTED, halo=True, angle=-90))


@FIGURES.add("lexis", "triangles", "population")
def lexis(study: Selection, say: Language, *, region: str | None = None) -> Drawing:
    """Deaths in the triangles of the Lexis diagram, for the latest years and the youngest ages."""
    deaths, people, _ = lexis_inputs(study, region)
    years, ages = (np.unique(deaths[name].astype(int)) for name in ("year", "age"))
    years, ages = years[years > years[-1] - _MOST_SQUARES], ages[ages < ages[0] + _MOST_SQUARES]
    deaths = deaths[deaths["year"].isin(years) & deaths["age"].isin(ages)]
    (left, right), (low, high) = ((int(v[0]), int(v[-1]) + 1) for v in (years, ages))
    # Shade the cohort that has the most triangles; of several, the youngest.
    followed = int(deaths["cohort"].value_counts().sort_index(ascending=False).idxmax())

    def body(width: float) -> Panel:
        x = Axis(
            left,
            right,
            {float(v): say.period(v) for v in range(left, right + 1)},
            say("figure.lexis.x"),
        )
        y = Axis(
            low, high, {float(v): say.number(v, 0) for v in range(low, high + 1)}, say("column.age")
        )
        side = min(110, (width - 50) / (right - left), 400 / (high - low))
        wide = side * (right - left) + 50
        chart = Chart(x, y, wide, say, height=side * (high - low))
        _add_triangles(chart, deaths, followed, min(12, side / 5), say)
        if side > 80:  # else there is no room for them
            _add_populations(chart, people, say)
        keys = [legends.stroke(BLUE, say("figure.lexis.line"), width=0.8)]
        keys.append(legends.swatch(Paint(PALE_BLUE), say("figure.lexis.cohort", year=followed)))
        drawn = chart.panel()
        under_title = Panel([Group(drawn.items, x=width - wide if say.rtl else 0)], drawn.height)
        return legends.keys(keys, width, say).below(under_title, 4)

    return Drawing(
        captions.titled(study, say, "figure.lexis.title", region),
        say.joined([say.span([str(left), str(right - 1)]), captions.sex(study, say)]),
        body,
        captions.source(study, say, "deaths", "population"),
        say("figure.lexis.note"),
    )
