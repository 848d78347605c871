"""The parts of a layout, and of a boundary file, that are set in a form and not on the sheet."""

import io
import tomllib
import zipfile

import geopandas as gpd
import lxml.html
import shapely
from werkzeug.datastructures import MultiDict


def fill_in(client, address, **by_id):
    """Change fields of one form, and send it as a browser would. Returns the page's text."""
    page = lxml.html.fromstring(client.get(address).text)
    for name, value in by_id.items():
        field = page.get_element_by_id(name.replace("_", "-"))
        field.value = value
    form = next(field.iterancestors("form"))
    client.post(form.action, data=MultiDict(form.form_values()))
    return text_of(client, address)


def text_of(client, address):
    return " ".join(lxml.html.fromstring(client.get(address).text).text_content().split())


def mark(client, role, action, **places):
    client.post(f"/check/{role}/layout", data={"action": action, **places})


def test_odd_ages_and_dates_are_given_their_meanings(client, space, upload):
    table = (
        "place,band,Alpha,Omega\nCairo,tots,1,2\nCairo,rest,10,20\nGiza,tots,3,4\nGiza,rest,30,40"
    )
    upload(("people.csv", table.encode()))
    client.post("/files/upload-1", data={"role": "population"})
    mark(client, "population", "rows:period", row=0)
    for column, role in enumerate(("region", "age", "count", "count")):
        mark(client, "population", f"columns:{role}", column=column)
    seen = fill_in(
        client, "/check/population", age_1="0-4", age_2="٥+", period_1="2006", period_2="2017"
    )
    assert "Total, 200644" in seen
    assert "Total, 201766" in seen
    assert space.draft["population"]["layout"][0]["read_as"]["age"] == {"tots": "0-4", "rest": "٥+"}


def test_rows_of_margins_and_their_level_are_chosen(client, space, upload):
    table = "from,to,what,n\nCairo,Giza,p,100\nCairo,Giza,q,9\nGiza,Cairo,p,50\nGiza,Cairo,q,7"
    upload(("flows.csv", table.encode()))
    client.post("/files/upload-1", data={"role": "flows"})
    mark(client, "flows", "rows:header", row=0)
    for column, role in enumerate(("origin", "destination", "choose", "count")):
        mark(client, "flows", f"columns:{role}", column=column)
    fill_in(client, "/check/flows", margin_2="q")
    assert "between regions150" in fill_in(client, "/check/flows", confidence="95")
    layout = space.draft["flows"]["layout"][0]
    assert (layout["margin_rows"], layout["confidence"]) == ({"C": ["q"]}, 95)


def test_a_table_of_one_destination_is_told_which(client, upload):
    upload(("flows.csv", b"place,n\nCairo,100\nSuez,7"))
    client.post("/files/upload-1", data={"role": "flows"})
    mark(client, "flows", "rows:header", row=0)
    mark(client, "flows", "columns:origin", column=0)
    mark(client, "flows", "columns:count", column=1)
    assert "100, from Cairo to Giza" in fill_in(client, "/check/flows", destination="Giza")


def test_a_boundary_files_layer_and_key_are_chosen(client, upload, tmp_path):
    shapes = [shapely.box(at, 0, at + 1, 1) for at in range(3)]
    columns = {"old": [1, 2, 3], "new": [3, 1, 2], "name": ["Ash", "Elm", "Oak"]}
    for layer in ("wards", "zones"):
        gpd.GeoDataFrame(columns, geometry=shapes, crs=4326).to_file(
            tmp_path / "b.gpkg", layer=layer
        )
    upload(("b.gpkg", (tmp_path / "b.gpkg").read_bytes()))
    upload(("people.csv", b"code,population\n1,500\n2,600\n3,700"))
    assert "Choose one in the first step" in text_of(client, "/check/population")
    fill_in(client, "/", layer="zones")
    assert "Choose the column of codes" in text_of(client, "/check/population")
    fill_in(client, "/", boundary_key="new")
    assert "1 = Elm" in text_of(client, "/regions")


def test_a_header_among_ages_that_is_no_age_is_asked_about(client, upload):
    upload(("people.csv", b"place,infants,1-14,15+\nCairo,1,20,300\nGiza,2,30,400"))
    mark(client, "population", "columns:count", column=1)
    assert "'infants' is not understood" in text_of(client, "/check/population")
    assert "Total753" in fill_in(client, "/check/population", age_1="0")


def test_saving_is_no_step_to_undo(client, upload):
    upload(("flows.csv", b"origin,destination,flow\nCairo,Giza,100\nGiza,Cairo,7"))
    mark(client, "flows", "swap")
    assert "100, from Giza to Cairo" in text_of(client, "/check/flows")
    for lang in ("ar", "en"):
        client.post("/language", data={"lang": lang})
        saved = zipfile.ZipFile(io.BytesIO(client.post("/results/study.zip").data))
        assert tomllib.loads(saved.read("study.toml").decode())["report"] == {"lang": lang}
    client.post("/undo")
    assert "100, from Cairo to Giza" in text_of(client, "/check/flows")


def test_a_new_study_keeps_nothing_and_can_be_undone(client, space, upload):
    upload(("people.csv", b"region,population\nCairo,5\nGizeh?,6\nSuez,7"))
    client.post("/regions/name", data={"label": "Gizeh?", "code": "EG-GZ"})
    client.post("/new")
    assert space.draft == {}
    assert "people.csv" not in text_of(client, "/")
    client.post("/undo")
    assert "people.csv" in text_of(client, "/")
