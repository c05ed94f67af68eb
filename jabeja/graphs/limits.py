"""The largest input that is accepted. Beyond these, a file is refused before it fills memory."""

MAX_NODES = 50_000_000
MAX_EDGES = 200_000_000
MAX_WEIGHT = 1e100
MAX_NODE_WEIGHT = 2**31 - 1
MAX_BYTES = 2**31

# Graphs shrink about threefold when packed, and archives that are built to explode a thousandfold.
MAX_INFLATION = 100
FREE_INFLATION_BYTES = 2**25


def excess(nodes: int, edges: int) -> str | None:
    """Say why a graph of this size is refused, or return None if it is accepted."""
    if nodes < 1:
        return "the graph has no nodes"
    for count, limit, what in ((nodes, MAX_NODES, "nodes"), (edges, MAX_EDGES, "edges")):
        if count > limit:
            return f"{count:,} {what} are above the limit of {limit:,}"
    return None
