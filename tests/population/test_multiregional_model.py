"""The multiregional life table and projection, against published examples and identities."""

import numpy as np
import pandas as pd
import pytest

from geodemog import InputError
from geodemog.population import life_table, multiregional_life_table, multiregional_projection
from geodemog.population._multiregional_step import Regime, advance

REGIONS = ["Slovenia", "Rest of Yugoslavia"]
AGES = ["0-19", "20-39", "40+"]


def assert_as_printed(value, text):
    """Just over half a unit: the stable share printed as 7.556 is 7.55652."""
    assert value == pytest.approx(float(text), abs=0.53 * 10.0 ** -len(text.partition(".")[2]))


@pytest.fixture
def yugoslavia(shared):
    table = pd.read_csv(shared / "reference/projection/yugoslavia_1961_inputs.csv")
    wide = table.pivot(index="region", columns="age").loc[REGIONS]
    people = wide["population"]
    births, deaths, moves = (wide[name] / people for name in ("births", "deaths", "out_migrants"))
    moves.index = pd.MultiIndex.from_arrays([REGIONS, REGIONS[::-1]])
    return people, births, deaths, moves


def matrices(table, column):
    """[age, residence, birthplace] for one birth."""
    return table[column].to_numpy().reshape(2, -1, 2).transpose(1, 2, 0) / 1e5


