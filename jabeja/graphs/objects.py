"""Graphs from Python's objects: matrices, networks, DataFrames and lists of pairs."""

from collections.abc import Iterable, Mapping, Sized
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jabeja.core.errors import JabejaError
from jabeja.core.text import counted
from jabeja.graphs import networks
from jabeja.graphs.build import Listing, assemble, is_symmetric
from jabeja.graphs.graph import Graph
from jabeja.graphs.neighbor_lists import from_neighbor_lists
from jabeja.graphs.reading import GraphReading
from jabeja.graphs.tables import names
from jabeja.graphs.tables.columns import ColumnChooser
from jabeja.graphs.tables.guess_ends import SAMPLE_ROWS
from jabeja.graphs.tables.sides import has_two_sides, two_sided
from jabeja.graphs.text import shown


def from_object(source: Any, reading: GraphReading) -> Graph:
    """Build the graph of any object that `as_graph` takes, told by its methods, not its class."""
    if hasattr(source, "iloc") and hasattr(source, "columns"):
        reading.name = "dataframe"
        return from_frame(source, reading)
    if hasattr(source, "to_pandas") and hasattr(source, "columns"):  # Polars or Arrow.
        return from_object(source.to_pandas(), reading)
    if hasattr(source, "tocoo"):
        reading.name = "matrix"
        return from_sparse(source, reading)
    if hasattr(source, "is_directed") and hasattr(source, "adj"):
        reading.name = " ".join(str(source.name).split()) or "networkx"
        return networks.from_network(networks.of_networkx(source), reading)
    if hasattr(source, "get_edgelist") and hasattr(source, "vs"):
        reading.name = "igraph"
        return networks.from_network(networks.of_igraph(source), reading)
    if hasattr(source, "__array__") and hasattr(source, "shape") and not hasattr(source, "iloc"):
        reading.name = "array"
        return from_array(np.asarray(source), reading)
    reading.name = "edges"
    if isinstance(source, dict):
        return from_mapping(source, reading)
    if isinstance(source, Iterable) and not isinstance(source, bytes):
        return _from_rows(list(source), reading)
    raise JabejaError(
        "a graph must be a name, a path, a matrix, a NetworkX or igraph graph, a DataFrame of "
        f"edges or a list of pairs, not {type(source).__name__}"
    )


def from_array(array: NDArray[Any], reading: GraphReading) -> Graph:
    """Build the graph of a square adjacency matrix, or of an array with a row for each edge."""
    is_square = array.ndim == 2 and array.shape[0] == array.shape[1]
    if is_square and not reading.columns and reading.asked_format != "adjlist":
        could_be_edges = len(array) in (2, 3) and array.dtype.kind in "iuf" and array.max() > 1
        if could_be_edges and array.diagonal().any() and (array != array.T).any():
            positions = list(range(1, len(array) + 1))
            raise reading.refusal(
                f"this could be an adjacency matrix or {len(array)} edges: pass a SciPy sparse "
                f"matrix, or set graph_columns={positions}"
            )
        return from_dense(array, reading, np.arange(len(array)))
    if array.ndim == 2 and not reading.columns and array.dtype.kind in "iu":
        if len(array) == 2 < array.shape[1] and reading.asked_format != "edges":
            if array.shape[1] == 3:
                raise reading.refusal(
                    "this could be 2 weighted edges or the ends of 3: set graph_columns=[1,2,3] "
                    "for the first, or pass its transpose for the second"
                )
            array = array.T  # The ends of each edge in a column, as PyTorch Geometric has them.
        elif graph := from_neighbor_lists(array, reading):
            return graph
    if not array.dtype.names and not (array.ndim == 2 and (reading.columns or array.shape[1] < 4)):
        raise reading.refusal(
            "an array must be a square matrix, or have two or three columns and a row an edge, "
            f"or two rows and a column an edge, and this one has the shape {array.shape}"
        )
    import pandas as pd

    columns = None if array.dtype.names else [f"column{at + 1}" for at in range(array.shape[1])]
    return from_frame(pd.DataFrame(array, columns=columns), reading)


def from_frame(frame: Any, reading: GraphReading) -> Graph:
    """Build the graph of a DataFrame of edges, or of one that is a labelled adjacency matrix."""
    header = [str(name) for name in frame.columns]
    row_names = [str(name) for name in frame.index[: len(header) + 1]]
    if not reading.columns and sorted(row_names) == sorted(set(header)):
        values = frame.iloc[:, [header.index(name) for name in row_names]].to_numpy()
        if len(header) > 3 or not names.are_defaults(header) or not values.diagonal().any():
            return from_dense(values, reading, networks.object_array(frame.index.tolist()))
    if frame.index.nlevels > 1:  # As groupby leaves it.
        return from_frame(frame.reset_index(), reading)
    if not len(frame):
        raise reading.refusal("the table holds no edges")
    return _from_edge_rows(frame, header, reading)


