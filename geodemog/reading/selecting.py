"""The rows to use where a further column, such as urban or rural, divides the counts."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geodemog._errors import InputError, listed
from geodemog._text import Terms, fold
from geodemog.reading import vocabulary as vocab
from geodemog.reading.blocks import Block, Column
from geodemog.reading.columns import find_column
from geodemog.reading.rows import Labels, carried_down
from geodemog.reading.source import Account

# Fewer than a header may use: in a cell, "N" is also no and "Est" the east.
_NUMBER = Terms("count, number, estimate, effectif, nombre, número, عدد, تعداد")


def selected_rows(
    block: Block, account: Account, has_values: NDArray[np.bool_]
) -> NDArray[np.bool_]:
    """Those that the user's `select` asks for."""
    keep = np.ones(len(has_values), bool)
    for name, wanted in account.source.select.items():
        labels = carried_down(find_column(block, account, name), has_values, account)
        choices = {fold(choice) for choice in ([wanted] if isinstance(wanted, str) else wanted)}
        if choices - set(map(fold, labels.categories)):
            raise InputError(
                f"{account.source.name}: column '{name}' does not hold {wanted!r}. "
                f"Select among {listed(map(repr, labels.categories))}."
            )
        keep &= np.array([fold(label) in choices for label in labels.categories])[labels.codes]
    return keep


def _whole_label(column: Column, account: Account) -> str | None:
    """The one label that stands for all the people: a total, or the name of what is counted."""
    labels = column.distinct
    role = account.source.role
    for terms in (
        vocab.MEASURES.get("flow" if role == "flows" else role),
        vocab.TOTAL,
        _NUMBER,
    ):
        found = [label for label in labels if terms is not None and label in terms]
        if found:
            return found[0] if len(found) == 1 < len(labels) else None
    return None


def whole_rows(
    labels: Labels, spare: list[Column], keep: NDArray[np.bool_], account: Account
) -> NDArray[np.bool_]:
    """Where rows repeat but for such a column, those of its total, if every record has one."""
    chosen = set(map(fold, account.source.select))
    for column in spare:
        if chosen & set(map(fold, (*column.header, column.full_title))):
            continue
        if labels and len(column.distinct) < 5000 and (label := _whole_label(column, account)):
            keys = pd.DataFrame({name: values.codes for name, values in labels.items()})
            whole = keep & np.asarray(column.labels == label)
            records = len(keys[keep].drop_duplicates())
            if records < keep.sum() and records == len(keys[whole].drop_duplicates()):
                account.note("whole_rows", label=label, count=int((keep & ~whole).sum()))
                keep = whole
    return keep
