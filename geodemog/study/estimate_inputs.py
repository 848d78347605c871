"""What a study can give to an estimate of flows, with totals that disagree reconciled openly."""

from contextlib import suppress

import pandas as pd

from geodemog._feedback.errors import InputError, UnavailableError, listed
from geodemog._feedback.said import flag_aside, said
from geodemog.study.demography import events_between
from geodemog.study.pairs import contiguity
from geodemog.study.selection import Selection, middle
from geodemog.study.tables.growth import by_region
from geodemog.study.tables.indirect import indirect
from geodemog.study.tables.movement import balance

Base = str | int | None

_FAR_APART = 0.1  # of the larger of all arrivals and all departures
_FAR_FROM_ZERO = 0.5  # of the nets' sizes: gains three times the losses, or the reverse
_SAME = 1e-9
# Those that know more of births and deaths come first.
_INDIRECT = ("vital_statistics", "census_survival_average", "national_growth")


def geography(study: Selection, regions: pd.Index) -> dict[str, pd.DataFrame]:
    """The distances, and the neighbours if there are outlines, as the methods' arguments."""
    found = {"distances": study.distances_among(regions)}
    if "outline" in study.regions:
        found["neighbours"] = contiguity(study, regions)
    return found


def geography_if_known(study: Selection, regions: pd.Index) -> dict[str, pd.DataFrame]:
    with suppress(UnavailableError):
        return geography(study, regions)
    return {}


def _of_every_region(study: Selection, columns: list[str]) -> pd.DataFrame:
    """Columns of the balance. A matrix gives them for the moves among its own regions."""
    if study.has_pairs:
        matrix = study.whole_matrix
        if study.has_unpaired_migrants or matrix.isna().any(axis=None):
            study.inputs.note("estimate_known_pairs", warning=True)
        left, came = matrix.sum(axis=1), matrix.sum(axis=0)
        sums = {"out_migrants": left, "in_migrants": came, "net_migration": came - left}
        return pd.DataFrame(sums)[columns]
    table = balance(study)[["out_migrants", "in_migrants", "net_migration"]].dropna(how="all")
    table = table[columns]
    if (lacking := table.isna().any(axis=1)).any():
        raise UnavailableError(said("estimate_need_totals", regions=listed(table.index[lacking])))
    return table


def in_and_out(study: Selection) -> tuple[pd.Series, pd.Series]:
    """Departures, then arrivals."""
    table = _of_every_region(study, ["out_migrants", "in_migrants"])
    return table["out_migrants"], table["in_migrants"]


def nets(study: Selection) -> tuple[pd.Series, pd.Series | None]:
    """Net migration, and the populations if every region has one."""
    net = _of_every_region(study, ["net_migration"])["net_migration"]
    people = study.rate_base.people
    if people is None or not (people.reindex(net.index) > 0).all():
        return net, None
    return net, people[net.index]


def indirect_nets(study: Selection, base: Base) -> tuple[pd.Series, pd.Series]:
    """Net migration between two censuses by the best method at hand, and the mean populations."""
    for method in _INDIRECT:
        with suppress(UnavailableError):
            table = indirect(study, method=method, base=base).set_index("code")
            if table["net_migration"].notna().all():
                study.inputs.note("estimate_indirect", method=f"indirect.{method}")
                return table["net_migration"], (table["before"] + table["after"]) / 2
    raise UnavailableError(said("estimate_need_censuses", flag=flag_aside("--population")))


def common_total(
    study: Selection, left: float, came: float, total: float | None, *, of_hidden: bool = False
) -> float:
    """The user's total, else the smaller: moves abroad or from unknown places only ever add."""
    has_migrants = max(left, came) > 0 if of_hidden else min(left, came) > 0
    if not has_migrants:
        raise UnavailableError(said("estimate_need_migrants"))
    if total is None:
        if abs(left - came) > _FAR_APART * max(left, came):
            raise InputError(
                said("estimate_rests_far_apart", file=file_of(study), left=left, came=came)
                if of_hidden
                else said(
                    "estimate_far_apart", file=file_of(study), left=left, came=came, flag="--total"
                )
            )
        total = min(left, came)
    if max(abs(left - total), abs(came - total)) > _SAME * total:
        key = "estimate_rests_scaled" if of_hidden else "estimate_scaled"
        study.inputs.note(key, warning=True, left=left, came=came, total=total)
    return float(total)


def adding_to_zero(study: Selection, net: pd.Series, people: pd.Series | None) -> pd.Series:
    """Any excess is taken for moves abroad or error: in proportion to people, else to the nets."""
    excess, size = net.sum(), net.abs().sum()
    if abs(excess) <= _SAME * size:
        return net
    if abs(excess) > _FAR_FROM_ZERO * size:
        gains, losses = net.clip(lower=0).sum(), abs(net.clip(upper=0).sum())
        raise InputError(said("estimate_nets_far", file=file_of(study), gains=gains, losses=losses))
    key = "estimate_nets_by_size" if people is None else "estimate_nets_by_people"
    study.inputs.note(key, warning=True, excess=float(excess))
    weights = net.abs() if people is None else people
    return net - excess * weights / weights.sum()


def file_of(study: Selection) -> str:
    """The name of the file that the totals came from, for an error."""
    roles = (role for role in ("flows", "attributes") if role in study.inputs.descriptions)
    return study.inputs.settings.source(next(roles, "population")).short_name


def earlier_matrix(study: Selection, regions: pd.Index, base: Base) -> pd.DataFrame:
    """An earlier period's flows among some regions, to seed an estimate."""
    earlier = study.strictly_earlier(base)
    if not (matrix := earlier.whole_matrix.loc[regions, regions]).any(axis=None):
        raise UnavailableError(said("need_earlier_flows", period=study.period))
    study.inputs.note("estimate_seed", period=earlier.period)
    return matrix


def birthplace_censuses(study: Selection, base: Base) -> tuple[Selection, Selection]:
    """Two periods of flows by birthplace: the earlier one, then the study's own."""
    if not (study.has_pairs and study.is_lifetime):
        raise UnavailableError(said("need_birthplaces"))
    earlier = study.strictly_earlier(base)
    if not earlier.is_lifetime:
        raise UnavailableError(said("need_birthplaces"))
    if study.has_unpaired_migrants:
        study.inputs.note("estimate_known_pairs", warning=True)
    return earlier, study


def births_and_deaths(
    earlier: Selection, study: Selection, regions: pd.Index
) -> dict[str, pd.Series]:
    """Those of the two that the study has by region for the time between the censuses."""
    events = {}
    start, end = middle(earlier.period), middle(study.period)
    for role in ("births", "deaths"):
        with suppress(UnavailableError):
            if start < end:
                counts = events_between(study, role, study.sex, start, end)
                events[role] = by_region(counts, regions, role)
    return events
