"""A study, and all that can be asked of it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from geodemog._api.figure import Figure, styled
from geodemog._api.garbage import seldom_collecting
from geodemog._feedback.errors import InputError
from geodemog._feedback.progress import tell
from geodemog._feedback.said import said
from geodemog._storage.files import PathLike, check_output, choose_format, write_whole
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

    `tables` and `figures` list what can be asked for, and `table` and `figure` give one. `report`
    and `export` write files, and `geodataframe` and `map` serve your own maps. `check` tells how
    the inputs were read, and `notes` what was assumed.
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
        """What was assumed, set aside or found wanting, in the results computed so far.

        It is a list of sentences, with the warnings first.
        """
        inputs = self._selection.inputs
        return [*inputs.told(warning=True), *inputs.told(warning=False)]

    def check(self) -> list[dict[str, Any]]:
        """How each input was read and joined, as `geodemog check --format json` gives it.

        Returns
        -------
        list of dict
            One for each input, with its role under `input`, and its `file`. A table's also tells
            how it was read (such as `format`, `columns` and `layouts`), any `totals` to compare
            with your own, and under `labels` the region that each label was taken for. The last has
            the `input` "study", and the lists `notes`, `warnings` and `faults`.
        """
        return account_of(self._selection.inputs)

    def tables(self) -> pd.DataFrame:
        """List every table that `table` can give, and what this study lacks for it.

        Returns
        -------
        pandas.DataFrame
            A row for each table: its `name`, a `description`, the names of its `options` (which
            `table` explains), and the inputs that it still `needs`. If that is empty, the right
            kinds of input are there, though their content may still fall short.
        """
        return listing(TABLES, self._selection)

    def figures(self) -> pd.DataFrame:
        """List every figure that `figure` can draw, and what this study lacks for it.

        Returns
        -------
        pandas.DataFrame
            A row for each figure: its `name`, a `description`, the names of its `options` (which
            `figure` explains), and the inputs that it still `needs`. If that is empty, the right
            kinds of input are there, though their content may still fall short.
        """
        from geodemog.figures.entries import FIGURES

        return listing(FIGURES, self._selection)

    def table(
        self, name: str, *, period: str | int | None = None, sex: str | None = None, **options: Any
    ) -> pd.DataFrame:
        """Compute one table, by name.

        Parameters
        ----------
        name : str
            One of those that `tables` lists, such as "migration" or "gravity".
        period : str or int, optional
            The period or year, as the inputs label it. By default the study's, else the latest.
        sex : {"male", "female", "all"}, optional
            By default the study's, else all.
        **options : dict
            The table's own. The column `options` of `tables` names those that each table takes, and
            Other Parameters, below, explains them all.

        Returns
        -------
        pandas.DataFrame
            A copy that is yours to change. A table by region has each one's `code` and `name`, and
            a table of pairs has codes as `origin` and `destination`. `export` writes a definition
            of each column.

        Other Parameters
        ----------------
        region : str
            A region's name or code, to give the table for that one, as the table's description
            says. In life tables and projections, "total" is all regions together.
        indicator : str
            One of ours, such as "net_rate", "in_rate", "out_rate", "effectiveness", "density" or
            "growth_rate", or a column of your own. `geodataframe` has a column for each that the
            study gives.
        base : str or int
            The earlier period or census to compare with or start from.
        by : {"age", "sex"}
            What to divide the flows by. By default age, if they have it, else sex.
            "estimated_flows" also takes "age,sex", and by default divides by neither.
        top : int
            How many flows to give. By default, 20.
        method : str
            How to forecast, project or estimate:

            - forecasts and "backtest": "smoothed", "no_change", "two_stage", "multiregional",
              "log_linear" or "component_trend"; see `geodemog.models.forecast`. "projection" and
              "scenarios" take "smoothed" or "multiregional"
            - projections to a `year`: "cohort_change" or "multiregional"
            - "indirect": "national_growth", "vital_statistics", "birthplace", "census_survival" or
              "life_table". Only the last two go by age, and may end in "_forward", "_reverse" or
              "_average"
            - "estimated_flows": "pseudo_bayes", "minimum", "independence" or "differencing" from
              birthplaces; "fill_suppressed"; "earlier_matrix", "in_and_out" or "no_distance" from
              totals; "net" or "indirect_net" from net migration

            By default, a table that compares methods gives all that the inputs allow, and any other
            chooses one that they allow.
        horizon : int
            How many periods to look ahead, up to 100. By default 1; 3 in "projection" and
            "scenarios"; 5 in "backtest".
        rates : {"last", "mean", "trend"}
            Which rates the forecasts "multiregional", "two_stage" and "log_linear" carry on. By
            default, the last period's.
        year : int or str
            The year to project to, by default 20 after the last count. In "predicted", the year of
            the populations to use. "population_at" needs it, as a date such as 2014.5 or
            "2020-07-01".
        scenario : str
            The name of one of the study's `scenarios`.
        model : {"unconstrained", "production", "attraction", "doubly"}
            The gravity model; see `geodemog.models.gravity`. By default, "gravity" fits all four.
            "predicted" also takes "zipf" and "radiation", while "local_decay" and any table with
            `region` take only "production" (departures) and "attraction" (arrivals).
            "distance_decay" takes it only with `region`.
        decay : {"power", "exponential"}
            Whether distance enters a gravity model as its logarithm or as it is. By default both,
            where they are compared, and else "power".
        covariates : str or sequence of str
            Further terms of a gravity model: "contiguity", or columns of your attributes or flows.
        errors : {"robust", "plain", "origin", "destination", "pair"}
            The kind of standard errors; see `geodemog.models.gravity`. By default, "robust". With
            `region`, only that or "plain".
        total : float
            The number of migrants to share out among the pairs.
        coding : {"total", "geometric"}
            How components are scaled; see `geodemog.models.components`. By default, "total".
        quasi_independence : bool
            Expect no migrants on the diagonal. By default, False.
        measure : {"rates", "volumes"}
            Whether the typology compares rates, the default, or numbers of migrants.
        level : float
            The p-value that a flow of the backbone must be below. By default, 0.05.
        repeats : int
            How many random mergers of regions to try at each level. By default, 20.
        seed : int
            Fixes the random draws: 0, the default, or more.
        schedule : str
            A model age schedule, such as "rogers_castro_7"; see `geodemog.models.schedule_curve`.
            By default the best, or all where they are compared.
        position : {"midpoint", "lower"}
            Where an age group's rate is placed. By default, at its midpoint.
        timing : {"mu", "age_group"}
            What makes an age peak early or late; see `geodemog.models.fit_schedule`. By default,
            "mu".
        rate_base : {"first", "second", "mean", "un", "un_by_method"}
            The population that indirect rates are of: the first census's (the default), the
            second's, their mean, the second's less half the net migration (the forward one, of a
            survival method), or each survival estimate's own base.
        survival : float
            For the "birthplace" method, the share who live from one census to the next. By default,
            it is taken from the censuses' ages.
        female_share : float
            The share of girls among births. By default that of the births by sex, else 100/205.
        abridged : bool
            Give a life table in the groups 0, 1-4, 5-9 and so on. By default, False.
        a0 : float
            The part of a year that infants who die have lived. By default, 0.3.

        Raises
        ------
        InputError
            If the name, the period, the sex or an option is not valid.
        UnavailableError
            If the inputs cannot give this table. The message says what it needs.
        FitError
            If the table's model has no solution on these data.
        """
        return marked_table(self._at(period, sex), name, **options).copy()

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
        """Draw one figure, by name.

        Parameters
        ----------
        name : str
            One of those that `figures` lists, such as "choropleth" or "flow_map".
        period : str or int, optional
            The period or year, as the inputs label it. By default the study's, else the latest.
        sex : {"male", "female", "all"}, optional
            By default the study's, else all.
        lang : {"en", "ar", "fa", "fr"}, optional
            The language. By default that of study.toml, else English.
        digits : {"native", "western"}, optional
            The language's own digits, or 0 to 9. By default as in study.toml, else its own.
        size : str, default "page"
            "page" (169 mm) or "column" (87 mm) is a width, and the figure takes the height that it
            needs. "a4", "a3", "slide" (16:9), or a width and a height in millimetres such as
            "210x297", is a sheet of exactly that size, with a title block. "a4" and "a3" turn to
            suit the country's shape.
        title : str, optional
            Your own title, in place of ours. An empty one leaves it out.
        subtitle : str, optional
            Likewise. Ours gives the units and the period, so yours should too.
        **options : dict
            The figure's own. The column `options` of `figures` names those that each figure takes,
            and Other Parameters, below, explains them all. With estimated flows, "flow_map" and
            "chord" also take `total`, the number of migrants.

        Returns
        -------
        Figure
            To display, to `save`, or to turn `to_matplotlib`.

        Other Parameters
        ----------------
        indicator : str
            What to show: one of ours, such as "net_rate", "in_rate", "out_rate", "effectiveness",
            "density" or "growth_rate", or a column of your own. `geodataframe` has a column for
            each that the study gives.
        against : str
            The second indicator of a map of two.
        region : str
            A region's name or code, to put it in focus.
        top : int
            How many flows, regions, arcs or maps to show, 1 or more. Each figure has its own
            default.
        classes : str or sequence of float
            How a map's values are classed: "quantile", "equal", "natural", or a list of bounds.
        palette : str or sequence of str
            "blue", "orange", "green", "purple", "grey", the name of one of matplotlib's, or a list
            of colours.
        view : {"land", "inhabited", "cartogram", "fair"}
            What a map colours: each region's whole outline, the land round its towns, or a circle
            in proportion to its population. "fair" chooses by how unevenly people are spread.
        net : bool
            Draw each pair's net flow. By default, False.
        values : bool
            Write its number on each arrow. By default, False.
        by : {"period", "sex"}
            What each of the small maps is of.
        band : {"all", "school_age", "working_age", "old_age"}
            The ages that a projection shows. By default all in a chart, and school age on a map.
        base, method, horizon, rates, year, scenario, survival : optional
            What to compare, forecast, project or estimate, as `table` explains.
        model, decay, covariates, measure, level, repeats, seed, schedule, position : optional
            The settings of the model behind the figure, as `table` explains.

        Raises
        ------
        InputError
            If the name, the period, the sex, the language, the size or an option is not valid.
        UnavailableError
            If the inputs cannot give this figure. The message says what it needs.
        FitError
            If the figure's model has no solution on these data.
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
        period : str or int, optional
            The period or year, as the inputs label it. By default the study's, else the latest.
        sex : {"male", "female", "all"}, optional
            By default the study's, else all.

        Returns
        -------
        geopandas.GeoDataFrame
            A row for each region: its `code`, its `name`, a column for each indicator, and its
            outline or point as `geometry`, in longitude and latitude (EPSG:4326). It is yours to
            change.

        Raises
        ------
        InputError
            If the study has no such period or sex.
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
        indicator : str, optional
            One of ours, such as "net_rate" or "density", or a column of your own. By default, the
            first that the study gives.
        period : str or int, optional
            The period or year, as the inputs label it. By default the study's, else the latest.
        sex : {"male", "female", "all"}, optional
            By default the study's, else all.
        lang : {"en", "ar", "fa", "fr"}, optional
            The language. By default that of study.toml, else English.
        digits : {"native", "western"}, optional
            The language's own digits, or 0 to 9. By default as in study.toml, else its own.
        classes : str or sequence of float, optional
            "quantile" (the default), "equal", "natural", or a list of bounds.
        palette : str or sequence of str, optional
            "blue", "orange", "green", "purple", "grey", the name of one of matplotlib's, or a list
            of colours.

        Returns
        -------
        folium.Map
            In longitude and latitude. A notebook displays it, and its `save` writes a page.

        Raises
        ------
        InputError
            If the indicator, the period, the sex, the language, the classes or the palette is not
            valid.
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
        path : str or pathlib.Path
            Its ending chooses the form: an .html page that works offline, a .docx or .pdf brief, or
            .pptx slides.
        period : str or int, optional
            The period or year, as the inputs label it. By default the study's, else the latest.
        sex : {"male", "female", "all"}, optional
            By default the study's, else all.
        lang : {"en", "ar", "fa", "fr"}, optional
            The language. By default that of study.toml, else English.
        digits : {"native", "western"}, optional
            The language's own digits, or 0 to 9. By default as in study.toml, else its own.
        region : str, optional
            A region's name or code, for its profile. "all" gives a map book, as .pdf only, with two
            pages for each region. A region that is named "all" is reached by its code. By default,
            the report is of the country.

        Returns
        -------
        pathlib.Path
            The file that was written.

        Raises
        ------
        InputError
            If `path` has another ending, is one of the study's inputs or cannot be written; if
            there is no such region, period, sex or language; or if a map book would have more than
            400 regions.
        UnavailableError
            If the inputs give nothing to report, or a map book has no boundaries or points.
        """
        kind = choose_format(path, tuple(_REPORT_WRITERS))
        check_output(path, self._input_files)  # before the long work
        with seldom_collecting(), self._afresh(period, sex, mapped=True) as study, styled(study):
            from geodemog.report.compose import compose, is_every_region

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
        """Write every table that the inputs allow, with its default options.

        A table that fails is left out, as are the tables of every pair above 1,000 regions; `notes`
        then says so.

        Parameters
        ----------
        path : str or pathlib.Path
            Its ending chooses the form: an .xlsx workbook, a .gpkg GeoPackage, or with no ending a
            folder of CSV files. A workbook and a folder also hold the columns' definitions.
        period : str or int, optional
            The period or year, as the inputs label it. By default the study's, else the latest.
        sex : {"male", "female", "all"}, optional
            By default the study's, else all.
        lang : {"en", "ar", "fa", "fr"}, optional
            The language of the regions' names and of the definitions. By default that of
            study.toml, else English.

        Returns
        -------
        pathlib.Path
            The file or folder that was written.

        Raises
        ------
        InputError
            If `path` has another ending, would replace one of the study's inputs or cannot be
            written; or if there is no such period, sex or language.
        UnavailableError
            If the inputs give no table.
        """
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
