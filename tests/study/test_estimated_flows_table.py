"""The table of estimated flows: which method a study gets, what it is told, and how near it is."""

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import geodemog
from geodemog import InputError, UnavailableError
from geodemog.study.estimates import estimated_flows

FLOWS = """
    origin,destination,period,flow
    Cairo,Giza,2019,900
    Cairo,Aswan,2019,0
    Giza,Cairo,2019,500
    Giza,Aswan,2019,60
    Aswan,Cairo,2019,200
    Aswan,Giza,2019,40
    Cairo,Giza,2020,1000
    Cairo,Aswan,2020,90
    Giza,Cairo,2020,400
    Giza,Aswan,2020,50
    Aswan,Cairo,2020,300
    Aswan,Giza,2020,70
"""
BIRTHPLACES = """
    birthplace,residence,year,people
    North,North,2000,9000
    North,South,2000,1000
    South,North,2000,500
    South,South,2000,9500
    North,North,2010,7000
    North,South,2010,3000
    South,North,2010,800
    South,South,2010,9200
"""


def sums(table):
    """Departures and arrivals."""
    return [table.groupby(side)["flow"].sum() for side in ("origin", "destination")]


def told(study, words):
    return any(words in note for note in study.notes)


def common_part(real, estimate):
    both = real.merge(estimate, on=["origin", "destination"])[["flow_x", "flow_y"]].dropna()
    return 2 * both.min(axis=1).sum() / both.to_numpy().sum()


def test_the_default_is_the_earlier_matrix_then_distance_then_neither(write):
    study, unplaced = (geodemog.load(flows=write(FLOWS), **x) for x in ({"boundaries": "EGY"}, {}))
    for each, period, method in (
        (study, 2020, "earlier_matrix"),
        (study, 2019, "in_and_out"),
        (unplaced, 2019, "no_distance"),
    ):
        table = each.table("estimated_flows", period=period)
        assert list(table)[:4] == ["origin", "destination", "flow", "method"]
        assert set(table["method"]) == {method}
        assert (table["flow"] > 0).all()  # even where nobody moved the year before
        assert_allclose(sums(table), sums(each.table("flows", period=period)))
        assert told(each, "estimated, not counted")
    with pytest.raises(InputError, match="2020"):
        study.table("estimated_flows", period=2019, base=2020)
    with pytest.raises(UnavailableError, match="birthplace"):
        study.table("estimated_flows", method="minimum")


@pytest.mark.parametrize(("arrivals", "total"), [(500, None), (530, None), (700, 1000)])
def test_totals_that_differ_are_scaled_with_a_warning(write, arrivals, total):
    text = f"region,in_migrants,out_migrants\nCairo,{arrivals},400\nGiza,400,300\nAswan,100,300"
    study = geodemog.load(flows=write(text), boundaries="EGY")
    if total:
        with pytest.raises(InputError, match=r"table\.csv.*1,000.*1,200.*--total"):
            study.table("estimated_flows")
    left, came = sums(study.table("estimated_flows", total=total))
    assert left["EG-C"] == pytest.approx(400)
    assert came["EG-C"] == pytest.approx(1000 * arrivals / (arrivals + 500))
    assert told(study, "both are scaled to 1,000") == (arrivals != 500)


def test_a_region_with_more_moves_than_the_country_is_refused(write):
    text = "region,in_migrants,out_migrants\nCairo,800,600\nGiza,100,200\nAswan,100,200"
    with pytest.raises(InputError, match=r"table\.csv.*Cairo.*within"):
        geodemog.load(flows=write(text)).table("estimated_flows")


def test_nets_that_do_not_add_up_lose_their_excess_by_population(write):
    text = "region,population,net_migration\nCairo,50000,-250\nGiza,40000,440\nAswan,10000,-90"
    study = geodemog.load(flows=write(text), boundaries="EGY")
    table = study.table("estimated_flows", total=3000)
    left, came = sums(table)
    assert set(table["method"]) == {"net"}
    assert_allclose((came - left)[["EG-C", "EG-GZ", "EG-ASN"]], [-300, 400, -100])
    assert told(study, "adds up to +100, not zero")
    with pytest.raises(InputError, match="too far apart"):
        geodemog.load(flows=write(text.replace("440", "4400"))).table("estimated_flows")


def test_two_censuses_give_flows_that_meet_our_indirect_estimate(example_study):
    iran = example_study("iran")
    expected = iran.table("indirect", method="national_growth").set_index("code")["net_migration"]
    gains = expected.clip(lower=0).sum()
    for total, migrants in ((3e6, 3e6), (None, 2 * gains)):
        table = iran.table("estimated_flows", total=total)
        left, came = sums(table)
        assert_allclose((came - left)[expected.index], expected, atol=0.01)
        assert table["flow"].sum() == pytest.approx(migrants)
    assert told(iran, "does not tell how many people moved")
    assert estimated_flows(iran._selection).expected_common_part is None
    with pytest.raises(InputError, match="too few"):
        iran.table("estimated_flows", total=gains / 2)


def test_birthplaces_at_two_dates(write):
    study = geodemog.load(flows=write(BIRTHPLACES))
    assert set(study.table("estimated_flows")["method"]) == {"pseudo_bayes"}
    for method in ("minimum", "differencing"):
        assert_allclose(study.table("estimated_flows", method=method)["flow"], [2000, 300])
    assert told(study, "births and deaths")
    with pytest.raises(UnavailableError, match="finds its own"):
        study.table("estimated_flows", method="minimum", total=5000)


def test_births_and_deaths_between_the_dates_are_no_moves(write):
    # A tenth of the South's residents die, and 400 and 700 children are born.
    later = BIRTHPLACES.replace("7000", "9400").replace("3000", "900")
    study = geodemog.load(
        flows=write(later.replace("2010,800", "2010,500").replace("9200", "9250")),
        births=write("region,births\nNorth,400\nSouth,700", "births.csv"),
        deaths=write("region,deaths\nNorth,0\nSouth,1050", "deaths.csv"),
    )
    assert_allclose(study.table("estimated_flows", method="minimum")["flow"], 0, atol=1e-6)
    assert not told(study, "could not use both")


def test_flows_are_spread_over_age_and_sex(egypt):
    whole = egypt.table("estimated_flows")
    for by in ("age", "sex", "age,sex"):
        parts = egypt.table("estimated_flows", by=by)
        assert set(parts) == {*whole, *by.split(",")}
        assert_allclose(sums(parts), sums(whole))
    men = parts[parts["sex"] == "male"].groupby("age")["flow"].sum()
    assert men.sum() == pytest.approx(egypt.table("flows", sex="male")["flow"].sum())
    assert 100 * men["0-4"] / men.sum() == pytest.approx(7.8, abs=0.05)  # as in migrant_ages.csv


@pytest.mark.parametrize(
    ("file", "country", "period", "least"),
    [("korea/flows_1970_2020.csv", "KOR", 2020, 0.85), ("us-states/flows.csv", "USA", 2019, 0.81)],
)
def test_totals_alone_recover_most_of_a_real_matrix(shared, file, country, period, least):
    flows = pd.read_csv(shared / "real" / file).query(f"period == {period}")
    real = geodemog.load(flows=flows, boundaries=country, drop_unmatched=True)
    totals = real.table("migration")[["code", "in_migrants", "out_migrants"]]
    study = geodemog.load(flows=totals, boundaries=country)
    part = common_part(real.table("flows"), study.table("estimated_flows"))
    lowest, highest = estimated_flows(study._selection).expected_common_part
    assert lowest < least <= part < highest
