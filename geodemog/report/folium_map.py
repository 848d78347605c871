"""An indicator as a folium map in true coordinates, to which the user can add layers."""

import html
from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import shapely

from geodemog.figures import captions
from geodemog.figures.classes import UNCLEAR, Classes
from geodemog.figures.entries.regions import classes_of, decimals_for
from geodemog.language import Language
from geodemog.study.geodataframe import geometries
from geodemog.study.indicators import find_indicator, margins_for, unclear_in, values_of
from geodemog.study.selection import Selection

if TYPE_CHECKING:
    import folium

_BORDER = "#56626d"
_EMPTY = "transparent"  # a region without a value has only its border, which is dashed
# folium reads what it is given as a Jinja template, and puts some of it in JavaScript strings.
_CODE_MARKS = {ord(mark): f"&#{ord(mark)};" for mark in "{}`\\"}


def folium_map(
    study: Selection,
    say: Language,
    *,
    indicator: str | None = None,
    classes: str | Sequence[float] | None = None,
    palette: str | Sequence[str] | None = None,
) -> "folium.Map":
    """Regions shaded by an indicator, with a legend and tooltips, and without a tile layer.

    `indicator`, `classes` and `palette` are those of the choropleth figure.
    """
    import folium  # slow to import

    shapes = geometries(study)
    chosen = find_indicator(study, indicator)
    values = values_of(chosen, study)
    scheme = classes_of(chosen, study, classes or "quantile", palette)
    unclear = unclear_in(chosen, study)
    colours = [_colour(*pair, scheme) for pair in zip(values, unclear, strict=True)]
    hints = _hints(values, margins_for(chosen, study), say)
    features = [
        {
            "type": "Feature",
            "id": str(at),
            "properties": {"label": hints[at], "colour": colours[at]},
            "geometry": shapely.geometry.mapping(shape),
        }
        for at, shape in enumerate(shapes)
    ]
    title = captions.indicator_title(chosen, say)
    chart = folium.Map(tiles=None, control_scale=True, prefer_canvas=len(shapes) > 400, zoom_snap=0)
    folium.GeoJson(
        {"type": "FeatureCollection", "features": features},
        name=_as_text(title),
        style_function=_style,
        marker=folium.CircleMarker(radius=7),
        tooltip=folium.GeoJsonTooltip(["label"], labels=False),
    ).add_to(chart)
    chart.fit_bounds(_frame(shapes, study.points["longitude"]))

    keys = _class_keys(scheme, say, signed=chosen.diverging)
    if unclear.any():
        keys.append((UNCLEAR.colour, say("sampling.unclear")))
    if _EMPTY in colours:
        keys.append((_EMPTY, say("figure.no_data")))
    subtitle = captions.subtitle(captions.indicator_units(chosen, say), study, say, chosen.basis)
    source = captions.source(study, say, *captions.indicator_roles(chosen), "boundaries")
    page: Any = chart.get_root()
    page.html.add_child(folium.Element(_legend(title, subtitle, keys, source, say)))
    return chart


def _colour(value: float, is_unclear: bool, scheme: Classes) -> str:
    if np.isnan(value):
        return _EMPTY
    return UNCLEAR.colour if is_unclear else scheme.paint(value).colour


def _as_text(text: str) -> str:
    return html.escape(text).translate(_CODE_MARKS)


def _direction(say: Language) -> str:
    return "rtl" if say.rtl else "ltr"


def _hints(values: pd.Series, margins: pd.Series, say: Language) -> list[str]:
    hints, decimals = [], decimals_for(values)
    for code, value, margin in zip(values.index, values, margins, strict=True):
        text = say("figure.no_data") if np.isnan(value) else say.number(value, decimals)
        if not np.isnan(value + margin):
            text = say.estimate(text, say.number(margin, decimals))
        name = _as_text(say.region(code))
        hints.append(f'<div dir="{_direction(say)}"><bdi>{name}</bdi>: {_as_text(text)}</div>')
    return hints


def _style(feature: dict[str, Any]) -> dict[str, Any]:
    colour = feature["properties"]["colour"]
    dashes = {"dashArray": "3"} if colour == _EMPTY else {}
    return {"fillColor": colour, "fillOpacity": 0.85, "color": _BORDER, "weight": 0.5, **dashes}


def _frame(shapes: list[shapely.Geometry], longitudes: pd.Series) -> list[list[float]]:
    """The south-west and north-east corners of the view.

    Islands across 180 degrees are left out, as they would stretch it round the world.
    """
    bounds = shapely.bounds(shapely.get_parts(shapes))
    near = bounds[np.abs(bounds[:, 0] - longitudes.quantile(0.5, interpolation="lower")) < 180]
    (west, south), (east, north) = near[:, :2].min(axis=0), near[:, 2:].max(axis=0)
    return [[float(south), float(west)], [float(north), float(east)]]


def _class_keys(scheme: Classes, say: Language, *, signed: bool) -> list[tuple[str, str]]:
    """A colour and its range for each class, the highest first."""
    bounds = [say.exact(bound, signed=signed) for bound in scheme.bounds]
    if not bounds:
        value = "" if scheme.constant is None else say.number(scheme.constant)
        return [(scheme.paints[0].colour, value or say("explorer.all_regions"))]
    labels = [
        say("web_map.below", high=bounds[0]),
        *(say("web_map.between", low=low, high=high) for low, high in pairwise(bounds)),
        say("web_map.from", low=bounds[-1]),
    ]
    return [(paint.colour, label) for paint, label in zip(scheme.paints, labels, strict=True)][::-1]


def _legend(
    title: str, subtitle: str, keys: list[tuple[str, str]], source: str, say: Language
) -> str:
    rows = "".join(
        f'<div><span style="display:inline-block;width:18px;height:11px;margin-inline-end:6px;'
        f"background:{_as_text(colour)};"
        f'border:1px {"dashed" if colour == _EMPTY else "solid"} {_BORDER}"></span>'
        f"{_as_text(label)}</div>"
        for colour, label in keys
    )
    return (
        f'<div class="geodemog-legend" lang="{say.code}" dir="{_direction(say)}" '
        'style="position:absolute;right:10px;bottom:24px;z-index:800;max-width:230px;'
        'padding:6px 10px;color:#1b2630;background:#fffe;font:12px/1.5 sans-serif">'
        f"<strong>{_as_text(title)}</strong><div>{_as_text(subtitle)}</div>{rows}"
        f'<div style="font-size:10px;color:{_BORDER}">{_as_text(source)}</div></div>'
    )
