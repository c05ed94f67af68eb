"""What was typed is what runs: sweeps within files, repeated keys, and configs that explode."""

import warnings
from dataclasses import replace
from pathlib import Path

import pytest
import yaml
from omegaconf import Container

from jabeja.config import limits
from jabeja.config.command_line import read_request
from jabeja.config.overrides import parse
from jabeja.config.search_path import SearchPath
from jabeja.core.errors import JabejaError, JabejaWarning
from jabeja.runs.configurations import varying, with_nulls
from jabeja.runs.grid import Sweep
from tests.support import assert_one_line_error, read_csv

slow = pytest.mark.slow
STRIPES = """
def stripes(graph, k, width=None):
    return [node // (width or 1) % k for node in range(graph.shape[0])]
"""


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text)


def experiment(name, sweeps=None, **config):
    if sweeps:
        config.setdefault("hydra", {})["sweeper"] = {"params": sweeps}
    text = yaml.safe_dump(config, sort_keys=False)
    write(f"mine/experiment/{name}.yaml", f"# @package _global_\n{text}")


def request(line, name=None):
    folders = [Path("mine")] if Path("mine").is_dir() else []
    return read_request(line.split(), SearchPath(folders, None, name), multirun=True)


def planned(line, *keys, name=None):
    """For each run of a multirun, the values of some keys."""
    asked = request(line, name)
    settings = [spec.settings.values() for spec in asked.specs(asked.points(), 1)]
    return [tuple(map(each.get, keys)) if keys[1:] else each[keys[0]] for each in settings]


def test_each_of_several_files_brings_its_own_sweep():
    experiment("heat", {"T": "3,4"})
    experiment("parts", {"k": "2,8"})
    assert planned("+experiment=heat,parts", "T", "k") == [(3, 4), (4, 4), (2, 2), (2, 8)]
    assert planned("+experiment=heat,parts k=5", "T", "k") == [(3, 5), (4, 5), (2, 5)]


@slow
def test_files_bring_their_sweeps_however_they_are_selected(jabeja):
    experiment("heat", {"T": "3,4"})
    experiment("parts", {"k": "2,8"})
    four = [(3, 4), (4, 4), (2, 2), (2, 8)]
    write("mine/sweeps/both.yaml", "grid: {experiment: [heat, parts]}")
    write("mine/all.yaml", "defaults: [config, _self_]\nhydra: {sweeper: {params: {"
          "+experiment: 'heat,parts'}}}")  # fmt: skip
    write("mine/hot.yaml", "defaults: [config, {experiment: heat}, _self_]")
    assert planned("+experiment=glob(*)", "T", "k") == four
    assert planned("sweep=both", "T", "k") == four
    assert planned("", "T", "k", name="all") == four
    assert planned("experiment=heat,parts", "T", "k", name="hot") == four
    assert planned("+experiment=[heat,parts]", "T", "k") == [(3, 2), (3, 8), (4, 2), (4, 8)]
    assert "only with -m" in jabeja("sweep -cd mine sweep=both dry_run=true").err
    assert_one_line_error(jabeja("sweep -m -cd mine -cn hot sweep=both"), "params.T")


@slow
@pytest.mark.parametrize(
    ("hydra", "words"),
    [
        ({"sweeper": {"params": {"T": "interval(2,3)"}}}, ["search=tpe"]),
        ({"sweeper": {"params": {"repeats": 2}}}, ["repeats", "command line"]),
        ({"sweeper": {"params": {"detla": "1,2"}}}, ["'delta'"]),
        ({"sweeper": {"params": {"T": "range(2,${nothing})"}}}, ["nothing"]),
        ({"sweeper": {"params": {"T": "range(2,999)", "seed": "range(999)"}}}, ["limit"]),
        ({"sweeper": {"n_trials": 5}}, ["search.trials"]),
        ({"launcher": {"n_jobs": 1}}, ["jobs", "command line"]),
    ],
)
def test_no_key_of_hydras_is_lost_in_the_second_of_two_files(jabeja, hydra, words):
    joblib = [{"override /hydra/launcher": "joblib"}]
    experiment("a", defaults=joblib, hydra={"launcher": {"n_jobs": 2}})
    experiment("b", defaults=joblib, hydra=hydra)
    assert_one_line_error(jabeja("sweep -m -cd mine +experiment=a,b dry_run=true"), *words)


def test_a_files_sweep_may_read_its_keys():
    experiment("upto", {"T": "range(2,${top})"}, top=4)
    assert planned("+experiment=upto", "T") == [2, 3]


