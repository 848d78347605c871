"""Rates of birth and death. Events are those of one year: divide a longer period's first."""

import numpy as np
import pandas as pd

from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import said
from geodemog.population._age_groups import AgeGroups, ByAge, by_age, on_common_ages, regrouped
from geodemog.population._arrays import aligned, ratio, values_for

FEMALE_SHARE = 100 / 205  # with the usual 105 boys to 100 girls
_FERTILE_FROM, _FERTILE_UNTIL = 15, 50


def vital_rate(events: pd.Series, population: pd.Series, *, per: float = 1000) -> pd.Series:
    """Events per 1,000 people at risk: a crude, marital, age- or sex-specific rate.

    Parameters
    ----------
    events : pandas.Series
        One year's births, deaths or other events, by any label, such as region or age. Divide a
        longer period's by its years first. NaN is unknown.
    population : pandas.Series
        The people at risk in the middle of the year, with the same labels. NaN is unknown.
    per : float, default 1000
        The number of people that the rate is for.

    Returns
    -------
    pandas.Series
        `rate`, on the index of `events`. NaN where a count is unknown or nobody is at risk.

    Raises
    ------
    InputError
        If a label is repeated or absent from `population`, or a count is negative.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.population import vital_rate
    >>> vital_rate(pd.Series({"20-24": 30}), pd.Series({"20-24": 600})).tolist()
    [50.0]
    """
    index, (counts, people) = aligned(number_of_events=events, population=population)
    return pd.Series(ratio(per * counts, people), index, name="rate")


def fertility(
    births: ByAge,
    women: ByAge,
    *,
    female_share: float | pd.Series = FEMALE_SHARE,
    survival: ByAge | None = None,
) -> pd.DataFrame:
    """The total fertility rate and related measures, from births by the mother's age.

    Parameters
    ----------
    births : pandas.DataFrame or pandas.Series
        One year's live births, as regions (rows) by the mother's age group (columns such as
        "20-24"), or a Series by age for one place.
    women : pandas.DataFrame or pandas.Series
        Women in the middle of the year, in the same form. The finest age groups that both tables
        can give are used, and births and women of other ages are left out. Where the women's ages
        allow, births "under 20" are set against the women of 15-19, "under 15" against 10-14, "40+"
        against 40-49, and "50+" against 50-54.
    female_share : float or pandas.Series, default 100/205
        The share of births that are girls, from 0 to 1: one number, or a Series by region.
    survival : pandas.DataFrame or pandas.Series, optional
        The share of girls, from 0 to 1, who live to the middle of each of those age groups: by
        region and age, or by age for all regions. It adds `nrr` and `generation`.

    Returns
    -------
    pandas.DataFrame
        By region, or with the one row "total" for a Series. With f the births per woman in a group
        and w its width:

        - `general_fertility`: births per 1,000 women of these ages
        - `tfr`: the total fertility rate, Σ w f, in children per woman
        - `grr`: the gross reproduction rate, tfr × `female_share`, in daughters per woman
        - `mean_age`: the mothers' mean age, weighted by w f
        - `nrr`: the net reproduction rate, Σ w f × `female_share` × `survival`
        - `generation`: the mean age weighted by the terms of nrr, in years

    Raises
    ------
    InputError
        If the age labels cannot be read, overlap or leave a gap; a region is absent or a count
        negative; a share is outside 0 to 1; or `survival` lacks an age group.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.population import fertility
    >>> women = pd.Series({"20-29": 100, "30-39": 100})
    >>> fertility(women * [0.1, 0.05], women)["tfr"].tolist()
    [1.5]
    """
    born = by_age(births, "number of births")
    all_women = by_age(women, "number of women", born.index)
    born = on_common_ages(born, all_women)[0]
    mothers = regrouped(all_women, _edges_of_mothers(born.columns, all_women.columns))
    groups = AgeGroups.of(mothers.columns)
    girls = female_share
    if isinstance(female_share, pd.Series):
        girls = values_for(female_share, born.index, "female share", unknown=True)
    if np.any(girls > 1) or np.any(girls < 0):
        raise InputError(said("method_female_share"))
    ages = groups.midpoints
    terms = groups.widths * np.where(born == 0, 0, ratio(born.to_numpy(), mothers.to_numpy()))
    tfr = terms.sum(axis=1)
    columns = {
        "general_fertility": ratio(
            1000 * born.to_numpy().sum(axis=1), mothers.to_numpy().sum(axis=1)
        ),
        "tfr": tfr,
        "grr": tfr * girls,
        "mean_age": ratio(terms @ ages, tfr),
    }
    if survival is not None:
        alive = (
            by_age(survival, "survival", born.index)
            .rename(columns=str)
            .reindex(columns=born.columns)
        )
        if (alive > 1).any(axis=None) or alive.isna().all().any():
            raise InputError(said("method_survival_by_age", ages=listed(born.columns)))
        terms = terms * alive.to_numpy(float)
        columns |= {
            "nrr": terms.sum(axis=1) * girls,
            "generation": ratio(terms @ ages, terms.sum(axis=1)),
        }
    return pd.DataFrame(columns, born.index)


