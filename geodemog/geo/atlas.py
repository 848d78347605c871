"""The bundled provinces and districts of every country."""

import csv
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

import pandas as pd
import pyarrow.parquet as parquet
import shapely

from geodemog._feedback.errors import InputError
from geodemog._feedback.said import said
from geodemog._storage.files import bundled
from geodemog.geo.districts import DistrictGazetteer, told_apart
from geodemog.geo.divisions import Division, divisions_of, find_division
from geodemog.geo.geography import Geography, Outlines
from geodemog.geo.names import Gazetteer, bare_name
from geodemog.language import Note
from geodemog.vocabulary.text import words

NAME_LANGUAGES = ("en", "ar", "fa", "fr")
NAME_COLUMNS = [f"name_{language}" for language in NAME_LANGUAGES]
_DEFECT_COLUMNS = [f"defect_{language}" for language in NAME_LANGUAGES]
_COLUMNS = ["code", *NAME_COLUMNS, "aliases", "longitude", "latitude", "outline_wrong"]
_COLUMNS += _DEFECT_COLUMNS
POPULATION_YEAR = 2018  # of most countries' figures; China's is from its census of 2020


@dataclass(frozen=True)
class Country:
    alpha3: str
    alpha2: str
    name: str
    aliases: tuple[str, ...]
    population: int | None  # in about POPULATION_YEAR, to check a total against


@cache
def countries() -> dict[str, Country]:
    with bundled("boundaries", "countries.csv").open(encoding="utf-8", newline="") as file:
        return {
            row["alpha3"]: Country(
                row["alpha3"],
                row["alpha2"],
                row["name"],
                tuple(row["aliases"].split("|")),
                int(row["population"]) if row["population"] else None,
            )
            for row in csv.DictReader(file)
        }


@cache
def country_names() -> Gazetteer:
    gazetteer = Gazetteer()
    for code, country in countries().items():
        gazetteer.add(code, [country.name, *country.aliases])
    return gazetteer


def find_country(text: str) -> str:
    """The alpha-3 code for an ISO code or a name."""
    for country in countries().values():
        if text.strip().upper() in (country.alpha2, country.alpha3):
            return country.alpha3
    if match := country_names().match(text):
        return match.code
    near = ", ".join(f"{code} ({name})" for code, name, _ in country_names().suggest(text))
    raise InputError(said("no_country", text=text, near=near, command="`geodemog boundaries`"))


def provinces(country: str | None = None, columns: list[str] | None = None) -> pd.DataFrame:
    """Natural Earth's regions. `regions_of` gives today's, which may differ."""
    filters = [("country", "=", country)] if country else None
    path = bundled("boundaries", "provinces.parquet")
    return parquet.read_table(path, columns=columns, filters=filters).to_pandas()


def names_and_codes(code: str, aliases: Iterable[str]) -> tuple[list[str], list[str]]:
    """Part a region's aliases into names, and codes of other schemes such as "AT13" and "US-06"."""
    prefix = "EL" if code.startswith("GR") else code[:2]  # Eurostat's letters for Greece
    names: list[str] = []
    codes: list[str] = []
    for alias in aliases:
        is_code = alias.startswith(prefix) and re.fullmatch(r"-\d+|[A-Z\d]{1,3}", alias[2:])
        (codes if is_code else names).append(alias)
    return names, codes


def gazetteer_of(rows: pd.DataFrame, gazetteer: Gazetteer | None = None) -> Gazetteer:
    """Enter some rows of the atlas in a gazetteer, by default a new one."""
    gazetteer = Gazetteer() if gazetteer is None else gazetteer
    for code, *names, aliases in rows[["code", *NAME_COLUMNS, "aliases"]].to_numpy():
        other_names, other_codes = names_and_codes(code, aliases)
        gazetteer.add(code, [*names, *other_names], is_iso=True, other_codes=other_codes)
    if "parts" in rows:
        for code, parts in rows.loc[rows["parts"] != "", ["code", "parts"]].to_numpy():
            gazetteer.add_parts(code, parts.split("|"))
    return gazetteer


def gazetteer_of_country(country: str) -> Gazetteer:
    """The names and codes of a country's provinces, without reading their outlines."""
    return gazetteer_of(provinces(country, ["code", *NAME_COLUMNS, "aliases"]))


def regions_of(division: Division, *, outlines: bool = False) -> pd.DataFrame:
    """A division's rows. Namesakes are named with their province, and keep the bare name too."""
    columns = [*_COLUMNS, "geometry"] if outlines else _COLUMNS
    if not division.file:
        return provinces(division.country, columns).assign(parent="")
    rows = parquet.read_table(
        bundled("boundaries", "divisions", division.file),
        columns=[*columns, "parent", "parts"],
        filters=[("division", "=", division.name)],
    ).to_pandas()
    if division.level == 1:
        return rows
    rows["aliases"] = [
        [*names, *aliases] for *names, aliases in rows[[*NAME_COLUMNS, "aliases"]].to_numpy()
    ]
    rows = rows.set_index("code")
    parents = _first_level(division).set_index("code").loc[rows["parent"]].set_axis(rows.index)
    for column in NAME_COLUMNS:
        parent_names = parents[column].where(parents[column] != "", parents["name_en"])
        rows[column] = told_apart(rows[column], parent_names)
    return rows.reset_index()


