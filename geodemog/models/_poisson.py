"""Poisson maximum likelihood on a matrix, with the row and column effects profiled out.

At each β the effects follow from balancing. Newton steps on β then use the terms net of their
weighted row and column means, x̃ = x - u_i - v_j: the information is Σ μ x̃ x̃ᵀ and the score
Σ (M - μ) x̃, whose error is only of second order in that of the balancing.

Notation: M is the observed flow and μ the fitted one, x a term and β its coefficient. a and b are
the factors of the rows and the columns. u and v have a row for each term, which k and m count.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from geodemog._feedback.errors import FitError, listed
from geodemog._feedback.said import said
from geodemog.models._balancing import additive_effects, balance_factors
from geodemog.models._design import Design
from geodemog.models._support import fillable
from geodemog.population._arrays import Floats, blocks, ratio
from geodemog.population._words import named

_MOST_STEPS = 80
_TIGHT, _NEARLY_TIGHT, _LOOSE = 1e-10, 1e-8, 1e-2  # relative error of the margins
_CONVERGED = 1e-7  # the last step, in standard deviations of its term
_UNCHECKED = 3e-4  # a last step so short that it errs by its square, 1e-7, and needs no check
_SINGULAR = 1e-11  # the share of a term's variance below which nothing is left to estimate it
_LARGE = 400  # rows from which a rough fit to a few of them pays for itself


@dataclass(frozen=True, eq=False)
class Solution:
    """A fit. `kernel` is Σ M log μ; `row_means` and `column_means` are u and v, a row a term."""

    estimates: Floats
    information: Floats
    fitted: Floats
    row_means: Floats
    column_means: Floats
    kernel: float


@dataclass(frozen=True, eq=False)
class _Point:
    """Balanced effects at one β. The fit is a_i work_ij b_j while `work` is not overwritten."""

    beta: Floats
    log_rows: Floats
    log_columns: Floats
    a: Floats
    b: Floats
    kernel: float


def fit_poisson(design: Design) -> Solution:
    """Fit the model, in one matrix of working memory, which becomes the fitted values."""
    work = np.empty(design.flows.shape)
    # Trial steps may overflow; they are then found not finite and are halved.
    with np.errstate(all="ignore"):
        if len(work) >= _LARGE:
            # The shortcut never has the last word on failure: the plain path below does.
            with suppress(FitError):
                return _newton(
                    design, work, _rough_estimates(design), quick=True, enough=_UNCHECKED
                )
        return _newton(design, work, np.zeros(len(design.terms)), quick=False)


def _rough_estimates(design: Design) -> Floats:
    """Starting values for β, from a loose fit to a sample of the rows."""
    sample = design.thinned(max(8, len(design.flows) // 100))
    if not sample.total:
        raise FitError(said("method_empty_sample"))
    # A destination may get nobody from the sample, and its cells would never balance.
    if design.row_effects and design.column_effects and not sample.margins[1].all():
        sample = replace(sample, left_out=~fillable(~sample.left_out, sample.flows > 0)[0])
    start = np.zeros(len(design.terms))
    return _newton(sample, np.empty(sample.flows.shape), start, quick=True, enough=0.1).estimates


def _newton(
    design: Design, work: Floats, beta: Floats, *, quick: bool, enough: float = _CONVERGED
) -> Solution:
    """Take Newton steps from `beta` until one is shorter than `enough`.

    With `quick`, the margins are balanced loosely at first, and more tightly as the steps shorten.
    """
    tolerance = _LOOSE if quick else _TIGHT
    rows, columns = design.margins
    log_rows = np.log(rows / design.total) if design.row_effects else np.zeros(len(rows))
    log_columns = np.log(columns) if design.column_effects else np.zeros(len(columns))
    point = _balance(design, work, beta, log_rows, log_columns, tolerance)
    v = np.zeros((len(beta), len(columns)))
    for count in range(_MOST_STEPS):
        score, information, squares, u, v = _derivatives(design, work, point, v, tolerance)
        _check_identified(design, information, squares, at_start=count == 0)
        step: Floats = np.linalg.solve(information, score).astype(np.float64)
        length = float(np.abs(step * design.spread).max())
        if length < enough and tolerance <= max(enough**2, _TIGHT):
            if enough > _UNCHECKED:  # a rough fit, of which only the estimates are used
                return Solution(point.beta + step, information, work, u, v, point.kernel)
            return _finish(design, work, point, step, u, v)

        # How far rounding and loose margins alone may lower the likelihood.
        slack = design.total * (1e-11 + tolerance**2)
        if quick:
            # The error left after a Newton step is about the square of its length.
            tolerance = _NEARLY_TIGHT if length < 0.05 else min(0.1 * length**2, tolerance)
        # From afar the quadratic model overshoots, into decays that are slow to balance.
        reach = max(1.0, float(np.abs(point.beta * design.spread).max()))
        step *= reach / max(length, reach)
        for _ in range(20):  # halve the step until the likelihood does not fall
            with suppress(FitError):
                # -u and -v are the derivatives of the effects, and so predict the new ones.
                guess = point.log_rows - step @ u, point.log_columns - step @ v
                trial = _balance(design, work, point.beta + step, *guess, tolerance)
                if trial.kernel >= point.kernel - slack:
                    break
            step /= 2
        else:
            break
        point = trial
    raise FitError(said("method_fit_not_converged", terms=listed(map(named, design.names))))


def _finish(
    design: Design, work: Floats, point: _Point, step: Floats, u: Floats, v: Floats
) -> Solution:
    """Make `work` the fit. The last step enters to first order, which keeps the margins."""
    information = np.zeros((len(step), len(step)))
    for band in blocks(*work.shape):
        cells = work[band]
        cells *= point.a[band, None]
        cells *= point.b
        net = [term[band] - u[k, band, None] for k, term in enumerate(design.terms)]
        for k, term in enumerate(net):
            term -= v[k]
            cells += step[k] * term * cells
        for k, term in enumerate(net):
            weighted = term * cells
            information[k] += [np.vecdot(weighted, other).sum() for other in net]
    kernel = point.kernel + float(step @ information @ step) / 2
    return Solution(point.beta + step, information, work, u, v, kernel)


def _balance(
    design: Design,
    work: Floats,
    beta: Floats,
    log_rows: Floats,
    log_columns: Floats,
    tolerance: float,
) -> _Point:
    """Fill `work` with exp(Σ β x + the guessed effects), and find the factors for the margins."""
    # The guessed effects go into the exponent, where they keep remote regions from underflow.
    # Single precision is several times faster, and enough while the margins are loose.
    for band in blocks(*work.shape):
        cells = work[band]
        np.multiply(design.terms[0][band], beta[0], out=cells)
        for coefficient, term in zip(beta[1:], design.terms[1:], strict=True):
            cells += coefficient * term[band]
        cells += log_rows[band, None]
        cells += log_columns
        np.exp(cells, out=cells, dtype=np.float32 if tolerance >= 1e-3 else np.float64)
        np.copyto(cells, 0, where=design.left_out[band])

    rows, columns = design.margins
    a, b = np.ones(len(rows)), np.ones(len(columns))
    if design.row_effects and design.column_effects:
        a, b = balance_factors(work, rows, columns, tolerance=tolerance)
    elif design.row_effects:
        a = np.where(rows > 0, rows / (work @ b), 0.0)
    elif design.column_effects:
        b = np.where(columns > 0, columns / (a @ work), 0.0)
    else:
        a *= design.total / work.sum()
    log_rows, log_columns = log_rows + np.log(a), log_columns + np.log(b)
    kernel = float(
        beta @ design.moments
        + rows[rows > 0] @ log_rows[rows > 0]
        + columns[columns > 0] @ log_columns[columns > 0]
    )
    if not np.isfinite(kernel):
        raise FitError(said("method_overflow"))
    return _Point(beta, log_rows, log_columns, a, b, kernel)


def _derivatives(
    design: Design, work: Floats, point: _Point, start: Floats, tolerance: float
) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    """The score, the information, Σ μ x² for each term, and the means u and v.

    `start` is a guess at v.
    """
    a, b = point.a, point.b
    rows, columns, row_sums, column_sums, products = _fitted_sums(design, work, a, b)

    u, v = np.zeros_like(row_sums), np.zeros_like(column_sums)
    if design.row_effects and design.column_effects:
        precision = max(tolerance, 1e-8 if tolerance == _TIGHT else 1e-5)
        for k in range(len(design.terms)):
            goal = precision * float(np.sqrt(products[k, k]))
            sums = row_sums[k], column_sums[k]
            u[k], v[k] = additive_effects(work, (a, b), (rows, columns), sums, goal, start[k])
    elif design.row_effects:
        u = ratio(row_sums, rows, otherwise=0)
    elif design.column_effects:
        v = ratio(column_sums, columns, otherwise=0)
    else:
        u += row_sums.sum(axis=1, keepdims=True) / design.total

    # Expanded in full, Σ μ x̃ x̃ᵀ errs only by the square of the error in u and v.
    mixed = (u * a) @ (work @ (v * b).T) - u @ row_sums.T - v @ column_sums.T
    information = products + mixed + mixed.T + (u * rows) @ u.T + (v * columns) @ v.T
    score = (
        design.moments
        - row_sums.sum(axis=1)
        - u @ (design.margins[0] - rows)
        - v @ (design.margins[1] - columns)
    )
    return score, information, products.diagonal(), u, v


def _fitted_sums(
    design: Design, work: Floats, a: Floats, b: Floats
) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    """In one pass: Σ μ by row and by column; Σ μ x by row and by column; and Σ μ x xᵀ."""
    count = len(design.terms)
    rows, columns = np.zeros(len(a)), np.zeros(len(b))
    row_sums, column_sums = np.zeros((count, len(a))), np.zeros((count, len(b)))
    products = np.zeros((count, count))
    for band in blocks(*work.shape):
        cells = work[band]
        rows[band] = cells @ b
        columns += a[band] @ cells
        for k, term in enumerate(design.terms):
            weighted = cells * term[band]
            row_sums[k, band] = weighted @ b
            column_sums[k] += a[band] @ weighted
            for m in range(k + 1):
                products[k, m] += a[band] @ ((weighted * design.terms[m][band]) @ b)
    products += np.tril(products, -1).T
    return rows * a, columns * b, row_sums * a, column_sums * b, products


def _check_identified(
    design: Design, information: Floats, squares: Floats, *, at_start: bool
) -> None:
    """Refuse terms that the data cannot estimate, and name them.

    If that is so from the start, they are collinear. If it comes about during the fit, they
    separate the zero flows from the rest, and their coefficients are running off.
    """
    if not np.isfinite(information).all():
        raise FitError(said("method_overflow"))
    scale = np.sqrt(np.maximum(squares, design.total * design.spread**2))
    sizes, directions = np.linalg.eigh(information / np.outer(scale, scale))
    if sizes[0] > _SINGULAR:
        return
    involved = np.abs(directions[:, sizes <= _SINGULAR]).max(axis=1) > 1e-3
    names = listed(map(named, compress(design.names, involved)))
    if at_start:
        raise FitError(said("method_collinear", terms=names))
    raise FitError(said("method_separated", terms=names))
