"""Exchange between parts of a country: groups of regions, tiers, and cities and their rings."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from geodemog import migration
from geodemog._feedback.errors import UnavailableError
from geodemog._feedback.said import flag_aside, said
from geodemog._labels.ages import ALL, UNKNOWN
from geodemog.joining.labels import ELSEWHERE
from geodemog.population._points import Points
from geodemog.study import indicators
from geodemog.study.catalogue import TABLES, choose
from geodemog.study.groups import Grouping, find_grouping
from geodemog.study.lacking import term
from geodemog.study.moves import Exchange, Floats, Mask, moves_of
from geodemog.study.sampling import SUFFIX, margins_of
from geodemog.study.selection import Selection
from geodemog.study.tables.movement import balance

TIERS = ("low", "middle", "high")

_CITY_DENSITY = 500  # people per km²
_CITY_OVER_COUNTRY, _CITY_OVER_RING = 3, 2  # times as dense
_CITY_OVER_COUNTRY_BY_MOVES = 10  # with no populations: times as many moves per km²
_RING_KM = 100  # between the regions' points
_MOST_CITIES = 30
_GAP = 1e-3  # degrees, between outlines that touch


@TABLES.add("groups", "flows")
def groups(study: Selection, *, indicator: str | None = None) -> pd.DataFrame:
    """Each region's group (a column of text, the atlas's parent, or its community), and its net."""
    grouping = find_grouping(study, indicator)
    labels = _english_labels(study, grouping)
    net = grouping.members.map(net_of_groups(study, grouping))
    return study.named(pd.DataFrame({"group": grouping.members.map(labels), "group_net": net}))


def _english_labels(study: Selection, grouping: Grouping) -> dict[str, str]:
    say = study.inputs.language("en")
    return {group: grouping.label(group, say) for group in grouping.members.dropna().unique()}


def net_of_groups(study: Selection, grouping: Grouping) -> pd.Series:
    """The sum of each group's regions' net migration, the largest gain first."""
    net = balance(study)["net_migration"].groupby(grouping.members).sum(min_count=1)
    return net.sort_values(ascending=False, kind="stable")


def net_flows(study: Selection, grouping: Grouping) -> pd.DataFrame:
    """Each pair of groups that has migrants, once, in the direction of its net flow."""
    moves = moves_of(study)
    place, names = pd.factorize(grouping.members)  # a region in no group has the place -1
    ends = {"origin_group": place[moves.origin], "destination_group": place[moves.destination]}
    flows = pd.DataFrame({**ends, "flow": moves.flow, "unpaired": moves.flow * moves.is_unpaired})
    margins = margins_of(study)
    squares = margins.flows.to_numpy()[moves.origin, moves.destination] ** 2 if margins else 0.0
    flows["square"] = np.where(np.isnan(squares), np.inf, squares)  # a sum would skip NaN
    start, end = ends.values()
    there = flows[(start != end) & (start >= 0) & (end >= 0)].groupby(list(ends)).sum()
    back = there.reindex(there.index.swaplevel(), fill_value=0).set_axis(there.index)
    table = there[["flow"]].assign(counterflow=back["flow"]).reset_index()
    start, end = (table[name].to_numpy() for name in ends)
    is_tied = table["flow"] == table["counterflow"]
    is_shown = (table["flow"] > table["counterflow"]) | (is_tied & (start < end))
    if study.pairs.has_unknown:
        sizes = np.bincount(place[place >= 0], minlength=len(names))
        unknown = study.pairs.unknown_between(place, len(names))
        # A counterflow is unknown only if every flow in it is; else it is the sum of the others.
        is_back_known = unknown[end, start] < sizes[end] * sizes[start]
        table["counterflow"] = table["counterflow"].where(is_back_known)
    table["net_flow"] = table["flow"] - table["counterflow"]
    table["effectiveness"] = 100 * table["net_flow"] / (table["flow"] + table["counterflow"])
    table["unpaired"] = (there["unpaired"] + back["unpaired"]).to_numpy()
    if margins:
        margin = np.sqrt(there["square"] + back["square"]).replace(np.inf, np.nan)
        table["net_flow" + SUFFIX] = margin.to_numpy()
    table = table.assign(origin_group=names[start], destination_group=names[end])[is_shown]
    return table.sort_values("net_flow", ascending=False, kind="stable", ignore_index=True)


@TABLES.add("exchange", "flows")
def exchange(study: Selection, *, indicator: str | None = None) -> pd.DataFrame:
    """Net flows between groups of regions, the largest first; see the table `groups`."""
    grouping = find_grouping(study, indicator)
    labels = _english_labels(study, grouping)
    table = net_flows(study, grouping)
    return table.assign(**{end: table[end].map(labels) for end in table.columns[:2]})


class Ladder(NamedTuple):
    """The regions with flows, ranked in tiers by an indicator."""

    name: str
    values: Floats  # of each region with flows
    tier: NDArray[np.intp]  # its place in TIERS, or -1 if it has no value


def sizes_of(study: Selection) -> pd.Series:
    """The populations of the regions with flows or, if any is unknown, their moves."""
    try:
        return study.full_base
    except UnavailableError:
        return study.busiest[study.codes]


def ladder_of(study: Selection, name: str | None) -> Ladder:
    """Three tiers of about equal population. Regions of equal value share a tier."""
    usual = "inhabited_density" if "inhabited_km2" in study.regions else "density"
    indicator = indicators.find_indicator(study, name or usual)
    values = indicators.values_of(indicator, study).reindex(study.whole_codes)
    sizes = sizes_of(study).groupby(values).sum()
    middles = (sizes.cumsum() - sizes / 2) / (sizes.sum() or 1)
    tier = values.map((len(TIERS) * middles // 1).clip(upper=len(TIERS) - 1))
    if tier.nunique() < 2:
        raise UnavailableError(said("need_tiers", name=indicator.name))
    return Ladder(indicator.name, values.to_numpy(), tier.fillna(-1).to_numpy(np.intp))


@TABLES.add("ladder", "flows")
def ladder(study: Selection, *, indicator: str | None = None) -> pd.DataFrame:
    """Moves up and down three tiers of regions, by density or another indicator."""
    name, values, tier = ladder_of(study, indicator)
    moves = moves_of(study)
    rows = []
    for at in np.unique(tier[tier >= 0]):
        is_in = tier == at
        up, down = moves.between(is_in, tier > at), moves.between(is_in, (tier >= 0) & (tier < at))
        rows.append(
            {
                "indicator": name,
                "tier": TIERS[at],
                "regions": int(is_in.sum()),
                "low": values[is_in].min(),
                "high": values[is_in].max(),
                "moved_up": up.flow,
                "moved_down": down.flow,
                "net_migration": -up.net - down.net,
            }
        )
    return pd.DataFrame(rows[::-1])


class Ring(NamedTuple):
    """A city, the regions around it, and its exchanges with those and with the rest."""

    city: str
    members: pd.Index
    outward: Exchange  # from the city to its ring
    beyond: Exchange  # from the city to the rest of the country


def _cities(study: Selection, sizes: pd.Series, land: pd.Series) -> pd.Index:
    """The busiest of the regions that are dense enough to be a city."""
    density = sizes / study.regions["area_km2"].reindex(sizes.index)
    country = sizes[land.notna()].sum() / (land.sum() or 1)
    has_people = study.base is not None and study.base[sizes.index].notna().all()
    least = _CITY_OVER_COUNTRY_BY_MOVES * country
    if has_people:
        least = max(_CITY_DENSITY, _CITY_OVER_COUNTRY * country)
    return study.busiest.index[density[study.busiest.index] >= least][:_MOST_CITIES]


def _around(city: int, outlines: shapely.STRtree, points: Points) -> Mask:
    """The regions that touch a city, by its position, and whose people live near it."""
    touching = outlines.query(outlines.geometries[city], "dwithin", _GAP)
    is_around = np.zeros(len(points), bool)
    is_around[touching] = points.between(np.full(len(touching), city), touching) <= _RING_KM
    is_around[city] = False
    return is_around


def _with_unlisted(study: Selection, city: str, listed: Exchange) -> Exchange:
    """A city's exchange with some regions, and with the unlisted rest of the country too."""
    if ELSEWHERE not in study.all_codes:
        return listed
    ends = study.all_codes.get_indexer([city, ELSEWHERE])
    return listed.plus(*study.all_pairs.at(ends, ends[::-1]))


