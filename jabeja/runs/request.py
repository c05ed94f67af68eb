"""What a user asks for, in the one form that a command line and a Python call both come to."""

import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, Self

from jabeja.core.errors import JabejaError
from jabeja.core.settings import Setting
from jabeja.core.text import typed
from jabeja.core.user_function import UserFunction
from jabeja.runs.condition import Condition
from jabeja.runs.executor import BACKEND, Executor
from jabeja.runs.grid import Point, Sweep, check_size, flat
from jabeja.runs.keys import FILE_KEYS, check_settings
from jabeja.runs.measures import MEASURES, Measure
from jabeja.runs.options import RUN_GROUPS, option_defaults, with_options
from jabeja.runs.planner import Planner
from jabeja.runs.rebuilds import current_build
from jabeja.runs.record import CUT, Run
from jabeja.runs.spec import RunSpec
from jabeja.runs.store import Store
from jabeja.runs.traces import ROUND, check_against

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
    "sweep": Setting("", "a file in sweeps/, by name or path, or a stored sweep", path=True),
    "name": Setting("", "a name for this sweep, which sweep= and jabeja history then take"),
    "repeats": Setting(1, "runs of each configuration, with seeds seed, seed + 1, ...", at_least=1),
    "where": Setting("", "keep only the configurations for which this holds, as in T > 2 * T_min"),
    "measure": Setting(CUT, f"what runs are compared by: FILE.py:FUNCTION, {', '.join(MEASURES)}"),
    "against": Setting(ROUND, "the x axis of curves: a trace column that only grows, as swaps"),
    "within": Setting("", "settings that rows must share to compete, as in [T,alpha]", listed=True),
    "baseline": Setting(
        "", "a number for each configuration: print the mean of result / number", listed=True
    ),
    "jobs": Setting(-1, "runs at once, -1 for all cores", at_least=-1, at_most=4096),
    "timeout": Setting(
        0.0, "seconds until a run of a peer or your own partitioner fails, 0 for never", at_least=0
    ),
    "results": Setting("results", "the folder of the run store and the studies", path=True),
    **{key: Setting("", output.help, path=True) for key, output in OUTPUTS.items()},
    "dry_run": Setting(False, "list what would run and what is cached"),
}
_COMPARISON_KEYS = ("measure", "against", "within")  # A sweep file's `report` may set these too.
_RESULT = Setting(0.0, "")  # A user's measure may be negative.


@dataclass(frozen=True)
class Command:
    """The checked values of `COMMAND_KEYS` and of the `backend` group."""

    sweep: str
    name: str
    repeats: int
    where: str
    measure: object  # A name or a function, which `Request.measure` loads.
    against: str
    within: tuple[str, ...]
    baseline: tuple[float, ...]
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
        if isinstance(given.get("within"), str):
            given["within"] = list(filter(None, [given["within"]]))
        values: dict[str, Any] = {
            key: setting.default if given.get(key) is None else setting.check(key, given[key])
            for key, setting in COMMAND_KEYS.items()
        }
        if values["jobs"] == 0:
            raise JabejaError(
                "jobs=0 is out of range: jobs must be at least 1, or -1 for all cores"
            )
        values["baseline"] = tuple(_RESULT.check("baseline", each) for each in values["baseline"])
        values["within"] = tuple(check_settings(values["within"]))
        if "seed" in values["within"]:
            raise JabejaError("within=seed would leave one run in each row: name other settings")
        if callable(given.get("measure")):
            values["measure"] = given["measure"]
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
        return Executor(self.results, self.jobs, self.backend, self.address, self.timeout or None)

    def versioned(self, partitioner: UserFunction) -> UserFunction:
        """Give a user's partitioner the label of its current build in this command's store."""
        with self.executor() as executor:
            return current_build(partitioner, executor, self.dry_run)


def as_arguments(values: Mapping[str, Any]) -> list[str]:
    """Write the values of command keys as on the command line, with a list in brackets."""
    return [
        f"{key}=[{','.join(value)}]" if isinstance(value, list | tuple) else f"{key}={typed(value)}"
        for key, value in values.items()
    ]


class Interval(NamedTuple):
    """A range for a search: `interval(low, high)`, under `tag(log, ...)`, `int(...)` or neither."""

    low: float
    high: float
    log: bool
    whole: bool
    step: float = 0  # Above 0 for a `range(...)` that is too long to list, or is on a log scale.

    @classmethod
    def stepped(cls, first: float, last: float, step: float, log: bool = False) -> Self:
        """Make the interval of evenly spaced values, which may rise or fall."""
        whole = isinstance(first, int) and isinstance(step, int)
        return cls(min(first, last), max(first, last), log, whole, abs(step))


