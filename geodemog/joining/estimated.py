"""Keep estimated flows apart from counted ones, also when an exported table is read back in."""

import re
from dataclasses import dataclass, fields
from typing import Any

from geodemog.joining.flows import Flows
from geodemog.joining.inputs import Inputs

# The columns that mark a table, and what they hold.
BASIS, ACCURACY = "flow_basis", "expected_common_part"
_ESTIMATED, _ASSUMED = "estimated", "estimated with an assumed total"
_NOT_MEASURED = "not measured"


@dataclass(frozen=True)
class Mark:
    """What must be said wherever estimated flows are shown. `method` is "" if it is not known."""

    method: str
    expected_common_part: tuple[float, float] | None
    is_total_assumed: bool

    @property
    def columns(self) -> dict[str, str]:
        part = self.expected_common_part
        return {
            BASIS: _ASSUMED if self.is_total_assumed else _ESTIMATED,
            ACCURACY: f"{part[0]:.2f} to {part[1]:.2f}" if part else _NOT_MEASURED,
        }


@dataclass(kw_only=True)
class InputsWithEstimates(Inputs):
    """Inputs whose table of flows held estimates. `flows` is None, so no method takes them."""

    estimates: Flows
    mark: Mark


def fields_of(inputs: Inputs, **changes: Any) -> dict[str, Any]:
    return {field.name: getattr(inputs, field.name) for field in fields(Inputs)} | changes


def with_estimates_apart(inputs: Inputs) -> Inputs:
    """Set the flows apart if their table has a column that marks them as estimates."""
    flows, description = inputs.flows, inputs.descriptions.get("flows")
    if flows is None or description is None:
        return inputs
    titles = {*description.other_titles, *description.unused_titles}
    if not titles & {BASIS, ACCURACY}:
        return inputs

    def stated(title: str) -> list[str]:
        column = flows.frame.get(f"extra {title}")
        return [] if column is None else list(map(str, column.dropna().unique()))

    methods, parts = stated("method"), stated(ACCURACY)
    part = re.fullmatch(r"([01]\.\d+) to ([01]\.\d+)", parts[0]) if len(parts) == 1 else None
    mark = Mark(
        methods[0] if len(methods) == 1 else "",
        (float(part[1]), float(part[2])) if part else None,
        _ASSUMED in stated(BASIS),
    )
    inputs.note("marked_read_back", file=description.source.short_name, warning=True)
    return InputsWithEstimates(**fields_of(inputs, flows=None), estimates=flows, mark=mark)
