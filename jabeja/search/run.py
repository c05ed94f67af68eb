"""One study from start to end: its trials, its verdict and its preset."""

import logging
import math
import random
import time
import uuid
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from jabeja.core.errors import JabejaError, warn
from jabeja.core.text import counted, typed
from jabeja.runs.executor import Executor
from jabeja.runs.progress import Progress
from jabeja.search.race.racing import race
from jabeja.search.race.scoring import Scorer
from jabeja.search.race.selection import select_winners
from jabeja.search.race.stopping import reaches_target, reason_to_stop
from jabeja.search.race.trial import Trial
from jabeja.search.race.verdict import SearchVerdict, judge
from jabeja.search.sampling.first_trials import enqueued_trial
from jabeja.search.study.presets import write_preset
from jabeja.search.study.study import Study
from jabeja.search.wording import RACED

Commands = Callable[[Trial, Scorer], Mapping[str, str]]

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


def run_study(study: Study, executor: Executor, commands: Commands) -> StudyResult:
    """Run or resume an open study, select its winners, and write its preset.

    First the trials *race*: each gets runs until it falls behind. Then the leaders compete on new
    seeds, and the winner is judged against the defaults. `commands` writes the command lines
    that repeat a trial's runs.
    """
    began, budget = time.monotonic(), study.budget
    executor.objectives = study.measures
    scorer = Scorer(study.problem, study.settings, executor, pooled=study.pooled)
    study.refresh()
    stored = study.trials()
    progress = f"{min(budget.used(stored), budget.total)} of {budget.total} {budget.unit} are done"
    _LOG.info(f"Study {study.name}: {RACED if budget.ends_racing(stored) else progress}.")
    for notice in study.notices():
        _LOG.info(notice)
    samplers_reason = run_trials(study, scorer, commands)
    trials = study.trials()
    if reason := samplers_reason or reason_to_stop(trials, study.settings):
        _LOG.info(f"The race ends after {counted(len(trials), 'trial')}, since {reason}.")
    elif budget.room(trials):
        done = counted(len(trials), "trial")
        _LOG.info(f"Time is up after {done}; the same command resumes the rest.")
    if not (math.isnan(target := study.settings.target) or reaches_target(trials, study.settings)):
        _LOG.info(f"No trial has reached search.target={typed(target)}.")
    _LOG.info("Choosing among the leaders on new seeds.")
    selection = select_winners(study.numbered(), scorer, budget.for_choosing(trials))
    _LOG.info("Judging the winner and the defaults on fresh seeds. The budget does not count this.")
    verdict = judge(selection, scorer)
    study.record_verdict(verdict)
    preset = write_preset(executor.store.folder / "presets", study, verdict)
    for message in [*_warnings(study, verdict), *_about_other_trials(study)]:
        warn(message)
    runs = budget.runs(trials) + selection.runs
    return StudyResult(study, verdict, preset, runs, time.monotonic() - began)


def run_trials(study: Study, scorer: Scorer, commands: Commands) -> str:
    """Propose, race and record batches of trials, until the budget is used or time is up.

    Batches begin at multiples of `search.batch`, however many cores there are and wherever an
    earlier call stopped. That holds until another process adds to the study: from then on this
    one draws from a random stream of its own, so that the two do not repeat each other's work.

    Returns why there was no further trial to propose, if there was none.
    """
    settings, budget, proposer = study.settings, study.budget, study.proposer()
    deadline = time.monotonic() + (settings.timeout or float("inf"))
    _run_enqueued(study, scorer, commands)
    trials = study.trials()
    with Progress(budget.total - budget.used(trials), budget.unit) as bar:
        while room := budget.room(trials):
            began, done, used = datetime.now(), len(trials), budget.used(trials)
            aligned = not proposer.stream and all(trial.origin != "enqueued" for trial in trials)
            start = done - done % settings.batch if aligned else done
            count = min(start + settings.batch - done, room)
            if not (batch := proposer.next_trials(trials, start, count)):
                return proposer.ending
            for _ in race(scorer, batch, trials[:start], trials[start:]):
                finished = [trial for trial in batch if trial.state != "complete"]
                bar.update("batch", budget.used([*trials, *finished]) - used)
            _check_not_all_failed(batch, is_first=not done)
            for trial in batch:
                trial.commands = commands(trial, scorer)
            added = study.add(batch, began)
            has_company = len(study.trials()) != done + added
            if has_company and not proposer.stream:
                proposer = study.proposer(f"-{uuid.uuid4().hex[:8]}")
            _run_enqueued(study, scorer, commands)
            trials = study.trials()
            for _ in range(used, budget.used(trials)):
                bar.finish("batch")
            if time.monotonic() > deadline:
                break
    return ""


def _check_not_all_failed(batch: Sequence[Trial], is_first: bool) -> None:
    """Raise for a fault that strikes every run. Its trials are not to blame, and are not kept."""
    all_failed = all(trial.state == "failed" and not trial.unbalanced for trial in batch)
    if all_failed and (len(batch) >= _CONCLUSIVE_FAILURES or is_first):
        raise JabejaError(f"every trial of a batch failed. The first: {batch[0].error}")


def _run_enqueued(study: Study, scorer: Scorer, commands: Commands) -> None:
    """Run the trials that the user enqueued on all pairs, even if the study has its total."""
    if not (waiting := study.waiting()):
        return
    # The sampler fills in the values that the user left open, while it has any to propose.
    problem, done = study.problem, study.trials()
    proposed = study.proposer("-enqueued").next_trials(done, len(done), len(waiting) + 1)
    rests = [trial.coordinates for trial in proposed if trial.coordinates]
    generator = random.Random(study.settings.seed)
    rests += [problem.random_coordinates(generator) for _ in range(len(rests), len(waiting))]
    trials = {
        number: enqueued_trial(problem, f"enqueued-{number}", wanted, rest)
        for (number, wanted), rest in zip(waiting.items(), rests, strict=False)
    }
    valid = [trial for trial in trials.values() if trial.state != "failed"]
    scorer.extend(valid, scorer.racing_pairs)
    for trial in valid:
        trial.commands = commands(trial, scorer)
    for number, trial in trials.items():
        study.finish(number, trial)


def _about_other_trials(study: Study) -> Iterator[str]:
    """Explain the trials that the sampler did not propose, though one would think so."""
    if drawn := sum(trial.origin == "random" for trial in study.trials()):
        yield (
            f"the sampler kept proposing points that were tried or not allowed, so the search drew "
            f"{counted(drawn, 'trial')} at random, with the origin `random`"
        )
    for frozen in study.foreign_trials():
        what = "was added or finished" if frozen.state.is_finished() else "was left running"
        yield (
            f"trial {frozen.number} {what} through Optuna's own functions, so the search has no "
            "runs of it and ignores it: study.enqueue_trial(...) has a trial run"
        )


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
