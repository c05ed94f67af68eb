"""The words on a search that the terminal, the preset, the dashboard and the page share."""

from collections.abc import Mapping, Sequence

from jabeja.analysis.means import as_cost, mean_interval, ratio
from jabeja.runs.record import TIMES
from jabeja.search.history import label_of
from jabeja.search.race.scoring import mean_of
from jabeja.search.race.verdict import SearchVerdict
from jabeja.search.settings import SearchSettings
from jabeja.search.space.problem import SearchProblem

TIMED = "This study depends on measured times, so it cannot be repeated exactly."
_LEAST_PLAIN_MEAN = 10  # A lower mean is shown to four digits, and not to one decimal.


def in_words(mean: float, margin: float) -> tuple[str, str]:
    """Write a mean and half the width of its interval as text."""
    margin = 0.0 if margin < 1e-12 * abs(mean) else margin  # No more than rounding.
    if mean >= _LEAST_PLAIN_MEAN:
        return f"{mean:.1f}", f"± {margin:.1f}"
    return f"{mean:.4g}", f"± {margin:#.2g}".rstrip(".") if margin else "± 0"


def defaults_kept(verdict: SearchVerdict) -> str:
    """Say that the preset has the defaults, and why."""
    measure = f" in {label_of(verdict.objectives[0])}" if len(verdict.objectives) > 1 else ""
    return (
        f"The best trial does not beat the defaults{measure} by more than chance, so the preset "
        "keeps the defaults."
    )


def instance_table(verdict: SearchVerdict) -> tuple[list[str], list[list[str]]]:
    """Return the header and rows that set the first winner beside the defaults, by instance."""
    winner, defaults, measure = verdict.winners[0], verdict.finalists[-1], verdict.objectives[0]
    rows = []
    for instance in verdict.instances:
        own, theirs = (each.by_instance[instance] for each in (winner, defaults))
        means = mean_of(own, measure), mean_of(theirs, measure)
        changes = [
            a.results[measure] - b.results[measure] for a, b in zip(own, theirs, strict=True)
        ]
        change, margin = mean_interval(changes)
        outcome = "better" if as_cost(change, measure) < 0 else "worse"
        cells = [in_words(mean, 0)[0] for mean in means]
        rows.append(
            [
                instance,
                *cells,
                f"{ratio(*means):.3f}",
                outcome if abs(change) > margin else "unclear",
            ]
        )
    return ["instance", winner.label, defaults.label, "ratio", "outcome"], rows


def is_timed(objectives: Sequence[str], settings: Mapping[str, object]) -> bool:
    """Tell whether results depend on the clock, as an objective or through a time limit."""
    return bool({*TIMES} & {*objectives}) or settings.get("time_limit") not in (None, 0, "0", "0.0")


def unrepeatable(problem: SearchProblem, settings: SearchSettings) -> list[str]:
    """Return the sentence that a study of times needs, or none."""
    values = problem.fixed | dict.fromkeys(problem.varied, True)
    return [TIMED] if is_timed(settings.objectives, values) else []
