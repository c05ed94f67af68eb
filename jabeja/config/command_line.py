"""Reads the overrides of `jabeja sweep` or `jabeja report` into a request."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields
from functools import partial
from pathlib import Path
from typing import Any

from jabeja.config import sweep_files
from jabeja.config.composer import Composer
from jabeja.config.interpolation import escaped, is_interpolation
from jabeja.config.overrides import parse, warn_of_repeats
from jabeja.config.schema import GROUPS, NESTED_KEYS, NEWER_KEYS, flat_key, is_command_key
from jabeja.config.search_path import SearchPath
from jabeja.config.sweeper import Sweeper
from jabeja.config.values import Config
from jabeja.core.errors import JabejaError
from jabeja.graphs import graph_names
from jabeja.runs import documents
from jabeja.runs.grid import Point, Sieve, Sweep, flat, sweep_folders
from jabeja.runs.keys import FILE_KEYS, KEYS, is_key
from jabeja.runs.planner import Planner
from jabeja.runs.recipes import StoredSweep, find_sweep
from jabeja.runs.request import COMMAND_KEYS, Command, Files, Overrides, Request
from jabeja.runs.spec import RunSpec


@dataclass(frozen=True, kw_only=True)
class ComposedRequest(Request):
    """A request whose values Hydra composes, so that files and interpolations may change them."""

    composer: Composer
    sweeper: Sweeper
    command_values: Point  # The overrides of command keys, such as `jobs=2` or `search=tpe`.
    multirun: bool

    def config(self, point: Mapping[str, Any]) -> Config:
        """Compose the whole config of one of the `points`."""
        return self.composer.config(self.command_values | self.planner.with_preset(point))

    def simplified(self) -> Request:
        """Do without Hydra where only the bundled configs count, since each composition is slow."""
        if self.composer.customised or self.overrides.axes or self.overrides.deleted:
            return self
        files = (file for folder in sweep_folders(()) for file in folder.glob("*.yaml"))
        if any(map(sweep_files.needs_hydra, files)):
            return self
        return Request.of(self.command, named=self.named)

    def hydra_overrides(self) -> list[str]:
        """Write the first configuration in Hydra's grammar."""
        first = self.planner.with_preset(self.points()[0])
        return self.composer.overrides(self.command_values | first)

    def points(self) -> list[Point]:
        points = _points(self.sweep, self.overrides, self.composer)
        points = self.sweeper.expand(points, self.config)
        _check_only_settings(points)
        if self.composer.customised or any("preset" in point for point in points):
            return [self._over_preset(point) for point in points]
        return points

    def as_composed(self, point: Point) -> Point:
        """Return the settings that a point and the user's files give, under the planner's keys.

        Each is resolved, unless it reads only other settings: then it follows a change of these.
        """
        is_plain = all(is_key(key) and not is_interpolation(x) for key, x in point.items())
        if is_plain and not self.composer.customised:
            return point
        config = self.config(point)
        # What a preset gives is left to the preset, so that another one can take its place.
        from_preset = self.planner.with_preset(point).keys() - map(flat_key, point)
        keys = [key for key in config.given_settings if key not in from_preset]
        values = {key: _kept_value(config, key) for key in keys}
        if is_interpolation(config.leaves.get("params")):
            values |= flat({"params": config.resolve("params")})
        return values | ({"preset": point["preset"]} if "preset" in point else {})

    def specs(self, points: Sequence[Point], repeats: int) -> list[RunSpec]:
        specs = super().specs(points, repeats)
        if self._may_vary:
            self.planner.check_used(self._changed_settings(points), specs)
            _check_alike([self._command_of(point) for point in points])
        return specs

    def files(self, points: Sequence[Point], specs: Sequence[RunSpec]) -> Files:
        """Resolve the outputs' names for each run. Runs that give the same name share the file."""
        if not (self._may_vary and any(self._command_of(point).outputs for point in points)):
            return super().files(points, specs)
        positions = {(spec.id, spec.graph.name): index for index, spec in enumerate(specs)}
        files: dict[tuple[str, Path], set[int]] = {}
        sieve = Sieve(where) if (where := self.condition) else None
        for point in points:
            for spec in self.planner.specs_of(point, self.command.repeats, sieve):
                run = {"graph.name": escaped(str(spec.source)), "seed": spec.settings.seed}
                for file in self._command_of(point | run).outputs.items():
                    files.setdefault(file, set()).add(positions[spec.id, spec.graph.name])
        return {file: sorted(runs) for file, runs in files.items()}

    def inputs(self, points: Sequence[Point], specs: Sequence[RunSpec]) -> set[object]:
        named = super().inputs(points, specs)
        for config in map(self.config, points):
            named |= {str(config.value(key)) for key in FILE_KEYS} | {
                *config.files.origins.values()
            }
        return named

    def for_search(self) -> Overrides:
        """Collect all that the user set or swept, on the command line or in files, by flat keys.

        A value that reads a setting which the search may vary stays an interpolation.
        """
        axes, intervals = self.overrides.axes, self.overrides.intervals
        swept = [*(key for key, values in axes.items() if len(values) > 1), *intervals]
        for key in swept:
            if not is_key(flat_key(key)):
                self.composer.config(self.command_values | {key: axes.get(key, [0])[0]})
                raise JabejaError(f"{key} cannot be searched: run one search for each value")
        config = self.composer.config(self.command_values | _single_values(self.overrides))
        self.sweeper.check_searchable(_single_values(self.overrides))
        varied = list(map(flat_key, swept))
        config.check_complete(varied)
        found = Overrides({key: [value] for key, value in config.fixed_settings(varied).items()})
        for key in swept:
            if key in intervals:
                found.intervals[flat_key(key)] = intervals[key]
            else:
                found.axes[flat_key(key)] = axes[key]
        found.tags = {flat_key(key): tags for key, tags in self.overrides.tags.items()}
        return found

    @property
    def _may_vary(self) -> bool:
        """Whether a command key may have other values for some runs than for others."""
        return self.composer.customised or any(map(is_interpolation, self.command_values.values()))

    def _command_of(self, point: Point) -> Command:
        return _command(self.config(point), self.command_values)

    def _changed_settings(self, points: Sequence[Point]) -> set[str]:
        """Find the settings that overrides or config files take away from their defaults."""
        return {
            key
            for config in (self.composer.config(self.command_values | point) for point in points)
            for key in config.given_settings
            if key not in KEYS or config.value(key) not in (None, KEYS[key].default)
        }

    def _over_preset(self, point: Point) -> Point:
        """Add its preset to a point, and the values from config files that override the preset."""
        config = self.composer.config(self.command_values | point)
        if not (name := config.value("preset")):
            return point
        preset = self.planner.with_preset({"preset": name})
        # A preset gives way to the place that names it: the command line, or else the files.
        winners = map(flat_key, point) if "preset" in point else config.given_settings
        restated = {key: config.override(key) for key in winners if key in preset}
        deleted = dict.fromkeys(preset.keys() & self.overrides.deleted.keys())
        return restated | deleted | point | {"preset": name}


