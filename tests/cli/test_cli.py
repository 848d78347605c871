import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

import geodemog
from geodemog._storage.files import replacing

ROOT = Path(__file__).parents[2]
EGYPT = ROOT / "data" / "egypt" / "study.toml"


def test_table_as_json_is_a_list_of_records(run):
    result = run("table", "migration", EGYPT, "--format", "json")
    cairo = next(row for row in json.loads(result.out) if row["code"] == "EG-C")
    assert (result.status, cairo["name"], cairo["net_migration"]) == (0, "Cairo", -31_868)


def test_flags_override_the_study_file(run, write):
    flows = write("origin,destination,flow\nCairo,Giza,7\n")
    assert run("table", "flows", EGYPT, "--flows", flows, "--format", "csv").out.count(",7\n") == 1


def test_table_and_figure_list_what_there_is(run):
    assert "migration" in run("table", EGYPT).out
    assert "needs flows" in run("figure").out


def test_boundaries_lists_countries_and_regions(run):
    assert "EGY" in run("boundaries").out
    assert len(json.loads(run("boundaries", "Iran", "--format", "json").out)) == 31


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("table", "migraton", EGYPT), "Did you mean 'migration'"),
        (("table", "flows", EGYPT, "--model", "doubly"), "no option 'model'"),
        (("table", "flows", EGYPT, "--period", "1990"), "2012-2016"),
        (("table", "flows", "--boundaries", "Egpyt"), "EGY"),
        (("report", EGYPT, "-o", "report.txt"), ".html"),
        (("figure", "chord", EGYPT), "-o chord.png"),
        (("report", EGYPT), "-o report.html"),
        (("export", EGYPT), "-o tables.xlsx"),
        (("report", EGYPT, "more", "-o", "a.html"), "extra argument (more)"),
    ],
)
def test_bad_input_exits_with_2(run, arguments, message):
    result = run(*arguments)
    assert (result.status, result.out) == (2, "")
    assert message in result.err


@pytest.mark.parametrize(
    "command",
    [
        "check flows.xlsx",
        "check flows.CSV",
        "check flows.csv.gz --lang ar",
        "table flows.xlsx",
        "table migration flows.xlsx",
        "report flows.xlsx people.xlsx -o a.html",
    ],
)
def test_a_table_in_place_of_the_study_is_shown_its_flag(run, write, monkeypatch, command):
    name = re.search(r"flows\.\S+", command)[0]
    monkeypatch.chdir(write("région,n\nA,1", name, "cp1252").parent)
    result = run(*command.split())
    assert result.status == 2
    assert f"--flows {name}" in result.err and f"--population {name}" in result.err
    assert "UTF-8" not in result.err


def test_the_app_offers_no_flag_that_it_lacks_for_a_table(run, write):
    result = run("app", "--no-browser", write("region,n\nA,1"))
    assert result.status == 2
    assert "first page" in result.err and "--flows" not in result.err


def test_a_study_opens_whatever_its_ending(run, write):
    assert run("table", "regions", write('boundaries = "JOR"', "study.csv")).status == 0


def test_a_failed_write_leaves_the_earlier_output(tmp_path):
    target = tmp_path / "report.html"
    target.write_text("earlier")
    with pytest.raises(KeyboardInterrupt), replacing(target) as draft:
        draft.write_text("half")
        raise KeyboardInterrupt
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_help_imports_nothing_heavy():
    code = "import sys, geodemog.cli.commands; print({'numpy', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_help_lists_the_flags_under_their_headings(run):
    own, inputs, method = re.split(r"\n(?:Inputs|Method):\n", run("table", "--help").out)
    assert "--output" in own
    assert "--flows FILE" in inputs
    assert "--quasi-independence" in method


def test_a_flag_set_to_zero_is_not_taken_for_unset(run):
    result = run("table", "corridors", EGYPT, "--top", "0")
    assert (result.status, result.out) == (2, "")


def test_ctrl_c_exits_with_130(run, monkeypatch):
    def interrupted(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(geodemog, "load", interrupted)
    assert run("table", "migration", EGYPT).status == 130
