"""What happens to one run in a worker, be it a thread, a process or another machine."""

import platform
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple, cast

import numpy as np

from jabeja.algorithms.interface import Algorithm, Context
from jabeja.algorithms.table import find_algorithm
from jabeja.errors import JabejaError
from jabeja.runs.record import measure, pack
from jabeja.runs.spec import RunSpec
from jabeja.settings import Settings
from jabeja.version import __version__


class Job(NamedTuple):
    """A spec that only names its bulky parts, which reach each worker once, as cargo."""

    client: str
    id: str
    algorithm: str
    version: str
    settings: Settings
    graph: str
    supplied: Mapping[str, str]  # The labels of what the user supplied, by setting.
    threads: int
    timeout: float | None


class Answer(NamedTuple):
    id: str
    versions: Mapping[str, str]
    results: Mapping[str, float]
    error: str = ""
    trace: bytes | None = None
    colors: bytes | None = None


@dataclass
class Hold:
    """What this process keeps for one client. Releasing it stops the client's runs."""

    cargo: dict[str, Any] = field(default_factory=dict)
    on_progress: Callable[[str, float], None] = lambda run, done: None


class Released(Exception):
    """The client has gone, or was interrupted."""


holds: dict[str, Hold] = {}


def job_for(client: str, spec: RunSpec, timeout: float | None) -> Job:
    graph, supplied = spec.graph.checksum, {key: spec.label(key) for key in spec.supplied}
    run = spec.id, spec.algorithm, spec.version, spec.settings
    return Job(client, *run, graph, supplied, spec.threads, timeout)


def cargo_for(spec: RunSpec) -> dict[str, object]:
    supplied = {spec.label(key): value for key, value in spec.supplied.items()}
    return {spec.graph.checksum: spec.graph, **supplied}


def receive(client: str, cargo: Mapping[str, object]) -> None:
    holds.setdefault(client, Hold()).cargo.update(cargo)


def release(client: str) -> None:
    holds.pop(client, None)


def check_version(algorithm: str, version: str) -> None:
    """Raise unless this worker would compute what the client expects."""
    if (own := _version(algorithm)) != version:
        raise JabejaError(
            f"a worker has engine version {own} of algorithm={algorithm}, and this client has "
            f"{version}: install the same release of jabeja everywhere"
        )


def compute(job: Job) -> Answer:
    """Do one run. Its failure is part of the answer, so that the others go on."""
    check_version(job.algorithm, job.version)
    hold = holds.get(job.client, Hold())

    def heartbeat(done: float) -> None:
        if holds.get(job.client) is not hold:
            raise Released
        hold.on_progress(job.id, done)

    heartbeat(0.0)
    try:
        graph = hold.cargo[job.graph]
        supplied = {key: hold.cargo[label] for key, label in job.supplied.items()}
        algorithm = cast(Algorithm, find_algorithm(job.algorithm))
        context = Context(heartbeat, job.threads, job.timeout, supplied)
        outcome = algorithm.partition(graph, job.settings, context)
        results = measure(graph, job.settings, outcome)
        if job.threads > 1:
            results["threads"] = job.threads
    except Released:
        raise
    except Exception as error:
        kind = "" if isinstance(error, JabejaError) else f"{type(error).__name__}: "
        return Answer(job.id, _versions(), {}, " ".join(f"{kind}{error}".split()))
    colors = {"colors": outcome.colors.astype(np.min_scalar_type(job.settings.k))}
    return Answer(job.id, _versions(), results, "", pack(outcome.trace), pack(colors))


@cache
def _version(algorithm: str) -> str:
    return cast(Algorithm, find_algorithm(algorithm)).version()


def _versions() -> dict[str, str]:
    libraries = {
        name: getattr(sys.modules.get(name), "__version__", "") for name in ("numpy", "numba")
    }
    return {"jabeja": __version__, "python": _PYTHON, **libraries}


_PYTHON = platform.python_version()
