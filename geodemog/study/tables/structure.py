"""Multiplicative components: what is left of the flows once the regions' sizes are taken out."""

import pandas as pd

from geodemog import models
from geodemog.study.catalogue import TABLES
from geodemog.study.selection import Selection
from geodemog.study.tables.movement import by_pair, listed_pairs


def components_of(
    study: Selection, coding: str = "total", quasi_independence: bool = False
) -> models.Components:
    def make() -> models.Components:
        parts = models.components(
            study.whole_matrix, coding=coding, quasi_independence=quasi_independence
        )
        if parts.added_to_zeros:
            study.inputs.note("added_to_zeros", added=parts.added_to_zeros)
        return parts

    return study.once(("components", coding, quasi_independence), make)


@TABLES.add("components", "flows")
def components(
    study: Selection, *, coding: str = "total", quasi_independence: bool = False
) -> pd.DataFrame:
    """Each flow against what its origin's and destination's totals would lead one to expect."""
    parts = components_of(study, coding, quasi_independence)
    return by_pair(
        listed_pairs(study),
        flow=study.matrix,
        expected=parts.expected,
        interaction=parts.interaction,
    )
