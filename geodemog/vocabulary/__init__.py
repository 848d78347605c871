"""The words of statistical tables, in every language that has a file in this folder. Private.

en.toml says what each sense means.
"""

import re
from functools import cache, lru_cache

from geodemog.vocabulary.senses import Sense, language_files, terms_in
from geodemog.vocabulary.text import fold

TOTAL_WORD = Sense("total")
TOTAL = Sense("total", "total_alone")
WHOLE_COUNTRY = Sense("whole_country")
ELSEWHERE = Sense("elsewhere")
ABROAD = Sense("abroad")
NOT_STATED = Sense("not_stated")
STAYERS = Sense("stayers")
FOOTNOTE = Sense("footnote")
DATELINE = Sense("dateline")

SEX = Sense("sex")
MALE = Sense("male")
FEMALE = Sense("female")
BOTH_SEXES = Sense("both_sexes")
NO_SEX = Sense("no_sex")
AGE = Sense("age")
ALL_AGES = Sense("all_ages")
PERIOD = Sense("period")

CODE = Sense("code")
SERIAL = Sense("serial")
NAME = Sense("name")
REGION = Sense("region")
REGION_KIND = Sense("region_kind")
CATEGORY = Sense("category")
URBAN_OR_RURAL = Sense("urban_or_rural")
MEASURE = Sense("measure")

ORIGIN = Sense("origin")
DESTINATION = Sense("destination")
# These have other senses too. As the whole of a cell, though, they name a side.
FROM_OR_TO = Sense("from", "to", "from_first", "to_first")
RESIDENCE = Sense("residence")
BIRTHPLACE = Sense("birthplace")

COUNT = Sense("count")
MIGRANTS = Sense("migrants")
POPULATION = Sense("population")
BIRTHS = Sense("births")
DEATHS = Sense("deaths")
IMMIGRATION = Sense("immigration")
EMIGRATION = Sense("emigration")
DISTANCE = Sense("distance")
AVERAGE = Sense("average")
OTHER_THINGS = Sense("other_things") | AVERAGE
SHARE = Sense("share")
DERIVED = Sense("derived", "share")
MARGIN_OF_ERROR = Sense("error_margin")
STANDARD_ERROR = Sense("standard_error")
ERROR_MARGIN = Sense("error_margin", "standard_error", "confidence")
AREA = Sense("area")
ROOMS = Sense("rooms")
LONGITUDE = Sense("longitude")
LATITUDE = Sense("latitude")

# What each input of a study counts. The others, such as attributes, count no one thing.
COUNTED = {
    "flows": MIGRANTS,
    "migrants": MIGRANTS,
    "durations": MIGRANTS,
    "population": POPULATION,
    "births": BIRTHS,
    "deaths": DEATHS,
    "distances": DISTANCE,
    "immigration": IMMIGRATION,
    "emigration": EMIGRATION,
    "national_projection": POPULATION,
}
# Columns that may stand beside the counts of migrants, births or deaths, by their whole title.
BESIDE = {
    "population": Sense("population", "exposure"),
    "births": Sense("live_births"),
    **{kind: Sense(kind) for kind in ("women", "married", "survival", "cohort", "stillbirths")},
    **{kind: Sense(kind) for kind in ("infant", "neonatal", "early_neonatal", "post_neonatal")},
    "maternal": Sense("maternal"),
}

ALL, UNKNOWN = "all", "unknown"  # as a sex or an age
SEX_CODES = {"0": ALL, "1": "male", "2": "female", "9": UNKNOWN}  # ISO 5218, with 0 for both
_SEX_LETTERS = {"m": "male", "f": "female", "h": "male", "t": ALL, "b": ALL, "mf": ALL}
_FOOTNOTE_MARK = re.compile(
    r"(?<=\S)(?:\s*[(\[](?:\d{1,2}|[a-z*])[)\]]|\s*[*†‡¹²³⁴⁵⁶⁷⁸⁹]+|\s+\d/|(?<![\d(])\s*\d\))+$"
)


@lru_cache(maxsize=65536)
def is_only_total(label: str) -> bool:
    """True for "Total", "TOTAL (13)", "Toplam-Total" or "کل کشور", which can be no place."""
    if ABROAD.found_in(label) or ELSEWHERE.found_in(label):
        return False
    if re.search(r"\d\D+\d", label):
        return False  # the Dutch "0 tot 5" is an age
    return (TOTAL | WHOLE_COUNTRY).is_all_of(re.sub(r"\d+", " ", label))


@lru_cache(maxsize=65536)
def says_total(label: str) -> bool:
    """True also for "Total Egypt" or "Cairo total"; false for "All others" or "Altai Sum"."""
    if ABROAD.found_in(label) or ELSEWHERE.found_in(label):
        return False
    return is_only_total(label) or (TOTAL_WORD.found_in(label) and len(label.split()) <= 5)


@lru_cache(maxsize=65536)
def sex_of(label: str, *, letters: bool = False) -> str | None:
    """male, female, all or unknown, if that is all the label says."""
    for sense, sex in ((BOTH_SEXES, ALL), (MALE, "male"), (FEMALE, "female"), (TOTAL, ALL)):
        if sense.found_in(label) and not (sense | TOTAL | SEX).removed_from(label):
            return sex
    if MALE.found_in(label) and FEMALE.found_in(label):
        return None if len((MALE | FEMALE | TOTAL).removed_from(label)) > 3 else ALL
    if label in NOT_STATED:
        return UNKNOWN
    return _SEX_LETTERS.get(fold(label)) if letters else None


@cache
def sex_letters() -> frozenset[tuple[str, ...]]:
    """Each language's initials for male and female."""
    listings = (str(words.get("sex_letters", "")) for words in language_files().values())
    return frozenset(tuple(terms_in(listing)) for listing in listings if listing)


def is_dateline(text: str) -> bool:
    """Whether a line dates the file rather than the data in it."""
    return "©" in text or DATELINE.found_in(text)


def says_per_cent(text: str) -> bool:
    return any(sign in text for sign in "%٪‰％") or SHARE.found_in(text)


def without_footnote(label: str) -> str:
    return _FOOTNOTE_MARK.sub("", label)
