"""Net migration by cohort, from survival ratios."""

import numpy as np
import pandas as pd

from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import said
from geodemog.population._age_groups import AgeGroups, ByAge, by_age, regrouped
from geodemog.population._arrays import Floats, ratio

ESTIMATES = ["forward", "reverse", "average"]
_MOTHERS = (15, 45)  # their ages when the cohort's youngest were born


def survival_estimates(
    before: ByAge,
    after: ByAge,
    years: float,
    *,
    nation: tuple[pd.Series, pd.Series] | None = None,
    person_years: ByAge | None = None,
    radix: float = 100_000,
    births: ByAge | None = None,
    mothers: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Estimate net migration by age, as each cohort's change that deaths do not explain.

    Parameters
    ----------
    before, after : pandas.DataFrame or pandas.Series
        People at the first census (P0) and the second (P1), as regions (rows) by age groups
        (columns such as "0-4" and "85+"), or a Series by age for one place. Their open groups may
        differ.
    years : float
        The time between the censuses. The age groups must fit it, as five-year groups fit 10.
    nation : tuple of two pandas.Series, optional
        The country's people by age at the two censuses, which give the survival ratios. By default,
        the sums of the regions'.
    person_years : pandas.DataFrame or pandas.Series, optional
        A life table's Lx (in its open group, Tx), by region and age, or by age for all regions. If
        given, the survival ratios come from it and not from the nation.
    radix : float, default 100000
        The births that the life table starts from. It matters only with `births`.
    births : pandas.DataFrame or pandas.Series, optional
        Births between the censuses, by region and by the children's age at the second. Without
        them, these children are taken to move with their mothers.
    mothers : pandas.DataFrame, optional
        This function's result for women, used where `births` is not given. By default, the adults
        of this table serve.

    Returns
    -------
    pandas.DataFrame
        Indexed by `region` and `age` at the second census:

        - `before`, `after`: the cohort at each census; for children born between, `before` is their
          births
        - `survival`: its survival ratio S
        - `forward`: net migrants as P1 - S P0
        - `reverse`: net migrants as P1 / S - P0
        - `average`: the mean of these two

        `before` and `survival` are NaN for children who follow their mothers.

    Raises
    ------
    InputError
        If the age labels cannot be read, overlap or leave a gap; the groups do not fit `years` or
        the life table; a region is absent or a count negative; one place comes with neither
        `nation` nor `person_years`; or `births` and `nation` come without `person_years`.

    Notes
    -----
    Children who follow their mothers (UN Manual VI, 1970) get the child-woman ratio of all the
    regions together, times the net migration of the women, times the share of the interval that the
    cohort has lived.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.migration import survival_estimates
    >>> old = pd.DataFrame({"0-9": [100, 100], "10+": [100, 100]})
    >>> new = pd.DataFrame({"10-19": [120, 60], "20+": [50, 50]})
    >>> survival_estimates(old, new, 10)["forward"].tolist()
    [30.0, 0.0, -30.0, 0.0]
    """
    old = by_age(before, "earlier population")
    new, regions = by_age(after, "later population", old.index), old.index
    lived = None if person_years is None else by_age(person_years, "life table", regions)
    edges = _cohort_edges(old, new, lived, years)
    if nation:
        whole = [by_age(part, "nation") for part in nation]
    else:
        whole = [table.sum(skipna=False).to_frame().T for table in (old, new)]
    # A place that is its own nation would show no migration at all.
    if lived is None and len(regions) < 2 and not nation:
        raise InputError(said("method_one_region_survival"))
    start, end = whole if lived is None else (lived, lived)
    survival = ratio(regrouped(end, edges).to_numpy(), regrouped(start, edges - years).to_numpy())
    table = _estimates(regrouped(old, edges - years).to_numpy(), regrouped(new, edges), survival)
    # The age groups of those who were born between the censuses.
    young = [edge for edge in AgeGroups.of(new.columns).edges if edge <= years]
    if len(young) < 2:
        return table
    children, widths = regrouped(new, young), np.diff(young)
    if births is not None:
        born = regrouped(by_age(births, "number of births", regions), young).to_numpy()
        if lived is not None:
            survival = regrouped(lived, young).to_numpy() / (widths * radix)
        elif nation:
            raise InputError(said("method_partial_births"))
        else:
            survival = ratio(children.to_numpy().sum(axis=0), born.sum(axis=0))
        newborn = _estimates(born, children, survival)
    else:
        newborn = _with_their_mothers(children, table if mothers is None else mothers, years)
    return pd.concat([newborn, table]).reindex(
        pd.MultiIndex.from_product(
            [regions, [*children, *table.index.unique("age")]], names=["region", "age"]
        )
    )


def _cohort_edges(
    old: pd.DataFrame, new: pd.DataFrame, lived: pd.DataFrame | None, years: float
) -> Floats:
    """The ages at the second census at which every table divides, then and `years` earlier."""
    first, second = AgeGroups.of(old.columns), AgeGroups.of(new.columns)
    edges = np.intersect1d(first.edges + years, second.edges)
    youngest = max(first.starts[0] + years, second.starts[0])
    if not years > 0 or len(edges) < 2 or edges[0] != youngest:
        raise InputError(
            said("method_interval_no_multiple", years=f"{years:g}", ages=listed(second.labels, 4))
        )
    if lived is not None:
        own = AgeGroups.of(lived.columns).edges
        shared = edges[np.isin(edges, own) & np.isin(edges - years, own)]
        if len(shared) < 2 or (shared[0], shared[-1]) != (edges[0], edges[-1]):
            raise InputError(said("method_life_table_ages", ages=listed(lived.columns, 4)))
        return np.asarray(shared)
    return np.asarray(edges)


def _long(like: pd.DataFrame, **columns: Floats) -> pd.DataFrame:
    index = pd.MultiIndex.from_product([like.index, like.columns], names=["region", "age"])
    return pd.DataFrame(
        {k: np.broadcast_to(v, like.shape).ravel() for k, v in columns.items()}, index
    )


def _estimates(old: Floats, new: pd.DataFrame, survival: Floats) -> pd.DataFrame:
    """The three estimates for each cohort. An empty one needs no survival ratio."""
    forward = new.to_numpy() - np.where(old == 0, 0, survival * old)
    reverse = np.where(forward == 0, 0, ratio(forward, survival))
    estimates = dict(zip(ESTIMATES, (forward, reverse, (forward + reverse) / 2), strict=True))
    return _long(new, before=old, after=new.to_numpy(), survival=survival, **estimates)


def _with_their_mothers(children: pd.DataFrame, women: pd.DataFrame, years: float) -> pd.DataFrame:
    """Estimates for children, from the net migration of the women who could be their mothers."""
    cohorts, groups = AgeGroups.of(children.columns), AgeGroups.of(women.index.unique("age"))
    ages = groups.midpoints[:, None] - cohorts.starts
    are_mothers = (ages >= _MOTHERS[0]) & (ages < _MOTHERS[1])

    def of_mothers(column: str) -> Floats:
        wide = women[column].unstack("age").loc[children.index, groups.labels].to_numpy()
        return np.asarray(np.where(are_mothers, wide[..., None], 0).sum(axis=1))

    per_woman = ratio(children.to_numpy().sum(axis=0), of_mothers("after").sum(axis=0))
    # A child can have moved with its mother only in the part of the interval that it has lived.
    moved = per_woman * cohorts.midpoints / years
    unknown = np.array(np.nan)
    estimates = {name: moved * of_mothers(name) for name in ESTIMATES}
    return _long(children, before=unknown, after=children.to_numpy(), survival=unknown, **estimates)
