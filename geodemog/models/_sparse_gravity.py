"""The doubly constrained gravity model of sparse flows, without a matrix of the regions.

The likelihood needs only a few sums for each row and column, which `_cell_sums` gives. Where zeros
are data, each exact set takes a pass over all the distances. So the Newton steps between passes
are solved on a rough likeness of the distances. That decides only how soon the fit converges: the
exact sums decide where. Notation is as in `_poisson`.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from geodemog._feedback.errors import FitError, InputError
from geodemog._feedback.said import said
from geodemog.migration._matrix import name_listed_pairs
from geodemog.migration._sparse import SparseFlows
from geodemog.models._balancing import Operator, additive_effects, balance_factors
from geodemog.models._cell_sums import AllButTheUnknown, OnlyTheListed, products_with
from geodemog.models._open_cells import is_all_open, open_among_listed
from geodemog.population._arrays import Floats, Ints, Mask, ratio
from geodemog.population._points import Points, Precision

_MOST_STEPS = 40
_ROUGH = 1e-2  # the step, in standard deviations of the term, at which the exact passes take over
_CONVERGED = 3e-6  # the largest change in the logarithm of an effect; the next is about a tenth
_LOOSE = 1e-4  # a change after which the next is still well above the error of single precision
_LONGEST_STEP = 2.0  # in the logarithm of an effect
_MEMORY = 4  # earlier steps that each new one is mixed with


@dataclass(frozen=True, eq=False)
class SparseFit:
    """μ_ij = a_i b_j exp(slope × term(km_ij)) on the known pairs. The rest is as in GravityFit.

    Where absent pairs are unknown, `is_open` marks the listed ones that this holds for. On the
    others μ is zero.
    """

    decay: str
    coefficients: pd.DataFrame
    cpc: float
    pairs: int
    a: Floats = field(repr=False)
    b: Floats = field(repr=False)
    is_open: Mask | None = field(default=None, repr=False)
    model: str = "doubly"

    def deterrence(self, km: Floats) -> Floats:
        """The factor of the fit that distance gives."""
        slope = self.coefficients.at["distance", "estimate"]
        return np.asarray(np.exp(slope * _term(self.decay, km)))

    def on(self, pairs: SparseFlows, km: Floats) -> Floats:
        """The fitted flows of some open pairs, given their distances."""
        return self.a[pairs.origin] * self.b[pairs.destination] * self.deterrence(km)


def _term(decay: str, km: Floats) -> Floats:
    return np.log(km) if decay == "power" else km


@dataclass(frozen=True, eq=False)
class _State:
    """The slope and the effects; and u and v, the row and column means of the term."""

    slope: float
    a: Floats
    b: Floats
    u: Floats
    v: Floats


# From vectors on the right and on the left to their products, as in `products_with`.
_Products = Callable[[Floats, Floats], tuple[Floats, Floats]]


def sparse_gravity(flows: SparseFlows, points: Points, decay: str) -> SparseFit | None:
    """Fit the model, with robust errors.

    The result is None for a case that is left to `gravity`, which also says what is amiss.
    """
    used, is_open = flows, None
    if flows.absent != 0:
        is_open, effects = open_among_listed(flows)
        used = flows.where(is_open)
        if len(used.flow) <= effects + 1:
            return None
    elif not is_all_open(flows):
        return None
    if decay == "power":
        origins, destinations = _at_no_distance(used, points)
        if len(origins):
            pairs = name_listed_pairs(origins, destinations, flows.regions)
            raise InputError(
                said("method_power_zero_distance", pairs=pairs, option='decay="exponential"')
            )
    # Overflow shows as a step that is not finite.
    with np.errstate(all="ignore"):
        try:
            found = _Problem(used, points, decay).fit()
        except FitError:
            return None
    if found is None:
        return None
    return replace(found, pairs=int(flows.known_counts()[0].sum()), is_open=is_open)


def _at_no_distance(used: SparseFlows, points: Points) -> tuple[Ints, Ints]:
    """The pairs in the fit whose two regions have one point."""
    if used.absent != 0:
        touching = used.where(points.between(used.origin, used.destination) == 0)
        return touching.origin, touching.destination
    origins, destinations = points.nearest(np.arange(len(points)), 1)
    left, came = used.margins()
    is_used = (origins != destinations) & (left[origins] > 0) & (came[destinations] > 0)
    is_used &= ~np.isnan(used.at(origins, destinations))
    return origins[is_used], destinations[is_used]


class _Problem:
    """What stays fixed during one fit, and the steps that find it."""

    def __init__(self, flows: SparseFlows, points: Points, decay: str) -> None:
        self.decay = decay
        self.moved = flows.positive
        self.margins = flows.margins()
        self.total = flows.total
        self.pairs = int(flows.known_counts()[0].sum())
        # Centred on the migrants' mean, the term's squares do not cancel, and Σ M x is zero.
        term = _term(decay, points.between(self.moved.origin, self.moved.destination))
        self.centre = float(term @ self.moved.flow / self.total)
        self.moved_term = term - self.centre
        self.spread = float(np.sqrt(self.moved_term**2 @ self.moved.flow / self.total))
        # Single precision is far quicker, and enough while the steps are long. An exponential
        # decay would underflow it.
        self.rough_precision: Precision = np.float32 if decay == "power" else np.float64
        cells = AllButTheUnknown if flows.absent == 0 else OnlyTheListed
        self.cells = cells(flows, points, self.term)

    def term(self, km: Floats) -> Floats:
        return _term(self.decay, km) - self.centre

    def fit(self) -> SparseFit | None:
        """Refine the rough fit by exact steps. None if they do not converge."""
        state, guide = self._rough_fit()
        tried: list[tuple[Floats, Floats]] = []
        precision, previous = self.rough_precision, np.inf
        for _ in range(_MOST_STEPS):
            products = partial(self.cells.products, state.slope, precision=precision)
            after, information = self._step(state, products, guide)
            start, end = self._packed(state), self._packed(after)
            if not np.isfinite(end).all():
                break
            # Only the slope and the effects must settle, not the means that follow them.
            length = np.abs(end - start)[: 1 + 2 * len(state.a)].max()
            if length < _CONVERGED and precision is np.float64:
                return self._result(after, information)
            if not _LOOSE < length < previous:  # rounding is, or soon will be, all that is left
                precision = np.float64
            previous = length
            tried = [*tried[-_MEMORY:], (end, end - start)]
            state = self._unpacked(_anderson_mix(tried))
        return None

    def _rough_fit(self) -> tuple[_State, Operator]:
        """The model fitted to the rough sums, and its fitted flows, which guide the exact steps."""
        a, b = (margin / np.sqrt(self.total) for margin in self.margins)
        state = _State(0.0, a, b, np.zeros(len(a)), np.zeros(len(a)))
        length = np.inf
        for _ in range(_MOST_STEPS):
            moments = self.cells.rough_moments(state.slope, self.rough_precision)
            seed = moments[0].scaled(state.a, state.b)
            a, b = balance_factors(seed, *self.margins, tolerance=1e-4 if length < _ROUGH else 0.03)
            state = replace(state, a=state.a * a, b=state.b * b)
            guide = seed.scaled(a, b)
            if length < _ROUGH:
                return state, guide
            after = self._step(state, partial(products_with, moments), guide)[0]
            length = abs(after.slope - state.slope) * self.spread
            # From afar the quadratic model overshoots, into decays that are slow to balance.
            step = (after.slope - state.slope) / max(length, 1)
            a, b = state.a * np.exp(-step * after.u), state.b * np.exp(-step * after.v)
            state = replace(after, slope=state.slope + step, a=a, b=b)
        raise FitError(said("method_cannot_scale"))

    def _step(self, state: _State, products: _Products, guide: Operator) -> tuple[_State, float]:
        """One Newton step on the slope, the effects and the means; and the information Σ μ x̃²."""
        a, b, u, v = state.a, state.b, state.u, state.v
        by_row, by_column = products(np.column_stack([b, b * v]), np.column_stack([a, a * u]))
        # Sums by row: `rows` of μ, `row_v` of μ v, `row_x` of μ x and `row_squares` of μ x². Those
        # by column are named alike.
        (rows, row_v), (row_x, _), (row_squares, _) = by_row.transpose(0, 2, 1) * a
        (columns, column_u), (column_x, _), _ = by_column.transpose(0, 2, 1) * b
        # Σ μ x̃ for each row and each column, which the right u and v make zero.
        left_over = row_x - rows * u - row_v, column_x - columns * v - column_u
        du, dv = self._effects(guide, left_over)
        # Σ μ (x - u - v)² is least at the right u and v. The guide may overstate by how much.
        at_most = row_squares.sum() - u @ (row_x + left_over[0]) - v @ (column_x + left_over[1])
        information = float(max(at_most - du @ left_over[0] - dv @ left_over[1], at_most / 4))
        if not information > 1e-6 * row_squares.sum():  # the effects explain distance, or nearly
            raise FitError(said("method_cannot_scale"))
        u, v = u + du, v + dv
        gaps = self.margins[0] - rows, self.margins[1] - columns
        # The score Σ (M - μ) x̃ over the information. Centring has made Σ M x zero.
        step = float(-row_x.sum() - u @ gaps[0] - v @ gaps[1]) / information
        da, db = (np.clip(x, -_LONGEST_STEP, _LONGEST_STEP) for x in self._effects(guide, gaps))
        a, b = a * np.exp(da - step * u), b * np.exp(db - step * v)
        return _State(state.slope + step, a, b, u, v), information

    def _effects(self, guide: Operator, sums: tuple[Floats, Floats]) -> tuple[Floats, Floats]:
        """The row and column effects that make up these sums, to a hundredth."""
        ones = np.ones(len(sums[0]))
        weights = guide @ ones, ones @ guide
        size = sum(s @ ratio(s, w, otherwise=0) for s, w in zip(sums, weights, strict=True))
        return additive_effects(guide, (ones, ones), weights, sums, 1e-2 * float(np.sqrt(size)))

    def _packed(self, state: _State) -> Floats:
        """One vector without units, in which steps are measured and mixed."""
        logs = [np.log(np.where(effect > 0, effect, 1)) for effect in (state.a, state.b)]
        means = state.u / self.spread, state.v / self.spread
        return np.concatenate([[state.slope * self.spread], *logs, *means])

    def _unpacked(self, packed: Floats) -> _State:
        log_a, log_b, u, v = np.split(packed[1:], 4)
        a, b = np.exp(log_a) * (self.margins[0] > 0), np.exp(log_b) * (self.margins[1] > 0)
        return _State(packed[0] / self.spread, a, b, u * self.spread, v * self.spread)

    def _result(self, state: _State, information: float) -> SparseFit:
        """The sandwich Σ (M - μ)² x̃² is Σ μ² x̃² over all pairs, mended where M is not zero."""
        slope, a, b, u, v = state.slope, state.a, state.b, state.u, state.v
        # μ² is the model with its effects squared and its slope doubled. The columns of `right`
        # bring in the powers of v that (x - u - v)² expands to.
        right = b[:, None] ** 2 * v[:, None] ** np.arange(3)
        sums = self.cells.products(2 * slope, right, right[:, :0])[0]
        plain, by_x, by_square = sums.transpose(0, 2, 1)
        by_row = by_square[0] - 2 * (u * by_x[0] + by_x[1]) + u * (u * plain[0] + 2 * plain[1])
        origins, destinations, flow = self.moved.origin, self.moved.destination, self.moved.flow
        fitted = a[origins] * b[destinations] * np.exp(slope * self.moved_term)
        net = self.moved_term - u[origins] - v[destinations]
        meat = a**2 @ (by_row + plain[2]) + (flow * (flow - 2 * fitted)) @ net**2
        if not meat > 0:
            raise FitError(said("method_overflow"))
        coefficients = pd.DataFrame(
            {"estimate": slope, "std_error": np.sqrt(meat) / information},
            pd.Index(["distance"], name="term"),
        )
        cpc = float(np.minimum(flow, fitted).sum() / self.total)
        return SparseFit(
            self.decay, coefficients, cpc, self.pairs, a * np.exp(-slope * self.centre), b
        )


def _anderson_mix(tried: list[tuple[Floats, Floats]]) -> Floats:
    """Anderson's mixing of the last results, in the shares that would have made the least step."""
    ends, steps = (np.array(part) for part in zip(*tried, strict=True))
    shares = np.linalg.lstsq((steps[:-1] - steps[-1]).T, -steps[-1])[0]
    return np.asarray(ends[-1] + shares @ (ends[:-1] - ends[-1]))
