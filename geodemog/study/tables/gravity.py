"""Distance models."""

import pandas as pd

from geodemog import models
from geodemog.study.catalogue import TABLES, choose
from geodemog.study.selection import Selection


def fit(study: Selection, model: str = "doubly", decay: str = "power") -> models.GravityFit:
    return study.once(
        ("gravity", model, decay),
        lambda: models.gravity(study.whole_matrix, study.distances, model=model, decay=decay),
    )


@TABLES.add("gravity", "flows", "distances")
def gravity(
    study: Selection, *, model: str | None = None, decay: str | None = None
) -> pd.DataFrame:
    """Coefficients of the Poisson gravity models, with standard errors and fit."""
    tables = []
    for kind in choose("model", model, ("doubly",)):
        for form in choose("decay", decay, ("power", "exponential")):
            result = fit(study, kind, form)
            table = result.coefficients.reset_index().assign(model=kind, decay=form, cpc=result.cpc)
            tables.append(table[["model", "decay", "term", "estimate", "std_error", "cpc"]])
    return pd.concat(tables, ignore_index=True)
