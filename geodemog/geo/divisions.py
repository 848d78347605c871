"""The sets of regions that the atlas has for a country: its levels, and earlier sets."""

import csv
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cache

from geodemog._feedback.errors import InputError
from geodemog._feedback.said import said
from geodemog._storage.files import bundled
from geodemog.language import LANGUAGES
from geodemog.vocabulary.text import fold


@dataclass(frozen=True)
class Division:
    country: str
    name: str  # such as "counties", or "wilayas-48" for an earlier set
    level: int
    regions: int
    is_tried_first: bool  # it has the codes of release 0.1.0
    file: str  # in boundaries/divisions; empty if the regions are those of provinces.parquet
    kind: dict[str, str] = field(compare=False)  # what one of its regions is called, by language
    source: str
    year: str
    licence: str


@cache
def _by_country() -> dict[str, list[Division]]:
    found = defaultdict(list)
    with bundled("boundaries", "divisions.csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            found[row["country"]].append(
                Division(
                    row["country"],
                    row["name"],
                    int(row["level"]),
                    int(row["regions"]),
                    bool(row["tried_first"]),
                    row["file"],
                    {language: row[f"kind_{language}"] for language in LANGUAGES},
                    row["source"],
                    row["year"],
                    row["licence"],
                )
            )
    return found


def divisions_of(country: str) -> list[Division]:
    """By level, and within a level the newest first."""
    return _by_country()[country]


def find_division(country: str, wanted: str | int | None = None) -> Division:
    """A division by its name, or the newest of a level. The default is the one tried first."""
    divisions = divisions_of(country)
    if wanted is None:
        return next(division for division in divisions if division.is_tried_first)
    key = fold(str(wanted))
    for division in divisions:
        if key in map(fold, (division.name, str(division.level), *division.kind.values())):
            return division
    names = ", ".join(f"{each.name} ({each.level})" for each in divisions)
    raise InputError(said("no_division", wanted=str(wanted), country=country, names=names))
