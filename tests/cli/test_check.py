from contextlib import nullcontext
from pathlib import Path

import pytest
from matplotlib.figure import Figure
from PIL import Image

from jabeja.report.drawing import replay
from tests.check.programs import written
from tests.support import assert_one_line_error, read_csv, ring

NAME = "mesh.graph_NS_LOCAL_GICP_BATCH_T_{T}_D_{delta}_RNSS_2_URSS_6_A_1.0_R_30.txt"


def program_output(jabeja, more="", T=1.5, delta=0.03, edit=lambda rows: None):
    """What the scaffold would write, made from our own trace."""
    settings = f"policy=local init=batch T={T} delta={delta} neighbor_sample=2 alpha=1 rounds=30"
    jabeja(f"sweep {settings} {more} trace=trace.csv")
    rows = [list(row.values())[:4] for row in read_csv("trace.csv")]
    edit(rows)
    path = Path(NAME.format(T=T, delta=delta))
    lines = ["# A comment", "", "Round\t\tEdge-Cut\t\tSwaps\t\tMigrations\t\tSkipped"]
    path.write_text("\n".join([*lines, *map("\t\t".join, rows), ""]))
    return path


@pytest.mark.parametrize(
    ("folder", "files", "variant"),
    [
        ("score", 4, "rank=score"),
        ("utility", 4, "rank=utility"),
        ("skip-same-color", 1, "rank=score skip_same_color=true"),
    ],
)
def test_other_peoples_traces_match_on_every_round(jabeja, third_party, folder, files, variant):
    paths = sorted(third_party(f"traces/{folder}").iterdir())
    assert len(paths) == files
    for path in paths:
        result = jabeja("check", path)
        assert f"It matches {variant} on all 1000 rounds." in result.out
        assert result.status == 0


def words(result):
    return " ".join(result.out.split())


def test_a_correct_variant_matches_and_our_command_repeats_it(jabeja):
    path = program_output(jabeja, "k=3 discount_shared_edge=true restart=12")
    result = jabeja("check", path)
    assert result.status == 0
    assert "It matches rank=score discount_shared_edge=true on all 30 rounds." in result.out
    assert "closest" not in result.out
    jabeja(f"sweep {result.out.rpartition(' sweep ')[2]} trace=again.csv")
    assert read_csv("again.csv") == read_csv("trace.csv")


def test_a_given_setting_that_the_program_lacks_is_a_difference(jabeja):
    result = jabeja("check", program_output(jabeja), "rank=utility")
    assert result.status == 1
    assert "It has rank=score, not the stated utility." in result.out


def test_a_cause_comes_with_the_papers_line_and_fits_the_screen(jabeja):
    result = jabeja("check", program_output(jabeja, "alpha=2"))
    assert result.status == 1
    assert "The exponent alpha is 2, not the stated 1." in result.out
    assert "The paper has: old <- d_pp^alpha + d_qq^alpha" in result.out
    assert max(map(len, result.out.splitlines()[:-1])) <= 80


def test_the_first_differing_round_is_found_and_drawn(jabeja):
    path = program_output(jabeja, edit=lambda rows: rows[12].__setitem__(1, "7"))
    result = jabeja("check --plot both.png", path)
    assert result.status == 1
    assert "diverge at round 12, and the cause of that is unknown" in words(result)
    assert Image.open("both.png").width > 500


def test_a_faulty_program_is_drawn_beside_the_correct_algorithm(jabeja, monkeypatch):
    drawn = []
    monkeypatch.setattr(Figure, "savefig", lambda figure, path, **_: drawn.append(figure))
    monkeypatch.setattr(replay, "replacing", nullcontext)
    jabeja("check --plot both.png", program_output(jabeja, "alpha=2"))
    ours, theirs, correct = (list(line.get_ydata()) for line in drawn[0].axes[0].lines)
    assert ours == theirs != correct
    assert "the correct algorithm" in [text.get_text() for text in drawn[0].legends[0].texts]


def test_a_renamed_file_gives_away_its_graph_and_settings(jabeja):
    jabeja("sweep graph=planted T=3 delta=0.05 rounds=60 trace=trace.csv")
    rows = [list(row.values())[1:4] for row in read_csv("trace.csv")]
    result = jabeja("check", written("final.txt", rows))
    assert result.status == 0
    assert result.out.endswith("sweep graph=planted T=3 delta=0.05 rounds=60\n")


def test_a_graph_is_found_in_the_scaffolds_folder(jabeja):
    Path("graphs").mkdir()
    Path("output").mkdir()
    jabeja(f"sweep graph={ring('graphs/my_ring.graph', 200)} rounds=9 trace=trace.csv")
    rows = [list(row.values())[1:4] for row in read_csv("trace.csv")]
    result = jabeja("check", written("output/new_my_ring.graph_NS_HYBRID_R_50.txt", rows))
    assert (result.status, "The file has 9 rounds, not 50." in result.out) == (0, True)


def test_a_folder_gets_a_line_for_each_run(jabeja):
    good, bad = program_output(jabeja).read_text(), program_output(jabeja, "alpha=2")
    Path("output").mkdir()
    Path("output", bad.name).write_text(good + bad.read_text())
    Path("output/notes.txt").write_text("To do: plots\n")
    Path("output/graph.png").write_bytes(b"\x89PNG")
    result = jabeja("check output")
    assert result.status == 1
    assert result.out.splitlines() == [
        f"{bad.name}, run 1: matches on all 30 rounds",
        f"{bad.name}, run 2: differs, as a replay shows on all 30 rounds (alpha=2)",
        "notes.txt: skipped, as it is no output file",
    ]
    assert "Run 2" in jabeja("check", Path("output", bad.name)).out
    Path("output/3elt.graph_NS_LOCAL.txt").write_text("0 1 2 3\n5 1 2 3\n")
    result = jabeja("check output")
    assert (result.status, len(result.out.splitlines())) == (2, 4)


def test_a_users_schedule_is_replayed_by_the_engine(jabeja):
    Path("mine.py").write_text("def slow(T0, round):\n    return 1 + (T0 - 1) / (1 + round)\n")
    given = "annealing=mine.py:slow acceptance=ratio rank=score discount_shared_edge=false"
    given += " reject_ties=false skip_same_color=false"
    path = program_output(jabeja, given)
    assert "matches rank=score on all 30" in jabeja(f"check {path} {given}").out
    result = jabeja(f"check {program_output(jabeja)} {given}")
    assert (result.status, "diverge at round 1," in result.out) == (1, True)


@pytest.mark.parametrize(
    ("more", "said"),
    [("alfa=2", "alpha"), ("k=2,3", "one value"), ("algorithm=multilevel", "only algorithm")],
)
def test_bad_settings_get_one_line(jabeja, more, said):
    Path(name := NAME.format(T=2.0, delta=0.003)).write_text("0 1 2 3\n")
    assert_one_line_error(jabeja("check", name, more), said)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("", ["mesh.graph_NS"]),
        ("0 1 2 3\n1 2 3\n", ["line 2", "four whole numbers"]),
        ("0 1 2 3\n2 1 2 3\n", ["line 2", "expected round 1"]),
        ("<html>Not found</html>", ["mesh.graph_NS"]),
    ],
)
def test_a_broken_file_gets_one_line(jabeja, text, said):
    Path(name := NAME.format(T=2.0, delta=0.003)).write_text(text)
    assert_one_line_error(jabeja("check", name), *said)


def test_a_renamed_file_whose_graph_cannot_be_inferred_asks_for_it(jabeja):
    Path("out.txt").write_text("0 1 2 3\n")
    assert_one_line_error(jabeja("check out.txt"), "graph=")
