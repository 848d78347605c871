"""Long work says how far it is. Only the command line, on a terminal, listens."""

from collections.abc import Callable, Collection, Iterator
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")
listener: ContextVar[Callable[[str, float | None], None] | None] = ContextVar(
    "listener", default=None
)


def tell(task: str, share: float | None = None) -> None:
    """Report the task in hand. `share` is from 0 to 1, or None if it is not known."""
    if listen := listener.get():
        listen(task, share)


def tracked(task: str, items: Collection[T]) -> Iterator[T]:
    """Yield the items, reporting what share of them is done."""
    for done, item in enumerate(items):
        tell(task, done / len(items))
        yield item
