"""Life tables for 3,000 regions: one call, beside a loop that calls it for each region.

python benchmarks/life_tables.py
"""

import numpy as np
import pandas as pd
from harness import main, measure, show, timed

from geodemog.population import life_table


def regions():
    random, ages = np.random.default_rng(0), np.arange(101)
    people = random.uniform(200, 5000, (3000, 101)).round()
    deaths = random.poisson(people * (0.0004 + 0.00003 * np.exp(0.095 * ages)))
    labels = [*map(str, ages[:-1]), "100+"]
    return pd.DataFrame(deaths, columns=labels), pd.DataFrame(people, columns=labels)


def one_call(results):
    deaths, people = regions()
    with timed(results):
        table = life_table(deaths, people)
    results["mean_e0"] = table["ex"].xs("0", level="age").mean()


def loop(results):
    deaths, people = regions()
    with timed(results):
        tables = [life_table(deaths.loc[code], people.loc[code]) for code in deaths.index]
    results["mean_e0"] = np.mean([table.at["0", "ex"] for table in tables])


def run():
    fast, slow = measure(one_call, repeats=3), measure(loop)
    show("one call", fast)
    show("loop", slow, seconds_ratio=slow["seconds"] / fast["seconds"])


if __name__ == "__main__":
    main(run)
