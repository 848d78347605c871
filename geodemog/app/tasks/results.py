"""The report, the figures and the exports, made by the same calls as the command makes."""

import hashlib
from collections.abc import Mapping
from contextlib import chdir, suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geodemog._feedback.errors import GeodemogError
from geodemog._feedback.progress import tracked
from geodemog.app.figure_options import Option, options_of
from geodemog.app.tasks.gathering import inputs_for_results
from geodemog.language import Language

if TYPE_CHECKING:
    from geodemog._api import Study


@dataclass(frozen=True)
class Overview:
    """What the results page lets the user choose among."""

    periods: dict[str, str]  # as they are written, by label
    sexes: list[str]
    sections: list[str]
    regions: dict[str, str]  # names by code
    has_flows: bool
    has_ages: bool


@lru_cache(maxsize=1)
def loaded_study(study: Path) -> "Study":
    """The study, as `geodemog.load` would give it."""
    from geodemog._api import Study
    from geodemog.study.with_estimates import selection_of

    inputs = inputs_for_results(study)
    return Study(selection_of(inputs, inputs.settings.period, inputs.settings.sex))


def _output(study: Path, ending: str, *about: object) -> Path:
    """A file beside the study, named by a hash of what it is `about`, never by the user's text."""
    folder = study.parent / "results"
    folder.mkdir(exist_ok=True)
    return folder / f"{hashlib.sha256(repr(about).encode()).hexdigest()[:16]}.{ending}"


def overview(study: Path, lang: str) -> Overview:
    from geodemog.report.sections import SECTIONS

    selection = loaded_study(study)._selection
    say = selection.inputs.language(lang)
    names = sorted((say.region(code), code) for code in selection.regions.index)
    return Overview(
        {period: say.period(period) for period in selection.periods or selection.years},
        selection.sexes,
        list(SECTIONS),
        {code: name for name, code in names},
        selection.inputs.flows is not None,
        bool(selection.inputs.population and selection.inputs.population.has_ages),
    )


def document(study: Path, ending: str, lang: str) -> Path:
    """The report or an export, by its file's ending."""
    loaded = loaded_study(study)
    write = loaded.export if ending in ("xlsx", "gpkg") else loaded.report
    with chdir(study.parent):  # the logo is read only now
        return write(_output(study, ending, lang), lang=lang)


def figure_titles(study: Path, lang: str) -> dict[str, str]:
    """By name, the figures that this study can draw."""
    loaded, say, titles = loaded_study(study), Language(lang), {}
    listing = loaded.figures()
    for name in tracked("Drawing", list(listing.loc[listing["needs"] == "", "name"])):
        with suppress(GeodemogError):
            title = loaded.figure(name, lang=lang).title
            # Some are titled by their indicator, which is only an option.
            titles[name] = say(key) if say.has(key := f"app.figure.{name}") else title
    return titles


def figure_options(study: Path, name: str, lang: str) -> list[Option]:
    selection = loaded_study(study)._selection
    return options_of(name, selection, selection.inputs.language(lang))


def figure(study: Path, name: str, options: Mapping[str, Any], ending: str, lang: str) -> Path:
    drawn = loaded_study(study).figure(name, lang=lang, **options)
    return drawn.save(_output(study, ending, name, options, lang))
