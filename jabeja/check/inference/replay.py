"""Replay: simulating a program for as long as its rows equal those of a file."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

import numpy as np

from jabeja.check.model.program import Program
from jabeja.check.model.schedule import RoundStart, round_starts
from jabeja.check.model.simulator import COUNTINGS, ProgramState, Simulator
from jabeja.check.output import Row


class Fit(NamedTuple):
    """The number of rounds for which a replay equals a file."""

    colors: int  # Rounds with the same cut and migrations.
    rounds: int  # Rounds with the same swaps as well, under the best way to count them.
    counting: str  # The best way to count swaps, as a key of `COUNTINGS`.

    @property
    def extent(self) -> tuple[int, int]:
        return self.colors, self.rounds


@dataclass(eq=False)
class ReplayStep:
    """A state that equals the file so far, with the outcome of each temperature tried on it."""

    state: ProgramState
    countings: Sequence[str] = tuple(COUNTINGS)  # The countings that fit the file for longest.
    counted: int = 0  # The number of rounds for which those countings fit.
    temperatures: list[float] = field(default_factory=list)  # In ascending order.
    outcomes: list["ReplayStep | None"] = field(default_factory=list)  # None for a wrong row.

    @property
    def fit(self) -> Fit:
        return Fit(self.state.rounds, self.counted, self.countings[0])

    def followed_by(self, state: ProgramState, row: Row) -> "ReplayStep | None":
        """Return the next step, or None if the state's cut or migrations are not the row's."""
        if (state.edge_cut, state.migrations) != (row[0], row[2]):
            return None
        right = [name for name in self.countings if COUNTINGS[name](state) == row[1]]
        if right and self.counted == self.state.rounds:
            return ReplayStep(state, right, state.rounds)
        return ReplayStep(state, self.countings, self.counted)


class Replay:
    """A cache of replays against one file's rows. Each stops at its first wrong row.

    Programs that differ only in their temperatures share their rounds. A round's decisions are
    monotone in T, so two temperatures with one outcome vouch for all between them, and a miss
    beside a hit rules out all beyond it. Most schedules are thus judged with no round played.
    """

    def __init__(self, simulator: Simulator, rows: list[Row]) -> None:
        self.simulator, self.rows = simulator, rows
        self._cuts = [row[0] for row in rows]
        self._roots: dict[tuple[object, ...], ReplayStep] = {}

    def round_starts(self, program: Program) -> Iterator[RoundStart]:
        """Yield the start of each of the file's rounds under this program."""
        return round_starts(program, self._cuts, self.simulator.graph.nodes)

    def temperatures(self, program: Program) -> Iterator[float]:
        """Yield the temperature at the start of each of those rounds."""
        return (start.T for start in self.round_starts(program))

    def fit(self, program: Program) -> Fit:
        """Return how far the program's replay equals the file."""
        return self.path(program)[-1].fit

    def path(self, program: Program) -> list[ReplayStep]:
        """Return the step before round 0, and the step after each round that equals the file."""
        if program.turn not in self._roots:
            self._roots[program.turn] = ReplayStep(self.simulator.start(program))
        steps = [self._roots[program.turn]]
        for T in self.temperatures(program):
            if (step := self.advance(program, steps[-1], T)) is None:
                break
            steps.append(step)
        return steps

    def mends(self, program: Program, before: ReplayStep) -> bool:
        """Tell whether the program's T gives the whole next row from another program's step."""
        start = next(islice(self.round_starts(program), before.state.rounds, None))
        after = self.advance(program, before, start.T)
        swaps_agree = before.counted == before.state.rounds
        return after is not None and (after.counted > before.counted or not swaps_agree)

    def prove(self, program: Program) -> Fit:
        """Return what `fit` does, but play every round from the start and deduce nothing."""
        step = ReplayStep(self.simulator.start(program))
        states = self.simulator.run(program, self.temperatures(program))
        for state, row in zip(states, self.rows, strict=True):
            if (following := step.followed_by(state, row)) is None:
                break
            step = following
        return step.fit

    def advance(self, program: Program, step: ReplayStep, T: float) -> ReplayStep | None:
        """Return the step after a round at T, or None if that round does not equal the file."""
        tried, outcomes = step.temperatures, step.outcomes
        place = bisect_left(tried, T)
        if place < len(tried) and tried[place] == T:
            return outcomes[place]
        around = outcomes[max(place - 1, 0) : place + 1]
        if len(around) == 2 and around[0] is not None and around[0] is around[1]:
            return around[0]
        if around and not any(around) and any(outcomes):
            return None
        state = self.simulator.play(program, step.state, T)
        known = (each for each in around if each and _is_same(each.state, state))
        outcome = next(known, None) or step.followed_by(state, self.rows[step.state.rounds])
        tried.insert(place, T)
        outcomes.insert(place, outcome)
        return outcome


def _is_same(one: ProgramState, other: ProgramState) -> bool:
    return one[1:] == other[1:] and np.array_equal(one.colors, other.colors)
