"""The atlas as shipped, against codes, areas and coordinates from outside it."""

from __future__ import annotations

import csv
import re
import unicodedata
from collections import defaultdict
from functools import cache
from pathlib import Path

import geopandas
import pytest
import shapely
from pyproj import Geod

from geodemog.geo.atlas import countries, country_names, gazetteer_of_country
from geodemog.geo.names import Gazetteer

ATLAS = Path(__file__).parents[2] / "boundaries"
LANGUAGES = ("en", "ar", "fa", "fr")
NAMES = [f"name_{language}" for language in LANGUAGES]
DEFECTS = [f"defect_{language}" for language in LANGUAGES]
WGS84 = Geod(ellps="WGS84")

ISO_CODES = {
    "EGY": "ALX ASN AST BA BH BNS C DK DT FYM GH GZ IS JS KB KFS KN LX MN MNF MT PTS SHG SHR SIN "
    "SUZ WAD",
    "IRN": " ".join(f"{number:02}" for number in range(31)),
    "SYR": "DI DR DY HA HI HL HM ID LA QU RA RD SU TA",
    "JOR": "AJ AM AQ AT AZ BA IR JA KA MA MD MN",
    "DZA": " ".join(f"{number:02}" for number in range(1, 49)),
    "AUS": "ACT NSW NT QLD SA TAS VIC WA",
    "KOR": "11 26 27 28 29 30 31 41 42 43 44 45 46 47 48 49 50",
    "USA": "AK AL AR AZ CA CO CT DC DE FL GA HI IA ID IL IN KS KY LA MA MD ME MI MN MO MS MT NC ND "
    "NE NH NJ NM NV NY OH OK OR PA RI SC SD TN TX UT VA VT WA WI WV WY",
}


@pytest.fixture(scope="module")
def atlas() -> geopandas.GeoDataFrame:
    return geopandas.read_parquet(ATLAS / "provinces.parquet").set_index("code", drop=False)


def key(name: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name.casefold())))


def bearers(atlas: geopandas.GeoDataFrame, country: str) -> dict[str, set[str]]:
    found = defaultdict(set)
    for code, *names, aliases in atlas[atlas.country == country][[*NAMES, "aliases"]].itertuples():
        for name in (*names, *aliases):
            found[key(name)].add(code)
    return found


def km(atlas: geopandas.GeoDataFrame, code: str, longitude: float, latitude: float) -> float:
    region = atlas.loc[code]
    return float(WGS84.inv(region.longitude, region.latitude, longitude, latitude)[2] / 1000)


def area_km2(atlas: geopandas.GeoDataFrame, code: str) -> float:
    return float(atlas.loc[[code]].to_crs("EPSG:6933").area.iloc[0] / 1e6)


def test_layout(atlas: geopandas.GeoDataFrame) -> None:
    assert list(atlas.columns) == [
        *("country", "code", *NAMES, "aliases", "longitude", "latitude", "outline_wrong"),
        *(*DEFECTS, "geometry"),
    ]
    assert atlas.crs.to_epsg() == 4326
    assert not atlas.isna().to_numpy().any()
    order = list(zip(atlas.country, atlas.code, strict=True))
    assert order == sorted(order)
    assert (ATLAS / "provinces.parquet").stat().st_size < 13e6


def test_outlines_are_valid_polygons(atlas: geopandas.GeoDataFrame) -> None:
    assert atlas.is_valid.all()
    assert set(atlas.geom_type) == {"Polygon", "MultiPolygon"}


def test_codes_are_unique_and_carry_their_country(atlas: geopandas.GeoDataFrame) -> None:
    with (ATLAS / "countries.csv").open(encoding="utf-8") as file:
        alpha2 = {row["alpha3"]: row["alpha2"] for row in csv.DictReader(file)}
    assert set(alpha2) == set(atlas.country)
    assert atlas.code.is_unique
    assert atlas.code.str.fullmatch(r"[A-Z]{2}(-[A-Z0-9]{1,3}|~[A-Z0-9]+)").all()
    assert list(atlas.code.str[:2]) == [alpha2[country] for country in atlas.country]


