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


def warnings_of(study):
    return " ".join(study.check()[-1]["warnings"])


def test_a_broad_age_group_is_not_dropped_for_the_finer_ones_of_the_other_sex():
    lines = "sex,age,deaths male,0-49,5 male,50+,70 female,0-49,4 female,50-69,20 female,70+,45"
    inputs = inputs_of(deaths=frame(lines))
    deaths = inputs.counts["deaths"]
    assert deaths.totals().iloc[0, 0] == 144
    assert deaths.by_age("", "male").fillna(-1).iloc[0].tolist() == [5, -1, -1]
    assert "only a broad age group (50+)" in " ".join(inputs.told(warning=True))


def test_a_broad_age_group_is_not_dropped_for_the_finer_ones_of_other_pairs():
    lines = "origin,destination,age,flow A,B,0-14,5 A,B,15-64,50 A,B,65+,3 B,A,0-14,7 B,A,15+,90"
    study = geodemog.load(flows=frame(lines))
    assert study.table("flows")["flow"].tolist() == [58, 97]
    assert "only a broad age group (15+)" in warnings_of(study)


def test_broad_groups_of_one_line_count_once_or_are_refused():
    fine = "origin,destination,age,flow A,B,0-14,5 A,B,15-39,30 A,B,40-64,20 A,B,65-79,2 A,B,80+,1"
    nested = frame(f"{fine} B,A,0-14,7 B,A,15-64,80 B,A,65+,10 B,A,15+,90")
    assert geodemog.load(flows=nested).table("flows")["flow"].tolist() == [58, 97]
    with pytest.raises(geodemog.InputError, match="overlaps"):
        geodemog.load(flows=frame(f"{fine} B,A,0-14,7 B,A,15-64,80 B,A,40+,30"))


def test_both_sexes_keep_their_broad_group_where_each_sex_divides_it():
    lines = (
        "sex,age,deaths total,0-49,9 total,50+,65 male,0-49,5 male,50-69,10 male,70+,30 "
        "female,0-49,4 female,50-69,5 female,70+,20"
    )
    inputs = inputs_of(deaths=frame(lines))
    assert inputs.counts["deaths"].totals().iloc[0, 0] == 74
    assert inputs.counts["deaths"].by_age("").iloc[0].tolist() == [9, 15, 50]
    assert not inputs.told(warning=True)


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
        ("A,B,male,all,60 A,B,female,all,40 A,B,unknown,0-49,7 A,B,unknown,50+,3", 110),
        ("A,B,unknown,all,10 A,B,male,0-49,60 A,B,female,50+,40", 110),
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


@pytest.mark.parametrize(
    ("records", "flow", "is_warned"),
    [
        ("A,C,all,100 A,C,male,60 A,C,female,40 B,C,male,11 B,C,female,12", 123, False),
        ("A,C,all,100 B,C,male,11 B,C,female,12 A,D,all,2 B,D,all,1", 123, False),
        ("B,C,all,100 A,C,male,60 A,C,female,40", 100, False),  # a misspelt total
        ("A,C,all,100 B,C,male,11 B,C,female,12", 100, True),  # nothing tells which it is
    ],
)
def test_the_total_of_one_label_stands_only_for_its_other_spellings(records, flow, is_warned):
    flows = frame(f"origin,destination,sex,flow {records} C,A,all,9")
    study = geodemog.load(flows=flows, names={"B": "A"})
    assert study.table("flows")["flow"].iloc[0] == flow
    assert ("the figures for B / C are left out" in warnings_of(study)) == is_warned


@pytest.mark.parametrize("joined", [{"names": {"B": "A"}}, {"merge": {"A": ["A", "B"]}}])
def test_a_unit_does_not_take_the_sexes_of_one_part_for_its_own(joined):
    people = frame(
        "region,sex,population A,all,100 A,male,60 A,female,40 B,all,23 C,male,7 C,female,9"
    )
    counts = inputs_of(population=people, **joined).population
    assert counts.totals().iloc[:, 0].to_dict() == {"A": 123, "C": 16}
    assert counts.totals("male").iloc[:, 0].dropna().to_dict() == {"C": 7}


def test_a_flow_that_is_not_divided_by_sex_gets_a_warning():
    lines = "origin,destination,sex,flow A,B,male,60 A,B,female,40 B,A,all,23"
    assert "some flows (1) have a total but are not divided by sex" in warnings_of(
        geodemog.load(flows=frame(lines))
    )


@pytest.mark.parametrize(
    "records",
    [
        "work,all,100 work,male,60 work,female,40 study,male,11 study,female,12",
        "any,all,123 work,male,60 work,female,40 study,male,11 study,female,12",
    ],
)
def test_the_total_of_one_part_that_is_added_does_not_stand_for_the_others(records):
    lines = " ".join(f"A,C,{record}" for record in records.split())
    flows = frame(f"origin,destination,reason,sex,flow {lines} C,A,work,all,9")
    study = geodemog.load(flows={"file": flows, "add": "reason"})
    assert study.table("flows")["flow"].tolist() == [123, 9]


def test_a_total_of_two_joined_places_counts_once():
    flows = frame(
        "origin,destination,sex,flow T,C,all,123 A,C,male,60 A,C,female,40 "
        "B,C,male,11 B,C,female,12 C,A,all,9"
    )
    study = geodemog.load(flows=flows, names={"B": "A", "T": "A"})
    assert study.table("flows")["flow"].tolist() == [123, 9]


@pytest.mark.parametrize(("stayers", "base"), [("B,B,50000", 140175), ("", -1)])
def test_the_stayers_of_one_joined_place_are_not_those_of_the_region(stayers, base):
    flows = frame(
        f"origin,destination,flow A,A,90000 C,C,70000 A,B,100 B,A,50 A,C,30 C,B,20 {stayers}"
    )
    table = geodemog.load(flows=flows, names={"B": "A"}).table("migration")
    assert table["rate_base"].fillna(-1).tolist() == [base, 70025]


def test_a_broad_group_is_not_dropped_for_some_of_its_finer_ones():
    flows = frame(
        "origin,destination,age,flow A,B,0-64,30 A,B,65-79,2 A,B,80+,1 "
        "B,A,0-64,16 B,A,65+,5 B,A,80+,1"
    )
    assert geodemog.load(flows=flows).table("flows")["flow"].tolist() == [33, 21]


def test_an_absent_age_gets_a_warning_although_other_regions_have_totals():
    people = frame("region,age,population A,0-14,5 A,15-64,6 A,65+,2 A,total,13 B,0-14,7 B,65+,1")
    assert "not listed for B" in warnings_of(geodemog.load(population=people))


def test_merged_totals_of_one_sex_are_not_those_of_one_part():
    totals = frame(
        "region,sex,arrivals,departures A,total,100,90 A,male,60,50 A,female,40,40 "
        "B,total,23,30 C,male,10,12 C,female,10,11"
    )
    study = geodemog.load(flows=totals, merge={"A": ["A", "B"]})
    assert study.table("migration")["net_migration"].tolist() == [3, -3]
    assert study.table("migration", sex="male")["code"].tolist() == ["C"]


@pytest.mark.parametrize("total", ["", "A,total,15"])
def test_a_sum_without_its_suppressed_unknown_age_gets_a_warning(total):
    people = frame(f"region,age,population A,0-64,11 A,65+,2 A,unknown,x B,0-64,7 B,65+,1 {total}")
    warnings = warnings_of(geodemog.load(population=people))
    assert ("unknown sex or age are suppressed (1)" in warnings) == (not total)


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
