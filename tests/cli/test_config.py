from datetime import datetime
from pathlib import Path

import pytest
import yaml

from jabeja.algorithms.jabeja.rules import RULES
from jabeja.algorithms.jabeja.schedules import SCHEDULES
from jabeja.algorithms.jabeja.settings import JabejaSettings
from jabeja.algorithms.table import ALGORITHMS
from jabeja.config.command_line import read_request
from jabeja.config.composer import Composer
from jabeja.config.overrides import literal, parse_value
from jabeja.config.search_path import SearchPath
from jabeja.core.errors import JabejaWarning
from jabeja.core.settings import declared
from jabeja.runs.planner import Planner
from jabeja.runs.request import Interval
from tests.support import assert_one_line_error, read_csv, ring

GLOBAL = "# @package _global_\n"
RULE = "def rule(old, new, T, beta=1.0):\n    return new * T * beta > old\n"


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text)


def request(line, name=None, path=None):
    """The request of a multirun, with the config folder `mine` if there is one."""
    dirs = [Path("mine")] if Path("mine").is_dir() and not path else []
    return read_request(line.split(), SearchPath(dirs, path, name), multirun=True)


def specs_of(request):
    return request.specs(request.points(), request.command.repeats)


def planned(line, *keys, **flags):
    """For each run of a command line, the values of some keys."""
    rows = [
        {"graph": spec.graph.name, "algorithm": spec.algorithm, **spec.settings.values()}
        for spec in specs_of(request(line, **flags))
    ]
    return [tuple(row[key] for key in keys) if len(keys) > 1 else row[keys[0]] for row in rows]


def test_the_command_and_python_resolve_the_same_settings():
    write("own.py", RULE + "def cool(T):\n    return T / 2\ndef split(graph):\n    pass\n")
    points = [{"annealing": name} for name in (*SCHEDULES, "own.py:cool")]
    points += [{"annealing": "exp", "acceptance": name} for name in (*RULES, "own.py:rule")]
    points += [{"algorithm": name} for name in ("jabeja", "multilevel", "own.py:split")]
    points += [
        {"sizes": [2, 1, 1]},
        {"acceptance": "own.py:rule", "params.beta": 2},
        {"annealing": "exp", "delta": None, "preset": "3elt-wide", "graph": "mesh"},
    ]
    command = Planner(compose=Composer().run_values)
    for point in points:
        assert command.spec(point).settings == Planner().spec(point).settings, point


def test_the_declared_defaults_are_the_linear_groups():
    assert Planner().spec({}).settings == JabejaSettings()


def test_the_config_shows_each_algorithms_own_defaults():
    composer = Composer()
    for name, algorithm in ALGORITHMS.items():
        config = composer.config({"algorithm": name})
        for key, setting in declared(algorithm.settings).items():
            assert config.value(key) == (None if setting.default == "" else setting.default)


def test_a_grid_is_composed_once_for_each_combination_of_groups(monkeypatch):
    calls, compose = [], SearchPath.compose
    monkeypatch.setattr(SearchPath, "compose", lambda *a: calls.append(a) or compose(*a))
    line = "graph=small-world,planted annealing=exp,custom seed=range(20) T=${alpha} alpha=3,4"
    assert set(planned(line, "T", "alpha")) == {(3, 3), (4, 4)}
    assert len(calls) == 2


def test_params_are_set_in_files_and_swept_with_no_plus():
    write("own.py", RULE)
    write("mine/experiment/a.yaml", GLOBAL + "acceptance: own.py:rule\nparams: {beta: 3}\n")
    write("mine/experiment/b.yaml", GLOBAL + "acceptance: own.py:rule\nparams.beta: 4\n")
    assert planned("+experiment=a,b", "params.beta") == [3, 4]
    assert planned("+experiment=a params.beta=5,${k}", "params.beta") == [5, 4]
    assert planned("+experiment=a params={beta:6} T=${params.beta}", "T") == [6]
    assert planned("+experiment=a ~params.beta", "params.beta") == [1]


def test_sizes_set_k_unless_the_user_does(jabeja):
    assert planned("sizes=[2,1,1],[1,3] seed=${k}", "k", "seed") == [(3, 3), (2, 2)]
    assert_one_line_error(jabeja("sweep sizes=[2,1,1] k=4"), "3 parts")


