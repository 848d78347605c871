"""A region's figures beside those of all regions together."""

from contextlib import suppress

import numpy as np
import pandas as pd

from geodemog._errors import GeodemogError
from geodemog.figures import captions
from geodemog.figures.entries.regions import decimals_for
from geodemog.joining.counts import WHOLE
from geodemog.language import Language
from geodemog.report.content import Cell, Listing
from geodemog.report.profile import label_of
from geodemog.study.indicators import Indicator, available, margins_for, values_of
from geodemog.study.selection import Selection
from geodemog.study.tables import table

_MOST_ROWS = 14
# The table, and its column, that give an indicator for the whole when asked for "total".
_TOTALLED = {
    "growth_rate": ("growth", "geometric_rate"),
    **{name: ("structure", name) for name in ("median_age", "dependency", "sex_ratio")},
}


def of_all_regions(indicator: Indicator, study: Selection) -> float:
    """From the regions' counts, never a mean of their rates. NaN if any region lacks its part."""
    values, name = values_of(indicator, study), indicator.name
    if indicator.is_own or values.isna().any():
        return np.nan
    if name == "population":
        return float(values.sum())
    if name == "density":
        return float(study.population.sum() / study.regions["area_km2"].sum(skipna=False))
    if name in ("in_rate", "out_rate") and study.base is not None:
        return float(np.average(values, weights=study.base.reindex(values.index)))
    if name in _TOTALLED:
        source, column = _TOTALLED[name]
        with suppress(GeodemogError):
            whole = table(study, source, region="total")
            if list(whole["code"]) == [WHOLE] and column in whole:  # not a region named so
                return float(whole[column].iloc[0])
    return np.nan


def standing(study: Selection, say: Language, code: str) -> Listing:
    indicators = available(study)
    rows = [_row(indicator, study, say, code) for indicator in indicators[:_MOST_ROWS]]
    notes = [say("book.blank")] * any(not row[2].text for row in rows)
    notes += [say("book.cut", count=_MOST_ROWS)] * (len(indicators) > _MOST_ROWS)
    if any("±" in row[1].text for row in rows):
        notes += [say("sampling.plus_minus"), captions.margin_note(study, say)]
    headers = [say("explorer.indicator"), say("explorer.value"), say("book.all")]
    headers += [say("book.median"), say("explorer.rank")]
    title = say("profile.heading", region=code)
    return Listing(title, title, headers, [False, *[True] * 4], rows, " ".join(notes))


def _row(indicator: Indicator, study: Selection, say: Language, code: str) -> list[Cell]:
    values = values_of(indicator, study)
    decimals = 0 if indicator.is_count else decimals_for(values)

    def written(value: float) -> str:
        return say.number(value, decimals, signed=indicator.diverging)

    own, rank = written(values[code]), ""
    if pd.notna(values[code]):
        place = int(values.rank(ascending=False, method="min")[code])
        rank = say("explorer.rank_of", rank=place, all=int(values.count()))
        if pd.notna(margin := margins_for(indicator, study)[code]):
            own = say.estimate(own, say.number(margin, decimals))
    whole = study.once(("of all", indicator.name), lambda: of_all_regions(indicator, study))
    texts = [own, "" if np.isnan(whole) else written(whole), written(values.median()), rank]
    return [Cell(text) for text in (label_of(indicator, study, say), *texts)]
