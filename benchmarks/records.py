"""Tabulating 100 million person records, beside a query written for them by hand.

python benchmarks/records.py [ROWS]
"""

import sys
import tempfile

import duckdb
from harness import main, measure, show, timed

MAKE = """COPY (
  SELECT (CASE WHEN hash(i, 1) % 10 = 0 THEN hash(i, 2) % 33 ELSE hash(i, 3) % 31 END)::INT
    AS before,
    (hash(i, 3) % 31)::INT AS now, (1 + hash(i, 4) % 2)::INT AS sex, (hash(i, 5) % 100)::INT AS age,
    (1 + hash(i, 6) % 40 / 4)::DOUBLE AS weight
  FROM range($start, $stop) AS numbers(i)
) TO '{}'"""
BY_HAND = """SELECT before, now, sex, least(age // 5, 17) AS age,
  sum(weight) AS flow, count(*) AS records
FROM read_parquet($files) WHERE before NOT IN (31, 32) GROUP BY ALL"""


def ours(results, folder):
    from geodemog import tabulate

    with timed(results):
        columns = {"origin": "before", "destination": "now", "sex": "sex", "age": "age"}
        flows = tabulate(folder, **columns, weight="weight", unknown=31, abroad=32).flows
    results |= {"cells": len(flows), "people": flows["flow"].sum()}


def by_hand(results, folder):
    import pandas  # noqa: F401  (outside the timing, as it is for ours)

    with timed(results):
        connection = duckdb.connect(config={"memory_limit": "1200MB"})
        flows = connection.execute(BY_HAND, {"files": f"{folder}/*.parquet"}).df()
    results |= {"cells": len(flows), "people": flows["flow"].sum()}


def run():
    rows = int(sys.argv[1]) if sys.argv[1:] else 100_000_000
    with tempfile.TemporaryDirectory() as folder:
        duckdb.execute("SET enable_progress_bar = false")
        for part in range(10):
            limits = {"start": part * rows // 10, "stop": (part + 1) * rows // 10}
            duckdb.execute(MAKE.format(f"{folder}/{part}.parquet"), limits)
        peer, own = (measure(contestant, folder, repeats=3) for contestant in (by_hand, ours))
    show("by hand", peer)
    show("geodemog", own, seconds_ratio=own["seconds"] / peer["seconds"])


if __name__ == "__main__":
    main(run, "duckdb")
