"""One study from start to end: its trials, its verdict and its preset."""

import itertools
import logging
import time
import uuid
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from jabeja.core.errors import JabejaError, warn
from jabeja.core.text import counted
from jabeja.runs.executor import Executor
from jabeja.runs.progress import Progress
from jabeja.search.race.proposals import enqueued_trial
from jabeja.search.race.racing import race
from jabeja.search.race.scoring import Scorer
from jabeja.search.race.selection import select_winners
from jabeja.search.race.verdict import SearchVerdict, judge
from jabeja.search.study.presets import write_preset
from jabeja.search.study.study import FORMAT_VERSION, Study
from jabeja.search.wording import RACED

_LOG = logging.getLogger("jabeja")
_CONCLUSIVE_FAILURES = 4  # A later batch that is smaller than this may all fail by chance.


@dataclass(frozen=True)
class StudyResult:
    """The outcome of `run_study`."""

    study: Study
    verdict: SearchVerdict
    preset: Path
    runs: int  # The runs of racing and choosing, in this call and earlier ones.
    seconds: float  # Elapsed time of this call, not counting earlier calls that it resumed from.


def run_study(study: Study, executor: Executor) -> StudyResult:
    """Run or resume an open study, select its winners, and write its preset."""
    began, budget = time.monotonic(), study.budget
    executor.needed = study.settings.objectives
    scorer = Scorer(study.problem, study.settings, executor, pooled=study.pooled)
    stored = study.trials()
    progress = f"{budget.used(stored)} of {budget.total} {budget.unit} are done"
    _LOG.info(f"Study {study.name}: {RACED if budget.ends_racing(stored) else progress}.")
    if study.format < FORMAT_VERSION:
        _LOG.info(
            "It keeps the space and the parameters of the release that began it. "
            "To search the current space, give a new search.name=."
        )
    run_trials(study, scorer)
    numbered = study.numbered()
    if budget.room(trials := list(numbered.values())):
        done = counted(len(trials), "trial")
        _LOG.info(f"Time is up after {done}; the same command resumes the rest.")
    _LOG.info("Choosing among the leaders on new seeds.")
    winners, choosing_runs = select_winners(numbered, scorer, budget.for_choosing(trials))
    _LOG.info("Judging the winner and the defaults on fresh seeds. The budget does not count this.")
    verdict = judge(winners, scorer)
    preset = write_preset(executor.store.folder / "presets", study, verdict)
    study.record_verdict(verdict)
    for message in _warnings(study, verdict):
        warn(message)
    runs = budget.runs(trials) + choosing_runs
    return StudyResult(study, verdict, preset, runs, time.monotonic() - began)


def run_trials(study: Study, scorer: Scorer) -> None:
    """Propose, race and record batches of trials, until the budget is used or time is up.

    Batches begin at multiples of `search.batch`, however many cores there are and wherever an
    earlier call stopped. That holds until another process adds to the study: from then on this
    one draws from a random stream of its own, so that the two do not repeat each other's work.
    """
    settings, budget, stream = study.settings, study.budget, ""
    deadline = time.monotonic() + (settings.timeout or float("inf"))
    _run_enqueued(study, scorer)
    trials = study.trials()
    with Progress(budget.total - budget.used(trials), budget.unit) as bar:
        while room := budget.room(trials):
            began, done = datetime.now(), len(trials)
            aligned = not stream and all(trial.origin != "enqueued" for trial in trials)
            start = done - done % settings.batch if aligned else done
            end = min(start + settings.batch, done + room)
            proposals = study.propose(trials[:start], stream)
            batch = list(itertools.islice(proposals, done - start, end - start))
            for _ in race(scorer, batch, trials[:start], trials[start:]):
                finished = [trial for trial in batch if trial.state != "complete"]
                bar.update("batch", budget.used([*trials, *finished]) - budget.used(trials))
            # A fault that strikes every run is not the settings' own, so it spends no trials.
            all_failed = all(trial.state == "failed" and not trial.unbalanced for trial in batch)
            if all_failed and (len(batch) >= _CONCLUSIVE_FAILURES or not done):
                raise JabejaError(f"every trial of a batch failed. The first: {batch[0].error}")
            added = study.add(batch, began)
            if len(study.trials()) != done + added or added < len(batch):
                stream = stream or f"-{uuid.uuid4().hex[:8]}"
            _run_enqueued(study, scorer)
            used, trials = budget.used(trials), study.trials()
            for _ in range(used, budget.used(trials)):
                bar.finish("batch")
            if time.monotonic() > deadline:
                break


def _run_enqueued(study: Study, scorer: Scorer) -> None:
    """Run the trials that the user enqueued on all pairs, even if the study has its total."""
    if not (waiting := study.waiting()):
        return
    # The sampler fills in the values that the user left open.
    proposals = (each.coordinates for each in study.propose(study.trials(), "-enqueued"))
    trials = {
        number: enqueued_trial(study.problem, f"enqueued-{number}", wanted, rest)
        for (number, wanted), rest in zip(waiting.items(), filter(None, proposals), strict=False)
    }
    valid = [trial for trial in trials.values() if trial.state != "failed"]
    scorer.extend(valid, scorer.racing_pairs)
    for number, trial in trials.items():
        study.finish(number, trial)


def _warnings(study: Study, verdict: SearchVerdict) -> list[str]:
    """List the warnings about the best settings, failed trials and unbalanced held-out runs."""
    spec = study.problem.specs(verdict.best.chosen)[0]
    messages = spec.settings.warnings(spec.graph, spec.user_inputs)
    trials = study.numbered()
    if failed := {number: trial for number, trial in trials.items() if trial.state == "failed"}:
        first = failed[min(failed)].error
        messages.append(f"{len(failed)} of {len(trials)} trials failed. The first: {first}")
        for number, trial in failed.items():
            if trial.origin == "enqueued" and trial.error != first:
                messages.append(f"enqueued trial {number} failed: {trial.error}")
    messages += [
        f"{each.unbalanced} of the {len(each.runs)} held-out runs of {each.label} are unbalanced"
        for each in verdict.finalists
        if each.unbalanced
    ]
    if not verdict.defaults:
        messages.append("the defaults cannot run with these settings, so nothing is compared")
    return messages
