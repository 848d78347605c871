"""How often a fit misses the best known optimum, beside one start of scipy's curve_fit.

The best known is the lowest loss among: both contestants (scipy's where it ends within our
bounds), our search from three other seeds, and bounded scipy fits from the true parameters and
from six random starts. A miss is a loss more than 0.1% above it.

python benchmarks/schedules.py [CASES]
"""

import sys
import time
import warnings
from contextlib import suppress

import numpy as np
import pandas as pd
from harness import main, show
from scipy.optimize import curve_fit

from geodemog.models import fit_schedule
from geodemog.models._schedule_terms import SCHEDULES, parameter_names

# Near Rogers and Castro's standard schedule and Hassan's for Egypt.
TYPICAL = {
    **{"a0": 0.003, "a1": 0.02, "alpha1": 0.1, "lambda1": 0.25, "sigma1": 6, "mu1": 4},
    **{"a2": 0.06, "alpha2": 0.1, "lambda2": 0.4, "sigma2": 9, "mu2": 20},
    **{"a3": 0.012, "alpha3": 0.3, "lambda3": 0.3, "mu3": 63, "a4": 0.00005, "alpha4": 0.055},
    **{"a5": 0.08, "alpha5": 0.9, "lambda5": 1.5, "mu5": 18},
}


def model_of(schedule):
    def model(x, *values):
        total, at = values[0], 1
        for term in SCHEDULES[schedule]:
            end = at + 1 + len(term.bounds)
            total = total + values[at] * term.curve(x, np.array([values[at + 1 : end]]))[0][0]
            at = end
        return total

    return model


def trial(schedule, random, single):
    """Our loss, scipy's, the best known, and the seconds that each contestant took."""
    names, model = parameter_names(schedule), model_of(schedule)
    limits = [(0, np.inf)]
    for term in SCHEDULES[schedule]:
        limits += [(0, np.inf), *term.bounds.values()]
    low, high = np.transpose(limits)
    typical = np.array([TYPICAL[name] for name in names])
    spread = np.array([0.06 if name.startswith("mu") else 0.25 for name in names])
    truth = np.clip(typical * random.lognormal(0, spread), low, high)
    width = 1 if single else 5
    starts = np.arange(0, 90, width)
    x = starts + width / 2
    y = model(x, *truth) * random.lognormal(0, 0.05, len(x))
    rates = pd.Series(y, starts)

    def ours(seed):
        return ((fit_schedule(rates, schedule, seed=seed).points["fitted"] - y) ** 2).sum()

    def scipys(start, **options):
        with suppress(RuntimeError, ValueError):
            found = curve_fit(model, x, y, start, **options)[0]
            return ((model(x, *found) - y) ** 2).sum(), ((low <= found) & (found <= high)).all()
        return np.inf, False

    clock = [time.perf_counter()]
    own = ours(0)
    clock.append(time.perf_counter())
    plain, is_inside = scipys(typical, maxfev=5000)
    clock.append(time.perf_counter())
    others = [
        truth,
        *np.clip(typical * random.lognormal(0, 3 * spread, (6, len(names))), low, high),
    ]
    known = [own, *map(ours, (1, 2, 3)), plain if is_inside else np.inf]
    known += [
        scipys(start, bounds=(low, high), x_scale=typical, max_nfev=150)[0] for start in others
    ]
    return own, plain, min(known), *np.diff(clock)


def run():
    warnings.simplefilter("ignore")
    cases, every = int(sys.argv[1]) if sys.argv[1:] else 50, []
    for schedule in SCHEDULES:
        random = np.random.default_rng(len(every))
        rows = [
            trial(schedule, random, case % 2 or schedule == "wilson_17") for case in range(cases)
        ]
        every += rows
        summarise(schedule, rows)
    summarise("all", every)


def summarise(label, rows):
    own, plain, best, own_time, plain_time = np.transpose(rows)
    misses = {
        "missed": (own > 1.001 * best).sum(),
        "curve_fit_missed": (~(plain <= 1.001 * best)).sum(),
    }
    show(
        label,
        {"cases": len(rows), **misses},
        seconds=own_time.mean(),
        curve_fit_seconds=plain_time.mean(),
    )


if __name__ == "__main__":
    main(run, "scipy")
