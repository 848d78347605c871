"""The figures of the catalogue."""

from geodemog.figures.entries.catalogue import FIGURES

FIGURES.fill_from(
    __name__,
    *(
        "regions",
        "comparison",
        "distribution",
        "flows",
        "categories",
        "structure",
        "exchange",
        "distance",
        "trends",
    ),
    *("outlook", "forecast_shares", "ages", "population", "vital", "projections"),
)

__all__ = ["FIGURES"]
