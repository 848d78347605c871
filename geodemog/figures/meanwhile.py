"""Do a map's slow geometry on another core, while a report's sentences and tables are made."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")


def meanwhile(work: Callable[[], T]) -> Callable[[], T]:
    """Begin the work. What is returned waits for its result, or raises its error.

    Shapely lets other threads run while it computes. The work must keep to it and to numpy: pandas
    and a `Selection` are not safe to share. Nor may it hand shapely an array that is in use
    elsewhere, as shapely locks its arguments; a copy will do.
    """
    worker = ThreadPoolExecutor(1, "geodemog")
    try:
        return worker.submit(work).result
    finally:
        worker.shutdown(wait=False)  # its thread ends with the work
