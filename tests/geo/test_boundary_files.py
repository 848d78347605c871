"""Awkward boundary files: encodings, layers, keys, namesakes, missing shapes and stray points."""

import re
import zipfile

import geopandas
import pandas as pd
import pytest
import shapely

from geodemog import InputError
from geodemog.geo.custom import BoundaryFile
from geodemog.geo.placing import LATITUDE, LONGITUDE
from geodemog.geo.vectors import read_features
from geodemog.language.catalogue import LANGUAGES, Language

AT_SEA = (-30, -45)
ARABIC = ["الوادي", "الساحل", "الجبل"]


def squares(corner=(30, 26), **columns):
    table, (west, south) = pd.DataFrame(columns), corner
    shapes = [shapely.box(west + n, south, west + n + 1, south + 1) for n in range(len(table))]
    return geopandas.GeoDataFrame(table, geometry=shapes, crs=4326)


def read(path, layer=None, encoding=None):
    return read_features(path, layer=layer, crs=None, encoding=encoding)


def opened(path, frame=None, **options):
    if frame is not None:
        frame.to_file(path, **options)
    return BoundaryFile(read(path), path.name, path.name)


def shapefile(folder, names, encoding, cpg=None, corner=AT_SEA, title="name"):
    folder.mkdir(exist_ok=True)
    squares(corner, **{title: names}).to_file(folder / "gov.shp", encoding=encoding)
    (folder / "gov.cpg").unlink()
    if cpg:
        (folder / "gov.cpg").write_text(cpg)
    return folder / "gov.shp"


def zipped(folder):
    paths = list(folder.rglob("gov.*"))
    with zipfile.ZipFile(folder / "all.zip", "w") as archive:
        for path in paths:
            archive.write(path, path.relative_to(folder))
    return folder / "all.zip"


def note_keys(notes):
    for code in LANGUAGES:
        assert all("{" not in Language(code).note(note) for note in notes)
    return [note.key.removeprefix("note.shapes.") for note in notes]


@pytest.mark.parametrize(
    ("names", "encoding", "cpg", "corner", "notes"),
    [
        (ARABIC, "utf-8", None, AT_SEA, []),
        (ARABIC, "cp1256", "ANSI 1256", AT_SEA, []),
        (ARABIC, "cp1256", None, AT_SEA, ["undeclared"]),
        (ARABIC, "cp1256", "UTF-8", AT_SEA, ["misdeclared"]),
        (ARABIC, "cp1256", "1252", (30, 26), ["misdeclared"]),
        (ARABIC, "utf-8", "1256", AT_SEA, ["misdeclared"]),
        (["Bogotá", "Cali", "Quibdó"], "cp1252", None, (-76, 4), ["undeclared"]),
        (["Łowicz", "Żary", "Świdnik"], "cp1250", None, (18, 51), ["undeclared"]),
        (["Muğla", "Uşak", "Eskişehir"], "cp1254", "1252", (29, 38), ["misdeclared"]),
        (["Ногинск", "Клин", "Истра"], "cp1251", None, (37, 55), ["undeclared"]),
        (["朝阳区", "海淀区", "丰台区"], "gbk", None, (114, 36), ["undeclared"]),
        (["つくば市", "水戸市", "日立市"], "cp932", None, (137, 35), ["undeclared"]),
        (["종로구", "중구", "용산구"], "cp949", None, (126, 35), ["undeclared"]),
    ],
)
def test_a_shapefiles_encoding_is_found(tmp_path, names, encoding, cpg, corner, notes):
    features = read(shapefile(tmp_path, names, encoding, cpg, corner))
    assert features.table["name"].tolist() == names
    assert note_keys(features.notes) == notes


@pytest.mark.parametrize(("cpg", "notes"), [(None, ["undeclared"]), ("1256", [])])
def test_titles_and_zipped_files_are_decoded(tmp_path, cpg, notes):
    shapefile(tmp_path / "inner", ARABIC, "cp1256", cpg, title="الاسم")
    features = read(zipped(tmp_path))
    assert features.table["الاسم"].tolist() == ARABIC
    assert note_keys(features.notes) == notes


def test_the_users_encoding_overrules(tmp_path):
    path = shapefile(tmp_path, ["Sète"], "cp1252", "1252")
    features = read(path, encoding="windows-1250")
    assert (features.table["name"].tolist(), features.notes) == (["Sčte"], [])
    for wrong in ("utf-8", "no such"):
        with pytest.raises(InputError, match="encoding"):
            read(path, encoding=wrong)


