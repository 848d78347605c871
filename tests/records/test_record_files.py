"""Records as other programs leave them: hidden copies, partitions, NA and odd line ends."""

import gzip
import os
import shutil
from collections import Counter

import numpy as np
import pandas as pd
import pytest

import geodemog
from geodemog import InputError

MOVES = "origin,destination\nA,B\nA,B\nB,A\n"


def counts(result):
    return {tuple(row[:-1]): row[-1] for row in result.flows.to_numpy()}


def put(file, text=MOVES):
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_bytes(text.encode())
    return file


@pytest.fixture(
    scope="module",
    params=[
        "duckdb",
        pytest.param("spark", marks=pytest.mark.skipif(not shutil.which("java"), reason="no Java")),
    ],
)
def engine(request, tmp_path_factory):
    if request.param == "duckdb":
        yield request.param
        return
    from geodemog.records.engines import spark_engine

    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
        with spark_engine(
            "local[1]", tmp_path_factory.mktemp("spark")
        ):  # one session for all the tests
            yield request.param


@pytest.mark.parametrize("pattern", ["", "**/*.csv"])
def test_hidden_copies_are_passed_over_with_a_note(tmp_path, pattern):
    folder = tmp_path / ".data"  # only what lies inside the folder named can be hidden
    for name in ("a.csv", ".ipynb_checkpoints/a.csv", "_temporary/0/a.csv", "__MACOSX/a.csv"):
        put(folder / name)
    result = geodemog.tabulate(folder / pattern)
    assert counts(result) == {("A", "B"): 2, ("B", "A"): 1}
    assert ".ipynb_checkpoints" in result.notes[0]
    assert geodemog.tabulate([folder, folder / "_temporary"]).rows["read"] == 6


@pytest.mark.skipif(os.name == "nt", reason="links need rights on Windows")
def test_a_linked_folder_is_counted_once_and_a_linked_file_refused(tmp_path):
    file, folder = put(tmp_path / "all" / "a.csv"), tmp_path / "all"
    (folder / "more").symlink_to(put(tmp_path / "elsewhere" / "b.csv").parent)
    (folder / "loop").symlink_to(folder)
    assert geodemog.tabulate(folder).rows["read"] == 6
    os.link(file, folder / "copy.csv")
    with pytest.raises(InputError, match="given twice"):
        geodemog.tabulate(folder)


def test_columns_in_the_names_of_folders(tmp_path, engine):
    people = pd.DataFrame(
        {
            "origin": ["01", "01", "02", "02"],
            "destination": ["Saint John's/East", "Saint John's/East", "01", None],
            "age": [3, 4, 70, 70],
        }
    )
    people.to_parquet(tmp_path / "year=2020", partition_cols=["destination", "age"])
    put(tmp_path / "year=2021" / "age=30" / "origin=09" / "a.csv", "origin,destination\n02,01\n")
    result = geodemog.tabulate(tmp_path, period="year", age="age", engine=engine)
    assert counts(result) == {
        ("01", "Saint John's/East", "2020", "0-4"): 2,
        ("02", "01", "2020", "70-74"): 1,
        ("02", "01", "2021", "30-34"): 1,  # the file's own column wins
    }
    assert result.rows["residence_unknown"] == 1


def test_line_ends_of_every_kind_and_breaks_inside_cells(tmp_path, engine):
    random, expected = np.random.default_rng(0), Counter()
    for number in range(24):
        ends = [["\n"], ["\r\n"], ["\r"], ["\n", "\r\n"], ["\n", "\r\n", "\r"], ["\r\r\n"]][
            number % 6
        ]
        remarks = ["x", '"a ""b"""', '"one\nA,B,C"', '"one\r\ntwo"'][: 2 if number < 12 else 4]
        text = ('"a\nremark"' if number % 12 > 5 else "remark") + ",origin,destination"
        for origin, destination in random.choice(list("ABC"), (30, 2)):
            last = random.choice([destination, f'"{destination}"'])
            text += f"{random.choice(ends)}{random.choice(remarks)},{origin},{last}"
            expected[origin, destination] += 1
        file = put(tmp_path / str(number // 6) / f"{number}.csv", text + ends[0])
        if number % 5 == 0:
            file.with_suffix(".csv.gz").write_bytes(gzip.compress(file.read_bytes()))
            file.unlink()
    found = Counter()
    for folder in tmp_path.iterdir():
        result = geodemog.tabulate(folder, engine=engine)
        assert result.rows[["read", "used"]].tolist() == [180, 180]
        found.update(counts(result))
    assert found == expected


def test_a_row_too_long_is_still_refused_among_mixed_line_ends(write):
    with pytest.raises(InputError, match=r"table\.csv cannot be counted.*Line: 3"):
        geodemog.tabulate(write("origin,destination\r\n1,2\n1,2,3\r\n"))


def test_a_missing_value_is_no_region_and_no_period(write):
    file = write("origin,destination,year\n1,2,2020\nNA,2,2020\n1,.,2020\n1,2,NA\nNan,2,2020\n")
    result = geodemog.tabulate(file, period="year")
    assert counts(result) == {("1", "2", "2020"): 1, ("Nan", "2", "2020"): 1}
    assert (
        result.rows[["origin_unknown", "residence_unknown", "period_unknown"]].tolist() == [1] * 3
    )
    assert '--stayed "NA"' in result.notes[1]
    assert counts(geodemog.tabulate(file, stayed="NA"))["2", "2"] == 1


def test_naples_is_not_taken_for_a_missing_value(run, write, tmp_path):
    file, output = write("origin,destination\nNA,RM\nMI,NA\nMI,RM\n"), tmp_path / "flows.csv"
    assert "--known NA or --unknown NA" in run("tabulate", file, "-o", output).err
    run("tabulate", file, "-o", output, "--known", "NA")
    assert geodemog.load(flows=output).table("flows")["flow"].sum() == 3
    assert counts(geodemog.tabulate(file, unknown="NA")) == {("MI", "RM"): 1}
