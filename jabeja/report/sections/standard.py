"""The two standard reports, each made of the sweep files that say they are part of it."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from jabeja.algorithms.table import ALGORITHMS
from jabeja.core.errors import JabejaError, JabejaWarning, warn
from jabeja.core.files import IMAGE_FORMATS
from jabeja.core.text import as_overrides, typed
from jabeja.graphs import is_available
from jabeja.graphs.catalogue import BUNDLED, locate
from jabeja.graphs.load import GRAPH_OPTIONS
from jabeja.graphs.suites import expand
from jabeja.report.sections.runner import PlannedSection
from jabeja.report.sections.section import Section
from jabeja.runs import documents
from jabeja.runs.grid import Point, load_sweep, sweep_folders
from jabeja.runs.keys import is_key
from jabeja.runs.request import COMMAND_KEYS, Request

_PAPER = (
    "F. Rahimian, A. H. Payberah, S. Girdzijauskas, M. Jelasity and S. Haridi, *A Distributed "
    "Algorithm for Large-Scale Graph Partitioning*, ACM TAAS, 2015: the paper. Its cuts are the "
    "mean and the best of ten runs. The algorithm first appeared at SASO 2013."
)
_COURSE = (
    "Reports for KTH's course ID2222 (Data Mining) by Laura Puccioni and Beatrice Insalata; "
    "Fernando Díaz and Giorgio Ruffa; Emanuele Minotti and Margherita Santarossa; and Chenyang "
    "Ding and Yilai Chen, whose report gives the `aged` rule and no cuts."
)
_PROFILES = (
    "E. D. Dolan and J. J. Moré, *Benchmarking Optimization Software with Performance Profiles*, "
    "Mathematical Programming, 2002."
)
_EFFECTIVENESS = (
    "Y. Akhremtsev, P. Sanders and C. Schulz, *High-Quality Shared-Memory Graph Partitioning*, "
    "Euro-Par 2018: the effectiveness tests."
)


@dataclass(frozen=True)
class StandardReport:
    """A report that is committed with the project."""

    name: str
    title: str
    introduction: str
    graphs: Sequence[str]
    folder: Path  # Where the unchanged report is committed.
    minutes: float  # The processor time of the runs, as measured on one ordinary machine.
    sources: Sequence[str] = (_PAPER, _COURSE)
    on_claims: str = ""
    remark: str = ""  # Markdown that holds only for the report in `folder`.
    formats: Sequence[str] = IMAGE_FORMATS  # The formats of the figures in `folder`.


STANDARD_REPORTS = {
    "paper": StandardReport(
        "paper",
        "Ja-Be-Ja, measured",
        "Ja-Be-Ja partitions a graph by gossip: nodes swap colours in pairs, so the parts keep "
        "their sizes, and simulated annealing lets the cut escape local optima. *The paper* "
        "is that of Rahimian et al., and *the course reports* are by students of KTH who "
        "implemented it. This report repeats their experiments over many seeds, to tell effects "
        "from luck.",
        ("3elt", "add20", "twitter"),
        Path("reports"),
        minutes=6,
        remark="The comparison with the peers has [its own report](comparison/README.md).",
        formats=("png",),  # The many curves would be megabytes as vectors.
        on_claims="The course reports drew these conclusions from one run of each setting. Here "
        "each is tested on every graph, on the runs of the sections below.",
    ),
    "comparison": StandardReport(
        "comparison",
        "Multilevel Ja-Be-Ja against its peers",
        "This report compares `algorithm=multilevel` with KaHIP, KaMinPar, Mt-KaHyPar and METIS. "
        "Each run has one thread and the same limit on a part's weight, and every cut is counted "
        "afresh from the parts.",
        # Held out: never choose a default by its results on these.
        ("bcsstk33", "cs4", "fe_body", "fe_sphere", "t60k", "wing_nodal"),
        Path("reports", "comparison"),
        minutes=35,
        remark="The graphs played no part in choosing our defaults.",
        sources=(_PROFILES, _EFFECTIVENESS),
    ),
}


@dataclass
class Variant:
    """A standard report on given graphs and settings, and how it departs from the usual one."""

    report: StandardReport
    request: Request  # Without its override of `graph`.
    graphs: Sequence[str]
    departures: list[str] = field(default_factory=list)  # Words for the folder's name.
    notices: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, report: StandardReport, request: Request) -> "Variant":
        """Apply a request's overrides. With none for `graph`, fetch the report's own graphs."""
        axes = dict(request.overrides.axes)
        asked = axes.pop("graph", report.graphs)
        request = replace(request, overrides=replace(request.overrides, axes=axes))
        variant = cls(report, request, [str(graph) for each in asked for graph in expand(each)])
        if tuple(variant.graphs) != tuple(report.graphs):
            variant.departures += [Path(str(graph)).stem or "here" for graph in asked]
        else:
            variant._fetch_or_fall_back()
        if changes := _changes(request):
            variant.departures.append(changes)
            variant.notices.append(f"Every section was run with {changes}.")
        return variant

    def sections(self) -> list[PlannedSection]:
        """Plan each section, without the algorithms that are not installed."""
        axes = self.request.overrides.axes
        reading = {key: values[0] for key, values in axes.items() if key in GRAPH_OPTIONS}
        for graph in self.graphs:  # Read here, where no warning is silenced.
            self.request.planner.spec({"graph": graph, "k": 2, **reading})
        sections = self._sections()
        grids = [replace(self.request, sweep=each.on(self.graphs)).points() for each in sections]
        wanted = {str(point.get("algorithm")) for points in grids for point in points}
        absent = [name for name in ALGORITHMS if name in wanted and not self._installed(name)]
        with warnings.catch_warnings():
            # Some published settings are odd, and are run on purpose.
            if not (axes or self.request.config_dirs):
                warnings.simplefilter("ignore", JabejaWarning)
            return [self._plan(*each, absent) for each in zip(sections, grids, strict=True)]

    def _plan(self, section: Section, points: list[Point], absent: list[str]) -> PlannedSection:
        repeats = self.request.command.repeats
        if "repeats" not in self.request.named and section.sweep.repeats is not None:
            repeats = COMMAND_KEYS["repeats"].check("repeats", section.sweep.repeats)
        points = [point for point in points if point.get("algorithm") not in absent]
        return PlannedSection(section, self.request.specs(points, repeats))

    def _sections(self) -> list[Section]:
        folders = self.request.config_dirs
        sweeps = [load_sweep(name, folders) for name in documents.names_in(sweep_folders(folders))]
        sections = [Section.of(sweep) for sweep in sweeps if "part_of" in sweep.report]
        own = [section for section in sections if section.part_of == self.report.name]
        return sorted(own, key=lambda section: section.order)

    def _fetch_or_fall_back(self) -> None:
        try:
            for graph in self.graphs:
                if not is_available(graph):
                    locate(graph)
        except JabejaError as error:
            self.graphs = list(BUNDLED)
            self._depart(
                "bundled",
                "The benchmark graphs cannot be had, so this report is on the bundled graphs",
                error,
            )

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


def _changes(request: Request) -> str:
    """Write what a request changes in every section, as it was typed."""
    changed = {key: ",".join(map(typed, values)) for key, values in request.overrides.axes.items()}
    if "repeats" in request.named:
        changed["repeats"] = str(request.command.repeats)
    words = [
        as_overrides(changed),
        *(f"~{key}" for key in filter(is_key, request.overrides.deleted)),
    ]
    words += [f"--config-dir {folder.resolve().name}" for folder in request.config_dirs]
    if request.config_name:
        words.append(f"--config-name {request.config_name}")
    return " ".join(filter(None, words))
