"""Which part of a map takes each region's colour: its land, its inhabited land, or a circle."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import pandas as pd
import shapely

from geodemog._feedback.errors import InputError, UnavailableError
from geodemog._feedback.said import said
from geodemog.figures.canvas import SIZE, Box, Canvas, Floats
from geodemog.figures.cartogram import circles
from geodemog.figures.context import canvas_before_use, canvas_of
from geodemog.figures.meanwhile import meanwhile
from geodemog.figures.paths import Shapes, area_paths, as_multipolygons, mended, simplified
from geodemog.figures.scene import circle
from geodemog.geo.points import settlements_in
from geodemog.language import Language
from geodemog.population import concentration
from geodemog.study.lacking import in_full
from geodemog.study.selection import Selection

VIEWS = ("land", "inhabited", "cartogram")
FAIR = "fair"
# Hoover's index of people against coloured area: above the first, all land misleads; above the
# second, inhabited land is not remedy enough.
UNEVEN, STILL_UNEVEN = 70, 35

_TOWN = 100_000  # people in the town whose disc has the standard radius
_RADIUS, _MOST_KM = SIZE / 95, 30  # that radius, as a share of the map but not without limit
_ROUND = shapely.get_coordinates(shapely.Point(0, 0).buffer(1, quad_segs=4))


@dataclass(frozen=True, eq=False)
class MapView:
    """The part of each region to colour, and a point in it, in the Canvas's map units.

    A cartogram has `radii`, zero where it has no circle, and the `people` that they stand for.
    `unevenness` is the concentration index, if that is why the view was chosen.
    """

    name: str
    canvas: Canvas
    shapes: Shapes | None
    points: Floats
    radii: Floats | None = None
    people: pd.Series | None = None
    unevenness: float | None = None

    @cached_property
    def paths(self) -> list[str]:
        if self.radii is not None:
            rounds = np.column_stack([self.points, self.radii])
            return [circle(x, y, r) if r else "" for x, y, r in rounds]
        if self.name == "land" or self.shapes is None:
            return self.canvas.paths
        return area_paths(self.shapes)

    @property
    def roles(self) -> tuple[str, ...]:
        """The inputs to credit for the shapes."""
        return ("boundaries",) if self.people is None else ("population", "boundaries")

    @property
    def areas(self) -> Floats:
        """How much of the map each region colours."""
        if self.radii is not None:
            return np.pi * self.radii**2
        return np.zeros(len(self.points)) if self.shapes is None else shapely.area(self.shapes)

    def anchor(self, at: int) -> tuple[float, float, float]:
        """Where a label fits best in a region's patches, and the radius that is free there."""
        return self._as_canvas.anchor(at)

    @cached_property
    def _as_canvas(self) -> Canvas:
        return replace(self.canvas, shapes=self.shapes, points=self.points)

    def paths_in(self, window: Box) -> list[str]:
        """The paths of the regions that an inset shows, and no others, to keep a page light."""
        x, y, width, height = window
        is_seen = shapely.intersects(shapely.box(x, y, x + width, y + height), self.shapes)
        return [path if seen else "" for path, seen in zip(self.paths, is_seen, strict=True)]

    def marks(self, step: float) -> Floats:
        """Points along the edges of the patches, about `step` apart."""
        cells = np.round(shapely.get_coordinates(self.shapes) / step)
        # As complex numbers, pairs sort many times faster than rows do.
        distinct = np.unique(cells[:, 0] + 1j * cells[:, 1])
        return np.asarray(np.column_stack([distinct.real, distinct.imag]) * step)

    def note(self, say: Language) -> str:
        """What a reader must know of this view, to go under the map."""
        if self.name == "land":
            return ""
        notes = [] if self.unevenness is None else [say("view.uneven", index=self.unevenness)]
        if self.people is None:
            return " ".join([*notes, say("view.inhabited.note")])
        notes.append(say("view.cartogram.note", year=self.people.name or "").replace(" ()", ""))
        if lacking := list(self.people.index[~(self.people > 0)]):
            notes.append(
                say("view.no_circle", regions=lacking)
                if len(lacking) <= 5
                else say("view.no_circles", number=len(lacking))
            )
        return " ".join(notes)


def _people(study: Selection) -> pd.Series | None:
    """Each region's people, named by their date: from the populations, else from the stayers."""
    with suppress(UnavailableError):
        if study.inputs.population and study.population.sum() > 0:
            return study.population.reindex(study.regions.index).rename(study.year)
        if study.inputs.flows and study.base is not None and study.base.sum() > 0:
            return study.base.reindex(study.regions.index).rename(study.period)
    return None


def _towns(study: Selection) -> list[Floats]:
    return study.once(
        "towns", lambda: settlements_in(np.array(study.regions["outline"])), for_study=True
    )


def _allows(study: Selection, name: str) -> bool:
    if name == "inhabited":
        return "outline" in study.regions and any(map(len, _towns(study)))
    return "longitude" in study.regions and (name == "land" or _people(study) is not None)


def views_of(study: Selection) -> list[str]:
    """The views that the study's inputs allow."""
    return [name for name in VIEWS if _allows(study, name)]


def unevenness(study: Selection, name: str = "land") -> float | None:
    """The per cent of people who would have to move for a view's colour to follow people.

    That is Hoover's index, which on all land is the study's concentration index.
    """
    people = _people(study)
    if people is None or "outline" not in study.regions:
        return None
    areas = study.regions["drawn_km2"] if name == "land" else map_view(study, name).areas
    both = pd.DataFrame({"people": people, "area": areas}).dropna()
    both = both[both["area"] > 0]
    return concentration(both["people"], both["area"]) if both["people"].sum() > 0 else None


