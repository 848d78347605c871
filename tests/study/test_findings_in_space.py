"""Made-up countries with a planted story: it must be found, and none invented."""

import json
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest

import geodemog
from geodemog.language import LANGUAGES
from geodemog.report.content import Section
from geodemog.report.sections import SECTIONS
from geodemog.study.findings import LEAST_SCORE, in_space, worth_telling
from geodemog.study.tables.structure import ties_between

PLAIN = {"total", "extremes", "estimated_extremes", "rivalled_extremes", "largest_flow", "distance"}
SIDE, CITY, RING = 4, 5, [0, 1, 2, 4, 6, 8, 9, 10]
CODES = [f"R{letter}" for letter in "abcdefghijklmnop"]
X, Y = np.divmod(np.arange(SIDE**2), SIDE)
ZONES = np.array(["Hills", "Hills", "Plain", "Coast"])[X]
AGES = ["0-14", "15-19", "20-24", "25-29", "30-44", "45-64", "65+"]


def selection(study):
    return study._selection


def stories(study):
    found = []
    for finder in in_space.FINDERS:
        with suppress(geodemog.UnavailableError):
            found += finder(selection(study))
    told = [f for f in found if f.score >= LEAST_SCORE and f.kind not in PLAIN]
    for say in map(selection(study).inputs.language, LANGUAGES):
        for finding in found:
            assert finding.headline(say)[-1] != "." == finding.sentence(say)[-1]
    return {finding.kind: finding for finding in sorted(told, key=lambda f: f.score)}


class Country:
    """A grid of squares with a city, whose expected flows are a symmetric gravity model."""

    def __init__(self, folder, seed=0, migrants=400_000):
        self.folder, self.random = folder, np.random.default_rng(seed)
        self.people = self.random.uniform(1e5, 5e5, len(CODES)).round()
        self.people[CITY] = 3e6
        self.income = self.random.permutation(len(CODES)) + 10.0
        apart = np.hypot(X[:, None] - X, Y[:, None] - Y) + np.diag([np.inf] * len(CODES))
        self.expected = np.outer(self.people, self.people) ** 0.7 / apart**1.5
        self.expected *= migrants / self.expected.sum()

    def draw(self, times=1.0):
        noise = self.random.lognormal(0, 0.05, self.expected.shape)
        self.drawn = self.random.poisson(self.expected * times * noise)
        rows = pd.DataFrame(self.drawn, CODES, CODES).stack()
        rows = rows.rename_axis(["origin", "destination"]).reset_index(name="flow")
        return rows[rows["origin"] != rows["destination"]]

    def by_age_and_sex(self, times=lambda sex, age: 1.0):
        return pd.concat(
            self.draw(times(sex, age) * width / 160).assign(sex=sex, age=age)
            for sex in ("male", "female")
            for age, width in zip(AGES, (15, 5, 5, 5, 15, 20, 15), strict=True)
        )

    def load(self, flows=None, **options):
        def square(x, y):
            corners = [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]
            return [[[10 + 0.4 * (x + dx), 0.4 * (y + dy)] for dx, dy in corners]]

        features = [
            {
                "type": "Feature",
                "properties": {"code": code, "name": code},
                "geometry": {"type": "Polygon", "coordinates": square(int(x), int(y))},
            }
            for code, x, y in zip(CODES, X, Y, strict=True)
        ]
        outlines = self.folder / "regions.geojson"
        outlines.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
        tables = {
            "flows": (self.draw() if flows is None else flows).assign(year=2020),
            "population": pd.DataFrame({"region": CODES, "year": 2020, "population": self.people}),
            "attributes": pd.DataFrame({"region": CODES, "belt": ZONES, "income": self.income}),
        }
        for role, rows in tables.items():
            rows.to_csv(self.folder / f"{role}.csv", index=False)
        files = {role: self.folder / f"{role}.csv" for role in tables}
        return geodemog.load(**files, boundaries=outlines, **options)


@pytest.mark.parametrize(("seed", "migrants"), [(0, 300), (1, 3e4), (2, 3e5), (3, 3e7)])
def test_a_symmetric_country_has_no_story(tmp_path, seed, migrants):
    assert stories(Country(tmp_path, seed, migrants).load()) == {}


def test_ages_and_sexes_that_move_alike_have_no_story(tmp_path):
    country = Country(tmp_path, migrants=20_000)
    assert stories(country.load(country.by_age_and_sex())) == {}


def test_a_tiny_outlier_is_no_story(tmp_path):
    country = Country(tmp_path)
    country.people[15] = 169
    country.expected[15], country.expected[:, 15] = 0, 8
    study = country.load()
    assert study.table("migration").set_index("code")["net_rate"].idxmax() == CODES[15]
    assert stories(study) == {}
    section = Section("balance", selection(study), selection(study).inputs.language("en"))
    SECTIONS["balance"](section)
    assert CODES[15] not in section.heading + section.lead[0]


def test_a_suburban_ring_is_found(tmp_path):
    country = Country(tmp_path)
    country.expected[CITY, RING] *= 2
    study = country.load()
    ring, drawn = stories(study)["ring"], country.drawn
    assert ring.values["city"] == CODES[CITY]
    assert ring.values["net"] == drawn[CITY, RING].sum() - drawn[RING, CITY].sum()
    row = study.table("rings").iloc[0]
    assert row["ring"].split() == [CODES[at] for at in RING]
    assert row["net_with_ring"] + row["net_with_rest"] == drawn[:, CITY].sum() - drawn[CITY].sum()


