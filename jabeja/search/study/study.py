"""A search's record in Optuna's storage.

Only finished trials are written, a batch at a time, so no process ever has to judge whether
another's trial is alive. What an unfinished trial had computed is in the run store. A trial that
the user enqueued stays `WAITING` until it has its result.
"""

import hashlib
import json
import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any

import optuna
from optuna.trial import FrozenTrial, TrialState

from jabeja.core.errors import JabejaError
from jabeja.runs.record import CUT, RESULTS
from jabeja.search.history import (
    OWN_ATTRIBUTE,
    SETUP_ATTRIBUTE,
    VERDICT_ATTRIBUTE,
    held_out_key,
    label_of,
    mark_of,
)
from jabeja.search.optuna_log import quiet_optuna
from jabeja.search.race.budget import SearchBudget
from jabeja.search.race.proposals import initial_trials, propose
from jabeja.search.race.samplers import SAMPLERS
from jabeja.search.race.trial import Trial
from jabeja.search.race.verdict import SearchVerdict
from jabeja.search.settings import COUNTS, SearchSettings
from jabeja.search.space.cases import DRAWN_FIRST
from jabeja.search.space.problem import SearchProblem
from jabeja.search.study.insertion import add_trials
from jabeja.search.study.note import note_on, write_note
from jabeja.search.study.parameters import Stored, StudyParameters, settings_of
from jabeja.search.study.storage import Storage
from jabeja.search.study.trials import decode_trial, encode_trial
from jabeja.search.wording import problem_of, ranges_of

FORMAT_VERSION = 3
_NAME = re.compile(r"\w[-\w.+]{0,149}")  # A study's name also names files.


