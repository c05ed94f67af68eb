"""Inference of the restarts that would explain a late divergence, and of their rules."""

from collections.abc import Iterator, Sequence
from itertools import islice

from jabeja.check.inference.priors import Priors
from jabeja.check.inference.replay import Replay
from jabeja.check.model.program import Program

MODES = ("period", "period_start", "once", "after_floor", "unchanged", "stall")
_UNSEEN_ROUNDS = 25  # A restart of a frozen run may take some rounds to show.
_MOST_TESTED = 12  # With more restarts than this, they are not tested one by one.
_USUAL_FLOOR_BITS = 4  # The most bits of a floor that is tried for "after_floor".
_RULE_MARGIN = 3.5  # Bits by which a restart rule may be dearer than the best, and be named.
_MOST_RULES = 3


def restart_rounds(replay: Replay, program: Program, rounds: int | None = None) -> tuple[int, ...]:
    """Return the rounds that begin with a restart, among the first `rounds` if given."""
    starts = islice(replay.round_starts(program), rounds)
    return tuple(index for index, start in enumerate(starts) if start.restarted)


def listed(program: Program, rounds: Sequence[int]) -> Program:
    """Return the program with a restart before each of these rounds, and no other."""
    if rounds:
        return program.changed(restart_mode="listed", restart=tuple(rounds))
    return program.changed(restart_mode="never", restart=0)


def visible(replay: Replay, program: Program, rounds: int) -> tuple[tuple[int, ...], bool]:
    """Return the restarts that the first `rounds` rows need, and whether their timing is exact.

    A restart of a frozen run may change nothing, or have the same effect a round earlier.
    """
    moments, extent = restart_rounds(replay, program, rounds), replay.fit(program).extent
    if len(moments) > _MOST_TESTED:
        return moments, True

    def fits(others: Sequence[int]) -> bool:
        return replay.fit(listed(program, others)).extent >= extent

    for hot in moments:
        if fits(fewer := tuple(each for each in moments if each != hot)):
            moments = fewer
    shifted = (
        [each + shift if each == hot else each for each in moments]
        for hot in moments
        for shift in (-1, 1)
    )
    return moments, not any(map(fits, shifted))


def one_more(replay: Replay, program: Program, divergence: int) -> Iterator[Program]:
    """Yield the program with its restarts so far, then with one more at or before `divergence`."""
    earlier = restart_rounds(replay, program, divergence)
    yield listed(program, earlier)  # The program's rule may have fired once too often.
    for hot in range(divergence, max(divergence - _UNSEEN_ROUNDS, *earlier[-1:], 1), -1):
        yield listed(program, (*earlier, hot))


def rules_for(replay: Replay, priors: Priors, program: Program) -> Iterator[Program]:
    """Yield the program under each restart rule, set to give the same first restart."""
    floors = [each for each, bits in priors.options["T_min"].items() if bits <= _USUAL_FLOOR_BITS]
    for first in restart_rounds(replay, program)[:1]:
        for mode in MODES:
            for floor in floors if mode == "after_floor" else [program.T_min]:
                waiting = program.changed(restart_mode=mode, restart=-1, T_min=floor)
                if waited := next(islice(replay.round_starts(waiting), first, None)).waited:
                    yield waiting.changed(restart=waited)


def likeliest_rules(replay: Replay, priors: Priors, program: Program) -> list[Program]:
    """List the program under the likeliest rules that restart when it does, cheapest first."""
    wanted, cost = restart_rounds(replay, program), priors.cost
    rules = sorted(set(rules_for(replay, priors, program)), key=repr)
    alike = sorted((each for each in rules if restart_rounds(replay, each) == wanted), key=cost)
    close = [each for each in alike if cost(each) <= cost(alike[0]) + _RULE_MARGIN]
    best_of_mode = {each.restart_mode: each for each in reversed(close)}
    return sorted(best_of_mode.values(), key=cost)[:_MOST_RULES]
