import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from jabeja.algorithms.multilevel.coarsening import hierarchy
from jabeja.algorithms.multilevel.coarsening.clustering import cluster
from jabeja.algorithms.multilevel.coarsening.hierarchy import contract
from tests.multilevel.graphs import graph_of, grid, loads, small_graphs
from tests.multilevel.tasks import graph_of_level, task_for


@given(small_graphs(node_weights=True), st.booleans(), st.integers(2, 5), st.integers(0, 30))
def test_clusters_keep_to_their_limits_and_regions(graph, communities, size, most_weight):
    task = task_for(graph, {"communities": communities, "cluster_size": size})
    regions = task.rng.integers(2, size=graph.nodes)
    clusters, count = cluster(task.problem.finest, regions, most_weight, task)
    members = np.bincount(clusters)
    assert len(members) == count
    assert members.min() >= 1
    assert communities or members.max() <= size
    assert (loads(graph, clusters)[members > 1] <= most_weight).all()
    assert len(set(zip(clusters, regions, strict=True))) == count


@given(small_graphs(node_weights=True), st.integers(1, 8))
def test_contraction_keeps_the_cut_and_weights_of_any_partition(graph, count):
    task = task_for(graph)
    clusters = task.rng.integers(count, size=graph.nodes, dtype=np.int32)
    coarse = graph_of_level(contract(task.problem.finest, clusters, count))
    blocks = task.rng.integers(3, size=count)
    assert coarse.cut(blocks) == graph.cut(blocks[clusters])
    assert (coarse.node_weights == np.bincount(clusters, graph.node_weights, count)).all()
    edges = list(zip(coarse.sources(), coarse.neighbors, strict=True))
    assert len(set(edges)) == len(edges)
    assert all(p != q for p, q in edges)


@pytest.mark.parametrize("edges", [[], [(0, leaf) for leaf in range(1, 3000)]])
def test_isolated_nodes_and_leaves_of_a_hub_are_merged(edges):
    task = task_for(graph_of(3000, edges))
    assert hierarchy.coarsen(task.problem.finest, 50, task).levels[-1].nodes <= 50


def test_a_grid_in_its_own_order_coarsens_to_a_grid():
    task = task_for(grid(32, 32), {"shuffled": False})
    coarsest = graph_of_level(hierarchy.coarsen(task.problem.finest, 64, task).levels[-1])
    assert (coarsest.nodes, coarsest.edges) == (64, grid(8, 8).edges)


def test_large_levels_that_hardly_shrink_are_skipped(monkeypatch):
    graph = graph_of(2000, np.random.default_rng(0).integers(2000, size=(10000, 2)).tolist())
    monkeypatch.setattr(hierarchy, "_LARGE", 0)
    task = task_for(graph)
    levels, clusters, _ = hierarchy.coarsen(task.problem.finest, 20, task)
    assert sum(level.size for level in levels[1:]) < levels[0].size
    blocks = coarsest = np.arange(levels[-1].nodes) % 2
    for mapping in reversed(clusters):
        blocks = blocks[mapping]
    assert graph.cut(blocks) == graph_of_level(levels[-1]).cut(coarsest)
