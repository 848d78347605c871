"""Births, deaths and life tables whose ages or regions are not those of the population."""

import re

import pandas as pd
import pytest

import geodemog
from geodemog.study.findings.in_time import mobility
from geodemog.study.long_run import flow_history

AGES = [*(f"{age}-{age + 4}" for age in range(0, 80, 5)), "80+"]
FERTILE = AGES[3:10]


def counts(name, ages, value, regions="AB", years=(2020,), sexes=("male", "female")):
    rows = pd.MultiIndex.from_product(
        [list(regions), years, sexes, ages], names=["region", "year", "sex", "age"]
    )
    return pd.DataFrame({name: value}, rows).reset_index()


def births(ages, regions="AB"):
    return counts("births", ages, 50, regions, sexes=["all"]).drop(columns="sex")


def life_table(regions):
    rows = pd.MultiIndex.from_product([regions, AGES], names=["region", "age"])
    lived = [490_000 - 10_000 * at for at in range(len(AGES))]
    return pd.DataFrame({"Lx": lived * len(regions)}, rows).reset_index()


def warnings(study):
    return " ".join(study._selection.inputs.told(warning=True))


PEOPLE = counts("population", AGES, 1000)


@pytest.mark.parametrize("ages_of_women", [AGES, FERTILE])
def test_open_groups_of_mothers_are_set_against_women_who_bear_children(ages_of_women):
    study = geodemog.load(
        population=counts("population", ages_of_women, 1000),
        births=births(["under 20", *AGES[4:8], "40+"]),
        life_table=life_table(["A", "B"]),
    )
    row = study.table("fertility", female_share=0.5).iloc[0]
    assert row["general_fertility"] == pytest.approx(1000 * 300 / 7000)
    assert row["tfr"] == pytest.approx(1.5)
    assert row["nrr"] == pytest.approx(0.5 * 0.25 * (0.92 + 0.9 + 0.88 + 0.86 + 0.84 + 0.81))
    rates = study.table("fertility_by_age", region="total").set_index("age")["rate"]
    assert rates.to_dict() == dict.fromkeys(AGES[3:8], 50) | {"40-49": 25}


def test_births_listed_at_every_age_are_not_set_against_children_and_the_old():
    ages = ["0-14", *FERTILE, "50+"]
    born = births(ages).assign(births=lambda rows: 50 * rows["age"].isin(FERTILE))
    study = geodemog.load(population=counts("population", ages, 1000), births=born)
    assert study.table("fertility")["general_fertility"].tolist() == [50, 50]


@pytest.mark.parametrize(
    ("ages_of_women", "ages_of_births", "warning"),
    [
        (AGES[4:], FERTILE, "matched only at the ages 20"),
        ([*AGES[:8], "40+"], [*AGES[3:8], "40+"], "against all women aged 40"),
    ],
)
def test_births_that_do_not_fit_the_womens_ages_are_warned_of(
    ages_of_women, ages_of_births, warning
):
    for ages, is_warned in ((ages_of_women, True), (AGES, False)):
        study = geodemog.load(
            population=counts("population", ages, 1000), births=births(ages_of_births)
        )
        study.table("fertility")
        assert (warning in warnings(study)) == is_warned


TWO_CENSUSES = pd.concat([counts("population", AGES, 900, years=[2010]), PEOPLE])


@pytest.mark.parametrize("name", ["fertility", "indirect"])
def test_one_regions_life_table_serves_the_others_with_a_warning(name):
    own = life_table(["A"])
    for table, is_warned in ((own, True), (own.drop(columns="region"), False)):
        study = geodemog.load(population=TWO_CENSUSES, births=births(FERTILE), life_table=table)
        study.table(name)
        assert ("survival for A alone" in warnings(study)) == is_warned


def totals(name, value, regions):
    return pd.DataFrame({"region": list(regions), "year": 2020, name: value})


THREE_REGIONS = counts("population", AGES, 1000, "ABC")


def test_a_total_rate_has_the_same_regions_above_and_below():
    study = geodemog.load(population=THREE_REGIONS, births=totals("births", 350, "AB"))
    assert study.table("fertility", region="total")["general_fertility"].item() == 50
    ages = ["0", "1-4", *AGES[1:]]
    study = geodemog.load(
        population=counts("population", ages, 1000, "ABC"),
        births=totals("births", 1000, "ABC"),
        deaths=counts("deaths", ages, 5),
    )
    assert study.table("mortality", region="total")["infant"].item() == 10
    assert study.table("life_table", region="total")["qx"].iloc[0] == 0.01


def test_deaths_under_five_are_not_taken_for_infant_deaths():
    deaths = counts("deaths", [*map(str, range(0, 80, 5)), "80+"], 5)
    study = geodemog.load(population=PEOPLE, births=totals("births", 1000, "AB"), deaths=deaths)
    assert "infant" not in study.table("mortality")


def test_the_countrys_deaths_are_not_set_against_part_of_its_people():
    deaths = counts("deaths", AGES, 30, "A").drop(columns="region")
    ageless = pd.concat([PEOPLE, counts("population", ["total"], 17_000, "C")])
    study = geodemog.load(population=ageless, deaths=deaths)
    assert study.table("mortality")["crude_rate"].item() == 10
    with pytest.raises(geodemog.UnavailableError, match="population of C in full"):
        study.table("life_table")
    hidden = pd.concat([PEOPLE, counts("population", AGES, "..", "C")])
    study = geodemog.load(population=hidden, deaths=deaths)
    study.table("mortality")
    assert "leaves out C" in warnings(study)
    printed = pd.concat([hidden, counts("population", AGES, 3000, ["Total"])])
    study = geodemog.load(population=printed, deaths=deaths)
    assert study.table("mortality")["crude_rate"].item() == 10
    assert set(study.table("mortality_by_age")["rate"]) == {10}


