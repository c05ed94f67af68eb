"""A run of multilevel Ja-Be-Ja: from a graph and settings to an outcome."""

import time
from contextlib import closing
from functools import cache

import numpy as np

from jabeja.algorithms.interface import ALONE, Context, Outcome, Trace
from jabeja.algorithms.multilevel.budget import Budget
from jabeja.algorithms.multilevel.cycle import evaluate, start_afresh
from jabeja.algorithms.multilevel.cycle_settings import draw_settings
from jabeja.algorithms.multilevel.evolution import Evolution
from jabeja.algorithms.multilevel.level import finest_level
from jabeja.algorithms.multilevel.refinement import balancer
from jabeja.algorithms.multilevel.refinement.partitioned import partitioned
from jabeja.algorithms.multilevel.settings import MultilevelSettings
from jabeja.algorithms.multilevel.task import MultilevelProblem, Task
from jabeja.core.errors import JabejaError
from jabeja.core.jit.clock import clocks
from jabeja.graphs import Graph

_HEARTBEAT_SECONDS = 0.1


def partition(graph: Graph, settings: MultilevelSettings, context: Context = ALONE) -> Outcome:
    """Split a graph into k parts, none empty and none above its limit.

    Node weights can make the limits impossible or too hard to meet. The result is then the closest
    found, and the trace's `excess` is the weight above the limits.

    `context.user_inputs["init"]` may hold a partition to improve. The trace has the best cut after
    each cycle. Raises `JabejaError` if the graph has fewer than k nodes.

    Example:
        >>> from jabeja.graphs import load_graph
        >>> outcome = partition(load_graph("mesh"), MultilevelSettings(k=2, cycles=3))
        >>> outcome.results
        {'cycles_done': 3}
    """
    if settings.k > graph.nodes:
        raise JabejaError(f"k={settings.k} is more than the {graph.nodes} nodes of {graph.name}")
    load_kernels()
    started, own_started = time.monotonic(), clocks()
    problem = problem_of(graph, settings)
    init = context.user_inputs.get("init")
    start = None if init is None else evaluate(problem, init)
    budget = Budget(problem.finest, settings, started)
    with closing(Evolution(problem, settings, start, context.threads)) as evolution:
        while not budget.is_spent(evolution):
            context.heartbeat(budget.share_used(len(evolution.ranks), evolution.work))
            patience = budget.seconds_left() if evolution.ranks else _HEARTBEAT_SECONDS
            if evolution.advance(min(patience, _HEARTBEAT_SECONDS)):
                context.keep_best(evolution.best.blocks)
    excesses, cuts = zip(*evolution.ranks, strict=True)
    edge_cut = np.array(cuts, np.int64 if graph.weights is None else np.float64)
    own, elapsed = (clocks() - own_started).tolist()
    processor = own + evolution.seconds
    seconds = processor if context.threads == 1 else elapsed
    trace: Trace = {"edge_cut": edge_cut, "excess": np.array(excesses)}
    return Outcome(
        evolution.best.blocks, trace, seconds, {"cycles_done": len(cuts)}, elapsed, processor
    )


def problem_of(graph: Graph, settings: MultilevelSettings) -> MultilevelProblem:
    """Convert the graph and the parts' sizes to the form that the cycles take."""
    level = finest_level(graph)
    total, shares = int(level.node_weights.sum()), np.array(settings.shares(), float)
    limits = [min(limit, total) for limit in settings.part_limits(total)]
    return MultilevelProblem(level, shares / shares.sum() * total, np.array(limits, np.int64))


@cache
def load_kernels() -> None:
    """Compile or load every kernel, by a cycle on a toy, before any run's clock starts."""
    ring, isolated = 200, 400  # The isolated nodes stall the clustering.
    offsets = np.minimum(np.arange(ring + isolated + 1), ring) * 2
    neighbors = (np.add.outer(np.arange(ring), [-1, 1]) % ring).astype(np.int32).ravel()
    settings, rng = MultilevelSettings(k=4), np.random.default_rng(0)
    problem = problem_of(Graph("toy", offsets, neighbors), settings)
    task = Task(problem, draw_settings(settings, 1, True, False, rng), rng)
    start_afresh(task)
    all_in_one = np.zeros(ring + isolated, np.int32)
    balancer.refine(partitioned(problem.finest, all_in_one, problem.limits, task.counter), task)
