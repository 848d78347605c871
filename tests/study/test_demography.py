"""The published worked examples, through a study where one can hold them."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import geodemog
from geodemog import InputError, UnavailableError, migration, population

PUBLISHED = Path(__file__).parents[1] / "published"


@pytest.fixture(scope="module")
def australia():
    return geodemog.load(PUBLISHED.parents[1] / "data/australia/study.toml")


def test_damascus_streams():
    study = geodemog.load(flows=PUBLISHED / "damascus_lifetime_streams_1960.csv", boundaries="SYR")
    assert study.table("migration").iloc[:, 2:5].to_numpy().tolist() == [[94_341, 17_771, 76_570]]
    net = study.table("streams", region="Damascus").set_index("origin")["net_flow"]
    assert (net["SY-HI"], net["SY-RA"]) == (8_771, -42)


def test_jordan_rural_and_urban():
    table = geodemog.load(flows=PUBLISHED / "jordan_rural_urban_1979.csv").table("lifetime")
    assert table["net_migration"].tolist() == [4_736, -4_736]
    assert table["left_percent"].tolist() == approx([10.4, 9.0], abs=0.05)


def test_duration_of_residence():
    table = geodemog.load(durations=PUBLISHED / "duration_of_residence.csv").table("durations")
    assert table.loc[0, ["migrants", "0", "10+"]].tolist() == approx(
        [2_279_724, 15.8, 41.5], abs=0.05
    )
    assert table.loc[1, "0"] == approx(29.2, abs=0.05)


def test_syria_by_the_national_growth_rate():
    table = geodemog.load(population=PUBLISHED / "syria_population_1960_1970.csv").table("indirect")
    assert table["rate"].tolist() == approx([80.1, 93.0, 110.7, -133.3], abs=0.05)
    assert table["net_migration"].tolist() == approx([72_168, 34_458, 17_256, -40_982], abs=0.5)


def test_vital_statistics_and_probability_rates(write):
    study = geodemog.load(
        population=write("region,1960,1970\nTown,2211,2350\nHills,9000,9900", "p.csv"),
        births=write("region,births\nTown,811\nHills,1000", "b.csv"),
        deaths=write("region,1960-1964,1965-1969,1970\nTown,100,80,7\nHills,300,292,7", "d.csv"),
        flows=write(
            "period,from,to,n\n1960-1970,Town,Hills,600\n1960-1970,Hills,Town,108", "f.csv"
        ),
    )
    assert study.table("indirect", method="vital_statistics")["net_migration"].tolist() == [
        -492,
        492,
    ]
    assert study.table("growth_components")["net_international"].tolist() == [0, 0]
    k, town = 2211 / 4561, study.table("probability_rates").iloc[0]
    assert town["out_rate"] == approx(600_000 / (2211 + k * (631 + 108)))
    assert town["in_rate"] == approx(108_000 / (2350 - (1 - k) * (631 - 600)))
    assert town["net_rate"] == approx(-492_000 / (2211 + k * 631))


def test_census_survival_ratios():
    given = pd.read_csv(PUBLISHED / "census_survival_males.csv", index_col=0)
    earlier = given.set_axis([f"{age}-{age + 9}" for age in range(0, 70, 10)])
    rows = {
        (place, year): table[f"{name}_{census}"]
        for place, name in (("Total", "nation"), ("Delta", "region"))
        for year, census, table in ((1960, "first", earlier), (1970, "second", given))
    }
    people = pd.concat(rows, names=["region", "year", "age"]).rename("population").reset_index()
    table = geodemog.load(population=people).table("indirect_by_age")
    forward, reverse, average = (rows for _, rows in table.groupby("method", sort=False))
    net, s = forward["net_migration"].to_numpy(), forward["survival"].to_numpy()
    assert net == approx([47_215, 93_403, 21_701, 1_147, 5_649, 201, 304], abs=0.51)
    assert reverse["net_migration"].to_numpy() == approx(net / s)
    assert average["net_migration"].to_numpy() == approx(net * (1 + s) / (2 * s))


def test_inyo_by_life_table_with_births_and_two_open_groups(write):
    study = geodemog.load(
        population=PUBLISHED / "inyo_population.csv",
        life_table=PUBLISHED / "inyo_life_table.csv",
        births=write("period,births\n1990-94,1146\n1995-99,1044"),
    )
    ages = study.table("indirect_by_age", method="life_table_forward").set_index("age")
    assert ages["net_migration"][["0-4", "20-24", "75+"]].tolist() == approx(
        [-76.3, -579.3, -89.7], abs=0.05
    )
    bases = {"first": 18_281, "second": 17_945, "mean": 18_113, "un": 17_945 + 285 / 2}
    for name, people in bases.items():
        row = study.table("indirect", method="life_table_forward", rate_base=name).iloc[0]
        assert row[["net_migration", "rate"]].tolist() == approx(
            [-285.0, -285_000 / people], abs=0.05
        )


def test_bombay(shared):
    given = pd.read_csv(shared / "real/age/bombay_1951.csv")
    old, new = (given.set_index(f"age_{year}")[f"pop_{year}"] for year in (1941, 1951))
    nation = old * 0 + 1, given.set_index("age_1951")["sr"]
    assert migration.survival_estimates(old, new, 10, nation=nation)["forward"].sum() == approx(
        562_044, abs=1
    )


def test_iran_from_two_censuses_alone(shared, tmp_path):
    study = geodemog.load(population=shared / "real/iran/population_2011_2016_sex_age_fa.csv")
    totals = study.table("indirect").groupby("method")["net_migration"].sum()
    assert len(totals) == 4
    assert totals.abs().max() < 1
    page = study.report(tmp_path / "iran.html").read_text(encoding="utf-8")
    for figure in ("growth_rate", "centres", "pyramid", "indirect_by_age", "indirect_methods"):
        assert f'{figure}">' in page


def test_children_follow_their_mothers():
    ages = [f"{age}-{age + 4}" for age in range(0, 50, 5)] + ["50+"]
    old = pd.DataFrame(100.0, ["A", "B"], ages)
    new = old.add(np.outer([1, -1], np.array(ages) == "25-29") * 60)
    children = migration.survival_estimates(old, new, 10).loc["A", "forward"]
    assert children[["0-4", "5-9"]].tolist() == approx([60 / 6 / 4, 60 / 6 * 3 / 4])


def test_birthplace_at_two_censuses(write):
    rows = "1950,A,A,900\n1950,A,B,100\n1950,B,B,500\n1960,A,A,950\n1960,A,B,190\n1960,B,B,520"
    study = geodemog.load(flows=write(f"year,birthplace,residence,persons\n{rows}"))
    with pytest.raises(UnavailableError, match="--survival"):
        study.table("indirect", method="birthplace")
    assert study.table("indirect", survival=0.9)["net_migration"].tolist() == [-100, 100]


def test_an_interval_that_fits_no_age_group(write):
    rows = "".join(f"{place},{year},9,8,7,6\n" for place in "AB" for year in (2006, 2017))
    study = geodemog.load(population=write(f"region,year,0-4,5-9,10-14,15+\n{rows}"))
    assert set(study.table("indirect")["method"]) == {"national_growth"}
    assert "11 years between the censuses are no multiple" in study.notes[0]
    with pytest.raises(InputError, match="no multiple"):
        study.table("indirect", method="census_survival")


def test_australias_balancing_equation(australia):
    printed = pd.read_csv(PUBLISHED / "australia_growth_components_2010_2011.csv", index_col=0)
    for name in printed:
        assert (
            population.balancing_equation(printed.drop(columns=name))[name].tolist()
            == printed[name].tolist()
        )
    assert australia.table("growth_components")[["net_internal", "discrepancy"]].sum().tolist() == [
        0,
        0,
    ]


def test_growth_rates_and_the_sex_ratio(write):
    india = population.growth(pd.Series([1_101_318_000]), pd.Series([1_197_813_000]), 6)
    assert india.at[0, "exponential_rate"] == approx(1.399829, abs=1e-6)
    study = geodemog.load(population=write("region,2000,2010\nTexas,20851820,25145561"))
    texas = study.table("growth").iloc[0]
    assert texas["percent"] == approx(20.6, abs=0.05)
    assert texas[["geometric_rate", "exponential_rate"]].tolist() == approx([1.89, 1.87], abs=0.005)
    doubled = study.table("population_at", year=2010 + texas["doubling_time"])
    assert doubled["population"].item() == approx(2 * 25_145_561)
    study = geodemog.load(
        population=write("region,male,female,rooms\nUSA,151781326,156964212,617491076")
    )
    assert study.table("structure")["sex_ratio"].item() == approx(96.7, abs=0.05)
    assert study.table("regions")["crowding"].item() == 0.5


def test_unknown_ages_are_shared_out(write):
    study = geodemog.load(population=write("region,0-14,15-64,65+,unknown\nA,30,50,10,9"))
    assert study.table("pyramid")["population"].tolist() == approx([33, 55, 11])
    assert study.table("structure")[["dependency", "median_age"]].iloc[0].tolist() == approx(
        [80, 30]
    )
    assert "unknown age" in study.notes[0]


def test_fertility(australia):
    japan = geodemog.load(births=PUBLISHED / "japan_fertility_2009.csv").table("fertility_by_age")
    assert japan["rate"].tolist() == approx([4.94, 34.32, 83.45, 90.95, 43.91, 7.37], abs=0.006)
    row = australia.table("fertility", female_share=0.5).iloc[0]
    expected = [1.901049, 0.950524, 0.925226, 30.33265]
    assert row[["tfr", "grr", "nrr", "generation"]].tolist() == approx(expected, rel=1e-6)


def test_infant_and_maternal_mortality(write):
    row = geodemog.load(deaths=PUBLISHED / "infant_deaths.csv").table("mortality").iloc[0]
    names = ["neonatal", "early_neonatal", "post_neonatal", "infant", "perinatal"]
    assert row[names].tolist() == approx([3.26, 2.52, 1.48, 4.74, 8.47], abs=0.005)
    file = write("year,maternal deaths,births,women\n2005,65,765198,12983457")
    row = geodemog.load(deaths=file).table("mortality").iloc[0]
    assert row[["maternal_ratio", "maternal_rate"]].tolist() == approx([8.5, 5.0], abs=0.05)


def test_standardisation_takes_out_the_ages(write):
    study = geodemog.load(
        deaths=write("region,0-49,50+\nYoung,6,10\nOld,1,15", "d.csv"),
        population=write("region,0-49,50+\nYoung,300,100\nOld,100,300", "p.csv"),
    )
    table = study.table("mortality")
    assert table["crude_rate"].tolist() == [40, 40]
    assert table["direct_rate"].tolist() == approx([60, 30])
    assert table["smr"].tolist() == approx([16 / 11.5, 16 / 20.5])


@pytest.mark.parametrize(("sex", "expectancy"), [("male", 78.90), ("female", 83.59)])
def test_australias_life_table(australia, sex, expectancy):
    file = PUBLISHED / "australia_life_table_2005_2007.csv"
    printed = pd.read_csv(file).query("sex == @sex")
    for study in (australia, geodemog.load(life_table=file)):
        table = study.table("life_table", sex=sex)
        np.testing.assert_allclose(table["ex"], printed["ex"], atol=0.06)
    assert australia.table("life_table", sex=sex)["ex"][0] == approx(expectancy, abs=0.005)
    abridged = australia.table("life_table", sex=sex, abridged=True)
    assert list(abridged["age"][:3]) == ["0", "1-4", "5-9"]
    assert abridged["ex"][0] == approx(expectancy, abs=0.05)


def test_life_tables_with_no_deaths_or_very_many():
    ages = ["80-84", "85-89", "90-94", "95+"]
    deaths = pd.DataFrame([[0, 10, 90, 5], [5, 10, 0, 0], [50] * 4], columns=ages)
    table = population.life_table(deaths, deaths * 0 + 100)
    assert np.isfinite(table).all(axis=None)
    assert table["qx"].between(0, 1).all()
    assert table.loc[2, "ex"].tolist() == approx([2] * 4)  # a constant force of one half
    with pytest.raises(InputError, match=r"write it as 90\+"):
        population.life_table(deaths.iloc[:, :3], deaths + 100)


def test_lexis_rates(write, tmp_path):
    study = geodemog.load(
        deaths=PUBLISHED / "czech_lexis_deaths.csv",
        population=PUBLISHED / "czech_lexis_population.csv",
        births=write("year,births\n2009,118348\n2010,117153"),
    )
    table = study.table("lexis")
    cohort = table.query("kind == 'cohort' and cohort == 2009 and age == 0")
    assert cohort["probability"].item() == approx((289 + 52) / 118_348)
    year = table.query("kind == 'period' and year == 2009 and age == 0")
    assert year["rate"].item() == approx((289 + 52) / ((119_914 + 118_609) / 2))
    assert ">289<" in study.figure("lexis").save(tmp_path / "lexis.svg").read_text()


def test_a_suppressed_region_leaves_the_national_lexis_cell_unknown(tmp_path):
    def twice(name):
        rows = pd.read_csv(PUBLISHED / f"czech_lexis_{name}.csv", dtype=str)
        return pd.concat([rows.assign(region=r) for r in ("East", "West")], ignore_index=True)

    deaths = twice("deaths")
    deaths.loc[0, "deaths"] = "x"
    study = geodemog.load(deaths=deaths, population=twice("population"))
    squares = study.table("lexis").query("kind == 'period' and age == 0")
    assert squares["year"].tolist() == [2010]
    assert ">289<" not in study.figure("lexis").save(tmp_path / "lexis.svg").read_text()


def test_figures_say_how_many_regions_they_leave_out(tmp_path):
    def text(study, name):
        return study.figure(name, top=4).save(tmp_path / "figure.svg").read_text(encoding="utf-8")

    people = pd.DataFrame(
        [
            (f"Region {name}", year, age, 1000 + at * (year - 2000 + start))
            for at, name in enumerate("ABCDEFG")
            for year in (2010, 2015)
            for start, age in enumerate(["0-4", "5-9", "10-14", "15+"])
        ],
        columns=["region", "year", "age", "population"],
    )
    for name in ("indirect_methods", "indirect_by_age"):
        drawn = text(geodemog.load(population=people), name)
        assert "of 7 regions" in drawn
        assert "No data" not in drawn
    durations = people.query("year == 2015").rename(columns={"population": "migrants"})
    drawn = text(geodemog.load(durations=durations), "durations")
    assert "The 4 regions" in drawn
    assert sum(f">Region {name}<" in drawn for name in "ABCDEFG") == 4
