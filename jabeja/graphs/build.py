"""Building a graph from edges. The result is the same in whatever order they come."""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from jabeja.core.errors import JabejaError
from jabeja.core.text import counted
from jabeja.graphs.checks import first, on_grid, pair_keys, sort_by_key, stable_order, weight_fault
from jabeja.graphs.graph import Graph
from jabeja.graphs.reading import GraphReading

# How a source gives an undirected edge: in both directions, in one, or whichever way it likes.
Listing = Literal["twice", "once", "either"]
SUM_ADVICE = "graph_duplicates=sum adds them up"


def from_edges(
    name: str, nodes: int, sources: ArrayLike, targets: ArrayLike, weights: ArrayLike | None = None
) -> Graph:
    """Build the undirected graph with these edges between nodes 0 to `nodes` - 1.

    Self-loops and edges of weight 0 are dropped, and an edge
    that is given several times keeps its largest weight.

    Raises:
        JabejaError: A node is out of range, or a weight is negative.

    Example:
        >>> from_edges("path", 3, [0, 1], [1, 2]).edges
        2
    """
    return assemble(GraphReading(name=name), nodes, sources, targets, weights, "either")


def is_symmetric(arcs: set[tuple[Any, ...]]) -> bool:
    """Tell whether each arc (p, q) comes with its reverse (q, p)."""
    return all(arc[::-1] in arcs for arc in arcs)


def assemble(
    reading: GraphReading,
    nodes: int,
    sources: ArrayLike,
    targets: ArrayLike,
    weights: ArrayLike | None,
    listing: Listing,
    labels: NDArray[Any] | None = None,
) -> Graph:
    """Build a graph as `from_edges` does, and note in `reading` what had to be changed."""
    name, notes = reading.name, reading.notes
    p, q, values = _checked(reading, nodes, sources, targets, weights)
    if loops := np.count_nonzero(p == q):
        notes.append(f"{counted(loops, 'self-loop')} dropped")
        p, q, values = p[p != q], q[p != q], None if values is None else values[p != q]
    if values is not None and (fault := weight_fault(values)):
        at, cause = fault
        ends = np.array([p[at], q[at]]) if labels is None else labels[[p[at], q[at]]]
        raise JabejaError(f"{name}, edge {tuple(ends.tolist())}: {cause}")
    if values is not None and not (weighty := values > 0).all():
        note_weightless(reading, int(np.count_nonzero(~weighty)), len(values))
        p, q, values = p[weighty], q[weighty], values[weighty]

    keys, values = _merged(p, q, values, listing, reading)
    low, high = (keys >> 32).astype(np.int32), keys.astype(np.int32)
    del keys
    # Each node gets its lower neighbours and then its higher ones, and both are already in order.
    order = stable_order(np.concatenate([high, low]))
    neighbors = np.concatenate([low, high])[order]
    values = None if values is None else values.take(order, mode="wrap")
    degrees = np.bincount(low + 1, minlength=nodes + 1) + np.bincount(high + 1, minlength=nodes + 1)
    offsets = degrees.cumsum(dtype=np.int64)
    return Graph(name, offsets, neighbors, on_grid(values, notes), labels=labels)


def note_weightless(reading: GraphReading, dropped: int, edges: int) -> None:
    """Note that edges of weight 0 are dropped, which changes no cut, or refuse if all are."""
    if dropped == edges:
        raise reading.refusal("all edge weights are 0 (graph_weights=false ignores them)")
    reading.notes.append(f"{counted(dropped, 'edge')} of weight 0 dropped")


def _checked(
    reading: GraphReading,
    nodes: int,
    sources: ArrayLike,
    targets: ArrayLike,
    weights: ArrayLike | None,
) -> tuple[NDArray[np.int32], NDArray[np.int32], NDArray[np.float64] | None]:
    p, q = np.asarray(sources), np.asarray(targets)
    try:
        values = None if weights is None else np.asarray(weights, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise reading.refusal(f"weights must be numbers ({error})") from error
    if p.ndim != 1 or any(x is not None and x.shape != p.shape for x in (q, values)):
        raise reading.refusal("sources, targets and weights must be flat and equally long")
    reading.check_size(nodes, len(p) // 2)
    for ids in (p, q):
        if len(ids) and ids.dtype.kind not in "iu":
            raise reading.refusal(f"node ids must be integers, not {ids.dtype}")
        if (at := first((ids < 0) | (ids >= nodes))) is not None:
            raise reading.refusal(f"node {ids[at]} is out of range (0 to {nodes - 1})")
    return p.astype(np.int32, copy=False), q.astype(np.int32, copy=False), values


def _merged(
    p: NDArray[np.int32],
    q: NDArray[np.int32],
    weights: NDArray[np.float64] | None,
    listing: Listing,
    reading: GraphReading,
) -> tuple[NDArray[np.int64], NDArray[np.float64] | None]:
    """Merge duplicate edges. Return their sorted `pair_keys`, lower end first, and weights."""
    keys = pair_keys(np.minimum(p, q), np.maximum(p, q))
    keys <<= 1
    keys |= p > q  # The direction rides in the last bit, so that one sort counts arcs and edges.
    keys, weights = sort_by_key(keys, weights)
    arcs = len(keys) - np.count_nonzero(keys[1:] == keys[:-1])
    is_backward = (keys & 1).astype(bool) if reading.duplicates == "sum" else None
    keys >>= 1
    fresh = np.ones(len(keys), dtype=bool)
    fresh[1:] = keys[1:] != keys[:-1]
    edges, notes = np.count_nonzero(fresh), reading.notes

    one_way = 2 * edges - arcs
    if one_way and (listing == "twice" or (listing == "either" and one_way < edges)):
        lone = counted(one_way, "edge")
        notes.append(f"made symmetric, since directions are ignored ({lone} ran one way only)")
    if is_backward is not None:
        totals, is_symmetric = _added_up(weights, is_backward, np.flatnonzero(fresh))
        if is_symmetric and listing != "twice":
            notes.append("every edge weighs the same in both directions, so only one was counted")
        return keys[fresh], totals
    differ = weights is not None and (weights[1:] != weights[:-1])[~fresh[1:]].any()
    # The two directions of each edge in a symmetric file are nothing to add up.
    advice = f" ({SUM_ADVICE})" if differ or one_way or arcs < len(keys) else ""
    if duplicates := len(keys) - (arcs if listing == "twice" else edges):
        notes.append(f"{counted(duplicates, 'duplicate edge')} merged{advice * (not differ)}")
    if differ:
        notes.append(f"an edge with several weights keeps the largest{advice}")
    if weights is not None and edges < len(keys):
        weights = np.maximum.reduceat(weights, np.flatnonzero(fresh))
    return keys[fresh], weights


def _added_up(
    weights: NDArray[np.float64] | None, is_backward: NDArray[np.bool_], starts: NDArray[np.intp]
) -> tuple[NDArray[np.float64] | None, bool]:
    """Add up each edge's weights, and tell whether all are symmetric. Then one direction counts."""
    if not len(starts):
        return None, False
    weights = np.ones(len(is_backward)) if weights is None else weights
    forth, back = (np.add.reduceat(weights * way, starts) for way in (~is_backward, is_backward))
    is_symmetric = np.allclose(forth, back, rtol=1e-12, atol=0)
    return forth if is_symmetric else forth + back, is_symmetric
