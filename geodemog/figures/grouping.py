"""Reduce many regions to the few arcs or rows that a chord diagram or heat map can show."""

from dataclasses import dataclass

import numpy as np

from geodemog.figures.provinces import Provinces, provinces_of
from geodemog.figures.scene import CATEGORIES, RULE
from geodemog.language import Language
from geodemog.migration._sparse import SparseFlows
from geodemog.population import distance_matrix
from geodemog.study.selection import Selection
from geodemog.study.tables.movement import community_of

_MOST_ALONE = 100  # among more regions, none is large enough for an arc of its own


@dataclass(frozen=True)
class Grouping:
    """Groups of region codes, neighbours side by side. A group's largest member is its first."""

    members: list[list[str]]
    has_rest: bool
    provinces: Provinces | None = None  # if the groups are these
    kept: str | None = None  # a region taken out of its province

    def _name(self, codes: list[str], say: Language) -> str:
        if self.provinces and codes != [self.kept]:
            province = self.provinces.of[codes[0]]
            name = say.own_text(self.provinces.names[province])
            is_part = self.kept is not None and self.provinces.of[self.kept] == province
            return say("flow_map.rest_of", name=name) if is_part else name
        if len(codes) == 1:
            return say.region(codes[0])
        return say("figure.group", region=codes[0], count=len(codes) - 1)

    def names(self, say: Language) -> list[str]:
        named = self.members[:-1] if self.has_rest else self.members
        names = [self._name(codes, say) for codes in named]
        if self.has_rest:
            names.append(say("figure.other_regions", count=len(self.members[-1])))
        return names

    @property
    def colours(self) -> list[str]:
        colours = [CATEGORIES[at % len(CATEGORIES)] for at in range(len(self.members))]
        if self.has_rest:
            colours[-1] = RULE
        elif len(colours) > 2 and colours[-1] == colours[0]:  # they are neighbours on the ring
            colours[-1] = CATEGORIES[3]
        return colours

    def summed(self, flows: SparseFlows) -> np.ndarray:
        """Flows between the groups, with those inside a group on the diagonal."""
        number_of = {code: number for number, codes in enumerate(self.members) for code in codes}
        group = np.array([number_of.get(code, -1) for code in flows.regions.tolist()])
        return flows.summed(group, len(self.members))


def group_regions(
    study: Selection, most: int, *, least_share: float = 0.0, keep: str | None = None
) -> Grouping:
    """The largest regions stand alone and the rest together. Many go by province or community."""
    return study.once(
        ("grouping", most, least_share, keep), lambda: _group(study, most, least_share, keep)
    )


def _group(study: Selection, most: int, least_share: float, keep: str | None) -> Grouping:
    """At most about `most` groups, each with `least_share` of the moves; `keep` stands alone."""
    shares = study.busiest / (study.busiest.sum() or 1)
    is_many = len(shares) > _MOST_ALONE and study.flows.hub is None
    provinces = provinces_of(study) if is_many else None
    if provinces and (grouping := _by_province(study, provinces, most, least_share, keep)):
        return grouping
    alone = [code for code in shares.index[:most] if shares[code] >= least_share]
    groups: list[list[str]] = []
    # If the rest would hold over a quarter of the moves, it is split by migration community.
    if shares.drop(alone).sum() > 0.25 and study.flows.hub is None:
        membership = community_of(study).membership.reindex(shares.index)
        largest = shares.groupby(membership).sum().nlargest(most)
        largest = largest[largest >= least_share].index
        alone = alone[: most - len(largest)] if len(shares) <= _MOST_ALONE else []
        groups = [
            [c for c in membership.index[membership == number] if c not in alone and c != keep]
            for number in largest
        ]
    if keep in shares.index and keep not in alone:
        alone.append(keep)
    groups = [[code] for code in alone] + [codes for codes in groups if codes]
    grouped = {code for codes in groups for code in codes}
    rest = [code for code in shares.index if code not in grouped]
    if len(rest) == 1:
        groups, rest = [*groups, rest], []
    return Grouping(neighbours_together(study, groups) + ([rest] if rest else []), bool(rest))


def _by_province(
    study: Selection, provinces: Provinces, most: int, least_share: float, keep: str | None
) -> Grouping | None:
    """The provinces with the most moves across their borders, or None if there are none."""
    province_of = provinces.of.reindex(study.busiest.index)
    kept = keep if keep in province_of.index else None
    members = [list(codes) for codes in province_of.groupby(province_of).groups.values()]
    flows = Grouping(members, False).summed(study.pairs)
    np.fill_diagonal(flows, 0)
    if not flows.sum() > 0:
        return None
    shares = (flows.sum(axis=0) + flows.sum(axis=1)) / (2 * flows.sum())
    largest = [at for at in np.argsort(-shares, kind="stable")[:most] if shares[at] >= least_share]
    groups = [
        [code for code in codes if code != kept]
        for at, codes in enumerate(members)
        if at in largest or kept in codes
    ]
    groups = [codes for codes in groups if codes] + ([[kept]] if kept else [])
    grouped = {code for codes in groups for code in codes}
    rest = [code for code in province_of.index if code not in grouped]
    ordered = neighbours_together(study, groups) + ([rest] if rest else [])
    return Grouping(ordered, bool(rest), provinces, kept)


def neighbours_together(study: Selection, groups: list[list[str]]) -> list[list[str]]:
    """Order the groups as a short round trip through them, clockwise from the north."""
    if "longitude" not in study.regions or len(groups) < 4:
        order = {code: at for at, code in enumerate(study.regions.index)}
        return sorted(groups, key=lambda codes: order[codes[0]])
    import networkx

    points = study.points.loc[[codes[0] for codes in groups]].reset_index(drop=True)
    km = distance_matrix(points["longitude"], points["latitude"]).to_numpy() + 1e-3
    np.fill_diagonal(km, 0)
    tour = networkx.approximation.christofides(networkx.from_numpy_array(km))[:-1]
    x, y = points.to_numpy()[tour].T
    if (x * np.roll(y, -1) - y * np.roll(x, -1)).sum() > 0:  # a positive area is anticlockwise
        tour = tour[::-1]
    north = tour.index(int(points["latitude"].idxmax()))
    return [groups[at] for at in tour[north:] + tour[:north]]
