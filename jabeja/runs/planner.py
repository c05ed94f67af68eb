"""From what someone asked for to checked specs: presets, defaults, graphs and users' files."""

import hashlib
import os
import re
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, cast

from jabeja.algorithms.jabeja.settings import JabejaSettings
from jabeja.algorithms.table import ALGORITHMS, SETTINGS
from jabeja.errors import JabejaError, JabejaWarning, unknown
from jabeja.files import bundled
from jabeja.graphs import FORMATS, Graph, as_graph, read_partition
from jabeja.graphs.text import user_path
from jabeja.runs import documents, functions
from jabeja.runs.grid import Point, check_size
from jabeja.runs.spec import RunSpec
from jabeja.settings import DIGEST_MARK, Setting, declared

# Where a run's graph and settings come from. They reach its identity only through what they load.
SOURCES = {
    "graph": Setting("mesh", "a name that `jabeja graphs` lists, or a file"),
    "graph_format": Setting("auto", "the file's format", choices=tuple(FORMATS)),
    "graph_weights": Setting(False, "use the file's values as weights (default: by format)"),
    "graph_encoding": Setting("", "the file's code page, where it cannot be told"),
    "preset": Setting("", "a preset's name or file: settings that a search found"),
}
KEYS = (*SOURCES, *SETTINGS)
REPEATS = Setting(1, "runs of each configuration, with seeds seed, seed + 1, ...", at_least=1)


