"""Standard errors and measures of fit of a Poisson model on a matrix."""

import math

import numpy as np

from geodemog._errors import FitError
from geodemog.models._design import Design
from geodemog.models._poisson import Solution
from geodemog.population._arrays import Floats, blocks


def covariance(design: Design, solution: Solution, errors: str) -> Floats:
    """The covariance of the estimates, without small-sample correction.

    `errors` is plain, robust, rows, columns or pair. A model without effects gets a last row
    and column for its constant, taken at the weighted means of the terms.
    """
    count = len(design.terms)
    constant = not (design.row_effects or design.column_effects)
    size = count + constant
    bread = np.eye(size) / design.total
    bread[:count, :count] = np.linalg.inv(solution.information)
    if errors == "plain":
        return bread
    _check_clusters(design, errors, size)

    def scores(rows: slice, columns: slice) -> Floats:
        residual = np.fmax(design.flows[rows, columns], 0)
        residual -= solution.fitted[rows, columns]
        result = np.empty((size, *residual.shape))
        for k, term in enumerate(design.terms):
            np.subtract(term[rows, columns], solution.row_means[k, rows, None], out=result[k])
            result[k] -= solution.column_means[k, columns]
            result[k] *= residual
        result[count:] = residual
        return result

    whole = slice(None)
    meat, by_column = np.zeros((size, size)), np.zeros((size, design.flows.shape[1]))
    for band in blocks(*design.flows.shape):
        cells = scores(band, whole)
        if errors == "columns":
            by_column += cells.sum(axis=1)
            continue
        if errors == "rows":
            cells = cells.sum(axis=2)[:, None, :]
        elif errors == "pair":
            # Each pair is met twice, once from either end.
            cells = (cells + scores(whole, band).transpose(0, 2, 1)) / math.sqrt(2)
        meat += np.vecdot(cells[:, None], cells[None, :]).sum(axis=2)
    return bread @ (meat + by_column @ by_column.T) @ bread


def goodness(design: Design, solution: Solution, pairs: int) -> dict[str, float]:
    """The common part, deviance, pseudo-R² and SRMSE over the known pairs."""
    common = squares = saturated = 0.0
    for band in blocks(*design.flows.shape):
        flows, fitted = np.fmax(design.flows[band], 0), solution.fitted[band]
        spare = np.minimum(flows, fitted)
        common += float(spare.sum())
        np.subtract(flows, fitted, out=spare)
        squares += float(np.vecdot(spare, spare).sum())
        np.log(np.maximum(flows, 1e-300, out=spare), out=spare)
        saturated += float(np.vecdot(flows, spare).sum())
    # Every model reproduces the total, so Σ (M - μ) drops out of the deviance.
    mean = design.total / pairs
    deviance = max(0.0, 2 * (saturated - solution.kernel))
    null = 2 * (saturated - design.total * math.log(mean))
    return {
        "cpc": common / design.total,
        "deviance": deviance,
        "pseudo_r2": 1 - deviance / null if null > 1e-12 * design.total else math.nan,
        "srmse": math.sqrt(squares / pairs) / mean,
    }


def _check_clusters(design: Design, errors: str, terms: int) -> None:
    # Scores sum to zero, so too few clusters would show as errors of zero.
    if errors == "robust":
        return
    if errors == "pair":
        clusters = int(np.count_nonzero(~(design.left_out & design.left_out.T))) // 2
    else:
        clusters = int(np.count_nonzero(~design.left_out.all(axis=1 if errors == "rows" else 0)))
    if clusters <= terms:
        raise FitError(
            f"Clustered errors need more clusters ({clusters}) than terms ({terms}). "
            'Use errors="robust".'
        )
