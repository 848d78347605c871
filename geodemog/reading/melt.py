"""One block to one record a count."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import permutations

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geodemog._ages import ALL
from geodemog.reading import vocabulary as vocab
from geodemog.reading.blocks import Block, Column, recode, relabel
from geodemog.reading.columns import Roles, column_period
from geodemog.reading.dimensions import standard
from geodemog.reading.headers import DIMENSIONS, title_facets
from geodemog.reading.numbers import Kind, kind_of
from geodemog.reading.rows import Labels, carried_down, unnest
from geodemog.reading.selecting import selected_rows, whole_rows
from geodemog.reading.shares import refuse_shares
from geodemog.reading.source import Account
from geodemog.reading.units import find_scale
from geodemog.reading.values import read_numbers


@dataclass
class Plan:
    """How to read a block: the column for each region axis, or "across" for the headers."""

    block: Block
    roles: Roles
    axes: dict[str, Column | None]
    spare: list[Column] = field(default_factory=list)

    @property
    def has_regions_across(self) -> bool:
        return None in self.axes.values()


def melt(
    plan: Plan, decimal: str, account: Account, recognise: Callable[[str], bool]
) -> pd.DataFrame:
    """Records, indexed by position among the cells of counts, column after column."""
    block, values = plan.block, plan.roles.values
    size = len(block.rows)
    read = [read_numbers(column, decimal) for column, _ in values]
    has_values = np.zeros(size, bool) if read else np.ones(size, bool)
    for _, kinds in read:
        has_values |= kinds != Kind.BLANK
    labels, keep = _row_labels(plan, has_values, account, recognise)
    keep &= selected_rows(block, account, has_values)
    keep = whole_rows(labels, plan.spare, keep, account)
    _check_cells(plan, read, keep, account)

    copies = max(len(values), 1)
    table: dict[str, object] = {}
    whole = title_facets([*block.titles, *block.span]) | _sheet_facets(block)
    if period := column_period(block):
        whole["period"] = period
    for name in (*plan.axes, *DIMENSIONS):
        key = "across" if name in plan.axes else name
        if name in labels and not (name in DIMENSIONS and any(key in f for _, f in values)):
            table[name] = _tiled(labels[name], copies)
        elif any(key in facets for _, facets in values):
            by_column = [
                facets.get(key, whole.get(key, "" if key == "period" else ALL))
                for _, facets in values
            ]
            table[name] = recode(np.arange(copies, dtype=np.int32), by_column).repeat(size)
        elif name in whole:
            table[name] = recode(np.zeros(size * copies, np.int8), [whole[name]])
            account.took(f"{name}_from_title", whole[name])
    if read:
        numbers = read[0][0] if copies == 1 else np.concatenate([numbers for numbers, _ in read])
        scale = _scale(plan, numbers, keep, account)
        table["value"] = numbers if scale == 1 else np.round(numbers * scale, 6)
        table["kind"] = np.concatenate([kinds for _, kinds in read])
    for column in plan.roles.extras:
        extras, kinds = read_numbers(column, decimal)
        table[f"extra {column.full_title}"] = np.tile(extras, copies)
        if len(wrong := np.flatnonzero((kinds == Kind.TEXT) & keep)):
            cell = {"row": int(block.rows[wrong[0]]) + 1, "text": str(column.cells.iloc[wrong[0]])}
            account.note("not_numbers", column=column.full_title, warning=True, **cell)
    for column in plan.spare:
        table[f"extra {column.full_title}"] = _tiled(column.labels, copies)
    records = pd.DataFrame(table, copy=False)
    return records if keep.all() else records[np.tile(keep, copies)]


def _tiled(labels: pd.Categorical, copies: int) -> pd.Categorical:
    if copies == 1:
        return labels
    return pd.Categorical.from_codes(np.tile(labels.codes, copies), dtype=labels.dtype)


def _sheet_facets(block: Block) -> dict[str, str]:
    facets = title_facets([block.sheet])
    if age := vocab.age_of(block.sheet) if not block.sheet.isdigit() else None:
        facets.update({} if age == ALL else {"age": age})
    return facets


def _scale(
    plan: Plan, numbers: NDArray[np.float64], keep: NDArray[np.bool_], account: Account
) -> float:
    columns = [column for column, _ in plan.roles.values]
    heads = {column.full_title for column in columns}
    if plan.has_regions_across:  # a region's name or code is no unit
        heads = {" ".join(c for c in columns[0].header if all(c in o.header for o in columns))}
        if account.source.role == "flows":
            refuse_shares(plan.block, numbers.reshape(len(columns), -1), account)
    others = [*plan.spare, *plan.roles.extras]
    return find_scale(plan.block, heads, others, numbers, keep, account)


def _row_labels(
    plan: Plan, has_values: NDArray[np.bool_], account: Account, recognise: Callable[[str], bool]
) -> tuple[Labels, NDArray[np.bool_]]:
    columns = {name: c for name, c in {**plan.axes, **plan.roles.dimensions}.items() if c}
    labels = {name: carried_down(column, has_values, account) for name, column in columns.items()}
    keep = np.ones(len(has_values), bool)
    first = min(columns, key=lambda name: plan.block.columns.index(columns[name]), default="")
    nested = unnest(labels[first], first, has_values, recognise) if first in plan.axes else None
    if nested and not set(nested[0]) & (set(labels) - {first}):
        labels |= nested[0]
        keep = nested[1]
    elif first in ("age", "sex") and not has_values.all():
        _headings_above(labels, first, plan, has_values)
    _name_subtotals(labels, columns, has_values)
    keep &= ~_is_rule_or_grand_total(labels, plan, account)
    if plan.has_regions_across and len(plan.axes) == 2 and first in plan.axes:
        keep &= ~_is_derived(labels[first], plan, account, recognise)
    if not has_values.all():
        keep &= has_values | _is_record(labels, plan, has_values, recognise)
        for label in pd.unique(labels[first][~has_values & ~keep]) if first and not nested else []:
            account.took("rows_without_numbers", label[:60])
    for name in plan.roles.dimensions:
        labels[name] = standard(name, labels[name], columns[name], keep, plan.block, account)
    return labels, keep


def _name_subtotals(
    labels: Labels, columns: dict[str, Column], has_values: NDArray[np.bool_]
) -> None:
    """In a list, a region that heads its own streams has their total on its line."""
    sides = [name for name in ("origin", "destination") if name in columns]
    for outer, inner in permutations(sides, 2):
        if labels[outer] is not columns[outer].labels and "" in labels[inner].categories:
            heads = np.asarray(columns[outer].labels != "")
            if ((labels[inner] == "") == heads)[has_values].all():
                labels[inner] = relabel(labels[inner], {"": "Total"})


def _is_derived(
    labels: pd.Categorical, plan: Plan, account: Account, recognise: Callable[[str], bool]
) -> NDArray[np.bool_]:
    """The lines of net migration or rates that close a matrix."""
    across = {facets["across"] for _, facets in plan.roles.values}
    derived = [
        label
        for label in labels.categories
        if label not in across and vocab.DERIVED.found_in(label) and not recognise(label)
    ]
    for label in derived:
        account.took("rows_not_used", label)
    return np.asarray(labels.isin(derived))


def _is_rule_or_grand_total(labels: Labels, plan: Plan, account: Account) -> NDArray[np.bool_]:
    """Rows that lack labels: a line of dashes, or a list's closing "Total"."""
    rows = np.zeros(len(plan.block.rows), bool)
    blank = [values == "" for values in labels.values() if "" in values.categories]
    for row in np.flatnonzero(np.any(blank, axis=0))[:20_000] if blank else ():
        said = [label for values in labels.values() if (label := values[row])]
        cells = [kind_of(column.cells.iloc[row]) for column, _ in plan.roles.values]
        is_rule = (
            not said and Kind.DASH in cells and max(cells) == Kind.DASH and Kind.NUMBER not in cells
        )
        rows[row] = is_rule or (len(said) == 1 and vocab.is_total(said[0]))
        if rows[row]:
            account.took("rows_not_used", str(plan.block.rows[row] + 1))
    return rows


