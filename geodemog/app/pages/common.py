"""What every page shares: the language, undo, progress, and messages in place of failures."""

import _thread
import threading
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

from flask import Blueprint, current_app, redirect, render_template, request, send_file, url_for
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from geodemog._feedback.errors import InputError
from geodemog.app.worker import TaskError, Worker
from geodemog.app.workspace import MOST_MEGABYTES, MOST_MEGABYTES_IN_ALL, RefusalError, Workspace
from geodemog.figures.fonts import font_file
from geodemog.language import LANGUAGES, Language, in_language

T = TypeVar("T")
pages = Blueprint("common", __name__)
LIMITS = {"most": MOST_MEGABYTES, "in_all": MOST_MEGABYTES_IN_ALL}


def workspace() -> Workspace:
    found: Workspace = current_app.extensions["workspace"]
    return found


def worker() -> Worker:
    found: Worker = current_app.extensions["worker"]
    return found


def lang() -> str:
    """The user's choice, else the browser's."""
    chosen = workspace().lang
    return chosen if chosen in LANGUAGES else request.accept_languages.best_match(LANGUAGES, "en")


_language = cache(Language)


def say() -> Language:
    return _language(lang())


def on_study(task: Callable[..., T], *arguments: Any) -> T:
    """Run a task whose first argument is the study as it now stands."""
    return worker().run(task, workspace().study(), *arguments)


def _page_before() -> str:
    referrer = request.referrer or ""
    return referrer if referrer.startswith(request.url_root) else url_for("files.show")


def back() -> ResponseReturnValue:
    """To the page that the form was on."""
    return redirect(_page_before(), 303)


@pages.app_context_processor
def _shared() -> dict[str, Any]:
    names = {code: _language(code)("app.language") for code in LANGUAGES}
    return {"say": say(), "workspace": workspace(), "languages": names, "limits": LIMITS}


@pages.post("/language")
def choose_language() -> ResponseReturnValue:
    workspace().lang = request.form["lang"]
    return back()


@pages.post("/undo")
def undo() -> ResponseReturnValue:
    workspace().undo()
    return back()


@pages.get("/progress")
def progress() -> ResponseReturnValue:
    now = worker().progress
    key = f"app.doing.{now.task.partition(' ')[0].lower()}"
    return {"doing": say()(key if say().has(key) else "app.doing.working"), "share": now.share}


@pages.post("/cancel")
def cancel() -> ResponseReturnValue:
    worker().cancel()
    return "", 204


@pages.post("/quit")
def quit_app() -> ResponseReturnValue:
    threading.Timer(0.5, _thread.interrupt_main).start()  # once this page has been sent
    return render_template("goodbye.html")


@pages.get("/font/<any(regular, bold):weight>")
def font(weight: str) -> ResponseReturnValue:
    return send_file(font_file(weight == "bold"), max_age=3600)


def detail_of(error: TaskError | InputError) -> str:
    detail = error.detail if isinstance(error, TaskError) else error
    return workspace().with_own_names(in_language(detail, lang(), with_flags=False))


def _message(heading: str, detail: str, status: int) -> ResponseReturnValue:
    texts = {"heading": say()(f"app.failed.{heading}"), "detail": detail}
    return render_template("message.html", way_back=_page_before(), **texts), status


@pages.app_errorhandler(TaskError)
def _task_failed(error: TaskError) -> ResponseReturnValue:
    return _message(error.reason, detail_of(error), 200)


@pages.app_errorhandler(InputError)
def _bad_input(error: InputError) -> ResponseReturnValue:
    return _message("input", detail_of(error), 400)


@pages.app_errorhandler(RefusalError)
def _refused(error: RefusalError) -> ResponseReturnValue:
    return _message("input", say()(f"app.refused.{error.key}", **error.values), 400)


@pages.app_errorhandler(Exception)
def _anything_else(error: Exception) -> ResponseReturnValue:
    if isinstance(error, RequestEntityTooLarge):
        return _message("input", say()("app.refused.too_large", **LIMITS), 413)
    if isinstance(error, HTTPException):
        return _message("request", "", error.code or 400)
    current_app.logger.exception("A page failed")
    return _message("fault", repr(error), 500)
