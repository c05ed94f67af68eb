"""The race: a trial gets more runs only while it keeps up with the elite on the pairs they share.

The (instance, seed) pairs stand in one circular order. Each batch enters it one pair further on,
or the many trials that stop early would fit the search to the quirks of a single instance or seed.
The elite and the new first instance are irace's ideas (López-Ibáñez et al., 2016), and the doubling
of runs is SMAC's (Hutter, Hoos and Leyton-Brown, 2011).
"""

import heapq
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

from jabeja.search.race.scoring import Scorer
from jabeja.search.race.trial import Trial, distinct, dominates, pareto_front

_ELITE = 5  # The best complete trials.
# A trial stops when it trails so many rivals. With two objectives, one will do.
_TOO_MANY_AHEAD = 3


def race(
    scorer: Scorer, batch: Sequence[Trial], history: Sequence[Trial], begun: Sequence[Trial] = ()
) -> Iterator[None]:
    """Score new trials, and prune those that trail after 1, 2, 4, ... pairs. Yields at each step.

    A trial's rivals are the elite of the `history` and the trials before it in its batch, of which
    `begun` are done already. So its fate does not depend on where the batch was cut off.
    """
    elite = elite_of(history, scorer.settings.objectives)
    for trial in batch:
        # One from another study keeps its place, where the store has its runs.
        entry = trial.entry if trial.origin == "carried" else len(history) // scorer.settings.batch
        trial.entry = entry % len(scorer.racing_pairs)
    earlier = list(begun)
    for entry, group in itertools.groupby(batch, lambda trial: trial.entry):
        rivals = [entering_at(entry, trial) for trial in elite]
        rivals += [trial for trial in earlier if trial.entry == entry]
        earlier += (entrants := list(group))
        yield from _race_from(entry, scorer, entrants, rivals)


def _race_from(
    entry: int, scorer: Scorer, batch: Sequence[Trial], finished: Sequence[Trial]
) -> Iterator[None]:
    """Race trials that enter the order of pairs at one place, against finished ones that did."""
    pairs, objectives = scorer.racing_pairs, scorer.settings.objectives
    pairs = [*pairs[entry:], *pairs[:entry]]
    too_many = _TOO_MANY_AHEAD if len(objectives) == 1 else 1
    racing, done = list(batch), 0
    while racing:
        due = min(2 * done or 1, len(pairs))
        racing, done = scorer.extend(racing, pairs[done:due]), due
        if done == len(pairs):
            return
        rivals = [t.losses(objectives, done) for t in finished if len(t.scores) >= done]
        for trial in racing:
            own = trial.losses(objectives)
            ahead = sum(dominates(rival, own) for rival in rivals)
            if ahead and ahead >= min(too_many, len(rivals)) and trial.origin != "defaults":
                trial.state = "pruned"
            rivals.append(own)
        racing = [trial for trial in racing if trial.state == "complete"]
        yield


def elite_of(history: Sequence[Trial], objectives: Sequence[str]) -> list[Trial]:
    """Return the best complete trials, or with two objectives their Pareto front."""
    complete = distinct([trial for trial in history if trial.state == "complete"])
    if len(objectives) > 1:
        return pareto_front(complete, objectives)
    return heapq.nsmallest(_ELITE, complete, key=lambda trial: trial.losses(objectives))


def entering_at(entry: int, trial: Trial) -> Trial:
    """Return a complete trial as if it had entered the order of pairs at another place."""
    shift = (entry - trial.entry) % len(trial.scores)
    return replace(trial, entry=entry, scores=[*trial.scores[shift:], *trial.scores[:shift]])
