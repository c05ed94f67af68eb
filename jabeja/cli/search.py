"""`jabeja sweep search=...`: from a command line to studies, and from each to its answer."""

import statistics
import time
import warnings
from pathlib import Path
from typing import Any

from jabeja.algorithms.table import SETTINGS
from jabeja.cli.console import command_line, print_table, program, say, show
from jabeja.cli.request import Request
from jabeja.cli.tables import count
from jabeja.errors import JabejaError, JabejaWarning
from jabeja.runs import documents
from jabeja.runs.executor import Executor
from jabeja.runs.keys import SOURCES
from jabeja.runs.record import Run
from jabeja.runs.summary import mean_interval
from jabeja.search.domains import Domain, Range
from jabeja.search.explore import explore
from jabeja.search.presets import cut_of, write_preset
from jabeja.search.problem import Problem
from jabeja.search.scoring import Scorer
from jabeja.search.settings import SearchSettings
from jabeja.search.space import Case, Chosen, choice_of, load_space, range_of
from jabeja.search.storage import Storage
from jabeja.search.study import Study
from jabeja.search.verdict import Verdict, judge

_FOR_GRIDS = {
    "sweep": "give the search its ranges as interval(...), choice(...) or search.space=",
    "repeats": "a trial runs on search.seeds seeds, and the winner on search.held_out",
}


def run(request: Request) -> int:
    """Run or resume one study for each graph, and print what each has found."""
    harness, settings = request.harness, SearchSettings.of(request.search or {})
    studies = _studies(request, settings)
    storage = Storage(harness.results, settings.storage, create=not harness.dry_run)
    inputs = [storage.file or "", *(s for study in studies for s in study.problem.sources)]
    harness.check_outputs(settings.held_out, inputs)
    if harness.dry_run:
        for study in studies:
            _print_plan(study, storage)
        return 0

    runs: list[Run] = []
    with harness.executor() as executor, storage:
        for study in studies:  # A clash of names must not wait until the others have run.
            study.open(storage)
        for study in studies:
            verdict = _search(request, study, executor)
            runs += [run for winner in verdict.winners for run in winner.runs]
        harness.write_outputs([], runs, executor.store)
    words = program("dashboard")
    if settings.storage:
        words.append(f"search.storage={storage.public_url}")
    elif harness.results != "results":
        words.append(f"results={harness.results}")
    print(f"History and importance: {command_line(words)}")
    return 0


def _studies(request: Request, settings: SearchSettings) -> list[Study]:
    for key in _FOR_GRIDS.keys() & request.steering.keys():
        raise JabejaError(f"{key}= is for grids: {_FOR_GRIDS[key]}")
    axes = dict(request.overrides.axes)
    graphs = list(dict.fromkeys(axes.pop("graph", ())))
    for key in axes.keys() & SOURCES.keys():
        if len(axes[key]) > 1:
            raise JabejaError(f"{key} cannot be searched: run one search for each value")
    fixed = {k: values[0] for k, values in axes.items() if len(values) == 1 and k != "seed"}
    fixed = {key: value for key, value in fixed.items() if value is not None}
    domains: dict[str, Domain] = {
        key: choice_of(key, values) for key, values in axes.items() if values[1:] or key == "seed"
    }
    for key, each in request.overrides.intervals.items():
        scale = "log" if each.log else "linear"
        domains[key] = range_of(key, each.low, each.high, whole=each.whole, scale=scale)

    folders, name = request.composer.folders("space"), settings.space
    algorithm = request.planner.with_preset(fixed).get("algorithm")
    if "search.space" not in request.steering and algorithm in documents.names_in(folders):
        name = str(algorithm)
    space = load_space(name, folders).replacing(domains)
    groups = [graphs] if settings.combine or not graphs else [[graph] for graph in graphs]
    studies = [Study(Problem(request.planner, space, fixed, each), settings) for each in groups]
    if len({study.name for study in studies}) < len(studies):
        raise JabejaError(
            "each graph's study needs a name of its own: put {graph} in search.name, "
            "and give the graphs different names"
        )
    spec = studies[0].problem.defaults[0]
    applied = {"algorithm", *spec.settings.values()}
    for key in sorted({*fixed, *domains} & SETTINGS.keys() - applied):
        warnings.warn(f"{key} does not apply to algorithm={spec.algorithm}", JabejaWarning, 2)
    return studies


