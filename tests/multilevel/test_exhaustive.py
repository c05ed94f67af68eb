"""On graphs of up to ten nodes, the constraints and the cut against a search of all partitions."""

import itertools
import json
import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from jabeja.algorithms.interface import Context
from jabeja.algorithms.multilevel.run import partition
from jabeja.algorithms.multilevel.settings import MultilevelSettings
from jabeja.graphs import Graph
from jabeja.runs.record import broken_constraint, measure
from tests.multilevel.graphs import graph_of
from tests.multilevel.test_constraints import network_of

# Words that only a warning about a constraint has.
COMPLAINTS = ("found no way", "cannot", "may weigh", "empty part")


@dataclass
class Case:
    """A problem, with its constraints written out afresh from the manual."""

    graph: Graph
    settings: MultilevelSettings
    pins: np.ndarray

    def __post_init__(self):
        given, settings = self.graph.node_weights, self.settings
        self.weights = [1] * self.graph.nodes if given is None else given.tolist()
        sizes = json.loads(settings.sizes) if settings.sizes else [1] * settings.k
        self.shares = shares = [Fraction(sum(self.weights) * size, sum(sizes)) for size in sizes]
        imbalance, min_share = Fraction(str(settings.imbalance)), Fraction(str(settings.min_share))
        self.most = [math.floor((1 + imbalance) * math.ceil(share)) for share in shares]
        self.least = [math.floor(min_share * share) for share in shares]
        self.network = network_of(self.graph)
        self.parts_for = cache(self.parts_for)

    def is_broken(self, group):
        return self.settings.connected and not nx.is_connected(self.network.subgraph(group))

    def parts_for(self, group):
        """Tell, for each part, whether it could consist of this group of nodes."""
        weight, is_whole = sum(self.weights[p] for p in group), not self.is_broken(group)
        return [
            is_whole
            and self.least[part] <= weight <= self.most[part]
            and all(self.pins[p] in (-1, part) for p in group)
            for part in range(self.settings.k)
        ]

    def lowest_cut(self):
        """Try every partition, and return the lowest cut of those that are valid, or None."""
        cuts = []
        for groups in divisions(self.graph.nodes, self.settings.k):
            fits = [self.parts_for(group) for group in groups]
            if all(map(any, fits)) and has_perfect_matching(np.array(fits)):
                colors = np.empty(self.graph.nodes, int)
                for number, group in enumerate(groups):
                    colors[list(group)] = number
                cuts.append(self.graph.cut(colors))
        return min(cuts, default=None)


def divisions(nodes, count):
    """Yield each way to divide some nodes into so many groups, none of them empty."""
    if nodes == count == 0:
        yield ()
    elif 0 < count <= nodes:
        last = (nodes - 1,)
        for groups in divisions(nodes - 1, count - 1):
            yield (*groups, last)
        for groups in divisions(nodes - 1, count):
            for place in range(count):
                yield (*groups[:place], groups[place] + last, *groups[place + 1 :])


def has_perfect_matching(fits):
    return fits[linear_sum_assignment(fits, maximize=True)].all()


def random_case(seed, nodes):
    """Draw any mix of the constraints, on a graph that may have weights and components."""
    rng = np.random.default_rng([seed, nodes])
    density = rng.choice([0.1, 0.25, 0.4, 0.8]) * min(10 / nodes, 1)
    edges = [pair for pair in itertools.combinations(range(nodes), 2) if rng.random() < density]
    if rng.random() < 0.4:
        edges += [(p, int(rng.integers(p))) for p in range(1, nodes)]  # A spanning tree.
    if rng.random() < 0.5:
        edges = {pair: rng.choice([0.5, 1, 2, 7]) for pair in edges}
    node_weights = None
    if rng.random() < 0.5:
        node_weights = rng.integers(0, rng.choice([3, 10, 2**31 - 1]), nodes)
        node_weights[0] += 1  # They may not all be 0.

    k = int(rng.integers(1, (nodes if rng.random() < 0.3 else min(nodes, 4)) + 1))
    is_pinned = rng.random(nodes) < rng.choice([0, 0, 0.2, 0.9])
    pins = np.where(is_pinned, rng.integers(k, size=nodes), -1).astype(np.int32)
    settings = MultilevelSettings(
        k=k,
        sizes=str(rng.choice([1, 2, 3, 10], k).tolist()) if k > 1 and rng.random() < 0.4 else "",
        imbalance=rng.choice([0, 0.1, 0.3, 0.5, 1, 3]),
        min_share=rng.choice([0, 0, 0.5, 0.9, 1]),
        connected=bool(rng.random() < 0.6),
        fixed="pins@0" if is_pinned.any() else "none",
        cycles=int(rng.choice([1, 4])),
        seed=seed,
    )
    return Case(graph_of(nodes, edges, node_weights), settings, pins)


def checked_cut(case):
    """Run a case, check that all that is said of it is true, and return its cut if it is valid."""
    graph, settings = case.graph, case.settings
    inputs = {} if settings.fixed == "none" else {"fixed": case.pins}
    outcome = partition(graph, settings, Context(user_inputs=inputs))
    before = settings.warnings(graph, inputs)
    said = " ".join(before + settings.warnings_after(graph, lambda: outcome.trace, inputs))
    groups = [tuple(np.flatnonzero(outcome.colors == part).tolist()) for part in range(settings.k)]
    meets_all = all(case.parts_for(group)[part] for part, group in enumerate(groups) if group)
    empty = groups.count(())

    assert ((case.pins < 0) | (case.pins == outcome.colors)).all()
    unpinned_parts = len(set(range(settings.k)) - set(case.pins.tolist()))
    assert empty == max(unpinned_parts - np.count_nonzero(case.pins < 0), 0)
    assert ("empty part" in said) == bool(empty)
    assert ("pieces" in said) == any(case.is_broken(group) for group in groups if group)
    assert any(words in said for words in COMPLAINTS) == bool(empty or not meets_all)
    assert graph.node_weights is not None or "node weights" not in said
    assert inputs or "fixed" not in said
    if graph.node_weights is None and not inputs and min(case.shares) >= 1:
        assert all(case.least[part] <= len(x) <= case.most[part] for part, x in enumerate(groups))

    row = settings.values() | measure(graph, settings, outcome)
    lacks_weight = any(case.least[part] for part, group in enumerate(groups) if not group)
    assert bool(broken_constraint(row, settings.imbalance)) == (lacks_weight or not meets_all)
    return graph.cut(outcome.colors) if meets_all and not empty else None


def test_the_search_tries_every_partition():
    assert [len(set(divisions(5, count))) for count in range(1, 6)] == [1, 15, 25, 10, 1]


@pytest.mark.parametrize("cases", [6, pytest.param(150, marks=pytest.mark.slow)])
@pytest.mark.parametrize("nodes", range(1, 11))
def test_the_best_valid_partition_is_found_if_there_is_one(nodes, cases):
    for seed in range(cases):
        case = random_case(seed, nodes)
        assert checked_cut(case) == case.lowest_cut(), case


@pytest.mark.parametrize("cases", [10, pytest.param(300, marks=pytest.mark.slow)])
@pytest.mark.parametrize("nodes", [11, 25])
def test_on_larger_graphs_all_that_is_said_is_true(nodes, cases):
    for seed in range(cases):
        checked_cut(random_case(seed, nodes))
