"""One spelling for the labels in a column of periods, sexes or ages."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geodemog._periods import series_labels
from geodemog._text import fold
from geodemog.reading import vocabulary as vocab
from geodemog.reading.blocks import Block, Column, relabel
from geodemog.reading.source import Account

_EXPECTED = {
    "period": "a year or period, such as 2016 or 2011-2016",
    "sex": "male, female or total",
    "age": "an age, such as 7, 20-24, 85+, unknown or total",
}
_AS_A_DATE = re.compile(r"\d+-[A-Za-z]{3}|[A-Za-z]{3}-\d+|\d{4}-\d\d-\d\d")


def _sex(label: str) -> str | None:
    return vocab.sex_of(label, letters=True) or vocab.SEX_CODES.get(label)


def _spellings(name: str, labels: list[str], account: Account) -> dict[str, str | None]:
    if name == "period":
        dated = [label for label in labels if label and label not in vocab.TOTAL]
        dates = series_labels(dated, of_days=account.source.role == "population")
        return {label: dates.get(label, "total") if label else None for label in labels}
    read: Callable[[str], str | None] = _sex if name == "sex" else vocab.age_of
    # SDMX writes the code before the label: "1: Males".
    new = {label: read(re.sub(r"^\w+: (?=\S)", "", label)) for label in labels}
    if name == "sex" and set(vocab.SEX_CODES) & set(new):
        if "0" in new and "2" not in new:
            return dict.fromkeys(new)  # 0 and 1 could be either way round
        account.note("sex_codes")
    if name == "sex" and {"h", "m"} <= set(map(fold, new)):
        new |= {label: "female" for label in new if fold(label) == "m"}  # hombres, mujeres
    return new


def standard(
    name: str,
    labels: pd.Categorical,
    column: Column,
    keep: NDArray[np.bool_],
    block: Block,
    account: Account,
) -> pd.Categorical:
    """The labels respelt, with a fault for any that is no period, sex or age."""
    new = _spellings(name, list(labels.categories), account)
    for label in [label for label, spelt in new.items() if spelt is None][:10]:
        hint = ""
        if name == "age" and _AS_A_DATE.fullmatch(label):
            hint = " A spreadsheet may have turned it into a date: format the column as text."
        for row in np.flatnonzero(np.asarray(labels == label) & keep)[:1]:
            account.faults.append(
                f"{block.place(account.source.name, row, column)}: '{label}' is not understood. "
                f"Write {_EXPECTED[name]}.{hint}"
            )
    return relabel(labels, {label: spelt or label for label, spelt in new.items()})
