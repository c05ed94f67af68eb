import re
import shutil
import statistics
import subprocess
import sys
from pathlib import Path

import numba
import pytest
import yaml

from jabeja.algorithms.interface import Algorithm
from jabeja.algorithms.jabeja.settings import JabejaSettings
from jabeja.algorithms.table import SETTINGS
from jabeja.cli.help import sweep_help
from jabeja.config.search_path import SearchPath
from jabeja.core.jit import decorators
from jabeja.core.settings import declared
from tests.support import ROOT, assert_one_line_error, read_csv, results_of, ring, stored

HEADLINE = "-m annealing=exp,custom delta=0.8,0.9,0.99"


def table(out):
    header, _, *rows = out.split("\n\n")[0].splitlines()
    return header.split(), [row.split() for row in rows]


def test_the_headline_sweep_ends_with_a_sorted_table(jabeja):
    result = jabeja(f"sweep {HEADLINE} rounds=40 csv=runs.csv")
    header, rows = table(result.out)
    assert result.status == 0
    assert header[:4] == ["graph", "annealing", "delta", "edge_cut"]
    cuts = [int(row[3]) for row in rows]
    assert cuts == sorted(int(row["edge_cut"]) for row in read_csv("runs.csv"))
    assert len(cuts) == 6
    assert "Add repeats=10" in result.out
    assert sorted(path.name for path in Path().iterdir()) == ["results", "runs.csv"]


def test_repeats_give_a_mean_and_a_students_interval(jabeja):
    result = jabeja("sweep rounds=20 repeats=3 seed=5 csv=runs.csv")
    runs = read_csv("runs.csv")
    cuts = [int(run["edge_cut"]) for run in runs]
    assert [run["seed"] for run in runs] == ["5", "6", "7"]
    assert f"{statistics.mean(cuts):.1f}" in result.out
    assert f"± {4.302653 * statistics.stdev(cuts) / 3**0.5:.1f}" in result.out
    assert "add repeats" not in result.out


def test_a_widened_sweep_computes_only_what_is_new(jabeja):
    assert "2 computed, 0 cached" in jabeja("sweep -m rounds=5 annealing=exp delta=0.8,0.85").out
    wider = jabeja("sweep -m rounds=5 annealing=exp delta=range(0.8,0.99,0.05) csv=runs.csv")
    assert "2 computed, 2 cached" in wider.out
    assert [row["delta"] for row in read_csv("runs.csv")] == ["0.8", "0.85", "0.9", "0.95"]


def test_an_edited_graph_is_computed_again_and_a_renamed_one_is_not(jabeja):
    jabeja("sweep rounds=5", f"graph={ring('a.graph')}")
    shutil.copy("a.graph", "b.graph")
    renamed = jabeja("sweep rounds=5 graph=b.graph csv=b.csv")
    assert "0 computed" in renamed.out
    assert read_csv("b.csv")[0]["graph"] == "b"
    assert "1 computed" in jabeja("sweep rounds=5", f"graph={ring('a.graph', 14)}").out


def test_jobs_and_order_change_no_result(jabeja):
    jabeja("sweep -m rounds=30 annealing=exp,linear seed=1,2,3 jobs=1 results=a csv=a.csv")
    jabeja("sweep -m rounds=30 seed=3,2,1 annealing=linear,exp jobs=4 results=b csv=b.csv")
    a, b = (sorted(results_of(file), key=lambda row: row["id"]) for file in ("a.csv", "b.csv"))
    assert a == b
    assert len(a) == 6


def test_one_run_writes_its_row_trace_and_partition_even_when_cached(jabeja):
    jabeja("sweep rounds=7 k=3")
    jabeja("sweep rounds=7 k=3 csv=out/run.csv trace=trace.csv partition=parts.txt")
    (row,), trace = read_csv("out/run.csv"), read_csv("trace.csv")
    results = (
        "nodes edges edge_cut best_cut best_round swaps migrations largest_part seconds status"
    )
    assert {"graph", "k", "T", "delta", "reject_ties", *results.split()} <= row.keys()
    assert list(trace[0])[:4] == ["round", "edge_cut", "swaps", "migrations"]
    assert [each["round"] for each in trace] == list("0123456")
    assert trace[-1]["edge_cut"] == row["edge_cut"]
    assert trace[int(row["best_round"])]["edge_cut"] == row["best_cut"]
    assert f"{int(row['edge_cut'])}" in jabeja("evaluate mesh parts.txt").out.replace(",", "")


