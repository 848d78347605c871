"""The app lets no one else in, and no upload reaches outside its folder."""

import io
import signal
import stat
import tomllib
import urllib.request
import zipfile
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pandas as pd
import pytest

from geodemog._storage.toml import toml_document
from geodemog.app import workspace as limits

TABLE = b"region,population\nCairo,7\nGiza,5\n"


def status(server, path=None, method="GET", **headers):
    address = urlsplit(server.address)
    connection = HTTPConnection(address.hostname, address.port)
    connection.request(method, address.path if path is None else path, headers=headers)
    return connection.getresponse().status


def test_only_the_token_opens_it(server):
    address = urlsplit(server.address)
    assert address.hostname == "127.0.0.1"
    assert len(address.path) > 30
    assert status(server) == 200
    for path in ("/", "/static/app.js", f"{address.path[:-2]}/", "/%C3%A9/", "//"):
        assert status(server, path) == 403


def test_other_hosts_and_origins_are_refused(server):
    address = urlsplit(server.address)
    undo = {"path": f"{address.path}undo", "method": "POST"}
    assert status(server, Host=f"localhost:{address.port}") == 200
    assert status(server, Host=f"elsewhere.example:{address.port}") == 403
    assert status(server, **undo, Origin=f"http://{address.netloc}") == 303
    for origin in ("http://elsewhere.example", "null", "http://127.0.0.1:1"):
        assert status(server, **undo, Origin=origin) == 403


def test_a_study_opens_from_the_command_and_its_copy_is_private_and_removed(own_server, write):
    write("region,population\nCairo,7\nGiza,5", "people.csv")
    # The command inherits this, as it does when a script starts it in the background.
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        server = own_server(write('population = "people.csv"\nboundaries = "EGY"', "study.toml"))
    finally:
        signal.signal(signal.SIGINT, handler)
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    assert "people.csv" in direct.open(server.address).read().decode()
    (folder,) = server.folder.glob("geodemog-*")
    assert stat.S_IMODE(folder.stat().st_mode) == 0o700
    direct.open(f"{server.address}quit", data=b"")
    assert server.process.wait(30) == 0
    assert not folder.exists()


def test_a_port_in_use_is_explained(server, run):
    result = run("app", "--no-browser", "--port", urlsplit(server.address).port)
    assert result.status == 2
    assert "Leave out --port" in result.err


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


@pytest.mark.parametrize("name", ["../../escape.csv", "..\\escape.csv", "/escape.csv/../x"])
def test_a_name_never_becomes_a_path(client, upload, space, tmp_path, name):
    upload((name, TABLE))
    assert {file.stem for file in tmp_path.rglob("*") if file.is_file()} == {"secret", "upload-1"}


@pytest.mark.parametrize("as_zip", [True, False])
@pytest.mark.parametrize(
    "line",
    [
        'population = "../secret.csv"',
        'population = "../../secret.csv"',
        "population = '{secret}'",
        "boundaries.file = '{secret}'",
        "report.logo = '{secret}'",
        "population = '~/secret.csv'",
    ],
)
def test_an_uploaded_study_names_nothing_outside_itself(
    client, upload, space, tmp_path, line, as_zip
):
    study = line.format(secret=tmp_path / "secret.csv").encode()
    answer = upload(("s.zip", zipped({"study.toml": study})) if as_zip else ("s.toml", study))
    assert "did not come with it" in answer.text
    assert space.draft == {}


def test_a_zip_is_not_unpacked_by_its_names(client, upload, space, tmp_path):
    members = {"study.toml": 'population = "../escape.csv"', "../escape.csv": TABLE}
    upload(("study.zip", zipped(members)))
    assert "Cairo" in client.get("/check/population").text
    assert not list(tmp_path.rglob("escape*"))


@pytest.mark.parametrize("packed", [True, False])
def test_boundaries_cannot_point_to_another_file(client, upload, space, tmp_path, packed):
    layer = f"<OGRVRTLayer name='secret'><SrcDataSource>{tmp_path}/secret.csv</SrcDataSource>"
    content = f"<OGRVRTDataSource>{layer}</OGRVRTLayer></OGRVRTDataSource>".encode()
    file = ("map.zip", zipped({"map.geojson": content})) if packed else ("map.geojson", content)
    assert "points to other files" in upload(file).text
    assert not space.uploads


def test_sizes_are_limited_and_stated(client, upload, monkeypatch):
    assert "Up to 200 MB" in client.get("/").text
    monkeypatch.setattr(limits, "MOST_MEGABYTES", 1)
    large = b"0" * 1_000_001
    bomb = zipped({"study.toml": 'flows = "f.csv"', "f.csv": large})
    for file in (("large.csv", large), ("bomb.zip", bomb)):
        assert "The limit is 1 MB" in upload(file).text


@pytest.mark.parametrize(
    ("file", "said"),
    [
        (("empty.csv", b""), "is empty"),
        (("scan.xlsx", b"%PDF-1.4"), "is a PDF document"),
        (("study.toml", b"flows = "), "not valid TOML"),
        (("study.toml", b"flows = 7"), "did not come with it"),
        (("study.toml", b"report = 7"), "must be a table"),
    ],
)
def test_bad_input_is_a_message_in_the_page(client, upload, space, file, said):
    page = upload(file).text
    assert said in page
    assert str(space.folder) not in page
    assert "Cairo" in (upload(("people.csv", TABLE)) and client.get("/check/population")).text


def test_a_table_with_named_columns_is_shown_too(client, upload):
    frame = pd.DataFrame({"region": ["Cairo", "Giza"], "population": [1234, 5]})
    upload(("people.parquet", frame.to_parquet()))
    assert "1,239" in client.get("/check/population").text


def test_a_document_of_toml_reads_back_as_it_was():
    study = {
        "format": 1,
        "flows": {"file": 'a "b"\n', "layout": [{"rows": {"1, 3": "header"}, "sheets": ["x"]}]},
        "names": {"القاهرة.1": "EG-C"},
        "scenarios": [{"name": {"en": "A"}, "change": -2.5}, {"name": "B", "change": 1}],
        "merge": {},
        "sex": "male",
    }
    assert tomllib.loads(toml_document(study)) == study
