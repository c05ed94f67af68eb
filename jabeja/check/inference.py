"""Finds the simplest program whose replay equals a file, stage by stage.

`opening` proposes programs for round 0. Each is then mended at its first wrong row, by another
cooling, a restart or one more switch, for as long as that carries the replay further.
"""

import math
from collections.abc import Iterable, Iterator
from itertools import islice, pairwise
from typing import NamedTuple

from jabeja.check import restarts
from jabeja.check.opening import Opening
from jabeja.check.player import COUNTINGS
from jabeja.check.priors import Priors
from jabeja.check.program import GEOMETRIC_FLOOR, TURN_FIELDS, Program
from jabeja.check.replay import Fit, Replay

_SPARE_BITS = 8  # By which the equal rows must outweigh a program's cost, to rule out chance.
_COUNTING_BITS = 2.0  # For each place down the list of ways to count swaps.
_LATE_SWITCH_BITS = 6  # Dearer values of a turn's fields are not tried after round 0.
_ROUND_BITS = 6.5  # Up to here a constant is a round number, and is tried in combinations.
_MOST_ALIKE = 6  # Other values with the same round 0 that are combined with each cooling.
# A replay that parts later keeps a mended schedule only if the rows showed so many of its steps,
# or if it has no new constant and gained so many rounds.
_VISIBLE_STEPS, _LONG_STRETCH = 8, 50
_SHORTEST_RESTART = 10  # Rounds that a restart must gain, to be no chance.
_MOST_MOMENTS = 5  # Followed up for one restart, where a frozen run lets many fit.
_MOST_SHORT_GAINS = 6  # More of them only trace a schedule that we do not know.

_OF_SCHEDULE = ("at_floor", "T_min", "precision", "restart_then_cool", "first_step")


class Finding(NamedTuple):
    """A program, and how far its replay equals the file."""

    program: Program
    fit: Fit


