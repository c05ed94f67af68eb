"""Translates Hydra's own keys, since here Hydra composes the runs but does not launch them."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from typing import Any

from jabeja.config.interpolation import is_interpolation
from jabeja.config.overrides import parse_value, unquoted
from jabeja.config.tree import Leaves, flatten
from jabeja.core.errors import JabejaError
from jabeja.runs.grid import Point

SWEEPER_PARAMS = "hydra.sweeper.params"
_THREADED = (("hydra.launcher.backend", "threading"), ("hydra.launcher.prefer", "threads"))

# What to use in place of a key that we do not take. The first pattern that matches applies.
_EQUIVALENTS = {
    "hydra/sweeper/sampler": "use search=tpe, search=cmaes, search=random or search.sampler=",
    "hydra/sweeper": "search=tpe runs an Optuna search, with ranges as KEY=interval(LOW,HIGH)",
    "hydra.sweeper.n_trials": "use search=tpe search.trials=N",
    "hydra.sweeper.n_jobs": "use jobs=N, and search.batch=N for the trials that run together",
    "hydra.sweeper.study_name": "use search=tpe search.name=NAME",
    "hydra.sweeper.storage": "use search=tpe search.storage=URL",
    "hydra.sweeper.sampler.seed": "use search=tpe search.seed=N",
    "hydra.sweeper.max_batch_size": "use jobs=N",
    "hydra.sweeper.*": "use search=tpe and its search.* keys, such as search.objective",
    "hydra?launcher*": "use jobs=N, backend=processes, or for a cluster backend=dask",
    "hydra.job.env_*": "set the variable in the shell",
    "hydra.searchpath": "use --config-dir FOLDER",
    "hydra?callbacks*": "call jabeja.sweep from Python, which returns the runs",
    "hydra.job.chdir": "the working folder never changes, and results=FOLDER holds the runs",
    "hydra.job.name": "a run is named by its id, and a study by search.name=NAME",
    "hydra*logging*": "there are no log files: csv=FILE and trace=FILE record the runs",
    "hydra.verbose": "--cfg job and --info show the config, and trace=FILE a run's rounds",
    "hydra*help*": "use --help",
    "*": "all runs go to one store, results=FOLDER, and csv=FILE exports them",
}
# Keys that decide what runs, or where. A file's other keys only get a warning.
_DECISIVE = ("hydra?sweeper*", "hydra/launcher", "hydra.job.env_set*")
# Hydra's own defaults, which need no translation.
_USUAL = (
    ("hydra/launcher", "basic"),
    ("hydra/sweeper", "basic"),
    ("hydra.mode", "RUN"),
    ("hydra.launcher.backend", "loky"),
    ("hydra.launcher.backend", "multiprocessing"),
    ("hydra.launcher.prefer", "processes"),
)


@dataclass
class Translation:
    """Some `hydra.*` keys in our terms."""

    command_values: Point = field(default_factory=dict)
    params: Leaves = field(default_factory=dict)  # The leaves of `hydra.sweeper.params`.
    multirun: bool = False
    warnings: list[str] = field(default_factory=list)


def split(arguments: Iterable[str]) -> tuple[Leaves, list[str]]:
    """Split a command line into Hydra's own keys, with their values, and the other arguments."""
    keys: Leaves = {}
    others = []
    for argument in arguments:
        key, equals, text = argument.lstrip("+~").partition("=")
        if not key.startswith(("hydra.", "hydra/")):
            others.append(argument)
        elif argument.startswith("~") or not equals:
            raise JabejaError(_no_such_key(key, None))
        elif key in (SWEEPER_PARAMS, "hydra.launcher.n_jobs"):
            keys |= flatten(parse_value(key, text), key)
        else:
            keys[key] = unquoted(text)
    return keys, others


def translate(keys: Leaves, origins: Mapping[str, object] | None = None) -> Translation:
    """Translate Hydra's keys and choices of groups, which come from files if they have `origins`.

    Raises `JabejaError` with our equivalent for any that we do not take.
    """
    found = Translation()
    for key, value in keys.items():
        if key.startswith(f"{SWEEPER_PARAMS}.") or (
            key == SWEEPER_PARAMS and is_interpolation(value)
        ):
            found.params[key] = value
        elif key == "hydra.mode" and value == "MULTIRUN":
            found.multirun = True
        elif key == "hydra/launcher" and value == "joblib":
            found.command_values.setdefault("backend", "processes")
        elif (key, value) in _THREADED:
            found.command_values["backend"] = "threads"
        elif key == "hydra.launcher.n_jobs":
            found.command_values["jobs"] = _jobs(value)
        elif (key, value) in _USUAL or (key == SWEEPER_PARAMS and not value):
            continue
        elif origins is None:
            raise JabejaError(_no_such_key(key, value))
        elif key != "hydra.searchpath" and not key.endswith("._target_"):
            line = f"{origins.get(key, 'a config file')}: {_no_such_key(key, value)}"
            if any(fnmatchcase(key, pattern) for pattern in _DECISIVE):
                raise JabejaError(line)
            found.warnings.append(line)
    return found


def _jobs(n_jobs: Any) -> Any:
    """Convert joblib's `n_jobs`, in which -2 means all cores but one, to our `jobs`."""
    if isinstance(n_jobs, int) and n_jobs < -1:
        return max((os.cpu_count() or 1) + 1 + n_jobs, 1)
    return n_jobs


def _no_such_key(key: str, value: object) -> str:
    if key == "hydra.mode":
        return "hydra.mode is RUN or MULTIRUN, which is the same as -m"
    advice = next(text for pattern, text in _EQUIVALENTS.items() if fnmatchcase(key, pattern))
    shown = f"{key}={value}" if "/" in key and value else key
    return f"{shown} does not apply here: {advice}"