def test_a_dense_region_that_loses_to_everywhere_has_no_ring(tmp_path):
    country = Country(tmp_path)
    country.expected[CITY] *= 2
    assert "ring" not in stories(country.load())


def periphery(folder):
    country = Country(folder)
    country.expected[np.ix_(ZONES != "Coast", ZONES == "Coast")] *= 3
    return country


def test_a_periphery_that_feeds_a_core_is_found(tmp_path):
    country = periphery(tmp_path)
    study = country.load()
    found = stories(study)["exchange"]
    say = selection(study).inputs.language("en")
    assert found.headline(say) == "Hills and Plain lost people to Coast"
    assert " in 2020" in found.sentence(say)
    assert found.values["flow"] == country.drawn[np.ix_(ZONES != "Coast", ZONES == "Coast")].sum()
    rows = study.table(found.table, **found.table_options)
    assert rows.query("destination_group == 'Coast'")["net_flow"].sum() == found.values["net"]
    assert list(study.table("groups")["group"]) == list(ZONES)
    with pytest.raises(geodemog.InputError, match="belt, communities, regions"):
        study.table("exchange", indicator="bolt")


def test_wide_margins_of_error_hide_the_story(tmp_path):
    country = periphery(tmp_path)
    flows = country.draw()
    study = country.load(flows.assign(moe=4 * flows["flow"]))
    assert stories(study) == {}
    is_between = flows["origin"].isin(CODES[:8]) & flows["destination"].isin(CODES[12:])
    is_between |= flows["origin"].isin(CODES[12:]) & flows["destination"].isin(CODES[:8])
    row = study.table("exchange").set_index(["origin_group", "destination_group"])
    margin = np.linalg.norm(4 * flows["flow"][is_between])
    assert row.at[("Hills", "Coast"), "net_flow_moe"] == pytest.approx(margin)


def test_suppressed_counterflows_make_no_story(tmp_path):
    country = Country(tmp_path)
    flows = country.draw()
    is_hidden = flows["origin"].isin(CODES[12:]) & flows["destination"].isin(CODES[:8])
    study = country.load(flows[~is_hidden], absent="suppressed")
    assert stories(study) == {}
    row = study.table("exchange").query("origin_group == 'Hills' and destination_group == 'Coast'")
    assert row[["counterflow", "net_flow"]].isna().all(axis=None)
    assert row["unpaired"].item() == row["flow"].item()


@pytest.mark.parametrize(("kind", "times"), [("ladder_up", 1.6), ("ladder_down", 0.6)])
def test_a_ladder_is_found(tmp_path, kind, times):
    country = Country(tmp_path)
    country.people[CITY] = 3e5
    country.expected[country.income[:, None] < country.income] *= times
    study = country.load()
    found, rows = stories(study)[kind], study.table("ladder", indicator="income")
    assert found.values["name"] == "income"
    tier = np.searchsorted(np.sort(rows["high"]), country.income)
    assert found.values["up"] == rows["moved_up"].sum() == country.drawn[tier[:, None] < tier].sum()
    assert rows["net_migration"].sum() == 0


def test_young_women_who_move_are_found(tmp_path):
    country = Country(tmp_path)
    flows = country.by_age_and_sex(lambda *who: 5 if who == ("female", "20-24") else 1)
    found = stories(country.load(flows))
    assert found["peak_share"].values["age"] == found["sex_at_age"].values["age"] == "20-24"
    assert found["sex_at_age"].values["sex"] == "finding.female"
    assert found["sex_at_age"].values["share"] == pytest.approx(100 * 5 / 6, abs=1)


def test_a_city_that_draws_the_young_and_men_is_found(tmp_path):
    def times(sex, age):
        factors = np.ones((len(CODES), len(CODES)))
        factors[:, CITY] = (3 if age in AGES[1:4] else 0.5) * (1.4 if sex == "male" else 0.6)
        return factors

    country = Country(tmp_path)
    found = stories(country.load(country.by_age_and_sex(times)))
    assert found["young_gained"].regions == found["sex_arriving"].regions == (CODES[CITY],)
    assert found["young_gained"].values["age"] == "15-29"
    assert found["sex_arriving"].values["share"] == pytest.approx(70, abs=1)


def test_the_empty_diagonal_makes_no_tie_strong():
    names = ["Ash", "Birch", "Cedar", "Elm"]
    flows = pd.DataFrame(np.outer([10, 20, 30, 40], [4, 1, 3, 2]) * (1 - np.eye(4)), names, names)
    study = geodemog.load(flows=flows, rows="origin")
    ties = ties_between(selection(study), *np.nonzero(1 - np.eye(4)))[1]
    assert ties == pytest.approx(np.ones(12))
    assert (study.table("components")["interaction"] > 1).mean() > 0.75  # as it was released


def test_egypt_tells_of_greater_cairo_and_its_suburbs(egypt):
    study = selection(egypt)
    told = {finding.kind: finding for finding in worth_telling(study)}
    say = study.inputs.language("en")
    assert told["exchange"].headline(say) == (
        "Upper Egypt and the Delta are projected to lose people to Greater Cairo"
    )
    assert told["ring"].regions == ("EG-C", "EG-KB", "EG-GZ")
    assert "الصعيد والدلتا" in told["exchange"].sentence(study.inputs.language("ar"))
    # The ages are of a census, and not of the projection.
    assert "2006" in (ages := told["peak_shares"].sentence(say))
    assert "project" not in ages
