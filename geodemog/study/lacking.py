"""Words for what a study lacks, where several errors share them.

An UnavailableError is raised with the bare need, such as "populations by age". The catalogue
makes a sentence of it, with the name of the table or figure that was asked for.
"""

from collections.abc import Iterable

from geodemog._feedback.errors import UnavailableError
from geodemog._feedback.said import Said, as_said, either, flag_aside, joined, listed, said

ATTRIBUTE = said("need_attribute", flag=flag_aside("--attributes"))
DEATHS_BY_AGE = said("need_deaths_by_age", flag=flag_aside("--deaths"))
DISTANCES = said("need_distances", flag=flag_aside(either(["--boundaries", "--distances"])))
PAIRS = said("totals_need_pairs", command="`geodemog table estimated_flows`")
PLACES = said("need_places", flag=flag_aside("--boundaries"))
POPULATIONS = said("need_populations", flag=flag_aside("--population"))
SCHEDULES = said("need_schedules", table="[[schedules]]", file="study.toml")

_TERMS = {
    "all": said("word_all"),
    "male": said("word_male"),
    "female": said("word_female"),
    "births": said("word_births"),
    "deaths": said("word_deaths"),
    "immigration": said("planning_word_immigration"),
    "emigration": said("planning_word_emigration"),
    "population": said("word_population"),
    "women": said("word_women"),
    "married": said("word_married"),
    "survival": said("word_survival"),
    "age": said("word_age"),
    "sex": said("word_sex"),
}


def term(name: str) -> str:
    """Our name for a sex, a kind of count or a breakdown, as a word that can be translated."""
    return _TERMS.get(name, name)


def in_full(names: Iterable[object]) -> Said:
    """Every one of the names that the user may choose among."""
    every = list(names)
    return listed(every, len(every))


def all_of(needs: Iterable[str]) -> Said:
    return joined(needs, said("between_needs"))


def need_of(error: UnavailableError) -> Said:
    """The bare need, also if a table that was used on the way has made a sentence of it."""
    text = as_said(error)
    return as_said(text.values["need"]) if text.key in ("table_needs", "figure_needs") else text
