"""The option files in `conf/`: what they hold, and what editing and copying them does."""

import json
import shutil
import subprocess
import sys
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path

import pytest
import yaml

from jabeja import JabejaError, JabejaWarning
from jabeja.algorithms.table import SETTINGS
from jabeja.config.command_line import read_request
from jabeja.config.schema import DECLARED
from jabeja.config.search_path import VERSION_BASE, SearchPath
from jabeja.core import files
from jabeja.graphs.catalogue import BUNDLED
from jabeja.graphs.suites import suites
from jabeja.report.sections.section import Selector
from jabeja.runs import options
from jabeja.runs.keys import KEYS
from jabeja.runs.planner import Planner
from jabeja.runs.request import Command, Overrides, Request
from tests.support import ROOT, assert_one_line_error, ring

PLAIN_HYDRA = """
import json, sys
import hydra
from hydra import compose, initialize_config_dir
from omegaconf import OmegaConf
base = {"version_base": "1.3"} if hydra.__version__.startswith("1.3.") else {}
with initialize_config_dir(sys.argv[1], **base):
    configs = [compose("config", line.split()) for line in sys.argv[2:]]
print(json.dumps([OmegaConf.to_container(each, resolve=True) for each in configs]))
assert "jabeja" not in sys.modules
"""

HYDRA_APP = """
import hydra

@hydra.main(config_path={conf!r}, config_name="config", **{base!r})
def main(config):
    print("ran", config.annealing.name, config.T, config.k)

main()
"""


@pytest.fixture
def conf(jabeja, tmp_path, monkeypatch):
    """The `conf/` of a clone, which a test may change."""
    for name in ("conf", "graphs", "sweeps"):
        shutil.copytree(ROOT / name, tmp_path / "clone" / name)
    monkeypatch.setattr(files, "_PACKAGE", tmp_path / "clone" / "jabeja")
    yield tmp_path / "clone" / "conf"
    options.reread()


def edit(path, old, new, to=None):
    text = path.read_text("utf-8")
    assert old in text
    path.with_stem(to or path.stem).write_text(text.replace(old, new), "utf-8")


def spec_of(line):
    request = read_request(line.split())
    (spec,) = request.specs(request.points(), 1)
    return spec


def both(**point):
    """The run that the command and Python agree on."""
    spec = spec_of(" ".join(f"{key}={value}" for key, value in point.items()))
    assert spec.id == Planner().spec(point).id
    return spec


def test_each_built_in_option_has_a_commented_file_and_each_file_an_option():
    names = {group: set(KEYS[group].choices) for group in options.RUN_GROUPS}
    names["graph"] = {*BUNDLED, *suites()["course"]}
    for group, expected in names.items():
        assert options.option_files(group).keys() == expected
        for path in options.option_files(group).values():
            assert path.read_text("utf-8").startswith("# ")
            assert options.is_built_in(group, path)
    assert yaml.safe_load((ROOT / "conf/declared.yaml").read_text()).keys() <= DECLARED.keys()
    assert not SearchPath().user_folders


def test_plain_hydra_composes_what_the_command_runs():
    groups = options.RUN_GROUPS[1:]
    lines = [f"{group}={name}" for group in groups for name in KEYS[group].choices]
    lines += ["", "graph=planted annealing=exp acceptance=aged delta=0.8 annealing.T=3 k=8 seed=1"]
    command = [sys.executable, "-c", PLAIN_HYDRA, str(ROOT / "conf"), *lines]
    configs = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    for line, config in zip(lines, configs, strict=True):
        spec = spec_of(line)
        ours = {"graph": spec.graph.name, **spec.settings.values()}
        theirs = {key: config[key] for key in ours if config.get(key) is not None}
        theirs |= {group: config[group]["name"] for group in options.RUN_GROUPS}
        assert theirs.keys() >= {"T", "delta", "T_min", "restart", "rank", "reject_ties"}
        assert theirs.items() <= ours.items(), line
    assert (theirs["T"], theirs["delta"], theirs["k"], theirs["rank"]) == (3, 0.8, 8, "probability")


