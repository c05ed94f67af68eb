"""An addressable binary max-heap of nodes, for compiled code."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from jabeja.core.jit.decorators import inline, inner

# Entries 1 to size are the heap, and entry 0 holds the size as its `node`. The `place` of entry p
# is where node p stands in the heap, or 0.
Heap = NDArray[Any]
_ENTRY = np.dtype([("key", np.float64), ("node", np.int32), ("place", np.int32)], align=True)


def new_heap(nodes: int) -> Heap:
    return np.zeros(nodes + 1, _ENTRY)


@inline
def size(heap: Heap) -> int:
    return heap[0].node  # type: ignore[no-any-return]


@inline
def top_key(heap: Heap) -> float:
    """Return the highest key, or minus infinity if the heap is empty."""
    return heap[1].key if heap[0].node else -np.inf


@inner
def push(heap: Heap, node: int, key: float) -> None:
    """Insert a node, or change its key."""
    place = heap[node].place
    if place == 0:
        heap[0].node += 1
        place = heap[0].node
    _settle(heap, place, node, key)


@inner
def pop(heap: Heap) -> int:
    """Remove and return the node with the highest key."""
    node, last = heap[1].node, heap[heap[0].node]
    heap[0].node -= 1
    _settle(heap, np.int32(1), last.node, last.key)  # type: ignore[arg-type]
    heap[node].place = 0
    return node  # type: ignore[no-any-return]


@inner
def clear(heap: Heap) -> None:
    for place in range(1, heap[0].node + 1):
        heap[heap[place].node].place = 0
    heap[0].node = 0


@inline
def _settle(heap: Heap, place: int, node: int, key: float) -> None:
    """Put a node into the hole at `place`, after moving the hole up or down to suit its key."""
    while True:
        # Among equal keys the newest comes first, which keeps a search in one spot.
        other = place >> 1
        if other == 0 or heap[other].key > key:
            break
        heap[place].key, heap[place].node = heap[other].key, heap[other].node
        heap[heap[place].node].place, place = place, other
    while 2 * place <= heap[0].node:
        other = 2 * place
        if other < heap[0].node and heap[other + 1].key > heap[other].key:
            other += 1
        if heap[other].key <= key:
            break
        heap[place].key, heap[place].node = heap[other].key, heap[other].node
        heap[heap[place].node].place, place = place, other
    heap[place].key, heap[place].node, heap[node].place = key, node, place
