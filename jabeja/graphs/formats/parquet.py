"""Parquet tables, read by pandas."""

import io

from jabeja.graphs import limits
from jabeja.graphs.formats.source import Source
from jabeja.graphs.graph import Graph
from jabeja.graphs.objects import from_frame

SIGNATURE = rb"\A(?-i:PAR1\x15)"
_CELL_BYTES = 4  # The least that a cell takes in memory.


def read(source: Source) -> Graph:
    source.library("pyarrow", "parquet")
    import pandas as pd
    import pyarrow.parquet

    with source.parsing():
        about = pyarrow.parquet.read_metadata(io.BytesIO(source.text.data))
        source.check_size(1, about.num_rows)
        stored = sum(about.row_group(at).total_byte_size for at in range(about.num_row_groups))
        if max(stored, _CELL_BYTES * about.num_rows * about.num_columns) > limits.MAX_BYTES:
            raise source.refusal(f"unpacks beyond the limit of {limits.MAX_BYTES >> 30} GiB")
        frame = pd.read_parquet(io.BytesIO(source.text.data), use_threads=False)
        return from_frame(frame, source)
