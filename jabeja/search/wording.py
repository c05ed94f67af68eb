"""The words on a search that the terminal, the preset, the dashboard and the page share."""

from collections.abc import Iterable, Mapping, Sequence

from jabeja.analysis.means import as_cost, mean_interval, ratio
from jabeja.core.text import typed
from jabeja.runs.record import TIMES
from jabeja.search.history import label_of
from jabeja.search.race.scoring import mean_of
from jabeja.search.race.verdict import Finalist, SearchVerdict
from jabeja.search.settings import SearchSettings
from jabeja.search.space.cases import Case
from jabeja.search.space.problem import SearchProblem

TIMED = "This study depends on measured times, so it cannot be repeated exactly."
SOME_INSTANCES = (
    "A pruned trial ran on only some of the instances. If those are easy ones, its mean is low "
    "although it trailed the others there."
)
RACED = "the racing is done, and a higher search.budget continues it"
_LEAST_PLAIN_MEAN = 10  # A lower mean is shown to four digits, and not to one decimal.


def in_words(mean: float, margin: float) -> tuple[str, str]:
    """Write a mean and half the width of its interval as text."""
    margin = 0.0 if margin < 1e-12 * abs(mean) else margin  # No more than rounding.
    if abs(mean) >= _LEAST_PLAIN_MEAN:
        return f"{mean:.1f}", f"± {margin:.1f}"
    return f"{mean:.4g}", f"± {margin:#.2g}".rstrip(".") if margin else "± 0"


def outcome(verdict: SearchVerdict) -> str:
    """Say why the preset has what it has, unless that is a winner which beats the defaults."""
    if verdict.defaults is None or verdict.beats_defaults:
        return ""
    cause = _why_no_win(verdict, verdict.defaults)
    if verdict.best is verdict.defaults:
        return f"{cause}, so the preset keeps the defaults."
    return f"{cause}. The preset has it all the same, since where= excludes the defaults."


def _why_no_win(verdict: SearchVerdict, defaults: Finalist) -> str:
    if not verdict.winners:
        if verdict.failures.keys() - {defaults.label}:
            return "Each trial that could have won failed on a new seed"
        return "The race left no other trial to judge"
    winner = verdict.winners[0]
    if winner.failed > defaults.failed:
        return "The best trial failed in more held-out runs than the defaults"
    if winner.unbalanced > defaults.unbalanced:
        return "The best trial is unbalanced in more held-out runs than the defaults"
    measure = f" in {label_of(verdict.objectives[0])}" if len(verdict.objectives) > 1 else ""
    return f"The best trial does not beat the defaults{measure} by more than chance"


def headline(verdict: SearchVerdict) -> str:
    """Say in one line who won, and with what mean on the held-out seeds."""
    best, measure = verdict.best, verdict.objectives[0]
    who = "The defaults are kept" if best.number is None else f"Trial {best.number} won"
    mean = in_words(*verdict.mean_interval(best, measure))[0]
    text = f"{who}: {label_of(measure, verdict.relative)} {mean} on held-out seeds"
    if verdict.defaults and best is not verdict.defaults and not verdict.relative:
        text += f", defaults {in_words(*verdict.mean_interval(verdict.defaults, measure))[0]}"
    return text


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


def problem_of(problem: SearchProblem) -> dict[str, str]:
    """Write `k`, and any other key in which the instances of one graph differ, with its values."""
    settings = [spec.settings.values() for spec in problem.defaults]
    return {
        key: _listed(dict.fromkeys(each[key] for each in settings))
        for key in dict.fromkeys(["k", *problem.variants[0]])
        if key in settings[0]
    }


def ranges_of(problem: SearchProblem) -> list[tuple[str, str, str]]:
    """List each searched key with its values in words, and the condition under which they hold."""
    return [
        (key, _values(case), _condition(case, len(cases)))
        for key, cases in problem.space.reachable(problem.settings).cases.items()
        for case in cases
    ]


def _values(case: Case) -> str:
    factor = f", times {typed(case.times[0])}^{case.times[1]}" if case.times else ""
    return case.domain.in_words() + factor


def _condition(case: Case, cases: int) -> str:
    if text := " ".join(f"{key}={_listed(values)}" for key, values in case.when.items()):
        return f"when {text}"
    return "otherwise" if cases > 1 else ""


def _listed(values: Iterable[object]) -> str:
    return ",".join(map(typed, values))
