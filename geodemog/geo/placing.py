"""Give each region of a user's boundary file one outline and one point."""

from collections.abc import Callable

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from geodemog import vocabulary
from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import said
from geodemog.geo.geography import Outlines
from geodemog.geo.points import left_at_zero, lie_far_outside, people_points
from geodemog.geo.vectors import Features
from geodemog.vocabulary.senses import Sense
from geodemog.vocabulary.text import words

Noter = Callable[[str, list[str]], None]  # takes a note's key, and the regions that it is about
_POINT = ["longitude", "latitude"]


class _CoordinateTitles:
    """The titles of a coordinate. In a boundary file, unlike other tables, x and y are such."""

    def __init__(self, sense: Sense, letter: str) -> None:
        self.sense, self.letter = sense, letter

    def __contains__(self, title: str) -> bool:
        return words(title) == (self.letter,) or title in self.sense

    def column_of(self, table: pd.DataFrame) -> str | None:
        """A column titled in words is preferred, as x and y are often metres."""
        titles = [title for title in table if str(title) in self]
        return min(titles, key=lambda title: str(title) not in self.sense, default=None)


LONGITUDE = _CoordinateTitles(vocabulary.LONGITUDE, "x")
LATITUDE = _CoordinateTitles(vocabulary.LATITUDE, "y")


def agreed_by_parts(table: pd.DataFrame) -> pd.DataFrame:
    """One row a code. Where a code's shapes differ in a column, no value is that of the whole."""
    first = table[~table.index.duplicated()]
    if len(first) == len(table):
        return first
    texts = table.astype(str).where(table.notna())  # a cell may be a list, which has no hash
    return first.mask(texts.groupby(level=0, sort=False).nunique() > 1)


def are_at_zero(shapes: Outlines) -> NDArray[np.bool_]:
    """Which shapes are points that were left at 0,0."""
    bounds = shapely.bounds(shapes)
    return left_at_zero(bounds[:, :2]) & left_at_zero(bounds[:, 2:])


def placed(regions: pd.DataFrame, features: Features, file: str, note: Noter) -> pd.DataFrame:
    """From a row for each feature to a row for each code, with its outline and its point."""
    shapes, table = features.shapes, features.table
    is_points = bool((shapely.get_dimensions(shapes) < 2).all())
    regions = regions.assign(outline=shapes, longitude=np.nan, latitude=np.nan)
    for column, titles in (("longitude", LONGITUDE), ("latitude", LATITUDE)):
        if (title := titles.column_of(table)) is not None:
            regions[column] = pd.to_numeric(table[title], errors="coerce").to_numpy(float)
    is_usable = ~shapely.is_missing(shapes) & ~shapely.is_empty(shapes) & (regions.index != "")
    if not is_points:
        is_usable &= shapely.get_dimensions(shapes) == 2
    shapeless = [code or f"#{at + 1}" for at, code in enumerate(regions.index) if not is_usable[at]]
    note("shapeless", shapeless)
    is_at_zero = are_at_zero(shapes)
    note("shapes.at_zero", regions.index[is_usable & is_at_zero].tolist())
    regions = regions[is_usable & ~is_at_zero]
    if regions.empty:
        raise InputError(said("no_usable_shapes", file=file))
    repeated = regions.index[regions.index.duplicated()].unique().tolist()
    if repeated and is_points:
        raise InputError(said("several_points", file=file, regions=listed(repeated)))
    note("dissolved", repeated)
    regions = _dissolved(regions, repeated)
    if is_points:
        centres = shapely.centroid(regions.pop("outline").to_numpy())
        regions[_POINT] = shapely.get_coordinates(centres)
    else:
        _settle_points(regions, note)
    return regions


def _dissolved(regions: pd.DataFrame, repeated: list[str]) -> pd.DataFrame:
    """One row a code, with the outlines of each `repeated` code joined."""
    joined = {code: shapely.union_all(regions.loc[code, "outline"].to_numpy()) for code in repeated}
    points = agreed_by_parts(regions[_POINT])
    regions = regions[~regions.index.duplicated()].assign(**points)
    regions["outline"] = [joined.get(code, shape) for code, shape in regions["outline"].items()]
    return regions


def _settle_points(regions: pd.DataFrame, note: Noter) -> None:
    """Keep the file's points that suit their outlines. Put the rest where the people live."""
    is_given = regions[_POINT].notna().all(axis=1).to_numpy()
    is_far = lie_far_outside(regions[_POINT].to_numpy(), regions["outline"].to_numpy())
    if is_far.sum() > is_given.sum() / 2:  # the columns mean something else; the rest is chance
        is_far = is_given
    note("shapes.far_points", regions.index[is_far].tolist())
    regions.loc[is_far, _POINT] = np.nan
    if (unplaced := regions[_POINT].isna().any(axis=1)).any():
        regions.loc[unplaced, _POINT] = people_points(regions.loc[unplaced, "outline"].to_numpy())
