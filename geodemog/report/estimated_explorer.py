"""Estimated flows for the page's explorer, where the study has no counted ones."""

from typing import Any

import pandas as pd

from geodemog._feedback.errors import GeodemogError
from geodemog.figures.captions import estimate_note, when
from geodemog.figures.entries.flows import CHORD_ARCS, CHORD_LEAST_SHARE
from geodemog.figures.estimated_groups import group_by_place
from geodemog.language import Language
from geodemog.report.explorer import _flows, numbers
from geodemog.study.selection import Selection
from geodemog.study.with_estimates import estimated, is_asked


def with_estimated_flows(data: dict[str, Any], study: Selection, say: Language) -> dict[str, Any]:
    """`data` with those of the study's period and sex, and with words that mark them."""
    if study.has_pairs or not is_asked(study):
        return data
    try:
        twin = estimated(study)
    except GeodemogError:  # the report's cautions say why
        return data
    codes = study.regions.index
    flows = _flows(twin, 1)
    flows["values"] = numbers(pd.Series(flows["values"]))  # tenths of a person would claim too much
    flows["in"] = flows["out"] = []  # the page gives only counted totals
    grouping = group_by_place(twin, CHORD_ARCS, least_share=CHORD_LEAST_SHARE)
    worded = say.worded("estimated")
    marked = {
        key: worded.raw(f"explorer.{key}").replace("{units}", say.units)
        for key in say.section("wording.estimated.explorer")
    }
    return data | {
        "estimated": {
            "flows": flows,
            "when": when(twin, say),
            "note": estimate_note(twin.mark, say),
        },
        "text": data["text"] | marked,
        "groups": {
            "members": [codes.get_indexer(members).tolist() for members in grouping.members],
            "names": grouping.names(say),
            "colours": grouping.colours,
        },
    }
