"""Stage one: the programs that give a file's round 0, which settles all but the schedule."""

import heapq
import itertools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from jabeja.check.player import COUNTINGS, State
from jabeja.check.priors import Priors
from jabeja.check.program import TURN_FIELDS, Program
from jabeja.check.replay import Replay
from jabeja.check.spread import scatter

# A round 0 within this squared distance, in standard deviations, may differ by chance alone.
_NEAR = 14.0
_UNKNOWN_COUNTING = 12.0  # The most that the swaps add to it, since they may be counted otherwise.
_TRIALS = 8  # From which the standard deviation of the cut is estimated.
# Bits added for each doubling of the distance: that of the program varied, and that expected.
_FROM_FAR, _TO_FAR = 0.25, 1.0
_VAGUE = 0.5  # And for each doubling of that expectation's error.
_MOST_DELAY = 5.0
_EFFECT_ERROR = 0.3  # How much a change's effect differs from one program to another.

_LUCK = ("draws", "seed")  # These change which numbers are drawn, and not how a program behaves.
_BEHAVIOR = (*(name for name in TURN_FIELDS if name not in _LUCK), "T", "cools_after")
_NODE_COOLING = ("cooling", "delta", "T_min")

Gap = tuple[float, float, float]  # From the file's cut, swaps and migrations, in deviations.


class _Change(NamedTuple):
    """A change to one field of a program that has been tried."""

    program: Program
    gap: Gap  # That program's.
    name: str
    value: Any


class Opening:
    """A best-first search that changes one field at a time.

    It prefers cheap programs, and those that should come close to the file's round 0, going by
    what the same change did to another program.
    """

    def __init__(self, replay: Replay, priors: Priors) -> None:
        # The programs that behave like the file's in round 0, with their squared distances.
        self.near: dict[Program, float] = {}
        self.least_distance = math.inf
        self._replay, self._priors = replay, priors
        base, player = priors.base, replay.player
        self._by_chance = _NEAR * scatter(player.graph) ** 2
        trials = (player.play(base, player.start(base, trial), base.T) for trial in range(_TRIALS))
        # A sum over all nodes varies by about its root, and by more where there are hubs.
        cuts = [each.edge_cut for each in trials]
        self._cut_variance = float(max(np.var(cuts, ddof=1), np.mean(cuts) / 3, 1))
        # Bits, order, the change, and its field's further options until it is first looked at.
        self._queue: list[tuple[float, int, _Change, tuple[float, Iterator[Any]] | None]] = []
        self._order = itertools.count()
        self._effects: dict[tuple[object, ...], Gap] = {}
        self._seen: set[Program] = set()
        self._outcomes: set[tuple[object, ...]] = set()

    def __iter__(self) -> Iterator[Program | None]:
        """Try one program after another. Yield it if it has the file's colours, or else None."""
        player, (cut, _, migrations) = self._replay.player, self._replay.rows[0]
        for program, change in itertools.chain([(self._priors.base, None)], self._variations()):
            self._seen.add(program)
            state = player.play(program, player.start(program), next(self._replay.heats(program)).T)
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
            return  # It says no more than the same program with the usual luck.
        fields = _BEHAVIOR if program.cools_after == "round" else _BEHAVIOR + _NODE_COOLING
        if distance <= self._by_chance:
            self.near[program] = distance
            fields += _LUCK if program.probabilistic else ("seed",)
        cost = priors.cost(program) + _FROM_FAR * math.log2(1 + distance / 3)
        for name in fields:
            if getattr(program, name) == getattr(priors.base, name):  # Each is changed once.
                options = priors.options.get(name) or priors.deltas[program.cooling]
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
        """Further bits for a change that is expected to land far from the file."""
        effect = (0, 0, 0) if change.name in _LUCK else self._effects.get(_kind(change))
        if effect is None:
            return 0
        cut, swaps, migrations = (
            (gap + shift) / math.hypot(1, _EFFECT_ERROR * shift)
            for gap, shift in zip(change.gap, effect, strict=True)
        )
        vagueness = math.log2(math.hypot(1, _EFFECT_ERROR * max(map(abs, effect))))
        doublings = math.log2(1 + _distance((cut, swaps, migrations)) / 3)
        return min(_TO_FAR * doublings + _VAGUE * vagueness, _MOST_DELAY)

    def _gap(self, state: State) -> Gap:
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
    """What changes with about the same effect have in common."""
    return change.program.probabilistic, change.name, change.value


def _distance(gap: Gap) -> float:
    return gap[0] ** 2 + min(gap[1] ** 2, _UNKNOWN_COUNTING) + gap[2] ** 2
