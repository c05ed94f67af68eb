"""Stage three: the restarts that would explain a late parting, and the rules behind them."""

from collections.abc import Iterable, Iterator
from itertools import islice

from jabeja.check.priors import Priors
from jabeja.check.program import Program
from jabeja.check.replay import Replay

MODES = ("period", "period_start", "once", "after_floor", "unchanged", "stall")
_UNSEEN_ROUNDS = 25  # A restart of a frozen run may take some rounds to show.
_MOST_TESTED = 12  # More restarts than these are taken as their rule gives them.
_USUAL_FLOOR_BITS = 4  # Floors that are tried for a rule that counts the rounds spent there.


def hot_rounds(replay: Replay, program: Program, rounds: int | None = None) -> tuple[int, ...]:
    """The rounds, among the first so many, that begin with a restart."""
    heats = islice(replay.heats(program), rounds)
    return tuple(index for index, heat in enumerate(heats) if heat.restarted)


def listed(program: Program, rounds: tuple[int, ...]) -> Program:
    """The program with a restart before each of these rounds, and no other."""
    if rounds:
        return program.changed(restart_mode="listed", restart=rounds)
    return program.changed(restart_mode="never", restart=0)


def without(program: Program, hot: int) -> Program:
    """A program with listed restarts, less one of them."""
    assert isinstance(program.restart, tuple)
    return listed(program, tuple(each for each in program.restart if each != hot))


def visible(replay: Replay, program: Program, rounds: int) -> tuple[tuple[int, ...], bool]:
    """The restarts that the first so many rows need, and whether they fix each to the round.

    A restart of a frozen run may change nothing, or the same whether it comes a round earlier.
    """
    moments, extent = hot_rounds(replay, program, rounds), replay.fit(program).extent
    if len(moments) > _MOST_TESTED:
        return moments, True

    def fits(others: Iterable[int]) -> bool:
        return replay.fit(listed(program, tuple(others))).extent >= extent

    for hot in moments:
        if fits(fewer := tuple(each for each in moments if each != hot)):
            moments = fewer
    shifted = (
        [each + shift if each == hot else each for each in moments]
        for hot in moments
        for shift in (-1, 1)
    )
    return moments, not any(map(fits, shifted))


def one_more(replay: Replay, program: Program, parting: int) -> Iterator[Program]:
    """The program with its restarts so far, and with a further one at or just before `parting`."""
    earlier = hot_rounds(replay, program, parting)
    yield listed(program, earlier)  # Its rule may have fired once too often.
    for hot in range(parting, max(parting - _UNSEEN_ROUNDS, *earlier[-1:], 1), -1):
        yield listed(program, (*earlier, hot))


def rules_for(replay: Replay, priors: Priors, program: Program) -> Iterator[Program]:
    """The program under each restart rule, with the number that gives the same first restart."""
    floors = [each for each, bits in priors.options["T_min"].items() if bits <= _USUAL_FLOOR_BITS]
    for first in hot_rounds(replay, program)[:1]:
        for mode in MODES:
            for floor in floors if mode == "after_floor" else [program.T_min]:
                waiting = program.changed(restart_mode=mode, restart=-1, T_min=floor)
                if waited := next(islice(replay.heats(waiting), first, None)).waited:
                    yield waiting.changed(restart=waited)


def same_restarts(replay: Replay, priors: Priors, program: Program) -> list[Program]:
    """The program under each rule that restarts in just the same rounds, the cheapest first."""
    wanted = hot_rounds(replay, program)
    rules = set(rules_for(replay, priors, program))
    alike = (each for each in rules if hot_rounds(replay, each) == wanted)
    return sorted(alike, key=lambda each: (priors.cost(each), repr(each)))
