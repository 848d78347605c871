"""Person records to tables, against pandas and across engines."""

import os
import shutil
import signal
import subprocess
import sys

import numpy as np
import pandas as pd
import pyreadstat
import pytest

import geodemog
from geodemog import InputError

OPTIONS = {
    **{"origin": "before", "destination": "now", "weight": "w", "sex": "sex", "age": "age"},
    **{"duration": "years", "unknown": 99, "abroad": [97, "98"], "age_groups": "0,15,65"},
}


@pytest.fixture(scope="module")
def people():
    random, size = np.random.default_rng(0), 5000
    return pd.DataFrame(
        {
            "before": random.choice([1, 2, 3, 4, 97, 98, 99, np.nan], size),
            "now": random.choice([1, 2, 3, 4, 99], size),
            "sex": random.choice([1, 2], size),
            "age": random.choice([*range(95), 999], size),
            "years": random.choice([*range(15), np.nan], size),
            "w": random.choice([0.5, 10, 12.25, np.nan], size, p=[0.3, 0.3, 0.39, 0.01]),
        }
    )


@pytest.fixture
def folder(people, tmp_path):
    """The same records in three layouts. The folder's name would be a pattern to the engines."""
    folder = tmp_path / "census [2017]"
    folder.mkdir()
    people[:2000].to_parquet(folder / "a.parquet")
    whole = people.astype(dict.fromkeys(["before", "years"], "Int64"))
    people[2000:4000].iloc[:, ::-1].to_csv(folder / "b.csv.gz", index=False)
    whole[4000:].to_csv(folder / "c.csv", index=False, sep=";", decimal=",")
    return folder


def test_against_pandas_with_every_row_accounted_for(people, folder):
    result = geodemog.tabulate(folder, **OPTIONS)
    used = people[(people.before < 9) & (people.now < 9) & people.w.notna()]
    ages = pd.cut(used.age, [-1, 14, 64, 130, 999])
    expected = used.groupby(["before", "now", -used.sex, ages], observed=True).w.sum()
    assert result.flows["flow"].tolist() == pytest.approx(expected.tolist())
    assert list(result.flows["age"].unique()) == ["0-14", "15-64", "65+", "unknown"]
    assert result.rows[["read", "used"]].tolist() == [5000, len(used)]
    assert result.rows.drop("read").sum() == 5000
    assert result.population["population"].sum() == people.w[people.now < 9].sum()
    study = geodemog.load(
        flows=result.flows, population=result.population, durations=result.durations
    )
    moved = used.w[used.before != used.now].sum()
    assert (
        study.table("flows")["flow"].sum()
        == study.table("durations")["migrants"][0].round(6)
        == moved
    )


def test_only_recent_moves_count_within_a_limit(people, folder):
    flows = geodemog.tabulate(folder, **OPTIONS, within=3).flows
    recent = people.query("before < 9 and now < 9 and before != now and years < 3")
    assert flows.query("origin != destination")["flow"].sum() == recent.w.sum()


@pytest.mark.parametrize("ending", ["sav", "dta"])
def test_spss_and_stata(people, folder, tmp_path, ending):
    getattr(pyreadstat, f"write_{ending}")(people, str(file := tmp_path / f"p.{ending}"))
    pd.testing.assert_frame_equal(
        geodemog.tabulate(file, **OPTIONS).flows, geodemog.tabulate(folder, **OPTIONS).flows
    )


@pytest.mark.skipif(
    not shutil.which("java") and not os.environ.get("CI"), reason="Spark needs Java"
)
def test_spark_on_loopback_gives_the_same_tables(folder, monkeypatch):
    monkeypatch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
    ours, sparks = (
        geodemog.tabulate(folder, **OPTIONS, **e)
        for e in ({}, {"engine": "spark", "master": "local[2]"})
    )
    for name in ("flows", "population", "durations"):
        pd.testing.assert_frame_equal(getattr(ours, name), getattr(sparks, name))
    assert ours.rows.equals(sparks.rows)


def test_the_command_suppresses_small_cells_and_keeps_names_as_text(run, write, tmp_path):
    odd = 'x"; DROP TABLE records; --'
    rows = "01,2\n" * 5 + "2,1\n" * 2 + "same,02\n" * 9 + "O'Hare,1\n"
    file = write('"{}",now\n{}'.format(odd.replace('"', '""'), rows))
    result = run(
        *(
            "tabulate",
            file,
            "--origin",
            odd,
            "--destination",
            "NOW",
            "--stayed",
            "same",
            "--lifetime",
        ),
        *("--abroad", "O'Hare", "--suppress", 3, "-o", tmp_path / "flows.csv"),
    )
    assert " ".join(result.err.split()).startswith(
        "17 rows read 14 rows used 1 rows set aside: origin abroad 2 rows set aside: suppressed"
    )
    assert (tmp_path / "flows.csv").read_text().split()[1:] == [
        "01,02,lifetime,5",
        "02,01,lifetime,x",
        "02,02,lifetime,9",
    ]
    assert "Suppressed flows (1)" in geodemog.load(flows=tmp_path / "flows.csv").notes[0]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("a,destination\n1,2", {}, "no column 'origin'. Give --origin one of: a, destination"),
        ("origin,destination\n1,2\n1,2,3\n", {}, "Line: 3"),
        ("origin,destination,w\n1,2,-1", {"weight": "w"}, "a weight in 'w' is negative"),
        ("origin,destination,s\n1,2,0\n1,2,1", {"sex": "s"}, "--sex-codes"),
        ('origin,destination,w\n1,2,"1,200.5"\n2,1,3', {"weight": "w"}, "is '1,200.5'"),
        ("origin,destination\n", {}, "None of the 0 records"),
        ("origin,destination,a\n1,2,3", {"age": "a", "unknown_age": "1) OR (1"}, "takes numbers"),
    ],
)
def test_bad_records(write, text, options, message):
    with pytest.raises(InputError, match=message):
        geodemog.tabulate(write(text), **options)


def test_a_terminal_shows_progress_and_an_interrupt_leaves_the_old_output(tmp_path):
    (old := tmp_path / "report.html").write_text("earlier")
    ours, theirs = pytest.importorskip("pty").openpty()
    command = [sys.executable, "-m", "geodemog", "demo", "-o", old]
    child = subprocess.Popen(
        command,
        stderr=theirs,
        env=os.environ | {"TERM": "xterm"},
        # A suite that is run in the background would hand on its deafness to Ctrl+C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    os.close(theirs)
    seen = b""
    while b"Analysing" not in seen:
        seen += os.read(ours, 4096)
    child.send_signal(signal.SIGINT)
    assert child.wait(60) != 0
    assert ([path.name for path in tmp_path.iterdir()], old.read_text()) == (
        ["report.html"],
        "earlier",
    )


def test_too_many_regions_and_too_large_an_archive_are_refused(write, tmp_path, monkeypatch):
    with pytest.raises(InputError, match="15,001 regions, and the limit is 15,000"):
        geodemog.load(flows=write("from,to,n\n" + "".join(f"R{n},R0,1\n" for n in range(15_001))))
    monkeypatch.setattr("geodemog.reading.load.archives.MOST_EXPANDED_BYTES", 1000)
    for name in ("big.csv.gz", "big.zip"):
        pd.DataFrame({"n": [0] * 1000}).to_csv(tmp_path / name)
        with pytest.raises(InputError, match="expands to more than"):
            geodemog.load(flows=tmp_path / name)
