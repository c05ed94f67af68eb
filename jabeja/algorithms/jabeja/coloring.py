"""Starting colours."""

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.jabeja.streams import next_int
from jabeja.compiled import jit


def starting_colors(
    init: str, nodes: int, k: int, stream: np.uint64
) -> tuple[NDArray[np.int32], np.uint64]:
    """The colours, and the sampling stream after the draws that they took."""
    ids = np.arange(1, nodes + 1)
    if init == "batch":
        last_ids = np.arange(1, k + 1) * (nodes / k)
        return np.minimum(np.searchsorted(last_ids, ids), k - 1).astype(np.int32), stream
    colors = (ids % k).astype(np.int32)
    if init == "random":
        stream = np.uint64(_draw(colors, k, stream))
    elif init == "shuffle":
        stream = np.uint64(_shuffle(colors, stream))
    return colors, stream


@jit
def _draw(colors: NDArray[np.int32], k: int, stream: np.uint64) -> np.uint64:
    for p in range(len(colors)):
        stream, colors[p] = next_int(stream, k)
    return stream


@jit
def _shuffle(colors: NDArray[np.int32], stream: np.uint64) -> np.uint64:
    for p in range(len(colors) - 1, 0, -1):
        stream, q = next_int(stream, p + 1)
        colors[p], colors[q] = colors[q], colors[p]
    return stream