def rings_of(study: Selection) -> list[Ring]:
    """Each city that has less dense regions around it, the largest loss to these first."""
    if "outline" not in study.regions:
        raise UnavailableError(said("need_outlines", flag=flag_aside("--boundaries")))
    moves, sizes = moves_of(study), sizes_of(study)
    found = []
    regions = study.regions.loc[sizes.index]
    land, tree = regions["drawn_km2"], shapely.STRtree(regions["outline"].to_numpy().copy())
    points = Points.of(regions[["longitude", "latitude"]].to_numpy(float))
    people, km2 = sizes.to_numpy(float), land.to_numpy(float)
    for city in sizes.index.get_indexer(_cities(study, sizes, land)):
        if not (ring := _around(city, tree, points)).any():
            continue
        if people[city] / km2[city] >= _CITY_OVER_RING * people[ring].sum() / np.nansum(km2[ring]):
            core = np.arange(len(sizes)) == city
            code = sizes.index[city]
            beyond = _with_unlisted(study, code, moves.between(core, ~core & ~ring))
            found.append(Ring(code, sizes.index[ring], moves.between(core, ring), beyond))
    return sorted(found, key=lambda ring: -ring.outward.net)


def _if_known(study: Selection, city: str, others: pd.Index, sums: Exchange) -> tuple[float, float]:
    """The flow from a city and the flow to it; NaN for one that is made only of unknown flows."""
    there, back = study.all_pairs.block([city], others), study.all_pairs.block(others, [city])
    return (
        np.nan if len(others) and there.isna().all(axis=None) else sums.flow,
        np.nan if len(others) and back.isna().all(axis=None) else sums.counterflow,
    )


