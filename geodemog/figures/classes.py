"""Class bounds and colours for maps."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import ROUND_FLOOR, Context

import numpy as np
from numpy.typing import ArrayLike, NDArray

from geodemog._feedback.errors import InputError
from geodemog._feedback.said import said
from geodemog.figures.palettes import ramp, signed_shades, unsigned_shades
from geodemog.figures.scene import WHITE, Paint
from geodemog.joining.colours import Palette
from geodemog.study.lacking import in_full

__all__ = ["METHODS", "MISSING", "UNCLEAR", "Classes", "classify", "ramp", "round_number"]

MISSING = Paint(WHITE, "hatch")
UNCLEAR = Paint("#cfd2d4")  # a gain or loss within its margin of error
METHODS = ("quantile", "equal", "natural")
_NEUTRAL = "#f1f1ee"


@dataclass(frozen=True)
class Classes:
    """A value at a bound belongs to the class above it. `constant` is the value, if all are one."""

    bounds: tuple[float, ...]
    paints: tuple[Paint, ...]
    constant: float | None = None

    def paint(self, value: float) -> Paint:
        if not math.isfinite(value):
            return MISSING
        return self.paints[bisect_right(self.bounds, value)]


def round_number(value: float, steps: Sequence[float] = (1, 1.5, 2, 2.5, *range(3, 11))) -> float:
    """The nearest number, by ratio, that is one of `steps` times a power of ten."""
    if value == 0:
        return 0.0
    power = 10.0 ** math.floor(math.log10(abs(value)))
    nearest = min(steps, key=lambda step: abs(math.log(step * power / abs(value))))
    return float(f"{math.copysign(nearest * power, value):.3g}")


def _rounded(cuts: NDArray[np.float64], values: NDArray[np.float64]) -> list[float]:
    """The roundest bounds that stay distinct and inside the range of the values."""
    wanted = sorted({float(cut) for cut in cuts if values.min() < cut <= values.max()})
    bounds = [round_number(cut) for cut in wanted]
    for digits in (2, 3, 4, 6):
        if len(set(bounds)) == len(wanted) and all(
            values.min() < b <= values.max() for b in bounds
        ):
            break
        bounds = [float(f"{cut:.{digits}g}") for cut in wanted]
    return sorted(set(bounds))


def _natural(values: NDArray[np.float64], count: int) -> NDArray[np.float64]:
    """Fisher's breaks, which minimise the variance within classes; on 1,000 quantiles at most."""
    x = np.sort(values) if len(values) <= 1000 else np.quantile(values, np.linspace(0, 1, 1000))
    centred = x - x.mean()
    sums, squares = (np.concatenate([[0], np.cumsum(power)]) for power in (centred, centred**2))
    size = np.arange(len(x) + 1)[None, :] - np.arange(len(x) + 1)[:, None]
    cost = squares - squares[:, None] - (sums - sums[:, None]) ** 2 / np.maximum(size, 1)
    cost[size <= 0] = np.inf
    best, starts = cost[0], []
    for _ in range(min(count, len(x)) - 1):
        total = best[:, None] + cost
        starts.append(total.argmin(axis=0))
        best = total.min(axis=0)
    cuts, end = [], len(x)
    for start in reversed(starts):
        end = int(start[end])
        cuts.append((x[end - 1] + x[end]) / 2)
    return np.array(cuts)


def _shortest_alike(cut: float, values: NDArray[np.float64]) -> float:
    """The cut, rounded to the fewest digits that leave every value on the same side of it."""
    roundings = (float(f"{cut:.{digits}g}") for digits in range(1, 18))
    return next(bound for bound in roundings if ((values < bound) == (values < cut)).all())