def test_experiments_hold_what_differs_and_yield_to_the_command_line():
    write("own.py", "def cool(T):\n    return T / 2\n")
    write(
        "mine/experiment/hot.yaml",
        GLOBAL + "defaults:\n- override /annealing: exp\n- override /graph: planted\nT: 9\nk: 3\n",
    )
    write("mine/experiment/own.yaml", GLOBAL + "defaults:\n- override /annealing: own.py:cool\n")
    keys = ("graph", "acceptance", "T", "delta", "k")
    assert planned("+experiment=hot k=5", *keys) == [("planted", "metropolis", 9, 0.9, 5)]
    assert planned("experiment=hot ~T graph=mesh", *keys) == [("mesh", "metropolis", 1, 0.9, 3)]
    assert planned("+experiment=own", *keys) == [("mesh", "metropolis", 1, 0.9, 4)]
    assert planned("+experiment=own", "annealing")[0].startswith("own.py:cool@")


def test_a_primary_config_may_extend_ours_or_stand_alone():
    write("mine/more.yaml", "defaults: [config, _self_, {override annealing: exp}]\nk: 3\n")
    write("mine/own.yaml", "defaults: [{acceptance: aged}, {annealing: exp}, _self_]\nk: 5\n")
    write("flat.yaml", "annealing: custom\nk: 6\n")
    keys = ("annealing", "acceptance", "delta", "k")
    assert planned("", *keys, name="more") == [("exp", "metropolis", 0.9, 3)]
    assert planned("annealing.delta=0.8", *keys, name="own") == [("exp", "aged", 0.8, 5)]
    assert planned("", *keys, name="flat.yaml") == [("custom", "sigmoid", 0.9, 6)]
    write("config.yaml", "k: 7\n")
    assert (planned("", "k", name="config.yaml"), planned("", "k", name="config")) == ([7], [4])
    assert planned("annealing=exp k=2", *keys, name="flat") == [("exp", "metropolis", 0.9, 2)]


def test_config_path_comes_before_the_built_in_options_and_config_dir_after():
    write("mine/annealing/exp.yaml", "name: exp\nT: 5\n")
    write("mine/config.yaml", "defaults: [{annealing: exp}, _self_]\n")
    assert planned("", "T", "delta", path=Path("mine")) == [(5, 0.9)]
    with pytest.warns(JabejaWarning, match="is not read, since the built-in") as caught:
        assert planned("annealing=exp", "T") == [1]
    assert len(caught) == 2


def test_the_output_of_cfg_job_is_a_config_of_the_same_run(jabeja):
    line = "annealing=custom T=3 sizes=[1,2] skip_same_color=true"
    write("saved.yaml", jabeja(f"sweep {line} --cfg job").out)
    (saved,), (typed,) = (specs_of(r) for r in (request("", "saved"), request(line)))
    assert saved.id == typed.id


@pytest.mark.parametrize(
    ("file", "text", "argument"),
    [
        ("annealing/a.yaml", "name: linear\nT: ???\n", "annealing=a"),
        ("annealing/a.yaml", "defaults: [exp]\nT: ???\n", "annealing=a"),
        ("experiment/a.yaml", GLOBAL + "T: ???\n", "+experiment=a"),
        ("a.yaml", "T: ???\n", "--config-name a"),
        ("preset/a.yaml", "T: ???\n", "preset=a"),
    ],
)
def test_a_mandatory_value_stops_the_command_until_it_is_given(jabeja, file, text, argument):
    write(f"mine/{file}", text)
    line = f"sweep {argument} --config-dir mine dry_run=true"
    assert_one_line_error(jabeja(line), "is ???", "add T=VALUE")
    assert jabeja(f"{line} T=3").status == 0


def test_a_mandatory_graph_can_come_from_a_sweep_file(jabeja):
    write("mine/experiment/a.yaml", GLOBAL + "graph: ???\n")
    write("mine/sweeps/two.yaml", "grid: {graph: [mesh, planted]}\n")
    assert_one_line_error(jabeja("sweep +experiment=a -cd mine"), "add graph=VALUE")
    assert planned("+experiment=a sweep=two", "graph") == ["mesh", "planted"]


def test_a_name_alone_changes_no_defaults_and_gets_a_warning():
    with pytest.warns(JabejaWarning) as caught:
        assert planned("annealing.name=exp", "annealing", "T") == [("exp", 2)]
    assert "T=2, delta=0.003" in str(caught[0].message)
    assert str(caught[0].message).endswith("say annealing=exp")


