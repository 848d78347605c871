"""Period life tables, for any number of regions at once.

For an age group, w is its width, m its death rate, q the probability of dying in it, and a the
years lived in it by those who do. Arrays are regions by age groups.
"""

import numpy as np
import pandas as pd

from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import said
from geodemog.population._age_groups import AgeGroups, ByAge, by_age, on_common_ages, regrouped
from geodemog.population._arrays import Floats, ratio, values_for

RADIX = 100_000.0


def life_table(
    deaths: ByAge,
    population: ByAge,
    *,
    years: float = 1,
    births: float | pd.Series | None = None,
    abridged: bool = False,
    a0: float = 0.3,
) -> pd.DataFrame:
    """A period life table, with life expectancy at each age, for one place or many.

    Parameters
    ----------
    deaths : pandas.DataFrame or pandas.Series
        Deaths over `years`, as regions (rows) by age groups (columns such as "0-4" and "85+"), or a
        Series by age for one place. The last group must be open. The first may start above age 0.
    population : pandas.DataFrame or pandas.Series
        People at the middle of those years, in the same form. If its age groups differ, the finest
        that both tables can give are used.
    years : float, default 1
        How many years the deaths and births cover, above 0.
    births : float or pandas.Series, optional
        Live births over those years: a Series by region, or one number that holds for each. If
        given, and the first group is "0", its qx is infant deaths / births.
    abridged : bool, default False
        Join single ages into 0, 1-4, 5-9 and so on.
    a0 : float, default 0.3
        The part of a year, from 0 to 1, that infants who die have lived.

    Returns
    -------
    pandas.DataFrame
        Indexed by `region` and `age`, or by age alone if `deaths` is a Series:

        - `mx`: deaths per person a year
        - `qx`: the probability of dying in the group, for those who reach it
        - `lx`: those who reach it, of 100,000 at the first age
        - `dx`: those of them who die in it
        - `Lx`: the years that they live in it
        - `Tx`: the years that they live from its start on
        - `ex`: life expectancy at its start, in years

    Raises
    ------
    InputError
        If the age labels cannot be read, overlap or leave a gap, or the last group is closed; a
        count is missing or negative; a group has deaths but no people; a region has no deaths;
        infant deaths pass births; or `years` or `a0` is out of range.

    Notes
    -----
    With w a group's width, m = deaths / (years × population), q = w m / (1 + (w - a) m), and L = w
    l_next + a d. Those who die live a = w / 2 years in the group, and infants `a0`. Where a rate is
    so high that q would pass 1, the force of mortality is taken as constant: q = 1 - exp(-w m), and
    L = d / m. The open group has L = l / m; if nobody died in it, it shares one rate with the
    groups below, down to the last that has a death.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.population import life_table
    >>> table = life_table(pd.Series({"60-69": 0, "70+": 10}), pd.Series({"60-69": 90, "70+": 80}))
    >>> table["ex"].to_dict()
    {'60-69': 18.0, '70+': 8.0}
    """
    if not (years > 0 and 0 <= a0 <= 1):
        raise InputError(said("method_life_table_options"))
    died = by_age(deaths, "number of deaths")
    died, people = on_common_ages(died, by_age(population, "population", died.index))
    groups = AgeGroups.of(died.columns)
    if not groups.is_open:
        raise InputError(
            said("method_closed_last_age", last=groups.labels[-1], open=f"{groups.starts[-1]:g}+")
        )
    if abridged:
        edges = [e for e in groups.edges if e in (1, groups.starts[0], np.inf) or e % 5 == 0]
        died, people = regrouped(died, edges), regrouped(people, edges)
        groups = AgeGroups.of(died.columns)
    regions = died.index
    rates = _rates(died.to_numpy(), years * people.to_numpy(), regions, groups)
    infant = None
    if births is not None and groups.labels[0] == "0":
        born = births if isinstance(births, pd.Series) else pd.Series(births, regions)
        infant = ratio(died.iloc[:, 0].to_numpy(), values_for(born, regions, "number of births"))
        if (wrong := infant > 1).any():
            raise InputError(said("method_infant_deaths", regions=listed(regions[wrong])))
    columns = _columns(rates, groups, a0, infant)
    index = pd.MultiIndex.from_product([regions, groups.labels], names=["region", "age"])
    table = pd.DataFrame(
        {name: values.ravel() for name, values in columns.items()}, index, copy=False
    )
    return table.droplevel("region") if isinstance(deaths, pd.Series) else table


def _rates(deaths: Floats, exposure: Floats, regions: pd.Index, groups: AgeGroups) -> Floats:
    """The checked death rates.

    An open group without deaths would live for ever, so it shares one rate with the groups below
    it, down to the last that has a death.
    """
    for wrong, fault in (
        (np.isnan(deaths + exposure), said("method_missing_figure_at")),
        ((deaths > 0) & (exposure == 0), said("method_deaths_without_people_at")),
        (~deaths.any(axis=1, keepdims=True), said("method_no_deaths_from")),
    ):
        if wrong.any():
            row, column = np.argwhere(wrong)[0]
            raise InputError(
                said(
                    "method_no_life_table",
                    region=regions[row],
                    fault=fault,
                    age=groups.labels[column],
                )
            )
    rates = ratio(deaths, exposure, otherwise=0)
    for row in np.flatnonzero(deaths[:, -1] == 0):
        last = np.flatnonzero(deaths[row])[-1]
        rates[row, last:] = deaths[row, last] / exposure[row, last:].sum()
    return rates


def _columns(m: Floats, groups: AgeGroups, a0: float, infant: Floats | None) -> dict[str, Floats]:
    """The table's columns. `infant` is q at age 0, where births give it."""
    w = groups.widths
    a = np.where((groups.starts == 0) & (w == 1), a0, w / 2)
    q = w * m / (1 + (w - a) * m)
    # These groups, and the open one, are taken to have a constant force of mortality.
    is_steep = q >= 1
    is_steep[:, -1] = True
    q[is_steep] = -np.expm1(-(w * m)[is_steep])
    if infant is not None:
        q[:, 0] = np.where(np.isnan(infant), q[:, 0], infant)
    q[:, -1] = 1
    alive = np.full(m.shape, RADIX)
    alive[:, 1:] *= np.cumprod(1 - q[:, :-1], axis=1)
    dying = alive * q
    lived = w * alive - (w - a) * dying
    lived[is_steep] = dying[is_steep] / m[is_steep]
    remaining = lived[:, ::-1].cumsum(axis=1)[:, ::-1]
    expectancy = ratio(remaining, alive, otherwise=0)
    return {
        "mx": m,
        "qx": q,
        "lx": alive,
        "dx": dying,
        "Lx": lived,
        "Tx": remaining,
        "ex": expectancy,
    }
