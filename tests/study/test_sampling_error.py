"""Margins of error, from the file's cells to tables, maps and sentences."""

import math
import re

import numpy as np
import pandas as pd
import pytest

import geodemog
from geodemog.figures.classes import UNCLEAR

# Ash gains 300 ± 64 and Birch loses 310 ± 81; Cedar's gain of 10 is within its 75.
PAIRS = [
    ("Ash", "Birch", 100, 30),
    ("Birch", "Ash", 400, 40),
    ("Ash", "Cedar", 50, 24),
    ("Cedar", "Ash", 50, 32),
    ("Birch", "Cedar", 90, 60),
    ("Cedar", "Birch", 80, 20),
]
NET_MARGINS = [math.hypot(30, 40, 24, 32), math.hypot(30, 40, 60, 20), math.hypot(24, 32, 60, 20)]


def listed(header="origin,destination,flow,moe", line="{0},{1},{2},{3}"):
    return "\n".join([header, *(line.format(*pair) for pair in PAIRS)]) + "\n"


def migration(flows, **options):
    return geodemog.load(flows=flows, **options).table("migration").set_index("name").sort_index()


def page(study, tmp_path):
    study.report(tmp_path / "report.html")
    return (tmp_path / "report.html").read_text("utf-8").replace("\xa0", " ")


SHAPES = {
    "a column": listed(),
    "before the count": listed("origin,destination,moe,flow", "{0},{1},{3},{2}"),
    "with signs": listed("origin,destination,Estimate,Margin of Error", "{0},{1},{2},+/-{3}"),
    "named, past a distance": listed(
        "origin,destination,flow,distance,flow_moe", "{0},{1},{2},7{3},{3}"
    ),
    "beside a standard error": listed("origin,destination,flow,se,moe", "{0},{1},{2},1{3},{3}"),
    "rows": listed("origin,destination,measure,value", "{0},{1},Estimate,{2}\n{0},{1},MOE,{3}"),
    "a matrix": """
        From \\ To,Ash,,Birch,,Cedar,
        ,Estimate,MOE,Estimate,MOE,Estimate,MOE
        Ash,,,100,30,50,24
        Birch,400,40,,,90,60
        Cedar,50,32,80,20,,
    """,
    "a matrix with signs for headers": """
        From \\ To,Ash,±,Birch,±,Cedar,±
        Ash,,,100,30,50,24
        Birch,400,40,,,90,60
        Cedar,50,32,80,20,,
    """,
    "a matrix with rows": """
        From \\ To,Measure,Ash,Birch,Cedar
        Ash,Estimate,,100,50
        Ash,Margin of error,,30,24
        Birch,Estimate,400,,90
        Birch,Margin of error,40,,60
        Cedar,Estimate,50,80,
        Cedar,Margin of error,32,20,
    """,
}


@pytest.mark.parametrize("shape", SHAPES)
def test_margins_are_read_wherever_they_stand_and_survive_init(write, run, tmp_path, shape):
    path = write(SHAPES[shape])
    table = migration(path)
    assert list(table["net_migration"]) == [300, -310, 10]
    assert list(table["net_migration_moe"]) == pytest.approx(NET_MARGINS)
    assert list(table["net_verdict"]) == ["gain", "loss", "unclear"]
    assert run("init", "--flows", path, "-o", tmp_path / "study.toml").status == 0
    again = geodemog.load(tmp_path / "study.toml").table("migration")
    assert sorted(again["net_migration_moe"]) == pytest.approx(sorted(NET_MARGINS))


@pytest.mark.parametrize(
    ("header", "settings", "factor", "said"),
    [
        ("moe", {}, 1, "not their confidence level"),
        ("MOE (95%)", {}, 1, "at 95% confidence"),
        ("moe", {"confidence": 90}, 1, "at 90% confidence"),
        ("moe", {"scale": 1000}, 1000, "margins of error"),
        ("Standard error", {}, 1.959964, "standard errors"),
        ("sd", {"columns": {"margin": "sd"}, "confidence": "standard error"}, 1.959964, "95%"),
    ],
)
def test_what_the_margins_are(write, header, settings, factor, said):
    study = geodemog.load(
        flows={"file": write(listed(f"origin,destination,flow,{header}")), **settings}
    )
    margins = study.table("migration").sort_values("name")["net_migration_moe"]
    assert list(margins / factor) == pytest.approx(NET_MARGINS)
    assert said in " ".join(study.notes)


