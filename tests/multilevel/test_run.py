import itertools
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from jabeja.algorithms.interface import Context
from jabeja.algorithms.multilevel import budget
from jabeja.algorithms.multilevel.run import load_kernels, partition
from jabeja.algorithms.multilevel.settings import MultilevelSettings
from jabeja.core.errors import JabejaError
from jabeja.core.jit.clock import worth_announcing
from jabeja.core.settings import declared
from jabeja.graphs import load_graph
from jabeja.graphs.generators import small_world
from tests.multilevel.graphs import graph_of, grid, grid_edges, loads, small_graphs
from tests.support import part_limit


def run(graph, effort=0.05, **values):
    outcome = partition(graph, MultilevelSettings(effort=effort, **values))
    assert outcome.colors.dtype == np.int32
    assert set(outcome.colors.tolist()) == set(range(values.get("k", 4)))
    assert outcome.trace["edge_cut"][-1] == graph.cut(outcome.colors)
    return outcome


@pytest.mark.parametrize(
    ("total", "k", "imbalance", "limit"),
    [
        (4720, 4, 0, 1180),
        (2395, 4, 0, 599),
        (2395, 4, 0.03, 616),
        (200, 2, 0.15, 115),
        (0, 2, 1, 0),
    ],
)
def test_the_limit_is_the_rounded_share_plus_the_imbalance(total, k, imbalance, limit):
    assert part_limit(total, k, imbalance) == limit


def test_doubtful_settings_are_named():
    assert "for 3%, say 0.03" in MultilevelSettings(imbalance=3).warnings(grid(2, 2), {})[0]
    assert "no effect" in MultilevelSettings(effort=2, time_limit=1).warnings(grid(2, 2), {})[0]


@settings(max_examples=60)
@given(small_graphs(), st.data(), st.sampled_from([0, 0.3, 1e30]))
def test_any_graph_is_split_within_the_limit(graph, data, imbalance):
    k = data.draw(st.integers(2, graph.nodes))
    outcome = run(graph, k=k, imbalance=imbalance)
    assert loads(graph, outcome.colors).max() <= part_limit(graph.nodes, k, imbalance)
    assert (np.diff(outcome.trace["edge_cut"]) <= 0).all()


@settings(max_examples=25)
@given(small_graphs(most_nodes=9, node_weights=True))
def test_node_weights_fit_if_they_can_and_are_doubted_if_not(graph):
    limit = part_limit(int(graph.node_weights.sum()), 2)
    splits = itertools.product([0, 1], repeat=graph.nodes)
    possible = any(loads(graph, colors).max() <= limit for colors in splits)
    outcome = run(graph, k=2, effort=1)
    assert (loads(graph, outcome.colors).max() <= limit) == possible
    warnings = MultilevelSettings(k=2).warnings_after(graph, lambda: outcome.trace, {})
    assert any("raise imbalance" in each for each in warnings) != possible


@pytest.mark.parametrize("heaviest", [3, 1000])
def test_node_weights_are_balanced_exactly_at_little_cost(heaviest):
    graph = grid(30, 30, np.random.default_rng(0).integers(0, heaviest + 1, 900))
    colors = run(graph, effort=0.2).colors
    assert loads(graph, colors).max() <= part_limit(int(graph.node_weights.sum()), 4)
    assert graph.cut(colors) <= 80  # The quadrants cut 60.


@pytest.mark.parametrize(("k", "optimum"), [(2, 24), (4, 48)])
def test_a_grid_is_cut_straight(k, optimum):
    assert run(grid(24, 24), k=k, effort=0.2).trace["edge_cut"][-1] == optimum


@pytest.mark.parametrize("unit", [2.0**-20, 1, 2.0**20])
def test_light_edges_are_cut_whatever_the_unit(unit):
    # The cheap cut runs the long way, between the two middle rows.
    edges = {(p, q): unit * (1 if p < 120 <= q else 8) for p, q in grid_edges(8, 30)}
    assert run(graph_of(240, edges), k=2).trace["edge_cut"][-1] == 30 * unit


def test_components_and_isolated_nodes_are_packed_without_a_cut():
    paths = [(p, p + 1) for p in range(150) if (p + 1) % 30]
    assert run(graph_of(200, paths), k=5).trace["edge_cut"][-1] == 0