def _search(request: Request, study: Study, executor: Executor) -> Verdict:
    began, settings = time.monotonic(), study.settings
    scorer = Scorer(study.problem, settings, executor)
    say(f"Study {study.name}: {len(study.trials())} of {settings.trials} trials are done.")
    explore(study, scorer)
    trials = study.numbered()
    if len(trials) < settings.trials:
        say(f"Time is up after {count(len(trials), 'trial')}; the same command resumes the rest.")
    say("Choosing among the leaders on new seeds.")
    verdict = judge(trials, scorer)
    preset = write_preset(Path(request.harness.results, "presets").expanduser(), study, verdict)
    winner = verdict.winners[0]
    study.note("winner", {"trial": winner.number, "held-out cut": float(cut_of(winner)[0])})

    failed = [trial for trial in trials.values() if trial.state == "failed"]
    pruned = sum(trial.state == "pruned" for trial in trials.values())
    print(f"{study.name}: {count(len(trials), 'trial')}, {pruned} stopped early, "
          f"in {time.monotonic() - began:.1f} s.\n")  # fmt: skip
    _print_verdict(request, study, verdict)
    print(f"Preset: {show(preset)}, which preset={study.name} loads.\n")
    if failed:
        say(f"warning: {count(len(failed), 'trial')} failed. The first: {failed[0].error}")
    first = study.problem.specs(winner.chosen)[0]
    for doubt in first.settings.doubts(first.graph, first.supplied):
        warnings.warn(doubt, JabejaWarning, 2)
    return verdict


def _print_verdict(request: Request, study: Study, verdict: Verdict) -> None:
    problem, seeds = study.problem, study.settings.held_out_seeds
    rows, counted = [], problem.counts_swaps
    for each in (*verdict.winners, verdict.defaults):
        _, swaps, migrations = map(statistics.fmean, zip(*each.scores, strict=True))
        label = "defaults" if each.number is None else f"trial {each.number}"
        rows.append([label, *cut_of(each), *[round(swaps), round(migrations)] * counted])
    cut = "relative_cut" if len(problem.sources) > 1 else "mean_cut"
    print_table(["settings", cut, "95% interval", *["swaps", "migrations"] * counted], rows)
    print(f"\nThese are on seeds {seeds[0]} to {seeds[-1]}, which played no part in the choice.")
    pairs = zip(verdict.winners[0].scores, verdict.defaults.scores, strict=True)
    gain, half_width = mean_interval([theirs.edge_cut - ours.edge_cut for ours, theirs in pairs])
    if not gain > half_width:
        print("They do not show a lower cut than the defaults': try more trials or another space.")
    for winner in verdict.winners:
        print(f"Trial {winner.number}: {_command(request, problem, winner.chosen)}")


def _command(request: Request, problem: Problem, chosen: Chosen) -> str:
    words = program("sweep")
    for folder in request.composer.config_dirs:
        words += ["--config-dir", str(folder)]
    if len(problem.sources) > 1:
        words += ["-m", "graph=" + ",".join(map(show, problem.sources))]
    return command_line([*words, *(f"{k}={show(v)}" for k, v in problem.point(chosen).items())])


def _print_plan(study: Study, storage: Storage) -> None:
    done = 0
    if storage.exists():
        with storage:
            done = len(study.trials()) if study.open(storage, create=False) else 0
    space = study.problem.space
    rows = [
        [key, _describe(case), " ".join(f"{k}={_listed(v)}" for k, v in case.when.items())]
        for key in space.searched()
        for case in space.cases[key]
    ]
    print_table(["key", "values", "when"], rows)
    left = max(study.settings.trials - done, 0)
    print(f"\nStudy {study.name} in {show(storage)}: {count(left, 'trial')} to run, {done} done.\n")


def _describe(case: Case) -> str:
    if not isinstance(domain := case.domain, Range):
        return _listed(domain.values)
    text = f"{show(domain.low)} to {show(domain.high)}, {domain.scale}"
    if case.times:
        text += f", times {show(case.times[0])}^{case.times[1]}"
    return f"{text}, or 0" if domain.never else text


def _listed(values: tuple[Any, ...]) -> str:
    return ",".join(map(show, values))
