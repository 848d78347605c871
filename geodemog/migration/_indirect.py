"""Net migration from totals at two censuses, where no flows between them were counted."""

import numpy as np
import pandas as pd

from geodemog._errors import InputError
from geodemog._said import said
from geodemog.migration._balance import balance
from geodemog.population._arrays import aligned, ratio, same_regions, values_for


def national_growth_estimate(
    before: pd.Series, after: pd.Series, *, nation: tuple[float, float] | None = None
) -> pd.Series:
    """Growth beyond the nation's, P1_i - P0_i × P1 / P0. Any other natural increase counts too.

    `nation` is the country's two populations; by default, the sums of the regions'.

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
    """(P1 - P0) - (births - deaths) between the censuses. Moves abroad count too.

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
    """Net lifetime migrants at the second census, less `survival` times those at the first.

    The flows are from birthplace to residence.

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

    With B births, X deaths, I in, E out and k = P0 / (P0 + P1): out_rate is over
    P0 + k (B - X + I), and in_rate over P1 - (1 - k)(B - X - E). A net gain is over
    P1 - (1 - k)(B - X), and a net loss over P0 + k (B - X).
    """
    regions, (old, new, born, died, came, left) = aligned(
        earlier_population=before,
        later_population=after,
        number_of_births=births,
        number_of_deaths=deaths,
        number_of_in_migrants=in_migrants,
        number_of_out_migrants=out_migrants,
    )
    k, natural, net = ratio(old, old + new), born - died, came - left
    columns = {
        "in_rate": ratio(1000 * came, new - (1 - k) * (natural - left)),
        "out_rate": ratio(1000 * left, old + k * (natural + came)),
        "net_rate": ratio(
            1000 * net, np.where(net > 0, new - (1 - k) * natural, old + k * natural)
        ),
    }
    return pd.DataFrame(columns, regions)
