"""Tabulate person records."""

import os
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from geodemog._feedback.errors import InputError, listed
from geodemog._storage.files import PathLike, is_disk_full
from geodemog.records.engines import Runner, duckdb_engine, spark_engine
from geodemog.records.files import files_by_layout, find_files
from geodemog.records.query import Bands, query
from geodemog.records.tables import Rules, Tabulation, tables_of

Codes = str | float | Sequence[str | float]
_OPEN_AGE, _DURATIONS = 85, (0, 1, 5, 10)


def tabulate(
    records: PathLike | Sequence[PathLike],
    *,
    origin: str = "origin",
    destination: str = "destination",
    weight: str | None = None,
    period: str | None = None,
    sex: str | None = None,
    age: str | None = None,
    duration: str | None = None,
    unknown: Codes = (),
    abroad: Codes = (),
    stayed: Codes = (),
    known: Codes = (),
    sex_codes: Codes = (),
    unknown_age: Codes = (),
    lifetime: bool = False,
    within: int | None = None,
    age_groups: int | str | Sequence[int] = 5,
    suppress: int = 0,
    engine: str = "duckdb",
    master: str | None = None,
    memory: int = 1200,
) -> Tabulation:
    """Count person records, from a census, survey or register, into tables of flows and residents.

    A column may also be in the names of folders, as in year=2020. Codes match with or without
    leading zeros, and several may be given as a list or as one text with commas.

    Parameters
    ----------
    records : path or sequence of paths
        CSV (UTF-8, gzipped too), Parquet, SPSS or Stata files with a row for each person; or
        folders of them, or patterns such as ``"census/*.csv"``. SPSS and Stata need the extra
        `spss`.
    origin : str, default "origin"
        The column of the birthplace (then set `lifetime`), the previous residence, or the residence
        at a fixed date.
    destination : str, default "destination"
        The column of the current residence.
    weight : str, optional
        The column of how many people a record stands for. By default, one. A record with an empty
        weight is set aside.
    period : str, optional
        The column of the year or period, to count each apart.
    sex : str, optional
        The column of the sex.
    age : str, optional
        The column of the age, in years.
    duration : str, optional
        The column of the years lived at the current residence.
    unknown : code or sequence of codes, optional
        Codes of places that mean "not known". An empty place, or a mark of a missing value such as
        R's NA, is unknown anyway.
    abroad : code or sequence of codes, optional
        Codes of places abroad. People from there count as residents, but not in the flows.
    stayed : code or sequence of codes, optional
        Codes of the origin that mean "did not move". Give "" if such people's origin is empty.
    known : code or sequence of codes, optional
        Codes that are regions although they look like a missing value, as "NA" for Naples.
    sex_codes : sequence of two codes, optional
        The code for men, then that for women. By default, 1 and 2, or words.
    unknown_age : number or sequence of numbers, optional
        Ages and durations that mean "not known", such as 99. Any above 130 is unknown anyway.
    lifetime : bool, default False
        The origin is the birthplace. The tables' `period` then says "lifetime".
    within : int, optional
        Count only the moves of so many years, 1 or more: whoever has lived in their region that
        long is a stayer. It needs `duration`.
    age_groups : int, str or sequence of int, default 5
        A width in years, for groups up to 85+; or the groups' first ages, rising from 0, as in
        ``[0, 15, 65]`` or "0,15,65".
    suppress : int, default 0
        Hide, as NaN, the cells of fewer than so many records. Further cells that would let them be
        worked out from totals are not hidden.
    engine : {"duckdb", "spark"}, default "duckdb"
        What does the counting. Spark needs the extra `spark`, and Java.
    master : str, optional
        The address of Spark's master. By default, Spark runs on this machine.
    memory : int, default 1200
        DuckDB's limit in MB, 50 or more. Beyond it, the work goes to disk.

    Returns
    -------
    Tabulation
        The `flows`, `population` and `durations`, the count of `rows` used and set aside, and
        `notes`.

    Raises
    ------
    InputError
        If a file cannot be read or lacks a column; a weight is negative or not a plain number; the
        codes of the sexes are unclear; an argument is out of range; or no record can be used.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import geodemog
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = pathlib.Path(folder, "persons.csv")
    ...     _ = file.write_text("born,lives\\nA,B\\nA,B\\nB,B\\n99,A\\n")
    ...     counted = geodemog.tabulate(file, origin="born", destination="lives", unknown=99)
    >>> counted.flows.to_numpy().tolist()
    [['A', 'B', 2.0], ['B', 'B', 1.0]]
    """
    named = {
        "origin": origin,
        "destination": destination,
        "weight": weight,
        "period": period,
        "sex": sex,
        "age": age,
        "duration": duration,
    }
    columns = {role: title for role, title in named.items() if title}
    if engine not in ("duckdb", "spark") or (master and engine != "spark"):
        raise InputError("engine must be duckdb or spark, and master goes with spark.")
    if within is not None and (not duration or within < 1):
        raise InputError(
            "within is a number of years from 1 up, and needs the column of durations."
        )
    if origin == destination or memory < 50:
        raise InputError("origin and destination must be two columns, and memory 50 MB or more.")
    if len(sexes := _each(sex_codes)) not in (0, 2):
        raise InputError("sex_codes are two: that for men, then that for women, as in 1,2.")
    # A group of durations must start at `within`, so that the movers can be told from the rest.
    starts = {"age": _age_starts(age_groups), "duration": sorted({*_DURATIONS, int(within or 0)})}
    unknown_years = _numbers(unknown_age, "unknown_age")
    bands = {role: Bands(starts[role], unknown_years) for role in starts if role in columns}
    rules = Rules(
        bands=bands,
        unknown=_each(unknown),
        abroad=_each(abroad),
        stayed=_each(stayed),
        known=_each(known),
        sex_codes=sexes,
        lifetime=lifetime,
        within=within,
        suppress=suppress,
    )
    files, hidden = find_files([records] if isinstance(records, str | os.PathLike) else records)
    start = partial(spark_engine, master) if engine == "spark" else partial(duckdb_engine, memory)
    result = tables_of(_count_groups(files, columns, bands, start), rules)
    if not hidden:
        return result
    note = f"Hidden files and folders are not counted: {listed(hidden, 3)}. To count one, name it."
    return replace(result, notes=(note, *result.notes))


