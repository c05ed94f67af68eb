"""A standard report as a request changes it, and the runs of its sections."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from jabeja.algorithms.table import ALGORITHMS
from jabeja.core.errors import JabejaError, JabejaWarning, warn
from jabeja.core.settings import PARAMS
from jabeja.core.text import typed
from jabeja.graphs import is_available
from jabeja.graphs.catalogue import BUNDLED, graph_names, locate
from jabeja.graphs.load import GRAPH_OPTIONS
from jabeja.graphs.suites import expand
from jabeja.report.sections.runner import PlannedSection
from jabeja.report.sections.section import Section
from jabeja.report.sections.standard import StandardReport
from jabeja.runs import documents
from jabeja.runs.grid import Axes, Point, as_typed, load_sweep, sweep_folders
from jabeja.runs.keys import is_key
from jabeja.runs.request import Request

_CUSTOM_KEYS = ("acceptance", "annealing", PARAMS)  # How the keys of a custom row begin.


@dataclass
class Variant:
    """A standard report on given graphs and settings, and how it departs from the usual one."""

    report: StandardReport
    request: Request  # With only those overrides that hold for every case.
    graphs: Sequence[str]
    custom: Axes  # The overrides of the custom row.
    own_graphs: bool = False  # Whether it is on the report's own graphs.
    departures: list[str] = field(default_factory=list)  # Words for the folder's name.
    notices: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, report: StandardReport, request: Request) -> "Variant":
        """Apply a request's overrides. With none for `graph`, fetch the report's own graphs."""
        axes = dict(request.overrides.axes)
        asked = axes.pop("graph", report.graphs)
        custom = {
            key: axes.pop(key)
            for key in list(axes)
            if report.has_custom_row and key.startswith(_CUSTOM_KEYS)
        }
        request = replace(request, overrides=replace(request.overrides, axes=axes))
        graphs = [str(graph) for each in asked for graph in expand(each)]
        variant = cls(report, request, graphs, custom)
        if tuple(graphs) != tuple(report.graphs):
            variant.departures += [Path(str(graph)).stem or "here" for graph in asked]
        else:
            variant._fetch_or_fall_back()
        if custom:
            names = {key: [Path(typed(each)).name for each in custom[key]] for key in custom}
            variant.departures.append(as_typed(names))
            variant.notices.append(f"The custom row has {as_typed(names)}.")
        if changes := _changes(request):
            variant.departures.append(changes)
            variant.notices.append(f"Every section was run with {changes}.")
        if comparison := " ".join(request.comparison()):
            variant.departures.append(comparison)
            variant.notices.append(
                f"The tables and figures have {comparison}, but the text and all that is set "
                "beside published results are on the cut."
            )
        return variant

    def sections(self) -> list[PlannedSection]:
        """Plan each section, without the algorithms that are not installed."""
        axes = self.request.overrides.axes
        reading = {key: values[0] for key, values in axes.items() if key in GRAPH_OPTIONS}
        for graph in self.graphs:  # Read here, where no warning is silenced.
            self.request.planner.spec({"graph": graph, "k": 2, **reading})
        sections = self._sections()
        grids = list(map(self._points, sections))
        wanted = {str(point.get("algorithm")) for points in grids for point in points}
        absent = [name for name in ALGORITHMS if name in wanted and not self._installed(name)]
        with warnings.catch_warnings():
            # Some published settings are odd, and are run on purpose.
            if not (axes or self.custom or self.request.config_dirs):
                warnings.simplefilter("ignore", JabejaWarning)
            return [
                PlannedSection.of(
                    section, self.request, [p for p in points if p.get("algorithm") not in absent]
                )
                for section, points in zip(sections, grids, strict=True)
            ]

    def _points(self, section: Section) -> list[Point]:
        graphs = self.graphs
        if self.own_graphs:
            kept = (graph for graph in graphs if graph not in section.skipped_graphs)
            graphs = [*kept, *filter(self._at_hand, section.more_graphs)]
        sweep = section.on(list(dict.fromkeys(graphs)))
        cases = [
            {**case, **self.custom} if case.get("annealing") == "custom" else case
            for case in sweep.cases
        ]
        return replace(self.request, sweep=replace(sweep, cases=cases)).points()

    def _sections(self) -> list[Section]:
        folders = self.request.config_dirs
        sweeps = [load_sweep(name, folders) for name in documents.names_in(sweep_folders(folders))]
        sections = [Section.of(sweep) for sweep in sweeps if "part_of" in sweep.report]
        own = [section for section in sections if section.part_of == self.report.name]
        return sorted(own, key=lambda section: section.order)

    def _fetch_or_fall_back(self) -> None:
        try:
            for graph in self.graphs:
                _fetch(graph)
            self.own_graphs = True
        except JabejaError as error:
            self.graphs = list(BUNDLED)
            self._depart(
                "bundled",
                "The benchmark graphs cannot be had, so this report is on the bundled graphs",
                error,
            )

    def _at_hand(self, graph: str) -> bool:
        if (departure := f"without {graph}") not in self.departures:
            try:
                _fetch(graph)
            except JabejaError as error:
                self._depart(departure, f"This report leaves out {graph}", error)
        return departure not in self.departures

    def _installed(self, algorithm: str) -> bool:
        try:
            ALGORITHMS[algorithm].version()
        except JabejaError as error:
            self._depart(f"without {algorithm}", f"This report leaves out {algorithm}", error)
            return False
        return True

    def _depart(self, word: str, notice: str, cause: JabejaError) -> None:
        self.departures.append(word)
        self.notices.append(f"{notice}.")
        warn(f"{notice}: {cause}")


def _fetch(graph: str) -> None:
    if graph in graph_names() and not is_available(graph):
        locate(graph)


def _changes(request: Request) -> str:
    """Write what a request changes in every section, as it was typed."""
    repeats = {"repeats": [request.command.repeats]} if "repeats" in request.named else {}
    words = [
        as_typed(request.overrides.axes | repeats),
        *(f"~{key}" for key in filter(is_key, request.overrides.deleted)),
    ]
    words += [f"--config-dir {folder.resolve().name}" for folder in request.config_dirs]
    if request.config_name:
        words.append(f"--config-name {request.config_name}")
    return " ".join(filter(None, words))
