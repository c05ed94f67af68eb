"""The history of a store: what it records, what it must not, and what a sweep's name then does."""

import getpass
import io
import re
import shlex
import shutil
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import jabeja as package
from jabeja import JabejaError, load_runs, sweep, tune
from jabeja.report.pages.source import RunOrigins
from jabeja.report.render import style
from jabeja.runs.executor import Executor
from jabeja.runs.search_records import SearchRecord
from jabeja.runs.store import Store
from tests.search.helpers import QUICK, studies, write_ring
from tests.support import assert_one_line_error, ring, stored
from tests.test_released import unpack

pytestmark = pytest.mark.filterwarnings("ignore::jabeja.JabejaWarning")
slow = pytest.mark.slow

GRID = "sweep -m graph=ring.graph rounds=3 T=1,2"
SEARCH = f"{QUICK} search.trials=2 search.name=tuned"
COOL = "def cool(T, token='', folder=''):\n    return T / 2\n"
MEASURE = "def first(parts):\n    return 7 + parts[0] * 0\n"


@pytest.fixture(autouse=True)
def folder(jabeja, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    monkeypatch.setattr(style, "encode", lambda *_, **__: b"")
    write_ring(Path("ring.graph"))


def field(result, label):
    """The first line of a field of `jabeja history NAME`."""
    return re.search(rf"^{label}: +(.*)", result.out, re.MULTILINE)[1]


def follow(jabeja, command):
    """Run a command that was printed."""
    words = shlex.split(command)
    return jabeja("", *words[words.index("jabeja") + 1 :])


def labels(jabeja, words=""):
    table = jabeja(f"history {words}").out.partition("\n\n")[0]
    return [line.split()[0] for line in table.splitlines()[2:]]


def id_of(jabeja, *words):
    return re.search(r"s[0-9a-f]{9}", jabeja("history", *words).out)[0]


def sql(statement, results="results"):
    with closing(sqlite3.connect(Path(results, "runs.sqlite"))) as connection, connection:
        return connection.execute(statement).fetchall()


def recorded():
    """All the text that the history holds."""
    return str(sql("SELECT * FROM sweep_history") + sql("SELECT * FROM search_history"))


def test_a_sweep_is_listed_shown_and_found_by_its_name(jabeja):
    assert "No sweeps" in jabeja("history").out
    assert not Path("results").exists()
    assert "report sweep=heat" in jabeja(GRID, "name=heat", "repeats=2").out
    jabeja("sweep graph=ring.graph rounds=4")
    best = load_runs(sweep="heat").groupby("T")["edge_cut"].mean().min()

    assert re.search(
        rf"^heat .* 4 runs +cut {best:g} +graph=ring T=1,2", jabeja("history").out, re.M
    )
    assert len(labels(jabeja)) == 2
    shown = jabeja("history heat")
    assert field(shown, "Command") == f"jabeja {GRID} name=heat repeats=2"
    assert field(shown, "Version") == f"jabeja {package.__version__}"
    assert "delta=0.003" in shown.out
    assert "0 computed, 4 cached" in follow(jabeja, field(shown, "Repeat")).out
    assert jabeja("history heat").out == shown.out
    assert "4 runs." in jabeja("runs sweep=heat").out
    assert_one_line_error(jabeja("history haet"), "'heat'")
    assert_one_line_error(jabeja("sweep sweep=haet"), "'heat'")


def test_more_seeds_extend_a_sweep_and_other_keys_make_another(jabeja):
    jabeja(GRID, "name=heat", "repeats=2")
    first = id_of(jabeja, "heat")
    extended = jabeja("sweep -m sweep=heat repeats=3")
    assert ("2 computed, 4 cached" in extended.out, f"sweep={first}" in extended.err) == (
        True,
        True,
    )
    assert (len(load_runs(sweep="heat")), len(load_runs(sweep=first))) == (6, 4)
    assert field(jabeja("history heat"), "Command").startswith(f"jabeja {GRID}")

    assert "3 runs: 3 computed" in jabeja("sweep -m sweep=heat T=3").out
    assert "2 runs: 0 computed" in jabeja("sweep -m sweep=heat repeats=1").out
    assert len(load_runs(sweep="heat")) == 6
    jabeja("sweep -m sweep=heat annealing=exp name=other")  # It brings its own defaults.
    assert "0 computed" in jabeja(GRID, "annealing=exp", "repeats=3").out


@slow
def test_a_name_that_is_used_again_moves_and_a_second_name_takes_none_away(jabeja):
    jabeja(GRID, "name=a")
    first = id_of(jabeja, "a")
    assert "moves" not in jabeja(GRID, "name=b").err
    assert (id_of(jabeja, "a"), id_of(jabeja, "b")) == (first, first)
    jabeja("history b --delete --yes")
    assert f"The earlier one is sweep={first}" in jabeja(GRID, "k=2", "name=a").err
    assert labels(jabeja) == [first, "a"]


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("vary_delta", "sweep file"),
        ("ring.graph", "sweep file"),
        ("s012345678", "id"),
        ("a,b", "not valid"),
        ("../a", "not valid"),
    ],
)
def test_a_name_that_would_be_taken_for_something_else_is_refused(jabeja, name, cause):
    assert_one_line_error(jabeja(GRID, f"name={name}"), cause)
    with pytest.raises(JabejaError, match=cause):
        sweep("ring.graph", name=name)
    assert not Path("results").exists()


