"""The projection as it is shown: its figures, findings and section, against the tables."""

import re
from pathlib import Path

import pandas as pd
import pytest

import geodemog
from geodemog.app.figure_options import options_of
from geodemog.figures.entries import FIGURES
from geodemog.language import LANGUAGES
from geodemog.report.content import Listing, Picture, Section
from geodemog.report.profile import region_future
from geodemog.report.sections.future import future
from geodemog.study.findings import ahead
from geodemog.study.projections import projection_of
from geodemog.study.projections.totals import past_counts, totals_of

NAMES = [entry.name for entry in FIGURES if entry.name.startswith("projection_")]
AGES = [*(f"{age}-{age + 4}" for age in range(0, 70, 5)), "70+"]
SCHOOL = ["5-9", "10-14"]


@pytest.fixture(scope="module")
def morocco(example_study):
    return example_study("morocco")


def made_up(folder, sizes):
    """A study with no map. `sizes` is by region and year: the people in each sex and age."""
    rows = [
        (region, year, sex, age, size)
        for region, years in sizes.items()
        for year, size in years.items()
        for sex in ("male", "female")
        for age in AGES
    ]
    path = folder / "people.csv"
    columns = ["region", "year", "sex", "age", "population"]
    pd.DataFrame(rows, columns=columns).to_csv(path, index=False)
    return geodemog.load(population=path)


def section_of(study, lang="en"):
    section = Section("future", study._selection, study._selection.inputs.language(lang))
    future(section)
    return section


def text_of(section):
    return " ".join(block for block in section.lead if isinstance(block, str))


def test_the_section_agrees_with_the_table_of_cells(morocco):
    cells, section = morocco.table("population_projection"), section_of(morocco)
    totals = cells.groupby("year")["population"].sum() / 1e6
    assert f"{totals[2024]:.3g}\xa0million in 2024 to {totals[2044]:.3g}\xa0million in 2044" in (
        text_of(section)
    )
    school = cells[cells["age"].isin(SCHOOL)].pivot_table("population", "name", "year", "sum")
    change = 100 * (school[2044] / school[2024] - 1)
    ends = (
        f"−{-change.min():.0f}% in {change.idxmin()} to +{change.max():.0f}% in {change.idxmax()}"
    )
    assert ends in text_of(section)
    listing = next(block for block in section.lead if isinstance(block, Listing))
    before, after = (cell.value for cell in listing.rows[1][1:3])
    assert before == pytest.approx(school[2024].sum())
    assert after == pytest.approx(school[2044].sum(), rel=0.005)
    assert "Sweden" in text_of(section)
    assert "could not be tested" in text_of(section)


def test_a_finding_has_its_table_s_numbers_and_a_clear_direction(morocco):
    bands = morocco.table("age_band_projection", region="total").set_index(["measure", "year"])
    found = {finding.kind: finding for finding in ahead.projected(morocco._selection)}
    old, row = found["projected_old_age_rise"].values, bands.loc["old_age", 2044]
    assert [old[key] for key in ("after", "lower", "upper")] == pytest.approx(
        [row[key] for key in ("value", "lower", "upper")]
    )
    school = bands.loc["school_age"]
    assert school.at[2044, "lower"] < school.at[2024, "value"] < school.at[2044, "upper"]
    assert not found.keys() & {"projected_school_age_rise", "projected_school_age_fall"}


@pytest.mark.parametrize("lang", LANGUAGES)
def test_all_is_worded_as_a_projection(morocco, lang):
    word = {"en": "project", "fr": "proje[ct]", "ar": "إسقاط", "fa": "پیش‌بینی"}[lang]
    section = section_of(morocco, lang)
    for finding in ahead.projected(section.study):
        assert re.search(word, finding.headline(section.say))
        assert re.search(word, finding.sentence(section.say))
    pictures = [block for block in section.lead + section.detail if isinstance(block, Picture)]
    assert {picture.name.partition("-")[0] for picture in pictures} == set(NAMES)
    assert all(section.say("future.by.cohort_change") in p.drawing.subtitle for p in pictures)


def test_a_region_s_report_has_its_own_fan_and_pyramids(morocco):
    study = morocco._selection
    section = region_future(study, study.inputs.language("en"), study.inputs.find_region("Tata"))
    titles = [block.drawing.title for block in section.lead if isinstance(block, Picture)]
    assert [title.endswith("Tata") for title in titles] == [True, True]
    assert "Fertility 15% lower" in text_of(section)


def test_a_still_population_has_no_finding_and_a_record_without_error(tmp_path):
    sizes = {"Alpha": 5000, "Beta": 3000}
    study = made_up(tmp_path, {x: dict.fromkeys((2000, 2010, 2020), n) for x, n in sizes.items()})
    assert list(ahead.projected(study._selection)) == []
    text = text_of(section_of(study))
    assert "from 240,000 in 2020 to 240,000 in 2040" in text
    assert "from 2010 and run 10 years ahead" in text
    assert "totals by 0.0%" in text


def test_a_hamlet_is_not_named_and_bars_stand_in_for_a_map(tmp_path):
    sizes = {"Alpha": (5000, 6000), "Beta": (5000, 4500), "Hamlet": (2, 20)}
    study = made_up(tmp_path, {x: {2010: a, 2020: b} for x, (a, b) in sizes.items()})
    text = text_of(section_of(study))
    assert re.search(r"% in Beta to \+\d+% in Alpha", text)
    assert "Hamlet" not in text
    assert "Hamlet" in study.figure("projection_change").save(tmp_path / "f.svg").read_text("utf-8")


def test_past_counts_are_of_the_same_territory(tmp_path):
    """Beta was cut from Alpha, so only the country's line goes back before that."""
    sizes = {
        "Alpha": {2000: 9000, 2010: 6000, 2020: 6000},
        "Beta": {2010: 3000, 2020: 3000},
        **{name: dict.fromkeys((2000, 2010, 2020), 1000) for name in ("Gamma", "Delta", "Eta")},
    }
    study = made_up(tmp_path, sizes)._selection
    totals = totals_of(study, projection_of(study), "school_age")
    alpha, whole = (study.inputs.find_region(x, or_whole=True) for x in ("Alpha", "total"))
    assert past_counts(study, totals, alpha).to_dict() == {2010: 24_000, 2020: 24_000}
    assert past_counts(study, totals, whole).to_dict() == dict.fromkeys((2000, 2010, 2020), 48_000)


def test_an_unknown_band_is_refused_with_the_choices(morocco):
    with pytest.raises(geodemog.InputError, match="school_age"):
        morocco.figure("projection_fan", band="toddlers")


def test_the_app_offers_only_options_that_work(morocco):
    study = morocco._selection
    options = {o.name: o for o in options_of("projection_fan", study, study.inputs.language("fa"))}
    assert list(options["method"].choices) == ["cohort_change"]
    assert options["year"].parsed("2024") is None
    chosen = {name: list(options[name].choices)[-1] for name in ("year", "band", "scenario")}
    assert "old-age" in morocco.figure("projection_fan", **chosen).title


def test_one_place_with_no_regions_is_projected_too(tmp_path):
    study = geodemog.load(population=Path(__file__).parents[1] / "published/inyo_population.csv")
    assert 'id="future"' in study.report(tmp_path / "inyo.html").read_text("utf-8")
    assert study.table("findings")["kind"].str.startswith("projected").any()
