"""The frame of a map: its window, its inset, the world round it and its scale bar."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geodemog.figures.canvas import Box, Canvas, Floats
from geodemog.figures.classes import MISSING, round_number
from geodemog.figures.context import HOME_LAND
from geodemog.figures.draw.labels import Labeller
from geodemog.figures.draw.surroundings import (
    Surroundings,
    name_neighbours,
    north_arrow,
    star,
    surroundings,
)
from geodemog.figures.fonts import text_width
from geodemog.figures.room import map_height
from geodemog.figures.scene import (
    INK,
    MUTED,
    RULE,
    WHITE,
    Areas,
    Group,
    Item,
    Paint,
    Panel,
    Shape,
    Text,
    box,
    line,
)
from geodemog.language import Language

BAR_HEIGHT = 22.0
PLAIN_BORDER = "#cfc6b0"


@dataclass
class View:
    """The whole map or its inset, in pixels. `mine` marks the regions that it should label."""

    canvas: Canvas
    window: Box
    scale: float
    is_inset: bool
    mine: np.ndarray
    labels: Labeller

    def pixels(self, points: Floats) -> Floats:
        return np.asarray((points - np.array(self.window[:2])) * self.scale)

    @property
    def points(self) -> Floats:
        return self.pixels(self.canvas.points)

    @cached_property
    def around(self) -> Surroundings:
        return surroundings(self.canvas, self.window, self.scale)

    def placed(self, *items: Item) -> Group:
        """Move and scale items that are in map units into this view's pixels."""
        x, y = self.pixels(np.zeros(2))
        return Group(items, x, y, self.scale)

    def land(
        self,
        paints: Sequence[Paint],
        stroke: str = WHITE,
        hints: Callable[[int], str] | None = None,
        *,
        patches: Sequence[Item] = (),
    ) -> list[Item]:
        """The regions, then `patches` of them in map units, with the coast, rivers and lakes."""
        if self.canvas.shapes is None:
            return [*self.around.home, *self.around.coast, *self.around.waters]
        is_many = len(paints) > 400
        areas = Areas(
            self.canvas.paths, paints, stroke, 0.15 if is_many else 0.7, shared=True, hints=hints
        )
        if patches:  # towns line the rivers and shores, which would hide them
            return [
                self.placed(areas),
                *self.around.coast,
                *self.around.waters,
                self.placed(*patches),
            ]
        return [self.placed(areas), *self.around.coast, *self.around.waters]

    def plain_land(self, has_data: Sequence[bool]) -> list[Item]:
        """The regions in one quiet colour, as a ground for symbols; hatched if they lack data."""
        plain = Paint(HOME_LAND)
        paints = [plain if known else MISSING for known in has_data]
        return self.land(paints, PLAIN_BORDER)


def inside_window(points: Floats, window: Box) -> np.ndarray:
    offsets = points - np.array(window[:2])
    return np.asarray(((offsets >= 0) & (offsets <= window[2:])).all(axis=1))


def window_for(canvas: Canvas, width: float, tallest: float, least: float = 0) -> tuple[Box, float]:
    """The window that shows the whole map in a width and at most a height, and its scale."""
    # With context, the margin is wide enough to name a neighbour in.
    across, down = (min(30, 0.085 * width), min(16, 0.06 * tallest)) if canvas.context else (4, 6)
    scale = min((width - 2 * across) / canvas.width, (tallest - 2 * down) / canvas.height)
    size = np.array([width, max(canvas.height * scale + 2 * down, least)]) / scale
    if canvas.context:
        size = np.minimum(size, canvas.context.reach[2:])
    x, y = (np.array([canvas.width, canvas.height]) - size) / 2
    return (float(x), float(y), float(size[0]), float(size[1])), scale


def layout_for(canvas: Canvas, width: float, has_inset: bool) -> tuple[float, float, float, bool]:
    """The main map's width and greatest height, the inset's side, and whether that is beside."""
    room = map_height()
    tallest = max(room - BAR_HEIGHT, 60) if room else 512 if width > 480 else 442
    if not has_inset:
        return width, tallest, 0, False
    side = min(0.45 * width, tallest)
    beside = (width - side - 10, tallest, side, True)
    if room is None:
        return beside if width > 480 else (width, tallest, min(width, 300), False)
    side = min(0.42 * tallest, width)
    below = (width, max(tallest - side - BAR_HEIGHT - 8, 30), side, False)
    # On a sheet, take whichever gives the main map the larger scale.
    return max(beside, below, key=lambda layout: window_for(canvas, *layout[:2])[1])


def inset_frames(view: View, crowded: Box | None) -> list[Item]:
    """Frames round the territories that were moved, and round the part that the inset enlarges."""
    frames = [_frame(view, moved, RULE) for moved in view.canvas.moved]
    if crowded:
        frames.append(_frame(view, crowded, INK))
        left, top = view.pixels(np.array(crowded[:2]))
        half_side = crowded[2] * view.scale / 2
        view.labels.block(left + half_side, top + half_side, half_side)
    return frames