@pytest.mark.skipif(
    sys.version_info >= (3, 14) and version("hydra-core").startswith("1.3."),
    reason="no @hydra.main app of Hydra 1.3 starts under the argparse of Python 3.14",
)
@pytest.mark.parametrize(
    ("arguments", "printed"),
    [
        ("annealing=exp k=3", "ran exp 1.0 3"),
        pytest.param("-m T=3,4 policy=local,walk", "ran linear 4 None", marks=pytest.mark.slow),
        pytest.param("--help", "annealing: custom, exp, linear", marks=pytest.mark.slow),
        pytest.param("--cfg job --resolve", "\nT: 2.0", marks=pytest.mark.slow),
    ],
)
def test_an_ordinary_hydra_app_runs_on_the_config_folder(tmp_path, arguments, printed):
    app = HYDRA_APP.format(conf=str(ROOT / "conf"), base=VERSION_BASE)
    (tmp_path / "app.py").write_text(app, "utf-8")
    command = [sys.executable, "app.py", *arguments.split()]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (0, "")
    assert printed in result.stdout


def test_the_command_composes_without_hydras_help_and_logging():
    choices = SearchPath().choices()
    assert choices["hydra/help"] is choices["hydra/job_logging"] is None


@pytest.mark.parametrize(
    ("file", "old", "new", "key", "value"),
    [
        ("annealing/exp", "delta: 0.9", "delta: 0.95", "delta", 0.95),
        ("annealing/exp", ": metropolis", ": harmonic", "rank", "probability"),
        ("annealing/linear", "T: 2.0", "T: 3e0", "T", 3),
        ("acceptance/sigmoid", "ties: true", "ties: false", "reject_ties", False),
        ("policy/local", "sample: 3", "sample: 1", "neighbor_sample", 1),
    ],
)
def test_editing_a_file_changes_what_runs_and_copying_it_makes_an_option(
    conf, file, old, new, key, value
):
    (group, option), path = file.split("/"), conf / f"{file}.yaml"
    before = both(**{group: option})
    edit(path, old, new, to="mine")
    assert both(**{group: option}).id == before.id
    copied = both(**{group: "mine"})
    assert copied.settings.values()[key] == value
    edit(path, old, new)
    assert both(**{group: option}).id == copied.id != before.id


def test_an_edited_default_shows_in_the_help_and_is_still_searched(jabeja, conf):
    edit(conf / "annealing/exp.yaml", "delta: 0.9", "delta: 0.95")
    edit(conf / "annealing/linear.yaml", "delta: 0.003", "delta: 0.001")
    assert "delta=0.95" in jabeja("sweep --help").out
    assert both().settings.delta == 0.001
    assert read_request(["search=tpe", "annealing=exp"]).for_search().axes == {"annealing": ["exp"]}


def test_a_graphs_file_may_name_any_graph(conf):
    ring("ring.graph")
    edit(conf / "graph/3elt.yaml", "name: 3elt", "name: ring.graph", to="mine")
    edit(conf / "graph/planted.yaml", "name: planted", "name: ring.graph")
    assert both(graph="mine").graph.name == both(graph="planted").graph.name == "ring"
    (conf / "graph/mesh.yaml").write_text("# @package _global_\ngraph: {name: mesh}\nk: 3")
    assert [spec_of(line).settings.k for line in ("", "graph=mesh", "graph=ring.graph")] == [
        3,
        3,
        4,
    ]


def test_hydras_record_of_the_choices_has_the_graph(jabeja):
    line = "sweep graph=planted csv=${hydra:runtime.choices.graph}.csv --cfg job -p csv"
    assert jabeja(line).out == "planted.csv\n"


def test_a_users_own_graph_option_wins_over_ours(jabeja):
    Path("mine/graph").mkdir(parents=True)
    Path("mine/graph/3elt.yaml").write_text("# @package _global_\ngraph: {name: planted}\nk: 3")
    result = jabeja("sweep -cd mine graph=3elt --cfg job")
    config = yaml.safe_load(result.out)
    assert (config["graph"], config["k"], result.err) == ({"name": "planted"}, 3, "")


def test_python_refuses_a_file_that_only_hydra_can_read(conf):
    edit(conf / "annealing/exp.yaml", "T: 1.0", "T: ${alpha}")
    assert spec_of("annealing=exp alpha=3").settings.T == 3
    with pytest.raises(JabejaError, match=r"exp\.yaml .* only Hydra can read it"):
        Planner().spec({"annealing": "exp"})


