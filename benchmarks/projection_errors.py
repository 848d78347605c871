"""Measure cohort change on real series, and fit the constants of its 80% intervals.

python benchmarks/projection_errors.py FOLDER

FOLDER has a CSV file for each country, with the columns region, year, sex, age and population, at
five-year steps. The constants of `Spread` come from the counties of Sweden, 1970-2015 (Statistics
Sweden); the states of Australia, 1971-2016 (Australian Human Mortality Database); the regions of
New Zealand, 1996-2016 (Stats NZ); the counties of Florida, 1984-2014 (US National Cancer
Institute); and the provinces of Iran, 2006-2016 (Statistical Centre of Iran).
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from geodemog.models._cohort_steps import Experience, Step
from geodemog.models._projection_errors import LEVEL, Spread, Sums, Trial, missed_by
from geodemog.population._age_groups import AgeGroups

FITTED = ["common", "small_region", "growth", "narrow", "unborn", "chance", "power"]
BANDS = [(0, 5), (5, 15), (15, 25), (15, 65), (65, np.inf)]
KINDS = ["cells", "bands", "totals"]


def read(path):
    """People as [date, region, sex, age], and the ages' edges."""
    wide = pd.read_csv(path).pivot(index=["year", "region", "sex"], columns="age")["population"]
    groups, dates = AgeGroups.of(wide.columns), len(wide.index.unique("year"))
    people = wide.sort_index().to_numpy(float)[:, groups.order]
    return people.reshape(dates, -1, 2, len(groups.order))[:, :, ::-1], groups.edges


def plain_ratios(earlier, people, steps):
    """Hamilton and Perry's method as it stands, with five-year groups and steps."""

    def sources(x):
        return np.concatenate([x[..., :-2], x[..., -2:].sum(axis=2, keepdims=True)], axis=2)

    def women(x):
        return x[:, 1:, 3:10].sum(axis=2, keepdims=True)

    before = sources(earlier)
    ratios = np.divide(people[..., 1:], before, out=np.ones_like(before), where=before > 0)
    children = people[..., :1] / women(people)
    for _ in range(steps):
        people = np.concatenate([people[..., :1], sources(people) * ratios], axis=2)
        people[..., :1] = children * women(people)
    return people


def trials_of(people, edges, backs=(1, 2)):
    """By the launch's place, and the steps back to the earlier count and on to the later."""
    found = {}
    for back in backs:
        for at in range(back, len(people) - 1):
            experience = Experience(Step(edges, 5 * back), people[at - back], people[at])
            for on in range(1, min(5, len(people) - at)):
                projected = experience.carried_forward(people[at], [5 * on])[0]
                found[at, back, on] = Trial(edges, 5 * on, people[at], projected, people[at + on])
    return found


def errors(projected, actual):
    gaps = 100 * (projected - actual) / actual.sum()
    return np.abs(gaps).sum(), np.abs(gaps.sum(axis=(1, 2))).sum()


def accuracy(people, edges):
    """Cells and totals, ten years ahead, or five if the series is too short."""
    steps = min(2, len(people) - 2)
    rows = [
        [
            *errors(plain_ratios(people[at - 1], people[at], steps), trial.actual),
            *errors(trial.projected, trial.actual),
        ]
        for (at, _, on), trial in trials_of(people, edges, [1]).items()
        if on == steps
    ]
    names = ["plain cells", "plain totals", "cells", "totals"]
    return {"years": 5 * steps, **dict(zip(names, np.mean(rows, axis=0), strict=True))}


def compared(trial, kind):
    starts = trial.edges[:-1]
    choices = {
        "cells": [None],
        "bands": [trial.everyone & (starts >= low) & (starts < high) for low, high in BANDS],
        "totals": [trial.everyone],
    }
    if kind == "nation":
        arrays = (trial.launch, trial.projected, trial.actual)
        whole = Trial(trial.edges, trial.horizon, *(x.sum(axis=0)[None] for x in arrays))
        return [whole.compared(trial.everyone)]
    return [trial.compared(chosen) for chosen in choices[kind]]


def pooled(trials, kind, most=None):
    parts = [part for trial in trials for part in compared(trial, kind)]
    columns = np.concatenate([[*vars(sums).values(), actual] for sums, actual in parts], axis=1)
    if most and columns.shape[1] > most:
        columns = np.random.default_rng(0).choice(columns, most, replace=False, axis=1)
    return Sums(*columns[:-1]), columns[-1]


def fit(samples):
    """Quantile regression in logs. Each country, and each kind of sum, counts equally."""
    missed = [np.log(missed_by(*sample) + 1e-9) for sample in samples]

    def spread(logs):
        return Spread(**dict(zip(FITTED, np.exp(logs), strict=True)))

    def loss(logs):
        widths = (np.log(spread(logs).width(sums)) for sums, _ in samples)
        gaps = (error - width for error, width in zip(missed, widths, strict=True))
        return sum(np.maximum(LEVEL * gap, (LEVEL - 1) * gap).mean() for gap in gaps)

    return spread(minimize(loss, np.log([0.03, 0.03, 0.2, 0.03, 0.1, 1, 1]), method="L-BFGS-B").x)


def coverage(spread, trials):
    row = {kind: spread.coverage(*pooled(trials, kind)) for kind in [*KINDS, "nation"]}
    for years in sorted({trial.horizon for trial in trials}):
        chosen = [trial for trial in trials if trial.horizon == years]
        row[f"cells, {years} years"] = spread.coverage(*pooled(chosen, "cells"))
    return row


def coverage_from_own(spread, trials):
    """Scaled to the errors known at each launch that has three earlier ones."""
    trials, rows = {(at, on): x for (at, back, on), x in trials.items() if back == 1}, []
    for (launch, _), trial in trials.items():
        known = {(at, on): x for (at, on), x in trials.items() if at + on <= launch}
        if len({at for at, _ in known}) >= 3:
            own = spread.scaled_to(list(known.values()))
            rows.append({kind: own.coverage(*pooled([trial], kind)) for kind in KINDS})
    return pd.DataFrame(rows, columns=KINDS, dtype=float).mean()


def run(folder):
    series = {path.stem: read(path) for path in sorted(Path(folder).glob("*.csv"))}
    table = pd.DataFrame({name: accuracy(*x) for name, x in series.items()}).T
    table["ratio"] = table["cells"] / table["plain cells"]
    print(table.round(3).to_string())
    print(f"mean ratio at ten years: {table.loc[table['years'] == 10, 'ratio'].mean():.3f}\n")
    trials = {name: trials_of(*x) for name, x in series.items()}
    samples = {n: [pooled(x.values(), kind, 5000) for kind in KINDS] for n, x in trials.items()}
    spread = fit([sample for own in samples.values() for sample in own])
    print(", ".join(f"{name} {getattr(spread, name):.3g}" for name in FITTED))
    left_out = {n: fit([x for m, own in samples.items() if m != n for x in own]) for n in series}
    for title, rows in {
        "with the country left out": {n: coverage(left_out[n], trials[n].values()) for n in series},
        "from its own earlier errors": {
            n: coverage_from_own(left_out[n], trials[n]) for n in series
        },
    }.items():
        print(f"\nCoverage {title}, per cent\n{(100 * pd.DataFrame(rows).T).round().to_string()}")


if __name__ == "__main__":
    run(sys.argv[1] if len(sys.argv) == 2 else sys.exit(__doc__))
