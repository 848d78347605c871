"""What the distance models give, and where the flows depart from it."""

import numpy as np
import pandas as pd

from geodemog._feedback.errors import InputError, UnavailableError
from geodemog._feedback.said import said
from geodemog.study.catalogue import TABLES, at_least_one, choose
from geodemog.study.pairs import covariate_names, covariates_of
from geodemog.study.selection import Selection
from geodemog.study.tables.gravity import (
    BASELINES,
    MODELS,
    Covariates,
    baseline,
    fit,
    fitted_flows,
    on_known_pairs,
    summary_fit,
)
from geodemog.study.tables.movement import by_pair


@TABLES.add("predicted", "distances")
def predicted(
    study: Selection,
    *,
    model: str | None = None,
    decay: str = "power",
    covariates: Covariates = None,
    year: str | int | None = None,
    total: float | None = None,
) -> pd.DataFrame:
    """Flows by a model, for another year's populations too; with no flows, by populations alone."""
    (model,) = choose(
        "model", model or ("doubly" if study.inputs.flows else "radiation"), (*MODELS, *BASELINES)
    )
    people = None if year is None else study.in_year(year)
    if total is not None and not total > 0:
        raise InputError(said("total_not_migrants", given=repr(total)))
    if study.inputs.flows is None and model in BASELINES:
        people = (study.population if people is None else people).dropna()
        study.inputs.note("predicted_without_flows", warning=True)
        flows = baseline(study, model, people, people)
    elif model in BASELINES:
        left, base = study.whole_matrix.sum(axis=1), study.full_base
        flows = on_known_pairs(study, model, baseline(study, model, base, left))
        if people is not None:
            people = people.reindex(base.index)
            flows = baseline(study, model, people, flows.sum(axis=1) * people / base)
    else:
        flows = _by_gravity(study, model, decay, covariates, people)
    table = by_pair(predicted=flows)
    table["share"] = 100 * table["predicted"] / table["predicted"].sum()
    if total is not None:
        table["predicted"] = table["share"] * total / 100
    if study.inputs.flows:
        observed = study.matrix.reindex(index=flows.index, columns=flows.index)
        table.insert(2, "flow", by_pair(flow=observed)["flow"])
    return table if study.inputs.flows or total else table.drop(columns="predicted")


def _by_gravity(
    study: Selection, model: str, decay: str, covariates: Covariates, people: pd.Series | None
) -> pd.DataFrame:
    """A gravity model's flows, for the fitted populations or for `people`."""
    result, base = fit(study, model, decay, covariates), study.rate_base.people
    if model != "unconstrained" or base is None or "longitude" not in study.regions:
        return result.predict(population=people)
    # This model needs no region's margins, so it also serves those that have no flows.
    people = (base if people is None else people).dropna()
    return result.predict(
        population=people,
        distances=study.distances_among(people.index),
        covariates=covariates_of(study, covariate_names(covariates), people.index),
    )


@TABLES.add("corridors", "flows", "distances")
def corridors(
    study: Selection,
    *,
    model: str = "doubly",
    decay: str = "power",
    covariates: Covariates = None,
    top: int = 20,
) -> pd.DataFrame:
    """The flows that exceed the gravity model by the most migrants."""
    fitted = fitted_flows(study, summary_fit(study, model, decay, covariates))
    moved = study.pairs.positive
    excess = moved.flow - fitted
    most = min(at_least_one(top), len(excess))
    is_shown = (excess >= np.partition(excess, -most)[-most]) & (excess > 1e-6 * fitted.max())
    if not is_shown.any():
        raise UnavailableError(said("need_excess_flow"))
    table = moved.where(is_shown).table(fitted=fitted[is_shown], excess=excess[is_shown])
    table = table.sort_values("excess", ascending=False, kind="stable", ignore_index=True)[:most]
    return table.assign(ratio=table["flow"] / table["fitted"])
