"""Applies the `hydra.*` keys of a command line and its files, above all `hydra.sweeper.params`.

Hydra reads those params once, before it sweeps. So under `+experiment=heat,parts` it loses the
params of both files. Here the params that all configurations share join the command line's
overrides, and each configuration is then swept over those that are its own.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Any

from jabeja.config import hydra_keys
from jabeja.config.composer import Composer
from jabeja.config.grammar import Options
from jabeja.config.hydra_keys import SWEEPER_PARAMS, Translation
from jabeja.config.interpolation import is_interpolation
from jabeja.config.overrides import key_of, literal, read_layers
from jabeja.config.search_path import SearchPath
from jabeja.config.tree import Leaves, flatten
from jabeja.config.values import Config
from jabeja.core.errors import JabejaError
from jabeja.runs.grid import Point, Sweep, at_most_the_limit
from jabeja.runs.request import Overrides

_NEEDS_MULTIRUN = f"{SWEEPER_PARAMS} apply only with -m"
# Composes the config of a point.
Compose = Callable[[Point], Config]


class Sweeper:
    """Reads a command line, with all that its `hydra.*` keys and those of its files add.

    Attributes:
        overrides: The typed overrides, laid over the params that all configurations share.
        command_values: The values of our command keys that Hydra's keys imply, such as `jobs`.
        multirun: Whether `-m` or `hydra.mode` asks for a multirun.
    """

    def __init__(
        self, arguments: Sequence[str], search_path: SearchPath, options: Options, multirun: bool
    ) -> None:
        hydras, arguments = hydra_keys.split(arguments)
        self._options, self._line = options, hydra_keys.translate(hydras)
        self._hydra_groups = {key: x for key, x in hydras.items() if key.startswith("hydra/")}
        self._typed = typed = self._read(arguments)
        self._composer = Composer(search_path, typed.appended, typed.deleted)
        self._translations: dict[tuple[str, ...], Translation] = {}
        self._settled = set(map(key_of, arguments))  # The keys that no param can change.

        selections = self._selections()
        files = list(map(self._in_files, selections))
        self.command_values = self._hydra_groups | self._agreed(files) | self._line.command_values
        files_ask = all(each.multirun for each in files) and "hydra.mode" not in hydras
        self.multirun = multirun or self._line.multirun or files_ask
        if not self.multirun and any(each.params for each in (self._line, *files)):
            self._composer.warn_once(_NEEDS_MULTIRUN)

        shared = self._shared_params(selections) if self.multirun else []
        self._shared_keys = set(map(key_of, shared))
        self._first_params = [each.params for each in files]
        self._settled |= self._shared_keys
        self.overrides = self._read([*shared, *arguments])

    def expand(self, points: list[Point], compose: Compose) -> list[Point]:
        """Sweep each point over the params that are its own."""
        if not (self._composer.customised or self._line.params):
            return points
        if not self.multirun:
            if any(self._in_files(point).params for point in points):
                self._composer.warn_once(_NEEDS_MULTIRUN)
            return points
        for point in points if self._shared_keys else ():
            self._check_still_shared(point)
        swept = (self._swept(point, self._settled, compose) for point in points)
        return at_most_the_limit(each for own in swept for each in own)

    def check_searchable(self, fixed: Point) -> None:
        """Raise if some params are not shared, since a search has one space for all its trials."""
        groups = {key: x for key, x in self.overrides.axes.items() if self._composer.is_group(key)}
        for selection in Sweep().points(groups) if self.multirun else ():
            for name in self._params(fixed | selection, self._composer.config):
                if key_of(name) not in self._settled:
                    raise JabejaError(
                        f"{SWEEPER_PARAMS}.{name} is not the same for every trial of this search: "
                        f"give {key_of(name)} on the command line"
                    )

    def _check_still_shared(self, point: Point) -> None:
        """Raise if a sweep file selects a config that lacks a shared param, or has another one."""
        selection = {key: value for key, value in point.items() if key not in self._shared_keys}
        own = self._in_files(selection).params
        for leaf in self._first_params[0].keys() - self._line.params.keys():
            key = key_of(leaf.removeprefix(f"{SWEEPER_PARAMS}."))
            expected = [params.get(leaf) for params in self._first_params]
            if key in self._shared_keys and own.get(leaf) not in expected:
                raise JabejaError(
                    f"the sweep file selects a config that changes {leaf}: select it on the "
                    f"command line, or give {key} there"
                )

    def _read(self, arguments: Sequence[str]) -> Overrides:
        return read_layers(arguments, self._options, deletions=True)

    def _selections(self) -> list[Point]:
        """List each combination of the typed groups' options, with the keys that have one value."""
        axes = {
            key: values
            for key, values in self._typed.axes.items()
            if len(values) == 1 or (self._composer.customised and self._composer.is_group(key))
        }
        return Sweep().points(axes)

    def _in_files(self, point: Point) -> Translation:
        """Translate the `hydra.*` keys of the user's files that a point selects."""
        if not self._composer.customised:
            return Translation()
        chosen = tuple(self._composer.group_overrides(self._hydra_groups | point))
        if chosen not in self._translations:
            self._translations[chosen] = _translate_files(self._composer.search_path, chosen)
            for text in self._translations[chosen].warnings:
                self._composer.warn_once(text)
        return self._translations[chosen]

    def _agreed(self, files: Sequence[Translation]) -> Point:
        """Join the command keys that several selections imply, which must not differ."""
        agreed: Point = {}
        for key, value in (item for each in files for item in each.command_values.items()):
            is_typed = key in self._settled or key in self._line.command_values
            if agreed.setdefault(key, value) != value and not is_typed:
                raise JabejaError(
                    f"the files' hydra.launcher makes {key} {agreed[key]} for some runs and "
                    f"{value} for others: set {key} on the command line, or run them apart"
                )
        return agreed

    def _params(self, point: Point, compose: Compose) -> dict[str, str]:
        """Return the text of each param under a point, by its name, such as `T` or `+size`."""
        leaves = self._in_files(point).params | self._line.params
        if SWEEPER_PARAMS in leaves:  # All of them come from one interpolation.
            whole = {SWEEPER_PARAMS: leaves.pop(SWEEPER_PARAMS)}
            mapping = compose(point).with_leaves(whole).resolve(SWEEPER_PARAMS)
            if not isinstance(mapping, dict):
                raise JabejaError(f"{SWEEPER_PARAMS} must be a mapping, such as {{T: '2,3'}}")
            leaves = (flatten(mapping, SWEEPER_PARAMS) if mapping else {}) | leaves
        return {key.removeprefix(f"{SWEEPER_PARAMS}."): _text(x) for key, x in leaves.items()}

    def _shared_params(self, selections: Sequence[Point]) -> list[str]:
        """List, as arguments, the params that are the same for all configurations."""
        first, *others = map(self._constant_params, selections)
        return [argument for argument in first if all(argument in each for each in others)]

    def _constant_params(self, selection: Point) -> list[str]:
        """List, as arguments, those params of a selection whose values no swept key can change."""
        params = self._params(selection, self._composer.config)
        arguments = []
        for name, text in params.items():
            if key_of(name) in self._settled:
                continue
            if is_interpolation(text):
                config = _with_params(self._composer.config(selection), params, name)
                varying = self._varying(config, params.keys() - {name})
                text = self._text_to_sweep(name, config)
                if text != params[name] and config.reads(_leaf(name), varying):
                    continue
            arguments.append(f"{name}={text}")
        return arguments

    def _varying(self, config: Config, params: Collection[str]) -> set[str]:
        """Find the keys that may have another value in some configuration than in this config."""
        keys = {key for key, values in self._typed.axes.items() if len(values) > 1}
        keys |= {*self._typed.intervals, *map(key_of, params)}
        if config.leaves.get("sweep") or config.leaves.get("preset") or "preset" in keys:
            keys |= {key for key in config.leaves if key not in self._typed.axes}
        # The tripwire of `Config.reads` must not take the place of the param itself.
        return {key for key in keys if not key.startswith(SWEEPER_PARAMS)}

    def _swept(self, point: Point, settled: set[str], compose: Compose) -> Iterator[Point]:
        """Sweep a point over its first open param, and each result over the params that remain.

        One param may select a file with further params, or give a value that another one reads.
        """
        params = self._params(point, compose)
        pending = [name for name in params if key_of(name) not in settled]
        if not pending:
            yield point
            return
        name = min(pending, key=lambda name: is_interpolation(params[name]))
        key, text = key_of(name), params[name]
        if is_interpolation(text):
            text = self._text_to_sweep(name, _with_params(compose(point), params, name))
        read = self._read([f"{name}={text}"])
        read.require_lists("needs search=tpe, and one search for each file; or use range(...)")
        for value in read.axes.get(key, [None]):
            yield from self._swept(point | {key: value}, settled | {key}, compose)

    def _text_to_sweep(self, name: str, config: Config) -> str:
        """Resolve a param if that decides which values it has, as in `range(2,${top})`.

        Otherwise, as in `${alpha}` or `2,${k}`, it stays as written, and each run resolves it.
        """
        written = str(config.leaves[_leaf(name)])
        count = self._count(name, written)
        try:
            resolved = _text(config.resolve(_leaf(name)))
        except JabejaError:
            if count is None:
                raise
            return written  # The text may read a key that only a run has.
        is_escaped = is_interpolation(resolved)  # Hydra's way to leave an interpolation to a run.
        keeps_its_values = count is not None and self._count(name, resolved) in (count, None)
        return written if keeps_its_values and not is_escaped else resolved

    def _count(self, name: str, text: str) -> int | None:
        """Count the values in a param's text. An interval gives 0, and a fault None."""
        try:
            return len(self._read([f"{name}={text}"]).axes.get(key_of(name), ()))
        except JabejaError:
            return None


def _translate_files(search_path: SearchPath, chosen: Sequence[str]) -> Translation:
    """Translate the `hydra.*` keys of some files, where they do not set our key as well."""
    files, choices = search_path.user_files(chosen), search_path.choices(chosen)
    values = {key: choices[key] for key in sorted(files.groups) if choices.get(key)} | files.values
    hydras = {key: value for key, value in values.items() if key.startswith(("hydra.", "hydra/"))}
    found = hydra_keys.translate(hydras, files.origins)
    for key in {*files.values, *files.groups}:
        found.command_values.pop(key, None)
    return found


def _with_params(config: Config, params: dict[str, str], name: str) -> Config:
    """Put one param into a config to be resolved there, beside the others that it may read."""
    # A name with a dot would be nested, and might replace another param.
    leaves: Leaves = {_leaf(each): text for each, text in params.items() if "." not in each}
    return config.with_leaves(leaves | {_leaf(name): params[name]})


def _leaf(name: str) -> str:
    return f"{SWEEPER_PARAMS}.{name}"


def _text(value: Any) -> str:
    return value if isinstance(value, str) else literal(value)
