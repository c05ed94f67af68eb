"""Problem instances: a graph with one value of each setting that states the problem."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from jabeja.algorithms.table import PROBLEM_KEYS, SETTINGS

# One run, with the columns of `jabeja.sweep`. A value that it lacks is absent or None.
Row = Mapping[str, Any]

# The default of each problem setting, in the order of a report's columns: numbers before text.
DEFAULT_PROBLEM = {
    key: SETTINGS[key].default
    for key in sorted(PROBLEM_KEYS, key=lambda key: isinstance(SETTINGS[key].default, str))
}


class Instance(NamedTuple):
    """A graph and a problem to solve on it. Results can be compared only within an instance."""

    graph: str
    checksum: str
    values: tuple[Any, ...]  # One for each key of `DEFAULT_PROBLEM`.

    @classmethod
    def of(cls, row: Row) -> "Instance":
        """Return a run's instance, with the default of each problem setting that the run lacks."""
        values = (DEFAULT_PROBLEM[k] if row.get(k) is None else row[k] for k in DEFAULT_PROBLEM)
        return cls(row["graph"], row.get("graph_checksum", ""), tuple(values))

    @property
    def problem(self) -> dict[str, Any]:
        return dict(zip(DEFAULT_PROBLEM, self.values, strict=True))

    @property
    def imbalance(self) -> float:
        return float(self.problem["imbalance"])


def instances_of(rows: Sequence[Row]) -> list[list[Instance]]:
    """Return, for each run, the instances in which it competes.

    An algorithm that takes no `imbalance` gives the same run whatever the limit. So such a run
    competes at each imbalance that other runs of its graph and problem have, or else at 0.
    """
    strict = [Instance.of({**row, "imbalance": None}) for row in rows]
    relaxed: dict[Instance, set[Instance]] = {}
    for row, instance in zip(rows, strict, strict=True):
        if row.get("imbalance") is not None:
            relaxed.setdefault(instance, set()).add(Instance.of(row))
    return [
        sorted(relaxed.get(instance, [instance]))
        if row.get("imbalance") is None
        else [Instance.of(row)]
        for row, instance in zip(rows, strict, strict=True)
    ]
