"""What a reader is asked to do, and what it has to say afterwards."""

from dataclasses import dataclass, field

from jabeja.core.errors import JabejaError
from jabeja.core.text import counted
from jabeja.graphs.graph import Graph


@dataclass(kw_only=True)
class Request:
    """The user's options for reading one graph, and the reader's account of it."""

    name: str
    weights: bool | None = None
    columns: tuple[str | int, ...] = ()
    notes: list[str] = field(default_factory=list)  # What was changed or dropped: one warning.
    format: str = ""  # The format that was found, in words.
    ends_from: str = ""  # The columns that held the ends.
    weights_from: str = ""  # The column or attribute that held the weights.

    def refusal(self, cause: str) -> JabejaError:
        """The error for a fault that lies on no single line."""
        return JabejaError(f"{self.name}: {cause}")

    def _weighting(self, graph: Graph) -> str:
        """Which weights the graph has, and where they came from."""
        found = []
        if self.weights_from:
            found.append(f"weights {self.weights_from}")
        elif graph.weights is not None:
            found.append("edge weights")
        if graph.node_weights is not None:
            found.append("node weights")
        return ", ".join(found) or "no weights"

    def summary(self, graph: Graph) -> str:
        """What was read, in one line."""
        size = f"{self.format}, {counted(graph.nodes, 'node')}, {counted(graph.edges, 'edge')}"
        ends = f"ends {self.ends_from}, " if self.ends_from else ""
        return f"{size}; {ends}{self._weighting(graph)}"
