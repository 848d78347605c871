"""Where the nodes and curves of a flow map go, in pixels.

The aims are those of Jenny and others (2017, 2018): few crossings, no curve over a node that it
does not serve, symmetric and gentle bends, and arrowheads that stay clear. They move curves by
forces. Here each curve in turn takes the best of a few bends, which needs only a few rounds.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from geodemog.figures.canvas import Floats

# A bend is how far a curve's middle lies to the right of the straight line, over that line's length.
PLAIN_BEND = 0.07
_BENDS = np.array([7, 3.5, 11, 0, 15, 19, 24, 30, -3.5, -7, -11, -15, -19, -24, -30]) / 100
_STEPS = np.linspace(0, 1, 22)
_ROUNDS = 5
_MOST_LAID_OUT = 150  # the work grows with the square; thinner flows keep the plain bend
_CLEARANCE = 2.5
# What each fault costs, where one crossing costs 1.
_OVER_NODE, _OVER_HEAD, _ALONGSIDE_PER_PIXEL, _BENDING, _OFF_FRAME = 3.0, 1.6, 0.045, 9.0, 100.0


@dataclass(frozen=True)
class Network:
    """Nodes with their radii, and flows between them with their widths, the widest first."""

    points: Floats
    radii: Floats
    origins: NDArray[np.intp]
    destinations: NDArray[np.intp]
    widths: Floats
    frame: tuple[float, float]

    @cached_property
    def starts(self) -> Floats:
        return self.points[self.origins]

    @cached_property
    def chords(self) -> Floats:
        return self.points[self.destinations] - self.starts

    @cached_property
    def lengths(self) -> Floats:
        return np.asarray(np.maximum(np.hypot(*self.chords.T), 1e-6))

    @cached_property
    def head_lengths(self) -> Floats:
        return np.asarray(np.minimum(5.5 + 0.8 * self.widths, 0.35 * self.lengths))

    @cached_property
    def head_half_widths(self) -> Floats:
        return 0.68 * self.widths + 2.1


@dataclass(frozen=True)
class Curves:
    """Each flow's bend, and how far along its curve, from 0 to 1, its arrow's tip is."""

    network: Network
    bends: Floats
    tips: Floats

    def at(self, flow: int, along: Floats | float) -> Floats:
        """Points on one flow's curve."""
        return _on_curve(self.network, flow, self.bends[flow], along)

    def neck(self, flow: int) -> float:
        """How far along its curve the arrowhead begins."""
        return float(self.tips[flow] - _share(self.network, flow, self.bends[flow], "head"))

    def outline(self, flow: int) -> tuple[Floats, Floats, Floats]:
        """Three points on the shaft's left side, the head's corners, and three on its right."""
        network, neck = self.network, self.neck(flow)
        first = min(0.6 * network.radii[network.origins[flow]] / network.lengths[flow], neck / 2)
        along = np.linspace(first, neck, 3)
        spine = self.at(flow, along)
        ahead = self.at(flow, along + 1e-3) - spine
        sides = _to_the_right(ahead) / np.maximum(np.hypot(*ahead.T), 1e-12)[:, None]
        half, wing = sides * network.widths[flow] / 2, sides[2] * network.head_half_widths[flow]
        head = np.array([spine[2] + wing, self.at(flow, self.tips[flow]), spine[2] - wing])
        return spine + half, head, spine - half


def _to_the_right(vectors: Floats) -> Floats:
    return np.asarray(vectors[..., ::-1] * (-1, 1))


def _on_curve(
    network: Network, flow: int | NDArray[np.intp], bend: Floats | float, along: Floats | float
) -> Floats:
    chord, aside = network.chords[flow], np.asarray(4 * bend * along * (1 - along))
    forward = np.asarray(along)[..., None] * chord
    return np.asarray(network.starts[flow] + forward + aside[..., None] * _to_the_right(chord))


def _share(
    network: Network, flow: int | NDArray[np.intp], bend: Floats | float, part: str
) -> Floats:
    """The share of a curve that its "head" takes, or the "gap" between its tip and its end."""
    if part == "head":
        pixels = network.head_lengths[flow]
    else:
        pixels = network.radii[network.destinations[flow]] + 1.5
    return np.asarray(np.minimum(pixels / network.lengths[flow] / np.hypot(1, 3 * bend), 0.4))


def _head_middles(network: Network, flow: int | NDArray[np.intp], bend: Floats) -> Floats:
    back = _share(network, flow, bend, "gap") + 0.7 * _share(network, flow, bend, "head")
    return _on_curve(network, flow, bend, 1 - back)


def _offsets(
    network: Network, flow: int | NDArray[np.intp], bend: Floats, points: Floats
) -> tuple[Floats, NDArray[np.bool_]]:
    """About how far points lie to the right of curves, and whether they lie between their ends.

    Seen from its straight line a curve is a parabola, so no search for the nearest point is needed.
    """
    length = network.lengths[flow]
    dx, dy = (points[..., axis] - network.starts[flow, axis] for axis in (0, 1))
    cos, sin = (network.chords[flow, axis] / length for axis in (0, 1))
    along = (dx * cos + dy * sin) / length
    above = dy * cos - dx * sin - 4 * bend * length * along * (1 - along)
    slope = 4 * bend * (1 - 2 * along)
    return above / np.sqrt(1 + slope * slope), (along > 0) & (along < 1)


def _overlap(offsets: Floats, is_beside: NDArray[np.bool_], reach: Floats) -> Floats:
    """1 where two marks touch, falling to 0 once there is a clear gap between them."""
    depth = (reach + _CLEARANCE - np.abs(offsets)) / _CLEARANCE
    return np.asarray(np.clip(depth, 0, 1) * is_beside)


