"""The tables of the catalogue."""

from geodemog.study.catalogue import TABLES, table

TABLES.fill_from(
    __name__,
    *(
        "distribution",
        "movement",
        "system",
        "structure",
        "exchange",
        "gravity",
        "local_decay",
        "prediction",
    ),
    *("trends", "spatial", "forecasts", "forecast_shares", "ages", "growth", "indirect", "vital"),
    "estimated",
    "multiregional",
    "population_projection",
    "projection_uses",
    "findings",
)

__all__ = ["TABLES", "table"]
