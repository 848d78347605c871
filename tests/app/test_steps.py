"""A planner's way through the app, in a real browser that can reach nothing else."""

import zipfile

import docx
import pptx
import pytest
from axe_playwright_python.sync_playwright import Axe
from PIL import Image

MATRIX = """
    Moves between governorates, 2016
    Previous residence \\ Current residence,Cairo,Giza,Alexandria,{fourth}
    Cairo,-,12400,3100,900
    Giza,7300,-,2050,310
    Alexandria,2200,1040,-,120
    {fourth},640,220,95,-
    """
TYPED = MATRIX.format(fourth="Suez")
NO_DIRECTION = TYPED.replace("Previous residence \\ Current residence", "")


def test_from_a_typed_table_to_an_arabic_word_brief(planner, write, tmp_path):
    planner.add(write(NO_DIRECTION, "الهجرة.csv")).choose("#lang", "ar")
    assert planner.page.get_attribute("html", "dir") == "rtl"
    assert planner.page.input_value("#country") == "EGY"
    planner.click("#next")
    assert "الهجرة.csv" in planner.sees
    assert not {"flows", "--rows", "origins"} & set(planner.sees.replace(".", " ").split())
    planner.click("button:has-text('هي مناطق الأصل')", "#next", "#next")
    slides = pptx.Presentation(planner.download("#download-pptx", tmp_path / "s.pptx")).slides
    assert slides[0].shapes.title.text == "مصر: الهجرة الداخلية"
    brief = docx.Document(planner.download("#download-docx", tmp_path / "brief.docx"))
    assert "من القاهرة إلى الجيزة، ويبلغ حجمه ١٢٬٤٠٠" in " ".join(p.text for p in brief.paragraphs)


def test_a_wrong_direction_is_swapped_and_a_reload_loses_nothing(planner, write):
    planner.add(write(TYPED)).click("#next")
    assert "The largest flow is 12,400, from Cairo to Giza." in planner.sees
    planner.click("#swap").page.reload()
    assert "12,400, from Giza to Cairo" in planner.sees
    assert "12,400, from Cairo to Giza" in planner.click("#undo").sees


def test_names_are_mended_and_regions_merged(planner, write):
    planner.add(write(MATRIX.format(fourth="The canal"))).step("Results")
    assert "The canal People: 2,285" in planner.click("#next").sees
    planner.page.fill("#region-1", "Atlantis")
    assert "not one of the regions" in planner.click(".labels .choose button").sees
    planner.click("#next").page.fill("#region-1", "Ismailia (EG-IS)")
    assert "Regions with data: 4 of 27" in planner.click(".labels .choose button").sees
    planner.click("#merging summary", "[name=part][value=EG-C]", "[name=part][value=EG-GZ]")
    planner.page.fill("#unit", "Greater Cairo")
    planner.click("#merging button", "#next")
    findings = planner.page.frame_locator("iframe").locator(".key-numbers").inner_text()
    assert f"{round(30_375 - 12_400 - 7_300, -2):,} total migration" in " ".join(findings.split())


def test_another_level_is_chosen(planner, write):
    planner.add(write("region,population\nNairobi,4397073\nMombasa,1208333\nKiambu,2417735"))
    assert "3 of 47" in planner.choose("#country", "KEN").step("Regions").sees
    assert "Mombasa People: 1,208,333" in planner.choose("#division", "regions").sees


def test_a_table_that_the_reader_cannot_work_out_is_put_right_by_clicks(planner, write):
    # Both sides of each flow stand above it, and the sexes are words of no language.
    planner.add(write("zork,North,North,South\nblat,South,East,North\nblip,5,6,7\nblop,50,60,70"))
    planner.choose(".uploads select", "flows").click("#next")
    assert not planner.page.query_selector(".totals")
    planner.click("#row-1", "[value='rows:origin']", "#row-2", "[value='rows:destination']")
    assert "Still to mark: Counts" in planner.sees
    planner.click("#column-B").click("#column-D", modifiers=["Shift"])
    planner.click("[value='columns:count']", "#column-A", "[value='columns:sex']")
    planner.choose("#sex-1", "male").choose("#sex-2", "female")
    assert "between regions 198 The largest flow is 77, from South to North" in planner.sees


