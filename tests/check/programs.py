"""A second implementation of students' programs, written as they write theirs, to make files."""

import math
from pathlib import Path

import numpy as np

from jabeja.check.model.schedule import round_starts
from jabeja.check.model.simulator import Simulator, row_of

HEADER = (
    "# Migration is number of nodes that have changed color.\n\n"
    "Round\t\tEdge-Cut\t\tSwaps\t\tMigrations\t\tSkipped\n"
)


def name_of(graph, T=2.0, delta=0.03, alpha=2.0, rounds=120):
    return (
        f"{graph}.graph_NS_HYBRID_GICP_ROUND_ROBIN_T_{T}_D_{delta}_RNSS_3_URSS_6_A_{alpha}"
        f"_R_{rounds}.txt"
    )


def text_of(rows):
    return HEADER + "".join("\t\t".join(map(str, (r, *row))) + "\n" for r, row in enumerate(rows))


def written(name, rows):
    Path(name).write_text(text_of(rows))
    return Path(name)


def rows_of(graph, program, rounds=120, counting="picks", temperature=None, trial=None):
    """Our replay's rows. `temperature(round)` overrides the program's schedule."""
    simulator, cuts, rows = Simulator(graph), [0] * rounds, []
    state = simulator.start(program, trial)
    for r, start in enumerate(round_starts(program, cuts, graph.nodes)):
        state = simulator.play(program, state, temperature(r) if temperature else start.T)
        cuts[r] = state.edge_cut
        rows.append(row_of(state, counting))
    return rows


class JavaRandom:
    """java.util.Random, from its documentation."""

    def __init__(self, seed):
        self.state = (seed ^ 0x5DEECE66D) % 2**48

    def next(self, bits):
        self.state = (self.state * 0x5DEECE66D + 11) % 2**48
        return self.state >> (48 - bits)

    def next_int(self, bound):
        if bound & -bound == bound:
            return bound * self.next(31) >> 31
        while (bits := self.next(31)) - bits % bound + bound > 2**31:
            pass
        return bits % bound

    def next_float(self):
        return self.next(24) / 2**24

    def next_double(self):
        return ((self.next(26) << 27) + self.next(27)) / 2**53


class Scaffold:
    """The course's program. A test overrides the method that a student would have got wrong."""

    alpha, T0, delta = 2, 2.0, 0.03

    def __init__(self, graph):
        self.lists = [each.tolist() for each in np.split(graph.neighbors, graph.offsets[1:-1])]
        self.start = [(p + 1) % 4 for p in range(graph.nodes)]
        self.colors, self.swaps, self.T = list(self.start), 0, np.float32(self.T0)
        self.random, self.own_random = JavaRandom(0), JavaRandom(0)

    def rows(self, rounds):
        rows = []
        for self.round in range(rounds):
            for p in range(len(self.lists)):
                self.visit(p)
            self.end_round()
            cut = sum(len(qs) - self.d(p, self.colors[p]) for p, qs in enumerate(self.lists)) // 2
            rows.append((cut, self.swaps, sum(map(int.__ne__, self.colors, self.start))))
        return rows

    def visit(self, p):
        if (q := self.partner(p)) is not None:
            self.swaps += self.counts(p, q)
            self.colors[p], self.colors[q] = self.colors[q], self.colors[p]

    def counts(self, p, q):
        return 1

    def end_round(self):
        self.T = max(self.T - np.float32(self.delta), np.float32(1))

    def partner(self, p):
        q = self.find(p, self.neighbors(p))
        return self.find(p, self.sample(p)) if q is None else q

    def find(self, p, candidates):
        best, highest = None, 0
        for q in candidates:
            old, new = self.utilities(p, q)
            if self.accepts(old, new) and new > highest:
                best, highest = q, new
        return best

    def utilities(self, p, q):
        mine, theirs, a = self.colors[p], self.colors[q], self.alpha
        old = self.d(p, mine) ** a + self.d(q, theirs) ** a
        return old, self.d(p, theirs) ** a + self.d(q, mine) ** a

    def accepts(self, old, new):
        return new * float(self.T) > old

    def boltzmann(self, old, new):
        return math.exp(min((new - old) / float(self.T), 700))

    def d(self, p, color):
        return [self.colors[q] for q in self.lists[p]].count(color)

    def neighbors(self, p):
        return self.lists[p] if len(self.lists[p]) <= 3 else self._draw(self.lists[p], 3, None)

    def sample(self, p):
        return self._draw(range(len(self.lists)), 6, p)

    def _draw(self, pool, size, barred):
        drawn = []
        while len(drawn) < size:
            if (q := pool[self.random.next_int(len(pool))]) != barred and q not in drawn:
                drawn.append(q)
        return drawn
