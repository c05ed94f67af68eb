"""A graph's own node ids as the store keeps them, so that a stored partition can name its nodes."""

import json
import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from jabeja.graphs import Graph

_UNKNOWN = b""


def encode(graph: Graph) -> bytes:
    """Write a graph's ids as compressed JSON: a list, or null where they count from 1."""
    ids = None if graph.labels is None else graph.labels.tolist()
    try:
        return zlib.compress(json.dumps(ids, default=np.generic.item).encode(), 1)
    except (TypeError, ValueError):  # A NetworkX node can be any object.
        return _UNKNOWN


def decode(blob: bytes, nodes: int) -> Sequence[Any] | None:
    """Return the ids that `encode` was given, or None if they could not be kept."""
    if blob == _UNKNOWN:
        return None
    ids = json.loads(zlib.decompress(blob))
    return range(1, nodes + 1) if ids is None else [_hashable(each) for each in ids]


def _hashable(node: Any) -> Any:
    return tuple(map(_hashable, node)) if isinstance(node, list) else node
