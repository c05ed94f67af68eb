"""Results that others have published: the course reports' rows and claims, and the paper's cuts."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import yaml

from jabeja.analysis.instances import DEFAULT_PROBLEM, Configuration
from jabeja.analysis.summary import Summary
from jabeja.core.settings import Value
from jabeja.graphs.catalogue import BestKnown, best_known, catalogue
from jabeja.runs.options import changes
from jabeja.runs.record import CUT

COURSE_RESULTS = (CUT, "swaps", "migrations")  # Also the names of their columns in the file.
PAPER_PRESET = "paper"  # The one bundled preset that no search found.
PARTS = 4  # Of every cut to beat.
BEST_KNOWN_BY = ("k", "imbalance")  # The columns of the catalogue's table of best known cuts.
NEAR = 1.5  # A cut of up to this many times the best known one is set beside that.
SOURCES = {
    "puccioni-insalata": "Puccioni and Insalata",
    "diaz-ruffa": "Díaz and Ruffa",
    "minotti-santarossa": "Minotti and Santarossa",
}
CUTS = {
    "course_best": "the course reports' best",
    "paper_mean": "the paper's mean",
    "paper_best": "the paper's best",
    "paper_metis": "METIS in the paper",
    "paper_lowest": "the paper's lowest at any setting",
}
# The settings that each column of the paper's tables changes. It prints their lowest cuts.
PAPER_VARIANTS: dict[str, dict[str, Value]] = {
    "best": {},
    "local": {"policy": "local"},
    "random": {"policy": "random"},
    "alpha_1": {"alpha": 1},
    "alpha_3": {"alpha": 3},
    "no_annealing": {"T": 1},
}


@dataclass(frozen=True)
class CourseRow:
    """One result that a course report prints."""

    source: str
    table: str
    graph: str
    settings: Mapping[str, Value]
    results: Mapping[str, int]
    # For a row that is known not to come from its stated settings, what those settings give.
    corrected: Mapping[str, int]

    @classmethod
    def of(cls, row: Mapping[str, str]) -> "CourseRow":
        settings = _settings(row["settings"])
        results = {key: int(row[key]) for key in COURSE_RESULTS}
        corrected = dict(zip(COURSE_RESULTS, map(int, row["erratum"].split()), strict=False))
        return cls(row["source"], row["table"], row["graph"], settings, results, corrected)


@dataclass(frozen=True)
class CourseClaim:
    """A course report's conclusion: on some graphs, a measure is lower under some settings."""

    source: str
    text: str
    measure: str
    graphs: Sequence[str]
    lower: Mapping[str, Value]
    higher: Mapping[str, Value]

    @classmethod
    def of(cls, row: Mapping[str, str]) -> "CourseClaim":
        sides = _settings(row["lower"]), _settings(row["higher"])
        return cls(row["source"], row["claim"], row["measure"], row["graphs"].split(), *sides)


def _settings(text: str) -> dict[str, Value]:
    return {key: yaml.safe_load(value) for key, value in (each.split("=") for each in text.split())}


def row_with(rows: Iterable[Summary], settings: Mapping[str, Value]) -> Summary | None:
    """Find the row of a catalogue graph that has these settings, and the defaults otherwise."""
    known = (row for row in rows if is_benchmark(row.configuration))
    return next((row for row in known if row.configuration.changes == changes(settings)), None)


@cache
def course_claims() -> list[CourseClaim]:
    return [CourseClaim.of(row) for row in _read("course_claims.csv")]


def paper_cuts(configuration: Configuration) -> dict[str, int]:
    """Return the paper's figures for an instance, by the columns of `paper_cuts.csv`."""
    rows = [row for row in _read("paper_cuts.csv") if row["graph"] == configuration.graph]
    if not (rows and _is_published(configuration, {"k": PARTS})):
        return {}
    return {key: int(cut) for key, cut in rows[0].items() if key != "graph"}


@cache
def course_rows() -> list[CourseRow]:
    return [CourseRow.of(row) for row in _read("course_reports.csv")]


def cuts_to_beat(configuration: Configuration) -> dict[str, int]:
    """Return the cuts that are published for an instance, by their keys in `CUTS`."""
    if not (paper := paper_cuts(configuration)):
        return {}
    printed = [row.results[CUT] for row in course_rows() if row.graph == configuration.graph]
    cuts = {"course_best": min(printed)} if printed else {}
    cuts |= {f"paper_{key}": paper[key] for key in ("mean", "best", "metis")}
    return cuts | {"paper_lowest": min(paper[key] for key in PAPER_VARIANTS)}


def best_known_cut(configuration: Configuration) -> BestKnown | None:
    """Return the best known cut of a configuration's instance, if the catalogue has one."""
    problem = {key: configuration.instance.problem[key] for key in BEST_KNOWN_BY}
    return (
        best_known(configuration.graph, **problem)
        if _is_published(configuration, problem)
        else None
    )


def known_cut_near(configuration: Configuration, cut: float) -> BestKnown | None:
    """Return the best known cut of an instance if ours is near it. If not, it is no yardstick."""
    known = best_known_cut(configuration)
    return known if known and cut <= NEAR * known.cut else None


def _is_published(configuration: Configuration, problem: Mapping[str, Value]) -> bool:
    """Tell whether just this problem is solved on a catalogue graph, with no further condition."""
    return is_benchmark(configuration) and configuration.instance.problem == {
        **DEFAULT_PROBLEM,
        **problem,
    }


def is_benchmark(configuration: Configuration) -> bool:
    """Tell whether a graph is the catalogue's, and not a user's file of the same name."""
    entry, results = catalogue().get(configuration.graph), configuration.runs[0].results
    size = results.get("nodes"), results.get("edges")
    return entry is not None and (entry.nodes, entry.edges) == size


@cache
def _read(name: str) -> list[dict[str, str]]:
    return list(csv.DictReader(Path(__file__).with_name(name).read_text("utf-8").splitlines()))
