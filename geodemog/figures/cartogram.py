"""Dorling's cartogram: a circle for each region, as near its place as the others allow."""

import numpy as np
import shapely

from geodemog.figures.canvas import SIZE, Floats

_STEPS, _TRIES = 60, 8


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
        first, second = _near_pairs(centres, 1.15 * grown + gap)
        share = grown[second] / (grown[first] + grown[second])  # the smaller gives way more
        for _ in range(_TRIES):
            apart = centres[first] - centres[second]
            distance = np.maximum(np.hypot(*apart.T), 1e-9)
            overlap = np.maximum(grown[first] + grown[second] - distance, 0)
            push = apart * (0.8 * share * overlap / distance)[:, None]
            centres += np.column_stack([np.bincount(first, way, len(radii)) for way in push.T])
            centres = np.clip(centres, grown[:, None], frame - grown[:, None])
    # Any overlap that is left goes by shrinking all alike, which keeps the areas in proportion.
    first, second = _near_pairs(centres, radii)
    room = np.hypot(*(centres[first] - centres[second]).T) / (radii[first] + radii[second])
    return centres, radii * room.min(initial=1)


def _near_pairs(centres: Floats, reach: Floats) -> tuple[np.ndarray, np.ndarray]:
    """Each pair of circles whose squares meet, both ways round."""
    squares = shapely.box(*(centres - reach[:, None]).T, *(centres + reach[:, None]).T)
    first, second = shapely.STRtree(squares).query(squares)
    return first[first != second], second[first != second]