def test_a_nested_value_that_is_overridden_gets_a_warning():
    with pytest.warns(JabejaWarning, match="annealing.T has no effect"):
        assert planned("annealing.T=7 T=3", "T") == [3]


def test_a_preset_gives_way_to_the_place_that_names_it():
    write("mine/preset/p.yaml", "T: 5\nalpha: 3\n")
    write("mine/experiment/names.yaml", GLOBAL + "preset: p\nT: ${alpha}\n")
    write("mine/experiment/plain.yaml", GLOBAL + "T: 7\n")
    assert planned("+experiment=names", "T", "alpha") == [(3, 3)]
    assert planned("+experiment=plain preset=p", "T") == [5]
    assert planned("preset=p annealing.T=8", "T") == [8]
    assert planned("preset=p ~T", "T", "alpha") == [(2, 3)]


def test_a_search_gets_all_that_the_user_set_by_flat_keys():
    write("mine/annealing/slow.yaml", "defaults: [exp]\ndelta: 0.9\nrestart: ${..patience}\n")
    write(
        "mine/experiment/a.yaml",
        GLOBAL + "defaults: [{override /policy: hybrid}]\npatience: 50\nalpha: ???\n",
    )
    line = "search=tpe +experiment=a annealing=slow annealing.T=7 alpha=interval(1,3) k=2,3"
    found = request(line).for_search()
    fixed = {"annealing": "exp", "T": 7, "delta": 0.9, "restart": 50, "policy": "hybrid"}
    assert found.axes == {key: [value] for key, value in fixed.items()} | {"k": [2, 3]}
    assert found.intervals == {"alpha": Interval(1, 3, log=False, whole=False)}
    assert request("search=tpe annealing.T=interval(1,3)").for_search().intervals.keys() == {"T"}


def test_in_a_search_a_value_follows_the_searched_one_that_it_reads():
    found = request("search=tpe +hot=${alpha} T=${hot} seed=${k} k=3")
    assert found.for_search().axes == {"T": ["${hot}"], "seed": [3], "k": [3]}
    assert found.planner.spec({"T": "${hot}", "alpha": 4}).settings.T == 4


def test_search_null_turns_a_configs_search_off():
    write(
        "mine/experiment/a.yaml", GLOBAL + "defaults: [{override /search: tpe}]\nsearch: {seed: 3}"
    )
    assert request("+experiment=a").search["seed"] == 3
    for line in ("+experiment=a search=null", "+experiment=a ~search", "search=null"):
        assert request(line).search is None


def test_paths_take_interpolations(jabeja, monkeypatch):
    Path("data").mkdir()
    ring("data/g.graph")
    monkeypatch.setenv("PARTS", "3")
    result = jabeja(
        "sweep -m rounds=2 repeats=2 graph=${oc.env:NO_DATA,data}/g.graph k=2,${oc.env:PARTS}",
        "results=${hydra:runtime.cwd}/${now:%Y}",
        "csv=out/${annealing.name}-${k}.csv",
        "partition=out/${k}-${seed}.part",
    )
    assert result.status == 0, result.err
    assert Path(str(datetime.now().astimezone().year), "runs.sqlite").exists()
    for k in (2, 3):
        rows = read_csv(f"out/linear-{k}.csv")
        assert [(row["k"], row["seed"]) for row in rows] == [(str(k), "0"), (str(k), "1")]
        for seed in (0, 1):
            assert len(set(Path(f"out/{k}-{seed}.part").read_text().split())) == k


def test_each_graph_of_a_folder_can_name_its_own_output():
    Path("rings").mkdir()
    ring("rings/a.graph"), ring("rings/b.graph", 14)
    asked = request("graph=rings partition=${graph.name}.part")
    files = asked.files(asked.points(), specs_of(asked))
    assert files == {
        ("partition", Path(f"rings/{name}.graph.part")): [run] for run, name in enumerate("ab")
    }


@pytest.mark.parametrize("text", ["it's", "a\\", "a\\'b", "C:\\x\\y", "é, ü", ""])
def test_a_literal_is_read_back_as_it_was(text):
    assert parse_value("params.x", literal([text, 1, None])) == [text, 1, None]


