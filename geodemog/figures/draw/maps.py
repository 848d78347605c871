"""Choropleths, cartograms and circle maps, with their labels."""

from collections.abc import Callable, Sequence

import numpy as np

from geodemog.figures.canvas import Canvas, Floats
from geodemog.figures.classes import MISSING, round_number
from geodemog.figures.context import HOME_LAND
from geodemog.figures.draw import legends
from geodemog.figures.draw.map_frame import (
    PLAIN_BORDER,
    View,
    map_panel,
)
from geodemog.figures.fonts import text_width
from geodemog.figures.scene import (
    INK,
    MUTED,
    WHITE,
    Areas,
    Item,
    Paint,
    Panel,
    Shape,
    circle,
)
from geodemog.figures.views import MapView
from geodemog.language import Language

_MOST_LABELLED = 60


def _is_dark(colour: str) -> bool:
    red, green, blue = bytes.fromhex(colour[1:])
    return 0.299 * red + 0.587 * green + 0.114 * blue < 135


def _worth_labelling(view: View, order: Sequence[int]) -> list[int]:
    """The regions that this view labels, in order; among many regions, only the first few."""
    own = [at for at in order if view.mine[at]]
    return own if len(view.mine) <= _MOST_LABELLED else own[:8]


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
        # An inset may cut a region off, and with it the best place for its name.
        is_within = 25 < x < labels.width - 25 and 8 < y < labels.height - 8
        if not dotted[at] and (is_within or not view.is_inset):
            spots[at] = (x, y, room * view.scale)
        else:
            spots[at] = (view.points[at, 0], view.points[at, 1], 0.0)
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
    shown: MapView | None = None,
    inset: bool = True,
) -> Panel:
    """Draw a map with a paint for each region.

    `order` lists the regions to label, the most deserving first.
    `shown` is the part of each region to colour; by default, all its land.
    """
    ranked = order if focus is None else [focus, *(at for at in order if at != focus)]
    if shown and shown.name == "cartogram":
        return _cartogram(shown, paints, names, ranked, width, say, focus, hints)
    patches = shown if shown and shown.name == "inhabited" else None
    is_few = len(paints) <= 150

    def draw(view: View) -> list[Item]:
        if patches:
            paths, edge = patches.paths_in(view.window), 0.25 if is_few else 0.05
            coloured = Areas(paths, paints, MUTED, edge, are_patches=True)
            plain = [Paint(HOME_LAND)] * len(paints)
            items = view.land(plain, PLAIN_BORDER, hints, patches=[coloured])
            sizes, points = np.sqrt(patches.areas), view.pixels(patches.points)
        else:
            # White borders would not show between regions with no data, which are white too.
            has_missing = MISSING in paints and len(paints) <= 400
            items = view.land(paints, "#c4cbd1" if has_missing else WHITE, hints)
            sizes, points = canvas.sizes, view.points
        # A region that is too small to see, or has no outline, is a dot.
        is_tiny = sizes * view.scale < (4.5 if patches else 6.5)
        dotted = is_tiny & ((view.mine & is_few) | (canvas.shapes is None))
        radius = _dot_radius(canvas, is_few=is_few, of_patches=patches is not None)
        radii = np.where(_is_starred(view, points), max(radius, 7.0), radius)
        dots = [""] * len(points)
        rounds = np.column_stack([points, radii])[dotted].tolist()  # numpy's floats are slow singly
        for at, (x, y, r) in zip(np.flatnonzero(dotted).tolist(), rounds, strict=True):
            dots[at] = circle(x, y, r)
            view.labels.block(x, y, r)
        items.append(Areas(dots, paints, INK, 0.7 if is_few else 0.2, hints=hints))
        if focus is not None and canvas.paths:
            items.append(view.placed(Shape(canvas.paths[focus], None, INK, 1.8)))
        labelled = _worth_labelling(view, ranked)
        if patches:
            _name_patches(view, labelled, names, patches, dotted, focus)
        else:
            _name_areas(view, labelled, names, paints, dotted, focus)
        return items

    picture = map_panel(canvas, width, say, draw, inset=inset)
    if patches is None or width < 250:
        return picture
    key = legends.swatch(Paint(HOME_LAND), say("view.empty"))
    return legends.keys([key], width, say).below(picture, 4)


def _dot_radius(canvas: Canvas, *, is_few: bool, of_patches: bool) -> float:
    if of_patches:
        return 3.0
    if canvas.shapes is not None:
        return 4.0
    return 9.0 if is_few else 2.5  # with no outlines, the dots are the whole map


def _is_starred(view: View, points: Floats) -> np.ndarray:
    """Which dots the capital's star would hide."""
    capital = view.canvas.context.capital if view.canvas.context else None
    if not capital or len(points) > 400:
        return np.zeros(len(points), bool)
    return np.asarray(np.hypot(*(points - view.pixels(np.array([capital.x, capital.y]))).T) < 3)


