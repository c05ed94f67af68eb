"""The search for programs that reproduce a file's round 0, which settles all but the schedule.

A program's *gap* is the difference of its round 0 from the file's, in standard deviations of the
cut, the swaps and the migrations. Its *distance* is the sum of their squares.
"""

import heapq
import itertools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from jabeja.check.inference.priors import Priors
from jabeja.check.inference.replay import Replay
from jabeja.check.inference.spread import scatter
from jabeja.check.model.program import TURN_FIELDS, Program
from jabeja.check.model.simulator import COUNTINGS, ProgramState

# A round 0 within this distance may differ from the file's by chance alone.
_NEAR = 14.0
_UNKNOWN_COUNTING = 12.0  # Caps the swaps' part of a distance: they may be counted otherwise.
_TRIALS = 8  # The number of runs from which the variance of the cut is estimated.
# Bits added for each doubling of a distance: before a change, and as expected after it.
_FROM_FAR, _TO_FAR = 0.25, 1.0
_VAGUE = 0.5  # Bits added for each doubling of the error in the expected distance.
_MOST_DELAY = 5.0
_EFFECT_ERROR = 0.3  # How much a change's effect differs from one program to another.

_RANDOMNESS = ("draws", "seed")  # Fields that change only which numbers are drawn.
_BEHAVIOR = (*(name for name in TURN_FIELDS if name not in _RANDOMNESS), "T", "cools_after")
_NODE_COOLING = ("cooling", "delta", "T_min")

Gap = tuple[float, float, float]


class _Change(NamedTuple):
    """A change to one field of a program that has been tried."""

    program: Program
    gap: Gap  # The gap before the change.
    name: str
    value: Any


class FirstRoundSearch:
    """A best-first search over programs that changes one field at a time.

    It prefers cheap programs, and those that should come close to the file's round 0, going by what
    the same change did to another program.
    """

    def __init__(self, replay: Replay, priors: Priors) -> None:
        # The programs that behave like the file's in round 0, with their distances.
        self.near: dict[Program, float] = {}
        self.least_distance = math.inf
        self._replay, self._priors = replay, priors
        base, simulator = priors.base, replay.simulator
        self._by_chance = _NEAR * scatter(simulator.graph) ** 2
        starts = (simulator.start(base, trial) for trial in range(_TRIALS))
        # A sum over all nodes varies by about its root, and by more where there are hubs.
        cuts = [simulator.play(base, start, base.T).edge_cut for start in starts]
        self._cut_variance = float(max(np.var(cuts, ddof=1), np.mean(cuts) / 3, 1))
        # Each entry has its bits, a tie-breaker, the change and, until it is first popped, the
        # cost before the change with the field's remaining options.
        self._queue: list[tuple[float, int, _Change, tuple[float, Iterator[Any]] | None]] = []
        self._order = itertools.count()
        self._effects: dict[tuple[object, ...], Gap] = {}
        self._seen: set[Program] = set()
        self._outcomes: set[tuple[object, ...]] = set()

    def __iter__(self) -> Iterator[Program | None]:
        """Try programs in turn. Yield each with the file's cut and migrations, or else None."""
        simulator, (cut, _, migrations) = self._replay.simulator, self._replay.rows[0]
        for program, change in itertools.chain([(self._priors.base, None)], self._variations()):
            self._seen.add(program)
            T = next(self._replay.temperatures(program))
            state = simulator.play(program, simulator.start(program), T)
            gap = self._gap(state)
            if change:
                a, b, c = (after - before for after, before in zip(gap, change.gap, strict=True))
                self._effects[_kind(change)] = a, b, c
            # Many temperatures give one and the same round, and the cheapest stands for them.
            if (outcome := (program.turn, *state[1:])) not in self._outcomes:
                self._outcomes.add(outcome)
                self._expand(program, gap)
            yield program if (state.edge_cut, state.migrations) == (cut, migrations) else None

    def _expand(self, program: Program, gap: Gap) -> None:
        """Queue the changes to a program that has been tried."""
        priors, distance = self._priors, _distance(gap)
        self.least_distance = min(self.least_distance, distance)
        if program.draws != priors.base.draws or program.seed != priors.base.seed:
            return  # Varying it would show no more than varying it with the usual draws.
        fields = _BEHAVIOR if program.cools_after == "round" else _BEHAVIOR + _NODE_COOLING
        if distance <= self._by_chance:
            self.near[program] = distance
            fields += _RANDOMNESS if program.probabilistic else ("seed",)
        cost = priors.cost(program) + _FROM_FAR * math.log2(1 + distance / 3)
        for name in fields:
            if getattr(program, name) == getattr(priors.base, name):  # Each is changed once.
                options = priors.values(program, name)
                self._push(_Change(program, gap, name, None), cost, iter(options.items()))

    def _push(self, change: _Change, cost: float, options: Iterator[Any]) -> None:
        """Queue a field's next option. They are sorted by bits, so the others can wait."""
        if option := next(options, None):
            change = _Change(change.program, change.gap, change.name, option[0])
            entry = cost + option[1], next(self._order), change, (cost, options)
            heapq.heappush(self._queue, entry)

    def _variations(self) -> Iterator[tuple[Program, _Change]]:
        while self._queue:
            bits, order, change, further = heapq.heappop(self._queue)
            if further:
                self._push(change, *further)
                if delay := self._delay(change):
                    heapq.heappush(self._queue, (bits + delay, order, change, None))
                    continue
            if change.value != getattr(change.program, change.name):
                program = change.program.changed(**{change.name: change.value})
                if program not in self._seen:
                    yield program, change

    def _delay(self, change: _Change) -> float:
        """Return the penalty in bits for a change that is expected to land far from the file."""
        effect = (0, 0, 0) if change.name in _RANDOMNESS else self._effects.get(_kind(change))
        if effect is None:
            return 0
        cut, swaps, migrations = (
            (gap + shift) / math.hypot(1, _EFFECT_ERROR * shift)
            for gap, shift in zip(change.gap, effect, strict=True)
        )
        vagueness = math.log2(math.hypot(1, _EFFECT_ERROR * max(map(abs, effect))))
        doublings = math.log2(1 + _distance((cut, swaps, migrations)) / 3)
        return min(_TO_FAR * doublings + _VAGUE * vagueness, _MOST_DELAY)

    def _gap(self, state: ProgramState) -> Gap:
        cut, swaps, migrations = self._replay.rows[0]
        nodes = len(state.colors)

        def among_nodes(ours: int, theirs: int) -> float:
            share = min((ours + theirs) / (2 * nodes), 1)
            return (ours - theirs) / math.sqrt(2 * (nodes * share * (1 - share) + 1))

        gaps = [among_nodes(count(state), swaps) for count in COUNTINGS.values()]
        otherwise = any(gap**2 < _NEAR for gap in gaps[1:]) and gaps[0] ** 2 > _NEAR
        return (
            (state.edge_cut - cut) / math.sqrt(2 * self._cut_variance),
            min(gaps, key=abs) if otherwise else gaps[0],
            among_nodes(state.migrations, migrations),
        )


def _kind(change: _Change) -> tuple[object, ...]:
    """Return a key that is equal for changes with about the same effect."""
    return change.program.probabilistic, change.name, change.value


def _distance(gap: Gap) -> float:
    return gap[0] ** 2 + min(gap[1] ** 2, _UNKNOWN_COUNTING) + gap[2] ** 2
