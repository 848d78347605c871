"""The flags that several commands share, each declared once."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

from geodemog._feedback.errors import InputError
from geodemog._feedback.said import said
from geodemog.cli.voice import speak


def _flag(kind: Any, panel: str, text: str, metavar: str | None = None, *names: str) -> Any:
    return Annotated[
        kind | None,
        typer.Option(*names, help=text, metavar=metavar, rich_help_panel=panel, show_default=False),
    ]


def _file(text: str) -> Any:
    return _flag(str, "Inputs", text, "FILE")


def _reading(text: str, metavar: str) -> Any:
    return _flag(str, "Reading and joining", text, metavar)


INPUTS = {
    "flows": _file("Migrants by origin and destination, or each region's arrivals and departures."),
    "population": _file("People by region, and by year, sex and age if given."),
    "boundaries": _flag(
        str,
        "Inputs",
        "A country's ISO code or name, or a file of outlines or points.",
        "COUNTRY|FILE",
    ),
    "distances": _file("Your own distances between regions, in km."),
    "attributes": _file("Further columns by region, to map, model or group by."),
    "migrants": _file("Migrants by age, with or without the population beside them."),
    "durations": _file("Migrants by duration of residence."),
    "births": _file("Births, by region, year, the child's sex and the mother's age if given."),
    "deaths": _file("Deaths, by region, year, sex and age if given."),
    "life_table": _file("A life table with Lx, Tx or mx, by region and sex if given."),
    "immigration": _file("Arrivals from abroad, by region, and by year, sex and age if given."),
    "emigration": _file("Departures for abroad, likewise. It may be the same file."),
    "national_projection": _file("The country's future population, to hold projections to."),
    "age_rates": _file("Headship, enrolment, participation or other rates by age."),
    "event_years": _flag(
        float, "Inputs", "How many years the births, deaths and moves abroad cover.", "N"
    ),
    "school_ages": _flag(
        list[str], "Inputs", "School ages in projections. Repeatable. Default: 5-14.", "6-11"
    ),
    "period": _flag(str, "Inputs", "The period to analyse. Default: the latest.", "P"),
    "sex": _flag(str, "Inputs", "The sex to analyse. Default: all.", "male|female|all"),
    "estimate_flows": _flag(
        str,
        "Inputs",
        "Draw and project with estimated flows, marked as such: auto, a method, or none.",
        "auto|METHOD",
    ),
    "rows": _reading("What the rows of a matrix are.", "origin|destination"),
    "diagonal": _reading("What the diagonal holds.", "stayers|moves"),
    "absent": _reading(
        "What a pair that is not listed is. Default: zero.", "zero|suppressed|unknown"
    ),
    "kind": _reading(
        "What the flows count: a register's moves, residence some years ago, or birthplace.",
        "moves|transitions|lifetime",
    ),
    "interval": _flag(float, "Reading and joining", "The years that each date's flows cover.", "N"),
    "names": _flag(
        list[str],
        "Reading and joining",
        "Say which region a label is. Repeatable.",
        "LABEL=CODE",
        "--name",
    ),
    "drop_unmatched": _flag(
        bool,
        "Reading and joining",
        "Leave out labels that match no region.",
        None,
        "--drop-unmatched",
    ),
    "merge": _flag(
        list[str],
        "Reading and joining",
        "Make one unit of several regions. Repeatable.",
        "UNIT=A+B",
    ),
    "division": _reading(
        "Which of the country's sets of regions. Default: the one that fits the labels.", "1|2|NAME"
    ),
    "group_by": _reading("Group regions into larger ones by this column.", "COLUMN"),
    "sheet": _reading("The sheet to read in workbooks.", "NAME"),
    "encoding": _reading("The encoding of text files, if it is not found.", "NAME"),
    "decimal": _reading("The decimal mark, if it is ambiguous.", ".|,"),
    "overrides": _flag(
        list[str],
        "Reading and joining",
        "Set any key of one input, as in population.scale=1000. Repeatable.",
        "INPUT.KEY=VALUE",
        "--set",
    ),
}

METHOD_OPTIONS = {
    "model": _flag(str, "Method", "unconstrained, production, attraction or doubly.", "NAME"),
    "covariates": _flag(str, "Method", "contiguity, or columns of your own.", "A,B"),
    "errors": _flag(str, "Method", "robust, plain, or by origin, destination or pair.", "KIND"),
    "year": _flag(str, "Method", "The year of the populations to predict for.", "YEAR"),
    "total": _flag(float, "Method", "The number of migrants to share out.", "N"),
    "method": _flag(str, "Method", "The method of a forecast or an estimate.", "NAME"),
    "horizon": _flag(int, "Method", "How many periods to look ahead.", "N"),
    "rates": _flag(str, "Method", "The rates that a forecast carries on.", "last|mean|trend"),
    "scenario": _flag(str, "Method", "A scenario of study.toml.", "NAME"),
    "band": _flag(str, "Method", "all, school_age, working_age or old_age.", "AGES"),
    "schedule": _flag(str, "Method", "The age schedule. Default: the best.", "NAME"),
    "position": _flag(str, "Method", "Where an age group's rate is placed.", "midpoint|lower"),
    "timing": _flag(str, "Method", "What makes an age peak early or late.", "mu|age_group"),
    "measure": _flag(str, "Method", "What the typology compares.", "rates|volumes"),
    "rate_base": _flag(
        str,
        "Method",
        "The base of indirect rates: first, second, mean, un or un_by_method.",
        "BASE",
    ),
    "survival": _flag(float, "Method", "The share who live from one census to the next.", "S"),
    "female_share": _flag(float, "Method", "The share of girls among births.", "S"),
    "abridged": _flag(bool, "Method", "A life table in five-year groups.", None, "--abridged"),
    "a0": _flag(float, "Method", "The years lived by infants who die. Default: 0.3.", "A"),
    "base": _flag(str, "Method", "The earlier period to compare with.", "P"),
    "by": _flag(str, "Method", "What to break down by: age, sex, age,sex or period.", "WHAT"),
    "level": _flag(float, "Method", "The significance level. Default: 0.05.", "P"),
    "repeats": _flag(int, "Method", "Random mergers at each level. Default: 20.", "N"),
    "seed": _flag(int, "Method", "The seed of random draws. Default: 0.", "N"),
    "decay": _flag(str, "Method", "The form of distance decay.", "power|exponential"),
    "coding": _flag(str, "Method", "The coding of multiplicative components.", "total|geometric"),
    "quasi_independence": _flag(
        bool, "Method", "Treat the diagonal as a structural zero.", None, "--quasi-independence"
    ),
    "indicator": _flag(str, "Method", "An indicator, or a column of your own.", "NAME"),
    "region": _flag(str, "Method", "One region in focus.", "REGION"),
    "top": _flag(int, "Method", "How many flows, regions or arcs to show.", "N"),
}

DRAWING_OPTIONS = {
    "classes": _flag(
        str, "Drawing", "quantile, equal, natural, or bounds such as -10,0,10.", "HOW"
    ),
    "view": _flag(
        str, "Drawing", "Colour all land, or follow the people.", "land|inhabited|cartogram"
    ),
    "net": _flag(bool, "Drawing", "Draw each pair's net flow.", None, "--net"),
    "values": _flag(bool, "Drawing", "Write its number on each arrow.", None, "--values"),
    "against": _flag(str, "Drawing", "The second indicator of a two-variable map.", "NAME"),
    "palette": _flag(
        str,
        "Drawing",
        "Ours (blue, orange, green, purple, grey), matplotlib's, or a list of colours.",
        "NAME|A,B",
    ),
    "size": _flag(
        str,
        "Drawing",
        "A width: page (the default) or column. Or a sheet: a4, a3, slide, or mm as in 210x297.",
        "SIZE",
    ),
    "title": _flag(str, "Drawing", "Your own title.", "TEXT"),
    "subtitle": _flag(str, "Drawing", "Your own subtitle. Ours gives units and period.", "TEXT"),
}

REGION_OF_REPORT = {
    "region": _flag(
        str, "Method", "One region's profile; or all, for a .pdf map book.", "REGION|all"
    )
}

LANGUAGE = {
    "lang": _flag(str, "Language", "The language. Default: en.", "en|ar|fa|fr"),
    "digits": _flag(str, "Language", "The language's own digits, or 0 to 9.", "native|western"),
}

LANGUAGE_OF_MESSAGES = {
    "lang": _flag(str, "Language", "The language of errors and notes. Default: en.", "en|ar|fa|fr")
}

RECORDS = {
    "origin": _flag(str, "Columns", "Birthplace, or previous or earlier residence.", "COLUMN"),
    "destination": _flag(str, "Columns", "Current residence.", "COLUMN"),
    "weight": _flag(str, "Columns", "How many people a record stands for.", "COLUMN"),
    "period": _flag(str, "Columns", "The year or period.", "COLUMN"),
    "sex": _flag(str, "Columns", "The sex.", "COLUMN"),
    "age": _flag(str, "Columns", "The age in years.", "COLUMN"),
    "duration": _flag(str, "Columns", "Years lived at the current residence.", "COLUMN"),
    "unknown": _flag(list[str], "Codes", "A place that is not known. Repeatable.", "CODE"),
    "abroad": _flag(list[str], "Codes", "A place abroad. Repeatable.", "CODE"),
    "stayed": _flag(list[str], "Codes", "An origin that means 'did not move'. Repeatable.", "CODE"),
    "known": _flag(list[str], "Codes", "A region whose code is such as NA. Repeatable.", "CODE"),
    "sex_codes": _flag(str, "Codes", "The codes for men and women. Default: 1,2.", "M,F"),
    "unknown_age": _flag(
        list[float], "Codes", "An age or duration that is not known. Repeatable.", "N"
    ),
    "lifetime": _flag(bool, "Table", "The origin is the birthplace.", None, "--lifetime"),
    "within": _flag(int, "Table", "Count only moves of the last N years.", "N"),
    "age_groups": _flag(str, "Table", "A width, or the first ages: 0,15,65. Default: 5.", "AGES"),
    "suppress": _flag(int, "Table", "Hide cells of fewer than N records.", "N"),
    "engine": _flag(str, "Engine", "Default: duckdb.", "duckdb|spark"),
    "master": _flag(str, "Engine", "Spark's master. Default: local[*].", "URL"),
    "memory": _flag(
        int, "Engine", "DuckDB's limit in MB; the rest goes to disk. Default: 1200.", "MB"
    ),
}

Command = Callable[..., None]


def with_flags(**groups: dict[str, Any]) -> Callable[[Command], Command]:
    """Give a command groups of flags. For each group it receives those that were set."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def wrapper(**arguments: Any) -> None:
            speak(arguments.get("lang"), arguments.get("digits"))
            for group, flags in groups.items():
                values = {name: arguments.pop(name) for name in flags}
                arguments[group] = {
                    name: _parsed(name, v) for name, v in values.items() if v not in (None, [])
                }
            command(**arguments)

        own = [p for p in inspect.signature(command).parameters.values() if p.name not in groups]
        added = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind)
            for flags in groups.values()
            for name, kind in flags.items()
        ]
        wrapper.__dict__["__signature__"] = inspect.Signature([*own, *added])
        wrapper.__annotations__ = {p.name: p.annotation for p in (*own, *added)}
        return wrapper

    return decorate


def _overrides(texts: list[str]) -> dict[str, str | list[str]]:
    """A key that is given several times takes the list of its values."""
    values: dict[str, list[str]] = {}
    for text in texts:
        key, sign, value = text.partition("=")
        if not sign:
            raise InputError(said("write_as", text=text, example="--set population.scale=1000"))
        values.setdefault(key.strip(), []).append(value)
    return {key: some if len(some) > 1 else some[0] for key, some in values.items()}


def _parsed(name: str, value: Any) -> Any:
    if name == "overrides":
        return _overrides(value)
    if name not in ("names", "merge"):
        return value
    pairs = [text.rpartition("=") if name == "names" else text.partition("=") for text in value]
    if not all(sign and right for _, sign, right in pairs):
        example = '--name "Kalyubla=EG-KB"' if name == "names" else '--merge "Tehran=Tehran+Alborz"'
        raise InputError(said("write_as", text=", ".join(value), example=example))
    if name == "names":
        return {left.strip(): right.strip() for left, _, right in pairs}
    return {left.strip(): [part.strip() for part in right.split("+")] for left, _, right in pairs}