def _name_patches(
    view: View,
    ranked: list[int],
    names: Sequence[str],
    patches: MapView,
    dotted: np.ndarray,
    focus: int | None,
) -> None:
    """A name goes on its patch, else on its region's empty land, else beside the patch."""
    labels, points = view.labels, view.pixels(patches.points)
    labels.prefer_clear_of(view.pixels(patches.marks(8 / view.scale)))
    notable = ranked if len(names) <= 35 else ranked[:12]
    spots, covered = {}, patches.areas / np.maximum(view.canvas.sizes**2, 1e-9)
    for at in ranked:
        # Each place comes with how far a name may overhang it.
        if covered[at] > 0.4:  # so much that the region reads as a whole
            places = [(*view.canvas.anchor(at), 2.3)]
        else:
            places = [(*patches.anchor(at), 2.3), (*view.canvas.anchor(at), 1.6)]
        for x, y, room, most in places:
            x, y = view.pixels(np.array([x, y]))
            is_shown = 20 < x < labels.width - 20 and 8 < y < labels.height - 8
            if is_shown and labels.overhang(names[at], room * view.scale) < most:
                spots[at] = (x, y, room * view.scale)
                break
    beside = [at for at in notable if at not in spots]
    labels.prefer_far_from(points[beside])
    for x, y in points[beside]:
        labels.block(x, y, 1.5)
    for at in [*spots, *beside]:
        x, y, room = spots.get(at, (*points[at], 0))
        gap, leader = (5, False) if dotted[at] else (2, True)
        labels.place(x, y, names[at], gap=gap, room=room, bold=at == focus, leader=leader)


def _cartogram(
    shown: MapView,
    paints: Sequence[Paint],
    names: Sequence[str],
    ranked: Sequence[int],
    width: float,
    say: Language,
    focus: int | None,
    hints: Callable[[int], str] | None,
) -> Panel:
    """Circles by population, over the country's shape."""
    assert shown.radii is not None and shown.people is not None
    people, keys = shown.people.to_numpy(float), []
    unit_radii, is_few = shown.radii, len(paints) <= 150

    def draw(view: View) -> list[Item]:
        points, radii, labels = view.pixels(shown.points), unit_radii * view.scale, view.labels
        largest = int(radii.argmax())
        most = min(0.5, (17 / radii[largest]) ** 2)  # a larger key would push the map down
        for share in (most, most / 5):
            count = round_number(people[largest] * share, (1, 2, 5, 10))
            radius = radii[largest] * np.sqrt(count / people[largest])
            keys.append(legends.dot(MUTED, say.short(count), radius, hollow=True))
        rounds = [circle(x, y, r) if r else "" for (x, y), r in zip(points, radii, strict=True)]
        items = _silhouette(view)
        items.append(Areas(rounds, paints, MUTED, 0.5 if is_few else 0.15, hints=hints))
        if focus is not None:
            items.append(Shape(rounds[focus], None, INK, 1.8))
        by_size = [int(at) for at in np.argsort(-radii, kind="stable")[:_MOST_LABELLED]]
        wanted = [at for at in dict.fromkeys([*ranked[:12], *by_size]) if radii[at]]
        beside = []
        for at in wanted:
            is_dark = _is_dark(paints[at].colour) and not paints[at].texture
            colour, halo = WHITE if is_dark else INK, bool(paints[at].texture)
            if not labels.place_within(
                points[at, 0], points[at, 1], radii[at], names[at], colour, halo, at == focus
            ):
                beside.append(at)
        labels.prefer_clear_of(_filling(points, radii))
        beside = beside if len(names) <= 35 else beside[:8]
        labels.prefer_far_from(points[beside])
        for at in beside:
            labels.block(points[at, 0], points[at, 1], 0.6 * radii[at])
        for at in beside:
            labels.place(
                points[at, 0],
                points[at, 1],
                names[at],
                gap=radii[at] + 1.5,
                bold=at == focus,
                leader=not is_few,
            )
        return items

    picture = map_panel(shown.canvas, width, say, draw, inset=False, to_scale=False)
    title: legends.Key = ([], 0, say("view.people"))
    row = max(19, *(size + 4 for _, size, _ in keys))
    return legends.keys([title, *keys], width, say, row=row).below(picture, 4)


def _silhouette(view: View) -> list[Item]:
    """The country without its regions' borders, which circles that have moved would belie."""
    if view.canvas.shapes is None:
        return [*view.around.home, *view.around.coast]
    plain = [Paint(HOME_LAND)] * len(view.canvas.codes)
    land = Areas(view.canvas.paths, plain, HOME_LAND, 0.5, shared=True)
    return [view.placed(land), *view.around.coast]


def _filling(centres: Floats, radii: Floats) -> Floats:
    """Points all over some circles, for labels to keep clear of."""
    turns = np.arange(12) * np.pi / 6
    ring = np.column_stack([np.cos(turns), np.sin(turns)])
    spots = np.vstack([[[0, 0]], 0.45 * ring[::2], 0.85 * ring])
    return np.asarray(centres[:, None] + radii[:, None, None] * spots).reshape(-1, 2)


def _circles(
    view: View, order: list[int], radii: Floats, colours: Sequence[str], hint: Callable[[int], str]
) -> list[Item]:
    """The circles of a view. `order` has the largest first, so that the small lie on top."""
    items: list[Item] = []
    points = view.points
    specks = {at for at in order if radii[at] < 3 and len(radii) > 400}
    for colour in dict.fromkeys(colours):  # thousands of them, as one shape a colour
        dots = (
            circle(points[at, 0], points[at, 1], radii[at])
            for at in order
            if at in specks and colours[at] == colour and radii[at] > 0.7
        )
        items.append(Shape("".join(dots), colour, opacity=0.72))
    for at in order:
        if at in specks or radii[at] <= 0.5:
            continue
        if view.mine[at] or (view.is_inset and (points[at] > 0).all()):
            path = circle(points[at, 0], points[at, 1], radii[at])
            items.append(Shape(path, colours[at], WHITE, 0.6, 0.72, hint=hint(at)))
    return items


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

    def hint(at: int) -> str:
        return f"{names[at]}: {say.number(values[at], 0)}" if len(values) <= 400 else ""

    def draw(view: View) -> list[Item]:
        items = view.plain_land(list(~np.isnan(values)))
        items += _circles(view, order, radii, colours, hint)
        points = view.points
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
