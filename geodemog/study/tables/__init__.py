"""The tables. Importing a module here declares its entries in the catalogue."""

from geodemog.study.catalogue import TABLES, table
from geodemog.study.tables import distribution, gravity, movement, structure, system

__all__ = ["TABLES", "distribution", "gravity", "movement", "structure", "system", "table"]
