"""Choosing and ordering stored runs."""

import fnmatch
import math
import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import PurePath
from typing import Any

from jabeja.algorithms.table import SETTINGS
from jabeja.core.errors import JabejaError, unknown
from jabeja.core.settings import DIGEST_MARK
from jabeja.graphs.load import name_of_file
from jabeja.graphs.suites import suites
from jabeja.runs.condition import Condition
from jabeja.runs.record import RESULTS, Run
from jabeja.runs.store import Store

_COLUMNS = (
    "graph",
    *SETTINGS,
    *RESULTS,
    "status",
    "error",
    "id",
    "graph_checksum",
    "version",
    "machine",
)
_DIGESTS = ("id", "graph_checksum")  # Tables show only their start, which is enough for a filter.
# The endings by which a graph's file is known as one even where it no longer exists.
_FILE_ENDINGS = (
    ".graph", ".metis", ".txt", ".csv", ".tsv", ".edges", ".edgelist", ".el", ".mtx", ".gml",
    ".graphml", ".gexf", ".net", ".dot", ".json", ".npz", ".xlsx", ".parquet",
    ".gz", ".bz2", ".xz", ".zip",
)  # fmt: skip


def select(store: Store, filters: Mapping[str, Sequence[Any]]) -> list[Run]:
    """Return the runs that have, for each key, one of its values. Text may hold `*` and `?`.

    `sweep` takes the names or ids of stored sweeps, and `where` takes conditions.
    """
    wanted = dict(filters)
    runs = _of_sweeps(store, wanted.pop("sweep")) if "sweep" in wanted else store.all()
    if where := Condition.of_all(wanted.pop("where", ())):
        where.check_keys([*_COLUMNS, *_stored_keys(runs)])
        where.check_names([run.configuration() for run in runs])
    _check_keys(wanted, runs)
    wanted = {key: _canonical(key, values) for key, values in wanted.items()}
    if "graph" in wanted:
        names = {run.graph for run in runs}
        wanted["graph"] = [_graph_name(str(value), names) for value in wanted["graph"]]
    return [
        run
        for run in runs
        for row in [run.row()]
        if all(
            any(_matches(key, row.get(key), v) for v in values) for key, values in wanted.items()
        )
        if not where or where.holds(row)
    ]


def sort(runs: Sequence[Run], keys: Sequence[str]) -> list[Run]:
    """Order runs by columns, downwards for `-KEY`. Runs that lack a value come last."""
    _check_keys([key.removeprefix("-") for key in keys], runs, ["date"])
    rows = [(run, run.row() | {"date": run.provenance["date"]}) for run in runs]
    for signed in reversed(keys):
        key = signed.removeprefix("-")
        having = [(run, row) for run, row in rows if row.get(key) is not None]
        having.sort(key=lambda pair: sort_key(pair[1][key]), reverse=key != signed)
        rows = having + [(run, row) for run, row in rows if row.get(key) is None]
    return [run for run, _ in rows]


def sort_key(value: Any) -> tuple[bool, Any]:
    """Order numbers before text, since a param may be one in one run and the other in another."""
    return isinstance(value, str), value


def _check_keys(keys: Iterable[str], runs: Sequence[Run], more: Sequence[str] = ()) -> None:
    if strange := [key for key in keys if key not in (*_COLUMNS, *more)]:
        stored = _stored_keys(runs)
        for key in strange:
            if key == "preset":
                raise JabejaError(
                    "a stored run has its settings and no preset: filter by those, or by the "
                    "sweep= that its command printed"
                )
            if key == "name" and key not in stored:
                raise JabejaError("a run has no name: for the runs of a named sweep, say sweep=")
            if key not in stored:
                raise unknown("key", key, [*_COLUMNS, *more, "sweep", "where", *stored])


def _stored_keys(runs: Sequence[Run]) -> list[str]:
    """List the settings and results that any of some runs has, such as a user's params."""
    return sorted({key for run in runs for key in (*run.settings, *run.results)})


def _canonical(key: str, values: Sequence[Any]) -> list[Any]:
    """Convert a filter's values to the form that the store holds."""
    if key in _DIGESTS:
        return [f"{value}*" for value in values]
    if key in SETTINGS and (SETTINGS[key].per_part or not isinstance(SETTINGS[key].default, str)):
        return [SETTINGS[key].check(key, value) for value in values]
    if key == "graph":
        return [name for value in values for name in (value, *suites().get(str(value), ()))]
    return [getattr(value, "__name__", value) for value in values]  # A function, by its name.


def _of_sweeps(store: Store, labels: Sequence[Any]) -> list[Run]:
    runs = (run for label in labels for run in store.runs_of(store.sweep(str(label))))
    return list({(run.id, run.graph): run for run in runs}.values())


def _graph_name(value: str, names: Collection[str]) -> str:
    """Return the name of the graph that a filter means: the value itself, unless it is a file."""
    has_folder = PurePath(value).name != value
    is_file = has_folder or value.lower().endswith(_FILE_ENDINGS) or os.path.isfile(value)  # noqa: PTH113
    return name_of_file(value) if is_file and value not in names else value


def _matches(key: str, actual: object, wanted: object) -> bool:
    """Tell whether a run's value in some column is the one that a filter wants."""
    if isinstance(actual, float) and isinstance(wanted, float):  # A computed range has noise.
        return math.isclose(actual, wanted, rel_tol=1e-11)
    if not isinstance(actual, str):
        return actual == wanted
    # A user's file is stored without its folder, and with a digest that a filter may leave out.
    is_label = key in SETTINGS and SETTINGS[key].is_label(actual)
    if is_label and PurePath(str(wanted)).name in (actual, actual.rpartition(DIGEST_MARK)[0]):
        return True
    return fnmatch.fnmatchcase(actual, str(wanted).replace("[", "[[]"))  # Only * and ? are wild.