def _headings_above(labels: Labels, first: str, plan: Plan, has_values: NDArray[np.bool_]) -> None:
    """Ages down the side, under a heading row for each sex or year."""
    nested = unnest(labels[first], "heading", has_values, lambda _: False)
    for name, found in nested[0].items() if nested else []:
        if name in DIMENSIONS and name != first and name not in plan.roles.dimensions:
            labels[name] = found


def _is_record(
    labels: Labels, plan: Plan, has_values: NDArray[np.bool_], recognise: Callable[[str], bool]
) -> NDArray[np.bool_]:
    """Rows without a number are missing counts if their labels are real, else notes."""
    real = np.ones(len(has_values), bool)
    for name, values in labels.items():
        in_use = np.zeros(len(values.categories), bool)
        in_use[values.codes[has_values]] = True
        known = [
            bool(label)
            and (
                used
                or recognise(label)
                or plan.block.is_frame
                or (name == "age" and bool(vocab.age_of(label)))
            )
            for label, used in zip(values.categories, in_use, strict=True)
        ]
        if len(labels) > 1 and all(column.numeric for column in filter(None, plan.axes.values())):
            known = [bool(label) for label in values.categories]
        real &= np.array(known)[values.codes]
    return real


def _check_cells(
    plan: Plan,
    read: list[tuple[NDArray[np.float64], NDArray[np.int8]]],
    keep: NDArray[np.bool_],
    account: Account,
) -> None:
    faults, total = [], 0
    for (column, _), (numbers, kinds) in zip(plan.roles.values, read, strict=True):
        rows = np.flatnonzero(((kinds == Kind.TEXT) | (numbers < 0)) & keep)
        total += len(rows)
        for row in rows[: 10 if total - len(rows) < 10 else 0]:
            problem = (
                "is negative, which a count cannot be" if numbers[row] < 0 else "is not a number"
            )
            faults.append(
                f"{plan.block.place(account.source.name, row, column)}: '{column.cells.iloc[row]}' "
                f"{problem}. Correct it, or write .. if the value is missing."
            )
    account.fault_list(faults, total)
