"""Model schedules of migration by age (Rogers and Castro 1981; Wilson 2010; Hassan 2013)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geodemog._errors import InputError, listed
from geodemog._said import said
from geodemog.models._schedule_search import Search
from geodemog.models._schedule_terms import SCHEDULES, parameter_names
from geodemog.population._age_groups import AgeGroups
from geodemog.population._arrays import Floats, check_choice, values_for

POSITIONS = ("midpoint", "lower")
TIMINGS = ("mu", "age_group")
_SPARE_AGES = 2  # beyond the parameters, so that errors and the corrected AIC exist


def schedule_curve(schedule: str, parameters: Mapping[str, float], ages: ArrayLike) -> pd.DataFrame:
    """A schedule's constant, its terms and their `total`, at each age x.

    The terms are childhood a1 exp(-alpha1 x), old age a4 exp(alpha4 x), peaks
    a exp(-alpha (x - mu) - exp(-lambda (x - mu))) for labour (2), retirement (3) and students
    (5), and normal curves a exp(-((x - mu) / sigma)²). The constant is a0.

    >>> values = dict(a0=1, a1=2, sigma1=5, mu1=0, a2=3, sigma2=5, mu2=40)
    >>> schedule_curve("two_normals_7", values, [0, 40])["total"].tolist()
    [3.0, 4.0]
    """
    check_choice("schedule", schedule, SCHEDULES)
    if set(parameters.keys()) != set(names := parameter_names(schedule)):
        raise InputError(
            f"The schedule {schedule} has the parameters {listed(names, 20)}. Give these."
        )
    x = np.atleast_1d(np.asarray(ages, float))
    table = pd.DataFrame({"constant": float(parameters["a0"])}, pd.Index(x, name="age"))
    for term in SCHEDULES[schedule]:
        shapes = np.array([[parameters[name] for name in term.parameters]], float)
        table[term.name] = parameters[f"a{term.number}"] * term.curve(x, shapes)[0][0]
    return table.assign(total=table.sum(axis=1))


def schedule_measures(
    schedule: str, parameters: Mapping[str, float], *, first_age: float = 0, last_age: float = 100
) -> pd.Series:
    """The age and height of the highest point from 12 to 50, and Rogers and Castro's ratios.

    gmr, the gross migraproduction rate, is the area under the curve between the two ages.
    Child dependency is a1 / a2 and labour asymmetry lambda2 / alpha2, where these exist.
    """
    young = schedule_curve(schedule, parameters, np.arange(120, 501) / 10)["total"]
    inner = young[(young > young.shift(1)) & (young >= young.shift(-1))]
    whole = schedule_curve(schedule, parameters, np.linspace(first_age, last_age, 2001))["total"]
    measures = {
        "peak_age": inner.idxmax() if len(inner) else math.nan,
        "peak_height": inner.max(),
        "gmr": np.trapezoid(whole, whole.index),
        "child_dependency": parameters["a1"] / parameters["a2"] if parameters["a2"] else math.nan,
        "labour_asymmetry": parameters.get("lambda2", math.nan) / parameters.get("alpha2", 1),
    }
    return pd.Series(measures, dtype=float, name="value")


def peak_timing(
    schedule: str, parameters: Mapping[str, float], timing: str, shift: float = 0
) -> str | None:
    """Whether the peak is "early", "standard" or "late"; None if the schedule has no such peak.

    `shift` is the years by which the curve lies too young, as when fitted at lower bounds.
    """
    check_choice("timing", timing, TIMINGS)
    if timing == "mu":
        if "lambda2" not in parameters or not parameters["a2"] > 0:
            return None
        mu = parameters["mu2"] + shift
        return "early" if mu < 19 else "late" if mu > 22 else "standard"
    peak_age = schedule_measures(schedule, parameters)["peak_age"] + shift
    if math.isnan(peak_age):
        return None
    # A skewed curve can be highest in the group next to the one that holds its very top.
    starts = 5 * math.floor((peak_age - 2.5) / 5) + np.array([0, 5])
    heights = schedule_curve(schedule, parameters, starts + 2.5 - shift)["total"]
    start = starts[heights.argmax()]
    return "early" if start < 25 else "late" if start > 25 else "standard"


@dataclass(frozen=True, eq=False)
class ScheduleFit:
    """A schedule fitted by least squares.

    - coefficients: estimate, std_error, t and p_value. The last three are NaN for a parameter
      that rests on its bound or that the data do not determine
    - statistics: r2, adjusted_r2 (with n - p degrees of freedom), f, f_p_value, see (the standard
      error of estimate), aic, aicc, and the `schedule_measures` over the ages fitted
    - peak: "early", "standard" or "late", by the `timing` of `fit_schedule`
    - points: x, observed and fitted, by age group
    - graduated: the rate at each single age
    """

    schedule: str
    position: str
    coefficients: pd.DataFrame
    statistics: pd.Series
    peak: str | None
    points: pd.DataFrame = field(repr=False)
    graduated: pd.Series = field(repr=False)


def fit_schedule(
    rates: pd.Series,
    schedule: str | None = None,
    *,
    position: str = "midpoint",
    seed: int = 0,
    timing: str = "mu",
) -> ScheduleFit:
    """Fit one schedule, or the best of `fit_schedules`, to rates indexed by age group.

    The schedules are rogers_castro_7, _9, _11 and _13, wilson_17, egyptian_8, two_peaks_9 and
    two_normals_7. x is each group's "midpoint" or its "lower" bound; an open group counts as
    wide as the one before. A rate of NaN is left out. `seed` fixes the search's starts.

    With `timing` "mu", the peak is early, standard or late as mu2 is under 19, from 19 to 22, or
    over 22. With "age_group" (Hassan 2013), it is so as the five-year group in which the curve is
    highest lies before 25-29, is 25-29, or lies after it.
    """
    if schedule is None:
        return fit_schedules(rates, position=position, seed=seed, timing=timing)[0]
    check_choice("schedule", schedule, SCHEDULES)
    groups, points = _points(rates, position)
    if reason := _unsupported(schedule, points["x"].to_numpy()):
        raise InputError(reason)
    x, y = points["x"].to_numpy(), points["observed"].to_numpy()
    search = Search(SCHEDULES[schedule], x, y / y.max())
    levels, shapes, places = search.best(seed)
    levels = np.where(levels > 0, levels * y.max(), 0)
    estimates, slopes, free = [levels[0]], [np.ones(len(x))], [levels[0] > 0]
    for at, (term, level) in enumerate(zip(search.terms, levels[1:], strict=True)):
        own = search.owner == at
        curve, parts = term.curve(x, shapes[None, own])
        estimates += [level, *shapes[own]]
        slopes += [curve[0], *(level * part[0] for part in parts)]
        free += [level > 0, *((level > 0) & (places[own] > 0) & (places[own] < 1))]
    parameters = pd.Series(estimates, pd.Index(parameter_names(schedule), name="parameter"))
    points["fitted"] = schedule_curve(schedule, parameters, x)["total"].to_numpy()
    statistics = _statistics(y, points["fitted"].to_numpy(), len(parameters))
    coefficients = _coefficients(
        parameters, np.transpose(slopes), np.array(free), statistics["see"]
    )

    # Fitted at lower bounds, the curve lies half a group too young for single ages.
    shift = 0.0 if position == "midpoint" else float(np.median(groups.widths)) / 2
    first, last = groups.starts[points.pop("group")][[0, -1]] + [0, groups.widths[-1]]
    ages = np.arange(int(first), int(last))
    graduated = schedule_curve(schedule, parameters, ages + 0.5 - shift)["total"]
    measures = schedule_measures(
        schedule, parameters, first_age=first - shift, last_age=last - shift
    )
    measures["peak_age"] += shift
    return ScheduleFit(
        schedule,
        position,
        coefficients,
        pd.concat([pd.Series(statistics), measures]).rename("value"),
        peak_timing(schedule, parameters, timing, shift),
        points,
        graduated.set_axis(pd.Index(ages, name="age")).rename("rate"),
    )


def fit_schedules(
    rates: pd.Series, *, position: str = "midpoint", seed: int = 0, timing: str = "mu"
) -> list[ScheduleFit]:
    """Every schedule that the ages can support, the best first by the corrected AIC.

    The arguments are those of `fit_schedule`.
    """
    x = _points(rates, position)[1]["x"].to_numpy()
    names = [name for name in SCHEDULES if not _unsupported(name, x)]
    fits = [
        fit_schedule(rates, name, position=position, seed=seed, timing=timing)
        for name in names or list(SCHEDULES)[:1]
    ]
    return sorted(fits, key=lambda fit: fit.statistics["aicc"])


def _points(rates: pd.Series, position: str) -> tuple[AgeGroups, pd.DataFrame]:
    check_choice("position", position, POSITIONS)
    groups = AgeGroups.of(rates.index)
    observed = values_for(rates, rates.index[groups.order], "rate", unknown=True)
    x = groups.midpoints if position == "midpoint" else groups.starts
    table = pd.DataFrame({"x": x, "observed": observed, "group": range(len(x))}, groups.labels)
    if table["observed"].nunique() < 2:
        raise InputError(said("method_flat_rates"))
    return groups, table.dropna().rename_axis("age")


def _unsupported(schedule: str, x: Floats) -> str:
    """Why the ages cannot support a schedule, if they cannot."""
    needed = len(parameter_names(schedule)) + _SPARE_AGES
    terms = {term.name for term in SCHEDULES[schedule]}
    lacks = {
        said("method_more_age_groups", needed=needed, given=len(x)): len(x) < needed,
        said("method_wider_ages"): x[0] >= 15 or x[-1] <= 35,
        said("method_older_ages"): terms & {"retirement", "old_age"} and (x >= 55).sum() < 3,
        said("method_single_ages"): "student" in terms and ((x >= 15) & (x < 25)).sum() < 8,
    }
    need = next((need for need, is_lacking in lacks.items() if is_lacking), "")
    return need and said("method_schedule_needs", schedule=schedule, need=need)


def _statistics(observed: Floats, fitted: Floats, parameters: int) -> dict[str, float]:
    from scipy.special import fdtrc

    n, total = len(observed), float(((observed - observed.mean()) ** 2).sum())
    loss = max(float(((observed - fitted) ** 2).sum()), 1e-24 * total)  # rounding, in an exact fit
    variance = loss / (n - parameters)
    f = (total - loss) / (parameters - 1) / variance
    aic = n * math.log(loss / n) + 2 * parameters
    return {
        "r2": 1 - loss / total,
        "adjusted_r2": 1 - variance / (total / (n - 1)),
        "f": f,
        "f_p_value": float(fdtrc(parameters - 1, n - parameters, max(f, 0))),
        "see": math.sqrt(variance),
        "aic": aic,
        "aicc": aic + 2 * parameters * (parameters + 1) / (n - parameters - 1),
    }


def _coefficients(
    estimates: pd.Series, slopes: Floats, free: np.ndarray, see: float
) -> pd.DataFrame:
    from scipy.special import stdtr

    norms = np.linalg.norm(slopes, axis=0)
    free = free & (norms > 0)
    _, sizes, directions = np.linalg.svd(slopes[:, free] / norms[free], full_matrices=False)
    is_flat = sizes < 1e-9
    spread = np.linalg.norm(directions[~is_flat] / sizes[~is_flat, None], axis=0)
    spread[(np.abs(directions[is_flat]) > 1e-4).any(axis=0)] = np.nan
    errors = np.full(len(estimates), np.nan)
    errors[free] = see * spread / norms[free]
    t = estimates / errors
    p = 2 * stdtr(len(slopes) - len(estimates), -np.abs(t))
    return pd.DataFrame({"estimate": estimates, "std_error": errors, "t": t, "p_value": p})
