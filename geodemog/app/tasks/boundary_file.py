"""What there is to choose in the user's own boundary file."""

from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from geodemog._feedback.errors import InputError
from geodemog.app.tasks.gathering import settings_of
from geodemog.geo.custom import BoundaryFile
from geodemog.geo.layers import layers_in
from geodemog.joining.boundaries import open_boundaries


@dataclass
class BoundaryChoices:
    layers: list[str] = field(default_factory=list)
    first_cells: dict[str, str] = field(default_factory=dict)  # by column


def boundary_choices(study: Path) -> BoundaryChoices:
    """As far as the file can be read; the next step says why it cannot."""
    options, found = settings_of(study).inputs["boundaries"], BoundaryChoices()
    file = study.parent / options["file"]
    with suppress(InputError, OSError, RuntimeError):  # a table of points has no layers
        found.layers = list(layers_in(file))
    with suppress(InputError):
        opened = open_boundaries({**options, "file": file})
        assert isinstance(opened, BoundaryFile)
        found.first_cells = {title: cells[0] for title, cells in opened.columns.items()}
    return found
