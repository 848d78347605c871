"""Censuses, births, deaths and life tables, lined up as the methods take them."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from geodemog import population
from geodemog._feedback.errors import InputError, UnavailableError, listed
from geodemog._feedback.said import flag_aside, said
from geodemog._labels.ages import ALL, UNKNOWN
from geodemog._labels.periods import Period, dated, period_label
from geodemog.joining.counts import WHOLE, Counts
from geodemog.population._age_groups import AgeGroups
from geodemog.population._arrays import widened
from geodemog.population._life_table import RADIX
from geodemog.study.lacking import term
from geodemog.study.selection import Selection, middle
from geodemog.vocabulary.text import plain

_SPLIT_YEAR = re.compile(r"\d{4} ?(?:/|\W ?\d\d(?!\d))|(?<!\d)\d\d ?\W ?\d{4}")
# Columns beside the events that are levels at a date, and so are not divided by the period's years.
_STOCKS = ("population", "women", "married", "survival")
_FAR_YEARS = 2.5  # between the events and the people at risk, beyond which the note is a warning


def nearest_period(counts: Counts, period: str) -> str:
    """The table's period nearest in time to one given: the later of two, or the last if undated."""
    if period in counts.periods:
        return period
    latest_first = counts.periods[::-1]
    gaps = np.nan_to_num([abs(middle(own) - middle(period)) for own in latest_first])
    return latest_first[int(np.argmin(gaps))]


def known_ages(study: Selection, table: pd.DataFrame) -> pd.DataFrame:
    """People of unknown age shared out among the others, in proportion."""
    if UNKNOWN not in table:
        return table
    known = table.drop(columns=UNKNOWN)
    if table[UNKNOWN].sum() > 0:
        study.inputs.note("unknown_ages")
    return known.mul(1 + (table[UNKNOWN] / known.sum(axis=1).replace(0, np.nan)).fillna(0), axis=0)


def people_by_age(
    study: Selection, year: str, sex: str, counts: Counts | None = None
) -> pd.DataFrame:
    """Regions by ages, from the study's populations or `counts`. Unknown ages are shared out."""
    counts = counts or study.inputs.population
    table = counts.by_age(year, sex) if counts else pd.DataFrame()
    if table.drop(columns=UNKNOWN, errors="ignore").empty:
        raise UnavailableError(
            said(
                "need_ages_for",
                which=listed(filter(None, (year, said("word_the_sex", sex=term(sex))))),
            )
        )
    return known_ages(study, table)


def of_place(study: Selection, table: pd.DataFrame, region: str | None) -> pd.DataFrame:
    """Every region's row, one region's, or for "total" their sum."""
    if region is None:
        return table
    code = study.inputs.find_region(region, or_whole=True)
    if code == WHOLE:
        return table.sum(skipna=False).to_frame(WHOLE).T
    if code not in table.index:
        raise UnavailableError(said("need_figures_for", region=region))
    return table.loc[[code]]


def span_of_events(study: Selection, role: str, period: str) -> float:
    """How many years of births or deaths a period holds. "2005-2007" is three, "2010-2015" five."""
    if given := study.inputs.settings.option(role, "years"):
        return float(given)
    dates = dated(period)
    if dates and dates.start == dates.end:
        return dates.years
    years = _years_of_span(study, role, dates) if dates else 1
    file = study.inputs.settings.source(role).short_name
    if period:
        study.inputs.note(
            "years_of_events", file=file, period=period, count=years, warning=not dates
        )
    else:
        study.inputs.note("undated_events", file=file, warning=True)
    return years


def _years_of_span(study: Selection, role: str, dates: Period) -> float:
    """A span of events counts both its end years, unless it runs from one instant to another."""
    years = dates.end - dates.start
    is_between_censuses = {dates.start, dates.end} <= set(map(middle, study.years))
    if years % 5 == 0 or is_between_censuses or _is_a_split_year(study, role, dates):
        return years
    return years + 1