def test_a_role_is_given_by_keyboard_alone(planner, write):
    planner.add(write("region,2006,2017\nCairo,70,90\nGiza,50,80\nSuez,1,2")).click("#next")
    assert "Total, 2017 172" in planner.sees
    keyboard = planner.page.keyboard
    planner.page.focus("#column-C")
    keyboard.press("Space")
    for _ in range(20):
        if planner.page.evaluate("document.activeElement.value") != "columns:ignore":
            keyboard.press("Shift+Tab")
    keyboard.press("Enter")
    assert "Total, 2017" not in planner.settled().sees
    assert planner.page.evaluate("document.activeElement.id") == "column-C"


def test_a_saved_study_gives_the_command_the_same_report_and_opens_again(
    planner, write, run, tmp_path
):
    Image.new("RGB", (90, 30), "teal").save(tmp_path / "logo.png")
    people = write("region,population\nCairo,9e6\nGiza,8e6\nAlexandria,5e6\nSuez,7e5", "people.csv")
    planner.add(write(TYPED), people).click("#next", "#swap").step("Results")
    planner.page.fill("#title", 'Our "own" title')
    planner.page.set_input_files("#logo", tmp_path / "logo.png")
    planner.settled().click(
        "#sections summary", "#section-distance", "#section-structure", "#apply"
    )
    planner.click("text=Scenarios", "[name=destination][value=EG-C]").page.fill("#name", "Fewer")
    planner.page.fill("#change", "-30")
    planner.click("#add").page.wait_for_selector("img[alt='Scenario: Fewer']")
    report = planner.step("Results").download("#download-html", tmp_path / "app.html").read_text()
    assert all(text in report for text in ("Our &#34;own&#34; title", "“Fewer”", "image/png"))
    assert 'id="distance"' not in report

    saved = planner.download("#save", tmp_path / "study.zip")
    zipfile.ZipFile(saved).extractall(tmp_path / "saved")
    run("report", tmp_path / "saved/study.toml", "-o", tmp_path / "command.html")
    assert (tmp_path / "command.html").read_text() == report
    planner.step("Files").start_afresh().add(saved).step("Check")
    assert "12,400, from Giza to Cairo" in planner.sees


def test_a_figure_follows_its_options(planner, write, tmp_path):
    planner.add(write(TYPED)).step("Results").click("text=Maps and charts")
    planner.choose("#figure", "flow_map").choose("#region", "EG-GZ")
    assert planner.page.locator(".paper img").evaluate("i => i.decode().then(() => i.naturalWidth)")
    drawn = planner.download("#download-svg", tmp_path / "map.svg").read_text("utf-8")
    assert "The largest flows to and from Giza" in drawn


def test_long_work_is_cancelled_and_the_app_goes_on(planner, write):
    planner.click(".examples button[value=egypt]").page.click(".top a:has-text('Results')")
    planner.page.click("#cancel")
    assert "Cancelled" in planner.settled().sees
    assert "113,861 people from Cairo to Qalyubia" in planner.step("Check").sees


def test_cells_and_names_stay_text(planner, tmp_path):
    tag = "<img src=x onerror=alert(1)>"
    table = f"origin,destination,flow\n{tag},B,5\nB,{tag},3\n".encode()
    planner.add({"name": f"{tag}.csv", "mimeType": "text/csv", "buffer": table})
    for step in ("Files", "Check", "Regions"):
        assert tag in planner.step(step).page.text_content("main")
        assert not planner.page.query_selector("main img")


@pytest.mark.parametrize("lang", ["en", "ar"])
def test_no_step_has_a_serious_accessibility_fault(planner, write, lang):
    planner.add(write(MATRIX.format(fourth="Sues"))).choose("#lang", lang)
    clicks = ["#lang", "#next", "#column-B", "#next", ".likely", "#next"]
    for click in (*clicks, ".tabs a >> nth=1", ".tabs a >> nth=2"):
        page = planner.click(click).page
        page.keyboard.press("Escape")
        page.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
        results = (
            Axe().run(page, options={"iframes": False, "resultTypes": ["violations"]}).response
        )
        serious = [v for v in results["violations"] if v["impact"] in ("serious", "critical")]
        assert len(results["passes"]) > 10
        assert [(click, v["id"], v["nodes"][0]["html"][:200]) for v in serious] == []