def test_a_value_in_the_list_of_keys_is_refused(jabeja, conf):
    edit(conf / "declared.yaml", "rounds: null", "rounds: 5")
    assert_one_line_error(jabeja("sweep"), "set rounds in config.yaml")


def test_a_new_rule_is_its_table_entry_and_its_file(conf, monkeypatch):
    choices = {**SETTINGS["acceptance"].choices, "new": "a new rule"}
    monkeypatch.setitem(KEYS, "acceptance", replace(KEYS["acceptance"], choices=choices))
    (conf / "acceptance/new.yaml").write_text("name: new\nrank: last\n")
    Path("mine/acceptance").mkdir(parents=True)
    Path("mine/acceptance/newer.yaml").write_text("defaults: [new]\nreject_ties: true\n")
    config = read_request([], SearchPath([Path("mine")])).config({"acceptance": "newer"}).as_dict()
    assert config["acceptance"] == {"name": "new", "rank": "last", "reject_ties": True}
    assert config["rank"] == "last"


def test_the_primary_config_can_be_edited_and_groups_added(conf):
    primary = (conf / "config.yaml").read_text()
    (conf / "config.yaml").write_text(primary.replace("graph: mesh", "graph: planted"))
    assert spec_of("").graph.name == "planted"
    (conf / "config.yaml").write_text(primary + "k: 3\n")
    assert spec_of("").settings.k == 3
    (conf / "config.yaml").write_text(primary)
    (conf / "experiment").mkdir()
    (conf / "experiment/a.yaml").write_text("# @package _global_\nrounds: 7\n")
    (conf / "annealing/slow.yaml").write_text("defaults: [exp]\ndelta: 0.99\n")
    settings = spec_of("+experiment=a annealing=slow").settings
    assert (settings.rounds, settings.delta) == (7, 0.99)
    assert both(annealing="slow").settings.acceptance == "metropolis"
    assert read_request(["+experiment=a", "search=tpe"]).for_search().axes == {"rounds": [7]}


def test_hydras_own_options_keep_their_content():
    hydra = SearchPath().hydra_config(["hydra/job_logging=disabled"])
    assert hydra["job_logging"]["root"] == {"level": "ERROR"}


@pytest.mark.parametrize(
    ("text", "fixed"),
    [
        ("defaults: [exp]\ndelta: 0.7\n", {"delta": [0.7]}),
        (
            "defaults: [override /acceptance@_global_.acceptance: aged]\nname: exp\nT: 3.0\n",
            {"T": [3.0], "acceptance": ["aged"]},
        ),
    ],
)
def test_python_and_the_command_fix_the_same_values_of_a_copy_in_a_search(conf, text, fixed):
    (conf / "annealing/slow.yaml").write_text(text)
    typed = read_request(["search=tpe", "annealing=slow"]).for_search()
    called = Request.of(Command.of(), overrides=Overrides({"annealing": ["slow"]})).for_search()
    assert typed.axes == called.axes == {"annealing": ["exp"], **fixed}


@pytest.mark.filterwarnings("ignore::jabeja.JabejaWarning")
def test_a_schedules_file_that_selects_no_rule_leaves_the_default_one(conf):
    (conf / "annealing/bare.yaml").write_text("name: exp\ndelta: 0.7\n")
    assert both(annealing="bare").settings.acceptance == "ratio"


def test_a_copy_must_keep_a_name_that_the_code_knows(conf):
    edit(conf / "annealing/exp.yaml", "name: exp", "name: mine", to="mine")
    for plan in (lambda: spec_of("annealing=mine"), lambda: Planner().spec({"annealing": "mine"})):
        with pytest.raises(JabejaError, match=r"mine\.yaml needs a `name`: linear, exp or custom"):
            plan()


def test_the_default_graphs_file_may_name_another(conf):
    edit(conf / "graph/mesh.yaml", "name: mesh", "name: planted")
    assert both(graph="mesh").graph.name == spec_of("").graph.name == "planted"


def test_a_selector_that_names_a_copy_gets_a_warning():
    with pytest.warns(JabejaWarning, match="annealing: slow selects no run"):
        Selector.of({"annealing": ["exp", "slow", "mine.py:cool", "ex*"]})
