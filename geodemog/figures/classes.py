"""Class bounds and colours for maps."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from geodemog._errors import InputError
from geodemog._said import said
from geodemog.figures.scene import WHITE, Paint
from geodemog.study.lacking import in_full

MISSING = Paint(WHITE, "hatch")
UNCLEAR = Paint("#cfd2d4")  # a gain or loss within its margin of error
METHODS = ("quantile", "equal", "natural")
# Light to dark, so that each reads in greyscale too.
PALETTES = {
    "blue": ("#e1edf6", "#7fb2d9", "#2a6ea6", "#0d3356"),
    "orange": ("#fdebd6", "#f5b56f", "#d9731f", "#8a3c08"),
    "green": ("#edf5dc", "#97cc9a", "#2f8f6b", "#0b4a40"),
    "purple": ("#efeaf5", "#b4a3d3", "#74519f", "#371a5c"),
    "grey": ("#efefef", "#b5b5b5", "#707070", "#282828"),
}


@dataclass(frozen=True)
class Classes:
    """A value at a bound belongs to the class above it."""

    bounds: tuple[float, ...]
    paints: tuple[Paint, ...]

    def paint(self, value: float) -> Paint:
        if not math.isfinite(value):
            return MISSING
        return self.paints[bisect_right(self.bounds, value)]


def ramp(palette: str, positions: ArrayLike) -> list[str]:
    if palette not in PALETTES:
        raise InputError(said("no_such_palette", name=palette, names=in_full(PALETTES)))
    stops = np.array([list(bytes.fromhex(colour[1:])) for colour in PALETTES[palette]])
    at = np.linspace(0, 1, len(stops))
    channels = np.column_stack([np.interp(np.asarray(positions), at, stop) for stop in stops.T])
    return ["#" + bytes(row.round().astype(np.uint8)).hex() for row in channels]


def round_number(value: float, steps: Sequence[float] = (1, 1.5, 2, 2.5, *range(3, 11))) -> float:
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


def _cuts(values: NDArray[np.float64], method: str, count: int) -> list[float]:
    if not len(values):
        return []
    if method == "natural":
        cuts = _natural(values, count)
        finer = [
            next(
                r
                for digits in range(1, 18)
                if ((values < (r := float(f"{cut:.{digits}g}"))) == (values < cut)).all()
            )
            for cut in cuts
        ]
        return sorted({cut for cut in finer if cut > values.min()})
    shares = np.arange(1, count) / count
    if method == "equal":
        return _rounded(values.min() + shares * np.ptp(values), values)
    return _rounded(np.quantile(values, shares), values)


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
    palette: str | None = None,
) -> Classes:
    """About five classes. Diverging ones mirror each other about zero, and losses are dotted."""
    data = np.asarray(values, float).ravel()
    data = data[np.isfinite(data)]
    if not (isinstance(classes, str) and classes in METHODS):
        bounds = _given(classes)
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
        colours = ramp(palette or "blue", np.linspace(0.02, 0.88, len(bounds) + 1))
        return Classes(tuple(bounds), tuple(map(Paint, colours)))
    below, above = sum(b <= 0 for b in bounds), sum(b >= 0 for b in bounds)
    shades = np.linspace(0.12, 0.7, max(below, above, 2))
    losses = ramp(
        "grey" if palette == "grey" else "purple" if palette == "orange" else "orange",
        shades[:below],
    )
    paints = [Paint(colour, "dots") for colour in losses[::-1]]
    paints += [] if 0 in bounds else [Paint("#f1f1ee")]
    return Classes(tuple(bounds), (*paints, *map(Paint, ramp(palette or "blue", shades[:above]))))
