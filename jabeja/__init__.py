"""Sweep, tune and benchmark Ja-Be-Ja, the gossip-based balanced graph partitioner.

These names are the whole public interface. The submodules may change in any release.
"""

import importlib
from typing import TYPE_CHECKING, Any

from jabeja.core.errors import JabejaError, JabejaWarning
from jabeja.core.version import __version__

if TYPE_CHECKING:
    from jabeja.api.evaluating import evaluate
    from jabeja.api.partitioning import partition
    from jabeja.api.reporting import plot, write_report
    from jabeja.api.results import Partition, load_partition, load_runs, load_traces
    from jabeja.api.sweeping import sweep
    from jabeja.api.tuning import Tuning, tune

__all__ = [
    "JabejaError",
    "JabejaWarning",
    "Partition",
    "Tuning",
    "__version__",
    "evaluate",
    "load_partition",
    "load_runs",
    "load_traces",
    "partition",
    "plot",
    "sweep",
    "tune",
    "write_report",
]

# Each is loaded on first use, so that the command line pays only for what it needs.
_MODULES = {
    "Partition": "results",
    "Tuning": "tuning",
    "evaluate": "evaluating",
    "load_partition": "results",
    "load_runs": "results",
    "load_traces": "results",
    "partition": "partitioning",
    "plot": "reporting",
    "sweep": "sweeping",
    "tune": "tuning",
    "write_report": "reporting",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'jabeja' has no attribute '{name}'")
    return getattr(importlib.import_module(f"jabeja.api.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