@pytest.mark.parametrize("header", ["distance", "MOE (%)", "Relative standard error", "cv"])
def test_other_columns_are_no_margins(write, header):
    study = geodemog.load(flows=write(listed(f"origin,destination,flow,{header}")))
    for name in ("migration", "flows", "streams"):
        assert study.table(name).filter(regex="moe|verdict").columns.empty


def test_a_margin_that_may_be_a_rates_is_not_used_until_the_user_says(write, run):
    path = write(listed("origin,destination,flow,rate,moe", "{0},{1},{2},1.{3},{3}"))
    result = run("table", "migration", "--flows", path)
    assert "_moe" not in result.out
    assert "columns.margin" in result.err
    result = run("table", "migration", "--flows", path, "--set", "flows.columns.margin=moe")
    assert "net_migration_moe" in result.out


@pytest.mark.parametrize(
    ("settings", "fault"),
    [
        ({"confidence": 0.9}, "confidence must be a per cent"),
        ({"columns": {"margin": ["moe", "se"]}}, "one column for each column of counts"),
    ],
)
def test_bad_settings_are_refused(write, settings, fault):
    with pytest.raises(geodemog.InputError, match=fault):
        geodemog.load(flows={"file": write(SHAPES["beside a standard error"]), **settings})


def test_layouts_at_different_levels_are_made_comparable(write):
    columns = {"A": "origin", "B": "destination", "C": "count", "D": "margin"}
    layout = [
        {"cells": cells, "columns": columns, "confidence": level}
        for cells, level in (("A2:D2", 90), ("A3:D7", 95))
    ]
    flows = geodemog.load(flows={"file": write(listed()), "layout": layout}).table("flows")
    margins = flows.set_index("flow")["flow_moe"]
    assert [margins[100], margins[400]] == pytest.approx([30 * 1.960 / 1.645, 40], rel=1e-3)


@pytest.mark.parametrize("cell", ["", "N", "-555555555"])
def test_a_missing_margin_is_not_zero(write, run, tmp_path, cell):
    path = write(listed().replace("90,60", f"90,{cell}"))
    table = migration(path)
    assert list(table["net_verdict"].isna()) == [False, True, True]
    assert table.at["Birch", "in_migrants_moe"] == pytest.approx(math.hypot(30, 20))
    assert "(1) have no margin" in run("table", "flows", "--flows", path).err


@pytest.mark.parametrize("seed", range(3))
def test_sexes_ages_and_merged_regions_add_in_squares(seed):
    random, names = np.random.default_rng(seed), ["Ash", "Birch", "Cedar", "Dale"]
    keys = [names, names, ["male", "female"], ["0-14", "15-64", "65+"]]
    rows = pd.MultiIndex.from_product(keys, names=["origin", "destination", "sex", "age"])
    rows = rows.to_frame(index=False)
    rows["flow"], rows["moe"] = random.integers(0, 99, (2, len(rows)))
    people = pd.DataFrame({"region": names, "population": 5000})
    study = geodemog.load(flows=rows, population=people, merge={"West": ["Ash", "Birch"]})
    inside = rows[["origin", "destination"]].isin(["Ash", "Birch"])
    crossing = rows[inside["origin"] != inside["destination"]]
    west = study.table("migration").set_index("name").loc["West"]
    assert west["net_migration_moe"] == pytest.approx(math.hypot(*crossing["moe"]))
    assert west["net_rate_moe"] == pytest.approx(math.hypot(*crossing["moe"]) / 10)
    women = study.table("migration", sex="female").set_index("name").loc["West"]
    expected = math.hypot(*crossing.query("sex == 'female'")["moe"])
    assert women["net_migration_moe"] == pytest.approx(expected)


def test_a_stated_total_of_the_sexes_keeps_its_own_margin(write):
    line = "{0},{1},total,{2},{3}\n{0},{1},male,{2},99\n{0},{1},female,0,99"
    table = migration(write(listed("origin,destination,sex,flow,moe", line)))
    assert list(table["net_migration_moe"]) == pytest.approx(NET_MARGINS)


def test_a_flow_that_lacks_a_sex_shows_no_margin(write):
    text = listed("origin,destination,sex,flow,moe", "{0},{1},male,{2},{3}\n{0},{1},female,{2},{3}")
    flows = geodemog.load(flows=write(text.replace("female,90,60", "female,..,.."))).table("flows")
    assert flows["flow"].isna().sum() == 1
    assert flows["flow_moe"].isna().equals(flows["flow"].isna())


