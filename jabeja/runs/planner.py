"""Turns requested values into checked runs, with their presets, defaults, graphs and functions."""

import json
import os
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, cast

from jabeja.algorithms.interface import Algorithm, Trace
from jabeja.algorithms.table import ALGORITHMS, SETTINGS, find_algorithm
from jabeja.core.errors import JabejaError, unknown, warn
from jabeja.core.files import bundled
from jabeja.core.settings import DIGEST_MARK, PARAMS, Setting, Value, declared
from jabeja.core.text import as_overrides, series
from jabeja.core.user_function import Signature, UserFunction
from jabeja.graphs import Graph, as_graph
from jabeja.graphs.load import GRAPH_OPTIONS
from jabeja.graphs.suites import NamedGraph, expand, is_unnamed, named_in
from jabeja.plugins.loading import load_function, names_function
from jabeja.plugins.params import check_is_param, resolve_params, unknown_param
from jabeja.runs import documents, options
from jabeja.runs.condition import Condition
from jabeja.runs.configurations import (
    by_configuration,
    distinguishing_keys,
    split,
    varying,
    without_digests,
)
from jabeja.runs.grid import InvalidPoint, Point, Sieve, check_size, flat
from jabeja.runs.keys import KEYS, SOURCES, is_key
from jabeja.runs.record import Run
from jabeja.runs.spec import RunSpec
from jabeja.runs.starts import load_start, names_partition
from jabeja.runs.unused import unused_settings

Loaded = TypeVar("Loaded")
_MESH = SOURCES["graph"].default
_MOST_NAMED = 5  # A warning names no more configurations than this.


class _Unsupported(JabejaError):
    """An algorithm cannot solve the problem that is posed. Others in the same sweep may."""