@slow
@pytest.mark.parametrize(
    ("sweeps", "line", "runs"),
    [
        ({"T": "range(2,${top})"}, "top=5", [(2, 4), (3, 4), (4, 4)]),
        ({"T": "range(2,${top})"}, "T=7", [(7, 4)]),
        ({"T": "range(2,${k})"}, "k=3,4", [(2, 3), (2, 4), (3, 4)]),
        ({"T": "range(2,${k})", "k": "3,4"}, "", [(2, 3), (2, 4), (3, 4)]),
        ({"T": "range(2,${k})"}, "sweep=parts", [(2, 3), (2, 4), (3, 4)]),
        ({"T": "${oc.select:absent,'2,${top}'}"}, "", [(2, 4), (4, 4)]),
        ({"T": "2,${top}"}, "", [(2, 4), (4, 4)]),
        ({"T": "${k}", "k": "5,${top}"}, "", [(5, 5), (4, 4)]),
        ({"T": "\\${k}", "k": "5,${top}"}, "", [(5, 5), (4, 4)]),
        ("${oc.create:{T:'3,${top}'}}", "", [(3, 4), (4, 4)]),
    ],
)
def test_a_files_sweep_reads_the_values_of_each_configuration(sweeps, line, runs):
    experiment("a", sweeps, top=4, seed="${top}")
    write("mine/sweeps/parts.yaml", "grid: {k: [3, 4]}")
    assert planned(f"+experiment=a {line}", "T", "k") == runs


@slow
def test_a_search_takes_a_resolved_range_unless_that_differs_between_trials():
    experiment("a", {"T": "interval(2,${k})"})
    assert request("search=tpe +experiment=a k=5").for_search().intervals["T"][:2] == (2, 5)
    with pytest.raises(JabejaError, match="give T on the command line"):
        request("search=tpe +experiment=a k=5,6").for_search()


def points_of(text):
    write("file.yaml", text)
    return request("sweep=file.yaml").points()


@pytest.mark.parametrize(
    ("key", "text", "values"),
    [
        ("T", "range(2,4)", [2, 3]),
        ("T", "2,3", [2, 3]),
        ("T", "['range(2,4)', 8]", [2, 3, 8]),
        ("policy", "glob(*l*)", ["local", "walk"]),
        ("graph", "mesh,planted", ["mesh", "planted"]),
        ("params.x", "2,3", [2, 3]),
        pytest.param("params.x", "'choice(a,b)'", ["a", "b"], marks=slow),
        # These stay what they are.
        ("params.x", "'2,3'", ["2,3"]),
        pytest.param("params.x", "f(x)", ["f(x)"], marks=slow),
        pytest.param("params.x", "\"'range(2,4)'\"", ["range(2,4)"], marks=slow),
        pytest.param("T", "${oc.select:a,${k}}", ["${oc.select:a,${k}}"], marks=slow),
        pytest.param("sizes", "[2, 1]", [[2, 1]], marks=slow),
        pytest.param("graph", "a,b.graph", ["a,b.graph"], marks=slow),
    ],
)
def test_the_grammar_means_in_a_sweep_file_what_it_does_on_the_command_line(key, text, values):
    write("a,b.graph", "")
    assert points_of(f"grid:\n  {key}: {text}") == [{key: value} for value in values]


def test_a_sweep_that_no_file_holds_has_no_grammar():
    grid = {"params.x": "range(2,4)", "params.y": "2,3"}
    assert replace(request(""), sweep=Sweep(grid=grid)).points() == [grid]


@slow
def test_cases_and_reports_take_the_grammar(jabeja):
    write("a.yaml", "grid: {rounds: 2}\ncases:\n  - T: range(2,4)\n  - k: 2,3")
    write("b.yaml", "grid: {rounds: 2, params: {}, alpha: 'choice(1,3)'}")
    assert "6 runs" in jabeja("report sweep=a.yaml,b.yaml").out
    write("sweeps/own.yaml", "grid:\n  T: range(2,4)")
    asked = request("")
    assert asked.simplified() is asked


@slow
@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("grid: {T: range(2,4)}", ["sweep file", "quotes"]),
        ("grid:\n  T: interval(2,4)", ["search", "range"]),
        ("grid:\n  T: rnage(2,4)", ["'range'"]),
        ("grid:\n  T: range(4,2)", ["no values"]),
        ("grid:\n  delta: 0,003", ["delta=0.003"]),
        ("grid:\n  seed: range(1000000000)", ["limit"]),
    ],
)
def test_bad_grammar_in_a_sweep_file_gets_one_line(jabeja, text, words):
    write("file.yaml", text)
    assert_one_line_error(jabeja("sweep -m sweep=file.yaml"), *words)


def test_what_may_be_a_decimal_comma_in_a_sweep_file_gets_one_warning():
    with pytest.warns(JabejaWarning, match="write 0.9") as caught:
        assert len(points_of("grid:\n  delta: 0,9")) == 2
    assert len(caught) == 1


