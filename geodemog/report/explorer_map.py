"""What the explorer's map needs besides the outlines: its views and the world round it."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from geodemog.figures import captions, context
from geodemog.figures.canvas import SIZE, Canvas
from geodemog.figures.paths import Shapes, area_paths
from geodemog.figures.views import FAIR, MapView, fair_view, map_view, views_of
from geodemog.language import Language
from geodemog.study.selection import Selection

_FEW_REGIONS = 150


def map_data(study: Selection, say: Language) -> dict[str, Any]:
    """Positions are in whole units of the canvas. `tiny` are the regions that need a dot."""
    canvas, fair = captions.canvas_of(study), fair_view(study)
    is_few = len(canvas.codes) <= _FEW_REGIONS
    data = {
        "frame": _whole([canvas.width, canvas.height]),
        "points": _whole(canvas.points),
        "tiny": np.flatnonzero(canvas.sizes < (130 if is_few else 1)).tolist(),
        "moved": _whole(canvas.moved),
        "fairView": fair,
        "fairNote": map_view(study, FAIR).note(say),  # which also says why it was chosen
        "views": [_view(map_view(study, name), say, fair) for name in views_of(study)],
        "context": _context(study, say),
    }
    if is_few and canvas.shapes is not None:  # where each name has most room
        data["middles"] = _whole([canvas.anchor(at)[:2] for at in range(len(canvas.codes))])
    return data


def _whole(values: ArrayLike) -> Any:
    return np.asarray(values, float).round().astype(int).tolist()


def _view(view: MapView, say: Language, fair: str) -> dict[str, Any]:
    data: dict[str, Any] = {"name": view.name, "note": view.note(say)}
    if view.radii is not None:
        data |= {"points": _whole(view.points), "radii": view.radii.round(1).tolist()}
    elif view.name not in ("land", fair):  # the page holds those for its printed maps
        is_few = len(view.points) <= _FEW_REGIONS
        data["paths"] = view.paths if is_few else area_paths(_coarse(view.shapes))
    return data


def _coarse(shapes: Any) -> Shapes:
    """As coarse as the outlines of many regions are, which keeps the page light."""
    return np.asarray(shapely.simplify(shapes, 9))


def _neighbours(world: context.Context, canvas: Canvas, say: Language) -> list[dict[str, Any]]:
    """The neighbouring countries, each with points to try for its name.

    The first point has most room. The second is in the strip that is always in view.
    """
    margin = 0.04 * SIZE
    window = (-margin, -margin, canvas.width + 2 * margin, canvas.height + 2 * margin)
    close = {
        code: shape.point_on_surface().coords[:1]
        for code, shape in world.countries_in(window).items()
    }
    return [
        {"name": name, "points": _whole([roomiest, *close.get(code, [])])}
        for code, roomiest in world.neighbours().items()
        if (name := context.country_name(code, say.code))
    ]


def _context(study: Selection, say: Language) -> dict[str, Any] | None:
    world = context.context_of(study)
    if world is None:
        return None

    capital = None
    if city := world.capital:
        capital = {"point": _whole([city.x, city.y]), "name": city.names.get(say.code, "")}
    paths = dict(world.paths)
    if "outline" in study.regions:  # the regions' outlines cover the country's own
        paths["home"] = ""
    return {
        **paths,
        "reach": _whole(world.reach),
        "neighbours": _neighbours(world, captions.canvas_of(study), say),
        "capital": capital,
        "colours": {
            "sea": context.SEA,
            "foreign": context.FOREIGN_LAND,
            "home": context.HOME_LAND,
            "water": context.WATER_LINE,
        },
    }
