"""Figures of who moved where."""

import numpy as np
import pandas as pd

from geodemog._errors import UnavailableError
from geodemog._said import said
from geodemog.figures import captions
from geodemog.figures.canvas import SIZE
from geodemog.figures.classes import round_number
from geodemog.figures.draw import legends
from geodemog.figures.draw.chord import chord as draw_chord
from geodemog.figures.draw.flow_map import Arrow
from geodemog.figures.draw.flow_map import flow_map as draw_flow_map
from geodemog.figures.draw.rows import paired_bars
from geodemog.figures.drawing import Drawing
from geodemog.figures.entries.catalogue import FIGURES
from geodemog.figures.grouping import group_regions
from geodemog.figures.scene import BLUE, ORANGE, Panel
from geodemog.language import Language
from geodemog.study.catalogue import at_least_one
from geodemog.study.selection import Selection
from geodemog.study.tables import table
from geodemog.study.tables.movement import largest_flows, region_with_flows

CHORD_ARCS, CHORD_LEAST_SHARE = 20, 0.008


def migrants(study: Selection) -> float:
    if not (study.matrix.to_numpy() > 0).any():
        raise UnavailableError(said("need_one_migrant"))
    return study.migrants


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
    note = ""
    usual = 20 if region else min(30, 2 * len(study.matrix)) if len(study.matrix) <= 400 else 60
    most = usual if top is None else at_least_one(top)
    if region:
        code = region_with_flows(study, region)
        pairs = flows_of(study, code, most)
        total = float(study.all_flows[code].sum() + study.all_flows.loc[code].sum()) or 1
        colours = [BLUE if destination == code else ORANGE for destination in pairs["destination"]]
        keys = [
            legends.stroke(c, say(f"figure.{way}"), width=5)
            for c, way in ((BLUE, "inflows"), (ORANGE, "outflows"))
        ]
        title = say("figure.flow_map.of_region", region=code)
    else:
        shown = study.matrix
        if len(shown) > 400 and top is None:  # the largest are between neighbours, too close to see
            least = round_number(
                0.025 * SIZE * captions.canvas_of(study).km_per_unit, (1, 2, 5, 10)
            )
            shown, note = (
                shown.where(study.distances.to_numpy() >= least),
                say("figure.flow_map.far", km=least),
            )
        pairs = largest_flows(shown, most)
        colours, title = [BLUE] * len(pairs), say("figure.flow_map.title")
    share = say("figure.flow_map.share", count=len(pairs), share=100 * pairs["flow"].sum() / total)
    return Drawing(
        title,
        captions.subtitle(say("figure.migrants"), study, say),
        lambda width: arrow_map(study, say, pairs, colours, keys, width),
        captions.source(study, say, "flows", "boundaries"),
        captions.map_note(study, say, note, share, say("figure.flow_map.points")),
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
        raise UnavailableError(said("need_migrants_between_groups"))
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


@FIGURES.add("backbone", "flows", "places")
def backbone(study: Selection, say: Language, *, level: float = 0.05, top: int = 60) -> Drawing:
    """The flows that stand out among those of their origin or destination."""
    found = table(study, "backbone", level=level)
    if found.empty:
        raise UnavailableError(said("need_salient_flow", level=level))
    pairs = found.head(at_least_one(top))[["origin", "destination", "flow"]]
    share = say(
        "figure.flow_map.share", count=len(pairs), share=100 * pairs["flow"].sum() / migrants(study)
    )
    return Drawing(
        say("figure.backbone.title"),
        captions.subtitle(say("figure.migrants"), study, say),
        lambda width: arrow_map(study, say, pairs, [BLUE] * len(pairs), [], width),
        captions.source(study, say, "flows", "boundaries"),
        captions.map_note(
            study, say, say("figure.backbone.note", count=len(found), level=level), share
        ),
    )


@FIGURES.add("streams", "flows")
def streams(
    study: Selection, say: Language, *, region: str | None = None, top: int = 15
) -> Drawing:
    """The largest flows beside their counterflows, for the country or for one region."""
    migrants(study)
    pairs = table(study, "streams", region=region).dropna()
    if not region:
        is_first = (pairs["net_flow"] == 0) & (pairs["origin"] < pairs["destination"])
        pairs = pairs[(pairs["net_flow"] > 0) | is_first]
    pairs = pairs.nlargest(at_least_one(top), "gross_flow")
    if pairs.empty:
        raise UnavailableError(said("need_both_ways"))
    names = [
        say.region(origin) if region else say("figure.pair", origin=origin, destination=destination)
        for origin, destination in zip(pairs["origin"], pairs["destination"], strict=True)
    ]
    ways = (
        ("figure.inflows", "figure.outflows") if region else ("column.flow", "column.counterflow")
    )
    series = {say(ways[0]): pairs["flow"], say(ways[1]): pairs["counterflow"]}
    return Drawing(
        say("figure.flow_map.of_region", region=pairs["destination"].iloc[0])
        if region
        else say("table.flows"),
        captions.subtitle(say("figure.migrants"), study, say),
        lambda width: paired_bars(names, series, width, say),
        captions.source(study, say, "flows"),
    )
