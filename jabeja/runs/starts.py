"""A partition that a run starts from or keeps to, given as a file or from Python."""

import hashlib
import os
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jabeja.core.errors import warn
from jabeja.core.settings import DIGEST_MARK, Setting
from jabeja.graphs import Graph, read_partition
from jabeja.graphs.parts import as_colors
from jabeja.graphs.text import user_path
from jabeja.runs import documents


def names_partition(value: object, setting: Setting) -> bool:
    """Whether a value is meant as a partition, and not as a choice, however mistyped."""
    if not isinstance(value, str | os.PathLike):
        return hasattr(value, "__len__") or hasattr(value, "as_dict")
    if value in setting.choices:
        return False
    return documents.is_file(str(value)) or bool(re.search(rf"[./\\{DIGEST_MARK}]", str(value)))


def read_start(source: Any, graph: Graph, *, partial: bool = False) -> NDArray[np.int32]:
    """Read and check a partition, and return each node's part. A `partial` one may have `FREE`."""
    if isinstance(source, str | os.PathLike):
        return read_partition(user_path(source), graph, partial=partial)
    colors = as_colors(source, graph, partial=partial)
    if colors.min() == 1 < colors.max() and not (partial or hasattr(source, "as_dict")):
        warn("the partition has no part 0, so its parts are taken to count from 1")
        return colors - 1
    return colors


def load_start(source: Any, graph: Graph, *, partial: bool) -> tuple[str, NDArray[np.int32]]:
    """Read a partition, and return its label, `name@digest`, with each node's part."""
    colors = read_start(source, graph, partial=partial)
    name = user_path(source).name if isinstance(source, str | os.PathLike) else "array"
    digest = hashlib.sha256(colors.astype("<i4").tobytes()).hexdigest()
    return f"{name}{DIGEST_MARK}{digest[:10]}", colors
