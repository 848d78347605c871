"""Where people live."""

from contextlib import suppress

import numpy as np
import pandas as pd

from geodemog import population
from geodemog._feedback.errors import InputError, UnavailableError, listed
from geodemog._feedback.said import flag_aside, said
from geodemog.study.catalogue import TABLES
from geodemog.study.constant_units import population_units
from geodemog.study.long_run import population_history
from geodemog.study.selection import Selection
from geodemog.vocabulary import ROOMS


def as_year(label: str) -> int | str | None:
    """A period's label as a table shows it: a number if it is a year, and None if undated."""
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
    if rooms := next((title for title in own if title in ROOMS), None):
        table["crowding"] = population.crowding(table["population"], own[rooms])
    return study.named(table.join(own) if len(own.columns) else table)


def people_and_land(study: Selection) -> tuple[pd.Series, pd.Series]:
    """The people and the km² of the regions with a population, which must all have an area."""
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
    earlier, later = study.populations[first], study.populations[last]
    is_lacking = np.isnan(earlier.to_numpy(float))
    if uneven := list(earlier.index[is_lacking != later.isna().to_numpy()]):
        if not {first, last} <= set(population_units(study).dates):
            values = {"first": first, "last": last, "regions": uneven}
            study.inputs.note("not_comparable", **values, warning=True)
        raise UnavailableError(
            said(
                "need_same_populations",
                first=first,
                last=last,
                regions=listed(uneven),
                flag=flag_aside("--merge"),
            )
        )
    return earlier.dropna(), later.dropna()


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
    """The population, and the indices of its spread that the inputs allow."""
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


@TABLES.add("long_run_distribution", "years")
def long_run_distribution(study: Selection) -> pd.DataFrame:
    """On constant units: the total, its centre of gravity, and the share in the densest units."""
    people, units = population_history(study), population_units(study)
    table = people.sum(axis=1).to_frame("population")
    places = study.regions.reindex(columns=["longitude", "latitude", "drawn_km2"])
    latest = units.sizes[study.year].reindex(units.unit_of.index).dropna()
    if people.shape[1] < 2 or not (table["population"] > 0).all():
        return table.rename_axis("year").reset_index()
    if places.loc[latest.index, "longitude"].notna().all():
        points = places.loc[people.columns, ["longitude", "latitude"]].copy()
        for members in map(list, units.merged):
            centre = _centre(latest[members], places.loc[members])
            points.loc[members[0]] = centre.longitude, centre.latitude
        path = [_centre(row, points) for _, row in people.iterrows()]
        shifts = [population.centre_shift(path[0], centre) for centre in path]
        for name in ("longitude", "latitude", "standard_distance_km"):
            table[name] = [getattr(centre, name) for centre in path]
        table["km_since_first"] = [shift.distance_km for shift in shifts]
        table["bearing_since_first"] = [shift.bearing for shift in shifts]
    if places.loc[latest.index, "drawn_km2"].gt(0).all():
        land = units.summed(places.loc[latest.index])["drawn_km2"]
        first = people.iloc[0][(people.iloc[0] / land).sort_values(ascending=False).index]
        dense = first.index[first.cumsum() - first < first.sum() / 2]
        table["dense_units"] = len(dense)
        table["dense_land_percent"] = 100 * land[dense].sum() / land.sum()
        table["dense_percent"] = 100 * people[dense].sum(axis=1) / table["population"]
    return table.rename_axis("year").reset_index()


def _centre(people: pd.Series, points: pd.DataFrame) -> population.Centre:
    return population.centre_of_gravity(people, points["longitude"], points["latitude"])