def _count_groups(
    all_files: list[Path],
    columns: dict[str, str],
    bands: dict[str, Bands],
    start_engine: Callable[[Path], AbstractContextManager[Runner]],
) -> pd.DataFrame:
    """Run the query on the files of each layout. `columns` gives each role's title."""
    parts = []
    with _scratch_folder() as scratch:
        layouts = files_by_layout(all_files, columns.values(), scratch)
        # First, so that a column that is lacking is reported before any long work.
        aliases = {layout: layout.aliases(columns, files[0]) for layout, files in layouts.items()}
        with start_engine(scratch) as run:
            for layout, files in layouts.items():
                names, roles = aliases[layout]
                groups = run(files, layout, names, query(roles, bands, layout.separator))
                if weight := columns.get("weight"):
                    _check_weights(groups, f"{listed(files, 3)}: a weight in '{weight}'")
                parts.append(groups)
    if not parts:
        raise InputError("No records are given. Name a file.")
    return pd.concat(parts, ignore_index=True)


@contextmanager
def _scratch_folder() -> Iterator[Path]:
    try:
        with tempfile.TemporaryDirectory(prefix="geodemog-") as scratch:
            yield Path(scratch)
    except OSError as error:
        if not is_disk_full(error):
            raise
        raise InputError(
            f"Counting needs room in {tempfile.gettempdir()} ({error.strerror}). Free some space "
            "on that disk, or set the environment variable TMPDIR to a folder on another."
        ) from error


def _check_weights(groups: pd.DataFrame, where: str) -> None:
    if "unread" in groups and groups["unread"].notna().any():
        text = groups["unread"].dropna().iloc[0]
        raise InputError(f"{where} is '{text}'. Write plain numbers, with no thousands separators.")
    weights = groups.loc[groups["weighted"] > 0, ["least", "people"]].astype(float)
    if not (np.isfinite(weights) & (weights >= 0)).all(axis=None):
        raise InputError(f"{where} is negative, infinite or NaN. Correct it, or leave it empty.")


def _each(codes: Codes) -> list[object]:
    """The codes one by one, whether they were given singly, in a list or with commas."""
    items = [codes] if isinstance(codes, str | int | float) else codes
    return [
        part for item in items for part in (item.split(",") if isinstance(item, str) else [item])
    ]


def _numbers(codes: Codes, what: str) -> list[float]:
    numbers = pd.to_numeric(pd.Series(_each(codes), dtype=object), errors="coerce").astype(float)
    if not np.isfinite(numbers).all():
        raise InputError(f"{what} takes numbers, not {codes!r}.")
    return list(numbers)


def _age_starts(groups: int | str | Sequence[int]) -> list[int]:
    """The first age of each group, from one width or from the ages themselves."""
    numbers = _numbers(groups, "age_groups")
    if len(numbers) == 1 and numbers[0] >= 1:
        numbers = list(np.arange(0, _OPEN_AGE + 1, numbers[0]))
    if numbers[:1] != [0] or any(a >= b or b % 1 for a, b in pairwise(numbers)):
        raise InputError(
            f"age_groups is a width, or rising whole ages from 0, as in 0,15,65; not {groups!r}."
        )
    return list(map(int, numbers))
