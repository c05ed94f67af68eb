"""Studies as the history lists them."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any, NamedTuple

import sqlalchemy

from jabeja.core.text import typed
from jabeja.runs.origin import Origin
from jabeja.runs.recipes import values_by_key
from jabeja.runs.search_records import SearchRecord
from jabeja.runs.store import Store
from jabeja.search.history import SETUP_ATTRIBUTE, mark_of, sampler_of
from jabeja.search.study.storage import Storage

_COUNT_TRIALS = sqlalchemy.text(
    "SELECT study_name, count(trial_id) AS trials, min(datetime_start) AS began "
    "FROM studies LEFT JOIN trials ON trials.study_id = studies.study_id GROUP BY study_name"
).columns(began=sqlalchemy.DateTime)


class _Extent(NamedTuple):
    trials: int = 0
    began: datetime | None = None


def records_of_studies(storage: Storage, store: Store) -> list[SearchRecord]:
    """Describe each study in an open storage as it is now, with what the store has recorded of it.

    A study from an earlier release has no record, and is described by its attributes.
    """
    # Optuna would load every trial to count them.
    with storage.decoding("a study"), storage.optuna.engine.connect() as connection:
        extents = {name: _Extent(*rest) for name, *rest in connection.execute(_COUNT_TRIALS)}
    recorded = {each.name: each for each in store.searches.all() if each.storage == storage.place}
    records = []
    for name, attributes in storage.studies().items():
        trials, began = extents.get(name, _Extent())
        date = began.astimezone(UTC).isoformat(timespec="seconds") if began else ""
        record = recorded.get(name) or SearchRecord(
            name, storage.place, Origin(date), _settings(attributes)
        )
        records.append(replace(record, trials=trials, best=best_in_words(attributes)))
    return records


def best_in_words(attributes: Mapping[str, Any]) -> str:
    """Give the winner's result, as in "held-out cut 412.5", or "" if a study has no winner."""
    winner = attributes.get("winner", {}) if mark_of(attributes) else {}
    means = (f"{caption} {typed(mean)}" for caption, mean in winner.items() if caption != "trial")
    return ", ".join(means).replace(" relative to the defaults", " ratio")


def delete_study(storage: Storage, name: str) -> None:
    """Remove a study and its trials, at a moment when no search is writing into it."""
    storage.writable = True
    with storage.locked():
        if name in storage.studies():
            storage.protect_ids()
            storage.optuna.delete_study(storage.optuna.get_study_id_from_name(name))


def _settings(attributes: Mapping[str, Any]) -> dict[str, list[str]]:
    """Read what a study is on from its attributes. One that is not ours tells nothing."""
    if not mark_of(attributes):
        return {}
    setup = attributes.get(SETUP_ATTRIBUTE, {})
    values = setup.get("problem", {}) | attributes.get("fixed", {})
    values |= {"search": sampler_of(attributes), "where": attributes.get("where")}
    graphs = [{"graph": name} for name in attributes.get("graphs", ())]
    ranges = [{key: f"({text})"} for key, text, _ in setup.get("ranges", ())]
    return values_by_key([*graphs, values, *ranges])
