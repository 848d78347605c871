"""Time and memory of loading and reporting, at ten times the regions and ten times the periods.

python benchmarks/growth.py [sparse | largest | unknown | dense | periods ...]

"sparse" has 30 flows a region, and is the one with targets: 8,000 regions in at most 1,500 MB and
six times the time of 800. "largest" has 14,000 regions. In "unknown" a pair that is not listed is
unknown, not zero. The other two list every pair.
"""

import sys
import tempfile
import time

import numpy as np
import pandas as pd
from harness import in_turns, main, show, timed


def report(results, folder, absent):
    import geodemog

    load = geodemog.load
    with timed(results):
        places = f"{folder}/places.csv"
        flows = f"{folder}/flows.parquet"
        study = load(flows=flows, population=places, boundaries=places, absent=absent)
        study.report(f"{folder}/r.html")
    results["cpu_seconds"] = time.process_time()  # with the imports


def written(folder, places, flows):
    flows.to_parquet(f"{folder}/flows.parquet", index=False)
    places.to_csv(f"{folder}/places.csv", index=False)
    return folder


def sparse_case(regions, _):
    from country import make_sparse_country

    return make_sparse_country(regions)


def dense_case(regions, periods):
    from country import as_pairs, make_country

    places, _, flows = make_country(regions)
    pairs = as_pairs(places, flow=flows)
    random = np.random.default_rng(1)
    table = pd.concat(
        pairs.assign(flow=random.poisson(pairs["flow"]), period=2000 + n) for n in range(periods)
    )
    return places, table


CASES = {
    "sparse": (sparse_case, (800, 1), (8000, 1)),
    "largest": (sparse_case, (800, 1), (14_000, 1)),
    "unknown": (sparse_case, (800, 1), (8000, 1)),
    "dense": (dense_case, (300, 1), (3000, 1)),
    "periods": (dense_case, (300, 4), (300, 40)),
}


def run():
    for name in sys.argv[1:] or CASES:
        case, *sizes = CASES[name]
        absent = "unknown" if name == "unknown" else "zero"
        with tempfile.TemporaryDirectory() as first, tempfile.TemporaryDirectory() as second:
            small, large = in_turns(
                (report, written(first, *case(*sizes[0])), absent),
                (report, written(second, *case(*sizes[1])), absent),
                repeats=3,
            )
        labels = [f"{name}: {regions} regions, {periods} periods " for regions, periods in sizes]
        show(labels[0], small)
        show(labels[1], large, **{f"{k}_ratio": large[k] / small[k] for k in small})


if __name__ == "__main__":
    main(run)
