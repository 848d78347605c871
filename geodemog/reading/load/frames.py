"""Data frames and Parquet files, whose header is known, as grids."""

import pandas as pd

from geodemog._feedback.errors import InputError
from geodemog._feedback.said import said
from geodemog.reading.cells import label_of
from geodemog.reading.grid import Cells, Grid, plain_cell
from geodemog.reading.source import Source


def grid_of_frame(frame: pd.DataFrame, titles: tuple[str, ...] = (), sheet: str = "") -> Grid:
    """An index that labels the rows becomes the first columns."""
    index, depth = frame.index, frame.columns.nlevels
    is_square = len(index) == frame.shape[1] and set(index) == set(frame.columns)
    stub = [
        ("" if name is None else name, pd.Series(index.get_level_values(level)))
        for level, name in enumerate(index.names)
        if (name is not None and name not in frame.columns)
        or is_square
        or not pd.api.types.is_integer_dtype(index.get_level_values(level))
    ]

    named = [*stub, *frame.items()]
    headers = [_header(name, depth) for name, _ in named]
    names = list(zip(*headers, strict=True))
    if caption := " ".join(str(name) for name in frame.columns.names if name is not None):
        names.insert(0, ("",) * len(stub) + (caption,) * frame.shape[1])
    columns = tuple(Cells.of_series(cells) for _, cells in named)
    return Grid(columns, tuple(names), titles, sheet=sheet, index_width=len(stub))


def _header(name: object, depth: int) -> tuple[str, ...]:
    parts = (
        name if isinstance(name, tuple) and len(name) == depth else ("",) * (depth - 1) + (name,)
    )
    return tuple("" if str(p).startswith("Unnamed: ") else label_of(plain_cell(p)) for p in parts)


def read_parquet(content: bytes, source: Source) -> pd.DataFrame:
    import pyarrow
    from pyarrow import parquet

    try:
        # Column by column, and handing memory back, for lists of ten million pairs.
        table = parquet.ParquetFile(pyarrow.BufferReader(content)).read(use_threads=False)
        pyarrow.default_memory_pool().release_unused()
        return table.to_pandas(split_blocks=True, self_destruct=True, use_threads=False)
    except (OSError, ValueError, NotImplementedError) as error:
        raise InputError(said("frame_damaged", file=source.name, error=error)) from error
