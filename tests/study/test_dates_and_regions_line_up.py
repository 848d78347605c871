"""Figures that are put together must be of the same time and the same region."""

import pandas as pd
import pytest

import geodemog
from geodemog import InputError
from geodemog.study.indicators import find_indicator, over_time

FLOWS = pd.DataFrame(
    [("A", "B", 2019, 5), ("B", "A", 2019, 4), ("A", "B", 2020, 50), ("B", "A", 2020, 10)],
    columns=["origin", "destination", "period", "flow"],
)
AGES = ["0-14", *(f"{age}-{age + 4}" for age in range(15, 50, 5)), "50+"]


def by_age(name, counts):
    rows = [
        (region, 2020, sex, age, count)
        for region, count in counts.items()
        for sex in ("male", "female")
        for age in AGES
    ]
    return pd.DataFrame(rows, columns=["region", "year", "sex", "age", name])


PEOPLE = by_age("population", {"A": 1000, "B": 1000})
BIRTHS = pd.DataFrame(
    [
        (region, year, age, count)
        for region in "AB"
        for year, count in ((2019, 30), (2020, 60))
        for age in AGES[1:-1]
    ],
    columns=["region", "year", "age", "births"],
)


def components_of_a(kind, dates=("2019", "2020")):
    def counts(name, years, values):
        rows = [(region, *row) for region in "AB" for row in zip(years, values, strict=True)]
        return pd.DataFrame(rows, columns=["region", "year", name])

    study = geodemog.load(
        flows=FLOWS,
        kind=kind,
        population=counts("population", dates, (1000, 1010)),
        births=counts("births", (2019, 2020), (11, 22)),
        deaths=counts("deaths", (2019, 2020), (0, 0)),
    )
    return study.table("growth_components").iloc[0]


def test_a_registers_moves_are_of_the_same_year_as_its_births():
    row = components_of_a("moves")
    assert (row["births"], row["net_internal"], row["net_international"]) == (11, -1, 0)
    row = components_of_a("moves", ("2019-12-31", "2020-12-31"))
    assert (round(row["births"]), row["net_internal"]) == (22, -40)


def test_transitions_end_at_their_date_and_lifetimes_are_no_years_migration():
    assert components_of_a("transitions")["net_internal"] == -40
    assert pd.isna(components_of_a("lifetime").get("net_internal"))


def test_the_birthplace_method_refuses_a_later_base():
    study = geodemog.load(flows=FLOWS, kind="lifetime")
    with pytest.raises(InputError, match="before 2019"):
        study.table("indirect", method="birthplace", survival=0.9, period=2019, base=2020)


def test_one_regions_life_table_gives_no_other_its_reproduction_rate():
    deaths = by_age("deaths", {"A": 20, "B": None})
    study = geodemog.load(population=PEOPLE, births=BIRTHS, deaths=deaths)
    assert pd.isna(study.table("fertility").iloc[1].get("nrr"))
    assert study.table("fertility", region="A").at[0, "nrr"] > 0


def test_an_indicator_of_births_follows_the_period_asked_for():
    latest = geodemog.load(population=PEOPLE, births=BIRTHS)._selection
    shown = [
        over_time(find_indicator(study, "tfr"), study)[""]["A"]
        for study in (latest.at("2019"), latest)
    ]
    assert shown == pytest.approx([35 * 30 / 1000, 35 * 60 / 1000])
