import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from itertools import combinations

import numpy as np
import pytest

from jabeja.algorithms.interface import Context
from jabeja.algorithms.peers import kahip, kaminpar, metis, mtkahypar
from jabeja.algorithms.peers.settings import (
    KAHIP_MODES,
    KAMINPAR_PRESETS,
    MTKAHYPAR_PRESETS,
    KahipSettings,
    KaminparSettings,
    MetisSettings,
    MtkahyparSettings,
)
from jabeja.core.errors import JabejaError
from tests.multilevel.graphs import graph_of, grid, grid_edges, loads

LIBRARIES = {
    "pymetis": (metis, MetisSettings),
    "kahip": (kahip, KahipSettings),
    "kaminpar": (kaminpar, KaminparSettings),
    "mtkahypar": (mtkahypar, MtkahyparSettings),
}


@pytest.fixture(params=LIBRARIES)
def run(request, missing):
    if not find_spec(request.param):
        missing(f"{request.param} is not installed")
    module, settings = LIBRARIES[request.param]
    return lambda graph, **values: module.partition(graph, settings(**values))


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    """Put a library of our own in KaHIP's place, with this as the body of `kaffpa`."""

    def install(body, at_import=""):
        modes = "FAST, ECO, STRONG, FASTSOCIAL, ECOSOCIAL, STRONGSOCIAL = range(6)"
        source = f"import os, time\n{at_import}\n{modes}\ndef kaffpa(*arguments):\n    {body}\n"
        (tmp_path / "kahip.py").write_text(source)
        monkeypatch.syspath_prepend(tmp_path)

    return install


def test_self_loops_and_isolated_nodes_are_taken_in_silence(run, capfd):
    graph = graph_of(104, [*grid_edges(10, 10), (0, 0), (103, 103)])
    outcome = run(graph, k=2)
    assert outcome.trace["edge_cut"].tolist() == [graph.cut(outcome.colors)]
    assert graph.cut(outcome.colors) <= 14
    assert loads(graph, outcome.colors).tolist() == [52, 52]
    assert outcome.seconds >= 0
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("unit", [2.0**-10, pytest.param(2.0**40, marks=pytest.mark.slow)])
def test_edge_weights_count_whatever_the_unit(run, unit):
    edges = {(p, q): unit * (1 if p < 48 <= q else 64) for p, q in grid_edges(8, 12)}
    assert run(graph_of(96, edges), k=2).trace["edge_cut"][0] == 12 * unit


@pytest.mark.parametrize("unit", [1, pytest.param(2**40, marks=pytest.mark.slow)])
def test_node_weights_count_whatever_the_unit(run, unit):
    graph = grid(10, 10, [3 * unit] * 20 + [unit] * 60 + [0] * 20)
    assert loads(graph, run(graph, k=2, imbalance=0.05).colors).max() <= 63 * unit


@pytest.mark.slow
def test_imbalance_is_used_where_it_pays(run):
    graph = graph_of(200, [(p, q) for p, q in grid_edges(20, 10) if not (p < 110 <= q and p > 100)])
    assert run(graph, k=2, imbalance=0.2).trace["edge_cut"][0] == 1


@pytest.mark.parametrize(
    "graph",
    [grid(2, 3), graph_of(6, []), grid(2, 3, [0] * 6)],
    ids=["grid", "edgeless", "weightless"],
)
@pytest.mark.slow
def test_as_many_parts_as_nodes(run, graph):
    assert run(graph, k=6).colors.shape == (6,)


def test_a_seed_gives_one_result_and_another_seed_another(run):
    # Large enough to be coarsened: Mt-KaHyPar ignores the seed on a graph that is not.
    graph, seeds = grid(41, 43), [0, 1, -(2**32), 0]
    with ThreadPoolExecutor(2) as pool:
        results = list(pool.map(lambda seed: run(graph, k=7, seed=seed).colors.tobytes(), seeds))
    assert results[0] == results[-1]
    assert len(set(results)) == 3


