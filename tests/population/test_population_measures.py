import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pyproj import Geod

from geodemog import InputError
from geodemog import population as pop

PUBLISHED = Path(__file__).parents[1] / "published"
SPHERE = Geod(a=6371008.8, b=6371008.8)


def series(**values):
    return pd.Series(values, dtype=float)


@pytest.mark.parametrize(
    ("example", "expected"),
    [("income_classes", 0.329759), ("quintiles", 0.364083), ("unequal_groups", 0.237539)],
)
def test_published_ginis_in_any_order(example, expected):
    table = pd.read_csv(PUBLISHED / "gini_examples.csv").query("example == @example")
    units = table["units"].sample(frac=1, random_state=1)
    assert pop.gini(units, table["amount"]) == pytest.approx(expected, abs=1e-6)


def test_lorenz_orders_by_amount_per_unit():
    curve = pop.lorenz(series(a=0, b=1, c=3), series(a=2, b=5, c=3))
    assert list(curve.index) == ["c", "b", "a"]
    np.testing.assert_allclose(curve, [[0.75, 0.3], [1, 0.8], [1, 1]])


def test_regions_join_by_label():
    people, area = series(a=60, b=30, c=10), series(c=5, b=3, a=2)
    assert pop.concentration(people, area) == pytest.approx(40)
    assert pop.redistribution(people, 2 * people[::-1]) == 0
    np.testing.assert_array_equal(pop.density(people, area.replace(3, np.nan)), [30, np.nan, 2])


@pytest.mark.parametrize(("spherical", "tolerance"), [(False, 6e-5), (True, 1e-3)])
def test_published_centre(spherical, tolerance):
    places = pd.read_csv(PUBLISHED / "washington_places.csv")
    centre = pop.centre_of_gravity(
        places.population, places.longitude, places.latitude, spherical=spherical
    )
    assert (centre.longitude, centre.latitude) == pytest.approx((-123.2647, 46.127), abs=tolerance)
    metres = [
        SPHERE.inv(centre.longitude, centre.latitude, place.longitude, place.latitude)[2]
        for place in places.itertuples()
    ]
    expected = np.average(np.square(metres), weights=places.population) ** 0.5 / 1000
    assert centre.standard_distance_km == pytest.approx(expected)


def test_centre_across_the_180th_meridian():
    inputs = series(a=1, b=1), series(a=178, b=-176), series(a=-17, b=-17)
    assert pop.centre_of_gravity(*inputs).longitude == pytest.approx(-179)
    with pytest.raises(InputError, match="spherical=True"):
        pop.centre_of_gravity(*inputs, spherical=False)


@pytest.mark.parametrize("span", [1e-5, 1, 80])
def test_distances_and_bearings_agree_with_proj(span):
    lon, lat = np.random.default_rng(0).uniform(-span, span, (2, 200)) + 5
    km = pop.distance_matrix(pd.Series(lon), pd.Series(lat)[::-1]).to_numpy()
    i, j = np.indices(km.shape)
    bearing, _, metres = SPHERE.inv(lon[i], lat[i], lon[j], lat[j])
    np.testing.assert_allclose(km, metres / 1000, rtol=1e-9, atol=1e-10)
    assert not km.diagonal().any()
    for k in range(1, 9):
        shift = pop.centre_shift(pop.Centre(lon[0], lat[0], 0), pop.Centre(lon[k], lat[k], 0))
        assert (shift.distance_km, shift.bearing) == pytest.approx((km[0, k], bearing[0, k] % 360))


def test_no_shift_has_no_bearing():
    assert math.isnan(pop.centre_shift(pop.Centre(3, 4, 0), pop.Centre(3, 4, 9)).bearing)


@pytest.mark.parametrize(
    ("function", "second", "message"),
    [
        (pop.density, series(a=1, b=0), "zero for b"),
        (pop.density, series(a=1), "No area is given for b"),
        (pop.redistribution, series(a=1, b=1, c=1), "only one of them has c"),
        (pop.redistribution, series(a=1, b=np.nan), "missing for b"),
        (pop.concentration, series(a=-1, b=2), "negative for a"),
        (pop.gini, series(a=0, b=0), "is zero"),
        (pop.gini, pd.Series({"a": "many", "b": 1}), "numbers only"),
        (pop.lorenz, pd.Series([1, 2], ["a", "a"]), "Repeated regions"),
        (pop.distance_matrix, series(a=1, b=120), "points of b"),
    ],
)
def test_bad_input(function, second, message):
    with pytest.raises(InputError, match=message):
        function(series(a=1, b=2), second)


def test_births_in_open_age_groups_are_set_against_women_who_could_bear_them():
    women = pd.Series(100, [*(f"{age}-{age + 4}" for age in range(0, 80, 5)), "80+"])
    births = pd.Series({"0-19": 5, "20-29": 20, "30-39": 12, "40+": 3})
    row = pop.fertility(births, women, survival=pd.Series(0.9, births.index)).iloc[0]
    assert row["general_fertility"] == pytest.approx(1000 * 40 / 700)
    assert row["tfr"] == pytest.approx(2)
    assert row["mean_age"] == pytest.approx((5 * 17.5 + 20 * 25 + 12 * 35 + 3 * 45) / 40)
    assert row["nrr"] == pytest.approx(0.9 * row["grr"])


@pytest.mark.parametrize("others", [{}, {"infant": 10, "neonatal": 6}])
def test_post_neonatal_deaths_that_are_given_are_used(others):
    counts = pd.DataFrame({"births": [1000], "post_neonatal": 3, **others})
    assert pop.infant_mortality(counts)["post_neonatal"].tolist() == [3]


def test_a_standard_with_an_unknown_population_gives_no_ratio():
    people = pd.Series({"0-49": 300, "50+": 100})
    standard = pd.Series({"0-49": 4, "50+": 20}), pd.Series({"0-49": 400, "50+": np.nan})
    assert pop.standardised_rates(people / 50, people, standard=standard)["ratio"].isna().all()


def test_ages_that_stop_at_65_are_refused():
    with pytest.raises(InputError, match="do not divide"):
        pop.age_structure(pd.Series({"0-14": 25, "15-64": 50}))
