"""Indices of the whole country."""

from contextlib import suppress

import numpy as np
import pandas as pd

from geodemog._feedback.errors import FitError, InputError, UnavailableError
from geodemog._feedback.said import flag_aside, said
from geodemog.migration._indices import indices_of, overall_indices
from geodemog.study.catalogue import TABLES
from geodemog.study.sampling import margins_of
from geodemog.study.selection import Selection
from geodemog.study.tables.distribution import distribution_indices
from geodemog.study.tables.gravity import summary_fit
from geodemog.study.tables.movement import community_of, field_ginis_of
from geodemog.study.totals import totals_indices

_OF_TOTALS = ["migrants", "intensity", "effectiveness", "aggregate_net_rate"]


def flow_indices(study: Selection) -> dict[str, float]:
    """The indices that need no model. Code that shows their rates calls `note_far_base`."""

    def make() -> dict[str, float]:
        if study.inputs.totals:
            return totals_indices(study)
        if study.sole_known_region:
            return {"migrants": study.migrants}
        base = study.quiet_base
        if base is not None and base.isna().any():
            study.inputs.note("no_intensity")
            base = None
        distances = None
        with suppress(UnavailableError):
            distances = study.distances_of(study.pairs.positive)
        has_rest = study.has_unpaired_migrants
        fields = field_ginis_of(study)
        indices = dict(indices_of(study.pairs, None if has_rest else base, distances, fields))
        if has_rest:  # totals count everyone, but the other indices need both ends of a move
            indices = {
                **overall_indices(study.all_pairs, base),
                **{k: v for k, v in indices.items() if k not in _OF_TOTALS},
            }
        return {name: float(value) for name, value in indices.items() if not np.isnan(value)}

    return study.once("flow indices", make)


@TABLES.add("indices", "regions")
def indices(study: Selection) -> pd.DataFrame:
    """Intensity, effectiveness, distance, concentration and other indices of the whole country."""
    values: dict[str, float] = {}
    with suppress(UnavailableError):
        values |= flow_indices(study)
        if "intensity" in values or "aggregate_net_rate" in values:
            study.note_far_base()
        if (margins := margins_of(study)) and not np.isnan(margins.total):
            values["migrants_moe"] = margins.total
        if values.get("migrants", 0) > 0:
            values["modularity"] = community_of(study).modularity
        try:
            values["distance_decay"] = float(
                summary_fit(study).coefficients.at["distance", "estimate"]
            )
        except (FitError, InputError) as error:
            study.inputs.note("no_gravity", reason=str(error))
    with suppress(UnavailableError):
        values |= distribution_indices(study)
    if not values and study.inputs.totals:
        raise UnavailableError(said("totals_need_whole"))
    if not values:
        raise UnavailableError(
            said(
                "need_flows_or_populations",
                flows=flag_aside("--flows"),
                population=flag_aside("--population"),
            )
        )
    return pd.DataFrame({"index": list(values), "value": list(values.values())})
