"""From files and data frames to a study."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from geodemog._api.study import Study
from geodemog._files import PathLike
from geodemog.joining.loading import load_inputs
from geodemog.joining.settings import make_settings
from geodemog.study.with_estimates import selection_of

Input: TypeAlias = PathLike | pd.DataFrame | Mapping[str, Any]


def load(
    study: PathLike | None = None,
    *,
    flows: Input | None = None,
    population: Input | pd.Series | None = None,
    boundaries: Input | None = None,
    distances: Input | None = None,
    attributes: Input | None = None,
    migrants: Input | None = None,
    durations: Input | None = None,
    births: Input | None = None,
    deaths: Input | None = None,
    life_table: Input | None = None,
    immigration: Input | None = None,
    emigration: Input | None = None,
    national_projection: Input | None = None,
    age_rates: Input | None = None,
    event_years: float | None = None,
    rows: str | None = None,
    diagonal: str | None = None,
    absent: str | None = None,
    kind: str | None = None,
    interval: float | None = None,
    period: str | int | None = None,
    sex: str | None = None,
    names: Mapping[str, str] | None = None,
    drop_unmatched: bool | None = None,
    merge: Mapping[str, Sequence[str]] | None = None,
    division: str | int | None = None,
    group_by: str | None = None,
    scenarios: Sequence[Mapping[str, Any]] | None = None,
    school_ages: str | Sequence[str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    overrides: Mapping[str, Any] | None = None,
    estimate_flows: bool | str | None = None,
) -> Study:
    """Read and join the inputs of a study: a study.toml, arguments, or arguments over a file.

    An input is a path, a data frame, or a mapping with the keys of its table in study.toml,
    such as `{"file": "census.xlsx", "sheet": "Table 4"}`. `boundaries` may also be a country's
    ISO code or name; the labels then choose among its divisions, unless `division` gives a level
    (1 or 2) or a name such as "counties". `overrides` sets keys of single inputs, also those that
    study.toml names, as in `{"population.scale": 1000}`. `kind` says what the flows count ("moves",
    "transitions" or "lifetime"), and `interval` how many years each date's flows cover.

    For projections, `immigration` and `emigration` are the moves from and to other countries, and
    may be one file. `national_projection` is the country's future population, `age_rates` are
    rates such as headship or enrolment, and `school_ages` are such as `["6-11", "12-17"]`.

    `estimate_flows` is True, or a method of the table "estimated_flows". Flow maps and chords then
    show estimates, and projections that lack counted flows use them. All are marked as such.

    Raises InputError with every fault found.
    """
    given = dict(locals())
    del given["study"]
    settings = make_settings(None if study is None else Path(study), given)
    return Study(selection_of(load_inputs(settings), settings.period, settings.sex))
