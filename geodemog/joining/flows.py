"""The flows of a study, held sparse and made into a matrix on demand."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geodemog._labels.ages import ALL, in_age_order
from geodemog._labels.periods import in_time_order
from geodemog.joining.incomplete_pairs import incomplete_pairs
from geodemog.joining.labels import ELSEWHERE
from geodemog.migration._sparse import DENSE_SHARE, SparseFlows

_PIECE = 1 << 15
_UNMERGED_PAIR = "unmerged_pair"  # a column that numbers the pairs as the file had them
_Mask = NDArray[np.bool_]


def _pieces(rows: pd.DataFrame) -> Iterator[tuple[NDArray[Any], ...]]:
    """Origins, destinations and values, in pieces that stay in the processor's cache."""
    columns = [rows[name].to_numpy() for name in ("origin", "destination", "value")]
    for start in range(0, len(rows), _PIECE):
        yield tuple(column[start : start + _PIECE] for column in columns)


@dataclass
class Flows:
    """`frame` has origin and destination as positions in `nodes`; period, sex, age and value.

    `nodes` is the study's regions and then ELSEWHERE, the unlisted rest of the country.
    """

    frame: pd.DataFrame
    nodes: pd.Index
    absent: str  # what a pair that is not listed is: "zero", "suppressed" or "unknown"
    unmerged_diagonal_share: float | None = None  # of all the people, if regions were merged
    _nodes_by_period: dict[str, NDArray[np.intp]] = field(default_factory=dict)
    _whole: tuple[pd.DataFrame, pd.Series] | None = None  # the matrix, after `condense`
    _whole_incomplete: list[tuple[str, str]] = field(default_factory=list)

    def _present(self, name: str) -> list[str]:
        labels = self.frame[name].array
        return [str(label) for label in labels.categories[pd.unique(labels.codes)]]

    @cached_property
    def periods(self) -> list[str]:
        return in_time_order(self._present("period"))

    @cached_property
    def sexes(self) -> list[str]:
        return offered_sexes(self._present("sex"))

    @cached_property
    def ages(self) -> list[str]:
        return in_age_order([age for age in self._present("age") if age != ALL])

    @cached_property
    def _by_period(self) -> dict[str, pd.DataFrame]:
        if len(self.periods) == 1:
            return {self.periods[0]: self.frame}
        return {str(period): rows for period, rows in self.frame.groupby("period", observed=True)}

    def rows(self, period: str, sex: str = ALL, age: str = ALL) -> pd.DataFrame:
        """The records that add up to a slice: the file's own totals, else the parts."""
        rows = self._by_period[period]
        for name, wanted in (("sex", sex), ("age", age)):
            if list(rows[name].cat.categories) == [wanted]:
                continue
            is_wanted = np.asarray(rows[name] == wanted)
            if is_wanted.all():
                continue
            if wanted != ALL:
                rows = rows[is_wanted]
            elif is_wanted.any():
                rows = rows[self._counted_once(rows, name, is_wanted)]
        return rows

    def _counted_once(self, rows: pd.DataFrame, dimension: str, is_total: _Mask) -> _Mask:
        """Which rows to add up over sex or age: a pair's total if it is known, else its parts."""
        if _UNMERGED_PAIR in rows:
            keys = rows[_UNMERGED_PAIR].to_numpy()
        else:
            origins = rows["origin"].to_numpy(np.int64)
            keys = origins * len(self.nodes) + rows["destination"].to_numpy()
        is_stated = is_total & rows["value"].notna().to_numpy()
        if dimension == "sex":
            ages = rows["age"].array
            keys = keys * len(ages.categories) + ages.codes
        else:
            keys, is_stated = _with_lone_sexes_apart(rows, keys, is_total, is_stated)
        has_parts, has_stated = np.isin(keys, keys[~is_total]), np.isin(keys, keys[is_stated])
        is_counted: _Mask = is_stated | (is_total & ~has_parts) | (~is_total & ~has_stated)
        return is_counted

    def nodes_in(self, period: str) -> NDArray[np.intp]:
        """The regions that have any figure in a period. The others are missing, not zero."""
        if period not in self._nodes_by_period:
            present = np.zeros(len(self.nodes), bool)
            for origin, destination, values in _pieces(self._by_period[period]):
                known = ~np.isnan(values)
                present[origin[known]] = present[destination[known]] = True
            self._nodes_by_period[period] = np.flatnonzero(present)
        return self._nodes_by_period[period]

    def matrix(self, period: str, sex: str = ALL, age: str = ALL) -> tuple[pd.DataFrame, pd.Series]:
        """The flows between regions (NaN where unknown, zero diagonal), and the diagonal."""
        return self._whole or self._matrix(period, sex, age)

    def is_dense(self, period: str) -> bool:
        """Whether a period has so many records that its matrix costs no more than they do."""
        size = len(self.nodes_in(period))
        return bool(self._whole) or len(self._by_period[period]) > DENSE_SHARE * size**2

    def listed(self, matrix: pd.DataFrame) -> SparseFlows:
        """One of this table's matrices as a list."""
        absent = 0.0 if self.absent == "zero" else np.nan
        return SparseFlows.of_square(matrix.index, matrix.to_numpy(), absent)

    def pairs(self, period: str, sex: str = ALL, age: str = ALL) -> tuple[SparseFlows, pd.Series]:
        """What `matrix` gives, but with the flows as a list, which is small where they are few."""
        if self.is_dense(period):
            matrix, diagonal = self.matrix(period, sex, age)
            return self.listed(matrix), diagonal
        rows, used = self.rows(period, sex, age), self.nodes_in(period)
        size, labels = len(used), self.nodes[used].rename("origin")
        absent = 0.0 if self.absent == "zero" else np.nan
        position = np.full(len(self.nodes), -1)  # of each node among those used
        position[used] = np.arange(size)
        starts, ends = (position[rows[axis].to_numpy()] for axis in ("origin", "destination"))
        cells = np.where((starts < 0) | (ends < 0), -1, starts * size + ends)
        sums = rows["value"].groupby(cells).sum(min_count=1).drop(-1, errors="ignore")
        origin, destination = np.divmod(sums.index.to_numpy(), size)
        flow = sums.to_numpy(float)
        is_own = origin == destination
        stayed = np.full(size, np.nan)
        stayed[origin[is_own]] = flow[is_own]
        is_listed = ~is_own & (flow != 0 if absent == 0 else ~np.isnan(flow))
        pairs = SparseFlows(labels, origin, destination, flow, absent).where(is_listed)
        return pairs, pd.Series(stayed, self.nodes[used])

    def incomplete(self, period: str, sex: str) -> list[tuple[str, str]]:
        """The pairs whose flow lacks a sex, an age or a merged region's part."""
        if self._whole:
            return self._whole_incomplete
        rows = self.rows(period, sex)
        has_classes = any(len(rows[name].cat.categories) > 1 for name in ("sex", "age"))
        is_zero = self.absent == "zero"
        if not (rows["value"].hasnans or (has_classes and not is_zero)):
            return []
        pairs = incomplete_pairs(rows, absent_is_zero=is_zero)
        return [(self.nodes[o], self.nodes[d]) for o, d in pairs if o != d]

    def condense(self) -> None:
        """Hold one long, dense list as its matrix, which takes less room than its columns."""
        is_single = len(self.periods) == len(self.sexes) == 1 and not self.ages
        if is_single and self.hub is None and len(self.frame) > max(1e5, len(self.nodes) ** 2 / 2):
            self._whole_incomplete = self.incomplete(self.periods[0], self.sexes[0])
            self._whole = self._matrix(self.periods[0], self.sexes[0], ALL)
            has_extras = any(name.startswith("extra ") for name in self.frame)
            self.frame = (
                self.frame.drop(columns=["value", "kind"]) if has_extras else self.frame[:0].copy()
            )
            self._by_period = {self.periods[0]: self.frame}

    def _matrix(self, period: str, sex: str, age: str) -> tuple[pd.DataFrame, pd.Series]:
        """Add up a slice's records into a square, and take its diagonal out."""
        used = self.nodes_in(period)
        size = len(used)
        # Regions without data point past the end, where one spare cell takes their records.
        position = np.full(len(self.nodes), size * size)
        position[used] = np.arange(size)
        cells, known = np.zeros(size * size + 1), np.zeros(size * size + 1, bool)
        unknown = []
        is_in_place = np.array_equal(used, np.arange(size))  # then no position need be looked up
        for origin, destination, values in _pieces(self.rows(period, sex, age)):
            if is_in_place and max(origin.max(), destination.max()) < size:
                flat = origin * np.intp(size) + destination
            else:
                flat = np.minimum(position[origin] * size + position[destination], size * size)
            if (lacking := np.isnan(values)).any():
                unknown.append(flat[lacking])
                flat, values = flat[~lacking], values[~lacking]
            np.add.at(cells, flat, values)
            known[flat] = True
        # A cell is unknown only if none of its parts is known; see `incomplete` for the rest.
        for flat in unknown:
            cells[flat[~known[flat]]] = np.nan
        if self.absent != "zero":
            cells[~known] = np.nan
        cells, known = cells[:-1], known[:-1]
        square = cells.reshape(size, size)
        labels = self.nodes[used]
        diagonal = pd.Series(np.where(known[:: size + 1], square.diagonal(), np.nan), labels)
        np.fill_diagonal(square, 0)
        return pd.DataFrame(
            square, labels.rename("origin"), labels.rename("destination"), copy=False
        ), diagonal

    def pair_values(
        self, column: str, regions: pd.Index, period: str | None = None
    ) -> pd.DataFrame:
        """Another column of the file, such as distance, as a matrix."""
        square = np.full((len(self.nodes), len(self.nodes)), np.nan)
        frame = self.frame if period is None else self._by_period[period]
        values = frame[column].to_numpy(float)
        rows = ~np.isnan(values) if np.isnan(values).any() else slice(None)
        origins, destinations = frame["origin"].to_numpy(), frame["destination"].to_numpy()
        square[origins[rows], destinations[rows]] = values[rows]
        at = self.nodes.get_indexer(regions)
        is_leading = np.array_equal(at, np.arange(len(at)))
        square = square[: len(at), : len(at)] if is_leading else square[np.ix_(at, at)]
        return pd.DataFrame(square, regions, regions, copy=False)

    @cached_property
    def hub(self) -> str | None:
        """The one region that every listed pair touches, as in a table of one city's streams."""
        # One region's streams are never so many, and searching a long list takes time.
        if len(self.frame) > 400 * len(self.nodes):
            return None
        pairs = self.frame[self.frame["value"].notna()][["origin", "destination"]].drop_duplicates()
        pairs = pairs[pairs["origin"] != pairs["destination"]]
        counts = pd.concat([pairs["origin"], pairs["destination"]]).value_counts()
        is_star = len(counts) >= 6 and counts.iloc[0] == len(pairs)
        return str(self.nodes[counts.index[0]]) if is_star else None


