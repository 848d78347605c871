"""One period and sex of a study: the matrices and vectors that the methods take."""

from collections.abc import Callable, Hashable
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from geodemog import vocabulary as vocab
from geodemog._feedback.errors import InputError, UnavailableError, listed
from geodemog._feedback.said import flag_aside, said
from geodemog._labels.ages import ALL
from geodemog._labels.periods import Period, dated, period_label
from geodemog.joining.counting import LIFETIME
from geodemog.joining.counts import WHOLE
from geodemog.joining.flows import Flows
from geodemog.joining.inputs import Inputs
from geodemog.joining.labels import ELSEWHERE
from geodemog.joining.totals import Totals
from geodemog.migration._indices import listed_distances
from geodemog.migration._sparse import SparseFlows
from geodemog.population._arrays import Floats
from geodemog.population._points import Points
from geodemog.study.distances import distances_between, points_for_distances
from geodemog.study.lacking import PAIRS, PLACES, POPULATIONS, term

T = TypeVar("T")

# Moves within a region reach about 85% of all moves in real tables; stayers exceed 90%.
_STAYERS_SHARE = 0.9
# The sum of the nets, over the sum of their sizes, beyond which totals are of no closed system:
# if some regions are absent, and if none is.
_ROUNDING_GAP, _OPEN_GAP = 0.001, 0.25
_STALE_YEARS = 5
_FAR_BASE = "note.far_base"


def middle(label: str) -> float:
    period = dated(label)
    return period.middle if period else np.nan


def by_date(table: pd.DataFrame) -> pd.DataFrame:
    """The columns that have a date, headed by it in years."""
    return table.rename(columns=middle).loc[:, lambda renamed: renamed.columns.notna()]


