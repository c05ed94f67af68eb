"""Entering a sweep in the store's history, under its name."""

import logging
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from jabeja.api.history import search_names
from jabeja.core.errors import JabejaError, warn
from jabeja.core.text import counted
from jabeja.runs.executor import Executor
from jabeja.runs.grid import Point
from jabeja.runs.origin import Origin
from jabeja.runs.recipes import StoredSweep, is_sweep_file, recipe_of, settings_of, values_by_key
from jabeja.runs.record import Run
from jabeja.runs.request import Request
from jabeja.runs.spec import RunSpec
from jabeja.runs.store import Store
from jabeja.runs.sweep_records import NAME, SWEEP_ID, Recipe, SweepRecord

_LOG = logging.getLogger("jabeja")


def check_name(request: Request) -> None:
    """Refuse a `name=` that `sweep=` or `jabeja history` would take for something else."""
    if not (name := request.command.name):
        return
    if not NAME.fullmatch(name):
        cause = "is not valid: use at most 150 letters, digits and - _ . +"
    elif SWEEP_ID.fullmatch(name):
        cause = "has the form of a sweep's id: choose another"
    elif is_sweep_file(name, request.config_dirs):
        cause = "is what sweep= would take for a sweep file: choose another"
    elif name in search_names(request.command.results):
        cause = "is the name of a study: choose another"
    else:
        return
    raise JabejaError(f"name={name} {cause}")


def record_sweep(
    request: Request, points: Sequence[Point], specs: Sequence[RunSpec], executor: Executor
) -> SweepRecord | None:
    """Record a sweep before it runs, so that one that is cut short can be found and resumed.

    Returns None for a new sweep on a read-only store, which can answer it but cannot list it.
    """
    store, missing = executor.store, executor.missing(specs)
    for spec in missing:  # Input that cannot run at all must leave no record, and take no name.
        spec.partitioner.prepare(spec.settings, spec.user_inputs)
    name = _name_for(request, specs, store)
    new = SweepRecord.of(specs, name=name, measure=request.measure.key)
    namesake = store.sweeps.find(name)
    takes_name = namesake is not None and namesake.id != new.id
    known = store.sweeps.find(new.id if takes_name or not namesake else name)
    # To repeat, resume or name a sweep must not erase the date and the commit that made its runs.
    origin = _earlier_origin(known, request) if len(missing) < len(specs) else None

    if known and origin and not _adds_to(known, new, request):
        record = known
    else:
        record = replace(
            new,
            name=name or (known.name if known else ""),
            origin=origin or Origin.now(_commands(request)),
            recipe=_recipe(request, points),
            settings=values_by_key(map(settings_of, specs)),
        )
    try:
        if record is not known:
            store.sweeps.save(record)
        store.sweeps.set_presets(new.id, {spec.id: spec.preset for spec in specs if spec.preset})
    except JabejaError:
        if missing or (request.command.name and record is not known):
            raise
        return known
    if namesake and takes_name:
        _LOG.info(f"The name {name} moves to this sweep. The earlier one is sweep={namesake.id}.")
    return record


def record_measure(record: SweepRecord, runs: Sequence[Run], store: Store) -> None:
    """Keep the values of a measure that the stored runs lack, such as a user's function."""
    measure = record.measure
    values = {run.id: run.results[measure] for run in runs if measure in run.results}
    if not values or any(measure in run.results for run in store.get(list(values)[:1]).values()):
        return
    # Another command may have taken the name, or deleted the record, while the runs took place.
    current = store.sweeps.find(record.label)
    if current and current.id == record.id and values != current.measured:
        with suppress(JabejaError):
            store.sweeps.save(replace(current, measured=values))


def _name_for(request: Request, specs: Sequence[RunSpec], store: Store) -> str:
    """Return the name that the user gave, or else that of the stored sweep which is extended."""
    sweep = request.sweep
    if isinstance(sweep, StoredSweep) and _is_extended(sweep, request, specs, store):
        return request.command.name or sweep.record.name
    return request.command.name


def _earlier_origin(known: SweepRecord | None, request: Request) -> Origin | None:
    """Return the date, commands and commit that a sweep keeps when it is run again.

    `known` is the store's record of the very runs that the request asks for, if it has one. None
    means that there is nothing to keep, so the present command becomes the sweep's origin.
    """
    if known is None:
        return None
    asked, new_name = request.sweep, request.command.name
    if isinstance(asked, StoredSweep) and asked.record.id == known.id:
        # `sweep=NAME` did not make these runs. If an earlier release did, their origin is unknown.
        return asked.record.origin or Origin()
    gets_second_name = bool(known.name and new_name) and new_name != known.name
    if gets_second_name:  # Each name has a record of its own, with the command that gave it.
        return None
    return known.origin


def _adds_to(known: SweepRecord, new: SweepRecord, request: Request) -> bool:
    """Tell whether a request gives recorded runs a name, or their name another measure."""
    if new.name not in ("", known.name):
        return True
    return bool(request.command.name) and new.measure != known.measure


def _commands(request: Request) -> list[str]:
    """List the commands of the stored sweep that a request builds on, if any, and its own."""
    base = request.sweep.record.origin if isinstance(request.sweep, StoredSweep) else None
    return [*(base.commands if base else ()), request.invocation]


def _is_extended(
    sweep: StoredSweep, request: Request, specs: Sequence[RunSpec], store: Store
) -> bool:
    """Tell whether a request has a stored sweep's runs, and at most adds seeds to them.

    It warns if the request changes nothing, and yet has other runs.
    """
    command = request.command
    is_changed = request.overrides.axes or request.overrides.deleted or command.where
    if is_changed or command.repeats < (sweep.repeats or 1):
        return False
    planned = {spec.id for spec in specs}
    # A lone run takes every thread, which gives it another id than it has among several.
    stored = (run for run in store.runs_of(sweep.record) if run.results.get("threads", 1) == 1)
    if lost := [run for run in stored if run.id not in planned]:
        warn(
            f"{counted(len(lost), 'run')} of sweep {sweep.name} would not come out as before, "
            "since a graph, function, preset or default has changed: this is another sweep"
        )
    return not lost


def _recipe(request: Request, points: Sequence[Point]) -> Recipe:
    return recipe_of(
        map(request.as_composed, points),
        repeats=request.command.repeats,
        where=condition.text if (condition := request.condition) else "",
        timeout=request.command.timeout,
        comparison=request.comparison_values(),
    )
