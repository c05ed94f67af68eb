"""The search for the simplest program whose replay equals a file.

`first_round` proposes programs that reproduce round 0. Each is then *mended* by hill climbing: at
its first wrong row it gets another cooling, a restart or one more switch, for as long as that
carries the replay further.
"""

import math
from collections.abc import Iterable, Iterator
from itertools import combinations, islice, pairwise
from typing import NamedTuple

from jabeja.check.inference import restarts
from jabeja.check.inference.priors import Priors
from jabeja.check.inference.replay import Fit, Replay
from jabeja.check.model.program import GEOMETRIC_FLOOR, TURN_FIELDS, Program
from jabeja.check.model.simulator import COUNTINGS

_SPARE_BITS = 8  # The margin by which the equal rows must outweigh a program's cost.
_COUNTING_BITS = 2.0  # The cost of each place down the list of ways to count swaps.
_LATE_SWITCH_BITS = 6  # Dearer values of a turn's fields are not tried after round 0.
_ROUND_BITS = 6.5  # Up to here a constant is a round number, and is tried in combinations.
_MOST_ALIKE = 6  # Other values with the same round 0 that are combined with each cooling.
# A replay that diverges later keeps a mended schedule only if the rows showed _VISIBLE_STEPS of its
# steps, or if it has no new constant and gained _LONG_STRETCH rounds.
_VISIBLE_STEPS, _LONG_STRETCH = 8, 50
_SHORTEST_RESTART = 10  # Rounds that a restart must gain, to be no chance.
_MOST_MOMENTS = 5  # Rounds tried for one restart, since in a frozen run many fit.
_MOST_SHORT_GAINS = 6  # More short gains only trace a schedule that we do not model.

_COOLING_DETAILS = ("at_floor", "T_min", "precision", "restart_then_cool", "first_step")


class FittedProgram(NamedTuple):
    """A program, and how far its replay equals the file."""

    program: Program
    fit: Fit


