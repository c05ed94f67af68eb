"""Names and rows, as students have them."""

import pytest

from jabeja.check.model.program import Program
from jabeja.check.output.graph_lookup import read_name
from jabeja.check.output.observations import observations, reheats
from jabeja.check.output.reader import read_outputs
from tests.check.programs import HEADER, rows_of, text_of

ROWS = [(90, 40, 300), (80, 75, 310), (75, 99, 305)]


@pytest.mark.parametrize(
    ("name", "graph", "settings"),
    [
        (
            "g.graph_AP_EXP_NS_LOCAL_GICP_BATCH_T_1.0_D_1.0E-4_RT_false_DD_0.5_A_2.0_R_50.txt",
            "g.graph",
            {"policy": "local", "init": "batch", "T": 1, "delta": 1e-4, "alpha": 2, "rounds": 50},
        ),
        (
            "my_g.graph_A2_0.9_RA_500_A_3.0_MIN_T_0.01_temperature_2.5_RE_R_400_R_9.txt",
            "my_g.graph",
            {"alpha": 3, "T": 2.5, "rounds": 9},
        ),
        ("g_NS_RANDOM_D_0,003_A_0.0_seed_7", "g", {"policy": "random", "delta": 0.003, "seed": 7}),
        ("task2 (final) 3elt-T1.5.txt", "", {"T": 1.5}),
        ("out.txt", "", {}),
    ],
)
def test_fields_are_found_in_any_order_among_others(name, graph, settings):
    assert read_name(name)[:2] == (settings, graph)


@pytest.mark.parametrize(
    ("text", "runs"),
    [
        (text_of(ROWS) + text_of(ROWS[:2]), [ROWS, ROWS[:2]]),
        (text_of(ROWS) + text_of(ROWS).removeprefix(HEADER), [ROWS, ROWS]),
        (text_of(ROWS) + "3\t\t70\t\t1", [ROWS]),
        (text_of(ROWS) + "3\t\t70\t\t120\t\t30", [ROWS]),
        (text_of(ROWS) + "3\t\t7" + text_of(ROWS), [ROWS, ROWS]),
        (text_of(ROWS).rstrip(), [ROWS]),
        ("3elt, first try\n" + text_of(ROWS) + "Time: 12 s\n", [ROWS]),
        ("Round;T;Migrations;Edge Cut;Swaps\n0;1.9;300;90;40\n", [ROWS[:1]]),
        ("0 90 40 300 1.997 0\n", [ROWS[:1]]),
        ("12:01 INFO Jabeja - round: 0, edge cut:90, swaps: 40, migrations: 300\n", [ROWS[:1]]),
    ],
)
def test_appended_shortened_and_rearranged_runs_are_read(tmp_path, text, runs):
    (tmp_path / "out.txt").write_text(text)
    assert [output.rows for output in read_outputs(tmp_path / "out.txt")] == runs


def test_the_rows_show_freezing_reheats_and_miscounted_swaps(graph):
    rows = rows_of(
        graph, Program(delta=0.1, discount="neighbors", restart_mode="once", restart=70), 200
    )
    assert reheats(rows) == (70,)
    assert reheats(rows[:70]) == ()
    frozen = rows[:30] + [rows[29]] * 40
    assert f"freezes at {rows[29][0]}" in observations(frozen, graph)[0]
    assert "add up: at most" in observations(rows, graph)[2]
    assert "falls in round 2" in observations([*rows[:2], (5, 1, 5)], graph)[2]
