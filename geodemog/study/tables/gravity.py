"""Distance models."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import product

import numpy as np
import pandas as pd

from geodemog import models
from geodemog._errors import FitError, GeodemogError, InputError, UnavailableError
from geodemog._said import said
from geodemog.study.catalogue import TABLES, choose
from geodemog.study.pairs import covariate_names, covariates_of
from geodemog.study.selection import Selection
from geodemog.study.tables.local_decay import fit_region, local_model, partners_people, streams
from geodemog.study.tables.movement import MOST_REGIONS_WITH_ZEROS

MODELS = ("unconstrained", "production", "attraction", "doubly")
DECAYS = ("power", "exponential")
BASELINES = ("zipf", "radiation")
_MOST_SINGLE_PARTNERS = 60
Covariates = str | Sequence[str] | None


def fit(
    study: Selection,
    model: str = "doubly",
    decay: str = "power",
    covariates: Covariates = None,
    errors: str = "robust",
) -> models.GravityFit:
    names = covariate_names(covariates)
    (model,), (decay,) = choose("model", model, MODELS), choose("decay", decay, DECAYS)

    def make() -> models.GravityFit:
        matrix = study.whole_matrix
        return models.gravity(
            matrix,
            study.distances,
            model=model,
            decay=decay,
            population=study.base if model == "doubly" else study.full_base,
            covariates=covariates_of(study, names, matrix.index) if names else None,
            errors=errors,
        )

    key = (model, decay, names, errors)
    # Each fit holds a matrix, so of a large study only the usual one is kept.
    is_kept = len(study.matrix) <= MOST_REGIONS_WITH_ZEROS or key == (
        "doubly",
        "power",
        (),
        "robust",
    )
    return study.once(("gravity", key), make) if is_kept else make()


def _fits(
    study: Selection, model: str | None, decay: str | None, covariates: Covariates, errors: str
) -> Iterator[models.GravityFit]:
    """The models asked for. One that fails is noted, unless none is left."""
    failures: dict[tuple[str, str], GeodemogError] = {}
    wanted = list(product(choose("model", model, MODELS), choose("decay", decay, DECAYS)))
    for kind, form in wanted:
        try:
            yield fit(study, kind, form, covariates, errors)
        except GeodemogError as error:
            failures[kind, form] = error
    if len(failures) == len(wanted):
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
            for result in _fits(study, model, decay, covariates, errors)
        ]
    return pd.concat(tables, ignore_index=True)[columns].rename(
        columns={"margin": "estimate_margin"}
    )


def baseline(study: Selection, model: str, people: pd.Series, left: pd.Series) -> pd.DataFrame:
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
    for result in _fits(study, None, None, covariates, "robust"):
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
    fitted = {f"{form}_ratio": fit(study, decay=form).fitted.to_numpy() for form in forms}
    known = ~np.isnan(next(iter(fitted.values())))
    km = study.distances.to_numpy()[known]
    band = _bands(km)
    cells = {"migrants": study.matrix.to_numpy(), **fitted}
    sums = pd.DataFrame({name: np.bincount(band, values[known]) for name, values in cells.items()})
    first = fit(study, decay=forms[0])
    slope = first.coefficients.at["distance", "estimate"]
    fade = slope * (np.log(km) if first.decay == "power" else km)
    effects = np.bincount(band, first.fitted.to_numpy()[known] * np.exp(fade.min() - fade))
    sums.insert(1, "expected", effects * sums["migrants"].sum() / effects.sum())
    sums.insert(0, "pairs", np.bincount(band))
    sums.insert(0, "distance_km", np.bincount(band, km) / sums["pairs"].clip(lower=1))
    sums = sums[sums["expected"] > 0].reset_index(drop=True)
    sums.insert(4, "observed_ratio", sums["migrants"])
    ratios = ["observed_ratio", *fitted]
    return sums.assign(**sums[ratios].div(sums["expected"], axis=0))


def _bands(km: np.ndarray) -> np.ndarray:
    # A band ends at every so many pairs, fewer at short range, where the curve is steep.
    edges = np.quantile(km[:: 1 + len(km) // 200_000], np.linspace(0, 1, 13)[1:-1] ** 2.5)
    return np.searchsorted(np.unique(edges), km).astype(np.uint8)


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
        sums = sums.groupby(_bands(sums["distance_km"].to_numpy())).sum().reset_index(drop=True)
        sums["distance_km"] /= sums["pairs"]
    return sums.assign(**sums[list(ratios)].div(sums["expected"], axis=0))