def _costs(network: Network, flow: int, bends: Floats) -> Floats:
    """What each of the possible bends would cost one flow, with the others as they are."""
    others = np.delete(np.arange(len(bends)), flow)
    origin, destination = network.origins[flow], network.destinations[flow]
    length, half = network.lengths[flow], network.widths[flow] / 2
    first, last = np.minimum(network.radii[[origin, destination]] / length, 0.4)
    trails = _on_curve(network, flow, _BENDS[:, None], first + _STEPS * (1 - last - first))
    # A fault matters more the wider the flows are, so the largest are kept clearest.
    weights = 0.75 + (network.widths[others] + 2 * half) / (2 * network.widths[0])
    halves = network.widths[others] / 2

    offsets, is_beside = _offsets(network, others, bends[others], trails[:, :, None])
    crosses = (offsets[:, 1:] * offsets[:, :-1] < 0) & is_beside[:, 1:] & is_beside[:, :-1]
    alongside = _overlap(offsets, is_beside, halves + half).mean(axis=1) * length
    faults = crosses.sum(axis=1) + _ALONGSIDE_PER_PIXEL * alongside

    own_heads = _head_middles(network, flow, _BENDS)[:, None]
    reach = halves + 0.6 * network.head_half_widths[flow]
    faults += _OVER_HEAD * _overlap(*_offsets(network, others, bends[others], own_heads), reach)
    heads = _head_middles(network, others, bends[others])
    reach = half + 0.6 * network.head_half_widths[others]
    faults += _OVER_HEAD * _overlap(*_offsets(network, flow, _BENDS[:, None], heads), reach)

    over_nodes = _overlap(
        *_offsets(network, flow, _BENDS[:, None], network.points), network.radii + half
    )
    over_nodes[:, [origin, destination]] = 0
    margin = half + 2
    is_out = ((trails < margin) | (trails > np.array(network.frame) - margin)).any(axis=(1, 2))
    return np.asarray(
        faults @ weights
        + _OVER_NODE * over_nodes.sum(axis=1)
        + _BENDING * (1 + length / 250) * (_BENDS - PLAIN_BEND / 2) ** 2
        + _OFF_FRAME * is_out
    )


def _curves(network: Network, bends: Floats) -> Curves:
    return Curves(network, bends, 1 - _share(network, np.arange(len(bends)), bends, "gap"))


def plain_curves(network: Network) -> Curves:
    """Every flow bent a little to its right, which keeps only the two directions apart."""
    return _curves(network, np.full(len(network.widths), PLAIN_BEND))


def laid_out(network: Network) -> Curves:
    """Curves that keep clear of each other, of the nodes and of the frame, as far as they can."""
    bends = np.full(len(network.widths), PLAIN_BEND)
    count = min(len(bends), _MOST_LAID_OUT)
    widest = replace(
        network,
        origins=network.origins[:count],
        destinations=network.destinations[:count],
        widths=network.widths[:count],
    )
    for _ in range(_ROUNDS if count <= 60 else 2):
        before = bends.copy()
        for flow in range(count):
            bends[flow] = _BENDS[_costs(widest, flow, bends[:count]).argmin()]
        if (bends == before).all():
            break
    return _with_clear_heads(_curves(network, bends), count)


def _with_clear_heads(curves: Curves, count: int) -> Curves:
    """Stop an arrow short of its node if its head would lie on a wider arrow or another head."""
    network, bends, tips = curves.network, curves.bends, curves.tips.copy()
    flows = np.arange(count)
    heads, sizes = _head_middles(network, flows, bends[:count]), network.head_half_widths
    for flow in range(1, count):
        length, wider = network.lengths[flow], flows[:flow]
        pulls = np.linspace(0, min(24 / length, 0.22), 9)
        along = tips[flow] - 0.7 * _share(network, flow, bends[flow], "head") - pulls
        spots = curves.at(flow, along)[:, None]
        gaps = np.linalg.norm(spots - heads[wider], axis=2)
        on_heads = np.clip(0.5 + sizes[wider] + sizes[flow] - gaps, 0, 2).sum(axis=1)
        reach = network.widths[wider] / 2 + sizes[flow] - _CLEARANCE
        on_shafts = _overlap(*_offsets(network, wider, bends[wider], spots), reach).sum(axis=1)
        best = (on_heads + on_shafts + pulls * length / 30).argmin()
        tips[flow] -= pulls[best]
        heads[flow] = spots[best, 0]
    return Curves(network, bends, tips)


def spread_out(network: Network) -> Network:
    """Push nodes apart until none touch and each arrow has room for a shaft and a head."""
    count, radii = len(network.points), network.radii
    if not 1 < count <= 400:
        return network
    shafts = np.full((count, count), 7.0)
    for ends in ((network.origins, network.destinations), (network.destinations, network.origins)):
        np.maximum.at(shafts, ends, 17 + 2.9 * network.widths)
    least = (shafts + radii + radii[:, None]) * (1 - np.eye(count))
    # The nudge parts nodes that are at the very same point.
    turns = np.arange(count)
    points = network.points + 1e-3 * np.column_stack([np.cos(turns), np.sin(turns)])
    margin = radii[:, None] + 6
    for _ in range(80):
        offsets = points[:, None] - points[None]
        distances = np.maximum(np.hypot(offsets[..., 0], offsets[..., 1]), 1e-9)
        short = np.maximum(least - distances, 0)
        points += (offsets * (short / distances)[..., None]).sum(axis=1) / 4
        points = np.clip(points, margin, np.array(network.frame) - margin)
        if short.max() < 0.5:
            break
    return replace(network, points=points)
