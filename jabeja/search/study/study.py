"""A search's record in Optuna's storage.

Only finished trials are written, a batch at a time, so no process ever has to judge whether
another's trial is alive. What an unfinished trial had computed is in the run store. A trial that
the user enqueued stays `WAITING` until it has its result.
"""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime, timedelta
from typing import Any

import optuna
from optuna.study import StudyDirection
from optuna.trial import FrozenTrial, TrialState

from jabeja.core.errors import JabejaError
from jabeja.core.settings import DIGEST_MARK
from jabeja.core.text import series
from jabeja.graphs.suites import NamedGraph
from jabeja.runs.measures import Measure, Terms, declaration_of
from jabeja.runs.record import CUT
from jabeja.search.history import (
    CARRIED_ATTRIBUTE,
    FORMER_NAMES_ATTRIBUTE,
    OWN_ATTRIBUTE,
    label_of,
    mark_of,
)
from jabeja.search.optuna_log import quiet_optuna
from jabeja.search.race.budget import SearchBudget
from jabeja.search.race.trial import Trial
from jabeja.search.race.verdict import SearchVerdict
from jabeja.search.sampling.first_trials import initial_trials
from jabeja.search.sampling.proposals import Proposer
from jabeja.search.sampling.table import find_sampler
from jabeja.search.settings import COUNTS, SearchSettings
from jabeja.search.space.cases import DRAWN_FIRST
from jabeja.search.space.problem import SearchProblem
from jabeja.search.study import attributes
from jabeja.search.study.carrying import CarriedPoint, carried_trials
from jabeja.search.study.insertion import add_trials, finish_trial
from jabeja.search.study.names import as_part_of_name, check_name
from jabeja.search.study.note import note_on, write_note
from jabeja.search.study.parameters import Stored, StudyParameters, settings_of
from jabeja.search.study.storage import Storage
from jabeja.search.study.trials import decode_trial, encode_trial

FORMAT_VERSION = 4