def read_request(
    arguments: Sequence[str], search_path: SearchPath | None = None, *, multirun: bool = False
) -> ComposedRequest:
    """Parse and compose a command's overrides. Raises `JabejaError` for any that is not valid."""
    search_path = search_path or SearchPath()
    _check_appended_once(arguments, search_path)
    sweeper = Sweeper(arguments, search_path, partial(named_values, search_path), multirun)
    warn_of_repeats(arguments)
    overrides, command_values = sweeper.overrides, sweeper.command_values
    composer = Composer(search_path, overrides.appended, overrides.deleted)
    for key in filter(is_command_key, [*overrides.axes, *overrides.intervals]):
        command_values[key] = overrides.take(key)

    # With the first run's groups, so that this composition serves that run too.
    first = {key: values[0] for key, values in overrides.axes.items()}
    name = command_values.get("sweep")
    if is_interpolation(name) or (composer.customised and "sweep" not in command_values):
        name = composer.config(command_values | first).value("sweep")
    sweep = Sweep()
    if name:
        results = _results(composer, command_values | first)
        sweep = find_sweep(str(name), search_path.named_folders, results)
    if isinstance(sweep, StoredSweep) and sweep.timeout:
        command_values.setdefault("timeout", sweep.timeout)
    if sweep.repeats is not None:
        command_values.setdefault("repeats", sweep.repeats)
    if name:
        first = _points(sweep, overrides, composer)[0]
    config = composer.config(command_values | first)
    _take_newer_keys(config, overrides, command_values)
    command, search = _command(config, command_values), config.as_dict("search").get("search")

    common = command_values
    if search:
        command_values |= {k: config.resolve(k) for k in config.given if k.startswith("search.")}
        common = _beside_settings(command_values | _single_values(overrides))
    planner = Planner(
        [command.presets, *search_path.folders("preset")],
        lambda point: composer.run_values(common | point, complete=not search),
        command.versioned,
    )
    return ComposedRequest(
        command=command,
        planner=planner,
        overrides=overrides,
        sweep=sweep,
        search=search,
        named=list(command_values),
        config_dirs=search_path.named_folders,
        config_name="" if search_path.name == "config" else search_path.name,
        composer=composer,
        sweeper=sweeper,
        command_values=command_values,
        multirun=sweeper.multirun,
    )


