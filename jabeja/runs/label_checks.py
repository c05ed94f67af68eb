"""Checking, after each run, that the labels of its user's functions still stand for them.

A label is a function's name and a digest of its code, its values and its files. It is part of the
run id, so runs with one label are served from the cache in place of each other.

If a file has changed, the run fails. If the function has changed one of its values, it keeps state,
and its results depend on the runs before. Those must still be stored for this command to show, but
never be reused. So they are stored under an *uncacheable copy* of the function, whose label has
random digits in place of the digest: no later command can arrive at the same run ids.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from jabeja.algorithms.interface import Observation
from jabeja.algorithms.peers.file_names import REWRITTEN
from jabeja.core.errors import warn
from jabeja.core.settings import DIGEST_MARK
from jabeja.core.user_function import UserFunction
from jabeja.plugins.loading import uncacheable
from jabeja.runs import worker
from jabeja.runs.builds import Builds, sample_of
from jabeja.runs.spec import RunSpec
from jabeja.runs.worker import Answer


class LabelChecker:
    """Checks the runs of one executor. The workers of a cluster have files of their own."""

    def __init__(self, builds: Builds, on_cluster: bool) -> None:
        self._builds, self._on_cluster = builds, on_cluster
        # For each function that was found to keep state, by its original label.
        self._uncacheable_copies: dict[str, UserFunction] = {}

    def check_before(self, specs: Iterable[RunSpec]) -> None:
        """Notice what the trial calls of planning have changed, which no worker can know."""
        # Many runs share their functions, so one run of each combination is enough.
        by_labels = {tuple(map(spec.label, spec.user_inputs)): spec for spec in specs}
        for spec in by_labels.values():
            self._note_state(spec, worker.state_changes(spec.user_inputs))

    def checked(self, spec: RunSpec, answer: Answer) -> tuple[RunSpec, Answer]:
        """Return the spec under which to store an answer, and the answer or else a failure."""
        self._note_state(spec, answer.changes)
        if answer.observed:
            self._note_rewritten_files(spec, answer.observed)
        spec = self.relabelled(spec)
        if not answer.error and (error := self._changed_file(spec, answer)):
            answer = Answer(answer.id, answer.versions, {}, error)
        return spec, answer

    def relabelled(self, spec: RunSpec) -> RunSpec:
        """Replace each of a run's functions that keeps state by its uncacheable copy.

        That changes the run's id, so the cache neither answers this run nor offers it to a later
        command. A run with no such function comes back as it is.
        """
        for key, value in spec.user_inputs.items():
            if isinstance(value, UserFunction) and value.label in self._uncacheable_copies:
                spec = _with_function(spec, key, self._uncacheable_copies[value.label])
        return spec

    def _note_state(self, spec: RunSpec, changes: Mapping[str, str]) -> None:
        for key, change in changes.items():
            if self._is_cached(function := spec.user_inputs[key]):
                self._builds.add_change(function, change)
                self._stop_caching(function, change)

    def _note_rewritten_files(self, spec: RunSpec, observed: Observation) -> None:
        function = spec.observed_function
        rewritten = [name for name, digest in observed.files.items() if digest == REWRITTEN]
        if rewritten and self._is_cached(function):
            if function.origin:  # No file has such a digest, so the next command is a new build.
                self._builds.add(spec, observed, sample=None)
            self._stop_caching(function, f"changes {rewritten[0]}, which outlives a run")

    def _is_cached(self, function: UserFunction) -> bool:
        return function.cacheable and function.label not in self._uncacheable_copies

    def _stop_caching(self, function: UserFunction, change: str) -> None:
        self._uncacheable_copies[function.label] = uncacheable(function, change)
        name = function.label.rpartition(DIGEST_MARK)[0]
        warn(f"{name} {change}, so its runs may not repeat, and are computed afresh each time")

    def _changed_file(self, spec: RunSpec, answer: Answer) -> str:
        """Add the files that a run used to its build, or say which is no longer the build's."""
        if self._on_cluster and (error := worker.changed_depends(spec.user_inputs)):
            return error  # Any other worker has checked this itself.
        observed = answer.observed
        if not (observed and answer.colors and spec.observed_function.origin):
            return ""
        sample = None
        has_unseen_inputs = observed.started_programs or (self._on_cluster and observed.files)
        if has_unseen_inputs and "algorithm" in spec.user_inputs:  # The parts of `init` are gone.
            sample = sample_of(spec, answer.results["wall_seconds"], answer.colors)
        changed = [] if self._on_cluster else self._builds.changed_unreported(spec, observed)
        changed = changed or self._builds.add(spec, observed, sample)
        return f"{changed[0]} has changed since this function's other runs" if changed else ""


def _with_function(spec: RunSpec, key: str, function: UserFunction) -> RunSpec:
    """Replace one of a run's functions, and also its label, from which the run id is made."""
    spec = replace(spec, user_inputs={**spec.user_inputs, key: function})
    if key == "algorithm":
        return replace(spec, algorithm=function.label)
    labelled: dict[str, Any] = {key: function.label}
    return replace(spec, settings=replace(spec.settings, **labelled))
