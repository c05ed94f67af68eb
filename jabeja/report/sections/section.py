"""The `report:` mapping of a sweep file: what its section says, shows and claims."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from itertools import product
from pathlib import PurePath
from typing import Any

from jabeja.algorithms.table import SETTINGS
from jabeja.analysis.instances import Configuration
from jabeja.core.errors import JabejaError, unknown, warn
from jabeja.core.settings import DIGEST_MARK
from jabeja.graphs.suites import expand
from jabeja.report.view_table import COLUMNS, VIEWS
from jabeja.runs.grid import Axes, Point, Sweep, flat
from jabeja.runs.keys import SOURCES, check_settings, is_key
from jabeja.runs.options import RUN_GROUPS
from jabeja.runs.record import CUT
from jabeja.runs.request import Request
from jabeja.runs.traces import ROUND

_KINDS: dict[str, type] = {
    "part_of": str, "order": int, "title": str, "text": str, "measure": str, "against": str,
    "within": list, "paired": bool, "names": dict, "show": list, "claims": list,
    "subject": dict, "max_repeats": int, "apart": list, "columns": list, "more_graphs": list,
    "skipped_graphs": list,
}  # fmt: skip
DOCUMENTS = ("main", "comparison", "assignment")
FORMER_NAMES = {"paper": "main"}  # Which stay accepted.
_FORMER_VIEWS = {"targets": "equal_time"}


@dataclass(frozen=True)
class Selector:
    """A filter on configurations, which must have all the values of one of its options."""

    options: Sequence[Mapping[str, Sequence[Any]]] = ({},)

    @classmethod
    def of(cls, source: object) -> "Selector":
        options: list[Any] = source if isinstance(source, list) else [source]
        if not all(isinstance(option, dict) for option in options):
            raise JabejaError(f"expected settings such as {{annealing: exp}}, not {source}")
        options = [flat(option) for option in options]
        for key in (key for option in options for key in option if not is_key(str(key))):
            raise unknown("key", key, ["graph", "preset", *SETTINGS])
        listed = [{key: _listed(value) for key, value in each.items()} for each in options]
        for each, group in product(listed, RUN_GROUPS[1:]):  # Any name may be that of a graph.
            for name in map(str, each.get(group, ())):
                if name.isidentifier() and name not in SETTINGS[group].choices:
                    warn(f"{group}: {name} selects no run: select by the values in its file")
        return cls(listed)

    def matches(self, values: Mapping[str, object]) -> bool:
        return any(
            all(any(_fits(values.get(key), value) for value in option[key]) for key in option)
            for option in self.options
        )

    def pick(self, configurations: Sequence[Configuration]) -> list[Configuration]:
        return [each for each in configurations if self.matches(each.selectable)]


@dataclass(frozen=True)
class Claim:
    """A claim that `better` cuts less than `worse` or, with no `worse`, that `better` differ."""

    text: str
    better: Selector
    worse: Selector | None = None

    @classmethod
    def of(cls, source: object) -> "Claim":
        match source:
            case {"text": str(text), "better": better, "worse": worse, **rest} if not rest:
                return cls(text, Selector.of(better), Selector.of(worse))
            case {"text": str(text), "among": among, **rest} if not rest:
                return cls(text, Selector.of(among))
        raise JabejaError("a claim has `text`, and either `better` and `worse`, or `among`")


@dataclass(frozen=True)
class Section:
    """A sweep, and how a report presents it."""

    sweep: Sweep = field(default_factory=Sweep)
    part_of: str = ""
    order: int = 1000
    title: str = ""
    text: str = ""  # Markdown.
    measure: str = CUT  # What the rows are compared by.
    against: str = ROUND  # The x axis of curves.
    within: Sequence[str] = ()  # Only configurations that share these settings compete.
    rounds_divide: bool = True  # Whether each number of rounds has a winner of its own.
    paired: bool = False  # Runs of one seed share their start, so they are compared in pairs.
    names: Mapping[str, Selector] = field(default_factory=dict)
    show: Sequence[tuple[str, Selector]] = ()  # Empty for the views that suit the runs.
    claims: Sequence[Claim] = ()
    subject: Selector | None = None  # The configuration that the others are compared with.
    max_repeats: int = 0  # The most seeds that the faster side gets, to fill the slower's time.
    apart: Sequence[str] = ()  # Each view is shown once for each value of these settings.
    columns: Sequence[str] = ()  # Of the table of results. Empty for those that tell something.
    more_graphs: Sequence[str] = ()  # Beside a standard report's own, unless the user names some.
    skipped_graphs: Sequence[str] = ()  # Of a standard report's own, likewise.

    @classmethod
    def of(cls, sweep: Sweep) -> "Section":
        try:
            return cls(sweep, **{"title": sweep.name, **_checked(sweep.report)})
        except JabejaError as error:
            raise JabejaError(f"sweep {sweep.name}, under `report`: {error}") from error

    def as_asked(self, request: Request) -> "Section":
        """Let a request's `measure=`, `against=` and `within=` take the place of the file's."""
        command, usual = request.command, Section()
        asked: dict[str, Any] = {
            "measure": request.measure.key,
            "against": command.against,
            "within": command.within,
        }
        given = (key for key in asked if key in request.named or asked[key] != getattr(usual, key))
        return replace(self, **{key: asked[key] for key in given})

    def on(self, graphs: Sequence[str]) -> Sweep:
        """Return the sweep on a report's graphs. A case that names graphs gets no others."""
        return _SweepOnGraphs(**vars(self.sweep), graphs=graphs)


