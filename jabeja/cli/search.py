"""`jabeja sweep search=...`: prints what a search has found, or would try."""

from collections.abc import Sequence
from functools import partial

from jabeja.api.rerunning import sweep_arguments
from jabeja.api.tuning import run_search
from jabeja.cli.console import (
    print_note,
    print_table,
    program,
    results_override,
    say_written,
    show,
)
from jabeja.core.shell import command_line
from jabeja.core.text import counted, series
from jabeja.runs.measures import Terms
from jabeja.runs.request import Request
from jabeja.search.race.scoring import mean_of
from jabeja.search.race.stopping import reason_to_stop
from jabeja.search.race.trial import Trial
from jabeja.search.race.verdict import SearchVerdict
from jabeja.search.run import StudyResult
from jabeja.search.settings import COUNTS
from jabeja.search.space.cases import Values
from jabeja.search.space.problem import SearchProblem
from jabeja.search.space.scaling import derived_by
from jabeja.search.study.storage import Storage
from jabeja.search.study.study import Study
from jabeja.search.wording import (
    RACED,
    in_words,
    instance_table,
    outcome,
    ranges_of,
    unrepeatable,
)

_REPEATS = 10  # In the command that compares the preset with the defaults.


def run(request: Request) -> int:
    """Run a search, and print what each of its studies finds."""
    plan, written = run_search(request, partial(_print_result, request))
    if request.command.dry_run:
        done = plan.preview()
        for study in plan.studies:
            _print_preview(study, done.get(study.name, []), plan.storage)
        return 0
    say_written(written)
    where = results_override(request.command.results)
    if plan.settings.storage:
        where.append(f"search.storage={plan.storage.public_url}")
    report = [*program("report"), f"search={plan.studies[-1].name}", *where]
    print(f"A page on it: {command_line(report)}")
    print(f"Every trial:  {command_line([*program('dashboard'), *where])}")
    return 0


def _print_result(request: Request, result: StudyResult) -> None:
    study, verdict, trials = result.study, result.verdict, result.study.trials()
    pruned = sum(trial.state == "pruned" for trial in trials)
    failed = sum(trial.state == "failed" for trial in trials)
    failed += len(verdict.failures.keys() - {"defaults"})
    fates = f"{pruned} stopped early, {failed} failed" if failed else f"{pruned} stopped early"
    print(f"{study.name}: {counted(len(trials), 'trial')}, {fates}, "
          f"{counted(result.runs, 'run')}, in {result.seconds:.1f} s.\n")  # fmt: skip
    _print_finalists(study, verdict)
    if verdict.relative and verdict.winners:
        print()
        print_table(*instance_table(verdict))
    print()
    print_note(" ".join([verdict.scope(), *unrepeatable(study.problem, study.settings)]))
    for failure in verdict.failures.values():
        print_note(failure)
    if verdict.best is verdict.defaults and not verdict.failures:
        more = "More test graphs" if verdict.unseen and verdict.relative else "More trials"
        if reason_to_stop(study.trials(), study.settings):
            more = "A harder search.target, a higher search.patience"
        print_note(f"{outcome(verdict)} {more} or another space may change that.")
    elif explanation := outcome(verdict):
        print_note(explanation)
    elif keys := _at_range_ends(study, verdict):
        print_note(f"The winner is at the end of the range of {series(keys)}: try a wider one.")
    for winner in verdict.winners:
        print(f"Trial {winner.number}: {_command(request, study.problem, winner.chosen)}")
    print(f"Preset: {show(result.preset)}, which preset={study.name} loads.")
    if verdict.defaults and verdict.best is not verdict.defaults:
        both = [f"preset={study.name},null", f"repeats={_REPEATS}"]
        both += results_override(request.command.results)
        print(f"Beside the defaults: {_command(request, study.problem, {}, both)}")
    print()


def _at_range_ends(study: Study, verdict: SearchVerdict) -> list[str]:
    """List the settings whose range may have held the winner back. A front reaches any end."""
    if len(verdict.objectives) > 1 or verdict.best.number is None:
        return []
    return study.problem.at_range_ends(study.numbered()[verdict.best.number].drawn)


def _print_finalists(study: Study, verdict: SearchVerdict) -> None:
    header, rows = ["settings"], [[each.label] for each in verdict.finalists]
    for key in verdict.objectives:
        kind = "relative" if verdict.relative else "mean"
        header += [f"{kind}_{Terms.of(key).name}", "95% interval"]
        for row, each in zip(rows, verdict.finalists, strict=True):
            row += in_words(*verdict.mean_interval(each, key))
    for key in COUNTS if study.problem.algorithm.counts_swaps else ():
        if key not in verdict.objectives:
            header.append(key)
            for row, each in zip(rows, verdict.finalists, strict=True):
                row.append(str(round(mean_of(each.runs, key))))
    print_table(header, rows)


def _command(
    request: Request, problem: SearchProblem, chosen: Values, more: Sequence[str] = ()
) -> str:
    flags = ["-m"] if problem.relative or more else []
    arguments = sweep_arguments(request, problem, chosen)
    return command_line([*program("sweep"), *flags, *arguments, *more])


def _print_preview(study: Study, trials: Sequence[Trial], storage: Storage) -> None:
    problem = study.problem
    rows: list[list[str]] = []
    for key, values, conditions in ranges_of(problem):
        rows.append([key, values])
        if conditions:  # A third column would be too wide.
            rows.append(["", f"  {conditions}"])
    print_table(["key", "values"], rows)
    print()
    for key, quantity in problem.scaling.QUANTITIES.items():
        if key in problem.space.cases:
            print_note(f"{key} sets {problem.scaling.STANDS_FOR[key]}: the {quantity.help}.")
    for key in derived_by(problem.space.cases) & {*problem.scaling.BY_PRODUCTS} & {*problem.varied}:
        print_note(f"{key} follows from these, unless you give it a value.")
    if problem.where:
        print_note(f"Every trial meets {problem.where}.")
    if problem.relative or problem.tests:
        tests = (
            f", and the winner is judged on {len(problem.judged)} others" if problem.tests else ""
        )
        print_note(f"Trials run on {counted(len(problem.instances), 'instance')}{tests}.")
    done = study.budget.used(trials)
    left = max(study.budget.total - done, 0)
    todo = (
        f"{counted(left, 'run')} to spend"
        if study.settings.budget
        else f"{counted(left, 'trial')} to run"
    )
    state = RACED if study.budget.ends_racing(trials) else f"{todo}, {done} done"
    print(f"\nStudy {study.name} in {show(storage)}: {state}.\n")