class Planner:
    """Turns points into specs. It reads each graph and file once, and gives each warning once.

    `compose` may fill in a point's defaults, as the command line does with Hydra; whatever is
    still absent or None takes the default of its group in `conf/`.
    """

    def __init__(
        self,
        preset_folders: Sequence[Path] = (),
        compose: Callable[[Point], Point] = dict,
    ) -> None:
        self.preset_folders = [*preset_folders, bundled("conf") / "preset"]
        self._compose = compose
        self._loaded: dict[tuple[object, ...], Any] = {}
        self._said: set[str] = set()

    def specs(self, points: Iterable[Point], repeats: int = 1) -> list[RunSpec]:
        """The distinct runs of a sweep, all checked, with warnings about doubtful ones."""
        points = list(points)
        repeats = REPEATS.check("repeats", repeats)
        check_size(len(points) * repeats)
        specs: dict[tuple[str, str], RunSpec] = {}
        for point in points:
            first = self.spec(point)
            for doubt in first.settings.doubts():
                self._warn(doubt)
            for offset in range(repeats):
                spec = first.with_seed(first.settings.seed + offset) if offset else first
                specs.setdefault((spec.id, spec.graph.name), spec)
        used = {spec.algorithm for spec in specs.values()}
        applied = {"algorithm", *(key for a in used for key in declared(ALGORITHMS[a].settings))}
        for key in sorted({key for point in points for key in point} & SETTINGS.keys() - applied):
            self._warn(f"{key} does not apply to algorithm={','.join(sorted(used))}")
        return list(specs.values())

    def spec(self, point: Mapping[str, Any]) -> RunSpec:
        """The checked spec of one point. Doubtful settings raise no warning here."""
        values = {k: v for k, v in self._compose(self.with_preset(point)).items() if v is not None}
        for key in values:
            if key not in KEYS:
                raise unknown("key", key, KEYS)
        name = SETTINGS["algorithm"].check("algorithm", values.get("algorithm", "jabeja"))
        algorithm = ALGORITHMS[name]
        exact = algorithm.settings is JabejaSettings
        supplied = self._complete(values) if exact else {}
        start_file = str(values.pop("init")) if exact and _names_file(values.get("init")) else None
        own = {key: values[key] for key in declared(algorithm.settings) if key in values}
        settings = algorithm.settings(**own)  # Before the graph, which may be slow to get.

        graph = self._graph(values)
        if settings.k > graph.nodes:
            raise JabejaError(
                f"k={settings.k} is out of range: k must be at least 2 and at most {graph.nodes}, "
                f"the number of nodes of {graph.name}"
            )
        if isinstance(settings, JabejaSettings):
            if start_file:
                label, supplied["init"] = self._start(start_file, graph, settings.k)
                settings = JabejaSettings(**own, init=label)
            if isinstance(schedule := supplied.get("annealing"), functions.UserFunction):
                functions.as_schedule(schedule, settings)(settings.T, 1)  # A trial of one round.
            if graph.node_weights is not None:
                self._warn(f"{graph.name}: node weights are not balanced by algorithm=jabeja")
        version = self._once(("version", name), algorithm.version)
        return RunSpec(graph, algorithm.name, version, settings, supplied)

    def with_preset(self, point: Mapping[str, Any]) -> Point:
        """The point laid over the preset that it names, if any."""
        point = dict(point)
        if not (name := point.pop("preset", None)):
            return point
        path = documents.find("preset", str(name), self.preset_folders)
        preset = self._once(("preset", path), lambda: documents.read(path))
        for key in preset:
            if key not in KEYS or key == "preset":
                raise JabejaError(f"{path}: {unknown('key', key, set(KEYS) - {'preset'})}")
        return {**preset, **point}

    def _complete(self, values: Point) -> dict[str, object]:
        """Fill in the defaults that follow the schedule and the rule, and load users' own."""
        supplied: dict[str, object] = {}
        for group, default in (("annealing", "linear"), ("acceptance", "ratio")):
            option = values.setdefault(group, default)
            if functions.names_function(option):
                function = self._once((group, option), lambda o=option: functions.load_function(o))
                supplied[group], values[group] = function, function.label
                option = self._once(
                    (group, function.label), lambda g=group, f=function: _like(g, f)
                )
            elif option not in SETTINGS[group].choices:
                raise unknown(group, option, SETTINGS[group].choices)
            for key, value in _group_defaults(group, option).items():
                values.setdefault(key, value)
        return supplied

    def _graph(self, values: Point) -> Graph:
        source = values.get("graph", SOURCES["graph"].default)
        options = {
            key.removeprefix("graph_"): SOURCES[key].check(key, values[key])
            for key in ("graph_format", "graph_weights", "graph_encoding")
            if key in values
        }
        if isinstance(source, int | float):  # A file whose name YAML took for a number.
            source = str(source)
        handle = source if isinstance(source, str | os.PathLike) else id(source)
        key = ("graph", handle, *sorted(options.items()))
        # Holding on to the source keeps its id from being used again.
        return cast(Graph, self._once(key, lambda: (source, as_graph(source, **options)))[1])

    def _start(self, file: str, graph: Graph, k: int) -> tuple[str, object]:
        path = user_path(file)
        colors = self._once(("init", file, graph), lambda: read_partition(path, graph))
        if (parts := int(colors.max()) + 1) != k:
            raise JabejaError(f"init={file} has {parts} parts, but k={k}: set k={parts}")
        digest = hashlib.sha256(colors.astype("<i4").tobytes()).hexdigest()
        return f"{path.name}{DIGEST_MARK}{digest[:10]}", colors

    def _once(self, key: tuple[object, ...], load: Callable[..., Any]) -> Any:
        if key not in self._loaded:
            self._loaded[key] = load()
        return self._loaded[key]

    def _warn(self, text: str) -> None:
        kind = re.sub(r"=[-+.e\d]+", "", text)  # One warning serves a whole range of values.
        if kind not in self._said:
            self._said.add(kind)
            warnings.warn(text, JabejaWarning, stacklevel=4)


def _names_file(init: object) -> bool:
    """Whether `init` is meant as a path, and not as one of its choices, however mistyped."""
    if not isinstance(init, str | os.PathLike) or init in SETTINGS["init"].choices:
        return False
    return documents.is_file(str(init)) or bool(re.search(rf"[./\\{DIGEST_MARK}]", str(init)))


def _like(group: str, function: functions.UserFunction) -> str:
    """The built-in option whose defaults a user's function takes."""
    if group == "annealing":
        return "exp"
    return "ratio" if functions.is_certain(function) else "metropolis"


@cache
def _group_defaults(group: str, option: str) -> Point:
    document = documents.read(bundled("conf") / group / f"{option}.yaml")
    del document["name"]
    for choice in document.pop("defaults", ()):  # `override /group@_global_.group: option`
        document |= {key.rpartition(".")[2]: value for key, value in choice.items()}
    return document
