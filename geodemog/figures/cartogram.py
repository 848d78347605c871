"""Dorling's cartogram: a circle for each region, as near its place as the others allow."""

import numpy as np
import shapely

from geodemog.figures.canvas import SIZE, Floats

_STEPS, _TRIES = 60, 8
_MANY = 500


def circles(
    places: Floats, people: Floats, width: float, height: float, area: float
) -> tuple[Floats, Floats]:
    """Centres and radii. The circles stay in the frame, never overlap, and cover about `area`.

    Each one's area is in proportion to its people, who must be more than zero.
    """
    radii = np.sqrt(area * people / people.sum() / np.pi)
    radii *= min(1, 0.3 * min(width, height) / radii.max())
    gap = min(SIZE / 400, 0.2 * float(np.median(radii)))
    # Regions at one point need a direction in which to part.
    turns = 2.4 * np.arange(len(places))
    centres = places + np.column_stack([np.cos(turns), np.sin(turns)]) * gap / 10
    frame = np.array([width, height])
    # Circles that grow slowly shoulder each other aside, and so keep their neighbours.
    for step in range(1, 2 * _STEPS + 1):
        grown = radii * min(1, step / _STEPS) + gap / 2
        centres += (places - centres) * 0.06 * max(0, 1 - step / (1.5 * _STEPS))
        # Among many circles each moves little in a step, and finding its neighbours is slow.
        if len(places) <= _MANY or step % 5 == 1:
            first, second = _near_pairs(centres, 1.15 * grown + gap)
        centres = _parted(centres, grown, first, second, frame)
    # Any overlap that is left goes by shrinking all alike, which keeps the areas in proportion.
    first, second = _near_pairs(centres, radii)
    room = np.hypot(*(centres[first] - centres[second]).T) / (radii[first] + radii[second])
    return centres, radii * room.min(initial=1)


def _parted(
    centres: Floats, radii: Floats, first: np.ndarray, second: np.ndarray, frame: Floats
) -> Floats:
    """The centres after a few pushes between those of the pairs that overlap."""
    x, y = centres.T.copy()
    touching = radii[first] + radii[second]
    touching_squared = touching * touching
    for _ in range(_TRIES):
        across, down = x[first] - x[second], y[first] - y[second]
        squared = across * across + down * down
        hit = np.flatnonzero(squared < touching_squared)
        one, other, distance = first[hit], second[hit], np.maximum(np.sqrt(squared[hit]), 1e-9)
        force = 0.8 * (1 / distance - 1 / touching[hit])
        for axis, apart, side in ((x, across, frame[0]), (y, down, frame[1])):
            push = apart[hit] * force  # shared by the other's radius: the smaller gives way more
            axis += np.bincount(one, push * radii[other], len(radii))
            axis -= np.bincount(other, push * radii[one], len(radii))
            np.minimum(np.maximum(axis, radii), side - radii, out=axis)
    return np.column_stack([x, y])


def _near_pairs(centres: Floats, reach: Floats) -> tuple[np.ndarray, np.ndarray]:
    """Each pair of circles that meet, once."""
    # The tree looks only at bounds, and a square's diagonal is quicker to make than the square.
    diagonals = shapely.linestrings(centres[:, None] + reach[:, None, None] * [[-1], [1]])
    first, second = shapely.STRtree(diagonals).query(diagonals)
    first, second = first[first < second], second[first < second]
    meet = np.hypot(*(centres[first] - centres[second]).T) <= reach[first] + reach[second]
    return first[meet], second[meet]
