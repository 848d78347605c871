"""Multiregional life tables and projections (Rogers), on labelled tables."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeAlias, TypeVar

import numpy as np
import pandas as pd

from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import said
from geodemog.population._age_groups import AgeGroups, ByAge, by_age
from geodemog.population._arrays import Floats, as_floats, check_choice, ratio
from geodemog.population._life_table import RADIX
from geodemog.population._multiregional_step import Regime, advance

T = TypeVar("T")
BySex: TypeAlias = T | Mapping[str, T]


def multiregional_life_table(
    mortality: pd.DataFrame, migration: pd.DataFrame, *, kind: str = "moves"
) -> pd.DataFrame:
    """The years that people born in each region would live in each region.

    With M(x) holding the rates of death and out-migration on its diagonal, and minus the rates
    between regions off it, l(x + w) = (I + M w/2)⁻¹ (I - M w/2) l(x) and L(x) = (l(x) +
    l(x + w)) w/2. The open group has L = M⁻¹ l (Willekens and Rogers 1978). Where more would
    leave a group than entered it, the time at risk is shortened so that none is negative.

    Parameters
    ----------
    mortality : pandas.DataFrame
        Yearly deaths per person, as regions by age groups. The groups start at 0 and are of one
        width, but for the last, which is taken as open.
    migration : pandas.DataFrame
        Rows of (origin, destination) by the same age groups. A pair that is absent has no
        migrants, and a region's row to itself is ignored.
    kind : {"moves", "transitions"}, default "moves"
        "moves" if `migration` holds yearly moves per person of the origin, by age at the move.
        "transitions" if it holds the shares of the origin's survivors who live in the destination
        one group's width later, by age at the end; the first group is those born meanwhile.

    Returns
    -------
    pandas.DataFrame
        By birthplace, age and residence, for 100,000 births in each birthplace: `Lx`, the years
        lived there at that age; `Tx`, those from that age on; `ex`, Tx for each of the birthplace's
        survivors; and `lx`, those there at that exact age. Transitions do not tell where people
        are at an exact age, so they give no `lx`, and `ex` at birth only.

    Raises
    ------
    InputError
        If the ages or regions do not match, a rate is missing or negative, shares pass 1, or
        nobody dies in a region's open group.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.population import multiregional_life_table
    >>> ages = ["0-39", "40-79", "80+"]
    >>> mortality = pd.DataFrame([[0, 0, 0.1], [0, 0, 0.1]], ["A", "B"], ages)
    >>> migration = pd.DataFrame({("A", "B"): [0.0125, 0, 0]}, ages).T
    >>> table = multiregional_life_table(mortality, migration)
    >>> table.loc[("A", "0-39"), "ex"].round(1).to_dict()
    {'A': 62.0, 'B': 28.0}
    """
    regions = by_age(mortality, "rate").index
    groups = _even_groups(mortality.columns)
    regime = _regime(groups, regions, mortality, None, migration, kind)
    lived = regime.years_lived()
    remaining = lived[::-1].cumsum(axis=0)[::-1]
    columns = {"Lx": RADIX * lived, "Tx": RADIX * remaining}
    if kind == "moves":
        alive = regime.reaching(lived)
        expected = ratio(remaining, alive.sum(axis=1, keepdims=True))
        columns = {"lx": RADIX * alive, **columns, "ex": expected}
    else:
        columns["ex"] = np.concatenate([remaining[:1], remaining[1:] * np.nan])
    index = pd.MultiIndex.from_product(
        [regions, groups.labels, regions], names=["birthplace", "age", "residence"]
    )
    return pd.DataFrame({k: v.transpose(2, 0, 1).ravel() for k, v in columns.items()}, index)


def multiregional_projection(
    population: BySex[ByAge],
    fertility: ByAge,
    mortality: BySex[ByAge] | None = None,
    migration: BySex[pd.DataFrame] | None = None,
    *,
    kind: str = "moves",
    person_years: BySex[ByAge] | None = None,
    net_abroad: BySex[ByAge] | None = None,
    sex_ratio: float = 105,
    start: int = 0,
    steps: int = 1,
    national: BySex[pd.Series | pd.DataFrame] | None = None,
) -> pd.DataFrame:
    """Project regions by age and sex, with births, deaths and migration at constant rates.

    A step is one age group's width. Cohorts go forward by S(x) = L(x + w) L(x)⁻¹ of the
    `multiregional_life_table`, with the last two groups pooled. Births come from the mean of the
    women at a step's start and end. An argument that differs by sex is a mapping with the keys
    "female" and "male"; one table stands for both.

    Parameters
    ----------
    population : pandas.DataFrame, pandas.Series or a mapping of them by sex
        Regions by age groups, or a Series by age for one place. A lone table is of women. The
        groups start at 0 and are of one width, but for the last, which is taken as open.
    fertility : pandas.DataFrame or pandas.Series
        Yearly births per woman, by region and age, or by age for all regions. Ages that are left
        out have none.
    mortality : pandas.DataFrame, pandas.Series or a mapping of them by sex, optional
        Yearly deaths per person, likewise, for every age. Give this or `person_years`.
    migration : pandas.DataFrame or a mapping of them by sex, optional
        Rows of (origin, destination) by the same age groups. A pair that is absent has no
        migrants. By default, nobody changes region.
    kind : {"moves", "transitions"}, default "moves"
        "moves" if `migration` holds yearly moves per person of the origin, by age at the move.
        "transitions" if it holds the shares of the origin's survivors who live in the destination
        one step later, by age at the end.
    person_years : pandas.DataFrame, pandas.Series or a mapping of them by sex, optional
        A life table's Lx for 100,000 births, in place of `mortality`.
    net_abroad : pandas.DataFrame, pandas.Series or a mapping of them by sex, optional
        Yearly arrivals from abroad less departures, as regions by ages. Half of a step's are
        added at its start and half at its end. No more leave than are there.
    sex_ratio : float, default 105
        Boys born for 100 girls. Give 0 if `fertility` counts daughters only.
    start : int, default 0
        The year of `population`.
    steps : int, default 1
        How many steps to take, 0 or more.
    national : pandas.Series, pandas.DataFrame or a mapping of them by sex, optional
        A national projection that the regions must add up to at each step: a Series by year, or
        a DataFrame of years by ages. Unless it is a mapping, it is of all the sexes together.

    Returns
    -------
    pandas.DataFrame
        People by year, sex and region, with a column for each age group. The first year is `start`.

    Raises
    ------
    InputError
        If the ages, regions or sexes do not match, a figure is missing or negative, `national`
        lacks a step's year, or not just one of `mortality` and `person_years` is given.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.population import multiregional_projection
    >>> women = pd.DataFrame([[100, 80, 60]], ["A"], ["0-19", "20-39", "40+"])
    >>> fertility = pd.Series({"20-39": 0.05})
    >>> mortality = pd.Series({"0-19": 0, "20-39": 0, "40+": 0.05})
    >>> future = multiregional_projection(women, fertility, mortality, sex_ratio=0, start=2020)
    >>> future.loc[(2040, "female", "A")].round().to_dict()
    {'0-19': 90.0, '20-39': 100.0, '40+': 70.0}
    """
    if (mortality is None) == (person_years is None):
        raise InputError(said("multi_one_mortality", first="mortality", second="person_years"))
    if not (isinstance(steps, int | np.integer) and steps >= 0 and 0 <= sex_ratio < np.inf):
        raise InputError(said("multi_bad_options", steps="steps", ratio="sex_ratio"))
    sexes = ["female"]
    if isinstance(population, Mapping) and set(population) != {"female"}:
        sexes.append("male")
    women = by_age(_of_sex(population, "female"), "population")
    regions, groups = women.index, _even_groups(women.columns)
    people = np.array(
        [_by_age_and_region(_of_sex(population, s), groups, regions, "population") for s in sexes]
    )
    regimes = [
        _regime(
            groups,
            regions,
            _of_sex(mortality, sex),
            _of_sex(person_years, sex),
            _of_sex(migration, sex),
            kind,
        )
        for sex in sexes
    ]
    births = _by_age_and_region(fertility, groups, regions, "fertility", is_partial=True)
    newborn = np.array([100, sex_ratio][: len(sexes)]) / (100 + sex_ratio)
    abroad = None
    if net_abroad is not None:
        abroad = np.array(
            [
                _by_age_and_region(_of_sex(net_abroad, s), groups, regions, "net_abroad")
                for s in sexes
            ]
        )
    years = [start + step * int(groups.widths[0]) for step in range(steps + 1)]
    path = [people]
    for year in years[1:]:
        people = advance(people, regimes, births, newborn, abroad).people
        if isinstance(national, Mapping):
            parts = zip(people[:, None], sexes, strict=True)
            people = np.concatenate(
                [_held_to_nation(p, _of_sex(national, s), year, groups) for p, s in parts]
            )
        elif national is not None:
            people = _held_to_nation(people, national, year, groups)
        path.append(people)
    return pd.DataFrame(
        np.array(path).swapaxes(2, 3).reshape(-1, len(groups.labels)),
        pd.MultiIndex.from_product([years, sexes, regions], names=["year", "sex", "region"]),
        pd.Index(groups.labels, name="age"),
    )


def _of_sex(given: BySex[T], sex: str) -> T:
    if not isinstance(given, Mapping):
        return given
    if sex not in given:
        raise InputError(said("multi_no_sex", sex=repr(sex), given=listed(map(repr, given))))
    return given[sex]


def _even_groups(labels: pd.Index) -> AgeGroups:
    """Age groups of one width from birth, with the last made open."""
    groups = AgeGroups.of(labels)
    if len(labels) < 3 or groups.starts[0] != 0 or len(set(np.diff(groups.starts))) > 1:
        raise InputError(said("multi_uneven_ages", ages=listed(groups.labels, 4)))
    return replace(groups, stops=np.append(groups.stops[:-1], np.inf))


def _by_age_and_row(
    table: pd.DataFrame, groups: AgeGroups, what: str, is_partial: bool = False
) -> Floats:
    """A table's checked values as [age, row]. If `is_partial`, ages that it lacks are zero."""
    own = AgeGroups.of(table.columns)
    places = pd.Index(groups.starts).get_indexer(pd.Index(own.starts))
    is_a_run = (places >= 0).all() and (np.diff(places) == 1).all()
    is_whole = len(places) == len(groups.starts)
    # The oldest group is taken as open, so any end will do there.
    ends_alike = places[-1] == len(groups.starts) - 1 or own.stops[-1] == groups.stops[places[-1]]
    if not (is_a_run and ends_alike and (is_whole or is_partial)):
        raise InputError(
            said(
                "multi_other_ages",
                what=what,
                given=listed(own.labels, 4),
                ages=listed(groups.labels, 4),
            )
        )
    values = np.zeros((len(groups.starts), len(table)))
    values[places] = as_floats(table, what).T[own.order]
    wrong = ~np.isfinite(values) | ((values < 0) & (what != "net_abroad"))
    if wrong.any():
        age, row = np.argwhere(wrong)[0]
        raise InputError(
            said("multi_bad_figure", what=what, row=str(table.index[row]), age=groups.labels[age])
        )
    return values


