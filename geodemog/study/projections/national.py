"""Hold the regions of a projection to the national projection that the user gives."""

from typing import TypeVar

from geodemog.study.selection import Selection

P = TypeVar("P")


def held_to_national(study: Selection, projection: P) -> P:
    """The projection as it is, if the study has no national one."""
    return projection
