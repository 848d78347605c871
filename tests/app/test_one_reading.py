"""The results use the reading of the earlier steps, and are still those of the command."""

import json

import pytest

import geodemog
from geodemog.app.tasks import results
from geodemog.app.tasks.check import understanding
from geodemog.app.tasks.gathering import gathered
from geodemog.joining import loading

FLOWS = """
    origin,destination,migrants
    Cairo,Cairo,9000
    Cairo,Giza,30
    Giza,Cairo,10
    Giza,Giza,8000
    """


@pytest.fixture
def roles_read(monkeypatch):
    roles, read = [], loading.read

    def counted(source, known):
        roles.append(source.role)
        return read(source, known)

    monkeypatch.setattr(loading, "read", counted)
    return roles


def test_check_and_results_read_once_and_a_change_reads_again(client, space, upload, roles_read):
    upload(("flows.csv", b"origin,destination,migrants\nAsh,Elm,30\nElm,Ash,10\n"))
    client.get("/check/flows")
    assert results.loaded_study(space.study()).table("migration")["in_migrants"].tolist() == [
        10,
        30,
    ]
    assert roles_read == ["flows"]
    client.post("/check/flows/settings", data={"scale": "100"})
    assert results.loaded_study(space.study()).table("migration")["in_migrants"].sum() == 4000
    assert roles_read == ["flows", "flows"]


def test_the_steps_keep_their_notes_apart(write):
    write(FLOWS)
    study = write('flows = "table.csv"', "study.toml")
    first = understanding(study, "flows", "en")
    loaded = results.loaded_study(study)
    assert loaded.notes == geodemog.load(study).notes
    assert not loaded._selection.inputs.settings.drop_unmatched
    loaded.table("migration")
    assert loaded.notes != geodemog.load(study).notes
    assert understanding(study, "flows", "en") == first


def test_results_still_refuse_a_label_that_check_reads_past(write):
    write(FLOWS + "Cairo,Zzyzx,5\n")
    study = write('flows = "table.csv"\nboundaries = "EGY"', "study.toml")
    assert not gathered(study).faults
    with pytest.raises(geodemog.InputError, match="Zzyzx"):
        results.loaded_study(study)


def test_results_still_refuse_the_label_of_a_feature_with_no_shape(write):
    points = {"Ash": [30, 30], "Elm": [31, 31], "Oak": [32, 30], "Others": None}
    features = [
        {
            "type": "Feature",
            "properties": {"name": name},
            "geometry": point and {"type": "Point", "coordinates": point},
        }
        for name, point in points.items()
    ]
    write(json.dumps({"type": "FeatureCollection", "features": features}), "places.geojson")
    write("region,population\nAsh,500\nElm,700\nOak,300\nOthers,40\n")
    study = write('population = "table.csv"\nboundaries = "places.geojson"', "study.toml")
    assert not gathered(study).faults
    with pytest.raises(geodemog.InputError, match="Others"):
        results.loaded_study(study)
