"""Results go to standard output; notes go to standard error."""

import json
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.progress import listener
from geodemog._feedback.said import said
from geodemog._storage.files import write_whole
from geodemog.cli.voice import voice

if TYPE_CHECKING:
    import pandas as pd

    from geodemog import Study


def wrote(path: Path) -> None:
    print(f"wrote {path}", file=sys.stderr)


def notes(study: "Study") -> None:
    for heading in ("note", "warning"):
        for text in study._selection.inputs.told(
            warning=heading == "warning", lang=voice().lang, digits=voice().digits
        ):
            print(voice().headed(heading, text), file=sys.stderr)


def table(
    result: "pd.DataFrame",
    kind: str | None,
    output: Path | None,
    inputs: Iterable[Path],
    *,
    is_listing: bool = False,
) -> None:
    """Print a table, or write it to `output`, which must not be one of the `inputs`.

    `kind` is the format; by default it follows the file's ending. A listing of tables or figures
    has a form of its own as text.
    """
    from geodemog._storage import plain_tables

    ending = output.suffix.lower().lstrip(".") if output else "txt"
    if kind is None and ending not in ("csv", "json", "txt"):
        raise InputError(
            said(
                "table_ending",
                output=output,
                endings=".csv, .json",
                last=".txt",
                flag="--format",
                command="`geodemog export`",
            )
        )
    kind = kind or ending
    if kind == "csv":
        text = plain_tables.to_csv(result)
    elif kind == "json":
        text = plain_tables.to_json(result)
    else:
        text = _catalogue(result) if is_listing else plain_tables.to_text(result)
    if output is None:
        # In two writes: unbuffered, a first that a full disk cuts short raises nothing.
        print(text.removesuffix("\n"))
    else:
        # Without the byte-order mark, Excel garbles anything but ASCII.
        mark = "\ufeff" if kind == "csv" and not text.isascii() else ""
        wrote(write_whole(output, mark + text, inputs))


def _catalogue(listing: "pd.DataFrame") -> str:
    width = listing["name"].str.len().max() + 2
    lines = []
    for name, description, options, needs in listing.to_numpy():
        lines.append(f"{name:{width}}{description}")
        if options:
            lines.append(
                " " * width + "options: --" + options.replace("_", "-").replace(", ", " --")
            )
        if needs:
            lines.append(" " * width + f"needs {needs}")
    return "\n".join(lines) + "\n"


def account(records: list[dict[str, Any]], kind: str) -> None:
    """Print what `check` found, as text or as JSON."""
    *files, study = records
    if kind == "json":
        study = study | {"faults": [voice().tell(fault) for fault in study["faults"]]}
        print(json.dumps([*files, study], ensure_ascii=False, indent=1))
        return
    for record in files:
        _input_account(record)
    for heading in ("note", "warning"):
        for text in study[f"{heading}s"]:
            print(voice().headed(heading, text))
    if study["warnings"] and not study["faults"]:
        print(voice().tell(said("read_the_warnings")))
    elif not study["faults"]:
        print(voice().tell(said("no_faults")))


def _input_account(record: dict[str, Any]) -> None:
    """Print how one input was read, and the region that each of its labels was taken for."""
    print(f"{record['input']}: {record['file']}")
    for key, value in record.items():
        if key in ("input", "file", "labels", "layouts", "pictures") or value in ([], {}):
            continue
        # A separator may be a space or a tab, which only quotes would show.
        _field(key, repr(value) if key in ("separator", "decimal") else _shown(value))
    _layouts(record.get("layouts", []), record.get("pictures", []))
    for label in record.get("labels", []):
        how = f" (by {label['by']})" if label["by"] else ""
        print(f"    {label['label']} -> {_taken_for(label)}{how}")
    print()


def _field(key: str, text: str) -> None:
    print(f"  {key.replace('_', ' '):20} {text}")


def _taken_for(label: dict[str, Any]) -> str:
    if not label["code"]:
        return str(label["status"])
    name = "" if label["name"] == label["code"] else label["name"]
    return f"{label['code']} {name}".strip()


def _layouts(layouts: list[dict[str, Any]], pictures: list[list[str]]) -> None:
    """Each layout's picture, under whatever of the layout the picture cannot show."""
    for layout, picture in zip(layouts, pictures, strict=False):
        print()
        for key, value in layout.items():
            if key not in ("rows", "columns"):
                _field(key, _shown(value))
        print("\n".join(f"    {line}" for line in picture))
    if len(layouts) > len(pictures):
        print(
            f"  and {len(layouts) - len(pictures):,} more layouts; `geodemog init` writes them all."
        )
    if layouts:
        print()


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{key}: {_shown(inner)}" for key, inner in value.items())
    if isinstance(value, list):
        return listed(map(_shown, value), 20)
    return f"{value:,.0f}" if isinstance(value, float) else str(value)


@contextmanager
def progress() -> Iterator[None]:
    """A bar on standard error, if that is a terminal. It is gone before anything is printed."""
    if not sys.stderr.isatty():
        yield
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        tasks = {}

        def show(task: str, share: float | None) -> None:
            if task not in tasks:
                for done in bar.task_ids:
                    bar.update(done, visible=False)
                tasks[task] = bar.add_task(task, total=None if share is None else 1)
            bar.update(tasks[task], completed=share)

        token = listener.set(show)
        try:
            yield
        finally:
            listener.reset(token)


def rows_account(account: "pd.Series") -> None:
    for label, count in account.items():
        if count or label in ("read", "used"):
            words = label if label in ("read", "used") else f"set aside: {label.replace('_', ' ')}"
            print(f"{count:>15,} rows {words}", file=sys.stderr)
