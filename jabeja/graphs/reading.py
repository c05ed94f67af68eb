"""The state of reading one graph, which every reader takes."""

from dataclasses import dataclass, field

from jabeja.core.errors import JabejaError
from jabeja.core.text import counted
from jabeja.graphs import limits
from jabeja.graphs.graph import Graph
from jabeja.graphs.text import shown

DUPLICATES = ("max", "sum")
ROWS_FORMAT = "rows"  # An edge list in which a line that could be an edge is no title or comment.


@dataclass(kw_only=True)
class GraphReading:
    """The user's options for reading one graph, and the account that its reader fills in."""

    name: str
    asked_format: str = "auto"
    weights: bool | None = None
    columns: tuple[str | int, ...] = ()
    duplicates: str = "max"
    bipartite: bool | None = None
    notes: list[str] = field(default_factory=list)  # Changes made, for one joint warning.
    format: str = ""  # The format that was found, in words.
    ends_from: str = ""  # The columns that held the ends.
    weights_from: str = ""  # The column or attribute that held the weights.
    end_names: tuple[str, ...] = ()  # The names that a header gives the two ends.
    has_two_sides: bool = False  # Whether the two ends were read as different kinds of node.

    @property
    def rows_if_in_doubt(self) -> bool:
        """Whether a line that could be an edge, and also a title or a comment, is an edge."""
        return self.asked_format == ROWS_FORMAT

    def refusal(self, cause: str) -> JabejaError:
        """Make the error for a fault that lies on no single line."""
        return JabejaError(f"{self.name}: {cause}")

    def line_in_doubt(self, line: int, content: str, other_reading: str) -> JabejaError:
        """Make the question about a line that could be an edge, or else "a title", for example."""
        cause = f"{shown(content.strip())} could be an edge or {other_reading}"
        remedy = f"set graph_format={ROWS_FORMAT} for an edge, or graph_format=edges to skip it"
        return JabejaError(f"{self.name}, line {line}: {cause}: {remedy}")

    def check_size(self, nodes: int, edges: int, line: int | None = None) -> None:
        """Refuse a graph that is beyond the limits, naming the `line` that declares its size."""
        if cause := limits.excess(nodes, edges):
            where = f"{self.name}, line {line}" if line else self.name
            raise JabejaError(f"{where}: {cause}")

    def note_unused(
        self, subject: str, remedy: str = "graph_weights=true", ending: str = ""
    ) -> None:
        """Note that numbers were not taken for weights. `subject` is like "column 3 was"."""
        self.notes.append(f"{subject} not read as weights (to use them, set {remedy}){ending}")

    def summary(self, graph: Graph) -> str:
        """Say in one line what was read: the format, the size, the ends and the weights."""
        size = f"{self.format}, {counted(graph.nodes, 'node')}, {counted(graph.edges, 'edge')}"
        ends = f"endpoints {self.ends_from}, " if self.ends_from else ""
        ends += "two kinds of node, " if self.has_two_sides else ""
        weights = []
        if self.weights_from:
            weights.append(f"weights {self.weights_from}")
        elif graph.weights is not None:
            weights.append("edge weights")
        if graph.node_weights is not None:
            weights.append("node weights")
        return f"{size}; {ends}{', '.join(weights) or 'no weights'}"