class Planner:
    """Turns points into specs. It reads each graph and file once, and gives each warning once.

    `compose` lays the config files under a point's values, as the command line does with Hydra.
    Whatever is still absent or None takes the default of its algorithm, schedule or rule.
    `versioned` gives a user's function the label that it has in the store today.
    """

    def __init__(
        self,
        preset_folders: Sequence[Path] = (),
        compose: Callable[[Point], Point] = options.with_options,
        versioned: Callable[[UserFunction], UserFunction] = lambda function: function,
    ) -> None:
        self.preset_folders = [*preset_folders, bundled("conf") / "preset"]
        self._compose, self._versioned = compose, versioned
        self._loaded: dict[tuple[object, ...], Any] = {}
        self._said: set[str] = set()
        self._unsupported: list[str] = []  # Why some runs were not planned.
        options.reread()

    def specs(
        self, points: Iterable[Point], repeats: int = 1, where: Condition | None = None
    ) -> list[RunSpec]:
        """Plan the distinct runs of a sweep, or those of them for which `where` holds.

        Raises `JabejaError` for the first point that is not valid, and warns of unlikely ones.
        """
        points = self.named_apart([flat(point) for point in points])
        check_size(len(points) * repeats)
        specs: dict[tuple[str, str], RunSpec] = {}
        sieve = Sieve(where) if where else None
        for point in points:
            try:
                for spec in self.specs_of(point, repeats, sieve):
                    specs.setdefault((spec.id, spec.graph.name), spec)
            except InvalidPoint as error:
                raise error.among(points) from error
            check_size(len(specs))
        if sieve and sieve.tested:
            sieve.conclude(repeats)
        if not specs and self._unsupported:
            raise JabejaError(self._unsupported[0])
        for text in self.left_out():
            self._warn(text)
        self._check_copies([spec.graph for spec in specs.values()])
        given = {
            key for point in points for key in point if point[key] is not None or key not in KEYS
        }
        self.check_used(given, list(specs.values()))
        return list(specs.values())

    def left_out(self) -> list[str]:
        """Say which runs were not planned, because their algorithm does not support them."""
        reasons = dict.fromkeys(self._unsupported)
        return [
            f"{each}, so those runs are left out, and do not count as losses" for each in reasons
        ]

    def specs_of(self, point: Point, repeats: int, sieve: Sieve | None = None) -> Iterator[RunSpec]:
        """Plan a point's runs: one for each repeat, on each graph of a suite or folder."""
        values = self.values(point)
        source = values.get("graph", _MESH)
        for graph in self._once(partial(expand, source), "expand", source):
            on_graph, offsets = {**values, "graph": graph}, list(range(repeats))
            try:
                if sieve and not (offsets := sieve.kept(self._unchecked(on_graph), repeats)):
                    continue
                first = self._spec(on_graph, point)
            except _Unsupported as reason:
                self._unsupported.append(str(reason))
                continue
            for text in first.settings.warnings(first.graph, first.user_inputs):
                self._warn(text)
            for offset in offsets:
                yield first.with_seed(first.settings.seed + offset) if offset else first

    def named_apart(self, points: list[Point]) -> list[Point]:
        """Number the graphs from Python that would share a name, as in networkx-1, networkx-2."""
        by_graph = {id(point.get("graph")): point for point in points}
        by_name: dict[str, list[object]] = {}
        for point in by_graph.values() if len(by_graph) > 1 else ():
            if is_unnamed(source := point.get("graph")):
                by_name.setdefault(self.graph(self.values(point)).name, []).append(source)
        numbered = {
            id(source): {"graph": NamedGraph(f"{name}-{number}", source)}
            for name, sources in by_name.items()
            for number, source in enumerate(sources, start=1)
            if len(sources) > 1
        }
        return [point | numbered.get(id(point.get("graph")), {}) for point in points]

    def spec(self, point: Mapping[str, Any]) -> RunSpec:
        """Plan one run of one graph. Unlikely settings and unused keys get no warning here."""
        return self._spec(self.values(point), point)

    def graph(self, values: Mapping[str, Any]) -> Graph:
        """Load the one graph that `graph` and the `graph_*` keys describe."""
        source = values.get("graph", _MESH)
        if isinstance(source, Mapping) and (named := named_in(source)):
            if len(named) > 1:
                raise JabejaError(f"graph is {len(named)} graphs: name one, or use a sweep")
            source = named[0]
        if isinstance(source, NamedGraph):
            graph, name = self.graph({**values, "graph": source.source}), source.name
            return self._once(partial(replace, graph, name=name), "named", name, graph)
        reading = _reading(values)
        if isinstance(source, int | float):  # A file whose name YAML took for a number.
            source = str(source)
        return self._once(partial(as_graph, source, **reading), "graph", source, repr(reading))

    def check_used(
        self, keys: Iterable[str], specs: Sequence[RunSpec], searched: Collection[str] = ()
    ) -> None:
        """Warn of each setting that does nothing, and refuse a param that no function takes.

        The keys that are `searched` will take other values than they have in these specs.
        """
        keys, kinds = set(keys), {(spec.algorithm, type(spec.settings)) for spec in specs}
        applied = {"algorithm", *(key for _, kind in kinds for key in declared(kind))}
        names = ",".join(sorted({name for name, _ in kinds}))
        taken = {name for spec in specs for each in spec.functions for name in each.params}
        for key in sorted(keys & SETTINGS.keys() - applied):
            hint = f"; to set your function's argument, say {PARAMS}{key}" if key in taken else ""
            self._warn(f"{key} does not apply to algorithm={names}{hint}")
        for text in unused_settings(keys, specs, searched):
            self._warn(text)
        with_files = (spec.user_inputs.get(key) for spec in specs for key in ("algorithm", "init"))
        if "depends" in keys and not any(isinstance(each, UserFunction) for each in with_files):
            self._warn(f"depends does not apply to algorithm={names}")
        for key in sorted(keys):
            if key.startswith(PARAMS) and key.removeprefix(PARAMS) not in taken:
                check_is_param(key, (each for spec in specs for each in spec.functions))
                raise unknown_param(key.removeprefix(PARAMS), sorted(taken))

    def review(
        self, specs: Sequence[RunSpec], runs: Sequence[Run], trace: Callable[[Run], Trace]
    ) -> None:
        """Warn of what finished runs show to be amiss, such as one that ends while still hot."""
        first_seed = specs[0].settings.seed if specs else None
        pairs = zip(specs, runs, strict=True)
        checked = [
            (spec, run) for spec, run in pairs if run.ok and spec.settings.seed == first_seed
        ]
        found = [
            (text, run)
            for spec, run in checked
            for text in spec.settings.warnings_after(
                spec.graph, partial(trace, run), spec.user_inputs
            )
        ]
        for alike in split(found, lambda finding: _kind_of(finding[0])).values():
            (text, _), names = alike[0], _names([run for _, run in alike], runs)
            if len(names) > _MOST_NAMED:
                names[_MOST_NAMED:] = [f"{len(names) - _MOST_NAMED} more"]
            others = f". The same goes for {series(names[1:])}" if len(names) > 1 else ""
            self._warn(f"{names[0]}: {text}{others}" if names[0] else text)

    def with_preset(self, point: Mapping[str, Any]) -> Point:
        """Lay a point over the preset that it names, if any."""
        point = flat(point)
        if not (name := point.pop("preset", None)):
            return point
        path = documents.find("preset", str(name), self.preset_folders)
        preset = self._once(lambda: flat(documents.read(path)), "preset", path)
        for key in preset:
            if not is_key(key) or key == "preset":
                raise JabejaError(f"{path}: {unknown('key', key, set(KEYS) - {'preset'})}")
        return {**preset, **point}

    def values(self, point: Mapping[str, Any]) -> Point:
        """Lay a point over its preset and the config files. The values are not yet checked."""
        composed = flat(self._compose(self.with_preset(point)))
        return {k: value for k, value in composed.items() if value is not None or not is_key(k)}

    def _spec(self, values: Point, point: Mapping[str, Any]) -> RunSpec:
        algorithm, user_inputs = self._complete(values)
        name, declarations = values["algorithm"], declared(algorithm.settings)
        functions = [each for each in user_inputs.values() if isinstance(each, UserFunction)]
        for key in values:
            if not is_key(key):
                taken = [PARAMS + param for each in functions for param in each.params]
                raise unknown("key", key, [*taken, *KEYS])
        own, starts = _own_values(name, declarations, values, user_inputs)
        # Checked before the graph, which may be slow to get.
        params = _params(values, user_inputs)
        try:
            settings = algorithm.settings(**own, params=params)
        except JabejaError as error:
            raise InvalidPoint(str(error)) from error

        graph = self.graph(values)
        if settings.k > graph.nodes:
            raise InvalidPoint(
                f"k={settings.k} is out of range: k must be at least 1 and at most {graph.nodes}, "
                f"the number of nodes of {graph.name}"
            )
        for key, source in starts.items():
            load = partial(load_start, source, graph, partial=declarations[key].partial)
            label, colors = self._once(load, key, source, graph)
            parts = int(colors.max()) + 1
            if parts > settings.k or (parts < settings.k and not declarations[key].partial):
                shown = source if isinstance(source, str | os.PathLike) else "array"
                cause = f"has {parts} parts, but k={settings.k}: set k={parts}"
                if declarations[key].partial:
                    cause = f"names part {parts - 1}, but the parts are 0 to {settings.k - 1}"
                raise JabejaError(f"{key}={shown} {cause}")
            labelled: Point = {key: label}
            settings, user_inputs[key] = replace(settings, **labelled), colors
        if reason := settings.unsupported(graph):
            raise _Unsupported(f"{graph.name}: {reason}")
        marks = graph.node_weights is not None, algorithm.is_revised(graph, settings)
        version = self._once(partial(algorithm.version, *marks), algorithm.name, *marks)
        for function in functions:
            if not function.cacheable:  # If it cannot run at all, that error comes instead.
                self._once(partial(algorithm.prepare, settings, user_inputs), "prepare", function)
                self._warn(
                    f"{function.label.rpartition(DIGEST_MARK)[0]} {function.unrecorded}, so its "
                    "runs may not repeat, and are computed afresh each time"
                )
        source = values.get("graph", _MESH)
        source = source.source if isinstance(source, NamedGraph) else source
        origin: Point = {"point": point, "source": source, "reading": _reading(values)}
        return RunSpec(graph, name, version, settings, user_inputs, **origin)

    def _complete(self, values: Point) -> tuple[Algorithm, Point]:
        """Add to some values what their options imply. Returns the algorithm and the functions."""
        functions: Point = {}
        self._choose({"algorithm": SETTINGS["algorithm"]}, values, functions)
        name = SETTINGS["algorithm"].check("algorithm", values["algorithm"])
        algorithm = cast(Algorithm, find_algorithm(name))
        if "algorithm" not in functions and name != algorithm.name:
            raise JabejaError(f"algorithm={name} is how a stored run names it: say FILE.py:NAME")
        self._choose(declared(algorithm.settings), values, functions)
        return algorithm, functions

    def _unchecked(self, values: Point) -> Point:
        """Return every setting that a run would have, even if they do not go together."""
        values = dict(values)
        algorithm, functions = self._complete(values)
        declarations = declared(algorithm.settings)
        own, partitions = _own_values(values["algorithm"], declarations, values, functions)
        defaults = {key: setting.default for key, setting in declarations.items()}
        params = {PARAMS + name: value for name, value in _params(values, functions)}
        graph = self.graph(values)
        names = {"graph": graph.name, "graph_checksum": graph.checksum}
        return defaults | own | partitions | params | names | {"algorithm": values["algorithm"]}

    def _choose(self, settings: Mapping[str, Setting], values: Point, user_inputs: Point) -> None:
        """Load the user's functions, and add the defaults that each chosen option implies."""
        for key, setting in settings.items():
            if not (setting.sets or setting.function):
                continue
            option = values.setdefault(key, setting.default)
            if setting.function and names_function(option):
                function = self._function(key, option, setting.function, values)
                user_inputs[key], values[key], option = function, function.label, function.like
            elif setting.partition:
                continue  # A file or an array, which is loaded with the graph.
            elif not isinstance(option, str) or option not in setting.choices:
                raise unknown(key, option, setting.choices)
            for absent in [each for each in setting.sets if each not in values]:
                if (value := options.option_defaults(key, option).get(absent)) is not None:
                    values[absent] = value

    def _check_copies(self, graphs: Iterable[Graph]) -> None:
        names = split(dict.fromkeys(graphs), lambda graph: graph.checksum).values()
        for copies in (dict.fromkeys(graph.name for graph in same) for same in names):
            if len(copies) > 1:
                self._warn(f"{series(copies)} are the same graph, which counts once across graphs")

    def _function(self, key: str, source: Any, signature: Signature, values: Point) -> UserFunction:
        if signature.pure:
            load = partial(load_function, source, signature, (), self._versioned)
            return self._once(load, key, source)
        depends = values.get("depends", ())
        listed = [*map(str, depends if isinstance(depends, list | tuple) else [depends])]
        load = partial(load_function, source, signature, listed, self._versioned)
        return self._once(load, key, source, *listed)

    def _once(self, load: Callable[[], Loaded], *sources: object) -> Loaded:
        """Load something only once for the same sources: equal names, or the very same objects."""
        key = tuple(each if isinstance(each, str | os.PathLike) else id(each) for each in sources)
        if key not in self._loaded:
            self._loaded[key] = load(), sources  # Holding an object keeps its id its own.
        return cast(Loaded, self._loaded[key][0])

    def _warn(self, text: str) -> None:
        if (kind := _kind_of(text)) not in self._said:
            self._said.add(kind)
            warn(text)


