"""Poisson gravity models."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from geodemog._errors import FitError
from geodemog._said import said
from geodemog.migration._matrix import flow_matrix, known_pairs, square_frame
from geodemog.models._baselines import goodness_of_fit
from geodemog.models._design import Design
from geodemog.models._inference import common_part, covariance
from geodemog.models._poisson import Solution, fit_poisson
from geodemog.models._prediction import Specification, predict
from geodemog.models._support import fillable
from geodemog.models._terms import FREE_SIDES, centred, gravity_terms
from geodemog.population._arrays import Floats, Mask, check_choice


@dataclass(frozen=True, eq=False)
class GravityFit:
    """A fitted gravity model. Its measures run over the known `pairs`, with μ the fitted flow.

    - coefficients: estimate and std_error, by term
    - cpc: the common part, 2 Σ min(M, μ) / (Σ M + Σ μ)
    - deviance: 2 Σ (M log(M/μ) - M + μ)
    - pseudo_r2: 1 - deviance / the deviance of a constant; NaN if all flows are equal
    - srmse: the root mean square of M - μ, over the mean flow
    - fitted: μ, with origins in rows; NaN on the diagonal and where the flow is unknown
    """

    model: str
    decay: str
    coefficients: pd.DataFrame
    cpc: float
    pairs: int
    fitted: pd.DataFrame = field(repr=False)
    _specification: Specification = field(repr=False)
    _flows: pd.DataFrame = field(repr=False)

    @cached_property
    def _goodness(self) -> pd.Series:
        return goodness_of_fit(self._flows, self.fitted)

    @property
    def deviance(self) -> float:
        return float(self._goodness["deviance"])

    @property
    def pseudo_r2(self) -> float:
        return float(self._goodness["pseudo_r2"])

    @property
    def srmse(self) -> float:
        return float(self._goodness["srmse"])

    def predict(
        self,
        *,
        population: pd.Series | None = None,
        distances: pd.DataFrame | None = None,
        covariates: Mapping[str, pd.DataFrame | pd.Series] | None = None,
    ) -> pd.DataFrame:
        """Flows for every pair, the unknown ones too, with any of the inputs changed.

        The unconstrained model takes any regions, also those with no known flow. In the others,
        each margin that the model meets grows with its region's population; where both are
        met, the in-migrants are then scaled to the total of the out-migrants.
        """
        given = {"population": population, "distances": distances, "covariates": covariates}
        changes: dict[str, Any] = {k: value for k, value in given.items() if value is not None}
        old = self._specification
        new = replace(old, **changes) if changes else old
        return predict(self.fitted, self.coefficients["estimate"], old, new)


def gravity(
    flows: pd.DataFrame,
    distances: pd.DataFrame,
    *,
    model: str = "doubly",
    decay: str = "power",
    population: pd.Series | None = None,
    covariates: Mapping[str, pd.DataFrame | pd.Series] | None = None,
    errors: str = "robust",
) -> GravityFit:
    """Fit a gravity model by Poisson maximum likelihood. Zeros are data; NaN is left out.

    With f = log d for "power" decay and f = d for "exponential", log μ_ij is:

    - unconstrained: intercept + α log P_i + γ log P_j + β f_ij
    - production: a_i + γ log P_j + β f_ij, which meets each region's out-migrants
    - attraction: b_j + α log P_i + β f_ij, which meets its in-migrants
    - doubly: a_i + b_j + β f_ij, which meets both and needs no population

    α, γ and β are the terms origin_population, destination_population and distance; β is
    negative when distance deters. Where a margin that must be met is zero, so is the fit.

    `distances` is square, or long with a `distance` column, where one direction serves for
    both unless both are given. `covariates` enter as they are, not in logarithms: a square
    frame is a term of pairs, and a Series gives origin_NAME and destination_NAME on the sides
    that have no effects. In the doubly constrained model it gives NAME_gap, the absolute
    difference between the two regions.

    `errors` is "robust" (the sandwich), "plain" (far too small for most migration data), or
    clustered by "origin", "destination" or "pair" (both directions together). None has a
    small-sample correction. Collinear terms, separation and too few pairs raise FitError.

    >>> x = np.array([0.0, 1, 3, 7, 12])
    >>> km = pd.DataFrame(abs(x[:, None] - x))
    >>> fit = gravity(1000 / km**2, km)
    >>> round(float(fit.coefficients.loc["distance", "estimate"]), 6), round(fit.cpc, 6)
    (-2.0, 1.0)
    """
    check_choice("model", model, FREE_SIDES)
    check_choice("decay", decay, ("power", "exponential"))
    check_choice("kind of errors", errors, ("robust", "plain", "origin", "destination", "pair"))
    matrix = flow_matrix(flows)
    regions, values = matrix.index, matrix.to_numpy()
    known, sides = known_pairs(values), FREE_SIDES[model]
    used, effects = _used_cells(values, known, model)
    terms = gravity_terms(regions, used, distances, decay, sides, population, covariates or {})
    cells, pairs = int(np.count_nonzero(used)), int(np.count_nonzero(known))
    if cells <= effects + len(terms):
        raise FitError(said("method_too_few_pairs", pairs=cells, parameters=effects + len(terms)))

    # pandas often stores a frame by columns. Fitting the transpose then follows the memory.
    flipped = bool(values.flags.f_contiguous)
    left_out = np.logical_not(used, out=used)
    design, means = _design(values, left_out, terms, sides, decay, flipped)
    del terms  # distances that had to be aligned are a matrix of their own
    solution = fit_poisson(design)
    axes = ("columns", "rows") if flipped else ("rows", "columns")
    clusters = dict(zip(("origin", "destination"), axes, strict=True)).get(errors, errors)
    coefficients = _coefficients(design, solution, means, clusters)
    cpc = common_part(design, solution)
    fitted = solution.fitted.T if flipped else solution.fitted
    np.copyto(fitted, np.nan, where=~known)
    return GravityFit(
        model,
        decay,
        coefficients,
        pairs=pairs,
        fitted=square_frame(fitted, regions),
        _specification=Specification(model, decay, distances, population, covariates or {}),
        cpc=cpc,
        _flows=matrix,
    )


def _used_cells(values: Floats, known: Mask, model: str) -> tuple[Mask, int]:
    """The cells that inform the estimates, and the number of effects."""
    positive = values > 0
    if not positive.any():
        raise FitError(said("method_nothing_to_fit"))
    if model == "doubly":
        return fillable(known, positive)
    if model == "unconstrained":
        return known.copy(order="K"), 1
    active = positive.any(axis=1 if model == "production" else 0, keepdims=True)
    return known & active, int(active.sum())


def _design(
    values: Floats,
    left_out: Mask,
    terms: list[tuple[str, Floats]],
    sides: list[str],
    decay: str,
    flipped: bool,
) -> tuple[Design, Floats]:
    row_effects, column_effects = "origin" not in sides, "destination" not in sides
    if flipped:
        values, left_out = values.T, left_out.T
        row_effects, column_effects = column_effects, row_effects
    arrays, means, spreads = zip(
        *(
            centred(x.T if flipped else x, left_out, log=name == "distance" and decay == "power")
            for name, x in terms
        ),
        strict=True,
    )
    names = [name for name, _ in terms]
    design = Design(
        values, left_out, names, list(arrays), np.array(spreads), row_effects, column_effects
    )
    return design, np.array(means)


def _coefficients(design: Design, solution: Solution, means: Floats, errors: str) -> pd.DataFrame:
    matrix = covariance(design, solution, errors)
    names, estimates = design.names, solution.estimates
    variances = matrix.diagonal()[: len(names)]
    if not (design.row_effects or design.column_effects):
        # The mean of log μ over migrants is the constant at the terms' weighted means.
        at = means + design.moments / design.total
        intercept = solution.kernel / design.total - at @ estimates
        gradient = np.append(-at, 1)
        names, estimates = ["intercept", *names], np.append(intercept, estimates)
        variances = np.append(gradient @ matrix @ gradient, variances)
    return pd.DataFrame(
        {"estimate": estimates, "std_error": np.sqrt(np.maximum(variances, 0))},
        index=pd.Index(names, name="term"),
    )
