import numpy as np

from jabeja.algorithms.multilevel.cycle import Rank, Solution, evaluate
from jabeja.algorithms.multilevel.population import Lineage, Population
from tests.multilevel.graphs import graph_of
from tests.multilevel.tasks import task_for


def solution(cut, excess=0):
    return Solution(np.zeros(1, np.int32), np.zeros(2), Rank(excess=excess, cut=cut))


def test_a_child_replaces_its_parent_only_if_no_worse():
    lineage = Lineage(solution(10))
    lineage.admit(solution(5, excess=1))
    assert (lineage.best.cut, lineage.sibling.cut, lineage.failures) == (10, 5, 1)
    lineage.admit(solution(9))
    assert (lineage.best.cut, lineage.sibling.cut, lineage.failures) == (9, 10, 0)


def test_the_best_lineages_stay_and_an_exhausted_one_is_chosen_less():
    population, rng = Population(2), np.random.default_rng(0)
    for cut in (30, 10, 20):
        population.admit(Lineage(solution(cut)))
    first, second = population.lineages
    assert (first.best.cut, second.best.cut) == (10, 20)
    assert [mate.cut for mate in population.mates(first, rng)] == [20]
    assert sum(population.select(rng) is first for _ in range(100)) > 65
    first.failures = 20
    assert sum(population.select(rng) is first for _ in range(100)) < 35


def test_the_cut_decides_between_partitions_that_both_just_miss_the_limit():
    weights = [10**9 + extra for extra in (0, 2, 6, 16)]
    problem = task_for(graph_of(4, [(0, 1), (2, 3)], weights), k=2).problem
    uncut, closer = (evaluate(problem, blocks) for blocks in ([0, 0, 1, 1], [0, 1, 1, 0]))
    assert uncut.rank.excess > 0
    assert uncut.rank < closer.rank
