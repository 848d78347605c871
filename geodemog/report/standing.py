"""A region's figures beside those of its neighbours and of all regions together."""

import numpy as np
import pandas as pd

from geodemog.figures import captions
from geodemog.figures.entries.regions import decimals_for
from geodemog.language import Language
from geodemog.report.content import Cell, Listing
from geodemog.study.indicators import Indicator, available, margins_for, values_of
from geodemog.study.neighbours import neighbours_of, pooled
from geodemog.study.selection import Selection


def label_of(indicator: Indicator, study: Selection, say: Language) -> str:
    details = say.joined(
        [captions.indicator_units(indicator, say), captions.when(study, say, indicator.basis)]
    )
    title = captions.indicator_title(indicator, say)
    return f"{title} {say('format.aside', when=details)}" if details else title


def ranks_of(values: pd.Series) -> pd.Series:
    return values.rank(ascending=False, method="min")


def decimals_of(indicator: Indicator, study: Selection) -> int:
    if indicator.is_count:
        return 0
    return study.once(
        ("decimals", indicator.name), lambda: decimals_for(values_of(indicator, study))
    )


def pooled_decimals(indicator: Indicator, study: Selection) -> int:
    """Where most regions stand at zero, a pool's small gain must not be written as none."""
    if decimals := decimals_of(indicator, study):
        return decimals
    return 2 if indicator.diverging and not indicator.is_count else 0


def pooled_text(value: float, indicator: Indicator, decimals: int, say: Language) -> str:
    return "" if np.isnan(value) else say.number(value, decimals, signed=indicator.diverging)


def around_of(indicator: Indicator, study: Selection) -> pd.Series:
    """The value of each region's neighbours together.

    A count has none, since the sum of several regions' counts is no yardstick for one.
    """
    around = pooled(indicator, study)[0]
    return around * np.nan if indicator.is_count else around


def headers_of(say: Language) -> list[str]:
    keys = ("explorer.indicator", "explorer.value", "standing.around", "standing.all")
    return [*map(say, keys), say("explorer.rank")]


def neighbours_note(study: Selection, say: Language, at: int, *, named: bool = True) -> str:
    """Which regions count as the neighbours of the one at a position."""
    neighbours = neighbours_of(study)
    if not neighbours.counts[at]:
        return ""
    key = "standing.border" if neighbours.by_border[at] else "standing.nearest"
    if not named:
        return say(f"{key}_unnamed")
    return say(key, regions=list(study.regions.index[neighbours.of(at)]))


def standing(study: Selection, say: Language, code: str, most: int | None = None) -> Listing:
    """List up to `most` of a region's indicators, leaving out any column that would be empty."""
    indicators = [i for i in available(study) if pd.notna(values_of(i, study)[code])]
    rows = [_row(indicator, study, say, code) for indicator in indicators[:most]]
    headers = headers_of(say)
    kept = [at for at in range(len(headers)) if any(row[at].text for row in rows)]
    notes = [neighbours_note(study, say, study.regions.index.get_loc(code)), say("standing.pooled")]
    if len(indicators) > len(rows):
        notes.append(say("book.cut", count=most))
    if any("±" in row[1].text for row in rows):
        notes += [say("sampling.plus_minus"), captions.margin_note(study, say)]
    title = say("profile.heading", region=code)
    return Listing(
        title,
        title,
        [headers[at] for at in kept],
        [at > 0 for at in kept],
        [[row[at] for at in kept] for row in rows],
        " ".join(filter(None, notes)),
    )


def _columns(indicator: Indicator, study: Selection) -> tuple[pd.Series, pd.Series, pd.Series]:
    """Every region's margin of error, rank and neighbours' value; a map book asks for each."""
    return study.once(
        ("standing", indicator.name),
        lambda: (
            margins_for(indicator, study),
            ranks_of(values_of(indicator, study)),
            around_of(indicator, study),
        ),
    )


def _row(indicator: Indicator, study: Selection, say: Language, code: str) -> list[Cell]:
    """An indicator's label, the region's value, its neighbours', all regions', and its rank."""
    values, decimals = values_of(indicator, study), decimals_of(indicator, study)
    margins, ranks, around = _columns(indicator, study)
    own = say.number(values[code], decimals, signed=indicator.diverging)
    if pd.notna(margin := margins[code]):
        own = say.estimate(own, say.number(margin, decimals))
    rank = int(ranks[code])
    decimals = pooled_decimals(indicator, study)
    others = around[code], pooled(indicator, study)[1]
    return [
        Cell(label_of(indicator, study, say)),
        Cell(own, values[code]),
        *(Cell(pooled_text(value, indicator, decimals, say)) for value in others),
        Cell(say("explorer.rank_of", rank=rank, all=int(values.count())), rank),
    ]
