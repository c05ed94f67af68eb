"""A statistical test of whether a file's rows lie within the spread of several runs of ours."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from jabeja.check.output import Row
from jabeja.check.output.observations import reheats
from jabeja.graphs import Graph

DEVIATIONS = 4  # How far from the mean of our runs the file may lie, at each checkpoint.
MOST_RUNS, FEWEST_RUNS = 10, 3

_CHECKPOINT_GROWTH, _LATE_CHECKPOINTS = 1.5, 12  # Close at first, and then evenly spaced.
_HUB_EXPONENT = 1.5  # Sums alone would give 1, but one hub's colour sways all its neighbours'.
_DRIFT, _DRIFT_ROUNDS = 0.05, 100  # The share by which the cuts of runs drift apart, and how soon.
_AFTER_REHEAT = (0, 5)


def scatter(graph: Graph) -> float:
    """Return the factor by which runs on this graph vary more than on a mesh, owing to hubs."""
    degrees = np.diff(graph.offsets)
    return float(np.hypot(1, degrees.std() / max(degrees.mean(), 1)) ** _HUB_EXPONENT)


class SpreadTest:
    """A test of a file's cut, rate of swaps and migrations at some 25 rounds, `checkpoints`."""

    def __init__(self, rows: Sequence[Row], graph: Graph) -> None:
        last, points = len(rows) - 1, [0]
        while points[-1] < last:
            step = min(points[-1] * (_CHECKPOINT_GROWTH - 1), last / _LATE_CHECKPOINTS)
            points.append(min(points[-1] + max(int(step), 1), last))
        points += [min(hot + later, last) for hot in reheats(rows) for later in _AFTER_REHEAT]
        self.checkpoints = sorted(set(points))
        self._scatter = scatter(graph)
        self._nodes, self._spans = graph.nodes, np.diff(self.checkpoints, prepend=-1)
        self._values = self._at_checkpoints(rows)

    def leaves_at(self, runs: Sequence[Sequence[Row]]) -> int | None:
        """Return the first checkpoint at which the file lies outside the runs' spread, if any."""
        values = np.array([self._at_checkpoints(run) for run in runs])
        mean = values.mean(axis=0)
        deviation = np.maximum(values.std(axis=0, ddof=1), self._least_deviation(mean))
        deviation *= (1 + 1 / len(runs)) ** 0.5  # The mean is uncertain too.
        outside = (np.abs(self._values - mean) > DEVIATIONS * deviation).any(axis=1)
        return self.checkpoints[outside.argmax()] if outside.any() else None

    def misfit(self, run: Sequence[Row]) -> float:
        """Return roughly how many standard deviations a run is off at its last checkpoint."""
        ours = self._at_checkpoints(run)
        theirs = self._values[: len(ours)]
        deviation = self._least_deviation((ours + theirs) / 2) * 2**0.5
        return float((np.abs(ours - theirs) / deviation)[-1].max())

    def _at_checkpoints(self, rows: Sequence[Row]) -> NDArray[np.float64]:
        """Return each checkpoint's cut, swaps since the previous checkpoint, and migrations."""
        values = np.array([rows[at] for at in self.checkpoints if at < len(rows)], np.float64)
        values[:, 1] = np.diff(values[:, 1], prepend=0)
        return values

    def _least_deviation(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        """Return a floor for each standard deviation, since a few runs may agree by chance.

        It is based on the root of each count, which is about what many runs show.
        """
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