def _edges_of_mothers(ages_of_births: pd.Index, ages_of_women: pd.Index) -> list[float]:
    """The edges of the births' age groups, with open ends narrowed to the ages that bear children.

    Births to mothers "45+" are not to women of 80, who would otherwise thin out the rates.
    """
    edges = AgeGroups.of(ages_of_births).edges.tolist()
    available = AgeGroups.of(ages_of_women).edges
    youngest = min(_FERTILE_FROM, edges[1] - 5)
    if edges[0] == 0 and edges[1] >= _FERTILE_FROM and youngest in available:
        edges[0] = youngest
    oldest = _FERTILE_UNTIL if edges[-2] < _FERTILE_UNTIL else edges[-2] + 5
    if edges[-1] == np.inf and oldest in available:
        edges[-1] = oldest
    return list(edges)


def infant_mortality(counts: pd.DataFrame) -> pd.DataFrame:
    """Infant, neonatal, perinatal and maternal mortality, from whichever deaths are given.

    Parameters
    ----------
    counts : pandas.DataFrame
        One year's counts, with a row for each region. It needs the column `births` (live births),
        and takes any of these. Of `infant`, `neonatal` and `post_neonatal`, two give the third.

        - `infant`: deaths under one year
        - `neonatal`, `early_neonatal`: deaths in the first four weeks, and in the first week
        - `post_neonatal`: infant deaths after the first four weeks
        - `stillbirths`
        - `maternal`: deaths of mothers
        - `women`: women of childbearing age

    Returns
    -------
    pandas.DataFrame
        The same rows, with those of these columns that the counts allow:

        - `infant`, `neonatal`, `early_neonatal`, `post_neonatal`: per 1,000 live births
        - `perinatal`: stillbirths and all neonatal deaths, per 1,000 live births
        - `perinatal_who`: stillbirths and the first week's deaths, per 1,000 of all births
        - `maternal_ratio`: per 100,000 live births
        - `maternal_rate`: per million `women`

    Raises
    ------
    InputError
        If `births` is absent, a count is negative, or a part passes its whole, as with more
        neonatal than infant deaths.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.population import infant_mortality
    >>> counts = pd.DataFrame({"births": [2000], "neonatal": [6], "infant": [8]})
    >>> infant_mortality(counts)["post_neonatal"].tolist()
    [1.0]
    """
    if "births" not in counts:
        raise InputError("Infant mortality needs a column 'births'. Add the live births.")
    names = [
        "infant",
        "neonatal",
        "early_neonatal",
        "post_neonatal",
        "stillbirths",
        "maternal",
        "women",
    ]
    table = counts.reindex(columns=["births", *names])
    index, columns = aligned(**table)
    births, infant, neonatal, first_week, post_neonatal, stillbirths, maternal, women = columns
    infant = np.where(np.isnan(infant), neonatal + post_neonatal, infant)
    neonatal = np.where(np.isnan(neonatal), infant - post_neonatal, neonatal)
    post_neonatal = np.where(np.isnan(post_neonatal), infant - neonatal, post_neonatal)
    if (wrong := (neonatal > infant) | (post_neonatal > infant) | (first_week > neonatal)).any():
        raise InputError(said("method_part_over_whole", regions=listed(index[wrong])))
    rates = {
        "infant": ratio(1000 * infant, births),
        "neonatal": ratio(1000 * neonatal, births),
        "early_neonatal": ratio(1000 * first_week, births),
        "post_neonatal": ratio(1000 * post_neonatal, births),
        "perinatal": ratio(1000 * (stillbirths + neonatal), births),
        "perinatal_who": ratio(1000 * (stillbirths + first_week), births + stillbirths),
        "maternal_ratio": ratio(1e5 * maternal, births),
        "maternal_rate": ratio(1e6 * maternal, women),
    }
    return pd.DataFrame(rates, index).dropna(axis=1, how="all")


