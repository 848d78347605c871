"""Figures of who moved where."""

from dataclasses import replace

import numpy as np
import pandas as pd

from geodemog._feedback.errors import UnavailableError
from geodemog._feedback.said import said
from geodemog.figures import captions
from geodemog.figures.canvas import SIZE
from geodemog.figures.classes import round_number
from geodemog.figures.draw.chord import chord as draw_chord
from geodemog.figures.draw.rows import paired_bars
from geodemog.figures.drawing import Drawing
from geodemog.figures.entries.catalogue import FIGURES
from geodemog.figures.estimated_groups import group_by_place
from geodemog.figures.flow_ends import Ends, NetFlows, net_flows, provinces_as_ends, regions_as_ends
from geodemog.figures.flow_pictures import flows_picture, plain_picture
from geodemog.figures.grouping import group_regions
from geodemog.figures.provinces import provinces_of
from geodemog.figures.scene import BLUE
from geodemog.language import Language
from geodemog.migration._sparse import SparseFlows
from geodemog.population import distance_matrix
from geodemog.study.catalogue import at_least_one
from geodemog.study.selection import Selection
from geodemog.study.tables import table
from geodemog.study.tables.movement import largest_flows, region_with_flows
from geodemog.study.with_estimates import Estimated

CHORD_ARCS, CHORD_LEAST_SHARE = 20, 0.008
_MOST_ENDS = 150  # with more regions, a map of the country joins their provinces


def migrants(study: Selection) -> float:
    """The number of migrants. Figures call this first, to refuse a study in which nobody moved."""
    if not study.pairs.total > 0:
        raise UnavailableError(said("need_one_migrant"))
    return study.migrants


def flows_of(flows: SparseFlows, code: str, most: int) -> pd.DataFrame:
    """A region's largest flows, in and out."""
    moved, place = flows.positive, flows.regions.get_loc(code)
    sides = (moved.where(end == place).table() for end in (moved.destination, moved.origin))
    return pd.concat(sides).nlargest(most, "flow")


def _ends(study: Selection, *, may_group: bool) -> Ends:
    """What the arrows join: provinces if that is allowed and they are known, else the regions."""
    if may_group and study.flows.hub is None and (provinces := provinces_of(study)):
        ends = study.once("provinces as ends", lambda: provinces_as_ends(study, provinces))
        if ends.flows.total > 0:
            return ends
    ends = regions_as_ends(study)
    if isinstance(study, Estimated) and study.counted is not None:
        # An estimate may have had to scale the totals; the circles show them as counted.
        counted = study.counted.rename(columns={"gross_migration": "gross", "net_migration": "net"})
        places = ends.places.copy()
        places.update(counted.filter(["gross", "net"]))
        return replace(ends, places=places)
    return ends


def _net_notes(say: Language, nets: NetFlows) -> list[str]:
    notes = [say("flow_map.net_note")]
    if nets.unknown:
        notes.append(say("flow_map.net_unknown", count=nets.unknown))
    if nets.unclear:
        notes.append(say("flow_map.net_unclear", count=nets.unclear))
    return notes


def _near_ones(
    study: Selection, say: Language, pairs: pd.DataFrame
) -> tuple[pd.DataFrame, list[str]]:
    """Leave out, with a note, far flows that would shrink the rest to a blot; never the largest."""
    if pairs.empty:
        return pairs, []
    points = study.points.loc[np.unique(pairs[["origin", "destination"]])]
    distances = distance_matrix(points["longitude"], points["latitude"])
    km = np.array([distances.at[origin, to] for origin, to, _ in pairs.to_numpy()])
    order = np.argsort(km)
    shares = pairs["flow"].to_numpy()[order].cumsum() / pairs["flow"].sum()
    # Twice the distance within which four fifths of these migrants moved.
    reach = round_number(2 * max(km[order][np.argmax(shares >= 0.8)], km[0], 1))
    if km.max() < 2 * reach:
        return pairs, []
    return pairs[km <= reach], [say("flow_map.near", km=reach, count=int((km > reach).sum()))]


