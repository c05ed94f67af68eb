import shutil
import sqlite3
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from jabeja import JabejaWarning, load_partition, load_runs
from jabeja.core.version import __version__
from jabeja.runs.executor import Executor
from jabeja.runs.planner import Planner
from jabeja.runs.store import Store
from tests.support import ROOT, read_csv

RELEASED = sorted((ROOT / "tests" / "fixtures").glob("store-*"))


@pytest.mark.parametrize("fixture", RELEASED, ids=lambda path: path.name)
def test_a_released_store_opens_whole(jabeja, fixture):
    """Each fixture holds what its release exported from it. Never regenerate one."""
    shutil.copytree(fixture, "results")
    assert jabeja("runs sweep=sa6f635adb csv=runs.csv trace=traces.csv").status == 0
    for file in ("runs.csv", "traces.csv"):
        for then, now in zip(read_csv(fixture / file), read_csv(file), strict=True):
            assert then.items() <= now.items()

    again = "sweep graph=results/ring.graph annealing=exp k=2 rounds=5 partition=ring.part"
    assert "0 computed" in jabeja(again).out
    assert sorted(Path("ring.part").read_text().split()) == ["0"] * 6 + ["1"] * 6
    assert "1 computed" in jabeja(f"{again} seed=1").out


@pytest.mark.slow
def test_runs_of_a_users_rule_stay_listed_under_their_old_digest(jabeja):
    fixture = ROOT / "tests" / "fixtures" / "own-rule-1"
    shutil.copytree(fixture, ".", dirs_exist_ok=True)
    assert jabeja("runs results=. sweep=sf0c885d4e csv=now.csv trace=now-traces.csv").status == 0
    for file, now in (("runs.csv", "now.csv"), ("traces.csv", "now-traces.csv")):
        for then, row in zip(read_csv(file), read_csv(now), strict=True):
            assert then.items() <= row.items()
    old = load_runs(".", acceptance="rules.py:steep", annealing="exp", init="round_robin")
    assert old["acceptance"].tolist() == ["rules.py:steep@625b9572ee"]
    with pytest.warns(JabejaWarning, match="node ids of ring"):
        assert load_partition(old["id"][0], ".").edge_cut == old["edge_cut"][0]

    # The old label still names the unedited function, which gives the same run.
    again = "sweep results=. graph=ring.graph k=3 rounds=6 annealing=exp csv=again.csv"
    assert jabeja(again, "acceptance=rules.py:steep@625b9572ee").status == 0
    assert read_csv("again.csv")[0]["swaps"] == str(old["swaps"][0])
    assert jabeja("report results=. sweep=sf0c885d4e out=report").status == 0


def test_this_format_has_a_fixture(tmp_path):
    with Store(tmp_path) as store:
        store.check_writable()
    (version,) = sqlite3.connect(tmp_path / "runs.sqlite").execute("PRAGMA user_version").fetchone()
    assert RELEASED[-1].name == f"store-{version}"


def test_a_run_comes_back_as_it_went_in_with_its_provenance(tmp_path):
    spec = Planner().spec({"rounds": 3, "k": 300, "seed": -(2**63)})
    with Executor(tmp_path) as executor:
        (run,) = executor.run([spec])
    with Store(tmp_path) as store:
        assert store.all() == [run]
        assert spec.graph.cut(store.colors(run)) == store.trace(run)["edge_cut"][-1]
        assert len(np.unique(store.colors(run))) == 300
    assert run.graph_checksum == spec.graph.checksum
    assert run.provenance.keys() == {"date", "jabeja", "python", "numpy", "numba", "machine"}
    assert (run.provenance["jabeja"], run.provenance["numpy"]) == (__version__, np.__version__)


def test_a_failure_never_replaces_a_result(tmp_path):
    with Executor(tmp_path) as executor:
        (run,) = executor.run([Planner().spec({"rounds": 3})])
        executor.store.add(replace(run, error="out of memory"), None, None)
        assert executor.store.all() == [run]
