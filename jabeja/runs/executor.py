"""Gets runs from the store or from workers. It owns caching, parallelism, progress and failure."""

from collections.abc import Collection, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from importlib import util
from pathlib import Path
from typing import Self

from jabeja.core.errors import JabejaError, missing_extra
from jabeja.core.settings import Setting
from jabeja.runs import worker
from jabeja.runs.backends.interface import Backend
from jabeja.runs.label_checks import LabelChecker
from jabeja.runs.measures import Measure
from jabeja.runs.progress import Progress
from jabeja.runs.record import TIMES, Run
from jabeja.runs.spec import RunSpec
from jabeja.runs.store import Entry, Store

BACKEND = Setting("threads", "where runs are computed", choices=("threads", "processes", "dask"))
_MOST_GIVEN_UP = 3  # Once so many runs keep killing their workers, the rest are not tried.


@dataclass
class Executor:
    """Answers specs from the store, and computes what it lacks. Use it in a `with` block.

    Workers start with the first run that needs them, and serve every later call. `timeout` is the
    seconds after which a run of a peer or of a user's partitioner fails.
    """

    results: str | Path = "results"
    jobs: int = -1
    backend: str = "threads"
    address: str | None = None
    timeout: float | None = None

    def __post_init__(self) -> None:
        self.store = Store(self.results)
        self.computed: set[str] = set()  # The ids of the runs that the store did not have.
        self.objectives: Collection[Measure] = ()  # `run` adds these to each run that succeeds.
        # A stored run that is older than one of these result columns is computed again.
        self.columns: set[str] = set()
        self._workers: Backend | None = None
        self._labels = LabelChecker(self.store.builds, on_cluster=bool(self.address))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop_workers()
        self.store.close()

    def run(self, specs: Sequence[RunSpec], *, progress: bool = True) -> list[Run]:
        """Return a run for each spec, in order. Each is committed to the store as it finishes.

        A run that fails comes back with its `error`, and is tried again by the next call. Each
        run gets the `threads` of its spec. Raises `JabejaError` if the store cannot be written, or
        if the workers are lost.

        If a user's function turns out to keep state, its runs have other ids than their specs.
        """
        runs: dict[str, Run] = {}
        while True:  # Once more if a function has lost its label, for its runs before that.
            specs = [self._labels.relabelled(spec) for spec in specs]
            if not (wanted := [spec for spec in specs if spec.id not in runs]):
                break
            runs |= self._stored_or_computed(wanted, progress)
        self.computed -= runs.keys() - {spec.id for spec in specs}  # Or those would count twice.
        for spec in {spec.graph: spec for spec in specs}.values():
            self.store.add_node_ids(spec.graph)
            self.store.graphs.add(spec)  # The path of the graph's file.
        return self.measured([_named(runs[spec.id], spec.graph.name) for spec in specs])

    def measured(self, runs: list[Run]) -> list[Run]:
        """Give some runs the `objectives`. Raises `JabejaError` if one cannot have them."""
        for measure in self.objectives:
            runs = measure.added_to(runs, self.store)
            for run in runs:
                measure.check_found([run], "search.objective")
        return runs

    def repeat(self, spec: RunSpec) -> worker.Answer | None:
        """Compute one run whatever the store holds, and keep nothing. None if its workers died."""
        backend = self._ready_backend([spec])
        with closing(backend.compute([self._job(backend, spec)])) as updates:
            answers = [answer for update in updates for answer in update.answers]
        return answers[0] if answers else None

    def missing(self, specs: Sequence[RunSpec]) -> list[RunSpec]:
        """Return the specs that `run` would compute, since the store lacks them or they failed."""
        current, _ = self._stored(specs)
        return [spec for spec in specs if spec.id not in current]

    def _stored_or_computed(self, specs: Sequence[RunSpec], progress: bool) -> dict[str, Run]:
        current, outdated = self._stored(specs)
        runs = {id: run.held_to(self.timeout) for id, run in current.items()}
        if pending := {spec.id: spec for spec in specs if spec.id not in runs}:
            try:
                runs |= self._compute(pending, outdated, progress)
            except BaseException:
                self._stop_workers()
                raise
        return runs

    def _stored(self, specs: Sequence[RunSpec]) -> tuple[dict[str, Run], dict[str, Run]]:
        """Return, by id, the stored runs that answer some specs and those that lack a column."""
        found = [run for run in self.store.get(spec.id for spec in specs).values() if run.ok]
        wanted = self.columns | {measure.key for measure in self.objectives}
        outdated = {run.id: run for run in found if run.is_older_than(wanted)}
        return {run.id: run for run in found if run.id not in outdated}, outdated

    def _compute(
        self, pending: dict[str, RunSpec], outdated: dict[str, Run], visible: bool
    ) -> dict[str, Run]:
        backend = self._ready_backend(pending.values(), to_store=True)
        self._labels.check_before(pending.values())
        jobs = [self._job(backend, spec) for spec in pending.values()]
        runs: dict[str, Run] = {}  # By the id of the job, which a relabelled run does not have.
        given_up = 0
        with (
            Progress(len(jobs), visible=visible) as progress,
            closing(backend.compute(jobs)) as updates,
        ):
            for update in updates:
                entries = (self._entry(pending[answer.id], answer) for answer in update.answers)
                new = [self._completing(entry, outdated) for entry in entries]
                if new:
                    self.store.add_all(new)
                for answer, (run, _, _) in zip(update.answers, new, strict=True):
                    runs[answer.id] = run
                    self.computed.add(run.id)
                    progress.finish(answer.id)
                progress.follow(update.statuses, finished=runs)
                if (given_up := given_up + update.given_up) >= _MOST_GIVEN_UP:
                    break
        if given_up:
            raise JabejaError(
                f"workers keep dying (out of memory?) with {len(jobs) - len(runs)} runs to go; "
                "finished runs are kept, and the same command resumes"
            )
        return {run.id: run for run in runs.values()}

    def _job(self, backend: Backend, spec: RunSpec) -> worker.Job:
        is_local = not self.address
        return worker.job_for(backend.client, spec, self.timeout, sees_client_files=is_local)

    def _entry(self, spec: RunSpec, answer: worker.Answer) -> Entry:
        """Make what the store keeps of an answer: a result only under labels that still hold."""
        spec, answer = self._labels.checked(spec, answer)
        return record_of(spec, answer), answer.trace, answer.colors

    def _completing(self, entry: Entry, outdated: dict[str, Run]) -> Entry:
        """If a run was computed again for a column that it lacked, add that to the stored run."""
        run, trace, colors = entry
        old = outdated.get(run.id)
        if not (old and run.ok):
            return entry
        repeatable = (key for key in old.results if key not in TIMES)
        if differing := [key for key in repeatable if old.results[key] != run.results.get(key)]:
            raise JabejaError(
                f"run {run.id[:8]} lacks a column, but gives another {differing[0]} when it is "
                f"computed again: choose another results=, or use jabeja runs id={run.id} --delete"
            )
        completed = replace(old, results={**run.results, **old.results})
        self.store.update(completed, trace)
        return completed, trace, colors

    def _ready_backend(self, specs: Collection[RunSpec], to_store: bool = False) -> Backend:
        """Check what can be checked before any run, and give the workers the runs' inputs."""
        inputs: dict[str, object] = {}
        for spec in specs:
            inputs |= worker.inputs_of(spec)
            spec.partitioner.prepare(spec.settings, spec.user_inputs)
        if to_store:
            self.store.check_writable()
        if self._workers is None:
            self._workers = _start_backend(self.backend, worker_count(self.jobs), self.address)
        self._workers.send(inputs, {spec.algorithm: spec.version for spec in specs})
        return self._workers

    def _stop_workers(self) -> None:
        if self._workers is not None:
            self._workers.close()
            self._workers = None


def worker_count(jobs: int) -> int:
    """Return the number of workers or threads that `jobs=` asks for."""
    if jobs != -1:
        return jobs
    from joblib import cpu_count  # joblib heeds a container's limits, but loads slowly.

    return int(cpu_count())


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


def _named(run: Run, graph: str) -> Run:
    """Give a run this name for its graph, whose content may have been stored under another."""
    return run if run.graph == graph else replace(run, graph=graph)


def record_of(spec: RunSpec, answer: worker.Answer) -> Run:
    """Make the record of a finished run."""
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
