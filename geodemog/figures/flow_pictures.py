"""Turn a list of flows into a flow map's arrows, nodes and keys."""

import math
from functools import partial

import numpy as np
import pandas as pd
import shapely

from geodemog.figures.canvas import Canvas, Floats
from geodemog.figures.captions import canvas_of
from geodemog.figures.classes import UNCLEAR
from geodemog.figures.draw import legends
from geodemog.figures.draw.flow_map import Arrow, FlowMap, Node
from geodemog.figures.flow_ends import Ends, margin_of
from geodemog.figures.scene import BLUE, INK, ORANGE, WHITE, Shape, circle
from geodemog.language import Language
from geodemog.study.selection import Selection

_SLATE = "#22364a"  # for arrows, where blue and orange are the nodes' gain and loss
# By the message that names each. Gain is the darker, so that they differ in greyscale too.
_BALANCES = {
    "flow_map.gains": BLUE,
    "flow_map.loses": "#f5b56f",
    "flow_map.even": UNCLEAR.colour,
    "sampling.unclear": UNCLEAR.colour,
    "figure.no_data": WHITE,
}


def _positions(pairs: pd.DataFrame) -> dict[str, int]:
    """A number for each place that an arrow starts or ends at."""
    codes = dict.fromkeys(pairs[["origin", "destination"]].to_numpy().ravel())
    return {code: at for at, code in enumerate(codes)}


def _has_data(study: Selection) -> list[bool]:
    return list(study.codes.get_indexer(study.regions.index) >= 0)


def plain_picture(study: Selection, say: Language, pairs: pd.DataFrame, colour: str) -> FlowMap:
    """Arrows of one colour between dots. `pairs` has origin, destination and size as columns."""
    canvas, at = canvas_of(study), _positions(pairs)
    points = canvas.points[canvas.codes.get_indexer(pd.Index(list(at)))]
    nodes = [Node(x, y, say.region(code)) for code, (x, y) in zip(at, points, strict=True)]
    arrows = []
    for origin, destination, size in sorted(pairs.to_numpy(), key=lambda pair: -pair[2]):
        names = {"origin": say.region(origin), "destination": say.region(destination)}
        hint = say("figure.flow_hint", **names, flow=round(size))
        arrows.append(Arrow(at[origin], at[destination], size, colour, hint))
    return FlowMap(canvas, nodes, arrows, _has_data(study))


def _balance(net: float, margin: float) -> str:
    if math.isnan(net):
        return "figure.no_data"
    if abs(net) <= margin:
        return "sampling.unclear"
    if net == 0:
        return "flow_map.even"
    return "flow_map.gains" if net > 0 else "flow_map.loses"


def _nodes(
    ends: Ends, codes: list[str], focus: str | None, say: Language
) -> tuple[list[Node], list[legends.Key]]:
    nodes, balances = [], set()
    places = ends.places.loc[codes, ["x", "y", "gross", "net", "margin"]].to_numpy(float)
    for code, (x, y, gross, net, margin) in zip(codes, places, strict=True):
        name, balance = ends.name(code, say), _balance(net, margin)
        balances.add(balance)
        size, hint = 0.0, name
        if not math.isnan(net):
            size, hint = gross, say("flow_map.node_hint", name=name, gross=gross, net=net)
        nodes.append(Node(x, y, name, size, _BALANCES[balance], hint, code == focus))
    keys: list[legends.Key] = [
        ([Shape(circle(5, 0, 5), colour, INK, 0.8)], 10, say(balance))
        for balance, colour in _BALANCES.items()
        if balance in balances
    ]
    return nodes, keys


def flows_picture(
    study: Selection,
    say: Language,
    ends: Ends,
    pairs: pd.DataFrame,
    *,
    focus: str | None,
    net: bool,
    values: bool,
) -> FlowMap:
    """Arrows for `pairs`, the largest first, between nodes that show gross and net migration."""
    at, arrows = _positions(pairs), []
    for origin, destination, size in pairs.to_numpy():
        number, margin = say.number(size, 0), margin_of(ends, origin, destination, net=net)
        if not math.isnan(margin):
            number = say.estimate(number, say.number(margin, 0))
        names = {"origin": ends.name(origin, say), "destination": ends.name(destination, say)}
        hint = say("flow_map.net_hint" if net else "figure.flow_hint", **names, flow=number)
        colour = {destination: BLUE, origin: ORANGE}.get(focus, _SLATE)
        arrows.append(
            Arrow(at[origin], at[destination], size, colour, hint, number if values else "")
        )
    ways = ((BLUE, "figure.inflows"), (ORANGE, "figure.outflows")) if focus else ()
    arrow_keys = [legends.stroke(colour, say(way), width=5) for colour, way in ways]
    nodes, node_keys = _nodes(ends, list(at), focus, say)
    canvas, provinces, borders = canvas_of(study), ends.provinces, []
    if provinces and canvas.shapes is not None:
        borders = study.once("borders", partial(_borders, canvas, provinces.of), for_study=True)
    return FlowMap(canvas, nodes, arrows, _has_data(study), arrow_keys, node_keys, borders)


def _borders(canvas: Canvas, province_of: pd.Series) -> list[Floats]:
    """The lines between provinces: the edges that two regions of different provinces share."""
    parts, region = shapely.get_parts(canvas.shapes, return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    corners = points.round() @ np.array([1, 1j])  # as complex numbers, which sort in one step
    is_edge = ring[1:] == ring[:-1]
    edges = np.sort(np.column_stack([corners[:-1], corners[1:]])[is_edge], axis=1)
    province = pd.factorize(province_of)[0][region[part[ring[1:][is_edge]]]]
    table = pd.DataFrame(edges.view(float)).assign(province=province).drop_duplicates()
    shared = table[table.duplicated([0, 1, 2, 3])].to_numpy()[:, :4].reshape(-1, 2, 2)
    if not len(shared):
        return []
    lines = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(shared)))
    return [shapely.get_coordinates(border) for border in shapely.simplify(lines, 10)]
