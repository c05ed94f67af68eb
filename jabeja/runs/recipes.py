"""Writing down how to run a sweep again, and reading that back as if it were a sweep file."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from jabeja.core.errors import JabejaError, unknown, warn
from jabeja.core.privacy import (
    HIDDEN,
    anonymous,
    is_secret,
    with_user,
    without_credentials,
    without_user,
)
from jabeja.core.settings import DIGEST_MARK
from jabeja.core.text import series, typed
from jabeja.runs import documents
from jabeja.runs.configurations import by_configuration, split
from jabeja.runs.grid import Axes, Point, Sweep, load_sweep, sweep_folders
from jabeja.runs.keys import KEYS
from jabeja.runs.options import changes
from jabeja.runs.record import Run
from jabeja.runs.request import as_arguments
from jabeja.runs.spec import RunSpec
from jabeja.runs.store import Store
from jabeja.runs.sweep_records import SWEEP_ID, Recipe, SweepRecord


@dataclass(frozen=True, kw_only=True)
class StoredSweep(Sweep):
    """A sweep from the store, with a case for each of its configurations."""

    record: SweepRecord
    timeout: float
    missing: Sequence[str]  # The keys that the user must give again.

    def points(self, overrides: Axes | None = None) -> list[Point]:
        overrides = overrides or {}
        if missing := [key for key in self.missing if key not in overrides]:
            raise JabejaError(
                f"the store has not kept the {series(missing)} of sweep {self.name}: add "
                f"{series(f'{key}=...' for key in missing)}"
            )
        # Cases that differ only in an overridden key are now one.
        cases = ({k: v for k, v in case.items() if k not in overrides} for case in self.cases)
        distinct = {repr(case): case for case in cases}
        return Sweep(cases=list(distinct.values())).points(overrides)


def find_sweep(name: str, config_dirs: Sequence[Path], results: str) -> Sweep:
    """Read what `sweep=` names: a sweep file, or else a stored sweep by its name or id."""
    with Store(results) as store:
        if is_sweep_file(name, config_dirs):
            _warn_if_hidden(name, store)
        elif store.sweeps.find(name) or SWEEP_ID.fullmatch(name):
            return _stored_sweep(store.sweep(name), store)
        elif not name.endswith((".yaml", ".yml")):
            files = documents.names_in(sweep_folders(config_dirs))
            raise unknown("sweep", name, [*store.sweeps.names(), *files])
    return load_sweep(name, config_dirs)


def is_stored_sweep(name: str, config_dirs: Sequence[Path], results: str) -> bool:
    """Tell whether `sweep=` would take a name for that of a stored sweep."""
    with Store(results) as store:
        return not is_sweep_file(name, config_dirs) and bool(store.sweeps.find(name))


def is_sweep_file(name: str, config_dirs: Sequence[Path]) -> bool:
    """Tell whether a name is that of a sweep file, or its path."""
    in_folders = (folder / f"{name}.yaml" for folder in sweep_folders(config_dirs))
    return documents.is_file(name) or any(map(documents.is_file, in_folders))


def _warn_if_hidden(name: str, store: Store) -> None:
    """Warn of a sweep file that was written after a stored sweep got the same name."""
    if record := store.sweeps.find(name):
        warn(f"sweep={name} is a sweep file: for the stored sweep {name}, say sweep={record.id}")


def _stored_sweep(record: SweepRecord, store: Store) -> StoredSweep:
    """Make a stored sweep ready to run again."""
    recipe = record.recipe or _recipe_of_runs(record, store)
    # A case sweeps over a list, so each value gets one, in case it is a list itself.
    cases = [{key: [_restored(x)] for key, x in point.items()} for point in recipe.points]
    return StoredSweep(
        name=record.label,
        cases=cases,
        repeats=recipe.repeats,
        where=with_user(recipe.where),
        report={key: _restored(value) for key, value in recipe.comparison.items()},
        record=record,
        timeout=recipe.timeout,
        missing=recipe.missing,
    )


def recipe_of(
    points: Iterable[Point], repeats: int, where: str, timeout: float, comparison: Point
) -> Recipe:
    """Write down a sweep. It leaves out what cannot be kept or should not be, and notes that."""
    kept: list[Point] = []
    missing: dict[str, None] = {}
    for point in points:
        lost = [key for key, value in point.items() if not _can_keep(key, value)]
        kept.append({key: _portable(value) for key, value in point.items() if key not in lost})
        missing |= dict.fromkeys(lost)
    comparison = {key: _portable(x) for key, x in comparison.items() if _can_keep(key, x)}
    return Recipe(kept, repeats, without_user(where), timeout, comparison, list(missing))


def report_arguments(record: SweepRecord) -> list[str]:
    """Return the arguments with which a report judges a sweep's runs as the sweep itself did."""
    if not (recipe := record.recipe):
        return []
    values = {"timeout": recipe.timeout} if recipe.timeout else {}
    return as_arguments(values | {key: _restored(x) for key, x in recipe.comparison.items()})


