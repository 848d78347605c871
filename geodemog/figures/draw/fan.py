"""A fan chart: past counts, then a projection within its interval, beside other paths."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np
import pandas as pd

from geodemog.figures.draw import legends
from geodemog.figures.draw.charts import Axis, Chart, linear_axis
from geodemog.figures.scene import BLUE, INK, ORANGE, PALE_BLUE, RULE, Paint, Panel
from geodemog.language import Language

OTHER_COLOURS = (ORANGE, "#117733", "#882255", "#999933", "#332288")
_LONGEST_JOINED = 15  # years between counts; a longer line could hide a boom and a bust


def fan(
    past: pd.Series,
    ahead: pd.DataFrame,
    others: Mapping[str, pd.Series],
    width: float,
    say: Language,
) -> Panel:
    """All are by year. `ahead` has people, lower and upper; `others` are named in the key."""
    years, launch = ahead.index, ahead.index[0]
    values = np.concatenate([past, ahead.to_numpy().ravel(), *others.values()])
    x, y = _year_axis(past.index[0], launch, years[-1], say), linear_axis(values, say, zero=False)
    chart = Chart(x, y, width, say)
    chart.band(years, ahead["lower"], ahead["upper"], PALE_BLUE, 0.75)
    chart.line([launch, launch], [y.low, y.high], RULE, width=1)
    keys = [
        legends.dot(INK, say("future.counted"), 3),
        legends.stroke(BLUE, say("future.projected"), dashed=True),
        legends.swatch(Paint(PALE_BLUE), say("future.interval")),
    ]
    for (name, path), colour in zip(others.items(), cycle(OTHER_COLOURS)):
        chart.line(path.index, path, colour, width=1.4)
        keys.append(legends.stroke(colour, name, width=1.4))
    chart.line(years, ahead["people"], BLUE, dashed=True)
    breaks = np.flatnonzero(np.diff(past.index) > _LONGEST_JOINED) + 1
    for run in np.split(np.arange(len(past)), breaks):
        chart.line(past.index[run], past.iloc[run], INK)
    chart.dots(past.index, past, INK, radius=3)
    return legends.keys(keys, width, say).below(chart.panel(), 2)


def _year_axis(first: float, launch: int, last: int, say: Language) -> Axis:
    """Few enough years that the launch and the last are both named, even in a column."""
    step = next((n for n in (1, 2, 5, 10, 20, 50) if last - first <= 6 * n), 100)
    start = launch - step * int((launch - first + 0.5) // step)
    years = [year for year in range(start, last, step) if year <= max(launch, last - step)]
    margin = 0.03 * (last - first)
    ticks = {float(year): say.period(year) for year in (*years, last)}
    return Axis(min(first, start) - margin, last + margin, ticks)
