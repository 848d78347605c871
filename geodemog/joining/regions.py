"""The study's regions: their attributes, and their merging into constant or larger units."""

import numpy as np
import pandas as pd
import shapely

from geodemog import vocabulary as vocab
from geodemog._feedback.errors import InputError, listed, raise_faults
from geodemog._feedback.said import said
from geodemog._labels.periods import in_time_order
from geodemog.geo.geography import areas_km2
from geodemog.geo.names import Gazetteer, name_key
from geodemog.joining.implausible import without_missing_codes
from geodemog.joining.labels import Join
from geodemog.population import centre_of_gravity
from geodemog.reading.lengths import kilometres_in
from geodemog.reading.scales import scale_of
from geodemog.vocabulary.senses import Sense
from geodemog.vocabulary.text import fold

_RANK, _INHABITED, _UNINHABITED = Sense("rank"), Sense("inhabited"), Sense("uninhabited")
INHABITED_AREA = "inhabited_km2"


def attributes_of(frame: pd.DataFrame, join: Join, titles: tuple[str, ...]) -> pd.DataFrame:
    """A table's further columns that describe regions, each at its latest value."""
    extras = [column for column in frame if column.startswith("extra ")]
    if not extras or "region" not in frame:
        return pd.DataFrame()
    order = {period: at for at, period in enumerate(in_time_order(list(frame["period"].unique())))}
    frame = frame.iloc[
        np.argsort(frame["period"].astype(object).map(order).to_numpy(), kind="stable")
    ]
    keys = [frame["region"].astype(object), frame["period"]]
    attributes = {}
    for column in extras:
        cells, title = frame[column], column.removeprefix("extra ")
        if not pd.api.types.is_numeric_dtype(cells):
            cells = cells.astype(object).where(cells != "")
        if cells.isna().all():
            continue
        if cells.groupby(keys, observed=True).nunique().max() > 1:
            join.note("attribute_varies", column=title, warning=vocab.AREA.found_in(title))
            continue
        values = cells.groupby(keys[0], sort=False).last()
        values = without_missing_codes(values, title, join.source.short_name, join.note)
        kind = INHABITED_AREA if _INHABITED.found_in(title) else "area"
        if _is_area(title, values) and kind in attributes:
            join.note("area_unused", column=title, warning=True)
        elif _is_area(title, values):
            if kind == INHABITED_AREA:  # it can still be mapped or modelled by its own name
                attributes[title] = values
            title, values = kind, _in_km2(title, values, join, titles)
            if (values <= 0).any():
                join.faults.append(
                    said(
                        "area_not_positive",
                        file=join.source.name,
                        regions=listed(values.index[values <= 0]),
                    )
                )
        attributes[title] = values
    return pd.DataFrame(attributes)


def _is_area(title: str, values: pd.Series) -> bool:
    """Whether a column is the regions' area, and no code, rank, share or density of it."""
    others = (vocab.DERIVED, vocab.CODE, _RANK, vocab.POPULATION, _UNINHABITED)
    if not vocab.AREA.found_in(title) or any(terms.found_in(title) for terms in others):
        return False
    is_ratio = "/" in title or vocab.says_per_cent(title) or " per " in f" {fold(title)} "
    return not is_ratio and pd.api.types.is_numeric_dtype(values)


def _in_km2(title: str, values: pd.Series, join: Join, titles: tuple[str, ...]) -> pd.Series:
    size = kilometres_in(title, titles, square=True) or scale_of(title)
    if size != 1:
        join.note("area_unit", column=title, size=size)
    return values * size


def with_areas(regions: pd.DataFrame, attributes: pd.DataFrame) -> pd.DataFrame:
    """Add the areas: the user's, else the outlines'.

    `area_km2` is fit for densities. `drawn_km2` also uses outlines that are known to be wrong.
    """
    drawn = pd.Series(np.nan, regions.index)
    if "outline" in regions:
        drawn[:] = areas_km2(regions["outline"].to_numpy())
    given = attributes["area"] if "area" in attributes else pd.Series(np.nan, regions.index)
    given = pd.to_numeric(given, errors="coerce")
    is_wrong = regions["outline_wrong"].eq(True) if "outline_wrong" in regions else False
    if INHABITED_AREA in attributes:
        regions = regions.assign(inhabited_km2=attributes[INHABITED_AREA])
    return regions.assign(
        area_km2=given.fillna(drawn.mask(is_wrong | drawn.isna())), drawn_km2=given.fillna(drawn)
    )


