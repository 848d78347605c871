"""Censuses are taken on a day, and growth is over the time between those days."""

from datetime import date

import pytest

import geodemog
from geodemog import InputError

BETWEEN = (date(2017, 4, 18) - date(2006, 11, 21)).days / 365.25


def growth(population, **options):
    return geodemog.load(population=population, **options).table("growth", region="total").iloc[0]


@pytest.mark.parametrize(
    "days",
    [
        ("2006-11-21", "2017-04-18"),
        ("21/11/2006", "18/04/2017"),
        ("11/21/2006", "4/18/2017"),
        ("21 November 2006", "18 April 2017"),
        ("21 novembre 2006", "18 avril 2017"),
        ("١٣٨٥/٠٨/٣٠", "١٣٩٦/٠١/٢٩"),
    ],
)
@pytest.mark.parametrize(
    "table",
    [
        "region,date,population\nA,{0},36399015\nB,{0},36399016\nA,{1},47399413\nB,{1},47399414",
        "region,{0},{1}\nA,36399015,47399413\nB,36399016,47399414",
    ],
)
def test_egypt_grew_by_2_57_per_cent_a_year(write, days, table):
    row = growth(write(table.format(*days)))
    assert row["years"] == pytest.approx(BETWEEN, abs=0.004)
    assert row["geometric_rate"] == pytest.approx(2.57, abs=0.005)


def test_the_example_has_its_days(egypt):
    assert egypt.table("growth", region="total").at[0, "geometric_rate"].round(2) == 2.57


def test_days_are_used_only_if_every_year_has_one(write):
    file = write("region,2006,2017\nA,100,200\nB,50,60")
    assert growth({"file": file, "dates": ["2006-11-21"]})["years"] == 11
    given = {"population.dates": "2006-11-21, 2017-04-18"}
    assert growth(file, overrides=given)["years"] == pytest.approx(BETWEEN, abs=0.004)
    with pytest.raises(InputError, match="'2007-11-21' is no day in a year"):
        growth({"file": file, "dates": ["2007-11-21"]})


def test_a_population_at_a_date(write):
    def at(study, year):
        return study.table("population_at", year=year).set_index("code").at["A", "population"]

    yearly = geodemog.load(population=write("region,1390,1395\nA,100,200\nB,50,60"))
    assert at(yearly, "1400.5") == at(yearly, 2021.5) == pytest.approx(400 * 2**0.1)
    dated = geodemog.load(population=write("region,2010-07-02,2015-07-02\nA,100,200\nB,50,60"))
    assert [at(dated, year) for year in (2015, "2015-07-02", 2020)] == pytest.approx(
        [200, 200, 400]
    )
    assert at(dated, "2018.0") == pytest.approx(200 * 2**0.5, rel=1e-3)


@pytest.mark.parametrize("last_year", [2016, 2017])
def test_births_and_deaths_are_of_the_time_between_the_days(write, last_year):
    def yearly(count, name):
        rows = "".join(f"{r},{year},{count}\n" for year in range(2006, last_year + 1) for r in "AB")
        return write(f"region,year,{name}\n{rows}", f"{name}.csv")

    study = geodemog.load(
        population=write("region,2006-11-21,2017-04-18\nA,10000,12000\nB,5000,5600"),
        births=yearly(130, "births"),
        deaths=yearly(30, "deaths"),
    )
    net = study.table("indirect", method="vital_statistics").set_index("code")["net_migration"]
    assert net["A"] == pytest.approx(2000 - 100 * BETWEEN, abs=0.5)