def test_a_delete_asks_and_leaves_the_runs_and_the_other_sweeps(jabeja, monkeypatch):
    jabeja(GRID, "name=a")
    jabeja(GRID, "name=b", "repeats=2")
    runs = sql("SELECT * FROM runs")
    monkeypatch.setattr("sys.stdin", io.StringIO("n\ny\n"))
    assert (jabeja("history a --delete").status, labels(jabeja)) == (2, ["a", "b"])
    assert (jabeja("history a --delete").status, labels(jabeja)) == (0, ["b"])
    assert sql("SELECT * FROM runs") == runs
    assert_one_line_error(jabeja("history --delete --yes"), "name one")
    assert_one_line_error(jabeja("runs sweep=a --delete --yes"), "no sweep")


def test_to_delete_runs_first_names_the_other_sweeps_that_lose_them(jabeja, monkeypatch):
    for words in ("name=a", "name=twin", "name=wide repeats=2", "name=apart k=2"):
        jabeja(f"{GRID} {words}")
    monkeypatch.setattr("sys.stdin", io.StringIO("n\n"))
    refused = jabeja("runs sweep=a --delete")
    assert "Other sweeps that lose runs: twin (2 of 2) and wide (2 of 4).\n" in refused.out
    assert stored("results") == 6
    assert "Sweeps that lose runs: wide (2 of 4).\n" in jabeja("runs seed=1 --delete --yes").out
    assert "lose" not in jabeja("runs sweep=apart --delete --yes").out


def test_a_merge_gives_no_name_to_both_a_sweep_and_a_study(jabeja):
    jabeja(GRID, "name=same", "results=grid")
    id = id_of(jabeja, "same", "results=grid")
    jabeja(GRID, "k=2", "results=tuned")
    with Store("tuned") as store:
        store.searches.save(SearchRecord("same"))

    merged = jabeja("runs merge=tuned results=grid")
    assert "same names a sweep here already, so the other store's study is left" in merged.err
    assert merged.out == "Copied 2 runs to grid.\n"
    assert id_of(jabeja, "same", "results=grid") == id
    merged = jabeja("runs merge=grid results=tuned")
    assert re.search(f"same names a study here already, .* sweep={id}", merged.err)
    assert merged.out == "Copied 2 runs to tuned, which had 2 of the 4 already.\n"
    assert field(jabeja("history same results=tuned"), "Search") == "same"
    assert field(jabeja("history results=tuned", id), "Sweep") == id


@slow
def test_a_merged_sweep_takes_no_name_of_an_earlier_releases_study(jabeja):
    unpack("half-study-3", "studies.sqlite")
    jabeja(GRID, "name=plain", "results=other")
    assert "plain names a study here already" in jabeja("runs merge=other").err
    assert field(jabeja("history plain"), "Search") == "plain"


