"""Step 2: show a table as it was understood, and let the user correct that by pointing."""

from dataclasses import asdict
from typing import Any

from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geodemog.app.pages.common import back, lang, on_study, workspace
from geodemog.app.tasks import sheet
from geodemog.app.tasks.check import understanding
from geodemog.app.workspace import RefusalError
from geodemog.joining.counting import KINDS
from geodemog.joining.starter import IN_THE_LAYOUT
from geodemog.reading.addresses import column_letters
from geodemog.reading.cells import parse_number
from geodemog.reading.source import with_choice

pages = Blueprint("check", __name__)
_SETTINGS = ("scale", "interval", "decimal", "dash", "kind", "diagonal", "absent", "unit", "source")


def _place() -> sheet.Place:
    given = {name: request.args.get(name, type=int) for name in asdict(sheet.Place())}
    return sheet.Place(**{name: max(at, 0) for name, at in given.items() if at is not None})


@pages.url_value_preprocessor
def _known_tables_only(_: str | None, values: dict[str, Any] | None) -> None:
    if request.method == "POST" and (values or {}).get("role") not in workspace().tables:
        abort(404)


@pages.get("/check")
@pages.get("/check/<role>")
def show(role: str = "") -> ResponseReturnValue:
    tables = workspace().tables
    if role not in tables:
        return redirect(url_for(".show", role=tables[0]) if tables else url_for("files.show"))
    is_of_pairs = role in ("flows", "distances")
    return render_template(
        "check.html",
        role=role,
        found=on_study(understanding, role, lang()),
        window=on_study(sheet.window, role, _place()),
        options=workspace().draft[role],
        axes=("origin", "destination") if is_of_pairs else ("region",),
        kinds=KINDS,
        letters=column_letters,
        zip=zip,
        page_size=(sheet.ROWS_SHOWN, sheet.COLUMNS_SHOWN),
        following=tables[tables.index(role) + 1 :],
    )


@pages.post("/check/<role>/answer")
def answer(role: str) -> ResponseReturnValue:
    """The form gives positions, as "0.1" for the second answer to the first question."""
    questions = on_study(understanding, role, lang()).questions
    try:
        question, choice = map(int, request.form["answer"].split("."))
        chosen = questions[question][1][choice]
    except (ValueError, IndexError):
        return back()  # the page was out of date
    with workspace().changing() as draft:
        draft[role] = with_choice(draft[role], chosen.key, chosen.value)
    return back()


@pages.post("/check/<role>/layout")
def change_layout(role: str) -> ResponseReturnValue:
    written_out = on_study(sheet.edited, role, _place(), request.form.to_dict(flat=False))
    with workspace().changing() as draft:
        kept = {key: value for key, value in draft[role].items() if key not in IN_THE_LAYOUT}
        draft[role] = written_out | kept
        if role == "flows":
            draft.pop("rows", None)
    return back()


@pages.post("/check/<role>/start")
def start_again(role: str) -> ResponseReturnValue:
    """Forget the choices made for this table, and have the reader look at one sheet or all."""
    with workspace().changing() as draft:
        draft[role] = {key: draft[role][key] for key in ("file", "source") if key in draft[role]}
        if name := request.form.get("sheet"):
            draft[role]["sheet"] = name
    return redirect(url_for(".show", role=role), 303)


@pages.post("/check/<role>/settings")
def change_settings(role: str) -> ResponseReturnValue:
    with workspace().changing() as draft:
        for name in _SETTINGS:
            text = request.form.get(name)
            # A field that still shows what the reader found is not a choice of the user's.
            if text is None or text == request.form.get(f"shown-{name}"):
                continue
            draft[role].pop(name, None)
            if text := text.strip():
                draft[role][name] = _above_zero(text) if name in ("scale", "interval") else text
    return back()


def _above_zero(text: str) -> float:
    number = parse_number(text) or 0
    if not 0 < number < 1e12:
        raise RefusalError("number", text=text)
    return number
