"""The tables. Importing a module here declares its entries in the catalogue."""

from importlib import import_module

from geodemog.study.catalogue import TABLES, table

for _module in (
    *("distribution", "movement", "structure", "gravity", "prediction", "system", "trends"),
    *("spatial", "forecasts", "ages", "growth", "indirect", "vital"),
):
    import_module(f"{__name__}.{_module}")

__all__ = ["TABLES", "table"]
