"""Flow maps and chords: the layout, net flows, values, and many regions by province."""

import importlib.util
import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import geodemog
from geodemog.figures.draw.flow_layout import Network, laid_out, plain_curves, spread_out
from geodemog.figures.fonts import text_width
from geodemog.figures.provinces import provinces_of
from geodemog.figures.scene import Group, Shape, Text
from geodemog.geo import atlas
from geodemog.geo.divisions import find_division

PLACES = pd.DataFrame(
    {"name": ["Ash", "Birch", "Cedar"], "longitude": [30, 32, 31], "latitude": [26, 26, 28]}
)


@pytest.fixture(scope="module")
def benchmark():
    path = Path(__file__).parents[2] / "benchmarks/flow_layout.py"
    spec = importlib.util.spec_from_file_location("flow_layout_benchmark", path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def leaves(items):
    for item in items:
        yield from leaves(item.items) if isinstance(item, Group) else [item]


def drawn(figure, kind):
    return [item for item in leaves(figure._scene().items) if isinstance(item, kind)]


def hints(figure):
    return [shape.hint.replace("\xa0", " ") for shape in drawn(figure, Shape) if shape.hint]


def arrows(figure):
    return [hint for hint in hints(figure) if hint.startswith("From")]


def words(figure):
    return " ".join(text.text for text in drawn(figure, Text))


def small_study(rows, *more):
    flows = pd.DataFrame(rows, columns=["origin", "destination", "flow", *more])
    return geodemog.load(flows=flows, boundaries=PLACES)


def random_network(seed):
    random = np.random.default_rng(seed)
    pairs = np.argwhere(~np.eye(12, dtype=bool))[random.permutation(132)[:20]]
    widths = np.sort(random.uniform(1, 8, 20))[::-1]
    points = random.uniform(20, 480, (12, 2))
    return spread_out(Network(points, np.full(12, 5.0), *pairs.T, widths, (500, 500)))


def test_the_layout_beats_plain_bends_on_egypt(egypt, benchmark):
    network = spread_out(benchmark.network_of(egypt))
    before, after = (benchmark.faults(layout(network)) for layout in (plain_curves, laid_out))
    assert after["crossings"] < 0.7 * before["crossings"]
    assert after["overlap"] < before["overlap"] / 3
    assert after["heads touched"] < before["heads touched"] / 3
    assert after["over nodes"] == 0


@pytest.mark.parametrize("seed", range(3))
def test_any_layout_is_clearer_repeatable_and_in_the_frame(seed, benchmark):
    network = random_network(seed)
    curves = laid_out(network)
    before, after = benchmark.faults(plain_curves(network)), benchmark.faults(curves)
    assert after["crossings"] < before["crossings"]
    assert after["overlap"] < before["overlap"]
    assert np.array_equal(curves.bends, laid_out(random_network(seed)).bends)
    outlines = np.array([curves.outline(flow) for flow in range(20)])
    assert 0 < outlines.min() < outlines.max() < 500


def test_regions_at_one_point_are_parted():
    ends = np.array([0, 1]), np.array([1, 0])
    network = Network(np.full((2, 2), 100.0), np.full(2, 5.0), *ends, np.ones(2), (200, 200))
    assert spread_out(network).lengths.min() > 25


@pytest.mark.parametrize("size", ["page", "column"])
def test_giza_shows_its_largest_flow_under_the_thinner_and_all_in_the_frame(egypt, benchmark, size):
    figure = egypt.figure("flow_map", region="Giza", values=True, size=size)
    assert arrows(figure)[0] == "From Cairo to Giza: 91,470"
    assert "91,470" in [text.text for text in drawn(figure, Text)]
    network = benchmark.network_of(egypt, region="Giza", size=size)
    curves = laid_out(spread_out(network))
    outlines = np.array([curves.outline(flow) for flow in range(len(network.widths))])
    assert (outlines > 0).all()
    assert (outlines < network.frame).all()
    assert curves.network.lengths[0] > 4 * network.widths[0]
    assert (np.diff(network.widths) <= 0).all()


def test_a_net_flow_with_an_unknown_side_is_left_out_and_counted():
    rows = [("Ash", "Birch", 100), ("Birch", "Ash", 400), ("Ash", "Cedar", 900)]
    rows += [("Cedar", "Ash", None), ("Birch", "Cedar", 70), ("Cedar", "Birch", 0)]
    figure = small_study(rows).figure("flow_map", net=True)
    assert arrows(figure) == ["From Birch to Ash, net: 300", "From Birch to Cedar, net: 70"]
    assert "not fully known both ways (1)" in words(figure)


def test_a_net_flow_within_its_margin_is_left_out_and_nodes_say_so():
    rows = [("Ash", "Birch", 100, 30), ("Birch", "Ash", 400, 40), ("Ash", "Cedar", 50, 24)]
    rows += [("Cedar", "Ash", 50, 32), ("Birch", "Cedar", 90, 60), ("Cedar", "Birch", 80, 20)]
    study = small_study(rows, "moe")
    figure = study.figure("flow_map", net=True)
    assert arrows(figure) == ["From Birch to Ash, net: 300 ± 50"]
    assert "within their margin of error (1)" in words(figure)
    assert "Ash: 600 moves in and out, net +300" in hints(figure)
    assert "Within the margin of error" in words(study.figure("flow_map"))  # Cedar's 10 ± 75
    with pytest.raises(geodemog.UnavailableError, match="known both ways"):
        study.figure("flow_map", net=True, region="Cedar")


@pytest.fixture(scope="module")
def districts():
    """Six districts at the point of each of Egypt's governorates, and a flow between any two."""
    rows = atlas.regions_of(find_division("EGY", 1))
    places = rows.loc[rows.index.repeat(6), ["name_en", "longitude", "latitude"]]
    places["longitude"] += np.tile(np.arange(6), len(rows)) / 1e4
    places["code"] = [f"D{at // 6:02}{at % 6}" for at in range(len(places))]
    random = np.random.default_rng(0)
    ends = places["code"].to_numpy()[random.integers(len(places), size=(2, 3000))]
    flows = pd.DataFrame({"origin": ends[0], "destination": ends[1]})
    flows = flows[ends[0] != ends[1]].drop_duplicates()
    return places, flows.assign(flow=random.integers(1, 500, len(flows)))


def test_many_regions_are_drawn_by_province(districts):
    places, flows = districts
    study = geodemog.load(flows=flows, boundaries=places.drop(columns="name_en"))
    province = places.set_index("code")["name_en"]
    sums = flows.groupby([flows[end].map(province) for end in ("origin", "destination")])["flow"]
    sums = sums.sum().loc[lambda sums: [origin != to for origin, to in sums.index]]
    (origin, destination), figure = sums.idxmax(), study.figure("flow_map")
    assert arrows(figure)[0] == f"From {origin} to {destination}: {sums.max():,}"
    assert "162 regions are grouped by state or province" in words(figure)
    assert f"{sums.sum() / flows['flow'].sum():.0%} of all moves" in words(figure)
    assert arrows(study.figure("flow_map", top=3))[0].startswith("From D")
    chord = words(study.figure("chord", region="D000"))
    assert f"Rest of {province['D000']}" in chord
    assert "+" not in chord


def test_a_column_gives_the_provinces_only_if_neighbours_share_it(districts):
    places, flows = districts
    at_sea = places.assign(longitude=places["longitude"] - 170, latitude=places["latitude"] - 75)
    at_sea = at_sea.assign(kind=list("uvwxyz") * 27)[["code", "kind", *places.columns[:3]]]
    study = geodemog.load(flows=flows, boundaries=at_sea.rename(columns={"name_en": "state"}))
    assert provinces_of(study._selection).of.tolist() == places["name_en"].tolist()


@pytest.mark.parametrize(("size", "width"), [("page", 628), ("column", 318)])
def test_long_chord_names_are_whole_and_off_the_ring(size, width):
    names = ["Autonomous Region of the Northern Highlands and Outer Islands", "Côte-d'Or"]
    names += ["Southern Nations, Nationalities and Peoples' Region", "Llanfair" * 5]
    rows = [(a, b, 10 + 20 * i) for i, a in enumerate(names) for b in names if a != b]
    study = geodemog.load(flows=pd.DataFrame(rows, columns=["origin", "destination", "flow"]))
    panel = study.figure("chord", size=size, region=names[0])._drawing.body(width)
    items = list(leaves(panel.items))
    ring = [item for item in items if isinstance(item, Shape) and item.fill][-1]
    radius = math.hypot(*map(float, ring.path[1:].split("Q")[0].split()))
    texts = [item for item in items if isinstance(item, Text)]
    for text in texts:
        assert math.hypot(text.x, max(abs(text.y) - text.size / 2, 0)) > radius + 2
        assert abs(text.x) + text_width(text.text, text.size, text.bold) <= width / 2
        assert abs(text.y) + text.size / 2 <= panel.height / 2
    written = "".join(text.text for text in texts).replace(" ", "")
    assert all(name.replace(" ", "") in written for name in names)


def test_a_small_far_flow_does_not_shrink_a_districts_map(districts):
    places, flows = districts
    aswan = places.loc[places["name_en"] == "Aswan", "code"].iloc[0]
    cairo, giza = (places.loc[places["name_en"] == n, "code"].iloc[0] for n in ("Cairo", "Giza"))
    others = flows[(flows[["origin", "destination"]] != cairo).all(axis=1)]
    own = pd.DataFrame({"origin": [giza, aswan], "destination": cairo, "flow": [900, 100]})
    study = geodemog.load(flows=pd.concat([others, own]), boundaries=places.drop(columns="name_en"))
    figure = study.figure("flow_map", region=cairo)
    assert arrows(figure) == [f"From {giza} to {cairo}: 900"]
    assert "km (1) are left out" in words(figure)
    assert len(arrows(study.figure("flow_map", region=cairo, top=2))) == 2
