"""Graphs from adjacency matrices. Their values are weights only where the user asks for that."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from jabeja.core.text import counted
from jabeja.graphs.build import Listing, assemble
from jabeja.graphs.graph import Graph
from jabeja.graphs.reading import GraphReading


def from_sparse(matrix: Any, reading: GraphReading) -> Graph:
    """Build the graph whose edges are the stored entries of a SciPy sparse matrix."""
    nodes = _side(matrix, reading)
    reading.check_size(nodes, matrix.nnz // 2)
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()  # In SciPy, an entry is the sum of those stored at its place.
    return from_entries(reading, nodes, entries.row, entries.col, entries.data, np.arange(nodes))


def from_dense(array: NDArray[Any], reading: GraphReading, labels: NDArray[Any] | None) -> Graph:
    """Build the graph whose edges are a square array's entries that are neither 0 nor missing."""
    nodes = _side(array, reading)
    if array.dtype.kind not in "biufc":
        try:
            array = array.astype(np.float64)
        except (TypeError, ValueError) as error:
            raise reading.refusal(f"a matrix's entries must be numbers ({error})") from error
    finite = np.isfinite(array)
    if missing := np.count_nonzero(~finite) - np.count_nonzero(~finite.diagonal()):
        reading.notes.append(f"{counted(missing, 'missing or infinite value')} read as no edge")
    rows, columns = np.nonzero(finite & (array != 0))
    return from_entries(reading, nodes, rows, columns, array[rows, columns], labels)


def from_entries(
    reading: GraphReading,
    nodes: int,
    rows: NDArray[np.integer],
    columns: NDArray[np.integer],
    values: NDArray[Any] | None,
    labels: NDArray[Any] | None,
    listing: Listing = "twice",
) -> Graph:
    """Build the graph with an edge for each entry, and note any values that go unused."""
    if values is not None and reading.weights:
        if values.dtype.kind == "c":
            raise reading.refusal("complex values cannot be weights: set graph_weights=false")
        reading.weights_from = "from the matrix's values"
    elif values is not None:
        between = values[rows != columns]
        if zeros := np.count_nonzero(between == 0):
            reading.notes.append(f"{counted(zeros, 'stored zero')} read as edges")
        if reading.weights is None and ((between != 0) & (between != 1)).any():
            reading.note_unused("the matrix's values were")
        values = None
    return assemble(reading, nodes, rows, columns, values, listing, labels)


def _side(matrix: Any, reading: GraphReading) -> int:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        cause = f"a graph's matrix is square, and this one has the shape {matrix.shape}"
        raise reading.refusal(cause)
    return int(matrix.shape[0])
