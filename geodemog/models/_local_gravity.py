"""A Poisson gravity model for each origin or each destination, all fitted at once.

Each fit is a row, whose columns are the region's partners. x holds the terms, as rows by terms by
partners.
"""

from collections.abc import Hashable, Mapping

import numpy as np
import pandas as pd

from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import said
from geodemog.migration._matrix import flow_values, known_pairs
from geodemog.models._terms import FREE_SIDES, gravity_terms
from geodemog.population._arrays import Floats, Mask, blocks, check_choice, values_for

LOCAL_MODELS = ("production", "attraction")
_MOST_STEPS = 100
_LONGEST_STEP = 2.0  # in standard deviations of a term
_SINGULAR = 1e-12
_COLUMNS = ["estimate", "std_error", "margin", "migrants", "partners", "cpc"]


def local_gravity(
    flows: pd.DataFrame,
    distances: pd.DataFrame,
    population: pd.Series,
    *,
    model: str = "production",
    decay: str = "power",
    region: Hashable | None = None,
    covariates: Mapping[str, pd.DataFrame | pd.Series] | None = None,
    errors: str = "robust",
) -> pd.DataFrame:
    """Fit a gravity model to each region's own streams, by Poisson maximum likelihood.

    For origin i, log μ_ij = a_i + γ_i log P_j + β_i f_ij, where f is log d or d. β_i is that
    origin's distance decay. It also depends on where the region lies among the others, so a
    difference between two regions need not be one of behaviour.

    Parameters
    ----------
    flows : pandas.DataFrame
        Square, or long with origin, destination and flow. Zeros are data; NaN is left out.
    distances : pandas.DataFrame
        Square, or long with origin, destination and distance, in any one unit.
    population : pandas.Series
        People, indexed by region. Only the regions at the far end of a known stream need one.
    model : {"production", "attraction"}, default "production"
        Fit each origin's departures, or each destination's arrivals.
    decay : {"power", "exponential"}, default "power"
        Whether distance enters in logarithms or as it is.
    region : label, optional
        Fit only this region. By default, all.
    covariates : mapping of str to pandas.DataFrame or pandas.Series, optional
        Further terms, as in `gravity`.
    errors : {"robust", "plain"}, default "robust"
        The sandwich without small-sample correction, or the Poisson model's own errors.

    Returns
    -------
    pandas.DataFrame
        Indexed by region and term, with the columns `estimate`, `std_error` and `margin`; and,
        alike for a region's terms, `migrants`, `partners` (the streams with any migrants) and
        `cpc` (the common part). Where a few streams dominate, `std_error` is too small, so
        judge by `margin`: half a 95% interval, from Student's t and the larger of the plain
        and the leverage-corrected (HC3) error. The fit is NaN for a region whose streams with
        migrants are too few or too alike to tell the terms apart.

    Raises
    ------
    InputError
        For an unknown choice or region, or a population or distance that is needed and unusable.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> from geodemog.models import local_gravity
    >>> x = np.array([0.0, 1, 3, 7, 12, 20])
    >>> km, people = pd.DataFrame(abs(x[:, None] - x)), pd.Series([5.0, 9, 2, 7, 4, 8])
    >>> flows = people * km.pow([-1, -1, -1, -2, -2, -2], axis=0)
    >>> fits = local_gravity(flows, km, people)
    >>> fits["estimate"].xs("distance", level="term").round(6).tolist()
    [-1.0, -1.0, -1.0, -2.0, -2.0, -2.0]
    """
    check_choice("model", model, LOCAL_MODELS)
    check_choice("decay", decay, ("power", "exponential"))
    check_choice("kind of errors", errors, ("robust", "plain"))
    regions, values = flow_values(flows)
    if region is not None and region not in regions:
        raise InputError(said("decay_no_flows", region=region))
    chosen = np.arange(len(regions)) if region is None else regions.get_indexer([region])

    def by_row(matrix: np.ndarray) -> np.ndarray:
        """A view in which the regions being fitted are the rows."""
        return matrix if model == "production" else matrix.T

    used = known_pairs(values)
    by_row(used)[np.setdiff1d(np.arange(len(regions)), chosen)] = False
    people = _partners_people(population, regions, by_row(values), by_row(used))
    terms = gravity_terms(
        regions, used, distances, decay, FREE_SIDES[model], people, covariates or {}
    )
    names = [name for name, _ in terms]
    fits = []
    for band in blocks(len(chosen), len(regions)):
        rows = chosen[band]
        known = by_row(used)[rows]
        x = np.stack([by_row(np.broadcast_to(term, used.shape))[rows] for _, term in terms], axis=1)
        np.copyto(x, 1, where=~known[:, None])  # cells left out may hold anything
        if decay == "power":
            lengths = x[:, names.index("distance")]
            np.log(lengths, out=lengths)
        fits.append(_fit_rows(np.where(known, by_row(values)[rows], 0), x, known, errors))
    return pd.DataFrame(
        np.concatenate(fits).reshape(len(chosen) * len(names), -1),
        pd.MultiIndex.from_product([regions[chosen], names], names=["region", "term"]),
        _COLUMNS,
    ).astype({"partners": int})


def _partners_people(
    population: pd.Series, regions: pd.Index, flows: Floats, used: Mask
) -> pd.Series:
    """Populations, with 1 where none is needed. Takes empty regions out of `used`."""
    needed, people = used.any(axis=0), np.ones(len(regions))
    people[needed] = values_for(population, regions[needed], "population")
    empty = people == 0
    if (wrong := ((flows[:, empty] > 0) & used[:, empty]).any(axis=0)).any():
        raise InputError(
            said("method_migrants_without_people", regions=listed(regions[empty][wrong]))
        )
    used[:, empty] = False  # the model gives them no migrants, and they have none
    return pd.Series(np.where(empty, 1, people), regions)