def test_a_printed_margin_is_used_only_for_the_same_people(write):
    table = migration(write(listed() + "Total,Ash,450,45\nTotal,Birch,999,45\n"))
    assert list(table["in_migrants_moe"][:2]) == pytest.approx([45, math.hypot(30, 20)])


def test_the_formulas_against_simulated_surveys(write):
    from geodemog.study.sampling import margin_between, margins_of

    study = geodemog.load(flows=write(listed("origin,destination,flow,se")))
    estimates, errors = np.array([pair[2:] for pair in PAIRS]).T
    ab, ba, ac, ca, bc, cb = np.random.default_rng(1).normal(estimates, errors, (50_000, 6)).T
    ash, birch = ba + ca - ab - ac, ab + cb - ba - bc
    found = study.table("migration").set_index("name").at["Ash", "effectiveness_moe"]
    assert found == pytest.approx(1.96 * np.std(100 * ash / (ba + ca + ab + ac)), rel=0.04)
    between = margin_between(margins_of(study._selection), "Ash", "Birch")
    assert between == pytest.approx(1.96 * np.std(ash - birch), rel=0.01)


def test_the_report_and_its_explorer_tell_clear_from_unclear(write, tmp_path, open_page):
    places = write("name,longitude,latitude\nAsh,30,30\nBirch,31,31\nCedar,32,30\n", "places.csv")
    text = page(geodemog.load(flows=write(listed()), boundaries=places), tmp_path)
    assert "a clear gain to 1 of the 3 regions and a clear loss to 1; in 1," in text
    assert "Ash gained the most people, and Birch lost the most" in text
    assert "+10 ± 75" in text
    shown = open_page(tmp_path / "report.html")
    grey = shown.locator(f'path[data-code][fill="{UNCLEAR.colour}"]')
    assert [x.get_attribute("data-code") for x in grey.all()] == ["Cedar"]
    shown.click('#regions [data-code="Ash"]')
    assert "net migration +300 ± 64" in shown.inner_text("#status").replace("\xa0", " ")
    assert "+300 ± 50" in shown.inner_text("#regions").replace("\xa0", " ")


def test_no_gain_or_change_is_claimed_within_the_margins(write, tmp_path):
    line = "{0},{1},2020,{2},{3}00\n{0},{1},2021,{2}0,{3}00"
    text = page(
        geodemog.load(flows=write(listed("origin,destination,year,flow,moe", line))), tmp_path
    )
    assert "In all 3 regions, net migration is within its margin of error" in text
    assert "no clear change from 2020 to 2021" in text
    assert not re.search("gain(s|ed) the most", text)


def test_the_census_bureaus_workbook(shared, tmp_path):
    path = shared / "real/us-states/flows_2019_as_published.xls"
    sheet = pd.read_excel(path, header=None, engine="calamine").map(
        lambda x: x.strip() if isinstance(x, str) else x
    )
    study = geodemog.load(flows=path, boundaries="USA")
    table = study.table("migration").set_index("name")
    row = {name: list(sheet[0]).index(name) for name in table.index}
    column = {name: list(sheet.iloc[6]).index(name) + 1 for name in table.index}
    for name, found in table.iterrows():
        came, left = sheet.iat[row[name], 8], sheet.iat[9, column[name]]
        assert (found["in_migrants_moe"], found["out_migrants_moe"]) == (came, left)
        assert found["net_migration_moe"] == pytest.approx(math.hypot(came, left))
    names = dict(zip(table["code"], table.index, strict=True))
    for origin, destination, _, margin in study.table("flows").to_numpy():
        assert margin == sheet.iat[row[names[destination]], column[names[origin]]]
    assert study.table("indices").set_index("index").at["migrants_moe", "value"] == 64485
    # A merged region has no printed total.
    pair = ["North Dakota", "South Dakota"]
    merged = migration(path, boundaries="USA", merge={"Dakota": pair})
    cells = [sheet.iat[row[to], column[x]] for to in pair for x in row if x not in pair]
    assert merged.at["Dakota", "in_migrants_moe"] == pytest.approx(math.hypot(*cells))
    study.figure("choropleth", indicator="effectiveness").save(tmp_path / "map.svg")
    drawn = (tmp_path / "map.svg").read_text("utf-8")
    assert "Within the margin of error" in drawn
    assert "90% confidence" in drawn


def test_22_of_the_35_gains_of_2021_are_clear(shared):
    table = migration(shared / "real/us-states/flows.csv", boundaries="USA")
    assert (table["net_migration"] > 0).sum() == 35
    assert (table["net_verdict"] == "gain").sum() == 22
