"""A search's record in Optuna's storage.

Only finished trials are written, each in one transaction, so no process ever has to judge whether
another's trial is alive. What an unfinished trial had computed is in the run store. A trial that
the user enqueued stays `WAITING` until it has its result.
"""

import hashlib
import json
import re
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any

import optuna
from optuna.trial import FrozenTrial, TrialState

from jabeja.core.errors import JabejaError
from jabeja.search.race.proposals import opening, propose
from jabeja.search.race.samplers import SAMPLERS
from jabeja.search.race.trial import Trial
from jabeja.search.settings import SearchSettings
from jabeja.search.space.cases import DRAWN_FIRST
from jabeja.search.space.problem import SearchProblem
from jabeja.search.study.frozen import OURS, freeze, is_waiting, thaw
from jabeja.search.study.parameters import Parameters, Stored
from jabeja.search.study.storage import Storage

FORMAT_VERSION = 2
_SHAPING = ("sampler", "seed", "seeds", "batch", "pareto")  # These decide which trials come.
_NAME = re.compile(r"\w[-\w.+]{0,149}")  # It names files too.


class Study:
    """The trials of one problem under one way of searching, and of no other."""

    format = FORMAT_VERSION

    def __init__(self, problem: SearchProblem, settings: SearchSettings) -> None:
        if settings.pareto and not problem.algorithm.counts_swaps:
            algorithm = problem.defaults[0].algorithm
            raise JabejaError(f"search.pareto needs swaps, which algorithm={algorithm} has none of")
        self.problem, self.settings = problem, settings
        self.parameters = Parameters(problem)
        identity = problem.identity() | {key: getattr(settings, key) for key in _SHAPING}
        digest = hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()
        self.mark = {"format": self.format, "digest": digest}
        self.name = self._name(digest)
        self.optuna: optuna.Study
        self._storage: Storage
        self._read: dict[int, Trial] = {}

    def open(self, storage: Storage, *, create: bool = True) -> bool:
        """Find the study in a storage, or else create it. Returns whether it is there now."""
        self._storage = storage
        with storage.explained(), storage.exclusive():
            if not create and self.name not in storage.study_names():
                return False
            self.optuna = optuna.create_study(
                storage=storage.optuna,
                study_name=self.name,
                directions=["minimize"] * len(self.settings.objectives),
                load_if_exists=True,
            )
            mark = mark_of(storage, self.name)
            begun = any(trial.state != TrialState.WAITING for trial in self._frozen())
            if mark or begun:
                self._check(mark)
            elif create:
                self._describe()
        return True

    def propose(self, history: Sequence[Trial], stream: str = "") -> Iterator[Trial]:
        """The trials to follow a history, without end. Each `stream` gives other ones."""
        first, sampler = opening(self.problem, self.settings), SAMPLERS[self.settings.sampler]
        return propose(self.problem, self.settings, sampler, history, stream, first)

    def trials(self) -> list[Trial]:
        """The finished trials in order, with those that other processes have added."""
        return list(self.numbered().values())

    def numbered(self) -> dict[int, Trial]:
        """The same trials, by the numbers that the dashboard shows."""
        try:
            for frozen in self._frozen():
                new = frozen.number not in self._read and frozen.state.is_finished()
                if new and OURS in frozen.system_attrs:
                    self._read[frozen.number] = thaw(frozen)
        except (ValueError, TypeError, KeyError) as error:
            raise self._storage.damaged(f"a trial of {self.name} cannot be decoded") from error
        return dict(sorted(self._read.items()))

    def waiting(self) -> dict[int, dict[str, Any]]:
        """What Optuna's `enqueue_trial` has asked for, by trial number."""
        return {
            frozen.number: self.parameters.read(frozen.system_attrs.get("fixed_params", {}))
            for frozen in self._frozen()
            if is_waiting(frozen)
        }

    def add(self, trials: Sequence[Trial], began: datetime) -> int:
        """Commit and count those finished trials that are new, and that the total has room for."""
        with self._storage.explained(), self._storage.exclusive():
            stored = {trial.label for trial in self.trials()}
            room = max(self.settings.trials - len(self._read), 0)
            new = [trial for trial in trials if trial.label not in stored][:room]
            self.optuna.add_trials(self._freeze(trial, began) for trial in new)
        return len(new)

    def finish(self, number: int, trial: Trial) -> None:
        """Give a waiting trial its result, unless another process has done so."""
        storage, result = self._storage.optuna, self._freeze(trial, datetime.now())
        with self._storage.explained(), self._storage.exclusive():
            if number not in self.waiting():
                return
            study_id = storage.get_study_id_from_name(self.name)
            id = storage.get_trial_id_from_study_id_trial_number(study_id, number)
            storage.set_trial_system_attr(id, OURS, result.system_attrs[OURS])
            storage.set_trial_state_values(id, TrialState.RUNNING)  # Which dates its start.
            known = storage.get_trial_params(id)  # From an attempt that was killed.
            for name, distribution in result.distributions.items():
                if name not in known:
                    value = distribution.to_internal_repr(result.params[name])
                    storage.set_trial_param(id, name, value, distribution)
            for step, cut in result.intermediate_values.items():
                storage.set_trial_intermediate_value(id, step, cut)
            for key, shown in result.user_attrs.items():
                storage.set_trial_user_attr(id, key, shown)
            storage.set_trial_state_values(id, result.state, result.values)

    def note(self, key: str, value: Any) -> None:
        """Show something on the study's page in the dashboard."""
        with self._storage.explained(), self._storage.exclusive():
            self.optuna.set_user_attr(key, value)

    def keep(self, key: str, value: Any) -> None:
        """Store something with the study that the dashboard does not show."""
        storage = self._storage.optuna
        with self._storage.explained(), self._storage.exclusive():
            storage.set_study_system_attr(storage.get_study_id_from_name(self.name), key, value)

    def _frozen(self) -> list[FrozenTrial]:
        try:
            with self._storage.explained():
                return self.optuna.get_trials(deepcopy=False)
        except ValueError as error:
            raise self._storage.damaged(f"a trial of {self.name} cannot be decoded") from error

    def _name(self, digest: str) -> str:
        graphs = _plain("+".join(spec.graph.name for spec in self.problem.defaults))
        if not self.settings.name:
            group = self.problem.fixed.get(DRAWN_FIRST[0], "")
            words = [graphs, _plain(str(group))] if str(group).isalpha() else [graphs]
            words += [_plain(self.problem.space.name), self.settings.sampler]
            if self.settings.pareto:
                words.append("pareto")
            return "-".join([*words, digest[:6]])
        name = self.settings.name.replace("{graph}", graphs)
        if not _NAME.fullmatch(name):
            raise JabejaError(
                f"search.name={name} also names files: use at most 150 letters, digits and - _ . +"
            )
        return name

    def _describe(self) -> None:
        problem = self.problem
        cut = "mean relative cut" if len(problem.sources) > 1 else "edge cut"
        self.optuna.set_metric_names([cut, *self.settings.objectives[1:]])
        self.optuna.set_user_attr("graphs", [spec.graph.name for spec in problem.defaults])
        fixed = problem.portable(problem.fixed)
        self.optuna.set_user_attr("fixed", {key: str(value) for key, value in fixed.items()})
        self.optuna.set_user_attr("search", {k: getattr(self.settings, k) for k in _SHAPING})
        self.optuna.set_user_attr(OURS, self.mark)

    def _check(self, mark: dict[str, Any]) -> None:
        if mark.get("format", FORMAT_VERSION) not in range(1, FORMAT_VERSION + 1):
            raise JabejaError(
                f"study {self.name} in {self._storage} is from a newer release: upgrade jabeja, "
                "or choose another search.name="
            )
        if mark != self.mark:
            raise JabejaError(
                f"study {self.name} in {self._storage} has another graph, space, sampler, seed, "
                "fixed setting or version of the algorithm: choose another search.name=, or "
                "leave it out"
            )

    def _stored(self, trial: Trial) -> Stored:
        return self.parameters.stored(trial.drawn)

    def _freeze(self, trial: Trial, began: datetime) -> FrozenTrial:
        frozen = freeze(trial, self._stored(trial), self.problem, self.settings.pareto)
        frozen.datetime_start = began
        return frozen


def mark_of(storage: Storage, name: str) -> dict[str, Any]:
    """The format and digest of a stored study. Empty if there is none, or if it is not ours."""
    with storage.explained():
        try:
            attributes = storage.optuna.get_study_user_attrs(
                storage.optuna.get_study_id_from_name(name)
            )
        except KeyError:
            return {}
        except ValueError as error:
            raise storage.damaged(f"study {name} cannot be decoded") from error
    return mark if isinstance(mark := attributes.get(OURS), dict) else {}


def _plain(text: str) -> str:
    return re.sub(r"[^-\w.+]+", "_", text).lstrip("-.+")[:60] or "_"
