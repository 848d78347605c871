"""Run the query: in DuckDB, out of core on this machine, or on Apache Spark."""

import errno
import glob
import gzip
import os
import re
import tempfile
import zlib
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.progress import tell
from geodemog.records.files import Layout
from geodemog.records.line_ends import copy_with_plain_ends, has_mixed_ends, has_quoted_breaks

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

# The files, their layout, our names for their columns, and the query.
Runner = Callable[[list[Path], Layout, list[str], str], pd.DataFrame]
_DAMAGED = (OSError, EOFError, zlib.error)


def _failure(files: list[Path], error: Exception) -> InputError:
    lines = [line.strip() for line in str(error).splitlines() if line.strip()]
    return InputError(
        f"The records in {listed(files, 3)} cannot be counted: {' '.join(lines[:3])[:600]} "
        "Check that each file is whole, in UTF-8, and has the same number of cells in every row."
    )


def _duckdb_failure(files: list[Path], error: Exception, memory: int) -> Exception:
    """The error to raise for one of DuckDB's: a full disk, too little memory, or a bad file."""
    import duckdb

    if isinstance(error, duckdb.IOException | duckdb.OutOfMemoryException):
        for code in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            if os.strerror(code) in str(error):
                return OSError(code, os.strerror(code))
    if not isinstance(error, duckdb.OutOfMemoryException):
        return _failure(files, error)
    if "max_temp_directory_size" in str(error):  # which is by default the free space
        return OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    return InputError(
        f"There is not enough memory to count these records within {memory} MB. Raise --memory, "
        "or lower it if the machine has less than that free."
    )


def _scan(test: Callable[[Path], bool], file: Path) -> bool:
    try:
        return test(file)
    except _DAMAGED as error:
        raise _failure([file], error) from error


def _with_plain_ends(files: list[Path], scratch: Path) -> list[Path]:
    """The files, with a copy in place of each that has mixed line ends."""
    tell("Checking line ends")
    usable = list(files)
    for at, file in enumerate(files):
        if _scan(has_mixed_ends, file):
            usable[at] = Path(tempfile.mkdtemp(dir=scratch), f"{file.stem}.csv")
            try:
                copy_with_plain_ends(file, usable[at])
            except (EOFError, zlib.error, gzip.BadGzipFile) as error:
                raise _failure([file], error) from error
    return usable


@contextmanager
def duckdb_engine(memory: int, scratch: Path) -> Iterator[Runner]:
    """Yield a runner that keeps within `memory` MB, and spills into the folder `scratch`."""
    import duckdb

    settings: dict[str, str | bool | int | float | list[str]] = {
        "memory_limit": f"{int(memory)}MB",
        "temp_directory": str(scratch / "spill"),
        "preserve_insertion_order": False,
        "autoinstall_known_extensions": False,
    }

    def count(files: list[Path], layout: Layout, names: list[str], query: str) -> pd.DataFrame:
        """Run the query on the files as they are."""
        stored, constants = layout.divide(names)
        values: dict[str, object] = {"files": [glob.escape(str(file)) for file in files]}
        source = "read_parquet($files, hive_partitioning = false, union_by_name = true)"
        if layout.separator:
            values |= {"separator": layout.separator, "columns": dict.fromkeys(stored, "VARCHAR")}
            source = (
                "read_csv($files, delim = $separator, columns = $columns, header = true, "
                """quote = '"', escape = '"', auto_detect = false, hive_partitioning = false)"""
            )
        values |= constants
        cells = ", ".join(["*", *(f"CAST(${name} AS VARCHAR)" for name in constants)])
        text = f"WITH records({', '.join(names)}) AS (SELECT {cells} FROM {source}) {query}"
        # In a thread, so that this one can show progress and hear an interrupt.
        with ThreadPoolExecutor(1) as pool:
            result = pool.submit(lambda: connection.execute(text, values).df())
            try:
                while not wait([result], 0.2).done:
                    tell("Counting", max(connection.query_progress(), 0) / 100)
                return result.result()
            finally:
                connection.interrupt()

    def run(files: list[Path], layout: Layout, names: list[str], query: str) -> pd.DataFrame:
        try:
            # DuckDB takes the first line end for the only kind. On meeting another it fails,
            # unless the first was inside a title: then it finds no rows, and says nothing.
            if layout.separator and any("\n" in title for title in layout.columns):
                return count(_with_plain_ends(files, scratch), layout, names, query)
            try:
                return count(files, layout, names, query)
            except duckdb.InvalidInputException:
                if not layout.separator or (copies := _with_plain_ends(files, scratch)) == files:
                    raise
                return count(copies, layout, names, query)
        except duckdb.Error as error:
            raise _duckdb_failure(files, error, memory) from error

    with duckdb.connect(config=settings) as connection:
        connection.execute("SET enable_progress_bar = true; SET enable_progress_bar_print = false")
        yield run


@contextmanager
def _spark_session(master: str | None) -> Iterator["SparkSession"]:
    """A session with settings of its own. If Spark is running already, it is left running."""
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
    try:
        yield session
    finally:
        if running is None:
            owner.stop()


@contextmanager
def spark_engine(master: str | None, scratch: Path) -> Iterator[Runner]:
    """Yield a runner on the Spark at `master`, by default one on this machine."""
    with _spark_session(master) as session:
        yield partial(_run_on_spark, session, scratch)


def _run_on_spark(
    session: "SparkSession",
    scratch: Path,
    files: list[Path],
    layout: Layout,
    names: list[str],
    query: str,
) -> pd.DataFrame:
    """The last four arguments are those of a `Runner`."""
    from py4j.protocol import Py4JError
    from pyspark.errors import PySparkException
    from pyspark.sql.functions import lit

    if hidden := [file for file in files if file.name[0] in "._"]:
        raise InputError(
            f"Spark would pass over {listed(hidden)} for its first character. Rename it."
        )
    # Only where needed: one worker must then read a whole file, with one kind of line end.
    is_multiline = bool(layout.separator) and any(_scan(has_quoted_breaks, f) for f in files)
    usable = _with_plain_ends(files, scratch) if is_multiline else files
    # Spark takes every path for a pattern.
    paths = [re.sub(r"([\\*?\[\]{}])", r"\\\1", file.as_posix()) for file in usable]
    tell("Counting")
    stored, constants = layout.divide(names)
    # Without this, Spark would add the columns in folders' names by rules of its own.
    reader = session.read.option("recursiveFileLookup", "true")
    try:
        if layout.separator:
            schema = ", ".join(f"{name} STRING" for name in stored)
            records = reader.option("multiLine", is_multiline).csv(
                paths, schema, layout.separator, header=True, escape='"', mode="FAILFAST"
            )
        else:
            records = reader.parquet(*paths)
        added = {name: lit(value).cast("string") for name, value in constants.items()}
        records.toDF(*stored).withColumns(added).createOrReplaceTempView("records")
        result = session.sql(query)
        return pd.DataFrame(result.collect(), columns=result.columns)
    except (PySparkException, Py4JError) as error:
        raise _failure(files, error) from error
