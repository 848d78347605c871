"""The public classes. They only pass calls down to the layers that do the work."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import pandas as pd

from geodemog._errors import InputError
from geodemog._files import PathLike, check_output, choose_format, write_whole
from geodemog._progress import tell
from geodemog._said import said
from geodemog.joining.loading import load_inputs, with_atlas
from geodemog.joining.settings import make_settings
from geodemog.study.check import account_of
from geodemog.study.selection import Selection
from geodemog.study.tables import TABLES, table

if TYPE_CHECKING:
    from geodemog.figures.drawing import Drawing
    from geodemog.figures.scene import Scene
    from geodemog.language import Language

Input: TypeAlias = PathLike | pd.DataFrame | Mapping[str, Any]


_REPORT_WRITERS = {"html": "html", "docx": "word", "pdf": "pdf"}


class Figure:
    """One figure of a study, from `Study.figure`. A notebook displays it."""

    def __init__(
        self, name: str, drawing: "Drawing", study: Selection, say: "Language", size: str
    ) -> None:
        self._name, self._drawing, self._study, self._say, self._size = (
            name,
            drawing,
            study,
            say,
            size,
        )

    @property
    def title(self) -> str:
        return self._drawing.title

    def save(self, path: PathLike) -> Path:
        """Write the figure as .svg, .png (300 dpi) or .pdf, or as .html for an iframe.

        Raises InputError if `path` is one of the study's inputs, or cannot be written.
        """
        kind = choose_format(path, ("svg", "png", "pdf", "html"))
        return write_whole(path, self._content(kind), self._study.inputs.settings.files)

    def _content(self, kind: str) -> str | bytes:
        if kind == "html":
            from geodemog.report.html import figure_html

            return figure_html(self._name, self._drawing, self._study, self._say)
        if kind == "svg":
            return self._svg()
        from geodemog.figures.printing import to_pdf, to_png

        scene = self._scene()
        return to_png(scene) if kind == "png" else to_pdf([scene], self.title)

    def _scene(self) -> "Scene":
        from geodemog.figures.scene import COLUMN_WIDTH, PAGE_WIDTH

        return self._drawing.scene(PAGE_WIDTH if self._size == "page" else COLUMN_WIDTH, self._say)

    def _svg(self) -> str:
        from geodemog.figures.svg import to_svg

        return to_svg(self._scene())

    def _repr_svg_(self) -> str:
        return self._svg()

    def __repr__(self) -> str:
        return f"<Figure {self._name!r}: {self.title}>"


class Study:
    """Inputs joined once, from `geodemog.load`. Results are computed when asked for, and kept.

    Wherever a method takes `period` or `sex`, the default is that of the study.
    """

    def __init__(self, selection: Selection) -> None:
        self._selection = selection
        self._notes_on_loading = list(selection.inputs.notes)

    @contextmanager
    def _afresh(
        self, period: str | int | None, sex: str | None, *, mapped: bool = False
    ) -> Iterator[Selection]:
        """The study as it was loaded, so that an output's notes do not depend on earlier calls."""
        study = self._at(period, sex)
        inputs = replace(study.inputs, notes=list(self._notes_on_loading))
        inputs = with_atlas(inputs) if mapped else inputs
        yield Selection(inputs, study.asked_period, study.sex)
        study.inputs.take_notes(inputs)

    def _at(self, period: str | int | None, sex: str | None) -> Selection:
        return self._selection.at(None if period is None else str(period), sex)

    @property
    def _input_files(self) -> tuple[Path, ...]:
        return self._selection.inputs.settings.files

    @property
    def notes(self) -> list[str]:
        """What was assumed, set aside or found wanting, in the results computed so far."""
        inputs = self._selection.inputs
        return [*inputs.told(warning=True), *inputs.told(warning=False)]

    def check(self) -> list[dict[str, Any]]:
        """How each input was read and joined, as `geodemog check --format json` gives it."""
        return account_of(self._selection.inputs)

    def tables(self) -> pd.DataFrame:
        """The name, description and options of each table, and what this study lacks for it."""
        return TABLES.listing(self._selection)

    def figures(self) -> pd.DataFrame:
        """Likewise for the figures."""
        from geodemog.figures.entries import FIGURES

        return FIGURES.listing(self._selection)

    def table(
        self, name: str, *, period: str | int | None = None, sex: str | None = None, **options: Any
    ) -> pd.DataFrame:
        """A table by name. Raises UnavailableError, saying what it needs, if the inputs lack it."""
        selection = self._at(period, sex)
        result = table(selection, name, **options).copy()
        selection.note_far_base()
        return result

    def figure(
        self,
        name: str,
        *,
        period: str | int | None = None,
        sex: str | None = None,
        lang: str | None = None,
        digits: str | None = None,
        size: str = "page",
        **options: Any,
    ) -> Figure:
        """A figure by name, for the width of a "page" (169 mm) or a "column" (87 mm)."""
        from geodemog.figures.entries import FIGURES

        if size not in ("page", "column"):
            raise InputError(said("bad_size", one="page", other="column", given=repr(size)))
        study = self._at(period, sex)
        say = study.inputs.language(lang, digits)
        name = name.replace("-", "_")
        return Figure(name, FIGURES.make(name, study, say, **options), study, say, size)

    def report(
        self,
        path: PathLike,
        *,
        period: str | int | None = None,
        sex: str | None = None,
        lang: str | None = None,
        digits: str | None = None,
        region: str | None = None,
    ) -> Path:
        """Write an .html page, or a .docx or .pdf brief: of the country, or of one region."""
        from geodemog.report.compose import compose

        kind = choose_format(path, tuple(_REPORT_WRITERS))
        check_output(path, self._input_files)  # before the long work
        with self._afresh(period, sex, mapped=True) as study:
            report = compose(
                study, study.inputs.language(lang, digits), region, brief=kind != "html"
            )
        tell("Drawing")
        content = import_module(f"geodemog.report.{_REPORT_WRITERS[kind]}").write(report)
        return write_whole(path, content, self._input_files)

    def export(
        self,
        path: PathLike,
        *,
        period: str | int | None = None,
        sex: str | None = None,
        lang: str | None = None,
    ) -> Path:
        """Write every table: as .xlsx, as .gpkg, or with no ending as a folder of CSV files."""
        from geodemog.report.export import export

        with self._afresh(period, sex) as study:
            export(study, study.inputs.language(lang), Path(path))
        return Path(path)

    def _repr_html_(self) -> str:
        from geodemog.report.html import study_html

        return study_html(repr(self)[1:-1], self.tables(), self.figures(), self.notes)

    def __repr__(self) -> str:
        study = self._selection
        parts = [f"{len(study.regions):,} regions", *study.inputs.descriptions, study.period]
        return f"<Study: {', '.join(filter(None, parts))}>"


