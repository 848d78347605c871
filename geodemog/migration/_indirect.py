"""Net migration from totals at two censuses, where no flows between them were counted."""

import numpy as np
import pandas as pd

from geodemog._feedback.errors import InputError
from geodemog._feedback.said import said
from geodemog.migration._balance import balance
from geodemog.population._arrays import aligned, ratio, same_regions, values_for


def national_growth_estimate(
    before: pd.Series, after: pd.Series, *, nation: tuple[float, float] | None = None
) -> pd.Series:
    """Estimate net migration as each region's growth beyond the nation's.

    The estimate is P1_i - P0_i × P1 / P0. Natural increase that differs from the nation's is
    counted as migration too.

    Parameters
    ----------
    before, after : pandas.Series
        People at the first census (P0_i) and the second (P1_i), indexed by the same regions.
    nation : tuple of two floats, optional
        The country's populations (P0, P1). By default, the sums of the regions'.

    Returns
    -------
    pandas.Series
        `net_migration` between the censuses, in people, by region.

    Raises
    ------
    InputError
        If the regions differ, a count is missing or negative, or P0 is not above zero.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.migration import national_growth_estimate
    >>> national_growth_estimate(pd.Series([100, 100]), pd.Series([180, 120])).tolist()
    [30.0, -30.0]
    """
    regions = same_regions(before, after, ("earlier population", "later population"))
    old, new = (values_for(people, regions, "population") for people in (before, after))
    first, second = nation or (old.sum(), new.sum())
    if not first > 0:
        raise InputError(said("method_no_earlier_people"))
    return pd.Series(new - old * second / first, regions, name="net_migration")


def vital_statistics_estimate(
    before: pd.Series, after: pd.Series, births: pd.Series, deaths: pd.Series
) -> pd.Series:
    """Estimate net migration as the growth that births and deaths do not explain.

    The estimate is (P1 - P0) - (births - deaths). Moves to and from abroad count too.

    Parameters
    ----------
    before, after : pandas.Series
        People at the first census (P0) and the second (P1), indexed by region.
    births, deaths : pandas.Series
        All births and deaths between the censuses, indexed by region.

    Returns
    -------
    pandas.Series
        `net_migration` in people, on the index of `before`. NaN where any count is NaN.

    Raises
    ------
    InputError
        If a region of `before` is repeated or absent from another Series, or a count is negative.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.migration import vital_statistics_estimate
    >>> vital_statistics_estimate(*(pd.Series([n]) for n in (100, 130, 40, 15))).tolist()
    [5.0]
    """
    regions, (old, new, born, died) = aligned(
        earlier_population=before,
        later_population=after,
        number_of_births=births,
        number_of_deaths=deaths,
    )
    return pd.Series(new - old - born + died, regions, name="net_migration")


def birthplace_estimate(before: pd.DataFrame, after: pd.DataFrame, survival: float) -> pd.Series:
    """Estimate net migration between two censuses from their tables of birthplace.

    The estimate is net lifetime migrants at the second census, less `survival` times those at the
    first.

    Parameters
    ----------
    before, after : pandas.DataFrame
        People by birthplace (origin) and residence (destination) at the first and the second
        census. Each is square, with birthplaces as rows, or long, with the columns `origin`,
        `destination` and `flow`. The diagonal is ignored.
    survival : float
        The share of the first census's migrants who lived to the second: above 0, and at most 1.

    Returns
    -------
    pandas.Series
        `net_migration` between the censuses, in people, by region.

    Raises
    ------
    InputError
        If a table is malformed (see `flow_matrix`), their regions differ, or `survival` is out of
        range.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.migration import birthplace_estimate
    >>> lifetime = pd.DataFrame([[0, 30], [10, 0]])
    >>> birthplace_estimate(lifetime, 2 * lifetime, 0.75).tolist()
    [-25.0, 25.0]
    """
    if not 0 < survival <= 1:
        raise InputError(said("method_survival_share", given=survival))
    old, new = (balance(flows)["net_migration"] for flows in (before, after))
    regions = same_regions(new, old, ("later", "earlier census"))
    return new - survival * old[regions]


def probability_rates(
    before: pd.Series,
    after: pd.Series,
    *,
    births: pd.Series,
    deaths: pd.Series,
    in_migrants: pd.Series,
    out_migrants: pd.Series,
) -> pd.DataFrame:
    """Rates per 1,000 of the people who could have moved, or could have been counted as moving.

    Parameters
    ----------
    before, after : pandas.Series
        People at the start (P0) and the end (P1) of the period, indexed by region.
    births, deaths : pandas.Series
        Births (B) and deaths (X) over the period, indexed by region.
    in_migrants, out_migrants : pandas.Series
        People who came (I) and who left (E) over the period, indexed by region.

    Returns
    -------
    pandas.DataFrame
        On the index of `before`, per 1,000 over the whole period, with k = P0 / (P0 + P1):

        - `in_rate`: I over P1 - (1 - k)(B - X - E)
        - `out_rate`: E over P0 + k (B - X + I)
        - `net_rate`: a net gain over P1 - (1 - k)(B - X), and a net loss over P0 + k (B - X)

        A rate is NaN where a count that it needs is NaN, or its divisor is not positive.

    Raises
    ------
    InputError
        If a region of `before` is repeated or absent from another Series, or a count is negative.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.migration import probability_rates
    >>> people, ten = pd.Series([990]), pd.Series([10])
    >>> events = dict(births=ten, deaths=ten, in_migrants=2 * ten, out_migrants=2 * ten)
    >>> probability_rates(people, people, **events).loc[0].to_dict()
    {'in_rate': 20.0, 'out_rate': 20.0, 'net_rate': 0.0}
    """
    regions, (old, new, born, died, came, left) = aligned(
        earlier_population=before,
        later_population=after,
        number_of_births=births,
        number_of_deaths=deaths,
        number_of_in_migrants=in_migrants,
        number_of_out_migrants=out_migrants,
    )
    k = ratio(old, old + new)
    natural, net = born - died, came - left
    columns = {
        "in_rate": ratio(1000 * came, new - (1 - k) * (natural - left)),
        "out_rate": ratio(1000 * left, old + k * (natural + came)),
        "net_rate": ratio(
            1000 * net, np.where(net > 0, new - (1 - k) * natural, old + k * natural)
        ),
    }
    return pd.DataFrame(columns, regions)