def _kind_of(warning: str) -> str:
    """Strip a warning of its numbers, so that one warning serves a whole range of values."""
    return re.sub(r"=[-+.e\d]+", "", warning)


def _names(runs: Sequence[Run], among: Sequence[Run]) -> list[str]:
    """Name the configurations of some runs by the settings that tell a sweep's rows apart."""
    rows = [seeds[0].configuration() for seeds in by_configuration(among)]
    telling = [key for key in distinguishing_keys(rows, ()) if key in varying(rows)]
    names = []
    for row in map(Run.configuration, runs):
        shown = {key: row[key] for key in telling if key in row}
        short = without_digests(value for value in shown.values() if isinstance(value, str))
        names.append(as_overrides({key: short.get(str(x), x) for key, x in shown.items()}))
    return names


def _params(values: Point, functions: Mapping[str, UserFunction]) -> tuple[tuple[str, Value], ...]:
    """Return the params of a run's functions: as the values give them, or else their defaults."""
    given = {key.removeprefix(PARAMS): x for key, x in values.items() if key.startswith(PARAMS)}
    return resolve_params(given, functions.values())


def _reading(values: Mapping[str, Any]) -> dict[str, Any]:
    """Return the checked values of the `graph_*` keys, as the graph readers name them."""
    given = (key for key in GRAPH_OPTIONS if key in values)
    return {key.removeprefix("graph_"): GRAPH_OPTIONS[key].check(key, values[key]) for key in given}


