"""The curve of a model schedule with given parameters, and the measures that describe it."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geodemog._feedback.errors import InputError, listed
from geodemog.models._schedule_terms import SCHEDULES, parameter_names
from geodemog.population._arrays import check_choice

TIMINGS = ("mu", "age_group")


def schedule_curve(schedule: str, parameters: Mapping[str, float], ages: ArrayLike) -> pd.DataFrame:
    """A model schedule's rate of migration at each age, and the terms that add up to it.

    Parameters
    ----------
    schedule : str
        The schedule's name. Each has the constant a0, and these terms (see Notes):

        - "rogers_castro_7": childhood (a1, alpha1) and a labour peak (a2, alpha2, lambda2, mu2)
        - "rogers_castro_9": those of 7, and old age (a4, alpha4)
        - "rogers_castro_11": those of 7, and a retirement peak (a3, alpha3, lambda3, mu3)
        - "rogers_castro_13": those of 11, and old age
        - "wilson_17": those of 13, and a student peak (a5, alpha5, lambda5, mu5)
        - "egyptian_8": a normal curve for childhood (a1, sigma1, mu1), and the labour peak
        - "two_peaks_9": a peak for childhood (a1, alpha1, lambda1, mu1), and the labour peak
        - "two_normals_7": normal curves for childhood and for labour (a2, sigma2, mu2)
    parameters : mapping of str to float
        Just that schedule's parameters, by name. A fit's ``coefficients["estimate"]`` will do.
    ages : float or array-like
        The exact ages x, in years.

    Returns
    -------
    pandas.DataFrame
        Indexed by `age`: the `constant`, those of `childhood`, `labour`, `retirement`, `old_age`
        and `student` that the schedule has, and their `total`.

    Raises
    ------
    InputError
        If the schedule is unknown, or the parameters are not just its own.

    Notes
    -----
    The terms are childhood a1 exp(-alpha1 x), old age a4 exp(alpha4 x), peaks a exp(-alpha (x - mu)
    - exp(-lambda (x - mu))), and normal curves a exp(-((x - mu) / sigma)²). The schedules are from
    Rogers and Castro (1981), Wilson (2010) and Hassan (2013).

    Examples
    --------
    >>> from geodemog.models import schedule_curve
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
    """A model schedule's peak, the area under it, and Rogers and Castro's ratios.

    Parameters
    ----------
    schedule : str
        The schedule's name, such as "rogers_castro_7". `schedule_curve` lists them.
    parameters : mapping of str to float
        Just that schedule's parameters, by name.
    first_age : float, default 0
        The age in years at which the area starts.
    last_age : float, default 100
        The age in years at which it ends.

    Returns
    -------
    pandas.Series
        By name, with NaN for a measure that does not exist:

        - `peak_age`, `peak_height`: the age and rate of the highest peak between 12 and 50
        - `gmr`: the gross migraproduction rate, which is the area under the curve between the two
          ages. For yearly rates per person, it is moves in a lifetime
        - `child_dependency`: a1 / a2
        - `labour_asymmetry`: lambda2 / alpha2

    Raises
    ------
    InputError
        If the schedule is unknown, or the parameters are not just its own.

    Examples
    --------
    >>> from geodemog.models import schedule_measures
    >>> values = dict(a0=0, a1=0.02, sigma1=5, mu1=0, a2=0.04, sigma2=5, mu2=25)
    >>> schedule_measures("two_normals_7", values)[["peak_age", "child_dependency"]].tolist()
    [25.0, 0.5]
    """
    young = schedule_curve(schedule, parameters, np.arange(120, 501) / 10)["total"]  # 12 to 50
    peaks = young[(young > young.shift(1)) & (young >= young.shift(-1))]
    whole = schedule_curve(schedule, parameters, np.linspace(first_age, last_age, 2001))["total"]
    measures = {
        "peak_age": peaks.idxmax() if len(peaks) else math.nan,
        "peak_height": peaks.max(),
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
        return _timing(parameters["mu2"] + shift, earliest=19, latest=22)
    peak_age = schedule_measures(schedule, parameters)["peak_age"] + shift
    if math.isnan(peak_age):
        return None
    # A skewed curve can be highest in the group next to the one that holds its very top.
    starts = 5 * math.floor((peak_age - 2.5) / 5) + np.array([0, 5])
    heights = schedule_curve(schedule, parameters, starts + 2.5 - shift)["total"]
    return _timing(starts[heights.argmax()], earliest=25, latest=25)


def _timing(age: float, *, earliest: float, latest: float) -> str:
    if age < earliest:
        return "early"
    return "late" if age > latest else "standard"
