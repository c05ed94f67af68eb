"""Entering a search in the store's history."""

from contextlib import suppress
from dataclasses import replace

from jabeja.core.errors import JabejaError
from jabeja.core.text import typed
from jabeja.runs.origin import Origin
from jabeja.runs.recipes import settings_of, values_by_key
from jabeja.runs.request import Request
from jabeja.runs.search_records import SearchRecord
from jabeja.runs.store import Store
from jabeja.search.study.names import check_not_a_sweep
from jabeja.search.study.records import best_in_words
from jabeja.search.study.storage import Storage
from jabeja.search.study.study import Study
from jabeja.search.wording import ranges_of


def check_study_name(study: Study, storage: Storage, store: Store) -> None:
    """Refuse a new study that has a sweep's name. One that is stored already may go on."""
    if store.sweeps.find(study.name) and storage.exists():
        with storage:
            if study.name in storage.studies():
                return
    check_not_a_sweep(study.name, store)


def record_start(study: Study, request: Request, store: Store) -> None:
    """Record the search of an open study. One that is resumed keeps its origin, and adds to it."""
    study.refresh()
    known = store.searches.find(study.name, study.storage.place) if study.trials() else None
    if known is None:
        origin = Origin.now([request.invocation])
    elif request.invocation in known.origin.commands[-1:]:
        return
    else:
        origin = replace(known.origin, commands=[*known.origin.commands, request.invocation])
    record = known or SearchRecord(study.name, study.storage.place)
    _save(replace(record, origin=origin, settings=_settings(study, request)), store)


def record_end(study: Study, store: Store) -> None:
    """Add a finished search's result to its record, which may be read where the study is not."""
    if known := store.searches.find(study.name, study.storage.place):
        best = best_in_words(study.storage.studies().get(study.name, {}))
        if (record := replace(known, trials=len(study.trials()), best=best)) != known:
            _save(record, store)


def _save(record: SearchRecord, store: Store) -> None:
    with suppress(JabejaError):  # A read-only store can still answer a search from its runs.
        store.searches.save(record)


def _settings(study: Study, request: Request) -> dict[str, list[str]]:
    """List a search's graphs, its fixed settings, its ranges and its own keys."""
    problem = study.problem
    instances = map(settings_of, problem.defaults)
    varied = {*problem.varied, "seed"}
    fixed = [{key: row[key] for key in row if key not in varied} for row in instances]
    ranges = [{key: f"({values})"} for key, values, _ in ranges_of(problem)]
    own = {"search": study.sampler.label, "where": problem.where and problem.where.text}
    for key, value in (request.search or {}).items():
        if key != "sampler" and isinstance(value, str | int | float):
            own[f"search.{key}"] = typed(value)
    own["search.objective"] = ",".join(study.settings.objectives)
    tests = [{"search.test": name} for name in (problem.test_names if problem.tests else ())]
    return values_by_key([*fixed, *ranges, own, *tests])
