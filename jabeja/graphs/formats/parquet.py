"""Parquet tables, read by pandas."""

import io

from jabeja.graphs import limits
from jabeja.graphs.formats.source import Source
from jabeja.graphs.graph import Graph
from jabeja.graphs.objects import from_frame

_CELL_BYTES = 4  # The least that a cell takes in memory.


def recognises(source: Source) -> bool:
    return source.text.is_binary and source.opening.startswith(b"PAR1")


def read(source: Source) -> Graph:
    source.library("pyarrow", "parquet")
    import pandas as pd
    import pyarrow.parquet

    with source.parsing():
        layout = pyarrow.parquet.read_metadata(io.BytesIO(source.text.data))
        if excess := limits.excess(1, layout.num_rows):
            raise source.refusal(excess)
        stored = sum(layout.row_group(at).total_byte_size for at in range(layout.num_row_groups))
        if max(stored, _CELL_BYTES * layout.num_rows * layout.num_columns) > limits.MAX_BYTES:
            raise source.refusal(f"unpacks beyond the limit of {limits.MAX_BYTES >> 30} GiB")
        frame = pd.read_parquet(io.BytesIO(source.text.data), use_threads=False)
        return from_frame(frame, source)