def _by_age_and_region(
    table: ByAge, groups: AgeGroups, regions: pd.Index, what: str, *, is_partial: bool = False
) -> Floats:
    """A table's checked values as [age, region]. A Series of rates holds for every region."""
    if isinstance(table, pd.Series):
        # Rates can stand for every region, but people cannot.
        if what in ("population", "net_abroad") and len(regions) > 1:
            raise InputError(said("multi_not_by_region", what=what))
        table = pd.DataFrame([table] * len(regions), regions)
    if not table.index.is_unique or len(regions.difference(table.index)):
        odd = [*table.index[table.index.duplicated()], *regions.difference(table.index)]
        raise InputError(said("multi_one_row", what=what, regions=listed(odd)))
    return _by_age_and_row(table.loc[regions], groups, what, is_partial)


def _regime(
    groups: AgeGroups,
    regions: pd.Index,
    mortality: ByAge | None,
    person_years: ByAge | None,
    migration: pd.DataFrame | None,
    kind: str,
) -> Regime:
    """One sex's checked mortality and migration, from whichever tables give them."""
    check_choice("kind", kind, ("moves", "transitions"))
    width = float(groups.widths[0])
    rates, survival = np.zeros((len(groups.starts), len(regions))), None
    if mortality is not None:
        rates = _by_age_and_region(mortality, groups, regions, "mortality")
        if not rates[-1].all():
            immortal = listed(regions[rates[-1] == 0])
            raise InputError(said("multi_no_last_deaths", regions=immortal, age=groups.labels[-1]))
    elif person_years is not None:
        lived = _by_age_and_region(person_years, groups, regions, "person_years")
        # Survival is L(x) over the L before it: over the births for the first group, and over the
        # last two together for the open one.
        before = np.vstack([np.full(len(regions), width * RADIX), lived[:-1]])
        before[-1] += lived[-1]
        survival = ratio(lived, before, otherwise=0)
        # So few surviving from birth points to a table that is not for 100,000 births.
        if (survival > 1).any() or (survival[0] < 0.2).any():
            raise InputError(said("multi_bad_person_years", what="person_years", radix="100000"))
    matrices = None if migration is None else _migration_matrices(migration, groups, regions)
    if matrices is None or kind == "moves":
        return Regime(width, rates, moves=matrices, survival=survival)
    if (too_many := (matrices.sum(axis=1) > 1 + 1e-9).any(axis=0)).any():
        raise InputError(said("multi_shares_above_one", regions=listed(regions[too_many])))
    return Regime(width, rates, shares=matrices, survival=survival)