def test_printed_commands_mean_the_same_sweep_after_its_name_has_moved(jabeja):
    jabeja(GRID, "name=a", "measure=swaps")
    shown, id = jabeja("history a"), id_of(jabeja, "a")
    with Store("results") as store:
        record = store.sweep("a")
        source = RunOrigins.of_stored(runs := store.runs_of(record), store, [record])
    assert f"sweep `{id}` (`a`), made by `jabeja {GRID}" in source.in_words(runs)
    assert field(shown, "Report").endswith(f"report sweep={id} measure=swaps")
    jabeja(GRID, "name=a", "k=2", "repeats=3")
    for command in (field(shown, "Repeat"), source.extendable):
        assert "2 runs: 0 computed" in follow(jabeja, command).out
    assert len(load_runs(sweep="a")) == 6


def test_a_record_of_several_commands_says_whose_commit_it_has(jabeja, monkeypatch):
    for commit, words in (("aaa", f"{GRID} name=a"), ("bbb", "sweep -m sweep=a repeats=2")):
        monkeypatch.setattr("jabeja.runs.origin._git_state", lambda state=(commit, False): state)
        jabeja(words)
    assert field(jabeja("history a"), "Commit") == "bbb (of the last command only)"
    with Store("results") as store:
        record = store.sweep("a")
        store.searches.save(SearchRecord("tuned", origin=record.origin))
    assert "repeats=2`, the last at commit `bbb`" in RunOrigins(sweeps=[record]).in_words([])
    assert field(jabeja("history tuned"), "Commit") == "bbb (of the first command only)"


def test_the_list_gives_the_condition_and_says_that_runs_are_gone(jabeja):
    jabeja(GRID, "name=a", "where=T>1")
    with Store("results") as store:
        store.searches.save(SearchRecord("tuned", settings={"where": ["T<3"]}))
    assert re.findall(r"where=\S+", jabeja("history").out) == ["where=T<3", "where=T>1"]
    assert field(jabeja("history a"), "Where") == "T>1"
    jabeja("runs sweep=a --delete --yes")
    assert re.search("^a .* 0 of 1 runs +deleted or not run ", jabeja("history").out, re.M)
    assert field(jabeja("history a"), "Size") == "0 of 1 runs; the rest were deleted or not run"


@slow
def test_a_sweep_that_is_cut_short_is_listed_and_resumed(jabeja, monkeypatch):
    run = Executor.run

    def one_and_stop(executor, specs):
        run(executor, specs[:1])
        raise KeyboardInterrupt

    with monkeypatch.context() as patched:
        patched.setattr(Executor, "run", one_and_stop)
        assert jabeja(GRID, "name=long").status == 130
    assert "1 of 2 runs" in jabeja("history").out
    assert "1 computed, 1 cached" in jabeja("sweep -m sweep=long").out
    assert field(jabeja("history long"), "Command") == f"jabeja {GRID} name=long"


@slow
def test_a_dry_run_and_bad_input_leave_no_record_and_take_no_name(jabeja):
    jabeja(GRID, "name=a")
    before = recorded()
    assert jabeja(GRID, "name=a", "k=2", "dry_run=true").status == 0
    assert jabeja(GRID, "name=a", "k=0").status == 2
    assert recorded() == before


@slow
def test_a_changed_graph_gets_a_warning_and_not_the_name(jabeja):
    jabeja(GRID, "name=a")
    first = id_of(jabeja, "a")
    ring("ring.graph", 20)
    assert "would not come out as before" in jabeja("sweep -m sweep=a repeats=2").err
    assert id_of(jabeja, "a") == first


def test_a_call_from_python_is_recorded_and_the_command_line_extends_it(jabeja):
    sweep("ring.graph", T=np.array([1, 2]), sizes=[2, 1], rounds=3, name="py", where="T > 1")
    arguments = "graph='ring.graph', T=[1, 2], sizes=[2, 1], rounds=3, name='py', where='T > 1'"
    call = f"jabeja.sweep({arguments})"
    assert field(jabeja("history py"), "Command") == call
    assert "1 computed, 1 cached" in jabeja("sweep -m sweep=py repeats=2").out


