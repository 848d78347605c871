"""No output replaces an input, and a failure leaves every earlier output as it was."""

import errno
import os
import subprocess
import sys
import zipfile
from contextlib import contextmanager
from pathlib import Path

import geopandas
import pytest
import shapely

import geodemog
from geodemog import InputError
from geodemog._storage.files import Outputs, atlas_files, check_output

FLOWS = "origin,destination,flow\nAsh,Birch,5\nBirch,Ash,7\nAsh,Cedar,2\nCedar,Birch,4\n"
needs_links = pytest.mark.skipif(os.name == "nt", reason="links need rights on Windows")


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.fixture
def here(tmp_path, monkeypatch):
    """A study with a shapefile and a logo, as the working folder."""
    monkeypatch.chdir(tmp_path)
    Path("flows.csv").write_text(FLOWS)
    Path("logo.png").write_bytes(b"a picture")
    Path("study.toml").write_text(
        'flows = "flows.csv"\nboundaries = "map/r.shp"\n[report]\nlogo = "logo.png"\n'
    )
    Path("map").mkdir()
    boxes = [shapely.box(x, 10, x + 1, 11) for x in (10, 11, 12)]
    names = {"name": ["Ash", "Birch", "Cedar"]}
    geopandas.GeoDataFrame(names, geometry=boxes, crs=4326).to_file("map/r.shp")
    with zipfile.ZipFile("flows.zip", "w") as archive:
        archive.write("flows.csv")
    return tmp_path


@pytest.mark.parametrize(
    "command",
    [
        "table flows --flows flows.csv -o flows.csv",
        "table flows --flows flows.csv -o absent/../flows.csv",
        "table --flows flows.csv -o map/../flows.csv",
        "table flows --flows flows.zip --format csv -o flows.zip",
        "table flows study.toml --format csv -o study.toml",
        "table flows study.toml --flows flows.zip -o flows.csv",
        "table flows study.toml --format csv -o map/r.dbf",
        "table flows --flows flows.csv --boundaries ./map --format csv -o map/r.prj",
        "figure choropleth study.toml -o logo.png",
        "export --flows flows.csv -o .",
        "export --flows flows.zip -o .",
        "tabulate flows.csv -o flows.csv",
        "tabulate f*.csv -o new.csv --population-output flows.csv",
    ],
)
def test_no_command_writes_over_an_input(run, here, command):
    before = contents(here)
    result = run(*command.split())
    assert (result.status, "input" in result.err) == (2, True)
    assert contents(here) == before


def test_init_sees_a_file_under_another_spelling(run, here):
    result = run("init", "--flows", "flows.csv", "-o", "absent/../flows.csv")
    assert ("exists already" in result.err, Path("flows.csv").read_text()) == (True, FLOWS)


def test_the_atlas_is_an_input_of_every_study(here):
    countries = next(file for file in atlas_files() if file.name == "countries.csv")
    with pytest.raises(InputError, match="is an input"):
        check_output(countries, geodemog.load(flows="flows.csv")._input_files)


@needs_links
@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_nor_does_any_method_through_a_link_or_from_another_folder(here, monkeypatch, link):
    study = geodemog.load("study.toml")
    monkeypatch.chdir("map")
    writers = {"a.html": study.report, "a.xlsx": study.export, "a.gpkg": study.export}
    for name, write in (writers | {"a.svg": study.figure("choropleth").save}).items():
        link(here / "flows.csv", name)
        with pytest.raises(InputError, match=r"is the input .*flows\.csv"):
            write(name)
    assert (here / "flows.csv").read_text() == FLOWS


@needs_links
def test_a_link_to_an_earlier_output_stays_and_a_pipe_is_refused(run, here):
    Path("earlier.csv").write_text("earlier")
    Path("latest.csv").symlink_to("earlier.csv")
    run("table", "flows", "study.toml", "-o", "latest.csv")
    assert (Path("latest.csv").is_symlink(), Path("earlier.csv").read_text()[:6]) == (
        True,
        "origin",
    )
    os.mkfifo("pipe.csv")
    assert "a pipe" in run("table", "flows", "study.toml", "-o", "pipe.csv").err


def test_an_export_beside_the_inputs_may_replace_its_own_files(here):
    Path("flows.csv").unlink()
    study = geodemog.load(flows="flows.zip")
    study.export(".")
    first = contents(here)
    study.export(".")
    assert contents(here) == first
    assert here / "flows.csv" in first


@pytest.mark.parametrize("failure", [PermissionError(errno.EACCES, "in use"), KeyboardInterrupt()])
@pytest.mark.parametrize("step", range(5))  # two are moved aside, and three into place
def test_several_outputs_are_replaced_all_or_none(tmp_path, monkeypatch, step, failure):
    for name in "ac":
        (tmp_path / name).write_text("earlier")
    before, steps, replace = contents(tmp_path), iter(range(99)), Path.replace

    def failing_once(source, target):
        if next(steps) == step:
            raise failure
        return replace(source, target)

    def write_all():
        with Outputs(()) as outputs:
            for name in ("a", "new/b", "c"):
                with outputs.draft(tmp_path / name) as draft:
                    draft.write_text("new")

    monkeypatch.setattr(Path, "replace", failing_once)
    with pytest.raises((InputError, KeyboardInterrupt)):
        write_all()
    assert contents(tmp_path) == before
    write_all()
    assert sorted(filter(None, contents(tmp_path).values())) == [b"new"] * 3


@contextmanager
def room_for(size):
    """Writing fails past this size of file, as it does on a full disk."""
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    with pytest.MonkeyPatch.context() as patch:
        # A module first imported now would leave its bytecode cut short, and never load again.
        patch.setattr(sys, "dont_write_bytecode", True)
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
        try:
            yield
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@pytest.mark.parametrize(
    ("name", "size"), [("t.xlsx", 500), ("t.xlsx", 20_000), ("t.gpkg", 90_000), ("t", 2000)]
)
def test_a_full_disk_is_explained_and_the_earlier_export_stays(here, name, size):
    study = geodemog.load(flows="flows.csv", boundaries="map/r.shp")
    study.export(name)
    before = contents(here)
    with pytest.raises(InputError, match=r"cannot be written .* Free some space"), room_for(size):
        study.export(name)
    assert contents(here) == before


def test_a_full_temporary_folder_is_not_blamed_on_the_records(write):
    file = write("origin,destination\r\n" + "1,2\n" * 1000)
    with pytest.raises(InputError, match="TMPDIR"), room_for(100):
        geodemog.tabulate(file)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.parametrize("command", ["--version", "boundaries"])
def test_a_full_standard_output(command):
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(
            [sys.executable, "-m", "geodemog", command],
            stdout=full,
            stderr=subprocess.PIPE,
            text=True,
            check=False,
        )
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert done.stderr.startswith("error: Standard output cannot be written (No space left")


@pytest.mark.parametrize("place", ["geodemog._api.study.marked_table", "pyogrio.raw.read"])
@pytest.mark.parametrize("failure", [MemoryError(), RuntimeError("std::bad_alloc")])
def test_running_out_of_memory(run, here, monkeypatch, place, failure):
    def fail(*_, **__):
        raise failure

    monkeypatch.setattr(place, fail)
    result = run("table", "flows", "study.toml")
    assert (result.status, result.err[:33]) == (2, "error: There is not enough memory")
