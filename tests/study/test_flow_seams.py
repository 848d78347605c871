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


@pytest.mark.parametrize(("sex", "migrants"), [("male", 1200), ("all", 2400)])
def test_a_period_that_lacks_a_sex_is_not_one_of_few_migrants(sex, migrants):
    men = flows([2015, 2016, 2018, 2019], sex="male")
    study = geodemog.load(flows=pd.concat([men, flows(sex="female")]), sex=sex)
    for name in ("trends", "long_run"):
        counts = study.table(name).set_index("period")["migrants"]
        assert counts.to_dict() == dict.fromkeys(["2015", "2016", "2018", "2019"], migrants)
    ahead = study.table("forecast", method="multiregional", rates="mean")
    assert ahead["flow"].sum() == pytest.approx(migrants)
    assert "The flows of 2017" in warnings(study)
    with pytest.raises(geodemog.UnavailableError, match="in 2017"):
        study.table("migration", period=2017)


def cairo_and_its_ring(table):
    study = geodemog.load(flows=table, population=people([2019]), boundaries="EGY")
    return study.table("rings").set_index("name").loc["Cairo"]


def test_the_rest_of_the_country_beyond_a_ring_includes_all_others():
    table = flows([2019], [*PEOPLE, "All others"])
    table.loc[table["origin"] == "All others", "migrants"] = 700
    assert cairo_and_its_ring(table)["net_with_rest"] == 600


def test_suppressed_flows_from_a_ring_are_not_zero():
    table = flows([2019]).astype({"migrants": object})
    is_from_ring = table["origin"].isin(["Giza", "Qalyubia"]) & (table["destination"] == "Cairo")
    table.loc[is_from_ring, "migrants"] = "x"
    row = cairo_and_its_ring(table)
    assert (row["to_ring"], row["net_with_rest"]) == (200, 0)
    assert row[["from_ring", "net_with_ring"]].isna().all()


@pytest.mark.parametrize("is_hub", [True, False])
def test_no_long_run_intensity_where_migrants_and_people_are_of_different_places(is_hub):
    regions = [*PEOPLE, "Sohag", "Qena"]  # fewer are not taken for a hub's partners
    table = flows(regions=regions if is_hub else [*regions, "All others"])
    table = table[touches(table, "Cairo")] if is_hub else table
    counts = pd.DataFrame({"region": regions, "year": 2017, "population": 1e6})
    study = geodemog.load(flows=table, population=counts, boundaries="EGY")
    assert study.table("long_run")["intensity"].isna().all()


def test_a_projection_from_stayers_starts_with_those_who_came_from_all_others():
    stayers = flows([2019])[:4].assign(origin=list(PEOPLE), destination=list(PEOPLE), migrants=9000)
    study = geodemog.load(flows=pd.concat([flows([2019], [*PEOPLE, "All others"]), stayers]))
    first = study.table("projection").groupby("code")["population"].first()
    assert first.tolist() == [9400] * 4


def test_zeros_printed_for_a_region_not_yet_made_are_no_part_of_its_past():
    table, counts = flows(), people([2010, 2019])
    table.loc[touches(table, "Aswan") & (table["year"] < 2018), "migrants"] = 0
    counts.loc[(counts["region"] == "Aswan") & (counts["year"] == 2010), "population"] = 0
    study = geodemog.load(flows=table, population=counts)
    assert study.table("trends")["region_set"].tolist() == [1, 1, 1, 2, 2]
    for options in ({"method": "component_trend"}, {"method": "multiregional", "rates": "mean"}):
        assert study.table("forecast", **options)["flow"].tolist() == pytest.approx([100] * 12)


@pytest.mark.parametrize("years", [(2018, 2019), (2015, 2020)])
def test_a_region_counted_as_nobody_before_it_was_made_has_no_rate(years):
    counts = people(years)
    counts.loc[(counts["region"] == "Aswan") & (counts["year"] == years[0]), "population"] = 0
    study = geodemog.load(flows=flows([2018]), population=counts, kind="moves")
    rates = study.table("migration").set_index("name")["in_rate"]
    assert pd.isna(rates["Aswan"])
    assert rates["Giza"] == pytest.approx(1000 * 300 / PEOPLE["Giza"])


@pytest.mark.parametrize(("years", "is_warned"), [((2019, 2019), True), ((2018, 2019), False)])
def test_two_places_totals_under_one_name_include_the_moves_between_them(years, is_warned):
    rows = [("Cairo", years[0], 100, 90), ("Helwan", years[1], 50, 30)]
    rows += [(name, year, 400, 400) for name in ("Giza", "Aswan") for year in set(years)]
    totals = pd.DataFrame(rows, columns=["region", "year", "arrivals", "departures"])
    study = geodemog.load(flows=totals, names={"Helwan": "Cairo"})
    assert ("moves between these places" in warnings(study)) == is_warned
