"""Choosing among stored runs."""

import fnmatch
from collections.abc import Mapping, Sequence
from pathlib import PurePath
from typing import Any

from jabeja.algorithms.table import SETTINGS
from jabeja.errors import JabejaError, unknown
from jabeja.runs.record import RESULTS, Run
from jabeja.runs.store import Store
from jabeja.settings import DIGEST_MARK

FILTERS = ("sweep", "graph", *SETTINGS, *RESULTS, "status", "id", "graph_checksum", "version")


def select(store: Store, filters: Mapping[str, Sequence[Any]]) -> list[Run]:
    """The runs that have, for each key, one of its values. Text may hold `*` and `?`.

    `sweep` takes the ids that finished sweeps print.
    """
    wanted = dict(filters)
    for key, values in wanted.items():
        if key not in FILTERS:
            raise unknown("key", key, FILTERS)
        if key in SETTINGS and not isinstance(SETTINGS[key].default, str):
            wanted[key] = [SETTINGS[key].check(key, value) for value in values]
    runs = _of_sweeps(store, wanted.pop("sweep")) if "sweep" in wanted else store.all()
    return [
        run
        for run in runs
        for row in [run.row()]
        if all(any(_matches(row.get(key), v) for v in values) for key, values in wanted.items())
    ]


def _of_sweeps(store: Store, sweeps: Sequence[Any]) -> list[Run]:
    runs: dict[str, Run] = {}
    for sweep in sweeps:
        if (members := store.sweep(str(sweep))) is None:
            raise JabejaError(f"{store.folder} holds no sweep with the id '{sweep}'")
        runs |= {run.id: run for run in members}
    return list(runs.values())


def _matches(actual: object, wanted: object) -> bool:
    if not isinstance(actual, str):
        return actual == wanted
    # A user's file is stored without its folder: a graph by its stem, others with a digest.
    text = str(wanted)
    file = PurePath(text).name
    names = {actual, actual.rpartition(DIGEST_MARK)[0] or actual}
    stems = {text, file, PurePath(file).stem, PurePath(PurePath(file).stem).stem}
    return bool(names & stems) or fnmatch.fnmatchcase(actual, text)