@pytest.mark.parametrize(
    ("name", "alpha3"),
    [("South Korea", "KOR"), ("Korea", "KOR"), ("UK", "GBR"), ("USA", "USA"), ("مصر", "EGY")],
)
def test_country_names(name: str, alpha3: str) -> None:
    with (ATLAS / "countries.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert [r["alpha3"] for r in rows if name in (r["name"], *r["aliases"].split("|"))] == [alpha3]


@pytest.mark.parametrize("country", ISO_CODES)
def test_checked_countries_are_whole(atlas: geopandas.GeoDataFrame, country: str) -> None:
    regions = atlas[atlas.country == country]
    assert [code[3:] for code in regions.code] == ISO_CODES[country].split()
    for column in NAMES:
        assert (regions[column] != "").all()
        assert not regions[column].str.contains("Governorate|Province|Wilaya|محافظة|^استان ").any()
    assert all(len(codes) == 1 for codes in bearers(atlas, country).values())


def test_names_are_unique_within_a_country(atlas: geopandas.GeoDataFrame) -> None:
    assert (atlas.name_en != "").all()
    for column in NAMES:
        assert not atlas[atlas[column] != ""].duplicated(["country", column]).any()


def test_no_alias_names_another_region(atlas: geopandas.GeoDataFrame) -> None:
    owners = defaultdict(set)
    for code, country, *names, aliases in atlas[["country", *NAMES, "aliases"]].itertuples():
        for name in (*names, *aliases):
            owners[country, key(name)].add(code)
    for code, country, aliases in atlas[["country", "aliases"]].itertuples():
        assert all(owners[country, key(alias)] == {code} for alias in aliases), code


@pytest.mark.parametrize(
    ("country", "label", "code"),
    [
        ("EGY", "Kalyoubia", "EG-KB"),
        ("EGY", "Sharkia", "EG-SHR"),
        ("EGY", "الأقصر", "EG-LX"),
        ("IRN", "تهران", "IR-23"),
        ("IRN", "Alborz", "IR-30"),
        ("IRN", "Fars", "IR-07"),
        ("IRN", "Chahar Mahaal and Bakhtiari", "IR-14"),
        ("SYR", "Rural Damascus", "SY-RD"),
        ("JOR", "العاصمة", "JO-AM"),
        ("KOR", "서울특별시", "KR-11"),
        ("KOR", "Jeollabuk-do", "KR-45"),
        ("KOR", "بوسان", "KR-26"),
        ("USA", "Washington", "US-WA"),
        ("USA", "DC", "US-DC"),
        ("AUS", "NSW", "AU-NSW"),
        ("POL", "Mazowieckie", "PL-14"),
        ("CZE", "Plzeňský kraj", "CZ-32"),
    ],
)
def test_labels(atlas: geopandas.GeoDataFrame, country: str, label: str, code: str) -> None:
    assert bearers(atlas, country)[key(label)] == {code}


@pytest.mark.parametrize(
    ("country", "label"), [("IRN", "خراسان"), ("IRN", "Khorasan"), ("EGY", "Sinai")]
)
def test_former_larger_units_match_nothing(
    atlas: geopandas.GeoDataFrame, country: str, label: str
) -> None:
    assert key(label) not in bearers(atlas, country)


gazetteer = cache(gazetteer_of_country)


@pytest.mark.parametrize(
    ("country", "label", "code"),
    [
        ("CHN", "北京市", "CN-BJ"),
        ("CHN", "新疆维吾尔自治区", "CN-XJ"),
        ("KOR", "전북특별자치도", "KR-45"),
        ("RUS", "г. Москва", "RU-MOW"),
        ("RUS", "Курганская область", "RU-KGN"),
        ("UKR", "Київська", "UA-32"),
        ("IRN", "استان فارس", "IR-07"),  # Tehran's number until 2020
        ("TWN", "Chiayi County", "TW-CYQ"),
        ("TWN", "嘉義市", "TW-CYI"),
        ("GBR", "City of Edinburgh", "GB-EDH"),
        ("GBR", "Nottingham, City of", "GB-NGM"),
        ("IRQ", "Thi Qar", "IQ-DQ"),
        ("ISL", "Norrheast", "IS-6"),
        ("ARG", "02-CABA", "AR-C"),
        ("IND", "State - DAMAN & DIU (25)", "IN-DH"),
        ("IND", "Union Territory - Chandigarh", "IN-CH"),
        ("PHL", "CITY OF CEBU", "PH~5522"),
        ("PHL", "CEBU", "PH-CEB"),
        ("AUT", "AT13", "AT-9"),
        ("DEU", "DEA", "DE-NW"),
        ("DEU", "DEF Schleswig-Holstein", "DE-SH"),
        ("DEU", "de300", "DE-BE"),
        ("POL", "PL9", "PL-14"),
        ("BGR", "BG411", "BG-22"),
        ("BGR", "BG412", "BG-23"),
        ("FRA", "FR101", "FR-75C"),
        ("NLD", "NL33", "NL-ZH"),
        ("NLD", "NL36", "NL-ZH"),
        ("SWE", "01 Stockholms län", "SE-AB"),
        ("TUR", "TR100 İstanbul", "TR-34"),
        ("TUR", "TR100 Ankara", "TR-06"),
        ("USA", "06 Texas", "US-TX"),
    ],
)
def test_offices_labels_join(country: str, label: str, code: str) -> None:
    assert gazetteer(country).match(label).code == code


@pytest.mark.parametrize(
    ("country", "label"),
    [
        ("CAN", "Northwest Territories including Nunavut"),
        ("CHN", "吉林市"),  # a city in the province 吉林省
        ("PHL", "City of Isabela"),  # far from the province of Isabela
        ("GBR", "City of Durham"),
        ("CZE", "Praha 5"),
        ("AUT", "AT1"),  # three states
        ("AUT", "AT-13"),
        ("POL", "PL91"),  # a part of Mazowieckie
        ("USA", "03"),  # no state's number
    ],
)
def test_other_land_does_not_join(country: str, label: str) -> None:
    assert gazetteer(country).match(label) is None


def test_a_fips_number_is_only_a_number() -> None:
    assert gazetteer("USA").match("06") == gazetteer("USA").match("6") == ("US-CA", "number")


def test_generic_words_come_and_go() -> None:
    names = Gazetteer()
    names.add("A", ["京都府"])
    assert names.match("京都").code == "A"
    names.add("B", ["Sétif", "البليدة"])
    for label in ("Wilaya de SETIF", "ولاية بليدة", "Union Territory of Setif"):
        assert names.match(label) == ("B", "normalised name")


@pytest.mark.parametrize(
    ("name", "alpha3"),
    [
        ("U.S.A.", "USA"),
        ("Estados Unidos Mexicanos", "MEX"),
        ("Polska", "POL"),
        ("Brasil", "BRA"),
        ("Almanya", "DEU"),
        ("Казахстан", "KAZ"),
        ("中国", "CHN"),
        ("Hele landet", None),
    ],
)
def test_countries_in_other_languages(name: str, alpha3: str | None) -> None:
    assert getattr(country_names().match(name), "code", None) == alpha3


def test_every_alias_fits_its_own_country_only() -> None:
    for code, country in countries().items():
        for alias in filter(None, country.aliases):
            assert country_names().match(alias.upper()).code == code


@pytest.mark.parametrize(("alpha3", "census"), [("EGY", 94_798_827), ("IRN", 79_926_270)])
def test_populations_are_near_the_censuses_of_2016_and_2017(alpha3: str, census: int) -> None:
    assert countries()[alpha3].population == pytest.approx(census, rel=0.05)


def test_persian_half_space(atlas: geopandas.GeoDataFrame) -> None:
    assert atlas.name_fa["EG-BNS"] == "بنی\u200cسویف"


def test_old_units_do_not_take_reused_codes(atlas: geopandas.GeoDataFrame) -> None:
    assert atlas.code[atlas.country.isin(["MAR", "NPL"])].str.contains("~").all()


@pytest.mark.parametrize(
    ("code", "longitude", "latitude"),
    [
        pytest.param("IR-23", 51.39, 35.69, id="Tehran"),
        pytest.param("IR-07", 52.54, 29.61, id="Shiraz"),
        pytest.param("IR-03", 46.29, 38.08, id="Tabriz"),
        pytest.param("IR-09", 59.60, 36.30, id="Mashhad"),
        pytest.param("UA-43", 34.10, 44.95, id="Simferopol"),
        pytest.param("GY-UD", -58.30, 6.00, id="Linden"),
        pytest.param("ER-MA", 38.93, 15.33, id="Asmara"),
        pytest.param("EC-T", -78.62, -1.24, id="Ambato"),
        pytest.param("AU-NSW", 159.08, -31.55, id="Lord Howe Island"),
    ],
)
def test_places_lie_in_their_region(
    atlas: geopandas.GeoDataFrame, code: str, longitude: float, latitude: float
) -> None:
    assert atlas.geometry[code].distance(shapely.Point(longitude, latitude)) < 0.02


@pytest.mark.parametrize(
    ("code", "longitude", "latitude", "within_km"),
    [
        pytest.param("EG-C", 31.24, 30.04, 15, id="Cairo"),
        pytest.param("EG-GZ", 31.21, 30.01, 15, id="Giza"),
        pytest.param("EG-KN", 32.72, 26.16, 30, id="Qena"),
        pytest.param("EG-LX", 32.64, 25.69, 10, id="Luxor"),
        pytest.param("IR-23", 51.39, 35.69, 20, id="Tehran"),
        pytest.param("SY-HI", 36.72, 34.73, 25, id="Homs"),
        pytest.param("JO-MA", 36.21, 32.34, 25, id="Mafraq"),
        pytest.param("DZ-16", 3.06, 36.75, 15, id="Algiers"),
        pytest.param("KR-29", 126.85, 35.16, 10, id="Gwangju"),
        pytest.param("AU-WA", 115.86, -31.95, 100, id="Perth"),
        pytest.param("US-AK", -149.90, 61.22, 150, id="Anchorage"),
    ],
)
def test_points_are_where_people_live(
    atlas: geopandas.GeoDataFrame, code: str, longitude: float, latitude: float, within_km: int
) -> None:
    assert km(atlas, code, longitude, latitude) < within_km


def test_cairo_to_giza(atlas: geopandas.GeoDataFrame) -> None:
    giza = atlas.loc["EG-GZ"]
    assert km(atlas, "EG-C", giza.longitude, giza.latitude) == pytest.approx(12, abs=3)


def test_points_lie_in_or_beside_their_outline(atlas: geopandas.GeoDataFrame) -> None:
    points = shapely.points(atlas.longitude, atlas.latitude)
    assert shapely.distance(atlas.geometry.to_numpy(), points).max() < 0.16


@pytest.mark.parametrize(
    ("code", "official"),
    [
        ("EG-C", 3085),
        ("EG-WAD", 440098),
        ("IR-10", 107018),
        ("SY-HL", 18482),
        ("JO-MN", 32832),
        ("DZ-37", 159000),
        ("AU-TAS", 68401),
        ("KR-11", 605),
        ("US-CO", 268431),
    ],
)
def test_sound_outlines_have_the_official_area(
    atlas: geopandas.GeoDataFrame, code: str, official: int
) -> None:
    assert area_km2(atlas, code) == pytest.approx(official, rel=0.05)
    assert not atlas.outline_wrong[code]


def test_every_outline_far_from_its_published_area_is_marked(atlas: geopandas.GeoDataFrame) -> None:
    with (ATLAS / "checked.csv").open(encoding="utf-8") as file:
        published = {
            r["code"]: int(r["official_km2"]) for r in csv.DictReader(file) if r["official_km2"]
        }
    areas = atlas.loc[list(published)].to_crs("EPSG:6933").area / 1e6
    far = [code for code, official in published.items() if abs(areas[code] / official - 1) > 0.251]
    assert "EG-ASN" in far
    assert atlas.outline_wrong[far].all()


@pytest.mark.parametrize(
    ("codes", "word"),
    [
        (["EG-LX", "EG-KN"], "Luxor"),
        (["IR-21", "IR-29"], "Tabas"),
        (["DZ-01"], "Timimoun"),
        (["US-MI"], "Great Lakes"),
        (["ID-KI"], "Kalimantan Utara"),
    ],
)
def test_known_defects(atlas: geopandas.GeoDataFrame, codes: list[str], word: str) -> None:
    assert atlas.outline_wrong[codes].all()
    assert atlas.defect_en[codes].str.contains(word).all()


def test_defects_are_told_in_every_language(atlas: geopandas.GeoDataFrame) -> None:
    noted = atlas[atlas.outline_wrong | (atlas.defect_en != "")]
    for column in DEFECTS:
        assert all(re.fullmatch(r"[^{}]+\.", sentence) for sentence in noted[column])
