"""Figures that others have published: the course reports' rows, and the cuts to beat."""

import csv
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import yaml

from jabeja.analysis.groups import Group
from jabeja.core.settings import Value
from jabeja.graphs.catalogue import BestKnown, best_known, catalogue

RESULTS = ("edge_cut", "swaps", "migrations")
PARTS = 4  # Of every cut to beat.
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
    "paper_lowest": "the lowest in the paper",
}


@dataclass(frozen=True)
class Row:
    """One result that a course report prints."""

    source: str
    table: str
    graph: str
    settings: Mapping[str, Value]
    results: Mapping[str, int]
    # For a row that is known not to come from its stated settings, what those settings give.
    corrected: Mapping[str, int] | None


@cache
def course_rows() -> list[Row]:
    return [
        Row(
            row["source"],
            row["table"],
            row["graph"],
            {
                k: yaml.safe_load(v)
                for k, v in (each.split("=") for each in row["settings"].split())
            },
            {key: int(row[key]) for key in RESULTS},
            dict(zip(RESULTS, map(int, row["erratum"].split()), strict=True))
            if row["erratum"]
            else None,
        )
        for row in _read("course_reports.csv")
    ]


def cuts_to_beat(group: Group) -> dict[str, int]:
    """Those of `CUTS` that are published for this group's instance."""
    _, _, k, imbalance, sizes = group.instance
    if not is_benchmark(group) or (k, imbalance, sizes) != (PARTS, 0, ""):
        return {}
    rows = (row for row in _read("cuts_to_beat.csv") if row["graph"] == group.graph)
    return {key: int(row[key]) for row in rows for key in CUTS if row[key]}


def best_known_cut(group: Group) -> BestKnown | None:
    """The best known cut of this group's instance, if the catalogue has one."""
    graph, _, k, imbalance, sizes = group.instance
    return best_known(graph, k, imbalance) if is_benchmark(group) and not sizes else None


def is_benchmark(group: Group) -> bool:
    """Whether this is the catalogue's graph, and not a user's file of the same name."""
    entry, results = catalogue().get(group.graph), group.attempts[0].results
    size = results.get("nodes"), results.get("edges")
    return entry is not None and (entry.nodes, entry.edges) == size


@cache
def _read(name: str) -> list[dict[str, str]]:
    return list(csv.DictReader(Path(__file__).with_name(name).read_text("utf-8").splitlines()))
