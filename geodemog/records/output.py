"""Write a tabulation's tables, all of them or none."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path

from geodemog._errors import InputError
from geodemog._files import choose_format, replacing
from geodemog._plain_tables import to_csv
from geodemog.records.tables import Tabulation

_FORMATS = ("csv", "parquet")


def check_targets(
    targets: Mapping[str, Path], records: Sequence[Path], *, has_durations: bool
) -> None:
    """Before the long work."""
    if "durations" in targets and not has_durations:
        raise InputError("A table of durations needs their column. Give --duration.")
    taken = {path.resolve() for path in records}
    for path in targets.values():
        choose_format(path, _FORMATS)
        if taken & {path.resolve(), *path.resolve().parents}:
            raise InputError(
                f"{path} is among the records or another output. Choose another place."
            )
        taken.add(path.resolve())


def write_tables(result: Tabulation, targets: Mapping[str, Path]) -> None:
    with ExitStack() as drafts:
        for name, path in targets.items():
            table, draft = getattr(result, name), drafts.enter_context(replacing(path))
            if choose_format(path, _FORMATS) == "parquet":
                table.to_parquet(draft, index=False)
            else:
                text = to_csv(table, missing="x")  # the mark of a suppressed cell
                draft.write_bytes(text.encode("utf-8" if text.isascii() else "utf-8-sig"))
