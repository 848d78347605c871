"""Tables from the command line, against figures worked by hand or by other tools."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from statsmodels.formula.api import glm
from statsmodels.genmod.families import Poisson

PUBLISHED = Path(__file__).parents[1] / "published"
NAMES = ["Ash", "Bay", "Cove", "Dale"]
EARLIER = np.array([[0, 20, 10, 10], [10, 0, 10, 20], [10, 10, 0, 10], [20, 10, 10, 0]])
LATER = np.array([[0, 180, 10, 10], [20, 0, 10, 10], [30, 10, 0, 20], [10, 30, 60, 0]])
KM = np.array([[0, 10, 35, 60], [10, 0, 20, 45], [35, 20, 0, 15], [60, 45, 15, 0]])
PAIRS = ~np.eye(4, dtype=bool)


@pytest.fixture
def table(run):
    def table(*arguments):
        result = run("table", *arguments, "--format", "json")
        assert result.status == 0, result.err
        return pd.DataFrame(json.loads(result.out))

    return table


@pytest.fixture
def small(table, write):
    rows = "".join(
        f"{year},{NAMES[i]},{NAMES[j]},{flows[i, j]},{KM[i, j]}\n"
        for year, flows in ((2010, EARLIER), (2011, LATER))
        for i, j in np.argwhere(PAIRS)
    )
    flows = write(f"year,origin,destination,flow,distance\n{rows}", "f.csv")
    people = write(
        "region,population,hdi\nAsh,1000,0.9\nBay,1000,0.8\nCove,1000,0.7\nDale,1000,0.6"
    )
    return lambda name, *options: table(name, "--flows", flows, "--population", people, *options)


def test_typology_network_and_trends(small):
    # Out 200, 40, 60, 100 and in 60, 220, 80, 40, against 100 each.
    kinds = ["low_in_high_out", "high_in_low_out", "low_in_low_out", "low_in_low_out"]
    assert small("typology")["type"].tolist() == kinds
    assert small("network")["dominant_destination"].tolist() == ["Bay", "Ash", "Ash", "Cove"]
    assert small("backbone").iloc[0].tolist() == ["Ash", "Bay", 180, approx(0.1**2)]
    assert len(small("backbone")) == 1
    assert small("region_trends", "--region", "Bay")["net_migration"].tolist() == [0, 180]


def test_components_beside_an_attribute(small):
    assert small("main_effects")["origin_component"].tolist() == approx([0.5, 0.1, 0.15, 0.25])
    ranked = small("attribute_components", "--indicator", "hdi")
    assert ranked["group"].tolist() == [1, 1, 2, 3]
    assert ranked["destination_component"].tolist() == approx([0.15, 0.55, 0.2, 0.1])
    assert small("attribute_flows")["flow"].tolist() == [200, 20, 20, 40, 0, 20, 40, 60, 0]


def poisson(formula, **options):
    origins, destinations = np.nonzero(PAIRS)
    cells = pd.DataFrame(
        {"o": origins, "d": destinations, "n": LATER[PAIRS], "x": np.log(KM[PAIRS])}
    )
    return glm(f"n ~ C(o) + C(d){formula}", cells, family=Poisson(), **options).fit()


def test_fits_against_statsmodels(small):
    assert small("proportional_fit")["fitted"].tolist() == approx(
        poisson("", offset=np.log(EARLIER[PAIRS])).mu
    )
    peer = poisson(" + x")
    fits = small("model_comparison").set_index(["model", "decay"])["deviance"].sort_index()
    assert fits["doubly", "power"] == approx(peer.deviance)
    assert small("corridors")["excess"][0] == approx((LATER[PAIRS] - peer.mu).max())


def test_forecast_rates_and_auxiliary_flows(small):
    def flows(*options):
        return small("forecast", *options)["flow"].tolist()

    assert flows("--rates", "mean") == approx(((EARLIER + LATER) / 2)[PAIRS])
    assert flows("--rates", "trend") == approx(np.maximum(2 * LATER - EARLIER, 0)[PAIRS])
    peer = poisson("", offset=np.log(EARLIER[PAIRS]))
    assert flows("--method", "log_linear", "--base", 2010) == approx(peer.mu)


def test_moran_and_scale_on_a_chain(table, write):
    def square(n):
        ring = [[n, 0], [n + 1, 0], [n + 1, 1], [n, 1], [n, 0]]
        shape = {"type": "Polygon", "coordinates": [ring]}
        return {"type": "Feature", "properties": {"name": f"Strip {'abcde'[n]}"}, "geometry": shape}

    shapes = write(
        json.dumps({"type": "FeatureCollection", "features": list(map(square, range(5)))}),
        "s.geojson",
    )
    people = write(
        "region,population\n" + "".join(f"Strip {x},{100 * n}\n" for n, x in enumerate("abcde", 1))
    )
    inputs = ("--boundaries", shapes, "--population", people)
    # Deviations -2 to 2 with variance 2, and neighbours' means -1, -1, 0, 1, 1.
    assert table("clusters", *inputs, "--indicator", "population")["local_i"].tolist() == approx(
        [1, 0.5, 0, 0.5, 1]
    )
    assert table("moran", *inputs, "--indicator", "population")["moran_i"].item() == approx(0.6)
    steps = "".join(f"Strip {a},Strip {b},15\n" for a, b in ("ab", "bc", "cd", "de"))
    scale = table("scale", *inputs, "--flows", write(f"from,to,n\n{steps}", "f.csv"))
    assert scale.query("index == 'intensity'")["value"].tolist() == approx([4, 3])


def test_vital_rates(table, write):
    births = write("sex,births,married\nmale,530,\nfemale,500,\nall,1030,10000")
    row = table("fertility", "--births", births).iloc[0]
    assert row[["marital_fertility", "sex_ratio_at_birth"]].tolist() == approx([103, 106])
    deaths = ("--deaths", PUBLISHED / "australia_deaths_2005_2007.csv", "--event-years", 3)
    printed = pd.read_csv(PUBLISHED / "australia_life_table_2005_2007.csv").query("sex == 'male'")
    rates = table("mortality_by_age", *deaths, "--sex", "male")["rate"]
    assert rates.tolist() == approx(1000 * printed["mx"].to_numpy(), abs=0.0051)


def test_published_parameters_from_a_table_of_migrants(table, write):
    given = (
        pd.read_csv(PUBLISHED / "egypt_age_schedule_parameters.csv")
        .iloc[2, 2:]
        .dropna()
        .astype(float)
    )
    x = np.arange(0, 80, 5)
    young = given.a1 * np.exp(-(((x - given.mu1) / given.sigma1) ** 2))
    peak = given.a2 * np.exp(
        -given.alpha2 * (x - given.mu2) - np.exp(-given.lambda2 * (x - given.mu2))
    )
    rows = "".join(
        f"{a}-{a + 4},{1e9 * rate:.0f},1000000000\n"
        for a, rate in zip(x, given.a0 + young + peak, strict=True)
    )
    options = ("--schedule", "egyptian_8", "--position", "lower")
    found = table(
        "schedule_parameters", "--migrants", write(f"age,migrants,population\n{rows}"), *options
    )
    assert dict(zip(found["parameter"], found["estimate"], strict=True)) == approx(
        given.to_dict(), rel=1e-3
    )
