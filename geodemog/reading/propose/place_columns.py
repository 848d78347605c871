"""Which columns beside a header's known regions are places too: totals, abroad, others."""

import numpy as np

from geodemog import vocabulary as vocab
from geodemog.reading.propose.across import NO_REGION, Across
from geodemog.reading.propose.draft import Draft, Line
from geodemog.reading.sums import is_nearly

_FEW_UNKNOWN = 3
_SPECIAL = vocab.ABROAD | vocab.NOT_STATED | vocab.ELSEWHERE


def columns_of_places(draft: Draft, across: Across) -> list[Line]:
    """The columns to read as places: the known regions, and those that belong with them."""
    lines = [line for line in draft.number_lines if across.names.get(line)]
    regions = set(across.regions)
    positions = [index for index, line in enumerate(lines) if line in regions]
    chosen, unknown = [], []
    for index, line in enumerate(lines):
        name = across.names[line]
        is_other_figure = (
            NO_REGION.found_in(name) or name in vocab.AREA or vocab.says_per_cent(name)
        )
        is_total = vocab.says_total(name) and not vocab.POPULATION.found_in(name)
        if (
            line in regions
            or (is_total and not vocab.DERIVED.found_in(name))
            or vocab.ABROAD.found_in(name)
            or (not is_other_figure and positions[0] < index < positions[-1])
        ):
            chosen.append(line)
        elif not is_other_figure and draft.has_figures([line]).any():
            unknown.append(line)
    return sorted(chosen + _places_among(unknown, chosen, draft, across), key=lines.index)


def _places_among(
    unknown: list[Line], chosen: list[Line], draft: Draft, across: Across
) -> list[Line]:
    """Of the columns before and after the regions, those that are places too."""
    if not unknown:
        return []
    taken = {draft.known.code_of(across.names[line]) for line in across.regions}
    misspelt = [
        s for s in unknown if draft.known.nearest_code(across.names[s]) not in (None, *taken)
    ]
    parts = [line for line in chosen + misspelt if not vocab.says_total(across.names[line])]
    total = float(sum(np.nansum(line.figures) for line in parts))
    everything = [line for line in draft.number_lines if line not in parts]
    if any(is_nearly(total, float(np.nansum(line.figures)), 1e-6) for line in everything):
        return misspelt  # a printed total holds without the others
    special = [line for line in unknown if _SPECIAL.found_in(across.names[line])]
    names = {across.names[line] for line in unknown if line not in special + misspelt}
    is_complete = draft.known.count and len(taken) + len(misspelt) >= 0.9 * draft.known.count
    # Only beside nearly all of the country's regions are many unknown names surely no regions.
    if len(names) <= _FEW_UNKNOWN or not is_complete:
        return unknown
    draft.note("columns_not_used", columns=sorted(names), warning=True)
    return list(dict.fromkeys(special + misspelt))
