"""Poisson gravity models."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from geodemog._feedback.errors import FitError
from geodemog._feedback.said import said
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
    """A fitted gravity model, as `gravity` returns it.

    Its measures run over the known pairs, with M the observed and μ the fitted flow.

    Attributes
    ----------
    model : str
        "unconstrained", "production", "attraction" or "doubly".
    decay : str
        "power" or "exponential".
    coefficients : pandas.DataFrame
        `estimate` and `std_error`, indexed by `term`. The term "distance" is the distance decay.
    cpc : float
        The common part, 2 Σ min(M, μ) / (Σ M + Σ μ), from 0 to 1 (a perfect fit).
    pairs : int
        How many ordered pairs of regions have a known flow.
    fitted : pandas.DataFrame
        μ, with origins as rows. NaN on the diagonal and where the flow is unknown.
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
        """The Poisson deviance, 2 Σ (M log(M/μ) - M + μ). It is 0 for a perfect fit."""
        return float(self._goodness["deviance"])

    @property
    def pseudo_r2(self) -> float:
        """One less the ratio of the deviance to a constant's. NaN if all flows are equal."""
        return float(self._goodness["pseudo_r2"])

    @property
    def srmse(self) -> float:
        """The root mean square of M - μ, over the mean flow. It is 0 for a perfect fit."""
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
        each margin that the model meets grows with its region's population; where both are met, the
        in-migrants are then scaled to the total of the out-migrants.

        Parameters
        ----------
        population : pandas.Series, optional
            Other populations, indexed by region. By default, those of the fit.
        distances : pandas.DataFrame, optional
            Other distances, square or long, in the unit of the fit. By default, those of the fit.
        covariates : mapping of str to pandas.DataFrame or pandas.Series, optional
            Other values for the covariates, as for `gravity`. Give all of them, not only those that
            change. By default, those of the fit.

        Returns
        -------
        pandas.DataFrame
            Migrants, with origins as rows, destinations as columns and NaN on the diagonal.

        Raises
        ------
        InputError
            If a population, distance or covariate is missing or unusable, or `population` is given
            for a model that was fitted without one.
        FitError
            If, in the doubly constrained model, unknown flows lie between groups of regions that no
            migrant links, or the new margins cannot be met.

        Examples
        --------
        >>> import numpy as np
        >>> import pandas as pd
        >>> from geodemog.models import gravity
        >>> x = np.array([0.0, 1, 3, 7, 12])
        >>> km = pd.DataFrame(abs(x[:, None] - x))
        >>> flows = 1000 / km**2
        >>> flows.loc[0, 1] = np.nan
        >>> round(float(gravity(flows, km).predict().loc[0, 1]))
        1000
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
    """Fit a gravity model of flows on distance and size, by Poisson maximum likelihood.

    Parameters
    ----------
    flows : pandas.DataFrame
        People who moved between regions. Either long, with the columns `origin`, `destination` and
        `flow` (an absent pair is zero), or square, with origins as rows and destinations as
        columns. NaN is an unknown flow. The diagonal is ignored. Zeros are data, and unknown flows
        are left out.
    distances : pandas.DataFrame
        Distances between regions, in any one unit. Either square, with the regions as rows and
        columns, or long, with the columns `origin`, `destination` and `distance`, where one
        direction serves for both unless both are given.
    model : {"doubly", "production", "attraction", "unconstrained"}, default "doubly"
        Which totals the fit meets: each region's out- and in-migrants, its out-migrants, its
        in-migrants, or only the sum of all flows. See Notes.
    decay : {"power", "exponential"}, default "power"
        Whether distance enters as its logarithm or as it is.
    population : pandas.Series, optional
        People, indexed by region. Every model but "doubly" needs it.
    covariates : mapping of str to pandas.DataFrame or pandas.Series, optional
        Further terms by name, which enter as they are, not in logarithms. A square frame is a term
        of pairs. A Series by region gives the terms origin_NAME and destination_NAME, on the sides
        whose totals the model does not meet. In the "doubly" model it gives NAME_gap, the absolute
        difference between the two regions.
    errors : {"robust", "plain", "origin", "destination", "pair"}, default "robust"
        The standard errors: the sandwich; the Poisson model's own, which are far too small for most
        migration data; or clustered by origin, by destination, or by pair (both directions
        together). None has a small-sample correction.

    Returns
    -------
    GravityFit
        The `coefficients`, the `fitted` flows, measures of fit, and a `predict` method.

    Raises
    ------
    InputError
        If `flows` is malformed (see `geodemog.migration.flow_matrix`); a choice is unknown; a
        population, distance or covariate that is needed is missing; or a zero population or
        distance would need a logarithm.
    FitError
        If nobody moved, there are too few pairs or clusters, terms are collinear, a term separates
        the zero flows from the rest, or the fit does not converge.

    Notes
    -----
    With f = log d for "power" decay and f = d for "exponential", the log of the fitted flow is:

    - unconstrained: intercept + α log P_i + γ log P_j + β f_ij
    - production: a_i + γ log P_j + β f_ij
    - attraction: b_j + α log P_i + β f_ij
    - doubly: a_i + b_j + β f_ij

    α, γ and β are the terms origin_population, destination_population and distance; β is negative
    when distance deters. Where a margin that must be met is zero, so is the fit.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> from geodemog.models import gravity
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
    if errors in ("origin", "destination"):
        side_in_rows = "destination" if flipped else "origin"
        errors = "rows" if errors == side_in_rows else "columns"
    coefficients = _coefficients(design, solution, means, errors)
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
    """The design with its terms centred, transposed if `flipped`; and the means taken off."""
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
    """The estimates and their errors, after an intercept if the model has no effects."""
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