def test_the_life_table_of_willekens_and_rogers(shared, yugoslavia):
    _, births, deaths, moves = yugoslavia
    table = multiregional_life_table(deaths, moves)
    at_birth = table.xs("0-4", level="age")["ex"].groupby("birthplace").sum()
    assert list(at_birth[REGIONS].round(3)) == [72.478, 66.245]
    alive, lived = matrices(table, "lx"), matrices(table, "Lx")
    onward = np.concatenate([alive[1:] @ np.linalg.inv(alive[:-1]), np.zeros((1, 2, 2))])
    survival = lived[1:] @ np.linalg.inv(lived[:-1])
    rates = births.to_numpy().T[:, :, None] * np.eye(2)
    found = {"l": alive * 1e5, "L": lived, "P": onward, "S": survival}
    found["B"] = lived[0] / 2 @ (rates[:-1] + rates[1:] @ survival)
    found["q"] = 1 - onward.sum(axis=1, keepdims=True)
    printed = pd.read_csv(shared / "reference/projection/yugoslavia_1961_life_table.csv", dtype=str)
    assert len(printed) == 388
    for name, age, origin, destination, text in printed.to_numpy():
        row = 0 if name == "q" else REGIONS.index(destination)
        assert_as_printed(found[name][int(age) // 5, row, REGIONS.index(origin)], text)


def test_the_projection_of_willekens_and_rogers(shared, yugoslavia):
    future = multiregional_projection(*yugoslavia, sex_ratio=0, start=1961, steps=700)
    future = future.droplevel("sex")
    assert list(future.loc[1966, "85+"].round()) == [4110, 50350]
    # The example drops those already 85 or over, so its last group comes from 80-84 alone.
    lived = matrices(multiregional_life_table(*yugoslavia[2:]), "Lx")
    entering = future["80-84"].to_numpy().reshape(-1, 2) @ (lived[-1] @ np.linalg.inv(lived[-2])).T
    future.iloc[2:, -1] = entering[:-1].ravel()
    folder = shared / "reference/projection"
    for region, year, age, text in pd.read_csv(
        folder / "yugoslavia_1961_projection.csv", dtype=str
    ).to_numpy():
        assert_as_printed(future.loc[(int(year), region)].iloc[int(age) // 5], text)
    last = future.loc[future.index[-1][0]]
    for region, age, text in pd.read_csv(folder / "yugoslavia_1961_stable.csv", dtype=str).values:
        assert_as_printed(100 * last.loc[region].iloc[int(age) // 5] / last.loc[region].sum(), text)


def test_the_projection_of_sweden_by_preston_and_others(shared):
    box = pd.read_csv(shared / "reference/projection/sweden_1993_females.csv", index_col="age")
    future = multiregional_projection(
        box["population_1993"],
        box["fertility_rate"],
        person_years=box["nLx"],
        net_abroad=box["net_migrants"] / 5,
    ).iloc[-1]
    assert future.to_numpy() == pytest.approx(box["population_1998"].to_numpy(), abs=0.5)
    assert future.sum() == pytest.approx(4_507_581, abs=1)


def small():
    people = pd.DataFrame([[100, 80, 60], [50, 40, 30]], ["A", "B"], AGES)
    return people, pd.Series({"20-39": 0.05}), pd.DataFrame([[0, 0, 0.05]] * 2, ["A", "B"], AGES)


def from_a_to_b(*values):
    return pd.DataFrame({("A", "B"): values}, AGES).T


def test_without_migration_it_is_each_regions_own_life_table():
    deaths = pd.DataFrame([[2, 5, 40], [4, 9, 60]], ["A", "B"], AGES)
    table = multiregional_life_table(deaths / 1000, from_a_to_b(0, 0, 0))
    own = life_table(deaths, deaths * 0 + 1000)
    at_home = table.query("birthplace == residence")
    assert at_home.to_numpy() == pytest.approx(own[list(table)].to_numpy())


def test_transitions_are_shares_by_age_at_the_end_and_moves_are_rates():
    shares = multiregional_projection(
        *small(), from_a_to_b(0, 0.2, 0), kind="transitions", sex_ratio=0
    ).loc[(20, "female")]
    assert shares.to_numpy() == pytest.approx(np.array([[80, 80, 70], [55, 70, 35]]))
    # Ten years at risk at 0.025 a year, among those who are there at the end: 100 / 1.25.
    rates = multiregional_projection(*small(), from_a_to_b(0, 0.025, 0)).loc[(20, "female")]
    assert list(rates["20-39"]) == pytest.approx([80, 70])


def test_a_life_table_and_net_migrants_by_hand():
    people, fertility, _ = small()
    lived, abroad = pd.Series([18e5, 9e5, 9e5], AGES), pd.Series([1, 0, -0.5], AGES)
    future = multiregional_projection(
        people.loc["A"], fertility, person_years=lived, net_abroad=abroad, sex_ratio=100
    )
    assert list(future.iloc[-1]) == pytest.approx([67.5 / 2 * 0.9 + 10, 55, 135 / 2 - 5])


def test_regions_are_held_to_a_national_projection():
    people, *rates = small()
    both = {"female": people, "male": people}
    held = multiregional_projection(both, *rates, steps=2, national=pd.Series({20: 900, 40: 1000}))
    assert list(held.sum(axis=1).groupby("year").sum()) == pytest.approx([720, 900, 1000])
    women = pd.DataFrame([[30, 60, 90]], [20], AGES)
    held = multiregional_projection(both, *rates, national={"female": women, "male": 2 * women})
    assert list(held.loc[(20, "male")].sum()) == pytest.approx([60, 120, 180])
    assert held.loc[(20, "female", "A"), "20-39"] == pytest.approx(40)


@pytest.mark.parametrize("seed", range(40))
def test_people_are_conserved(seed):
    random = np.random.default_rng(seed)
    ages, regions = random.integers(3, 9), random.integers(2, 7)
    people = random.integers(0, 3, (2, ages, regions)) * random.uniform(0, 500, (2, ages, regions))
    steepness = random.choice([0.01, 0.2, 1.5])
    flows = random.uniform(0, steepness, (ages, regions, regions)) * (1 - np.eye(regions))
    mortality = random.uniform(0, steepness, (ages, regions))
    fertility = random.uniform(0, 0.1, (ages, regions)) * (np.arange(ages) > 0)[:, None]
    how = {"moves": flows} if seed % 2 else {"shares": flows / (1 + flows.sum(1, keepdims=True))}
    newborn, abroad = np.array([0.49, 0.51]), random.normal(0, 20, people.shape)
    step = advance(people, [Regime(5, mortality, **how)] * 2, fertility, newborn, abroad)
    assert min(step.people.min(), step.deaths.min()) >= -1e-9
    assert step.internal.sum() == pytest.approx(0, abs=1e-6)
    change = step.births - step.deaths + step.internal + step.international
    assert (step.people - people).sum(axis=(0, 1)) == pytest.approx(change, abs=1e-6)
    closed = advance(people, [Regime(5, 0 * mortality, **how)] * 2, 0 * fertility, newborn)
    assert closed.people.sum() == pytest.approx(people.sum())


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"mortality": None}, "just one"),
        ({"mortality": pd.Series([0, np.nan, 0.1], AGES)}, "20-39"),
        ({"mortality": pd.Series([0, 0, 0], AGES)}, "Nobody"),
        ({"fertility": pd.Series({"15-49": 0.1})}, "age groups"),
        ({"migration": pd.DataFrame({("A", "C"): [0, 0, 0]}, AGES).T}, "C"),
        ({"migration": from_a_to_b(0, 20, 0), "kind": "transitions"}, "shares"),
        ({"kind": "lifetime"}, "lifetime"),
        ({"net_abroad": pd.Series([1, 1, 1], AGES)}, "each region"),
        ({"national": pd.Series({10: 5})}, "20"),
        ({"mortality": None, "person_years": pd.Series([19, 18, 9], AGES)}, "100000"),
    ],
)
def test_bad_input_is_refused(change, words):
    given = dict(zip(("population", "fertility", "mortality"), small(), strict=True))
    with pytest.raises(InputError, match=words):
        multiregional_projection(**given | change)


def test_fertility_for_part_of_an_age_group_is_refused():
    women = pd.Series({"0-19": 100, "20-39": 80, "40+": 60})
    with pytest.raises(InputError, match="fertility has the age groups"):
        multiregional_projection(women, pd.Series({"20-24": 0.05}), women / 1000)
