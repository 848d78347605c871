"""Read a study of the workspace, once."""

from contextlib import chdir
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from geodemog.joining.inputs import Inputs
from geodemog.joining.labels import UNMATCHED
from geodemog.joining.loading import gather_inputs, load_inputs
from geodemog.joining.rules import TABLES
from geodemog.joining.settings import Settings, make_settings
from geodemog.language import in_language

_LOST_SHAPES = ("note.shapeless", "note.shapes.at_zero")


def gathered(study: Path, only: str | None = None) -> Inputs:
    """Read as far as the inputs allow, past any labels that match no region.

    `only` names one table to read alone, so that every fault is about that table.
    """
    settings = settings_of(study)
    has_others = settings.merge or settings.group_by or len(settings.inputs.keys() & TABLES) > 1
    inputs = _gathered(study, only if has_others else None)
    # Computing adds notes to the inputs, and one page's notes must not reach another.
    return replace(inputs, notes=list(inputs.notes), other_names=dict(inputs.other_names))


def inputs_for_results(study: Path) -> Inputs:
    """The inputs as `geodemog.load` gives them, from the earlier steps' reading if that serves.

    Those steps read past the labels that match no region, which the study may not allow. Where
    that could have made a difference, or there is a fault to raise, the study is read again.
    """
    with chdir(study.parent):
        settings = make_settings(Path(study.name), {})
        inputs = gathered(study)
        if inputs.faults or (not settings.drop_unmatched and _may_have_dropped_labels(inputs)):
            return load_inputs(settings)
    inputs.settings = replace(inputs.settings, drop_unmatched=settings.drop_unmatched)
    return inputs


def _may_have_dropped_labels(inputs: Inputs) -> bool:
    if any(join.labelled(UNMATCHED) for join in inputs.joins.values()):
        return True
    # Two cases leave no trace in the joins: the label of a feature that has no shape, and totals
    # in further columns of another table, whose labels are joined a second time.
    has_lost_shapes = any(note.key in _LOST_SHAPES for note in inputs.notes)
    return has_lost_shapes or (inputs.totals is not None and "flows" not in inputs.settings.inputs)


def settings_of(study: Path) -> Settings:
    """The study's settings, except that labels which match no region are passed over."""
    with chdir(study.parent):  # so that messages name the files without their folder
        return make_settings(Path(study.name), {"drop_unmatched": True})


@lru_cache(maxsize=2)
def _gathered(study: Path, only: str | None) -> Inputs:
    """What is kept cannot go stale: any change to a study gives it a new folder."""
    from geodemog._api.garbage import seldom_collecting

    settings = settings_of(study)
    if only:
        inputs = {
            role: each for role, each in settings.inputs.items() if role in (only, "boundaries")
        }
        settings = Settings(inputs, drop_unmatched=True, names=settings.names)
    with chdir(study.parent), seldom_collecting():
        return gather_inputs(settings)


def faults_of(inputs: Inputs, lang: str) -> list[str]:
    """The faults other than questions, as those are shown apart with their answers."""
    asked = set(map(str, inputs.questions))
    return [
        in_language(fault, lang, with_flags=False) for fault in inputs.faults if fault not in asked
    ]
