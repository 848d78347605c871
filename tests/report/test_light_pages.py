"""What keeps reports light and quick changes nothing that a reader gets."""

import gc
import json
import random
import re
from pathlib import Path

import numpy as np
import pytest

import geodemog.report
from geodemog._api.garbage import seldom_collecting
from geodemog._labels.periods import _months_by_name
from geodemog.figures.printing import _path
from geodemog.figures.scene import box, circle
from geodemog.report.content import Section
from geodemog.report.packing import with_lists_packed
from geodemog.vocabulary import senses


def test_the_browser_unpacks_every_number_as_it_was(open_page, tmp_path):
    chance = random.Random(0)
    data = {
        f"{size} to {decimals}": [
            None if chance.random() < 0.1 else round(chance.uniform(-size, size), decimals)
            for _ in range(400)
        ]
        for size in (1, 3000, 9e10)
        for decimals in range(5)
    }
    data |= {"nested": [{"nulls": [None] * 400}, [list(range(500))]], "names": ["a"] * 400}
    data |= {"too fine": [1 / 3] * 400, "too large": [1e15] * 400, "flags": [True] * 400}
    text = json.dumps(with_lists_packed(data))
    assert text.count('"packed"') == 17
    script = (Path(geodemog.report.__file__).parent / "page/common.js").read_text("utf-8")
    file = tmp_path / "packed.html"
    file.write_text(
        f'<meta charset="utf-8"><script type="application/json" id="data">{text}</script>'
        f"<script>{script}</script>",
        "utf-8",
    )
    assert json.loads(open_page(file).evaluate("JSON.stringify(data)")) == data


def test_no_two_scripts_of_a_page_declare_one_function():
    scripts = (Path(geodemog.report.__file__).parent / "page").glob("*.js")
    source = "\n".join(script.read_text("utf-8") for script in scripts)
    names = re.findall(r"^(?:async )?function (\w+)", source, re.MULTILINE)
    assert len(names) == len(set(names)) > 10


def test_a_page_holds_each_inhabited_patch_once(example_report):
    page = example_report("egypt").read_text("utf-8")
    patches = re.findall(r'<path id="p\d+" d="([^"]+)"', page)
    assert [page.count(patch) for patch in patches] == [1] * 27
    assert page.count('<use href="#p0"/>') > 10


@pytest.mark.parametrize(("radius", "error"), [(2.2, 0.03), (3, 0.01), (40, 0.001)])
def test_a_printed_circle_is_round(radius, error):
    curves = _path(circle(50, -20, radius)).iter_bezier()
    points = np.concatenate([curve(np.linspace(0, 1, 9)) for curve, _ in curves]) - (50, -20)
    assert np.hypot(*points.T) == pytest.approx(radius, rel=error)
    assert np.ptp(points, axis=0) == pytest.approx(2 * radius, rel=error)


def test_a_printed_box_has_its_corners():
    assert _path(box(1, -2, 3, 4)).vertices[:4].tolist() == [[1, -2], [4, -2], [4, 2], [1, 2]]


def test_a_brief_makes_no_figure_for_its_details(egypt, monkeypatch, tmp_path):
    asked = []
    monkeypatch.setattr(Section, "figure", lambda _, name, **__: asked.append(name) or [])
    egypt.report(tmp_path / "brief.docx")
    assert "choropleth" in asked
    assert not {"typology", "clusters", "streams", "backbone", "scale", "lorenz"} & set(asked)


def test_the_garbage_collector_is_left_as_it_was_found():
    before = gc.get_threshold()
    with pytest.raises(KeyError), seldom_collecting():
        raise KeyError
    assert gc.get_threshold() == before


def test_what_the_reader_takes_for_granted_to_load_less():
    assert [name for name in _months_by_name() if len(name) > 3 and senses.is_known(name)] == []
    for initial in senses._terms_by_initial():
        assert {key[:1] for key in senses._index(initial)} == {initial}
