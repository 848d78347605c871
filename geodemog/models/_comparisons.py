"""Multiplicative components side by side: over time, and against a regional attribute."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from geodemog._feedback.errors import InputError
from geodemog._feedback.said import said
from geodemog.migration._matrix import flow_matrix
from geodemog.models._components import components, long_components
from geodemog.population._arrays import ratio, same_regions, values_for


def component_ratios(
    before: pd.DataFrame, after: pd.DataFrame, *, coding: str = "total"
) -> pd.DataFrame:
    """Each of the `components` of the flows in two periods, and the later over the earlier.

    Parameters
    ----------
    before, after : pandas.DataFrame
        The earlier and the later flows, between the same regions. Each is long, with the columns
        `origin`, `destination` and `flow`, or square, with origins as rows.
    coding : {"total", "geometric"}, default "total"
        How the components are scaled; see `components`. With "total", a flow's four ratios multiply
        to the ratio of the flow itself.

    Returns
    -------
    pandas.DataFrame
        A row for each component:

        - `component`: "total", "origin", "destination" or "interaction"
        - `origin`, `destination`: its regions; missing where it has none
        - `before`, `after`: its value in each period
        - `ratio`: after / before; NaN if before is zero

    Raises
    ------
    InputError
        If a table is malformed or has no migrants, their regions differ, or `coding` is unknown.
    FitError
        If, in "geometric" coding, the known pairs do not link all the origins and destinations.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.models import component_ratios
    >>> flows = pd.DataFrame([[0, 30, 10], [20, 0, 20], [10, 10, 0]])
    >>> component_ratios(flows, 2 * flows).groupby("component")["ratio"].max().to_dict()
    {'destination': 1.0, 'interaction': 1.0, 'origin': 1.0, 'total': 2.0}
    """
    first, second = flow_matrix(before), flow_matrix(after)
    regions = same_regions(second.iloc[:, 0], first.iloc[:, 0], ("later", "earlier flows"))
    old, new = (
        long_components(components(flows.loc[regions, regions], coding=coding))
        for flows in (first, second)
    )
    values = {"before": old["value"].to_numpy(), "after": new.pop("value").to_numpy()}
    return new.assign(**values, ratio=ratio(values["after"], values["before"]))


@dataclass(frozen=True, eq=False)
class AttributeComponents:
    """Components beside an attribute of the regions, as `components_by_attribute` returns them.

    Attributes
    ----------
    regions : pandas.DataFrame
        By region, highest first: the attribute's `value`, its `rank` and `group` (1 is the
        highest), and the region's shares of all out- and in-migrants, `origin_component` and
        `destination_component`.
    groups : pandas.DataFrame
        By `origin_group` and `destination_group`, over the known pairs of regions: the `flow`, the
        `expected` flow, and their ratio, `interaction`. Above 1 is a strong tie.
    """

    regions: pd.DataFrame = field(repr=False)
    groups: pd.DataFrame


def components_by_attribute(
    flows: pd.DataFrame, attribute: pd.Series, *, groups: int = 3
) -> AttributeComponents:
    """Rank regions by an attribute, cut them into groups, and compare the flows between these.

    Parameters
    ----------
    flows : pandas.DataFrame
        People who moved between regions. Either long, with the columns `origin`, `destination` and
        `flow` (an absent pair is zero), or square, with origins as rows and destinations as
        columns. NaN is an unknown flow. The diagonal is ignored.
    attribute : pandas.Series
        A number for each region, such as its income, indexed by region.
    groups : int, default 3
        How many groups of about equal number, from 2 to the number of regions. Regions with equal
        values share a rank and a group, so there may be fewer.

    Returns
    -------
    AttributeComponents
        A table of the `regions`, and one of the flows between the `groups`.

    Raises
    ------
    InputError
        If `flows` is malformed (see `geodemog.migration.flow_matrix`), nobody moved, a region has
        no value, or `groups` is out of range.
    FitError
        If the expected flows cannot be fitted to the margins.

    Notes
    -----
    The expected flows are those of quasi-independence (see `components`), so that a group's ties
    with itself are not understated.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.models import components_by_attribute
    >>> flows = pd.DataFrame([[0, 30, 10], [20, 0, 20], [10, 10, 0]], list("ABC"), list("ABC"))
    >>> income = pd.Series({"A": 900, "B": 500, "C": 700})
    >>> components_by_attribute(flows, income, groups=2).regions["group"].to_dict()
    {'A': 1, 'C': 1, 'B': 2}
    """
    matrix = flow_matrix(flows)
    regions = matrix.index.rename("region")
    if not 2 <= groups <= len(regions):
        raise InputError(said("method_number_of_groups", most=len(regions), given=groups))
    values = pd.Series(values_for(attribute, regions, "attribute", signed=True), regions)
    rank = values.rank(ascending=False, method="min").astype(int)
    group = ((rank - 1) * groups // len(regions)).rank(method="dense").astype(int)
    parts = components(matrix, quasi_independence=True)
    by_region = pd.DataFrame(
        {
            "value": values,
            "rank": rank,
            "group": group,
            "origin_component": parts.origin,
            "destination_component": parts.destination,
        }
    )
    member = np.eye(group.max())[group - 1]
    flow, expected = (
        (member.T @ np.nan_to_num(cells.to_numpy()) @ member).ravel()
        for cells in (matrix, parts.expected)
    )
    numbers = range(1, group.max() + 1)
    between = pd.DataFrame(
        {"flow": flow, "expected": expected, "interaction": ratio(flow, expected)},
        pd.MultiIndex.from_product([numbers] * 2, names=["origin_group", "destination_group"]),
    )
    return AttributeComponents(by_region.sort_values("rank", kind="stable"), between)
