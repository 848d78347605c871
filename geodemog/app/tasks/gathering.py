"""Read a study of the workspace, once."""

from contextlib import chdir
from functools import lru_cache
from pathlib import Path

from geodemog.joining.inputs import Inputs
from geodemog.joining.loading import gather_inputs
from geodemog.joining.rules import TABLES
from geodemog.joining.settings import Settings, make_settings
from geodemog.language import in_language


def gathered(study: Path, only: str | None = None) -> Inputs:
    """As far as the inputs allow, past any labels that match no region.

    `only` names one table to read alone, so that every fault is about that table.
    """
    settings = settings_of(study)
    if only and (settings.merge or settings.group_by or len(settings.inputs.keys() & TABLES) > 1):
        return _gathered(study, only)
    return _gathered(study, None)


def settings_of(study: Path) -> Settings:
    with chdir(study.parent):  # so that messages name the files without their folder
        return make_settings(Path(study.name), {"drop_unmatched": True})


@lru_cache(maxsize=2)
def _gathered(study: Path, only: str | None) -> Inputs:
    settings = settings_of(study)
    if only:
        inputs = {
            role: each for role, each in settings.inputs.items() if role in (only, "boundaries")
        }
        settings = Settings(inputs, drop_unmatched=True, names=settings.names)
    with chdir(study.parent):
        return gather_inputs(settings)


def faults_of(inputs: Inputs, lang: str) -> list[str]:
    """Those that are not questions, which are shown with their answers."""
    asked = set(map(str, inputs.questions))
    return [
        in_language(fault, lang, with_flags=False) for fault in inputs.faults if fault not in asked
    ]
