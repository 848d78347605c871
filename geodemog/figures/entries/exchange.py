"""Figures of the exchange between groups and tiers of regions."""

import numpy as np

from geodemog._feedback.errors import UnavailableError
from geodemog._feedback.said import said
from geodemog.figures import captions
from geodemog.figures.classes import ramp
from geodemog.figures.draw.rows import bars
from geodemog.figures.drawing import Drawing
from geodemog.figures.entries.catalogue import FIGURES
from geodemog.figures.entries.categories import Styles, category_map
from geodemog.figures.entries.flows import migrants
from geodemog.figures.scene import BLUE, ORANGE, RULE, Paint, Panel
from geodemog.figures.views import map_view
from geodemog.language import Language
from geodemog.study.catalogue import at_least_one, table
from geodemog.study.groups import COMMUNITIES, MOST_GROUPS_MAPPED, REGIONS, find_grouping
from geodemog.study.indicators import find_indicator
from geodemog.study.sampling import SUFFIX
from geodemog.study.selection import Selection
from geodemog.study.tables.exchange import net_flows, net_of_groups


@FIGURES.add("groups", "flows", "places")
def groups(
    study: Selection, say: Language, *, indicator: str | None = None, view: str | None = None
) -> Drawing:
    """A map of groups of regions, with the net migration of each."""
    migrants(study)
    grouping = find_grouping(study, indicator)
    net = net_of_groups(study, grouping).dropna()
    if len(net) > MOST_GROUPS_MAPPED:
        raise UnavailableError(said("need_few_groups", most=MOST_GROUPS_MAPPED))
    # Shades go by rank, so that each group has its own.
    gains, losses = int((net >= 0).sum()), int((net < 0).sum())
    paints = list(map(Paint, ramp("blue", np.linspace(0.8, 0.1, gains))))
    paints += [Paint(x, "dots") for x in ramp("orange", np.linspace(0.65, 0.2, losses)[::-1])]
    styles: Styles = {
        group: (paint, say("exchange.key", group=grouping.heading(group, say), net=value))
        for (group, value), paint in zip(net.items(), paints, strict=True)
    }
    first, shown = list(study.busiest.index), map_view(study, view)
    is_found = grouping.name == COMMUNITIES and not grouping.is_own
    return Drawing(
        say("exchange.map"),
        captions.subtitle(say("indicator.net_migration.units"), study, say),
        lambda width: category_map(study, say, grouping.members, styles, first, width, view),
        captions.source(study, say, "flows", "attributes" if grouping.is_own else "", *shown.roles),
        captions.map_note(study, say, say("exchange.found") if is_found else "", shown.note(say)),
    )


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
    names = [
        say("exchange.pair", origin=grouping.heading(a, say), destination=grouping.heading(b, say))
        for a, b in zip(rows["origin_group"], rows["destination_group"], strict=True)
    ]
    margins = rows.reindex(columns=["net_flow" + SUFFIX]).iloc[:, 0]
    colours = list(np.where(rows["net_flow"] <= margins, RULE, BLUE))
    ours = "" if grouping.is_own else grouping.name
    notes = [say("exchange.note"), say("exchange.found") if ours == COMMUNITIES else ""]
    if margins.notna().any():
        notes += [say("sampling.lines"), captions.margin_note(study, say)]

    def body(width: float) -> Panel:
        values = list(rows["net_flow"])
        return bars(names, values, colours, lambda v: say.number(v, 0), width, say, margins)

    return Drawing(
        say("exchange.of_regions" if ours == REGIONS else "exchange.of_groups"),
        captions.subtitle(say("indicator.net_migration.units"), study, say),
        body,
        captions.source(study, say, "flows", "attributes" if grouping.is_own else ""),
        captions.sentences(*notes),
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
        captions.subtitle(say("ladder.units", scale=units) if units else "", study, say),
        lambda width: bars(
            names, values, colours, lambda v: say.number(v, 0, signed=True), width, say
        ),
        captions.source(study, say, "flows", *captions.indicator_roles(chosen)),
        say("ladder.note"),
    )
