"""How many threads a run gets, and what the store then answers."""

from importlib.util import find_spec

import pytest

from jabeja import JabejaError
from jabeja.api.sweeping import run_sweep
from jabeja.runs.executor import Executor
from jabeja.runs.grid import Sweep
from jabeja.runs.planner import Planner
from jabeja.runs.request import Command, Request
from tests.support import ring


@pytest.fixture
def point(missing, tmp_path):
    if not find_spec("kaminpar"):
        missing("kaminpar is not installed")
    return {"graph": ring(tmp_path / "ring.graph"), "algorithm": "kaminpar"}


@pytest.fixture
def swept(point, tmp_path):
    def sweep(seeds, jobs=3, **keys):
        command = Command.of(results=tmp_path, jobs=jobs, **keys)
        return run_sweep(Request.of(command, sweep=Sweep(grid=point | {"seed": seeds})))

    return sweep


def test_a_lone_run_gets_all_threads_and_a_sweep_never_reuses_it(swept):
    (lone,) = swept([0]).runs
    assert swept([0], dry_run=True).states == ["cached"]
    assert swept([0, 1], dry_run=True).states == ["to run", "to run"]
    first, second = swept([0, 1]).runs
    assert [run.results.get("threads") for run in (lone, first, second)] == [3, None, None]
    assert lone.configuration() != first.configuration()
    # Asked for alone, a sweep's run is that very run, and a lone one stays what it was.
    for seed, run in ((1, second), (0, lone)):
        again = swept([seed])
        assert (again.runs, again.computed) == ([run], 0)


def test_the_last_uncached_run_of_a_sweep_gets_one_thread(swept, point):
    swept([0], jobs=1)
    result = swept([0, 1])
    assert [run.id for run in result.runs] == [spec.id for spec in Planner().specs([point], 2)]
    assert result.computed == 1


def test_the_executor_gives_a_run_only_the_threads_of_its_spec(point, tmp_path):
    spec = Planner().spec(point)
    with Executor(tmp_path, jobs=3) as executor:
        (run,) = executor.run([spec])
    assert (run.id, run.results.get("threads")) == (spec.id, None)


@pytest.mark.parametrize("timeout", [-1, "soon", float("nan")])
def test_a_timeout_is_a_number_from_0(timeout):
    with pytest.raises(JabejaError, match="timeout must be a finite number, at least 0"):
        Command.of(timeout=timeout)
