"""Flows that a fitted gravity model gives for every pair, and for other populations.

a and b are the effects of the origins and the destinations, as factors.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from geodemog._feedback.errors import FitError, InputError
from geodemog._feedback.said import said
from geodemog.migration._matrix import known_pairs, margins, square_frame
from geodemog.models._balancing import balance_factors
from geodemog.models._proportional import proportional_fit
from geodemog.models._support import linked_groups
from geodemog.models._terms import FREE_SIDES, gravity_terms
from geodemog.population._arrays import Floats, ratio, regions_of, values_for


@dataclass(frozen=True, eq=False)
class Specification:
    """What a gravity model is made of, besides the flows."""

    model: str
    decay: str
    distances: pd.DataFrame
    population: pd.Series | None
    covariates: Mapping[str, pd.DataFrame | pd.Series]

    def kernel(self, regions: pd.Index, estimates: pd.Series) -> Floats:
        """The flows without the regions' effects."""
        pairs = ~np.eye(len(regions), dtype=bool)
        sides = FREE_SIDES[self.model]
        terms = gravity_terms(
            regions, pairs, self.distances, self.decay, sides, self.population, self.covariates
        )
        if lacking := set(estimates.index) - {"intercept", *(name for name, _ in terms)}:
            raise InputError(f"The model has the term {min(lacking)}. Give its covariate too.")
        logs = np.full(pairs.shape, float(estimates.get("intercept", 0)))
        for name, values in terms:
            if name == "distance" and self.decay == "power":
                values = np.log(np.where(pairs, values, 1))
            logs += estimates.get(name, 0) * values
        logs[~pairs] = -np.inf
        if self.model != "unconstrained":  # an effect absorbs the shift, which averts underflow
            logs -= logs.max(axis=0 if self.model == "attraction" else 1, keepdims=True)
        return np.asarray(np.exp(logs))


def predict(
    fitted: pd.DataFrame, estimates: pd.Series, old: Specification, new: Specification
) -> pd.DataFrame:
    """The flows of every pair under `new`, from a fit under `old`. See `GravityFit.predict`."""
    regions = fitted.index
    if old.model == "unconstrained":
        assert new.population is not None
        regions = regions if new is old else regions_of(new.population, "population")
        flows = new.kernel(regions, estimates)
    else:
        flows = _on_all_pairs(fitted.to_numpy(), old.kernel(regions, estimates), old.model)
        if new is not old:
            growth = _growth(regions, old.population, new.population)
            left, came = (margin * growth for margin in margins(flows))
            flows = _scaled_to_margins(
                new.kernel(regions, estimates), left, came, old.model, regions
            )
    np.fill_diagonal(flows, np.nan)
    return square_frame(flows, regions)


def _on_all_pairs(fitted: Floats, kernel: Floats, model: str) -> Floats:
    """Recover the effects from the known pairs, and apply them to the unknown ones too."""
    known = known_pairs(fitted)
    left, came = margins(fitted)
    seed = kernel * (fitted > 0)
    a = b = np.ones(len(left))
    if model == "doubly":
        # Unlinked groups have no common scale for their effects, which an unknown pair may need.
        if linked_groups(fitted > 0)[0] > 1 and np.count_nonzero(~known) > len(known):
            raise FitError(said("method_separate_groups", option='model="unconstrained"'))
        a, b = balance_factors(seed, left, came)
    elif model == "production":
        a = ratio(left, seed.sum(axis=1), otherwise=0)
    else:
        b = ratio(came, seed.sum(axis=0), otherwise=0)
    return np.where(known, fitted, kernel * a[:, None] * b)


def _growth(regions: pd.Index, before: pd.Series | None, after: pd.Series | None) -> Floats:
    if after is before or after is None:
        return np.ones(len(regions))
    if before is None:
        raise InputError(said("method_no_population_to_change"))
    old, new = (values_for(people, regions, "population") for people in (before, after))
    return ratio(new, old, otherwise=1)


def _scaled_to_margins(
    kernel: Floats, left: Floats, came: Floats, model: str, regions: pd.Index
) -> Floats:
    """Scale the kernel to those of the two margins that the model meets."""
    if model == "production":
        return kernel * ratio(left, kernel.sum(axis=1), otherwise=0)[:, None]
    if model == "attraction":
        return kernel * ratio(came, kernel.sum(axis=0), otherwise=0)
    targets = pd.Series(left, regions), pd.Series(came * left.sum() / came.sum(), regions)
    return np.array(proportional_fit(square_frame(kernel, regions), *targets))