def test_plot_and_picture_are_drawn_with_no_report(jabeja):
    result = jabeja("sweep -m rounds=5 k=2,3 plot=curves.svg picture=${k}.png")
    assert result.status == 0, result.err
    assert "Wrote curves.svg, 2.png and 3.png." in result.err
    assert "<svg" in Path("curves.svg").read_text(encoding="utf-8")
    two, three = (Path(f"{k}.png").read_bytes() for k in (2, 3))
    assert two.startswith(b"\x89PNG")
    assert two != three


def test_several_algorithms_on_several_graphs_end_with_statistics_across_them(jabeja):
    words = "sweep -m rounds=2,3 graph=mesh,planted"
    assert "Across" not in jabeja(words).out
    assert "Across 2 instances" in jabeja(words, "algorithm=jabeja,multilevel", "effort=0.01").out


def test_a_list_names_a_tables_columns(jabeja):
    Path("t.csv").write_text("id,De là,to (id)\n7,a,b\n8,b,c\n9,c,a\n", encoding="utf-8")
    for columns in ("[De là,to (id)]", "[2,3]"):
        result = jabeja("sweep graph=t.csv k=2 rounds=1 csv=runs.csv", f"graph_columns={columns}")
        assert result.status == 0, result.err
        assert read_csv("runs.csv")[0]["nodes"] == "3"


def test_a_partition_file_can_be_the_start(jabeja):
    jabeja("sweep rounds=60 T=1 partition=start.part csv=first.csv")
    jabeja("sweep rounds=1 T=1 init=start.part csv=second.csv")
    (first,), (second,) = read_csv("first.csv"), read_csv("second.csv")
    assert abs(int(second["edge_cut"]) - int(first["edge_cut"])) < 50
    assert second["init"].startswith("start.part@")
    jabeja("sweep rounds=2 partition=start.part")
    assert "1 computed" in jabeja("sweep rounds=1 T=1 init=start.part").out
    assert_one_line_error(jabeja("sweep init=start.part k=3"), "set k=4")


def test_dry_run_lists_the_plan_and_writes_nothing(jabeja):
    assert "2 to compute, 0 cached" in jabeja("sweep -m rounds=3,4 dry_run=true").out
    assert not list(Path().iterdir())
    jabeja("sweep rounds=3")
    _, rows = table(jabeja("sweep -m rounds=3,4 dry_run=true").out)
    assert rows == [["mesh", "3", "cached"], ["mesh", "4", "to", "run"]]


def test_glob_covers_groups_and_graphs(jabeja):
    result = jabeja("sweep -m dry_run=true acceptance=glob(*,exclude=a*) graph=glob([mes*,pla*])")
    assert "10 runs" in result.out


def test_a_sweep_file_pairs_settings_and_yields_to_the_command_line(jabeja):
    Path("sweeps").mkdir()
    Path("sweeps/mine.yaml").write_text(
        "repeats: 2\ngrid: {k: [2, 4], rounds: 900}\ncases:\n"
        "  - {annealing: linear, delta: 3e-3}\n  - {annealing: exp, delta: [0.8, 0.9]}\n"
    )
    jabeja("sweep -m sweep=mine rounds=2 csv=runs.csv")
    runs = read_csv("runs.csv")
    pairs = {(run["annealing"], run["delta"]) for run in runs}
    assert pairs == {("linear", "0.003"), ("exp", "0.8"), ("exp", "0.9")}
    assert len(runs) == 12
    assert {run["rounds"] for run in runs} == {"2"}


def test_settings_of_another_algorithm_multiply_no_runs(jabeja):
    result = jabeja("sweep -m algorithm=jabeja,multilevel T=1,2,3 effort=1,2 dry_run=true")
    assert "5 runs" in result.out
    assert "imbalance does not apply" in jabeja("sweep imbalance=0.03 dry_run=true").err


@pytest.mark.parametrize(
    "name", ["my graph, v2 (é).graph", "a\\b.graph", "${T}=[1].graph", "it's.graph"]
)
def test_paths_that_hydras_grammar_rejects(jabeja, name):
    if sys.platform == "win32" and "\\" in name:
        pytest.skip("not a file name here")
    ring(name), ring("plain.graph", 14)
    output = name.replace("${", "\\${") + ".csv"  # Only a file that exists needs no escape.
    result = jabeja(
        "sweep -m rounds=2", f"graph={name},plain.graph", f"csv={output}", "results=r, é"
    )
    assert result.status == 0, result.err
    assert [row["nodes"] for row in read_csv(f"{name}.csv")] == ["12", "14"]
    assert Path("r, é/runs.sqlite").exists()


