"""Reports in a real browser, with the network cut."""

from itertools import combinations
from xml.etree import ElementTree

import pytest
import shapely
from axe_playwright_python.sync_playwright import Axe

import geodemog


@pytest.fixture(scope="module")
def report(example_report):
    return example_report("egypt")


def test_clicking_cairo_shows_its_flows_in_map_chord_and_table(open_page, report):
    page = open_page(report)
    page.select_option("#view", "cartogram")
    for where in (
        '#explorer_map [data-code="EG-C"]',
        '#chord [data-code="EG-C"] text',
        '#regions [data-code="EG-C"]',
    ):
        assert "Cairo:" not in page.inner_text("#status")
        page.locator(where).first.click()
        check_that_cairo_is_shown(page)
        page.click("#clear")


def check_that_cairo_is_shown(page):
    assert (
        page.inner_text("#status")
        == "Cairo: 212,498 in-migrants, 244,366 out-migrants, net migration −31,868."
    )
    assert page.locator('#explorer_map .outflow[data-flow="113861"]').count() == 1
    assert page.locator("#explorer_map .inflow").count() > 5
    assert (
        "From Cairo to Qalyubia: 113,861"
        in page.locator("#chord .outflow title").all_text_contents()
    )
    rows = [row.split("\t") for row in page.locator("#regions tbody tr").all_inner_texts()]
    assert sum(int(row[1].replace(",", "")) for row in rows) == 212_498
    assert sum(int(row[2].replace(",", "")) for row in rows) == 244_366


def test_the_explorer_works_by_keyboard_and_by_sex(open_page, report, egypt):
    page = open_page(report)
    page.select_option("#sex", "female")
    page.focus('#chord [data-code="EG-GZ"]')
    page.keyboard.press("Enter")
    women = egypt.table("migration", sex="female").set_index("code").at["EG-GZ", "in_migrants"]
    assert f"Giza: {women:,.0f} in-migrants" in page.inner_text("#status")
    page.click("#clear")
    page.fill("#search", "sinai")
    assert page.locator("#regions tbody tr").count() == 2


def boxes(page, selector):
    return page.locator(selector).evaluate_all(
        "nodes => nodes.map(node => node.getBoundingClientRect().toJSON())"
    )


def assert_inside(page, frame, selector):
    (outer,) = boxes(page, frame)
    found = boxes(page, f"{frame} {selector}")
    assert found
    for box in found:
        assert outer["left"] <= box["left"] <= box["right"] <= outer["right"]
        assert outer["top"] <= box["top"] <= box["bottom"] <= outer["bottom"]


def assert_labels_are_clear(page, frame="#explorer_map"):
    assert_inside(page, frame, "text")
    # A text's box has blank space above and below its letters.
    inked = [
        shapely.box(box["left"], box["top"] + 2, box["right"], box["bottom"] - 2)
        for box in boxes(page, f"{frame} text")
    ]
    assert not any(one.intersects(other) for one, other in combinations(inked, 2))


def map_labels(page):
    return [text.strip("\u202b") for text in page.locator(".marks tspan").all_text_contents()]


def test_the_map_opens_in_the_fair_view_and_says_where_it_is(open_page, report):
    page = open_page(report)
    assert page.input_value("#view") != "land"
    assert "very unevenly spread" in page.inner_text("#map-note")
    page.select_option("#view", "land")
    assert "unevenly" not in page.inner_text("#map-note")
    assert {"Cairo", "Aswan", "Sudan"} <= set(map_labels(page))
    assert len(page.get_attribute("#explorer_map .rivers", "d")) > 100
    page.click(".leaflet-control-zoom-in")
    assert "Minya" in map_labels(page)
    assert_labels_are_clear(page)


@pytest.mark.parametrize(("example", "lang", "width"), [("egypt", "en", 1280), ("iran", "fa", 360)])
def test_labels_are_clear_in_every_view(open_page, example_report, example, lang, width):
    page = open_page(example_report(example, lang), width=width)
    for view in ("land", "inhabited", "cartogram"):
        page.select_option("#view", view)
        assert len(map_labels(page)) > 5
        assert_labels_are_clear(page)


@pytest.mark.parametrize("width", [1280, 360])
def test_gizas_largest_flow_is_plain_and_its_arrows_stay_in_the_frame(open_page, report, width):
    page = open_page(report, width=width)
    page.select_option("#view", "land")
    page.click('#regions [data-code="EG-GZ"]')
    assert "91,470, from Cairo to Giza" in page.inner_text("#legend")
    assert {"Giza", "Cairo", "91,470"} <= set(map_labels(page))
    arrows = page.locator(".marks [data-flow]")
    assert arrows.first.evaluate("arrow => arrow.getTotalLength()") > 25
    flows = arrows.evaluate_all("arrows => arrows.map(arrow => +arrow.dataset.flow)")
    assert flows[0] == 91_470
    assert flows == sorted(flows, reverse=True)  # thin above thick
    assert f"{len(flows)} of 52 flows" in page.inner_text("#map-note")
    red, _, blue = bytes.fromhex(
        page.get_attribute('#explorer_map [data-code="EG-WAD"]', "fill")[1:]
    )
    assert red > blue  # the land is not the colour of water
    page.check("#show-values")
    assert "25,580" in map_labels(page)
    assert_inside(page, "#explorer_map", ".marks path")
    assert_labels_are_clear(page)
    assert_labels_are_clear(page, "#chord")
    page.check("#show-net")
    assert arrows.first.get_attribute("data-flow") == str(91_470 - 20_332)


