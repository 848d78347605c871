"""Where people live."""

from contextlib import suppress

import numpy as np
import pandas as pd

from geodemog import population
from geodemog._errors import InputError, UnavailableError, listed
from geodemog._said import flag_aside, said
from geodemog.study.catalogue import TABLES
from geodemog.study.selection import Selection
from geodemog.vocabulary import ROOMS


def as_year(label: str) -> int | str | None:
    return int(label) if label.isdigit() else label or None


@TABLES.add("regions", "regions")
def regions(study: Selection) -> pd.DataFrame:
    """Population, area, density and point of each region."""
    study.inputs.note_defects()
    table = study.regions.reindex(
        columns=["population", "area_km2", "density", "longitude", "latitude"]
    )
    if study.inputs.population:
        table["population"] = study.population
        table["density"] = population.density(table["population"], table["area_km2"])
    # An outline known to be wrong still has an area, which totals need; it gives no density.
    table["area_km2"] = study.regions["drawn_km2"]
    table["area_reliable"] = study.regions["area_km2"].notna()
    if "inhabited_km2" in study.regions:
        table["inhabited_km2"] = land = study.regions["inhabited_km2"]
        table["inhabited_density"] = population.density(table["population"], land)
    own = study.inputs.attributes.select_dtypes("number").drop(
        columns=["area", "code", "name", "crowding", *table], errors="ignore"
    )
    for rooms in [title for title in own if title in ROOMS][:1]:
        table["crowding"] = population.crowding(table["population"], own[rooms])
    return study.named(table.join(own))


def people_and_land(study: Selection) -> tuple[pd.Series, pd.Series]:
    people = study.population.dropna()
    land = study.regions["drawn_km2"].reindex(people.index)
    if land.isna().any():
        raise UnavailableError(said("need_area_of", regions=listed(land.index[land.isna()])))
    if study.regions["area_km2"].reindex(people.index).isna().any():
        study.inputs.note("drawn_areas")
    return people, land


@TABLES.add("lorenz", "population", "areas")
def lorenz(study: Selection) -> pd.DataFrame:
    """Cumulative shares of land and people, from the emptiest region to the densest."""
    people, land = people_and_land(study)
    curve = population.lorenz(land, people)
    return study.named(curve.set_axis(["area_share", "population_share"], axis=1))


def comparable(study: Selection, first: str, last: str) -> tuple[pd.Series, pd.Series]:
    """Populations at two dates, which must cover the same regions."""
    both = study.populations[[first, last]].dropna(how="all")
    if uneven := list(both.index[both.isna().any(axis=1)]):
        study.inputs.note("not_comparable", first=first, last=last, regions=uneven, warning=True)
        raise UnavailableError(
            said(
                "need_same_populations",
                first=first,
                last=last,
                regions=listed(uneven),
                flag=flag_aside("--merge"),
            )
        )
    return both[first], both[last]


def last_two_years(study: Selection, base: str | int | None = None) -> tuple[str, str]:
    """The year shown, after the one before it or the one named."""
    years = list(study.populations.columns)
    at = years.index(study.year)
    if base is not None:
        if (first := study.in_year(base).name) not in years[:at]:
            raise InputError(said("base_not_before", year=study.year, given=base))
        return first, study.year
    if at == 0:
        raise UnavailableError(
            said("need_earlier_population", year=study.year or said("word_date_given"))
        )
    return years[at - 1], years[at]


def distribution_indices(study: Selection) -> dict[str, float]:
    indices = {"population": float(study.population.sum())}
    with suppress(UnavailableError):
        people, land = people_and_land(study)
        indices["concentration"] = population.concentration(people, land)
        indices["population_gini"] = population.gini(land, people)
    with suppress(UnavailableError):
        indices["redistribution"] = population.redistribution(
            *comparable(study, *last_two_years(study))
        )
    return indices


@TABLES.add("centres", "population", "places")
def centres(study: Selection) -> pd.DataFrame:
    """The population's centre of gravity at each date, and its shift since the one before."""
    rows, previous = [], None
    for year, people in study.populations.items():
        people = people.dropna()
        points = study.points.loc[people.index]
        centre = population.centre_of_gravity(people, points["longitude"], points["latitude"])
        distance = bearing = np.nan
        with suppress(UnavailableError):
            if previous:
                comparable(study, previous[0], year)
                shift = population.centre_shift(previous[1], centre)
                distance, bearing = shift.distance_km, shift.bearing
        rows.append(
            (
                as_year(year),
                centre.longitude,
                centre.latitude,
                centre.standard_distance_km,
                distance,
                bearing,
            )
        )
        previous = (year, centre)
    return pd.DataFrame(
        rows,
        columns=["year", "longitude", "latitude", "standard_distance_km", "shift_km", "bearing"],
    )
