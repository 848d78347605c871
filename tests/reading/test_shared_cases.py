"""The cases in ../shared/cases: tables laid out as offices do, each with its right answer."""

import json
import shutil
from io import StringIO
from pathlib import Path

import pandas as pd
import pytest

CASES = Path(__file__).resolve().parents[3] / "shared" / "cases"

NOT_RIGHT = {
    "iraq_displaced.xlsx": "the case counts Salah al-Din's own diagonal, spelt otherwise on top",
}


def cases_in(*folders):
    for folder in folders:
        if (listing := CASES / folder / "cases.json").exists():
            for case in json.loads(listing.read_text()):
                reasons = [NOT_RIGHT[word] for word in case["args"] if word in NOT_RIGHT]
                marks = [pytest.mark.xfail(reason=reason, strict=True) for reason in reasons]
                yield pytest.param(folder, case, marks=marks, id=" ".join(case["args"][1:]))


@pytest.fixture(scope="module")
def copies(shared, tmp_path_factory):
    """Some cases try to write over their inputs."""

    def copy(folder):
        target = tmp_path_factory.getbasetemp() / f"cases-{folder}"
        return target if target.exists() else shutil.copytree(CASES / folder, target)

    return copy


@pytest.mark.parametrize(
    ("folder", "case"), list(cases_in("layouts", "offices", "numbers", "atlas"))
)
def test_case(folder, case, copies, run, monkeypatch):
    monkeypatch.chdir(copies(folder))
    want = case["expect"]
    done = run(*case["args"], *(["--format", "csv"] if "column" in want else []))
    said = (done.err + (done.out if case["args"][0] == "check" else "")).lower()
    if done.status or "refuse" in want:
        assert done.status == 2
        assert want.get("refuse", want.get("or_refuse", "no refusal is right")).lower() in said
        return
    assert want.get("says", "").lower() in said
    assert "never_says" not in want or want["never_says"].lower() not in said
    if "column" not in want:
        return
    table = pd.read_csv(StringIO(done.out), dtype=str, keep_default_na=False)
    if "total" in want:
        assert pd.to_numeric(table[want["column"]]).sum() == pytest.approx(want["total"], abs=1)
    if "value" in want:
        is_row = table.filter(["code", "name", "period"]).eq(want["row"]).any(axis=1)
        found, value = table[want["column"]][is_row].iloc[-1], want["value"]
        if isinstance(value, str):
            assert found == value
        else:
            assert float(found) == pytest.approx(value, abs=want.get("within", 0.51))
