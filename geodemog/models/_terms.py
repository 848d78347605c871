"""The terms of a gravity model, from labelled inputs to a design."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import said
from geodemog.migration._matrix import distance_values, name_pairs, square_values
from geodemog.population._arrays import Floats, Mask, blocks, values_for

# The sides that a model explains by attributes, having no effects for them.
FREE_SIDES = {
    "unconstrained": ["origin", "destination"],
    "production": ["destination"],
    "attraction": ["origin"],
    "doubly": [],
}


def gravity_terms(
    regions: pd.Index,
    used: Mask,
    distances: pd.DataFrame,
    decay: str,
    sides: list[str],
    population: pd.Series | None,
    covariates: Mapping[str, pd.DataFrame | pd.Series],
) -> list[tuple[str, Floats]]:
    """Each term's name and values: a matrix, or a column or row of one for an attribute.

    `sides` are those of origin and destination that have no effects of their own. Values are
    checked on the used cells, and distances are not yet in logarithms.
    """
    terms = []
    if sides:
        if population is None:
            raise InputError(said("method_needs_population", option='model="doubly"'))
        people = values_for(population, regions, "population")
        for side in sides:
            empty = (people == 0) & used.any(axis=1 if side == "origin" else 0)
            if empty.any():
                raise InputError(
                    said(
                        "method_zero_population",
                        regions=listed(regions[empty]),
                        option='model="doubly"',
                    )
                )
            terms.append(_attribute(side, "population", np.log(np.where(people > 0, people, 1))))

    lengths = distance_values(distances, regions, used)
    if decay == "power" and (touching := (lengths == 0) & used).any():
        raise InputError(
            said(
                "method_power_zero_distance",
                pairs=name_pairs(touching, regions),
                option='decay="exponential"',
            )
        )
    terms.append(("distance", lengths))

    for name, covariate in covariates.items():
        what = said("method_covariate", name=name)
        if isinstance(covariate, pd.DataFrame):
            values = square_values(covariate, regions, what)
            if (wrong := used & ~np.isfinite(values)).any():
                raise InputError(
                    said("method_covariate_missing", what=what, pairs=name_pairs(wrong, regions))
                )
            terms.append((name, values))
        elif not isinstance(covariate, pd.Series):
            raise InputError(f"Give the {what} as a square DataFrame or a Series by region.")
        else:
            values = values_for(covariate, regions, what, signed=True)
            terms += [_attribute(side, name, values) for side in sides]
            if not sides:  # the effects absorb a region's own value, and any signed difference
                terms.append((f"{name}_gap", np.abs(values[:, None] - values)))

    names = pd.Index(["intercept", *(name for name, _ in terms)])
    if not names.is_unique:
        raise InputError(said("method_term_taken", terms=listed(names[names.duplicated()])))
    return terms


def centred(values: Floats, left_out: Mask, *, log: bool) -> tuple[Floats, float, float]:
    """A term less its rough mean, shaped like the flows; that mean; and its standard deviation.

    Centring keeps the sums of squares from cancelling. Cells that are left out become zero.
    """
    if values.shape != left_out.shape:  # an attribute of origins or of destinations
        live = values.ravel()[~left_out.all(axis=1 if values.shape[1] == 1 else 0)]
        mean = float(live.mean())
        return np.broadcast_to(values - mean, left_out.shape), mean, _spread(live.var(), mean)

    term = np.empty(values.shape)
    cells = left_out.size - int(np.count_nonzero(left_out))
    # Any value near the mean will do, so about fifty rows are enough to find one.
    stride = 1 + len(values) // 50
    sample = values[::stride][~left_out[::stride]]
    middle = float((np.log(sample) if log else sample).mean()) if sample.size else 0.0
    total = squares = 0.0
    with np.errstate(divide="ignore", invalid="ignore"):  # cells left out may hold anything
        for rows in blocks(*left_out.shape):
            band = term[rows]
            np.subtract(np.log(values[rows], out=band) if log else values[rows], middle, out=band)
            np.copyto(band, 0, where=left_out[rows])
            total += float(band.sum())
            squares += float(np.vecdot(band, band).sum())
    return term, middle, _spread(max(squares / cells - (total / cells) ** 2, 0), middle)


def _spread(variance: float, mean: float) -> float:
    # The floor keeps the rounding noise of a constant term from passing for variation.
    return max(float(np.sqrt(variance)), 1e-6 * abs(mean)) or 1.0


def _attribute(side: str, name: str, values: Floats) -> tuple[str, Floats]:
    return f"{side}_{name}", values[:, None] if side == "origin" else values[None, :]
