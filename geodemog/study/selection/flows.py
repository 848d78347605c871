"""The flows of one period and sex, in each form that a method or a figure takes.

| labels        | list          | matrix         | what it holds                             |
|---------------|---------------|----------------|-------------------------------------------|
| `all_codes`   | `all_pairs`   | `all_flows`    | everyone counted, for totals and rates    |
| `codes`       | `pairs`       | `matrix`       | whole flows between regions, to show      |
| `whole_codes` | `whole_pairs` | `whole_matrix` | those, unless only one region's are known |

Prefer the lists: a matrix of 8,000 regions takes half a gigabyte.
"""

from functools import cached_property

import numpy as np
import pandas as pd

from geodemog import vocabulary as vocab
from geodemog._feedback.errors import UnavailableError, listed
from geodemog._feedback.said import flag_aside, said
from geodemog._labels.periods import Period
from geodemog.joining.counting import LIFETIME
from geodemog.joining.flows import Flows
from geodemog.joining.labels import ELSEWHERE
from geodemog.joining.totals import Totals
from geodemog.migration._sparse import SparseFlows
from geodemog.study.lacking import PAIRS, term
from geodemog.study.selection.choice import Choice

# Moves within a region reach about 85% of all moves in real tables; stayers exceed 90%.
_STAYERS_SHARE = 0.9
# The sum of the nets, over the sum of their sizes, beyond which totals are of no closed system.
_MOST_GAP_OF_SOME_REGIONS = 0.001  # no more than rounding
_MOST_GAP_OF_ALL_REGIONS = 0.25


