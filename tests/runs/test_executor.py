"""How many threads a run gets, and what the store then answers."""

from importlib.util import find_spec

import pytest

from jabeja.core.errors import JabejaError
from jabeja.runs.executor import Executor
from jabeja.runs.planner import Planner
from tests.support import ring


@pytest.fixture
def specs(missing, tmp_path):
    if not find_spec("kaminpar"):
        missing("kaminpar is not installed")
    return Planner().specs([{"graph": ring(tmp_path / "ring.graph"), "algorithm": "kaminpar"}], 2)


def test_a_lone_run_gets_all_threads_and_a_sweep_never_reuses_it(specs, tmp_path):
    with Executor(tmp_path, jobs=3) as executor:
        (lone,) = executor.run(specs[:1])
        assert executor.missing(specs[:1]) == []
        assert executor.missing(specs) == specs
        first, second = executor.run(specs)
        assert [run.results.get("threads") for run in (lone, first, second)] == [3, None, None]
        assert lone.configuration() != first.configuration()
        # Asked for alone, a sweep's run is that very run, and a lone one stays what it was.
        assert executor.run(specs[1:]) == [second]
        assert executor.run(specs[:1]) == [lone]
        assert executor.computed == 3


def test_the_last_uncached_run_of_a_sweep_gets_one_thread(specs, tmp_path):
    with Executor(tmp_path, jobs=1) as executor:
        executor.run(specs[:1])
    with Executor(tmp_path, jobs=3) as executor:
        assert [run.id for run in executor.run(specs)] == [spec.id for spec in specs]
        assert executor.computed == 1


@pytest.mark.parametrize("timeout", [0, -1, "soon", float("nan")])
def test_a_timeout_is_a_positive_number(tmp_path, timeout):
    with pytest.raises(JabejaError, match="timeout must be a finite number, above 0"):
        Executor(tmp_path, timeout=timeout)
