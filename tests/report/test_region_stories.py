"""A region's story: what is planted is told, nothing is invented, and the page says the same."""

import numpy as np
import pandas as pd
import pytest

import geodemog
from geodemog.report.standing import standing
from geodemog.report.story import headline, sentences

# Far-apart clusters of four, so that each region's three nearest are the rest of its cluster.
CLUSTERS = [
    ["Core", "Suburb", "Edge", "Belt"],
    ["Turner", "Hamlet", "Plain", "Mill"],
    ["Farm", "Moor", "Fen", "Wold"],
]
NAMES = [name for cluster in CLUSTERS for name in cluster]
POINTS = pd.DataFrame(
    [
        (name, name, 10.0 * x, 0.1 * y)
        for x, cluster in enumerate(CLUSTERS)
        for y, name in enumerate(cluster)
    ],
    columns=["code", "name", "longitude", "latitude"],
)
SIZES = dict.fromkeys(NAMES, 100_000) | {"Core": 1_000_000, "Hamlet": 150}


def flows_of(years=range(2011, 2021)):
    """Even exchanges everywhere, but for those planted."""
    rows = []
    for year in years:
        planted = {("Core", "Suburb"): 3000, ("Farm", "Core"): 2000}
        planted[("Mill", "Turner") if year < 2016 else ("Turner", "Mill")] = 900
        for pair in ((a, b) for a in NAMES for b in NAMES if a != b):
            usual = 3 * (pair[1] == "Hamlet") + 1 if "Hamlet" in pair else 200
            rows.append((*pair, year, usual + planted.get(pair, 0)))
    return pd.DataFrame(rows, columns=["origin", "destination", "year", "flow"])


def load(flows, **inputs):
    growth = dict.fromkeys(NAMES, 0) | {"Suburb": 4000, "Hamlet": 3}
    rows = [(name, 2019, size - growth[name]) for name, size in SIZES.items()]
    rows += [(name, 2020, size) for name, size in SIZES.items()]
    people = pd.DataFrame(rows, columns=["region", "year", "population"])
    return geodemog.load(flows=flows, boundaries=POINTS, **({"population": people} | inputs))


def told(study, name, lang="en"):
    selection = study._selection
    about = selection, selection.inputs.language(lang), selection.inputs.find_region(name)
    return headline(*about), " ".join(sentences(*about))


@pytest.fixture(scope="module")
def study():
    return load(flows_of())


def test_a_turnaround_leads_with_its_years(study):
    title, story = told(study, "Turner")
    assert title == "Turner has turned from gaining people by migration to losing them"
    assert "a gain in 5 of the 5 periods from 2011 to 2015" in story
    assert "a loss in every one from 2016 to 2020" in story


def test_a_core_loses_to_its_suburb_and_gains_from_afar(study):
    title, story = told(study, "Core")
    assert title == "Core gains from afar and loses to its neighbours (2020)"
    assert story.startswith("Core loses a net 3,000 people to its neighbours, while it gains 2,000")
    assert "from Farm (2,000), and its largest net loss to Suburb (3,000)" in story
    # A net 2,997, after 3 to the hamlet, of a growth of 4,000.
    assert "equals 75% of its change in population (+4,000)" in told(study, "Suburb")[1]


def test_a_hamlet_gets_counts_and_no_rates(study):
    title, story = told(study, "Hamlet")
    assert title == "Hamlet has too few people for its rates to say much"
    assert "44 in and 11 out" in story
    assert not any(word in story for word in ("%", "1,000", "largest", "every period"))


def test_nothing_is_invented_for_a_region_with_nothing_to_tell(study):
    title, story = told(study, "Plain")
    assert title == "Migration to and from Plain nearly cancels out (2020)"
    assert not any(word in story for word in (" gain", "loss", "loses", "turned"))


def test_chance_alone_seldom_makes_a_story():
    flows = flows_of().query("origin != 'Hamlet' and destination != 'Hamlet'")
    noisy = load(flows.assign(flow=np.random.default_rng(0).poisson(200, len(flows))))
    stories = " ".join(told(noisy, name)[1] for name in NAMES)
    assert not any(words in stories for words in ("turned", "every period", "farther away"))


def test_a_turn_is_not_told_across_a_neighbours_birth():
    flows = flows_of()
    is_unborn = (flows["year"] < 2016) & (flows[["origin", "destination"]] == "Plain").any(axis=1)
    split = load(flows[~is_unborn])
    story = told(split, "Turner")[1]
    assert "turned" not in story
    assert "Periods before 2016 are not compared" in story
    assert "from 2011 to 2020" in told(split, "Farm")[1]


def test_a_balance_within_its_margin_is_neither_gain_nor_loss():
    survey = load(flows_of([2020]).assign(moe=500))
    title, story = told(survey, "Turner")
    assert title == "Turner shows no clear gain or loss from migration (2020)"
    assert "within the margin of error of 2,350" in story  # 500 times the root of 22 flows
    assert "largest net" not in story


def test_neighbours_are_pooled_from_counts(study):
    selection = study._selection
    table = standing(selection, selection.inputs.language(), selection.inputs.find_region("Edge"))
    cells = {row[0].text.split(" (")[0]: [cell.text for cell in row[1:]] for row in table.rows}
    # Core, Suburb and Belt grew by 4,000 from 1,196,000. The mean of their rates is 1.39.
    assert float(cells["Population growth"][1]) == pytest.approx(0.334, abs=0.006)
    assert "the nearest: Core, Suburb and Belt." in table.note


def test_ages_are_compared_with_the_pooled_people():
    ages = [f"{age}-{age + 4}" for age in range(0, 80, 5)] + ["80+"]
    rows = [
        (name, age, 1000 * (at < (8 if name == "Edge" else 16)))
        for name in NAMES
        for at, age in enumerate(ages)
    ]
    people = pd.DataFrame(rows, columns=["region", "age", "population"])
    study = geodemog.load(population=people, boundaries=POINTS)
    # Half of 184,000: 12,000 in each five years gives 5 * 92 / 12.
    assert (
        "its median age is 20.0, against 38.3. That of its neighbours is 40.0."
        in (told(study, "Edge")[1])
    )
    assert "median" not in told(study, "Core")[1]


def test_the_page_tells_what_the_brief_does(study, open_page, tmp_path):
    lang = "ar"
    page = open_page(study.report(tmp_path / "core.html", region="Core", lang=lang))
    assert page.text_content("h1") == told(study, "Core", lang)[0]
    assert page.text_content(".standfirst") == told(study, "Core", lang)[1]
    selection = study._selection
    for at, code in enumerate(selection.regions.index):
        page.evaluate(f"drawProfile({at})")
        assert page.text_content("#profile .story") == told(study, code, lang)[1]
        table = standing(selection, selection.inputs.language(lang), code)
        cells = page.locator("#profile .scroll td").all_text_contents()
        width = len(table.headers)
        for column in (0, 2, 3, 4):
            assert cells[column::width] == [row[column].text for row in table.rows]


def test_migration_is_set_against_the_growth_of_the_same_year():
    flows = flows_of([2019, 2020])
    flows.loc[flows["year"] == 2019, "flow"] //= 3  # so that the two years differ

    def story(**settings):
        return told(load(flows, **settings), "Suburb")[1]

    # Between the counts of 2019 and 2020 lie a register's moves of 2019, not those shown.
    assert "of its change" not in story(kind="moves")
    assert "equals 75% of its change" in story(kind="transitions")
    assert "do not confirm" not in story(kind="transitions")
    assert "migration of 2020 to fall between the two counts" in story()