class Study:
    """The stored trials of one problem under one set of search settings."""

    format = FORMAT_VERSION
    pooled = False  # As `Scorer` takes it.

    def __init__(
        self, problem: SearchProblem, settings: SearchSettings, measures: Sequence[Measure] = ()
    ) -> None:
        for key in (key for key in settings.objectives if key in COUNTS):
            if not problem.algorithm.counts_swaps:
                raise JabejaError(
                    f"search.{'pareto' if settings.pareto else 'objective'} needs {key}, which "
                    f"algorithm={problem.defaults[0].algorithm} has none of"
                )
        self.problem, self.settings = problem, settings
        self.sampler = find_sampler(settings.sampler)
        self._parameters = StudyParameters(problem)
        # What each run must have. `measures` holds the user's functions among the objectives.
        self.measures = list(measures) or list(map(Measure, settings.objectives))
        identity = problem.identity() | self._identifying()
        if labels := [each.function.label for each in measures if each.function]:
            identity["measures"] = labels
        digest = hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()
        self.mark = {"format": self.format, "digest": digest}  # Stored, and checked on resuming.
        self.name = self._asked_name = self._name(digest)
        self.carried: Sequence[CarriedPoint] = ()  # From the study of `search.start_from`.
        self.optuna: optuna.Study
        self.storage: Storage
        self._id: int  # Unlike the name, it stays the same while the search runs.
        self._finished: dict[int, Trial] = {}
        self._others: list[FrozenTrial] = []  # The trials that are unfinished, or are not ours.

    @property
    def budget(self) -> SearchBudget:
        """The limit of the search."""
        return SearchBudget(self.settings, len(self.problem.instances))

    def stored_name(self, stored: Mapping[str, Mapping[str, Any]]) -> str:
        """Return this study's name among some stored ones and their attributes, or else "".

        It may have been renamed. An earlier release also named it otherwise if its graphs came
        from Python and had to be numbered, and then only the digest at the end is the same.
        """
        alike = {name: each for name, each in stored.items() if mark_of(each) == self.mark}
        if self.name in stored:
            return self.name if self.name in alike else ""
        numbered = any(isinstance(source, NamedGraph) for source in self.problem.sources)
        digest = self.name.rpartition("-")[2] if numbered and not self.settings.name else ""
        for name, own in alike.items():
            names = [name, *own.get(FORMER_NAMES_ATTRIBUTE, ())]
            if self.name in names or (digest and any(each.endswith(digest) for each in names)):
                return name
        return ""

    def with_graphs(self, name: str) -> str:
        """Fill in the `{graph}` of a study's name."""
        return name.replace("{graph}", as_part_of_name("+".join(self.problem.graph_names)))

    def open(self, storage: Storage) -> None:
        """Find the study in a storage, or else create it."""
        self.storage = storage
        lower = [declaration_of(key).lower_is_better for key in self.settings.objectives]
        directions = [StudyDirection.MINIMIZE if x else StudyDirection.MAXIMIZE for x in lower]
        with storage.locked(), quiet_optuna():
            if self.name not in storage.studies():
                storage.protect_ids()
            self.optuna = optuna.create_study(
                storage=storage.optuna,
                study_name=self.name,
                directions=directions,
                load_if_exists=True,
            )
            self._id = storage.optuna.get_study_id_from_name(self.name)
            mark = mark_of(self.optuna.user_attrs)
            begun = any(trial.state != TrialState.WAITING for trial in self._frozen())
            if mark or begun or self.optuna.directions != directions:
                self._check(mark)
                carried = storage.optuna.get_study_system_attrs(self._id).get(CARRIED_ATTRIBUTE, ())
                self.carried = [CarriedPoint(*each) for each in carried]
            elif storage.writable:
                self._describe()

    def notices(self) -> list[str]:
        """List what a user must know about the stored study that the command continues."""
        renamed = self.name != self._asked_name
        return [f"It began under the name {self._asked_name}."] if renamed else []

    def proposer(self, stream: str = "") -> Proposer:
        """Make a source of the study's trials. Each `stream` gives other ones."""
        first = self._initial_trials()
        if self.carried:  # Carried trials take the place of the space's starts.
            first = [trial for trial in first if trial.origin == "defaults"]
            first += carried_trials(self.problem, self.carried, list(first))
        sampler = self.sampler.create(self.problem, self.settings)
        return Proposer(self.problem, self.settings, sampler, first, stream)

    def refresh(self) -> None:
        """Read the trials that were stored since the last call, by this process or another."""
        measures, instances = self.settings.measures, len(self.problem.instances)
        with self._reading():
            unread = [each for each in self._frozen() if each.number not in self._finished]
            self._others = []
            for frozen in unread:
                if frozen.state.is_finished() and OWN_ATTRIBUTE in frozen.system_attrs:
                    self._finished[frozen.number] = decode_trial(frozen, measures, instances)
                else:
                    self._others.append(frozen)

    def trials(self) -> list[Trial]:
        """Return the finished trials in order, as of the last `refresh`."""
        return list(self.numbered().values())

    def numbered(self) -> dict[int, Trial]:
        """Return the same trials by the numbers that the dashboard shows."""
        return dict(sorted(self._finished.items()))

    def waiting(self) -> dict[int, dict[str, Any]]:
        """Return the values that Optuna's `enqueue_trial` has asked for, by trial number."""
        return {
            frozen.number: self._wanted(frozen.system_attrs.get("fixed_params", {}))
            for frozen in filter(_is_waiting, self._others)
        }

    def foreign_trials(self) -> list[FrozenTrial]:
        """List the trials that were added or started through Optuna, and so have no runs here."""
        return [frozen for frozen in self._others if not _is_waiting(frozen)]

    def add(self, trials: Sequence[Trial], began: datetime) -> int:
        """Store the trials that are new and that the budget has room for, and return how many."""
        with self.storage.locked():
            self.refresh()
            stored = self.trials()
            labels, points = {each.label for each in stored}, {each.point for each in stored}
            new = [
                trial
                for trial in trials
                if trial.label not in labels and not (trial.is_proposed and trial.point in points)
            ]
            encoded = [self._encode(trial, began) for trial in self.budget.admitted(stored, new)]
            add_trials(self.storage.optuna, self._id, encoded)
            self.refresh()
        return len(encoded)

    def finish(self, number: int, trial: Trial) -> None:
        """Give a waiting trial its result, unless another process has done so."""
        with self.storage.locked():
            self.refresh()
            if number in self.waiting():
                result = self._encode(trial, datetime.now())
                finish_trial(self.storage.optuna, self._id, number, result)
                self.refresh()

    def record_verdict(self, verdict: SearchVerdict) -> None:
        """Store the winner and what a report needs, and take up any new name of the study."""
        with self.storage.locked():
            with self._reading():
                self.name = self.optuna.study_name = self.storage.optuna.get_study_name_from_id(
                    self._id
                )
            shown = self._description() | attributes.winner(verdict)
            hidden = attributes.for_reports(self.problem, self.budget, verdict)
            self._set_attributes(shown, hidden, verdict)

    def _describe(self) -> None:
        """Give a new study the attributes that the dashboard shows, and last of all its mark."""
        labels = [label_of(key, self.problem.relative) for key in self.settings.objectives]
        self.optuna.set_metric_names(labels)
        hidden = {CARRIED_ATTRIBUTE: self.carried} if self.carried else {}
        self._set_attributes(self._description(), hidden, verdict=None)
        self.optuna.set_user_attr(OWN_ATTRIBUTE, self.mark)

    def _set_attributes(
        self, shown: Mapping[str, Any], hidden: Mapping[str, Any], verdict: SearchVerdict | None
    ) -> None:
        for key, value in shown.items():
            self.optuna.set_user_attr(key, value)
        for key, value in hidden.items():
            self.storage.optuna.set_study_system_attr(self._id, key, value)
        note = note_on(self.problem, self.settings, verdict, drawn=self.format == 2)
        write_note(self.optuna, self.storage, self._id, note)

    def _description(self) -> dict[str, Any]:
        search = self._identifying() | {"sampler": self.sampler.label}
        return attributes.description(self.problem) | {"search": search}

    def _frozen(self) -> list[FrozenTrial]:
        with self._reading():
            return self.optuna.get_trials(deepcopy=False)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        """Explain a failure to read the study: it has been deleted, or the database is damaged."""
        with self.storage.decoding(f"a trial of {self.name}"):
            try:
                yield
            except KeyError:
                if self.storage.name_of(self._id) is not None:
                    raise
                raise JabejaError(
                    f"study {self.name} was deleted while its search ran: its runs are kept, so "
                    "the same command soon has its trials again"
                ) from None

    def _name(self, digest: str) -> str:
        if self.settings.name:
            name = self.with_graphs(self.settings.name)
            check_name(name, f"search.name={name}")
            return name
        graphs = "+".join(self.problem.graph_names)
        group = str(self.problem.fixed.get(DRAWN_FIRST[0], ""))
        words = [graphs, group] if group.isalpha() else [graphs]
        words += [self.problem.space.name, self._recorded_sampler.partition(DIGEST_MARK)[0]]
        if (objectives := self.settings.objectives) != (CUT,):
            words.append("pareto" if len(objectives) > 1 else Terms.of(objectives[0]).name)
        return "-".join([*map(as_part_of_name, words), digest[:6]])

    def _check(self, mark: dict[str, Any]) -> None:
        if mark.get("format", FORMAT_VERSION) not in range(1, FORMAT_VERSION + 1):
            raise JabejaError(
                f"study {self.name} in {self.storage} is from a newer release: upgrade jabeja, "
                "or choose another search.name="
            )
        if mark == self.mark:
            return
        cause = "has other ranges, or a graph, function or program has changed since it began"
        if changed := attributes.differences(self.optuna.user_attrs, self._description()):
            cause = f"has another {series(changed)}"
        raise JabejaError(
            f"study {self.name} in {self.storage} {cause}: choose another search.name=, or leave "
            f"it out; search.start_from={self.name} keeps the trials that still fit"
        )

    @property
    def _recorded_sampler(self) -> str:
        """The sampler as the study's digest and name have it."""
        return self.sampler.label

    def _identifying(self) -> dict[str, Any]:
        """Return the search settings that decide which trials come, and so go into the digest."""
        settings = self.settings
        keys = {key: getattr(settings, key) for key in ("seed", "seeds", "batch")}
        keys |= {"sampler": self._recorded_sampler, "objective": list(settings.objectives)}
        return keys | ({"start_from": settings.start_from} if settings.start_from else {})

    def _initial_trials(self) -> list[Trial]:
        return initial_trials(self.problem, self.settings)

    def _stored(self, trial: Trial) -> Stored:
        return self._parameters.stored(trial.chosen) if trial.has_settings else {}

    def _wanted(self, params: Mapping[str, Any]) -> dict[str, Any]:
        return settings_of(params)

    def _encode(self, trial: Trial, began: datetime) -> FrozenTrial:
        """Make a trial's record, which lasts as long as its own runs did, and not its batch."""
        frozen = encode_trial(trial, self._stored(trial), self.problem, self.settings)
        frozen.datetime_start = began
        frozen.datetime_complete = began + timedelta(seconds=trial.seconds)
        return frozen


def _is_waiting(frozen: FrozenTrial) -> bool:
    """Tell whether a trial is enqueued, or was left `RUNNING` by a kill during `Study.finish`."""
    interrupted = frozen.state == TrialState.RUNNING and OWN_ATTRIBUTE in frozen.system_attrs
    return interrupted or frozen.state == TrialState.WAITING