@slow
def test_a_graph_from_python_must_be_given_again(jabeja):
    sweep(nx.cycle_graph(12), rounds=3, name="py")
    assert "graph=<Graph>" in jabeja("history py").out
    assert_one_line_error(jabeja("sweep -m sweep=py"), "graph=...")
    assert jabeja("sweep -m sweep=py graph=ring.graph").status == 0


@slow
def test_a_sweep_files_measure_reaches_the_table_the_report_command_and_the_history(jabeja):
    Path("m.py").write_text(MEASURE)
    Path("s.yaml").write_text("grid: {k: [2, 3], rounds: 3}\nreport: {measure: 'm.py:first'}")
    for words in ("sweep=s.yaml graph=ring.graph name=a", "sweep=a"):
        out = jabeja(f"sweep -m {words}").out
        assert ("m.py:first" in out.splitlines()[0], "a measure=m.py:first" in out) == (True, True)
    assert "first" not in jabeja("sweep -m sweep=a measure=edge_cut").out
    Path("m.py").unlink()  # To list runs none of the user's code.
    assert "first 7, 7" in jabeja("history").out


@slow
def test_a_merge_brings_the_history_and_takes_no_name_away(jabeja):
    jabeja(GRID, "name=both")
    ours = id_of(jabeja, "both")
    jabeja(GRID, "name=both", "k=2", "results=other")
    jabeja(GRID, "name=theirs", "k=3", "results=other")
    shown = jabeja("history theirs results=other").out

    jabeja("runs merge=other T=1")
    assert labels(jabeja) == ["both"]
    assert "both names a sweep here already" in jabeja("runs merge=other").err
    jabeja("runs merge=other")
    assert (len(labels(jabeja)), id_of(jabeja, "both")) == (3, ours)
    assert jabeja("history theirs").out.split("Report:")[0] == shown.split("Report:")[0]


@slow
def test_a_damaged_record_gets_one_line_and_a_later_releases_field_none(jabeja):
    jabeja(GRID, "name=a")
    sql("UPDATE sweep_history SET record = json_set(record, '$.more', 1, '$.origin.more', 1)")
    assert labels(jabeja) == ["a"]
    sql("UPDATE sweep_history SET record = '[1'")
    assert_one_line_error(jabeja("history"), "damaged")


@slow
def test_the_commit_is_recorded_and_marked_if_a_tracked_file_has_changed(jabeja, monkeypatch):
    if not shutil.which("git"):
        pytest.skip("needs git")

    def git(words):
        identity = ["-c", "user.name=Ada", "-c", "user.email=ada@example.org"]
        return subprocess.check_output(["git", *identity, *words.split()], text=True).strip()

    def commit_of(k):
        jabeja(GRID, f"k={k}", f"name=k{k}")
        return re.findall("Commit: +(.*)", jabeja(f"history k{k}").out)

    git("init -q")
    assert commit_of(2) == []
    Path("notes.txt").write_text("one")
    git("add notes.txt")
    git("commit -q --no-gpg-sign -m first")
    head = git("rev-parse HEAD")
    assert commit_of(3) == [head]
    Path("notes.txt").write_text("two")
    assert (commit_of(4), commit_of(3)) == ([f"{head}, with uncommitted changes"], [head])
    monkeypatch.setenv("PATH", "")
    assert commit_of(5) == []
    assert "Ada" not in recorded()


@slow
def test_no_password_or_user_name_is_recorded_and_the_sweep_still_repeats(jabeja, monkeypatch):
    home, data = Path("home/ada").resolve(), Path("scratch/ada-2").resolve()
    for each in (home, data):
        each.mkdir(parents=True)
    for key in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(key, str(home))
    monkeypatch.setattr(getpass, "getuser", lambda: "ada")
    (home / "cool.py").write_text(COOL)
    graph, cool = ring(data / "g.graph"), f"{home / 'cool.py'}:cool"
    words = [f"graph={graph}", f"annealing={cool}", f"params.folder='{home}'"]
    assert jabeja("sweep rounds=3 name=a params.token=hunter2", *words).status == 0
    sweep(graph, annealing=cool, rounds=4, params={"token": "hunter2"})
    assert jabeja(SEARCH, f"search.storage=sqlite:///{home / 's.db'}", *words).status == 0
    assert not re.search(r"\bada\b|hunter2", recorded())

    assert_one_line_error(jabeja("sweep sweep=a"), "params.token=...")
    assert "0 computed" in jabeja("sweep sweep=a params.token=hunter2").out
    assert "2 of 2 trials" in follow(jabeja, field(jabeja("history tuned"), "Repeat")).err