def _own_values(
    algorithm: str, settings: Mapping[str, Setting], values: Point, functions: Collection[str]
) -> tuple[Point, Point]:
    """Pick the values of an algorithm's own settings, and the partitions still to be loaded."""
    own, starts = {}, {}
    for key, value in values.items():
        if (setting := settings.get(key)) is None:
            if key in SETTINGS and _poses_another_problem(key, value):
                raise _Unsupported(_cannot_honour(algorithm, key))
        elif key in functions:
            own[key] = value
        elif SETTINGS[key].function and names_function(value):
            raise _Unsupported(f"algorithm={algorithm} takes no function as {key}")
        elif setting.partition and names_partition(value, SETTINGS[key]):
            starts[key] = value
        elif setting.per_part and (listed := setting.check(key, value)):
            own[key] = listed
            own["k"] = values.get("k", len(json.loads(listed)))
        elif not _is_anothers_choice(value, setting, SETTINGS[key]):
            own[key] = value
    return own, starts


def _poses_another_problem(key: str, value: object) -> bool:
    """Tell whether to ignore a value would be to solve another problem. Slack may go unused."""
    setting = SETTINGS[key]
    if not setting.problem or key == "imbalance":
        return False
    is_partition = setting.partition and names_partition(value, setting)
    return is_partition or setting.check(key, value) != setting.default


def _cannot_honour(algorithm: str, key: str) -> str:
    able = [name for name, each in ALGORITHMS.items() if key in declared(each.settings)]
    name = algorithm.partition(DIGEST_MARK)[0]
    return f"algorithm={name} cannot honour {key} ({series(able)} can)"


def _is_anothers_choice(value: object, own: Setting, shared: Setting) -> bool:
    """Tell whether only other algorithms offer this choice, as with `init=none` for Ja-Be-Ja."""
    return isinstance(value, str) and value in shared.choices and value not in own.choices
