import random
import shlex
import time
from types import SimpleNamespace

import optuna

from jabeja.graphs import as_graph
from jabeja.runs.planner import Planner
from jabeja.search.race.racing import race
from jabeja.search.space.cases import Case, Space
from jabeja.search.space.problem import SearchProblem
from jabeja.search.space.reading import load_space
from jabeja.search.study.study import Study
from tests import support

# A search that takes a fraction of a second, once `ring.graph` is in the working folder.
QUICK = (
    "sweep -m search=tpe graph=ring.graph annealing=exp rounds=15 search.seeds=2 search.leaders=2 "
    "search.held_out=10"
)


def write_ring(path, nodes=40):
    """Each node is joined to the two on either side of it."""
    rows = (" ".join(str((i + d) % nodes + 1) for d in (-2, -1, 1, 2)) for i in range(nodes))
    path.write_text(f"{nodes} {2 * nodes}\n" + "\n".join(rows) + "\n")
    return path


def problem(space="core", graph="mesh", **fixed):
    space = load_space(space) if isinstance(space, str) else space
    return SearchProblem(Planner(), space, fixed, [as_graph(graph)])


def space_of(name="core", **domains):
    """A bundled space, or with no name an empty one, with some keys' domains replaced."""
    space = load_space(name) if name else Space("own", {})
    return space.replacing({key: Case(domain) for key, domain in domains.items()})


def draws(of, count=300):
    """The values of the space's keys in some random trials."""
    generator = random.Random(1)
    return [of.draw(of.space.random_coordinates(generator))[0] for _ in range(count)]


class Landscape:
    """Stands in for the executor, with results that are functions of the settings."""

    def __init__(self, cut, swaps=lambda settings: 0):
        self.cut, self.swaps, self.asked = cut, swaps, []

    def run(self, specs, progress):
        self.asked += [spec.settings for spec in specs]
        return list(map(self._run, specs))

    def _run(self, spec):
        results = {"edge_cut": self.cut(spec.settings), "swaps": self.swaps(spec.settings)}
        return SimpleNamespace(
            ok=results["edge_cut"] is not None,
            error="boom",
            results=results,
            settings=spec.settings.values(),
            graph=spec.graph.name,
            id=spec.id,
        )


def raced(scorer, trials):
    """Propose and race so many trials, without a storage."""
    proposer, history = Study(scorer.problem, scorer.settings).proposer(), []
    while len(history) < trials:
        if not (batch := proposer.next_trials(history, len(history), scorer.settings.batch)):
            break
        list(race(scorer, batch, history))
        history += batch
    return history


def pasted(out):
    """The arguments of each command line that a search printed."""
    lines = [line for line in out.splitlines() if line.startswith("Trial ")]
    return [words[words.index("sweep") :] for words in map(shlex.split, lines)]


def errors(result):
    """The lines on standard error, less those that say what was read."""
    return [line for line in result.err.splitlines() if not line.startswith("Read ")]


def studies(url="sqlite:///results/studies.sqlite"):
    """Every study's trials by its name, as plain Optuna reads them."""
    storage = optuna.storages.RDBStorage(url)
    found = {s.study_name: storage.get_all_trials(s._study_id) for s in storage.get_all_studies()}
    storage.engine.dispose()
    return found


def record(results="results"):
    """All that should be the same whenever the only study in a folder is."""
    (trials,) = studies(f"sqlite:///{results}/studies.sqlite").values()
    return [(t.number, t.state, t.params, t.values, t.intermediate_values) for t in trials]


def started(words, *more):
    return support.process("-m", "jabeja", *words.split(), *more, cwd=None)


def wait_until(condition, process):
    deadline = time.monotonic() + 180
    while not condition():
        assert process.poll() is None, process.communicate()
        assert time.monotonic() < deadline
        time.sleep(0.02)
