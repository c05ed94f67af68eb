"""`jabeja sweep search=...`: from a command line to studies, and their answers in print."""

import statistics
from typing import Any

from jabeja.cli.console import command_line, print_note, print_table, program, say, show
from jabeja.config.overrides import Overrides
from jabeja.config.request import Request
from jabeja.core.text import counted
from jabeja.runs.record import Run
from jabeja.search.plan import SearchPlan, Wanted, refuse_grid_keys
from jabeja.search.run import StudyResult, run_study
from jabeja.search.settings import SearchSettings
from jabeja.search.space.cases import Case, Values
from jabeja.search.space.domains import Range, Steps
from jabeja.search.space.problem import SearchProblem
from jabeja.search.space.reading import range_of
from jabeja.search.study.presets import cut_in_words
from jabeja.search.study.storage import Storage
from jabeja.search.study.study import Study

_MOST_LISTED = 6  # Steps of a range; more are shown by their ends.


def run(request: Request) -> int:
    """Run or resume one study for each graph, and print what each has found."""
    harness, settings = request.harness, SearchSettings.of(request.search or {})
    refuse_grid_keys(list(request.steering))
    space = settings.space if "search.space" in request.steering else None
    overrides = request.for_search()
    wanted = Wanted(overrides.axes, _ranges(overrides), space)
    typed = Wanted(request.overrides.axes, wanted.ranges, space)
    plan = SearchPlan(request.planner, settings, wanted, request.composer.folders("space"), typed)
    storage = Storage(harness.results, settings.storage, create=not harness.dry_run)
    inputs = [storage.file or "", *(s for study in plan.studies for s in study.problem.sources)]
    harness.check_outputs(settings.held_out, inputs)
    if harness.dry_run:
        for study, done in plan.preview(storage):
            _print_plan(study, done, storage)
        return 0

    runs: list[Run] = []
    with harness.executor() as executor, storage:
        for study in plan.open(storage):
            finding = run_study(study, executor, say)
            _print_finding(request, finding)
            runs += [run for each in finding.verdict.answers(settings.pareto) for run in each.runs]
        harness.write_outputs([], runs, executor.store)
    where = [] if harness.results == "results" else [f"results={harness.results}"]
    if settings.storage:
        where.append(f"search.storage={storage.public_url}")
    print(f"A page on it: {command_line([*program('report'), f'search={study.name}', *where])}")
    print(f"Every trial:  {command_line([*program('dashboard'), *where[-1:]])}")
    return 0


def _ranges(overrides: Overrides) -> dict[str, Case]:
    ranges = {}
    for key, each in overrides.intervals.items():
        scale = "log" if each.log else "linear"
        ranges[key] = Case(range_of(key, each.low, each.high, whole=each.whole, scale=scale))
    return ranges


def _print_finding(request: Request, finding: StudyResult) -> None:
    study, verdict = finding.study, finding.verdict
    problem, seeds, trials = study.problem, study.settings.held_out_seeds, study.trials()
    pruned = sum(trial.state == "pruned" for trial in trials)
    print(f"{study.name}: {counted(len(trials), 'trial')}, {pruned} stopped early, "
          f"in {finding.seconds:.1f} s.\n")  # fmt: skip
    counts = ["swaps", "migrations"] if problem.algorithm.counts_swaps else []
    rows = []
    for each in verdict.finalists:
        means = [statistics.fmean(getattr(score, key) for score in each.scores) for key in counts]
        rows.append([each.label, *cut_in_words(*each.cut()), *map(round, means)])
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
    print(f"Preset: {show(finding.preset)}, which preset={study.name} loads.\n")


def _command(request: Request, problem: SearchProblem, chosen: Values) -> str:
    words = program("sweep")
    for folder in request.composer.config_dirs:
        words += ["--config-dir", str(folder)]
    if len(problem.sources) > 1:
        words += ["-m", "graph=" + ",".join(map(show, problem.sources))]
    for key, value in problem.point(chosen).items():
        words.append(f"{key}=[{_listed(value)}]" if type(value) is list else f"{key}={show(value)}")
    return command_line(words)


def _print_plan(study: Study, done: int, storage: Storage) -> None:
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
    if case.times:
        text += f", times {show(case.times[0])}^{case.times[1]}"
    return f"{text}, or 0" if domain.never else text


def _listed(values: Any) -> str:
    return ",".join(map(show, values))