def check_inhabited(regions: pd.DataFrame, attributes: pd.DataFrame, file: str) -> None:
    """More inhabited land than land is a mistake, such as hectares taken for km²."""
    inhabited = regions[INHABITED_AREA].dropna()
    given = pd.to_numeric(attributes.reindex(inhabited.index, columns=["area"])["area"], "coerce")
    is_over = inhabited > 1.01 * given
    # One outline may be far out, as a small city's is, but not most of them.
    is_over_outline = inhabited > 1.5 * regions["area_km2"][inhabited.index]
    if is_over_outline.mean() > 0.5:
        is_over |= is_over_outline
    if is_over.any():
        names = listed(inhabited.index[is_over])
        raise InputError(said("inhabited_over_area", file=file, regions=names))


def merged_units(
    merge: dict[str, list[str]], gazetteer: Gazetteer, used: set[str]
) -> dict[str, str]:
    """Code to unit. A unit named after one of its parts keeps that part's code."""
    units: dict[str, str] = {}
    faults = []
    unmapped = {name_key(code): code for code in used}

    def code_of(name: str) -> str | None:
        match = gazetteer.match(name)
        return match.code if match else unmapped.get(name_key(name))

    for name, parts in merge.items():
        unit = code_of(name) or name
        for part in parts:
            code = code_of(part)
            if code is None:
                near = listed(f"{n} ({c})" for c, n, _ in gazetteer.suggest(part))
                faults.append(said("part_unknown", name=name, part=part, near=near, key="merge"))
            elif units.setdefault(code, unit) != unit:
                faults.append(
                    said("part_in_two_units", part=part, other=units[code], name=name, key="merge")
                )
        if units.setdefault(unit, unit) != unit:
            faults.append(said("unit_in_a_unit", name=name, other=units[unit], key="merge"))
    raise_faults(faults)
    return units


def grouped_units(column: str, attributes: pd.DataFrame, used: list[str]) -> dict[str, str]:
    """Code to group, by a column of the attributes. Every `used` code must have a group."""
    title = next((title for title in attributes if fold(title) == fold(column)), None)
    if title is None:
        raise InputError(
            said(
                "no_column_to_group_by",
                column=column,
                columns=listed(attributes.columns) or said("none"),
                key="group_by",
                flag="--attributes",
            )
        )
    groups = attributes[title].dropna().map(lambda v: v if isinstance(v, str) else f"{v:.15g}")
    if ungrouped := [code for code in used if code not in groups.index]:
        raise InputError(said("no_group", title=title, regions=listed(ungrouped), key="group_by"))
    return dict(groups)


def merge_regions(regions: pd.DataFrame, units: dict[str, str], weights: pd.Series) -> pd.DataFrame:
    """One row a unit: outlines dissolved, areas added, points weighted by population."""
    rows = {}
    for unit, parts in regions.groupby(
        [units.get(code, code) for code in regions.index], sort=False
    ):
        is_own_part = unit in parts.index and units.get(unit, unit) == unit
        row = parts.loc[unit].to_dict() if is_own_part else {"name": unit}
        for column in parts.columns.intersection(["area_km2", "drawn_km2", INHABITED_AREA]):
            row[column] = parts[column].sum(skipna=False)
        if "outline" in parts:
            row["outline"] = shapely.union_all(parts["outline"].to_numpy())
        if "longitude" in parts:
            people = weights.reindex(parts.index).fillna(0)
            people = people if people.sum() > 0 else people + 1
            centre = centre_of_gravity(people, parts["longitude"], parts["latitude"])
            row |= {"longitude": centre.longitude, "latitude": centre.latitude}
        rows[unit] = row
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("code")


def with_names_of(provinces: pd.DataFrame, regions: pd.DataFrame) -> pd.DataFrame:
    """Districts that were grouped by their province's code take its names."""
    if not regions.index.isin(provinces.index).any():
        return regions
    return provinces.reindex(regions.index).combine_first(regions).reindex(regions.index)
