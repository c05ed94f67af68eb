"""Groups runs by configuration, and finds the settings that vary."""

from collections.abc import Iterable, Mapping, Sequence

from jabeja.core.settings import Value
from jabeja.runs.record import Run


def by_configuration(runs: Iterable[Run]) -> list[list[Run]]:
    """The runs in groups that differ in nothing but the seed, in order of first appearance."""
    groups: dict[tuple[tuple[str, Value], ...], list[Run]] = {}
    for run in runs:
        groups.setdefault(tuple(run.configuration().items()), []).append(run)
    return list(groups.values())


def varying(configurations: Sequence[Mapping[str, Value]]) -> list[str]:
    """The keys that tell configurations apart.

    A key that an algorithm lacks does not vary on that account, and a checksum or version counts
    only where one graph's name, or one algorithm, has several. A run that names no `threads` has 1.
    """
    values: dict[str, set[object]] = {}
    owners = {"graph_checksum": "graph", "version": "algorithm"}
    for configuration in configurations:
        for key, value in ({**configuration, "threads": configuration.get("threads", 1)}).items():
            owner = configuration.get(owners[key]) if key in owners else None
            values.setdefault(key, set()).add((owner, value))
    unvaried = {key: len(values.get(owner, [None])) for key, owner in owners.items()}
    return [key for key in values if len(values[key]) > unvaried.get(key, 1)]
