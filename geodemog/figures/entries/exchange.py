"""Figures of the exchange between groups and tiers of regions."""

import numpy as np

from geodemog._errors import UnavailableError
from geodemog._said import said
from geodemog.figures import captions
from geodemog.figures.draw.rows import bars
from geodemog.figures.drawing import Drawing
from geodemog.figures.entries.catalogue import FIGURES
from geodemog.figures.entries.flows import migrants
from geodemog.figures.scene import BLUE, ORANGE, RULE, Panel
from geodemog.language import Language
from geodemog.study.catalogue import at_least_one, table
from geodemog.study.groups import COMMUNITIES, REGIONS, find_grouping
from geodemog.study.indicators import find_indicator
from geodemog.study.sampling import SUFFIX
from geodemog.study.selection import Selection
from geodemog.study.tables.exchange import net_flows


@FIGURES.add("exchange", "flows")
def exchange(
    study: Selection, say: Language, *, indicator: str | None = None, top: int = 10
) -> Drawing:
    """The largest net flows between groups of regions, as bars."""
    migrants(study)
    grouping = find_grouping(study, indicator)
    rows = net_flows(study, grouping).query("net_flow > 0").head(at_least_one(top))
    if rows.empty:
        raise UnavailableError(said("need_net_flows"))
    labels = {
        g: grouping.label(g, say) for g in {*rows["origin_group"], *rows["destination_group"]}
    }
    labels = {group: label[:1].upper() + label[1:] for group, label in labels.items()}
    names = [
        say("exchange.pair", origin=labels[origin], destination=labels[destination])
        for origin, destination in zip(rows["origin_group"], rows["destination_group"], strict=True)
    ]
    margins = rows.reindex(columns=["net_flow" + SUFFIX]).iloc[:, 0]
    colours = list(np.where(rows["net_flow"] <= margins, RULE, BLUE))
    ours = "" if grouping.is_own else grouping.name
    notes = [say("exchange.note"), say("exchange.found") * (ours == COMMUNITIES)]
    if margins.notna().any():
        notes += [say("sampling.lines"), captions.margin_note(study, say)]

    def body(width: float) -> Panel:
        values = list(rows["net_flow"])
        return bars(names, values, colours, lambda v: say.number(v, 0), width, say, margins)

    return Drawing(
        say("exchange.of_regions" if ours == REGIONS else "exchange.of_groups"),
        captions.subtitle(say("indicator.net_migration.units"), study, say),
        body,
        captions.source(study, say, "flows", *["attributes"] * grouping.is_own),
        " ".join(filter(None, notes)),
    )


@FIGURES.add("ladder", "flows")
def ladder(study: Selection, say: Language, *, indicator: str | None = None) -> Drawing:
    """Net migration of three tiers of regions, by density or another indicator."""
    migrants(study)
    rows = table(study, "ladder", indicator=indicator)
    chosen = find_indicator(study, rows.at[0, "indicator"])
    names = [say("ladder.tier", low=row.low, high=row.high) for row in rows.itertuples()]
    values = list(rows["net_migration"])
    colours = [ORANGE if value < 0 else BLUE for value in values]
    is_worded = say.has(f"indicator.{chosen.name}.title") or chosen.is_own
    title = captions.indicator_title(chosen, say) if is_worded else chosen.name
    units = captions.indicator_units(chosen, say) if is_worded else ""
    return Drawing(
        say("ladder.title", name=title),
        captions.subtitle(units and say("ladder.units", scale=units), study, say),
        lambda width: bars(
            names, values, colours, lambda v: say.number(v, 0, signed=True), width, say
        ),
        captions.source(study, say, "flows", *captions.indicator_roles(chosen)),
        say("ladder.note"),
    )