def test_a_graphs_name_cannot_become_a_formula(jabeja):
    jabeja("sweep rounds=2 seed=-3 csv=runs.csv", f"graph={ring('=SUM(A1).graph')}")
    (row,) = read_csv("runs.csv")
    assert (row["graph"], row["seed"]) == ("'=SUM(A1)", "-3")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("detla=0.9", ["detla", "'delta'"]),
        ("t=3", ["'T'"]),
        ("annealing=expo", ["'exp'"]),
        ("policy=hybird", ["'hybrid'"]),
        ("acceptance=metropolos", ["'metropolis'"]),
        ("graph=3etl", ["'3elt'"]),
        ("rank=scor", ["'score'"]),
        ("init=batsh", ["'batch'"]),
        ("init=no.part", ["no.part"]),
        ("sweep=vary_detla", ["'vary_delta'"]),
        ("backend=thread", ["'threads'"]),
        ("annealing.detla=1", ["'annealing.delta'"]),
        ("k=0", ["k=0", "at least 1"]),
        ("k=2.5", ["k=2.5", "whole number"]),
        ("k=true", ["whole number"]),
        ("k=[1,2]", ["whole number"]),
        ("k=999999", ["k=999999", "at most"]),
        ("-m k=4,0", ["k=0"]),
        ("annealing=exp delta=1.5", ["delta=1.5", "at most 1"]),
        ("T=nan", ["T=nan", "finite"]),
        ("alpha=inf", ["alpha=inf"]),
        ("T=0.5", ["T=0.5", "T_min=1"]),
        ("seed=9223372036854775808", ["seed", "at most"]),
        ("seed=9223372036854775807 repeats=2", ["seed", "at most"]),
        ("rank=probability", ["probabilistic"]),
        ("skip_same_color=maybe", ["true or false"]),
        ("repeats=0", ["repeats"]),
        ("jobs=0", ["jobs"]),
        ("-m jobs=1,2", ["one value"]),
        ("k=2,4", ["add -m"]),
        ("T=interval(1,2)", ["search=tpe"]),
        ("search.trials=5", ["search=tpe"]),
        ("backend.address=tcp://127.0.0.1:1", ["backend=dask"]),
        ("-m T=range(1", ["cannot read"]),
        ("-m T=range(1,5,0)", ["cannot read"]),
        ("-m params.width=choice(5,null)", ["cannot take null: write params.width=5,null"]),
        ("-m T=sort(2,null)", ["sort(...) cannot take null: write T=A,B,null"]),
        ("-m T=int(null)", ["int(...) cannot take null"]),
        ("-m T=range(a,3)", ["range(...) cannot take text"]),
        ("-m T=range(3,1)", ["no values"]),
        ("T=${nothing}", ["nothing"]),
        ("T=${T}", ["back to itself"]),
        ("csv=${graph}.csv", ["${graph.name}"]),
        ("csv=${hydra:runtime.output_dir}/a.csv", ["${results}"]),
        ("csv=a${", ["an interpolation is written"]),
        ("delta=0,9", ["write delta=0.9"]),
        ("-m delta=0,8;0,9", ["write delta=0.8,0.9"]),
        ("-m imbalance=0,03", ["write imbalance=0.03"]),
        ("T=1,5", ["add -m", "T=1.5"]),
        ("-m rounds=1,000", ["write rounds=1000"]),
        ("-m T=1;2", ["has no ';'"]),
        ("T=[1", ["do not pair up"]),
        ("T=1,", ["missing beside a comma"]),
        ("-m T=rnage(1,3)", ["'range'"]),
        ("sizes=2,1,1", ["sizes=[2,1,1]"]),
        ("parts=3", ["'k'"]),
        ("--rounds 3", ["rounds=VALUE"]),
        ("~detla", ["'delta'"]),
        ("~k=5", ["its value is 4"]),
        ("+experiment=a", ["--config-dir"]),
        ("timeout=-1", ["timeout"]),
        ("plot=x.csv", [".png"]),
        ("repeats=2 picture=x.png", ["one run"]),
        ("trace=x.png", ["plot=x.png"]),
        ("partition=x.PNG", ["picture=x.PNG"]),
        ("csv=x.xlsx", ["csv=x.csv"]),
        ("csv=x.csv.gz", ["not .gz"]),
        ("3elt", ["key=value"]),
        ("T=", ["no value"]),
        ("--frobnicate", ["--frobnicate"]),
        ("--config-dir nowhere", ["nowhere"]),
        ("-m seed=range(1000000000)", ["limit"]),
        ("-m seed=shuffle(range(1000000000))", ["limit"]),
        ("-m seed=int(range(1000000000))", ["limit"]),
        ("-m seed=range(1000) k=range(2,1002) rounds=range(1,1001)", ["limit"]),
        ("repeats=1000000000", ["limit"]),
        ("repeats=2 partition=p.txt", ["one run"]),
        ("csv=.", ["folder"]),
        ("csv=a.csv trace=a.csv", ["overwrite"]),
        ("csv=results/runs.sqlite", ["overwrite"]),
    ],
)
def test_bad_input_gets_one_line_before_anything_runs(jabeja, arguments, words):
    assert_one_line_error(jabeja(f"sweep {arguments}"), *words)
    assert not list(Path().iterdir())


