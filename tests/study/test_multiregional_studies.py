"""Multiregional projections, life tables and components from a study's own inputs."""

import numpy as np
import pandas as pd
import pytest

import geodemog
from geodemog import UnavailableError
from geodemog.population import multiregional_projection

AGES = [*(f"{start}-{start + 4}" for start in range(0, 60, 5)), "60+"]
REGIONS, SEXES = ["North", "South"], ["female", "male"]
DEATH_RATES = pd.Series([0.0] * 12 + [0.05], AGES)
FERTILITY = pd.Series({"20-24": 0.205, "25-29": 0.205})  # one daughter each


def by_cell(name, values, year=2020):
    cells = [(r, year, s, age, values[age]) for r in REGIONS for s in SEXES for age in AGES]
    return pd.DataFrame(cells, columns=["region", "year", "sex", "age", name])


# A stationary population: nobody dies before 60, and then they live for 20 years.
PEOPLE = pd.Series([10_000] * 12 + [40_000], AGES)
BIRTHS = pd.DataFrame(
    [(region, 2020, age, 2050) for region in REGIONS for age in FERTILITY.index],
    columns=["region", "year", "mother_age", "births"],
)


def flows_of(north, south, ages=AGES, stayers=None, period="2020"):
    pairs = [("North", "South", north), ("South", "North", south)]
    if stayers:
        pairs += [("North", "North", stayers - north), ("South", "South", stayers - south)]
    rows = [(o, d, period, s, age, n) for o, d, n in pairs for s in SEXES for age in ages]
    return pd.DataFrame(rows, columns=["origin", "destination", "period", "sex", "age", "count"])


def totals(table, *keys):
    return table.groupby(list(keys), as_index=False)[table.columns[-1]].sum()


def study_of(**given):
    inputs = {
        "population": by_cell("population", PEOPLE),
        "deaths": by_cell("deaths", PEOPLE * DEATH_RATES),
        "births": BIRTHS,
        "flows": flows_of(0.001, 0.001),
        "kind": "moves",
    }
    return geodemog.load(**inputs | given)


def projected(study, year=2025, **options):
    table = study.table("population_projection", year=year, method="multiregional", **options)
    return table[table["year"] == year].set_index(["name", "sex", "age"])["population"].sort_index()


def components(study, **options):
    return study.table("projection_components", **options).set_index("name")


def told(study):
    return " ".join(study.notes)


def test_yearly_moves_give_what_the_plain_function_does():
    people = pd.DataFrame([PEOPLE] * 2, REGIONS)
    rates = pd.DataFrame({("North", "South"): 200 / PEOPLE, ("South", "North"): 50 / PEOPLE}).T
    plain = multiregional_projection(
        dict.fromkeys(SEXES, people), FERTILITY, DEATH_RATES, rates, start=2020, steps=2
    )
    found = projected(study_of(flows=flows_of(200, 50)), 2030)
    assert found["North", "male"][AGES].to_numpy() == pytest.approx(
        plain.loc[(2030, "male", "North")].to_numpy()
    )


@pytest.mark.parametrize("stayers", [10_000, None])
def test_transitions_are_shares_of_survivors_and_infants_have_half(stayers):
    flows = flows_of(500, 0, AGES[1:], stayers, "2015-2020")
    study = study_of(flows=flows, kind="transitions")
    share = 0.05 if stayers else 500 / 10_500  # those who left are no longer among the 10,000
    women = projected(study)["North", "female"]
    assert women["30-34"] == pytest.approx(10_000 * (1 - share))
    assert women["0-4"] == pytest.approx(10_000 * (1 - share / 2) ** 2, rel=1e-3)
    assert "born during their interval" in told(study)


def test_one_year_transitions_compound_over_a_step():
    study = study_of(flows=flows_of(100, 0, stayers=10_000), kind="transitions", interval=1)
    assert projected(study)["North", "male", "30-34"] == pytest.approx(1e4 * 0.99**5, rel=1e-4)
    assert "overstates" in told(study)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"kind": "lifetime"}, "lifetime"),
        ({"kind": None, "flows": flows_of(9, 5, period="2015-2020")}, "--kind"),
        ({"flows": flows_of(9, 5).drop(columns="period")}, "--interval"),
        ({"flows": flows_of(9, 5, AGES[3:])}, "0-4"),
        ({"deaths": totals(by_cell("deaths", PEOPLE / 50), "region", "year")}, "deaths by age"),
        ({"births": None}, "births"),
    ],
)
def test_what_cannot_be_done_honestly_is_refused(given, words):
    with pytest.raises(UnavailableError, match=words):
        projected(study_of(**given))


def test_flows_without_ages_take_the_users_profile_before_the_standard():
    flows = totals(flows_of(10, 0), "origin", "destination", "period")
    profile = pd.DataFrame({"age": AGES, "migrants": [100 * (age == "40-44") for age in AGES]})
    own, standard = study_of(flows=flows, migrants=profile), study_of(flows=flows)
    gains = [projected(study)["South", "female"][AGES] - PEOPLE for study in (own, standard)]
    assert set(gains[0].index[gains[0] > 1]) == {"40-44", "45-49"}
    assert gains[1].drop("0-4").idxmax() == "25-29"
    assert ["Rogers" in told(study) for study in (own, standard)] == [False, True]
    moved = components(standard, year=2025).loc["South", "internal_migration"]
    assert moved == pytest.approx(5 * flows["count"].sum(), rel=0.02)