def _migration_matrices(migration: pd.DataFrame, groups: AgeGroups, regions: pd.Index) -> Floats:
    """The checked rates or shares as [age, destination, origin], with an empty diagonal."""
    pairs = migration.index
    if not isinstance(migration, pd.DataFrame) or pairs.nlevels != 2 or not pairs.is_unique:
        raise InputError(said("multi_not_pairs", what="migration"))
    if list(pairs.names) == ["destination", "origin"]:
        pairs = pairs.swaplevel()
    ends = [pairs.get_level_values(level) for level in (0, 1)]
    if len(strange := ends[0].append(ends[1]).difference(regions)):
        raise InputError(said("multi_other_regions", what="migration", regions=listed(strange)))
    origins, destinations = map(regions.get_indexer, ends)
    moved = origins != destinations
    matrices = np.zeros((len(groups.starts), len(regions), len(regions)))
    matrices[:, destinations[moved], origins[moved]] = _by_age_and_row(
        migration[moved], groups, "migration"
    )
    return matrices


def _held_to_nation(
    people: Floats, national: pd.Series | pd.DataFrame, year: int, groups: AgeGroups
) -> Floats:
    """[sex, age, region] scaled to a year's total, or to its total at each age."""
    if list(national.index).count(year) != 1:
        raise InputError(said("multi_no_national_year", year=str(year)))
    if isinstance(national, pd.DataFrame):
        wanted = _by_age_and_row(national.loc[[year]], groups, "national")
        found = people.sum(axis=(0, 2))[:, None]
    else:
        wanted, found = as_floats(national.loc[[year]], "national"), np.array([people.sum()])
    if not (np.isfinite(wanted) & (wanted >= 0) & ((found > 0) | (wanted == 0))).all():
        raise InputError(said("multi_cannot_hold", year=str(year)))
    return people * ratio(wanted, found, otherwise=0)
