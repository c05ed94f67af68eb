"""The colours that the nodes start with, for each choice of `init`."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.interface import Context, Outcome
from jabeja.algorithms.jabeja.settings import JabejaSettings
from jabeja.algorithms.jabeja.streams import next_int
from jabeja.algorithms.settings import BalancedSettings
from jabeja.core.jit.decorators import jit
from jabeja.graphs import Graph
from jabeja.graphs.graph import fair_weights


def starting_colors(
    settings: JabejaSettings, nodes: int, stream: np.uint64
) -> tuple[NDArray[np.int32], np.uint64]:
    """Give each node its first colour. Return the colours, and the stream after their draws."""
    init, k, shares = settings.init, settings.k, settings.shares()
    ids, equal = np.arange(1, nodes + 1), min(shares) == max(shares)
    if not equal:
        colors = _in_proportion(nodes, shares, interleaved=init != "batch")
    elif init == "batch":
        last_ids = np.arange(1, k + 1) * (nodes / k)
        colors = np.minimum(np.searchsorted(last_ids, ids), k - 1).astype(np.int32)
    else:
        colors = (ids % k).astype(np.int32)
    if init == "random":
        pool = np.arange(k, dtype=np.int32) if equal else colors.copy()
        stream = np.uint64(_draw(colors, pool, stream))
    elif init == "shuffle":
        stream = np.uint64(_shuffle(colors, stream))
    return colors, stream


def users_start(graph: Graph, settings: JabejaSettings, context: Context) -> Outcome:
    """Call the user's `init` just as their partitioner would be: in a process of its own."""
    from jabeja.algorithms.peers import custom  # Few runs need child processes.

    function = context.user_inputs["init"]
    own_params = tuple((name, value) for name, value in settings.params if name in function.params)
    problem = BalancedSettings(settings.k, settings.seed, params=own_params)
    return custom.partition(graph, problem, replace(context, user_inputs={"algorithm": function}))


def _in_proportion(nodes: int, shares: list[float], interleaved: bool) -> NDArray[np.int32]:
    """Deal colours in the proportion of `shares`, in batches or spread evenly over the nodes."""
    counts = np.array(fair_weights(nodes, shares))
    # Rounding up made too many. The parts that it favoured most, and that have two, give one back.
    surplus = counts - nodes * np.divide(shares, sum(shares))
    for _ in range(counts.sum() - nodes):
        part = np.argmax(np.where(counts > 1, surplus, -np.inf))
        counts[part] -= 1
        surplus[part] -= 1
    colors = np.repeat(np.arange(len(shares), dtype=np.int32), counts)
    if not interleaved:
        return colors
    positions = np.concatenate([(np.arange(count) + 0.5) / count for count in counts])
    return colors[np.argsort(positions, kind="stable")]


@jit
def _draw(colors: NDArray[np.int32], pool: NDArray[np.int32], stream: np.uint64) -> np.uint64:
    for p in range(len(colors)):
        stream, index = next_int(stream, len(pool))
        colors[p] = pool[index]
    return stream


@jit
def _shuffle(colors: NDArray[np.int32], stream: np.uint64) -> np.uint64:
    for p in range(len(colors) - 1, 0, -1):  # The Fisher-Yates shuffle.
        stream, q = next_int(stream, p + 1)
        colors[p], colors[q] = colors[q], colors[p]
    return stream
