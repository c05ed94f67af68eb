import re
from dataclasses import replace
from pathlib import Path

import pytest

from jabeja.algorithms.table import ALGORITHMS
from jabeja.core.files import bundled
from jabeja.report.render import style
from jabeja.report.sections import standard, variant
from jabeja.runs import worker
from jabeja.runs.documents import names_in
from jabeja.runs.store import Store
from tests.report.helpers import HIGH, LOW, files_in, read_csv, runs, store_all
from tests.report.pages import overflows, tables_on, words_beside_tables
from tests.support import assert_one_line_error, ring

QUICK = "rounds=4 repeats=2 jobs=1"
SECTION = """
repeats: 3
grid: {rounds: 4, policy: [local, random]}
report:
  part_of: %s
  title: My own section
  show: [table]
  claims:
    - {text: Random beats local, better: {policy: random}, worse: {policy: local}}
"""


@pytest.fixture
def undrawn(monkeypatch):
    """Build the figures, and spare the time that it takes to turn them into pixels."""
    figures = {}
    monkeypatch.setattr(style, "encode", lambda figure, *_, **__: figures.setdefault(figure, b""))
    return figures


@pytest.fixture
def one_section(tmp_path, monkeypatch):
    """A paper that is one small file of the user's, on a graph that is always there."""
    (tmp_path / "sweeps").mkdir()
    (tmp_path / "sweeps" / "mine.yaml").write_text(SECTION % "paper")
    monkeypatch.setattr(variant, "sweep_folders", lambda _: [Path("sweeps")])
    for name, report in standard.STANDARD_REPORTS.items():
        monkeypatch.setitem(standard.STANDARD_REPORTS, name, replace(report, graphs=("mesh",)))


def page(result):
    assert result.status == 0, result.err
    path = Path(re.match(r"Wrote (.*README\.md)", result.out)[1])
    text = path.read_text("utf-8")
    for link in re.findall(r"\]\(((?:tables|figures)/[^)]*)\)", text):
        assert (path.parent / link).is_file()
    return path.parent, text


def latex_in(folder):
    return [path.read_text("utf-8") for path in (folder / "tables").glob("*.tex")]


def test_a_finished_sweep_prints_the_command_for_its_report(jabeja):
    printed = jabeja(f"sweep -m alpha=1,2 T=1,3 csv=runs.csv {QUICK}").out
    command = printed[printed.index(" report ") :]
    folder, text = page(jabeja(command))
    assert folder.parent == Path("reports/local")
    assert "# Edge cut by alpha and T" in text
    first = files_in(folder)
    assert {"figures/results-heat-map.png", "figures/results-effect-of-t.png"} <= set(first)
    assert first["figures/results-curves.pdf"].startswith(b"%PDF")
    assert b"<svg" in first["figures/results-curves.svg"]
    assert first["figures/results-curves.png"].startswith(b"\x89PNG")

    rows, single = read_csv(folder / "tables/results.csv"), read_csv(Path("runs.csv"))
    assert len(rows) == 4
    for row, a, b in zip(rows, single[::2], single[1::2], strict=True):
        assert float(row["mean_cut"]) == (int(a["edge_cut"]) + int(b["edge_cut"])) / 2

    with style.mpl.rc_context({"lines.linewidth": 9, "font.size": 20}):
        page(jabeja(command, "out=again"))
    assert files_in(Path("again")) == first


@pytest.mark.slow
def test_the_paper_has_every_section_and_claim(jabeja, undrawn, tmp_path, missing):
    result = jabeja(f"report paper graph=planted {QUICK}")
    folder, text = page(result)
    assert not Path("reports/README.md").exists()
    assert len(re.findall(r"^## \d+\. ", text, re.MULTILINE)) == 16
    assert "No preset has been tuned for these graphs" in text
    assert len(read_csv(folder / "tables/claims.csv")) == 8
    assert not (folder / "tables/course_claims.csv").exists()  # None was made on this graph.
    for table in (folder / "tables").glob("*.csv"):
        assert table.with_suffix(".md").exists()
        assert table.with_suffix(".tex").exists()
    assert not overflows(latex_in(folder), tmp_path, missing)