@slow
def test_the_login_of_a_database_is_not_recorded(jabeja, postgres):
    assert jabeja(SEARCH, f"search.storage={postgres}").status == 0
    assert "@" not in recorded()
    assert_one_line_error(jabeja("history tuned --delete --yes"), "search.storage=")
    assert jabeja("history tuned --delete --yes", f"search.storage={postgres}").status == 0
    assert labels(jabeja, f"search.storage={postgres}") == []


@slow
@pytest.mark.parametrize(
    "words",
    [
        "-cd mine +experiment=short,long k=2,3",
        "-cd mine annealing=slow,linear rounds=3",
        "-cd mine +experiment=short preset=paper,null",
        "-cd mine +experiment=tuned",
        "rounds=3 annealing=exp annealing.T=1,2",
        "rounds=${oc.env:ROUNDS} +x=1,2 T=${x}",
        "rounds=3 sizes=[2,1],[1,1,1] seed=4,9",
        "rounds=3 T=1,2,3 k=2,3 where=T>k",
        "sweep=mine.yaml",
    ],
)
def test_a_sweep_repeats_after_its_config_files_are_gone(jabeja, monkeypatch, words):
    for name, text in {
        "annealing/slow": "defaults: [exp]\ndelta: 0.99",
        "experiment/short": "# @package _global_\nrounds: 2\nT: 5\nneighbor_sample: 7",
        "experiment/long": "# @package _global_\ndefaults: [override /annealing: exp]\nrounds: 4",
        "experiment/tuned": "# @package _global_\npreset: paper\nrounds: 2\nalpha: 3",
    }.items():
        (path := Path("mine", f"{name}.yaml")).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    Path("mine.yaml").write_text("repeats: 2\ngrid: {rounds: 3}\ncases: [{k: [2, 3]}, {T: 3}]")
    monkeypatch.setenv("ROUNDS", "3")
    assert jabeja(f"sweep -m graph=ring.graph name=a {words}").status == 0
    first = id_of(jabeja, "a")
    shutil.rmtree("mine")
    Path("mine.yaml").unlink()
    monkeypatch.setenv("ROUNDS", "4")
    assert ": 0 computed" in jabeja("sweep -m sweep=a").out
    assert (labels(jabeja), id_of(jabeja, "a")) == (["a"], first)


@slow
def test_an_interpolation_follows_a_changed_key_and_a_preset_gives_way(jabeja):
    jabeja("sweep graph=ring.graph name=a k=2 rounds=${k} preset=paper")
    jabeja("sweep sweep=a k=3 preset=null name=b")
    assert "0 computed" in jabeja("sweep graph=ring.graph k=3 rounds=3").out


@slow
def test_a_users_own_key_called_name_stays_theirs(jabeja):
    Path("mine.yaml").write_text("defaults: [config, _self_]\nname: first\ncsv: ${name}.csv")
    assert jabeja("sweep -cn mine graph=ring.graph rounds=3 name=second").status == 0
    assert (Path("second.csv").exists(), "second" in labels(jabeja)) == (True, False)


@slow
def test_an_earlier_releases_sweeps_are_listed_and_extended(jabeja):
    unpack("own-partitioner-1", "runs.sqlite")
    ids = [id for (id,) in sql("SELECT id FROM sweeps ORDER BY rowid")]
    before = Path("results/runs.sqlite").read_bytes()
    assert labels(jabeja) == ids != []
    assert field(jabeja("history", ids[0]), "Command") == "not recorded"
    assert Path("results/runs.sqlite").read_bytes() == before
    assert_one_line_error(jabeja(f"sweep -m sweep={ids[0]}"), "graph=...")  # It kept no path.
    for id in ids:
        assert ": 0 computed" in jabeja(f"sweep -m sweep={id} graph=ring.graph name=old-{id}").out
        assert field(jabeja("history", id), "Version") != f"jabeja {package.__version__}"
    assert sql("PRAGMA user_version") == [(1,)]


