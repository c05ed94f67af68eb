"""Measures how long a program's replay equals a file, for thousands of programs."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

import numpy as np

from jabeja.check.output import Row
from jabeja.check.player import COUNTINGS, Player, State
from jabeja.check.program import Program
from jabeja.check.schedule import Heat, heats


class Fit(NamedTuple):
    """How far a replay equals a file."""

    colors: int  # Rounds with the same cut and migrations.
    rounds: int  # Rounds with the same swaps as well, under the best way to count them.
    counting: str  # That way: a key of `COUNTINGS`.

    @property
    def extent(self) -> tuple[int, int]:
        return self.colors, self.rounds


@dataclass(eq=False)
class Step:
    """A state that equals the file so far, and what each temperature tried from it led to."""

    state: State
    countings: Sequence[str] = tuple(COUNTINGS)  # Those that give the file's swaps for longest.
    counted: int = 0  # For how many rounds they do.
    temperatures: list[float] = field(default_factory=list)  # In ascending order.
    outcomes: list["Step | None"] = field(default_factory=list)  # None where the row was wrong.

    @property
    def fit(self) -> Fit:
        return Fit(self.state.rounds, self.counted, self.countings[0])

    def followed_by(self, state: State, row: Row) -> "Step | None":
        """The next step, or None if the state's colours do not give the row."""
        if (state.edge_cut, state.migrations) != (row[0], row[2]):
            return None
        right = [name for name in self.countings if COUNTINGS[name](state) == row[1]]
        if right and self.counted == self.state.rounds:
            return Step(state, right, state.rounds)
        return Step(state, self.countings, self.counted)


class Replay:
    """Replays programs against one file's rows, and drops each at its first wrong row.

    Programs that differ only in their temperatures share their rounds. A round's decisions are
    monotone in T, so two temperatures with one outcome vouch for all between them, and a miss
    beside a hit rules out all beyond it. Most schedules are thus judged with no round played.
    """

    def __init__(self, player: Player, rows: Sequence[Row]) -> None:
        self.player, self.rows = player, rows
        self._cuts = [row[0] for row in rows]
        self._roots: dict[tuple[object, ...], Step] = {}

    def heats(self, program: Program) -> Iterator[Heat]:
        """The start of each of the file's rounds under this program."""
        return heats(program, self._cuts, self.player.graph.nodes)

    def fit(self, program: Program) -> Fit:
        """How far the program equals the file."""
        return self.path(program)[-1].fit

    def path(self, program: Program) -> list[Step]:
        """The step before round 0, and that after each round that equals the file."""
        if program.turn not in self._roots:
            self._roots[program.turn] = Step(self.player.start(program))
        steps = [self._roots[program.turn]]
        for heat in self.heats(program):
            if (step := self.advance(program, steps[-1], heat.T)) is None:
                break
            steps.append(step)
        return steps

    def mends(self, program: Program, before: Step) -> bool:
        """Whether the program's temperature gives the whole next row from another's step."""
        heat = next(islice(self.heats(program), before.state.rounds, None))
        after = self.advance(program, before, heat.T)
        swaps_agree = before.counted == before.state.rounds
        return after is not None and (after.counted > before.counted or not swaps_agree)

    def prove(self, program: Program) -> Fit:
        """As `fit`, but by playing every round from the start, with nothing deduced."""
        step = Step(self.player.start(program))
        states = self.player.run(program, (heat.T for heat in self.heats(program)))
        for state, row in zip(states, self.rows, strict=True):
            if (following := step.followed_by(state, row)) is None:
                break
            step = following
        return step.fit

    def advance(self, program: Program, step: Step, T: float) -> Step | None:
        """The step after a round at T, or None if that round does not equal the file."""
        tried, outcomes = step.temperatures, step.outcomes
        place = bisect_left(tried, T)
        if place < len(tried) and tried[place] == T:
            return outcomes[place]
        around = outcomes[max(place - 1, 0) : place + 1]
        if len(around) == 2 and around[0] is not None and around[0] is around[1]:
            return around[0]
        if around and not any(around) and any(outcomes):
            return None
        state = self.player.play(program, step.state, T)
        known = (each for each in around if each and _is_same(each.state, state))
        outcome = next(known, None) or step.followed_by(state, self.rows[step.state.rounds])
        tried.insert(place, T)
        outcomes.insert(place, outcome)
        return outcome


def _is_same(one: State, other: State) -> bool:
    return one[1:] == other[1:] and np.array_equal(one.colors, other.colors)
