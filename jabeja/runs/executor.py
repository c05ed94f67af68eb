"""The one way to get runs. It owns caching, parallelism, progress and failure."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Self

from jabeja.errors import JabejaError
from jabeja.runs import worker
from jabeja.runs.progress import Progress
from jabeja.runs.record import Run
from jabeja.runs.spec import RunSpec
from jabeja.runs.store import Store
from jabeja.settings import Setting

if TYPE_CHECKING:
    from jabeja.runs.backends import Threads

JOBS = Setting(-1, "runs at once, -1 for all cores", at_least=-1, at_most=4096)
BACKEND = Setting("threads", "where runs are computed", choices=("threads", "processes", "dask"))
TIMEOUT = Setting(0.0, "seconds after which a run of a peer or your own partitioner fails", above=0)
_ATTEMPTS = 3  # In a row in which workers die and no run finishes.


class Executor:
    """Answers specs from the store, and computes what it lacks. Use it in a `with` block.

    Workers start with the first run that needs them, and serve every later call.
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
        self._jobs = JOBS.check("jobs", jobs)
        if self._jobs == 0:
            raise JabejaError(
                "jobs=0 is out of range: jobs must be at least 1, or -1 for all cores"
            )
        self._timeout = None if timeout is None else TIMEOUT.check("timeout", timeout)
        self.store = Store(results)
        self.computed = 0  # How many runs the store did not have.
        self._backend: Threads | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop_workers()
        self.store.close()

    def run(self, specs: Sequence[RunSpec], *, progress: bool = True) -> list[Run]:
        """One run for each spec, in order. Each is committed to the store as it finishes.

        A run that fails comes back with its `error`, and is tried again by the next call.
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
        from joblib import cpu_count

        threaded = [replace(specs[0], threads=cpu_count() if self._jobs == -1 else self._jobs)]
        return specs if self._stored(specs) and not self._stored(threaded) else threaded

    def _compute(self, pending: dict[str, RunSpec], visible: bool) -> dict[str, Run]:
        from jabeja.runs.backends import start_backend

        cargo: dict[str, object] = {}
        for spec in pending.values():
            cargo |= worker.cargo_for(spec)
            spec.partitioner.prepare(spec.settings, spec.supplied)
        self.store.check_writable()
        if self._backend is None:
            self._backend = start_backend(self._backend_name, self._jobs, self._address)
        self._backend.ship(cargo, {spec.algorithm: spec.version for spec in pending.values()})

        runs = {}
        with Progress(len(pending), visible=visible) as progress:
            self._backend.hold.on_progress = progress.update
            for answer in _answers(self._backend, pending, self._timeout):
                run = runs[answer.id] = _record(pending[answer.id], answer)
                self.store.add(run, answer.trace, answer.colors)
                self.computed += 1
                progress.finish(run.id)
        return runs

    def _stop_workers(self) -> None:
        if self._backend is not None:
            self._backend.close()
            self._backend = None


def _answers(
    backend: "Threads", specs: dict[str, RunSpec], timeout: float | None
) -> Iterator[worker.Answer]:
    """One answer for each spec, however many workers die on the way."""
    from jabeja.runs.backends import WorkersLost

    pending, attempts = dict(specs), 0
    while pending:
        jobs = (worker.job_for(backend.client, spec, timeout) for spec in list(pending.values()))
        try:
            with closing(backend.compute(jobs)) as answers:
                for answer in answers:
                    del pending[answer.id]
                    attempts = 0
                    yield answer
        except WorkersLost as error:
            attempts += 1
            if attempts == _ATTEMPTS:
                raise JabejaError(
                    f"workers keep dying (out of memory?) with {len(pending)} runs to go; "
                    "finished runs are kept, and the same command resumes"
                ) from error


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
