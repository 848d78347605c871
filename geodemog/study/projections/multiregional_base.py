"""The regions, sexes, ages and dates on which a study's multiregional rates are laid out."""

from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from geodemog._feedback.errors import UnavailableError, listed
from geodemog._feedback.said import said
from geodemog._labels.ages import ALL, UNKNOWN, parse_age
from geodemog._labels.periods import dated
from geodemog.joining.counts import WHOLE
from geodemog.population._age_groups import AgeGroups, regrouped
from geodemog.population._arrays import Floats, ratio
from geodemog.study.demography import given_life_table, people_by_age, span_of_events
from geodemog.study.lacking import DEATHS_BY_AGE
from geodemog.study.selection import Selection, middle

# Each age and sex has a matrix of all pairs; at this size they take over half a gigabyte.
MOST_REGIONS = 1000
_POOLED_YEARS = 5
_YOUNGEST_OPEN_AGE = 50  # so that mothers' ages are told apart


@dataclass(eq=False)
class Base:
    """The layout of a multiregional model, whose arrays are [age, region].

    In a backtest, nothing dated after the launch is used.
    """

    study: Selection
    launch: str
    is_backtest: bool
    codes: pd.Index
    sexes: list[str]  # the mothers' first
    groups: AgeGroups
    ahead: Floats | None = None  # [sex, age, region] a step on, for events after the last count
    _counted: dict[tuple[str, str], Floats | None] = field(default_factory=dict)

    @classmethod
    def of(cls, study: Selection, launch: str | None = None) -> "Base":
        """Lay out a study from its last count, or from `launch` for a backtest."""
        counts = study.inputs.population
        if counts is None or not counts.has_ages:
            raise UnavailableError(said("need_ages"))
        sexes = [sex for sex in reversed(counts.sexes) if sex != ALL] or [ALL]
        date = launch or study.years[-1]
        tables = [people_by_age(study, date, sex) for sex in sexes]
        codes = study.regions.index.intersection(tables[0].index, sort=False)
        if len(codes) > MOST_REGIONS:
            raise UnavailableError(said("multi_need_fewer_regions", most=MOST_REGIONS))
        own = AgeGroups.of(tables[0].columns)
        oldest = min(own.starts[-1], _oldest_of_deaths(study, sexes[0], date))
        for width in (5, 10):
            starts = np.arange(0, oldest + 1, width, dtype=float)
            is_complete = own.stops[-1] >= 100 and set(starts) <= set(own.starts)
            if is_complete and starts[-1] >= _YOUNGEST_OPEN_AGE:
                groups = AgeGroups(starts, np.append(starts[1:], np.inf), list(range(len(starts))))
                break
        else:
            raise UnavailableError(said("multi_need_even_ages", oldest=_YOUNGEST_OPEN_AGE))
        base = cls(study, date, launch is not None, codes, sexes, groups)
        for sex, table in zip(sexes, tables, strict=True):
            if base.counted(date, sex) is None:
                gaps = codes[table.reindex(codes).isna().any(axis=1)]
                raise UnavailableError(said("multi_need_every_age", regions=listed(gaps)))
        return base

    @property
    def width(self) -> float:
        return float(self.groups.widths[0])

    @property
    def cutoff(self) -> float:
        """Rates are the latest up to here: those of the first step, if the study has them."""
        return middle(self.launch) + (0 if self.is_backtest else _POOLED_YEARS)

    @property
    def has_later_events(self) -> bool:
        """Whether some rates are of a time after the launch, for which nobody was counted."""
        inputs = self.study.inputs
        tables = (inputs.flows, inputs.counts.get("births"), inputs.counts.get("deaths"))
        dates = (dated(period) for table in tables if table for period in table.periods)
        return not self.is_backtest and any(x and x.end > middle(self.launch) for x in dates)

    def counted(self, date: str, sex: str) -> Floats | None:
        """A date's people, unless it lacks some of the regions or ages."""
        if (date, sex) not in self._counted:
            people = None
            with suppress(UnavailableError):
                table = people_by_age(self.study, date, sex).reindex(self.codes)
                own = AgeGroups.of(table.columns)
                if set(self.groups.starts) <= set(own.starts) and table.notna().all(axis=None):
                    people = regrouped(table, [*self.groups.starts, own.stops[-1]]).to_numpy().T
            self._counted[date, sex] = people
        return self._counted[date, sex]

    def people(self, sex: str, instant: float = np.nan) -> Floats:
        """The people at the launch; or at an instant, on a straight line between the counts."""
        if sex == ALL and len(self.sexes) == 2:
            return self.people("female", instant) + self.people("male", instant)
        launch = middle(self.launch)
        people = self.counted(self.launch, sex)
        assert people is not None
        if instant > launch and self.ahead is not None:
            weight = min((instant - launch) / self.width, 1)
            return np.asarray(people + weight * (self.ahead[self.sexes.index(sex)] - people))
        if not instant < launch:
            return people
        for date in reversed(self.study.years):
            if middle(date) < launch and (earlier := self.counted(date, sex)) is not None:
                if middle(date) <= instant:
                    weight = (instant - middle(date)) / (launch - middle(date))
                    return earlier + weight * (people - earlier)
                launch, people = middle(date), earlier
        return people

    def latest(self, periods: list[str], role: str) -> list[str]:
        """The periods up to the cutoff, the latest first; if there are none, the first after it."""
        ends = {period: dates.end if (dates := dated(period)) else np.nan for period in periods}
        before = [period for period in periods if not ends[period] > self.cutoff]
        if self.is_backtest and not any(ends[period] <= self.cutoff for period in periods):
            raise UnavailableError(
                said("multi_need_earlier", file=self.file(role), year=self.launch)
            )
        return before[::-1] or periods[:1]

    def pooled_periods(self, role: str) -> dict[str, float]:
        """The lengths of about five years of periods, which steady small regions' rates."""
        lengths: dict[str, float] = {}
        periods = self.latest(self.study.inputs.counts[role].periods, role)
        for period in periods:
            is_recent = middle(periods[0]) - middle(period) < _POOLED_YEARS
            if not lengths or (is_recent and sum(lengths.values()) < _POOLED_YEARS - 1e-6):
                lengths[period] = span_of_events(self.study, role, period)
        self.note_dates(role, list(lengths)[::-1])
        return lengths

    def note_dates(self, role: str, periods: list[str]) -> None:
        if all(periods):
            is_stale = abs(middle(periods[-1]) - middle(self.launch)) > 2 * _POOLED_YEARS
            self.note("multi_dates", file=self.file(role), periods=periods, warning=is_stale)

    def note(self, key: str, *, warning: bool = False, **values: object) -> None:
        if not self.is_backtest:
            self.study.inputs.note(key, warning=warning, **values)

    def file(self, role: str) -> str:
        settings = self.study.inputs.settings
        # Estimated flows may come from no file of flows; their table has this name.
        return settings.source(role).short_name if role in settings.inputs else "estimated_flows"

    def overlaps(self, labels: list[str]) -> Floats:
        """[label, age]: how much of each of our groups lies in each of another table's."""
        own = AgeGroups.of(labels)
        edges = self.groups.closed_edges
        stops = np.where(own.stops > edges[-2], np.inf, own.stops)
        inside = np.minimum(stops[:, None], edges[1:]) - np.maximum(own.starts[:, None], edges[:-1])
        parts = np.maximum(inside, 0) / self.width
        parts[own.stops > edges[-2], -1] = 1
        return np.asarray(parts[np.argsort(own.order)])

    def spread(self, table: pd.DataFrame, weights: Floats) -> Floats:
        """Rows by any age groups, on ours. A wider group is split as `weights`, [age, row], are.

        A missing count leaves missing just the groups that it bears on.
        """
        overlaps = self.overlaps(list(table.columns))[:, :, None]
        parts = overlaps * (weights + 1e-12)
        parts = ratio(parts, parts.sum(axis=1, keepdims=True), otherwise=0)
        return np.asarray(
            np.where(overlaps > 0, table.to_numpy().T[:, None] * parts, 0).sum(axis=0)
        )

    def rows(self, table: pd.DataFrame) -> pd.DataFrame:
        """A table's rows for our regions, or its one row for the whole country."""
        return table if list(table.index) == [WHOLE] else table.reindex(self.codes)


def _oldest_of_deaths(study: Selection, sex: str, date: str) -> float:
    """Where the open group of the deaths or of the life table starts."""
    deaths = study.inputs.counts.get("deaths")
    if deaths is not None and deaths.has_ages:
        labels = deaths.values.dropna().index.unique("age")
    elif columns := given_life_table(study, sex, date):
        labels = next(iter(columns.values())).columns
    else:
        raise UnavailableError(DEATHS_BY_AGE)
    groups = [group for label in labels if label != UNKNOWN and (group := parse_age(label))]
    open_starts = [group.start for group in groups if np.isinf(group.stop)]
    if not groups or min(groups).start > 0 or not (open_starts or max(groups).stop >= 100):
        raise UnavailableError(said("multi_need_deaths_at_all_ages"))
    return min(open_starts, default=max(groups).start)
