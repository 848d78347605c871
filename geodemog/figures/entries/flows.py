"""Figures of who moved where."""

import numpy as np
import pandas as pd

from geodemog._errors import UnavailableError
from geodemog.figures import captions
from geodemog.figures.classes import MISSING
from geodemog.figures.draw import legends, maps
from geodemog.figures.draw.chord import chord as draw_chord
from geodemog.figures.draw.flow_map import Arrow
from geodemog.figures.draw.flow_map import flow_map as draw_flow_map
from geodemog.figures.drawing import Drawing
from geodemog.figures.entries.catalogue import FIGURES, at_least_one
from geodemog.figures.grouping import group_regions
from geodemog.figures.scene import BLUE, CATEGORIES, LAND, ORANGE, Paint, Panel
from geodemog.language import Language
from geodemog.study.selection import Selection
from geodemog.study.tables.movement import community_of, largest_flows

CHORD_ARCS, CHORD_LEAST_SHARE = 20, 0.008


def migrants(study: Selection) -> float:
    total = float(np.nansum(study.matrix.to_numpy()))
    if not total > 0:
        raise UnavailableError("at least one migrant between regions")
    return total


def region_with_flows(study: Selection, region: str) -> str:
    code = study.inputs.find_region(region)
    if code not in study.matrix.index:
        raise UnavailableError(f"flows for {region}")
    return code


def flows_of(study: Selection, code: str, most: int) -> pd.DataFrame:
    """A region's largest flows, in and out."""
    matrix = study.matrix
    both = pd.concat(
        [
            pd.DataFrame(
                {"origin": matrix.index, "destination": code, "flow": matrix[code].to_numpy()}
            ),
            pd.DataFrame(
                {"origin": code, "destination": matrix.index, "flow": matrix.loc[code].to_numpy()}
            ),
        ]
    )
    return both[both["flow"] > 0].nlargest(most, "flow")


def arrow_map(
    study: Selection,
    say: Language,
    pairs: pd.DataFrame,
    colours: list[str],
    keys: list[legends.Key],
    width: float,
) -> Panel:
    codes = study.regions.index
    arrows = [
        Arrow(
            codes.get_loc(origin),
            codes.get_loc(destination),
            size,
            colour,
            say(
                "figure.flow_hint",
                origin=say.region(origin),
                destination=say.region(destination),
                flow=round(size),
            ),
        )
        for (origin, destination, size), colour in zip(pairs.to_numpy(), colours, strict=True)
    ]
    names = [say.region(code) for code in codes]
    return draw_flow_map(
        captions.canvas_of(study),
        arrows,
        names,
        list(codes.isin(study.matrix.index)),
        width,
        say,
        keys,
    )


@FIGURES.add("flow_map", "flows", "places")
def flow_map(
    study: Selection, say: Language, *, top: int | None = None, region: str | None = None
) -> Drawing:
    """The largest flows as arrows, for the country or for one region."""
    total = migrants(study)
    keys: list[legends.Key] = []
    most = (
        at_least_one(top)
        if top is not None
        else 20
        if region
        else min(30, 2 * len(study.matrix))
        if len(study.matrix) <= 400
        else 120
    )
    if region:
        code = region_with_flows(study, region)
        pairs = flows_of(study, code, most)
        total = float(study.matrix[code].sum() + study.matrix.loc[code].sum()) or 1
        colours = [BLUE if destination == code else ORANGE for destination in pairs["destination"]]
        keys = [
            legends.stroke(c, say(f"figure.{way}"), width=5)
            for c, way in ((BLUE, "inflows"), (ORANGE, "outflows"))
        ]
        title = say("figure.flow_map.of_region", region=code)
    else:
        pairs = largest_flows(study.matrix, most)
        colours, title = [BLUE] * len(pairs), say("figure.flow_map.title")
    share = say("figure.flow_map.share", count=len(pairs), share=100 * pairs["flow"].sum() / total)
    return Drawing(
        title,
        captions.subtitle(say("figure.migrants"), study, say),
        lambda width: arrow_map(study, say, pairs, colours, keys, width),
        captions.source(study, say, "flows", "boundaries"),
        captions.map_note(study, say, share, say("figure.flow_map.points")),
    )


@FIGURES.add("chord", "flows")
def chord(
    study: Selection, say: Language, *, top: int = CHORD_ARCS, region: str | None = None
) -> Drawing:
    """All flows round a circle, with small or many regions grouped."""
    total = migrants(study)
    code = region_with_flows(study, region) if region else None
    grouping = group_regions(
        study, max(2, at_least_one(top)), least_share=CHORD_LEAST_SHARE, keep=code
    )
    flows = grouping.summed(study.matrix)
    np.fill_diagonal(flows, 0)
    if not flows.sum() > 0:
        raise UnavailableError("migrants between the groups of regions that it draws")
    focus = grouping.members.index([code]) if code else None
    is_grouped = any(len(codes) > 1 for codes in grouping.members)
    grouped = say("figure.chord.grouped", share=100 * flows.sum() / total) if is_grouped else ""
    return Drawing(
        say("figure.chord.title"),
        captions.subtitle(say("figure.chord.units", count=round(flows.sum())), study, say),
        lambda width: draw_chord(flows, grouping.names(say), grouping.colours, width, say, focus),
        captions.source(study, say, "flows"),
        f"{say('figure.chord.note')} {grouped}".strip(),
    )


def community_leaders(study: Selection) -> pd.Series:
    """Each community's busiest region, busiest community first."""
    gross = study.matrix.sum(axis=0) + study.matrix.sum(axis=1)
    groups = gross.groupby(community_of(study).membership)
    return groups.idxmax()[groups.sum().sort_values(ascending=False, kind="stable").index]


@FIGURES.add("communities", "flows", "places")
def communities(study: Selection, say: Language) -> Drawing:
    """Groups of regions that exchange migrants mostly with each other."""
    migrants(study)
    membership, leaders = community_of(study).membership, community_leaders(study)
    sizes, codes = membership.value_counts(), study.regions.index
    shown = list(leaders.index[: 2 * len(CATEGORIES)])
    paint = {
        number: Paint(_lighter(CATEGORIES[at % len(CATEGORIES)]), "dots" * (at >= len(CATEGORIES)))
        for at, number in enumerate(shown)
    }
    paints = [paint.get(membership[c], Paint(LAND)) if c in membership else MISSING for c in codes]
    keys = [
        legends.swatch(
            paint[n],
            say("figure.group", region=leaders[n], count=sizes[n] - 1)
            if sizes[n] > 1
            else say.region(leaders[n]),
        )
        for n in shown
    ]
    keys += [legends.swatch(Paint(LAND), say("figure.communities.smaller"))] * (
        len(leaders) > len(shown)
    )
    keys += [legends.swatch(MISSING, say("figure.no_data"))] * (MISSING in paints)
    order = list(dict.fromkeys([*codes.get_indexer(leaders), *range(len(codes))]))
    names = [say.region(code) for code in codes]
    return Drawing(
        say("figure.communities.title"),
        captions.subtitle(say("figure.communities.units"), study, say),
        lambda width: legends.keys(keys, width, say).below(
            maps.choropleth(captions.canvas_of(study), paints, names, order, width, say), 6
        ),
        captions.source(study, say, "flows", "boundaries"),
        captions.map_note(study, say),
    )


def _lighter(colour: str) -> str:
    return (
        "#"
        + bytes(round(0.62 * channel + 0.38 * 255) for channel in bytes.fromhex(colour[1:])).hex()
    )
