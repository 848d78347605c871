"""Read one input as records: find its table, its regions and its direction."""

import re
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import compress

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals

from geodemog._ages import ALL
from geodemog._errors import InputError, listed
from geodemog._periods import period_label
from geodemog.reading import vocabulary as vocab
from geodemog.reading.blocks import Block, NoTableError, column_letters, recode
from geodemog.reading.files import open_sheets
from geodemog.reading.headers import DIMENSIONS, title_facets
from geodemog.reading.layout import find_blocks
from geodemog.reading.melt import Plan, melt
from geodemog.reading.planner import ABOVE, Planner
from geodemog.reading.shares import is_in_per_cent
from geodemog.reading.source import Account, Source
from geodemog.reading.values import find_decimal


@dataclass
class Records:
    """One row a count, with labels as the file wrote them.

    Columns: origin and destination, or region; any of period, sex and age; value and its kind;
    and "extra ..." for the file's other columns. The index says where each count stood.
    """

    frame: pd.DataFrame
    account: Account
    plans: list[Plan]
    starts: list[int]
    abroad: set[str] = field(default_factory=set)

    @property
    def axes(self) -> list[str]:
        return list(self.plans[0].axes)

    @property
    def is_matrix(self) -> bool:
        return self.plans[0].has_regions_across

    def place(self, position: int, axis: str | None = None) -> str:
        """The cell of a record's count, or of its label on an axis."""
        at = bisect_right(self.starts, position) - 1
        plan = self.plans[at]
        column, row = divmod(position - self.starts[at], len(plan.block.rows))
        value = plan.roles.values[column][0] if plan.roles.values else plan.block.columns[0]
        name = self.account.source.name
        if axis and plan.axes[axis] is None:
            return f"{name}, head of column {column_letters(value.index)}"
        return plan.block.place(name, row, (plan.axes[axis] if axis else None) or value)

    def release(self) -> None:
        """Let go of the cells once they have been tidied, to spare memory."""
        self.frame = pd.DataFrame()
        self.plans = []

    def address(self, position: int) -> str:
        """A record's place without the file: "B12" in a sheet, or its row in a frame."""
        place = self.place(position).removeprefix(f"{self.account.source.name}, ")
        return re.sub(
            r"(?:sheet '(.*)', )?cell (\w+) .*", lambda m: f"{m[1]}!{m[2]}" if m[1] else m[2], place
        )

    def other_labels(self) -> dict[str, dict[str, str]]:
        """For each spare column that goes hand in hand with a region column: label to label."""
        others: dict[str, dict[str, str]] = {}
        for plan in self.plans:
            for main in filter(None, plan.axes.values()):
                for spare in plan.spare:
                    pairs = pd.DataFrame(
                        {"main": main.labels, "spare": spare.labels}
                    ).drop_duplicates()
                    pairs = pairs[(pairs["main"] != "") & (pairs["spare"] != "")]
                    if len(pairs) > 1 and pairs["main"].is_unique and pairs["spare"].is_unique:
                        others.setdefault(spare.full_title, {}).update(pairs.to_numpy())
        return others


def read_table(
    source: Source,
    measure: str,
    *,
    recognise: Callable[[str], bool],
    rows: str | None = None,
    needs_region: bool = True,
) -> Records:
    """Read counts of `measure`. Faults in single cells gather in the account; others raise."""
    account = Account(source)
    abroad: set[str] = set()
    by_sheet: dict[str, list[Plan]] = {}
    failures: list[NoTableError] = []
    for sheet in open_sheets(account, recognise):
        try:
            planner = Planner(account, measure, recognise, rows, needs_region, abroad)
            blocks = _without_shares(find_blocks(sheet, source, recognise), account)
            by_sheet[sheet.name] = list(map(planner.plan, blocks))
        except NoTableError as error:
            failures.append(error)
            account.took("sheets_not_used", sheet.name)
    if not by_sheet:
        raise failures[0] if failures else InputError(f"{source.name} is empty. Save it again.")
    plans = _choose_sheets(by_sheet, account, recognise)
    decimal = find_decimal(
        [column for plan in plans for column, _ in plan.roles.values],
        [column for plan in plans for column in plan.roles.extras],
        account,
        whole=measure in vocab.MEASURES and measure != "distance",
    )
    account.choices["decimal"] = decimal
    frames, starts = [], [0]
    for plan in plans:
        frame = melt(plan, decimal, account, recognise)
        frames.append(frame.set_axis(frame.index + starts[-1]) if starts[-1] else frame)
        starts.append(starts[-1] + len(plan.block.rows) * max(len(plan.roles.values), 1))
        _record_choices(plan, account)
    frame = _stacked(frames)
    if frame.empty:
        raise InputError(f"{source.name} has no rows of numbers. Check that it is whole.")
    if source.period and ("period" not in frame or "period_from_title" in account.choices):
        frame["period"] = recode(np.zeros(len(frame), np.int8), [period_label(source.period)])
    return Records(frame, account, plans, starts, abroad)


