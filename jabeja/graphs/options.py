"""The keys that say how a graph is read. `graph_NAME` is the argument `NAME` of `as_graph`."""

from jabeja.core.settings import Setting
from jabeja.graphs.formats import FORMATS

GRAPH_OPTIONS = {
    "graph_format": Setting("auto", "the file's format", choices=tuple(FORMATS)),
    "graph_weights": Setting(False, "use the file's values as weights (default: by format)"),
    "graph_columns": Setting(
        "", "a table's [source,target] or [source,target,weight], by name or from 1", listed=True
    ),
    "graph_encoding": Setting("", "the file's code page, where it cannot be told"),
}
