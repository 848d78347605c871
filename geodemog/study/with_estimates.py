"""Use estimated flows where the user asks, and nowhere else.

A study never holds estimated flows, so no table, figure or finding can take them for counts. They
are in a second study, `Estimated`, which only the entries named here are given, and whatever
those make is marked. An entry that is added to a catalogue therefore sees none.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from geodemog._feedback.errors import InputError, UnavailableError
from geodemog._feedback.said import Said, as_said, joined, said
from geodemog._labels.ages import ALL
from geodemog._labels.periods import dated
from geodemog.joining.counting import TRANSITIONS, Counting
from geodemog.joining.estimated import InputsWithEstimates, Mark, fields_of, with_estimates_apart
from geodemog.joining.flows import Flows, pairs_on
from geodemog.joining.inputs import Inputs
from geodemog.migration._stocks import METHODS as FROM_STOCKS
from geodemog.study import estimates
from geodemog.study.catalogue import Catalogue, choose
from geodemog.study.lacking import need_of
from geodemog.study.selection import Selection
from geodemog.study.tables import TABLES, table
from geodemog.study.tables.distribution import last_two_years
from geodemog.study.tables.movement import balance, by_pair

T = TypeVar("T")

ESTIMATES = "estimated_flows"  # the table
DRAWN = ("flow_map", "chord")
# These take estimates only if the study cannot give them without. None of them shows a pair.
PROJECTED = (
    *("projection", "scenario", "scenarios", "population_projection", "projection_components"),
    *("age_band_projection", "rate_projection", "scenario_projection"),
    *("projection_fan", "projection_pyramids", "projection_change"),
)


class Estimated(Selection):
    """A study whose flows are estimates. `counted` is the balance that they were made to meet."""

    def __init__(
        self,
        inputs: Inputs,
        period: str | None,
        sex: str | None,
        mark: Mark,
        counted: pd.DataFrame | None,
    ) -> None:
        super().__init__(inputs, period, sex)
        self.mark, self.counted = mark, counted


def selection_of(inputs: Inputs, period: str | None, sex: str | None) -> Selection:
    """The study of these inputs, with no estimates among its flows."""
    apart = with_estimates_apart(inputs)
    if apart is not inputs:
        Selection(inputs, period, sex)  # refuses a period or a sex that no table has
        counts = apart.all_counts
        period = period if any(period in table.periods for table in counts) else None
        sex = sex if any(len(table.sexes) > 1 for table in counts) else None
    study = Selection(apart, period, sex)
    method_asked(study)
    return study


def is_asked(study: Selection) -> bool:
    """Whether the user wants estimates, by the setting or by giving a table of them as flows."""
    inputs = study.inputs
    return bool(inputs.settings.estimate_flows) or isinstance(inputs, InputsWithEstimates)


def method_asked(study: Selection) -> str | None:
    """The method in the settings, or None for the default. Raises InputError if it is unknown."""
    asked = study.inputs.settings.estimate_flows
    if isinstance(asked, bool):
        return None
    (method,) = choose("estimate_flows", asked, ("auto", "none", *estimates.METHODS))
    return method


def estimated(study: Selection, *, by_sex: bool = False, total: float | None = None) -> Estimated:
    """The study with estimates as its flows: of its own sex, or `by_sex` of all that it allows."""
    twin = study.once(("estimated study", by_sex, total), lambda: _estimated(study, by_sex, total))
    _note(study, twin.mark)
    return twin


def _note(study: Selection, mark: Mark) -> None:
    notes = study.inputs.notes
    notes[:] = [note for note in notes if note.key != "note.totals_only"]  # says none are shown
    if mark.expected_common_part is None:
        study.inputs.note("marked_unmeasured")
    if study.has_pairs:
        study.inputs.note("marked_beside_counts")
    study.inputs.note("marked_no_findings")


def _estimated(study: Selection, by_sex: bool, total: float | None) -> Estimated:
    """A second study whose flows are the estimates, whether they were given or are made now."""
    inputs = study.inputs
    if isinstance(inputs, InputsWithEstimates):
        if total is not None:
            raise InputError(said("marked_already"))
        whole = Inputs(**fields_of(inputs, flows=inputs.estimates))
        period = study.asked_period or inputs.settings.period
        sex = inputs.settings.sex if study.sex == ALL else study.sex
        return Estimated(whole, period, sex, inputs.mark, None)
    estimate = estimates.estimated_flows(study, method_asked(study), total=total)
    matrices = {study.sex: estimate.flows}
    for sex in study.sexes if by_sex else ():
        with suppress(UnavailableError):
            matrices[sex] = estimates.estimated_flows(study.at(sex=sex), estimate.method).flows
    period, is_own = _period_of(study, estimate.method)
    flows = _as_flows(matrices, period, study.regions.index)
    counting = inputs.counting if is_own else Counting(TRANSITIONS)
    twin = Inputs(**fields_of(inputs, flows=flows, totals=None, counting=counting))
    asked = period if study.asked_period else None
    counted = balance(study) if is_own else None
    return Estimated(twin, asked, study.sex, _mark_of(study, estimate, total), counted)


def _mark_of(study: Selection, estimate: estimates.Estimate, total: float | None) -> Mark:
    is_assumed = total is None and estimate.method in estimates.FROM_NETS
    if is_assumed and estimate.method == "net":
        is_assumed = bool(balance(study)["in_migrants"].isna().all())
    return Mark(estimate.method, estimate.expected_common_part, is_assumed)


def _period_of(study: Selection, method: str, base: str | int | None = None) -> tuple[str, bool]:
    """The time that an estimate covers, and whether that is the period of the study's migrants."""
    if method == "indirect_net":
        first, last = last_two_years(study, base)
        return _between(first, last), False
    if method not in FROM_STOCKS:
        return study.period, True
    return _between(study.earlier(base).period, study.period), False


