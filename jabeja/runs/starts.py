"""A partition that a run starts from, given as a file or an array."""

import hashlib
import os
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jabeja.errors import JabejaError
from jabeja.graphs import Graph, read_partition
from jabeja.graphs.text import user_path
from jabeja.runs import documents
from jabeja.settings import DIGEST_MARK, Setting


def names_partition(value: object, setting: Setting) -> bool:
    """Whether a value is meant as a partition, and not as a choice, however mistyped."""
    if not isinstance(value, str | os.PathLike):
        return hasattr(value, "__len__")
    if value in setting.choices:
        return False
    return documents.is_file(str(value)) or bool(re.search(rf"[./\\{DIGEST_MARK}]", str(value)))


def load_start(source: Any, graph: Graph) -> tuple[str, NDArray[np.int32]]:
    """Read and check a partition. Returns its label, `name@digest`, and each node's part."""
    if isinstance(source, str | os.PathLike):
        name, colors = user_path(source).name, read_partition(user_path(source), graph)
    else:
        name, colors = "array", as_colors(source, graph)
    digest = hashlib.sha256(colors.astype("<i4").tobytes()).hexdigest()
    return f"{name}{DIGEST_MARK}{digest[:10]}", colors


def as_colors(parts: Any, graph: Graph) -> NDArray[np.int32]:
    """Check a part for each node: in the graph's order, or as a mapping from its own node ids."""
    if hasattr(parts, "keys") and not hasattr(parts, "dtype"):
        nodes = range(1, graph.nodes + 1) if graph.labels is None else graph.labels.tolist()
        for node in nodes:
            if node not in parts:
                raise JabejaError(f"the partition gives no part to node {node!r} of {graph.name}")
        if len(parts) == graph.nodes:
            parts = [parts[node] for node in nodes]
    if not hasattr(parts, "__len__") or len(parts) != graph.nodes:
        found = f"{len(parts):,} entries" if hasattr(parts, "__len__") else type(parts).__name__
        raise JabejaError(
            f"a partition of {graph.name} has a part for each of {graph.nodes:,} nodes, not {found}"
        )
    try:
        colors = np.asarray(parts, dtype=np.float64)
    except (TypeError, ValueError):
        colors = np.array(np.nan)
    if colors.ndim != 1 or not np.all((colors >= 0) & (colors < graph.nodes) & (colors % 1 == 0)):
        raise JabejaError(f"a partition's parts are whole numbers from 0 to {graph.nodes - 1}")
    return colors.astype(np.int32)