def standardised_rates(
    events: ByAge, population: ByAge, *, standard: tuple[pd.Series, pd.Series] | None = None
) -> pd.DataFrame:
    """Crude and age-standardised rates per 1,000, of deaths, births or moves.

    Parameters
    ----------
    events : pandas.DataFrame or pandas.Series
        One year's events, as regions (rows) by age groups (columns such as "0-4" and "85+"), or a
        Series by age for one place.
    population : pandas.DataFrame or pandas.Series
        People in the middle of the year, in the same form. The finest age groups that all the
        tables can give are used.
    standard : tuple of two pandas.Series, optional
        The standard's (events, population), each by age. By default, the sums of the regions that
        have no unknown count.

    Returns
    -------
    pandas.DataFrame
        By region, or with the one row "total" for a Series:

        - `crude`: events per 1,000 people
        - `direct`: the region's rates applied to the standard population, per 1,000; an age group
          with no people has a rate of zero
        - `ratio`: its events over those that the standard's rates would give, so 1 is as the
          standard (for deaths, the SMR)
        - `indirect`: that ratio times the standard's crude rate, per 1,000

    Raises
    ------
    InputError
        If the age labels cannot be read, overlap or leave a gap; the tables share no age group; a
        region is absent from `population`; or a count is negative.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.population import standardised_rates
    >>> people = pd.DataFrame({"0-49": [300, 100], "50+": [100, 300]})
    >>> standardised_rates(people * [0.01, 0.05], people)["direct"].round(9).tolist()
    [30.0, 30.0]
    """
    counts = by_age(events, "number of events")
    tables = [counts, by_age(population, "population", counts.index)]
    tables += [by_age(part, "standard") for part in standard or ()]
    happened, people, *given = (table.to_numpy() for table in on_common_ages(*tables))
    whole = ~np.isnan(happened + people).any(axis=1)
    standard_events, standard_people = (
        part.sum(axis=0) for part in given or (happened[whole], people[whole])
    )
    # An age group with nobody in it has a rate of zero. One with an unknown count has none.
    rates = np.where(happened + people == 0, 0, ratio(happened, people))
    standard_rates = ratio(standard_events, standard_people, otherwise=0)
    standard_rates[np.isnan(standard_people)] = np.nan
    relative = ratio(happened.sum(axis=1), people @ standard_rates)
    total = standard_people.sum() or np.nan
    columns = {
        "crude": ratio(1000 * happened.sum(axis=1), people.sum(axis=1)),
        "direct": 1000 * rates @ standard_people / total,
        "ratio": relative,
        "indirect": 1000 * relative * standard_events.sum() / total,
    }
    return pd.DataFrame(columns, counts.index)
