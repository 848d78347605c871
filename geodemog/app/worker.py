"""Do slow work in another process, so that it can be cancelled and cannot end the server."""

import multiprocessing
import signal
import threading
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import Any, TypeVar

from geodemog._feedback.errors import GeodemogError, is_out_of_memory
from geodemog._feedback.progress import listener

T = TypeVar("T")
_MOST_KEPT = 40


class TaskError(Exception):
    """A task gave no result. `reason` is a key under app.failed; `detail` may say more."""

    def __init__(self, reason: str, detail: object = "") -> None:
        super().__init__(reason, detail)
        self.reason, self.detail = reason, detail


@dataclass(frozen=True)
class Progress:
    task: str = ""
    share: float | None = None


class Worker:
    """Runs one task at a time, and remembers the latest results, so that a reload is instant."""

    def __init__(self) -> None:
        self.progress = Progress()
        self._results: dict[str, Any] = {}
        self._turn = threading.Lock()
        self._cancellations = 0
        self._process: BaseProcess | None = None
        self._start()  # its imports take a while, and the first page needs none of them

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        process = context.Process(target=_serve, args=(theirs,), daemon=True)
        process.start()
        theirs.close()
        self._process = process

    def run(self, task: Callable[..., T], *arguments: Any) -> T:
        """The result of a module-level function, which must depend on its arguments alone."""
        key, cancellations = repr((task, arguments)), self._cancellations
        with self._turn:
            if key not in self._results:
                self._results[key] = self._ask(task, arguments, cancellations)
                if len(self._results) > _MOST_KEPT:
                    del self._results[next(iter(self._results))]
            result: T = self._results[key]
            return result

    def _ask(self, task: Callable[..., Any], arguments: tuple[Any, ...], cancellations: int) -> Any:
        """Send a task and wait for its result. `cancellations` is the count when it was asked."""
        if cancellations != self._cancellations:  # while it waited for its turn
            raise TaskError("cancelled")
        if self._process is None or not self._process.is_alive():
            self._start()
        try:
            self._pipe.send((task, arguments))
            while isinstance(reply := self._pipe.recv(), Progress):
                self.progress = reply
        except (EOFError, OSError):
            self._end_process()
            is_cancelled = cancellations != self._cancellations
            raise TaskError("cancelled" if is_cancelled else "died") from None
        finally:
            self.progress = Progress()
        if isinstance(reply, TaskError):
            raise reply
        return reply

    def cancel(self) -> None:
        """Stop the running task, and those that wait for it."""
        self._cancellations += 1
        if self._turn.locked():
            self._end_process()

    def close(self) -> None:
        self._cancellations += 1
        self._end_process()

    def _end_process(self) -> None:
        if process := self._process:
            process.kill()
            process.join()


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the server, which then ends us
    listener.set(lambda task, share: pipe.send(Progress(task, share)))
    # Imported now, while the user is still choosing files, and not during the first task.
    import geodemog._api  # noqa: F401

    while True:
        try:
            task, arguments = pipe.recv()
        except EOFError:
            return
        pipe.send(_outcome(task, arguments))


def _outcome(task: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    try:
        return task(*arguments)
    except Exception as error:
        if is_out_of_memory(error):
            return TaskError("memory")
        if isinstance(error, GeodemogError):
            return TaskError("input", error.args[0])
        traceback.print_exc()
        return TaskError("fault", repr(error))
