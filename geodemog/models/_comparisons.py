"""Multiplicative components side by side: over time, and against a regional attribute."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from geodemog._errors import InputError
from geodemog._said import said
from geodemog.migration._matrix import flow_matrix
from geodemog.models._components import components, long_components
from geodemog.population._arrays import ratio, same_regions, values_for


def component_ratios(
    before: pd.DataFrame, after: pd.DataFrame, *, coding: str = "total"
) -> pd.DataFrame:
    """Each component in two periods, and the later over the earlier (NaN if that is zero).

    In total-sum coding, a flow's four ratios multiply to the ratio of the flow itself.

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
    """Components beside an attribute, in total-sum coding.

    - regions: the attribute, its rank and group (1 is the highest), and the two main effects
    - groups: flow, expected and interaction between groups, over the known pairs of regions
    """

    regions: pd.DataFrame = field(repr=False)
    groups: pd.DataFrame


def components_by_attribute(
    flows: pd.DataFrame, attribute: pd.Series, *, groups: int = 3
) -> AttributeComponents:
    """Rank regions by an attribute and cut them into groups of about equal number.

    Regions with equal values share a rank and a group. Between groups, the expected flows
    are those of quasi-independence, so that a group's ties with itself are not understated.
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