def test_totals_of_births_and_deaths_are_met():
    lived = pd.DataFrame({"age": AGES, "Lx": [5e5] * 12 + [1e6], "lx": 1e5})
    study = study_of(
        births=totals(BIRTHS, "region", "year"),
        deaths=totals(by_cell("deaths", PEOPLE * DEATH_RATES), "region", "year"),
        life_table=lived,
    )
    north = components(study, year=2025).loc["North"]
    assert (north["births"], north["deaths"]) == pytest.approx((5 * 4100, 5 * 4000))
    alone = study_of(deaths=None, life_table=lived).table("multiregional_life_table")
    assert alone["life_expectancy"].to_numpy() == pytest.approx(70)


def test_a_suppressed_count_of_deaths_is_not_zero():
    deaths = by_cell("deaths", PEOPLE * 0.01).astype({"deaths": object})
    whole = projected(study_of(deaths=deaths))
    deaths.loc[3, "deaths"] = ".."
    study = study_of(deaths=deaths)
    assert projected(study).to_numpy() == pytest.approx(whole.to_numpy())
    assert "no usable rate at some ages for North" in told(study)


def test_scenarios_change_what_they_name():
    study = study_of(
        flows=flows_of(200, 50),
        scenarios=[
            {"name": "fewer", "fertility": -20},
            {"name": "longer", "life_expectancy": 3},
            {"name": "still", "migration": -100},
        ],
    )
    base, fewer = (components(study, year=2025, scenario=name) for name in (None, "fewer"))
    assert fewer["births"].to_numpy() == pytest.approx(0.8 * base["births"].to_numpy())
    longer = study.table("multiregional_life_table", scenario="longer")
    assert longer["life_expectancy"].to_numpy() == pytest.approx(83)
    assert (components(study, scenario="longer")["due_to_mortality"] > 0).all()
    assert components(study, scenario="still")["internal_migration"].abs().max() < 1e-6


def test_a_stationary_population_has_no_momentum_and_a_young_one_has():
    women = by_cell("population", PEOPLE).query("sex == 'female'")
    assert components(study_of(population=women)).filter(like="due_").abs().max(axis=None) < 1e-3
    young = by_cell("population", PEOPLE * np.where(np.arange(13) < 4, 2, 1))
    north = components(study_of(population=young)).loc["North"]
    assert north["due_to_age_structure"] == pytest.approx(north["change"])
    assert north["change"] > 20_000


@pytest.mark.parametrize("is_held", [False, True])
def test_components_and_causes_each_add_up(is_held):
    national = pd.DataFrame({"year": [2020, 2040], "population": [640_000, 800_000]})
    study = study_of(
        flows=flows_of(200, 50),
        immigration=by_cell("arrivals", PEOPLE / 100),
        emigration=by_cell("departures", PEOPLE / 400),
        national_projection=national if is_held else None,
    )
    table = components(study, year=2033)
    moved = table["internal_migration"] + table["international_migration"]
    unadjusted = (table["change"] - table["national_adjustment"]).to_numpy()
    assert (table["births"] - table["deaths"] + moved).to_numpy() == pytest.approx(unadjusted)
    assert table.filter(like="due_").sum(axis=1).to_numpy() == pytest.approx(unadjusted)
    assert table["international_migration"].sum() == pytest.approx(13 * 640_000 * 0.0075)
    assert table["end_population"].sum() == pytest.approx(projected(study, 2033).sum())


def test_cohort_change_gives_only_what_it_can_tell_apart():
    counts = pd.concat([by_cell("population", PEOPLE * 0.9, 2015), by_cell("population", PEOPLE)])
    study = geodemog.load(population=counts)
    table = components(study)
    assert (table["births"] + table["deaths_and_migration"]).to_numpy() == pytest.approx(
        table["change"].to_numpy()
    )
    assert "deaths" not in table
    assert "cannot separate deaths from migration" in told(study)


def test_yugoslavia_as_a_study(shared):
    given = pd.read_csv(shared / "reference/projection/yugoslavia_1961_inputs.csv")
    given["age"] = [f"{age}-{age + 4}" if age < 85 else "85+" for age in given["age"]]
    given = given.assign(year=1961, sex="female")
    given["region"] = given["region"].replace("Rest of Yugoslavia", "Serbia")
    others = {"Slovenia": "Serbia", "Serbia": "Slovenia"}
    flows = given.assign(destination=given["region"].map(others), count=given["out_migrants"])
    keys = ["region", "year", "sex", "age"]
    study = geodemog.load(
        **{role: given[[*keys, role]] for role in ("population", "births", "deaths")},
        flows=flows[[*keys, "destination", "count"]].rename(columns={"region": "origin"}),
    )
    lives = study.table("multiregional_life_table").groupby("name")["years_lived"].sum()
    assert lives.round(3).to_dict() == {"Slovenia": 72.478, "Serbia": 66.245}
    by_age = study.table("multiregional_life_table", region="Slovenia")
    at_home = by_age[by_age["residence_name"] == "Slovenia"].set_index("age")["years_lived"]
    assert at_home["80-84"] == pytest.approx(1.1609, abs=5e-5)
    assert round(projected(study, 1966)["Slovenia", "female", "85+"]) == 4110


def test_new_zealands_own_inputs_give_its_next_count(shared):
    folder = shared / "real/new-zealand"
    people, births, deaths, abroad = (
        pd.read_csv(folder / f"{name}.csv").query("year <= 2001")
        for name in ("population", "births", "deaths", "international")
    )
    study = geodemog.load(
        flows=folder / "transitions_1996_2001.csv",
        population=people[people["year"] == 1996],
        births=births,
        deaths=deaths,
        immigration=abroad,
        emigration=abroad,
    )
    actual = people[people["year"] == 2001].set_index(["region", "sex", "age"])["population"]
    errors = projected(study, 2001).reindex(actual.index) - actual
    assert 100 * errors.abs().sum(skipna=False) / actual.sum() < 2
    events = components(study, year=2001)[["births", "deaths"]].sum()
    assert list(events) == pytest.approx([284_241, 136_422], rel=0.005)
