"""Choose a study's period and sex, and remember what has been computed for them."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from geodemog import vocabulary as vocab
from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import said
from geodemog._labels.ages import ALL
from geodemog._labels.periods import dated, period_label
from geodemog.joining.counts import WHOLE
from geodemog.joining.flows import Flows, offered_sexes
from geodemog.joining.inputs import Inputs
from geodemog.joining.totals import Totals

T = TypeVar("T")


class Choice:
    """The inputs, with one of their periods and one of their sexes.

    `periods` are the labels of the flows' dates, and `years` those of the populations'. `period`
    is the label chosen, and `asked_period` is what the user wrote, or None for the latest.
    Other periods that lack the chosen sex are not among `periods`, or they would pass for zeros.
    `study_results` is the store that `once` shares among all the selections of one study.
    """

    def __init__(
        self,
        inputs: Inputs,
        period: str | None,
        sex: str | None,
        study_results: dict[Hashable, Any] | None = None,
    ) -> None:
        self.inputs = inputs
        self.regions = inputs.regions
        self.periods = inputs.migration.periods if inputs.migration else []
        self.years = inputs.population.periods if inputs.population else []
        self.asked_period = period
        self.period = self._find_period(period)
        self.sex = self._find_sex(sex)
        self._study_results = {} if study_results is None else study_results
        self._own_results: dict[Hashable, Any] = {}
        lacking = self.once(("lacking", self.sex), self._periods_lacking_sex, for_study=True)
        self.period_lacks_sex = self.period in lacking
        self.periods = [x for x in self.periods if x == self.period or x not in lacking]

    def _periods_lacking_sex(self) -> list[str]:
        """The periods with no flows of this sex or, for both sexes, with those of one alone."""
        table = self.inputs.migration
        if table is None or len(table.sexes) < 2 or self.sex not in table.sexes:
            return []
        given = _sexes_by_period(table)
        lacking = [x for x in table.periods if self.sex not in offered_sexes(given.get(x, []))]
        if lacking and self.sex == ALL:
            self.inputs.note("periods_of_one_sex", periods=lacking, warning=True)
        elif lacking:
            self.inputs.note(
                "periods_lack_sex", sex=f"sex.{self.sex}", periods=lacking, warning=True
            )
        return lacking

    @property
    def sexes(self) -> list[str]:
        """The sexes of the flows, or else of the first table of counts. "all" comes first."""
        tables = [self.inputs.migration, *self.inputs.all_counts]
        return next((table.sexes for table in tables if table and table.sexes), [ALL])

    def _find_period(self, asked: str | None) -> str:
        """The inputs' own label for a period. For None, the last of the flows or populations."""
        known = list(self.periods)
        for counts in self.inputs.all_counts:
            known += counts.periods
        if asked is None:
            return (self.periods or self.years or known or [""])[-1]
        label = period_label(asked)
        if label in known:
            return label
        if date := dated(label):
            for period in self.periods:
                if dated(period) == date:  # the same time, written another way
                    return period
        offered = listed(filter(None, dict.fromkeys(known)), 60) or said("no_dates")
        raise InputError(said("no_period", asked=asked, periods=offered))

    def _find_sex(self, asked: str | None) -> str:
        """Our name for a sex that some table has. For None, both sexes if they are given."""
        if asked is None:
            if self.sexes[0] != ALL:
                self.inputs.note("one_sex", sex=f"sex.{self.sexes[0]}", warning=True)
            return self.sexes[0]
        sex = vocab.sex_of(asked, letters=True)
        tables = filter(None, (self.inputs.migration, *self.inputs.all_counts))
        offered = {each for table in tables for each in table.sexes}
        if sex not in {*offered, *self.sexes}:
            raise InputError(
                said("no_sex", asked=asked, sexes=listed(sorted(offered) or self.sexes))
            )
        return str(sex)

    def once(self, key: Hashable, make: Callable[[], T], *, for_study: bool = False) -> T:
        """Call `make` the first time that `key` is asked for, and remember its result.

        With `for_study`, every period and sex shares the result, so the key must name whichever
        of the two it depends on.
        """
        store = self._study_results if for_study else self._own_results
        if key not in store:
            store[key] = make()
        result: T = store[key]
        return result

    def named(self, table: pd.DataFrame) -> pd.DataFrame:
        """Turn a table indexed by region into one with code and name as its first columns."""
        names = self.regions["name"]
        if not table.index.equals(names.index):
            if WHOLE in table.index and WHOLE not in names.index:
                names = pd.concat([names, pd.Series({WHOLE: "Total"})])
            names = names.reindex(table.index)
        table = table.rename_axis("code").reset_index()
        table.insert(1, "name", names.astype("str").array)
        return table


def _sexes_by_period(table: Flows | Totals) -> dict[str, list[str]]:
    """The sexes that have any figure in each period."""
    if isinstance(table, Totals):
        rows = table.values.index.to_frame(index=False)
        return {str(x): list(own.unique()) for x, own in rows.groupby("period")["sex"]}
    periods, sexes = table.frame["period"].array, table.frame["sex"].array
    is_known = table.frame["value"].notna().to_numpy()
    has = np.zeros((len(periods.categories), len(sexes.categories)), bool)
    has[periods.codes[is_known], sexes.codes[is_known]] = True
    return {x: list(sexes.categories[row]) for x, row in zip(periods.categories, has, strict=True)}