def named_values(search_path: SearchPath, key: str) -> list[str]:
    """List the names that a key can take, for `glob`, help and completion."""
    if key == "sweep":
        return documents.names_in(sweep_folders(search_path.named_folders))
    built_in = graph_names() if key == "graph" else KEYS[key].choices if key in KEYS else ()
    return list(dict.fromkeys([*built_in, *search_path.options(key)]))


def _check_appended_once(arguments: Sequence[str], search_path: SearchPath) -> None:
    """Refuse `+experiment=a +experiment=b`, which may mean both at once or a sweep."""
    appended = Counter(each.partition("=")[0][1:] for each in arguments if each.startswith("+"))
    for key, times in appended.items():
        if times > 1 and key not in GROUPS and not is_key(key) and search_path.options(key):
            raise JabejaError(f"+{key} is given twice: say +{key}=[A,B] for both, or -m +{key}=A,B")


def _take_newer_keys(config: Config, overrides: Overrides, command_values: Point) -> None:
    """Move each command key among `NEWER_KEYS` to the command's values, unless it is a variable."""
    for key in (key for key in NEWER_KEYS if key in config.leaves):
        if config.is_variable(key):
            if key in overrides.texts:  # Hydra's grammar applies after all.
                overrides.axes[key] = parse([f"key={overrides.texts[key]}"]).axes["key"]
        elif key not in COMMAND_KEYS:
            continue
        elif key in (*overrides.axes, *overrides.intervals):
            command_values[key] = overrides.take(key)
        elif key not in config.files.values:
            raise JabejaError(f"{key} is no setting of a run, so it has no place in a grid or case")


def _results(composer: Composer, overrides: Point) -> str:
    """Find the store's folder before the sweep is known, which may have to be read from it."""
    results = overrides.get("results")
    if composer.customised or is_interpolation(results):
        with suppress(JabejaError):  # The config may be complete only with a sweep file's values.
            results = composer.config(overrides).value("results")
    return Command.of(results=results).results


def _kept_value(config: Config, key: str) -> Any:
    """Return a setting's value, or else its interpolation if that names only other settings."""
    written = config.leaves.get(key)
    if is_interpolation(written):
        references = re.findall(r"\$\{([^}]*)", str(written))
        if all(is_key(flat_key(reference)) for reference in references):
            return written
    return config.value(key)


def _command(config: Config, typed: Point) -> Command:
    values = {key: config.value(key) for key in COMMAND_KEYS}
    backend, address = config.value("backend"), config.value("backend.address")
    if backend != "dask" and "backend" in typed and "backend.address" not in typed:
        address = None  # The command line takes a file's runs off its cluster.
    return Command.of(backend, address, **values)


def _check_alike(commands: Sequence[Command]) -> None:
    for key in (each.name for each in fields(Command) if each.name != "outputs"):
        if len(values := list(dict.fromkeys(getattr(each, key) for each in commands))) > 1:
            raise JabejaError(
                f"{key} is {values[0]} for some runs and {values[1]} for others, but one command "
                f"has one value: set {key} on the command line, or run them apart"
            )


def _beside_settings(values: Point) -> Point:
    """Keep the overrides that set no setting, such as `+experiment=a`. Every trial gets these."""
    nested = NESTED_KEYS.values()
    return {key: value for key, value in values.items() if not (is_key(key) or key in nested)}


def _single_values(overrides: Overrides) -> Point:
    return {key: values[0] for key, values in overrides.axes.items() if len(values) == 1}


def _points(sweep: Sweep, overrides: Overrides, composer: Composer) -> list[Point]:
    """List the points of a sweep file under some overrides."""
    options = partial(named_values, composer.search_path)
    sweep = sweep_files.expanded(sweep, options, composer.warn_once)
    points = sweep.points(overrides.axes | {key: [None] for key in overrides.deleted})
    points = [{k: v for k, v in point.items() if k not in overrides.deleted} for point in points]
    _check_only_settings(points)
    return points


def _check_only_settings(points: Sequence[Point]) -> None:
    for key in filter(is_command_key, {key for point in points for key in point}):
        raise JabejaError(f"{key} is no setting of a run: give it on the command line")
