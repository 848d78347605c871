"""The terms that model migration schedules are made of, with their bounds and derivatives.

x is age, and y a term's value at a level of 1:

- decline: exp(-alpha x)
- rise: exp(alpha x)
- peak: exp(-alpha (x - mu) - exp(-lambda (x - mu)))
- normal: exp(-z²), with z = (x - mu) / sigma
"""

from dataclasses import dataclass

import numpy as np

from geodemog.population._arrays import Floats


@dataclass(frozen=True)
class Term:
    """One term of a schedule.

    `number` ends its parameters' names. `bounds` are those of all its parameters but the level a.
    """

    name: str
    shape: str
    number: int
    bounds: dict[str, tuple[float, float]]

    @property
    def parameters(self) -> list[str]:
        return [f"{name}{self.number}" for name in self.bounds]

    def curve(self, x: Floats, values: Floats) -> tuple[Floats, list[Floats]]:
        """The term at a level of 1, and its derivatives. `values` has a row for each trial."""
        columns = [values[:, at, None] for at in range(values.shape[1])]
        if self.shape == "normal":
            sigma, mu = columns
            z = (x - mu) / sigma
            y = np.exp(-(z**2))
            return y, [2 * z**2 / sigma * y, 2 * z / sigma * y]
        if self.shape == "peak":
            alpha, slope, mu = columns
            gap = x - mu
            rise = np.exp(np.minimum(-slope * gap, 50))  # capped against overflow; y is 0 by then
            y = np.exp(-alpha * gap - rise)
            return y, [-gap * y, gap * rise * y, (alpha - slope * rise) * y]
        signed = -x if self.shape == "decline" else x
        y = np.exp(columns[0] * signed)
        return y, [signed * y]


def _peak(name: str, number: int, *bounds: tuple[float, float]) -> Term:
    return Term(name, "peak", number, dict(zip(("alpha", "lambda", "mu"), bounds, strict=True)))


_CHILDHOOD = Term("childhood", "decline", 1, {"alpha": (0.005, 1)})
_LABOUR = _peak("labour", 2, (0.01, 1), (0.03, 2), (10, 45))
_RETIREMENT = _peak("retirement", 3, (0.05, 1.5), (0.05, 1.5), (50, 85))
_OLD_AGE = Term("old_age", "rise", 4, {"alpha": (0.005, 0.2)})
_STUDENT = _peak("student", 5, (0.2, 3), (0.3, 4), (15, 24))
_CHILD_NORMAL = Term("childhood", "normal", 1, {"sigma": (1.5, 25), "mu": (-5, 15)})

SCHEDULES = {
    "rogers_castro_7": (_CHILDHOOD, _LABOUR),
    "rogers_castro_9": (_CHILDHOOD, _LABOUR, _OLD_AGE),
    "rogers_castro_11": (_CHILDHOOD, _LABOUR, _RETIREMENT),
    "rogers_castro_13": (_CHILDHOOD, _LABOUR, _RETIREMENT, _OLD_AGE),
    "wilson_17": (_CHILDHOOD, _LABOUR, _RETIREMENT, _OLD_AGE, _STUDENT),
    "egyptian_8": (_CHILD_NORMAL, _LABOUR),
    "two_peaks_9": (_peak("childhood", 1, (0.02, 1.5), (0.05, 1.5), (-5, 15)), _LABOUR),
    "two_normals_7": (
        _CHILD_NORMAL,
        Term("labour", "normal", 2, {"sigma": (2, 30), "mu": (15, 45)}),
    ),
}


def parameter_names(schedule: str) -> list[str]:
    """The constant a0, and then each term's level followed by its other parameters."""
    terms = SCHEDULES[schedule]
    return ["a0", *(name for term in terms for name in (f"a{term.number}", *term.parameters))]
