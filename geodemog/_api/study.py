"""A study, and all that can be asked of it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from geodemog._api.figure import Figure, styled
from geodemog._errors import InputError
from geodemog._files import PathLike, check_output, choose_format, write_whole
from geodemog._progress import tell
from geodemog._said import said
from geodemog.joining.estimated import with_estimates_apart
from geodemog.joining.loading import with_atlas
from geodemog.study.check import account_of
from geodemog.study.selection import Selection
from geodemog.study.tables import TABLES
from geodemog.study.with_estimates import listing, marked_table

if TYPE_CHECKING:
    import folium
    import geopandas

_REPORT_WRITERS = {"html": "html", "docx": "word", "pdf": "pdf", "pptx": "slides"}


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
        inputs = with_estimates_apart(with_atlas(inputs)) if mapped else inputs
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
        return listing(TABLES, self._selection)

    def figures(self) -> pd.DataFrame:
        """Likewise for the figures."""
        from geodemog.figures.entries import FIGURES

        return listing(FIGURES, self._selection)

    def table(
        self, name: str, *, period: str | int | None = None, sex: str | None = None, **options: Any
    ) -> pd.DataFrame:
        """A table by name. Raises UnavailableError, saying what it needs, if the inputs lack it."""
        selection = self._at(period, sex)
        result = marked_table(selection, name, **options).copy()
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
        title: str | None = None,
        subtitle: str | None = None,
        **options: Any,
    ) -> Figure:
        """A figure by name.

        Parameters
        ----------
        name
            One of those that `figures()` lists, such as "choropleth".
        period
            The period or year, as the inputs label it. Default: the study's, else the latest.
        sex
            "male", "female" or "all". Default: the study's.
        lang
            "en", "ar", "fa" or "fr". Default: that of study.toml, else English.
        digits
            "native" for the language's own digits, or "western" for 0 to 9.
        size
            "page" (169 mm) or "column" (87 mm) is a width, and the figure takes the height that
            it needs. "a4", "a3", "slide" (16:9), or a width and a height in millimetres such as
            "210x297", is a sheet of exactly that size, with a title block. "a4" and "a3" turn to
            suit the country's shape.
        title
            Your own title, in place of ours. An empty one leaves it out.
        subtitle
            Likewise. Ours gives the units and the period, so yours should too.
        **options
            The figure's own, which `figures()` lists: such as `indicator`, `region`, or `palette`,
            which is a name or a list of colours.

        Returns
        -------
        Figure
            To display, to `save`, or to turn `to_matplotlib`.

        Raises
        ------
        InputError
            If the name, the size or an option is not valid.
        UnavailableError
            If the inputs cannot give this figure. The message says what it needs.
        """
        from geodemog.figures.estimated import marked_figure
        from geodemog.figures.paper import read_size

        paper_or_width = read_size(size)
        study = self._at(period, sex)
        say = study.inputs.language(lang, digits)
        name = name.replace("-", "_")
        with styled(study):
            drawing = marked_figure(name, study, say, title, subtitle, **options)
        return Figure(name, drawing, study, say, paper_or_width)

    def geodataframe(
        self, *, period: str | int | None = None, sex: str | None = None
    ) -> "geopandas.GeoDataFrame":
        """The regions with every indicator, for your own maps and joins.

        Parameters
        ----------
        period
            The period or year, as the inputs label it. Default: the study's, else the latest.
        sex
            "male", "female" or "all". Default: the study's.

        Returns
        -------
        geopandas.GeoDataFrame
            A row for each region: its code, name, indicators, and outline or point in longitude
            and latitude. It is yours to change.

        Raises
        ------
        UnavailableError
            If the study has neither boundaries nor points.
        """
        from geodemog.study.geodataframe import geodataframe

        with self._afresh(period, sex, mapped=True) as study:
            return geodataframe(study)

    def map(
        self,
        indicator: str | None = None,
        *,
        period: str | int | None = None,
        sex: str | None = None,
        lang: str | None = None,
        digits: str | None = None,
        classes: str | Sequence[float] | None = None,
        palette: str | Sequence[str] | None = None,
    ) -> "folium.Map":
        """An interactive map of an indicator, to add your own layers to.

        Parameters
        ----------
        indicator
            One of ours, or a column of your own. Default: the first that the study gives.
        period
            The period or year, as the inputs label it. Default: the study's, else the latest.
        sex
            "male", "female" or "all". Default: the study's.
        lang
            "en", "ar", "fa" or "fr". Default: that of study.toml, else English.
        digits
            "native" for the language's own digits, or "western" for 0 to 9.
        classes
            "quantile" (the default), "equal", "natural", or a list of bounds.
        palette
            The name of one of our palettes or of matplotlib's, or a list of colours.

        Returns
        -------
        folium.Map
            In longitude and latitude. A notebook displays it, and its `save` writes a page.

        Raises
        ------
        InputError
            If the indicator, the classes or the palette is not valid.
        UnavailableError
            If the study has neither boundaries nor points, or nothing to map.
        """
        from geodemog.report.folium_map import folium_map

        with self._afresh(period, sex, mapped=True) as study, styled(study):
            say = study.inputs.language(lang, digits)
            return folium_map(study, say, indicator=indicator, classes=classes, palette=palette)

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
        """Write a report of the country or of one region, or a map book of all regions.

        Parameters
        ----------
        path
            Its ending chooses the form: an .html page that works offline, a .docx or .pdf brief,
            or .pptx slides.
        period
            The period or year, as the inputs label it. Default: the study's, else the latest.
        sex
            "male", "female" or "all". Default: the study's.
        lang
            "en", "ar", "fa" or "fr". Default: that of study.toml, else English.
        digits
            "native" for the language's own digits, or "western" for 0 to 9.
        region
            A region's name or code, for its profile. "all" gives a map book, as .pdf only, with
            two pages for each region. A region that is named "all" is reached by its code.

        Returns
        -------
        pathlib.Path
            The file that was written.

        Raises
        ------
        InputError
            If `path` has another ending, is one of the study's inputs or cannot be written; if
            there is no such region; or if a map book would have more than 400 regions.
        UnavailableError
            If the inputs give nothing to report, or a map book has no boundaries or points.
        """
        from geodemog.report.compose import compose, is_every_region

        kind = choose_format(path, tuple(_REPORT_WRITERS))
        check_output(path, self._input_files)  # before the long work
        with self._afresh(period, sex, mapped=True) as study, styled(study):
            say = study.inputs.language(lang, digits)
            if is_every_region(study, region):
                if kind != "pdf":
                    raise InputError(said("book_is_pdf", file=path, example="book.pdf"))
                content = import_module("geodemog.report.book").write(study, say)
            else:
                report = compose(study, say, region, brief=kind != "html")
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