class Study:
    """The stored trials of one problem under one set of search settings."""

    format = FORMAT_VERSION
    pooled = False  # As `Scorer` takes it.

    def __init__(self, problem: SearchProblem, settings: SearchSettings) -> None:
        for key in (key for key in settings.objectives if key in COUNTS):
            if not problem.algorithm.counts_swaps:
                raise JabejaError(
                    f"search.{'pareto' if settings.pareto else 'objective'} needs {key}, which "
                    f"algorithm={problem.defaults[0].algorithm} has none of"
                )
        self.problem, self.settings = problem, settings
        self._parameters = StudyParameters(problem)
        identity = problem.identity() | self._identifying()
        digest = hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()
        self.mark = {"format": self.format, "digest": digest}  # Stored, and checked on resuming.
        self.name = self._name(digest)
        self.optuna: optuna.Study
        self.storage: Storage
        self._read: dict[int, Trial] = {}

    @property
    def budget(self) -> SearchBudget:
        """The limit of the search."""
        return SearchBudget(self.settings, len(self.problem.instances))

    def open(self, storage: Storage) -> None:
        """Find the study in a storage, or else create it."""
        self.storage = storage
        lower = [RESULTS[measure].lower_is_better for measure in self.settings.objectives]
        with storage.locked(), quiet_optuna():
            self.optuna = optuna.create_study(
                storage=storage.optuna,
                study_name=self.name,
                directions=["minimize" if each else "maximize" for each in lower],
                load_if_exists=True,
            )
            mark = mark_of(self.optuna.user_attrs)
            begun = any(trial.state != TrialState.WAITING for trial in self._frozen())
            if mark or begun:
                self._check(mark)
            elif storage.create:
                self._describe()

    def propose(self, history: Sequence[Trial], stream: str = "") -> Iterator[Trial]:
        """Yield trials to follow a history, without end. Each `stream` gives other ones."""
        sampler, first = SAMPLERS[self.settings.sampler], self._initial_trials()
        return propose(self.problem, self.settings, sampler, history, stream, first)

    def trials(self) -> list[Trial]:
        """Return the finished trials in order, with those that other processes have added."""
        return list(self.numbered().values())

    def numbered(self) -> dict[int, Trial]:
        """Return the finished trials by the numbers that the dashboard shows."""
        measures, instances = self.settings.measures, len(self.problem.instances)
        with self.storage.decoding(f"a trial of {self.name}"):
            for frozen in self._frozen():
                new = frozen.number not in self._read and frozen.state.is_finished()
                if new and OWN_ATTRIBUTE in frozen.system_attrs:
                    self._read[frozen.number] = decode_trial(frozen, measures, instances)
        return dict(sorted(self._read.items()))

    def waiting(self) -> dict[int, dict[str, Any]]:
        """Return the values that Optuna's `enqueue_trial` has asked for, by trial number."""
        return {
            frozen.number: self._wanted(frozen.system_attrs.get("fixed_params", {}))
            for frozen in self._frozen()
            if _is_waiting(frozen)
        }

    def add(self, trials: Sequence[Trial], began: datetime) -> int:
        """Store the trials that are new and that the budget has room for, and return how many."""
        with self.storage.locked():
            stored = self.trials()
            labels = {trial.label for trial in stored}
            new = [trial for trial in trials if trial.label not in labels]
            del new[self.budget.room(stored) :]
            encoded = [self._encode(trial, began) for trial in new]
            add_trials(self.storage.optuna, self.optuna, encoded)
        return len(new)

    def finish(self, number: int, trial: Trial) -> None:
        """Give a waiting trial its result, unless another process has done so."""
        storage, result = self.storage.optuna, self._encode(trial, datetime.now())
        with self.storage.locked():
            if number not in self.waiting():
                return
            study_id = storage.get_study_id_from_name(self.name)
            id = storage.get_trial_id_from_study_id_trial_number(study_id, number)
            storage.set_trial_system_attr(id, OWN_ATTRIBUTE, result.system_attrs[OWN_ATTRIBUTE])
            storage.set_trial_state_values(id, TrialState.RUNNING)  # Optuna dates the start here.
            known = storage.get_trial_params(id)  # From an attempt that was killed.
            for name, distribution in result.distributions.items():
                if name not in known:
                    value = distribution.to_internal_repr(result.params[name])
                    storage.set_trial_param(id, name, value, distribution)
            for step, mean in result.intermediate_values.items():
                storage.set_trial_intermediate_value(id, step, mean)
            for key, shown in result.user_attrs.items():
                storage.set_trial_user_attr(id, key, shown)
            storage.set_trial_state_values(id, result.state, result.values)

    def record_verdict(self, verdict: SearchVerdict) -> None:
        """Store the winner, the held-out runs' ids, and what a report needs to run more."""
        problem, best, objective = self.problem, verdict.best, verdict.objectives[0]
        mean = float(f"{verdict.mean_interval(best, objective)[0]:.6g}")
        winner = {"trial": "defaults" if best.number is None else best.number}
        hidden: dict[str, Any] = {  # The dashboard does not show these.
            SETUP_ATTRIBUTE: {
                "problem": problem_of(problem),
                "limit": f"{self.budget.total:,} {self.budget.unit}",
                "ranges": ranges_of(problem),
            },
            "held-out runs": {f.label: [run.id for run in f.runs] for f in verdict.finalists},
            VERDICT_ATTRIBUTE: {
                "unseen": verdict.unseen,
                "from Python": problem.has_python_objects(best.chosen),
                "fixed": problem.portable(problem.fixed),
                "chosen": {each.label: each.chosen for each in verdict.winners},
                "instances": list(map(problem.portable, problem.judged)),
            },
        }
        storage = self.storage.optuna
        with self.storage.locked():
            self.optuna.set_user_attr("winner", winner | {held_out_key(objective): mean})
            for key, value in hidden.items():
                storage.set_study_system_attr(storage.get_study_id_from_name(self.name), key, value)
            self._write_note(verdict)

    def _write_note(self, verdict: SearchVerdict | None = None) -> None:
        note = note_on(self.problem, self.settings, verdict, drawn=self.format == 2)
        write_note(self.optuna, self.storage, note)

    def _frozen(self) -> list[FrozenTrial]:
        with self.storage.decoding(f"a trial of {self.name}"):
            return self.optuna.get_trials(deepcopy=False)

    def _name(self, digest: str) -> str:
        graphs = _plain("+".join(self.problem.graph_names))
        if not self.settings.name:
            group = self.problem.fixed.get(DRAWN_FIRST[0], "")
            words = [graphs, _plain(str(group))] if str(group).isalpha() else [graphs]
            words += [_plain(self.problem.space.name), self.settings.sampler]
            if (objectives := self.settings.objectives) != (CUT,):
                words.append("pareto" if len(objectives) > 1 else objectives[0])
            return "-".join([*words, digest[:6]])
        name = self.settings.name.replace("{graph}", graphs)
        if not _NAME.fullmatch(name):
            raise JabejaError(
                f"search.name={name} also names files: use at most 150 letters, digits and - _ . +"
            )
        return name

    def _describe(self) -> None:
        """Give a new study the attributes that the dashboard shows, and its mark."""
        problem = self.problem
        labels = [label_of(key, problem.relative) for key in self.settings.objectives]
        self.optuna.set_metric_names(labels)
        for key, value in self._description().items():
            self.optuna.set_user_attr(key, value)
        self._write_note()
        self.optuna.set_user_attr(OWN_ATTRIBUTE, self.mark)

    def _description(self) -> dict[str, Any]:
        fixed = {key: str(x) for key, x in self.problem.portable(self.problem.fixed).items()}
        return {"graphs": self.problem.graph_names, "fixed": fixed, "search": self._identifying()}

    def _check(self, mark: dict[str, Any]) -> None:
        if mark.get("format", FORMAT_VERSION) not in range(1, FORMAT_VERSION + 1):
            raise JabejaError(
                f"study {self.name} in {self.storage} is from a newer release: upgrade jabeja, "
                "or choose another search.name="
            )
        if mark == self.mark:
            return
        stored = self.optuna.user_attrs
        if all(stored.get(key) == value for key, value in self._description().items()):
            cause = "has other ranges, or a graph, function or program has changed since it began"
        else:
            cause = (
                "has another graph, space, sampler, seed, objective, fixed setting or version of "
                "the algorithm"
            )
        raise JabejaError(
            f"study {self.name} in {self.storage} {cause}: choose another search.name=, or leave "
            "it out"
        )

    def _identifying(self) -> dict[str, Any]:
        """Return the search settings that decide which trials come, and so go into the digest."""
        keys = {key: getattr(self.settings, key) for key in ("sampler", "seed", "seeds", "batch")}
        return keys | {"objective": list(self.settings.objectives)}

    def _initial_trials(self) -> list[Trial]:
        return initial_trials(self.problem, self.settings)

    def _stored(self, trial: Trial) -> Stored:
        return self._parameters.stored(trial.chosen) if trial.has_settings else {}

    def _wanted(self, params: Mapping[str, Any]) -> dict[str, Any]:
        return settings_of(params)

    def _encode(self, trial: Trial, began: datetime) -> FrozenTrial:
        frozen = encode_trial(trial, self._stored(trial), self.problem, self.settings)
        frozen.datetime_start = began
        return frozen


def _is_waiting(frozen: FrozenTrial) -> bool:
    """Tell whether a trial is enqueued, or was left `RUNNING` by a kill during `Study.finish`."""
    interrupted = frozen.state == TrialState.RUNNING and OWN_ATTRIBUTE in frozen.system_attrs
    return interrupted or frozen.state == TrialState.WAITING


def _plain(text: str) -> str:
    return re.sub(r"[^-\w.+]+", "_", text).lstrip("-.+")[:60] or "_"