@pytest.mark.slow
def test_the_assignment_has_the_users_rule_in_its_custom_row_alone(jabeja, tmp_path, missing):
    Path("mine.py").write_text("def rule(old, new, T, luck=0.1):\n    return luck\n")
    result = jabeja(
        "report assignment graph=planted,mesh acceptance=mine.py:rule params.luck=0.2 rounds=5"
    )
    folder, text = page(result)
    assert folder.parent == Path("reports/local")
    tables = {path.stem: read_csv(path) for path in (folder / "tables").glob("*.csv")}
    rows = [row for table in tables.values() for row in table]
    rules = {(row["annealing"], row["acceptance"][:12], row.get("params.luck", "")) for row in rows}
    assert rules == {
        ("linear", "ratio", ""), ("exp", "metropolis", ""), ("custom", "mine.py:rule", "0.2"),
    }  # fmt: skip
    assert len(tables) == len(tables_on(text)) == text.count("![curves") == 7
    for header, *_ in tables_on(text):
        assert {"mean cut", "swaps", "migrations", "rounds to converge"} <= set(header)
    # No label shows its digest. A lone "@" is in the names of Intel's processors.
    assert not re.search(r"\S@|@\S", text)
    assert words_beside_tables(text) < 2000
    assert not overflows(latex_in(folder), tmp_path, missing)


def test_several_sweep_files_are_the_sections_of_one_report(jabeja, undrawn):
    Path("a.yaml").write_text("repeats: 2\ngrid: {T: [1, 2]}\nreport: {title: 'Hot, or not?'}")
    Path("b.yaml").write_text("grid: {alpha: [1, 2, 3]}\nreport: {show: [table]}")
    folder, text = page(jabeja("report sweep=a.yaml,b.yaml rounds=4 jobs=1"))
    assert "(#1-hot-or-not)" in text
    assert re.findall("^## (.*)", text, re.MULTILINE) == [
        "Contents",
        "1. Hot, or not?",
        "2. b",
        "Method",
    ]
    seeds = [[row["seeds"] for row in read_csv(folder / f"tables/{name}.csv")] for name in "ab"]
    assert seeds == [["2", "2"], ["1", "1", "1"]]


def test_a_small_sweep_leads_with_its_results(jabeja, undrawn):
    Path("a.yaml").write_text(
        "repeats: 3\ngrid: {graph: [mesh, planted], rounds: 4}\n"
        "cases: [{delta: 0.02}, {annealing: exp, delta: [0.8, 0.9]}]"
    )
    _, text = page(jabeja("report sweep=a.yaml jobs=1"))
    assert "**Table 1.** Results by annealing and delta" in text
    assert "**Figure 1.** Cut, swaps and migrations by round" in text
    assert "too few instances" not in text
    assert "needs 7 instances, and there are 2" in text
    assert text.index("## Results") < text.index("## Method")


def test_a_section_does_without_a_further_graph_that_cannot_be_had(
    jabeja, one_section, monkeypatch
):
    monkeypatch.setenv("JABEJA_GRAPHS", "")
    Path("sweeps/mine.yaml").write_text(SECTION % "paper" + "  more_graphs: [planted, ws-10000]")
    folder, text = page(jabeja("report jobs=1"))
    assert folder == Path("reports/local/main-without-ws-10000")
    assert "on mesh and planted" in text
    assert "runs on small-world:" in page(jabeja("report paper graph=small-world jobs=1"))[1]


def test_a_section_skips_only_a_graph_of_the_reports_own(jabeja, one_section):
    keys = "  more_graphs: [planted]\n  skipped_graphs: [mesh]"
    Path("sweeps/mine.yaml").write_text(SECTION % "paper" + keys)
    assert "runs on planted:" in page(jabeja("report jobs=1"))[1]
    assert "on mesh and small-world:" in page(jabeja("report main graph=mesh,small-world"))[1]


def test_presets_are_shown_with_their_searches(jabeja, undrawn, third_party):
    third_party("graphs/add20.graph")
    Path("mine.yaml").write_text(
        "grid: {graph: add20, preset: [add20-core, add20-wide]}\n"
        "report: {show: [published, searches]}"
    )
    folder, _ = page(jabeja(f"report sweep=mine.yaml {QUICK}"))
    assert "figures/mine-history.png" in files_in(folder)
    cuts = {row["of"]: row["cut"] for row in read_csv(folder / "tables/mine-published.csv")}
    assert (len(cuts), cuts["the paper's best"]) == (7, "1206")  # Four rounds are far from 1,159.


@pytest.mark.parametrize("name", names_in([bundled("sweeps")]))
def test_every_section_is_a_sweep_too(jabeja, third_party, missing, name):
    third_party("graphs/cs4.graph")
    result = jabeja(f"sweep -m sweep={name} dry_run=true repeats=1")
    if absent := re.search(r"algorithm=(\w+) needs", result.err):
        missing(f"{absent[1]} is not installed")
    assert result.status == 0, result.err
    assert "to run" in result.out


