"""Figures of the multiplicative components."""

import numpy as np

from geodemog.figures import captions
from geodemog.figures.classes import Classes, ramp
from geodemog.figures.draw import legends
from geodemog.figures.draw.rows import heat_map
from geodemog.figures.drawing import Drawing
from geodemog.figures.entries.catalogue import FIGURES, at_least_one
from geodemog.figures.entries.flows import migrants
from geodemog.figures.grouping import neighbours_together
from geodemog.figures.scene import Paint, Panel
from geodemog.language import Language
from geodemog.study.selection import Selection
from geodemog.study.tables.structure import components_of

_RATIOS = (0.25, 0.5, 1.0, 2.0, 4.0)


@FIGURES.add("heat_map", "flows")
def interaction(
    study: Selection, say: Language, *, top: int = 32, palette: str | None = None
) -> Drawing:
    """The interaction component: observed over expected flows, for each pair."""
    migrants(study)
    ratios = components_of(study).interaction
    gross = (study.matrix.sum(axis=0) + study.matrix.sum(axis=1)).nlargest(
        max(2, at_least_one(top))
    )
    codes = [group[0] for group in neighbours_together(study, [[code] for code in gross.index])]
    values = ratios.loc[codes, codes].to_numpy()
    # Most ties are weak, so these are pale and leave the eye to the strong ones.
    weak = [Paint(colour, "dots") for colour in ramp("orange", [0.3, 0.14, 0.0])]
    scheme = Classes(_RATIOS, (*weak, *map(Paint, ramp(palette or "blue", [0.18, 0.5, 0.85]))))
    has_missing = bool(np.isnan(values).sum() > len(codes))

    def body(width: float) -> Panel:
        legend = legends.class_legend(scheme, width, say, missing=has_missing, label=say.exact)
        return legend.below(
            heat_map(values, scheme, [say.region(code) for code in codes], width, say), 4
        )

    busiest = say("figure.heat_map.busiest", count=len(codes)) if len(codes) < len(ratios) else ""
    return Drawing(
        say("figure.heat_map.title"),
        captions.subtitle(say("figure.heat_map.units"), study, say),
        body,
        captions.source(study, say, "flows"),
        f"{say('figure.heat_map.note')} {busiest}".strip(),
    )
