"""The search itself: propose a batch of trials, race them, record them, and again."""

import itertools
import time
import uuid
from datetime import datetime

from jabeja.core.errors import JabejaError
from jabeja.runs.progress import Progress
from jabeja.search.race.proposals import enqueued
from jabeja.search.race.scoring import Scorer
from jabeja.search.study.study import Study

_CONCLUSIVE_FAILURES = 4  # A later batch that is smaller than this may all fail by chance.


def explore(study: Study, scorer: Scorer, *, progress: bool = True) -> None:
    """Add trials until the study has its total or time is up.

    Batches begin at multiples of `search.batch`, however many cores there are and wherever an
    earlier attempt stopped. That holds until another process adds to the study: from then on this
    one draws from a stream of its own, so that the two do not repeat each other's work.
    """
    settings, stream = study.settings, ""
    deadline = time.monotonic() + (settings.timeout or float("inf"))
    _run_enqueued(study, scorer)
    trials = study.trials()
    with Progress(settings.trials - len(trials), "trials", visible=progress) as bar:
        while len(trials) < settings.trials:
            began, done = datetime.now(), len(trials)
            aligned = not stream and all(trial.origin != "enqueued" for trial in trials)
            start = done - done % settings.batch if aligned else done
            end = min(start + settings.batch, settings.trials)
            proposals = study.propose(trials[:start], stream)
            batch = list(itertools.islice(proposals, done - start, end - start))
            scorer.race(batch, trials, lambda share: bar.update("batch", share))
            # A fault that strikes every run is not the settings' own, so it spends no trials.
            conclusive = len(batch) >= _CONCLUSIVE_FAILURES or not done
            if conclusive and all(
                trial.state == "failed" and not trial.unbalanced for trial in batch
            ):
                raise JabejaError(f"every trial of a batch failed. The first: {batch[0].error}")
            added = study.add(batch, began)
            if len(study.trials()) != done + added or added < len(batch):
                stream = stream or f"-{uuid.uuid4().hex[:8]}"
            _run_enqueued(study, scorer)
            trials = study.trials()
            for _ in trials[done:]:
                bar.finish("batch")
            if time.monotonic() > deadline:
                break


def _run_enqueued(study: Study, scorer: Scorer) -> None:
    """Run the trials that the user enqueued on all seeds, even if the study has its total."""
    if not (waiting := study.waiting()):
        return
    # The sampler fills in the values that the user left open.
    proposals = (each.coordinates for each in study.propose(study.trials(), "-enqueued"))
    trials = {
        number: enqueued(study.problem, f"enqueued-{number}", wanted, rest)
        for (number, wanted), rest in zip(waiting.items(), filter(None, proposals), strict=False)
    }
    valid = [trial for trial in trials.values() if trial.state != "failed"]
    scorer.extend(valid, study.settings.scoring_seeds)
    for number, trial in trials.items():
        study.finish(number, trial)
