"""The keys that steer a command. They are no part of any run's identity."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from jabeja.errors import JabejaError
from jabeja.graphs import write_partition
from jabeja.graphs.text import user_path
from jabeja.runs import export
from jabeja.runs.executor import JOBS, Executor
from jabeja.runs.keys import REPEATS
from jabeja.runs.record import Run
from jabeja.runs.spec import RunSpec
from jabeja.runs.store import Store
from jabeja.settings import Setting

HARNESS = {
    "sweep": Setting("", "a file in sweeps/, by name or path"),
    "repeats": REPEATS,
    "jobs": JOBS,
    "timeout": Setting(
        0.0, "seconds after which a run of a peer or your own partitioner fails", at_least=0
    ),
    "results": Setting("results", "the folder of the run store and the studies"),
    "csv": Setting("", "write this command's runs here, one a row"),
    "trace": Setting("", "write their traces here, one round a row"),
    "partition": Setting("", "one run: write its final colours here, one a line"),
    "partition_ids": Setting("", "one run: write node,part here, with the graph's own ids"),
    "dry_run": Setting(False, "list what would run and what is cached"),
}
OUTPUTS = ("csv", "trace", "partition", "partition_ids")


@dataclass(frozen=True)
class Harness:
    sweep: str
    repeats: int
    jobs: int
    timeout: float
    results: str
    csv: str
    trace: str
    partition: str
    partition_ids: str
    dry_run: bool
    backend: Mapping[str, Any]

    @classmethod
    def of(cls, config: Mapping[str, Any]) -> "Harness":
        values: dict[str, Any] = {
            key: setting.default if config[key] is None else setting.check(key, config[key])
            for key, setting in HARNESS.items()
        }
        return cls(**values, backend=config["backend"])

    def executor(self) -> Executor:
        backend, address = self.backend["name"], self.backend.get("address")
        limit: dict[str, Any] = {"timeout": self.timeout} if self.timeout else {}
        return Executor(self.results, jobs=self.jobs, backend=backend, address=address, **limit)

    def check_outputs(self, runs: int, inputs: Sequence[object] = ()) -> None:
        """Refuse, before anything runs, outputs that cannot be written or would destroy data."""
        for key in self._outputs():
            if key.startswith("partition") and runs != 1:
                raise JabejaError(
                    f"{key}= takes the colours of one run, and this command has {runs}"
                )
        refuse_overwriting(self._outputs(), self.results, inputs)

    def write_outputs(self, specs: Sequence[RunSpec], runs: Sequence[Run], store: Store) -> None:
        for key, path in self._outputs().items():
            if key == "csv":
                export.write_runs(path, runs)
            elif key == "trace":
                export.write_traces(path, runs, store)
            elif runs[0].ok:
                colors = store.colors(runs[0])
                write_partition(path, specs[0].graph, colors, ids=key == "partition_ids")

    def _outputs(self) -> dict[str, Path]:
        return {key: Path(file).expanduser() for key in OUTPUTS if (file := getattr(self, key))}


def refuse_overwriting(
    outputs: Mapping[str, Path], results: str, inputs: Sequence[object] = ()
) -> None:
    """Raise if an output is a folder, the store, an input, or another output."""
    files = (
        str(Path(results, "runs.sqlite")),
        *(re.sub(r"(?<=\.py):\w+$", "", str(i)) for i in inputs),
    )
    taken = {user_path(file).expanduser().resolve() for file in files}
    for key, path in outputs.items():
        if path.is_dir():
            raise JabejaError(f"{key}={path} is a folder: name a file")
        if path.resolve() in taken and (path.is_file() or not path.exists()):
            raise JabejaError(f"{key}={path} would overwrite another file of this command")
        taken.add(path.resolve())