def test_the_slider_moves_through_time_with_the_same_classes(open_page, example_report):
    page = open_page(example_report("iran", "fa"))
    before = [page.inner_text(part) for part in ("#legend", "#date", "#regions tbody")]
    page.focus("#period")
    page.keyboard.press("Home")
    after = [page.inner_text(part) for part in ("#legend", "#date", "#regions tbody")]
    assert [old == new for old, new in zip(before, after, strict=True)] == [True, False, False]
    assert page.get_attribute("#period", "aria-valuetext") == after[1]
    assert after[1] in page.inner_text("#map-title")


def test_the_chord_shows_a_long_name_whole(open_page, report):
    page = open_page(report, width=360)
    name = "The Autonomous Region of Llanfairpwllgwyngyllgogerychwyrndrobwll and the Isles"
    page.evaluate("name => { data.groups.names[0] = name; drawSelection(); }", name)
    shown = page.locator("#chord text").first.text_content()
    assert shown.replace(" ", "") == name.replace(" ", "")
    assert_inside(page, "#chord", "text")


def test_tables_sort(open_page, report):
    page = open_page(report)
    page.click("#balance summary")
    table = page.locator("#balance table").first
    table.get_by_text("Out-migrants").click()
    assert table.locator("td").first.inner_text() == "Cairo"


def test_a_downloaded_map_holds_its_own_outlines(open_page, report):
    page = open_page(report)
    with page.expect_download() as download:
        page.locator('#balance [data-format="svg"]').first.click()
    tags = [
        element.tag.split("}")[1] for element in ElementTree.parse(download.value.path()).iter()
    ]
    assert "use" not in tags
    assert tags.count("path") > 27
    with page.expect_download() as download:
        page.locator('#balance [data-format="png"]').first.click()
    assert download.value.path().read_bytes().startswith(b"\x89PNG")


def test_the_page_fits_a_phone(open_page, report):
    page = open_page(report, width=360)
    page.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_the_report_says_that_egypts_flows_are_projected(open_page, report):
    assert "projection" in open_page(report).inner_text("#findings")


@pytest.mark.parametrize(("example", "has_flows"), [("iran", False), ("australia", True)])
def test_sections_without_data_are_left_out(open_page, example_report, example, has_flows):
    page = open_page(example_report(example))
    assert page.locator("section#flows").count() == has_flows
    assert page.locator("section#people").count() != has_flows
    assert page.locator("#regions tbody tr").count() == (8 if has_flows else 31)


def test_the_period_can_be_changed(open_page, shared, tmp_path):
    folder = shared / "real" / "us-states"
    study = geodemog.load(
        flows=folder / "flows.csv", population=folder / "population_2010_2019.csv", boundaries="USA"
    )
    page = open_page(study.report(tmp_path / "us.html"))
    page.focus("#period")
    page.keyboard.press("End")
    while page.inner_text("#date") != "2019":
        assert page.input_value("#period") != "0"
        page.keyboard.press("ArrowLeft")
    page.click('#regions [data-code="US-CA"]')
    status = page.inner_text("#status").replace("\xa0", " ")
    assert "480,204 ± 17,831 in-migrants, 653,551 ± 21,631 out-migrants" in status


def test_thousands_of_counties_stay_readable(open_page, shared, tmp_path):
    folder = shared / "real" / "us-counties"
    files = {"flows": folder / "flows.csv.gz", "boundaries": folder / "counties.geojson"}
    file = geodemog.load(**files, absent="suppressed", drop_unmatched=True).report(
        tmp_path / "c.html"
    )
    page = open_page(file)
    assert page.evaluate("byId('chord').viewBox.baseVal.height") < 600
    page.fill("#search", "06037")
    page.click("#regions tbody button")
    assert "Los Angeles: 174,452 in-migrants" in page.inner_text("#status")
    assert page.locator("#chord .group").count() <= 22
    assert page.locator("#regions tbody tr").count() == 100


def test_a_profile_has_an_address(open_page, report):
    page = open_page(report, fragment="#region=EG-GZ")
    assert page.inner_text("#profile h2") == "Giza"
    assert "+180,160\t\t\t1 of 27" in page.inner_text("#profile table")
    page.locator("#profile .card a").first.click()
    page.wait_for_url("**/*#region=EG-C")
    page.wait_for_selector(
        "#profile h2:has-text('Cairo')"
    )  # it is drawn just after the address changes
    assert "−31,868" in page.inner_text("#profile")


@pytest.mark.parametrize(("example", "lang"), [("egypt", "en"), ("iran", "fa")])
def test_the_page_has_no_serious_accessibility_fault(open_page, example_report, example, lang):
    page = open_page(example_report(example, lang))
    page.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
    page.locator("#regions tbody button").first.click()
    results = Axe().run(page).response
    assert len(results["passes"]) > 20
    serious = [v for v in results["violations"] if v["impact"] in ("serious", "critical")]
    assert [(v["id"], v["nodes"][0]["html"][:200]) for v in serious] == []


def test_one_place_gets_a_report(write, tmp_path):
    study = geodemog.load(population=write("region,2000,2010\nTexas,100,150"))
    assert "changed by +50" in study.report(tmp_path / "r.html").read_text("utf-8")


def test_each_heading_of_the_explorers_table_has_its_unit(open_page, example_report):
    page = open_page(example_report("egypt"))
    headings = page.locator("#regions th.number")
    units = dict(text.split("\n") for text in headings.all_inner_texts())
    assert [units[x] for x in units if x.startswith("Population growth")] == ["per cent a year"]
    assert all(units.values())
    page.click('#regions [data-code="EG-GZ"]')
    assert [text.split("\n")[1] for text in headings.all_inner_texts()] == ["migrants"] * 3
