"""The package's own exceptions. The command line prints them without a traceback."""

import errno
from collections.abc import Iterable

from geodemog._feedback.said import joined
from geodemog._feedback.said import listed as listed

# How compiled libraries, and the loader of one, say that memory has run out.
_NO_MEMORY = ("bad_alloc", "failed to map segment", "Cannot allocate memory", "start new thread")


class GeodemogError(Exception):
    """Base of every error that geodemog raises on purpose."""


class InputError(GeodemogError, ValueError):
    """An input is wrong or ambiguous. The message names the place and the remedy."""


class UnavailableError(GeodemogError):
    """The study's inputs cannot give what was asked for. The message says what is needed."""


class FitError(GeodemogError):
    """A model has no solution on these data, or its fit did not converge."""


def is_out_of_memory(error: BaseException | None) -> bool:
    """Whether memory ran out, even if one of our readers took that for a damaged file."""
    if isinstance(error, GeodemogError):
        return is_out_of_memory(error.__cause__)
    if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
        return True
    return any(words in str(error) for words in _NO_MEMORY)


def raise_faults(faults: Iterable[str]) -> None:
    """Raise every fault at once, so that one run shows all there is to mend."""
    distinct = list(dict.fromkeys(faults))
    if distinct:
        raise InputError(joined(distinct, "\n"))