def test_joblibs_keys_choose_the_backend_and_jobs():
    def workers(line):
        command = request(line).command
        return command.backend, command.jobs

    assert workers("hydra/launcher=joblib hydra.launcher.n_jobs=3") == ("processes", 3)
    assert workers("hydra/launcher=joblib hydra.launcher.prefer=threads") == ("threads", -1)
    write(
        "mine/experiment/a.yaml",
        GLOBAL + "defaults: [{override /hydra/launcher: joblib}]\nhydra: {launcher: {n_jobs: 2}}",
    )
    assert workers("+experiment=a") == ("processes", 2)
    assert workers("+experiment=a jobs=1 backend=threads") == ("threads", 1)


def test_sweeper_params_are_swept_in_a_multirun_and_yield_to_the_command_line(jabeja):
    write("mine/experiment/a.yaml", GLOBAL + "hydra:\n sweeper:\n  params:\n   k: 2,3\n   T: 4")
    assert planned("+experiment=a", "k", "T") == [(2, 4), (3, 4)]
    assert planned("+experiment=a k=5", "k", "T") == [(5, 4)]
    assert planned("+hydra.sweeper.params.k='range(2,4)'", "k") == [2, 3]
    assert planned("hydra.sweeper.params={k:'2,3',T:4}", "k", "T") == [(2, 4), (3, 4)]
    single = jabeja("sweep -cd mine +experiment=a dry_run=true")
    assert "1 run:" in single.out
    assert "only with -m" in single.err
    assert "2 runs" in jabeja("sweep -cd mine +experiment=a dry_run=true hydra.mode=MULTIRUN").out


@pytest.mark.parametrize(
    ("argument", "ours"),
    [
        ("hydra.run.dir=out/${now:%Y}", "results=FOLDER"),
        ("hydra/sweeper=optuna", "search=tpe"),
        ("hydra.sweeper.n_trials=5", "search.trials"),
        ("hydra/launcher=submitit_slurm", "backend=dask"),
        ("hydra.searchpath=[file://x]", "--config-dir"),
        ("hydra/job_logging=disabled", "csv=FILE"),
        ("~hydra.anything", "results=FOLDER"),
    ],
)
def test_any_other_key_of_hydras_names_our_equivalent(jabeja, argument, ours):
    assert_one_line_error(jabeja(f"sweep {argument}"), ours)


def test_a_files_harmless_key_of_hydras_only_gets_a_warning():
    write("mine/experiment/a.yaml", GLOBAL + "hydra: {run: {dir: out}}\nk: 3\n")
    with pytest.warns(JabejaWarning, match="a.yaml: hydra.run.dir .* results=FOLDER"):
        assert planned("+experiment=a", "k") == [3]


def test_info_and_cfg_show_the_composition_and_run_nothing(jabeja):
    write("mine/experiment/a.yaml", GLOBAL + "defaults: [{override /annealing: exp}]\n")
    line = "sweep -cd mine +experiment=a k=7 csv=é.csv"
    assert "acceptance: metropolis" in jabeja(f"{line} --info defaults-tree").out
    assert "k: 7" in jabeja(f"{line} --info").out
    assert jabeja(f"{line} --cfg job -p annealing.delta").out == "0.9\n"
    assert (
        yaml.safe_load(jabeja(f"{line} -c hydra -p hydra.runtime.choices").out)["experiment"] == "a"
    )
    assert [path.name for path in Path().iterdir()] == ["mine"]


@pytest.mark.slow
def test_config_dir_adds_options_presets_and_sweeps(jabeja):
    write("my conf/annealing/slow.yaml", "defaults: [exp]\nT: 7\ndelta: 0.999\n")
    write("my conf/graph/rings.yaml", "name: small-world\n")
    write("my conf/preset/short.yaml", "rounds: 2\nk: 3\nalpha: 1\n")
    write("my conf/sweeps/two.yaml", "grid: {seed: [1, 2]}\n")
    arguments = "sweep annealing=slow graph=rings preset=short sweep=two k=5 csv=runs.csv"
    assert jabeja(arguments, "--config-dir", "my conf").status == 0
    rows = read_csv("runs.csv")
    expected = {"graph": "small-world", "annealing": "exp", "acceptance": "metropolis"}
    expected |= {"T": "7.0", "delta": "0.999", "rounds": "2", "k": "5", "alpha": "1.0"}
    assert len(rows) == 2
    assert expected.items() <= rows[0].items()


