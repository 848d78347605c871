"""Step 4: the report, any figure, scenarios, and every download."""

import math
from collections import defaultdict
from typing import Any

from flask import Blueprint, abort, redirect, render_template, request, send_file, url_for
from flask.typing import ResponseReturnValue

from geodemog._errors import InputError
from geodemog.app import stored_studies
from geodemog.app.pages.common import back, detail_of, lang, on_study, say, workspace
from geodemog.app.tasks import results
from geodemog.app.tasks.regions import joins
from geodemog.app.worker import TaskError
from geodemog.app.workspace import RefusalError
from geodemog.reading.layout import as_tuple
from geodemog.report.logo import Logo
from geodemog.study.scenarios import scenario_name

pages = Blueprint("results", __name__, url_prefix="/results")

# A report runs its own script, so it is kept apart from the app's pages. Figures run none.
_REPORT_POLICY = "sandbox allow-scripts allow-downloads; frame-ancestors 'self'"
_FIGURE_POLICY = "sandbox; default-src 'none'; style-src 'unsafe-inline'; font-src data:"


@pages.before_request
def _needs_a_table() -> ResponseReturnValue | None:
    return None if workspace().tables else redirect(url_for("files.show"), 303)


def _page(template: str, **values: Any) -> ResponseReturnValue:
    """The page; or, while the inputs have faults, the way back to the step that shows them."""
    try:
        overview = on_study(results.overview, lang())
    except TaskError as error:
        if error.reason != "input":
            raise
        found = on_study(joins, lang())
        is_about_names = found.unmatched and not (found.faults or found.has_questions)
        step = "regions" if is_about_names else "check"
        return render_template("not_ready.html", step_due=step, detail=detail_of(error))
    return render_template(template, overview=overview, **{k: make() for k, make in values.items()})


def _fault_in(task: Any, *arguments: Any) -> str:
    """Make a preview now, while progress is shown. If it cannot be made, say why."""
    try:
        on_study(task, *arguments)
    except TaskError as error:
        if error.reason != "input":
            raise
        return detail_of(error)
    return ""


@pages.get("/")
def show() -> ResponseReturnValue:
    return _page("report.html", fault=lambda: _fault_in(results.document, "html", lang()))


@pages.get("/report.<any(html, docx, pdf, pptx, xlsx, gpkg):ending>")
def document(ending: str) -> ResponseReturnValue:
    file = on_study(results.document, ending, lang())
    is_shown = ending == "html" and "shown" in request.args
    stem = {"xlsx": "tables", "gpkg": "tables", "pptx": "slides"}.get(ending, "report")
    name = f"{stem}-{lang()}.{ending}"
    response = send_file(file, as_attachment=not is_shown, download_name=name)
    response.headers["Content-Security-Policy"] = _REPORT_POLICY
    return response


@pages.post("/study.zip")
def save() -> ResponseReturnValue:
    with workspace().changing() as draft:  # so that the command writes in the same language
        draft.setdefault("report", {})["lang"] = lang()
    return send_file(
        stored_studies.saved(workspace()), as_attachment=True, download_name="study.zip"
    )


@pages.post("/settings")
def change_report() -> ResponseReturnValue:
    form, every = request.form, on_study(results.overview, lang()).sections
    with workspace().changing() as draft:
        report = draft.setdefault("report", {})
        for name in ("title", "organisation"):
            text = form.get(name, "").strip()
            if text != say().own_text(report.get(name, "")):  # else keep it in all its languages
                report[name] = text
        for name in ("period", "sex"):
            draft[name] = form.get(name, draft.get(name))
        # An order that study.toml gave is kept.
        known = dict.fromkeys([*report.get("sections", []), *every])
        chosen = [key for key in known if key in form.getlist("section")]
        report["sections"] = [] if chosen == every else chosen
        report["logo"] = _new_logo() or ("no_logo" not in form and report.get("logo"))
        for table, names in (
            (draft, ("period", "sex")),
            (report, ("title", "organisation", "sections", "logo")),
        ):
            for name in [name for name in names if name in table and not table[name]]:
                del table[name]
    return back()


def _new_logo() -> str | None:
    file = request.files.get("logo")
    if not (file and file.filename):
        return None
    upload = workspace().store(file.filename, file.stream)
    upload.is_listed = False
    try:
        Logo.read(upload.path)
    except InputError:
        raise RefusalError("logo", name=upload.name) from None
    return upload.key


def _chosen_options(name: str) -> dict[str, Any]:
    options = on_study(results.figure_options, name, lang())
    parsed = {option.name: option.parsed(request.args.get(option.name, "")) for option in options}
    return {key: value for key, value in parsed.items() if value is not None}


@pages.get("/figures")
def figures() -> ResponseReturnValue:
    def preview() -> dict[str, Any]:
        titles = on_study(results.figure_titles, lang())
        if not titles:
            return {"titles": titles}
        name = request.args.get("figure", "")
        name = name if name in titles else next(iter(titles))
        chosen = _chosen_options(name)
        return {
            "titles": titles,
            "name": name,
            "options": on_study(results.figure_options, name, lang()),
            "chosen": chosen,
            "fault": _fault_in(results.figure, name, chosen, "svg", lang()),
        }

    return _page("figures.html", preview=preview)


@pages.get("/figures/<name>.<any(svg, png, pdf):ending>")
def figure(name: str, ending: str) -> ResponseReturnValue:
    if not name.isidentifier():
        abort(404)
    file = on_study(results.figure, name, _chosen_options(name), ending, lang())
    is_shown = "shown" in request.args
    response = send_file(file, as_attachment=not is_shown, download_name=f"{name}.{ending}")
    response.headers["Content-Security-Policy"] = _FIGURE_POLICY
    return response


@pages.get("/scenarios")
def scenarios() -> ResponseReturnValue:
    def faults() -> dict[str, str]:
        names = [scenario_name(entry) for entry in workspace().draft.get("scenarios", [])]
        return {
            name: _fault_in(results.figure, "scenario", {"scenario": name}, "svg", lang())
            for name in names
        }

    def changes() -> dict[str, list[dict[str, Any]]]:
        """Each scenario's changes, with names in place of codes."""
        names, found = on_study(results.overview, lang()).regions, defaultdict(list)
        for entry in workspace().draft.get("scenarios", []):
            sides = {
                side: [names.get(code, code) for code in as_tuple(entry.get(side, ()))]
                for side in ("origin", "destination")
            }
            found[scenario_name(entry)].append({"change": entry.get("change", 0), **sides})
        return found

    return _page("scenarios.html", faults=faults, changes=changes)


@pages.post("/scenarios")
def change_scenarios() -> ResponseReturnValue:
    form = request.form
    with workspace().changing() as draft:
        entries = draft.get("scenarios", [])
        if "forget" in form:
            draft["scenarios"] = [each for each in entries if scenario_name(each) != form["forget"]]
        else:
            name, change = form["name"].strip(), form.get("change", math.nan, type=float)
            if not (name and -100 <= change <= 10_000):
                raise RefusalError("scenario")
            sides = {side: form.getlist(side) for side in ("origin", "destination") if side in form}
            draft["scenarios"] = [*entries, {"name": name, **sides, "change": change}]
    return back()
