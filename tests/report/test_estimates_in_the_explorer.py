"""The explorer draws estimated flows, and says so wherever it shows a pair."""

import pandas as pd

import geodemog


def test_every_view_of_pairs_is_marked_and_no_assumed_total_is_given(tmp_path, open_page):
    nets = {"region": ["Cairo", "Giza", "Suez", "Aswan"], "net_migration": [-500, 700, 100, -300]}
    study = geodemog.load(flows=pd.DataFrame(nets), boundaries="EGY", estimate_flows=True)
    page = open_page(study.report(tmp_path / "report.html"))
    page.click("#regions button[data-code='EG-GZ']")
    for view in ("map", "chord", "table"):
        assert page.inner_text(f"#{view}-title").startswith("Estimated flows")
        assert "estimated, not counted" in page.inner_text(f"#{view}-note")
    assert "in-migrants" not in page.inner_text("#status")
    page.click("#to-profile")
    assert "Main origins" not in page.inner_text("#profile-body")
