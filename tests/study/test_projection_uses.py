"""Moves abroad, national projections, rates by age, scenarios, and the tables made of them."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import geodemog
from geodemog import InputError, UnavailableError
from geodemog._labels.ages import AgeGroup
from geodemog.study.projections import Projection, projection_of, uses
from geodemog.study.projections.national import held_to_national
from geodemog.study.projections.scenarios import changes_of

AGES = [*(f"{age}-{age + 4}" for age in range(0, 75, 5)), "75+"]
REGIONS, SEXES = ["North", "South", "West"], ["male", "female"]
PEOPLE = pd.DataFrame(
    [
        (region, year, sex, age, (size + year - 2010) * (40 - 2 * at + (sex == "female")))
        for region, size in zip(REGIONS, (100, 200, 300), strict=True)
        for year in (2010, 2020)
        for sex in SEXES
        for at, age in enumerate(AGES)
    ],
    columns=["region", "year", "sex", "age", "population"],
)
COUNTED = PEOPLE.query("year == 2020")["population"].sum()
FLOWS = pd.DataFrame(
    [(a, b, 100) for a in REGIONS for b in REGIONS if a != b],
    columns=["origin", "destination", "flow"],
)


def load(**arguments):
    return geodemog.load(**{"population": PEOPLE} | arguments)


def told(study):
    inputs = study._selection.inputs
    return " ".join(inputs.told(warning=True) + inputs.told(warning=False))


def nation(totals):
    return pd.DataFrame({"year": list(totals), "population": list(totals.values())})


def test_one_file_gives_both_directions_of_moves_abroad(write):
    file = write("region,year,arrivals,departures\nNorth,2019,10,3\nSouth,2019,20,5\n")
    counts = load(immigration=file, emigration=file)._selection.inputs.counts
    assert counts["immigration"].totals()["2019"].to_dict() == {"North": 10, "South": 20}
    assert counts["emigration"].totals()["2019"].to_dict() == {"North": 3, "South": 5}
    with pytest.raises(InputError, match="no column holds the counts"):
        load(emigration=write("region,arrivals\nNorth,10\nSouth,20\n"))


def test_a_file_of_many_countries_in_thousands(write):
    rows = [
        f"{name},Medium,{year},{age},{5 * at},{size}.125,{size}.250,{2 * size}.375"
        for name, size in (("World", 9000), ("Egypt", 500), ("Iceland", 10))
        for year in (2020, 2030)
        for at, age in enumerate([*AGES[:-1], "75-79", "80+"])
    ]
    header = "Location,Variant,Time,AgeGrp,AgeGrpStart,PopMale,PopFemale,PopTotal"
    options = {"file": write("\n".join([header, *rows]))}
    with pytest.raises(InputError, match=r"select\.Location=NAME"):
        load(national_projection=options)
    iceland = options | {"select": {"Location": "Iceland"}}
    with pytest.raises(InputError, match=r"national_projection\.scale=1000"):
        load(national_projection=iceland)
    study = geodemog.load(boundaries="EGY", national_projection=options | {"scale": 1000})
    values = study._selection.inputs.national_projection.values
    assert values["total", "2030", "female", "5-9"] == 500_250


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("year,age,population\n2030,15-64,900000\n2030,65+,100000\n", "leaves out some ages"),
        ("year,population\n2020-2025,900000\n2025-2030,950000\n", "a single year"),
        ("year,male,female\n2030,500000,..\n2040,500000,510000\n", "no whole population for 2030"),
    ],
)
def test_what_cannot_be_the_nation_is_refused(write, text, fault):
    with pytest.raises(InputError, match=fault):
        load(national_projection=write(text))


def test_totals_are_held_between_the_nations_years_and_past_its_end():
    study = load(national_projection=nation({2020: COUNTED, 2030: 1.21 * COUNTED}))
    free, held = (projection_of(each._selection).people for each in (load(), study))
    totals = held.sum(axis=(1, 2, 3))
    assert totals[:3] == pytest.approx(COUNTED * np.array([1, 1.1, 1.21]))
    assert held[-1] == pytest.approx(free[-1] * 1.21 * COUNTED / free[2].sum())
    assert "no figures for 2025" in told(study)
    assert "ends in 2030" in told(study)
    parts = sum(projection_of(study._selection).components.values())
    assert parts == pytest.approx(np.diff(held.sum(axis=(2, 3)), axis=0))


@pytest.mark.parametrize("seed", range(3))
def test_regions_add_up_to_the_nation_in_its_own_age_groups(seed):
    random, groups = np.random.default_rng(seed), ["0-14", "15-64", "65-84", "85+"]
    wanted = random.uniform(0.9, 1.1, (2, 4)) * COUNTED * np.array([0.15, 0.3, 0.04, 0.01])
    rows = [(2030, s, a, wanted[i, j]) for i, s in enumerate(SEXES) for j, a in enumerate(groups)]
    national = pd.DataFrame(rows, columns=["year", "sex", "age", "population"])
    study = load(national_projection=national)._selection
    free = Projection(
        "any", REGIONS, SEXES, AGES, [2020, 2030], random.uniform(1, 9, (2, 3, 2, 16))
    )
    free = replace(free, people=free.people * COUNTED / free.people[0].sum())
    held = held_to_national(study, free).people
    sums = np.add.reduceat(held[1].sum(axis=0), [0, 3, 13], axis=1)
    assert sums == pytest.approx(np.add.reduceat(wanted, [0, 1, 2], axis=1))
    assert (held[0] == free.people[0]).all()
    assert held[1, 0] / held[1, 1] == pytest.approx(free.people[1, 0] / free.people[1, 1])


def test_part_of_a_country_is_not_blown_up_to_all_of_it():
    most = load(national_projection=nation({2020: 1.25 * COUNTED, 2040: 1.5 * COUNTED}))
    assert projection_of(most._selection).people[-1].sum() == pytest.approx(1.2 * COUNTED)
    assert "80.0%" in told(most)
    few = load(national_projection=nation({2020: 5 * COUNTED, 2040: 6 * COUNTED}))
    assert (projection_of(few._selection).people == projection_of(load()._selection).people).all()
    assert "not held" in told(few)


def test_holding_does_not_undo_a_scenario():
    scenarios = [{"name": "Fewer", "fertility": -20}]
    study = load(scenarios=scenarios, national_projection=nation({2020: COUNTED, 2040: COUNTED}))
    held, free = (each.table("scenario_projection") for each in (study, load(scenarios=scenarios)))
    assert held["percent"].to_numpy() == pytest.approx(free["percent"].to_numpy())


def test_bands_and_dependency_are_sums_of_the_projection():
    study = load()
    cells = study.table("population_projection").query("code == 'South' and year == 2040")
    cells = cells[cells["sex"].isin(SEXES)].groupby("age")["population"].sum()
    young, working, old = (cells[ages].sum() for ages in (AGES[:3], AGES[3:13], AGES[13:]))
    table = study.table("age_band_projection")
    found = table.query("code == 'South' and year == 2040").set_index("measure")["value"]
    assert found.to_dict() == pytest.approx(
        {
            "school_age": cells["5-9"] + cells["10-14"],
            "working_age": working,
            "old_age": old,
            "child_dependency": 100 * young / working,
            "old_age_dependency": 100 * old / working,
            "dependency": 100 * (young + old) / working,
        }
    )
    ahead = table.query("year > 2020")
    assert ((ahead["lower"] < ahead["value"]) & (ahead["value"] < ahead["upper"])).all()
    whole = study.table("age_band_projection", region="total").query("measure == 'old_age'")
    by_year = table.query("measure == 'old_age'").groupby("year")["value"].sum()
    assert whole["value"].tolist() == pytest.approx(by_year.tolist())


def test_school_ages_cut_groups_along_the_slope_of_the_ages():
    single = 1000 * 0.96 ** np.arange(80)
    people = np.broadcast_to(single.reshape(16, 5).sum(axis=1), (1, 1, 1, 16))
    projection = Projection("any", ["A"], ["all"], AGES, [2020], people)
    found = uses.people_in(projection, [AgeGroup(6, 12)], ["all"]).value.item()
    assert found == pytest.approx(single[6:12].sum(), rel=0.002)  # even fifths miss by 0.4%
    table = load(school_ages=["5-11", "12-14"]).table("age_band_projection", region="North")
    levels = table.query("measure == 'school_age' and year == 2020")
    assert levels["ages"].tolist() == ["5-11", "12-14"]
    assert levels["value"].sum() == pytest.approx(110 * (38 + 39 + 36 + 37))
    with pytest.raises(InputError, match="no range of school ages"):
        load(school_ages="primary")


def test_an_open_group_is_not_cut_to_find_the_old():
    ages = PEOPLE["age"].replace(dict.fromkeys(AGES[12:], "60+"))
    people = PEOPLE.assign(age=ages).groupby(["region", "year", "sex", "age"], as_index=False).sum()
    study = load(population=people)
    assert set(study.table("age_band_projection")["measure"]) == {"school_age"}
    assert "no figures for the ages" in told(study)


RATES = """age,sex,headship,enrolment (%)
5-14,male,,90
15-64,male,0.5,10
65+,male,0.8,
5-14,female,,80
15-64,female,0.1,20
65+,female,0.4,
"""


def test_households_and_pupils_against_hand_sums(write):
    study = load(age_rates=write(RATES))
    found = study.table("rate_projection").query("code == 'North' and year == 2020")
    # North has 110 times: men 74, 250 and 36 in the three groups, and women 76, 260 and 39.
    assert found.set_index("measure")["value"].to_dict() == pytest.approx(
        {
            "households": 110 * (250 * 0.5 + 36 * 0.8 + 260 * 0.1 + 39 * 0.4),
            "pupils": 110 * (74 * 0.9 + 250 * 0.1 + 76 * 0.8 + 260 * 0.2),
        }
    )
    assert found["ages"].tolist() == ["15+", "5-64"]
    assert "“headship”. No rate is above 1" in told(study)


def test_shares_beside_cells_in_per_cent(write):
    file = write("age,headship,enrolment\n15-24,0.1,55%\n25+,0.5,4%\n")
    rates = load(age_rates={"file": file, "unit": "share"})._selection.inputs.age_rates
    assert [each.values.tolist() for each in rates.values()] == [[0.1, 0.5], [0.55, 0.04]]


def test_rates_by_region_and_year(write):
    rows = ["North,2020,5-14,50%", "North,2030,5-14,70%", "South,2020,5-14,60%"]
    text = "\n".join(["region,year,age,enrolment", *rows, "South,2030,5-14,60%"])
    study = load(age_rates=write(text))
    pupils = study.table("rate_projection").set_index("code")["value"]
    children = study.table("age_band_projection").query("measure == 'school_age'")
    shares = pupils / children.set_index("code")["value"]
    assert shares["North"].tolist() == pytest.approx([0.5, 0.6, 0.7, 0.7, 0.7])
    assert shares["West"].isna().all()
    assert "lacks some rates of “enrolment” for West" in told(study)
    assert "does not give the unit" not in told(study)
    assert study.table("rate_projection", region="total")["value"].isna().all()


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("age,enrolment\n6-11,1.04\n12-17,0.9\n", "age_rates.unit=share"),
        ("age,headship %\n15-24,0.1\n25+,0.5\n", "What is its unit"),
        ("age,households\n15-24,4000\n25+,90000\n", "too large for a rate"),
        ("age,headship\n15-24,0.1\n35+,0.5\n", "do not follow one another"),
        ("age,area,headship\n15+,urban,0.4\n15+,rural,0.3\n", "select.area=urban"),
        ("region,headship\nNorth,0.3\nSouth,0.4\n", "no rates by age"),
    ],
)
def test_rates_in_doubt_are_not_used(write, text, fault):
    with pytest.raises(InputError, match=fault):
        load(age_rates=write(text)).table("rate_projection")


def test_entries_of_a_scenario_compound():
    scenarios = [
        {"name": "A", "fertility": -50, "life_expectancy": 1},
        {"name": "A", "regions": "North", "fertility": 10, "life_expectancy": 2, "migration": -50},
        {"name": "A", "origin": "South", "destination": "West", "change": 20},
    ]
    changes = changes_of(load(scenarios=scenarios)._selection, "a")
    assert changes.fertility_factors(REGIONS) == pytest.approx([0.55, 0.5, 0.5])
    assert changes.years_gained(REGIONS).tolist() == [3, 1, 1]
    assert changes.flow_factors(REGIONS).tolist() == [[1, 0.5, 0.5], [0.5, 1, 1.2], [0.5, 1, 1]]


def test_cohort_change_varies_fertility_and_says_why_nothing_else():
    fewer = {"name": "Fewer", "regions": ["North"], "fertility": -20}
    study = load(scenarios=[fewer, {"name": "Longer", "life_expectancy": 2}])
    found = study.table("scenario_projection").set_index(["code", "year", "measure"])
    assert found.loc[("North", 2040, "school_age"), "percent"] == pytest.approx(-20, abs=0.5)
    assert found.loc[("North", 2030, "working_age"), "difference"] == 0
    assert found.loc["South", "difference"].abs().max() < 0.005 * found["baseline"].max()
    assert "“Longer” is left out" in told(study)
    with pytest.raises(UnavailableError, match="cannot tell deaths from moves"):
        study.table("scenario_projection", scenario="Longer")


def test_fewer_births_make_no_difference_at_all_to_the_old():
    study = load(
        scenarios=[{"name": "Fewer", "fertility": -15}],
        population=PEOPLE.assign(population=PEOPLE["population"] * 997),
    )
    old = study.table("scenario_projection").query("measure == 'old_age'")
    assert set(old["difference"]) == set(old["percent"]) == {0}
    assert list(old["population"]) == list(old["baseline"])


def test_tables_of_flows_say_when_a_scenario_does_not_bear_on_them():
    fewer, still = {"name": "Fewer", "fertility": -20}, {"name": "Still", "migration": -100}
    study = load(flows=FLOWS, scenarios=[fewer, still])
    assert set(study.table("scenarios")["scenario"]) == {"Still"}
    assert "in “Fewer” have no effect" in told(study)
    assert (study.table("forecast", scenario="Still")["flow"] == 0).all()
    for make in (
        lambda: study.figure("scenario", scenario="Fewer"),
        lambda: load(flows=FLOWS, scenarios=[fewer]).table("scenarios"),
    ):
        with pytest.raises(UnavailableError, match="'Fewer' does not bear on it"):
            make()


@pytest.mark.parametrize(
    ("entry", "fault"),
    [
        ({"origin": "North", "fertility": -5}, "needs 'change'"),
        ({"regions": "North", "change": -5}, "does not limit"),
        ({"fertility": -101}, "more than 100%"),
        ({"life_expectancy": 80}, "not the new level"),
        ({"regions": "Nowhere", "fertility": 5}, "Nowhere"),
    ],
)
def test_a_scenario_that_makes_no_sense(entry, fault):
    with pytest.raises(InputError, match=fault):
        load(scenarios=[{"name": "A", **entry}]).table("scenario_projection")