def _first_level(division: Division) -> pd.DataFrame:
    return regions_of(find_division(division.country, 1))


def gazetteer_of_division(division: Division, rows: pd.DataFrame | None = None) -> Gazetteer:
    """The names and codes of a division's regions. Give its `rows` if they are read already."""
    rows = regions_of(division) if rows is None else rows
    if division.level == 1 or division.is_tried_first:
        return gazetteer_of(rows)
    province_of = dict(rows[["code", "parent"]].to_numpy())
    return gazetteer_of(rows, DistrictGazetteer(gazetteer_of(_first_level(division)), province_of))


def load_country(country: str, division_name: str | int | None = None) -> Geography:
    """One division of a country, by default the one that is tried first."""
    division = find_division(country, division_name)
    rows = regions_of(division, outlines=True)
    regions = rows.set_index("code")[[*NAME_COLUMNS, "longitude", "latitude", "outline_wrong"]]
    regions.insert(0, "name", regions["name_en"])
    regions["outline"] = shapely.from_wkb(rows["geometry"].to_numpy())
    geography = Geography(
        regions,
        gazetteer_of_division(division, rows),
        country,
        from_atlas=True,
        choices={"country": country, "division": division.name, "regions": len(regions)},
        notes=_defects(rows),
        division=division,
    )
    if division.level > 1:
        parents = _first_level(division).set_index("code")[NAME_COLUMNS]
        geography.parents = parents.assign(name=parents["name_en"])
        titles = ("parent", find_division(country, 1).kind["en"])
        geography.attributes = pd.DataFrame(dict.fromkeys(titles, rows.set_index("code")["parent"]))
    return geography


def _defects(rows: pd.DataFrame) -> list[Note]:
    """A note for each known defect of the outlines, with the regions that have it."""
    return [
        Note(
            "note.defect",
            {"text": dict(zip(NAME_LANGUAGES, texts, strict=True)), "regions": list(part["code"])},
        )
        for texts, part in rows.groupby(_DEFECT_COLUMNS, sort=False)
        if texts[0]
    ]


@cache
def _countries_by_name() -> dict[tuple[str, ...], list[str]]:
    """Where there is a province of each name, in any language. Codes say too little."""
    found: dict[tuple[str, ...], list[str]] = {}
    rows = provinces(columns=["country", *NAME_COLUMNS, "aliases"])
    for country, *names, aliases in rows.to_numpy():
        own = [name for name in (*names, *aliases) if len(name) > 3 or not name.isascii()]
        for name in dict.fromkeys(map(words, own)):
            found.setdefault(name, []).append(country)
    return found


def likeliest_country(labels: list[str]) -> str | None:
    """The country whose provinces include most of these names, if more than half of them."""
    wanted = dict.fromkeys(words(bare_name(label)) for label in labels)
    rows = provinces(columns=["country", "code", *NAME_COLUMNS, "aliases"])
    countries_by_name = _countries_by_name()
    votes = pd.Series(
        [country for name in wanted for country in countries_by_name.get(name, ())]
    ).value_counts()
    for country in votes.index[:3]:
        gazetteer = gazetteer_of(rows[rows["country"] == country])
        if sum(map(gazetteer.recognise, labels)) > len(labels) / 2:
            return str(country)
    return None


def country_at(longitude: pd.Series, latitude: pd.Series) -> str | None:
    """The country whose provinces' points lie nearest to most of these points."""
    rows = provinces(columns=["country", "longitude", "latitude"])
    tree = shapely.STRtree(shapely.points(rows[["longitude", "latitude"]].to_numpy()))
    _, nearest = tree.query_nearest(shapely.points(longitude, latitude), 8, all_matches=False)
    votes = rows["country"].iloc[nearest].value_counts()
    return str(votes.index[0]) if len(votes) and votes.iloc[0] > len(longitude) / 2 else None


def country_of_shapes(shapes: Outlines) -> str | None:
    """The country in which most of these shapes, in degrees, lie."""
    centres = shapely.centroid(shapes)
    centres = centres[~shapely.is_missing(centres) & ~shapely.is_empty(centres)]
    return country_at(shapely.get_x(centres), shapely.get_y(centres))


def listing(country: str | None, division: str | None = None) -> pd.DataFrame:
    """What the atlas holds: its countries, or the regions of one (by default, its first level)."""
    if country is None:
        rows = [
            (code, entry.name, divisions_of(code)[0].regions, _names_of_divisions(code))
            for code, entry in countries().items()
        ]
        return pd.DataFrame(rows, columns=["code", "name", "regions", "divisions"])
    chosen = find_division(find_country(country), division or 1)
    columns = ["code", *NAME_COLUMNS, "longitude", "latitude", "defect_en"]
    if chosen.level > 1:
        columns.append("parent")
    return regions_of(chosen)[columns].rename(columns={"name_en": "name", "defect_en": "defect"})


def _names_of_divisions(country: str) -> str:
    return " ".join(division.name for division in divisions_of(country))


def divisions_listing(country: str) -> pd.DataFrame:
    """A country's divisions, with where each comes from."""
    return pd.DataFrame(
        [
            (each.name, each.level, each.regions, each.source, each.year, each.licence)
            for each in divisions_of(find_country(country))
        ],
        columns=["division", "level", "regions", "source", "year", "licence"],
    )