def _is_a_split_year(study: Selection, role: str, dates: Period) -> bool:
    """Whether a span is one fiscal year, as "2010/11" is, or 2010-2011 before 2011-2012."""
    written = study.inputs.descriptions[role].written_periods
    others = [period for period in map(dated, written) if period and period.start < period.end]
    is_in_a_chain = any(dates.start == p.end or dates.end == p.start for p in others)
    is_written_so = any(
        dated(text) == dates and _SPLIT_YEAR.search(plain(text)) for text in written
    )
    return dates.end - dates.start == 1 and (is_in_a_chain or is_written_so)


def events_between(study: Selection, role: str, sex: str, start: float, end: float) -> pd.Series:
    """Births or deaths from one year to another, or from census day to census day if known.

    A table with no dates is taken to be for exactly that time.
    """
    counts = study.inputs.counts.get(role)
    if counts is None or sex not in counts.sexes:
        raise UnavailableError(
            said("need_counts_of_sex", what=term(role), sex=term(sex), flag=flag_aside(f"--{role}"))
        )
    totals = counts.totals(sex)
    first, last = f"{start:g}", f"{end:g}"
    exact = [label for label in totals if label in ("", f"{first}-{last}")]
    if exact:
        return totals[exact[0]]
    days = study.day_of(first), study.day_of(last)
    if days == (start, end) or not {first, last} <= set(study.years):
        return _events_within(study, role, totals, start, end)
    with suppress(UnavailableError):
        return _events_within(study, role, totals, *days)
    # The events do not reach the census days, so whole years' are stretched to that length.
    in_whole_years = _events_within(study, role, totals, start, end)
    scale = (days[1] - days[0]) / (end - start)
    if abs(scale - 1) > 0.001:
        study.inputs.note("events_scaled", file=study.inputs.settings.source(role).short_name)
        return in_whole_years * scale
    return in_whole_years


def _events_within(
    study: Selection, role: str, totals: pd.DataFrame, start: float, end: float
) -> pd.Series:
    """Each period counts by the share of it that lies between the two dates."""
    shares, covered = {}, 0.0
    for label in totals:
        if dates := dated(label):
            years = span_of_events(study, role, label)
            inside = min(dates.start + years, end) - max(dates.start, start)
            if inside > 0:
                shares[label] = inside / years
                covered += inside
    if not math.isclose(covered, end - start):
        raise UnavailableError(
            said("need_every_year", what=term(role), first=f"{start:g}", last=f"{end - 1:g}")
        )
    return totals[list(shares)].mul(shares).sum(axis=1, skipna=False)


@dataclass(frozen=True)
class Events:
    """One period's births or deaths. Its figures are per year, so that rates are too."""

    study: Selection
    role: str
    period: str
    years: float

    @classmethod
    def of(cls, study: Selection, role: str, near: str | None = None) -> "Events":
        """The period nearest to the one given, or to the one asked for; else the latest."""
        counts = study.inputs.counts.get(role) or next(
            iter(study.inputs.beside.get(role, {}).values()), None
        )
        if counts is None or not counts.periods:
            raise UnavailableError(term(role) + flag_aside(f"--{role}"))
        asked = period_label(study.asked_period) if study.asked_period else counts.periods[-1]
        period = nearest_period(counts, near or asked)
        return cls(study, role, period, span_of_events(study, role, period))

    def _counts(self, kind: str | None, sex: str) -> Counts:
        """The table of the events, or of a `kind` of column beside them, if it has this sex."""
        inputs = self.study.inputs
        counts = inputs.column_beside(self.role, kind) if kind else inputs.counts.get(self.role)
        if counts is None or self.period not in counts.periods or sex not in counts.sexes:
            raise UnavailableError(
                said(
                    "need_counts_in",
                    what=term(kind or self.role),
                    sex=term(sex),
                    period=self.period or said("word_the_table"),
                )
            )
        return counts

    def total(self, sex: str, kind: str | None = None) -> pd.Series:
        """Each region's events a year, or its figure in the `kind` of column beside them."""
        totals = self._counts(kind, sex).totals(sex)
        if self.period not in totals:
            raise UnavailableError(
                said(
                    "need_counts_in",
                    what=term(kind or self.role),
                    sex=term(sex),
                    period=self.period,
                )
            )
        return totals[self.period] / (1 if kind in _STOCKS else self.years)

    def by_age(self, sex: str, kind: str | None = None) -> pd.DataFrame:
        """Events a year as regions by ages, or the figures of the `kind` of column beside them."""
        table = self._counts(kind, sex).by_age(self.period, sex)
        if table.drop(columns=UNKNOWN, errors="ignore").empty:
            raise UnavailableError(said("need_counts_by_age", what=term(kind or self.role)))
        return known_ages(self.study, table) / (1 if kind in _STOCKS else self.years)

    def at_risk(self, sex: str, regions: pd.Index, *, ages: bool = True) -> pd.DataFrame:
        """The population beside the events, else the study's at the nearest date."""
        study = self.study
        kinds = ("women", "population") if sex == "female" else ("population",)
        for kind in kinds:
            if not study.inputs.column_beside(self.role, kind):
                continue
            # A column of women, or of people beside mothers' ages, has no sex in its table.
            own = ALL if kind == "women" or (self.role == "births" and ages) else sex
            beside = self.by_age(own, kind) if ages else self.total(own, kind).to_frame()
            return beside.reindex(regions)
        counts = study.inputs.population
        if counts is None or sex not in counts.sexes:
            raise UnavailableError(
                said(
                    "need_people_at_risk", sex=term(sex), what=term(self.role), flag="--population"
                )
            )
        year = nearest_period(counts, self.period)
        if year and year != self.period:
            is_far = abs(middle(year) - middle(self.period)) > _FAR_YEARS
            study.inputs.note("vital_base", year=year, warning=is_far)
        people = people_by_age(study, year, sex) if ages else counts.totals(sex)[[year]].dropna()
        if list(regions) == [WHOLE]:
            people = of_place(study, people, WHOLE)
        return people.reindex(regions)


