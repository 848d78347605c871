"""How a report opens, what it keeps from the reader, and what it makes only once."""

import re
from collections import Counter

import pytest

import geodemog
from geodemog.figures.entries import FIGURES
from geodemog.language import Note
from geodemog.language.catalogue import LANGUAGES, messages
from geodemog.report import cautions
from geodemog.report.compose import compose
from geodemog.report.content import Listing, Picture, Section
from geodemog.report.sections import SECTIONS
from geodemog.study.tables import TABLES

FLOWS = "origin,destination,year,migrants\n"
PAIRS = ("Ash,Elm", "Elm,Ash", "Ash,Oak", "Oak,Ash", "Elm,Oak", "Oak,Elm")
PEOPLE = "region,year,population\n" + "".join(
    f"{name},{year},{people}\n"
    for name in ("Ash", "Elm", "Oak")
    for year, people in ((2010, 100_000), (2020, 120_000))
)


def flows_of(*years):
    counts = (9000, 1000, 5000, 2000, 3000, 2500)
    rows = (f"{pair},{y},{n}\n" for y in years for pair, n in zip(PAIRS, counts, strict=True))
    return FLOWS + "".join(rows)


def composed(study, lang="en", **options):
    with study._afresh(None, None, mapped=True) as selection:
        return compose(selection, selection.inputs.language(lang, None), **options)


def text_of(report, key):
    (section,) = (section for section in report.sections if section.key == key)
    return " ".join(block for block in section.lead if isinstance(block, str))


@pytest.mark.parametrize("lang", ["en", "ar"])
def test_the_first_screen_has_a_finding_numbers_and_a_map(open_page, example_report, lang):
    page = open_page(example_report("egypt", lang))
    assert page.inner_text("h1") != page.title() == page.inner_text(".masthead strong")
    assert page.locator(".key-numbers li").count() == 4
    for width, height in ((1366, 768), (360, 740)):
        page.set_viewport_size({"width": width, "height": height})
        page.wait_for_function(
            "narrow => (document.querySelector('.lead svg').viewBox.baseVal.width < 400) == narrow",
            arg=width < 520,
        )
        for part in ("h1", ".key-numbers"):
            box = page.locator(part).bounding_box()
            assert box["y"] + box["height"] < height
        assert page.locator(".lead svg").bounding_box()["y"] < height - 280
        assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.get_attribute(".lead figure", "data-name") == "groups-zone"
    text = page.inner_text("main")
    assert "<span" not in text
    for said in page.locator(".standfirst, .findings li").all_inner_texts():
        assert text.count(said) == 1


def test_key_numbers_are_those_worked_by_hand(write):
    study = geodemog.load(flows=write(flows_of(2020)), population=write(PEOPLE, "people.csv"))
    numbers = composed(study, brief=True).key_numbers
    # 22,500 of 360,000 people; Elm gains 7,500 and Oak 3,500.
    assert [number.value for number in numbers] == ["22,500", "6.2%", "2 of 3", "360,000"]


def test_a_study_with_no_flows_and_no_map_still_opens(write):
    report = composed(geodemog.load(population=write(PEOPLE)))
    assert [n.value for n in report.key_numbers] == ["360,000", "+1.84%", "3 of 3"]
    assert report.headline
    assert report.lead is not None


def test_no_figure_is_made_or_shown_twice_and_every_index_has_a_gloss(write, monkeypatch):
    made, make = Counter(), FIGURES.make

    def counted(name, *arguments, **options):
        made[name, repr(sorted(options.items()))] += 1
        return make(name, *arguments, **options)

    monkeypatch.setattr(FIGURES, "make", counted)
    report = composed(geodemog.load(flows=write(flows_of(2019, 2020))))
    assert [story.picture for story in report.stories]
    assert set(made.values()) == {1}
    blocks = [report.lead, *(b for s in report.sections for b in (*s.lead, *s.detail))]
    captions = [block.caption for block in blocks if isinstance(block, Picture)]
    assert len(captions) == len(set(captions))
    (indices,) = (b for b in blocks if isinstance(b, Listing) and b.name.startswith("Indices"))
    assert all(" " in row[-1].text for row in indices.rows)
    english = messages("en")
    assert all(f"gloss.{key[6:]}" in english for key in english if key.startswith("index."))


def test_a_brief_computes_only_the_sections_that_it_keeps(write, monkeypatch):
    filled = []
    for key, fill in SECTIONS.items():
        monkeypatch.setitem(
            SECTIONS, key, lambda section, fill=fill: (filled.append(section), fill(section))
        )
    study = geodemog.load(flows=write(flows_of(2019, 2020)), population=write(PEOPLE, "people.csv"))
    kept = {section.key for section in composed(study, brief=True).sections} - {"annex"}
    assert {section.key for section in filled if section.lead} == kept
    assert len(kept) == 4


