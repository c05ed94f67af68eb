"""The simulation of a `Program` on a graph, a round at a time."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.jabeja.coloring import starting_colors
from jabeja.algorithms.jabeja.settings import JabejaSettings
from jabeja.check.model.java_random import seeded
from jabeja.check.model.kernel import Arrays, Streams, play_round
from jabeja.check.model.program import Program
from jabeja.check.model.schedule import single, within_round
from jabeja.check.model.switches import switches_of
from jabeja.graphs import Graph

_ENGINE_SHIFT = 16  # The engine keeps Java's 48 bits at the top of a word.


class ProgramState(NamedTuple):
    """The state of a simulated run between two rounds."""

    colors: NDArray[np.uint16]
    streams: Streams
    rounds: int = 0
    edge_cut: int = 0
    migrations: int = 0
    # Partners picked: all, those of another colour, and those of another starting colour.
    picks: tuple[int, int, int] = (0, 0, 0)
    latest_picks: tuple[int, int, int] = (0, 0, 0)  # The same for the last round alone.


# The ways in which programs count the swaps column, the likeliest first.
COUNTINGS: dict[str, Callable[[ProgramState], int]] = {
    "picks": lambda state: state.picks[0],
    "changes": lambda state: state.picks[1],
    "other_start": lambda state: state.picks[2],
    "nothing": lambda state: 0,
    "picks_twice": lambda state: 2 * state.picks[0],
    "changes_twice": lambda state: 2 * state.picks[1],
    "picks_per_round": lambda state: state.latest_picks[0],
    "changes_per_round": lambda state: state.latest_picks[1],
    "visits": lambda state: state.rounds * len(state.colors),
}


class Simulator:
    """A simulator of any program on one unweighted graph. `played` counts its rounds."""

    def __init__(self, graph: Graph, start: NDArray[np.int32] | None = None) -> None:
        """`start` gives the starting colours, in place of each program's `init`."""
        self.graph, self.played = graph, 0
        self._given_start = start
        self._offsets = graph.offsets.astype(np.uint64)
        self._neighbors = graph.neighbors.astype(np.uint32)
        self._scratch = np.empty(graph.nodes + 1, np.uint32), np.zeros(graph.nodes, np.bool_)
        self._degrees = range(int(np.diff(graph.offsets).max()) + 1)
        self._starts: dict[tuple[int, int, str], tuple[NDArray[np.uint16], int]] = {}
        self._powers: dict[float, NDArray[np.float64]] = {}
        self._counts = np.empty((0, 0), np.uint32)
        self._counted: ProgramState | None = None  # The state that `_counts` describes.

    def start(self, program: Program, trial: int | None = None) -> ProgramState:
        """Return the state before round 0. A `trial` number replaces the program's draws."""
        key = program.k, program.seed, program.init
        if key not in self._starts:
            stream = np.uint64(seeded(program.seed) << _ENGINE_SHIFT)
            colors = self._given_start
            if colors is None:
                settings = JabejaSettings(k=program.k, init=program.init)
                colors, stream = starting_colors(settings, self.graph.nodes, stream)
            self._starts[key] = colors.astype(np.uint16), int(stream) >> _ENGINE_SHIFT
        start, sampling = self._starts[key]
        source = program.draws.source
        own = seeded(source if isinstance(source, int) else program.seed)
        if trial is not None:
            sampling, own = map(seeded, np.random.default_rng(trial).integers(2**48, size=2))
        return ProgramState(start, (int(sampling), int(own)))

    def play(self, program: Program, state: ProgramState, T: float) -> ProgramState:
        """Return the state after one more round, which starts at temperature T."""
        self.played += 1
        if self._counts.shape[1] != program.k:
            self._counts = np.empty((self.graph.nodes, program.k), np.uint32)
        colors, start = state.colors.copy(), self.start(program).colors
        powers = self._powers_of(program.alpha)
        arrays = Arrays(
            self._offsets, self._neighbors, start, powers, colors, self._counts, *self._scratch
        )
        temperatures = within_round(program, T, self.graph.nodes)
        streams, (cut, moved, a, b, c) = play_round(
            arrays, switches_of(program), temperatures, state.streams, state is not self._counted
        )
        picks = state.picks[0] + a, state.picks[1] + b, state.picks[2] + c
        rounds = state.rounds + 1
        self._counted = ProgramState(colors, streams, rounds, cut, moved, picks, (a, b, c))
        return self._counted

    def run(self, program: Program, temperatures: Iterable[float]) -> Iterator[ProgramState]:
        """Yield the state after each round."""
        state = self.start(program)
        for T in temperatures:
            yield (state := self.play(program, state, T))

    def _powers_of(self, alpha: float) -> NDArray[np.float64]:
        if alpha not in self._powers:
            # One at a time, since NumPy's vector pow may differ from C's and Java's in a last bit.
            with np.errstate(over="ignore"):
                powers = [np.float64(d) ** single(alpha) for d in self._degrees]
            self._powers[alpha] = np.array(powers)
        return self._powers[alpha]


def row_of(state: ProgramState, counting: str) -> tuple[int, int, int]:
    """Return the cut, swaps and migrations that a program writes for this state."""
    return state.edge_cut, COUNTINGS[counting](state), state.migrations
