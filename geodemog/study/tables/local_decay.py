"""Distance decay region by region."""

import numpy as np
import pandas as pd

from geodemog import models
from geodemog._feedback.errors import FitError, InputError, UnavailableError, listed
from geodemog._feedback.said import said
from geodemog.migration._matrix import known_pairs, name_pairs
from geodemog.models._local_gravity import LOCAL_MODELS
from geodemog.study.catalogue import TABLES, choose
from geodemog.study.lacking import POPULATIONS
from geodemog.study.pairs import covariates_of
from geodemog.study.selection import Selection

FEWEST_MIGRANTS = 100
FEWEST_PARTNERS = 6
WIDEST_RANGE = 50  # percentage points


def local_model(model: str | None) -> str:
    """Whether a region is taken as an origin, which is the default, or as a destination."""
    return choose("model", model, LOCAL_MODELS)[0]


def streams(matrix: pd.DataFrame, code: str, model: str) -> pd.Series:
    """A region's row or column, without the region itself."""
    if code not in matrix.index:
        raise InputError(said("decay_no_flows", region=code))
    return (matrix.loc[code] if model == "production" else matrix[code]).drop(code)


def partners_people(study: Selection, partners: pd.Index) -> pd.Series:
    if study.base is None:
        raise UnavailableError(POPULATIONS)
    people = study.base.reindex(partners)
    if people.isna().any():
        raise UnavailableError(said("need_population_of", regions=listed(partners[people.isna()])))
    return people


def fit_region(
    study: Selection,
    code: str,
    model: str,
    decay: str,
    covariates: tuple[str, ...] = (),
    errors: str = "robust",
) -> pd.DataFrame:
    """One region's coefficients, by term. The flows between the other regions are not needed."""
    flows = streams(study.matrix, code, model).dropna()
    if not flows.sum() > 0:
        if model == "production":
            raise FitError(said("decay_no_departures", region=code, flag="--model attraction"))
        raise FitError(said("decay_no_arrivals", region=code, flag="--model production"))
    terms = models.local_gravity(
        study.matrix,
        study.distances,
        partners_people(study, flows.index),
        model=model,
        decay=decay,
        region=code,
        covariates=covariates_of(study, covariates, study.codes) if covariates else None,
        errors=errors,
    ).droplevel("region")
    if terms["estimate"].isna().any():
        partners = int((flows > 0).sum())
        raise FitError(said("decay_cannot_fit", region=code, partners=partners, terms=len(terms)))
    return terms


def in_plain_terms(slopes: pd.DataFrame) -> pd.DataFrame:
    """Power coefficients as the fall at twice the distance, and whether to rely on each."""
    estimate, margin = slopes["estimate"], slopes["margin"]
    with np.errstate(over="ignore"):
        fewer, low, high = (100 * (1 - 2 ** (estimate + side * margin)) for side in (0, 1, -1))
    is_few = (slopes["migrants"] < FEWEST_MIGRANTS) | (slopes["partners"] < FEWEST_PARTNERS)
    reliability = np.select(
        [slopes["migrants"].isna(), is_few, ~(high - low <= WIDEST_RANGE)],
        ["no_data", "too_few", "too_wide"],
        "clear",
    )
    return slopes[["migrants", "partners", "estimate", "std_error"]].assign(
        fewer_percent=fewer,
        fewer_low=low.replace(-np.inf, np.nan),
        fewer_high=high,
        reliability=reliability,
    )


@TABLES.add("local_decay", "flows", "distances")
def local_decay(study: Selection, *, model: str | None = None) -> pd.DataFrame:
    """Each origin's and each destination's own distance decay, with its error."""
    kinds = choose("model", model, LOCAL_MODELS)
    matrix, people = study.whole_matrix, study.full_base
    if (touching := (study.distances.to_numpy() == 0) & known_pairs(matrix.to_numpy())).any():
        raise FitError(said("decay_zero_distance", pairs=name_pairs(touching, matrix.index)))
    tables = []
    for kind in kinds:
        fits = models.local_gravity(matrix, study.distances, people, model=kind)
        table = study.named(in_plain_terms(pd.DataFrame(fits.xs("distance", level="term"))))
        table.insert(2, "model", kind)
        tables.append(table)
    if all(table["estimate"].isna().all() for table in tables):
        raise UnavailableError(said("decay_need_partners"))
    return pd.concat(tables, ignore_index=True)
