"""From files and data frames to a study."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from geodemog._api.garbage import seldom_collecting
from geodemog._api.study import Study
from geodemog._storage.files import PathLike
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

    Every input is optional, and `Study.tables` tells what those given allow. An input is the path
    of a table as it was published (CSV, a workbook, Parquet, PC-Axis, JSON-stat and others), a data
    frame, or a mapping with the keys of its table in study.toml, such as
    ``{"file": "census.xlsx", "sheet": "Table 4"}``. The columns named below are the plainest form;
    other headers and layouts are found from the content. Counts may also be by year or period, by
    sex and by age.

    Parameters
    ----------
    study : path, optional
        A study.toml. The other arguments win over what it says.
    flows : path, pandas.DataFrame or mapping, optional
        Migrants: a list with the columns `origin`, `destination` and `flow`, or a matrix; or, with
        no pairs, each region's in- and out-migrants or its net migration.
    population : path, pandas.DataFrame, pandas.Series or mapping, optional
        People, with the columns `region` and `population`, or as a Series by region.
    boundaries : str, path, geopandas.GeoDataFrame or mapping, optional
        A country's ISO code or name, such as "EGY", for the built-in atlas; or your own outlines or
        points.
    distances : path, pandas.DataFrame or mapping, optional
        Your own distances in km, as a list of pairs or a matrix. By default, they are measured
        between the regions' points.
    attributes : path, pandas.DataFrame or mapping, optional
        Further columns by region, to map, model or group by.
    migrants : path, pandas.DataFrame or mapping, optional
        Migrants by age: `age`, and `migrants` or `percent`. A column `population` gives rates.
    durations : path, pandas.DataFrame or mapping, optional
        Migrants by years of residence, in groups such as "<1", "1-4" and "10+".
    births : path, pandas.DataFrame or mapping, optional
        A column `births`, by region if given. `age` is the mother's, and `sex` the child's.
    deaths : path, pandas.DataFrame or mapping, optional
        A column `deaths`, by region if given.
    life_table : path, pandas.DataFrame or mapping, optional
        `age`, and `Lx`, `Tx` or `mx`; by region and sex if given.
    immigration, emigration : path, pandas.DataFrame or mapping, optional
        `arrivals` from, and `departures` for, other countries, for projections. One file may serve
        both.
    national_projection : path, pandas.DataFrame or mapping, optional
        The country's future `population` by `year`, which projected regions must add up to.
    age_rates : path, pandas.DataFrame or mapping, optional
        `age`, and a named column for each rate to apply to projections, such as headship or
        enrolment.
    event_years : float, optional
        How many years the births, deaths and moves abroad cover. By default, as their dates say.
    rows : {"origin", "destination"}, optional
        What the rows of a matrix of flows are. Needed unless the table's own words say so.
    diagonal : {"stayers", "moves"}, optional
        Whether the diagonal holds people who stayed, or moves within a region. By default, stayers
        if it holds 90% or more of the table, or the headers speak of birthplace.
    absent : {"zero", "suppressed", "unknown"}, optional
        What a pair that is not listed is. By default zero, or unknown if six or more regions are
        listed and every pair touches the same one.
    kind : {"moves", "transitions", "lifetime"}, optional
        What the flows count: a register's moves, people who lived elsewhere at an earlier date, or
        people outside their region of birth. By default as the table's words say, else transitions.
    interval : float, optional
        How many years the flows cover, where each is dated by one year. By default, it is read from
        words such as "5 years ago", or guessed with a warning.
    period : str or int, optional
        The period or year to analyse, as the inputs label it. By default, the latest.
    sex : {"male", "female", "all"}, optional
        The sex to analyse. By default, all.
    names : mapping of str to str, optional
        The region of each label that is not found unaided, as in ``{"Kalyubla": "EG-KB"}``.
    drop_unmatched : bool, optional
        Leave out the labels that match no region, with a note. By default they are an error.
    merge : mapping of str to sequence of str, optional
        Units to make of several regions, as in ``{"Tehran": ["Tehran", "Alborz"]}``. Moves between
        a unit's parts stop being migration.
    division : str or int, optional
        Which of a country's sets of regions in the atlas: the level 1 or 2, or a name such as
        "counties". By default, the one that fits the labels.
    group_by : str, optional
        A column of the attributes, the populations or the boundaries, by which to group all regions
        into larger ones.
    scenarios : sequence of mappings, optional
        Changes for forecasts and projections to try, as in
        ``[{"name": "Less", "destination": ["Cairo"], "change": -30}]``. Each has a `name`, and any
        of:

        - `change`: per cent, in the flows from the regions `origin` to the regions `destination`
        - `migration`, `fertility`: per cent, in the `regions`, or without these everywhere
        - `life_expectancy`: years, likewise
    school_ages : str or sequence of str, optional
        The ages at school in projections, such as ``["6-11", "12-17"]``. By default, "5-14".
    sheet : str, optional
        The name of the sheet to read in each workbook. Needed if the sheets hold different tables.
    encoding : str, optional
        The encoding of the text files, such as "cp1256". By default, it is found from their
        content.
    decimal : {".", ","}, optional
        The decimal mark. Needed if the numbers leave it in doubt, as 1.234 alone does.
    overrides : mapping of str to any, optional
        Keys of single inputs, also of those that study.toml names, as in
        ``{"population.scale": 1000}``.
    estimate_flows : bool or str, optional
        True, or a `method` of the table "estimated_flows" (see `Study.table`). Flow maps and chords
        then show estimates, and projections that lack counted flows use them. All are marked as
        such. By default, nothing is estimated.

    Returns
    -------
    Study
        The joined inputs, to ask for tables, figures and reports. Read its `notes`, which tell what
        was assumed or set aside.

    Raises
    ------
    InputError
        With every fault found, such as a file that cannot be read, a table whose layout or
        direction is in doubt, a label that matches no region, or an argument that is not valid.

    Examples
    --------
    >>> import pandas as pd
    >>> import geodemog
    >>> pairs = {"origin": ["Cairo", "Giza"], "destination": ["Giza", "Cairo"]}
    >>> study = geodemog.load(flows=pd.DataFrame({**pairs, "flow": [30, 10]}))
    >>> study.table("migration").set_index("name")["net_migration"].to_dict()
    {'Cairo': -20.0, 'Giza': 20.0}
    """
    given = dict(locals())
    del given["study"]
    settings = make_settings(None if study is None else Path(study), given)
    with seldom_collecting():
        return Study(selection_of(load_inputs(settings), settings.period, settings.sex))