@pytest.mark.parametrize("graph", ["g.graph", ".", "*.graph", "${oc.env:NO_GRAPH,g}.graph"])
def test_an_output_never_replaces_the_graph(jabeja, graph):
    before = Path(ring("g.graph")).read_text()
    assert_one_line_error(jabeja(f"sweep graph={graph} partition=g.graph"), "overwrite")
    assert Path("g.graph").read_text() == before


@pytest.mark.parametrize(
    ("arguments", "why"),
    [
        ("annealing=linear delta=0.9", "use annealing=exp"),
        ("-m delta=0.8,0.9,0.99", "use annealing=exp"),
        ("annealing=exp delta=0.003", "use annealing=linear"),
        ("annealing=exp acceptance=ratio", "refuses even improving swaps"),
    ],
)
def test_suspect_settings_get_one_warning(jabeja, arguments, why):
    result = jabeja(f"sweep rounds=2 {arguments} dry_run=true")
    assert result.status == 0
    (warning,) = [line for line in result.err.splitlines() if line.startswith("warning: ")]
    assert why in warning


def test_a_failed_run_is_recorded_and_retried_while_the_others_go_on(jabeja, monkeypatch):
    def flaky(algorithm, graph, settings, context):
        if settings.k == 2:
            raise ValueError("too few")
        return partition(algorithm, graph, settings, context)

    partition, sweep = Algorithm.partition, "sweep -m k=2,3 rounds=5 csv=runs.csv"
    with monkeypatch.context() as patch:
        patch.setattr(Algorithm, "partition", flaky)
        result = jabeja(sweep)
    assert result.status == 1
    assert "1 of 2 runs failed" in result.err
    assert [row["status"] for row in read_csv("runs.csv")] == ["failed", "ok"]
    assert "too few" in " ".join(jabeja("runs status=failed").out.split())
    assert "to retry" in jabeja(f"{sweep} dry_run=true").out

    result = jabeja(sweep)
    assert (result.status, "1 computed, 1 cached" in result.out) == (0, True)
    assert stored("results") == 2


def test_a_fault_in_a_users_schedule_names_its_line(jabeja):
    Path("cool.py").write_text("def cool(T, round):\n    return T / (3 - round)\n")
    result = jabeja("sweep annealing=cool.py:cool rounds=5")
    assert result.status == 1
    assert "cool.py, line 2: ZeroDivisionError" in result.err


def test_the_table_shows_a_digest_only_where_it_tells_functions_apart(jabeja):
    for folder, divisor in (("a", 2), ("b", 3)):
        Path(folder).mkdir()
        Path(folder, "s.py").write_text(f"def cool(T):\n    return T / {divisor}\n")
    _, rows = table(jabeja("sweep -m rounds=2 annealing=exp,a/s.py:cool").out)
    assert {row[1] for row in rows} == {"exp", "s.py:cool"}
    assert jabeja("sweep -m rounds=2 annealing=a/s.py:cool,b/s.py:cool").out.count("cool@") == 2


def test_a_timeout_is_no_part_of_a_runs_identity(jabeja):
    jabeja("sweep rounds=2")
    assert "0 computed" in jabeja("sweep rounds=2 timeout=60").out


