"""For a file that no replay equals: the rules whose runs it could be one of."""

import heapq
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from jabeja.algorithms.jabeja.settings import RANKS
from jabeja.check import restarts
from jabeja.check.course import reheats
from jabeja.check.output import Row
from jabeja.check.player import State, row_of
from jabeja.check.priors import LEAST_FACTOR, Priors
from jabeja.check.program import Program
from jabeja.check.replay import Replay
from jabeja.check.spread import DEVIATIONS, FEWEST_RUNS, MOST_RUNS, Course, scatter

RULES = ("metropolis", "sigmoid", "harmonic", "aged", "ratio")

_USUAL_FACTORS = (0.9, 0.8, 0.95, 0.99)
_COUNTINGS = ("picks", "changes", "other_start", "nothing")
_IDLE = 25  # After so many rounds without a pick, a run is taken as frozen until T rises.
_USUAL_MISFIT = 1.4  # Between two runs of one program. Its square beyond that is added as bits.
# The stated settings get a head start in bits, and a larger misfit is harmless to them.
_HEAD_START, _UNLUCKY_MISFIT = 4, 2.5
_STATED = ("T", "delta", "alpha", "policy", "terms", "discount", "skip_same_color")
_HOPELESS_MISFIT = 3 * DEVIATIONS
_BITS_PER_DISTANCE = 0.25  # Of round 0, for a program that has not been run yet.
_MOST_TURNS = 250  # Of those that are near in round 0.
_FAR_DEARER = 9  # Bits beyond the best consistent program, at which the search ends.
_LATE = 40  # From this checkpoint on, a misfit counts less: runs drift apart, and stay so.
_LATE_WEIGHT = 0.15


@dataclass
class Likeness:
    """A program, and its runs so far."""

    program: Program
    counting: str = "picks"
    runs: list[list[Row]] = field(default_factory=lambda: [[]])
    states: Iterator[State] | None = None  # The rest of the first run.


