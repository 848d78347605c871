"""The one query that both engines run, over a view named `records`.

Nothing that a user typed is in its text: columns are renamed by position, codes are compared
afterwards, and the only literals are numbers that Python has formatted.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

KEYS = ("origin", "destination", "period", "sex", "age", "duration")
_OLDEST = 130  # above it are codes such as 999


@dataclass(frozen=True)
class Bands:
    """Groups of years by their starts. The query counts in steps that all of these fall on."""

    starts: Sequence[int]
    unknown: Sequence[float]

    @property
    def step(self) -> int:
        return math.gcd(*self.starts) or 1

    def sql(self, number: str) -> str:
        """The whole steps in a number of years, up to the open group's; NULL if it is unknown."""
        known = f"{number} BETWEEN 0 AND {_OLDEST}"
        known += "".join(f" AND {number} <> {float(code)!r}" for code in self.unknown)
        last = int(self.starts[-1]) // self.step
        return (
            f"CASE WHEN {known} THEN LEAST(CAST(FLOOR({number} / {self.step}) AS INT), {last}) END"
        )


def query(aliases: Mapping[str, str], bands: Mapping[str, Bands], separator: str) -> str:
    """The SQL that counts the records, and sums their weights, in each group of KEYS.

    `aliases` gives each role's column, by our name for it. Parquet has no `separator`.
    """

    def number(role: str) -> str:
        # Files with semicolons come from places that write a decimal comma.
        cell = f"REPLACE({aliases[role]}, ',', '.')" if separator == ";" else aliases[role]
        return f"TRY_CAST({cell} AS DOUBLE)"

    keys = [
        f"{bands[role].sql(number(role)) if role in bands else aliases[role]} AS {role}"
        for role in KEYS
        if role in aliases
    ]
    sums = ["COUNT(*) AS records"]
    if "weight" in aliases:
        weight = number("weight")
        sums += [
            f"COUNT({weight}) AS weighted",
            f"SUM({weight}) AS people",
            f"MIN({weight}) AS least",
        ]
        if separator:  # such as "1,200.5", which must not pass for a missing weight
            text = aliases["weight"]
            has_digit = f"REGEXP_EXTRACT({text}, '[0-9٠-٩۰-۹０-９]', 0) <> ''"
            sums.append(
                f"MAX(CASE WHEN {weight} IS NULL AND {has_digit} THEN {text} END) AS unread"
            )
    places = ", ".join(map(str, range(1, len(keys) + 1)))
    return f"SELECT {', '.join([*keys, *sums])} FROM records GROUP BY {places}"