def _from_edge_rows(frame: Any, header: list[str], reading: GraphReading) -> Graph:
    def sample() -> list[list[str]]:
        rows = frame.head(SAMPLE_ROWS).astype(object)
        return [list(map(str, row)) for row in rows.where(rows.notna(), "").to_numpy().tolist()]

    chooser = ColumnChooser(reading, header, len(header), sample, reading.refusal)
    source, target, weight = chooser.choose()
    ends = [frame.iloc[:, source], frame.iloc[:, target]]
    if (missing := ends[0].isna() & ends[1].isna()).any():
        raise reading.refusal(f"the row {missing.idxmax()!r} has no ids")
    lone = (ends[0].isna() | ends[1].isna()).to_numpy()
    if lone.any():
        reading.notes.append(f"the rows that lack an end ({lone.sum():,}) were read as lone nodes")
    sources, targets = (end.to_numpy()[~lone] for end in ends)
    alone = [end.to_numpy()[lone & end.notna().to_numpy()] for end in ends]
    labels, places = _ranked([sources, targets, *alone], reading)
    p, q = places[: len(sources)], places[len(sources) : 2 * len(sources)]
    weights = None
    if weight is not None:
        column = frame.iloc[:, weight]
        if blank := int(column[~lone].isna().sum()):
            reading.notes.append(f"a weight of 1 was given to {counted(blank, 'edge')} with none")
        weights = (column.astype(object).where(column.notna(), 1) if column.hasnans else column)[
            ~lone
        ]
    if has_two_sides(reading, labels, pairs := np.column_stack([p, q])):
        if len(alone[1]):
            raise reading.refusal("a row has no source, and with two sides each needs one")
        return two_sided(reading, labels, pairs, weights)
    return assemble(reading, len(labels), p, q, weights, "either", labels)


def _ranked(
    parts: list[NDArray[Any]], reading: GraphReading
) -> tuple[NDArray[Any], NDArray[np.intp]]:
    """Return the distinct ids in order, and each given id's position among them."""
    kinds = {part.dtype.kind for part in parts}
    if kinds <= set("iuf"):
        whole = [np.nan_to_num(part).clip(-(2**62), 2**62).astype(np.int64) for part in parts]
        if all((a == b).all() for a, b in zip(whole, parts, strict=True)):
            return np.unique(np.concatenate(whole), return_inverse=True)
    ids = [each for part in parts for each in part.tolist()]
    places = _places(ids, reading)
    return networks.object_array(list(places)), np.array([places[x] for x in ids], dtype=np.intp)


def _places(ids: Iterable[Any], reading: GraphReading) -> dict[Any, int]:
    """Number the distinct ids, sorted as a file's would be if possible, or else as they came."""
    try:
        distinct = list(dict.fromkeys(ids))
    except TypeError as error:
        raise reading.refusal(
            f"a node's id must be a number, a name or a tuple ({error})"
        ) from None
    if len(set(map(str, distinct))) < len(distinct):
        reading.notes.append("ids such as 1 and '1' were read as different nodes")
    digits = all(isinstance(x, str) and x.isascii() and x.isdigit() for x in distinct)
    with suppress(TypeError):
        distinct = sorted(distinct, key=(lambda x: (len(x.lstrip("0")), x)) if digits else None)
    return {label: at for at, label in enumerate(distinct)}


def from_mapping(lists: Mapping[Any, Any], reading: GraphReading, as_text: bool = False) -> Graph:
    """Build the graph of a dict of neighbours. With `as_text`, for JSON, 1 and "1" are one id."""
    pairs = []
    for node, others in lists.items():
        if isinstance(others, str) or not isinstance(others, Iterable):
            raise reading.refusal(
                f"expected the neighbours of {shown(str(node))}, not {others!r:.40}"
            )
        if isinstance(others, Mapping):
            pairs += [(node, other, own) for other, own in others.items() if own != 0]
        elif as_text and any(isinstance(other, list | dict) for other in others):
            raise reading.refusal(f"the neighbours of {shown(str(node))} are not plain ids")
        else:
            pairs += [(node, other, {}) for other in others]
    if as_text:
        pairs = [(str(p), str(q), own) for p, q, own in pairs]
    return _from_pairs(pairs, reading, map(str, lists) if as_text else lists)


def _from_rows(rows: list[Any], reading: GraphReading) -> Graph:
    """Build the graph of a list of edges, of each node's neighbours, or of sources and targets."""
    if graph := from_neighbor_lists(rows, reading):
        return graph
    lengths = {len(row) if isinstance(row, list | tuple | np.ndarray) else 0 for row in rows[:3]}
    if len(rows) == 2 and len(lengths) == 1 and min(lengths) > 3:
        rows = list(zip(*rows, strict=True))
    return _from_pairs(rows, reading)


def _from_pairs(pairs: list[Any], reading: GraphReading, nodes: Iterable[Any] = ()) -> Graph:
    edges: list[tuple[Any, Any, Mapping[Any, Any]]] = []
    for pair in pairs:
        sized = isinstance(pair, Sized) and not isinstance(pair, str | bytes | Mapping)
        if not sized or len(pair) not in (2, 3):
            raise reading.refusal(
                f"an edge is (source, target) or (source, target, weight), not {pair!r:.40} "
                "(a matrix must be a NumPy array, and neighbours need graph_format=adjlist)"
            )
        p, q, *rest = pair
        if reading.bipartite:
            reading.has_two_sides, p, q = True, f"left {p}", f"right {q}"
        edges.append((p, q, edge_attributes(rest)))
    nodes = [f"left {node}" for node in nodes] if reading.bipartite else nodes
    places = _places([*nodes, *(end for edge in edges for end in edge[:2])], reading)
    placed = [(places[p], places[q], own) for p, q, own in edges]
    listing: Listing = "twice" if is_symmetric({(p, q) for p, q, _ in placed}) else "either"
    return networks.from_network(networks.NetworkData(list(places), [], placed, listing), reading)


def edge_attributes(rest: list[Any]) -> Mapping[Any, Any]:
    """Interpret what follows an edge's two ends: nothing, its attributes, or its weight."""
    if not rest:
        return {}
    return rest[0] if isinstance(rest[0], Mapping) else {"weight": rest[0]}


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