def _without_shares(blocks: list[Block], account: Account) -> list[Block]:
    """A table of counts is often followed by the same in per cent."""
    are_shares = list(map(is_in_per_cent, blocks))
    if all(are_shares):
        return blocks
    for block in compress(blocks, are_shares):
        account.took("tables_not_used", block.titles[-1])
    return [block for block, is_shares in zip(blocks, are_shares, strict=True) if not is_shares]


def _stacked(frames: list[pd.DataFrame]) -> pd.DataFrame:
    if len(frames) == 1:
        return frames[0]
    stacked = pd.concat(frames)
    for name in ("origin", "destination", "region", *DIMENSIONS):
        if name in stacked:
            blank = ALL if name in ("sex", "age") else ""
            parts = [
                pd.Categorical(f[name]) if name in f else recode(np.zeros(len(f), np.int8), [blank])
                for f in frames
            ]
            stacked[name] = union_categoricals([recode(p.codes, list(p.categories)) for p in parts])
    return stacked


def _choose_sheets(
    by_sheet: dict[str, list[Plan]], account: Account, recognise: Callable[[str], bool]
) -> list[Plan]:
    """One sheet, or several that differ by year or sex. Anything else is the user's to choose."""

    def names_regions(plans: list[Plan]) -> bool:
        columns = filter(None, plans[0].axes.values())
        return plans[0].axes.get("region", 0) is None or any(
            recognise(label) for column in columns for label in column.distinct[:200]
        )

    def facets(name: str) -> tuple[object, ...]:
        block = by_sheet[name][0].block
        found = title_facets(block.titles) | title_facets([name])
        region = block.columns[0].distinct[0] if block.columns[0].title == ABOVE else None
        age = None if name.isdigit() else vocab.age_of(name)
        return found.get("period"), found.get("sex"), age, region

    names = [name for name, plans in by_sheet.items() if names_regions(plans)] or list(by_sheet)
    if account.source.sheet is None and (terms := vocab.MEASURES.get(account.source.role)):
        names = [name for name in names if terms.found_in(name)] or names
    if len(names) > 1 and account.source.sheet is None:
        dated = [name for name in names if any(facets(name))]
        if len({facets(name) for name in names}) < len(names) or len(dated) < len(names) - 1:
            raise InputError(
                f"{account.source.name} has tables in the sheets {listed(map(repr, names))}. "
                f"""Choose with --sheet, or {account.source.setting('sheet = "..."')}."""
            )
    for name in filter(None, by_sheet):
        account.took("sheet" if name in names else "sheets_not_used", name)
    return [plan for name in names for plan in by_sheet[name]]


def _record_choices(plan: Plan, account: Account) -> None:
    block, values = plan.block, plan.roles.values
    account.titles += [*block.titles, *block.span]
    columns = account.choices.setdefault("columns", {})
    for name, column in {**plan.axes, **plan.roles.dimensions}.items():
        columns[name] = column.full_title if column else "(the column headers)"
    if len(values) == 1:
        columns["value"] = values[0][0].full_title
    if values and not block.is_frame:
        indices = [column.index for column, _ in values]
        account.took(
            "cells",
            f"{column_letters(min(indices))}{block.rows[0] + 1}:"
            f"{column_letters(max(indices))}{block.rows[-1] + 1}",
        )
    for column in [*plan.roles.extras, *plan.spare]:
        account.took("other_columns", column.full_title)