def test_a_new_section_needs_no_python_and_only_the_standard_paper_is_committed(
    jabeja, one_section
):
    folder, text = page(jabeja("report jobs=1"))
    assert folder == Path("reports")
    assert "## My own section" in text
    assert "| Random beats local |" in text
    assert ".tex)" not in text  # Git ignores that file, so a link to it would be dead.
    assert (folder / "tables/mine.tex").exists()
    committed = files_in(folder)

    for words in ("paper graph=planted", "paper repeats=2", "sweep=mine k=2"):
        assert page(jabeja(f"report {words} jobs=1"))[0].parent == Path("reports/local")
    assert "(0 computed)" in jabeja("report").out
    assert committed.items() <= files_in(folder).items()


def test_a_report_computes_no_more_runs_than_it_is_on(jabeja):
    result = jabeja("report sweep=defaults graph=planted rounds=5 repeats=2")
    assert "figures/defaults-mesh.png" in page(result)[1]
    assert "on 2 runs (2 computed)" in result.out


def test_a_report_first_says_what_it_will_run(jabeja, one_section):
    announcement = "needs 6 runs, 6 not yet stored: about 7 minutes"
    assert announcement in jabeja("report dry_run=true").out
    assert not Path("reports").exists()
    assert announcement in jabeja("report jobs=1").err.splitlines()[0]
    assert "needs 8 runs, 2 not yet stored." in jabeja("report paper repeats=4 jobs=1").err
    assert not jabeja("report").err


def test_a_sweep_file_on_a_folder_repeats_the_faster_side(jabeja, undrawn, monkeypatch):
    def measure(graph, settings, outcome):
        return real(graph, settings, replace(outcome, seconds=settings.rounds * graph.nodes))

    real = worker.measure
    monkeypatch.setattr(worker, "measure", measure)
    Path("graphs").mkdir()
    for nodes in (12, 16):
        ring(f"graphs/{nodes}.graph", nodes)
    Path("mine.yaml").write_text(
        "grid: {graph: graphs, rounds: [1, 4, 12, 24]}\n"
        "report: {subject: {rounds: 12}, max_repeats: 5, show: [instances, equal_time, share]}"
    )
    folder, _ = page(jabeja("report sweep=mine.yaml jobs=1"))
    rows = read_csv(folder / "tables/mine-instances.csv")
    assert {(row["configuration"], row["runs"]) for row in rows} == {
        ("rounds=1", "5"), ("rounds=4", "3"), ("rounds=12", "2"), ("rounds=24", "1"),
    }  # fmt: skip
    short = {row["b"]: row["b_short_on"] for row in read_csv(folder / "tables/mine-equal-time.csv")}
    assert short == {"rounds=1": "2", "rounds=4": "0", "rounds=24": "0"}
    assert "(0 computed)" in jabeja("report sweep=mine.yaml").out


def test_without_the_benchmarks_the_bundled_graphs_serve(jabeja, one_section, monkeypatch):
    page(jabeja("report jobs=1"))
    committed = files_in(Path("reports"))
    monkeypatch.setenv("JABEJA_GRAPHS", "")  # Downloads are refused in every test.
    paper = replace(standard.STANDARD_REPORTS["main"], graphs=("ws-10000",))
    monkeypatch.setitem(standard.STANDARD_REPORTS, "main", paper)
    result = jabeja("report jobs=1")
    folder, text = page(result)
    assert folder == Path("reports/local/main-bundled")
    assert "The benchmark graphs cannot be had" in result.err
    assert "on mesh, small-world and planted" in text
    assert committed.items() <= files_in(Path("reports")).items()


def test_the_comparison_goes_on_without_an_extra(jabeja, one_section, monkeypatch):
    section = (SECTION % "comparison").replace("rounds: 4", "rounds: 4, algorithm: [jabeja, kahip]")
    Path("sweeps/mine.yaml").write_text(section)
    monkeypatch.setitem(ALGORITHMS, "kahip", replace(ALGORITHMS["kahip"], library="not_there"))
    result = jabeja("report comparison jobs=1")
    folder, text = page(result)
    assert folder == Path("reports/local/comparison-without-kahip")
    assert "pip install" in result.err
    assert "This report leaves out kahip" in text


