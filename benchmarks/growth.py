"""Time and memory of loading and reporting, at ten times the regions and ten times the periods.

python benchmarks/growth.py
"""

import tempfile

import numpy as np
import pandas as pd
from harness import main, measure, show, timed


def report(results, folder):
    import geodemog

    load = geodemog.load
    with timed(results):
        places = f"{folder}/places.csv"
        load(flows=f"{folder}/flows.parquet", population=places, boundaries=places).report(
            f"{folder}/r.html"
        )


def case(regions, periods):
    from country import as_pairs, make_country

    places, _, flows = make_country(regions)
    pairs = as_pairs(places, flow=flows)
    random = np.random.default_rng(1)
    table = pd.concat(
        pairs.assign(flow=random.poisson(pairs["flow"]), period=2000 + n) for n in range(periods)
    )
    with tempfile.TemporaryDirectory() as folder:
        table.to_parquet(f"{folder}/flows.parquet", index=False)
        places.to_csv(f"{folder}/places.csv", index=False)
        return {"rows": len(table), **measure(report, folder)}


def run():
    for sizes in (((300, 1), (3000, 1)), ((300, 4), (300, 40))):
        small, large = (case(*size) for size in sizes)
        show("{} regions, {} periods".format(*sizes[0]), small)
        show(
            "{} regions, {} periods".format(*sizes[1]),
            large,
            **{f"{k}_ratio": large[k] / small[k] for k in small},
        )


if __name__ == "__main__":
    main(run)
