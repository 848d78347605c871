"""Flows between pairs of regions that nobody counted, by the best method that a study allows."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from geodemog import migration, models
from geodemog._feedback.errors import InputError, UnavailableError
from geodemog._feedback.said import flag_aside, joined, listed, said
from geodemog.migration._stocks import METHODS as FROM_STOCKS
from geodemog.models._estimated import check_total, seed_values
from geodemog.study import estimate_inputs as given
from geodemog.study.catalogue import choose
from geodemog.study.printed_totals import printed_totals
from geodemog.study.selection import Selection

FROM_TOTALS = ("earlier_matrix", "in_and_out", "no_distance")
FROM_NETS = ("net", "indirect_net")
# The best first: the default is the first that the inputs allow.
METHODS = (*FROM_STOCKS, "fill_suppressed", *FROM_TOTALS, *FROM_NETS)

# From benchmarks/estimates.py: the least and the most over the real matrices. Those had up to 51
# regions, or 380 and more, and among many regions the estimates are far worse.
_MANY_REGIONS = 100
_COMMON_PARTS = {
    "earlier_matrix": (0.87, 0.99),
    "in_and_out": (0.68, 0.92),
    "no_distance": (0.56, 0.92),
    "net": (0.69, 0.79),
    "net, total assumed": (0.17, 0.69),
}
_COMMON_PARTS_OF_MANY = {
    "in_and_out": (0.42, 0.52),
    "no_distance": (0.23, 0.39),
    "net": (0.36, 0.50),
    "net, total assumed": (0.08, 0.15),
}
# Migrants per net gain, where nobody gives a total. The real matrices have 1.6 to 21. A low figure
# errs one way only; their median would have most of Morocco move between two censuses.
ASSUMED_TURNOVER = 2
_EMPTY_PAIR = 0.5  # people, at most, put in the seed where nobody moved before


@dataclass(frozen=True)
class Estimate:
    """`flows` is square, with origins in rows. `method` is one of METHODS.

    `expected_common_part` is the least and the most that the method has shared with a real
    matrix, from 0 to 1, or None where nobody has measured it.
    """

    flows: pd.DataFrame
    method: str
    expected_common_part: tuple[float, float] | None


def estimated_flows(
    study: Selection,
    method: str | None = None,
    *,
    total: float | None = None,
    base: given.Base = None,
) -> Estimate:
    """The estimate by this method, or by the best that the inputs allow. Computed once.

    `total` is the number of migrants, and `base` the earlier period or census to start from.
    """
    names = choose("method", method, METHODS)
    if total is not None:
        check_total(total)

    def make(name: str) -> Estimate:
        if total is not None and name not in (*FROM_TOTALS, *FROM_NETS):
            raise UnavailableError(said("estimate_need_no_total", method=name))
        if base is not None and name not in (*FROM_STOCKS, "earlier_matrix", "indirect_net"):
            raise UnavailableError(said("estimate_need_no_base", method=name))
        if name in FROM_STOCKS:
            estimate = Estimate(_from_stocks(study, name, base), name, None)
        elif name in FROM_TOTALS:
            flows = _from_totals(study, name, total, base)
            estimate = Estimate(flows, name, _expected(name, flows))
        elif name in FROM_NETS:
            estimate = _from_nets(study, name, total, base)
        else:
            estimate = Estimate(_filled(study), name, None)
        study.inputs.note("estimate_made", method=f"estimate.method.{name}")
        if estimate.expected_common_part:
            least, most = (100 * part for part in estimate.expected_common_part)
            study.inputs.note("estimate_accuracy", least=least, most=most)
        return estimate

    def by(name: str) -> Estimate:
        return study.once(("estimate", name, total, base), lambda: make(name))

    if method is not None:
        return by(names[0])
    for name in names:
        with suppress(UnavailableError):
            return by(name)
    raise UnavailableError(said("estimate_need_anything"))


def _expected(measured: str, flows: pd.DataFrame) -> tuple[float, float] | None:
    """The least and the most that a method has shared with real matrices of about this size."""
    return (_COMMON_PARTS_OF_MANY if len(flows) > _MANY_REGIONS else _COMMON_PARTS).get(measured)


def _from_totals(
    study: Selection, method: str, total: float | None, base: given.Base
) -> pd.DataFrame:
    """Flows that meet each region's arrivals and departures, in the method's pattern."""
    left, came = given.in_and_out(study)
    pattern = {}
    if method == "earlier_matrix":
        earlier = given.earlier_matrix(study, left.index, base)
        pattern = {"seed": _without_gaps(earlier, given.geography_if_known(study, left.index))}
    elif method == "in_and_out":
        pattern = given.geography(study, left.index)
    total = given.common_total(study, left.sum(), came.sum(), total)
    if (too_many := left / left.sum() + came / came.sum() > 1 + 1e-9).any():
        regions = listed(study.regions["name"][left.index[too_many]])
        raise InputError(said("estimate_too_busy", file=given.file_of(study), regions=regions))
    return models.flows_from_totals(left, came, total=total, **pattern)


def _without_gaps(earlier: pd.DataFrame, geography: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """A pair that was empty or suppressed need not stay so, nor a region that nobody reached."""
    left, came = earlier.sum(axis=1) + _EMPTY_PAIR, earlier.sum(axis=0) + _EMPTY_PAIR
    seed = seed_values(earlier.index, geography.get("distances"), geography.get("neighbours"))
    guess = seed * np.outer(left, came)
    guess *= left.sum() / guess.sum()
    return earlier.mask(earlier == 0, np.minimum(guess, _EMPTY_PAIR)).mask(earlier.isna(), guess)


def _from_nets(study: Selection, method: str, total: float | None, base: given.Base) -> Estimate:
    """Flows that meet each region's net migration, at a total that is given or assumed."""
    nets, people = (
        given.indirect_nets(study, base) if method == "indirect_net" else given.nets(study)
    )
    nets = given.adding_to_zero(study, nets, people)
    pattern = given.geography_if_known(study, nets.index)
    measured = "net"
    if total is None and method == "net":
        with suppress(UnavailableError):
            total = min(side.sum() for side in given.in_and_out(study))
    if total is None:
        gains = nets[nets > 0].sum()
        if not gains > 0:
            raise InputError(said("estimate_no_level"))
        total, measured = gains * ASSUMED_TURNOVER, "net, total assumed"
        study.inputs.note("estimate_total_assumed", warning=True, total=total, flag="--total")
    is_informed = bool(pattern) and people is not None
    if not is_informed:
        study.inputs.note("estimate_poor_pattern", warning=True)
    flows = models.flows_from_net(nets, total=total, population=people, **pattern)
    # An indirect estimate has errors of its own, which the benchmark's true nets do not.
    is_measured = is_informed and method == "net"
    return Estimate(flows, method, _expected(measured, flows) if is_measured else None)