@dataclass(frozen=True)
class _SweepOnGraphs(Sweep):
    """A sweep that runs only on a report's graphs.

    It picks each case's graphs as late as in `points`. By then the request has turned any text in
    the command line's grammar, such as `3elt,add20` or `glob(*elt)`, into a list.
    """

    graphs: Sequence[str] = ()

    def points(self, overrides: Axes | None = None) -> list[Point]:
        cases = [
            {**case, "graph": graphs} for case in self.cases if (graphs := self._graphs_of(case))
        ]
        return Sweep(grid=self.grid, cases=cases).points(overrides)

    def _graphs_of(self, case: Mapping[str, Any]) -> list[str]:
        if "graph" not in case:
            return list(self.graphs)
        # A suite, a folder or a pattern stands for its graphs.
        named = {str(graph) for value in _listed(case["graph"]) for graph in expand(value)}
        return [graph for graph in self.graphs if graph in named]


def _checked(report: Mapping[str, Any]) -> dict[str, Any]:
    for key, value in report.items():
        if key not in _KINDS:
            raise unknown("key", key, _KINDS)
        if not isinstance(value, _KINDS[key]):
            raise JabejaError(f"`{key}` must be a {_KINDS[key].__name__}")
    if report.get("part_of") in FORMER_NAMES:
        report = {**report, "part_of": FORMER_NAMES[report["part_of"]]}
    if report.get("part_of", DOCUMENTS[0]) not in DOCUMENTS:
        raise unknown("part_of", report["part_of"], DOCUMENTS)
    check_settings([*report.get("within", ()), *report.get("apart", ())])
    for column in map(str, report.get("columns", ())):
        if column not in ("graph", *COLUMNS) and (column in SOURCES or not is_key(column)):
            raise unknown("column", column, ["graph", *COLUMNS, *SETTINGS])
    if "max_repeats" in report and ("subject" not in report or report["max_repeats"] < 1):
        raise JabejaError("`max_repeats` must be at least 1, and needs a `subject`")
    return {
        **report,
        "more_graphs": list(map(str, report.get("more_graphs", ()))),
        "skipped_graphs": list(map(str, report.get("skipped_graphs", ()))),
        "subject": Selector.of(report["subject"]) if "subject" in report else None,
        "names": {str(name): Selector.of(each) for name, each in report.get("names", {}).items()},
        "show": [_view(entry) for entry in report.get("show", ())],
        "claims": [Claim.of(entry) for entry in report.get("claims", ())],
    }


def _view(entry: object) -> tuple[str, Selector]:
    """Read an entry of `show`: a view's name, or `name: selector`."""
    name, selection = entry, dict[str, Any]()
    if isinstance(entry, dict) and len(entry) == 1:
        [(name, selection)] = entry.items()
    name = _FORMER_VIEWS.get(str(name), str(name))
    if name not in VIEWS:
        raise unknown("view", name, VIEWS)
    return name, Selector.of(selection)


def _listed(value: object) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _fits(actual: object, wanted: object) -> bool:
    if not (isinstance(actual, str) and isinstance(wanted, str)):
        return actual == wanted
    # A user's function is selected by its name, whatever its folder and digest.
    name, at, _ = actual.rpartition(DIGEST_MARK)
    same_function = bool(at) and PurePath(wanted).name == name
    return wanted == actual or same_function or fnmatchcase(actual, wanted)
