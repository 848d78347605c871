"""A population pyramid: men to the left and women to the right, in every language."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
import pandas as pd

from geodemog.figures.draw.charts import linear_axis
from geodemog.figures.scene import (
    GRID,
    INK,
    MUTED,
    RULE,
    WHITE,
    Item,
    Panel,
    Shape,
    Text,
    box,
    line,
)
from geodemog.language import Language
from geodemog.population._age_groups import AgeGroups

FILLS = {"male": "#7fb2d9", "female": "#f5b56f"}
_GUTTER, _TOP = 21.0, 20.0


def pyramid(
    bars: pd.DataFrame,
    outline: pd.DataFrame | None,
    width: float,
    say: Language,
    *,
    label: Callable[[float], str] | None = None,
) -> Panel:
    """Each table has the age groups down and a column for each sex, in per cent of its total.

    A bar's length is per five years of age, so that groups of any width are to scale.
    With a `label` to write the axis, the tables can be in any other unit.
    """
    tables = [table for table in (bars, outline) if table is not None]
    groups = [AgeGroups.of(table.index) for table in tables]
    lengths = [t.fillna(0).mul(5 / g.widths, axis=0) for t, g in zip(tables, groups, strict=True)]
    axis = linear_axis(
        np.concatenate(lengths),
        say,
        count=4,
        label=label or (lambda v: say.percent(v, int(v % 1 > 0))),
    )
    oldest = max(g.closed_edges[-1] for g in groups)
    height, reach = min(270.0, 0.7 * width), width / 2 - _GUTTER - 14

    def y(age: float) -> float:
        return float(_TOP + height * (1 - age / oldest))

    items: list[Item] = []
    for sex, side in (("male", -1), ("female", 1)):

        def x(value: float, side: int = side) -> float:
            return width / 2 + side * (_GUTTER + reach * float(axis.share(value)))

        items.append(Text(x(axis.high / 2), 8, say(f"sex.{sex}"), 11, "centre", INK, True))
        for value, text in axis.ticks.items():
            items.append(
                Shape(line((x(value), _TOP), (x(value), y(0))), None, GRID if value else RULE)
            )
            items.append(Text(x(value), y(0) + 11, text, 10.5, "centre", MUTED))
        for at, (own, table) in enumerate(zip(groups, lengths, strict=True)):
            edges = list(pairwise(own.closed_edges))
            steps = list(zip(map(x, table[sex]), edges, strict=True))
            if at > 0:  # the second table is the outline
                items.append(
                    Shape(
                        line(*((end, y(age)) for end, ages in steps for age in ages)),
                        None,
                        INK,
                        1.1,
                    )
                )
                continue
            path = "".join(
                box(min(end, x(0)), y(b), abs(end - x(0)), y(a) - y(b)) for end, (a, b) in steps
            )
            items.append(Shape(path, FILLS[sex], WHITE if len(steps) < 40 else None, 0.7))
    items.append(Text(width / 2, 8, say("column.age"), 10.5, "centre", MUTED))
    for age in range(0, int(oldest) - 2, 10):
        items.append(
            Text(width / 2, y(age) - 3 * (age == 0), say.number(age, 0), 10.5, "centre", MUTED)
        )
    return Panel(items, y(0) + 20)
