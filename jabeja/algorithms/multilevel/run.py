"""A run of multilevel Ja-Be-Ja: fresh starts, then cycles that improve and recombine them."""

import warnings
from collections.abc import Iterator

import numpy as np

from jabeja.algorithms.balance import part_limit
from jabeja.algorithms.interface import ALONE, Context, Outcome
from jabeja.algorithms.multilevel.budget import Budget
from jabeja.algorithms.multilevel.cycle import Cycle
from jabeja.algorithms.multilevel.level import Level, finest_level
from jabeja.algorithms.multilevel.population import Partition, Population
from jabeja.algorithms.multilevel.rebalance import pack
from jabeja.algorithms.multilevel.recipe import draw_recipe
from jabeja.algorithms.multilevel.settings import MultilevelSettings
from jabeja.compile_time import clock
from jabeja.errors import JabejaError, JabejaWarning
from jabeja.graphs.graph import Graph

_FLAT_SHARE = 0.1  # So many of the later cycles anneal their parent without coarsening it.
_SPACING = 0.1  # The share of their cut edges by which members must differ at first.
_SLOWDOWN = 4  # The last cycle has so many times the rounds of the first.


def partition(graph: Graph, settings: MultilevelSettings, context: Context = ALONE) -> Outcome:
    """Split a graph into k parts, none empty and none above the limit that `imbalance` sets.

    The trace has the cut of the best partition after each cycle. Node weights can make the limit
    impossible or too hard to meet: the result is then the closest found, with a warning.
    """
    if settings.k > graph.nodes:
        raise JabejaError(f"k={settings.k} is more than the {graph.nodes} nodes of {graph.name}")
    started = clock()
    level = finest_level(graph)
    total_weight = int(level.node_weights.sum())
    limit = min(part_limit(total_weight, settings.k, settings.imbalance), total_weight)
    cuts = []
    for best in _evolve(level, limit, settings, Budget(level, settings.effort, context.heartbeat)):
        cuts.append(best.cut)
    if best.excess:
        warnings.warn(
            f"found no way to fit the node weights of {graph.name} into {settings.k} parts of at "
            f"most {limit}: raise imbalance",
            JabejaWarning,
            stacklevel=2,
        )
    edge_cut = np.array(cuts, np.int64 if graph.weights is None else np.float64)
    return Outcome(best.colors, {"edge_cut": edge_cut}, clock() - started)


def _evolve(
    level: Level, limit: int, settings: MultilevelSettings, budget: Budget
) -> Iterator[Partition]:
    """Yield the best partition after each cycle: at least one, and then as the budget allows."""
    rng = np.random.default_rng(settings.seed % 2**64)
    population = Population(level)
    affordable = np.inf  # The rounds that would use up the budget, going by the last cycle.
    while affordable >= _rounds(settings, 0) / 2:
        progress, spent = budget.progress, budget.spent
        recipe = draw_recipe(settings, min(_rounds(settings, progress), affordable), rng)
        cycle = Cycle(level, settings.k, limit, recipe, rng, budget)
        child = _breed(cycle, population, settings)
        population.add(child, _SPACING * (1 - progress), _population_size(settings, progress))
        budget.spend_on(level, per_node=0, per_edge_end=2)
        yield population.best
        if population.best.rank == (0, 0):
            return
        affordable = recipe.rounds * (budget.total - budget.spent) / (budget.spent - spent)


def _breed(cycle: Cycle, population: Population, settings: MultilevelSettings) -> Partition:
    if not population:
        child = cycle.run([])
        if not child.excess:
            return child
        # The node weights are hard to fit, so also try from a colouring that minds only them.
        packed = cycle.finish(pack(cycle.finest, cycle.k), np.zeros(cycle.k))
        return packed if packed.rank < child.rank else child
    if cycle.budget.progress < settings.start_share:
        return cycle.run([])
    parents = population.parents(2 if cycle.rng.random() < settings.recombination else 1, cycle.rng)
    if cycle.rng.random() < _FLAT_SHARE:
        return cycle.finish(parents[0].colors, parents[0].prices)
    return cycle.run(parents)


def _rounds(settings: MultilevelSettings, progress: float) -> float:
    """Quick cycles explore, and slow ones polish. More effort buys both more and slower ones."""
    return float(settings.level_rounds * settings.effort ** (1 / 3) * _SLOWDOWN**progress)


def _population_size(settings: MultilevelSettings, progress: float) -> int:
    """The population shrinks after the starts, so that the last cycles all go to the best."""
    if progress <= settings.start_share:
        return settings.population
    left = (1 - progress) / (1 - settings.start_share)
    return round(float(settings.population**left))
