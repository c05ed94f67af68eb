"""Which competitors a report compares in pairs, and the verdict on each pair."""

import itertools
import math
from collections.abc import Callable

from jabeja.analysis.benchmark import Benchmark
from jabeja.analysis.pairwise import Comparison, Verdict, against_best, verdicts
from jabeja.core.settings import DIGEST_MARK
from jabeja.report.experiment import Experiment

Method = Callable[[Benchmark, str, str], Comparison]

BEST_OF_OTHERS = "the best of the other algorithms"
ENOUGH = 0.9  # A side that has stored runs for less than this share of its time is short.
_MOST_FOR_ALL_PAIRS = 5  # Competitors.
_MOST_OPPONENTS = 20


def subjects(experiment: Experiment) -> list[str]:
    """Those that others are compared with: the section's, the user's own, or the best ranked."""
    names = [each.competitor for each in experiment.standings]
    own = [name for name in names if DIGEST_MARK in experiment.algorithm(name)]
    return _chosen(experiment) or (own or names)[:1]


def matches(experiment: Experiment, method: Method) -> list[tuple[Comparison, Verdict]]:
    """Compare each subject with the others, and where competitors are few, all pairs."""
    names, firsts = [each.competitor for each in experiment.standings], subjects(experiment)
    comparisons, extra = [], 0
    for first in firsts:
        opponents = [name for name in names if name not in firsts][:_MOST_OPPONENTS]
        own = [method(experiment.benchmark, first, name) for name in opponents]
        foreign = [c for c in own if experiment.algorithm(c.second) != experiment.algorithm(first)]
        if len(foreign) > 1:
            own.append(against_best(foreign, BEST_OF_OTHERS))
            extra += 1
        comparisons += own
    if _chosen(experiment):
        family = len(firsts) * (len(names) - len(firsts))
    else:  # The results chose the subject, so every pair counts as tested.
        family = math.comb(len(names), 2)
        if len(names) <= _MOST_FOR_ALL_PAIRS:
            rest = itertools.combinations([name for name in names if name not in firsts], 2)
            comparisons += [method(experiment.benchmark, *pair) for pair in rest]
    return list(zip(comparisons, verdicts(comparisons, family + extra), strict=True))


def shortages(comparison: Comparison) -> tuple[list[float], list[float]]:
    """For each side, the share of its time that it could fill, wherever that is too little."""
    first = [each.first_used for each in comparison.pairings if each.first_used < ENOUGH]
    second = [each.second_used for each in comparison.pairings if each.second_used < ENOUGH]
    return first, second


def _chosen(experiment: Experiment) -> list[str]:
    selector = experiment.section.subject
    return [
        name
        for name in experiment.benchmark.competitors
        if selector and any(selector.matches(g.traits) for g in experiment.by_competitor[name])
    ]
