"""Results that others have published: the course reports' rows and claims, and the paper's cuts."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import yaml

from jabeja.analysis.benchmark import DEFAULT_PROBLEM
from jabeja.analysis.groups import Group
from jabeja.core.settings import Value
from jabeja.graphs.catalogue import BestKnown, best_known, catalogue
from jabeja.runs.options import changes
from jabeja.runs.record import CUT

COURSE_RESULTS = (CUT, "swaps", "migrations")  # Also the names of their columns in the file.
PAPER_PRESET = "paper"  # The one bundled preset that no search found.
PARTS = 4  # Of every cut to beat.
BEST_KNOWN_BY = ("k", "imbalance")  # The columns of the catalogue's table of best known cuts.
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


def group_with(groups: Iterable[Group], settings: Mapping[str, Value]) -> Group | None:
    """Find the group of a catalogue graph that has these settings, and the defaults otherwise."""
    return next((g for g in groups if is_benchmark(g) and g.changes == changes(settings)), None)


@cache
def course_claims() -> list[CourseClaim]:
    return [CourseClaim.of(row) for row in _read("course_claims.csv")]


def paper_cuts(group: Group) -> dict[str, int]:
    """Return the paper's figures for a group's instance, by the columns of `paper_cuts.csv`."""
    rows = [row for row in _read("paper_cuts.csv") if row["graph"] == group.graph]
    if not (rows and _is_published(group, {"k": PARTS})):
        return {}
    return {key: int(cut) for key, cut in rows[0].items() if key != "graph"}


@cache
def course_rows() -> list[CourseRow]:
    return [CourseRow.of(row) for row in _read("course_reports.csv")]


def cuts_to_beat(group: Group) -> dict[str, int]:
    """Return the cuts that are published for a group's instance, by their keys in `CUTS`."""
    if not (paper := paper_cuts(group)):
        return {}
    printed = [row.results[CUT] for row in course_rows() if row.graph == group.graph]
    cuts = {"course_best": min(printed)} if printed else {}
    cuts |= {f"paper_{key}": paper[key] for key in ("mean", "best", "metis")}
    return cuts | {"paper_lowest": min(paper[key] for key in PAPER_VARIANTS)}


def best_known_cut(group: Group) -> BestKnown | None:
    """Return the best known cut of a group's instance, if the catalogue has one."""
    problem = {key: group.instance.problem[key] for key in BEST_KNOWN_BY}
    return best_known(group.graph, **problem) if _is_published(group, problem) else None


def _is_published(group: Group, problem: Mapping[str, Value]) -> bool:
    """Tell whether a group solves this problem on a catalogue graph, with no further condition."""
    return is_benchmark(group) and group.instance.problem == {**DEFAULT_PROBLEM, **problem}


def is_benchmark(group: Group) -> bool:
    """Tell whether a group's graph is the catalogue's, and not a user's file of the same name."""
    entry, results = catalogue().get(group.graph), group.attempts[0].results
    size = results.get("nodes"), results.get("edges")
    return entry is not None and (entry.nodes, entry.edges) == size


@cache
def _read(name: str) -> list[dict[str, str]]:
    return list(csv.DictReader(Path(__file__).with_name(name).read_text("utf-8").splitlines()))
