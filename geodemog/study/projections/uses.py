"""What planners do with a projection: school ages, working ages, the old, and their own rates."""

import math
from typing import Any

from geodemog._ages import AgeGroup, parse_age

BANDS = {
    "school_age": AgeGroup(5, 15),
    "working_age": AgeGroup(15, 65),
    "old_age": AgeGroup(65, math.inf),
}


def age_bands(projection: Any) -> dict[str, list[str]]:
    """The age labels of each of `BANDS`. A band whose bounds cut through a group is left out."""
    groups = {label: group for label in projection.ages if (group := parse_age(label))}
    bounds = {bound for group in groups.values() for bound in group}
    return {
        name: [x for x, group in groups.items() if band.start <= group.start < band.stop]
        for name, band in BANDS.items()
        if set(band) <= bounds
    }
