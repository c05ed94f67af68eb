"""The sweeps of a store, served beside the studies as views that nothing can be written to."""

import csv
import io
import threading
from pathlib import Path
from typing import NamedTuple
from wsgiref.types import WSGIApplication

import optuna
import optuna_dashboard  # type: ignore[import-untyped]

from jabeja.analysis.overview import SweepOverview
from jabeja.core.errors import JabejaError
from jabeja.core.text import as_text
from jabeja.runs.store import Store
from jabeja.runs.sweep_records import SweepRecord
from jabeja.search.dashboard.study_view import Json
from jabeja.search.dashboard.sweep_study import description, direction_of, study_of

# The page knows studies and trials by number. Those of sweeps lie above any that a database gives.
FIRST_STUDY_ID = 1_000_001
FIRST_TRIAL_ID = 10**12


class SweepView(NamedTuple):
    """A sweep as it was at one moment, and a dashboard that has only its study, with the id 0."""

    sweep: SweepOverview
    application: WSGIApplication

    def correct(self, detail: Json, study_id: int) -> None:
        """Give the study's details their outer ids, and only valid runs a claim to be the best."""
        trials = detail["trials"]
        for trial in trials:
            trial.update(study_id=study_id, trial_id=FIRST_TRIAL_ID + trial["number"])
        # Results on different instances do not compare, so then no trial is the best of all.
        leaders = list(self.sweep.leaders.values())
        is_one_instance = len(leaders) == 1
        best = [self.sweep.configurations.index(leaders[0])] if is_one_instance else []
        detail["best_trials"] = [trials[number] for number in best]


class SweepViews:
    """The sweeps in a results folder, each under a number that lasts as long as the server."""

    def __init__(self, results: Path) -> None:
        self._results = results
        self._ids: dict[tuple[str, str], int] = {}  # By a sweep's id and name.
        self._views: dict[int, SweepView] = {}
        self._lock = threading.Lock()

    def summaries(self) -> list[Json]:
        """List the sweeps that the store has now, as the first page lists studies."""
        with Store(self._results) as store:
            records = store.sweeps.all()
        with self._lock:
            for record in records:
                self._ids.setdefault((record.id, record.name), FIRST_STUDY_ID + len(self._ids))
        return [
            {
                "study_id": self._ids[record.id, record.name],
                "study_name": record.label,
                "directions": [direction_of(record.measure)],
                "user_attrs": [{"key": k, "value": x} for k, x in description(record).items()],
                "is_preferential": False,
            }
            for record in records
        ]

    def view(self, study_id: int, *, afresh: bool = False) -> SweepView:
        """Return the view of the sweep with a number. It is read only once, unless `afresh`."""
        if study_id not in self._ids.values():  # A bookmark may come before the first page.
            self.summaries()
        with self._lock:
            if afresh or study_id not in self._views:
                self._views[study_id] = self._read(study_id)
            return self._views[study_id]

    def _read(self, study_id: int) -> SweepView:
        """Read a sweep from the store, and make a dashboard that shows it as a study in memory."""
        with Store(self._results) as store:
            record = self._record_of(study_id, store)
            if record is None:
                raise JabejaError("that sweep's record has been deleted")
            sweep = SweepOverview.of(record, store)
        storage = optuna.storages.InMemoryStorage()
        study_of(sweep, storage)
        return SweepView(sweep, optuna_dashboard.wsgi(storage))

    def _record_of(self, study_id: int, store: Store) -> SweepRecord | None:
        """Find the sweep that the page knows by a number, even if it has lost its name since."""
        sweeps_by_number = {number: sweep for sweep, number in self._ids.items()}
        if study_id not in sweeps_by_number:
            return None
        sweep_id, name = sweeps_by_number[study_id]
        named = store.sweeps.find(name)  # The name comes first, since two names may share an id.
        still_has_name = named is not None and named.id == sweep_id
        return named if still_has_name else store.sweeps.find(sweep_id)


def without_formulas(table: bytes) -> bytes:
    """Rewrite a CSV file of trials so that a spreadsheet takes none of its text for a formula."""
    rows = csv.reader(io.StringIO(table.decode(), newline=""))
    csv.writer(safe := io.StringIO()).writerows(map(as_text, row) for row in rows)
    return safe.getvalue().encode()
