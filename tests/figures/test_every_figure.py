"""Every figure of the catalogue, on each example_study, at both widths and in both directions.

Rendering costs far more than laying out, and depends little on the data, so each is rendered once.
"""

import io
import re
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial

import numpy as np
import pytest
from label_boxes import label_faults, without_text
from PIL import Image

from geodemog import UnavailableError
from geodemog.figures.classes import classify
from geodemog.figures.draw.charts import Chart, linear_axis
from geodemog.figures.draw.legends import class_legend
from geodemog.figures.entries import FIGURES
from geodemog.figures.printing import to_png
from geodemog.figures.scene import COLUMN_WIDTH, PAGE_WIDTH, Group, Panel, Scene, Text
from geodemog.figures.svg import to_svg

EXAMPLES = ("egypt", "australia", "morocco")
VARIANTS = (
    *(("choropleth", {"view": view}) for view in ("land", "inhabited", "cartogram")),
    ("flow_map", {"net": True, "values": True}),
)
# Morocco is here for these alone.
PROJECTIONS = (
    ("projection_fan", {}),
    ("projection_fan", {"band": "school_age", "region": "Tata", "year": 2031}),
    ("projection_pyramids", {}),
    ("projection_change", {}),
    ("projection_components", {}),
)


@pytest.fixture(scope="module")
def figures(example_study):
    @cache
    def figures(name, lang):
        found = {}
        if name == "morocco":
            draw = partial(example_study(name).figure, size="column", lang=lang)
            return {f"{kind} {options}": draw(kind, **options) for kind, options in PROJECTIONS}
        for entry in FIGURES:
            with suppress(UnavailableError):
                found[entry.name] = example_study(name).figure(entry.name, size="column", lang=lang)
        assert len(found) > 15
        for kind, options in VARIANTS:
            with suppress(UnavailableError):
                figure = example_study(name).figure(kind, size="column", lang=lang, **options)
                found[f"{kind} {options}"] = figure
        return found

    return figures


def shows_data(drawing, say):
    """Whether marks, darker or brighter than a grid or a sea, reach further than a legend does."""
    scene = drawing.scene(COLUMN_WIDTH, say, words=False)
    marks = replace(scene, items=without_text(scene.items))
    pixels = np.asarray(Image.open(io.BytesIO(to_png(marks, 96))).convert("RGB"))
    is_mark = (pixels.max(axis=2) < 150) | (np.ptp(pixels, axis=2) > 35)
    rows, columns = np.flatnonzero(is_mark.any(axis=1)), np.flatnonzero(is_mark.any(axis=0))
    return len(rows) > 28 and len(columns) > 35


@pytest.mark.parametrize("lang", ["en", "ar"])
@pytest.mark.parametrize("name", EXAMPLES)
def test_no_label_overlaps_another_or_leaves_the_frame(figures, name, lang):
    faults = []
    for kind, figure in figures(name, lang).items():
        for width in (COLUMN_WIDTH, PAGE_WIDTH):
            scene = figure._drawing.scene(width, figure._say)
            faults += [f"{kind} at {width:g}: {fault}" for fault in label_faults(scene)]
            assert not re.search(r"(?<![a-z])nan(?![a-z])", to_svg(scene, page_id="f")), kind
    assert not faults, "\n".join(faults)


def test_every_figure_has_a_body(figures):
    each = figures("australia", "ar") | figures("egypt", "ar") | figures("morocco", "ar")
    assert [name for name, f in each.items() if not shows_data(f._drawing, f._say)] == []


def test_a_column_is_87_mm_wide(figures, egypt, tmp_path):
    image = Image.open(figures("egypt", "ar")["chord"].save(tmp_path / "f.png"))
    assert (image.width, round(image.info["dpi"][0])) == (1031, 300)
    assert "chord" in egypt._repr_html_()


def test_a_blank_body_is_noticed(figures):
    figure = figures("egypt", "ar")["choropleth"]
    say, axis = figure._say, linear_axis([0, 10], figure._say)
    blanks = (
        lambda width: Panel([], 300),
        lambda width: Chart(axis, axis, width, say).panel(),
        lambda width: Panel(
            class_legend(classify(range(9), diverging=False), width, say, missing=True).items, 300
        ),
    )
    assert shows_data(figure._drawing, say)
    assert not any(shows_data(replace(figure._drawing, body=body), say) for body in blanks)


@pytest.mark.parametrize(
    ("item", "fault"),
    [
        (Text(50, 70, "Suez"), None),
        (Text(60, 53, "Suez"), "overlaps"),
        (Text(55, 70, "Suez", angle=-90), "overlaps"),
        (Text(55, 70, "Suez", angle=90), None),
        (Group([Text(10, 10, "Suez", 5)], 30, 30, 2), "overlaps"),
        (Text(90, 20, "Suez"), "leaves"),
        (Text(90, 20, "Suez", align="right"), None),
        (Text(20, 10, "Suez", angle=-90), "leaves"),
        (Group([Group([Text(5, 10, "Suez")], clip=(0, 0, 90, 90))], clip=(0, 0, 20, 20)), "leaves"),
    ],
)
def test_a_misplaced_label_is_noticed(item, fault):
    faults = label_faults(Scene([Text(50, 50, "Cairo"), item], 100, 100, False))
    assert [found.split()[1] for found in faults] == [fault] * bool(fault)
