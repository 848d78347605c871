"""What the join keeps of the margins of error, besides the one on each record of the flows."""

import pandas as pd

from geodemog.joining import labels as kinds
from geodemog.joining import printed_totals
from geodemog.joining.labels import Join
from geodemog.reading.layout import MARGIN, STANDARD_ERROR
from geodemog.reading.margins import common_level, levels_of


def totals_with_margins(frame: pd.DataFrame) -> pd.DataFrame:
    """The printed totals of flows, and the other lines that are no regions, such as abroad.

    An office's margin of error is better than a sum of squares, and its totals tell what the
    suppressed cells hold.
    """
    if not {"origin", "destination", "value"} <= set(frame):
        return pd.DataFrame()
    sides = frame["origin"], frame["destination"]
    if MARGIN not in frame and not any(kinds.TOTAL in side.cat.categories for side in sides):
        return pd.DataFrame()
    return frame[sides[0].isin(kinds.SET_ASIDE) | sides[1].isin(kinds.SET_ASIDE)]


def note_margins(frame: pd.DataFrame, join: Join) -> None:
    """Say what the margins are, and how many flows lack one."""
    if MARGIN not in frame:
        return
    level = common_level(join.source)
    if level is None:
        join.note("margins_no_level")
    else:
        are_errors = levels_of(join.source.layout) == {STANDARD_ERROR}
        join.note("standard_errors" if are_errors else "margins", level=level)
    is_move = printed_totals.off_diagonal(frame, join.axes) & (frame["value"] > 0)
    if lacking := int((is_move & frame[MARGIN].isna()).sum()):
        join.note("margins_lacking", count=lacking, warning=True)
