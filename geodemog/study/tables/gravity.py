"""Distance models."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import product
from typing import TypeVar

import numpy as np
import pandas as pd

from geodemog import models
from geodemog._feedback.errors import FitError, GeodemogError, InputError, UnavailableError
from geodemog._feedback.said import said
from geodemog.models._sparse_gravity import SparseFit, sparse_gravity
from geodemog.population._arrays import Floats
from geodemog.study.catalogue import TABLES, choose
from geodemog.study.decay_bands import bands_of, sums_by_band, sums_without_matrices
from geodemog.study.pairs import covariate_names, covariates_of
from geodemog.study.selection import Selection
from geodemog.study.tables.local_decay import fit_region, local_model, partners_people, streams
from geodemog.study.tables.movement import MOST_REGIONS_WITH_ZEROS

MODELS = ("unconstrained", "production", "attraction", "doubly")
DECAYS = ("power", "exponential")
BASELINES = ("zipf", "radiation")
_MOST_SINGLE_PARTNERS = 60
_LEAST_FOR_SPARSE_FIT = 1000  # regions; fewer are fitted as quickly on their small matrix
_USUAL_FIT = ("doubly", "power", (), "robust")  # model, decay, covariates and errors
Covariates = str | Sequence[str] | None
_Fit = TypeVar("_Fit")


def fit(
    study: Selection,
    model: str = "doubly",
    decay: str = "power",
    covariates: Covariates = None,
    errors: str = "robust",
) -> models.GravityFit:
    """A gravity model of the study's whole matrix, with its fitted flows."""
    names = covariate_names(covariates)
    (model,), (decay,) = choose("model", model, MODELS), choose("decay", decay, DECAYS)

    def make() -> models.GravityFit:
        matrix = study.whole_matrix
        return models.gravity(
            matrix,
            study.distances,
            model=model,
            decay=decay,
            population=study.quiet_base if model == "doubly" else study.full_base,
            covariates=covariates_of(study, names, matrix.index) if names else None,
            errors=errors,
        )

    key = (model, decay, names, errors)
    # Each fit holds a matrix, so of a large study only the usual one is kept.
    is_kept = len(study.codes) <= MOST_REGIONS_WITH_ZEROS or key == _USUAL_FIT
    return study.once(("gravity", key), make) if is_kept else make()


def summary_fit(
    study: Selection,
    model: str = "doubly",
    decay: str = "power",
    covariates: Covariates = None,
    errors: str = "robust",
) -> models.GravityFit | SparseFit:
    """`fit`, for callers that need no matrix of fitted flows, and so may be spared it."""
    (model,), (decay,) = choose("model", model, MODELS), choose("decay", decay, DECAYS)
    is_usual = (model, covariate_names(covariates), errors) == ("doubly", (), "robust")
    is_large = len(study.whole_codes) >= _LEAST_FOR_SPARSE_FIT
    is_sparse = is_large and not study.flows.is_dense(study.period)
    if is_usual and is_sparse and (points := study.distance_points) is not None:
        key = "sparse gravity", decay
        if found := study.once(key, lambda: sparse_gravity(study.pairs, points, decay)):
            return found
    return fit(study, model, decay, covariates, errors)


def fitted_flows(study: Selection, result: models.GravityFit | SparseFit) -> Floats:
    """The fit of each pair in `study.pairs.positive`."""
    moved = study.pairs.positive
    if isinstance(result, SparseFit):
        return result.on(moved, study.distances_of(moved))
    return np.asarray(result.fitted.to_numpy()[moved.origin, moved.destination])


def _fits(
    study: Selection, model: str | None, decay: str | None, make: Callable[[str, str], _Fit]
) -> Iterator[_Fit]:
    """Fit each model and decay asked for. One that fails is noted, unless none is left."""
    failures: dict[tuple[str, str], GeodemogError] = {}
    wanted = list(product(choose("model", model, MODELS), choose("decay", decay, DECAYS)))
    for kind, form in wanted:
        try:
            yield make(kind, form)
        except GeodemogError as error:
            failures[kind, form] = error
    if len(failures) == len(wanted):
        # A fault in the data or the fit says more than an input that is lacking.
        raise min(failures.values(), key=lambda error: isinstance(error, UnavailableError))
    for (kind, form), failure in failures.items():
        if isinstance(failure, UnavailableError):
            study.inputs.note("models_need_population")
        else:
            study.inputs.note(
                "model_failed", model=f"model.{kind}", decay=f"decay.{form}", reason=str(failure)
            )


@TABLES.add("gravity", "flows", "distances")
def gravity(
    study: Selection,
    *,
    model: str | None = None,
    decay: str | None = None,
    covariates: Covariates = None,
    errors: str = "robust",
    region: str | None = None,
) -> pd.DataFrame:
    """Coefficients of the Poisson gravity models, of all flows or of one region's."""
    columns = ["model", "decay", "term", "estimate", "std_error", "cpc"]
    if region:
        code, kind = study.inputs.find_region(region), local_model(model)
        tables = [
            fit_region(study, code, kind, form, covariate_names(covariates), errors)
            .reset_index()
            .assign(model=kind, decay=form)
            for form in choose("decay", decay, DECAYS)
        ]
        columns += ["margin", "migrants", "partners"]
    else:
        tables = [
            result.coefficients.reset_index().assign(
                model=result.model, decay=result.decay, cpc=result.cpc
            )
            for result in _fits(
                study,
                model,
                decay,
                partial(summary_fit, study, covariates=covariates, errors=errors),
            )
        ]
    return pd.concat(tables, ignore_index=True)[columns].rename(
        columns={"margin": "estimate_margin"}
    )