@TABLES.add("rings", "flows", "areas")
def rings(study: Selection) -> pd.DataFrame:
    """Each dense region's exchange with the regions around it, and with the rest of the country."""
    rows = {}
    for city, members, near, far in rings_of(study):
        rest = study.all_codes.difference([city, *members])
        to_ring, from_ring = _if_known(study, city, members, near)
        to_rest, from_rest = _if_known(study, city, rest, far)
        rows[city] = " ".join(members), to_ring, from_ring, from_ring - to_ring, from_rest - to_rest
    if not rows:
        raise UnavailableError(said("need_city"))
    columns = ["ring", "to_ring", "from_ring", "net_with_ring", "net_with_rest"]
    return study.named(pd.DataFrame.from_dict(rows, orient="index", columns=columns))


@TABLES.add("movers", "flow groups")
def movers(study: Selection, *, by: str | None = None) -> pd.DataFrame:
    """Each region's arrivals, departures and net migration by age or by sex."""
    flows, codes = study.flows, study.whole_codes
    (by,) = choose("variable", by or ("age" if flows.ages else "sex"), ("age", "sex"))
    slices = {sex: (sex, ALL) for sex in flows.sexes if sex != ALL}
    if by == "age":
        slices = {age: (study.sex, age) for age in flows.ages if age != UNKNOWN}
    layers = []
    for label, key in slices.items():
        if len(flows.rows(study.period, *key)):
            counts = migration.balance(flows.pairs(study.period, *key)[0]).loc[codes].iloc[:, :3]
            layers.append(study.named(pd.DataFrame({by: label, **counts})))
    if len(layers) < 2:
        raise UnavailableError(said("need_flows_by_in", by=term(by), period=study.period))
    return pd.concat(layers, ignore_index=True)
