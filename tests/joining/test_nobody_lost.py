"""Records that are merged, grouped or passed over for a total keep everybody, and apart."""

import io
import json

import pandas as pd
import pytest

import geodemog
from geodemog.joining.loading import load_inputs
from geodemog.joining.settings import make_settings

PEOPLE = "region,population Alpha,1000 Beta,2300 Gamma,4100"


def frame(lines):
    return pd.read_csv(io.StringIO(lines.replace(" ", "\n")))


def inputs_of(**given):
    return load_inputs(make_settings(None, given))


def test_groups_with_long_numbers_stay_apart():
    zones = frame("region,zone Alpha,1100001 Beta,1100002 Gamma,1100002")
    study = geodemog.load(population=frame(PEOPLE), attributes=zones, group_by="zone")
    people = study.table("regions").set_index("code")["population"]
    assert people.to_dict() == {"1100001": 1000, "1100002": 6400}


@pytest.mark.parametrize(
    ("role", "lines"),
    [
        (
            "deaths",
            "sex,age,deaths male,0-49,5 male,50+,70 female,0-49,4 female,50-69,20 female,70+,45",
        ),
        (
            "flows",
            "origin,destination,age,flow A,B,0-14,5 A,B,15-64,50 A,B,65+,3 B,A,0-14,7 B,A,15+,90",
        ),
    ],
)
def test_a_broad_age_group_is_not_dropped_for_the_finer_ones_of_others(role, lines):
    with pytest.raises(geodemog.InputError, match="overlaps"):
        geodemog.load(**{role: frame(lines)})


def test_a_broad_age_group_of_both_sexes_gives_way_to_the_finer_ones_of_each():
    lines = "sex,age,deaths total,0+,74 male,0-49,5 male,50+,40 female,0-49,4 female,50+,25"
    assert inputs_of(deaths=frame(lines)).counts["deaths"].totals().iloc[0, 0] == 74


@pytest.mark.parametrize(
    ("records", "flow"),
    [
        ("A,B,all,0-49,100 A,B,all,50+,30 A,B,female,all,60", 130),
        ("A,B,male,all,70 A,B,female,0-49,40 A,B,female,50+,21", 131),
        (
            "A,B,male,all,70 A,B,female,all,x A,B,female,0-49,40 A,B,female,50+,21",
            131,
        ),
        ("A,B,male,all,70 A,B,female,all,62 A,B,all,0-49,100 A,B,all,50+,30", 132),
    ],
)
def test_the_total_of_one_sex_does_not_stand_for_both(records, flow):
    flows = frame(f"origin,destination,sex,age,flow {records} B,A,all,all,9")
    assert geodemog.load(flows=flows).table("flows")["flow"].tolist() == [flow, 9]


def test_the_total_of_one_merged_part_does_not_stand_for_the_others():
    flows = frame(
        "origin,destination,sex,flow A,C,all,100 A,C,male,60 A,C,female,40 "
        "B,C,male,11 B,C,female,12 C,A,all,9"
    )
    study = geodemog.load(flows=flows, merge={"A": ["A", "B"]})
    assert study.table("flows")["flow"].tolist() == [123, 9]


def test_joined_shapes_do_not_take_the_values_of_the_first(tmp_path):
    def square(x, name, wealth):
        ring = [[x, 20], [x + 1, 20], [x + 1, 21], [x, 21], [x, 20]]
        cells = {"name": name, "wealth": wealth, "rain": 2.5, "lon": x + 0.25, "lat": 20.5}
        geometry = {"type": "Polygon", "coordinates": [ring]}
        return {"type": "Feature", "properties": cells, "geometry": geometry}

    parts = [(-30, "Alpha", 1.5), (-29, "Alpha", 9.5), (-28, "Beta", 3.5), (-27, "Gamma", 4.5)]
    file = tmp_path / "sea.geojson"
    features = [square(*part) for part in parts]
    file.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    inputs = inputs_of(population=frame(PEOPLE), boundaries=file)
    attributes = inputs.geography.attributes
    assert attributes["wealth"].fillna(0).tolist() == [0, 3.5, 4.5]
    assert attributes["rain"].tolist() == [2.5] * 3
    assert inputs.regions["longitude"].tolist() == [-29, -27.75, -26.75]


def warnings_on_merging(**given):
    inputs = inputs_of(population=frame(PEOPLE), merge={"Alpha": ["Alpha", "Beta"]}, **given)
    return " ".join(inputs.told(warning=True))


def test_births_that_lack_a_merged_part_get_a_warning():
    assert "no figure for Beta" in warnings_on_merging(
        births=frame("region,births Alpha,20 Gamma,80")
    )
    assert not warnings_on_merging(births=frame("region,births Alpha,20 Beta,45 Gamma,80"))


def test_a_unit_with_the_life_table_of_one_part_gets_a_warning():
    rates = frame("region,age,mx Alpha,0-49,0.002 Alpha,50+,0.04 Beta,0-49,0.004 Beta,50+,0.06")
    assert "For Alpha, they are those of the part" in warnings_on_merging(life_table=rates)