def fair_view(study: Selection) -> str:
    """All land unless people are very unevenly spread; then the nearest view that follows them."""
    if (unevenness(study) or 0) <= UNEVEN:
        return "land"
    if _allows(study, "inhabited") and (unevenness(study, "inhabited") or 0) <= STILL_UNEVEN:
        return "inhabited"
    return "cartogram"


def map_view(study: Selection, name: str | None = None) -> MapView:
    """One of `VIEWS`, by default all land; or "fair", whose note says why it was chosen."""
    name = name or "land"
    if name == FAIR:
        return study.once(
            "fair view",
            lambda: replace(map_view(study, fair_view(study)), unevenness=unevenness(study)),
        )
    if name not in VIEWS:
        raise InputError(said("no_such_view", name=name, names=in_full([*VIEWS, FAIR])))
    canvas = canvas_of(study)
    if name == "land":
        return MapView(name, canvas, canvas.shapes, canvas.points)
    if not _allows(study, name):
        names = in_full(views_of(study))
        if name == "inhabited":
            raise InputError(said("no_inhabited_view", names=names))
        raise InputError(said("no_cartogram_view", names=names))
    if name == "inhabited":
        return _inhabited_under_way(study)()
    people: pd.Series = _people(study)
    key = ("cartogram", people.name, study.sex)
    return study.once(key, lambda: _cartogram(canvas, people), for_study=True)


def begin_views(study: Selection) -> None:
    """Start on the slow shapes early, for a page that will offer every view."""
    if _allows(study, "inhabited"):
        _inhabited_under_way(study)


def _inhabited_under_way(study: Selection) -> Callable[[], MapView]:
    """Start making the inhabited view, once. What is returned waits for it."""

    def begin() -> Callable[[], MapView]:
        return meanwhile(partial(_inhabited, canvas_before_use(study), _towns(study)))

    return study.once("inhabited", begin, for_study=True)


def _discs(canvas: Canvas, towns: list[Floats], radius: float) -> Shapes:
    """For each region a collection, with a disc round each town, wider for a larger.

    Towns too near to tell apart count as one.
    """
    owner, every = np.repeat(np.arange(len(towns)), list(map(len, towns))), np.concatenate(towns)
    places, people = canvas.locate(every[:, 0], every[:, 1]), every[:, 2]
    for at in canvas.moves:
        places[owner == at] = canvas.locate_in(at, towns[at][:, :2])
    cells = np.floor(places / (0.5 * radius)) @ [1, 10 * SIZE]
    pairs, cell = np.unique(owner + 1j * cells, return_inverse=True)  # by region, then by cell
    total = np.bincount(cell, people)
    centres = np.column_stack([np.bincount(cell, people * axis) / total for axis in places.T])
    radii = np.maximum(radius * np.minimum((total / _TOWN) ** 0.25, 2), 0.3 * _RADIUS)
    discs = shapely.polygons(centres[:, None] + radii[:, None, None] * _ROUND)
    by_region = np.full(len(towns), shapely.GeometryCollection())
    return np.asarray(
        shapely.geometrycollections(discs, indices=pairs.real.astype(int), out=by_region)
    )


def _inhabited(canvas: Canvas, towns: list[Floats]) -> MapView:
    """Each region's own towns, cut to its outline, so that none colours the region next door."""
    assert canvas.shapes is not None
    outlines, radius = mended(canvas.shapes), min(_RADIUS, _MOST_KM / canvas.km_per_unit)
    joined = shapely.union_all(_discs(canvas, towns, radius)[:, None], axis=1)
    shapes = as_multipolygons(shapely.intersection(simplified(joined, 5), outlines))
    is_speck = shapely.area(shapes) < (0.5 * _RADIUS) ** 2  # too little to see
    spots = shapely.buffer(shapely.points(canvas.points[is_speck]), 0.6 * _RADIUS, quad_segs=4)
    shapes[is_speck] = as_multipolygons(shapely.union(shapes[is_speck], spots) & outlines[is_speck])
    shapes = np.where(shapely.is_empty(shapes), canvas.shapes, shapes)
    # A region's centre of population may fall in the desert between its towns.
    points = canvas.points.copy()
    is_astray = ~shapely.intersects_xy(shapes, *points.T) & ~shapely.is_empty(shapes)
    for at in np.flatnonzero(is_astray).tolist():
        patches = shapely.get_parts(shapes[at])
        points[at] = patches[shapely.area(patches).argmax()].point_on_surface().coords[0]
    return MapView("inhabited", canvas, shapes, points)


def _cartogram(canvas: Canvas, people: pd.Series) -> MapView:
    """A circle for each region that has people, with its area in proportion to them."""
    shown = (people > 0).to_numpy()
    frame = canvas.width * canvas.height
    land = frame / 2 if canvas.shapes is None else shapely.area(canvas.shapes).sum()
    # More would hide the country's shape, and less would leave no room for names.
    area = float(np.clip(0.42 * land, 0.16 * frame, 0.27 * frame))
    points, radii = canvas.points.copy(), np.zeros(len(people))
    points[shown], radii[shown] = circles(
        points[shown], people.to_numpy(float)[shown], canvas.width, canvas.height, area
    )
    return MapView("cartogram", canvas, None, points, radii, people)