def _frame(view: View, window: Box, colour: str) -> Item:
    left, top = view.pixels(np.array(window[:2]))
    return Shape(box(left, top, window[2] * view.scale, window[3] * view.scale), None, colour, 0.8)


def north_arrow_on_sheets(view: View, say: Language) -> list[Item]:
    """A north arrow at the top right, kept clear of labels. A map in a report has none."""
    if not map_height():
        return []
    x, y = view.labels.width - 22, 30
    view.labels.block(x, y - 4, 14, 22)
    return north_arrow(view.canvas, np.array([x, y]) / view.scale + view.window[:2], x, y, say)


def map_panel(
    canvas: Canvas,
    width: float,
    say: Language,
    draw: Callable[[View], list[Item]],
    *,
    inset: bool = True,
    to_scale: bool = True,
) -> Panel:
    """Draw the map in its context and, where the country has a crowded part, that part enlarged.

    A map that is not `to_scale` has no scale bar and no capital.
    """
    crowded = canvas.crowded if inset else None
    main_width, tallest, side, is_beside = layout_for(canvas, width, crowded is not None)
    window, scale = window_for(canvas, main_width, tallest, side if is_beside else 0)
    shown_width, height = window[2] * scale, window[3] * scale
    in_crowd = (
        inside_window(canvas.points, crowded) if crowded else np.zeros(len(canvas.codes), bool)
    )
    size = 10.5 if width > 480 else 9.5
    main = View(canvas, window, scale, False, ~in_crowd, Labeller(shown_width, height, size))
    frames = [*inset_frames(main, crowded), *north_arrow_on_sheets(main, say)]
    capital = canvas.context.capital if canvas.context and to_scale else None
    # The capital's point, as an array of one row or of none.
    seat = np.array([[capital.x, capital.y]] if capital else np.zeros((0, 2)))
    seat = seat[inside_window(seat, window)]
    in_inset = inside_window(seat, crowded) if crowded else np.zeros(len(seat), bool)
    items = in_context(main, draw, seat[~in_inset], frames, say)
    if to_scale:
        items += scale_bar(main, shown_width, height, say)
    if capital and len(seat):
        items += _capital_key(capital.names.get(say.code), shown_width - 125, height, say)
    whole = Group(items, (main_width - shown_width) / 2)
    if crowded is None:
        return Panel([whole], height + (BAR_HEIGHT if to_scale else 0))
    window = crowded
    if is_beside and canvas.context:  # two frames of one height
        extra = crowded[2] * (min(height / side, 1.35) - 1)
        window = (crowded[0], crowded[1] - extra / 2, crowded[2], crowded[3] + extra)
    tall = side * window[3] / window[2]
    detail = View(canvas, window, side / window[2], True, in_crowd, Labeller(side, tall, size))
    enlarged = [
        *in_context(detail, draw, seat[in_inset], [], say),
        Shape(box(0, 0, side, tall), None, INK, 0.8),
        *scale_bar(detail, side, tall, say),
    ]
    if is_beside:
        return Panel([whole, Group(enlarged, width - side, height - tall)], height + BAR_HEIGHT)
    return Panel(
        [whole, Group(enlarged, (width - side) / 2, height + BAR_HEIGHT + 8)],
        height + side + 2 * BAR_HEIGHT + 8,
    )


def in_context(
    view: View, draw: Callable[[View], list[Item]], seat: Floats, frames: list[Item], say: Language
) -> list[Item]:
    """What `draw` gives, over the sea and other lands, and under the capital and the labels."""
    labels, stars = view.labels, []
    for x, y in view.pixels(seat):
        labels.block(x, y, 3)
        stars.append(star(x, y))
    drawn = draw(view)
    frame = (0, 0, labels.width, labels.height)
    if not view.is_inset and labels.width > 200:
        name_neighbours(view.around, labels, say)
    edge = [Shape(box(*frame), None, RULE, 0.5)] if view.around.under else []
    if view.is_inset:
        drawn = [Group(drawn, clip=frame)]
    return [*view.around.under, *edge, *drawn, *frames, *stars, *labels.items]


def _capital_key(name: str | None, room: float, top: float, say: Language) -> list[Item]:
    """The capital is named under the map, where it takes no region's place."""
    texts = [say("view.capital_named", name=name)] if name else []
    for text in [*texts, say("view.capital")]:
        if (length := text_width(text, 10)) + 14 <= room:
            star_x, text_x = (length + 10, 1) if say.rtl else (5, 14)
            return [star(star_x, top + 12), Text(text_x, top + 12, text, 10, "left", MUTED)]
    return []


def scale_bar(view: View, width: float, top: float, say: Language) -> list[Item]:
    km_per_pixel = view.canvas.km_per_unit / view.scale
    km = round_number(65 * km_per_pixel, (1, 2, 5, 10))
    length, y, label = km / km_per_pixel, top + 13, say("figure.km", km=km)
    x = width - length - 2
    return [
        Shape(line((x, y - 3), (x, y), (x + length, y), (x + length, y - 3)), None, MUTED, 0.9),
        Text(x - 5, y - 1, label, 10, "right", MUTED),
    ]
