"""`jabeja sweep search=...`: prints what a search has found, or would try."""

from functools import partial
from typing import Any

from jabeja.api.tuning import run_search
from jabeja.cli.console import (
    command_line,
    print_note,
    print_table,
    program,
    results_override,
    show,
)
from jabeja.core.text import counted
from jabeja.runs.record import CUT
from jabeja.runs.request import Request
from jabeja.search.run import StudyResult
from jabeja.search.settings import COUNTS
from jabeja.search.space.cases import Case, Values
from jabeja.search.space.domains import Range, Steps
from jabeja.search.space.problem import SearchProblem
from jabeja.search.study.presets import cut_in_words
from jabeja.search.study.storage import Storage
from jabeja.search.study.study import Study

_MOST_LISTED = 6  # Steps of a range; more are shown by their ends.


def run(request: Request) -> int:
    """Run a search, and print what each of its studies finds."""
    plan = run_search(request, partial(_print_result, request))
    if request.command.dry_run:
        done = plan.preview()
        for study in plan.studies:
            _print_preview(study, done.get(study.name, 0), plan.storage)
        return 0
    where = results_override(request.command.results)
    if plan.settings.storage:
        where.append(f"search.storage={plan.storage.public_url}")
    report = [*program("report"), f"search={plan.studies[-1].name}", *where]
    print(f"A page on it: {command_line(report)}")
    print(f"Every trial:  {command_line([*program('dashboard'), *where[-1:]])}")
    return 0


def _print_result(request: Request, result: StudyResult) -> None:
    study, verdict = result.study, result.verdict
    problem, seeds, trials = study.problem, study.settings.held_out_seeds, study.trials()
    pruned = sum(trial.state == "pruned" for trial in trials)
    print(f"{study.name}: {counted(len(trials), 'trial')}, {pruned} stopped early, "
          f"in {result.seconds:.1f} s.\n")  # fmt: skip
    counts = COUNTS if problem.algorithm.counts_swaps else ()
    rows = []
    for each in verdict.finalists:
        means = [round(each.mean_interval(key)[0]) for key in counts]
        rows.append([each.label, *cut_in_words(*each.mean_interval(CUT)), *means])
    cut = "relative_cut" if len(problem.sources) > 1 else "mean_cut"
    print_table(["settings", cut, "95% interval", *counts], rows)
    print(f"\nThese are on seeds {seeds[0]} to {seeds[-1]}, which no trial was chosen by.")
    if verdict.best is verdict.defaults:
        print_note(
            "No trial beats the defaults on them by more than chance, so the preset keeps the "
            "defaults. More trials or another space may find better."
        )
    for winner in verdict.winners:
        print(f"Trial {winner.number}: {_command(request, problem, winner.chosen)}")
    print(f"Preset: {show(result.preset)}, which preset={study.name} loads.\n")


def _command(request: Request, problem: SearchProblem, chosen: Values) -> str:
    words = program("sweep")
    for folder in request.config_dirs:
        words += ["--config-dir", str(folder)]
    if len(problem.sources) > 1:
        words += ["-m", "graph=" + ",".join(map(show, problem.sources))]
    for key, value in problem.point(chosen).items():
        words.append(f"{key}=[{_listed(value)}]" if type(value) is list else f"{key}={show(value)}")
    return command_line(words)


def _print_preview(study: Study, done: int, storage: Storage) -> None:
    problem = study.problem
    rows: list[list[str]] = []
    for key, cases in problem.space.reachable(problem.settings).cases.items():
        for case in cases:
            rows.append([key, _describe(case)])
            if conditions := _conditions(case, len(cases)):  # A third column would be too wide.
                rows.append(["", f"  {conditions}"])
    print_table(["key", "values"], rows)
    print()
    for key, quantity in problem.scaling.QUANTITIES.items():
        if key in problem.space.cases:
            print_note(f"{key} sets {problem.scaling.STANDS_FOR[key]}: the {quantity.help}.")
    left = counted(max(study.settings.trials - done, 0), "trial")
    print(f"\nStudy {study.name} in {show(storage)}: {left} to run, {done} done.\n")


def _conditions(case: Case, cases: int) -> str:
    text = " ".join(f"{key}={_listed(values)}" for key, values in case.when.items())
    if text:
        return f"when {text}"
    return "otherwise" if cases > 1 else ""


def _describe(case: Case) -> str:
    if isinstance(domain := case.domain, Steps) and len(domain.values) > _MOST_LISTED:
        return f"{show(domain.values[0])} to {show(domain.values[-1])}, {len(domain.values)} steps"
    if not isinstance(domain, Range):
        return _listed(domain.values)
    text = f"{show(domain.low)} to {show(domain.high)}, {domain.scale}"
    if domain.whole:
        text += ", whole numbers"
    if case.times:
        text += f", times {show(case.times[0])}^{case.times[1]}"
    return f"{text}, or 0" if domain.never else text


def _listed(values: Any) -> str:
    return ",".join(map(show, values))