def given_life_table(study: Selection, sex: str, near: str) -> dict[str, pd.DataFrame]:
    """The columns of the user's life table, by their usual names. Lx and lx differ only in case."""
    columns = {}
    for title, counts in study.inputs.beside.get("life_table", {}).items():
        if match := re.fullmatch(r"[n\d]?_?([LlTmMqe])_?\(?x\)?", title):
            own = sex if sex in counts.sexes else ALL
            if own not in counts.sexes:
                raise UnavailableError(
                    said(
                        "need_life_table_of_sex",
                        sex=term(sex),
                        flag=flag_aside(f"--sex {counts.sexes[0]}"),
                    )
                )
            columns[f"{match[1].replace('M', 'm')}x"] = counts.by_age(
                nearest_period(counts, near), own
            )
    if "life_table" in study.inputs.descriptions and not {"Lx", "Tx", "mx"} & set(columns):
        name = study.inputs.settings.source("life_table").name
        raise InputError(said("life_table_lacks_columns", file=name))
    for name in sorted({"mx", "qx"} & set(columns)):
        if (columns[name].iloc[:, 0] > 1).any():
            raise InputError(
                said(
                    "life_table_per_thousand",
                    file=study.inputs.settings.source("life_table").name,
                    column=name,
                )
            )
    return columns


def rebuilt_life_table(columns: dict[str, pd.DataFrame], a0: float = 0.3) -> pd.DataFrame:
    """A whole life table from a given one's death rates, and its q0 if it has one."""
    if "mx" not in columns:
        raise UnavailableError(said("need_death_rates", flag=flag_aside("--deaths")))
    rates = columns["mx"]
    infant = columns["qx"].iloc[:, 0] if "qx" in columns else None
    # The rates are the deaths of one person at each age; these births make deaths / births be q0.
    births = None if infant is None or not infant.all() else rates.iloc[:, 0] / infant
    return population.life_table(rates, rates * 0 + 1, births=births, a0=a0)


def person_years(columns: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Lx for one birth. With no lx, the radix is the power of ten that the first Lx implies."""
    if "Lx" in columns:
        lived = columns["Lx"]
    elif "Tx" in columns:
        lived = columns["Tx"] - columns["Tx"].shift(-1, axis=1, fill_value=0)
    else:
        return rebuilt_life_table(columns)["Lx"].pipe(widened, "age") / RADIX
    implied = 10 ** np.ceil(np.log10(lived.iloc[:, 0] / AgeGroups.of(lived.columns).widths[0]))
    return lived.div(columns["lx"].iloc[:, 0] if "lx" in columns else implied, axis=0)
