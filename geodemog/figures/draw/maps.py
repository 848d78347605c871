"""The frame of a map, with its inset and scale bar; choropleths and circle maps."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from geodemog.figures.canvas import Box, Canvas, Floats
from geodemog.figures.classes import MISSING, round_number
from geodemog.figures.draw import legends
from geodemog.figures.draw.labels import Labeller
from geodemog.figures.fonts import text_width
from geodemog.figures.scene import (
    INK,
    LAND,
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
    circle,
    line,
)
from geodemog.language import Language

_MOST_LABELLED = 60
_BAR = 22.0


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

    def land(
        self,
        paints: Sequence[Paint],
        stroke: str = WHITE,
        hints: Callable[[int], str] | None = None,
    ) -> list[Item]:
        if self.canvas.shapes is None:
            return []
        x, y = self.pixels(np.zeros(2))
        is_many = len(paints) > 400
        areas = Areas(
            self.canvas.paths, paints, stroke, 0.15 if is_many else 0.7, shared=True, hints=hints
        )
        return [Group([areas], x, y, self.scale)]

    def plain_land(self, has_data: Sequence[bool]) -> list[Item]:
        return self.land([Paint(LAND) if known else MISSING for known in has_data], "#b9c1c8")


def _inside(points: Floats, window: Box) -> np.ndarray:
    offsets = points - np.array(window[:2])
    return np.asarray(((offsets >= 0) & (offsets <= window[2:])).all(axis=1))


def map_panel(
    canvas: Canvas,
    width: float,
    say: Language,
    draw: Callable[[View], list[Item]],
    *,
    inset: bool = True,
) -> Panel:
    """Draw the map and, where the country has a crowded part, that part enlarged."""
    crowded = canvas.crowded if inset else None
    beside = crowded is not None and width > 480
    main_width = width * 0.47 if beside else width
    scale = min((main_width - 8) / canvas.width, (500 if width > 480 else 430) / canvas.height)
    height = canvas.height * scale + 12
    window = (
        canvas.width / 2 - main_width / 2 / scale,
        -6 / scale,
        main_width / scale,
        height / scale,
    )
    in_crowd = _inside(canvas.points, crowded) if crowded else np.zeros(len(canvas.codes), bool)
    size = 10.5 if width > 480 else 9.5
    main = View(canvas, window, scale, False, ~in_crowd, Labeller(main_width, height, size))
    frames: list[Item] = []
    for x, y, w, h in [*canvas.moved, *([crowded] if crowded else [])]:
        left, top = main.pixels(np.array([x, y]))
        is_crowd = (x, y, w, h) == crowded
        frames.append(
            Shape(box(left, top, w * scale, h * scale), None, INK if is_crowd else RULE, 0.8)
        )
        if is_crowd:
            main.labels.block(left + w * scale / 2, top + h * scale / 2, w * scale / 2)
    items = [*draw(main), *frames, *main.labels.items, *_scale_bar(main, main_width, height, say)]
    if crowded is None:
        return Panel(items, height + _BAR)
    side = width - main_width - 10 if beside else min(width, 300)
    detail = View(canvas, crowded, side / crowded[2], True, in_crowd, Labeller(side, side, size))
    enlarged = [
        Group(draw(detail), clip=(0, 0, side, side)),
        Shape(box(0, 0, side, side), None, INK, 0.8),
        *detail.labels.items,
        *_scale_bar(detail, side, side, say),
    ]
    if beside:
        tallest = max(height, side)
        both: list[Item] = [
            Group(items, 0, tallest - height),
            Group(enlarged, width - side, tallest - side),
        ]
        return Panel(both, tallest + _BAR)
    return Panel(
        [*items, Group(enlarged, (width - side) / 2, height + _BAR + 8)],
        height + side + 2 * _BAR + 8,
    )


def _scale_bar(view: View, width: float, top: float, say: Language) -> list[Item]:
    km_per_pixel = view.canvas.km_per_unit / view.scale
    km = round_number(65 * km_per_pixel, (1, 2, 5, 10))
    length, y, label = km / km_per_pixel, top + 13, say("figure.km", km=km)
    x = width - length - 2
    return [
        Shape(line((x, y - 3), (x, y), (x + length, y), (x + length, y - 3)), None, MUTED, 0.9),
        Text(x - 5, y - 1, label, 10, "right", MUTED),
    ]


def _is_dark(colour: str) -> bool:
    red, green, blue = bytes.fromhex(colour[1:])
    return 0.299 * red + 0.587 * green + 0.114 * blue < 135


def _worth_labelling(view: View, order: Sequence[int]) -> list[int]:
    return [at for at in order if view.mine[at]][: None if len(view.mine) <= _MOST_LABELLED else 8]


def _name_areas(
    view: View,
    ranked: list[int],
    names: Sequence[str],
    paints: Sequence[Paint],
    dotted: np.ndarray,
    focus: int | None,
) -> None:
    """Names go on their regions where they fit. Of the others, the notable ones get a leader."""
    labels, spots = view.labels, {}
    for at in ranked:
        x, y, room = view.canvas.anchor(at)
        x, y = view.pixels(np.array([x, y]))
        is_shown = not dotted[at] and 25 < x < labels.width - 25 and 8 < y < labels.height - 8
        is_shown = is_shown or (not dotted[at] and not view.is_inset)
        spots[at] = (x, y, room * view.scale) if is_shown else (*view.points[at], 0.0)
    overhang = {at: labels.overhang(names[at], spots[at][2]) for at in ranked}
    notable = ranked if len(names) <= 35 else ranked[:12]
    inside = [at for at in ranked if overhang[at] < (2.3 if at in notable else 1.9)]
    outside = [at for at in notable if at not in inside]
    for at in outside:
        labels.block(spots[at][0], spots[at][1], 1.5)
    labels.prefer_clear_of(view.points)
    for at in sorted(inside, key=overhang.__getitem__) + outside:
        x, y, room = spots[at]
        colour = WHITE if _is_dark(paints[at].colour) and not paints[at].texture else INK
        labels.place(
            x,
            y,
            names[at],
            gap=6 if dotted[at] else 2,
            room=room if at in inside else 0,
            bold=at == focus,
            colour=colour,
            halo=bool(paints[at].texture),
            leader=not dotted[at],
        )


def choropleth(
    canvas: Canvas,
    paints: Sequence[Paint],
    names: Sequence[str],
    order: Sequence[int],
    width: float,
    say: Language,
    *,
    focus: int | None = None,
    hints: Callable[[int], str] | None = None,
) -> Panel:
    """`order` lists the regions to label, the most deserving first."""

    def draw(view: View) -> list[Item]:
        has_missing = MISSING in paints
        items = view.land(paints, "#c4cbd1" if has_missing and len(paints) <= 400 else WHITE, hints)
        is_few = len(paints) <= 150
        dotted = (view.canvas.sizes * view.scale < 6.5) & (
            view.mine & is_few | (canvas.shapes is None)
        )
        radius = 4.0 if canvas.shapes is not None else 9.0 if is_few else 2.5
        dots = [
            circle(x, y, radius) if is_dot else ""
            for (x, y), is_dot in zip(view.points, dotted, strict=True)
        ]
        items.append(Areas(dots, paints, INK, 0.7 if is_few else 0.2, hints=hints))
        for x, y in view.points[dotted]:
            view.labels.block(x, y, radius)
        if focus is not None and canvas.paths:
            x, y = view.pixels(np.zeros(2))
            items.append(
                Group([Areas([canvas.paths[focus]], [paints[focus]], INK, 1.8)], x, y, view.scale)
            )
        ranked = order if focus is None else [focus, *(at for at in order if at != focus)]
        _name_areas(view, _worth_labelling(view, ranked), names, paints, dotted, focus)
        return items

    return map_panel(canvas, width, say, draw)


def circle_map(
    canvas: Canvas,
    values: Floats,
    colours: Sequence[str],
    names: Sequence[str],
    width: float,
    say: Language,
    extra_keys: Sequence[legends.Key] = (),
) -> Panel:
    """Counts as circles, with area to scale."""
    sizes = np.nan_to_num(np.abs(values))
    largest = float(sizes.max()) or 1.0
    full = (22 if width > 480 else 16) * (1 if len(values) < 150 else 0.7)
    radii = full * np.sqrt(sizes / largest)
    order = [int(at) for at in np.argsort(-sizes, kind="stable") if sizes[at] > 0]

    def draw(view: View) -> list[Item]:
        items = view.plain_land(list(~np.isnan(values)))
        points = view.points
        specks = {at for at in order if radii[at] < 3 and len(values) > 400}
        for colour in dict.fromkeys(colours):  # thousands of them, as one shape a colour
            dots = (
                circle(points[at, 0], points[at, 1], radii[at])
                for at in order
                if at in specks and colours[at] == colour and radii[at] > 0.7
            )
            items.append(Shape("".join(dots), colour, opacity=0.72))
        for at in [at for at in order if at not in specks]:
            if (view.mine[at] or (view.is_inset and (points[at] > 0).all())) and radii[at] > 0.5:
                items.append(
                    Shape(
                        circle(points[at, 0], points[at, 1], radii[at]),
                        colours[at],
                        WHITE,
                        0.6,
                        0.72,
                        hint=f"{names[at]}: {say.number(values[at], 0)}"
                        if len(values) <= 400
                        else "",
                    )
                )
        for at in order[:_MOST_LABELLED]:
            if view.mine[at]:
                view.labels.block(points[at, 0], points[at, 1], radii[at] * 0.6)
        for at in _worth_labelling(view, order):
            view.labels.place(points[at, 0], points[at, 1], names[at], gap=radii[at] + 1.5)
        return items

    samples = dict.fromkeys(
        round_number(largest * share, (1, 2, 5, 10)) for share in (0.7, 0.2, 0.04)
    )
    sample_keys = [
        legends.dot(MUTED, say.short(n), full * np.sqrt(n / largest), hollow=True) for n in samples
    ]
    legend = legends.keys(sample_keys, width, say, row=2 * full + 4)
    if np.isnan(values).any():
        extra_keys = [*extra_keys, legends.swatch(MISSING, say("figure.no_data"))]
    return (
        legends.keys(extra_keys, width, say)
        .below(legend)
        .below(map_panel(canvas, width, say, draw), 4)
    )


def label_width(labels: Sequence[str], size: float = 11) -> float:
    return max((text_width(label, size) for label in labels), default=0.0)