def _between(first: str, last: str) -> str:
    start, end = dated(first), dated(last)
    return f"{int(start.end)}-{int(end.end)}" if start and end else ""


def _as_flows(matrices: dict[str, pd.DataFrame], period: str, regions: pd.Index) -> Flows:
    parts = [by_pair(value=matrix).assign(sex=sex) for sex, matrix in matrices.items()]
    frame = pd.concat(parts, ignore_index=True).assign(period=period, age=ALL)
    labels = dict.fromkeys(frame.columns.drop("value"), "category")
    return pairs_on(frame.astype(labels), {}, regions, "zero")


def made(
    study: Selection, name: str, make: Callable[[Selection], T], total: float | None = None
) -> tuple[T, Mark | None]:
    """An entry, and the mark that it must bear if it rests on estimates.

    `total` is the number of migrants, for a flow map or a chord.
    """
    if not is_asked(study):
        return make(study), None
    if name in DRAWN:
        try:
            twin = estimated(study, total=total)
        except UnavailableError as error:
            raise UnavailableError(said("figure_needs", name=name, need=need_of(error))) from None
        return make(twin), twin.mark
    if name not in PROJECTED:
        with _refused_with_reason(study):
            return make(study), None
    notes = list(study.inputs.notes)
    try:
        return make(study), None
    except UnavailableError as refusal:
        study.inputs.notes[:] = notes  # they are about a projection that was not made
        try:
            twin = estimated(study, by_sex=True)
        except UnavailableError:
            raise refusal from None
    result = make(twin)
    study.inputs.note("marked_projection")
    return result, twin.mark


@contextmanager
def _refused_with_reason(study: Selection) -> Iterator[None]:
    """Where an entry is refused for lack of pairs, add that estimates are no substitute."""
    try:
        yield
    except UnavailableError as error:
        if study.has_pairs or not _is_about_pairs(as_said(error)):
            raise
        raise UnavailableError(joined([as_said(error), said("marked_put_in")])) from None


def _is_about_pairs(text: object) -> bool:
    """Whether a message, or one nested in it, says that flows between regions are lacking."""
    if isinstance(text, tuple):
        return any(map(_is_about_pairs, text))
    if not isinstance(text, Said):
        return False
    is_own = text.key.startswith("need_flow") or text.key.endswith("need_pairs")
    return is_own or _is_about_pairs(tuple(text.values.values()))


def marked_table(study: Selection, name: str, **options: Any) -> pd.DataFrame:
    """A table as the user gets it: with the columns that mark it, if it rests on estimates."""
    if name == ESTIMATES:
        return _table_of_estimates(study, options)
    rows, mark = made(study, name, lambda own: table(own, name, **options))
    return rows.assign(**mark.columns) if mark else rows


def _table_of_estimates(study: Selection, options: dict[str, Any]) -> pd.DataFrame:
    """The estimated flows as a list, with the columns that mark them as estimates."""
    if isinstance(study.inputs, InputsWithEstimates):
        if options:
            raise InputError(said("marked_already"))
        twin = estimated(study)
        rows = by_pair(flow=twin.matrix).assign(method=twin.mark.method)
        mark, period, study = twin.mark, twin.period, twin
    else:
        method = options.get("method") or method_asked(study)
        rows = table(study, ESTIMATES, **options | {"method": method})
        total, base = options.get("total"), options.get("base")
        estimate = estimates.estimated_flows(study, method, total=total, base=base)
        mark, period = _mark_of(study, estimate, total), _period_of(study, estimate.method, base)[0]
        _note(study, mark)
    # With these, the table is of the same time and people when it is read back in.
    about = {"period": period, "sex": "" if study.sex == ALL or "sex" in rows else study.sex}
    return rows.assign(**{key: text for key, text in about.items() if text}, **mark.columns)


def listing(catalogue: Catalogue[T], study: Selection) -> pd.DataFrame:
    """What each entry lacks, given that some may take estimates."""
    rows = catalogue.listing(study)
    is_open = rows["name"].isin([*DRAWN, *PROJECTED]) & (rows["needs"] != "")
    if is_asked(study) and is_open.any():
        with suppress(UnavailableError):
            rows["needs"] = np.where(
                is_open, catalogue.listing(estimated(study))["needs"], rows["needs"]
            )
    return rows


def exported(study: Selection) -> list[str]:
    """The tables to try for an export, which has estimates only if they are asked for."""
    rows = listing(TABLES, study)
    names = rows.loc[rows["needs"] == "", "name"]
    return [name for name in names if name != ESTIMATES or is_asked(study)]
