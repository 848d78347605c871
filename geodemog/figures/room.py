"""The height that a sheet of fixed size leaves for its map. In a report, maps choose their own."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


@dataclass
class Room:
    """`is_taken` tells the sheet that what it drew was a map, and not a chart."""

    height: float
    is_taken: bool = False


# Not an argument, as it would pass through the body of every figure to reach only the maps.
_ROOM: ContextVar[Room | None] = ContextVar("room", default=None)


def map_height() -> float | None:
    """The sheet's room for a map in pixels, or None off a sheet. Asking marks it as taken."""
    room = _ROOM.get()
    if room is None:
        return None
    room.is_taken = True
    return room.height


@contextmanager
def on_a_sheet(height: float) -> Iterator[Room]:
    """While this lasts, maps are as large as this height allows, and have a north arrow."""
    room = Room(height)
    token = _ROOM.set(room)
    try:
        yield room
    finally:
        _ROOM.reset(token)
