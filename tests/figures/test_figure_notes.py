"""A figure's note says what is left out, what a colour means and what a share is of."""

import pandas as pd

import geodemog
from geodemog.figures.entries import FIGURES

PLACES = pd.DataFrame({"id": [*"ABCD"], "lon": [10, 10.5, 12, 30], "lat": 50})


def even_flows(**planted):
    rows = [(a, b, 2020, planted.get(a + b, 100)) for a in "ABCD" for b in "ABCD" if a != b]
    return pd.DataFrame(rows, columns=["origin", "destination", "year", "flow"])


def drawing(study, name, **options):
    selection = study._selection
    return FIGURES.make(name, selection, selection.inputs.language("en"), **options)


def note(flows, name, **options):
    return drawing(geodemog.load(flows=flows, boundaries=PLACES), name, **options).note


def test_a_profile_of_ties_says_when_it_is_cut():
    assert "ties are shown: 2 of 3." in note(even_flows(), "interaction_profile", top=2)
    assert "are shown" not in note(even_flows(), "interaction_profile")


def test_grey_net_flows_are_explained():
    flows = even_flows(AB=900, CD=120)
    assert "A grey bar" in note(flows.assign(moe=30), "exchange", indicator="regions")
    assert "A grey bar" not in note(flows.assign(moe=3), "exchange", indicator="regions")


def test_bands_of_distance_with_no_migrants_are_counted():
    assert "cannot be drawn: 1." in note(even_flows(AD=0, DA=0), "distance_decay")
    assert "cannot be drawn" not in note(even_flows(), "distance_decay")


def test_a_regions_flow_map_says_whose_moves_its_share_is_of():
    # 500 of A's 1,000 moves, and of 1,600 in all.
    said = note(even_flows(AB=500), "flow_map", region="A", top=1)
    assert "50% of the moves to and from A." in said


def test_projected_flows_are_not_called_observed(tmp_path):
    even_flows(AB=500).to_csv(tmp_path / "flows.csv", index=False)
    (tmp_path / "study.toml").write_text('[flows]\nfile = "flows.csv"\nprojected = true\n')
    study = geodemog.load(tmp_path / "study.toml", boundaries=PLACES)
    for name in ("heat_map", "interaction_profile", "distance_decay", "gravity_fit"):
        assert "observed" not in study.figure(name)._repr_svg_().lower(), name
