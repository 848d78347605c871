"""Every table at once: as a workbook, a folder of CSV files and a GeoPackage."""

import geopandas
import pandas as pd

import geodemog


def test_exports_hold_every_table_with_its_definitions(egypt, tmp_path):
    book = pd.read_excel(egypt.export(tmp_path / "egypt.xlsx"), sheet_name=None, engine="openpyxl")
    assert book["flows"]["flow"].sum() == 1_030_628
    assert set(book["definitions"]["table"]) == set(book) - {"definitions", "notes"}
    assert book["definitions"]["definition"].notna().all()
    assert {"gravity", "forecast", "age_rates"} <= set(book)
    content = (egypt.export(tmp_path / "csv", lang="ar") / "migration.csv").read_bytes()
    assert content.startswith(b"\xef\xbb\xbf")
    assert "EG-C,القاهرة,212498" in content.decode()


def test_geopackage(example_study, tmp_path):
    file = example_study("australia").export(tmp_path / "a.gpkg")
    regions, flows = (geopandas.read_file(file, layer=layer) for layer in ("regions", "flows"))
    assert regions.crs.to_epsg() == 4326
    assert regions.set_index("code").at["AU-QLD", "net_migration"] == 121_951
    assert (set(flows.geom_type), flows["flow"].sum()) == ({"LineString"}, 778_598)
    assert {"lx", "Lx_"} <= set(geopandas.read_file(file, layer="life_table"))


def test_boundaries_alone_can_be_exported(tmp_path):
    file = geodemog.load(boundaries="JOR").export(tmp_path / "jordan.gpkg")
    assert len(geopandas.read_file(file, layer="regions")) == 12
