"""Cohort change for 3,000 regions, 20 years ahead, beside plain ratios in pandas.

python benchmarks/projections.py
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from harness import main, measure, show, timed

import geodemog
from geodemog.models import cohort_change

AGES = [*(f"{age}-{age + 4}" for age in range(0, 85, 5)), "85+"]


def counts():
    random = np.random.default_rng(0)
    regions = [f"Place {at}" for at in range(3000)]
    rows = pd.MultiIndex.from_product([regions, ["male", "female"]], names=["region", "sex"])
    expected = random.lognormal(7, 1, 3000).repeat(2)[:, None] * np.linspace(1, 0.2, len(AGES))
    return [pd.DataFrame(random.poisson(expected) + 1.0, rows, AGES) for _ in range(2)]


def function(results, first):
    earlier, later = counts()
    with timed(results):
        table = cohort_change(earlier, later, (first, 2020), 2040)
    results["millions"] = table["population"].xs(2040, level="year").sum() / 1e6


def study_table(results):
    """From a study that is loaded, with its checks and notes."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "population.csv")
        pd.concat(counts(), keys=[2015, 2020], names=["year"]).to_csv(path)
        study = geodemog.load(population=path)
    with timed(results):
        table = study.table("population_projection", year=2040)
    results["millions"] = table.loc[table["year"] == 2040, "population"].sum() / 1e6


def plain_pandas(results):
    """Whole-frame arithmetic, with no shrinking, intervals or checks."""
    earlier, people = counts()

    def aged(x):
        return x.shift(axis=1).assign(**{"85+": x["80-84"] + x["85+"]})

    def women(x):
        return x.xs("female", level="sex")[AGES[3:10]].sum(axis=1)

    with timed(results):
        ratios, steps = people / aged(earlier), {2020: people}
        children = people["0-4"].div(women(people), level="region")
        for year in range(2025, 2041, 5):
            steps[year] = people = aged(people) * ratios
            people["0-4"] = children.mul(women(people), level="region")
        table = pd.concat(steps, names=["year"]).stack()
    results["millions"] = table.loc[2040].sum() / 1e6


def run():
    plain = measure(plain_pandas, repeats=3)
    show("plain pandas", plain)
    for label, result in {
        "cohort_change, 5 years apart": measure(function, 2015, repeats=3),
        "cohort_change, 10.4 years apart": measure(function, 2009.6, repeats=3),
        "the study's table": measure(study_table),
    }.items():
        show(label, result, seconds_ratio=result["seconds"] / plain["seconds"])


if __name__ == "__main__":
    main(run)
