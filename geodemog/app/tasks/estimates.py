"""Whether the results page offers estimated flows."""

from pathlib import Path

from geodemog.app.tasks.results import loaded_study


def is_on_offer(study: Path) -> bool:
    """Where the study has totals, nets, two censuses or birthplaces, but no flows of a period."""
    from geodemog.joining.estimated import InputsWithEstimates

    selection = loaded_study(study)._selection
    if isinstance(selection.inputs, InputsWithEstimates):  # they are drawn whatever is ticked
        return False
    if selection.has_pairs:
        return selection.is_lifetime and len(selection.periods) > 1
    return bool(selection.periods) or len(selection.years) > 1
