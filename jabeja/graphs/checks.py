"""Checks of the invariants of `Graph`, which compiled code trusts, and the rounding of weights."""

import math

import numpy as np
from numpy.typing import NDArray

from jabeja.graphs import limits
from jabeja.graphs.graph import Graph


def first(flags: NDArray[np.bool_]) -> int | None:
    """Return the index of the first true flag, if there is one."""
    return int(flags.argmax()) if flags.any() else None


def weight_fault(weights: NDArray[np.float64]) -> tuple[int, str] | None:
    """Find the first weight that cannot be used. Return its position and the reason.

    A weight of 0 is no fault: it stands for no edge.
    """
    at = first(~((weights >= 0) & (weights <= limits.MAX_WEIGHT)))
    if at is None:
        return None
    kind = "negative weight" if weights[at] < 0 else "weight"
    return at, (
        f"{kind} {weights[at]:g}: weights must be from 0 to {limits.MAX_WEIGHT:g} "
        "(graph_weights=false ignores them)"
    )


def on_grid(weights: NDArray[np.float64] | None, notes: list[str]) -> NDArray[np.float64] | None:
    """Round weights to a binary grid on which all their sums are exact. None if all are 1."""
    if weights is not None and not _sums_are_exact(weights):
        step = _grid(weights, bits=50)  # Two bits to spare, so that rounding again changes nothing.
        if weights.min() < 1000 * step:
            notes.append(
                f"weights span so wide a range that they were rounded to steps of {step:g}"
            )
        weights = np.maximum(np.rint(weights / step), 1) * step
    return None if weights is None or (weights == 1).all() else weights


def _grid(weights: NDArray[np.float64], bits: int) -> float:
    return math.ldexp(1, max(math.frexp(weights.sum())[1] - bits, -1000))


def _sums_are_exact(weights: NDArray[np.float64]) -> bool:
    steps = weights / _grid(weights, bits=52)
    return bool((steps == np.rint(steps)).all())


def pair_keys(high: NDArray[np.integer], low: NDArray[np.integer]) -> NDArray[np.int64]:
    """Pack each pair of ids into one number, which sorts as the pairs do."""
    keys = high.astype(np.int64)
    keys <<= 32
    keys |= low
    return keys


def stable_order(ids: NDArray[np.integer]) -> NDArray[np.int32]:
    """Compute a stable argsort by way of a plain sort, which NumPy does several times faster."""
    keys = pair_keys(ids, np.arange(len(ids), dtype=np.int32))
    keys.sort()
    return keys.astype(np.int32)  # The low half of each key.


def sort_by_key(
    keys: NDArray[np.int64], weights: NDArray[np.float64] | None
) -> tuple[NDArray[np.int64], NDArray[np.float64] | None]:
    """Sort the keys in place, and the weights along with them."""
    if weights is not None:
        by_low = stable_order(keys.astype(np.int32))
        weights = weights[by_low[stable_order((keys >> 32).astype(np.int32)[by_low])]]
    keys.sort()
    return keys, weights


def list_fault(graph: Graph) -> tuple[int, str] | None:
    """Find a node whose list repeats an entry or disagrees with another's, and say how."""
    sources, targets = graph.sources(), graph.neighbors
    halves = []
    for low, high in ((sources, targets), (targets, sources)):
        half = low <= high
        weights = None if graph.weights is None else graph.weights[half]
        halves.append(sort_by_key(pair_keys(low[half], high[half]), weights))
    (upward, up_weights), (downward, down_weights) = halves

    def ends(key: np.int64, direction: int = 1) -> tuple[int, ...]:
        return divmod(int(key), 2**32)[::direction]

    for keys, direction in ((upward, 1), (downward, -1)):
        if (at := first(keys[1:] == keys[:-1])) is not None:
            p, q = ends(keys[at], direction)
            return p, f"node {p + 1} lists node {q + 1} twice"
    if not np.array_equal(upward, downward):
        key = np.setxor1d(upward, downward, assume_unique=True)[0]
        p, q = ends(key, 1 if key in upward else -1)
        return p, f"one-sided edge: node {p + 1} lists node {q + 1}, which does not list it back"
    if up_weights is not None and (at := first(up_weights != down_weights)) is not None:
        p, q = ends(upward[at])
        return p, f"the edge of nodes {p + 1} and {q + 1} has a different weight at each end"
    return None


def graph_fault(graph: Graph) -> str | None:
    """Say which invariant a graph that was put together elsewhere breaks, if any."""
    types = {
        "offsets": "int64",
        "neighbors": "int32",
        "weights": "float64",
        "node_weights": "int64",
    }
    for name, dtype in types.items():
        array = getattr(graph, name)
        if array is None and name.endswith("weights"):
            continue
        flat = isinstance(array, np.ndarray) and array.ndim == 1 and array.flags.c_contiguous
        if not flat or array.dtype != dtype:
            return f"{name} must be a flat, contiguous array of {dtype}"
    entries, offsets = len(graph.neighbors), graph.offsets
    if cause := limits.excess(graph.nodes, entries // 2):
        return cause
    if offsets[0] != 0 or offsets[-1] != entries or (offsets[1:] < offsets[:-1]).any():
        return "offsets must rise from 0 to the length of neighbors"
    if ((graph.neighbors < 0) | (graph.neighbors >= graph.nodes)).any():
        return f"neighbors must lie from 0 to {graph.nodes - 1}"
    lengths = {"weights": entries, "node_weights": graph.nodes, "labels": graph.nodes}
    for name, length in lengths.items():
        if (array := getattr(graph, name)) is not None and len(array) != length:
            return f"{name} must have {length} entries"
    if (sizes := graph.node_weights) is not None and not (
        sizes.min() >= 0 and 0 < sizes.max() <= limits.MAX_NODE_WEIGHT
    ):
        return f"node_weights must lie from 0 to {limits.MAX_NODE_WEIGHT}, and not all be 0"
    if graph.weights is not None:
        if fault := weight_fault(graph.weights):
            return fault[1]
        if not graph.weights.all():
            return "weights must be above 0"
        if not _sums_are_exact(graph.weights):
            return "sums of its weights are not exact: build it with from_edges"
    fault = list_fault(graph)
    return fault[1] if fault else None
