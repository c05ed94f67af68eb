"""The standard reports, each made of the sweep files that say they are part of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from jabeja.core.files import IMAGE_FORMATS

LOCAL = Path("reports", "local")  # All but the committed reports go here, and Git ignores them.

_PAPER = (
    "F. Rahimian, A. H. Payberah, S. Girdzijauskas, M. Jelasity and S. Haridi, *A Distributed "
    "Algorithm for Large-Scale Graph Partitioning*, ACM TAAS, 2015: the paper. The algorithm "
    "first appeared at SASO 2013."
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
    """A report that comes with the project."""

    name: str
    title: str
    introduction: str
    graphs: Sequence[str]
    folder: Path  # Where the unchanged report goes. Outside `LOCAL`, it is committed there.
    minutes: float  # The processor time of the runs, as measured on one ordinary machine.
    sources: Sequence[str] = (_PAPER, _COURSE)
    on_claims: str = ""
    remark: str = ""  # Markdown that holds only for the report in `folder`.
    formats: Sequence[str] = IMAGE_FORMATS  # The formats of the figures in `folder`.
    # Whether a rule or schedule that the user names is only for the cases with `annealing: custom`.
    has_custom_row: bool = False


STANDARD_REPORTS = {
    "main": StandardReport(
        "main",
        "Ja-Be-Ja, measured",
        "Ja-Be-Ja partitions a graph by gossip: nodes swap colours in pairs, and simulated "
        "annealing lets the cut escape local optima. *The paper* is that of Rahimian et al., and "
        "*the course reports* are by students of KTH who implemented it. This report repeats their "
        "experiments over many seeds.",
        ("3elt", "add20", "twitter"),
        Path("reports"),
        minutes=7,
        remark="The comparison with other partitioners has [its own report](comparison/README.md).",
        formats=("png",),  # The many curves would be megabytes as vectors.
        on_claims="These statements are ours, and we attribute them to nobody else. Their tests "
        "are corrected together, so a close case may have another verdict than in its section.",
    ),
    "comparison": StandardReport(
        "comparison",
        "Multilevel Ja-Be-Ja against its peers",
        "This report compares `algorithm=multilevel` with KaHIP, KaMinPar, Mt-KaHyPar and METIS. "
        "Each run has one thread and the same limit on a part's weight, and every cut is counted "
        "afresh from the parts. The usual imbalance of 3% comes first. Perfect balance stands "
        "apart, because it leaves the peers' refinement little room and so widens our lead.",
        # Held out: never choose a default by its results on these.
        ("bcsstk33", "cs4", "fe_body", "fe_sphere", "t60k", "wing_nodal"),
        Path("reports", "comparison"),
        minutes=29,
        remark="The graphs played no part in choosing our defaults. All are meshes or structural "
        "matrices without weights, so this report says nothing of social networks, roads, "
        "circuits, bipartite graphs, or graphs with node or edge weights.",
        sources=(_PROFILES, _EFFECTIVENESS),
    ),
    "assignment": StandardReport(
        "assignment",
        "Ja-Be-Ja: the assignment's experiments",
        "Ja-Be-Ja partitions a graph by gossip: nodes swap colours in pairs, and simulated "
        "annealing lets the cut escape local optima. Each section varies one thing, and measures "
        "the cut, the swaps, the migrations and the rounds to converge.",
        ("3elt", "add20", "twitter"),
        LOCAL / "assignment",
        minutes=1,
        sources=(_PAPER,),
        has_custom_row=True,
    ),
}
