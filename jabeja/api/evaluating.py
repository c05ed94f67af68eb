"""The cut and balance of any partition."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from jabeja.algorithms.settings import SizedSettings
from jabeja.api.notebook import html_table
from jabeja.api.results import read_graph
from jabeja.core.errors import JabejaError
from jabeja.core.settings import declared
from jabeja.graphs import balance, part_sizes
from jabeja.graphs.connectivity import communication_volume, components_by_part
from jabeja.runs.record import tidy
from jabeja.runs.starts import read_start


@dataclass(frozen=True)
class Evaluation:
    """The measures of a partition.

    Attributes:
        graph: The graph's name.
        nodes: Its number of nodes.
        edges: Its number of edges.
        parts: The number of parts, empty ones included.
        edge_cut: The total weight of the edges between parts.
        largest_part: The most nodes in a part.
        heaviest_part: The most node weight in a part. A node without a weight weighs 1.
        balance: The highest ratio of a part's weight to its share, rounded up. 1 is perfect.
        part_sizes: The nodes in each part.
        part_weights: The node weight in each part.
        smallest_part: The fewest nodes in a part.
        components: The connected pieces of all parts. An empty part has none.
        volume: The communication volume: over all nodes, the other parts that hold a neighbour.
        part_components: The connected pieces of each part: 1 if it is connected, and 0 if empty.
    """

    graph: str
    nodes: int
    edges: int
    parts: int
    edge_cut: float
    largest_part: int
    heaviest_part: int
    balance: float
    part_sizes: tuple[int, ...] = field(repr=False)
    part_weights: tuple[int, ...] = field(repr=False)
    smallest_part: int = 0
    components: int = 0
    volume: int = 0
    part_components: tuple[int, ...] = field(default=(), repr=False)

    def _repr_html_(self) -> str:
        return html_table(
            {each.name: getattr(self, each.name) for each in fields(self) if each.repr}
        )


def evaluate(
    graph: object,
    partition: object,
    *,
    k: int | None = None,
    sizes: Sequence[float] | str | None = None,
    **graph_options: Any,
) -> Evaluation:
    """Count the cut and balance of a partition, whatever made it.

    Args:
        graph: What `partition` takes.
        partition: A `Partition`, a partition file, each node's part in the graph's order, a dict
            from node id to part, a DataFrame with the columns `node` and `part`, or a list with a
            set of node ids for each part.
        k: The number of parts, if some of the last are empty.
        sizes: The parts' relative sizes, if they should be unequal. A `Partition` knows its own.
        **graph_options: How to read the graph, such as `graph_weights`.

    Raises:
        JabejaError: If either cannot be read, or they do not belong together.

    Example:
        >>> import networkx as nx
        >>> measured = evaluate(nx.path_graph(4), [0, 0, 0, 1])
        >>> measured.edge_cut, measured.balance
        (1, 1.5)
    """
    loaded = read_graph(graph, graph_options, ["k", "sizes"])
    colors = read_start(partition, loaded)
    own = getattr(partition, "row", {})
    sizes = own.get("sizes", "") if sizes is None else sizes
    shares = SizedSettings.shares_in(sizes)

    least = int(colors.max()) + 1
    if k is None:
        k = len(shares) or own.get("k", least)
    else:
        k = declared(SizedSettings)["k"].check("k", k)
    if shares and (len(shares) != k or k < least):
        raise JabejaError(f"sizes lists {len(shares)} parts, and there are {max(k, least)}")
    if not least <= k <= loaded.nodes:
        raise JabejaError(f"k={k} is out of range: here it must be from {least} to {loaded.nodes}")

    counts, weights = part_sizes(loaded, colors, k), part_sizes(loaded, colors, k, weighted=True)
    pieces = components_by_part(loaded, colors, k)
    return Evaluation(
        graph=loaded.name,
        nodes=loaded.nodes,
        edges=loaded.edges,
        parts=k,
        edge_cut=tidy(loaded.cut(colors)),
        largest_part=int(counts.max()),
        heaviest_part=int(weights.max()),
        balance=balance(weights, shares),
        part_sizes=tuple(counts.tolist()),
        part_weights=tuple(weights.tolist()),
        smallest_part=int(counts.min()),
        components=int(pieces.sum()),
        volume=communication_volume(loaded, colors),
        part_components=tuple(pieces.tolist()),
    )
