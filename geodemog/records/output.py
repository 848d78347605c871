"""Write a tabulation's tables, all of them or none."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from geodemog._feedback.errors import InputError
from geodemog._storage.files import Outputs, check_output, choose_format, identity, real_path
from geodemog._storage.plain_tables import to_csv
from geodemog.records.files import find_files
from geodemog.records.tables import Tabulation

_FORMATS = ("csv", "parquet")


def check_targets(
    targets: Mapping[str, Path], records: Sequence[Path], *, has_durations: bool
) -> None:
    """Refuse outputs that cannot be written, before the long work of counting."""
    if "durations" in targets and not has_durations:
        raise InputError("A table of durations needs their column. Give --duration.")
    files = find_files(records)[0]
    taken = set(map(identity, records))
    for path in targets.values():
        choose_format(path, _FORMATS)
        check_output(path, files)
        # In a folder of records, it would be counted with them the next time.
        if taken & set(map(identity, [path, *real_path(path).parents])):
            raise InputError(
                f"{path} is among the records or another output. Choose another place."
            )
        taken.add(identity(path))


def write_tables(result: Tabulation, targets: Mapping[str, Path]) -> None:
    """Write each table to its path. The `targets` must have passed `check_targets`."""
    with Outputs(inputs=()) as outputs:
        for name, path in targets.items():
            table = getattr(result, name)
            with outputs.draft(path) as draft:
                if choose_format(path, _FORMATS) == "parquet":
                    table.to_parquet(draft, index=False)
                else:
                    text = to_csv(table, missing="x")  # the mark of a suppressed cell
                    # Excel takes a file for UTF-8 only if it starts with a byte order mark.
                    draft.write_bytes(text.encode("utf-8" if text.isascii() else "utf-8-sig"))
