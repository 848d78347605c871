"""Step 4: the report, any figure, scenarios, and every download."""

import math
from collections import defaultdict
from collections.abc import Callable
from itertools import compress
from typing import Any

from flask import Blueprint, abort, redirect, render_template, request, send_file, url_for
from flask.typing import ResponseReturnValue

from geodemog._feedback.errors import InputError
from geodemog.app import stored_studies
from geodemog.app.pages.common import back, detail_of, lang, on_study, say, workspace
from geodemog.app.tasks import estimates, results
from geodemog.app.tasks import scenarios as outcomes
from geodemog.app.tasks.regions import joins
from geodemog.app.worker import TaskError
from geodemog.app.workspace import RefusalError
from geodemog.joining.rules import PROJECTED_CHANGES, faults_of_scenario
from geodemog.reading.layout import as_tuple
from geodemog.report.logo import Logo
from geodemog.study.scenarios import changes_flows, scenario_name

pages = Blueprint("results", __name__, url_prefix="/results")

# A report runs its own script, so it is kept apart from the app's pages. Figures run none.
_REPORT_POLICY = "sandbox allow-scripts allow-downloads; frame-ancestors 'self'"
_FIGURE_POLICY = "sandbox; default-src 'none'; style-src 'unsafe-inline'; font-src data:"
_SIDES = ("origin", "destination")


@pages.before_request
def _needs_a_table() -> ResponseReturnValue | None:
    return None if workspace().tables else redirect(url_for("files.show"), 303)


def _page(template: str, **makers: Callable[[], Any]) -> ResponseReturnValue:
    """Render the page; or, while the inputs have faults, the way back to the step that shows them.

    The `makers` give the template's values. They are called only if the study loads.
    """
    try:
        overview = on_study(results.overview, lang())
    except TaskError as error:
        if error.reason != "input":
            raise
        found = on_study(joins, lang())
        is_about_names = found.unmatched and not (found.faults or found.has_questions)
        step = "regions" if is_about_names else "check"
        return render_template("not_ready.html", step_due=step, detail=detail_of(error))
    values = {name: make() for name, make in makers.items()}
    return render_template(template, overview=overview, **values)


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
    return _page(
        "report.html",
        fault=lambda: _fault_in(results.document, "html", lang()),
        offers_estimates=lambda: on_study(estimates.is_on_offer),
    )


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
    return send_file(
        stored_studies.saved(workspace(), lang()), as_attachment=True, download_name="study.zip"
    )


@pages.post("/settings")
def change_report() -> ResponseReturnValue:
    """Take the form of the report's settings into the draft."""
    form = request.form
    every = on_study(results.overview, lang()).sections
    with workspace().changing() as draft:
        report = draft.setdefault("report", {})
        for name in ("title", "organisation"):
            text = form.get(name, "").strip()
            if text != say().own_text(report.get(name, "")):  # else keep it in all its languages
                report[name] = text
        for name in ("period", "sex"):
            draft[name] = form.get(name, draft.get(name))
        if "estimate_flows" not in form:
            draft["estimate_flows"] = False
        elif not _asks_for_estimates(draft):  # a method that study.toml named is kept
            draft["estimate_flows"] = True
        # An order that study.toml gave is kept.
        known = dict.fromkeys([*report.get("sections", []), *every])
        chosen = [key for key in known if key in form.getlist("section")]
        report["sections"] = [] if chosen == every else chosen
        if logo := _new_logo():
            report["logo"] = logo
        elif "no_logo" in form:
            report.pop("logo", None)
        _drop_empty(draft, "period", "sex", "estimate_flows")
        _drop_empty(report, "title", "organisation", "sections", "logo")
        _drop_empty(draft, "report")  # or a form that changes nothing would be a step to undo
    return back()


def _asks_for_estimates(draft: dict[str, Any]) -> bool:
    asked = draft.get("estimate_flows")
    return bool(asked) and asked not in ("none", "false")


def _drop_empty(table: dict[str, Any], *keys: str) -> None:
    """A setting that is left empty takes its default, and so stays out of study.toml."""
    for key in keys:
        if not table.get(key):
            table.pop(key, None)


def _new_logo() -> str | None:
    """Store the form's logo, if it has one, and return the key of that upload."""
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
    def offered() -> list[str]:
        has_flows, methods = on_study(outcomes.methods_ahead)
        allowed = (bool(methods), "multiregional" in methods, has_flows)
        return list(compress(PROJECTED_CHANGES, allowed))

    def shown() -> dict[str, dict[str, Any]]:
        entries = defaultdict(list)
        for entry in workspace().draft.get("scenarios", []):
            entries[scenario_name(entry)].append(entry)
        return {name: _scenario(name, own) for name, own in entries.items()}

    return _page("scenarios.html", offered=offered, scenarios=shown)


def _scenario(name: str, entries: list[dict[str, Any]]) -> dict[str, Any]:
    """Its changes in words, its table and its map, and why either cannot be made."""
    has_flows, methods = on_study(outcomes.methods_ahead)
    faults, outcome = [], None
    is_drawn = has_flows and any(map(changes_flows, entries))
    if is_drawn:
        faults.append(_fault_in(results.figure, "scenario", {"scenario": name}, "svg", lang()))
        is_drawn = not faults[-1]
    if methods or not faults:
        try:
            outcome = on_study(outcomes.outcome, name, lang())
        except TaskError as error:
            if error.reason != "input":
                raise
            faults.append(detail_of(error))
    return {
        "changes": [line for entry in entries for line in _restated(entry)],
        "outcome": outcome,
        "is_drawn": is_drawn,
        "faults": list(dict.fromkeys(filter(None, faults))),
    }


def _restated(entry: dict[str, Any]) -> list[str]:
    """An entry's changes, with names in place of codes."""
    names = on_study(results.overview, lang()).regions

    def places(key: str, otherwise: str) -> str:
        listed = [names.get(code, code) for code in as_tuple(entry.get(key, ()))]
        return say().listing(listed) if listed else say()(otherwise)

    regions = places("regions", "app.planning.everywhere")
    lines = [
        say()(f"app.planning.restated_{key}", change=entry[key], regions=regions)
        for key in PROJECTED_CHANGES
        if key in entry
    ]
    if "change" in entry:
        sides = {side: places(side, "app.scenarios.anywhere") for side in _SIDES}
        lines.append(say()("app.scenarios.restated", change=entry["change"], **sides))
    return lines


@pages.post("/scenarios")
def change_scenarios() -> ResponseReturnValue:
    form = request.form
    with workspace().changing() as draft:
        entries = draft.get("scenarios", [])
        if "forget" in form:
            draft["scenarios"] = [each for each in entries if scenario_name(each) != form["forget"]]
        else:
            draft["scenarios"] = [*entries, _new_entry()]
    return back()


def _new_entry() -> dict[str, Any]:
    """The form's scenario, as an entry of study.toml. Raises RefusalError if it is not sound."""
    form = request.form
    changes = {
        key: form.get(key, math.nan, type=float)
        for key in (*PROJECTED_CHANGES, "change")
        if form.get(key, "").strip()
    }
    places = {key: form.getlist(key) for key in ("regions", *_SIDES) if key in form}
    entry = {"name": form["name"].strip(), **places, **changes}
    if not (entry["name"] and changes and all(-100 <= x <= 10_000 for x in changes.values())):
        raise RefusalError("scenario")
    if faults_of_scenario(entry, ""):
        raise RefusalError("planning_ticks")
    return entry
