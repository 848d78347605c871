"""Step 1: take files, and say what each is and which country it is of."""

from pathlib import Path

from babel import Locale
from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geodemog._storage.files import bundled
from geodemog.app import stored_studies
from geodemog.app.pages.common import detail_of, lang, on_study, worker, workspace
from geodemog.app.tasks.boundary_file import boundary_choices
from geodemog.app.tasks.recognise import recognise
from geodemog.app.worker import TaskError
from geodemog.app.workspace import ROLES, Draft, Upload
from geodemog.geo import atlas
from geodemog.vocabulary.text import fold

pages = Blueprint("files", __name__)


def _examples() -> dict[str, Path]:
    return {study.parent.name: study for study in sorted(bundled("data").glob("*/study.toml"))}


def _country_names() -> dict[str, str]:
    own = Locale.parse(lang()).territories
    names = {code: own.get(each.alpha2, each.name) for code, each in atlas.countries().items()}
    return dict(sorted(names.items(), key=lambda item: fold(item[1])))


def _country() -> str | None:
    given = workspace().draft.get("boundaries", {}).get("country")
    return atlas.find_country(given) if given else None


@pages.get("/")
def show() -> ResponseReturnValue:
    space, countries = workspace(), _country_names()
    return render_template(
        "files.html",
        uploads=[u for u in space.uploads.values() if u.is_listed or space.role_of(u)],
        roles=ROLES,
        countries=countries,
        country=_country(),
        in_boundaries=on_study(boundary_choices) if space.upload_for("boundaries") else None,
        examples={name: countries[atlas.find_country(name)] for name in _examples()},
    )


def _done() -> ResponseReturnValue:
    return redirect(url_for(".show"), 303)


@pages.post("/files")
def add() -> ResponseReturnValue:
    """Store the files. If a study is among them it is opened; otherwise each is given a role."""
    space = workspace()
    files = [file for file in request.files.getlist("files") if file.filename]
    uploads = [space.store(file.filename or "", file.stream) for file in files]
    for upload in uploads:
        if upload.name.lower().endswith(".toml"):
            upload.is_listed = False
            stored_studies.open_among_uploads(space, upload)
            return _done()
        if member := stored_studies.study_in_zip(upload):
            upload.is_listed = False
            stored_studies.open_zip(space, upload, member)
            return _done()
    for upload in uploads:
        _recognise(upload)
    return _done()


def _recognise(upload: Upload) -> None:
    try:
        role, country = worker().run(recognise, upload.path, _country())
    except TaskError as error:
        if error.reason != "input":
            raise
        upload.fault = detail_of(error).replace(str(upload.path), upload.name)
        return
    with workspace().changing() as draft:
        if role and "file" not in draft.get(role, {}):
            _assign(draft, role, upload)
        if country and "boundaries" not in draft:
            draft["boundaries"] = {"country": country}


def _assign(draft: Draft, role: str, upload: Upload) -> None:
    """A file has one role, and a role one file. Its name is its credit, until one is given."""
    for old in [each for each in ROLES if draft.get(each, {}).get("file") == upload.key]:
        del draft[old]
    if replaced := workspace().upload_for(role):
        replaced.is_listed = True
    if role:
        draft[role] = {"file": upload.key, "source": upload.name}


@pages.post("/files/<key>")
def change(key: str) -> ResponseReturnValue:
    upload = workspace().uploads.get(key) or abort(404)
    role = "" if "remove" in request.form else request.form["role"]
    if role not in ("", *ROLES):
        abort(400)
    upload.is_listed = "remove" not in request.form
    with workspace().changing() as draft:
        if role != workspace().role_of(upload):
            _assign(draft, role, upload)
    return _done()


@pages.post("/files/<key>/again")
def use_again(key: str) -> ResponseReturnValue:
    """A workbook may hold both flows and populations, and a file has one role."""
    upload = workspace().uploads.get(key) or abort(404)
    with upload.path.open("rb") as content:
        workspace().store(upload.name, content)
    return _done()


@pages.post("/new")
def start_afresh() -> ResponseReturnValue:
    with workspace().changing() as draft:
        draft.clear()
    for upload in workspace().uploads.values():
        upload.is_listed = False
    return _done()


@pages.post("/country")
def choose_country() -> ResponseReturnValue:
    with workspace().changing() as draft:
        for key in ("boundaries", "division"):
            draft.pop(key, None)
        if country := request.form["country"]:
            draft["boundaries"] = {"country": atlas.find_country(country)}
    return _done()


@pages.post("/boundaries")
def change_boundaries() -> ResponseReturnValue:
    if not workspace().upload_for("boundaries"):
        abort(404)
    with workspace().changing() as draft:
        options = draft["boundaries"]
        # The columns that were chosen are those of the layer before.
        is_other_layer = request.form.get("layer", "") not in ("", options.get("layer"))
        for name in ("layer", "key", "name"):
            options.pop(name, None)
            if (chosen := request.form.get(name)) and (name == "layer" or not is_other_layer):
                options[name] = chosen
        # A bare number only: other ways to state a system can name files.
        if (code := request.form.get("epsg", "").strip()).isdecimal():
            options["crs"] = f"EPSG:{int(code)}"
        elif options.get("crs", "").startswith("EPSG:"):
            del options["crs"]
    return _done()


@pages.post("/example")
def open_example() -> ResponseReturnValue:
    stored_studies.open_from_disk(workspace(), _examples().get(request.form["name"]) or abort(404))
    return _done()