def _cuts(values: NDArray[np.float64], method: str, count: int) -> list[float]:
    """Round bounds that part the values into at most `count` classes, by one of `METHODS`."""
    if not len(values):
        return []
    if method == "natural":
        cuts = [_shortest_alike(cut, values) for cut in _natural(values, count)]
        return sorted({cut for cut in cuts if cut > values.min()})
    shares = np.arange(1, count) / count
    if method == "equal":
        return _rounded(values.min() + shares * np.ptp(values), values)
    quantiles = np.quantile(values, shares)
    if (np.diff([values.min(), *quantiles]) > 0).all():
        return _rounded(quantiles, values)
    return _around_ties(values, count)


def _around_ties(values: NDArray[np.float64], count: int) -> list[float]:
    """Quantiles in which a value that many share fills one class at most, leaving the others."""
    distinct, times = np.unique(values, return_counts=True)
    count, weights = min(count, len(distinct)), times.astype(float)
    largest_first = np.sort(weights)[::-1]
    # What one class holds, once the commonest values have taken a class each.
    fair = min(largest_first[taken:].sum() / (count - taken) for taken in range(count))
    reached = np.minimum(weights, fair).cumsum()
    bounds, start = [], 0
    for made in range(1, count):
        ends = reached[start : len(distinct) - (count - made)]
        start += int(np.abs(ends - made * fair).argmin()) + 1
        bounds.append(_roundest_above(float(distinct[start - 1]), float(distinct[start])))
    return bounds


def _roundest_above(low: float, high: float) -> float:
    """The number of fewest digits that is above `low`, and not above `high`."""
    floors = (Context(digits, ROUND_FLOOR).create_decimal(repr(high)) for digits in range(1, 18))
    return next((bound for bound in map(float, floors) if low < bound <= high), high)


def _given(classes: str | Sequence[float]) -> list[float]:
    try:
        bounds = [float(b) for b in (classes.split(",") if isinstance(classes, str) else classes)]
    except (ValueError, TypeError):
        bounds = []
    if not bounds or not np.isfinite(bounds).all() or (np.diff(bounds) <= 0).any():
        raise InputError(
            said("bad_classes", methods=in_full(METHODS), example="-10,0,10", given=repr(classes))
        )
    return bounds


def classify(
    values: ArrayLike,
    *,
    diverging: bool,
    classes: str | Sequence[float] = "quantile",
    palette: Palette | None = None,
) -> Classes:
    """About five classes. Diverging ones mirror each other about zero, and losses are dotted."""
    data = np.asarray(values, float).ravel()
    data = data[np.isfinite(data)]
    if not (isinstance(classes, str) and classes in METHODS):
        bounds = _given(classes)
    elif len(data) and data.min() == data.max():
        return _of_one_value(float(data[0]), diverging, palette)
    elif diverging:
        sizes = _cuts(np.abs(data), classes, 3)
        bounds = (
            [-b for b in sizes[::-1] if -b > data.min()]
            + [0.0]
            + [b for b in sizes if b <= data.max()]
        )
    else:
        bounds = _cuts(data, classes, 5)
    if not diverging:
        return Classes(tuple(bounds), tuple(map(Paint, unsigned_shades(palette, len(bounds) + 1))))
    below, above = sum(b <= 0 for b in bounds), sum(b >= 0 for b in bounds)
    losses, gains = signed_shades(palette, max(below, above, 2))
    paints = [Paint(colour, "dots") for colour in losses[:below][::-1]]
    if 0 not in bounds:  # one class then holds both small losses and small gains
        paints.append(Paint(_NEUTRAL))
    return Classes(tuple(bounds), (*paints, *map(Paint, gains[:above])))


def _of_one_value(value: float, diverging: bool, palette: Palette | None) -> Classes:
    if not diverging:
        return Classes((), (Paint(unsigned_shades(palette, 5)[1]),), value)
    (loss, _), (gain, _) = signed_shades(palette, 2)
    paint = Paint(loss, "dots") if value < 0 else Paint(gain if value else _NEUTRAL)
    return Classes((), (paint,), value)