def test_layers_of_one_name_are_offered_by_path(tmp_path):
    shapefile(tmp_path / "2006", ["Old"], "utf-8")
    shapefile(tmp_path / "2017", ["New"], "utf-8")
    path = zipped(tmp_path)
    for layer in (None, "gov"):
        with pytest.raises(InputError, match="layer =") as refusal:
            read(path, layer)
    offered = sorted(re.findall("'(.*?)'", str(refusal.value)))
    assert [read(path, layer).table["name"][0] for layer in offered] == ["Old", "New"]


@pytest.mark.parametrize("title", ["name", "ward"])
def test_names_may_hold_digits(tmp_path, title):
    frame = squares(code=["R01", "R02"], **{title: ["District 1", "District 2"]})
    geography = opened(tmp_path / "b.geojson", frame).geography(["R01", "R02"], None, None)
    assert geography.regions["name"].to_dict() == {"R01": "District 1", "R02": "District 2"}
    assert not geography.gazetteer.recognise("District 3")


def test_a_missing_shape_is_a_fault_only_if_the_data_name_it(tmp_path):
    frame = squares(name=["Oak", "Elm", "Dale"])
    frame.loc[2, "geometry"] = None
    file = opened(tmp_path / "b.geojson", frame)
    with pytest.raises(InputError, match="Dale but has no shape"):
        file.geography(["Oak", "Elm", "Dale"], None, None)
    assert len(file.geography(["Oak", "Elm"], None, None).regions) == 2
    assert len(file.geography(["Oak", "Dale"], None, None, drop_unmatched=True).regions) == 2


def test_a_primary_key_joins(tmp_path):
    file = opened(tmp_path / "b.gpkg", squares(id=[11, 12], name=["Oak", "Elm"]), FID="id")
    geography = file.geography(["12", "11"], None, None)
    assert geography.regions["name"].to_dict() == {"11": "Oak", "12": "Elm"}
    assert geography.notes == []


def test_row_numbers_are_a_last_resort(tmp_path):
    coded = opened(tmp_path / "a.gpkg", squares(code=[2, 1], name=["Oak", "Elm"]))
    geography = coded.geography(["1", "2"], None, None)
    assert geography.regions["name"].to_dict() == {"2": "Oak", "1": "Elm"}
    assert "fid" not in geography.attributes
    bare = opened(tmp_path / "b.gpkg", squares(name=["Oak", "Elm"]))
    assert note_keys(bare.geography(["1", "2"], None, None).notes) == ["row_numbers"]


@pytest.mark.parametrize(
    ("columns", "longitudes", "noted"),
    [
        ({"X": [30.2, 32.05], "Y": [-45.0, -45.0]}, [30.2, 32.05], []),
        ({"X": [0, 10], "Y": [0, 0]}, [30.5, 31.5], [["Oak", "Elm"]]),
        ({"X": [5e5, 6e5], "Y": [3e6, 3e6]}, [30.5, 31.5], [["Oak", "Elm"]]),
        ({"lon": [30.2, 0], "lat": [-44.5, 0]}, [30.2, 31.5], [["Elm"]]),
        ({"x": [0, 0], "y": [0, 0], "lon": [30.2, 31.2], "lat": [-44.5] * 2}, [30.2, 31.2], []),
    ],
)
def test_points_far_outside_their_outlines_are_not_used(tmp_path, columns, longitudes, noted):
    file = opened(tmp_path / "b.geojson", squares((30, -45), name=["Oak", "Elm"], **columns))
    geography = file.geography(["Oak", "Elm"], None, None)
    assert geography.regions["longitude"].tolist() == pytest.approx(longitudes)
    assert [note.values["regions"] for note in geography.notes] == noted


def test_coordinate_titles():
    assert ("X" in LONGITUDE, "خط الطول" in LONGITUDE, "y" in LATITUDE) == (True, True, True)
    assert "x" not in LATITUDE


@pytest.fixture
def namesakes(tmp_path):
    frame = squares(
        code=["N1", "N2", "S1", "S2"],
        name=["Ash", "Birch", "Ash", "Cedar"],
        state=["North", "North", "South", "South"],
    )
    return opened(tmp_path / "b.geojson", frame)


def test_namesakes_are_known_with_their_parent(namesakes):
    assert namesakes.code_of("Ash, North")
    gazetteer = namesakes.geography([], "code", None).gazetteer
    assert [gazetteer.match(x).code for x in ("Ash, North", "South, Ash")] == ["N1", "S1"]
    assert gazetteer.match("Ash") is None


def test_namesakes_stay_apart_if_the_data_tell_them_apart(namesakes):
    geography = namesakes.geography(["Ash, North", "Ash, South", "Birch", "Cedar"], None, None)
    assert geography.regions.index.tolist() == ["Ash, North", "Birch", "Ash, South", "Cedar"]
    assert geography.gazetteer.match("ash (south)").code == "Ash, South"
    assert len(namesakes.geography(["Ash", "Birch", "Cedar"], None, None).regions) == 3