# KaHIP derives the same limit itself, but its local search stops one short of it.
@pytest.mark.parametrize("run", ["pymetis", "kaminpar", "mtkahypar"], indirect=True)
def test_a_part_may_weigh_just_what_our_limit_allows(run):
    # Cliques of 13 and 8 nodes. The limit is 1.19 * 11, and 1.19 times the mean would be 12.
    cliques = [*combinations(range(13), 2), *combinations(range(13, 21), 2), (0, 13)]
    graph = graph_of(21, cliques)
    assert loads(graph, run(graph, k=2, imbalance=0.19).colors).max() == 13
    assert loads(graph, run(graph, k=2, imbalance=0.18).colors).max() <= 12


@pytest.mark.slow
@pytest.mark.parametrize(
    ("library", "presets"), [("kaminpar", KAMINPAR_PRESETS), ("mtkahypar", MTKAHYPAR_PRESETS)]
)
def test_every_preset_runs_on_two_threads(library, presets, missing):
    if not find_spec(library):
        missing(f"{library} is not installed")
    (module, settings), graph = LIBRARIES[library], grid(20, 20)
    for preset in presets:
        chosen = settings(imbalance=0.03, **{f"{library}_preset": preset})
        assert loads(graph, module.partition(graph, chosen, Context(threads=2)).colors).max() <= 103


def test_only_the_call_is_timed_and_held_to_the_timeout(stand_in):
    stand_in("return 0, [0, 1]", at_import="while time.process_time() < 1: pass")
    pair = graph_of(2, [(0, 1)])
    assert kahip.partition(pair, KahipSettings(k=2), Context(timeout=0.7)).seconds < 0.1
    stand_in("time.sleep(600)")
    with pytest.raises(JabejaError, match=r"KaHIP failed .*: no answer within timeout=0.1"):
        kahip.partition(pair, KahipSettings(k=2), Context(timeout=0.1))


def test_more_parts_than_nodes_is_refused(run):
    with pytest.raises(JabejaError, match="k=5 is more than the 4 nodes"):
        run(grid(2, 2), k=5)


def test_heavy_edges_reach_kahip_small_enough_for_its_bucket_queues(stand_in):
    stand_in("return 0, [0, int(max(arguments[2]) < 10**6)]")
    pair = graph_of(2, {(0, 1): 10.0**8})
    assert kahip.partition(pair, KahipSettings(k=2)).colors.tolist() == [0, 1]


@pytest.mark.slow
def test_each_mode_reaches_kahip(stand_in):
    stand_in("return 0, [arguments[-1]] * 6")
    outcomes = [kahip.partition(grid(2, 3), KahipSettings(6, kahip_mode=m)) for m in KAHIP_MODES]
    assert [outcome.colors[0] for outcome in outcomes] == list(range(6))


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("os._exit(3)", "KaHIP failed on test at k=4: it crashed with status 3"),
        ("raise MemoryError('no room')", "MemoryError: no room"),
        (r"raise OSError('\x1b[1;91m[Bad]\x1b[0m input')", r"OSError: \[Bad\] input$"),
        (r"print('\x1b[31mno room\n\x1b[0m'); os._exit(3)", "with status 3: no room$"),
        ("return 0, [7] * 4", "KaHIP gave no partition of test into 4 parts"),
    ],
)
def test_a_library_that_fails_gives_one_line(stand_in, body, message):
    stand_in(body)
    with pytest.raises(JabejaError, match=message):
        kahip.partition(grid(2, 2), KahipSettings())


def test_a_heartbeat_that_raises_ends_the_child(stand_in, tmp_path):
    started, finished = tmp_path / "started", tmp_path / "finished"
    stand_in(f"os.mkdir({str(started)!r}); time.sleep(30); os.mkdir({str(finished)!r})")

    def heartbeat(done):
        if started.exists():
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        kahip.partition(grid(2, 2), KahipSettings(), Context(heartbeat))
    assert not finished.exists()


def test_a_script_needs_no_main_guard(stand_in, tmp_path):
    stand_in("return 0, [0, 1]")
    script = tmp_path / "script.py"
    script.write_text(
        "from jabeja.algorithms.peers import kahip, settings\n"
        "from jabeja.graphs import from_edges\n"
        "pair = from_edges('pair', 2, [0], [1])\n"
        "print(kahip.partition(pair, settings.KahipSettings(k=2)).colors)\n"
    )
    output = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    assert output.stdout == f"{np.array([0, 1])}\n"
