"""The keys that steer a command. They are no part of any run's identity."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from jabeja.config import outputs
from jabeja.config.outputs import OUTPUTS, Files
from jabeja.core.settings import Setting
from jabeja.runs.executor import JOBS, TIMEOUT, Executor
from jabeja.runs.keys import REPEATS
from jabeja.runs.record import Run
from jabeja.runs.spec import RunSpec
from jabeja.runs.store import Store

HARNESS = {
    "sweep": Setting("", "a file in sweeps/, by name or path"),
    "repeats": REPEATS,
    "jobs": JOBS,
    "timeout": TIMEOUT,
    "results": Setting("results", "the folder of the run store and the studies"),
    **{key: Setting("", output.help) for key, output in OUTPUTS.items()},
    "dry_run": Setting(False, "list what would run and what is cached"),
}


@dataclass(frozen=True)
class Harness:
    """The checked values of `HARNESS` and of the `backend` group."""

    sweep: str
    repeats: int
    jobs: int
    timeout: float  # 0 for none.
    results: str
    dry_run: bool
    backend: str
    address: str | None
    outputs: Mapping[str, Path]  # The file of each output key that is set.

    @classmethod
    def of(cls, given: Mapping[str, Any], backend: str | None, address: str | None) -> Self:
        """Check a value for each key of `HARNESS`. None stands for the default."""
        values: dict[str, Any] = {
            key: setting.default if given[key] is None else setting.check(key, given[key])
            for key, setting in HARNESS.items()
        }
        files = {key: Path(file).expanduser() for key in OUTPUTS if (file := values.pop(key))}
        return cls(**values, backend=backend or "threads", address=address, outputs=files)

    def executor(self) -> Executor:
        """A new executor, to use in a `with` block."""
        return Executor(
            self.results,
            jobs=self.jobs,
            backend=self.backend,
            address=self.address,
            timeout=self.timeout or None,
        )

    def files(self, runs: int) -> Files:
        """The outputs, each with all of the runs."""
        return dict.fromkeys(self.outputs.items(), range(runs))

    def check_outputs(self, runs: int, inputs: Sequence[object] = ()) -> None:
        """Refuse, before anything runs, outputs that cannot be written or would destroy data."""
        outputs.check(self.files(runs), self.results, inputs)

    def write_outputs(self, specs: Sequence[RunSpec], runs: Sequence[Run], store: Store) -> None:
        """Write all of the runs to each output."""
        outputs.write(self.files(len(runs)), specs, runs, store)


def refuse_overwriting(
    files: Mapping[str, Path], results: str, inputs: Sequence[object] = ()
) -> None:
    """Raise if an output is a folder, the store, an input or another output, or is misnamed."""
    outputs.check_paths(files.items(), results, inputs)