class ProgramSearch:
    """The search for one file's program, which follows up the proposals of a `FirstRoundSearch`."""

    def __init__(self, replay: Replay, priors: Priors, proposals: Iterable[Program | None]) -> None:
        self.replay, self.priors = replay, priors
        self._proposals = iter(proposals)
        self._limit = 0

    def search(self, tries: int, rounds: int) -> FittedProgram | None:
        """Try `tries` more programs on round 0, and follow each match up for at most `rounds`.

        Returns the first program whose replay equals the file for too long to be chance, or None.
        """
        for program in filter(None, islice(self._proposals, tries)):
            self._limit = self.replay.simulator.played + rounds
            if found := self._follow(program):
                return found
        return None

    def _follow(self, program: Program) -> FittedProgram | None:
        """Mend, simplify and prove a program that has the file's round 0."""
        base = self.priors.base
        stages = self._mend(FittedProgram(program, self.replay.fit(program)))
        if not self._is_beyond_chance(stages[-1]):
            if program != base:  # The stated program was not picked from many, so it stands.
                return None
            del stages[1:]
        program, fit = self._simplest(self._last_sound(stages))
        # Another cooling may be likelier by the name, but only the rows can show it.
        as_stated = program.changed(cooling=base.cooling, delta=base.delta)
        if self.replay.fit(as_stated).extent == fit.extent:
            program = as_stated
        fit = self.replay.prove(program)
        return FittedProgram(program, fit) if fit.colors else None

    def _mend(self, found: FittedProgram) -> list[FittedProgram]:
        """Mend a program until no change carries it further, and return every stage."""
        stages, short_gains = [found], 0
        while not self._is_whole(last := stages[-1]) and short_gains < _MOST_SHORT_GAINS:
            for candidates in (self._small_changes, self._coolings, self._rare_changes):
                found = self._best(found, candidates(last))
                # A short gain may be a near miss of what the next candidates hit.
                restarted = found.program.restart != last.program.restart
                enough = _SHORTEST_RESTART if restarted else _LONG_STRETCH
                if self._is_whole(found) or found.fit.colors >= last.fit.colors + enough:
                    break
            else:
                short_gains += 1
            if found.fit.extent == last.fit.extent:
                break
            stages.append(found)
        return stages

    def _best(self, found: FittedProgram, candidates: Iterable[Program]) -> FittedProgram:
        """Return the candidate that replays furthest, and the cheapest of equals."""
        for program in candidates:
            if self.replay.simulator.played > self._limit or self._is_whole(found):
                break
            other = FittedProgram(program, self.replay.fit(program))
            if other.fit.extent >= found.fit.extent and self._merit(other) > self._merit(found):
                found = other
        return found

    def _small_changes(self, found: FittedProgram) -> Iterator[Program]:
        """Yield the changes to the schedule that put the first wrong row right."""
        program, path = found.program, self.replay.path(found.program)
        for divergence in {*found.fit.extent} - {0, len(self.replay.rows)}:
            for name in _COOLING_DETAILS:
                for other in self._with_each(program, name):
                    if other.turn != program.turn or self.replay.mends(other, path[divergence]):
                        yield other
            for cooled in (program.restart_then_cool, not program.restart_then_cool):
                changed = program.changed(restart_then_cool=cooled)
                others = restarts.one_more(self.replay, changed, divergence)
                further = (o for o in others if self.replay.fit(o).extent > found.fit.extent)
                for other in islice(further, _MOST_MOMENTS):
                    yield from restarts.rules_for(self.replay, self.priors, other)
                    yield other

    def _coolings(self, found: FittedProgram) -> Iterator[Program]:
        """Yield the program with every other cooling, delta and starting T, cheapest first."""
        program = found.program
        candidates = [*self._each_cooling(program, math.inf), *self._with_each(program, "T")]
        candidates += self._each_cooling(_plainly_cooled(program), _ROUND_BITS)
        for name in ("first_step", "precision", "aged"):
            for other in self._with_each(program, name):
                candidates += self._each_cooling(other, _ROUND_BITS)
        if program.probabilistic:  # Round 0 of the aged rule runs at T ** 0, whatever T is.
            aged = program.changed(aged=True, T=self.priors.base.T)
            candidates += self._each_cooling(aged, _ROUND_BITS)
        yield from sorted(candidates, key=self.priors.cost)

    def _rare_changes(self, found: FittedProgram) -> Iterator[Program]:
        """Yield a switch that round 0 hid, a restart to another T, or another rule or T."""
        program, divergence = found.program, found.fit.colors
        for name in (*TURN_FIELDS, "cools_after"):
            yield from self._with_each(program, name, _LATE_SWITCH_BITS)
        least = divergence + _SHORTEST_RESTART
        for restarted in islice(restarts.one_more(self.replay, program, divergence), 2):
            for other in self._with_each(restarted, "restart_to") if restarted.restart else ():
                if self.replay.fit(other).colors >= least:
                    yield other
        for name in ("rule", "T"):  # At T = 1, for one, the power rule is the ratio rule.
            alike = (
                each for each in self._with_each(program, name) if self.replay.fit(each).colors
            )
            for other in islice(alike, _MOST_ALIKE):
                yield from self._each_cooling(other, _ROUND_BITS)

    def _each_cooling(self, program: Program, most_bits: float) -> Iterator[Program]:
        if program.cools_after != "round":
            most_bits = _ROUND_BITS  # If T cools after each node, no two coolings share a round.
        for cooling, deltas in self.priors.deltas.items():
            # From T = 1 down, only a low floor lets a step be taken at all.
            cold = cooling == "subtract" and program.T <= 1 and program.T_min is None
            floor = GEOMETRIC_FLOOR if cold else program.T_min
            for delta, bits in deltas.items():
                if bits <= most_bits:
                    yield program._replace(cooling=cooling, delta=delta, T_min=floor)

    def _with_each(self, program: Program, name: str, below: float = math.inf) -> list[Program]:
        """List the program with each other value of one field that costs under `below` bits."""
        options = self.priors.values(program, name)
        others = (program.changed(**{name: value}) for value in options if options[value] < below)
        return [each for each in dict.fromkeys(others) if each != program]

    def _simplest(self, found: FittedProgram) -> FittedProgram:
        """Undo each change that the rows do not need."""
        while True:
            program, cost = found.program, self.priors.cost(found.program)
            simpler = list(restarts.rules_for(self.replay, self.priors, program))
            if isinstance(program.restart, tuple):
                fewer = combinations(program.restart, len(program.restart) - 1)
                simpler += (restarts.listed(program, rounds) for rounds in fewer)
            plain = _plainly_cooled(program)
            for each in {program, plain, restarts.listed(plain, ())}:
                simpler += self._each_cooling(each, _ROUND_BITS)
            for name in set(Program._fields) - {"restart", "restart_mode", "cooling"}:
                simpler += self._with_each(program, name, self.priors.bits(program, name))
            costs = sorted((self.priors.cost(each), repr(each), each) for each in simpler)
            others = (
                FittedProgram(each, self.replay.fit(each)) for bits, _, each in costs if bits < cost
            )
            better = next((each for each in others if self._merit(each) > self._merit(found)), None)
            if better is None:
                return found
            found = better

    def _last_sound(self, stages: list[FittedProgram]) -> FittedProgram:
        """Return the last stage that is more than a near miss of a schedule we do not model."""
        if stages[-1].fit.colors == len(self.replay.rows):
            return stages[-1]
        for before, after in reversed(list(pairwise(stages))):
            constants = ("T", "delta", "T_min", "restart_to", "cooling")
            same = all(getattr(before.program, c) == getattr(after.program, c) for c in constants)
            gained = after.fit.colors - before.fit.colors
            if (same and gained >= _LONG_STRETCH) or self._shows_steps(after, before.fit.colors):
                return after
        return stages[0]

    def _shows_steps(self, found: FittedProgram, since: int) -> bool:
        """Tell whether, from round `since` on, the replay often needed T to change as it did."""
        program, path = found.program, self.replay.path(found.program)
        stale = zip(path[1:-1], self.replay.temperatures(program), strict=False)
        needed = (
            step
            for step, T in islice(stale, max(since - 1, 0), None)
            if self.replay.advance(program, step, T) is None
        )
        return len(list(islice(needed, _VISIBLE_STEPS))) == _VISIBLE_STEPS

    def _is_beyond_chance(self, found: FittedProgram) -> bool:
        """Tell whether the equal rows hold more bits than it takes to pick this program.

        A row's cut and migrations each vary by about the root of the number of nodes.
        """
        colors = [(cut, moved) for cut, _, moved in self.replay.rows[: found.fit.colors]]
        evidence = len(set(colors)) * math.log2(self.replay.simulator.graph.nodes)
        return evidence >= self._cost(found) + _SPARE_BITS

    def _is_whole(self, found: FittedProgram) -> bool:
        """Tell whether nothing is left to mend. No change mends swaps that are wrong at once."""
        total = len(self.replay.rows)
        return found.fit.colors == total and found.fit.rounds in (0, total)

    def _cost(self, found: FittedProgram) -> float:
        counting = _COUNTING_BITS * list(COUNTINGS).index(found.fit.counting)
        return self.priors.cost(found.program) + counting

    def _merit(self, found: FittedProgram) -> tuple[int, int, float]:
        return *found.fit.extent, -self._cost(found)


def _plainly_cooled(program: Program) -> Program:
    """Return the program without the details of its cooling, which may have been false trails."""
    names = (*_COOLING_DETAILS, "aged")
    return program.changed(**{name: Program._field_defaults[name] for name in names})