@pytest.mark.parametrize("sections", [[], list(SECTIONS)], ids=["chosen", "all"])
def test_a_brief_makes_only_the_listings_that_it_shows(write, monkeypatch, sections):
    made, listing = [], Section.listing
    computed, make = [], TABLES.make

    def recorded_listing(*arguments, **options):
        made.append(listing(*arguments, **options))
        return made[-1]

    def recorded_table(name, *arguments, **options):
        computed.append(name)
        return make(name, *arguments, **options)

    monkeypatch.setattr(Section, "listing", recorded_listing)
    monkeypatch.setattr(TABLES, "make", recorded_table)
    flows = write(flows_of(2018, 2019, 2020))
    study = geodemog.load(flows=flows, population=write(PEOPLE, "people.csv"))
    study._selection.inputs.settings.report["sections"] = sections
    report = composed(study, brief=True)
    assert made == report.sections[-1].lead
    assert [listing.name for listing in made] == ["Migration by region"]
    assert "migration" in computed
    assert "trends" not in computed


def test_a_brief_still_warns_that_periods_differ_in_length(write):
    study = geodemog.load(flows=write(flows_of("2005-2010", "2010-2015", "2015-2016")))
    assert "differ in length" in " ".join(composed(study, brief=True).cautions)


def test_the_largest_change_in_population_may_be_a_loss(write):
    parts = """
        region,natural_increase,net_international,net_internal
        Ash,-4900,0,0
        Elm,400,0,0
        Oak,300,0,0
        """
    report = composed(geodemog.load(flows=write(flows_of(2020)), attributes=write(parts, "a.csv")))
    (growth,) = (section for section in report.sections if section.key == "growth")
    assert growth.heading == "Ash has the largest change in population, −4,900"


def test_the_outlook_claims_no_agreement_of_one_period_and_names_the_length_assumed(write):
    files = {"flows": write(flows_of(2020)), "population": write(PEOPLE, "people.csv")}
    text = text_of(composed(geodemog.load(**files)), "outlook")
    assert "agree" not in text
    assert "taken to be those of one year" in text
    assert "one year" not in text_of(composed(geodemog.load(**files, interval=5)), "outlook")


def test_an_empty_cell_that_is_missing_is_not_said_to_be_zero(write):
    matrix = "origin \\ destination,Ash,Elm,Oak\nAsh,0,-,30\nElm,40,0,\nOak,70,80,0"
    study = geodemog.load(flows=write(matrix))._selection
    top, rest = cautions.cautions_and_notes(study, study.inputs.language("en", None))
    text = " ".join(top + rest)
    assert "Missing flows (1) are left out" in text
    assert "dashes in the source are taken as zero" in text
    assert "empty" not in text


def test_like_cautions_are_merged_and_their_remedies_left_to_the_analyst(write):
    study = geodemog.load(flows=write(flows_of(2020)))
    inputs = study._selection.inputs
    inputs.note("regions_change", regions=["Ash"], warning=True)
    inputs.note("not_comparable", first="2000", last="2010", regions=["Elm", "Ash"], warning=True)
    inputs.note("encoding", file="table.csv", encoding="cp1256", warning=True)
    inputs.notes.append(Note("note.marks_guessed", {"file": "table.csv", "marks": ["x"]}, True))
    top, rest = cautions.cautions_and_notes(study._selection, inputs.language("en", None))
    assert len(top) == 2
    assert top[0].startswith("Not every date has figures for Ash and Elm.")
    assert top[1].startswith("Flows: some entries in the source are not numbers")
    assert not re.search("constant units|cp1256|table.csv", " ".join(top + rest))
    assert all(words in " ".join(study.notes) for words in ("constant units", "cp1256"))


@pytest.mark.parametrize("lang", LANGUAGES)
def test_no_note_gives_the_reader_an_order(lang):
    orders = {
        "en": r"\b(set (?!aside|against)|Check |check this|[Mm]erge |Choose |say so|Give |Ask )",
        "ar": "اضبط|ضبط «|تحقق من|ادمج |اختر ",
        "fa": "کنید|دهید|برگزینید",
        "fr": r"\w{3}ez\b(?<!assez)(?<!chez)",
    }
    words = messages(lang)
    for name in (key.removeprefix("note.") for key in words if key.startswith("note.")):
        if name not in cautions._FOR_THE_ANALYST:
            shown = words.get(f"reader.{cautions._SAID_AS.get(name, name)}", words[f"note.{name}"])
            assert not re.search(orders[lang], str(shown)), name
