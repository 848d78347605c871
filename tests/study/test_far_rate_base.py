"""Rates on a population that was counted more than five years from the flows."""

import pandas as pd
import pytest

import geodemog

REGIONS = ["Cairo", "Giza", "Suez"]
FLOWS = pd.DataFrame(
    [
        (origin, destination, year, 100 + 10 * at + year % 7)
        for year in (1970, 1971, 2019, 2020)
        for at, origin in enumerate(REGIONS)
        for destination in REGIONS
        if origin != destination
    ],
    columns=["origin", "destination", "period", "flow"],
)
PEOPLE = pd.DataFrame({"region": REGIONS, "year": 2020, "population": [9000, 8000, 7000]})


@pytest.fixture
def study():
    return geodemog.load(flows=FLOWS, population=PEOPLE)


def far_notes(study):
    return [note.split(" are per")[0] for note in study.notes if "five years away" in note]


@pytest.mark.parametrize(
    ("make", "name", "options"),
    [
        ("figure", "ranking", {"indicator": "net_rate"}),
        ("table", "typology", {}),
        ("table", "migration", {}),
        ("table", "indices", {}),
        ("table", "findings", {}),
    ],
)
def test_whatever_shows_such_rates_warns_of_their_period_alone(study, make, name, options):
    getattr(study, make)(name, period=1971, **options)
    assert far_notes(study) == ["The rates for 1971"]


def test_rates_that_are_not_shown_give_no_warning(study):
    study.figure("ranking", indicator="net_migration", period=1971)
    study.figure("ranking", indicator="net_rate")
    study.table("trends")
    assert far_notes(study) == []
    study.figure("ranking", indicator="net_rate", period=1971)  # now computed already
    assert far_notes(study) == ["The rates for 1971"]


def test_a_table_of_every_period_names_them_in_one_note(study):
    study.table("region_trends")
    assert far_notes(study) == ["The rates for 1970 and 1971"]


def test_a_report_names_the_periods_of_its_explorer_once(study, tmp_path):
    page = study.report(tmp_path / "report.html").read_text("utf-8")
    assert page.count("five years away") == 1
    assert "The rates for 1970 and 1971" in page
