"""The interface that every partitioner meets.

An algorithm is a class of settings, an `Algorithm` that describes it, and a module with

    def partition(graph: Graph, settings: ItsSettings, context: Context = ALONE) -> Outcome

The module may also define `prepare(settings, user_inputs)`. It is called before any run with
a user's function starts, so that a fault in the function stops the command and not each run.
"""

import importlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib import util
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.settings import Settings
from jabeja.core.errors import missing_extra
from jabeja.core.user_function import UserFunction
from jabeja.graphs import Graph

# Called several times a second with the share of the run that is done. It raises to stop the run.
Heartbeat = Callable[[float], None]

# Columns with one value a round, which `runs/traces.py` declares. A built-in algorithm's trace
# always has `edge_cut`.
Trace = dict[str, NDArray[Any]]

WEIGHTED_MARK = "+weighted-"  # In a version, before the `weighted_version`.
REVISED_MARK = "+revised-"  # In a version, before the `revision`.


def release_of(version: str) -> str:
    """Strip a version of the marks that only some of one release's runs have."""
    return version.partition(REVISED_MARK)[0].partition(WEIGHTED_MARK)[0]


@dataclass(frozen=True)
class Context:
    """The resources and callbacks that a run gets besides its graph and settings."""

    heartbeat: Heartbeat = lambda done: None
    threads: int = 1  # The most that the run may use.
    timeout: float | None = None  # Seconds after which a run in a child process fails.
    # The user's functions (`UserFunction`) and partitions (arrays), by the setting that names each.
    user_inputs: Mapping[str, Any] = field(default_factory=dict)
    # Gives the one instance of a class that a worker's runs share, and closes it after the last.
    shared: Callable[[type[Any]], Any] = lambda kind: kind()
    # An algorithm that improves a partition step by step calls this with its best after each.
    keep_best: Callable[[NDArray[np.int32]], None] = lambda colors: None


ALONE = Context()  # One thread, and nobody watching.


class Observation(NamedTuple):
    """What a run of a user's partitioner used, besides the function itself."""

    files: Mapping[str, str]  # The digest of each that it started, loaded, imported or read.
    started_programs: bool  # What those read in turn cannot be seen.


@dataclass(frozen=True)
class Outcome:
    """The partition that a run gives back, with its trace and its time."""

    colors: NDArray[np.int32]  # A part from 0 to k - 1 for each node.
    trace: Trace
    seconds: float  # Processor time on one thread and elapsed time on several, less compiling.
    results: Mapping[str, float] = field(default_factory=dict)  # The algorithm's own columns.
    wall_seconds: float | None = None
    cpu_seconds: float | None = None  # With all threads and children, where `seconds` is not that.
    observed: Observation | None = None


@dataclass(frozen=True)
class Algorithm:
    """A partitioner's entry in the table of algorithms."""

    name: str
    help: str
    settings: type[Settings]
    module: str  # The module with `partition`, only named here since it is slow to import.
    own_version: int  # Raised whenever the same graph and settings would give another result.
    library: str = ""  # An optional package that does the work, in the extra of this name.
    space: str = ""  # The search space in `conf/space` that suits it, if any.
    threaded: bool = False  # Whether the algorithm uses `Context.threads`.
    scaling: str = ""  # A module with scale-free quantities to search: see `space/scaling.py`.
    isolated: bool = False  # Whether it runs in a child process, and so heeds `Context.timeout`.
    counts_swaps: bool = False  # Whether runs have the results `swaps` and `migrations`.
    # Raised in place of `own_version` if results change only on graphs with node weights.
    weighted_version: int = 0
    # Raised in place of `own_version` if results change only where `is_revised` holds.
    revision: int = 0
    is_revised: Callable[[Graph, Any], bool] = lambda graph, settings: False

    def version(self, node_weights: bool = False, revised: bool = False) -> str:
        """Return text that changes whenever results may. Raises if the library is not installed."""
        if revised and self.revision:
            return f"{self.version(node_weights)}{REVISED_MARK}{self.revision}"
        if node_weights and self.weighted_version:
            return f"{self.version()}{WEIGHTED_MARK}{self.weighted_version}"
        if not self.library:
            return str(self.own_version)
        if util.find_spec(self.library) is None:
            raise missing_extra(f"algorithm={self.name}", self.library, self.name)
        from importlib import metadata  # Slow to load, and most commands need none of it.

        return f"{self.own_version}+{self.library}-{metadata.version(self.library)}"

    def prepare(self, settings: Settings, user_inputs: Mapping[str, Any]) -> None:
        """Raise if a run with the user's functions cannot even start."""
        if any(isinstance(each, UserFunction) for each in user_inputs.values()):
            module = importlib.import_module(self.module)
            if hasattr(module, "prepare"):
                module.prepare(settings, user_inputs)

    def partition(self, graph: Graph, settings: Settings, context: Context = ALONE) -> Outcome:
        """Run the algorithm."""
        module = importlib.import_module(self.module)
        return cast(Outcome, module.partition(graph, settings, context))
