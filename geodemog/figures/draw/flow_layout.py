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

# A bend is how far a curve's middle lies to the right of its straight line, over its length.
PLAIN_BEND = 0.07
_BENDS = np.array([7, 3.5, 11, 0, 15, 19, 24, 30, -3.5, -7, -11, -15, -19, -24, -30]) / 100
_STEPS = (1 - np.cos(np.linspace(0, np.pi, 18))) / 2  # closest at the ends, where flows crowd
_STEP_SHARES = np.gradient(_STEPS)
_ROUNDS = 6
_MOST_LAID_OUT = 100  # the work grows with the square; thinner flows keep the plain bend
_CLEARANCE = 2.5
# What each fault costs, where one crossing costs 1.
_OVER_NODE, _OVER_HEAD, _ALONGSIDE_PER_PIXEL, _BENDING, _OFF_FRAME = 2.2, 0.4, 0.035, 5.0, 100.0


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
    def directions(self) -> Floats:
        """The cosine and the sine of each straight line."""
        return self.chords.T / self.lengths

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

    @cached_property
    def necks(self) -> Floats:
        """How far along its curve each arrowhead begins."""
        return self.tips - _share_of_curve(
            self.network, np.arange(len(self.bends)), self.bends, "head"
        )

    def outline(self, flow: int) -> tuple[Floats, Floats, Floats]:
        """Three points on the shaft's left side, the head's corners, and three on its right."""
        left, head, right = self._outlines[:, flow]
        return left, head, right

    @cached_property
    def _outlines(self) -> Floats:
        network, flows = self.network, np.arange(len(self.bends))
        first = np.minimum(0.6 * network.radii[network.origins] / network.lengths, self.necks / 2)
        along = np.linspace(first, self.necks, 3)  # here the three points come before the flows
        spine = _on_curve(network, flows, self.bends, along)
        ahead = _on_curve(network, flows, self.bends, along + 1e-3) - spine
        sides = _to_the_right(ahead) / np.linalg.norm(ahead, axis=2, keepdims=True).clip(1e-12)
        half = sides * network.widths[:, None] / 2
        wing = sides[2] * network.head_half_widths[:, None]
        head = [spine[2] + wing, _on_curve(network, flows, self.bends, self.tips), spine[2] - wing]
        return np.array([spine + half, head, spine - half]).transpose(0, 2, 1, 3)


def _to_the_right(vectors: Floats) -> Floats:
    return np.asarray(vectors[..., ::-1] * (-1, 1))


def _on_curve(
    network: Network, flow: int | NDArray[np.intp], bend: Floats | float, along: Floats | float
) -> Floats:
    chord, aside = network.chords[flow], np.asarray(4 * bend * along * (1 - along))
    forward = np.asarray(along)[..., None] * chord
    return np.asarray(network.starts[flow] + forward + aside[..., None] * _to_the_right(chord))


def _share_of_curve(
    network: Network, flow: int | NDArray[np.intp], bend: Floats | float, part: str
) -> Floats:
    """The share of a curve that its "head" takes, or the "gap" between its tip and its end."""
    if part == "head":
        pixels = network.head_lengths[flow]
    else:
        pixels = network.radii[network.destinations[flow]] + 1.5
    return np.asarray(np.minimum(pixels / network.lengths[flow] / np.hypot(1, 3 * bend), 0.4))


def _head_middles(network: Network, flow: int | NDArray[np.intp], bend: Floats) -> Floats:
    back = _share_of_curve(network, flow, bend, "gap") + 0.7 * _share_of_curve(
        network, flow, bend, "head"
    )
    return _on_curve(network, flow, bend, 1 - back)


def _offsets(
    network: Network, flow: int | NDArray[np.intp], bend: Floats, points: Floats
) -> tuple[Floats, Floats]:
    """About how far points lie to the right of curves, and how far along, from 0 to 1.

    Seen from its straight line a curve is a parabola, so no search for the nearest point is needed.
    """
    length = network.lengths[flow]
    dx, dy = points[..., 0] - network.starts[flow, 0], points[..., 1] - network.starts[flow, 1]
    cos, sin = network.directions[:, flow]
    along = (dx * cos + dy * sin) / length
    above = dy * cos - dx * sin - 4 * bend * length * along * (1 - along)
    slope = 4 * bend * (1 - 2 * along)
    return above / np.sqrt(1 + slope * slope), along