@slow
def test_an_earlier_releases_studies_are_listed_and_one_is_deleted(jabeja):
    unpack("half-study-3", "studies.sqlite")
    before = studies()
    assert sorted(labels(jabeja)) == sorted(before)
    assert field(jabeja("history plain"), "Size") == "11 trials"
    assert_one_line_error(jabeja(GRID, "name=plain"), "name of a study")
    assert jabeja("history plain --delete --yes").status == 0
    assert studies() == {name: trials for name, trials in before.items() if name != "plain"}


@slow
def test_a_search_is_recorded_merged_and_deleted(jabeja):
    jabeja(GRID, "name=grid")
    assert_one_line_error(jabeja(QUICK, "search.name=grid"), "sweep called grid")
    assert_one_line_error(jabeja(SEARCH, "name=x"), "search.name=x")
    jabeja(SEARCH)
    jabeja(SEARCH, "search.trials=3")
    shown = jabeja("history tuned")
    assert field(shown, "Command") == f"jabeja {SEARCH}"
    assert "3 of 3 trials" in follow(jabeja, field(shown, "Repeat")).err
    page = follow(jabeja, field(shown, "Report")).out.split()[-1].rstrip(".")
    assert f"`jabeja {SEARCH}`" in Path(page).read_text("utf-8")

    jabeja("runs merge=results results=copy")
    copied = jabeja("history tuned results=copy")
    assert (field(copied, "Best"), "is not here" in copied.out) == (field(shown, "Best"), True)
    runs = stored("results")
    assert jabeja("history tuned --delete --yes").status == 0
    assert (labels(jabeja), studies(), stored("results")) == (["grid"], {}, runs)
    assert Path("results/presets/tuned.yaml").exists()


@slow
def test_a_search_from_python_is_recorded(jabeja):
    tune("ring.graph", rounds=3, trials=2, search={"name": "py", "held_out": 10})
    assert field(jabeja("history py"), "Command").startswith("jabeja.tune(graph='ring.graph', ")


@slow
def test_a_report_gives_its_command_and_the_one_that_adds_seeds(jabeja):
    jabeja(GRID, "name=heat", "results=kept", "repeats=2")
    for words in ("sweep=heat", "graph=ring"):
        result = jabeja(f"report {words} results=kept out=page")
        page = Path("page/README.md").read_text("utf-8")
        assert f"`jabeja {GRID} name=heat results=kept repeats=2`" in page
        assert f"jabeja {package.__version__}" in page
        id = id_of(jabeja, "heat", "results=kept")
        assert f"**Origin.** The runs come from sweep `{id}` (`heat`), made by" in page
        command = f"jabeja sweep -m sweep={id} results=kept repeats=10"
        assert (f"`{command}`" in page, command in result.out) == (True, True)
    assert "16 computed, 4 cached" in follow(jabeja, command).out
    assert len(load_runs("kept", sweep="heat")) == 20
    assert_one_line_error(jabeja("report sweep=heat,vary_delta results=kept"), "mixes")


@slow
def test_a_report_with_a_winner_asks_for_no_seeds(jabeja):
    jabeja("sweep -m graph=planted rounds=100 policy=local,hybrid T=1 repeats=8 name=a")
    assert "seeds" not in jabeja("report sweep=a out=page").out
    assert "` wins" in Path("page/README.md").read_text("utf-8")


@slow
def test_a_report_on_a_sweep_file_gives_its_own_command(jabeja):
    Path("s.yaml").write_text("grid: {T: [1, 2], rounds: 3}\nreport: {show: [findings]}")
    command = "jabeja report sweep=s.yaml graph=ring.graph out=page"
    assert f"{command} repeats=10" in follow(jabeja, f"{command} repeats=2").out
    assert f"`{command} repeats=2`" in Path("page/README.md").read_text("utf-8")