def _from_stocks(study: Selection, method: str, base: given.Base) -> pd.DataFrame:
    """The flows between two censuses, from their tables of birthplace."""
    censuses = given.birthplace_censuses(study, base)
    regions = study.whole_codes
    tables = []
    for census in censuses:
        natives = census.stayers
        if natives is not None and natives[regions].notna().all():
            tables.append(census.matrix.loc[regions, regions] + np.diag(natives[regions]))
        elif method == "differencing":
            tables.append(census.matrix)
        else:
            raise UnavailableError(said("need_stayers", flag=flag_aside("--diagonal stayers")))
    has_natives = all(table.to_numpy().trace() > 0 for table in tables)
    events = given.births_and_deaths(censuses[0], study, regions) if has_natives else {}
    study.inputs.note("estimate_between", first=censuses[0].period, last=study.period)
    if len(events) < 2:
        study.inputs.note("estimate_no_events", warning=True)
    if method == "independence":
        study.inputs.note("estimate_independence", warning=True)
    try:
        return migration.flows_from_stocks(
            tables[0], tables[1], method, births=events.get("births"), deaths=events.get("deaths")
        )
    except InputError as error:
        raise InputError(joined([given.file_of(study), str(error)], ": ")) from None


def _filled(study: Selection) -> pd.DataFrame:
    """The matrix, with its suppressed cells sharing what the printed totals leave for them."""
    matrix = study.whole_matrix
    hidden = int(matrix.isna().to_numpy().sum())
    if not hidden:
        raise UnavailableError(said("estimate_need_suppressed"))
    known = matrix.sum(axis=1), matrix.sum(axis=0)
    rests = [printed - cells for printed, cells in zip(printed_totals(study), known, strict=True)]
    if any(rest.any() for rest in rests):
        total = given.common_total(study, rests[0].sum(), rests[1].sum(), None, of_hidden=True)
        rests = [rest * (total / rest.sum()) for rest in rests]
    study.inputs.note("estimate_filled", cells=hidden, people=float(rests[0].sum()))
    return models.fill_suppressed(
        matrix,
        known[0] + rests[0],
        known[1] + rests[1],
        **given.geography_if_known(study, matrix.index),
    )