def test_a_star_keeps_as_many_leaves_as_fit():
    star = graph_of(2000, [(0, leaf) for leaf in range(1, 2000)])
    assert run(star, effort=0.02).trace["edge_cut"][-1] == 1500


def test_a_small_world_is_not_melted():
    graph = small_world(30_000, reach=10)
    arcs = np.arange(graph.nodes) * 16 // graph.nodes
    assert graph.cut(run(graph, 1, k=16, imbalance=0.03, cycles=1).colors) < 1.05 * graph.cut(arcs)


def test_a_dense_core_is_kept_together_from_the_first_cycle():
    rng = np.random.default_rng(0)  # R-MAT, whose hubs are joined mostly to each other.
    quadrants, bits = rng.choice(4, (40_000, 12), p=[0.57, 0.19, 0.19, 0.05]), 1 << np.arange(12)
    graph = graph_of(4096, np.column_stack([quadrants // 2 @ bits, quadrants % 2 @ bits]).tolist())
    by_degree = np.argsort(np.argsort(-np.diff(graph.offsets), kind="stable")) // 256
    assert graph.cut(run(graph, 1, k=16, cycles=1).colors) <= 1.01 * graph.cut(by_degree)


def test_imbalance_is_used_where_it_pays():
    cliques = [*itertools.combinations(range(11), 2), *itertools.combinations(range(11, 20), 2)]
    graph = graph_of(20, [*cliques, (0, 19)])
    assert run(graph, k=2).trace["edge_cut"][-1] == 10
    assert run(graph, k=2, imbalance=0.1).trace["edge_cut"][-1] == 1


@pytest.mark.parametrize("k", [2500, 4999, 5000])
def test_many_parts_need_no_table_of_nodes_by_parts(k):
    graph = grid(50, 100)
    run(grid(9, 9))  # Compiling takes memory too.
    tracemalloc.start()
    colors = run(graph, k=k, effort=0.005).colors
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert loads(graph, colors).max() == part_limit(5000, k)
    assert peak < graph.nodes * k / 2


def test_a_seed_gives_one_result_whatever_runs_beside_it():
    graph, seeds = grid(20, 21), [0, 1, -1, 2**32, -(2**63), 2**63 - 1]

    def colors(seed):
        return run(graph, k=7, seed=seed).colors.tobytes()

    alone = list(map(colors, seeds))
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(colors, seeds)) == alone
    assert len(set(alone)) == len(seeds)


def test_threads_do_not_change_the_result():
    values = MultilevelSettings(k=7, effort=0.3)
    first, *others = (partition(grid(20, 21), values, Context(threads=n)) for n in (1, 2, 5))
    assert first.results["cycles_done"] > 10
    for other in others:
        assert np.array_equal(other.colors, first.colors)
        assert np.array_equal(other.trace["edge_cut"], first.trace["edge_cut"])


def test_more_effort_continues_the_same_run():
    few, more, most = (run(grid(20, 21), x, k=7).trace["edge_cut"] for x in (1e-9, 0.1, 0.3))
    assert 1 == len(few) < len(more) < len(most)
    assert np.array_equal(most[: len(more)], more)


def test_a_large_run_includes_the_cycles_that_overlap_its_last_fresh_start(monkeypatch):
    monkeypatch.setattr(budget, "_STANDARD_WORK", 0)  # Every graph is then large.
    ends = {run(grid(20, 21), x).results["cycles_done"] for x in np.linspace(0.6, 3, 13)}
    assert 6 in ends
    assert not ends & {4, 5}  # The fourth cycle is a fresh start.


def test_a_timed_run_is_repeated_by_its_cycles():
    timed = run(grid(20, 21), 1, k=7, time_limit=0.3)
    again = run(grid(20, 21), 1, k=7, cycles=timed.results["cycles_done"])
    assert np.array_equal(again.colors, timed.colors)


def test_a_time_limit_waits_for_the_first_partition():
    assert run(grid(40, 40), 1, time_limit=1e-9).results == {"cycles_done": 1}


def test_a_time_limit_ends_the_run_by_the_clock(monkeypatch):
    finished = []
    monkeypatch.setattr("time.monotonic", lambda: float(len(finished)))
    values = MultilevelSettings(time_limit=7, effort=1e-9)
    assert partition(grid(9, 9), values, Context(keep_best=finished.append)).results == {
        "cycles_done": 7
    }


def test_min_gain_ends_a_run_that_no_longer_improves():
    full, short = (run(grid(12, 12), 0.6, min_gain=x).trace["edge_cut"] for x in (0, 0.01))
    assert len(short) < len(full) / 2
    assert short[-1] == full[-1]


@pytest.mark.parametrize("imbalance", [0, 0.05])
def test_parts_follow_their_sizes(imbalance):
    graph = grid(20, 20)
    colors = run(graph, 0.1, k=3, sizes="[1,2,1]", imbalance=imbalance).colors
    assert (loads(graph, colors) <= np.array([100, 200, 100]) * (1 + imbalance)).all()
    assert graph.cut(colors) <= 32  # Straight lines cut 30.


def test_init_is_never_made_worse_or_changed():
    graph, (rows, columns) = grid(60, 60), np.divmod(np.arange(3600), 60)
    squares = (rows // 20 * 3 + columns // 20).astype(np.int32)
    given = squares.copy()
    values = MultilevelSettings(k=9, cycles=1, heat=5)
    outcome = partition(graph, values, Context(user_inputs={"init": given}))
    assert graph.cut(outcome.colors) == 240 < graph.cut(partition(graph, values).colors)
    assert np.array_equal(given, squares)


def test_an_unbalanced_init_is_announced_and_balanced():
    graph, user_inputs = grid(10, 10), {"init": (np.arange(100) >= 90).astype(np.int32)}
    values = MultilevelSettings(k=2, cycles=2)
    assert "balance of 1.8000" in values.warnings(graph, user_inputs)[0]
    assert (
        loads(graph, partition(graph, values, Context(user_inputs=user_inputs)).colors).max() == 50
    )


def test_every_kernel_is_loaded_before_the_clock_starts_and_never_again():
    load_kernels()
    kernels = [
        each
        for name, module in sys.modules.items()
        if name.startswith("jabeja.algorithms.multilevel")
        for each in vars(module).values()
        if getattr(each, "py_func", None) in worth_announcing
    ]
    assert len(kernels) >= 10
    assert {len(each.signatures) for each in kernels} == {1}


# The others say what to solve and for how long.
OWN_KEYS = list(declared(MultilevelSettings))
OWN_KEYS = OWN_KEYS[OWN_KEYS.index("population") :]


@pytest.mark.parametrize("key", OWN_KEYS)
def test_each_setting_works_at_both_ends_of_its_range_and_matters(key):
    graph, declaration = grid(20, 21), declared(MultilevelSettings)[key]
    ends = [
        run(graph, 0.1, k=7, **{key: value}).colors
        for value in (declaration.at_least, declaration.at_most)
    ]
    assert all(loads(graph, colors).max() == 60 for colors in ends)
    assert not np.array_equal(*ends)


def test_the_heartbeat_sees_progress_and_can_stop_the_run():
    seen = []

    def heartbeat(done):
        seen.append(done)
        if done > 0.2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        partition(grid(20, 20), MultilevelSettings(), Context(heartbeat))
    assert seen == sorted(seen)
    assert 0 == seen[0] < 0.2 < seen[-1] < 1


def test_more_parts_than_nodes_is_refused():
    with pytest.raises(JabejaError, match="k=5 is more than the 4 nodes"):
        run(grid(2, 2), k=5)


@pytest.mark.parametrize(
    ("name", "bound"), [("3elt", 212), ("data", 402), ("add20", 1206), ("twitter", 41040)]
)
def test_a_fifth_of_the_effort_stays_below_fixed_bounds_at_perfect_balance(
    third_party, name, bound
):
    # The lower of the Ja-Be-Ja paper's best and a cut once measured with KaHIP's strong mode.
    graph = load_graph(third_party(f"graphs/{name}.graph"))
    colors = run(graph, effort=0.2).colors
    assert loads(graph, colors).max() == part_limit(graph.nodes, 4)
    assert graph.cut(colors) < bound
