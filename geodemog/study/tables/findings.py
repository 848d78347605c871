"""The findings as a table."""

from collections.abc import Mapping

import pandas as pd

from geodemog.study.catalogue import TABLES
from geodemog.study.selection import Selection

_COLUMNS = (
    *("kind", "finding", "regions_concerned", "first_date", "last_date", "numbers", "rests_on"),
    *("size_score", "surprise_score", "certainty_score", "score", "told"),
)


def _written(values: object) -> str:
    if isinstance(values, list | tuple):
        return " ".join(map(_written, values))
    return f"{values:.10g}" if isinstance(values, float) else str(values)


def _as_arguments(table: str, options: Mapping[str, object]) -> str:
    """What to type after `geodemog table`."""
    flags = [f"--{name.replace('_', '-')} {value}" for name, value in options.items()]
    return " ".join([table, *flags])


@TABLES.add("findings", "regions")
def findings(study: Selection) -> pd.DataFrame:
    """What is worth telling, best first, with its numbers, its scores and the table behind it."""
    # The finders read the other tables, so they are imported only once those are declared.
    from geodemog.study.findings import candidates, worth_telling

    say, told = study.inputs.language("en"), worth_telling(study)
    rows = [
        (
            finding.kind,
            finding.sentence(say),
            " ".join(finding.regions),
            finding.first,
            finding.last,
            "; ".join(f"{name}={_written(value)}" for name, value in finding.values.items()),
            _as_arguments(finding.table, finding.table_options),
            *(finding.size, finding.surprise, finding.certainty, finding.score),
            any(finding is other for other in told),
        )
        for finding in candidates(study)
    ]
    return pd.DataFrame(rows, columns=_COLUMNS)
