"""Row and column effects of a matrix: multiplicative (balancing) and additive (least squares).

Both only read the matrix, through products with vectors, and never form a scaled copy.

Notation: a and b are the factors of the rows and the columns, and w_ij = a_i seed_ij b_j is the
scaled matrix. r and c are the row and column sums to be met. u and v are additive effects of the
rows and the columns.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from geodemog._feedback.errors import FitError
from geodemog._feedback.said import said
from geodemog.population._arrays import Floats, ratio

_MOST_STEPS = 200
_FAST_ENOUGH = 0.3  # plain scaling goes on while each sweep cuts the error to this share
_LONGEST_STEP = 5.0  # in logarithms of the factors
_RIDGE = 1e-14  # effects are fixed only up to a constant, along which rounding must not run


@dataclass(frozen=True, eq=False)
class Operator:
    """A matrix known only by its products with a vector, which is all that this module asks."""

    times_column: Callable[[Floats], Floats]
    times_row: Callable[[Floats], Floats]
    __array_ufunc__ = None  # makes numpy leave `vector @ operator` to this class

    def __matmul__(self, vector: Floats) -> Floats:
        return self.times_column(vector)

    def __rmatmul__(self, vector: Floats) -> Floats:
        return self.times_row(vector)

    def scaled(self, a: Floats, b: Floats) -> "Operator":
        """With its rows multiplied by a, and its columns by b."""
        return Operator(lambda v: a * (self @ (b * v)), lambda v: b * ((a * v) @ self))


def balance_factors(
    seed: Floats | Operator, rows: Floats, columns: Floats, *, tolerance: float = 1e-10
) -> tuple[Floats, Floats]:
    """Factors a and b such that a_i seed_ij b_j has the given row and column sums.

    Rows are met exactly, and each column within the relative tolerance. A margin of zero
    gets a factor of zero. Plain scaling crawls when the seed ties only near neighbours, so
    once it slows, Newton steps on the convex Σ r_i log(seed b)_i - Σ c_j log b_j take over.

    >>> a, b = balance_factors(np.ones((2, 2)), np.array([1.0, 3.0]), np.array([2.0, 2.0]))
    >>> np.outer(a, b).tolist()
    [[0.5, 0.5], [1.5, 1.5]]
    """
    wanted, sending = columns > 0, rows > 0
    b = wanted.astype(np.float64)
    previous_error, uses_newton = np.inf, False
    with np.errstate(all="ignore"):  # overflow shows as an error that is not finite
        seed_b = seed @ b
        for _ in range(_MOST_STEPS):
            a = np.where(sending, rows / seed_b, 0.0)
            reached = b * (a @ seed)
            misfit = np.where(wanted, np.log(columns / reached), 0.0)
            error = float(np.abs(misfit).max())
            if not np.isfinite(error) or not np.isfinite(seed_b).all():
                break
            if error <= tolerance:
                return a, b
            is_slow = error > _FAST_ENOUGH * previous_error
            uses_newton = uses_newton or is_slow
            previous_error = error
            if uses_newton:
                gap = columns - reached
                size = _norm(gap, reached)
                # A step is solved only as closely as the error that it will leave.
                # Small regions weigh little in the norm, hence the cap on the goal.
                goal = size * min(0.1, max(error, 0.1 * tolerance / error))
                step = _solve_for_columns(seed, a, b, rows, reached, gap, goal)
                moved = _line_search(seed, a, b, rows, gap, reached, step)
                if moved is not None:
                    b, seed_b = moved
                    if not is_slow:
                        continue
                    # Scaling mends what Newton steps miss: small regions, and large gaps.
                    reached = b * (np.where(sending, rows / seed_b, 0.0) @ seed)
                    misfit = np.where(wanted, np.log(columns / reached), 0.0)
            b = b * np.exp(misfit)
            seed_b = seed @ b
    raise FitError(said("method_cannot_scale"))


def additive_effects(
    seed: Floats | Operator,
    factors: tuple[Floats, Floats],
    weights: tuple[Floats, Floats],
    sums: tuple[Floats, Floats],
    goal: float,
    start: Floats | None = None,
) -> tuple[Floats, Floats]:
    """The u and v that minimise Σ w_ij (x_ij - u_i - v_j)², with w_ij = a_i seed_ij b_j.

    `weights` are the row and column sums of w, and `sums` those of w x. `goal` bounds the
    weighted norm of the residual's column means, and `start` is a guess at v.
    """
    a, b = factors

    def row_effects(v: Floats) -> Floats:
        return ratio(sums[0] - a * (seed @ (b * v)), weights[0], otherwise=0)

    v = np.zeros(len(b)) if start is None else start
    gap = sums[1] - weights[1] * v - b * ((a * row_effects(v)) @ seed)
    v = v + _solve_for_columns(seed, a, b, weights[0], weights[1], gap, goal)
    return row_effects(v), v


def _norm(gap: Floats, weights: Floats) -> float:
    """√(Σ gap² / weights), over the positive weights."""
    return float(np.sqrt(gap @ ratio(gap, weights, otherwise=0)))


def _line_search(
    seed: Floats | Operator,
    a: Floats,
    b: Floats,
    rows: Floats,
    gap: Floats,
    reached: Floats,
    step: Floats,
) -> tuple[Floats, Floats] | None:
    """The new b and seed @ b, after the longest part of the step that lowers the objective."""
    step = step * min(1.0, _LONGEST_STEP / max(float(np.abs(step).max()), 1e-300))
    for _ in range(12):
        # The change is taken directly: near the solution the objective itself cannot show it.
        growth = ratio(a * (seed @ (b * np.expm1(step))), rows, otherwise=0)
        # Armijo's rule: the objective must fall by a small share of what its slope promised.
        if rows @ np.log1p(growth) - (reached + gap) @ step <= -1e-4 * (gap @ step):
            return b * np.exp(step), ratio(rows * (1 + growth), a, otherwise=0)
        step = step / 2
    return None


def _solve_for_columns(
    seed: Floats | Operator,
    a: Floats,
    b: Floats,
    rows: Floats,
    columns: Floats,
    gap: Floats,
    goal: float,
) -> Floats:
    """Solve (diag(columns) - wᵀ diag(1/rows) w) v = gap by conjugate gradients.

    These are the equations for v once u is eliminated. They are scaled by √columns on both sides,
    which makes their first term the identity.
    """
    root = np.sqrt(columns)
    column_scale, row_scale = ratio(b, root, otherwise=0), ratio(a, np.sqrt(rows), otherwise=0)
    residual = ratio(gap, root, otherwise=0)
    solution = np.zeros(len(b))
    # Each residual is made orthogonal to the constant and to all earlier ones. Without that,
    # rounding stalls the method under steep decay; with it, n steps always suffice.
    basis = (root / np.linalg.norm(root))[None, :]
    residual -= (basis @ residual) @ basis
    direction, size = residual.copy(), float(residual @ residual)
    # The last two bounds are where rounding error takes over.
    floor = max(goal**2, 1e-28 * size, 1e-31 * float(columns.sum()))
    for count in range(1, len(b) + 1):
        if size <= floor:
            break
        if count == len(basis):
            basis = np.vstack([basis, np.empty_like(basis)])
        basis[count] = residual / np.sqrt(size)
        by_row = row_scale * (seed @ (column_scale * direction))
        by_column = column_scale * ((row_scale * by_row) @ seed)
        image = (1 + _RIDGE) * direction - by_column
        curvature = float(direction @ image)
        if not curvature > 0:
            break
        solution += size / curvature * direction
        residual -= size / curvature * image
        residual -= (basis[: count + 1] @ residual) @ basis[: count + 1]
        size_before = size
        size = float(residual @ residual)
        direction = residual + size / size_before * direction
    return ratio(solution, root, otherwise=0)
