"""Which runs solve the same problem, and whether a run has solved it."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

# One run, with the columns of `jabeja.sweep`. A value that it lacks is absent or None.
Row = Mapping[str, Any]


class Instance(NamedTuple):
    """One problem. Cuts can be compared only within an instance."""

    graph: str
    checksum: str
    k: int
    imbalance: float
    sizes: str


def instances_of(rows: Sequence[Row]) -> list[list[Instance]]:
    """Return, for each run, the instances in which it competes.

    An algorithm that takes no `imbalance` gives the same run whatever the limit. So such a run
    competes at each imbalance that other runs of its graph and parts have, or else at 0.
    """
    strict = [
        Instance(row["graph"], row.get("graph_checksum", ""), row["k"], 0.0, row.get("sizes") or "")
        for row in rows
    ]
    asked: dict[Instance, set[float]] = {}
    for row, instance in zip(rows, strict, strict=True):
        if row.get("imbalance") is not None:
            asked.setdefault(instance, set()).add(row["imbalance"])
    return [
        [instance._replace(imbalance=each) for each in sorted(asked.get(instance, [0.0]))]
        if row.get("imbalance") is None
        else [instance._replace(imbalance=row["imbalance"])]
        for row, instance in zip(rows, strict, strict=True)
    ]
