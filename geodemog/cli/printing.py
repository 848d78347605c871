"""Results go to standard output; notes go to standard error."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geodemog._errors import InputError
from geodemog._files import write_whole

if TYPE_CHECKING:
    import pandas as pd

    from geodemog import Study


def wrote(path: Path) -> None:
    print(f"wrote {path}", file=sys.stderr)


def notes(study: "Study") -> None:
    for heading in ("note", "warning"):
        for text in study._selection.inputs.told(warning=heading == "warning"):
            print(f"{heading}: {text}", file=sys.stderr)


def table(
    result: "pd.DataFrame", kind: str | None, output: Path | None, *, is_listing: bool = False
) -> None:
    from geodemog.report import plain_tables

    ending = output.suffix.lower().lstrip(".") if output else "txt"
    if kind is None and ending not in ("csv", "json", "txt"):
        raise InputError(
            f"{output}: name it .csv, .json or .txt, or give --format. For a workbook, "
            "use `geodemog export`."
        )
    kind = kind or ending
    if is_listing and kind not in ("csv", "json"):
        text = _catalogue(result)
    else:
        text = {"csv": plain_tables.to_csv, "json": plain_tables.to_json}.get(
            kind, plain_tables.to_text
        )(result)
    if output is None:
        sys.stdout.write(text)
    else:
        # Without the byte-order mark, Excel garbles anything but ASCII.
        wrote(
            write_whole(output, ("\ufeff" if kind == "csv" and not text.isascii() else "") + text)
        )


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
    if kind == "json":
        print(json.dumps(records, ensure_ascii=False, indent=1))
        return
    *files, study = records
    for record in files:
        print(f"{record['input']}: {record['file']}")
        for key, value in record.items():
            if key not in ("input", "file", "labels") and value not in ([], {}):
                print(
                    f"  {key.replace('_', ' '):20} "
                    f"{repr(value) if key in ('separator', 'decimal') else _shown(value)}"
                )
        for label in record.get("labels", []):
            region = (
                f"{label['code']} {label['name'] if label['name'] != label['code'] else ''}".strip()
            )
            how = f" (by {label['by']})" if label["by"] else ""
            print(f"    {label['label']} -> {region if label['code'] else label['status']}{how}")
        print()
    for heading in ("note", "warning"):
        for text in study[f"{heading}s"]:
            print(f"{heading}: {text}")
    if not study["faults"]:
        print("No faults.")


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{key}: {_shown(inner)}" for key, inner in value.items())
    if isinstance(value, list):
        return ", ".join(map(_shown, value))
    return f"{value:,.0f}" if isinstance(value, float) else str(value)
