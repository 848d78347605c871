"""Who moved where."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geodemog import migration
from geodemog._feedback.errors import UnavailableError
from geodemog._feedback.said import said
from geodemog.joining.labels import ELSEWHERE
from geodemog.migration._sparse import SparseFlows
from geodemog.migration._streams import types_of
from geodemog.study.catalogue import TABLES, choose
from geodemog.study.sampling import with_balance_margins, with_flow_margins
from geodemog.study.selection import Selection
from geodemog.study.totals import totals_balance

# Beyond this many regions most pairs are empty, and lists of flows leave the zeros out.
MOST_REGIONS_WITH_ZEROS = 500


def by_pair(where: NDArray[np.bool_] | None = None, **matrices: pd.DataFrame) -> pd.DataFrame:
    """Square frames as the columns of a long one: every pair, or those `where` marks."""
    codes = next(iter(matrices.values())).index
    where = np.ones((len(codes), len(codes)), bool) if where is None else where
    np.fill_diagonal(where, False)
    origins, destinations = np.nonzero(where)
    columns = {name: matrix.to_numpy()[origins, destinations] for name, matrix in matrices.items()}
    labels = pd.Index(list(codes))
    return pd.DataFrame(
        {"origin": labels[origins], "destination": labels[destinations], **columns}, copy=False
    )


def listed_pairs(study: Selection) -> SparseFlows:
    """The pairs that a long table shows."""
    pairs = study.pairs
    if len(pairs) > MOST_REGIONS_WITH_ZEROS:
        return pairs.where(pairs.flow != 0)
    if pairs.absent != 0:
        return pairs
    origins, destinations = np.nonzero(~np.eye(len(pairs), dtype=bool))
    return SparseFlows(pairs.regions, origins, destinations, pairs.at(origins, destinations))


def largest_flows(flows: SparseFlows, most: int) -> pd.DataFrame:
    """At most so many flows, the largest first, as origin, destination and flow."""
    moved = flows.positive
    least = np.partition(moved.flow, -most)[-most] if len(moved.flow) > most else 0
    pairs = moved.where(moved.flow >= least).table()
    return (
        pairs.sort_values("flow", ascending=False, kind="stable").head(most).reset_index(drop=True)
    )


def region_with_flows(study: Selection, region: str) -> str:
    """The code of the region that the user names, which must have migrants."""
    code = study.inputs.find_region(region)
    if code not in study.with_migrants:
        raise UnavailableError(said("need_flows_for", region=region))
    return code


@TABLES.add("flows", "flows")
def flows(study: Selection) -> pd.DataFrame:
    """Migrants from each region to each other one."""
    return with_flow_margins(study, listed_pairs(study).table())


def balance(study: Selection) -> pd.DataFrame:
    """Each region's migrants and rates. Moves to and from the unlisted rest of the country count.

    Code that shows the rates must call `study.note_far_base`, or take `study.base`.
    """

    def make() -> pd.DataFrame:
        if study.inputs.totals:
            return totals_balance(study)
        base = study.quiet_base
        table = migration.balance(study.all_pairs, base).drop(ELSEWHERE, errors="ignore")
        if (
            base is not None
            and table["in_migrants"].reindex(base.dropna().index).sum() > base.sum()
        ):
            study.inputs.note("more_than_everyone", warning=True)
        if hub := study.sole_known_region:
            table.loc[table.index != hub] = np.nan  # their other streams are unknown
        return table

    return study.once(("balance", study.period, study.sex), make, for_study=True)


@TABLES.add("migration", "balances")
def migration_table(study: Selection) -> pd.DataFrame:
    """In, out, net and gross migration of each region, with rates per 1,000 and effectiveness."""
    table = balance(study).dropna(how="all")
    last = ["effectiveness", "gross_rate"]
    table = table[[column for column in table if column not in last] + last]
    table = table.assign(rate_base=np.nan if study.base is None else study.base)
    return study.named(with_balance_margins(study, table))


def community_of(study: Selection) -> migration.Communities:
    return study.once("communities", lambda: migration.communities(study.whole_pairs))


@TABLES.add("communities", "flows")
def communities(study: Selection) -> pd.DataFrame:
    """Groups of regions that exchange more migrants with each other than with the rest."""
    return study.named(community_of(study).membership.to_frame("community"))


@TABLES.add("streams", "flows")
def streams(study: Selection, *, region: str | None = None) -> pd.DataFrame:
    """Each flow beside its counterflow, with their net and gross; or only those into a region."""
    table = with_flow_margins(study, migration.streams(study.pairs))
    if region:
        table = table[table["destination"] == region_with_flows(study, region)]
    return table.sort_values("flow", ascending=False, kind="stable", ignore_index=True)


@TABLES.add("typology", "balances")
def typology(study: Selection, *, measure: str = "rates") -> pd.DataFrame:
    """Regions by high or low in-migration and out-migration, against the country's."""
    if study.inputs.totals and balance(study)["gross_migration"].isna().all():
        raise UnavailableError(said("totals_need_both"))
    regions = study.with_migrants if study.inputs.totals else study.whole_codes
    if choose("measure", measure, ("rates", "volumes")) == ("volumes",):
        volumes = balance(study)[["in_migrants", "out_migrants"]]
        return study.named(volumes.assign(type=types_of(volumes)))
    if study.inputs.totals:
        types = types_of(balance(study), study.base)
    else:
        types = migration.typology(study.all_pairs, study.base)[regions]
    return study.named(balance(study)[["in_rate", "out_rate"]].assign(type=types))


def field_ginis_of(study: Selection) -> pd.DataFrame:
    """Each region's field Ginis, which both their table and the country's indices use."""
    return study.once("field ginis", lambda: migration.field_ginis(study.whole_pairs))


@TABLES.add("field_ginis", "flows")
def field_ginis(study: Selection) -> pd.DataFrame:
    """How far each region's outflows and inflows focus on few partners, from 0 to 1."""
    return study.named(field_ginis_of(study))


@TABLES.add("network", "flows")
def network(study: Selection) -> pd.DataFrame:
    """Each region's strength, partners, PageRank and dominant destination."""
    table = migration.network(study.whole_pairs)
    if study.has_unpaired_migrants:  # the share is of all who left, wherever they went
        table["dominant_share"] *= table["out_strength"] / balance(study)["out_migrants"]
    return study.named(table)


@TABLES.add("backbone", "flows")
def backbone(study: Selection, *, level: float = 0.05) -> pd.DataFrame:
    """The flows that stand out among those of their origin or destination."""
    return migration.backbone(study.whole_pairs, level=level)