class Selection:
    """Computes each thing once. `at` gives the same study at another period or sex."""

    def __init__(
        self,
        inputs: Inputs,
        period: str | None,
        sex: str | None,
        shared: dict[Hashable, Any] | None = None,
    ) -> None:
        self.inputs = inputs
        self.regions = inputs.regions
        self.periods = inputs.migration.periods if inputs.migration else []
        self.years = inputs.population.periods if inputs.population else []
        self.asked_period = period
        self.period = self._period(period)
        self.sex = self._sex(sex)
        self._shared = {} if shared is None else shared
        self._own: dict[Hashable, Any] = {}
        self._other: Selection | None = None

    @property
    def sexes(self) -> list[str]:
        tables = [self.inputs.migration, *self.inputs.all_counts]
        return next((table.sexes for table in tables if table and table.sexes), [ALL])

    def _period(self, asked: str | None) -> str:
        known = [
            *self.periods,
            *(p for counts in self.inputs.all_counts for p in counts.periods),
        ]
        if asked is None:
            return (self.periods or self.years or known or [""])[-1]
        label = period_label(asked)
        alike = [
            period for period in self.periods if dated(period) and dated(period) == dated(label)
        ]
        if label in known or alike:
            return label if label in known else alike[0]
        raise InputError(
            said(
                "no_period",
                asked=asked,
                periods=listed(filter(None, dict.fromkeys(known)), 60) or said("no_dates"),
            )
        )

    def _sex(self, asked: str | None) -> str:
        if asked is None:
            if self.sexes[0] != ALL:
                self.inputs.note("one_sex", sex=f"sex.{self.sexes[0]}", warning=True)
            return self.sexes[0]
        sex = vocab.sex_of(asked, letters=True)
        offered = {
            s
            for table in (self.inputs.migration, *self.inputs.all_counts)
            if table
            for s in table.sexes
        }
        if sex not in {*offered, *self.sexes}:
            raise InputError(
                said("no_sex", asked=asked, sexes=listed(sorted(offered) or self.sexes))
            )
        return str(sex)

    def at(self, period: str | None = None, sex: str | None = None) -> "Selection":
        period, sex = self.asked_period if period is None else period, sex or self.sex
        if (period, sex) == (self.asked_period, self.sex):
            return self
        # The last other selection is kept, since its callers tend to ask again at once.
        if self._other is None or (self._other.asked_period, self._other.sex) != (period, sex):
            self._other = Selection(self.inputs, period, sex, self._shared)
            if (self._other.period, sex) == (self.period, self.sex):
                for name in vars(self).keys() & {"_matrix_and_diagonal", "_pairs_and_diagonal"}:
                    vars(self._other)[name] = vars(self)[name]
        return self._other

    def once(self, key: Hashable, make: Callable[[], T], *, for_study: bool = False) -> T:
        """Remember a result, for this selection or, if it depends on neither, for the study."""
        store = self._shared if for_study else self._own
        if key not in store:
            store[key] = make()
        result: T = store[key]
        return result

    def named(self, table: pd.DataFrame) -> pd.DataFrame:
        """A table indexed by region, with code and name as its first columns."""
        names = self.regions["name"]
        if not table.index.equals(names.index):
            if WHOLE in table.index and WHOLE not in names.index:
                names = pd.concat([names, pd.Series({WHOLE: "Total"})])
            names = names.reindex(table.index)
        table = table.rename_axis("code").reset_index()
        table.insert(1, "name", names.astype("str").array)
        return table

    @property
    def has_pairs(self) -> bool:
        """Whether the study says who moved where, and not only each region's totals."""
        return self.inputs.flows is not None

    @property
    def flows(self) -> Flows:
        flows = self.inputs.flows
        if flows is None and self.inputs.totals:
            raise UnavailableError(PAIRS)
        if flows is None:
            raise UnavailableError(said("need_flows_between", flag=flag_aside("--flows")))
        self._check_given(flows)
        return flows

    def _check_given(self, flows: Flows | Totals) -> None:
        if self.period not in flows.periods:
            raise UnavailableError(
                said("need_flows_in", period=self.period, periods=listed(flows.periods))
            )
        if self.sex not in flows.sexes:
            raise UnavailableError(said("need_flows_of_sex", sex=term(self.sex)))

    @cached_property
    def totals(self) -> pd.DataFrame:
        """In, out and net migrants by region, of a study that has no pairs."""
        if (totals := self.inputs.totals) is None:
            raise UnavailableError(said("need_flows", flag=flag_aside("--flows")))
        self._check_given(totals)
        if (rows := totals.of(self.period, self.sex)).empty:
            raise UnavailableError(said("need_flows_of_sex", sex=term(self.sex)))
        return rows

    @property
    def with_migrants(self) -> pd.Index:
        """The regions that have figures of migration, with pairs or without."""
        return self.totals.index if self.inputs.totals else self.codes

    @property
    def is_whole_system(self) -> bool:
        """Whether the totals are those of moves among their regions, or nearly so."""
        net = self.totals["net_migration"]
        gap = abs(net.sum(skipna=False)) / (net.abs().sum() or 1)
        is_complete = len(net) == len(self.regions)
        return len(net) > 1 and bool(gap <= (_OPEN_GAP if is_complete else _ROUNDING_GAP))

    @cached_property
    def all_codes(self) -> pd.Index:
        """The labels of `all_pairs` and `all_flows`."""
        codes = self.flows.nodes[self.flows.nodes_in(self.period)].rename("origin")
        if len(codes) < 2:
            raise UnavailableError(said("need_flows_of_two"))
        return codes

    @cached_property
    def codes(self) -> pd.Index:
        """The regions that have flows: the labels of `pairs` and `matrix`."""
        return self.all_codes[:-1] if self.all_codes[-1] == ELSEWHERE else self.all_codes

    @cached_property
    def _pairs_and_diagonal(self) -> tuple[SparseFlows, pd.Series]:
        _ = self.all_codes  # refuses a single region
        if not self.flows.is_dense(self.period):
            return self.flows.pairs(self.period, self.sex)
        matrix, diagonal = self._matrix_and_diagonal
        return self.flows.listed(matrix), diagonal

    @cached_property
    def _matrix_and_diagonal(self) -> tuple[pd.DataFrame, pd.Series]:
        _ = self.all_codes  # refuses a single region
        return self.flows.matrix(self.period, self.sex)

    @property
    def all_pairs(self) -> SparseFlows:
        """`all_flows` as a list. Prefer it: a matrix of 8,000 regions takes half a gigabyte."""
        return self._pairs_and_diagonal[0]

    @cached_property
    def _incomplete(self) -> list[tuple[str, str]]:
        if pairs := self.flows.incomplete(self.period, self.sex):
            self.inputs.note("incomplete_pairs")
        return pairs

    @cached_property
    def pairs(self) -> SparseFlows:
        """`matrix` as a list."""
        flows = self.all_pairs
        if self._incomplete:
            ends = zip(*self._incomplete, strict=True)
            flows = flows.with_unknown(*(flows.regions.get_indexer(list(end)) for end in ends))
        return flows.without_last() if len(self.codes) < len(flows) else flows

    @property
    def all_flows(self) -> pd.DataFrame:
        """Everyone who is counted. Totals, rates and shares are of these.

        The unlisted rest of the country, if there is one, is the last row and column. A pair that
        lacks a part has the sum of the others.
        """
        return self._matrix_and_diagonal[0]

    @cached_property
    def migrants(self) -> float:
        """Each is counted once. Of totals that differ it is the lesser; NaN if they cannot tell."""
        if self.inputs.totals:
            sums = self.totals[["in_migrants", "out_migrants"]].to_numpy().sum(axis=0)
            return float(sums.min()) if self.is_whole_system else np.nan
        return self.all_pairs.total

    @cached_property
    def matrix(self) -> pd.DataFrame:
        """The whole flows between the regions that have data, to list, map and model."""
        flows = self.all_flows
        if self._incomplete:
            flows = flows.copy()
            for origin, destination in self._incomplete:
                flows.at[origin, destination] = np.nan
        return flows.iloc[:-1, :-1] if flows.index[-1] == ELSEWHERE else flows

    @property
    def has_unpaired_migrants(self) -> bool:
        """Whether `all_flows` counts people that `matrix` does not."""
        return bool(self._incomplete) or len(self.codes) < len(self.all_codes)

    @property
    def span(self) -> Period | None:
        """The time that this period's flows cover."""
        return self.inputs.counting.span(self.period)

    @cached_property
    def busiest(self) -> pd.Series:
        """Moves in and out of each region with migrants, the most first."""
        if self.inputs.totals:
            gross = self.totals["in_migrants"] + self.totals["out_migrants"]
        else:
            gross = pd.Series(np.add(*self.pairs.margins()), self.codes)
        return gross.sort_values(ascending=False, kind="stable")

    @property
    def whole_codes(self) -> pd.Index:
        """The regions that have flows, for methods that describe a whole system."""
        if self.flows.hub and self.flows.absent != "zero":
            raise UnavailableError(said("need_flows_of_all"))
        return self.codes

    @property
    def whole_pairs(self) -> SparseFlows:
        """The list, for methods that describe a whole system."""
        _ = self.whole_codes
        return self.pairs

    @property
    def whole_matrix(self) -> pd.DataFrame:
        """The matrix, for methods that describe a whole system."""
        _ = self.whole_codes
        return self.matrix

    @cached_property
    def stayers(self) -> pd.Series | None:
        """The diagonal, if it holds the people who did not move."""
        if self.inputs.totals:
            return None
        is_dense = self.flows.is_dense(self.period)
        diagonal = (self._matrix_and_diagonal if is_dense else self._pairs_and_diagonal)[1]
        said = self.inputs.settings.option("flows", "diagonal")
        if said == "moves" or not diagonal.sum() > 0:
            return None
        if said is None:
            share = self.flows.unmerged_diagonal_share
            share = diagonal.sum() / (diagonal.sum() + self.migrants) if share is None else share
            if share < _STAYERS_SHARE and not self.is_lifetime:
                self.inputs.note("diagonal_unknown")
                return None
            self.inputs.note("diagonal_stayers")
        return diagonal

    @property
    def is_lifetime(self) -> bool:
        # A table may have a lifetime column beside those for the last one or five years.
        return self.inputs.counting.kind == LIFETIME or vocab.BIRTHPLACE.found_in(self.period)

    @cached_property
    def populations(self) -> pd.DataFrame:
        """Regions by years."""
        counts = self.inputs.population
        if counts is None:
            raise UnavailableError(POPULATIONS)
        if self.sex not in counts.sexes:
            raise UnavailableError(said("need_populations_of_sex", sex=term(self.sex)))
        totals = self.once(
            ("populations", self.sex),
            lambda: counts.totals(self.sex).reindex(self.regions.index),
            for_study=True,
        )
        if totals.empty:
            raise UnavailableError(said("need_one_population"))
        return totals

    @cached_property
    def year(self) -> str:
        """The population year shown: the latest, or the nearest to the period asked for."""
        years = list(self.populations.columns)
        period = dated(self.period)
        if self.period in years and self.asked_period:
            return self.period
        if self.asked_period is None or period is None or not all(map(dated, years)):
            return str(years[-1])
        return str(min(reversed(years), key=lambda year: abs(middle(year) - period.end)))

    @property
    def population(self) -> pd.Series:
        return self.populations[self.year].rename("population")

    def in_year(self, year: str | int) -> pd.Series:
        """The population of a year that the user names."""
        label = period_label(str(year))
        if label not in self.populations:
            raise InputError(said("no_population", year=year, years=listed(self.years, 60)))
        return self.populations[label]

    def earlier(self, period: str | int | None = None) -> "Selection":
        """A period with the same regions to compare this one with; by default the one before."""
        before = self.periods[: self.periods.index(self.period)] if self.flows else []
        if period is None and not before:
            raise UnavailableError(said("need_earlier_flows", period=self.period))
        other = self.at(str(period or before[-1]))
        if len(odd := other.whole_codes.symmetric_difference(self.codes)):
            raise UnavailableError(
                said(
                    "need_same_regions",
                    first=other.period,
                    last=self.period,
                    regions=listed(odd),
                    flag=flag_aside("--merge"),
                )
            )
        return other

    def population_at(self, instant: float) -> pd.Series:
        """Interpolated in a straight line between the two nearest dates that bracket it."""
        dates = {middle(year): year for year in self.populations.columns}
        before, after = max(d for d in dates if d <= instant), min(d for d in dates if d >= instant)
        first, last = self.populations[dates[before]], self.populations[dates[after]]
        return (
            first
            if before == after
            else first + (last - first) * (instant - before) / (after - before)
        )

    @cached_property
    def rate_base(self) -> tuple[pd.Series | None, str, dict[str, Any]]:
        """The population that rates are per 1,000 of, and the message that says which it is."""
        counts, period = self.inputs.population, self.span
        if counts is None or self.sex not in counts.sexes:
            stayers = self.stayers
            if stayers is None:
                return None, "base.none", {}
            left, came = self.all_pairs.margins()
            if self.is_lifetime:
                return stayers + came, "base.residents", {}
            return stayers + (came + left) / 2, "base.margins", {}
        years = list(self.populations.columns)
        dates = [middle(year) for year in years]
        if period is None or np.isnan(dates).any():
            year = self.period if self.period in years else years[-1]
            return self.populations[year], "base.year" if year else "base.undated", {"year": year}
        if (
            min(dates) <= period.start
            and period.end <= max(dates)
            and not (period.start == period.end and period.end in dates)
        ):
            base = (self.population_at(period.start) + self.population_at(period.end)) / 2
            return base, "base.mean", {}
        year = min(reversed(years), key=lambda year: abs(middle(year) - period.middle))
        gap = max(period.start - middle(year), middle(year) - period.end)
        return (
            self.populations[year],
            _FAR_BASE if gap > _STALE_YEARS else "base.year",
            {"year": year},
        )

    @property
    def far_base_year(self) -> str | None:
        """The year of the rates' population, if it is too far from the flows to be trusted."""
        _, key, values = self.rate_base
        return str(values["year"]) if key == _FAR_BASE else None

    def note_far_base(self) -> None:
        """Warn of it, if rates have been worked out."""
        if "rate_base" in vars(self) and (year := self.far_base_year):
            self.inputs.note("far_base", periods=[self.period], year=year, warning=True)

    def day_of(self, year: str) -> float:
        """When a population was counted, in decimal years. Days count only if all have one."""
        days = self.inputs.census_days
        return days[year] if days.keys() >= {year, *self.years} else middle(year)

    @property
    def base(self) -> pd.Series | None:
        base = self.rate_base[0]
        if base is None:
            return None
        return base.reindex(self.totals.index if self.inputs.totals else self.all_codes)

    @property
    def full_base(self) -> pd.Series:
        """The rate base of the regions with flows, for methods that need every one."""
        base = self.base
        if base is None:
            raise UnavailableError(POPULATIONS)
        base = base.reindex(self.codes)
        if base.isna().any():
            raise UnavailableError(
                said("need_population_of", regions=listed(base.index[base.isna()]))
            )
        return base

    @property
    def points(self) -> pd.DataFrame:
        if "longitude" not in self.regions:
            raise UnavailableError(PLACES)
        return self.regions[["longitude", "latitude"]]

    @property
    def distances(self) -> pd.DataFrame:
        """Kilometres between the regions with flows."""
        return self.distances_among(self.codes)

    @cached_property
    def distance_points(self) -> Points | None:
        """The points of the regions with flows, unless the user's own distances are used."""
        return points_for_distances(self.inputs, self.codes)

    def distances_of(self, pairs: SparseFlows) -> Floats:
        """Kilometres for some of `pairs`."""
        if self.distance_points is None:
            return listed_distances(self.distances, pairs)
        return self.distance_points.between(pairs.origin, pairs.destination)

    def distances_among(self, regions: pd.Index) -> pd.DataFrame:
        key = ("distances", *regions.tolist())
        return self.once(key, lambda: distances_between(self.inputs, regions), for_study=True)
