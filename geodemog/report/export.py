"""Write all of a study's tables: as a workbook, a folder of CSV files or a GeoPackage."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from geodemog._feedback.errors import FitError, InputError, UnavailableError, listed
from geodemog._feedback.progress import tell, tracked
from geodemog._feedback.said import flag_aside, said
from geodemog._storage.files import Outputs, check_output, choose_format, identity, replacing
from geodemog._storage.plain_tables import to_csv
from geodemog.language import Language
from geodemog.study.sampling import SUFFIX
from geodemog.study.selection import Selection
from geodemog.study.with_estimates import ESTIMATES, exported, marked_table

Tables = dict[str, pd.DataFrame]
_MOST_REGIONS_FOR_ALL_PAIRS = 1000
_OF_ALL_PAIRS = (
    "predicted",
    "component_ratios",
    "proportional_fit",
    "forecast",
    "scale",
    "multiregional_life_table",
)


def export(study: Selection, say: Language, path: Path) -> None:
    """Write in the form that the ending of `path` names; a folder takes CSV files."""
    kind = choose_format(path, ("xlsx", "gpkg")) if path.suffix and not path.is_dir() else "csv"
    inputs = study.inputs.settings.files
    if kind != "csv":
        check_output(path, inputs)  # before the long work
    tables = _tables(study, say)
    tell("Writing")
    if kind == "xlsx":
        from geodemog.report.workbook import write_workbook

        with replacing(path, inputs) as draft:
            write_workbook(draft, tables, _definitions(tables, say), study, say)
    elif kind == "gpkg":
        from geodemog.report.geopackage import write_geopackage

        with replacing(path, inputs) as draft:
            write_geopackage(draft, tables, study, say)
    else:
        _write_folder(path, tables | {"definitions": _definitions(tables, say)}, inputs)


def _write_folder(folder: Path, tables: Tables, inputs: Sequence[Path]) -> None:
    """Write a CSV file for each table, but never over a file that may be the user's data."""
    files = {name: folder / f"{name}.csv" for name in tables}
    for file in files.values():
        check_output(file, inputs)
    if identity(folder) in {identity(file.parent) for file in inputs}:
        # Beside the inputs, a flows.csv that no export wrote is likely to be data too.
        ours = _exported_before(folder)
        if theirs := [f.name for name, f in files.items() if f.exists() and name not in ours]:
            raise InputError(
                said(
                    "export_over_inputs",
                    folder=folder,
                    files=listed(theirs),
                    example=folder / "tables",
                )
            )
    with Outputs(inputs) as outputs:
        for name, rows in tables.items():
            with outputs.draft(files[name]) as draft:
                draft.write_bytes(to_csv(rows).encode("utf-8-sig"))  # the mark is for Excel


def _exported_before(folder: Path) -> set[str]:
    """The tables of the last export to a folder, by its list of definitions."""
    try:
        listing = pd.read_csv(folder / "definitions.csv", usecols=["table", "column", "definition"])
    except (OSError, ValueError):
        return set()
    return {*listing["table"], "definitions"}


def _tables(study: Selection, say: Language) -> Tables:
    """Every table that the study allows. One that fails is left out, with a note."""
    tables = {}
    for name in tracked("Computing tables", exported(study)):
        if name in _OF_ALL_PAIRS and len(study.regions) > _MOST_REGIONS_FOR_ALL_PAIRS:
            study.inputs.note("too_large_to_export", table=name)
            continue
        try:
            rows = marked_table(study, name)
        except UnavailableError as error:
            if name == ESTIMATES:
                study.inputs.note("not_exported", table=name, reason=str(error), warning=True)
            continue
        except (FitError, InputError) as error:
            study.inputs.note("not_exported", table=name, reason=str(error))
            continue
        is_named = "name" in rows and say.code != "en"
        tables[name] = rows.assign(name=rows["code"].map(say.region)) if is_named else rows
    if not tables:
        raise UnavailableError(
            said("export_needs", flows=flag_aside("--flows"), population=flag_aside("--population"))
        )
    return tables


def _definitions(tables: Tables, say: Language) -> pd.DataFrame:
    """A column's definition for its table, else the general one; the user's own have none."""

    def definition(name: str, column: str) -> str:
        if column.endswith(SUFFIX) and column.removesuffix(SUFFIX) in tables[name]:
            return say("definition.margin_of", column=column.removesuffix(SUFFIX))
        keys = (f"definition.{name}_table.{column}", f"definition.{column}", f"index.{column}")
        return next((say(key) for key in keys if say.has(key)), "")

    rows = [(name, column, definition(name, column)) for name in tables for column in tables[name]]
    return pd.DataFrame(rows, columns=["table", "column", "definition"])
