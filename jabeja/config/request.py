"""What a `jabeja sweep` command line asks for."""

import warnings
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from jabeja.config import hydra_keys
from jabeja.config.composer import Composer
from jabeja.config.harness import HARNESS, Harness
from jabeja.config.interpolation import is_interpolation
from jabeja.config.overrides import Overrides, parse
from jabeja.config.schema import FOLLOWERS, GROUPS, flat_key, is_steering
from jabeja.config.search_path import SearchPath
from jabeja.config.values import Config
from jabeja.core.errors import JabejaError, JabejaWarning
from jabeja.graphs import graph_names
from jabeja.runs import documents
from jabeja.runs.grid import Point, Sweep, load_sweep, sweep_folders
from jabeja.runs.keys import KEYS, is_key
from jabeja.runs.planner import Planner


@dataclass(frozen=True)
class Request:
    """A parsed command line, with all that it takes to plan its runs."""

    overrides: Overrides  # Those that concern the runs.
    steering: Point  # Those that concern the harness, the backend and the search.
    multirun: bool
    sweep: Sweep
    harness: Harness
    search: dict[str, Any] | None  # The composed `search` group.
    composer: Composer
    planner: Planner

    def config(self, point: Mapping[str, Any]) -> Config:
        """The whole config of one of the `points`."""
        return self.composer.config(self.steering | self.planner.with_preset(point))

    def points(self) -> list[Point]:
        """The overrides of each configuration of a grid."""
        points = _points(self.sweep, self.overrides)
        if self.composer.customised or any("preset" in point for point in points):
            return [self._over_preset(point) for point in points]
        return points

    def for_search(self) -> Overrides:
        """All that the user set or swept, on the command line or in files, by the planner's keys.

        A value that reads a setting which a search may vary stays an interpolation.
        """
        axes, intervals = self.overrides.axes, self.overrides.intervals
        swept = [*(key for key, values in axes.items() if len(values) > 1), *intervals]
        for key in swept:
            if not is_key(flat_key(key)):
                self.composer.config(self.steering | {key: axes.get(key, [0])[0]})
                raise JabejaError(f"{key} cannot be searched: run one search for each value")
        config = self.composer.config(self.steering | _single_values(self.overrides))
        config.check_complete(supplied=map(flat_key, swept))
        fixed = config.fixed_settings(varied=[flat_key(key) for key in swept])
        return Overrides(
            {key: [value] for key, value in fixed.items()}
            | {flat_key(key): axes[key] for key in swept if key in axes},
            {flat_key(key): interval for key, interval in intervals.items()},
        )

    def _over_preset(self, point: Point) -> Point:
        """Name a point's preset, and restate whatever must win over it."""
        config = self.composer.config(self.steering | point)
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
) -> Request:
    """Parse the overrides of `jabeja sweep`. Raises `JabejaError` for any that is not valid."""
    search_path = search_path or SearchPath()
    overrides, implied, multirun = _read_overrides(arguments, search_path, multirun)
    composer = Composer(search_path, overrides.appended, overrides.deleted)
    keys = [key for key in (*overrides.axes, *overrides.intervals) if is_steering(key)]
    steering = implied | {key: overrides.take(key) for key in keys}

    # With the first run's groups, so that this composition serves that run too.
    first = {key: values[0] for key, values in overrides.axes.items()}
    name = steering.get("sweep")
    if is_interpolation(name) or (composer.customised and "sweep" not in steering):
        name = composer.config(steering | first).value("sweep")
    sweep = load_sweep(str(name), composer.config_dirs) if name else Sweep()
    if sweep.repeats is not None:
        steering.setdefault("repeats", sweep.repeats)
    points = _points(sweep, overrides) if name else [first]
    config = composer.config(steering | points[0])
    harness = read_harness(config)
    search = config.as_dict("search").get("search")

    common = steering
    if search:  # Its trials name only settings, so they need the rest of the command line.
        steering |= {k: config.resolve(k) for k in config.given if k.startswith("search.")}
        common = steering | {k: v for k, v in _single_values(overrides).items() if not is_key(k)}
        common = {k: v for k, v in common.items() if k not in FOLLOWERS.values()}
    presets = [Path(harness.results).expanduser() / "presets", *composer.folders("preset")]
    planner = Planner(presets, lambda p: composer.run_values(common | p, complete=not search))
    return Request(overrides, steering, multirun, sweep, harness, search, composer, planner)


def read_harness(config: Config) -> Harness:
    """The harness that a config describes."""
    values = {key: config.value(key) for key in HARNESS}
    return Harness.of(values, config.value("backend"), config.value("backend.address"))


def named_values(search_path: SearchPath, key: str) -> list[str]:
    """The names that a key can take, for `glob`, help and completion."""
    if key == "sweep":
        return documents.names_in(sweep_folders(search_path.named_folders))
    built_in = graph_names() if key == "graph" else KEYS[key].choices if key in KEYS else ()
    return list(dict.fromkeys([*built_in, *search_path.options(key)]))


def _read_overrides(
    arguments: Sequence[str], search_path: SearchPath, multirun: bool
) -> tuple[Overrides, Point, bool]:
    """The overrides, the steering keys that `hydra.*` keys imply, and whether to multirun."""
    typed, arguments = hydra_keys.split(arguments)
    appended = Counter(each.partition("=")[0][1:] for each in arguments if each.startswith("+"))
    for key, times in appended.items():
        if times > 1 and key not in GROUPS and not is_key(key) and search_path.options(key):
            raise JabejaError(f"+{key} is given twice: say +{key}=[A,B] for both, or -m +{key}=A,B")
    read = partial(parse, options=partial(named_values, search_path), deletions=True)
    overrides, line = read(arguments), hydra_keys.translate(typed)
    groups = {key: value for key, value in typed.items() if key.startswith("hydra/")}

    files = hydra_keys.Translation()
    if search_path.user_folders:
        composer = Composer(search_path, overrides.appended, overrides.deleted)
        chosen = composer.group_overrides(groups | _single_values(overrides))
        found, choices = search_path.user_files(chosen), search_path.choices(chosen)
        keys = {key: choices[key] for key in sorted(found.groups) if choices.get(key)}
        keys = {
            k: v for k, v in (keys | found.values).items() if k.startswith(("hydra.", "hydra/"))
        }
        files = hydra_keys.translate(keys, found.origins)
        for key in {*found.values, *found.groups}:  # Our own key wins over Hydra's.
            files.steering.pop(key, None)

    multirun = multirun or line.multirun or (files.multirun and "hydra.mode" not in typed)
    if sweeps := [*files.sweeps, *line.sweeps]:
        if multirun:
            overrides = read([*sweeps, *arguments])
        else:
            warnings.warn("hydra.sweeper.params apply only with -m", JabejaWarning, stacklevel=2)
    return overrides, groups | files.steering | line.steering, multirun


def _single_values(overrides: Overrides) -> Point:
    return {key: values[0] for key, values in overrides.axes.items() if len(values) == 1}


def _points(sweep: Sweep, overrides: Overrides) -> list[Point]:
    points = sweep.points(overrides.axes | {key: [None] for key in overrides.deleted})
    for key in filter(is_steering, {key for point in points for key in point}):
        if key not in overrides.deleted:
            raise JabejaError(f"{key} is no setting of a run: give it on the command line")
    return [{k: v for k, v in point.items() if k not in overrides.deleted} for point in points]
