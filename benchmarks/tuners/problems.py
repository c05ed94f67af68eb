"""The tuning problems: generated graphs, a space in real units, and the score of an answer."""

import statistics
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from scipy.spatial import Delaunay

from benchmarks.tuners import partitioners
from jabeja.core.settings import PARAMS
from jabeja.graphs import Graph, as_graph
from jabeja.runs.planner import Planner

Values = Mapping[str, Any]

_NODES = (300, 400)
_FAMILY = 12
_SCORED_RUNS = 96  # Of each answer, on seeds that no tuner is given.
_FIRST_UNSEEN_SEED = 2**40


class Span(NamedTuple):
    """A range of numbers, which are whole if its ends are."""

    low: float
    high: float
    log: bool = False

    @property
    def whole(self) -> bool:
        return isinstance(self.low, int)


def _triangulation(nodes: int, seed: int) -> Any:
    mesh = nx.empty_graph(nodes)
    for triangle in Delaunay(np.random.RandomState(seed).random_sample((nodes, 2))).simplices:
        nx.add_cycle(mesh, triangle.tolist())
    return mesh


_KINDS: list[Callable[[int, int], Any]] = [
    _triangulation,
    lambda nodes, seed: nx.powerlaw_cluster_graph(nodes, 3, 0.7, seed),
    lambda nodes, seed: nx.random_geometric_graph(nodes, 0.09, seed=seed),
    lambda nodes, seed: nx.watts_strogatz_graph(nodes, 6, 0.05, seed),
    lambda nodes, seed: nx.planted_partition_graph(8, nodes // 8, 0.2, 0.006, seed),
    lambda nodes, seed: nx.grid_2d_graph(16, nodes // 16),
]


@cache
def generated(number: int) -> Graph:
    """Make a graph whose nodes come in random order. Consecutive numbers give different kinds."""
    generator = np.random.RandomState(number)
    graph = _KINDS[number % len(_KINDS)](int(generator.randint(*_NODES)), number)
    nodes = list(graph)
    order = [nodes[index] for index in generator.permutation(len(nodes))]
    return as_graph(nx.to_scipy_sparse_array(graph, order))


@dataclass(frozen=True, eq=False)
class Problem:
    """A space to search on one graph or on a family, within a budget of runs."""

    fixed: Values
    space: Mapping[str, Span | Sequence[Any]]
    first_graph: int
    family: bool

    @property
    def budget(self) -> int:
        return 500 if self.family else 350

    @property
    def graphs(self) -> list[Graph]:
        return [generated(self.first_graph + i) for i in range(_FAMILY if self.family else 1)]

    @property
    def unseen(self) -> list[Graph]:
        """The graphs on which an answer is scored: for a family, others of the same kinds."""
        others = range(self.first_graph + _FAMILY, self.first_graph + 2 * _FAMILY)
        return list(map(generated, others)) if self.family else self.graphs

    @cached_property
    def defaults(self) -> Values:
        """The searched keys' defaults, which lie in the space. Every tuner is given them."""
        values = Planner().spec({**self.fixed, "graph": self.graphs[0]}).settings.values()
        return {key: values[key] for key in self.space}

    def cut(self, values: Values, graph: Graph, seed: int) -> float:
        """Run some settings once, in this process and without a store."""
        point = {**self.fixed, **values, "seed": seed}
        if function := point.get("algorithm"):
            params = {key.removeprefix(PARAMS): x for key, x in values.items()}
            return graph.cut(function(_matrix(graph), point["k"], seed, **params))
        spec = _PLANNER.spec({**point, "graph": graph})
        return graph.cut(spec.partitioner.partition(graph, spec.settings).colors)

    def cost(self, values: Values, graph: int, seed: int) -> float:
        """Return a cut over the defaults' mean. The peers get that divisor for free."""
        return self.cut(values, self.graphs[graph], seed) / self._divisors[graph]

    def score(self, values: Values) -> float:
        """Return an answer's mean cut over the defaults', as a mean over the unseen graphs."""
        pairs = zip(self._means(values, self.unseen), self._unseen_divisors, strict=True)
        return statistics.fmean(cut / divisor for cut, divisor in pairs)

    @cached_property
    def _divisors(self) -> list[float]:
        return self._means({}, self.graphs)

    @cached_property
    def _unseen_divisors(self) -> list[float]:
        return self._means({}, self.unseen)

    def _means(self, values: Values, graphs: Sequence[Graph]) -> list[float]:
        seeds = range(_FIRST_UNSEEN_SEED, _FIRST_UNSEEN_SEED + _SCORED_RUNS // len(graphs))
        return [statistics.fmean(self.cut(values, each, s) for s in seeds) for each in graphs]


@cache
def _matrix(graph: Graph) -> Any:
    from scipy.sparse import csr_array

    return csr_array((np.ones(len(graph.neighbors)), graph.neighbors, graph.offsets))


_PLANNER = Planner()
_EXPONENTIAL = (
    {"annealing": "exp", "rounds": 100, "restart": 0},
    {
        "T": Span(0.05, 200.0, log=True),
        "delta": Span(0.8, 0.999),
        "alpha": Span(0.5, 5.0),
        "neighbor_sample": Span(1, 8),
        "random_sample": Span(1, 10),
        "policy": ["hybrid", "random", "local"],
        "acceptance": ["metropolis", "sigmoid"],
        "rank": ["score", "utility", "probability"],
    },
)
_MEAN_FIELD = (
    {"algorithm": partitioners.mean_field, "k": 4},
    {
        "params.heat": Span(0.02, 5.0, log=True),
        "params.cooling": Span(0.8, 1.0),
        "params.penalty": Span(0.05, 20.0, log=True),
        "params.damping": Span(0.0, 0.9),
        "params.noise": Span(0.001, 3.0, log=True),
        "params.scaling": ["degree", "root", "none"],
        "params.start": ["random", "seeds"],
        "params.order": ["margin", "share", "index"],
    },
)
_LINEAR = (
    {"annealing": "linear", "rounds": 100, "k": 8},
    {
        "T": Span(1.0, 6.0),
        "delta": Span(0.001, 0.3, log=True),
        "alpha": Span(0.3, 6.0, log=True),
        "restart": Span(0, 100),
        "random_sample": Span(1, 12),
        "rank": ["score", "utility"],
        "skip_same_color": [False, True],
    },
)
_DIFFUSION = (
    {"algorithm": partitioners.diffusion, "k": 6},
    {
        "params.spread": Span(1, 8),
        "params.laziness": Span(0.0, 0.9),
        "params.sharpness": Span(1.0, 8.0, log=True),
        "params.dropout": Span(0.0, 0.95),
        "params.feedback": Span(0.0, 2.0),
        "params.normalise": [False, True],
        "params.order": ["margin", "share", "index"],
    },
)
# The search was developed on the first two spaces, with other graphs and seeds than these.
PROBLEMS = {
    "exp-one": Problem(*_EXPONENTIAL, first_graph=0, family=False),
    "exp-family": Problem(*_EXPONENTIAL, first_graph=100, family=True),
    "mean-field-one": Problem(*_MEAN_FIELD, first_graph=2, family=False),
    "mean-field-family": Problem(*_MEAN_FIELD, first_graph=200, family=True),
    "linear-one": Problem(*_LINEAR, first_graph=3, family=False),
    "diffusion-family": Problem(*_DIFFUSION, first_graph=300, family=True),
}
