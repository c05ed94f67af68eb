"""Runs with chosen results, so that each verdict has a known right answer."""

import csv
import hashlib

import numpy as np

from jabeja.analysis.instances import configurations_of
from jabeja.graphs.catalogue import catalogue
from jabeja.report.experiment import Experiment
from jabeja.report.render.document import Table
from jabeja.report.sections.section import Section
from jabeja.runs.grid import Sweep
from jabeja.runs.planner import Planner
from jabeja.runs.record import Run, pack

LOW, NEAR, HIGH = [100, 102, 98, 101, 99], [101, 104, 97, 103, 99], [200, 204, 197, 203, 199]
_PLANNER = Planner()
_PEER = {"k": 4, "imbalance": 0.0}


def runs(cuts, graph="g", checksum=None, results=None, error="", algorithm="jabeja", **settings):
    """One run for each cut, with seeds from 0."""
    own = settings.pop("own", {})  # Values that the planner would want a file for.
    base = _PLANNER.spec(settings).settings.values() if algorithm == "jabeja" else _PEER
    entry = catalogue().get(graph)
    size = {"nodes": entry.nodes, "edges": entry.edges} if entry else {"nodes": 50, "edges": 300}
    made = []
    for seed, cut in enumerate(cuts):
        values = {**base, **settings, **own, "seed": seed}
        measured = {"edge_cut": cut, "balance": 1.0, "seconds": 0.5}
        measured |= {"swaps": 7, "migrations": 5} if algorithm == "jabeja" else {}
        identity = repr((graph, checksum, algorithm, values)).encode()
        made.append(
            Run(
                hashlib.sha256(identity).hexdigest()[:24], graph, checksum or graph * 8, algorithm,
                "1", values, size if error else size | measured | (results or {}), error, {},
            )
        )  # fmt: skip
    return made


def store_all(store, made):
    for run in made:
        cuts = np.array([3, 1, 1]) * run.results.get("edge_cut", 0)
        counts = np.arange(1, 4)
        trace = {"edge_cut": cuts, "swaps": counts, "migrations": counts, "restarted": counts == 2}
        store.add(run, pack(trace if "swaps" in run.results else {"edge_cut": cuts[-1:]}), None)


def experiment_of(made, store=None, **report):
    """An experiment on runs, with the keys of a sweep file's `report:` mapping."""
    if store:
        store_all(store, made)
    return Experiment.of(Section.of(Sweep(report=report)), configurations_of(made, {}), store)


def labels_in(experiment):
    return list(dict.fromkeys(map(experiment.labels.label, experiment.configurations)))


def on_graphs(cuts, **settings):
    """Runs on a graph for each item of `cuts`, which lists that graph's seeds."""
    return [run for at, seeds in enumerate(cuts) for run in runs(seeds, f"g{at}", **settings)]


def table_in(blocks):
    return next(block for block in blocks if isinstance(block, Table))


def column(table, name):
    return [row[list(table.header).index(name)] for row in table.rows]


def read_csv(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


def files_in(folder):
    paths = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}
