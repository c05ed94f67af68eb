"""The search for rules whose runs resemble a file that no replay equals, as an unseeded one.

A run's *misfit* is how many standard deviations it lies from the file at a checkpoint of `spread`.
"""

import heapq
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice, product

import numpy as np

from jabeja.algorithms.jabeja.settings import RANKS
from jabeja.check.inference import restarts
from jabeja.check.inference.priors import LEAST_FACTOR, Priors
from jabeja.check.inference.replay import Replay
from jabeja.check.inference.spread import DEVIATIONS, FEWEST_RUNS, MOST_RUNS, SpreadTest, scatter
from jabeja.check.model.program import Program
from jabeja.check.model.simulator import ProgramState, row_of
from jabeja.check.output import Row
from jabeja.check.output.observations import reheats

RULES = ("metropolis", "sigmoid", "harmonic", "aged", "ratio")

_PLAIN_RULES = ("metropolis", "sigmoid", "harmonic", "ratio")
_USUAL_FACTORS = (0.9, 0.8, 0.95, 0.99)
_COUNTINGS = ("picks", "changes", "other_start", "nothing")
_IDLE = 25  # After so many rounds without a pick, a run is taken as frozen until T rises.
_USUAL_MISFIT = 1.4  # The misfit between two runs of one program. Only more costs bits.
# The stated settings get a head start in bits, and a larger misfit is harmless to them.
_HEAD_START, _UNLUCKY_MISFIT = 4, 2.5
_STATED = ("T", "delta", "alpha", "policy", "terms", "discount", "skip_same_color")
_HOPELESS_MISFIT = 3 * DEVIATIONS
_BITS_PER_DISTANCE = 0.25  # The weight of round 0's distance, before a program has been run.
_MOST_TURNS = 250  # How many programs are combined with each cooling.
_FAR_DEARER = 9  # Bits beyond the best consistent program, at which the search ends.
_LATE = 40  # From this checkpoint on, a misfit counts less: runs drift apart, and stay so.
_LATE_WEIGHT = 0.15


@dataclass
class SimulatedRuns:
    """A program, and its runs so far."""

    program: Program
    counting: str = "picks"
    runs: list[list[Row]] = field(default_factory=lambda: [[]])
    states: Iterator[ProgramState] | None = None  # The rest of the first run.


