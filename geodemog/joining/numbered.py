"""Bare numbers may be the ends of ISO codes, or an office's own numbering. Test which."""

import re

import numpy as np
import pandas as pd
import shapely

from geodemog._feedback.said import said
from geodemog.geo.geography import Geography
from geodemog.geo.points import lie_far_outside, people_in_towns
from geodemog.joining.labels import Join
from geodemog.reading.records import EXTRA, Records

_FEWEST_REGIONS = 12  # for a correlation to mean anything
_LEAST_CORRELATION = 0.2


def check_numbers(
    join: Join, records: Records, geography: Geography, is_of_real_people: bool
) -> None:
    """Add a fault if the table itself shows that its numbers are not the atlas's."""
    numbered = {label: match.code for label, match in join.matches.items() if match.how == "number"}
    if not numbered or "outline" not in geography.regions:
        return
    outlines = pd.Series({x: geography.regions.at[code, "outline"] for x, code in numbered.items()})
    why = _by_coordinates(records, outlines)
    if not why and is_of_real_people:
        why = _by_sizes(join.people[outlines.index], outlines)
    if why:
        join.faults.append(
            said("bare_numbers", file=join.source.name, why=why, flag="--name NUMBER=CODE")
        )
    else:
        label, code = next(iter(numbered.items()))
        join.note("bare_numbers", label=label, region=code, warning=True)


def _by_coordinates(records: Records, outlines: pd.Series) -> str | None:
    """Why the numbers are wrong, if the table's own points lie outside their regions."""
    numbers = records.frame.select_dtypes("float")
    longitudes, latitudes = (
        [name for name in numbers if re.match(f"(?i){EXTRA}(?:.*[ _])?(?:{start})", name)]
        for start in ("lon|lng", "lat")
    )
    for axis in records.axes:
        for pair in map(list, zip(longitudes, latitudes, strict=False)):
            by_label = numbers[pair].groupby(records.frame[axis].astype(object))
            points = by_label.first().reindex(outlines.index).dropna()
            if points.empty or by_label.nunique().max(axis=None) > 1:
                continue
            shapes = outlines[points.index].to_numpy()
            is_outside = ~shapely.contains_xy(shapes, *points.to_numpy().T)
            if is_outside.mean() > 0.5 and lie_far_outside(points.to_numpy(), shapes).any():
                return said("numbers_against_points", region=points.index[is_outside][0])
    return None


def _by_sizes(people: pd.Series, outlines: pd.Series) -> str | None:
    """Why the numbers are wrong, if the table's large regions are not those with large towns."""
    towns = pd.Series(people_in_towns(outlines.to_numpy().copy()), outlines.index)
    if len(people) < _FEWEST_REGIONS or towns.nunique() < 3 or people.nunique() < 3:
        return None
    if np.corrcoef(people.rank(), towns.rank())[0, 1] >= _LEAST_CORRELATION:
        return None
    return said("numbers_against_towns")
