"""Work out a country's divisions from Natural Earth's regions and the districts' outlines."""

from __future__ import annotations

import copy
import re
from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
import shapely

from boundaries.build import AREA_TOLERANCE
from boundaries.corrections import DEFECTS, mark
from boundaries.district_corrections import corrections, named, rows_of
from boundaries.gazetteers import Towns, ancestor
from boundaries.outlines import District, cleaned, polygons, simplify, wide_parts
from boundaries.parents import assign_parents, overlapped
from boundaries.sources import Subdivision, read_table
from boundaries.spellings import pair
from boundaries.unit_names import name_by_code, name_districts, names_of_code
from geodemog.geo.geography import areas_km2

# Natural Earth draws the second level of these countries.
DRAWN_AT_SECOND_LEVEL = ("BE", "BF", "ES", "FR", "GB", "GN", "IE", "IT", "LK", "MW", "PH", "UG")
# ISO's top level here is a grouping, or covers only a part of the country.
_PROVINCES_ARE_LOWEST = ("AZ", "CV", "DO", "GQ", "GW", "ID", "IQ", "KN", "MH", "RS")
PUBLISHED_KM2 = {row["code"]: row["official_km2"] for row in read_table("checked.csv")}
_SLIVER = 0.03  # degrees: two sources' lines for one border can lie twice this far apart
_MOST_KEPT = 2  # outlines of Natural Earth among provinces that are joined from districts
_CLEARLY = 0.01  # of the towns


@dataclass
class Level:
    """A division on its way to the atlas. `basis` is the source: "earth", "districts" or "both"."""

    number: int
    units: list[District]
    basis: str
    is_tried_first: bool = False
    kind: str = ""


