"""Each tuner as a function from a problem, a budget and a seed to its answer."""

import logging
import random
import statistics
import subprocess
import tempfile
import time
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

import optuna
from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution

import jabeja
from benchmarks.tuners.problems import Problem, Span, Values
from jabeja.runs.executor import Executor
from jabeja.runs.grid import flat

_OPTUNA_SEEDS = 4  # Of each trial on one graph, as in our own search.


class Answer(NamedTuple):
    """The settings that a tuner chose, and what it spent."""

    values: Values
    runs: int
    own_seconds: float  # All of its time but that of the runs.


class _Meter:
    """A problem's cost function, which counts its calls and the time between them."""

    def __init__(self, problem: Problem) -> None:
        problem.cost(problem.defaults, 0, 0)  # Loads the kernel, and finds the divisors.
        self.problem, self.runs, self._running = problem, 0, 0.0
        self._began = time.perf_counter()

    def __call__(self, values: Values, graph: int, seed: int) -> float:
        began = time.perf_counter()
        cost = self.problem.cost(values, graph, seed)
        self.runs, self._running = self.runs + 1, self._running + time.perf_counter() - began
        return cost

    def answer(self, values: Values) -> Answer:
        return Answer(values, self.runs, time.perf_counter() - self._began - self._running)


def ours(problem: Problem, budget: int, seed: int, sampler: str) -> Answer:
    """Call `jabeja.tune`. Its own time includes the writing of its study to disk.

    The space's file is empty, since a bundled one has `starts`, which no other tuner gets.
    """
    running, run = [], Executor.run

    def timed(executor: Executor, *arguments: Any, **keywords: Any) -> Any:
        began = time.perf_counter()
        runs = run(executor, *arguments, **keywords)
        running.append(time.perf_counter() - began)
        return runs

    graphs = {f"g{number}": graph for number, graph in enumerate(problem.graphs)}
    search = {"budget": budget, "combine": True, "held_out": 10}
    with tempfile.TemporaryDirectory() as folder, mock.patch.object(Executor, "run", timed):
        (space := Path(folder, "empty.yaml")).write_text("{}")
        began = time.perf_counter()
        found = jabeja.tune(
            graphs, sampler=sampler, space=space, seed=seed, search=search, results=folder, jobs=1,
            **problem.fixed, **_distributions(problem),
        )  # fmt: skip
        seconds = time.perf_counter() - began - sum(running)
        runs = len(jabeja.load_runs(folder)) - len(found.held_out)
    return Answer({k: x for k, x in flat(found.best).items() if k in problem.space}, runs, seconds)


def plain_optuna(problem: Problem, budget: int, seed: int) -> Answer:
    """Run TPE at its defaults, with `WilcoxonPruner` as Optuna's tutorial on it has it."""
    cost, generator = _Meter(problem), random.Random(seed)
    optuna.logging.set_verbosity(logging.ERROR)
    warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
    study = optuna.create_study(
        sampler=optuna.samplers.TPESampler(seed=seed),
        pruner=optuna.pruners.WilcoxonPruner(p_threshold=0.1),
    )
    study.enqueue_trial(dict(problem.defaults))
    steps = len(problem.graphs) if problem.family else _OPTUNA_SEEDS
    while cost.runs + steps <= budget:
        trial, costs = study.ask(_distributions(problem)), []
        for step in generator.sample(range(steps), steps):
            costs.append(cost(trial.params, step % len(problem.graphs), 1000 * seed + step))
            trial.report(costs[-1], step)
            if problem.family and trial.should_prune():
                break
        study.tell(trial, statistics.fmean(costs))
    return cost.answer(study.best_params)


def irace(problem: Problem, budget: int, seed: int) -> Answer:
    """Run the R package irace, which `Rscript` on the path must have."""
    cost, space = _Meter(problem), problem.space
    lines = [f'p{i} "" {_irace_domain(domain)}' for i, domain in enumerate(space.values())]
    defaults = [[f"p{i}" for i in range(len(space))], [f'"{x}"' for x in problem.defaults.values()]]
    script = Path(__file__).with_name("irace.R")
    command = ["Rscript", str(script), *map(str, (len(problem.graphs), budget, seed + 1))]
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "parameters.txt").write_text("\n".join(lines) + "\n")
        Path(folder, "defaults.txt").write_text("".join(" ".join(row) + "\n" for row in defaults))
        with subprocess.Popen(command, cwd=folder, **pipes) as process:
            for line in process.stdout or ():
                kind, graph, run_seed, *words = line.split()
                values = dict(zip(space, map(_from_irace, space.values(), words), strict=True))
                if kind == "best":
                    return cost.answer(values)
                print(cost(values, int(graph), int(run_seed)), file=process.stdin, flush=True)
    raise RuntimeError("irace ended without an answer")


def _irace_domain(domain: Span | Sequence[Any]) -> str:
    if not isinstance(domain, Span):
        return "c (" + ", ".join(f'"{value}"' for value in domain) + ")"
    kind = ("i" if domain.whole else "r") + (",log" if domain.log else "")
    return f"{kind} ({domain.low}, {domain.high})"


def _from_irace(domain: Span | Sequence[Any], word: str) -> Any:
    if isinstance(domain, Span):
        return int(word) if domain.whole else float(word)
    return next(value for value in domain if str(value) == word)


def smac(problem: Problem, budget: int, seed: int) -> Answer:
    """Run SMAC3's facade for algorithm configuration, with each graph's index as its feature."""
    import ConfigSpace
    from smac import AlgorithmConfigurationFacade, Scenario

    cost, space = _Meter(problem), ConfigSpace.ConfigurationSpace(seed=seed)
    for key, domain in problem.space.items():
        default = problem.defaults[key]
        if isinstance(domain, Span):
            kind = ConfigSpace.Integer if domain.whole else ConfigSpace.Float
            space.add(kind(key, (domain.low, domain.high), default=default, log=domain.log))
        else:
            space.add(ConfigSpace.Categorical(key, domain, default=default))

    def plain(configuration: Any) -> Values:
        return {k: x.item() if hasattr(x, "item") else x for k, x in dict(configuration).items()}

    def target(config: Any, instance: str, seed: int = 0) -> float:
        return cost(plain(config), int(instance), seed)

    features = {str(index): [index] for index in range(len(problem.graphs))}
    with tempfile.TemporaryDirectory() as folder:
        scenario = Scenario(
            space, output_directory=Path(folder), n_trials=budget, seed=seed,
            instances=list(features), instance_features=features,
        )  # fmt: skip
        facade = AlgorithmConfigurationFacade(scenario, target, logging_level=logging.ERROR)
        return cost.answer(plain(facade.optimize()))


def _distributions(problem: Problem) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, domain in problem.space.items():
        if not isinstance(domain, Span):
            found[key] = CategoricalDistribution(domain)
        elif domain.whole:
            found[key] = IntDistribution(int(domain.low), int(domain.high), domain.log)
        else:
            found[key] = FloatDistribution(*domain)
    return found


TUNERS: dict[str, Callable[[Problem, int, int], Answer]] = {
    "guided": partial(ours, sampler="guided"),
    "guided, a third": lambda problem, budget, seed: ours(problem, budget // 3, seed, "guided"),
    "tpe": partial(ours, sampler="tpe"),
    "irace": irace,
    "SMAC3": smac,
    "Optuna": plain_optuna,
}