class FlowViews(Choice):
    """The part of a `Selection` that gives its migrants."""

    @property
    def has_pairs(self) -> bool:
        """Whether the study says who moved where, and not only each region's totals."""
        return self.inputs.flows is not None

    @property
    def flows(self) -> Flows:
        """The study's table of flows, of every period and sex. It must have the chosen ones."""
        flows = self.inputs.flows
        if flows is None and self.inputs.totals:
            raise UnavailableError(PAIRS)
        if flows is None:
            raise UnavailableError(said("need_flows_between", flag=flag_aside("--flows")))
        self._require_period_and_sex(flows)
        return flows

    def _require_period_and_sex(self, flows: Flows | Totals) -> None:
        if self.period not in flows.periods:
            raise UnavailableError(
                said("need_flows_in", period=self.period, periods=listed(flows.periods))
            )
        if self.sex not in flows.sexes:
            raise UnavailableError(said("need_flows_of_sex", sex=term(self.sex)))

    @property
    def span(self) -> Period | None:
        """The time that this period's flows cover, or None if they are undated."""
        return self.inputs.counting.span(self.period)

    @property
    def is_lifetime(self) -> bool:
        """Whether this period's flows count the people who live outside their region of birth."""
        # A table may have a lifetime column beside those for the last one or five years.
        return self.inputs.counting.kind == LIFETIME or vocab.BIRTHPLACE.found_in(self.period)

    @cached_property
    def totals(self) -> pd.DataFrame:
        """In, out and net migrants by region, of a study that has no pairs."""
        totals = self.inputs.totals
        if totals is None:
            raise UnavailableError(said("need_flows", flag=flag_aside("--flows")))
        self._require_period_and_sex(totals)
        rows = totals.of(self.period, self.sex)
        if rows.empty:
            raise UnavailableError(said("need_flows_of_sex", sex=term(self.sex)))
        return rows

    @property
    def is_whole_system(self) -> bool:
        """Whether the totals are those of moves among their regions, or nearly so."""
        net = self.totals["net_migration"]
        gap = abs(net.sum(skipna=False)) / (net.abs().sum() or 1)
        has_every_region = len(net) == len(self.regions)
        most = _MOST_GAP_OF_ALL_REGIONS if has_every_region else _MOST_GAP_OF_SOME_REGIONS
        return len(net) > 1 and bool(gap <= most)

    @property
    def with_migrants(self) -> pd.Index:
        """The regions that have figures of migration, with pairs or without."""
        return self.totals.index if self.inputs.totals else self.codes

    @cached_property
    def migrants(self) -> float:
        """The number who moved between regions.

        Without pairs it is the lesser of all arrivals and all departures, or NaN if the totals
        are not those of a whole system.
        """
        if self.inputs.totals:
            sums = self.totals[["in_migrants", "out_migrants"]].to_numpy().sum(axis=0)
            return float(sums.min()) if self.is_whole_system else np.nan
        return self.all_pairs.total

    @cached_property
    def busiest(self) -> pd.Series:
        """Arrivals plus departures of each region with migrants, the most first."""
        if self.inputs.totals:
            gross = self.totals["in_migrants"] + self.totals["out_migrants"]
        else:
            gross = pd.Series(np.add(*self.pairs.margins()), self.codes)
        return gross.sort_values(ascending=False, kind="stable")

    @cached_property
    def all_codes(self) -> pd.Index:
        """The regions that have flows, then the unlisted rest of the country if there is one."""
        codes = self.flows.nodes[self.flows.nodes_in(self.period)].rename("origin")
        if len(codes) < 2:
            raise UnavailableError(said("need_flows_of_two"))
        return codes

    @property
    def all_pairs(self) -> SparseFlows:
        """Everyone who is counted, as a list of flows among `all_codes`."""
        return self._pairs_and_diagonal[0]

    @property
    def all_flows(self) -> pd.DataFrame:
        """Everyone who is counted, as a matrix. Totals, rates and shares are of these.

        The unlisted rest of the country, if there is one, is the last row and column. A pair that
        lacks a part has the sum of the others.
        """
        return self._matrix_and_diagonal[0]

    @cached_property
    def codes(self) -> pd.Index:
        """The regions that have flows: the labels of `pairs` and `matrix`."""
        return self.all_codes[:-1] if self.all_codes[-1] == ELSEWHERE else self.all_codes

    @cached_property
    def pairs(self) -> SparseFlows:
        """The flows between regions, as a list. A pair that lacks a part is unknown."""
        flows = self.all_pairs
        if self._incomplete_pairs:
            origins, destinations = zip(*self._incomplete_pairs, strict=True)
            find = flows.regions.get_indexer
            flows = flows.with_unknown(find(list(origins)), find(list(destinations)))
        return flows.without_last() if len(self.codes) < len(flows) else flows

    @cached_property
    def matrix(self) -> pd.DataFrame:
        """The flows between regions, as origins by destinations. One that lacks a part is NaN."""
        flows = self.all_flows
        if self._incomplete_pairs:
            flows = flows.copy()
            for origin, destination in self._incomplete_pairs:
                flows.at[origin, destination] = np.nan
        return flows.iloc[:-1, :-1] if flows.index[-1] == ELSEWHERE else flows

    @property
    def has_unpaired_migrants(self) -> bool:
        """Whether `all_flows` counts people that `matrix` does not."""
        return bool(self._incomplete_pairs) or len(self.codes) < len(self.all_codes)

    @property
    def sole_known_region(self) -> str | None:
        """The region that every flow starts or ends in, if those among the others are unknown."""
        return self.flows.hub if self.flows.absent != "zero" else None

    @property
    def whole_codes(self) -> pd.Index:
        """The regions that have flows, for methods that describe a whole system."""
        self._require_every_region()
        return self.codes

    @property
    def whole_pairs(self) -> SparseFlows:
        """The flows between regions as a list, for methods that describe a whole system."""
        self._require_every_region()
        return self.pairs

    @property
    def whole_matrix(self) -> pd.DataFrame:
        """The flows between regions as a matrix, for methods that describe a whole system."""
        self._require_every_region()
        return self.matrix

    def _require_every_region(self) -> None:
        if self.sole_known_region:
            raise UnavailableError(said("need_flows_of_all"))

    @cached_property
    def stayers(self) -> pd.Series | None:
        """The people who did not move, by region, if that is what the flows' diagonal holds."""
        if self.inputs.totals:
            return None
        if self.flows.is_dense(self.period):
            _, diagonal = self._matrix_and_diagonal
        else:
            _, diagonal = self._pairs_and_diagonal
        stated = self.inputs.settings.option("flows", "diagonal")
        if stated == "moves" or not diagonal.sum() > 0:
            return None
        if stated is None:
            share = self.flows.unmerged_diagonal_share
            if share is None:
                share = diagonal.sum() / (diagonal.sum() + self.migrants)
            if share < _STAYERS_SHARE and not self.is_lifetime:
                self.inputs.note("diagonal_unknown")
                return None
            self.inputs.note("diagonal_stayers")
        return diagonal

    @cached_property
    def _pairs_and_diagonal(self) -> tuple[SparseFlows, pd.Series]:
        """The list of all flows between regions, and the counts within each region."""
        _ = self.all_codes  # refuses a single region
        if not self.flows.is_dense(self.period):
            return self.flows.pairs(self.period, self.sex)
        matrix, diagonal = self._matrix_and_diagonal
        return self.flows.listed(matrix), diagonal

    @cached_property
    def _matrix_and_diagonal(self) -> tuple[pd.DataFrame, pd.Series]:
        """The matrix of all flows between regions, and the counts within each region."""
        _ = self.all_codes  # refuses a single region
        return self.flows.matrix(self.period, self.sex)

    @cached_property
    def _incomplete_pairs(self) -> list[tuple[str, str]]:
        """The origins and destinations of the flows that lack a part, such as one sex."""
        pairs = self.flows.incomplete(self.period, self.sex)
        if pairs:
            self.inputs.note("incomplete_pairs")
        return pairs

    def _share_flows_with(self, other: "FlowViews") -> None:
        """Spare a selection of the same period and sex from building the flows again."""
        # A cached property keeps its value among the instance's attributes.
        for name in vars(self).keys() & {"_matrix_and_diagonal", "_pairs_and_diagonal"}:
            vars(other)[name] = vars(self)[name]
