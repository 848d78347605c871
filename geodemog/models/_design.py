"""The data of a Poisson model on a matrix, without dummy columns.

M is the observed flow and μ the fitted one. x_k is a term, and β_k its coefficient.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from geodemog.migration._matrix import margins
from geodemog.population._arrays import Floats, Mask, blocks


@dataclass(frozen=True, eq=False)
class Design:
    """log μ_ij = effects + Σ β_k x_k,ij on the cells that are not left out.

    Each term has the shape of `flows`: an attribute of rows or columns is a broadcast view.
    Terms are finite everywhere and roughly centred, and `spread` is their standard deviation.
    A cell that is left out has a flow of zero or NaN. With neither row nor column effects
    there is one constant.
    """

    flows: Floats
    left_out: Mask
    names: list[str]
    terms: list[Floats]
    spread: Floats
    row_effects: bool
    column_effects: bool

    @cached_property
    def margins(self) -> tuple[Floats, Floats]:
        """Observed row and column sums."""
        return margins(self.flows)

    @cached_property
    def total(self) -> float:
        """The sum of the flows."""
        return float(self.margins[0].sum())

    @cached_property
    def moments(self) -> Floats:
        """Σ M x for each term: with the margins, all that the likelihood needs of the flows."""
        sums = np.zeros(len(self.terms))
        for rows in blocks(*self.flows.shape):
            flows = np.fmax(self.flows[rows], 0)
            sums += [np.vecdot(flows, term[rows]).sum() for term in self.terms]
        return sums

    def thinned(self, stride: int) -> "Design":
        """The same model on every so many rows."""
        return replace(
            self,
            flows=self.flows[::stride],
            left_out=self.left_out[::stride],
            terms=[term[::stride] for term in self.terms],
        )
