"""The height that a sheet of fixed size leaves for its map. In a report, maps choose their own."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# Not an argument, as it would pass through the body of every figure to reach only the maps.
_MAP_HEIGHT: ContextVar[float | None] = ContextVar("map height", default=None)


def map_height() -> float | None:
    """In pixels, or None if the figure is not being drawn on a sheet."""
    return _MAP_HEIGHT.get()


@contextmanager
def on_a_sheet(height: float) -> Iterator[None]:
    """While this lasts, maps are as large as this height allows, and have a north arrow."""
    token = _MAP_HEIGHT.set(height)
    try:
        yield
    finally:
        _MAP_HEIGHT.reset(token)
