"""The command line: arguments in, calls out."""

import atexit
import gc
import io
import os
import signal
import sys
from contextlib import suppress
from typing import NoReturn

from geodemog._feedback.errors import GeodemogError, is_out_of_memory
from geodemog._feedback.said import said
from geodemog._storage.files import is_disk_full
from geodemog.cli.voice import speak, voice


def main() -> None:
    """Run the command. A failure that the user can mend ends in a message and the status 2."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")  # Windows would refuse Arabic
    # Nearly all that a run makes lives to its end, so looking for garbage often only costs time.
    gc.set_threshold(1_000_000, 20, 20)
    atexit.register(gc.freeze)  # and Python would look through it all again as it ends
    # Leave by an exception, so that a half-written output is removed on the way.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))
    speak()
    try:
        _run()
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        _discard_unwritten()
    except Exception as error:
        if is_out_of_memory(error):
            _fail(
                said(
                    "no_memory", group="--group-by", command="`geodemog tabulate`", flag="--memory"
                )
            )
        if isinstance(error, GeodemogError):
            _fail(str(error))
        if isinstance(error, OSError) and is_disk_full(error):
            _discard_unwritten()
            _fail(
                said(
                    "incomplete_output",
                    file=error.filename or said("standard_output"),
                    error=error.strerror,
                )
            )
        raise


def _run() -> None:
    from geodemog.cli.commands import program

    try:
        program(prog_name="geodemog")
    finally:
        if sys.stdout:
            sys.stdout.flush()  # here a failure can be explained; as Python ends, it cannot


def _discard_unwritten() -> None:
    """Otherwise Python tries again as it ends, and prints that failure."""
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _fail(message: str) -> NoReturn:
    print(voice().headed("error", message), file=sys.stderr)
    sys.exit(2)
