"""Checking, after each run, that the labels of its user's functions still stand for them.

A label stands for a function with the values that it had when it was loaded, and with one content
of each of its files. If a file has changed, the run fails. If the function has changed a value,
results depend on the runs before. From then on it goes by a random label, like any function that
cannot be cached, so no later command finds those runs.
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
        self._stand_ins: dict[str, UserFunction] = {}  # By the label that each has lost.

    def check_before(self, specs: Iterable[RunSpec]) -> None:
        """Notice what the trial calls of planning have changed, which no worker can know."""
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
        """Return the same run under the random labels of those of its functions that have one."""
        for key, value in spec.user_inputs.items():
            if isinstance(value, UserFunction) and value.label in self._stand_ins:
                spec = _with_function(spec, key, self._stand_ins[value.label])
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
        return function.cacheable and function.label not in self._stand_ins

    def _stop_caching(self, function: UserFunction, change: str) -> None:
        self._stand_ins[function.label] = uncacheable(function, change)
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
    spec = replace(spec, user_inputs={**spec.user_inputs, key: function})
    if key == "algorithm":
        return replace(spec, algorithm=function.label)
    labelled: dict[str, Any] = {key: function.label}
    return replace(spec, settings=replace(spec.settings, **labelled))