def test_a_filter_reports_stored_runs_failed_ones_too(jabeja, undrawn):
    name = "=1+1|<b>$x_"
    made = runs(LOW, name, T=1) + runs(HIGH, name) + runs([0, 0], name, T=3, error="<i>boom")
    with Store("results") as store:
        store_all(store, made + runs(LOW, k=2))
    result = jabeja("report k=4")
    folder, text = page(result)
    assert "**2 of 12 runs failed.**" in text
    assert "`<i>boom`" in text
    assert "2 of these runs failed" in result.err
    assert "<b>" not in text
    assert read_csv(folder / "tables/results.csv")[0]["graph"] == f"'{name}"
    assert r"\textless{}b\textgreater{}\$x\_" in (folder / "tables/results.tex").read_text("utf-8")
    assert "**2 of 2 runs failed.**" in page(jabeja("report status=failed"))[1]

    with Store("other") as store:  # The same runs, finished in another order.
        store_all(store, made[::-1])
    assert files_in(page(jabeja("report k=4 results=other out=b"))[0]) == files_in(folder)


@pytest.mark.slow
def test_a_users_rule_is_reported_like_a_built_in_one(jabeja, undrawn):
    Path("my.py").write_text("def rule(old, new, T):\n    return 0.25\n")
    Path("mine.yaml").write_text(
        "grid: {acceptance: [ratio, my.py]}\nreport: {show: [table, rules]}"
    )
    _, text = page(jabeja(f"report sweep=mine.yaml {QUICK}"))
    assert r"| my.py\:rule |" in text
    assert (next(iter(undrawn)).axes[1].images[0].get_array() == 0.25).all()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("mian", "did you mean 'main'"),
        ("graph=3elt", "`jabeja report main graph=3elt`"),
        ("runs", "no runs in results yet"),
        ("sweep=s012345678", "holds no sweep with the id"),
        ("sweep=vary_delt", "did you mean 'vary_delta'"),
        ("sweep=vary_delta,restart", "did you mean 'restarts'"),
        ("T=1 repeats=3", "repeats= is no filter"),
        ("runs dry_run=true", "dry_run= is no filter"),
        ("search=mine", "has no studies yet"),
        ("search=a T=1", "T= has no place in a report on a search"),
        ("alfa=1", "did you mean 'alpha'"),
        ("paper graph=mesh alfa=1", "did you mean 'alpha'"),
        ("paper graph=mesh repeats=0", "repeats=0 is out of range"),
        ("paper graph=ws-10000", "could not be downloaded"),
        ("T=interval(1,2)", "list the values"),
        ("backend.address=tcp://127.0.0.1:1", "needs backend=dask"),
        ("sweep=defaults out=.", "README.md was not written by a report"),
        ("sweep=defaults out=README.md", "is a file"),
    ],
)
def test_a_mistake_gets_one_line_and_changes_nothing(jabeja, monkeypatch, words, message):
    monkeypatch.setenv("JABEJA_GRAPHS", "")
    Path("README.md").write_text("mine")
    result = jabeja(f"report {words}")
    assert result.status == 2
    assert message in result.err
    assert result.err.count("\n") == 1
    assert files_in(Path()) == {"README.md": b"mine"}


def test_a_finished_sweep_keeps_the_names_of_a_graphs_copies(jabeja, undrawn):
    for name in "abc":
        Path(f"{name}.txt").write_text("1 2\n2 3\n3 4\n4 5\n5 1\n1 3\n")
    swept = jabeja(f"sweep -m graph=a.txt,b.txt,c.txt k=2 T=1,2 {QUICK}")
    assert jabeja("runs merge=results results=merged").status == 0
    for results in ("results=results", "results=merged"):
        _, text = page(jabeja("report", re.search(r"sweep=s[0-9a-f]{9}", swept.out)[0], results))
        assert "a, b and c are the same graph" in text


def test_a_page_says_which_runs_a_peer_does_not_support(jabeja, undrawn):
    Path("w.graph").write_text("3 2 10\n2 2\n1 1 3\n1 2\n")
    Path("w.yaml").write_text("grid: {graph: w.graph, k: 2, algorithm: [multilevel, kahip]}")
    assert "KaHIP does not support node weights" in page(jabeja("report sweep=w.yaml"))[1]
    assert_one_line_error(jabeja("report w.yaml"), "say sweep=w.yaml")
    assert_one_line_error(jabeja("report preset=paper"), "no preset")


def test_a_row_from_a_preset_goes_by_the_presets_name(jabeja):
    Path("cold.yaml").write_text("T: 1\nalpha: 3\npolicy: random\nrandom_sample: 2\n")
    Path("both.yaml").write_text(
        "grid: {rounds: 5}\ncases: [{preset: cold.yaml}, {preset: cold.yaml, alpha: 1}, {T: 3}]\n"
        "report: {show: [table]}\n"
    )
    assert jabeja("report sweep=both.yaml out=page").status == 0
    text = Path("page/README.md").read_text("utf-8")
    for label in ("preset=cold.yaml", "preset=cold.yaml alpha=1", "T=3"):
        assert f"| {label} |" in text
