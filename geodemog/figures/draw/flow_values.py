"""Write each flow's number on its arrow."""

from collections.abc import Sequence

import numpy as np

from geodemog.figures.draw.flow_layout import Curves
from geodemog.figures.draw.labels import Labeller
from geodemog.figures.fonts import text_width
from geodemog.figures.scene import WHITE, Shape, Text, box

_SPOTS = np.array([0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74, 0.18, 0.82])


def write_values(
    labels: Labeller, curves: Curves, values: Sequence[tuple[str, str]], flows: range
) -> None:
    """Write the numbers of some `flows`; `values` has every flow's text and colour.

    A number that has no room, or could be taken for another arrow's, is left out.
    """
    if not any(text for text, _ in values):
        return
    network, size = curves.network, labels.size - 1.5
    trails = np.array([curves.at(flow, np.linspace(0, 1, 60)) for flow in range(len(values))])
    for flow in flows:
        text, colour = values[flow]
        half = np.array([text_width(text, size) / 2 + 1.5, 0.55 * size])
        along = _SPOTS * curves.necks[flow]
        on_arrow = curves.at(flow, along)
        # Beside the arrow, on the outer side of its bend, if the number would hide a short one.
        across = network.chords[flow, ::-1] * (-1, 1) / network.lengths[flow]
        aside = across * (np.abs(across) @ half + network.widths[flow] / 2 + 1.5)
        aside *= 1 if curves.bends[flow] >= 0 else -1
        spots = np.concatenate([on_arrow, on_arrow + aside, on_arrow - aside])
        is_short = network.lengths[flow] < 2 * np.abs(across[::-1]) @ half + 50
        would_hide = network.widths[flow] > (3 if is_short else 6)
        costs = np.repeat([5.0 if would_hide else 0, 1.6, 1.7], len(_SPOTS))
        others = np.delete(trails, flow, axis=0)
        is_touched = (np.abs(others - spots[:, None, None]) < half + 1.5).all(axis=3).any(axis=2)
        costs += 1.5 * is_touched.sum(axis=1)
        is_plain = ~is_touched.any(axis=1) | (np.arange(len(spots)) < len(_SPOTS))
        for x, y in spots[is_plain][np.argsort(costs[is_plain], kind="stable")]:
            if labels.is_free(x - half[0], y - half[1], x + half[0], y + half[1]):
                labels.block(x, y, *half)
                labels.items += [
                    Shape(box(x - half[0], y - half[1], *2 * half), WHITE, opacity=0.94),
                    Text(x, y, text, size, "centre", colour),
                ]
                break
