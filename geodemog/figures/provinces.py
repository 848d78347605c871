"""The province or state that each of many small regions lies in."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from geodemog.geo import atlas
from geodemog.geo.divisions import find_division
from geodemog.study.selection import Selection

_FEWEST, _LEAST_REGIONS_EACH = 4, 3
_AGREEMENT = 0.9  # the atlas's outlines are coarse, so some points fall over a border
_COHERENCE = 0.75  # the share of regions that must be in their nearest neighbour's group


@dataclass(frozen=True)
class Provinces:
    """`of` gives each region's province, by code. `names` gives each province's, by language."""

    of: pd.Series
    names: Mapping[str, Mapping[str, str]]


def provinces_of(study: Selection) -> Provinces | None:
    """Find the regions' provinces, or None.

    They come from the atlas, a column of the boundary file, the codes' first characters, or the
    regions' places.
    """
    return study.once("provinces", lambda: _find(study), for_study=True)


def _find(study: Selection) -> Provinces | None:
    geography, codes = study.inputs.geography, study.regions.index
    if geography is None or "longitude" not in study.regions:
        return None
    columns = geography.attributes.reindex(codes)
    if not geography.parents.empty and _is_partition(columns["parent"]):
        return Provinces(columns["parent"], _names(geography.parents))
    points = shapely.points(study.points.to_numpy())
    own = [cells.astype(str) for _, cells in columns.items() if _is_partition(cells)]
    placed = _by_place(geography.country, points, codes) if geography.country else None
    if placed:
        # Columns and codes are exact at the borders; the place confirms them and gives the names.
        for groups in (*own, *_prefixes(codes)):
            if named := _named_by_place(groups, placed):
                return named
    for groups in own:
        if not groups.str.isdigit().any() and _is_coherent(groups, points):
            return Provinces(groups, {name: {"en": name} for name in groups.unique()})
    return placed if placed and _is_partition(placed.of) else None


def _is_partition(groups: pd.Series) -> bool:
    """Whether every region has a group, and the groups are about as many as provinces would be."""
    is_whole = bool(groups.notna().all() and (groups != "").all())
    return is_whole and _FEWEST <= groups.nunique() <= len(groups) / _LEAST_REGIONS_EACH


def _prefixes(codes: pd.Index) -> Iterator[pd.Series]:
    for length in range(1, 7):
        if _is_partition(prefixes := codes.to_series().str[:length]):
            yield prefixes


def _names(rows: pd.DataFrame) -> dict[str, dict[str, str]]:
    return {
        code: dict(zip(atlas.NAME_LANGUAGES, names, strict=True))
        for code, names in zip(rows.index, rows[atlas.NAME_COLUMNS].to_numpy(), strict=True)
    }


def _by_place(country: str, points: np.ndarray, codes: pd.Index) -> Provinces | None:
    """The atlas's province that each point is in, or within a degree of. None if many have none."""
    rows = atlas.regions_of(find_division(country, 1), outlines=True).set_index("code")
    outlines = shapely.from_wkb(rows["geometry"].to_numpy())
    found = np.full(len(points), -1)
    province, inside = shapely.STRtree(points).query(outlines, "contains")
    found[inside] = province
    offshore = np.flatnonzero(found < 0)
    near, province = shapely.STRtree(outlines).query_nearest(points[offshore], 1, all_matches=False)
    found[offshore[near]] = province
    if (found < 0).mean() > 1 - _AGREEMENT:
        return None
    # A region far from every province, such as an overseas one, has none.
    return Provinces(pd.Series(rows.index[found], codes).where(found >= 0), _names(rows))


def _named_by_place(groups: pd.Series, placed: Provinces) -> Provinces | None:
    """The groups as provinces, if nearly all of each group lies in a province of its own."""
    counts = pd.crosstab(groups.to_numpy(), placed.of.to_numpy())
    homes = counts.idxmax(axis=1)
    if homes.duplicated().any() or counts.max(axis=1).sum() < _AGREEMENT * len(groups):
        return None
    return Provinces(groups.map(homes), placed.names)


def _is_coherent(groups: pd.Series, points: np.ndarray) -> bool:
    """Whether neighbours share a group, as they do not in a column such as "type of district"."""
    if groups.value_counts(normalize=True).iloc[0] > 0.5:
        return False
    each, nearest = shapely.STRtree(points).query_nearest(points, exclusive=True, all_matches=False)
    return bool((groups.to_numpy()[each] == groups.to_numpy()[nearest]).mean() >= _COHERENCE)
