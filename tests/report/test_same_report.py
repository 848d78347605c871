"""A report depends on its inputs, and on nothing else."""

import os
import subprocess
import sys
from pathlib import Path

import geodemog

ROOT = Path(__file__).parents[2]


def test_the_wheel_runs_the_demo_outside_the_checkout_to_the_same_bytes(example_report, tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True)
    subprocess.run(
        [sys.executable, "-m", "zipfile", "-e", *tmp_path.glob("*.whl"), tmp_path], check=True
    )
    where = [sys.executable, "-c", "import geodemog; print(geodemog.__file__)"]
    assert subprocess.check_output(where, cwd=tmp_path, text=True).startswith(str(tmp_path))
    # With another seed than this process has, sets come in another order.
    seed = {"PYTHONHASHSEED": "2" if os.environ.get("PYTHONHASHSEED") == "1" else "1"}
    demo = [sys.executable, "-m", "geodemog", "demo"]
    subprocess.run(demo, cwd=tmp_path, check=True, env=os.environ | seed)
    page = (tmp_path / "reports" / "egypt.html").read_bytes()
    assert 0 < len(page) < 2_500_000
    assert page == example_report("egypt").read_bytes()


def test_a_report_does_not_depend_on_what_was_asked_before(write, tmp_path):
    study = geodemog.load(flows=write("from,to,n\nA,B,5\nB,C,3\nC,A,1"))
    first = study.report(tmp_path / "r.html").read_bytes()
    study.table("components", coding="geometric")
    assert "geometric coding" in " ".join(study.notes)
    assert study.report(tmp_path / "r.html").read_bytes() == first
