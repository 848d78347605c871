"""What each body row is about: labels carried down, section headings and indented sub-rows."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geodemog._ages import ALL
from geodemog._periods import parse_period
from geodemog.reading import vocabulary as vocab
from geodemog.reading.blocks import Column, recode
from geodemog.reading.headers import read_header
from geodemog.reading.source import Account

Labels = dict[str, pd.Categorical]


def carried_down(column: Column, has_values: NDArray[np.bool_], account: Account) -> pd.Categorical:
    """Labels written once for a run of rows. An odd blank is a gap, not a ditto, and stays."""
    labels = column.labels
    if "" not in labels.categories:
        return labels
    blank = np.asarray(labels == "")
    if blank[0] or (blank & has_values).sum() < max(2, has_values.sum() / 3):
        return labels
    account.took("labels_carried_down", column.title)
    latest = np.maximum.accumulate(np.where(blank, 0, np.arange(len(blank))))
    return recode(labels.codes[latest], list(labels.categories))


def _facets_of(label: str, recognise: Callable[[str], bool]) -> dict[str, str]:
    if not label or recognise(label):
        return {}
    if period := parse_period(label):
        return {"period": period.label}
    if label in vocab.BOTH_SEXES:
        return {"sex": ALL}
    if label in vocab.ALL_AGES:
        return {"age": ALL}
    reading = read_header([label], None)
    reading.facets.pop("unknown", None)
    return {} if reading.rest else reading.facets


def unnest(
    labels: pd.Categorical,
    name: str,
    has_values: NDArray[np.bool_],
    recognise: Callable[[str], bool],
) -> tuple[Labels, NDArray[np.bool_]] | None:
    """Split a column that mixes regions with sexes, ages or years, each above the next.

    Returns the labels by dimension and which rows are records, or None if nothing is mixed in.
    """
    texts = [label for label in labels.categories if label]
    if len(texts) > 20_000 or sum(label.isdigit() for label in texts) == len(texts):
        return None
    facets = {label: _facets_of(label, recognise) for label in texts}
    names = [label for label in texts if not facets[label] and not vocab.is_total(label)]
    if sum(label.isdigit() for label in names) or not names:
        facets = {label: {} if label.isdigit() and names else f for label, f in facets.items()}
    if not any(facets.values()):
        return None
    counts = pd.Series(labels).value_counts()
    order: list[str] = []  # dimensions from the outermost in
    current: dict[str, str] = {}
    rows: list[dict[str, str]] = []
    opened: list[str] = []
    for at, label in enumerate(labels):
        said = facets.get(label) or {}
        above = opened[-1] if opened else None
        if not said and label in vocab.NOT_STATED and above in ("age", "sex"):
            said = {above: "unknown"}
        elif not said and label in vocab.TOTAL and not has_values[at]:
            said = {"sex": ALL} if "sex" in order or at == 0 else {}
        elif not said and label in vocab.TOTAL and current.get(name) and counts[label] > 1:
            inner = order[order.index(name) + 1 :]
            said = {inner[-1] if inner else "total": ALL} if inner or len(order) == 1 else {}
        said = said or {name: label}
        for dimension, value in said.items():
            if dimension != "total" and dimension not in order:
                order.append(dimension)
            for inner_dimension in (
                order[order.index(dimension) + 1 :] if dimension in order else []
            ):
                current.pop(inner_dimension, None)
            current[dimension] = value
        opened.append(next(iter(said)))
        rows.append(dict(current))
    table = pd.DataFrame(rows, columns=order).fillna({d: ALL for d in ("sex", "age") if d in order})
    table = table.fillna("").astype(object)
    # A heading that carries its own total, and then a "Total" line, is one record.
    is_heading = np.array([d != order[-1] for d in opened]) & (np.array(opened) != "total")
    repeated = table.duplicated(keep="last").to_numpy() & is_heading
    keep = (has_values | ~is_heading) & ~repeated
    if "period" in order:
        keep &= has_values | (table["period"] != "").to_numpy()
    return {dimension: pd.Categorical(table[dimension]) for dimension in order}, keep
