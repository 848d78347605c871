"""Flows by origin, destination and a third variable, such as age or sex."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from geodemog._feedback.errors import FitError, InputError, listed
from geodemog._feedback.said import said
from geodemog.migration._matrix import flow_matrix, known_pairs
from geodemog.models._components import components, long_components
from geodemog.models._proportional import scale_cells
from geodemog.population._arrays import Floats, ratio
from geodemog.population._words import named

MOST_CELLS = 2_000_000
# O is the origin, D the destination and G the group. A term implies its parts.
_MODELS = ("O+D+G", "OD+G", "OG+D", "DG+O", "OG+DG", "OD+OG", "OD+DG", "OD+OG+DG")
_TOLERANCE, _NEARLY = 1e-9, 1e-3


@dataclass(frozen=True, eq=False)
class LogLinear:
    """Models of flows by origin (O), destination (D) and group (G), as `log_linear` returns them.

    Attributes
    ----------
    comparison : pandas.DataFrame
        By `model`, such as "OD+G": its number of `parameters`, residual `df`, `deviance`, and
        `dissimilarity`, 50 Σ|M - μ| / T, the per cent of the T migrants that it misplaces.
    components : pandas.DataFrame
        The total, main effects and two-way terms, in total-sum coding. The columns are `component`,
        `origin`, `destination`, the grouping column and `value`.
    fitted : pandas.DataFrame
        By origin, destination and group: the observed `flow` (M), and a column with each model's
        fit (μ).
    """

    comparison: pd.DataFrame
    components: pd.DataFrame = field(repr=False)
    fitted: pd.DataFrame = field(repr=False)


def log_linear(flows: pd.DataFrame, by: str) -> LogLinear:
    """Compare log-linear models of flows by origin, destination and a group, such as age or sex.

    The eight models run from independence, "O+D+G", up to all two-way terms, "OD+OG+DG".

    Parameters
    ----------
    flows : pandas.DataFrame
        Long, with the columns `origin`, `destination`, `flow` and the one that `by` names. An
        absent row is zero. The diagonal and unknown (NaN) flows are left out.
    by : str
        The name of the column that holds the groups.

    Returns
    -------
    LogLinear
        The `comparison` of the models, the `components` and the `fitted` flows.

    Raises
    ------
    InputError
        If a column or a row's group is missing, a row is repeated, a flow is negative, or nobody
        moved; if there are fewer than three regions or two groups; or if regions² × groups passes
        2,000,000.
    FitError
        If a model does not converge.

    Notes
    -----
    Degrees of freedom are not reduced for empty margins. A main effect is a share of all migrants,
    and a two-way term is observed over expected in that margin (Raymer, Bonaguidi and Valentini
    2006).

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.models import log_linear
    >>> pairs = {"origin": list("AABBCC"), "destination": list("BCACAB")}
    >>> men = pd.DataFrame({**pairs, "sex": "male", "flow": [30, 10, 20, 20, 10, 10]})
    >>> flows = pd.concat([men, men.assign(sex="female", flow=2 * men["flow"])])
    >>> round(float(log_linear(flows, "sex").comparison.at["OD+G", "dissimilarity"]), 6)
    0.0
    """
    cube, regions, groups = _cube(flows, by)
    known = np.stack([known_pairs(cube[..., at]) for at in range(len(groups))], -1)
    origin, destination, group = np.nonzero(known)
    observed = cube[known]
    if not observed.sum():
        raise InputError(said("method_nothing_to_fit"))
    # For each term, the number of the margin that each cell adds to.
    keys = {
        "O": origin,
        "D": destination,
        "G": group,
        "OD": origin * len(regions) + destination,
        "OG": origin * len(groups) + group,
        "DG": destination * len(groups) + group,
    }
    # A term has a parameter for each of its margins, less the constant and its main effects'.
    free = {term: len(np.unique(key)) - 1 for term, key in keys.items()}
    free |= {term: free[term] - free[term[0]] - free[term[1]] for term in ("OD", "OG", "DG")}
    index = pd.MultiIndex.from_arrays(
        [regions[origin], regions[destination], groups[group]], names=["origin", "destination", by]
    )
    fitted, rows = pd.DataFrame({"flow": observed}, index), []
    for model in _MODELS:
        terms = [keys[term] for term in model.split("+")]
        targets = [np.asarray(np.bincount(term, observed), float) for term in terms]
        fit, errors = scale_cells(np.ones(len(observed)), terms, targets, _TOLERANCE)
        # Where zeros put the optimum on the boundary, scaling nears it only slowly.
        if max(error.max() for error in errors) > _NEARLY:
            raise FitError(said("method_model_not_converged", model=model))
        fitted[model] = fit
        moved = observed > 0
        deviance = 2 * observed[moved] @ np.log(observed[moved] / fit[moved])
        parameters = 1 + sum(free[term] for term in {*"ODG", *model.split("+")})
        misplaced = 50 * np.abs(observed - fit).sum() / observed.sum()
        rows.append((model, parameters, max(len(fit) - parameters, 0), max(deviance, 0), misplaced))
    columns = ["model", "parameters", "df", "deviance", "dissimilarity"]
    comparison = pd.DataFrame(rows, columns=columns).set_index("model")
    return LogLinear(comparison, _components(cube, regions, groups, by), fitted)


def _cube(flows: pd.DataFrame, by: str) -> tuple[Floats, pd.Index, pd.Index]:
    """The checked flows as origins by destinations by groups; the regions; and the groups."""
    if lacking := [name for name in ("origin", "destination", "flow", by) if name not in flows]:
        raise InputError(f"The flows have no column {listed(lacking)}. Give them as a long frame.")
    if flows[by].isna().any():
        raise InputError(said("method_flows_without_group", what=named(by)))
    regions = pd.Index(list(dict.fromkeys([*flows["origin"], *flows["destination"]])))
    groups = pd.Index(list(dict.fromkeys(flows[by])))
    if len(regions) < 3 or len(groups) < 2:
        raise InputError(said("method_too_few_groups", what=named(by)))
    if (cells := len(regions) ** 2 * len(groups)) > MOST_CELLS:
        raise InputError(
            said("method_too_many_cells", what=named(by), cells=cells, most=MOST_CELLS)
        )
    layers = [
        flow_matrix(flows[flows[by] == group]).reindex(index=regions, columns=regions, fill_value=0)
        for group in groups
    ]
    return np.stack(layers, axis=-1), regions, groups


def _components(cube: Floats, regions: pd.Index, groups: pd.Index, by: str) -> pd.DataFrame:
    """The total, the main effects and the two-way terms, a row each."""
    summed = np.where(np.isnan(cube).all(axis=2), np.nan, np.nansum(cube, axis=2))
    shares = np.nansum(cube, axis=(0, 1)) / np.nansum(cube)
    parts = [
        long_components(components(pd.DataFrame(summed, regions, regions))),
        pd.DataFrame({"component": by, by: groups, "value": shares}),
    ]
    for side, other in (("origin", 1), ("destination", 0)):
        margin = np.nansum(cube, axis=other)
        terms = ratio(margin, np.outer(margin.sum(axis=1), shares))
        index = pd.MultiIndex.from_product([regions, groups], names=[side, by])
        part = pd.DataFrame({"component": f"{side}_{by}", "value": terms.ravel()}, index)
        parts.append(part.reset_index())
    return pd.concat(parts, ignore_index=True)[["component", "origin", "destination", by, "value"]]
