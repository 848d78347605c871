"""The flags that several commands share, each declared once."""

from typing import NamedTuple


class Flag(NamedTuple):
    """Its key in a group is the API's argument, and with dashes its spelling, unless it has one."""

    kind: type
    heading: str  # in the help
    text: str
    metavar: str | None = None
    spelling: str | None = None
    is_repeatable: bool = False


def _repeatable(
    kind: type, heading: str, text: str, metavar: str, spelling: str | None = None
) -> Flag:
    return Flag(kind, heading, text, metavar, spelling, is_repeatable=True)


def _file(text: str) -> Flag:
    return Flag(str, "Inputs", text, "FILE")


def _reading(text: str, metavar: str) -> Flag:
    return Flag(str, "Reading and joining", text, metavar)


INPUTS = {
    "flows": _file("Migrants by origin and destination, or each region's arrivals and departures."),
    "population": _file("People by region, and by year, sex and age if given."),
    "boundaries": Flag(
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
    "event_years": Flag(
        float, "Inputs", "How many years the births, deaths and moves abroad cover.", "N"
    ),
    "school_ages": _repeatable(
        str, "Inputs", "School ages in projections. Repeatable. Default: 5-14.", "6-11"
    ),
    "period": Flag(str, "Inputs", "The period to analyse. Default: the latest.", "P"),
    "sex": Flag(str, "Inputs", "The sex to analyse. Default: all.", "male|female|all"),
    "estimate_flows": Flag(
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
    "interval": Flag(float, "Reading and joining", "The years that each date's flows cover.", "N"),
    "names": _repeatable(
        str,
        "Reading and joining",
        "Say which region a label is. Repeatable.",
        "LABEL=CODE",
        "--name",
    ),
    "drop_unmatched": Flag(bool, "Reading and joining", "Leave out labels that match no region."),
    "merge": _repeatable(
        str,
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
    "overrides": _repeatable(
        str,
        "Reading and joining",
        "Set any key of one input, as in population.scale=1000. Repeatable.",
        "INPUT.KEY=VALUE",
        "--set",
    ),
}

METHOD_OPTIONS = {
    "model": Flag(str, "Method", "unconstrained, production, attraction or doubly.", "NAME"),
    "covariates": Flag(str, "Method", "contiguity, or columns of your own.", "A,B"),
    "errors": Flag(str, "Method", "robust, plain, or by origin, destination or pair.", "KIND"),
    "year": Flag(str, "Method", "The year of the populations to predict for.", "YEAR"),
    "total": Flag(float, "Method", "The number of migrants to share out.", "N"),
    "method": Flag(str, "Method", "The method of a forecast or an estimate.", "NAME"),
    "horizon": Flag(int, "Method", "How many periods to look ahead.", "N"),
    "rates": Flag(str, "Method", "The rates that a forecast carries on.", "last|mean|trend"),
    "scenario": Flag(str, "Method", "A scenario of study.toml.", "NAME"),
    "band": Flag(str, "Method", "all, school_age, working_age or old_age.", "AGES"),
    "schedule": Flag(str, "Method", "The age schedule. Default: the best.", "NAME"),
    "position": Flag(str, "Method", "Where an age group's rate is placed.", "midpoint|lower"),
    "timing": Flag(str, "Method", "What makes an age peak early or late.", "mu|age_group"),
    "measure": Flag(str, "Method", "What the typology compares.", "rates|volumes"),
    "rate_base": Flag(
        str,
        "Method",
        "The base of indirect rates: first, second, mean, un or un_by_method.",
        "BASE",
    ),
    "survival": Flag(float, "Method", "The share who live from one census to the next.", "S"),
    "female_share": Flag(float, "Method", "The share of girls among births.", "S"),
    "abridged": Flag(bool, "Method", "A life table in five-year groups."),
    "a0": Flag(float, "Method", "The years lived by infants who die. Default: 0.3.", "A"),
    "base": Flag(str, "Method", "The earlier period to compare with.", "P"),
    "by": Flag(str, "Method", "What to break down by: age, sex, age,sex or period.", "WHAT"),
    "level": Flag(float, "Method", "The significance level. Default: 0.05.", "P"),
    "repeats": Flag(int, "Method", "Random mergers at each level. Default: 20.", "N"),
    "seed": Flag(int, "Method", "The seed of random draws. Default: 0.", "N"),
    "decay": Flag(str, "Method", "The form of distance decay.", "power|exponential"),
    "coding": Flag(str, "Method", "The coding of multiplicative components.", "total|geometric"),
    "quasi_independence": Flag(bool, "Method", "Treat the diagonal as a structural zero."),
    "indicator": Flag(str, "Method", "An indicator, or a column of your own.", "NAME"),
    "region": Flag(str, "Method", "One region in focus.", "REGION"),
    "top": Flag(int, "Method", "How many flows, regions or arcs to show.", "N"),
}

DRAWING_OPTIONS = {
    "classes": Flag(str, "Drawing", "quantile, equal, natural, or bounds such as -10,0,10.", "HOW"),
    "view": Flag(
        str, "Drawing", "Colour all land, or follow the people.", "land|inhabited|cartogram"
    ),
    "net": Flag(bool, "Drawing", "Draw each pair's net flow."),
    "values": Flag(bool, "Drawing", "Write its number on each arrow."),
    "against": Flag(str, "Drawing", "The second indicator of a two-variable map.", "NAME"),
    "palette": Flag(
        str,
        "Drawing",
        "Ours (blue, orange, green, purple, grey), matplotlib's, or a list of colours.",
        "NAME|A,B",
    ),
    "size": Flag(
        str,
        "Drawing",
        "A width: page (the default) or column. Or a sheet: a4, a3, slide, or mm as in 210x297.",
        "SIZE",
    ),
    "title": Flag(str, "Drawing", "Your own title.", "TEXT"),
    "subtitle": Flag(str, "Drawing", "Your own subtitle. Ours gives units and period.", "TEXT"),
}

REGION_OF_REPORT = {
    "region": Flag(
        str, "Method", "One region's profile; or all, for a .pdf map book.", "REGION|all"
    )
}

LANGUAGE = {
    "lang": Flag(str, "Language", "The language. Default: en.", "en|ar|fa|fr"),
    "digits": Flag(str, "Language", "The language's own digits, or 0 to 9.", "native|western"),
}

LANGUAGE_OF_MESSAGES = {
    "lang": Flag(str, "Language", "The language of errors and notes. Default: en.", "en|ar|fa|fr")
}

RECORDS = {
    "origin": Flag(str, "Columns", "Birthplace, or previous or earlier residence.", "COLUMN"),
    "destination": Flag(str, "Columns", "Current residence.", "COLUMN"),
    "weight": Flag(str, "Columns", "How many people a record stands for.", "COLUMN"),
    "period": Flag(str, "Columns", "The year or period.", "COLUMN"),
    "sex": Flag(str, "Columns", "The sex.", "COLUMN"),
    "age": Flag(str, "Columns", "The age in years.", "COLUMN"),
    "duration": Flag(str, "Columns", "Years lived at the current residence.", "COLUMN"),
    "unknown": _repeatable(str, "Codes", "A place that is not known. Repeatable.", "CODE"),
    "abroad": _repeatable(str, "Codes", "A place abroad. Repeatable.", "CODE"),
    "stayed": _repeatable(str, "Codes", "An origin that means 'did not move'. Repeatable.", "CODE"),
    "known": _repeatable(str, "Codes", "A region whose code is such as NA. Repeatable.", "CODE"),
    "sex_codes": Flag(str, "Codes", "The codes for men and women. Default: 1,2.", "M,F"),
    "unknown_age": _repeatable(
        float, "Codes", "An age or duration that is not known. Repeatable.", "N"
    ),
    "lifetime": Flag(bool, "Table", "The origin is the birthplace."),
    "within": Flag(int, "Table", "Count only moves of the last N years.", "N"),
    "age_groups": Flag(str, "Table", "A width, or the first ages: 0,15,65. Default: 5.", "AGES"),
    "suppress": Flag(int, "Table", "Hide cells of fewer than N records.", "N"),
    "engine": Flag(str, "Engine", "Default: duckdb.", "duckdb|spark"),
    "master": Flag(str, "Engine", "Spark's master. Default: local[*].", "URL"),
    "memory": Flag(
        int, "Engine", "DuckDB's limit in MB; the rest goes to disk. Default: 1200.", "MB"
    ),
}
