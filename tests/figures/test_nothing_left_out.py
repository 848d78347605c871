"""Figures that must not lose a row, a mark or a need on the way from their tables."""

import re

import pandas as pd
import pytest

import geodemog

PLACES = pd.DataFrame({"id": [*"ABCD"], "lon": [10, 11, 10, 11], "lat": [50, 50, 51, 51]})


def flows_in(*years):
    pairs = [(origin, to) for origin in "ABCD" for to in "ABCD" if origin != to]
    rows = [(*pair, year, 50 + at) for year in years for at, pair in enumerate(pairs)]
    return pd.DataFrame(rows, columns=["origin", "destination", "year", "flow"])


def words(figure):
    return re.findall(r">([^<>]+)</text>", figure._repr_svg_())


def test_the_list_of_figures_names_what_change_and_given_schedules_need():
    def needs(*years):
        study = geodemog.load(flows=flows_in(*years), boundaries=PLACES)
        return study.figures().set_index("name")["needs"]

    one_date, two_dates = needs(2020), needs(2019, 2020)
    assert "[[schedules]]" in one_date["given_schedules"]
    assert "two or more dates" in one_date["change"]
    assert two_dates["change"] == ""


def test_streams_keep_a_flow_whose_margin_of_error_is_blank():
    flows = flows_in(2020).assign(moe=5.0)
    flows.loc[0, ["flow", "moe"]] = [5000, None]
    assert "A → B" in words(geodemog.load(flows=flows).figure("streams", top=1))


def test_maps_of_several_dates_say_that_the_flows_are_projected(tmp_path):
    flows_in(2030, 2031).to_csv(tmp_path / "flows.csv", index=False)
    (tmp_path / "study.toml").write_text('[flows]\nfile = "flows.csv"\nprojected = true\n')
    study = geodemog.load(tmp_path / "study.toml", boundaries=PLACES)
    for name in ("small_multiples", "change"):
        assert ", projected" in " ".join(words(study.figure(name))), name


def test_two_schedules_given_for_one_sex_are_both_drawn(tmp_path):
    parameters = (
        "{ a0 = 0.005, a1 = 0.005, sigma1 = 7, mu1 = 3, a2 = 0.05, alpha2 = 0.1, lambda2 = 0.2, "
        "mu2 = 21 }"
    )
    entry = f'[[schedules]]\nschedule = "egyptian_8"\nparameters = {parameters}\n'
    (tmp_path / "study.toml").write_text(f'{entry}source = "Old"\n{entry}source = "New"\n')
    study = geodemog.load(tmp_path / "study.toml", flows=flows_in(2020))
    shown = words(study.figure("given_schedules"))
    assert "Source: Old; New." in shown
    assert [text.split(",")[0] for text in shown if text.startswith(("Old", "New"))] == [
        "Old",
        "New",
    ]


def test_streams_say_that_a_pair_with_a_suppressed_counterflow_is_left_out():
    flows = flows_in(2020).astype({"flow": object})
    flows.loc[[0, 3], "flow"] = [5000, "x"]  # from A to B, and back
    study = geodemog.load(flows=flows)
    note = "Pairs whose flow is not fully known both ways (1) are left out."
    for region in (None, "A", "B"):
        assert note in words(study.figure("streams", region=region))
    assert note not in words(study.figure("streams", region="C"))


@pytest.mark.parametrize("lang", ["ar", "fa"])
def test_an_arrow_between_latin_names_points_to_the_destination_right_to_left(lang):
    figure = geodemog.load(flows=flows_in(2020)).figure("streams", top=1, lang=lang)
    (label,) = [text for text in words(figure) if "←" in text]
    # Without a right-to-left mark between them, the names are set as one left-to-right run.
    assert label == "D \u200f← C"
