"""How soon does each sampler find good settings, and what does the bookkeeping cost?

python -m benchmarks.samplers compare       # the winner's held-out cut against processor time
python -m benchmarks.samplers bookkeeping   # 3elt, one study of 100 trials
"""

import argparse
import itertools
import statistics
import tempfile
import time
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import optuna
from scipy.spatial import Delaunay

from jabeja.analysis.means import mean_interval
from jabeja.cli.console import print_table
from jabeja.graphs import Graph, as_graph
from jabeja.runs.executor import Executor
from jabeja.runs.planner import Planner
from jabeja.runs.record import CUT, Run, measure
from jabeja.runs.spec import RunSpec
from jabeja.search.race import samplers
from jabeja.search.race.proposals import initial_trials, propose
from jabeja.search.race.scoring import Scorer, Trial
from jabeja.search.race.selection import select_winners
from jabeja.search.run import run_trials
from jabeja.search.settings import SearchSettings
from jabeja.search.space.cases import Coordinates
from jabeja.search.space.problem import SearchProblem
from jabeja.search.space.reading import load_space
from jabeja.search.study.storage import Storage
from jabeja.search.study.study import Study

NODES, ROUNDS = 256, 100
STOPS = (8, 16, 32, 64, 96)  # Numbers of trials at which a search picks a winner.
FIXED: dict[str, dict[str, Any]] = {"core": {"annealing": "exp"}, "wide": {}}


def sobol(
    dimensions: samplers.Dimensions, settings: SearchSettings, history: Sequence[Trial], seed: int
) -> Iterator[Coordinates]:
    """Propose the scrambled Sobol sequence behind Optuna's QMCSampler, which draws no choices."""
    from scipy.stats import qmc

    engine = qmc.Sobol(len(dimensions), seed=settings.seed)
    for point in engine.random_base2(8)[len(history) :].tolist():
        pairs = zip(dimensions.items(), point, strict=True)
        yield {name: int(x * choices) if choices else x for (name, choices), x in pairs}


# Each entrant's sampler, its `search.sampler`, and whether it tries the space's starts first.
ENTRANTS: dict[str, tuple[samplers.Sampler, str, bool]] = {
    "tpe": (samplers.from_optuna, "tpe", True),
    "tpe, no starts": (samplers.from_optuna, "tpe", False),
    "cmaes": (samplers.cmaes, "cmaes", True),
    "sobol": (sobol, "random", False),
    "random": (samplers.from_optuna, "random", False),
}


class InMemory(Executor):
    """An executor without a store, since such tiny runs take less time than storing them would."""

    def __init__(self) -> None:
        self._runs: dict[str, Run] = {}

    def run(self, specs: Sequence[RunSpec], *, progress: bool = True) -> list[Run]:
        for spec in specs:
            if spec.id not in self._runs:
                outcome = spec.partitioner.partition(spec.graph, spec.settings)
                results = measure(spec.graph, spec.settings, outcome)
                self._runs[spec.id] = Run(spec.id, "", "", "", "", {}, results, "", {})
        return [self._runs[spec.id] for spec in specs]


def cases() -> list[Graph]:
    """Make a triangulation and a clustered power-law graph, which played no part in the spaces."""
    mesh = nx.Graph()
    for triangle in Delaunay(np.random.RandomState(0).random_sample((NODES, 2))).simplices:
        nx.add_cycle(mesh, triangle.tolist())
    return [as_graph(mesh), as_graph(nx.powerlaw_cluster_graph(NODES, 2, 0.8, seed=0))]


def curve(problem: SearchProblem, name: str, seed: int, executor: Executor) -> list[list[float]]:
    """Run one search. At each of the `STOPS`, give its runs' time and a winner's held-out cut."""
    sampler, method, _ = ENTRANTS[name]
    settings = SearchSettings(sampler=method, seed=seed, leaders=4)
    scorer, first = Scorer(problem, settings, executor), initial_trials(problem, settings)
    trials: list[Trial] = []
    points = []
    while len(trials) < STOPS[-1]:
        proposals = propose(problem, settings, sampler, trials, first=first)
        batch = list(itertools.islice(proposals, settings.batch))
        scorer.race(batch, trials)
        trials += batch
        if len(trials) in STOPS:
            best = select_winners(dict(enumerate(trials)), scorer).best
            points.append([sum(trial.seconds for trial in trials), best.mean_interval(CUT)[0]])
    return points