@FIGURES.add("flow_map", "flows", "places")
def flow_map(
    study: Selection,
    say: Language,
    *,
    top: int | None = None,
    region: str | None = None,
    net: bool = False,
    values: bool = False,
) -> Drawing:
    """The largest flows or net flows as arrows, for the country or for one region."""
    total = migrants(study)
    code = region_with_flows(study, region) if region else None
    is_many = len(study.codes) > _MOST_ENDS and top is None and not code
    ends = _ends(study, may_group=is_many)
    shown, notes = ends.flows, []
    if net:
        nets = net_flows(ends, code)
        shown, notes = nets.flows, _net_notes(say, nets)
        if not shown.total > 0:
            raise UnavailableError(said("need_net_flow"))
    if ends.provinces and isinstance(study, Estimated):
        say = say.worded("estimated", "estimated_gross_migration", "estimated_net_migration")
    if ends.provinces:
        between = 100 * ends.flows.total / total
        notes.append(say("flow_map.by_province", count=len(study.codes), share=between))
        if not net and ends.is_partial is not None and ends.is_partial.any(axis=None):
            notes.append(say("flow_map.partial"))
    elif is_many and len(shown) > 400:  # the largest are between neighbours, too close to see
        least = round_number(0.025 * SIZE * captions.canvas_of(study).km_per_unit, (1, 2, 5, 10))
        far = shown.positive.where(study.distances_of(shown.positive) >= least)
        if far.total > 0:
            shown = far
            notes.append(say("figure.flow_map.far", km=least))
    usual = 20 if code else min(30, 2 * len(shown))
    if values:  # each number needs room
        usual = min(usual, 12 if code else 16)
    most = usual if top is None else at_least_one(top)
    pairs = flows_of(shown, code, most) if code else largest_flows(shown, most)
    if code and top is None and len(shown) > _MOST_ENDS:
        pairs, near_notes = _near_ones(study, say, pairs)
        notes += near_notes
    if code:
        total = float(np.add(*study.all_pairs.margins())[study.all_codes.get_loc(code)]) or 1
    if not net and not isinstance(study, Estimated):
        share = 100 * pairs["flow"].sum() / total
        notes.append(say("figure.flow_map.share", count=len(pairs), share=share))
    picture = flows_picture(study, say, ends, pairs, focus=code, net=net, values=values)
    notes.append(say("figure.flow_map.points"))
    if values:
        notes += [say("flow_map.values"), captions.margin_note(study, say)]
    titles = "flow_map.net" if net else "figure.flow_map"
    return Drawing(
        say(f"{titles}.of_region", region=code) if code else say(f"{titles}.title"),
        captions.subtitle(say("flow_map.net.units" if net else "figure.migrants"), study, say),
        lambda width: picture.panel(width, say),
        captions.source(study, say, "flows", "boundaries"),
        captions.map_note(study, say, *notes),
    )


@FIGURES.add("chord", "flows")
def chord(
    study: Selection, say: Language, *, top: int = CHORD_ARCS, region: str | None = None
) -> Drawing:
    """All flows round a circle, with small or many regions grouped."""
    total = migrants(study)
    code = region_with_flows(study, region) if region else None
    group = group_by_place if isinstance(study, Estimated) else group_regions
    grouping = group(study, max(2, at_least_one(top)), least_share=CHORD_LEAST_SHARE, keep=code)
    flows = grouping.summed(study.pairs)
    np.fill_diagonal(flows, 0)
    if not flows.sum() > 0:
        raise UnavailableError(said("need_migrants_between_groups"))
    focus = grouping.members.index([code]) if code else None
    is_grouped = any(len(codes) > 1 for codes in grouping.members)
    how = "flow_map.chord_by_province" if grouping.provinces else "figure.chord.grouped"
    grouped = say(how, share=100 * flows.sum() / total) if is_grouped else ""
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
        lambda width: plain_picture(study, say, pairs, BLUE).panel(width, say),
        captions.source(study, say, "flows", "boundaries"),
        captions.map_note(
            study,
            say,
            say("figure.backbone.note", count=len(found), level=level),
            share,
            say("figure.flow_map.points"),
        ),
    )


@FIGURES.add("streams", "flows")
def streams(
    study: Selection, say: Language, *, region: str | None = None, top: int = 15
) -> Drawing:
    """The largest flows beside their counterflows, for the country or for one region."""
    migrants(study)
    every = table(study, "streams", region=region)
    pairs = every.dropna(subset=["flow", "counterflow"])  # a margin of error may be blank
    unknown = len(every) - len(pairs)
    if not region:  # each pair once, in the direction of its larger flow
        unknown //= 2
        is_first = (pairs["net_flow"] == 0) & (pairs["origin"] < pairs["destination"])
        pairs = pairs[(pairs["net_flow"] > 0) | is_first]
    pairs = pairs.nlargest(at_least_one(top), "gross_flow")
    if pairs.empty:
        raise UnavailableError(said("need_both_ways"))
    names = [
        say.region(origin) if region else captions.pair(say, origin, destination)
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
        say("flow_map.net_unknown", count=unknown) if unknown else "",
    )
