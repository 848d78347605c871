"""The projection's table, on counts that are awkward in the ways that offices' are."""

import numpy as np
import pandas as pd
import pytest

import geodemog
from geodemog.study.projections import projection_of

AGES = [*(f"{age}-{age + 4}" for age in range(0, 75, 5)), "75+"]
KEYS = ["region", "year", "sex", "age"]


def steady(years=(2010, 2020), regions=6):
    """No cell ever changes, so neither should its projection."""
    places = [f"Place {chr(65 + at)}" for at in range(regions)]
    rows = pd.MultiIndex.from_product([places, years, ["male", "female"], AGES], names=KEYS)
    table = rows.to_frame(index=False)
    sizes = table["region"].map(places.index) + 5
    return table.assign(population=sizes * (2000.0 - 100 * table["age"].map(AGES.index)))


@pytest.fixture
def load(tmp_path):
    def study_of(table, more=""):
        table.to_csv(tmp_path / "people.csv", index=False)
        (tmp_path / "study.toml").write_text(f'[population]\nfile = "people.csv"\n{more}')
        return geodemog.load(tmp_path / "study.toml")

    return study_of


def told(study):
    return {note.key.removeprefix("note.cohort_") for note in study._selection.inputs.notes}


def totals(study, **options):
    table = study.table("population_projection", **options)
    return table.groupby(["year", "name"])["population"].sum()


def test_the_table_has_each_step_and_widening_intervals(load):
    study = load(steady())
    table = study.table("population_projection", year="2043")
    assert list(table) == ["code", "name", "year", "sex", "age", "population", "lower", "upper"]
    cell = table.query("name == 'Place B' and sex == 'male' and age == '40-44'")
    assert list(cell["year"]) == [2020, 2025, 2030, 2035, 2040, 2043]
    np.testing.assert_allclose(cell["population"], 6 * 1200, rtol=0.01)
    widths = (cell["upper"] - cell["lower"]).to_numpy()
    assert widths[0] == 0
    assert (np.diff(widths) > 0).all()
    assert {"borrowed_errors", "beyond"} <= told(study)
    with pytest.raises(geodemog.InputError, match="from 2021"):
        study.table("population_projection", year=2015)


def test_a_sums_interval_is_narrower_than_its_cells_bounds_added_up(load):
    found = projection_of(load(steady())._selection)
    lower, upper = found.interval(ages=AGES[3:13])
    cells = [x[..., 3:13].sum(axis=(2, 3)) for x in found.cell_intervals()]
    assert (cells[0] < lower)[1:].all()
    assert (cells[1] > upper)[1:].all()
    change = np.diff(found.people.sum(axis=(2, 3)), axis=0)
    np.testing.assert_allclose(sum(found.components.values()), change, atol=1e-6)


def test_a_region_that_split_shows_no_false_fall(load):
    table = steady(regions=12)
    is_split = (table["region"] == "Place L") & (table["year"] == 2020)
    table.loc[is_split, "population"] /= 2
    study = load(pd.concat([table, table[is_split].assign(region="New Town")]))
    found = totals(study)
    np.testing.assert_allclose(found[2040], found[2020])
    assert "New Town" in found[2040]
    assert "split" in told(study)


@pytest.mark.parametrize("year", [2010, 2020])
def test_a_blank_cell_is_estimated_and_not_taken_for_zero(load, year):
    table = steady()
    table.loc[table.query(f"year == {year}").index[4], "population"] = np.nan
    study = load(table)
    assert totals(study)[2040, "Place A"] == pytest.approx(2 * 5 * 20_000)
    assert "estimated" in told(study)


def test_a_region_with_only_a_total_at_the_first_count_follows_the_others(load):
    table = steady()
    is_lost = (table["region"] == "Place A") & (table["year"] == 2010)
    whole = table[is_lost].groupby(KEYS[:3], as_index=False)["population"].sum()
    study = load(pd.concat([table[~is_lost], whole.assign(age="total")]))
    assert totals(study)[2040, "Place A"] == pytest.approx(200_000)
    assert "unfollowed" in told(study)


@pytest.mark.parametrize("sex", ["female", "male", "all"])
def test_one_sex_or_none(load, sex):
    table = steady()
    table = table.query("sex == 'male'").assign(sex=sex)
    study = load(table.drop(columns="sex") if sex == "all" else table)
    assert set(study.table("population_projection")["sex"]) == {sex}
    assert totals(study)[2040, "Place A"] == pytest.approx(100_000)


def test_census_days_set_the_pace(load):
    table = steady((2006, 2017))
    table.loc[table["year"] == 2006, "population"] *= 0.8
    by_years, by_days = (totals(load(table, x)) for x in ("", "dates = [2006-11-21, 2017-04-18]"))
    assert by_years[2037].sum() / by_years[2017].sum() == pytest.approx(1.25 ** (20 / 11), rel=0.04)
    assert by_days[2037].sum() / by_years[2037].sum() == pytest.approx(1.02, abs=0.01)


def test_a_scenario_changes_children_but_cannot_change_deaths(load):
    entry = '[[scenarios]]\nname = "{0}"\n{0} = -10\n'
    study = load(steady(), entry.format("fertility") + entry.format("life_expectancy"))
    table = study.table("population_projection", year=2030, scenario="fertility")
    people = table.query("year == 2030 and name == 'Place A' and sex == 'male'")["population"]
    np.testing.assert_allclose(people[:3], [9000, 8550, 9000])
    with pytest.raises(geodemog.UnavailableError, match="multiregional"):
        study.table("population_projection", scenario="life_expectancy")


def test_enough_earlier_dates_set_the_intervals(load):
    table = steady(range(1990, 2021, 5))
    noise = np.random.default_rng(0).lognormal(0, 0.3, len(table))
    table["population"] = (table["population"] * noise).round()
    study = load(table)
    record = study.table("population_backtest").set_index(["method", "launch", "year"])
    then, now = (table.query(f"year == {x}")["population"].to_numpy() for x in (2000, 2010))
    error = record.at[("no_change", "2000", "2010"), "cell_error"]
    assert error == pytest.approx(100 * np.abs(then - now).sum() / now.sum())
    assert record["cell_coverage"].max() < 50
    assert projection_of(study._selection).spread.cell_scale > 2
    assert "own_errors" in told(study)
    with pytest.raises(geodemog.UnavailableError, match="three or more dates"):
        load(steady()).table("population_backtest")


def test_a_fertility_scenario_changes_only_those_born_after_the_launch(example_study):
    study = example_study("morocco")
    name = study.table("scenario_projection")["scenario"].iloc[-1]
    usual, changed = (
        study.table("population_projection", year=2029, scenario=scenario)
        .query("year == 2029 or year == '2029'")
        .groupby("age")["population"]
        .sum()
        for scenario in (None, name)
    )
    ratios = changed / usual
    assert ratios.pop("0-4") == pytest.approx(0.85)
    assert ratios.tolist() == pytest.approx([1] * len(ratios))