def _depth(offsets: Floats, reach: Floats) -> Floats:
    """1 where two marks touch, falling to 0 once there is a clear gap between them."""
    return np.asarray(np.minimum(np.maximum(1 + (reach - np.abs(offsets)) / _CLEARANCE, 0), 1))


def _overlap(offsets: Floats, along: Floats, reach: Floats) -> Floats:
    """How far marks touch a curve, as `_depth` has it; 0 for those beyond the curve's ends."""
    return np.asarray(_depth(offsets, reach) * ((along > 0) & (along < 1)))


class _Choices:
    """Every bend that every flow could take. Costs are arrays of flows by bends."""

    def __init__(self, network: Network) -> None:
        self.network, self.flows = network, np.arange(len(network.widths))[:, None]
        radii = network.radii[np.array([network.origins, network.destinations])]
        first, last = np.minimum(radii / network.lengths, 0.4)[..., None, None]
        along = first + _STEPS * (1 - last - first)
        self.trails = _on_curve(network, self.flows[..., None], _BENDS[:, None], along)
        self.heads = _head_middles(network, self.flows, _BENDS)
        self.halves = network.widths[:, None] / 2
        # Most of the time goes into `beside`, which is far quicker on flat, single-precision rows.
        self._trail_rows = np.ascontiguousarray(self.trails.reshape(-1, 2).T, np.float32)
        self._point_halves = np.repeat(self.halves, len(_BENDS) * len(_STEPS))
        self._point_shares = np.resize(_STEP_SHARES, len(self._point_halves))
        # No point beyond this can touch a curve: none is so steep as to halve a distance.
        self._farthest = float(2 * (network.widths.max() + _CLEARANCE))
        self._over_heads = self._curves_over_heads()

    def _curves_over_heads(self) -> Floats:
        """How far each choice of curve covers each choice of head: flows by bends, twice over."""
        network, heads = self.network, self.heads.reshape(-1, 2)
        wings = np.repeat(0.6 * network.head_half_widths, len(_BENDS))
        covered = np.zeros((*self.heads.shape[:2], len(heads)))
        for flow, half in enumerate(self.halves):
            along = (
                (heads - network.starts[flow]) @ network.chords[flow] / network.lengths[flow] ** 2
            )
            abreast = np.flatnonzero((along > 0) & (along < 1))
            offsets = _offsets(network, flow, _BENDS[:, None], heads[abreast])[0]
            covered[flow][:, abreast] = _depth(offsets, half + wings[abreast])
        return covered.reshape(2 * self.heads.shape[:2])

    def alone(self) -> Floats:
        """The cost of bending, of passing over other nodes, and of leaving the frame."""
        network, halves = self.network, self.halves[..., None]
        offsets = _offsets(network, self.flows[..., None], _BENDS[:, None], network.points)
        over_nodes = _overlap(*offsets, network.radii + halves)
        for ends in (network.origins, network.destinations):
            over_nodes[self.flows[:, 0], :, ends] = 0
        to_edge = np.minimum(self.trails, np.array(network.frame) - self.trails).min(axis=(2, 3))
        stiffness = (1 + network.lengths[:, None] / 250) * (1 + self.halves / 2)
        return np.asarray(
            _BENDING * stiffness * (_BENDS - PLAIN_BEND / 2) ** 2
            + _OVER_NODE * (1 + self.halves) * over_nodes.sum(axis=2)
            + _OFF_FRAME * (to_edge < self.halves + 2)
        )

    def _meetings(self, other: int, bend: float) -> tuple[Floats, Floats]:
        """How often each trail crosses one flow's curve, and what share of it runs alongside."""
        network, steps, shape = self.network, len(_STEPS), self.trails.shape[:2]
        (x, y), length = network.starts[other].tolist(), float(network.lengths[other])
        cos, sin = network.directions[:, other].tolist()
        dx, dy = self._trail_rows[0] - x, self._trail_rows[1] - y
        along = dx * (cos / length) + dy * (sin / length)
        above = dy * cos - dx * sin - (4 * bend * length) * along * (1 - along)  # as in `_offsets`
        (before,) = (above[1:] * above[:-1] < 0).nonzero()
        between = along[before] + along[before + 1]
        before = before[(between > 0) & (between < 2) & (before % steps < steps - 1)]
        (near,) = ((np.abs(above) < self._farthest) & (along > 0) & (along < 1)).nonzero()
        offsets = above[near] / np.sqrt(1 + (4 * bend * (1 - 2 * along[near])) ** 2)
        touching = _depth(offsets, self._point_halves[near] + self.halves[other])
        count = len(along) // steps
        crossings = np.bincount(before // steps, minlength=count)
        alongside = np.bincount(near // steps, touching * self._point_shares[near], count)
        return crossings.reshape(shape).astype(float), alongside.reshape(shape).astype(float)

    def beside(self, other: int, choice: int) -> Floats:
        """The cost of crossing or touching one flow, when that takes one of the bends."""
        network, bend, half = self.network, _BENDS[choice], self.halves[other]
        crossings, alongside = self._meetings(other, float(bend))
        heads = self._over_heads[other, choice] + self._over_heads[:, :, other, choice]
        faults = crossings + _OVER_HEAD * heads
        faults += _ALONGSIDE_PER_PIXEL * alongside * network.lengths[:, None]
        faults[other] = 0
        # A fault matters more the wider the flows are, so the largest are kept clearest.
        return np.asarray(faults * (0.75 + (self.halves + half) / network.widths[0]))


def _best_bends(network: Network) -> Floats:
    """Let each flow in turn take its cheapest bend, given the others', until none changes."""
    choices, flows = _Choices(network), range(len(network.widths))
    chosen = np.zeros(len(flows), int)
    beside = [choices.beside(flow, 0) for flow in flows]
    costs = choices.alone() + sum(beside)
    for _ in range(_ROUNDS):
        before = chosen.copy()
        for flow in flows:
            best = int(costs[flow].argmin())
            if costs[flow, best] < costs[flow, chosen[flow]] - 0.05:
                costs -= beside[flow]
                chosen[flow], beside[flow] = best, choices.beside(flow, best)
                costs += beside[flow]
        if (chosen == before).all():
            break
    return np.asarray(_BENDS[chosen])


def _curves(network: Network, bends: Floats) -> Curves:
    return Curves(network, bends, 1 - _share_of_curve(network, np.arange(len(bends)), bends, "gap"))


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
    bends[:count] = _best_bends(widest)
    return _with_clear_heads(_curves(network, bends), count)


def _with_clear_heads(curves: Curves, count: int) -> Curves:
    """Stop an arrow short of its node if its head would lie on a wider arrow or another head."""
    network, bends, tips = curves.network, curves.bends, curves.tips.copy()
    flows = np.arange(count)
    heads, sizes = _head_middles(network, flows, bends[:count]), network.head_half_widths
    for flow in range(1, count):
        length, wider = network.lengths[flow], flows[:flow]
        pulls = np.linspace(0, min(24 / length, 0.22), 9)
        along = tips[flow] - 0.7 * _share_of_curve(network, flow, bends[flow], "head") - pulls
        spots = curves.at(flow, along)[:, None]
        gaps = np.linalg.norm(spots - heads[wider], axis=2)
        on_heads = np.clip(0.5 + sizes[wider] + sizes[flow] - gaps, 0, 2).sum(axis=1)
        reach = network.widths[wider] / 2 + sizes[flow] - _CLEARANCE
        on_shafts = _overlap(*_offsets(network, wider, bends[wider], spots), reach).sum(axis=1)
        best = (on_heads + on_shafts + pulls * length / 30).argmin()
        tips[flow] -= pulls[best]
        heads[flow] = spots[best, 0]
    return Curves(network, bends, tips)


def spread_out(network: Network, extra: float = 0.0) -> Network:
    """Push nodes apart until none touch and each arrow has a head, a shaft and `extra` pixels."""
    count, radii = len(network.points), network.radii
    if not 1 < count <= 400:
        return network
    shafts = np.full((count, count), 9.0 + extra / 2)
    for ends in ((network.origins, network.destinations), (network.destinations, network.origins)):
        np.maximum.at(shafts, ends, 17 + extra + 2.9 * network.widths)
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
