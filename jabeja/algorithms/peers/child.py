"""The script that calls a library in a process of its own. `library.py` starts it."""

import json
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

# Makes the library call, and nothing else, and returns the colours.
Call = Callable[[], Any]


def metis(graph: Any, k: int, seed: int, ufactor: int, recursive: bool) -> Call:
    import pymetis

    adjacency = pymetis.CSRAdjacency(graph["offsets"], graph["neighbors"])
    weights = {"vweights": graph["node_weights"], "eweights": graph["weights"]}
    options = pymetis.Options(seed=seed, ufactor=ufactor)
    return lambda: pymetis.part_graph(
        k, adjacency, options=options, recursive=recursive, **weights
    )[1]


def kahip(graph: Any, k: int, seed: int, imbalance: float, mode: str) -> Call:
    import kahip

    lists = [graph[name].tolist() for name in ("node_weights", "offsets", "weights", "neighbors")]
    return lambda: kahip.kaffpa(*lists, k, imbalance, True, seed, getattr(kahip, mode))[1]


def main(folder: Path) -> None:
    call = json.loads((folder / "call.json").read_text(encoding="utf-8"))
    sys.path[:] = call["path"]  # Whatever the parent can import, so can we.
    import numpy as np

    libraries: dict[str, Callable[..., Call]] = {"METIS": metis, "KaHIP": kahip}
    with np.load(folder / "graph.npz") as graph:
        partition = libraries[call["library"]](graph, **call["options"])
    started = time.thread_time()
    colors = partition()
    seconds = time.thread_time() - started
    np.savez(folder / "result.npz", colors=np.asarray(colors), seconds=seconds)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
