from pathlib import Path

import pytest
from omegaconf import OmegaConf

from jabeja.algorithms.jabeja.rules import RULES
from jabeja.algorithms.jabeja.settings import JabejaSettings
from jabeja.cli.config import Composer
from jabeja.runs.planner import Planner
from tests.support import assert_one_line_error, read_csv

POINTS = [
    {},
    {"annealing": "exp", "delta": 0.8, "k": 8},
    {"annealing": "custom", "acceptance": "harmonic", "policy": "local", "reject_ties": False},
    {"acceptance": "aged", "annealing": "linear", "restart": 7, "rank": "utility"},
    {"annealing": "exp", "annealing.delta": 0.5, "acceptance.rank": "utility"},
    {"T": 3, "T_min": "${T}", "seed": "${k}", "k": 5},
    {"backend": "dask", "jobs": 3, "graph": "mesh"},
]


@pytest.mark.parametrize("point", POINTS)
def test_configs_equal_hydras_own(point):
    composer = Composer()
    theirs = composer.through_hydra([f"{key}={value}" for key, value in point.items()])
    assert composer.config(point) == OmegaConf.to_container(theirs, resolve=True)


@pytest.mark.parametrize(
    "point",
    [{"annealing": each} for each in ("linear", "exp", "custom")]
    + [{"annealing": "exp", "acceptance": rule} for rule in RULES],
)
def test_the_planner_alone_gives_the_defaults_that_hydra_does(point):
    assert (
        Planner().spec(point).settings
        == Planner(compose=Composer().run_values).spec(point).settings
    )


def test_the_declared_defaults_are_the_linear_groups():
    assert Planner().spec({}).settings == JabejaSettings()


def test_a_grid_is_composed_once_for_each_combination_of_groups(monkeypatch):
    composer, calls = Composer(), []
    compose = composer.through_hydra
    monkeypatch.setattr(composer, "through_hydra", lambda o: calls.append(o) or compose(o))
    for graph in ("small-world", "planted"):
        for annealing in ("exp", "custom"):
            for seed in range(20):
                composer.run_values({"graph": graph, "annealing": annealing, "seed": seed})
    assert len(calls) == 2


def write(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text)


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
        ("annealing/a.yaml", "T: [3\n", "annealing=a", ["a.yaml", "not valid YAML"]),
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
