"""Estimated flows are used only when asked for, and whatever rests on them says so."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyogrio
import pytest

import geodemog
from geodemog import GeodemogError, InputError, UnavailableError
from geodemog.figures.entries import FIGURES
from geodemog.figures.svg import to_svg
from geodemog.study.tables import TABLES

NAMES = ["Alder", "Birch", "Cedar", "Damson", "Elm"]
PLACES = pd.DataFrame({"region": NAMES, "longitude": [0, 1, 3, 2, 5], "latitude": [0, 2, 1, 4, 3]})
CAME, LEFT = np.array([900, 400, 700, 300, 200]), np.array([500, 600, 400, 450, 550])
AGES = [*(f"{start}-{start + 4}" for start in range(0, 60, 5)), "60+"]
PUT_IN = "the method put in"


def people(*years):
    rows = [
        (name, year, sex, age, 2000 + 300 * at + (year - 2010) * (at - 1) * 9)
        for at, name in enumerate(NAMES)
        for year in years
        for sex in ("male", "female")
        for age in AGES
    ]
    return pd.DataFrame(rows, columns=["region", "year", "sex", "age", "population"])


def birthplaces():
    random = np.random.default_rng(1)
    rows = [
        (born, living, year, 50_000 if born == living else int(random.integers(500, 1500)))
        for year in (2010, 2020)
        for born in NAMES
        for living in NAMES
    ]
    return pd.DataFrame(rows, columns=["birthplace", "residence", "year", "people"])


def inputs_of(kind):
    regions = pd.DataFrame({"region": NAMES, "year": 2020})
    now = people(2020)
    vital = {
        "population": now,
        "deaths": now.assign(deaths=np.where(now["age"] == "60+", 100, 2)).drop(
            columns="population"
        ),
        "births": regions.assign(mother_age="25-29", births=700),
        "kind": "moves",
    }
    given = {
        "in and out": {"flows": regions.assign(in_migrants=CAME, out_migrants=LEFT), **vital},
        "net": {"flows": regions.assign(net_migration=CAME - LEFT)},
        "censuses": {"population": people(2010, 2020)},
        "birthplaces": {"flows": birthplaces(), "kind": "lifetime", "diagonal": "stayers"},
    }
    return {"attributes": PLACES, **given[kind]}


def asked(kind, method=True):
    return geodemog.load(**inputs_of(kind), estimate_flows=method)


def outcome(make, name):
    try:
        return make(name)
    except GeodemogError as error:
        return error


def walk(study, plain, *, draws=False):
    """The names of the marked entries. Each other one is refused, or is what `plain` gives."""
    marked = set()
    for entry in TABLES:
        own = outcome(study.table, entry.name)
        if isinstance(own, pd.DataFrame) and "flow_basis" in own:
            assert own["flow_basis"].str.startswith("estimated").all()
            assert own["expected_common_part"].notna().all()
            marked.add(entry.name)
        elif isinstance(own, pd.DataFrame):
            pd.testing.assert_frame_equal(own, plain.table(entry.name), obj=entry.name)
    for entry in FIGURES:
        own = outcome(study.figure, entry.name)
        if isinstance(own, GeodemogError):
            continue
        drawing = own._drawing
        if "estimated, not counted" in drawing.note:
            assert "stimate" in drawing.title and "stimate" in drawing.subtitle
            assert "on the right pair" in drawing.note or "not been measured" in drawing.note
            marked.add(entry.name)
        else:
            usual = plain.figure(entry.name)
            assert replace(drawing, body=None) == replace(usual._drawing, body=None)
            assert not draws or to_svg(own._scene()) == to_svg(usual._scene()), entry.name
    return marked


@pytest.mark.parametrize("kind", ["in and out", "net", "censuses", "birthplaces"])
def test_every_entry_is_refused_or_marked_or_unchanged(kind):
    # Drawing is slow, so the other studies compare the figures' words, and the tables behind them.
    marked = walk(asked(kind), geodemog.load(**inputs_of(kind)), draws=kind == "net")
    assert marked >= {"estimated_flows", "flow_map", "chord"}
    assert all("projection" in name for name in marked - {"estimated_flows", "flow_map", "chord"})
    assert ("population_projection" in marked) == (kind == "in and out")


@pytest.mark.parametrize("kind", ["in and out", "censuses"])
def test_what_we_put_in_is_refused_with_that_reason(kind):
    study = asked(kind)
    for name in ("flows", "streams", "communities", "rings", "ladder", "exchange", "gravity"):
        with pytest.raises(UnavailableError, match=PUT_IN):
            study.table(name)
    with pytest.raises(UnavailableError, match=PUT_IN):
        study.figure("distance_decay")


def test_nothing_is_estimated_unless_asked(tmp_path):
    study = geodemog.load(**inputs_of("in and out"))
    for make, name in ((study.figure, "flow_map"), (study.table, "population_projection")):
        with pytest.raises(UnavailableError):
            make(name)
    study = geodemog.load(**inputs_of("net"))
    assert not (study.export(tmp_path / "tables") / "estimated_flows.csv").exists()


def test_the_setting_is_a_switch_or_a_method(write):
    assert set(asked("in and out", "no-distance").table("estimated_flows")["method"]) == {
        "no_distance"
    }
    with pytest.raises(InputError, match="in_and_out"):
        asked("in and out", "guess")
    write(inputs_of("in and out")["flows"].to_csv(index=False), "totals.csv")
    file = write('flows = "totals.csv"\nestimate_flows = true\n', "study.toml")
    assert geodemog.load(file).figure("chord").title.startswith("Estimated")
    with pytest.raises(UnavailableError):
        geodemog.load(file, estimate_flows="none").figure("chord")


def test_a_title_of_ones_own_keeps_the_mark_in_each_language():
    study = asked("net")
    for lang, word in {
        "en": "estimates",
        "ar": "تقديرات",
        "fa": "برآورد",
        "fr": "estimations",
    }.items():
        drawing = study.figure("chord", lang=lang, title="A", subtitle="B")._drawing
        assert word in drawing.title and word in drawing.subtitle


def test_counted_totals_are_not_called_estimates_and_an_assumed_level_is_not_given():
    assert (
        "Alder: 1,400 moves in and out, net +400" in asked("in and out").figure("flow_map")._svg()
    )
    study = asked("net")
    assert "Alder: net +400" in study.figure("flow_map")._svg()
    rows, drawing = study.table("estimated_flows"), study.figure("chord")._drawing
    assert set(rows["flow_basis"]) == {"estimated with an assumed total"}
    assert "assumed" in drawing.note and f"{rows['flow'].sum():,.0f}" not in drawing.subtitle
    assert set(study.table("estimated_flows", total=2500)["flow_basis"]) == {"estimated"}
    assert "assumed" not in study.figure("chord", total=2500)._drawing.note


def test_a_projection_moves_the_counted_nets():
    study = asked("in and out")
    moved = study.table("projection_components", year=2025).set_index("name")["internal_migration"]
    assert moved[NAMES].to_numpy() == pytest.approx(5 * (CAME - LEFT), rel=0.15)


def test_exports_are_marked_and_are_still_estimates_when_read_back(tmp_path):
    study = asked("net")
    file = study.export(tmp_path / "tables") / "estimated_flows.csv"
    book, layers = study.export(tmp_path / "a.xlsx"), study.export(tmp_path / "a.gpkg")
    lines = pyogrio.read_dataframe(layers, layer="estimated_flows")
    assert set(lines.geom_type) == {"LineString"} and lines["flow_basis"].notna().all()
    assert not (file.parent / "flows.csv").exists()
    for flows in (file, {"file": book, "sheet": "estimated_flows"}):
        again = geodemog.load(flows=flows, attributes=PLACES)
        pd.testing.assert_frame_equal(*(s.table("estimated_flows") for s in (again, study)))
        assert again.figure("chord")._drawing.note == study.figure("chord")._drawing.note
    assert "Estimated flows between" in again.report(tmp_path / "a.html").read_text("utf-8")
    assert walk(again, geodemog.load(attributes=PLACES)) == {"estimated_flows", "flow_map", "chord"}


def test_a_report_gains_marked_pictures_and_no_finding_or_key_number():
    from geodemog.report.compose import compose

    study = asked("in and out")
    own, plain = (
        compose(each._selection, each._selection.inputs.language())
        for each in (study, geodemog.load(**inputs_of("in and out")))
    )
    assert (own.findings, own.key_numbers) == (plain.findings, plain.key_numbers)
    added = {s.key: s for s in own.sections if s.key not in {s.key for s in plain.sections}}
    assert added.keys() == {"estimated", "future"}
    assert "estimated flows" in added["future"].heading
    assert not any("not shown" in note for note in own.notes)
    assert any("estimated, not counted" in caution for caution in own.cautions)
