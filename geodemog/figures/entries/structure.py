"""Figures of the multiplicative components."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from geodemog._feedback.errors import UnavailableError
from geodemog._feedback.said import said
from geodemog.figures import captions
from geodemog.figures.classes import Classes, ramp
from geodemog.figures.draw import legends
from geodemog.figures.draw.rows import bars, heat_map, paired_bars
from geodemog.figures.drawing import Drawing
from geodemog.figures.entries.catalogue import FIGURES
from geodemog.figures.entries.flows import migrants
from geodemog.figures.grouping import neighbours_together
from geodemog.figures.palettes import loss_ramp
from geodemog.figures.scene import BLUE, RULE, Paint, Panel
from geodemog.language import Language
from geodemog.study.catalogue import at_least_one
from geodemog.study.indicators import find_indicator
from geodemog.study.selection import Selection
from geodemog.study.tables.movement import balance, region_with_flows
from geodemog.study.tables.structure import beside_attribute, components_of, ties_between

_RATIOS = (0.25, 0.5, 1.0, 2.0, 4.0)


@FIGURES.add("heat_map", "flows")
def interaction(
    study: Selection, say: Language, *, top: int = 32, palette: str | Sequence[str] | None = None
) -> Drawing:
    """The interaction component: observed over expected flows, allowing for the empty diagonal."""
    migrants(study)
    shown, busiest = _busiest(study, say, top)
    codes = [group[0] for group in neighbours_together(study, [[code] for code in shown])]
    places = study.codes.get_indexer(codes)
    values = ties_between(study, places[:, None], places)[1]
    # Most ties are weak, so these are pale and leave the eye to the strong ones.
    weak = [Paint(colour, "dots") for colour in loss_ramp(palette, [0.3, 0.14, 0.0])]
    scheme = Classes(_RATIOS, (*weak, *map(Paint, ramp(palette, [0.18, 0.5, 0.85]))))
    has_missing = bool(np.isnan(values).sum() > len(codes))  # more than the diagonal

    def body(width: float) -> Panel:
        legend = legends.class_legend(scheme, width, say, missing=has_missing, label=say.exact)
        return legend.below(
            heat_map(values, scheme, [say.region(code) for code in codes], width, say), 4
        )

    return Drawing(
        say("figure.heat_map.title"),
        captions.subtitle(say("figure.heat_map.units"), study, say),
        body,
        captions.source(study, say, "flows"),
        f"{say('figure.heat_map.note')} {busiest}".strip(),
    )


@FIGURES.add("interaction_profile", "flows")
def interaction_profile(
    study: Selection, say: Language, *, region: str | None = None, top: int = 30
) -> Drawing:
    """One origin's ties with each destination; by default the origin with most migrants."""
    migrants(study)
    origin = region_with_flows(study, region) if region else balance(study)["out_migrants"].idxmax()
    ratios = ties_between(study, study.codes.get_loc(origin), np.arange(len(study.codes)))[1]
    ties = pd.Series(ratios, study.codes).dropna().nlargest(at_least_one(top))
    if ties.empty:
        raise UnavailableError(said("need_migrants_from", region=region))
    names, colours = list(map(say.region, ties.index)), [BLUE if t > 1 else RULE for t in ties]
    return Drawing(
        say("figure.interaction_profile.title", region=origin),
        captions.subtitle(say("figure.heat_map.units"), study, say),
        lambda width: bars(names, list(ties), colours, lambda v: say.number(v, 2), width, say),
        captions.source(study, say, "flows"),
        say("figure.heat_map.note"),
    )


def _components_drawing(
    study: Selection,
    say: Language,
    title: str,
    units: str,
    rows: pd.DataFrame,
    names: list[str],
    note: str,
) -> Drawing:
    """`rows` has a value for each region as an origin and as a destination."""
    series = {say(f"figure.as_{side}"): rows[side] for side in ("destination", "origin")}
    return Drawing(
        title,
        captions.subtitle(units, study, say),
        lambda width: paired_bars(names, series, width, say),
        captions.source(study, say, "flows"),
        note,
    )


def _busiest(study: Selection, say: Language, top: int) -> tuple[pd.Index, str]:
    """The regions with the most moves in and out, and a note if others are left out."""
    gross = study.busiest
    codes = gross.nlargest(max(2, at_least_one(top))).index
    return codes, captions.busiest_note(say, len(codes), len(gross))


@FIGURES.add("attribute_components", "flows", "attributes")
def attribute_components(
    study: Selection, say: Language, *, indicator: str | None = None, top: int = 36
) -> Drawing:
    """Each region's share of arrivals and departures, in order of an attribute."""
    name, result = beside_attribute(study, indicator)
    codes, note = _busiest(study, say, top)
    rows = result.regions[result.regions.index.isin(codes)]
    shares = 100 * rows.filter(like="_component").set_axis(["origin", "destination"], axis=1)
    names = [
        f"{say.region(code)} {say('format.aside', when=v)}" for code, v in rows["value"].items()
    ]
    attribute = captions.indicator_title(find_indicator(study, name), say)
    title = say("figure.attribute_components.title", attribute=attribute)
    units = say("figure.attribute_components.units")
    return _components_drawing(study, say, title, units, shares, names, note)


@FIGURES.add("component_ratios", "periods")
def component_ratios(
    study: Selection, say: Language, *, base: str | int | None = None, top: int = 24
) -> Drawing:
    """How each region's share of arrivals and departures changed since an earlier period."""
    earlier = study.earlier(base)
    old, new = components_of(earlier), components_of(study)
    codes, note = _busiest(study, say, top)
    ratios = {"origin": new.origin / old.origin, "destination": new.destination / old.destination}
    change = (100 * pd.DataFrame(ratios).loc[codes] - 100).sort_values(
        "destination", ascending=False
    )
    title = say("figure.component_ratios.title", base=earlier.period)
    units = say("figure.component_ratios.units")
    return _components_drawing(
        study, say, title, units, change, list(map(say.region, change.index)), note
    )
