"""The two standard reports, each made of the sweep files that say they are part of it."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from jabeja.algorithms.table import ALGORITHMS
from jabeja.core.errors import JabejaError, JabejaWarning
from jabeja.core.files import IMAGE_FORMATS
from jabeja.core.text import as_overrides
from jabeja.graphs import is_available
from jabeja.graphs.catalogue import BUNDLED, locate
from jabeja.graphs.suites import expand
from jabeja.report.render import wording
from jabeja.report.sections.runner import Plan, Runner
from jabeja.report.sections.section import Section
from jabeja.runs import documents
from jabeja.runs.grid import Axes, load_sweep, sweep_folders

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
    opening: str
    graphs: Sequence[str]
    folder: Path  # Of its standard form, which is committed.
    minutes: float  # The processor time of its runs, as measured on one ordinary machine.
    sources: Sequence[str] = (_PAPER, _COURSE)
    on_claims: str = ""
    remark: str = ""  # Markdown that holds only for the report in `folder`.
    formats: Sequence[str] = IMAGE_FORMATS  # Of its figures in `folder`.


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
        formats=("png",),  # Its many curves would be megabytes as vectors.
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
    graphs: Sequence[str]
    overrides: Axes
    repeats: int | None
    departures: list[str] = field(default_factory=list)  # Words for its folder's name.
    notices: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, report: StandardReport, overrides: Axes, repeats: int | None) -> "Variant":
        """Apply a command's overrides. With none for `graph`, fetch the report's own graphs."""
        settings = {key: values for key, values in overrides.items() if key != "graph"}
        asked = overrides.get("graph", report.graphs)
        variant = cls(report, [str(g) for each in asked for g in expand(each)], settings, repeats)
        if tuple(variant.graphs) != tuple(report.graphs):
            variant.departures += [Path(str(graph)).stem or "here" for graph in asked]
        else:
            variant._fetch_or_fall_back()
        changed = {key: ",".join(map(wording.cell, values)) for key, values in settings.items()}
        changed |= {} if repeats is None else {"repeats": str(repeats)}
        if changed:
            variant.departures.append(as_overrides(changed))
            variant.notices.append(f"Every section was run with {as_overrides(changed)}.")
        return variant

    def plans(self, runner: Runner) -> list[Plan]:
        """Plan each section, without the algorithms that are not installed."""
        for graph in self.graphs:  # Read here, where no warning is silenced.
            reading = {k: v[0] for k, v in self.overrides.items() if k.startswith("graph_")}
            runner.planner.spec({"graph": graph, "k": 2, **reading})
        chosen = [(each, each.points(self.graphs, self.overrides)) for each in self._sections()]
        wanted = {str(point.get("algorithm")) for _, points in chosen for point in points}
        absent = [name for name in ALGORITHMS if name in wanted and not self._installed(name)]
        with warnings.catch_warnings():
            if not self.overrides:  # Some published settings are doubtful, and run on purpose.
                warnings.simplefilter("ignore", JabejaWarning)
            return [
                runner.plan(
                    each, [p for p in points if p.get("algorithm") not in absent], self.repeats
                )
                for each, points in chosen
            ]

    def _sections(self) -> list[Section]:
        sweeps = map(load_sweep, documents.names_in(sweep_folders()))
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
        warnings.warn(f"{notice}: {cause}", JabejaWarning, stacklevel=2)
