"""Tell from the data which region a new one was cut from.

A parent must lose, at that very date, about what the new region has; the loss must be far outside
the other regions' ups and downs; and no other region may fit. Otherwise nothing is concluded, since
a region that is merely missing from a table looks new too. A merger is a split read backwards.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from geodemog.vocabulary.text import fold

_UNUSUAL = 3.0  # standard deviations of the regions' changes
_LEAST_SPREAD = 0.002
_RIVAL = 0.25  # a second region that lost this share of the new one is a second parent
_LEAST_OTHERS = 4  # fewer regions cannot show what an ordinary change is


@dataclass(frozen=True)
class Parent:
    """The region that a new one was cut from. `explained` is its loss over the new one's size."""

    code: str
    evidence: str
    explained: float


def robust_spread(values: pd.Series) -> float:
    """A standard deviation that outliers do not inflate."""
    return float(1.4826 * (values - values.median()).abs().median())


def relative_change(before: pd.Series, after: pd.Series) -> pd.Series:
    """Each region's change, in logarithms, beyond that of the middle region."""
    change = np.log(after.where(after > 0) / before.where(before > 0)).dropna()
    return change - change.median() if len(change) else change


def _unusual_losses(before: pd.Series, after: pd.Series, trend: pd.Series) -> pd.Series:
    """How far each region that fell unusually ended below its own `trend`."""
    change = relative_change(before, after)
    if len(change) < _LEAST_OTHERS:
        return change[:0]
    fallen = change[change < -_UNUSUAL * max(robust_spread(change), _LEAST_SPREAD)]
    return after[fallen.index] * np.expm1(trend.reindex(fallen.index).fillna(0) - fallen)


def _touching(regions: pd.DataFrame, code: str, others: pd.Index) -> pd.Index:
    """Those of `others` that border a region, or that may for want of an outline."""
    own = regions["outline"][code] if "outline" in regions else None
    if not isinstance(own, shapely.Geometry):
        return others
    slack = 0.02 * np.sqrt(own.area)  # simplified outlines leave slivers between neighbours
    return others[
        [
            not isinstance(other, shapely.Geometry) or shapely.distance(own, other) <= slack
            for other in regions["outline"][others]
        ]
    ]


def _parents(
    sizes: pd.Series,
    explained: Callable[[list[str]], pd.Series],
    evidence: str,
    bounds: tuple[float, float],
) -> dict[str, Parent]:
    """Try the new regions as parts of one parent, and then each alone."""

    def only_fit(group: list[str], low: float, high: float) -> dict[str, Parent]:
        shares = explained(group)
        shares = shares[shares > _RIVAL]
        if len(shares) != 1 or not low <= shares.iloc[0] <= high:
            return {}
        return dict.fromkeys(group, Parent(shares.index[0], evidence, float(shares.iloc[0])))

    # A small part would hide in the sum, whichever region it came from.
    is_group = len(sizes) > 1 and sizes.min() >= _RIVAL * sizes.sum()
    if is_group and (together := only_fit(list(sizes.index), 0.85, 1.15)):
        return together
    alone = {c: parent for code in sizes.index for c, parent in only_fit([code], *bounds).items()}
    claimed = [parent.code for parent in alone.values()]
    return {code: parent for code, parent in alone.items() if claimed.count(parent.code) == 1}


def by_population(
    regions: pd.DataFrame, new: pd.Index, before: pd.Series, after: pd.Series, trend: pd.Series
) -> dict[str, Parent]:
    """The parents whose populations fell by what the new regions have."""
    losses = _unusual_losses(before, after, trend)

    def explained(group: list[str]) -> pd.Series:
        near = losses.index
        for code in group:
            near = _touching(regions, code, near)
        return losses[near] / after[group].sum()

    return _parents(after[new], explained, "population", (0.7, 1.3))


def by_flows(
    regions: pd.DataFrame, ties: pd.DataFrame, before: pd.Series, after: pd.Series
) -> dict[str, Parent]:
    """The parents whose exchange with the other lasting regions fell by the new regions'.

    `before` and `after` are moves in and out among the lasting regions; `ties` has a column for
    each new region, with its moves to and from each of those.
    """
    losses = _unusual_losses(before, after, before[:0])

    def explained(group: list[str]) -> pd.Series:
        near = losses.index
        for code in group:
            is_close = ties[code] / ties[code].sum() > after / after.sum()
            near = _touching(regions, code, near[is_close[near].to_numpy()])
        own = ties[group].sum(axis=1)
        return losses[near] / (own.sum() - own[near])

    # Flows are noisier than populations; the parent need only account for most of them.
    return _parents(ties.sum(), explained, "flows", (0.5, 1.5))


def by_name(
    regions: pd.DataFrame, new: pd.Index, gone: pd.Index, before: pd.Series, after: pd.Series
) -> dict[str, Parent]:
    """One region gives way to parts, one of which keeps its name: "Tehran 2006" to "Tehran"."""
    change = relative_change(before, after)
    if len(gone) != 1 or new.empty or len(change) < _LEAST_OTHERS:
        return {}
    old_name = set(fold(regions["name"][gone[0]]).split())
    names = [set(fold(name).split()) for name in regions["name"][new]]
    usual = (after[change.index] / before[change.index]).median()
    share = float(before[gone[0]] * usual / after[new].sum())
    # The totals must agree more closely than they would without the smallest part.
    slack = min(0.15, after[new].min() / after[new].sum() / 2)
    if abs(share - 1) > slack or not any(n <= old_name or old_name <= n for n in names):
        return {}
    return dict.fromkeys(new, Parent(gone[0], "name", share))
