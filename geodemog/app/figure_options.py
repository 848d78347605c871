"""A figure's options as fields of a form, with the choices that this study allows."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field

from geodemog._feedback.errors import GeodemogError
from geodemog.language import Language
from geodemog.study.selection import Selection

_WHOLE_NUMBERS, _FRACTIONS = ("top", "horizon", "repeats", "seed"), ("level", "survival")
_SWITCHES, _TEXTS = ("net", "values"), ("title", "subtitle")
_MOST_YEARS_AHEAD = 40
# Each option's choices, and the prefix of the messages that name them.
_CHOICES = {
    "classes": ("app.choice", ("quantile", "equal", "natural")),
    "palette": ("app.choice", ("blue", "orange", "green", "purple", "grey")),
    "measure": ("app.choice", ("rates", "volumes")),
    "rates": ("app.choice", ("last", "mean", "trend")),
    "position": ("app.choice", ("midpoint", "lower")),
    "size": ("app.choice", ("page", "column", "a4", "a3", "slide")),
    "by": ("app.choice", ("period", "sex")),
    "model": ("model", ("unconstrained", "production", "attraction", "doubly")),
    "decay": ("decay", ("power", "exponential")),
}


@dataclass(frozen=True)
class Option:
    """With no `choices`, it takes a number, unless it is a switch or a text."""

    name: str
    choices: dict[str, str] = field(default_factory=dict)  # labels by value

    @property
    def is_fraction(self) -> bool:
        return self.name in _FRACTIONS

    @property
    def is_switch(self) -> bool:
        return self.name in _SWITCHES

    @property
    def is_text(self) -> bool:
        return self.name in _TEXTS

    def parsed(self, text: str) -> str | int | float | None:
        """What a field's text stands for; None if it is none of the option's values."""
        if self.is_switch:
            return True if text.strip() else None
        if self.is_text:
            return text if text.strip() else None
        if self.choices:
            return text if text in self.choices else None
        try:
            return float(text) if self.is_fraction else int(text)
        except ValueError:
            return None


def options_of(figure: str, study: Selection, say: Language) -> list[Option]:
    """The figure's options, but for those with nothing to choose among."""
    from geodemog.figures.entries import FIGURES

    names = [*FIGURES.entry(figure).options, "period", "sex", "size", *_TEXTS]
    options = [Option(name, _choices(name, figure, study, say)) for name in names]
    typed = (*_WHOLE_NUMBERS, *_FRACTIONS, *_SWITCHES, *_TEXTS)
    least = {"period": 2, "sex": 2, "base": 2}
    return [o for o in options if o.name in typed or len(o.choices) >= least.get(o.name, 1)]


def _choices(name: str, figure: str, study: Selection, say: Language) -> dict[str, str]:
    """The labels of an option's values, by value. An option that is typed has none."""
    from geodemog.figures.captions import indicator_title
    from geodemog.figures.views import views_of
    from geodemog.study.indicators import available
    from geodemog.study.scenarios import every_scenario, scenario_titles

    def named(prefix: str, values: Iterable[str]) -> dict[str, str]:
        return {value: say(f"{prefix}.{value}") for value in values}

    if figure.startswith("projection_") and name in ("year", "method", "band", "period"):
        return _projection_choices(name, study, say)
    match name:
        case "region":
            regions = sorted((say.region(code), code) for code in study.regions.index)
            return {code: label for label, code in regions}
        case "view":
            return named("app.choice", views_of(study))
        case "indicator" | "against":
            return {each.name: indicator_title(each, say) for each in available(study)}
        case "period" | "base":
            is_of_people = figure.startswith(("pyramid", "indirect")) or not study.periods
            dates = study.years if is_of_people else study.periods
            return {date: say.period(date) for date in dates}
        case "sex":
            return named("sex", study.sexes)
        case "method":
            prefix = "indirect" if figure.startswith("indirect") else "forecast"
            is_projection = figure in ("projection", "scenario")
            return named(
                prefix, ("smoothed", "multiregional") if is_projection else say.section(prefix)
            )
        case "schedule":
            return named("schedule", (key for key in say.section("schedule") if key[-1].isdigit()))
        case "scenario":
            titles = every_scenario if figure.startswith("projection_") else scenario_titles
            return {key: say.own_text(title) for key, title in titles(study).items()}
        case "covariates":
            own = {column: column for column in study.inputs.attributes if column != "area"}
            return named("app.choice", ["contiguity"]) | own
    return named(*_CHOICES[name]) if name in _CHOICES else {}


def _projection_choices(name: str, study: Selection, say: Language) -> dict[str, str]:
    """The period is not offered: a projection starts from the last count."""
    from geodemog.study.projections import projection_of
    from geodemog.study.projections.totals import bands_of

    choices = {}
    if name == "method":
        for method in ("cohort_change", "multiregional"):
            with suppress(GeodemogError):
                projection_of(study, method=method)  # raises if the study does not allow it
                choices[method] = say(f"app.choice.{method}")
        return choices
    with suppress(GeodemogError):
        projection = projection_of(study, method=None)
        if name == "band":
            choices = {band: say(f"future.band.{band}") for band in bands_of(study, projection)}
        elif name == "year":
            years = range(projection.years[0] + 1, projection.years[0] + _MOST_YEARS_AHEAD + 1)
            choices = {str(year): say.period(year) for year in years}
    return choices
