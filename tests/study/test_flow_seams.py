"""Tables of flows where a sex, a region or a pair is lacking, or a year is in doubt."""

from itertools import permutations

import pandas as pd
import pytest

import geodemog

PEOPLE = {"Cairo": 9e6, "Giza": 8e6, "Qalyubia": 5e6, "Aswan": 1e6}
YEARS = range(2015, 2020)


def flows(years=YEARS, regions=tuple(PEOPLE), **columns):
    rows = [(*pair, year, 100) for year in years for pair in permutations(regions, 2)]
    table = pd.DataFrame(rows, columns=["origin", "destination", "year", "migrants"])
    return table.assign(**columns)


def people(years=YEARS):
    rows = [(region, year, count) for year in years for region, count in PEOPLE.items()]
    return pd.DataFrame(rows, columns=["region", "year", "population"])


def touches(table, region):
    return (table["origin"] == region) | (table["destination"] == region)


def warnings(study):
    return " ".join(study._selection.inputs.told(warning=True))


@pytest.mark.parametrize("name", ["growth_components", "probability_rates"])
@pytest.mark.parametrize("kind", [None, "moves", "transitions"])
def test_flows_of_unstated_kind_beside_the_births_of_another_year_are_warned_of(name, kind):
    events = people([2018]).drop(columns="population")
    study = geodemog.load(
        flows=flows([2018, 2019]),
        population=people([2018, 2019]),
        births=events.assign(births=500),
        deaths=events.assign(deaths=200),
        kind=kind,
    )
    study.table(name)
    assert ("--kind moves" in warnings(study)) == (kind is None)
