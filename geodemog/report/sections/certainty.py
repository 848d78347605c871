"""What a report says differently when the flows come with margins of error."""

import numpy as np
import pandas as pd

from geodemog.report.content import Section
from geodemog.report.sections.untold import is_told
from geodemog.study.sampling import SUFFIX, margin_between, margins_of, with_balance_margins
from geodemog.study.tables.movement import balance


def _estimates(section: Section) -> pd.DataFrame | None:
    """The balance, largest gain first, if it has margins."""
    table = with_balance_margins(section.study, balance(section.study))
    table = table.dropna(subset="net_migration")
    if "net_verdict" not in table or table["net_verdict"].isna().all():
        return None
    return table.sort_values("net_migration", ascending=False, kind="stable")


def about_region(section: Section, code: str) -> str:
    """A space and a sentence on the margin of one region's balance, or "" if it has none."""
    row = with_balance_margins(section.study, balance(section.study)).loc[code]
    margin = row.get("net_migration" + SUFFIX, np.nan)
    if np.isnan(margin):
        return ""
    key = "region_unclear" if row["net_verdict"] == "unclear" else "region_clear"
    return " " + section.say(f"sampling.{key}", margin=margin)


def gains_beyond_doubt(section: Section) -> tuple[str, list[str]] | None:
    """A heading and sentences that call no gain or loss one unless it exceeds its margin.

    None if there are no margins, or only one region.
    """
    table, say = _estimates(section), section.say
    if table is None or len(table) < 2:
        return None
    counts = {way: int((table["net_verdict"] == way).sum()) for way in ("gain", "loss", "unclear")}
    if counts["unclear"] == len(table):
        return say("sampling.heading_none"), [say("sampling.none", regions=len(table))]
    text = [say("sampling.counts", regions=len(table), **counts)]
    if lacking := int(table["net_verdict"].isna().sum()):
        text[0] += " " + say("sampling.lacking", count=lacking)
    is_named = is_told(section, "estimated_extremes", "rivalled_extremes")
    leaders = {}  # those that the survey can tell from every other region
    for way, ranked in (("gain", table), ("loss", table[::-1])):
        clear = ranked[ranked["net_verdict"] == way]
        if clear.empty:
            continue
        if not is_named:
            text.append(_largest(section, clear, "net_migration", f"sampling.largest_{way}"))
        if (rival := _rival(section, table, clear.index[0], way)) is None:
            leaders[way] = clear.index[0]
        elif not is_named:
            text.append(say(f"sampling.rival_{way}", region=rival))
    for way in ("gain", "loss"):
        clear = table[table["net_verdict"] == way].dropna(subset="net_rate")
        if len(clear):
            clear = clear.sort_values("net_rate", ascending=way == "loss", kind="stable")
            text.append(_largest(section, clear, "net_rate", f"sampling.fastest_{way}"))
    if len(leaders) == 2:
        return say("balance.heading", gainer=leaders["gain"], loser=leaders["loss"]), text
    return say("sampling.heading", regions=len(table), **counts), text


def _largest(section: Section, ranked: pd.DataFrame, column: str, key: str) -> str:
    size, margin = abs(ranked[column].iloc[0]), ranked[column + SUFFIX].iloc[0]
    return section.say(key, region=ranked.index[0], size=size, margin=margin)


def _rival(section: Section, table: pd.DataFrame, leader: str, way: str) -> str | None:
    """The nearest region whose gain, or loss, the survey cannot tell from the leader's."""
    margins = margins_of(section.study)
    assert margins is not None
    sizes = table["net_migration"] * (1 if way == "gain" else -1)
    leads = (sizes[leader] - sizes.drop(leader)).sort_values(kind="stable")
    for code, lead in leads.items():
        if lead <= margin_between(margins, leader, code):
            return str(code)
    return None


def is_change_unclear(trends: pd.DataFrame, counts: pd.Series) -> bool:
    """Whether the first and last `counts`, of migrants in all or a year, may be the same."""
    if "migrants" + SUFFIX not in trends:
        return False
    ends = counts.iloc[[0, -1]]
    rows = trends.set_index("period").loc[ends.index]
    margins = ends * rows["migrants" + SUFFIX] / rows["migrants"]
    return bool(abs(ends.iloc[1] - ends.iloc[0]) <= np.hypot(*margins))
