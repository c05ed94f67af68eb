"""A run of multilevel Ja-Be-Ja: from a graph and settings to an outcome."""

import time
from contextlib import closing
from functools import cache

import numpy as np

from jabeja.algorithms.interface import ALONE, Context, Outcome, Trace
from jabeja.algorithms.multilevel.budget import Budget
from jabeja.algorithms.multilevel.cycle import Solution, evaluate, optimum, start_afresh
from jabeja.algorithms.multilevel.cycle_settings import draw_settings
from jabeja.algorithms.multilevel.evolution import Evolution
from jabeja.algorithms.multilevel.exact import MOST_EXACT_NODES
from jabeja.algorithms.multilevel.level import NO_PINS, Blocks, finest_level
from jabeja.algorithms.multilevel.limits import easy_imbalance, limits_of
from jabeja.algorithms.multilevel.refinement import balancer, exchanges, pieces
from jabeja.algorithms.multilevel.refinement.partitioned import partitioned
from jabeja.algorithms.multilevel.settings import MultilevelSettings
from jabeja.algorithms.multilevel.task import MultilevelProblem, Task
from jabeja.core.errors import JabejaError
from jabeja.core.jit.clock import clocks
from jabeja.graphs import Graph, part_sizes
from jabeja.graphs.connectivity import components
from jabeja.graphs.graph import lower_limits

_HEARTBEAT_SECONDS = 0.1


def partition(graph: Graph, settings: MultilevelSettings, context: Context = ALONE) -> Outcome:
    """Split a graph into k parts, none empty and each within its limits.

    The constraints may be impossible or too hard to meet together. The result is then the closest
    found, in the order of `Rank`, and the trace says what is amiss. On a graph of up to
    `MOST_EXACT_NODES` nodes it is the best that exists.

    `context.user_inputs` may hold a partition to improve, as "init", and the pinned nodes, as
    "fixed". Raises `JabejaError` if the graph has fewer than k nodes.

    Example:
        >>> from jabeja.graphs import load_graph
        >>> outcome = partition(load_graph("mesh"), MultilevelSettings(k=2, cycles=3))
        >>> outcome.results
        {'cycles_done': 3}
    """
    if settings.k > graph.nodes:
        raise JabejaError(f"k={settings.k} is more than the {graph.nodes} nodes of {graph.name}")
    pins = context.user_inputs.get("fixed", NO_PINS)
    load_kernels(settings.connected or len(pins) > 0 or graph.node_weights is not None)
    started, own_started = time.monotonic(), clocks()
    problem = problem_of(graph, settings, pins)
    start = _start(problem, context.user_inputs.get("init"))
    budget = Budget(problem.finest, settings, started)
    with closing(Evolution(problem, settings, start, context.threads)) as evolution:
        while not budget.is_spent(evolution):
            context.heartbeat(budget.share_used(len(evolution.ranks), evolution.work))
            patience = budget.seconds_left() if evolution.ranks else _HEARTBEAT_SECONDS
            if evolution.advance(min(patience, _HEARTBEAT_SECONDS)):
                context.keep_best(evolution.best.blocks)
    own, elapsed = (clocks() - own_started).tolist()
    processor = own + evolution.seconds
    seconds = processor if context.threads == 1 else elapsed
    trace, results = _trace(graph, problem, evolution), {"cycles_done": len(evolution.ranks)}
    if settings.min_share:
        weights = part_sizes(graph, evolution.best.blocks, settings.k, weighted=True)
        floors = lower_limits(int(weights.sum()), settings.shares(), settings.min_share)
        results["shortfall"] = int(np.maximum(floors - weights, 0).sum())
    return Outcome(evolution.best.blocks, trace, seconds, results, elapsed, processor)


def problem_of(
    graph: Graph, settings: MultilevelSettings, pins: Blocks = NO_PINS
) -> MultilevelProblem:
    """Convert the graph and the constraints on its parts to the form that the cycles take."""
    level, shares = finest_level(graph), settings.shares()
    limits = limits_of(level.node_weights, pins, shares, settings.imbalance, settings.min_share)
    component_count = len(components(graph)) if settings.connected else 0
    problem = MultilevelProblem(
        level._replace(pins=limits.pins), *limits[:3], settings.connected, component_count
    )
    if not (easy := easy_imbalance(level.node_weights, shares)):
        return problem
    if easy <= settings.imbalance and settings.min_share <= max(1 - easy, 0):
        return problem
    # Tight limits imply a floor, since the other blocks have no room for what one lacks.
    least_share = max(settings.min_share, 1 - (settings.k - 1) * settings.imbalance)
    imbalance, min_share = max(settings.imbalance, easy), max(min(least_share, 1 - easy), 0)
    loose = limits_of(level.node_weights, limits.pins, shares, imbalance, min_share)
    return problem._replace(limits=loose.upper, floors=loose.lower, tight=problem)


def _start(problem: MultilevelProblem, init: Blocks | None) -> Solution | None:
    """Return the best partition that is known before the first cycle, if any is."""
    known = [] if init is None else [evaluate(problem, init)]
    if problem.finest.nodes <= MOST_EXACT_NODES:
        known.append(optimum(problem))
    return min(known, key=lambda each: each.rank, default=None)


def _trace(graph: Graph, problem: MultilevelProblem, evolution: Evolution) -> Trace:
    """Tabulate the best solution after each cycle, with a column for each constraint in force."""
    empty, excess, shortfall, strays, cuts = map(np.array, zip(*evolution.ranks, strict=True))
    trace = {"edge_cut": cuts.astype(np.int64 if graph.weights is None else np.float64)}
    trace["excess"] = excess
    if (problem.tight or problem).floors.any():
        trace["shortfall"] = shortfall
    if empty.any():
        trace["empty_parts"] = empty
    if problem.connected:
        trace["components"] = strays + [problem.fewest_pieces(each) for each in empty]
    if problem.tight:
        trace["loose_cut"] = np.minimum.accumulate(evolution.loose_cuts)
    return trace


@cache
def load_kernels(constrained: bool = False) -> None:
    """Compile or load the kernels, by a cycle on a toy, before any run's clock starts.

    Those for pins, connected parts and node weights are loaded only if the run is `constrained`.
    """
    ring, isolated = 200, 400  # The isolated nodes stall the clustering.
    offsets = np.minimum(np.arange(ring + isolated + 1), ring) * 2
    neighbors = (np.add.outer(np.arange(ring), [-1, 1]) % ring).astype(np.int32).ravel()
    settings, rng = MultilevelSettings(k=4), np.random.default_rng(0)
    problem = problem_of(Graph("toy", offsets, neighbors), settings)
    task = Task(problem, draw_settings(settings, 1, True, False, rng), rng)
    start_afresh(task)
    blocks = np.minimum(np.arange(ring + isolated, dtype=np.int32) // 149, 3)  # Nearly balanced.
    for refiner in (balancer, exchanges) if constrained else (balancer,):
        state = partitioned(problem.finest, blocks.copy(), problem.limits, task.counter)
        refiner.refine(state, task)
    if constrained:
        pieces.join(problem.finest, blocks, task.counter)
