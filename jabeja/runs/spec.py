"""A run that is ready to be executed, and its identity."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, cast

from jabeja.algorithms.interface import Algorithm
from jabeja.algorithms.settings import Settings
from jabeja.algorithms.table import find_algorithm
from jabeja.core.settings import declared
from jabeja.core.user_function import UserFunction
from jabeja.graphs import Graph


class PresetUse(NamedTuple):
    """The preset that a run was asked for with, and the keys that were set beside it."""

    name: str
    beside: Sequence[str]


Presets = Mapping[str, PresetUse]  # By the id of a run.


@dataclass(frozen=True, eq=False)
class RunSpec:
    """A graph and checked settings. Make these with a `Planner`."""

    graph: Graph
    algorithm: str  # A built-in name, or the label of a user's partitioner.
    version: str
    settings: Settings
    # The user's own functions and starting partition, by the key of the setting that names each.
    user_inputs: Mapping[str, Any] = field(default_factory=dict)
    threads: int = 1  # Part of the id if above 1, since the time differs and a peer's result may.
    # How the run was asked for: the values that were set, and the value that named its one graph.
    point: Mapping[str, Any] = field(default_factory=dict)
    source: object = None
    reading: Mapping[str, Any] = field(default_factory=dict)  # The options for reading the source.

    @cached_property
    def id(self) -> str:
        """A digest of the graph's content, the algorithm's version and the non-default settings."""
        defaults = {key: each.default for key, each in declared(type(self.settings)).items()}
        changed = {k: v for k, v in self.settings.values().items() if v != defaults.get(k)}
        identity: list[object] = [self.graph.checksum, self.algorithm, self.version, changed]
        if self.threads > 1:
            identity.append(self.threads)
        return hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()[:24]

    @property
    def partitioner(self) -> Algorithm:
        """The algorithm's entry in the table."""
        return cast(Algorithm, find_algorithm(self.algorithm))

    @property
    def functions(self) -> list[UserFunction]:
        """The user's own functions in this run."""
        return [each for each in self.user_inputs.values() if isinstance(each, UserFunction)]

    @property
    def observed_function(self) -> UserFunction:
        """The function whose files are observed: the user's partitioner, or else their `init`."""
        return cast(UserFunction, self.user_inputs.get("algorithm") or self.user_inputs["init"])

    @property
    def preset(self) -> PresetUse | None:
        """The preset that the run was asked for with, if any."""
        name = self.point.get("preset")
        return PresetUse(str(name), list(self.point)) if name else None

    def label(self, key: str) -> str:
        """Return the `name@digest` of the user's function or partition for a key."""
        return self.algorithm if key == "algorithm" else str(getattr(self.settings, key))

    def with_seed(self, seed: int) -> "RunSpec":
        """Return the same run under another seed."""
        return replace(self, settings=replace(self.settings, seed=seed))
