"""Spare loading and reports the time that Python would spend looking for garbage."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_OBJECTS_BETWEEN_SEARCHES = 1_000_000


@contextmanager
def seldom_collecting() -> Iterator[None]:
    """Nearly all that they make lives to its end, so frequent searches find nothing."""
    before = gc.get_threshold()
    is_eager = 0 < before[0] < _OBJECTS_BETWEEN_SEARCHES
    if is_eager:
        gc.set_threshold(_OBJECTS_BETWEEN_SEARCHES, *before[1:])
    try:
        yield
    finally:
        if is_eager:
            gc.set_threshold(*before)
