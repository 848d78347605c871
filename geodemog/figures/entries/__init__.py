"""The figures. Importing a module here declares its entries in the catalogue."""

from importlib import import_module

from geodemog.figures.entries.catalogue import FIGURES

for _module in (
    "regions",
    "distribution",
    "flows",
    "categories",
    "structure",
    "distance",
    "trends",
    "outlook",
    "ages",
    "population",
    "vital",
):
    import_module(f"{__name__}.{_module}")

__all__ = ["FIGURES"]