@pytest.mark.parametrize(
    ("file", "text", "argument", "words"),
    [
        (
            "annealing/a.yaml",
            "defaults: [exp]\nalpha: 1\n",
            "annealing=a",
            ["nothing reads `alpha`"],
        ),
        ("annealing/a.yaml", "T: 3\n", "annealing=a", ["needs a `name`"]),
        ("annealing/a.yaml", "name:\nT: 3\n", "annealing=a", ["needs a `name`"]),
        ("annealing/a.yaml", "name: a\n", "annealing=a", ["a.yaml needs a `name`: linear, exp"]),
        ("annealing/a.yaml", "name: exp\ndetla: 1\n", "annealing=a", ["mean 'annealing.delta'"]),
        ("annealing/a.yaml", "T: [3\n", "annealing=a", ["a.yaml", "not valid YAML"]),
        ("annealing/a.yaml", "defaults: [a]\n", "annealing=a", ["back to itself"]),
        ("annealing/a.yaml", "defaults: [exp]\nT: ${alfa}\n", "annealing=a", ["'alfa'"]),
        ("experiment/a.yaml", "T: 3\n", "+experiment=a", ["a.yaml", "@package _global_"]),
        ("experiment/a.yaml", GLOBAL + "detla: 3\n", "+experiment=a", ["a.yaml", "'delta'"]),
        ("experiment/a.yaml", GLOBAL + "annealing.T: 3\n", "+experiment=a", ["nest it"]),
        ("experiment/a.yaml", "defaults: [override /policy: local]", "+experiment=a", ["_global_"]),
        ("experiment/a.yaml", GLOBAL + "annealing: exp\n", "+experiment=a", ["acceptance=ratio"]),
        ("experiment/a.yaml", GLOBAL + "search: tpe\n", "+experiment=a", ["override /search"]),
        ("experiment/a.yaml", GLOBAL + "params: {b: 1}\n", "+experiment=a", ["params.b"]),
        (
            "experiment/a.yaml",
            GLOBAL + "policy: local",
            "+experiment=a policy=random",
            ["by local"],
        ),
        ("experiment/a.yaml", GLOBAL + "repeats: ${k}", "+experiment=a -m k=2,3", ["repeats is"]),
        ("experiment/a.yaml", GLOBAL, "+experiment=b", ["unknown experiment 'b'"]),
        ("experiment/a.yaml", GLOBAL, "+experiment=a +experiment=a", ["twice"]),
        (
            "experiment/a.yaml",
            GLOBAL,
            "search=tpe +experiment=a,a dry_run=true",
            ["cannot be searched"],
        ),
        ("a.yaml", "defaults: [{annealing: expo}]\n", "-cn a", ["'exp'"]),
        ("a.yaml", "defaults: [{annealing: '???'}]\n", "-cn a", ["must specify 'annealing'"]),
        ("a.yaml", "defaults: [{override hydra/sweeper: optuna}]\n", "-cn a", ["search=tpe"]),
        ("a.yaml", "- 1\n", "-cn a", ["a.yaml"]),
        ("a.yaml", "", "-cn b", ["unknown config 'b'"]),
        ("preset/a.yaml", "detla: 3\n", "preset=a", ["a.yaml", "'delta'"]),
        ("preset/a.yaml", "just words\n- 1", "preset=a", ["a.yaml"]),
        ("sweeps/a.yaml", "grid: {detla: [1]}\n", "sweep=a", ["'delta'"]),
        ("sweeps/a.yaml", "gird: {}\n", "sweep=a", ["'grid'"]),
        ("sweeps/a.yaml", "grid: {k: []}\n", "sweep=a", ["empty"]),
        ("sweeps/a.yaml", "grid: {jobs: [1, 2]}\n", "sweep=a", ["jobs"]),
        ("sweeps/a.yaml", "grid: {annealing: [[1]]}\n", "sweep=a", ["annealing"]),
        ("sweeps/a.yaml", "cases: [1]\n", "sweep=a", ["cases"]),
        ("sweeps/a.yaml", "grid:\n  k: 2\n  k: 3\n", "sweep=a", ["line 3", "duplicate"]),
    ],
)
def test_a_broken_file_gets_one_line(jabeja, file, text, argument, words):
    write(f"mine/{file}", text)
    assert_one_line_error(jabeja(f"sweep {argument} --config-dir mine"), *words)
