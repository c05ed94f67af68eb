"""The sweeps and searches of a store: listing them, finding one, and deleting it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from jabeja.analysis.overview import SweepOverview
from jabeja.core.errors import JabejaError, suggestion
from jabeja.runs.origin import Origin
from jabeja.runs.search_records import SearchRecord
from jabeja.runs.store import Store

if TYPE_CHECKING:
    from jabeja.search.study.storage import Storage


class Search(NamedTuple):
    """A search in the history."""

    record: SearchRecord
    has_study: bool | None  # None if its database is another than the one that was looked into.

    @property
    def origin(self) -> Origin:
        return self.record.origin


Entry = SweepOverview | Search


def entries(results: str, url: str = "") -> list[Entry]:
    """List the sweeps and searches of a results folder, oldest first.

    The studies are those in the folder, or else those in the database at `url`.
    """
    with Store(results) as store:
        found: list[Entry] = [SweepOverview.of(record, store) for record in store.sweeps.all()]
        found += _searches(store, url)
    return sorted(found, key=lambda entry: entry.origin.date)


def find_entry(label: str, results: str, url: str = "", kind: str = "") -> Entry:
    """Find the sweep or the search with a name or id. `kind` may be "sweep" or "search".

    Raises `JabejaError` if there is none, or if there are several.
    """
    with Store(results) as store:
        sweep = None if kind == "search" else store.sweeps.find(label)
        searches = [] if kind == "sweep" else _searches(store, url)
        named = [each for each in searches if each.record.name == label]
        if sweep and named:
            raise JabejaError(
                f"{label} is both a sweep and a search: say sweep={label} or search={label}"
            )
        if sweep:
            return SweepOverview.of(sweep, store)
        if named:  # The one in the database that was asked for comes first.
            return min(named, key=lambda each: each.has_study is None)
        meant = suggestion(label, [*store.sweeps.names(), *(x.record.name for x in searches)])
    hint = f"did you mean '{meant}'?" if meant else "jabeja history lists them"
    raise JabejaError(f"{results} has no {kind or 'sweep or search'} '{label}': {hint}")


def delete_entry(entry: Entry, results: str, url: str = "") -> None:
    """Remove a sweep's record, or a search's study and record. Runs and presets stay."""
    with Store(results) as store:
        if isinstance(entry, SweepOverview):
            store.sweeps.delete(entry.record)
            return
        with _studies(store, url) as storage:
            if storage and entry.has_study:
                from jabeja.search.study.records import delete_study

                delete_study(storage, entry.record.name)
        store.searches.delete(entry.record.name, entry.record.storage)


def search_names(results: str) -> set[str]:
    """Collect the names of the studies that a results folder holds or has a record of."""
    with Store(results) as store:
        return {search.record.name for search in _searches(store, "")}


def _searches(store: Store, url: str) -> list[Search]:
    """List the studies of one database as they are now, and then the records of all others."""
    studies: list[SearchRecord] = []
    place = ""
    with _studies(store, url) as storage:
        if storage:
            from jabeja.search.study.records import records_of_studies

            place = storage.place
            studies = records_of_studies(storage, store) if storage.is_open else []
    found = {(study.name, place) for study in studies}
    others = [each for each in store.searches.all() if (each.name, each.storage) not in found]
    return [
        *(Search(study, has_study=True) for study in studies),
        *(Search(each, has_study=False if each.storage == place else None) for each in others),
    ]


@contextmanager
def _studies(store: Store, url: str) -> Iterator["Storage | None"]:
    """Give the database of studies, which is open if it exists. Optuna is loaded only at need."""
    if not (url or os.path.exists(Path(store.folder, "studies.sqlite"))):  # noqa: PTH110
        yield None
        return
    from jabeja.search.study.storage import Storage

    storage = Storage(store.folder, url, create=False)
    if storage.exists():
        with storage:
            yield storage
    else:
        yield storage