def baseline(study: Selection, model: str, people: pd.Series, left: pd.Series) -> pd.DataFrame:
    """The flows of Zipf's model or the radiation model, given each region's departures."""
    km = study.distances_among(people.index)
    if model == "zipf":
        return models.zipf(people, km, total=left.sum())
    return models.radiation(people, km, left)


def on_known_pairs(study: Selection, model: str, flows: pd.DataFrame) -> pd.DataFrame:
    """Scale a baseline so that its totals hold on the pairs whose flow is known."""
    observed = study.whole_matrix
    known = flows.where(observed.notna())
    if not known.sum(axis=1).sum() > 0:
        raise FitError(said("no_moves_to_fit"))
    if model == "zipf":
        return flows * (observed.sum(axis=1).sum() / known.sum(axis=1).sum())
    return flows.mul((observed.sum(axis=1) / known.sum(axis=1)).fillna(0), axis=0)


@TABLES.add("model_comparison", "flows", "distances")
def model_comparison(study: Selection, *, covariates: Covariates = None) -> pd.DataFrame:
    """How well Zipf's, the radiation and each gravity model fit the flows."""
    measures = ["cpc", "deviance", "pseudo_r2", "srmse"]
    rows = []
    for model in BASELINES:
        with suppress(UnavailableError):
            try:
                flows = baseline(study, model, study.full_base, study.whole_matrix.sum(axis=1))
                quality = models.goodness_of_fit(study.matrix, on_known_pairs(study, model, flows))
                rows.append([model, None, *quality[measures].replace(np.inf, np.nan)])
            except (FitError, InputError) as error:
                study.inputs.note("no_gravity", reason=str(error))
    for result in _fits(study, None, None, partial(fit, study, covariates=covariates)):
        rows.append([result.model, result.decay, *(getattr(result, name) for name in measures)])
    return pd.DataFrame(rows, columns=["model", "decay", *measures])


@TABLES.add("distance_decay", "flows", "distances")
def distance_decay(
    study: Selection,
    *,
    decay: str | None = None,
    region: str | None = None,
    model: str | None = None,
) -> pd.DataFrame:
    """Migrants by band of distance, over what the regions' effects alone would give."""
    forms = choose("decay", decay, DECAYS)
    if region:
        return _decay_of_region(study, study.inputs.find_region(region), local_model(model), forms)
    if model is not None:
        raise InputError(said("decay_model_needs_region", option="--model", flag="--region"))
    fits = [summary_fit(study, decay=form) for form in forms]
    sparse_fits = [result for result in fits if isinstance(result, SparseFit)]
    if len(sparse_fits) == len(fits):
        sums = sums_without_matrices(study, sparse_fits)
    else:
        sums = sums_by_band(study, [fit(study, decay=form) for form in forms])
    sums["expected"] *= sums["migrants"].sum() / sums["expected"].sum()
    sums["distance_km"] /= sums["pairs"].clip(lower=1)
    sums = sums[sums["expected"] > 0].reset_index(drop=True)
    sums.insert(4, "observed_ratio", sums["migrants"])
    ratios = ["observed_ratio", *(f"{form}_ratio" for form in forms)]
    return sums.assign(**sums[ratios].div(sums["expected"], axis=0))


def _decay_of_region(
    study: Selection, code: str, model: str, forms: tuple[str, ...]
) -> pd.DataFrame:
    """A row for each partner or, where they are many and so often have no migrants, each band."""
    fits = {form: fit_region(study, code, model, form)["estimate"] for form in forms}
    flows = streams(study.matrix, code, model).dropna()
    people = partners_people(study, flows.index).loc[lambda counts: counts > 0]
    flows, km = flows[people.index], streams(study.distances, code, model)[people.index]

    def shared_out(form: str, slope: float) -> pd.Series:
        pull = fits[form].drop("distance").item() * np.log(people)
        pull += slope * (np.log(km) if form == "power" else km)
        weights = pd.Series(np.exp(pull - pull.max()))
        return weights * (flows.sum() / weights.sum())

    ratios = {"observed_ratio": flows}
    ratios |= {f"{form}_ratio": shared_out(form, fits[form]["distance"]) for form in forms}
    sums = pd.DataFrame(
        {"distance_km": km, "pairs": 1, "migrants": flows, "expected": shared_out(forms[0], 0)}
        | ratios
    ).sort_values("distance_km", kind="stable")
    if len(sums) <= _MOST_SINGLE_PARTNERS:
        sums = study.named(sums)
    else:
        sums = sums.groupby(bands_of(sums["distance_km"].to_numpy())).sum().reset_index(drop=True)
        sums["distance_km"] /= sums["pairs"]
    return sums.assign(**sums[list(ratios)].div(sums["expected"], axis=0))
