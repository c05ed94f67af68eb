"""Multilevel Ja-Be-Ja on large generated graphs: python -m benchmarks.multilevel [GRAPH ...]

The figures are those of docs/performance.md. `--write FOLDER` only saves the graphs.
"""

import argparse
import bisect
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import Delaunay

from benchmarks.timing import Measure
from jabeja.algorithms.interface import Context
from jabeja.algorithms.multilevel.run import load_kernels, partition
from jabeja.algorithms.multilevel.settings import MultilevelSettings
from jabeja.algorithms.table import ALGORITHMS
from jabeja.cli.console import print_table
from jabeja.core.errors import JabejaError
from jabeja.graphs import Graph, balance, from_edges, is_balanced, part_sizes
from jabeja.graphs.formats.metis import write_metis

_SEED, _PARTS, _IMBALANCE = 11, 16, 0.03
_SHORT, _LONG, _PEER_TIMEOUT = 5, 20, 25  # Seconds.
_PEERS = {
    "metis": {},
    "kaminpar": {"kaminpar_preset": "strong"},
    "mtkahypar": {"mtkahypar_preset": "quality"},
}


def delaunay(rng: np.random.Generator, nodes: int = 1_000_000, strips: int = 500) -> Graph:
    """Triangulate random points in a square, numbered strip by strip."""
    x, y = rng.random((nodes, 2)).T
    triangles = Delaunay(np.column_stack([x, y])[np.lexsort((y, np.floor(x * strips)))]).simplices
    return from_edges("delaunay", nodes, triangles.ravel(), triangles[:, [1, 2, 0]].ravel())


def cube(name: str, ids: NDArray[np.int64]) -> Graph:
    """Build a three-dimensional grid with these node ids."""
    lower = [np.delete(ids, -1, axis).ravel() for axis in range(3)]
    upper = [np.delete(ids, 0, axis).ravel() for axis in range(3)]
    return from_edges(name, ids.size, np.concatenate(lower), np.concatenate(upper))


def social(rng: np.random.Generator, nodes: int = 500_000, edges: int = 4_000_000) -> Graph:
    """Draw Pareto degrees on a ring. Four edges in five have a Cauchy length, and the rest any."""
    popularity = 1 + rng.pareto(1.8, nodes)
    popularity /= popularity.sum()
    sources = rng.choice(nodes, edges, p=popularity)
    lengths = np.clip(200 * rng.standard_cauchy(edges), -1e6, 1e6).astype(np.int64)
    local, anywhere = rng.random(edges) < 0.8, rng.choice(nodes, edges, p=popularity)
    targets = np.where(local, (sources + lengths) % nodes, anywhere)
    return from_edges("social", nodes, sources[sources != targets], targets[sources != targets])


def graphs() -> Iterator[Graph]:
    rng, shape = np.random.default_rng(_SEED), (80, 80, 80)
    yield delaunay(rng)
    yield cube("cube", np.arange(np.prod(shape)).reshape(shape))
    yield social(rng)
    yield cube("shuffled-cube", rng.permutation(np.prod(shape)).reshape(shape))


def measures(graph: Graph) -> Iterator[Measure]:
    """Time one long run, which passes through every shorter one, and a default run."""
    load_kernels()
    default = MultilevelSettings(k=_PARTS, imbalance=_IMBALANCE)
    times, started = [], time.monotonic()
    long = replace(default, time_limit=_LONG)
    timing = Context(keep_best=lambda _: times.append(time.monotonic() - started))
    outcome = partition(graph, long, timing)
    elapsed, cuts = time.monotonic() - started, outcome.trace["edge_cut"]
    yield "first partition", f"{cuts[0]:,} in {times[0]:.2f} s"
    yield f"after {_SHORT} s", f"{cuts[max(bisect.bisect(times, _SHORT), 1) - 1]:,}"
    yield f"time_limit={_LONG}", f"{cuts[-1]:,} in {elapsed:.2f} s"

    alone, shared = (partition(graph, default, Context(threads=threads)) for threads in (1, 2))
    if not np.array_equal(alone.colors, shared.colors):
        raise RuntimeError("the threads changed the partition")
    yield "default effort", f"{graph.cut(alone.colors):,} in {alone.seconds:.1f} s"
    yield "  on two threads", f"{alone.seconds / shared.seconds:.2f} times as fast"
    for peer, preset in _PEERS.items():
        yield f"{peer} {''.join(preset.values())}", _of_peer(graph, peer, preset)


def _of_peer(graph: Graph, peer: str, preset: dict[str, str]) -> str:
    algorithm = ALGORITHMS[peer]
    settings = algorithm.settings(k=_PARTS, imbalance=_IMBALANCE, **preset)  # type: ignore[call-arg, arg-type]
    try:
        outcome = algorithm.partition(graph, settings, Context(timeout=_PEER_TIMEOUT))
    except JabejaError as error:
        return str(error)
    fits = is_balanced(balance(part_sizes(graph, outcome.colors, _PARTS)), _IMBALANCE)
    return (
        f"{graph.cut(outcome.colors):,} in {outcome.seconds:.1f} s{'' if fits else ', unbalanced'}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="delaunay, cube, social or shuffled-cube")
    parser.add_argument("--write", type=Path, metavar="FOLDER", help="save them as METIS files")
    options = parser.parse_args()
    for graph in graphs():
        if options.names and graph.name not in options.names:
            continue
        if options.write:
            options.write.mkdir(parents=True, exist_ok=True)
            write_metis(options.write / f"{graph.name}.graph", graph)
        else:
            print_table([graph.name, "measured"], measures(graph))


if __name__ == "__main__":
    main()
