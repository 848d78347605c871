"""Run the query: in DuckDB, out of core on this machine, or on Apache Spark."""

import glob
import re
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from geodemog._errors import InputError, listed
from geodemog._progress import tell
from geodemog.records.files import Layout

# The files, their layout, our names for their columns, and the query.
Runner = Callable[[list[Path], Layout, list[str], str], pd.DataFrame]


def _failure(files: list[Path], error: Exception) -> InputError:
    lines = [line.strip() for line in str(error).splitlines() if line.strip()]
    return InputError(
        f"The records in {listed(files, 3)} cannot be counted: {' '.join(lines[:3])[:600]} "
        "Check that each file is whole, in UTF-8, and has the same number of cells in every row."
    )


@contextmanager
def duckdb_engine(memory: int, scratch: Path) -> Iterator[Runner]:
    import duckdb

    settings: dict[str, str | bool | int | float | list[str]] = {
        "memory_limit": f"{int(memory)}MB",
        "temp_directory": str(scratch / "spill"),
        "preserve_insertion_order": False,
        "autoinstall_known_extensions": False,
    }

    def run(files: list[Path], layout: Layout, names: list[str], query: str) -> pd.DataFrame:
        values: dict[str, object] = {"files": [glob.escape(str(file)) for file in files]}
        source = "read_parquet($files, hive_partitioning = false, union_by_name = true)"
        if layout.separator:
            values |= {"separator": layout.separator, "columns": dict.fromkeys(names, "VARCHAR")}
            source = (
                "read_csv($files, delim = $separator, columns = $columns, header = true, "
                """quote = '"', escape = '"', auto_detect = false, hive_partitioning = false)"""
            )
        text = f"WITH records({', '.join(names)}) AS (SELECT * FROM {source}) {query}"
        # In a thread, so that this one can show progress and hear an interrupt.
        with ThreadPoolExecutor(1) as pool:
            result = pool.submit(lambda: connection.execute(text, values).df())
            try:
                while not wait([result], 0.2).done:
                    tell("Counting", max(connection.query_progress(), 0) / 100)
                return result.result()
            except duckdb.OutOfMemoryException as error:
                raise InputError(
                    f"{memory} MB is too little to count these records. Raise --memory."
                ) from error
            except duckdb.Error as error:
                raise _failure(files, error) from error
            finally:
                connection.interrupt()

    with duckdb.connect(config=settings) as connection:
        connection.execute("SET enable_progress_bar = true; SET enable_progress_bar_print = false")
        yield run


@contextmanager
def spark_engine(master: str | None) -> Iterator[Runner]:
    """A session that is running already is used, and left running."""
    try:
        from py4j.protocol import Py4JError
        from pyspark.errors import PySparkException
        from pyspark.sql import SparkSession
    except ImportError:
        raise InputError(
            'Spark needs Java and an extra. In the checkout, run pip install ".[spark]".'
        ) from None
    running = SparkSession.getActiveSession()
    builder = SparkSession.Builder().appName("geodemog").master(master or "local[*]")
    builder = builder.config(map={"spark.ui.enabled": False, "spark.ui.showConsoleProgress": False})
    if (master or "local").startswith("local"):
        builder = builder.config(
            map={"spark.driver.host": "127.0.0.1", "spark.driver.bindAddress": "127.0.0.1"}
        )
    tell("Starting Spark")
    try:
        owner = running or builder.getOrCreate()
    except (PySparkException, Py4JError) as error:
        reason = " ".join(str(error).splitlines()[:2])
        raise InputError(
            f"Spark did not start ({reason}). Check --master, and that Java 17 is installed."
        ) from error
    session = owner.newSession()
    session.conf.set("spark.sql.csv.parser.columnPruning.enabled", "false")  # else short rows pass
    session.conf.set("spark.sql.parquet.mergeSchema", "true")

    def run(files: list[Path], layout: Layout, names: list[str], query: str) -> pd.DataFrame:
        paths = [re.sub(r"([\\*?\[\]{}])", r"\\\1", file.as_posix()) for file in files]
        if hidden := [file for file in files if file.name[0] in "._"]:
            raise InputError(
                f"Spark would pass over {listed(hidden)} for its first character. Rename it."
            )
        tell("Counting")
        try:
            if layout.separator:
                schema = ", ".join(f"{name} STRING" for name in names)
                records = session.read.csv(
                    paths, schema, layout.separator, header=True, escape='"', mode="FAILFAST"
                )
            else:
                records = session.read.parquet(*paths)
            records.toDF(*names).createOrReplaceTempView("records")
            result = session.sql(query)
            return pd.DataFrame(result.collect(), columns=result.columns)
        except (PySparkException, Py4JError) as error:
            raise _failure(files, error) from error

    try:
        yield run
    finally:
        if running is None:
            owner.stop()
