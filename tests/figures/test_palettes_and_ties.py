"""Any palette, and classes for values that tie."""

import re

import numpy as np
import pandas as pd
import pytest
from matplotlib import colormaps
from matplotlib.colors import to_rgb

import geodemog
from geodemog.figures.classes import classify
from geodemog.figures.draw.legends import class_legend
from geodemog.figures.scene import Text
from geodemog.language import Language

CAMPS = [0] * 15 + [1, 2, 5, 9, 40]


def colours(classes):
    return [paint.colour for paint in classes.paints]


def test_a_list_with_a_colour_for_each_class_is_used_as_it_is():
    for palette in ("#FF0, teal,#000080", ["yellow", "#008080", (0, 0, 128 / 255)]):
        classes = classify(range(9), diverging=False, classes=[3, 6], palette=palette)
        assert colours(classes) == ["#ffff00", "#008080", "#000080"]


def test_a_colormap_runs_its_own_way():
    for name in ("viridis", "viridis_r"):
        middle, last = colours(classify(range(100), diverging=False, palette=name))[2::2]
        assert to_rgb(middle) == pytest.approx(colormaps[name](0.5)[:3], abs=0.01)
        assert to_rgb(last) == pytest.approx(colormaps[name](0.92)[:3], abs=0.02)


@pytest.mark.parametrize("palette", ["RdBu", "coolwarm_r", "red,blue", "red,white,blue"])
def test_two_sides_meet_at_zero_however_lopsided_the_classes(palette):
    classes = classify([-1, 50], diverging=True, classes=[0, 5, 10, 20, 40], palette=palette)
    redder = [red > blue for red, _, blue in map(to_rgb, colours(classes))]
    assert redder == [True, *[False] * 5]


def test_under_every_colormap_no_loss_looks_like_a_gain():
    for palette in [*colormaps, "teal", "orange", "white,black", "#fee,#f88,#800"]:
        classes = classify(np.linspace(-9, 9, 50), diverging=True, palette=palette)
        assert classes.bounds[2] == 0
        assert [paint.texture for paint in classes.paints] == ["dots"] * 3 + [""] * 3
        assert all(re.fullmatch("#[0-9a-f]{6}", colour) for colour in colours(classes))
    for palette in ("viridis", "Oranges", "Blues", "magma", "Purples", "YlOrRd", "Greys", "red"):
        shades = colours(classify(np.linspace(-9, 9, 50), diverging=True, palette=palette))
        rgb = np.array(list(map(to_rgb, shades)))
        assert np.abs(rgb[0] - rgb[-1]).sum() > 0.4, palette
        assert rgb[0].sum() < rgb[2].sum() and rgb[5].sum() < rgb[3].sum(), palette


@pytest.mark.parametrize(
    ("palette", "told"),
    [
        ("virdis", "such as viridis"),
        ("rdbu", "such as RdBu"),
        ('red,#fff" onload="x', "is not a colour"),
        (["red", "url(#a)"], "is not a colour"),
        ("#12345", "is not a colour"),
        ("red,", "is not a colour"),
        ([], "is not a colour"),
        (7, "is not a colour"),
    ],
)
def test_what_is_no_palette_is_refused(palette, told):
    with pytest.raises(geodemog.InputError, match=told):
        classify(range(9), diverging=False, palette=palette)


def test_many_zeros_take_one_class_and_leave_the_others():
    classes = classify(CAMPS, diverging=False)
    sizes = np.bincount(np.searchsorted(classes.bounds, CAMPS, side="right"))
    assert (sizes[0], sorted(sizes[1:])) == (15, [1, 1, 1, 2])
    signed = classify([*CAMPS, -1, -3, -30], diverging=True)
    assert len({signed.paint(value) for value in (-30, -1, 0, 1, 40)}) == 5


def test_wherever_a_tie_lies_no_class_is_lost_or_empty():
    random = np.random.default_rng(16)
    for _ in range(200):
        others = random.normal(size=random.integers(2, 30)) * 10.0 ** random.integers(-4, 7)
        values = np.append(others, [random.choice(others)] * 2 * len(others))
        sizes = np.bincount(
            np.searchsorted(classify(values, diverging=False).bounds, values, side="right")
        )
        assert len(sizes) == min(5, len(others)) and sizes.all()


@pytest.mark.parametrize(
    ("value", "diverging", "lang", "shown"),
    [
        (7, False, "en", "7"),
        (0, True, "en", "0"),
        (-2.5, True, "en", "−2.5"),
        (7, False, "ar", "٧"),
    ],
)
def test_a_constant_has_its_number_in_the_legend(value, diverging, lang, shown):
    classes = classify([value, value, np.nan], diverging=diverging)
    legend = class_legend(classes, 300, Language(lang), missing=False)
    assert [item.text for item in legend.items if isinstance(item, Text)] == [shown]


def test_the_shared_case_of_ties(shared):
    ties = pd.read_csv(shared / "cases/numbers/ties.csv")
    assert len(classify(ties["camps"], diverging=False).paints) == 5
    assert classify(ties["flat"], diverging=False).constant == 7
