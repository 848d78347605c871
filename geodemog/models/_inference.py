"""Standard errors and the common part of a Poisson model on a matrix.

Notation is as in `_poisson`. Robust errors are the sandwich, bread @ meat @ bread: the bread is the
inverse of the information, and the meat the sum of the squared scores of the cells or clusters.
"""

import math

import numpy as np

from geodemog._feedback.errors import FitError
from geodemog._feedback.said import said
from geodemog.models._design import Design
from geodemog.models._poisson import Solution
from geodemog.population._arrays import Floats, blocks


def covariance(design: Design, solution: Solution, errors: str) -> Floats:
    """The covariance of the estimates, without small-sample correction.

    `errors` is plain, robust, rows, columns or pair. A model without effects gets a last row
    and column for its constant, taken at the weighted means of the terms.
    """
    count = len(design.terms)
    size = count if design.row_effects or design.column_effects else count + 1
    bread = np.eye(size) / design.total
    bread[:count, :count] = np.linalg.inv(solution.information)
    if errors == "plain":
        return bread
    _check_clusters(design, errors, size)

    def scores(rows: slice, columns: slice) -> Floats:
        """(M - μ) x̃, as terms by rows by columns. A constant's is M - μ."""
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


def common_part(design: Design, solution: Solution) -> float:
    """2 Σ min(M, μ) / (Σ M + Σ μ). Every model reproduces the total."""
    common = sum(
        np.fmin(design.flows[band], solution.fitted[band]).sum()
        for band in blocks(*design.flows.shape)
    )
    return float(common / design.total)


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
            said(
                "method_too_few_clusters", clusters=clusters, terms=terms, option='errors="robust"'
            )
        )
