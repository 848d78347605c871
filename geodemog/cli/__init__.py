"""The command line: arguments in, calls out."""

import io
import os
import signal
import sys

from geodemog._errors import GeodemogError


def main() -> None:
    from geodemog.cli.commands import app

    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")  # Windows would refuse Arabic
    # Leave by an exception, so that a half-written output is removed on the way.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))
    try:
        app(prog_name="geodemog")
    except GeodemogError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
