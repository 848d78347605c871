"""Estimated flows for the page's explorer, where the study has no counted ones."""

from typing import Any

import pandas as pd

from geodemog._feedback.errors import GeodemogError
from geodemog.figures.captions import estimate_note, when
from geodemog.figures.entries.flows import CHORD_ARCS, CHORD_LEAST_SHARE
from geodemog.figures.estimated_groups import group_by_place
from geodemog.language import Language
from geodemog.report.explorer import explorer_messages, flows_data, groups_data, numbers
from geodemog.study.selection import Selection
from geodemog.study.with_estimates import estimated, is_asked


def with_estimated_flows(data: dict[str, Any], study: Selection, say: Language) -> dict[str, Any]:
    """Add the estimates for the study's period and sex to `data`, with words that mark them."""
    if study.has_pairs or not is_asked(study):
        return data
    try:
        on_estimates = estimated(study)
    except GeodemogError:  # the report's cautions say why
        return data
    flows = flows_data(on_estimates, sexes=1)
    flows["values"] = numbers(pd.Series(flows["values"]))  # tenths of a person would claim too much
    flows["in"] = flows["out"] = []  # the page gives only counted totals
    grouping = group_by_place(on_estimates, CHORD_ARCS, least_share=CHORD_LEAST_SHARE)
    marked = explorer_messages(say.worded("estimated"), say.section("wording.estimated.explorer"))
    return data | {
        "estimated": {
            "flows": flows,
            "when": when(on_estimates, say),
            "note": estimate_note(on_estimates.mark, say),
        },
        "text": data["text"] | marked,
        "groups": groups_data(grouping, study.regions.index, say),
    }
