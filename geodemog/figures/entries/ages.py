"""Figures of migration by age."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from geodemog import models
from geodemog._labels.ages import ALL
from geodemog.figures import captions
from geodemog.figures.draw import legends
from geodemog.figures.draw.charts import Chart, age_axis, linear_axis
from geodemog.figures.drawing import Drawing
from geodemog.figures.entries.catalogue import FIGURES
from geodemog.figures.scene import BLUE, INK, MUTED, ORANGE, Panel
from geodemog.language import Language
from geodemog.population._age_groups import AgeGroups
from geodemog.study.selection import Selection
from geodemog.study.tables.ages import AgeProfile, age_profile, age_sexes, schedule_fits

SEX_COLOURS = {ALL: INK, "male": BLUE, "female": ORANGE}
_TERM_COLOURS = {
    **{"constant": MUTED, "childhood": "#117733", "labour": ORANGE},
    **{"retirement": "#882255", "old_age": "#999933", "student": "#332288"},
}


def age_lines(curves: Mapping[str, pd.Series], units: str, say: Language, width: float) -> Panel:
    """A line for each sex, through values indexed by age in years."""
    ages = np.concatenate([curve.index for curve in curves.values()])
    values = np.concatenate(list(curves.values()))
    chart = Chart(age_axis(ages, say), linear_axis(values, say, units), width, say, height=210)
    keys = []
    for sex, curve in curves.items():
        chart.line(curve.index, curve, SEX_COLOURS[sex], dashed=sex == "female")
        keys.append(legends.stroke(SEX_COLOURS[sex], say(f"sex.{sex}"), dashed=sex == "female"))
    return legends.keys(keys if len(keys) > 1 else [], width, say).below(chart.panel(), 4)


def by_midpoint(values: pd.Series) -> pd.Series:
    groups = AgeGroups.of(values.index)
    return values.set_axis(groups.midpoints)


def shown_sexes(study: Selection, offered: list[str]) -> list[str]:
    """The two sexes side by side, unless one was asked for."""
    if study.sex != study.sexes[0] and study.sex in offered:
        return [study.sex]
    return offered[-2:] if len(offered) > 1 else offered


def _subtitle(
    say: Language, profile: AgeProfile, study: Selection, region: str | None, sex: str
) -> str:
    place = say.region(study.inputs.find_region(region)) if region else ""
    return say.joined([place, say.period(profile.period), say(f"sex.{sex}")])


def _units(profile: AgeProfile, say: Language) -> tuple[int, str]:
    return (
        (1000, say("indicator.in_rate.units"))
        if profile.has_rates
        else (100, say("figure.age.shares"))
    )


@FIGURES.add("age_profile", "migrant ages")
def profile(study: Selection, say: Language, *, region: str | None = None) -> Drawing:
    """Migration rates or shares by age and sex."""
    profiles = {
        sex: age_profile(study, sex, region) for sex in shown_sexes(study, age_sexes(study))
    }
    sex, first = next(iter(profiles.items()))
    factor, units = _units(first, say)
    curves = {sex: factor * by_midpoint(own.values) for sex, own in profiles.items()}
    return Drawing(
        say("figure.age.title"),
        _subtitle(say, first, study, region, sex if len(profiles) == 1 else ALL),
        partial(age_lines, curves, units, say),
        captions.source(study, say, first.role),
    )


def _schedule_panel(
    terms: pd.DataFrame, points: pd.Series, units: str, say: Language, width: float
) -> Panel:
    """A model schedule, each of its terms as a dashed line, and the observed `points`."""
    y = linear_axis([*terms["total"], *points], say, units)
    chart = Chart(age_axis(terms.index, say), y, width, say, height=230)
    keys = [legends.dot(INK, say("figure.in_data"), 2.6)] if points.index.notna().any() else []
    keys.append(legends.stroke(BLUE, say("figure.age.curve")))
    for name, values in terms.drop(columns="total").items():
        if values.max() > 0:
            chart.line(terms.index, values, _TERM_COLOURS[name], width=1.1, dashed=True)
            keys.append(
                legends.stroke(_TERM_COLOURS[name], say(f"schedule.{name}"), width=1.1, dashed=True)
            )
    chart.line(terms.index, terms["total"], BLUE)
    chart.dots(points.index, points, INK, radius=2.6 if len(points) < 30 else 1.7)
    return legends.keys(keys, width, say).below(chart.panel(), 4)


@FIGURES.add("age_schedule", "migrant ages")
def age_schedule(
    study: Selection,
    say: Language,
    *,
    region: str | None = None,
    schedule: str | None = None,
    position: str = "midpoint",
) -> Drawing:
    """A model schedule fitted to the ages: the points, the curve and its terms."""
    fit = schedule_fits(study, study.sex, region, schedule, position)[0]
    ages = age_profile(study, study.sex, region)
    factor, units = _units(ages, say)
    points = factor * fit.points.set_index("x")["observed"]
    x = np.linspace(points.index[0], points.index[-1], 200)
    terms = factor * models.schedule_curve(fit.schedule, fit.coefficients["estimate"], x)
    return Drawing(
        say("figure.age.schedule", schedule=f"schedule.{fit.schedule}"),
        _subtitle(say, ages, study, region, study.sex),
        partial(_schedule_panel, terms, points, units, say),
        captions.source(study, say, ages.role),
        f"{say('figure.age.fit', r2=fit.statistics['r2'])} {say(f'figure.age.{position}')}",
    )


@FIGURES.add("given_schedules", "schedules")
def given_schedules(study: Selection, say: Language) -> Drawing:
    """The age schedules that study.toml gives by their parameters."""
    given: dict[str, list[dict[str, Any]]] = {}
    for entry in study.inputs.settings.schedules:
        given.setdefault(entry.get("sex", ALL), []).append(entry)
    sexes = shown_sexes(study, [sex for sex in SEX_COLOURS if sex in given])
    shown = [entry for sex in sexes for entry in given[sex]]
    sources = [say.own_text(entry.get("source", "study.toml")) for entry in shown]
    curves = [
        1000 * models.schedule_curve(e["schedule"], e["parameters"], np.arange(151) / 2)
        for e in shown
    ]
    units, panels = say("figure.age.given_units"), []
    for entry, terms, source in zip(shown, curves, sources, strict=True):
        # An undrawn point at the highest peak gives every panel the same scale.
        highest = pd.Series({np.nan: max(curve["total"].max() for curve in curves)})
        sex = entry.get("sex", ALL)
        # Schedules of one sex are told apart by their sources.
        title = say.joined([source if len(given[sex]) > 1 else "", say(f"sex.{sex}"), units])
        panels.append(partial(_schedule_panel, terms, highest, title, say))
    return Drawing(
        say("figure.age.given"),
        say.joined(dict.fromkeys(say(f"schedule.{entry['schedule']}") for entry in shown)),
        lambda width: legends.side_by_side(panels, width, say),
        say("figure.source", sources=say("format.semicolon").join(dict.fromkeys(sources))),
        say(f"figure.age.{shown[0].get('position', 'midpoint')}"),
    )