@slow
def test_a_config_that_sweeps_in_a_plain_key_is_told_where_to_do_so(jabeja):
    experiment("a", T="range(2,4)")
    assert_one_line_error(jabeja("sweep -m -cd mine +experiment=a"), "hydra.sweeper.params")
    assert planned("+experiment=a T=3", "T") == [3]


@pytest.mark.parametrize(
    ("line", "ending"),
    [
        ("T=2 k=3 ++T=3", "only T=3 counts: for several values, write T=2,3"),
        ("T=2,3 T=4 T=5", "write T=2,3,4,5"),
        ("T=range(2,4) T=5", "only T=5 counts"),
        ("csv=a csv=b", "only csv=b counts"),
        ("where=T>1 where=k>1", "by `and`"),
    ],
)
def test_a_repeated_key_gets_one_warning(line, ending):
    with pytest.warns(JabejaWarning) as caught:
        parse(line.split())
    assert [str(each.message)[-len(ending) :] for each in caught] == [ending]


def test_only_a_key_that_was_typed_twice_gets_a_warning(jabeja):
    assert jabeja("sweep T=2 T=3 dry_run=true").err.count("write T=2,3") == 1
    with warnings.catch_warnings(action="error", category=JabejaWarning):
        assert planned("k=3 k=3 ~T T=3 +hydra.sweeper.params.T=5", "T") == [3]


def test_null_restores_the_default_of_a_key_that_may_name_a_file():
    assert planned("algorithm=null init=null,batch", "init") == ["round_robin", "batch"]


def test_a_param_that_is_none_varies_only_among_the_runs_of_its_function():
    own, other = {"algorithm": "a.py:f@1"}, {"algorithm": "metis"}
    assert varying([own, own | {"params.x": 3}]) == ["params.x"]
    assert varying([other, own | {"params.x": 3}]) == ["algorithm"]
    shown = with_nulls([other, own, own | {"params.x": 3}])
    assert [each.get("params.x") for each in shown] == [None, "null", 3]


@slow
def test_a_param_that_is_none_has_its_column_in_the_terminal_and_in_reports(jabeja):
    write("own.py", STRIPES)
    result = jabeja("sweep -m algorithm=own.py:stripes params.width=null,3 repeats=2 trace=t.csv")
    assert "params.width" in result.out.splitlines()[0]
    assert " null " in result.out
    assert "params.width" in read_csv("t.csv")[0]
    assert jabeja("report runs out=report").status == 0
    page = Path("report/README.md").read_text("utf-8")
    assert "| params.width |" in page
    assert "defaults`" not in page


def bomb(level, first="xxxxxxxxxx"):
    """Nine keys, each of which `level` makes from the name of the one before."""
    return {"a0": first} | {f"a{n + 1}": level(f"a{n}") for n in range(9)}


@pytest.mark.parametrize(
    "keys",
    [
        bomb(lambda key: f"${{{key}}}" * 10, first="x" * 10_000),
        pytest.param(bomb(lambda key: f"${{{key}}}" * 10), marks=slow),
        pytest.param(bomb(lambda key: [f"${{{key}}}"] * 10), marks=slow),
        pytest.param(bomb(lambda key: f"${{oc.select:{key},x}}" * 10), marks=slow),
        pytest.param(bomb(lambda key: f"${{${{oc.decode:{key}}}}}" * 10), marks=slow),
    ],
)
def test_interpolations_that_multiply_are_refused(jabeja, keys):
    experiment("a", **keys, csv="${a9}")
    evaluator = getattr(Container, limits._EVALUATOR)  # Without this method there is no limit.
    assert_one_line_error(jabeja("sweep -cd mine +experiment=a dry_run=true"), "expand to over")
    assert getattr(Container, limits._EVALUATOR) is evaluator


@slow
def test_they_are_refused_where_hydra_resolves_them_too(jabeja):
    experiment("a", **bomb(lambda key: f"${{{key}}}" * 10), csv="${a9}")
    experiment("b", csv="b.csv")
    assert_one_line_error(jabeja("sweep -cd mine +experiment=[a,b]"), "expand to over")


@slow
def test_defaults_lists_that_multiply_are_refused(jabeja):
    experiment("a0", T=3)
    for n in range(9):
        experiment(f"a{n + 1}", defaults=[f"a{n}@x{copy}" for copy in range(10)])
    assert_one_line_error(jabeja("sweep -cd mine +experiment=a9"), "a9.yaml", "expands to over")


@slow
def test_the_limit_is_on_one_value_and_an_unknown_omegaconf_has_none(monkeypatch):
    assert len(planned("seed=range(2100) T=${alpha}", "T")) == 2100
    monkeypatch.setattr(limits, "_EVALUATOR", "renamed")
    assert planned("T=${k}", "T") == [4]
