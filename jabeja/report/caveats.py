"""The sentences on what makes a comparison less sure, for a report and a sweep's summary alike."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from jabeja.analysis.equal_time import compare_at_equal_time
from jabeja.analysis.instances import Configuration
from jabeja.analysis.means import ELAPSED
from jabeja.analysis.pairwise import Judged
from jabeja.core.machine import WINDOWS
from jabeja.core.text import series
from jabeja.report.experiment import Experiment
from jabeja.runs.record import machines


def clock(configurations: Iterable[Configuration]) -> str:
    """Name the clock by which some runs are compared."""
    found = machines(run for each in configurations for run in each.runs if run.ok)
    on_windows = found and all(each.endswith(WINDOWS) for each in found)
    return "elapsed time, as always on Windows" if on_windows else "processor time"


def other_clock(experiment: Experiment, judged: Judged) -> Iterator[str]:
    """Warn of each comparison at equal time that elapsed time would decide otherwise."""
    elapsed = replace(experiment.benchmark, clock=ELAPSED)
    others = experiment.comparisons._replace(benchmark=elapsed).judge(compare_at_equal_time)
    for own, other in zip(judged, others, strict=True):
        if own[1].word != other[1].word:
            comparison, verdict = other
            yield (
                f"By elapsed time, {comparison.first} against {comparison.second} would be "
                f"{'-'.join(map(str, comparison.record))} ({verdict.word}): one of them waits, "
                "uses several cores, or ran on a busy machine."
            )


def copies(experiment: Experiment) -> Iterator[str]:
    """Say which graphs are the same."""
    for names in experiment.benchmark.copies:
        yield f"{series(names)} are the same graph, which counts once across graphs."