def settings_of(spec: RunSpec) -> Point:
    """Return a planned run's graph, algorithm and settings."""
    return {"graph": spec.graph.name, "algorithm": spec.algorithm, **spec.settings.values()}


def values_by_key(rows: Iterable[Mapping[str, Any]]) -> dict[str, list[str]]:
    """List the distinct values of each setting among some runs, as text that is fit to share."""
    found: dict[str, dict[str, None]] = {}
    for row in rows:
        for key, value in row.items():
            found.setdefault(key, {})[typed(value)] = None
    return {
        key: [HIDDEN] if is_secret(key) else [anonymous(value) for value in values]
        for key, values in found.items()
        if any(values)
    }


def _can_keep(key: str, value: Any) -> bool:
    """Tell whether a value is plain text or numbers, and no secret."""
    if is_secret(key):
        return False
    if isinstance(value, list | tuple | np.ndarray):
        is_data = key == "graph" or (key in KEYS and KEYS[key].partition)
        return not is_data and all(_can_keep(key, item) for item in value)
    if isinstance(value, str):
        return value == without_credentials(value)
    return isinstance(value, int | float | np.number | np.bool_ | os.PathLike | None)


def _portable(value: Any) -> Any:
    if isinstance(value, list | tuple | np.ndarray):
        return [_portable(item) for item in value]
    if isinstance(value, str | os.PathLike):
        return without_user(os.fspath(value))
    return value.item() if isinstance(value, np.generic) else value


def _restored(value: Any) -> Any:
    if isinstance(value, list):
        return [_restored(item) for item in value]
    return with_user(value) if isinstance(value, str) else value


def _recipe_of_runs(record: SweepRecord, store: Store) -> Recipe:
    """Work out the recipe of a sweep from an earlier release, which kept only its runs."""
    if not (runs := store.runs_of(record)):
        raise JabejaError(
            f"sweep {record.id} is from an earlier release, and its runs have been deleted: "
            "nothing tells what it ran"
        )
    presets = store.sweeps.presets([record.id])
    groups = by_configuration(runs)
    seeds = [[int(run.settings["seed"]) for run in group] for group in groups]
    repeats = len(seeds[0])
    are_repeats = all(own == list(range(own[0], own[0] + repeats)) for own in seeds)
    # Seeds that no `repeats` gives get a point each.
    firsts = [group[0] for group in groups] if are_repeats else runs
    by_graph = split(firsts, lambda run: (run.graph, run.graph_checksum))
    sources = {graph: store.graphs.keys_for(own[0]) for graph, own in by_graph.items()}
    points = []
    for run in firsts:
        preset = {"preset": presets[run.id].name} if run.id in presets else {}
        settings = _settings_to_type(run, has_preset=bool(preset))
        points.append(sources[run.graph, run.graph_checksum] | preset | settings)
    missing = [] if all(sources.values()) else ["graph"]
    return Recipe(points, repeats if are_repeats else 1, missing=missing)


def _settings_to_type(run: Run, has_preset: bool) -> Point:
    """Return the settings that give a stored run again."""
    settings = {"algorithm": run.algorithm, **run.settings}
    has_function = any(DIGEST_MARK in str(value) for value in settings.values())
    if has_function or has_preset:  # Either brings defaults of its own, which may differ.
        return {key: value for key, value in settings.items() if value != ""}
    return dict(changes(settings))