@dataclass
class Overrides:
    """The values that a user gave, by key."""

    axes: dict[str, list[Any]] = field(default_factory=dict)  # A key's one value, or its several.
    # From Python, a range may also be written as in a space's file.
    intervals: dict[str, Interval | Mapping[str, Any]] = field(default_factory=dict)
    appended: set[str] = field(default_factory=set)  # The keys that came with a `+`.
    deleted: dict[str, Any] = field(default_factory=dict)  # `~key=value`, or None for `~key`.
    tags: dict[str, set[str]] = field(default_factory=dict)  # From `tag(...)`, by key.
    texts: dict[str, str] = field(
        default_factory=dict
    )  # As typed, for keys with their own grammar.

    def require_lists(self, advice: str) -> None:
        """Raise if a key has a range that only a search can take. `advice` ends the message."""
        for key, interval in self.intervals.items():
            if isinstance(interval, Interval) and interval.step:
                check_size(round((interval.high - interval.low) / interval.step) + 1)
            raise JabejaError(f"{key}=interval(...) {advice}")

    def take(self, key: str) -> Any:
        """Remove a key that can have only one value, and return that value or None."""
        values = self.axes.pop(key, [None])
        if len(values) > 1 or key in self.intervals:
            raise JabejaError(f"{key} takes one value, and cannot be swept")
        return values[0]

    def take_all(self) -> Point:
        """Remove every key, and return the one value that each may have."""
        return {key: self.take(key) for key in [*self.axes, *self.intervals]}


@dataclass(frozen=True, kw_only=True)
class Request:
    """The settings of a partition, sweep, search or report, with the planner that checks them.

    A command line gives a subclass, which takes its values from Hydra's configs too.
    """

    command: Command
    planner: Planner
    overrides: Overrides = field(default_factory=Overrides)
    sweep: Sweep = field(default_factory=Sweep)  # The overrides replace its values.
    search: Mapping[str, Any] | None = None  # The `search.*` keys of a search.
    named: Collection[str] = ()  # The command keys and `search.*` keys that the user set.
    config_dirs: Sequence[Path] = ()
    config_name: str = ""  # The primary config, if it is not the usual one.
    invocation: str = ""  # The command line or the Python call, as the history records it.

    @classmethod
    def of(cls, command: Command, **fields: Any) -> "Request":
        """Make a request that needs no Hydra."""
        planner = Planner([command.presets], versioned=command.versioned)
        return cls(command=command, planner=planner, **fields)

    @cached_property
    def measure(self) -> Measure:
        """What the runs are compared by."""
        return Measure.of(self.command.measure)

    def measured(self, runs: Sequence[Run], store: Store) -> list[Run]:
        """Give finished runs the measure. Raises `JabejaError` if they cannot be compared so."""
        runs = self.measure.added_to(runs, store)
        self.measure.check_found(runs)
        check_against(self.command.against, (run.algorithm for run in runs))
        return runs

    def comparison_values(self) -> Point:
        """Return the keys that say how runs are compared, where they are not at their defaults."""
        command, usual = self.command, Command.of()
        values = {key: getattr(command, key) for key in _COMPARISON_KEYS}
        return {key: value for key, value in values.items() if value != getattr(usual, key)}

    def comparison(self) -> list[str]:
        """Write those keys as on the command line."""
        values = self.comparison_values()
        if "measure" in values:  # A measure may be a function, which has to be written by its name.
            values["measure"] = self.measure.key
        return as_arguments(values)

    def compared_as_in_its_sweep(self) -> Self:
        """Take `measure`, `against` and `within` from the sweep's file, unless they are set."""
        is_set = {*self.named, *self.comparison_values()}
        keys = [key for key in _COMPARISON_KEYS if key in self.sweep.report and key not in is_set]
        if not keys:
            return self
        checked = Command.of(**{key: self.sweep.report[key] for key in keys})
        values = {key: getattr(checked, key) for key in keys}
        return replace(self, command=replace(self.command, **values))

    @property
    def condition(self) -> Condition | None:
        """What the configurations of a grid must meet: the command's `where`, and the file's."""
        return Condition.of_all([self.sweep.where, self.command.where])

    def simplified(self) -> "Request":
        """Return a request for the same runs that is faster to plan, if there is one."""
        return self

    def points(self) -> list[Point]:
        """List the values that are set for each configuration of a grid."""
        return self.sweep.points(self.overrides.axes)

    def as_composed(self, point: Point) -> Point:
        """Return the values that give a point's runs again, without the user's config files."""
        return flat(point)

    def specs(self, points: Sequence[Point], repeats: int) -> list[RunSpec]:
        """Plan the distinct runs of some points. Raises `JabejaError` if any is not valid."""
        return self.planner.specs(points, repeats, self.condition)

    def files(self, points: Sequence[Point], specs: Sequence[RunSpec]) -> Files:
        """Say which of the runs go into which output file."""
        return self.command.files(len(specs))

    def inputs(self, points: Sequence[Point], specs: Sequence[RunSpec]) -> set[object]:
        """Collect every value that may name a file which the runs read."""
        values = [point.get(key) for point in points for key in FILE_KEYS]
        values += [spec.source for spec in specs]
        return {value for value in values if isinstance(value, str | os.PathLike)}

    def for_search(self) -> Overrides:
        """Return the settings that a search keeps fixed, and the values of those that it varies."""
        axes = dict(self.overrides.axes)
        for group in RUN_GROUPS:
            if len(options := axes.get(group, [])) == 1 and isinstance(options[0], str):
                with_options({group: options[0]})  # Refuses a file that is not valid.
                for key, value in option_defaults(group, options[0], built_in=False).items():
                    if key == group or key not in (*axes, *self.overrides.intervals):
                        axes[key] = [value]
        return replace(self.overrides, axes=axes)
