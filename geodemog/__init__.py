"""Analyse migration inside a country.

What is public is in `__all__`, here and in `population`, `migration` and `models`. Every other
module is private, and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from geodemog._feedback.errors import FitError, GeodemogError, InputError, UnavailableError
from geodemog._version import __version__

if TYPE_CHECKING:
    from geodemog import migration, models, population
    from geodemog._api import Figure, Study, load
    from geodemog.records.tables import Tabulation
    from geodemog.records.tabulation import tabulate

__all__ = [
    "Figure",
    "FitError",
    "GeodemogError",
    "InputError",
    "Study",
    "Tabulation",
    "UnavailableError",
    "__version__",
    "load",
    "migration",
    "models",
    "population",
    "tabulate",
]


def __getattr__(name: str) -> Any:
    # pandas and geopandas take a second to import, which `geodemog --help` should not pay.
    if name in ("migration", "models", "population"):
        return import_module(f"geodemog.{name}")
    if name in __all__:
        home = "records.tabulation" if name.lower().startswith("tabulat") else "_api"
        return getattr(import_module(f"geodemog.{home}"), name)
    raise AttributeError(f"module 'geodemog' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
