"""Finding out which build a user's partitioner is today, before any stored run is trusted."""

import hashlib
import logging
from collections.abc import Sequence
from dataclasses import replace

from jabeja.algorithms.peers.file_names import is_search
from jabeja.algorithms.peers.settings import OWN
from jabeja.core.errors import warn
from jabeja.core.settings import DIGEST_LENGTH, DIGEST_MARK
from jabeja.core.user_function import UserFunction
from jabeja.plugins.loading import uncacheable
from jabeja.runs.builds import Build, answer_digest, changed_files
from jabeja.runs.executor import Executor
from jabeja.runs.spec import RunSpec

_OTHER_FILES = "files "  # Starts the outcome of a run that used other files than its build.
_AFRESH = "so its runs are computed afresh, and never averaged with the stored ones"


def current_build(
    function: UserFunction, executor: Executor, dry_run: bool = False
) -> UserFunction:
    """Give a partitioner the label of the stored build that it still is, or else a new one.

    The files that its runs used must be unchanged. If it starts programs and has no `depends`, or
    if its files are on a cluster, its quickest run must also repeat. A dry run skips that.
    A function of any kind that the store has seen keep state gets a random label.
    """
    if not function.cacheable:
        return function
    if change := executor.store.builds.change_by(function.label):
        return uncacheable(function, change)
    function = replace(function, origin=function.label)
    if not (builds := executor.store.builds.of(function.origin)):
        return function
    on_cluster = bool(executor.address and builds[0].sample)
    unchanged = (each for each in builds if not changed_files(each.files))
    build = builds[0] if on_cluster else next(unchanged, None)
    if build is None:
        changed = changed_files(builds[0].files)
        logging.getLogger("jabeja").info(
            f"{next(iter(changed))} has changed since {_name(function)} last ran, {_AFRESH}."
        )
        return _new_build(function, builds, repr(changed))
    function = replace(function, label=build.label)
    if dry_run or not build.sample or (function.has_depends and not on_cluster):
        return function
    if (answer := _repeated(function, build, executor)) == build.sample.answer:
        if not function.has_depends:
            logging.getLogger("jabeja").info(
                f"Checked {_name(function)}: a repeat of one stored run gave the same result, so "
                "the stored runs are used. Only depends=[...] is sure to notice a rebuild."
            )
        return function
    if answer.startswith(_OTHER_FILES) or answer == _repeated(function, build, executor):
        warn(
            f"{_name(function)} no longer gives the answer of a stored run, as a program that it "
            f"starts or a file of that has changed, {_AFRESH}"
        )
    elif function.has_depends:
        return function
    else:
        warn(
            f"{_name(function)} starts a program that does not repeat itself, so a rebuild cannot "
            "be noticed, and every command computes its runs afresh: to keep them, name the "
            "program's files with depends=[...]"
        )
    return _new_build(function, builds, answer)


def _repeated(function: UserFunction, build: Build, executor: Executor) -> str:
    """Repeat a build's quickest run, and return a text that is the same for the same outcome."""
    assert build.sample is not None
    values = dict(build.sample.settings)
    settings = OWN.settings(params=tuple(map(tuple, values.pop("params"))), **values)
    graph = executor.store.builds.sample_graph(build)
    spec = RunSpec(graph, function.label, OWN.version(), settings, {"algorithm": function})
    answer = executor.repeat(spec)
    if not (answer and answer.colors and answer.observed):
        return "failed"
    files, known_digests = answer.observed.files, set(build.files.values())
    changed = build.contradicted_by(files)
    # An earlier release recorded only the program that a search of PATH found, and not the search.
    changed += [name for name in files if is_search(name) and files[name] not in known_digests]
    if changed:
        return _OTHER_FILES + repr([files[name] for name in sorted(changed)])
    return answer_digest(answer.colors)


def _new_build(function: UserFunction, builds: Sequence[Build], difference: str) -> UserFunction:
    """Label a new build. Until one of its runs is stored, the same difference gives one label."""
    described = repr([function.origin, sorted(build.label for build in builds), difference])
    digest = hashlib.sha256(described.encode(errors="backslashreplace")).hexdigest()
    return replace(function, label=f"{_name(function)}{DIGEST_MARK}{digest[:DIGEST_LENGTH]}")


def _name(function: UserFunction) -> str:
    return function.label.rpartition(DIGEST_MARK)[0]
