"""Place each unit's point where its people live."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np
import shapely

from boundaries.sources import BuildError, Unit
from geodemog.geo.points import weighted_point

# The coast is generalised, so a port can lie this far outside its region (about 15 km).
COAST_DEGREES = 0.15


def assign_points(units: list[Unit], places: list[dict[str, Any]], *, by_code: bool) -> None:
    """Set the points of one country's units from its settlements.

    With `by_code`, a settlement belongs to the unit that GeoNames says it does, even where a wrong
    outline leaves it out. That needs Natural Earth's GeoNames codes to have been checked.
    """
    coded = {unit.source["gn_a1_code"]: i for i, unit in enumerate(units)} if by_code else {}
    rows = np.array([(p["longitude"], p["latitude"], p["population"]) for p in places])
    rows = rows.reshape(-1, 3)
    tree = shapely.STRtree([unit.geometry for unit in units])
    nearest = _locate(tree, shapely.points(rows[:, :2]))
    members = defaultdict(list)
    for row, place in enumerate(places):
        owner = coded.get(f"{place['countrycode']}.{place['admin1code']}", nearest.get(row))
        members[owner].append(row)
    row_of = {place["geonameid"]: row for row, place in enumerate(places)}
    moved = {row_of.get(place) for unit in units for place in unit.included}
    for i, unit in enumerate(units):
        own = {places[row]["geonameid"] for row in members[i]}
        if idle := (unit.excluded - own) | (unit.included & own) | (unit.included - set(row_of)):
            raise BuildError(f"{unit.key}: the correction of {sorted(idle)} changes nothing")
        kept = {row_of[place] for place in own - unit.excluded} - moved
        kept |= {row_of[place] for place in unit.included}
        unit.point = weighted_point(unit.geometry, rows[sorted(kept)])


def _locate(tree: Any, points: Any) -> dict[int, int]:
    """Map each point to the outline that holds it, or failing that to one close by."""
    shapely.prepare(tree.geometries)
    outline, point = shapely.STRtree(points).query(tree.geometries, predicate="intersects")
    found = dict(zip(point.tolist(), outline.tolist(), strict=True))
    outside = np.setdiff1d(np.arange(len(points)), point)
    point, outline = tree.query_nearest(points[outside], COAST_DEGREES, all_matches=False)
    return found | dict(zip(outside[point].tolist(), outline.tolist(), strict=True))