def load(
    study: PathLike | None = None,
    *,
    flows: Input | None = None,
    population: Input | pd.Series | None = None,
    boundaries: Input | None = None,
    distances: Input | None = None,
    attributes: Input | None = None,
    migrants: Input | None = None,
    durations: Input | None = None,
    births: Input | None = None,
    deaths: Input | None = None,
    life_table: Input | None = None,
    event_years: float | None = None,
    rows: str | None = None,
    diagonal: str | None = None,
    absent: str | None = None,
    kind: str | None = None,
    interval: float | None = None,
    period: str | int | None = None,
    sex: str | None = None,
    names: Mapping[str, str] | None = None,
    drop_unmatched: bool | None = None,
    merge: Mapping[str, Sequence[str]] | None = None,
    division: str | int | None = None,
    group_by: str | None = None,
    scenarios: Sequence[Mapping[str, Any]] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    overrides: Mapping[str, Any] | None = None,
) -> Study:
    """Read and join the inputs of a study: a study.toml, arguments, or arguments over a file.

    An input is a path, a data frame, or a mapping with the keys of its table in study.toml,
    such as `{"file": "census.xlsx", "sheet": "Table 4"}`. `boundaries` may also be a country's
    ISO code or name; the labels then choose among its divisions, unless `division` gives a level
    (1 or 2) or a name such as "counties". `overrides` sets keys of single inputs, also those that
    study.toml names, as in `{"population.scale": 1000}`. `kind` says what the flows count ("moves",
    "transitions" or "lifetime"), and `interval` how many years each date's flows cover. Raises
    InputError with every fault found.
    """
    given = dict(locals())
    del given["study"]
    settings = make_settings(None if study is None else Path(study), given)
    return Study(Selection(load_inputs(settings), settings.period, settings.sex))
