"""The tables of the catalogue."""

from geodemog.study.catalogue import TABLES, table

# The tables are listed and exported in the order of these modules.
_MODULES = (
    "distribution", "movement", "system", "structure", "exchange", "gravity", "local_decay",
    "prediction", "trends", "spatial", "forecasts", "forecast_shares", "ages", "growth", "indirect",
    "vital", "estimated", "multiregional", "population_projection", "projection_uses", "findings",
)  # fmt: skip
TABLES.fill_from(__name__, *_MODULES)

__all__ = ["TABLES", "table"]
