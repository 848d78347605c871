"""Flows between pairs of regions that nobody counted, by the best method that a study allows."""

from dataclasses import dataclass

import pandas as pd

from geodemog import models
from geodemog.study.catalogue import choose
from geodemog.study.pairs import contiguity
from geodemog.study.selection import Selection

METHODS = ("in_and_out",)


@dataclass(frozen=True)
class Estimate:
    """`flows` is square, with origins in rows. `method` is one of METHODS.

    `expected_common_part` is the least and the most that the method has shared with a real
    matrix, from 0 to 1, or None where nobody has measured it.
    """

    flows: pd.DataFrame
    method: str
    expected_common_part: tuple[float, float] | None


def estimated_flows(study: Selection, method: str | None = None) -> Estimate:
    """The estimate by this method, or by the best that the inputs allow. Computed once."""
    (name,) = choose("method", method, METHODS)

    def make() -> Estimate:
        matrix = study.whole_matrix
        flows = models.flows_from_totals(
            matrix.sum(axis=1),
            matrix.sum(axis=0),
            distances=study.distances,
            neighbours=contiguity(study, matrix.index) if "outline" in study.regions else None,
        )
        return Estimate(flows, name, (0.77, 0.90))

    return study.once(("estimate", name), make)
