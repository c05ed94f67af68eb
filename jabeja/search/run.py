"""One study from start to end: its trials, its verdict and its preset."""

import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from jabeja.core.errors import JabejaWarning
from jabeja.runs.executor import Executor
from jabeja.search.explore import explore
from jabeja.search.race.scoring import Scorer
from jabeja.search.race.selection import Selection, judge
from jabeja.search.study.presets import write_preset
from jabeja.search.study.study import FORMAT_VERSION, Study


@dataclass(frozen=True)
class StudyResult:
    """What a study has found."""

    study: Study
    verdict: Selection
    preset: Path
    seconds: float  # That this attempt took.


def run_study(
    study: Study, executor: Executor, say: Callable[[str], None] = lambda text: None
) -> StudyResult:
    """Run or resume an open study, and write its preset. `say` hears how it is getting on."""
    began, settings = time.monotonic(), study.settings
    scorer = Scorer(study.problem, settings, executor)
    say(f"Study {study.name}: {len(study.trials())} of {settings.trials} trials are done.")
    if study.format < FORMAT_VERSION:
        say("It keeps the space of the release that began it. A new search.name= gets today's.")
    explore(study, scorer)
    trials = study.numbered()
    if (done := len(trials)) < settings.trials:
        noun = "trial" if done == 1 else "trials"
        say(f"Time is up after {done} {noun}; the same command resumes the rest.")
    say("Choosing among the leaders on new seeds.")
    verdict = judge(trials, scorer)
    preset = write_preset(executor.store.folder / "presets", study, verdict)

    best = verdict.best
    number = "defaults" if best.number is None else best.number
    study.note("winner", {"trial": number, "held-out cut": float(f"{best.cut()[0]:.6g}")})
    # Where a report finds the runs, whatever has become of the graph's file.
    runs = {each.label: [run.id for run in each.runs] for each in verdict.finalists}
    study.keep("held-out runs", runs)
    for doubt in _doubts(study, verdict):
        warnings.warn(doubt, JabejaWarning, stacklevel=2)
    return StudyResult(study, verdict, preset, time.monotonic() - began)


def _doubts(study: Study, verdict: Selection) -> list[str]:
    spec = study.problem.specs(verdict.best.chosen)[0]
    doubts = spec.settings.warnings(spec.graph, spec.user_inputs)
    trials = study.numbered()
    if failed := {number: trial for number, trial in trials.items() if trial.state == "failed"}:
        first = failed[min(failed)].error
        doubts.append(f"{len(failed)} of {len(trials)} trials failed. The first: {first}")
        doubts += [
            f"enqueued trial {number} failed: {trial.error}"
            for number, trial in failed.items()
            if trial.origin == "enqueued" and trial.error != first
        ]
    doubts += [
        f"{each.unbalanced} of the {len(each.runs)} held-out runs of {each.label} are unbalanced"
        for each in verdict.finalists
        if each.unbalanced
    ]
    if not verdict.defaults:
        doubts.append("the defaults cannot run with these settings, so nothing is compared")
    return doubts
