"""The figures. Importing a module here declares its entries in the catalogue."""

from geodemog.figures.entries import distance, flows, regions, structure
from geodemog.figures.entries.catalogue import FIGURES

__all__ = ["FIGURES", "distance", "flows", "regions", "structure"]