def test_help_opens_with_the_settings_of_jabeja_and_has_no_others(jabeja):
    out = jabeja("sweep --help").out
    own = declared(JabejaSettings).keys() | {"algorithm"}
    assert {key for key in SETTINGS if f"\n  {key}=" in out} == own
    assert out.index("  rounds=") < out.index("  graph=") < out.index("  jobs=")


def test_help_lists_every_setting_once_its_algorithm_is_named():
    def listed(*arguments):
        out = sweep_help(SearchPath(), arguments)
        return {key for key in SETTINGS if f"\n  {key}=" in out}

    assert listed("algorithm=glob(*)") == SETTINGS.keys()
    assert listed("algorithm=metis,kahip") - listed() == {"imbalance", "connected", "kahip_mode"}
    assert "effort" in listed("multilevel")
    assert listed("algorithm=metis.py:mine") - listed() == {"imbalance"}
    assert listed("graph_format=metis", "algorithm=nothing") == listed()


def test_cfg_job_prints_the_composed_config(jabeja):
    config = yaml.safe_load(jabeja("sweep annealing=custom delta=0.5 --cfg job").out)
    assert (config["delta"], config["T"], config["acceptance"]["name"]) == (0.5, 1, "sigmoid")


def test_a_cached_sweep_and_help_load_neither_numba_nor_pandas(jabeja):
    jabeja(f"sweep {HEADLINE} rounds=3")
    for arguments in (f"{HEADLINE} rounds=3 csv=runs.csv", "--help"):
        words = [sys.executable, "-X", "importtime", ROOT / "sweep.py", *arguments.split()]
        imports = subprocess.run(words, capture_output=True, text=True, check=True).stderr
        loaded = {line.rpartition("|")[2].strip() for line in imports.splitlines()}
        assert "hydra" in loaded
        assert not loaded & {"numba", "pandas", "scipy", "optuna", "joblib"}


@pytest.mark.slow
@pytest.mark.skipif(
    numba.version_info.short != decorators._TESTED_NUMBA, reason="any other numba loads its own way"
)
def test_a_new_process_runs_cached_kernels_without_loading_the_compiler(jabeja):
    Path("halves.csv").write_text("from,to,weight\n1,2,0.5\n2,3,1.5\n3,4,1\n4,5,1\n5,1,2\n")
    grid = "-m graph=mesh,halves.csv k=2,5 annealing=linear,exp alpha=0.7 rounds=3"
    assert jabeja(f"sweep {grid} results=here csv=here.csv").status == 0
    words = [sys.executable, "-X", "importtime", ROOT / "sweep.py", *grid.split(), "csv=new.csv"]
    imports = subprocess.run(words, capture_output=True, text=True, check=True).stderr
    assert results_of("new.csv") == results_of("here.csv")
    assert "numba.core.caching" in imports
    assert "scipy.linalg" not in imports


@pytest.mark.parametrize(("typed", "meant", "runs"), [("0,9", "0.9", 2), ("0,8,0,9", "0.8,0.9", 3)])
def test_a_sweep_over_what_may_be_a_decimal_comma_runs_with_a_warning(jabeja, typed, meant, runs):
    result = jabeja(f"sweep -m delta={typed} dry_run=true")
    assert f"write delta={meant}" in result.err
    assert f"{runs} to compute" in result.out


def test_the_summary_names_what_else_a_preset_changes(jabeja):
    printed = " ".join(jabeja("sweep -m preset=paper,null graph=planted rounds=3").out.split())
    assert (
        "the rows also differ in init, neighbor_sample, random_sample and skip_same_color"
        in printed
    )


def test_rows_from_presets_go_by_the_presets_names(jabeja):
    Path("cold.yaml").write_text("T: 1\nalpha: 3\n")
    out = jabeja("sweep -m graph=mesh,planted rounds=5 preset=cold.yaml,null").out
    header, _, *rows = (line.split() for line in out.partition("\n\n")[0].splitlines())
    assert header[:3] == ["graph", "preset", "edge_cut"]
    assert sorted(row[1] for row in rows) == ["cold.yaml", "cold.yaml", "none", "none"]
    assert "also differ in alpha and T." in out


def test_the_help_announces_no_defaults_for_a_choice_that_has_none(jabeja):
    text = " ".join(jabeja("sweep --help").out.split())
    assert text.count("Defaults:") == len(re.findall(r"Defaults: \w+=\S+", text)) > 0
    assert "d ** alpha (Rahimian et al.) " in text
