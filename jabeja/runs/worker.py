"""Computes one run in a worker, which may be a thread, a process or another machine."""

import platform
import sys
import threading
from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple, cast

import numpy as np

from jabeja.algorithms.interface import (
    REVISED_MARK,
    WEIGHTED_MARK,
    Algorithm,
    Context,
    Observation,
    Outcome,
)
from jabeja.algorithms.settings import Settings
from jabeja.algorithms.table import find_algorithm
from jabeja.core.errors import JabejaError
from jabeja.core.jit import notice
from jabeja.core.machine import machine
from jabeja.core.settings import DIGEST_MARK
from jabeja.core.user_function import UserFunction
from jabeja.core.version import __version__
from jabeja.graphs import Graph
from jabeja.runs.record import check_own_names, measure, pack
from jabeja.runs.spec import RunSpec


class Job(NamedTuple):
    """A spec that only names its inputs, which are bulky and reach each worker once."""

    client: str
    id: str
    algorithm: str
    version: str
    settings: Settings
    graph: str  # The graph's checksum.
    user_inputs: Mapping[str, str]  # The labels of the user's own inputs, by setting.
    threads: int
    timeout: float | None
    sees_client_files: bool = True  # A worker of a cluster may be on another machine.


class Answer(NamedTuple):
    """A job's results, packed trace and packed colours, or else its error."""

    id: str
    versions: Mapping[str, str]
    results: Mapping[str, float]
    error: str = ""
    trace: bytes | None = None
    colors: bytes | None = None
    observed: Observation | None = None
    changes: Mapping[str, str] = {}  # What each function that keeps state has changed, by setting.


class Status(NamedTuple):
    """The progress of a worker's runs for one client."""

    running: Mapping[str, float] = {}  # The share that is done, by run.
    compiling: bool = False


class Cancelled(Exception):
    """The client has gone, or was interrupted."""


class ClientState:
    """The inputs, progress and shared objects that this process keeps for one client."""

    def __init__(self) -> None:
        self.inputs: dict[str, Any] = {}
        self.running: dict[str, float] = {}
        self._shared: dict[type[Any], Any] = {}
        self._lock = threading.Lock()

    def shared(self, kind: type[Any]) -> Any:
        """Return the one instance of a class that the client's runs share."""
        with self._lock:
            if kind not in self._shared:
                self._shared[kind] = kind()
            return self._shared[kind]

    def close(self) -> None:
        with self._lock:
            while self._shared:
                self._shared.popitem()[1].close()


clients: dict[str, ClientState] = {}


def job_for(
    client: str, spec: RunSpec, timeout: float | None, sees_client_files: bool = True
) -> Job:
    """Make the job that computes a spec."""
    graph, user_inputs = spec.graph.checksum, {key: spec.label(key) for key in spec.user_inputs}
    run = spec.id, spec.algorithm, spec.version, spec.settings
    return Job(client, *run, graph, user_inputs, spec.threads, timeout, sees_client_files)


def inputs_of(spec: RunSpec) -> dict[str, object]:
    """Return a spec's graph and the user's own inputs, by the names that its job uses."""
    user_inputs = {spec.label(key): value for key, value in spec.user_inputs.items()}
    return {spec.graph.checksum: spec.graph, **user_inputs}


def receive(client: str, inputs: Mapping[str, object]) -> None:
    """Keep inputs for a client's jobs."""
    clients.setdefault(client, ClientState()).inputs.update(inputs)


def release(client: str) -> None:
    """Forget a client's inputs, and stop its runs."""
    if state := clients.pop(client, None):
        state.close()


def status(client: str) -> Status:
    """Say what this process is doing for a client. Safe to call from any thread."""
    running = state.running.copy() if (state := clients.get(client)) else {}
    return Status(running, bool(running) and notice.under_way())


def check_version(algorithm: str, version: str) -> None:
    """Raise unless this worker would compute what the client expects."""
    if (own := _version(algorithm, WEIGHTED_MARK in version, REVISED_MARK in version)) != version:
        raise JabejaError(
            f"a worker has engine version {own} of algorithm={algorithm}, and this client has "
            f"{version}: install the same release of jabeja everywhere"
        )


def compute(job: Job) -> Answer:
    """Do one run. Its failure is part of the answer, so that the others go on."""
    check_version(job.algorithm, job.version)
    state = clients.get(job.client) or ClientState()
    user_inputs: dict[str, Any] = {}

    def heartbeat(done: float) -> None:
        if clients.get(job.client) is not state:
            raise Cancelled
        state.running[job.id] = done

    def check_files() -> None:
        if job.sees_client_files and (error := changed_depends(user_inputs)):
            raise JabejaError(error)

    try:
        heartbeat(0.0)
        graph = state.inputs[job.graph]
        user_inputs = {key: state.inputs[label] for key, label in job.user_inputs.items()}
        algorithm = cast(Algorithm, find_algorithm(job.algorithm))
        context = Context(heartbeat, job.threads, job.timeout, user_inputs, state.shared)
        check_files()
        outcome = algorithm.partition(graph, job.settings, context)
        check_files()
        answer = answer_of(job, graph, outcome)
    except Cancelled:
        raise
    except (Exception, SystemExit) as error:
        heartbeat(0.0)  # A run that was cut short by its release has not failed.
        answer = Answer(job.id, _versions(), {}, in_one_line(error))
    finally:
        state.running.pop(job.id, None)
    return answer._replace(changes=state_changes(user_inputs))


def state_changes(user_inputs: Mapping[str, Any]) -> dict[str, str]:
    """Say, by setting, what each of a run's cacheable functions has changed since it was loaded."""
    changes = {
        key: each.state_change()
        for key, each in user_inputs.items()
        if isinstance(each, UserFunction) and each.cacheable and each.state_change
    }
    return {key: change for key, change in changes.items() if change}


def changed_depends(user_inputs: Mapping[str, Any]) -> str:
    """Say which file of `depends` is no longer the one that a label stands for, if any."""
    functions = (each for each in user_inputs.values() if isinstance(each, UserFunction))
    for function in functions:
        if function.depends_change and (file := function.depends_change()):
            return f"{file}, which depends= names, has changed during this command"
    return ""


def in_one_line(error: BaseException) -> str:
    """Say why a run failed."""
    kind = "" if isinstance(error, JabejaError) else f"{type(error).__name__}: "
    return " ".join(f"{kind}{error}".split())


def answer_of(job: Job | RunSpec, graph: Graph, outcome: Outcome) -> Answer:
    """Measure an outcome, and pack it for the store."""
    if DIGEST_MARK in job.algorithm:
        check_own_names(outcome)
    results = measure(graph, job.settings, outcome)
    if job.threads > 1:
        results["threads"] = job.threads
    colors = {"colors": outcome.colors.astype(np.min_scalar_type(job.settings.k))}
    return Answer(
        job.id, _versions(), results, "", pack(outcome.trace), pack(colors), outcome.observed
    )


@cache
def _version(algorithm: str, node_weights: bool, revised: bool) -> str:
    return cast(Algorithm, find_algorithm(algorithm)).version(node_weights, revised)


def _versions() -> dict[str, str]:
    libraries = {
        name: getattr(sys.modules.get(name), "__version__", "") for name in ("numpy", "numba")
    }
    return {"jabeja": __version__, "python": _PYTHON, **libraries, "machine": machine()}


_PYTHON = platform.python_version()