class UnseededSearch:
    """A best-first search that runs the cheapest and closest program to its next checkpoint."""

    def __init__(self, replay: Replay, priors: Priors, near: Mapping[Program, float]) -> None:
        """`near` has programs whose round 0 is like the file's, with their distances."""
        self._replay, self._priors, self._near = replay, priors, near
        self._spread = SpreadTest(replay.rows, replay.simulator.graph)
        self._first_rounds: dict[tuple[object, float], ProgramState] = {}
        self._begun: set[tuple[object, ...]] = set()

    def consistent(self, rounds: int) -> dict[str, SimulatedRuns]:
        """Return each rule's first consistent program, playing about `rounds` rounds in all."""
        simulator, found, ceiling = self._replay.simulator, {}, np.inf
        limit = simulator.played + rounds
        ranked = enumerate(sorted(self._candidates(), key=lambda candidate: candidate[0]))
        queue = [(bits, order, 0, SimulatedRuns(program)) for order, (bits, program) in ranked]
        while queue and simulator.played < limit and queue[0][0] < ceiling:
            bits, order, played, entry = heapq.heappop(queue)
            rule = "aged" if entry.program.aged else entry.program.rule
            if rule in found or (entry.states is None and self._is_repeat(entry.program)):
                continue
            if len(entry.runs[0]) < len(self._replay.rows):
                before = simulator.played
                if (misfit := self._run_on(entry)) < _HOPELESS_MISFIT:
                    bits += self._penalty(entry, misfit)
                    heapq.heappush(queue, (bits, order, played + simulator.played - before, entry))
                continue
            # The first run has reached the end. Further runs may take half of the rounds left.
            affordable = min((limit - simulator.played) // (2 * played + 1) + 1, MOST_RUNS)
            if self._holds(entry, FEWEST_RUNS) and self._holds(entry, affordable):
                found[rule], ceiling = entry, min(ceiling, bits + _FAR_DEARER)
        return found

    def _candidates(self) -> Iterator[tuple[float, Program]]:
        """Yield each likely turn with each likely cooling, and its bits, restarted at reheats."""
        base, priors, hot = self._priors.base, self._priors, reheats(self._replay.rows)
        named = [each for each in priors.deltas["complement"] if each >= LEAST_FACTOR]
        coolings = [(cooling, base.delta) for cooling in (base.cooling, "complement", "never")]
        coolings += [("multiply", factor) for factor in (*named, *_USUAL_FACTORS) if factor <= 1]
        for turn, penalty in self._likely_turns():
            if hot and base.restart_mode == "never":
                turn = restarts.listed(turn, hot)
            for aged in {base.aged, turn.rule == "metropolis", False}:
                for cooling, delta in dict.fromkeys(coolings):
                    program = turn._replace(cooling=cooling, delta=delta, aged=aged)
                    head_start = _HEAD_START if self._is_as_stated(program) else 0
                    yield priors.cost(program) + penalty - head_start, program

    def _likely_turns(self) -> list[tuple[Program, float]]:
        """List plain programs and those near in round 0, each with the bits for its distance."""
        base, cost = self._priors.base, self._priors.cost
        penalties = {base: 0.0}
        for rule, rank, ties in product(_PLAIN_RULES, ("score", "probability"), (False, True)):
            penalties[base.changed(rule=rule, rank=rank, reject_ties=ties)] = 0.0
        per_distance = _BITS_PER_DISTANCE / scatter(self._replay.simulator.graph) ** 2
        penalties |= {turn: per_distance * distance for turn, distance in self._near.items()}
        turns = (each for each in penalties if each.rule in RULES and each.cools_after == "round")
        best = heapq.nsmallest(_MOST_TURNS, turns, lambda turn: cost(turn) + penalties[turn])
        return [(turn, penalties[turn]) for turn in best]

    def _penalty(self, entry: SimulatedRuns, misfit: float) -> float:
        """Return the bits that a misfit adds. One unlucky run must not bury the stated settings."""
        harmless = _UNLUCKY_MISFIT if self._is_as_stated(entry.program) else _USUAL_MISFIT
        weight = _LATE_WEIGHT if len(entry.runs[0]) > _LATE else 1
        miscounts = entry.counting != "picks" and len(entry.runs[0]) == 1
        return weight * max(misfit**2 - harmless**2, 0) + (_HEAD_START if miscounts else 0)

    def _is_as_stated(self, program: Program) -> bool:
        """Tell whether a program is a plain probabilistic variant with the stated settings."""
        base = self._priors.base
        cooling = base.cooling if base.probabilistic or base.delta < LEAST_FACTOR else "multiply"
        same = all(getattr(program, name) == getattr(base, name) for name in _STATED)
        plain = program.rank in RANKS and program.gains == "formula" and program.probabilistic
        return same and plain and program.cooling == cooling

    def _is_repeat(self, program: Program) -> bool:
        """Tell whether an earlier program had the same turn and the same temperatures."""
        key = program.turn, tuple(islice(self._replay.temperatures(program), _LATE))
        is_repeat = key in self._begun
        self._begun.add(key)
        return is_repeat

    def _run_on(self, entry: SimulatedRuns) -> float:
        """Extend the first run to the next checkpoint, and return its misfit there."""
        rows = entry.runs[0]
        entry.states = entry.states or self._states(entry.program, 0)
        checkpoint = next(at for at in self._spread.checkpoints if at >= len(rows))
        states = list(islice(entry.states, checkpoint + 1 - len(rows)))
        if not rows:  # The usual way of counting swaps, unless only another suits round 0.
            misfits = ((by, self._spread.misfit([row_of(states[0], by)])) for by in _COUNTINGS)
            entry.counting = next((by for by, each in misfits if each < DEVIATIONS), "picks")
        rows += [row_of(state, entry.counting) for state in states]
        return self._spread.misfit(rows)

    def _holds(self, entry: SimulatedRuns, runs: int) -> bool:
        """Tell whether the file lies within the spread of `runs` whole runs."""
        for trial in range(len(entry.runs), runs):
            states = self._states(entry.program, trial)
            entry.runs.append([row_of(state, entry.counting) for state in states])
        return self._spread.leaves_at(entry.runs) is None

    def _states(self, program: Program, trial: int) -> Iterator[ProgramState]:
        simulator, idle, before = self._replay.simulator, 0, np.inf
        state = simulator.start(program, trial)
        for T in self._replay.temperatures(program):
            idle, before = 0 if before < T else idle, T
            if state.rounds == trial == 0:  # All coolings of one turn share that round.
                if (key := (program.turn, T)) not in self._first_rounds:
                    self._first_rounds[key] = simulator.play(program, state, T)
                state = self._first_rounds[key]
            elif idle < _IDLE:
                state = simulator.play(program, state, T)
                idle = 0 if state.latest_picks[0] else idle + 1
            yield state
