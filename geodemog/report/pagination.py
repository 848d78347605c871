"""Break a column of text and figures into pages, in order, sizing the figures to fill them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from math import inf

from geodemog.figures.scene import Panel

# The cost of starting a page with a piece. A page left half empty costs 1.
FREELY, RELUCTANTLY, IF_NEED_BE = 0.0, 0.12, 100.0
_EACH_PAGE = 0.15  # the cost of one more page
_ALL_SHRUNK = 0.3  # the cost of shrinking a page's figures as far as they go


@dataclass(frozen=True)
class Piece:
    """`panel` is its full size. `redraw` gives it at a lesser height, by up to `give`."""

    panel: Panel
    gap: float = 0.0
    break_cost: float = FREELY
    reprise: Panel = field(default_factory=Panel)  # over it at a page's top, as a table's header
    give: float = 0.0
    redraw: Callable[[float], Panel] | None = None


def paginated(pieces: Sequence[Piece], height: float) -> dict[int, Panel]:
    """The pages, each under the position of its first piece.

    They are those with the least waste in all, as a typesetter breaks a paragraph into lines.
    """
    count = len(pieces)
    # For each piece: the least cost of all pages from it on, and where the first of them ends.
    costs, ends = [inf] * count + [0.0], [count] * count
    for start in reversed(range(count)):
        used, give = pieces[start].reprise.height - pieces[start].gap, 0.0
        for end in range(start + 1, count + 1):
            used += pieces[end - 1].gap + pieces[end - 1].panel.height
            give += pieces[end - 1].give
            if used - give > height and end > start + 1:
                break
            cost = _EACH_PAGE + costs[end] + (pieces[end].break_cost if end < count else 0)
            if used > height:
                cost += _ALL_SHRUNK * ((used - height) / max(give, used - height)) ** 2
            else:  # the last page may end early, though not after a few lines
                cost += (4 if end < count else 0.3) * (1 - used / height) ** 2
            if cost <= costs[start]:
                costs[start], ends[start] = cost, end
    pages, start = {}, 0
    while start < count:
        pages[start] = _page(pieces[start : ends[start]], height)
        start = ends[start]
    return pages


def full_height(pieces: Sequence[Piece]) -> float:
    return sum(piece.gap + piece.panel.height for piece in pieces) - pieces[0].gap


def _page(pieces: Sequence[Piece], height: float) -> Panel:
    """Stack the pieces. If they are too tall, each figure shrinks in proportion to its give."""
    page = Panel().below(pieces[0].reprise)
    excess = page.height + full_height(pieces) - height
    give = sum(piece.give for piece in pieces)
    for at, piece in enumerate(pieces):
        panel = piece.panel
        if excess > 0 and piece.give and piece.redraw:
            panel = piece.redraw(panel.height - piece.give * min(1, excess / give))
            excess -= piece.panel.height - panel.height
            give -= piece.give
        page.below(panel, piece.gap if at else 0)
    return page