def _with_lone_sexes_apart(
    rows: pd.DataFrame, pairs: NDArray[np.int64], is_total: _Mask, is_stated: _Mask
) -> tuple[NDArray[np.int64], _Mask]:
    """Keys and stated totals over ages, such that one sex's total never stands for both sexes.

    It gives way to the pair's ages of both sexes together. With none, each sex is taken by itself.
    """
    sexes = rows["sex"].array
    has_men, has_women = (
        np.isin(pairs, pairs[is_stated & (sexes == sex)]) for sex in ("male", "female")
    )
    is_lone = has_men != has_women
    has_ages_of_both = np.isin(pairs, pairs[~is_total & (sexes == ALL)])
    keys = pairs * len(sexes.categories) + np.where(is_lone & ~has_ages_of_both, sexes.codes, 0)
    return keys, is_stated & ~(is_lone & has_ages_of_both)


def offered_sexes(present: list[str]) -> list[str]:
    """The sexes that can be analysed. A file of one sex alone does not offer "all"."""
    parts: list[str] = [sex for sex in ("male", "female") if sex in present]
    return [ALL, *parts] if ALL in present or len(parts) != 1 else parts


def pairs_on(frame: pd.DataFrame, units: dict[str, str], regions: pd.Index, absent: str) -> Flows:
    """Tidy records with their codes replaced by positions among the study's regions."""
    nodes = regions.append(pd.Index([ELSEWHERE]))
    frame, share = _ready_to_merge(frame, units) if units else (frame.copy(deep=False), None)
    for axis in ("origin", "destination"):
        labels = frame[axis].array
        positions = nodes.get_indexer([units.get(code, code) for code in labels.categories])
        is_same = np.array_equal(positions, np.arange(len(positions)))
        codes = labels.codes if is_same else positions.astype(np.int16)[labels.codes]
        frame[axis] = pd.Series(codes, frame.index, copy=False)
    return Flows(frame, nodes, absent, share)


def _ready_to_merge(frame: pd.DataFrame, units: dict[str, str]) -> tuple[pd.DataFrame, float]:
    """Moves inside a unit join its stayers, but do not become them where a part has none.

    Also gives the diagonal's share before merging, which is what tells stayers from local moves.
    """
    origins, destinations = (frame[axis].astype(object) for axis in ("origin", "destination"))
    on_diagonal = (origins == destinations) & frame["value"].notna()
    unit_of = {code: units.get(code, code) for code in {*origins.unique(), *destinations.unique()}}
    lacking = unit_of.keys() - {*origins[on_diagonal].unique()}
    starts = origins.map(unit_of)
    is_unknown = (starts == destinations.map(unit_of)) & starts.isin([unit_of[c] for c in lacking])
    share = frame["value"][on_diagonal].sum() / (frame["value"].sum() or 1)
    frame = frame.assign(value=frame["value"].mask(is_unknown))
    # One part's total must not stand for another part that has only its sexes or ages.
    first, second = frame["origin"].array, frame["destination"].array
    frame[_UNMERGED_PAIR] = first.codes.astype(np.int64) * len(second.categories) + second.codes
    return frame, float(share)