class Inference:
    """The search for one file's program."""

    def __init__(self, replay: Replay, priors: Priors) -> None:
        self.replay, self.priors = replay, priors
        self.opening = Opening(replay, priors)
        self._openings = iter(self.opening)
        self._limit = 0

    def search(self, tries: int, rounds: int) -> Finding | None:
        """Try so many more programs on round 0, and play at most so many rounds to follow one up.

        Returns the first whose replay is too long for chance, or None.
        """
        for program in filter(None, islice(self._openings, tries)):
            self._limit = self.replay.player.played + rounds
            if found := self._follow(program):
                return found
        return None

    def _follow(self, program: Program) -> Finding | None:
        """Mend, simplify and prove a program that has the file's round 0."""
        base = self.priors.base
        stages = self._mend(Finding(program, self.replay.fit(program)))
        if not self._is_beyond_chance(stages[-1]):
            if program != base:  # That one was stated, and not picked.
                return None
            del stages[1:]
        program, fit = self._simplest(self._last_sound(stages))
        # Another cooling may be likelier by the name, but only the rows can show it.
        as_stated = program.changed(cooling=base.cooling, delta=base.delta)
        if self.replay.fit(as_stated).extent == fit.extent:
            program = as_stated
        fit = self.replay.prove(program)
        return Finding(program, fit) if fit.colors else None

    def _mend(self, found: Finding) -> list[Finding]:
        """Each stage of a program's improvement, up to the one that nothing carries further."""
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

    def _best(self, found: Finding, candidates: Iterable[Program]) -> Finding:
        """The candidate that replays furthest, and the cheapest of equals."""
        for program in candidates:
            if self.replay.player.played > self._limit or self._is_whole(found):
                break
            other = Finding(program, self.replay.fit(program))
            if other.fit.extent >= found.fit.extent and self._merit(other) > self._merit(found):
                found = other
        return found

    def _small_changes(self, found: Finding) -> Iterator[Program]:
        """The changes to the schedule that put the first wrong row right."""
        program, path = found.program, self.replay.path(found.program)
        for parting in {*found.fit.extent} - {0, len(self.replay.rows)}:
            for name in _OF_SCHEDULE:
                for other in self._with_each(program, name):
                    if other.turn != program.turn or self.replay.mends(other, path[parting]):
                        yield other
            for cooled in (program.restart_then_cool, not program.restart_then_cool):
                changed = program.changed(restart_then_cool=cooled)
                others = restarts.one_more(self.replay, changed, parting)
                further = (o for o in others if self.replay.fit(o).extent > found.fit.extent)
                for other in islice(further, _MOST_MOMENTS):
                    yield from restarts.rules_for(self.replay, self.priors, other)
                    yield other

    def _coolings(self, found: Finding) -> Iterator[Program]:
        """Every cooling with every constant, and each other start, the cheapest first."""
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

    def _rare_changes(self, found: Finding) -> Iterator[Program]:
        """A switch that round 0 hid, a restart to another T, or a new rule or T and cooling."""
        program, parting = found.program, found.fit.colors
        for name in (*TURN_FIELDS, "cools_after"):
            yield from self._with_each(program, name, _LATE_SWITCH_BITS)
        least = parting + _SHORTEST_RESTART
        for restarted in islice(restarts.one_more(self.replay, program, parting), 2):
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
            most_bits = _ROUND_BITS  # Each is another turn, and shares no round with the others.
        for cooling, deltas in self.priors.deltas.items():
            # From T = 1 down, only a low floor lets a step be taken at all.
            cold = cooling == "subtract" and program.T <= 1 and program.T_min is None
            floor = GEOMETRIC_FLOOR if cold else program.T_min
            for delta, bits in deltas.items():
                if bits <= most_bits:
                    yield program._replace(cooling=cooling, delta=delta, T_min=floor)

    def _with_each(self, program: Program, name: str, below: float = math.inf) -> list[Program]:
        """The program with each other value of one field, of fewer than so many bits."""
        options = self.priors.options.get(name) or self.priors.deltas[program.cooling]
        others = (program.changed(**{name: value}) for value in options if options[value] < below)
        return [each for each in dict.fromkeys(others) if each != program]

    def _simplest(self, found: Finding) -> Finding:
        """Undo each change that the rows do not need."""
        while True:
            program, cost = found.program, self.priors.cost(found.program)
            simpler = list(restarts.rules_for(self.replay, self.priors, program))
            if isinstance(program.restart, tuple):
                simpler += (restarts.without(program, hot) for hot in program.restart)
            plain = _plainly_cooled(program)
            for each in {program, plain, restarts.listed(plain, ())}:
                simpler += self._each_cooling(each, _ROUND_BITS)
            for name in set(Program._fields) - {"restart", "restart_mode", "cooling"}:
                simpler += self._with_each(program, name, self.priors.bits(program, name))
            costs = sorted((self.priors.cost(each), repr(each), each) for each in simpler)
            others = (
                Finding(each, self.replay.fit(each)) for bits, _, each in costs if bits < cost
            )
            better = next((each for each in others if self._merit(each) > self._merit(found)), None)
            if better is None:
                return found
            found = better

    def _last_sound(self, stages: list[Finding]) -> Finding:
        """The last stage that is more than a near miss of a schedule that we do not know."""
        if stages[-1].fit.colors == len(self.replay.rows):
            return stages[-1]
        for before, after in reversed(list(pairwise(stages))):
            constants = ("T", "delta", "T_min", "restart_to", "cooling")
            same = all(getattr(before.program, c) == getattr(after.program, c) for c in constants)
            gained = after.fit.colors - before.fit.colors
            if (same and gained >= _LONG_STRETCH) or self._shows_steps(after, before.fit.colors):
                return after
        return stages[0]

    def _shows_steps(self, found: Finding, since: int) -> bool:
        """Whether, from that round on, T often had to change for the replay to stay equal."""
        program, path = found.program, self.replay.path(found.program)
        stale = zip(path[1:-1], self.replay.heats(program), strict=False)
        needed = (
            step
            for step, heat in islice(stale, max(since - 1, 0), None)
            if self.replay.advance(program, step, heat.T) is None
        )
        return len(list(islice(needed, _VISIBLE_STEPS))) == _VISIBLE_STEPS

    def _is_beyond_chance(self, found: Finding) -> bool:
        """Whether the equal rows say more than it takes to pick this program from all those tried.

        A row's cut and migrations each vary by about the root of the number of nodes.
        """
        colors = [(cut, moved) for cut, _, moved in self.replay.rows[: found.fit.colors]]
        evidence = len(set(colors)) * math.log2(self.replay.player.graph.nodes)
        return evidence >= self._cost(found) + _SPARE_BITS

    def _is_whole(self, found: Finding) -> bool:
        """Whether nothing is left to mend: swaps that are wrong at once have no other remedy."""
        total = len(self.replay.rows)
        return found.fit.colors == total and found.fit.rounds in (0, total)

    def _cost(self, found: Finding) -> float:
        counting = _COUNTING_BITS * list(COUNTINGS).index(found.fit.counting)
        return self.priors.cost(found.program) + counting

    def _merit(self, found: Finding) -> tuple[int, int, float]:
        return *found.fit.extent, -self._cost(found)


def _plainly_cooled(program: Program) -> Program:
    """The program without the finer points of its cooling, which may have been false trails."""
    names = (*_OF_SCHEDULE, "aged")
    return program.changed(**{name: Program._field_defaults[name] for name in names})