@dataclass
class Country:
    """What is known of a country. `earth` is its regions in Natural Earth."""

    alpha3: str
    earth: list[District]
    districts: list[District]
    iso: dict[str, Subdivision]
    measures: dict[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.alpha2 = self.earth[0].alpha2
        parents = {entry.parent for entry in self.iso.values()}
        is_lowest = self.alpha2 in _PROVINCES_ARE_LOWEST
        self.provinces = {
            code
            for code, entry in self.iso.items()
            if (code not in parents if is_lowest else not entry.parent)
        }
        self.towns = Towns(self.alpha2, self.provinces, self.iso)

    def unit(self, code: str, geometry: shapely.Geometry) -> District:
        """A region with a new outline, and with Natural Earth's names if it has the code."""
        unit = District(code, self.alpha2, {}, geometry, code)
        for old in self.earth:
            if old.code == code:
                unit.names, unit.aliases, unit.point = dict(old.names), [*old.aliases], old.point
        if code in self.iso and not unit.names:
            name_by_code(unit, self.iso[code])
        return unit

    def dissolved(self, parts: list[District]) -> list[District]:
        """The parents of some units."""
        shapes = defaultdict(list)
        for part in parts:
            shapes[part.parent].append(part.geometry)
        return [self.unit(code, _union(shapes[code])) for code in sorted(shapes)]


def levels_of(country: Country, *, has_districts: bool) -> list[Level]:
    """Today's first level comes first. Without `has_districts`, the outlines are of provinces."""
    if country.alpha2 in DRAWN_AT_SECOND_LEVEL:
        return _above_natural_earth(country)
    earth = Level(1, country.earth, "earth", is_tried_first=True)
    if not country.districts or not country.provinces:
        return [earth]
    _find_parents(country, has_districts)
    districts = country.districts
    first = _better_first_level(country, earth)
    if not has_districts:
        return first
    codes = {unit.code for unit in first[0].units}
    name_districts(districts, country.towns, country.iso)
    strays = [district for district in districts if district.parent not in codes]
    for district, code in zip(strays, overlapped(strays, first[0].units), strict=True):
        district.parent = code
    simplify(districts, finest=0.0005, steps=30)
    is_mixed = any("is_natural_earth" in district.source for district in districts)
    return [*first, Level(2, districts, "both" if is_mixed else "districts")]


def _find_parents(country: Country, has_districts: bool) -> None:
    """Give each district its province, applying the corrections in districts.csv."""
    names = {code: names_of_code(country.iso[code]) for code in sorted(country.provinces)}
    for unit in country.earth:
        names.get(unit.code, []).extend([unit.names["en"], *unit.aliases])
    dropped = [district for district, _ in corrections(country.alpha3, "drop", country.districts)]
    for part, name in corrections(country.alpha3, "merge", country.districts):
        whole = named(name, country.districts)
        whole.geometry = _union([whole.geometry, part.geometry])
        dropped.append(part)
    # The USA's counties include those of territories, which are countries of the atlas.
    abroad = shapely.union_all([unit.geometry.envelope for unit in country.earth]).buffer(4)
    districts = country.districts = [
        d for d in country.districts if d not in dropped and abroad.intersects(d.geometry)
    ]
    assign_parents(districts, names, country.earth, country.towns, country.iso)
    if not has_districts:
        found = pair([[d.source["name"]] for d in districts], list(names.values()))
        for at, other in found.items():
            districts[at].parent = list(names)[other]
    for district, parent in corrections(country.alpha3, "parent", districts):
        district.parent = parent
    for district, value in corrections(country.alpha3, "extend", districts):
        gaps = _uncovered(
            country, [unit for unit in country.earth if unit.code in value.split("|")]
        )
        district.geometry = shapely.union_all([district.geometry, *(gap for _, gap in gaps)])
        district.source["is_natural_earth"] = True
        _clean(districts)
    for row in rows_of(country.alpha3, "add"):
        key, parent, source = re.split(" in | from ", row["value"])
        gaps = _uncovered(country, [unit for unit in country.earth if unit.code == source])
        shape = max((gap for _, gap in gaps), key=shapely.area)
        about = {"name": row["districts"], "is_natural_earth": True}
        districts.append(District(key, country.alpha2, about, shape, parent=parent))
        _clean(districts)


def _union(shapes: list[shapely.Geometry]) -> shapely.Geometry:
    """Shapes that share their edges exactly can be joined many times faster."""
    with suppress(shapely.errors.GEOSException):
        if (joined := shapely.coverage_union_all(shapes)).is_valid:
            return joined
    return shapely.union_all(shapes)


def _clean(units: list[District]) -> None:
    for unit, shape in zip(units, cleaned(np.array([u.geometry for u in units])), strict=True):
        unit.geometry = unit.geometry if shape.is_empty else shape


def _uncovered(country: Country, regions: list[District]) -> list[tuple[str, shapely.Geometry]]:
    """The land of Natural Earth's regions that is in no district, with the region's code."""
    covered = _union([district.geometry for district in country.districts])
    return [
        (region.code, piece)
        for region in regions
        for piece in wide_parts(region.geometry.difference(covered), _SLIVER)
    ]


def _better_first_level(country: Country, earth: Level) -> list[Level]:
    """Join the districts into provinces, and use those if they measure better."""
    towns, parts = country.towns, [district for district in country.districts if district.parent]
    # The package lacks some districts, and all disputed land. Empty gaps are lakes or sea.
    fillings = [
        District("", country.alpha2, {}, gap, parent=code)
        for old, gap in _uncovered(country, [x for x in country.earth if not _has_lakes(x)])
        if towns.inside(gap)
        for code in [old if old in country.provinces else _commonest(towns.votes(gap))]
        if code
    ]
    joined = country.dissolved(parts + fillings)
    old, new = ({u.code for u in units} & country.provinces for units in (country.earth, joined))
    kept = _kept_from_earth(country, old - new, joined)
    joined, new = joined + kept, new | {unit.code for unit in kept}
    before, after = towns.share_placed(country.earth), towns.share_placed(joined)
    country.measures = {"codes_before": len(old), "codes_joined": len(new)}
    country.measures |= {"towns_before": round(before, 3), "towns_joined": round(after, 3)}
    has_defects = any(unit.outline_wrong for unit in country.earth)
    # Known defects in the old outlines, or more codes in the new, tip the balance.
    gain = after - before + (2 * _CLEARLY if has_defects or new > old else 0)
    if not new >= old or gain < _CLEARLY or _misfits(joined) > _misfits(country.earth):
        return [earth]
    _clean(joined)
    simplify(joined, finest=0.003, steps=80)
    is_mixed = fillings or kept or any("is_natural_earth" in part.source for part in parts)
    level = Level(1, joined, "both" if is_mixed else "districts")
    if new == {unit.code for unit in country.earth}:
        level.is_tried_first = True
        return [level]
    return [level, earth]


def _misfits(units: list[District]) -> int:
    """How many outlines are far from their published area."""
    drawn = areas_km2(np.array([unit.geometry for unit in units]))
    published = np.array([float(PUBLISHED_KM2.get(unit.code) or "nan") for unit in units])
    return int((abs(drawn / published - 1) > AREA_TOLERANCE).sum())


def _has_lakes(region: District) -> bool:
    return region.defect.get("en") == DEFECTS["great-lakes"]["en"]


def _kept_from_earth(country: Country, lacking: set[str], joined: list[District]) -> list[District]:
    """Natural Earth's outlines of a city or two that no district stands for, cut from the rest."""
    if len(lacking) > _MOST_KEPT:
        return []
    kept = [
        country.unit(unit.code, unit.geometry) for unit in country.earth if unit.code in lacking
    ]
    if not kept:
        return []
    for unit in joined:
        rest = unit.geometry.difference(shapely.union_all([city.geometry for city in kept]))
        unit.geometry = unit.geometry if rest.is_empty else rest
    return kept


def _commonest(votes: Counter[str]) -> str:
    return votes.most_common(1)[0][0] if votes else ""


def _above_natural_earth(country: Country) -> list[Level]:
    """Join Natural Earth's regions into the larger ones that ISO lists."""
    units = country.earth
    for unit in units:
        unit.parent = ancestor(unit.code, country.provinces, country.iso) or _commonest(
            country.towns.votes(unit.geometry)
        )
    for unit, parent in corrections(country.alpha3, "parent", units):
        unit.parent = parent
    orphans, placed = [u for u in units if not u.parent], [u for u in units if u.parent]
    for unit, parent in zip(orphans, overlapped(orphans, country.dissolved(placed)), strict=True):
        unit.parent = parent
    regions = country.dissolved(units)
    _clean(regions)
    second = [Level(2, units, "earth", is_tried_first=True)]
    if recut := _with_newer_units(country):
        second.insert(0, Level(2, recut, "both"))
    elif redrawn := _redrawn(country, regions):
        second.insert(0, Level(2, redrawn, "districts"))
    return [Level(1, regions, "earth"), *second]


def _redrawn(country: Country, regions: list[District]) -> list[District]:
    """The districts' outlines, if they have more of ISO's codes than Natural Earth has."""
    districts = country.districts
    if not districts:
        return []
    for district, parent in zip(districts, overlapped(districts, regions), strict=True):
        district.parent = parent
    name_districts(districts, country.towns, country.iso)
    earlier = {unit.code: unit for unit in country.earth}
    for district, code in zip(districts, overlapped(districts, country.earth), strict=True):
        old = earlier.get(district.code, earlier[code])
        shared = old.geometry.intersection(district.geometry).area
        is_same_land = shared > 0.85 * max(old.geometry.area, district.geometry.area)
        if old.code == district.code or (is_same_land and district.code not in country.iso):
            district.aliases += [*district.names.values(), *old.aliases]
            district.code, district.names = old.code, dict(old.names)
    counts = [sum(unit.code in country.iso for unit in x) for x in (districts, country.earth)]
    if counts[0] <= counts[1]:
        return []
    simplify(districts, finest=0.0005, steps=30)
    return districts


def _with_newer_units(country: Country) -> list[District]:
    """Natural Earth's regions, with those that districts.csv names cut out of them."""
    cuts = list(corrections(country.alpha3, "cut", country.districts))
    units = copy.deepcopy(country.earth) if cuts else []
    for district, value in cuts:
        code, source = value.split(" from ")
        whole = next(unit for unit in units if unit.code == source)
        rest = [d.geometry for d in country.districts if d is not district]
        # The coasts differ, so what is nearer to the new unit than to any other goes with it.
        zone = district.geometry.buffer(2 * _SLIVER).difference(shapely.union_all(rest))
        piece = whole.geometry.intersection(zone)
        piece, whole.geometry = polygons(np.array([piece, whole.geometry.difference(zone)]))
        new = country.unit(code, piece)
        new.names = new.names or {"en": district.source["name"]}
        new.parent = ancestor(code, country.provinces, country.iso) or whole.parent
        whole.outline_wrong, whole.defect = False, {}
        units.append(new)
    return units


def mark_misplaced(units: list[District], towns: Towns) -> None:
    """Mark an outline that misses many of its own towns, or holds many of another's."""
    own = Counter(towns.provinces)
    for unit in units:
        votes = towns.votes(unit.geometry)
        foreign = votes.total() - votes[unit.code]
        if own[unit.code] and foreign >= 5 and foreign > votes.total() / 3:
            mark(unit, "towns")