def curves(space: str, seeds: Sequence[int]) -> dict[str, np.ndarray]:
    """Return each entrant's results by [search, stop, seconds or cut], over `random`'s last."""
    found: dict[str, list[np.ndarray]] = {name: [] for name in ENTRANTS}
    for graph in cases():
        own, executor = {}, InMemory()
        for name, (_, _, started) in ENTRANTS.items():
            searched = load_space(space) if started else replace(load_space(space), starts=())
            problem = SearchProblem(
                Planner(), searched, {"rounds": ROUNDS, **FIXED[space]}, [graph]
            )
            own[name] = np.array([curve(problem, name, seed, executor) for seed in seeds])
        for name, results in own.items():
            found[name].append(results / own["random"][:, -1].mean(axis=0))
    return {name: np.concatenate(each) for name, each in found.items()}


def catching_up(results: np.ndarray) -> str:
    """Return the share of `random`'s time that a mean curve needs to get as low as `random`."""
    seconds, cuts = results.mean(axis=0).T
    if cuts[0] <= 1:
        return f"<{seconds[0]:.0%}"
    if not (cuts <= 1 + 1e-9).any():
        return "never"
    at = int(np.argmax(cuts <= 1 + 1e-9))
    return f"{np.interp(1, cuts[[at, at - 1]], seconds[[at, at - 1]]):.0%}"


def compare(flags: argparse.Namespace) -> None:
    """Print each sampler's curve, and draw them if a file is named."""
    by_space = {}
    for space in FIXED:
        by_space[space] = curves(space, range(flags.seeds))
        rows = []
        for name, results in by_space[space].items():
            cuts = [f"{cut:.3f}" for cut in results[:, :, 1].mean(axis=0)]
            margin = mean_interval(results[:, -1, 1].tolist())[1]
            spent = f"{statistics.fmean(results[:, -1, 0]):.0%}"
            rows.append([name, *cuts, f"± {margin:.3f}", spent, catching_up(results)])
        print(f"\n{space}: the winner's cut after some trials, relative to random's last\n")
        print_table(["sampler", *map(str, STOPS), "95%", "time", "level at"], rows)
    if flags.plot:
        _plot(by_space, flags.plot)


def _plot(by_space: dict[str, dict[str, np.ndarray]], path: Path) -> None:
    from jabeja.report.render import style

    with style.theme():
        figure, axes = style.panels(list(by_space), 3, sharex=True)
        for panel, entrants in zip(axes, by_space.values(), strict=True):
            for index, results in enumerate(entrants.values()):
                seconds, cuts = results.mean(axis=0).T
                margins = [mean_interval(each.tolist())[1] for each in results[:, :, 1].T]
                panel.errorbar(seconds, cuts, margins, elinewidth=0.6, ms=4, **style.look(index))
            panel.axhline(1, color=style.INK, linewidth=0.6)
            panel.set(xscale="log", xlabel="processor time, relative to random's last")
            style.number_ticks(panel.xaxis)
        axes[0].set(ylabel="held-out cut, relative to random's last")
        style.legend(figure, {name: style.look(index) for index, name in enumerate(ENTRANTS)})
        figure.savefig(path)


class Timed(Executor):
    """An executor that adds up the time that is spent waiting for runs."""

    seconds = 0.0

    def run(self, specs: Sequence[RunSpec], *, progress: bool = True) -> list[Run]:
        began = time.perf_counter()
        runs = super().run(specs, progress=progress)
        self.seconds += time.perf_counter() - began
        return runs


def bookkeeping(flags: argparse.Namespace) -> None:
    """Print the time of a search that is not its runs': sampling, probing, planning, storing."""
    problem = SearchProblem(Planner(), load_space("core"), FIXED["core"], [flags.graph])
    study = Study(problem, SearchSettings(trials=flags.trials))
    with tempfile.TemporaryDirectory() as folder, Timed(folder) as executor:
        executor.run([Planner().spec({"annealing": "exp", "rounds": 1})])  # Loads the kernel.
        with Storage(folder) as storage:
            study.open(storage)
            executor.seconds, began = 0.0, time.perf_counter()
            run_trials(study, Scorer(problem, study.settings, executor), progress=False)
            wall = time.perf_counter() - began
    rest = wall - executor.seconds
    print(f"{flags.graph}, {flags.trials} trials, {executor.computed - 1} runs in {wall:.1f} s.")
    print(f"Bookkeeping: {rest / wall:.1%}, or {1000 * rest / flags.trials:.0f} ms a trial.")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("measure", choices=("compare", "bookkeeping"))
    parser.add_argument("--seeds", type=int, default=10, help="compare: search seeds a graph")
    parser.add_argument("--plot", type=Path, help="compare: draw the curves into this file")
    parser.add_argument("--graph", default="3elt", help="bookkeeping: the graph")
    parser.add_argument("--trials", type=int, default=100, help="bookkeeping: trials")
    flags = parser.parse_args()
    warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
    (compare if flags.measure == "compare" else bookkeeping)(flags)


if __name__ == "__main__":
    main()
