"""Fitting model schedules of migration by age (Rogers and Castro 1981; Wilson 2010; Hassan 2013).

x is age and y the observed rate. n, t, f and p are the statistics of those names.
"""

import math
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from geodemog._feedback.errors import InputError
from geodemog._feedback.said import said
from geodemog.models._schedule_curves import peak_timing, schedule_curve, schedule_measures
from geodemog.models._schedule_search import Search
from geodemog.models._schedule_terms import SCHEDULES, parameter_names
from geodemog.population._age_groups import AgeGroups
from geodemog.population._arrays import Floats, Mask, check_choice, values_for

POSITIONS = ("midpoint", "lower")
_SPARE_AGES = 2  # beyond the parameters, so that errors and the corrected AIC exist


@dataclass(frozen=True, eq=False)
class ScheduleFit:
    """A model schedule fitted by least squares, as `fit_schedule` returns it.

    Attributes
    ----------
    schedule : str
        The schedule's name. `schedule_curve` gives its formula.
    position : str
        Where each age group's rate was placed: "midpoint" or "lower".
    coefficients : pandas.DataFrame
        `estimate`, `std_error`, `t` and `p_value`, indexed by `parameter`. The last three are NaN
        for a parameter that rests on its bound or that the data do not determine.
    statistics : pandas.Series
        `r2`, `adjusted_r2` (with n - p degrees of freedom), `f`, `f_p_value`, `see` (the standard
        error of estimate), `aic`, `aicc` (the corrected AIC; lower is better), and the
        `schedule_measures` over the ages fitted.
    peak : str or None
        "early", "standard" or "late", by the `timing` of `fit_schedule`. None if the schedule has
        no such peak.
    points : pandas.DataFrame
        By age group: its position `x`, and the `observed` and `fitted` rates.
    graduated : pandas.Series
        The fitted rate at each single year of age.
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
    """Fit one model schedule, or the best of `fit_schedules`, to rates of migration by age.

    Parameters
    ----------
    rates : pandas.Series
        Rates in any one unit, indexed by age groups such as "20-24" and "85+". NaN is left out.
    schedule : str, optional
        "rogers_castro_7", "rogers_castro_9", "rogers_castro_11", "rogers_castro_13", "wilson_17",
        "egyptian_8", "two_peaks_9" or "two_normals_7", which `schedule_curve` explains. By default,
        the best by the corrected AIC.
    position : {"midpoint", "lower"}, default "midpoint"
        Place each group's rate at its middle or at its lower bound. An open group counts as wide as
        the one before.
    seed : int, default 0
        Fixes where the search starts, so that a result can be repeated.
    timing : {"mu", "age_group"}, default "mu"
        How to class the peak. With "mu", it is early, standard or late as mu2 is under 19, from 19
        to 22, or over 22. With "age_group" (Hassan 2013), it is so as the five-year group in which
        the curve is highest lies before 25-29, is 25-29, or lies after it.

    Returns
    -------
    ScheduleFit
        The `coefficients`, `statistics`, class of `peak`, fitted `points` and `graduated` rates.

    Raises
    ------
    InputError
        If a choice is unknown; the age labels cannot be read, overlap or leave a gap; a rate is
        negative or all are equal; or the ages cannot support the schedule.

    Notes
    -----
    A schedule needs two more rates than it has parameters, placed from under 15 to over 35. A
    retirement or old-age term needs three from 55 up, and a student peak eight from 15 to 24.

    Examples
    --------
    >>> from geodemog.models import fit_schedule, schedule_curve
    >>> values = dict(a0=0.01, a1=0.02, sigma1=8, mu1=0, a2=0.04, sigma2=8, mu2=25)
    >>> rates = schedule_curve("two_normals_7", values, range(0, 70, 5))["total"]
    >>> fit = fit_schedule(rates, "two_normals_7", position="lower")
    >>> round(float(fit.coefficients.at["mu2", "estimate"]), 2)
    25.0
    """
    if schedule is None:
        return fit_schedules(rates, position=position, seed=seed, timing=timing)[0]
    check_choice("schedule", schedule, SCHEDULES)
    groups, points = _points(rates, position)
    if reason := _unsupported(schedule, points["x"].to_numpy()):
        raise InputError(reason)
    x, y = points["x"].to_numpy(), points["observed"].to_numpy()
    parameters, slopes, free = _least_squares(schedule, x, y, seed)
    points["fitted"] = schedule_curve(schedule, parameters, x)["total"].to_numpy()
    statistics = _statistics(y, points["fitted"].to_numpy(), len(parameters))
    coefficients = _coefficients(parameters, slopes, free, statistics["see"])

    # Fitted at lower bounds, the curve lies half a group too young for single ages.
    shift = 0.0 if position == "midpoint" else float(np.median(groups.widths)) / 2
    youngest, oldest = points.pop("group").iloc[[0, -1]]
    first, last = groups.starts[youngest], groups.closed_edges[oldest + 1]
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
    """Fit every model schedule that the ages can support, the best first by the corrected AIC.

    Parameters
    ----------
    rates : pandas.Series
        Rates in any one unit, indexed by age groups such as "20-24" and "85+". NaN is left out.
    position : {"midpoint", "lower"}, default "midpoint"
        Place each group's rate at its middle or at its lower bound.
    seed : int, default 0
        Fixes where the search starts, so that a result can be repeated.
    timing : {"mu", "age_group"}, default "mu"
        Class the peak by mu2, or by the five-year group that is highest. See `fit_schedule`.

    Returns
    -------
    list of ScheduleFit
        One fit for each schedule that the ages support, as `fit_schedule` explains.

    Raises
    ------
    InputError
        If a choice is unknown; the age labels cannot be read, overlap or leave a gap; a rate is
        negative or all are equal; or the ages support no schedule.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.models import fit_schedules
    >>> ages = [f"{age}-{age + 4}" for age in range(0, 45, 5)]
    >>> rates = pd.Series([20, 14, 10, 22, 41, 35, 24, 16, 12], ages)
    >>> sorted(fit.schedule for fit in fit_schedules(rates))
    ['rogers_castro_7', 'two_normals_7']
    """
    x = _points(rates, position)[1]["x"].to_numpy()
    names = [name for name in SCHEDULES if not _unsupported(name, x)]
    if not names:
        raise InputError(_unsupported("rogers_castro_7", x))  # the simplest says what is lacking
    fits = [
        fit_schedule(rates, name, position=position, seed=seed, timing=timing) for name in names
    ]
    return sorted(fits, key=lambda fit: fit.statistics["aicc"])


def _least_squares(
    schedule: str, x: Floats, y: Floats, seed: int
) -> tuple[pd.Series, Floats, Mask]:
    """The parameters; the curve's derivatives, as ages by parameters; and which are off bounds."""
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
    return parameters, np.transpose(slopes), np.array(free)


def _points(rates: pd.Series, position: str) -> tuple[AgeGroups, pd.DataFrame]:
    """The age groups, and for each that has a rate its `x`, `observed` and `group` number."""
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
    if len(x) < needed:
        need = said("method_more_age_groups", needed=needed, given=len(x))
    elif x[0] >= 15 or x[-1] <= 35:
        need = said("method_wider_ages")
    elif terms & {"retirement", "old_age"} and (x >= 55).sum() < 3:
        need = said("method_older_ages")
    elif "student" in terms and ((x >= 15) & (x < 25)).sum() < 8:
        need = said("method_single_ages")
    else:
        return ""
    return said("method_schedule_needs", schedule=schedule, need=need)


def _statistics(observed: Floats, fitted: Floats, parameters: int) -> dict[str, float]:
    """The measures of fit that `ScheduleFit.statistics` describes."""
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


def _coefficients(estimates: pd.Series, slopes: Floats, free: Mask, see: float) -> pd.DataFrame:
    """The estimates with their errors, t and p, from the derivatives of the curve.

    A parameter that is not `free`, or that others can make up for exactly, gets NaN.
    """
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
