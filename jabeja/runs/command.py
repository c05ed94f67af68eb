"""The keys that concern a command as a whole, such as `jobs` and `csv`. No run's id holds them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, Self

from jabeja.core.errors import JabejaError
from jabeja.core.settings import Setting
from jabeja.runs.executor import BACKEND, Executor

# For each output key and file, the positions of the runs that go into the file.
Files = Mapping[tuple[str, Path], Sequence[int]]


class Output(NamedTuple):
    """A key that names a file to write."""

    help: str
    content: str = "CSV"  # Or "plain text" or "image".
    one_run: bool = False


OUTPUTS = {
    "csv": Output("write this command's runs here, one a row"),
    "trace": Output("write their traces here, one round a row"),
    "partition": Output("one run: write its final colours here, one a line", "plain text", True),
    "partition_ids": Output("one run: write node,part here, with the graph's own ids", "CSV", True),
    "plot": Output(
        "draw the runs' cut, swaps and migrations by round: .png, .svg or .pdf", "image"
    ),
    "picture": Output("one run: draw its partition: .png, .svg or .pdf", "image", True),
}

COMMAND_KEYS = {
    "sweep": Setting("", "a file in sweeps/, by name or path", path=True),
    "repeats": Setting(1, "runs of each configuration, with seeds seed, seed + 1, ...", at_least=1),
    "jobs": Setting(-1, "runs at once, -1 for all cores", at_least=-1, at_most=4096),
    "timeout": Setting(
        0.0, "seconds until a run of a peer or your own partitioner fails, 0 for never", at_least=0
    ),
    "results": Setting("results", "the folder of the run store and the studies", path=True),
    **{key: Setting("", output.help, path=True) for key, output in OUTPUTS.items()},
    "dry_run": Setting(False, "list what would run and what is cached"),
}


@dataclass(frozen=True)
class Command:
    """The checked values of `COMMAND_KEYS` and of the `backend` group."""

    sweep: str
    repeats: int
    jobs: int
    timeout: float
    results: str
    dry_run: bool
    backend: str
    address: str | None
    outputs: Mapping[str, Path]  # The file of each output key that is set.

    @classmethod
    def of(cls, backend: str | None = None, address: str | None = None, **given: Any) -> Self:
        """Check the values of a command line or a Python call. None stands for the default."""
        values: dict[str, Any] = {
            key: setting.default if given.get(key) is None else setting.check(key, given[key])
            for key, setting in COMMAND_KEYS.items()
        }
        if values["jobs"] == 0:
            raise JabejaError(
                "jobs=0 is out of range: jobs must be at least 1, or -1 for all cores"
            )
        backend = BACKEND.check("backend", backend or BACKEND.default)
        if address and backend != "dask":
            raise JabejaError(f"a cluster's address needs backend=dask, and this is {backend}")
        files = {key: Path(file).expanduser() for key in OUTPUTS if (file := values.pop(key))}
        return cls(**values, backend=backend, address=address, outputs=files)

    @property
    def presets(self) -> Path:
        """The folder in which searches leave their presets."""
        return Path(self.results, "presets").expanduser()

    def files(self, runs: int) -> Files:
        """Send all of so many runs to each output file."""
        return dict.fromkeys(self.outputs.items(), range(runs))

    def executor(self) -> Executor:
        """Make an executor, to use in a `with` block."""
        return Executor(
            self.results,
            jobs=self.jobs,
            backend=self.backend,
            address=self.address,
            timeout=self.timeout or None,
        )
