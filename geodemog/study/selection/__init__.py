"""One period and sex of a study: the matrices and vectors that the methods take.

`Selection` is put together from four parts. `choice` settles the period and the sex, and remembers
results. `flows`, `populations` and `places` each add the views of one kind of input.
"""

from contextlib import suppress

from geodemog._feedback.errors import InputError, UnavailableError, listed
from geodemog._feedback.said import flag_aside, said
from geodemog.study.selection.places import PlaceViews
from geodemog.study.selection.populations import PopulationViews, by_date, middle

__all__ = ["Selection", "by_date", "middle"]


class Selection(PopulationViews, PlaceViews):
    """One period and sex of a study. Each view is computed once, when it is first asked for.

    A view that the inputs cannot give raises UnavailableError, which says what is lacking.
    """

    _last_other: "Selection | None" = None

    def at(self, period: str | None = None, sex: str | None = None) -> "Selection":
        """The same study at another period or sex. None keeps this selection's own."""
        if period is None:
            period = self.asked_period
        sex = sex or self.sex
        if (period, sex) == (self.asked_period, self.sex):
            return self
        # The last other selection is kept, since its callers tend to ask again at once.
        other = self._last_other
        if other is None or (other.asked_period, other.sex) != (period, sex):
            other = self._last_other = Selection(self.inputs, period, sex, self._study_results)
            if (other.period, sex) == (self.period, self.sex):  # the default period, now named
                self._share_flows_with(other)
        return other

    def note_far_bases(self) -> None:
        """Name the periods whose rates are of a far population, for results that show them all.

        It is a note for each such population and no warning, as it bears on a part of the result.
        """
        periods_by_year: dict[str, list[str]] = {}
        for period in self.periods:
            with suppress(UnavailableError):  # a period may lack this sex
                if year := self.at(period).far_base_year:
                    periods_by_year.setdefault(year, []).append(period)
        for year, periods in periods_by_year.items():
            self.inputs.note("far_base", periods=periods, year=year)

    def earlier(self, period: str | int | None = None) -> "Selection":
        """A period with the same regions to compare this one with; by default the one before."""
        _ = self.flows  # refuses a period that has none
        before = self.periods[: self.periods.index(self.period)]
        if period is None and not before:
            raise UnavailableError(said("need_earlier_flows", period=self.period))
        other = self.at(str(period or before[-1]))
        in_one_only = other.whole_codes.symmetric_difference(self.codes)
        if len(in_one_only):
            raise UnavailableError(
                said(
                    "need_same_regions",
                    first=other.period,
                    last=self.period,
                    regions=listed(in_one_only),
                    flag=flag_aside("--merge"),
                )
            )
        return other

    def strictly_earlier(self, period: str | int | None = None) -> "Selection":
        """`earlier`, for methods that would run backwards if the user named a later period."""
        other = self.earlier(period)
        if self.periods.index(other.period) >= self.periods.index(self.period):
            raise InputError(said("base_not_before", year=self.period, given=period))
        return other