def _fit_rows(flows: Floats, x: Floats, known: Mask, errors: str) -> Floats:
    """Fit each row. The result is rows by terms by `_COLUMNS`."""
    migrants, partners, count = flows.sum(axis=1), (flows > 0).sum(axis=1), x.shape[1]
    result = np.full((len(flows), count, len(_COLUMNS)), np.nan)
    column = dict(zip(_COLUMNS, np.moveaxis(result, 2, 0), strict=True))  # views into the result
    column["migrants"][:] = np.where(known.any(axis=1), migrants, np.nan)[:, None]
    column["partners"][:] = partners[:, None]

    freedom = known.sum(axis=1) - count - 1
    rows = np.flatnonzero((partners > count) & (freedom > 0))
    size = np.abs(x[rows]).max(axis=2)
    x, spread = _moments(x[rows], known[rows] / known[rows].sum(axis=1, keepdims=True))
    # The floor keeps the rounding noise of a constant term from passing for variation.
    scale = np.maximum(np.sqrt(spread.diagonal(axis1=1, axis2=2)), 1e-6 * size + 1e-100)
    x /= scale[..., None]
    # An estimate is sure to exist if the streams with migrants alone tell the terms apart.
    exists = _is_regular(_moments(x, (flows[rows] > 0) / partners[rows, None])[1])
    rows, x, scale = rows[exists], x[exists], scale[exists]
    observed = flows[rows] / migrants[rows, None]
    estimates, shares, settled = _maximise(observed, x, known[rows])
    rows, x, scale = rows[settled], x[settled], scale[settled]
    observed, estimates, shares = observed[settled], estimates[settled], shares[settled]

    plain, robust, corrected = _standard_errors(x, observed, shares, migrants[rows])
    cautious = np.maximum(corrected, plain)
    column["estimate"][rows] = estimates / scale
    column["std_error"][rows] = (robust if errors == "robust" else plain) / scale
    column["margin"][rows] = _student(freedom[rows])[:, None] * cautious / scale
    column["cpc"][rows] = np.minimum(observed, shares).sum(axis=1, keepdims=True)
    return result


def _standard_errors(
    x: Floats, observed: Floats, shares: Floats, migrants: Floats
) -> tuple[Floats, Floats, Floats]:
    """The plain, the robust and the leverage-corrected (HC3) errors, each by row and term."""
    x, information = _moments(x, shares)
    bread = np.linalg.inv(information)
    plain = np.sqrt(bread.diagonal(axis1=1, axis2=2) / migrants[:, None])
    influence = bread @ x  # how far a partner's share moves each estimate
    leverage = shares * (1 + (influence * x).sum(axis=1))
    influence *= (observed - shares)[:, None]
    robust = np.sqrt(np.vecdot(influence, influence))
    influence /= np.maximum(1 - leverage, 1e-9)[:, None]
    return plain, robust, np.sqrt(np.vecdot(influence, influence))


def _maximise(observed: Floats, x: Floats, known: Mask) -> tuple[Floats, Floats, Mask]:
    """Newton's method on every row: the estimates, the fitted shares, and which rows settled.

    With its constant profiled out, a row is a multinomial model of the partners' shares.
    """
    target, closed = np.vecdot(x, observed[:, None]), np.where(known, 0, -np.inf)

    def evaluate(estimates: Floats) -> tuple[Floats, Floats]:
        """The fitted shares, and each row's log likelihood per migrant."""
        shares = (estimates[:, None] @ x)[:, 0] + closed
        top = shares.max(axis=1, keepdims=True)
        shares -= top  # keeps exp from overflowing
        total = np.exp(shares, out=shares).sum(axis=1, keepdims=True)
        shares /= total
        return shares, np.vecdot(estimates, target) - (top + np.log(total))[:, 0]

    estimates = np.zeros(x.shape[:2])
    shares, likelihood = evaluate(estimates)
    for _ in range(_MOST_STEPS):
        weighted = x * shares[:, None]
        means = weighted.sum(axis=2)
        information = np.vecdot(weighted[:, :, None], x[:, None])
        information -= means[:, :, None] * means[:, None]
        ridge = _SINGULAR * np.eye(x.shape[1])
        step = np.linalg.solve(information + ridge, (target - means)[..., None])[..., 0]
        longest = np.abs(step).max(axis=1)
        settled = longest < 1e-9 * (1 + np.abs(estimates).max(axis=1))
        if settled.all():
            break
        step /= np.maximum(longest / _LONGEST_STEP, 1)[:, None]
        for _ in range(_MOST_STEPS):
            shares, reached = evaluate(estimates + step)
            if not (worse := reached < likelihood - 1e-11).any():
                break
            step[worse] /= 2
        estimates, likelihood = estimates + step, reached
    return estimates, shares, settled & _is_regular(information)


def _moments(x: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The terms less their means, and their covariances, by weights that sum to 1 in each row."""
    centred = x - np.vecdot(x, weights[:, None])[..., None]
    return centred, np.vecdot((centred * weights[:, None])[:, :, None], centred[:, None])


def _is_regular(covariances: Floats) -> Mask:
    return np.asarray(np.linalg.eigvalsh(covariances)[:, 0] > _SINGULAR)


def _student(freedom: np.ndarray) -> Floats:
    from scipy.special import stdtrit

    return np.asarray(stdtrit(freedom, 0.975))