class Survey:
    """A best-first search: the cheapest and closest program is run on to its next checkpoint."""

    def __init__(self, replay: Replay, priors: Priors, near: Mapping[Program, float]) -> None:
        """`near` has programs whose round 0 is like the file's, with their squared distances."""
        self._replay, self._priors, self._near = replay, priors, near
        self._course = Course(replay.rows, replay.player.graph)
        self._openings: dict[tuple[object, float], State] = {}
        self._begun: set[tuple[object, ...]] = set()

    def consistent(self, rounds: int) -> dict[str, Likeness]:
        """The first consistent program of each rule that is found within about so many rounds."""
        player, found, ceiling = self._replay.player, {}, np.inf
        limit = player.played + rounds
        queue = [
            (bits, order, 0, Likeness(program))
            for order, (bits, program) in enumerate(sorted(self._candidates(), key=lambda c: c[0]))
        ]
        while queue and player.played < limit and queue[0][0] < ceiling:
            bits, order, played, likeness = heapq.heappop(queue)
            rule = "aged" if likeness.program.aged else likeness.program.rule
            if rule in found or (likeness.states is None and self._is_repeat(likeness.program)):
                continue
            if len(likeness.runs[0]) < len(self._replay.rows):
                before = player.played
                if (misfit := self._run_on(likeness)) < _HOPELESS_MISFIT:
                    bits += self._penalty(likeness, misfit)
                    heapq.heappush(queue, (bits, order, played + player.played - before, likeness))
                continue
            # Its first run has reached the end. Further ones may take half of what is left.
            affordable = min((limit - player.played) // (2 * played + 1) + 1, MOST_RUNS)
            if self._holds(likeness, FEWEST_RUNS) and self._holds(likeness, affordable):
                found[rule], ceiling = likeness, min(ceiling, bits + _FAR_DEARER)
        return found

    def _candidates(self) -> Iterator[tuple[float, Program]]:
        """Each plausible turn with each likely cooling, restarting where the file reheats."""
        base, priors, hot = self._priors.base, self._priors, reheats(self._replay.rows)
        plain = (
            base.changed(rule=rule, rank=rank, reject_ties=ties)
            for rule in ("metropolis", "sigmoid", "harmonic", "ratio")
            for rank in ("score", "probability")
            for ties in (False, True)
        )
        named = [each for each in priors.deltas["complement"] if each >= LEAST_FACTOR]
        coolings = dict.fromkeys(
            [(cooling, base.delta) for cooling in (base.cooling, "complement", "never")]
            + [("multiply", factor) for factor in (*named, *_USUAL_FACTORS) if factor <= 1]
        )
        per_distance = _BITS_PER_DISTANCE / scatter(self._replay.player.graph) ** 2
        delays = dict.fromkeys((base, *plain), 0.0)
        delays |= {turn: per_distance * distance for turn, distance in self._near.items()}
        turns = (each for each in delays if each.rule in RULES and each.cools_after == "round")
        for turn in heapq.nsmallest(_MOST_TURNS, turns, lambda t: priors.cost(t) + delays[t]):
            delay = delays[turn]
            if hot and base.restart_mode == "never":
                turn = restarts.listed(turn, hot)
            for aged in {base.aged, turn.rule == "metropolis", False}:
                for cooling, delta in coolings:
                    program = turn._replace(cooling=cooling, delta=delta, aged=aged)
                    head_start = _HEAD_START if self._is_as_stated(program) else 0
                    yield priors.cost(program) + delay - head_start, program

    def _penalty(self, likeness: Likeness, misfit: float) -> float:
        """The bits that a misfit adds. One unlucky run must not bury the stated settings."""
        harmless = _UNLUCKY_MISFIT if self._is_as_stated(likeness.program) else _USUAL_MISFIT
        weight = _LATE_WEIGHT if len(likeness.runs[0]) > _LATE else 1
        miscounts = likeness.counting != "picks" and len(likeness.runs[0]) == 1
        return weight * max(misfit**2 - harmless**2, 0) + (_HEAD_START if miscounts else 0)

    def _is_as_stated(self, program: Program) -> bool:
        """Whether it is a plain probabilistic variant with the stated settings."""
        base = self._priors.base
        cooling = base.cooling if base.probabilistic or base.delta < LEAST_FACTOR else "multiply"
        same = all(getattr(program, name) == getattr(base, name) for name in _STATED)
        plain = program.rank in RANKS and program.gains == "formula" and program.probabilistic
        return same and plain and program.cooling == cooling

    def _is_repeat(self, program: Program) -> bool:
        """Whether an earlier program had the same turn and the same temperatures."""
        key = program.turn, tuple(heat.T for heat in islice(self._replay.heats(program), _LATE))
        is_repeat = key in self._begun
        self._begun.add(key)
        return is_repeat

    def _run_on(self, likeness: Likeness) -> float:
        """Extend the first run to the next checkpoint, and return its misfit there."""
        rows = likeness.runs[0]
        likeness.states = likeness.states or self._states(likeness.program, 0)
        checkpoint = next(at for at in self._course.checkpoints if at >= len(rows))
        states = list(islice(likeness.states, checkpoint + 1 - len(rows)))
        if not rows:  # The usual way of counting swaps, unless only another suits round 0.
            misfits = ((by, self._course.misfit([row_of(states[0], by)])) for by in _COUNTINGS)
            likeness.counting = next((by for by, each in misfits if each < DEVIATIONS), "picks")
        rows += [row_of(state, likeness.counting) for state in states]
        return self._course.misfit(rows)

    def _holds(self, likeness: Likeness, runs: int) -> bool:
        """Whether the file lies within the spread of so many whole runs."""
        for trial in range(len(likeness.runs), runs):
            states = self._states(likeness.program, trial)
            likeness.runs.append([row_of(state, likeness.counting) for state in states])
        return self._course.leaves_at(likeness.runs) is None

    def _states(self, program: Program, trial: int) -> Iterator[State]:
        player, idle, before = self._replay.player, 0, np.inf
        state = player.start(program, trial)
        for heat in self._replay.heats(program):
            idle, before = 0 if before < heat.T else idle, heat.T
            if state.rounds == trial == 0:  # All coolings of one turn share that round.
                if (key := (program.turn, heat.T)) not in self._openings:
                    self._openings[key] = player.play(program, state, heat.T)
                state = self._openings[key]
            elif idle < _IDLE:
                state = player.play(program, state, heat.T)
                idle = 0 if state.latest_picks[0] else idle + 1
            yield state
