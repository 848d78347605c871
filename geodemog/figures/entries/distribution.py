"""Figures of how people are spread over the land."""

from contextlib import suppress
from functools import partial

import numpy as np
import pandas as pd

from geodemog._feedback.errors import UnavailableError
from geodemog.figures import captions
from geodemog.figures.canvas import Floats
from geodemog.figures.draw import legends, map_frame
from geodemog.figures.draw.charts import Chart, linear_axis
from geodemog.figures.draw.legends import side_by_side
from geodemog.figures.drawing import Drawing
from geodemog.figures.entries.catalogue import FIGURES
from geodemog.figures.scene import (
    BLUE,
    MUTED,
    ORANGE,
    PALE_BLUE,
    WHITE,
    Item,
    Panel,
    Shape,
    circle,
    line,
)
from geodemog.language import Language
from geodemog.study.constant_units import population_units
from geodemog.study.selection import Selection
from geodemog.study.tables import table


@FIGURES.add("lorenz", "population", "areas")
def lorenz(study: Selection, say: Language) -> Drawing:
    """How unevenly people are spread over the land."""
    curve = table(study, "lorenz")
    steps = (400 * (curve["area_share"] + curve["population_share"])).round()
    curve = curve[~steps.duplicated(keep="last")]  # points closer than a pixel
    land, people = (
        np.append(0, curve[column]) * 100 for column in ("area_share", "population_share")
    )

    def body(width: float) -> Panel:
        x, y = (
            linear_axis([100], say, say(f"figure.lorenz.{axis}"), label=say.percent)
            for axis in "xy"
        )
        chart = Chart(x, y, width, say)
        chart.band(land, people, land, PALE_BLUE, 0.5)
        chart.line([0, 100], [0, 100], MUTED, width=1, dashed=True)
        chart.line(land, people)
        key = [
            legends.stroke(BLUE, say("figure.lorenz.actual")),
            legends.stroke(MUTED, say("figure.lorenz.even"), width=1, dashed=True),
        ]
        return legends.keys(key, width, say).below(chart.panel(), 4)

    return Drawing(
        say("figure.lorenz.title"),
        captions.subtitle(say("figure.lorenz.units"), study, say, "population"),
        body,
        captions.source(study, say, "population", "boundaries"),
    )


def _path_chart(offsets: Floats, years: list[str], say: Language, width: float) -> Panel:
    """The centre's path enlarged, in km east and north of where it began."""
    middle = (offsets.max(axis=0) + offsets.min(axis=0)) / 2
    half = np.ptp(offsets, axis=0).max() * 0.62
    x, y = (
        linear_axis([at - half, at + half], say, say(f"figure.centres.{axis}"), zero=False, count=4)
        for at, axis in zip(middle, "xy", strict=True)
    )
    chart = Chart(x, y, width, say, height=min(width - 40, 230))
    chart.line(offsets[:, 0], offsets[:, 1], ORANGE)
    chart.dots(offsets[:, 0], offsets[:, 1], ORANGE, radius=3.5)
    # The last and the first year are named first, as a name that finds no room is left out.
    for at in dict.fromkeys([len(years) - 1, 0, *range(0, len(years), 1 + len(years) // 6)]):
        chart.name(offsets[at, 0], offsets[at, 1], years[at])
    return chart.panel()


@FIGURES.add("centres", "population", "places")
def centres(study: Selection, say: Language) -> Drawing:
    """The population's centre of gravity, and its path."""
    found, canvas = table(study, "centres"), captions.canvas_of(study)
    if len(study.years) > 1 and population_units(study).merged:  # a split would look like a move
        with suppress(UnavailableError):
            constant = table(study, "long_run_distribution")
            found = constant if "longitude" in constant else found
    places = canvas.locate(found["longitude"].to_numpy(), found["latitude"].to_numpy())
    years = [say.period(year) if pd.notna(year) else "" for year in found["year"]]
    offsets = (places - places[0]) * canvas.km_per_unit * [1, -1]  # km east and north

    def draw(view: map_frame.View) -> list[Item]:
        points = view.pixels(places)
        x, y = points[-1]
        view.labels.place(x, y, years[-1], gap=8, bold=True)
        marks = [
            Shape(line(*map(tuple, points)), None, ORANGE, 2),
            Shape(circle(x, y, 5), ORANGE, WHITE, 1.5),
        ]
        return [*view.plain_land([True] * len(canvas.codes)), *marks]

    def on_the_map(width: float) -> Panel:
        return map_frame.map_panel(canvas, width, say, draw, inset=False)

    def body(width: float) -> Panel:
        if not np.ptp(offsets, axis=0).any():  # one date, or no movement
            return on_the_map(min(width, 420))
        return side_by_side([on_the_map, partial(_path_chart, offsets, years, say)], width, say)

    return Drawing(
        say("figure.centres.title"),
        say.joined(
            [say("figure.centres.units"), say.span([str(y) for y in found["year"].dropna()])]
        ),
        body,
        captions.source(study, say, "population", "boundaries"),
        captions.map_note(study, say),
    )
