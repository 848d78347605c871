"""Serve the app on loopback, to the one browser that knows its address."""

import logging
import secrets
import signal
import tempfile
import webbrowser
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from flask import Flask
from waitress.server import create_server

from geodemog._feedback.errors import InputError
from geodemog.app import stored_studies
from geodemog.app.guards import Guard
from geodemog.app.pages import check, common, files, regions, results
from geodemog.app.worker import Worker
from geodemog.app.workspace import MEGABYTE, MOST_MEGABYTES, RefusalError, Workspace
from geodemog.language import Language

_HOST = "127.0.0.1"


def create_app(workspace: Workspace, worker: Worker) -> Flask:
    app = Flask("geodemog.app")
    app.config["MAX_CONTENT_LENGTH"] = (MOST_MEGABYTES + 1) * MEGABYTE
    app.extensions |= {"workspace": workspace, "worker": worker}
    app.jinja_env.trim_blocks = app.jinja_env.lstrip_blocks = True
    for module in (common, files, check, regions, results):
        app.register_blueprint(module.pages)
    return app


@contextmanager
def running(study: Path | None, port: int) -> Iterator[tuple[Any, str]]:
    """A server that is ready to run, and its address. On leaving, the uploads are removed."""
    with ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="geodemog-"))
        workspace, worker = Workspace(Path(folder)), Worker()
        stack.callback(worker.close)
        try:
            if study:
                stored_studies.open_from_disk(workspace, study)
        except RefusalError as error:
            raise InputError(Language("en")(f"app.refused.{error.key}", **error.values)) from None
        guard = Guard(create_app(workspace, worker), secrets.token_urlsafe(24))
        try:
            server: Any = create_server(guard, host=_HOST, port=port, threads=8)
        except OSError as error:
            raise InputError(
                f"Port {port} cannot be used ({error.strerror}). Leave out --port for a free one."
            ) from error
        stack.callback(server.close)
        yield server, f"http://{_HOST}:{server.effective_port}/{guard.token}/"


def serve(study: Path | None, port: int, *, open_browser: bool) -> None:
    """Run until interrupted, or until the page's Quit is pressed."""
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    # Quit works as Ctrl+C does, which a process that a script starts in the background ignores.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with running(study, port) as (server, address):
        print(f"geodemog is at {address}\nKeep this window open. Ctrl+C stops it.", flush=True)
        if open_browser:
            webbrowser.open(address)
        server.run()
