"""Tests whether the whole course of a run lies within the spread of other runs."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from jabeja.check.course import reheats
from jabeja.check.output import Row
from jabeja.graphs import Graph

DEVIATIONS = 4  # How far from the mean of our runs the file may lie, at each checkpoint.
MOST_RUNS, FEWEST_RUNS = 10, 3

_CHECKPOINT_GROWTH, _LATE_CHECKPOINTS = 1.5, 12  # Close at first, and then evenly spaced.
_HUB_EXPONENT = 1.5  # Sums alone would give 1, but one hub's colour sways all its neighbours'.
_DRIFT, _DRIFT_ROUNDS = 0.05, 100  # The share by which the cuts of runs drift apart, and how soon.
_AFTER_REHEAT = (0, 5)


def scatter(graph: Graph) -> float:
    """How many times more the runs on this graph differ than on a mesh, owing to its hubs."""
    degrees = np.diff(graph.offsets)
    return float(np.hypot(1, degrees.std() / max(degrees.mean(), 1)) ** _HUB_EXPONENT)


class Course:
    """A file's cut, rate of swaps and migrations at some 25 rounds, its `checkpoints`."""

    def __init__(self, rows: Sequence[Row], graph: Graph) -> None:
        last, points = len(rows) - 1, [0]
        while points[-1] < last:
            step = min(points[-1] * (_CHECKPOINT_GROWTH - 1), last / _LATE_CHECKPOINTS)
            points.append(min(points[-1] + max(int(step), 1), last))
        points += [min(hot + later, last) for hot in reheats(rows) for later in _AFTER_REHEAT]
        self.checkpoints = sorted(set(points))
        self._scatter = scatter(graph)
        self._nodes, self._spans = graph.nodes, np.diff(self.checkpoints, prepend=-1)
        self._values = self._of(rows)

    def leaves_at(self, runs: Sequence[Sequence[Row]]) -> int | None:
        """The first checkpoint at which the file lies outside the spread of whole runs, if any."""
        values = np.array([self._of(run) for run in runs])
        mean = values.mean(axis=0)
        deviation = np.maximum(values.std(axis=0, ddof=1), self._least_deviation(mean))
        deviation *= (1 + 1 / len(runs)) ** 0.5  # The mean is uncertain too.
        outside = (np.abs(self._values - mean) > DEVIATIONS * deviation).any(axis=1)
        return self.checkpoints[outside.argmax()] if outside.any() else None

    def misfit(self, run: Sequence[Row]) -> float:
        """How many rough standard deviations one run is off, at the last checkpoint it reached."""
        ours = self._of(run)
        theirs = self._values[: len(ours)]
        deviation = self._least_deviation((ours + theirs) / 2) * 2**0.5
        return float((np.abs(ours - theirs) / deviation)[-1].max())

    def _of(self, rows: Sequence[Row]) -> NDArray[np.float64]:
        """At each checkpoint the cut, the swaps since the one before, and the migrations."""
        values = np.array([rows[at] for at in self.checkpoints if at < len(rows)], np.float64)
        values[:, 1] = np.diff(values[:, 1], prepend=0)
        return values

    def _least_deviation(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        """The root of each count: about what many runs show, where a few may by chance agree."""
        least: NDArray[np.float64] = np.sqrt(np.abs(values) + 1)
        spans = self._spans[: len(values)]
        # Where nearly every visit ends in a swap, it is those that do not that vary.
        swaps = np.abs(np.minimum(values[:, 1], self._nodes * spans - values[:, 1]))
        # The same pairs swap in round after round, so a span's rounds do not average out.
        least[:, 1] = np.sqrt((swaps + spans) * (2 * spans - 1)) + 1
        least *= self._scatter
        drifted = np.minimum(np.cumsum(spans) / _DRIFT_ROUNDS, 1)
        least[:, 0] = np.maximum(least[:, 0], _DRIFT * drifted * values[:, 0])
        return least
