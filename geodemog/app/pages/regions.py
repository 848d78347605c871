"""Step 3: say what the labels are that matched no region, merge regions, and choose their level."""

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geodemog.app.pages.common import back, lang, on_study, workspace
from geodemog.app.tasks.regions import joins
from geodemog.app.workspace import RefusalError
from geodemog.joining.labels import KINDS_TO_GIVE
from geodemog.vocabulary.text import fold

pages = Blueprint("regions", __name__)
_KINDS = [kind.strip("[]") for kind in KINDS_TO_GIVE]


@pages.get("/regions")
def show() -> ResponseReturnValue:
    if not workspace().tables:
        return redirect(url_for("files.show"))
    return render_template("regions.html", joins=on_study(joins, lang()), kinds=_KINDS)


def _code_of(text: str) -> str:
    """The region that the user picked from the list, or typed in full."""
    names = on_study(joins, lang()).names
    found = [
        code
        for code, name in names.items()
        if fold(text) in (fold(code), fold(name), fold(f"{name} ({code})"))
    ]
    if len(found) != 1:
        raise RefusalError("no_region", name=text)
    return found[0]


@pages.post("/regions/name")
def name_label() -> ResponseReturnValue:
    form = request.form
    code = "" if "forget" in form else form.get("code") or _code_of(form["region"])
    with workspace().changing() as draft:
        names = draft.setdefault("names", {})
        names.pop(form["label"], None)
        if code:
            names[form["label"]] = code
    return back()


@pages.post("/regions/drop")
def drop_unmatched() -> ResponseReturnValue:
    with workspace().changing() as draft:
        draft["drop_unmatched"] = "drop" in request.form
    return back()


@pages.post("/regions/merge")
def merge() -> ResponseReturnValue:
    unit, parts = request.form["unit"].strip(), request.form.getlist("part")
    if "forget" not in request.form and (len(parts) < 2 or not unit):
        raise RefusalError("merge")
    with workspace().changing() as draft:
        units = draft.setdefault("merge", {})
        units.pop(unit, None)
        if parts:
            units[unit] = parts
    return back()


@pages.post("/regions/division")
def choose_division() -> ResponseReturnValue:
    with workspace().changing() as draft:
        if "country" in draft.get("boundaries", {}):
            draft["boundaries"]["division"] = request.form["division"]
            draft.pop("division", None)
    return back()