def test_a_suppressed_age_is_not_taken_for_nobody_in_the_pyramids_shares():
    people = PEOPLE.astype({"population": object})
    people.loc[people.index[-1], "population"] = ".."
    shares = geodemog.load(population=people).table("pyramid").groupby("code")["percent"].max()
    assert shares["A"] == pytest.approx(100 / 17)
    assert pd.isna(shares["B"])
    stated = pd.concat([people, counts("population", ["total"], 17_000)])
    shares = geodemog.load(population=stated).table("pyramid", region="B")["percent"]
    assert shares.iloc[0] == pytest.approx(100 / 17)


def test_undated_events_of_one_year_do_not_stand_for_ten():
    def estimate(years):
        events = {
            role: {"file": totals(role, count, "AB").drop(columns="year"), "years": years}
            for role, count in (("births", 500), ("deaths", 200))
        }
        study = geodemog.load(population=TWO_CENSUSES, **events)
        return study.table("indirect", method="vital_statistics")["net_migration"].iloc[0]

    assert estimate(10) == 3400 - 300
    with pytest.raises(geodemog.UnavailableError, match="every year from 2010 to 2019"):
        estimate(1)


def test_cohorts_that_cannot_be_followed_are_warned_of():
    closed = pd.concat([counts("population", AGES[:-1], 900, years=[2010]), PEOPLE])
    for people, is_warned in ((closed, True), (TWO_CENSUSES, False)):
        study = geodemog.load(population=people)
        study.table("indirect", method="census_survival")
        assert ("aged 80 or over in 2020" in warnings(study)) == is_warned


def test_a_national_projection_for_one_year_is_not_taken_for_a_larger_country():
    nation = pd.DataFrame({"year": [2040], "population": [83_000]})
    study = geodemog.load(population=TWO_CENSUSES, national_projection=nation)
    people = study.table("population_projection").groupby("year")["population"].sum()
    assert people[[2020, 2040]].tolist() == pytest.approx([68_000, 83_000])


def test_the_rate_of_both_sexes_is_not_mixed_with_that_of_one():
    rates = pd.DataFrame(
        [(sex, age, x) for sex, x in (("male", 0.8), ("total", 0.5)) for age in ("15-64", "65+")],
        columns=["sex", "age", "participation"],
    )
    study = geodemog.load(population=TWO_CENSUSES, age_rates=rates)
    assert study.table("rate_projection")["value"].iloc[0] == pytest.approx(0.5 * 28_000)
    assert study.table("rate_projection", sex="male")["value"].iloc[0] == pytest.approx(11_200)


def test_blank_margins_of_error_stay_unknown_in_the_long_run():
    flows = pd.DataFrame(
        [
            (*pair, year, 100 + 20 * at, None if year == 2019 else 30)
            for year in (2018, 2019, 2020)
            for at, pair in enumerate(["AB", "BA", "AC", "CA"])
        ],
        columns=["origin", "destination", "year", "flow", "moe"],
    )
    flows.loc[flows.index[-1], "moe"] = None
    study = geodemog.load(flows=flows)
    long_run, by_period = (
        study.table(name).set_index(["code", "period"])["net_migration_moe"].sort_index()
        for name in ("long_run_regions", "region_trends")
    )
    pd.testing.assert_series_equal(long_run, by_period)
    assert long_run["A"].tolist() == pytest.approx([60, float("nan"), float("nan")], nan_ok=True)
    assert study.table("long_run")["migrants_moe"].isna().tolist() == [False, True, True]
    for_findings = flow_history(study._selection).net_margins
    assert for_findings.at["2019", "A"] == pytest.approx(60, rel=0.05)


@pytest.mark.parametrize(("margin", "is_told"), [(50, True), (5000, False)])
def test_a_survey_with_some_blank_margins_is_not_taken_for_a_count(margin, is_told):
    flows = pd.DataFrame(
        [
            (*pair, year, 10_000 + 1000 * (year - 2016), None if pair == "CA" else margin)
            for year in range(2016, 2020)
            for pair in ["AB", "BA", "AC", "CA"]
        ],
        columns=["origin", "destination", "year", "flow", "moe"],
    )
    assert bool(list(mobility.long_run(geodemog.load(flows=flows)._selection))) == is_told


def test_deaths_that_are_all_of_unknown_age_give_no_rates_by_age():
    parts = [(AGES, 5, "A"), (AGES, 0, "B"), (["unknown"], 80, "B")]
    deaths = pd.concat([counts("deaths", *part) for part in parts])
    table = geodemog.load(population=PEOPLE, deaths=deaths).table("mortality").set_index("code")
    assert table["crude_rate"].tolist() == pytest.approx([5, 80 / 17])
    assert table["smr"].isna().tolist() == [False, True]


@pytest.mark.parametrize("name", ["pyramid", "structure", "age_band_projection"])
def test_a_total_by_age_names_the_regions_that_have_no_ages(name):
    study = geodemog.load(
        population=pd.concat([PEOPLE, counts("population", ["total"], 17_000, "C")]),
        births=births(FERTILE),
        deaths=counts("deaths", AGES, 50),
        flows=pd.DataFrame({"origin": [*"AB"], "destination": [*"BA"], "year": 2020, "flow": 9}),
        kind="moves",
    )
    study.table(name, region="total")
    assert re.search(r"leave out [^.]*\bC\b", warnings(study))


@pytest.mark.parametrize("kind", ["table", "figure"])
def test_both_sexes_components_are_not_given_for_one(kind):
    with pytest.raises(geodemog.UnavailableError, match="both sexes together"):
        getattr(geodemog.load(population=TWO_CENSUSES), kind)("projection_components", sex="female")
