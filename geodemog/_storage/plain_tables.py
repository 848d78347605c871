"""Tables as CSV, JSON and text."""

import json

import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def whole_numbers(table: pd.DataFrame) -> pd.DataFrame:
    """Counts as 1200, not 1200.0."""
    floats = table.select_dtypes("float")
    whole = [
        name
        for name, values in floats.items()
        if (values.isna() | (values % 1 == 0) & (values.abs() < 2**53)).all()
    ]
    return table.astype(dict.fromkeys(whole, "Int64"))


def _inert(value: object) -> object:
    """A spreadsheet runs a CSV cell that starts like a formula; an apostrophe stops it."""
    return (
        f"'{value}"
        if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS)
        else value
    )


def to_csv(table: pd.DataFrame, missing: str = "") -> str:
    """A table as CSV, with `missing` in its empty cells and no text that runs as a formula."""
    table = whole_numbers(table)
    for name in table.select_dtypes(exclude=["number", "bool"]):
        table[name] = table[name].map(
            {value: _inert(value) for value in table[name].dropna().unique()}
        )
    return str(
        table.rename(columns=_inert).to_csv(index=False, na_rep=missing, lineterminator="\n")
    )


def to_json(table: pd.DataFrame) -> str:
    """A list of records, with null for missing and every digit of each number."""
    cells = whole_numbers(table).astype(object)
    records = cells.where(cells.notna(), None).to_dict("records")
    return (
        "[\n" + ",\n".join(json.dumps(record, ensure_ascii=False) for record in records) + "\n]\n"
    )


def to_text(table: pd.DataFrame) -> str:
    """A table in aligned columns, for a terminal. A missing value is ".."."""

    def shown(value: object) -> str:
        if isinstance(value, str):
            return value
        if pd.isna(value):
            return ".."
        if isinstance(value, float):
            return f"{value:.0f}" if abs(value) >= 1e5 else f"{value:.6g}"
        return str(value)

    columns = []
    for name, values in whole_numbers(table).items():
        cells = [str(name), *map(shown, values.tolist())]
        pad = str.rjust if pd.api.types.is_numeric_dtype(values) else str.ljust
        width = max(map(len, cells))
        columns.append([pad(cell, width) for cell in cells])
    return "".join("  ".join(row).rstrip() + "\n" for row in zip(*columns, strict=True))
