"""The one way to get runs. It owns caching, parallelism, progress and failure."""

from collections.abc import Collection, Sequence
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime
from importlib import util
from pathlib import Path
from typing import Self

from jabeja.core.errors import JabejaError, missing_extra
from jabeja.core.settings import Setting
from jabeja.runs import worker
from jabeja.runs.backends.interface import Backend
from jabeja.runs.progress import Progress
from jabeja.runs.record import Run
from jabeja.runs.spec import RunSpec
from jabeja.runs.store import Store

JOBS = Setting(-1, "runs at once, -1 for all cores", at_least=-1, at_most=4096)
BACKEND = Setting("threads", "where runs are computed", choices=("threads", "processes", "dask"))
TIMEOUT = Setting(0.0, "seconds after which a run of a peer or your own partitioner fails", above=0)
_MOST_GIVEN_UP = 3  # Once so many runs keep killing their workers, the rest are not tried.


class Executor:
    """Answers specs from the store, and computes what it lacks. Use it in a `with` block.

    Workers start with the first run that needs them, and serve every later call. `timeout` is the
    seconds after which a run of a peer or of a user's partitioner fails.
    """

    def __init__(
        self,
        results: str | Path = "results",
        *,
        jobs: int = -1,
        backend: str = "threads",
        address: str | None = None,
        timeout: float | None = None,
    ) -> None:
        self._backend_name, self._address = BACKEND.check("backend", backend), address
        self._jobs = _checked_jobs(jobs)
        self._timeout = None if timeout is None else TIMEOUT.check("timeout", timeout)
        self.store = Store(results)
        self.computed = 0  # How many runs the store did not have.
        self._backend: Backend | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop_workers()
        self.store.close()

    def run(self, specs: Sequence[RunSpec], *, progress: bool = True) -> list[Run]:
        """Return a run for each spec, in order. Each is committed to the store as it finishes.

        A run that fails comes back with its `error`, and is tried again by the next call. A lone
        spec of a threaded algorithm gets `jobs` threads, and with them an id of its own. Raises
        `JabejaError` if the store cannot be written, or if the workers are lost.
        """
        specs = self._with_threads(specs)
        runs = self._stored(specs)
        pending = {spec.id: spec for spec in specs if spec.id not in runs}
        if pending:
            try:
                runs |= self._compute(pending, progress)
            except BaseException:
                self._stop_workers()
                raise
        for graph in {spec.graph for spec in specs}:
            self.store.add_graph(graph)
        # The same content may have been stored under another name.
        return [
            run if run.graph == spec.graph.name else replace(run, graph=spec.graph.name)
            for spec in specs
            for run in [runs[spec.id]]
        ]

    def missing(self, specs: Sequence[RunSpec]) -> list[RunSpec]:
        """Those of the specs that `run` would compute, and not find in the store."""
        specs = self._with_threads(specs)
        stored = self._stored(specs)
        return [spec for spec in specs if spec.id not in stored]

    def _stored(self, specs: Sequence[RunSpec]) -> dict[str, Run]:
        return {id: run for id, run in self.store.get(s.id for s in specs).items() if run.ok}

    def _with_threads(self, specs: Sequence[RunSpec]) -> Sequence[RunSpec]:
        """Give a lone run all the threads, unless the store has it only on one, from a sweep."""
        if len(specs) != 1 or not specs[0].partitioner.threaded:
            return specs
        threaded = [replace(specs[0], threads=worker_count(self._jobs))]
        return specs if self._stored(specs) and not self._stored(threaded) else threaded

    def _compute(self, pending: dict[str, RunSpec], visible: bool) -> dict[str, Run]:
        backend = self._ready_backend(pending.values())
        jobs = [worker.job_for(backend.client, spec, self._timeout) for spec in pending.values()]
        runs: dict[str, Run] = {}
        given_up = 0
        with (
            Progress(len(jobs), visible=visible) as progress,
            closing(backend.compute(jobs)) as updates,
        ):
            for update in updates:
                new = [(_record(pending[a.id], a), a.trace, a.colors) for a in update.answers]
                if new:
                    self.store.add_all(new)
                for run, _, _ in new:
                    runs[run.id] = run
                    progress.finish(run.id)
                self.computed += len(new)
                progress.follow(update.statuses, finished=runs)
                if (given_up := given_up + update.given_up) >= _MOST_GIVEN_UP:
                    break
        if given_up:
            raise JabejaError(
                f"workers keep dying (out of memory?) with {len(jobs) - len(runs)} runs to go; "
                "finished runs are kept, and the same command resumes"
            )
        return runs

    def _ready_backend(self, specs: Collection[RunSpec]) -> Backend:
        """Check what can be checked before any run, and give the workers the runs' inputs."""
        inputs: dict[str, object] = {}
        for spec in specs:
            inputs |= worker.inputs_of(spec)
            spec.partitioner.prepare(spec.settings, spec.user_inputs)
        self.store.check_writable()
        if self._backend is None:
            self._backend = _start_backend(
                self._backend_name, worker_count(self._jobs), self._address
            )
        self._backend.send(inputs, {spec.algorithm: spec.version for spec in specs})
        return self._backend

    def _stop_workers(self) -> None:
        if self._backend is not None:
            self._backend.close()
            self._backend = None


def worker_count(jobs: object) -> int:
    """The number of workers that `jobs=` asks for. Raises `JabejaError` if it is out of range."""
    if (count := _checked_jobs(jobs)) != -1:
        return count
    from joblib import cpu_count  # It heeds a container's limits, but is slow to import.

    return int(cpu_count())


def _checked_jobs(jobs: object) -> int:
    if (count := int(JOBS.check("jobs", jobs))) == 0:
        raise JabejaError("jobs=0 is out of range: jobs must be at least 1, or -1 for all cores")
    return count


def _start_backend(name: str, workers: int, address: str | None) -> Backend:
    """Import a backend only now, since a command that is answered by the store needs none."""
    if name == "threads":
        from jabeja.runs.backends.threads import Threads

        return Threads(workers)
    if name == "processes":
        from jabeja.runs.backends.processes import Processes

        return Processes(workers)
    if util.find_spec("distributed") is None:
        raise missing_extra("backend=dask", "distributed", "dask")
    from jabeja.runs.backends.dask import Cluster

    return Cluster(workers, address)


def _record(spec: RunSpec, answer: worker.Answer) -> Run:
    graph = spec.graph
    return Run(
        id=spec.id,
        graph=graph.name,
        graph_checksum=graph.checksum,
        algorithm=spec.algorithm,
        version=spec.version,
        settings=spec.settings.values(),
        results={"nodes": graph.nodes, "edges": graph.edges, **answer.results},
        error=answer.error,
        provenance={"date": datetime.now(UTC).isoformat(timespec="seconds"), **answer.versions},
    )
