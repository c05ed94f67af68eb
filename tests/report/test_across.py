"""The views that sum up across graphs, on runs whose outcome is known."""

from dataclasses import replace

import pytest

from jabeja.cli.across_graphs import print_across_graphs
from jabeja.report.pages.compose import compose
from jabeja.report.render import style
from jabeja.report.selection import apart
from jabeja.report.views import fitting, show
from jabeja.report.views.standings import equal_time, head_to_head, instances, standings
from tests.report.helpers import column, experiment_of, on_graphs, runs, table_in

MINE = "my.py:cut@0123456789"
# On ten graphs: slow and steady, against four times as fast, worse on average and best at times.
SLOW = on_graphs([[100] * 4] * 10, algorithm=MINE, results={"seconds": 4.0})
FAST = on_graphs([[80, 140, 140, 140]] * 10, algorithm="metis", results={"seconds": 1.0})
CHEAT = on_graphs([[1] * 4] * 10, algorithm="kahip", results={"balance": 1.5})


def test_standings():
    shown = table_in(standings(experiment_of(CHEAT + FAST + SLOW)))
    assert [row[:5] for row in shown.rows] == [
        ["my.py:cut", "1.00", "10", "1.000 (1.000–1.000)", "4.00 (4.00–4.00)"],
        ["metis", "2.00", "0", "1.250 (1.250–1.250)", "1.00 (1.00–1.00)"],
        ["kahip", "3.00", "0", "–", "–"],
    ]
    assert column(shown, "invalid runs") == ["none", "none", "40 unbalanced"]


def test_equal_time_can_reverse_a_verdict():
    experiment = experiment_of(SLOW + FAST)
    [single], [timed] = (table_in(view(experiment)).rows for view in (head_to_head, equal_time))
    assert single[2:] == ["10–0–0", "0.800 (0.800–0.800)", "0.002", "better"]
    assert timed[2:] == ["0–0–10", "1.250 (1.250–1.250)", "0.002", "worse"]
    assert "loses 10 against metis" in list(equal_time(experiment))[-1].text


def test_too_few_repeats_for_equal_time_are_shown():
    blocks = list(equal_time(experiment_of(SLOW + FAST[::4])))
    assert column(blocks[0], "short of runs") == ["B on 10 (25%)"]
    assert "On 10 of the 10 instances, the other side has too few repeats" in blocks[-1].text


def test_all_pairs_are_corrected_for_unless_the_section_names_its_subject():
    def tested(**report):
        records = table_in(head_to_head(experiment_of(SLOW + FAST + CHEAT, **report))).records
        return [(each["a"], each["b"][:8], each["p_adjusted"] * 512) for each in records]

    assert tested() == [
        ("my.py:cut", "metis", 4), ("my.py:cut", "kahip", 4), ("my.py:cut", "the best", 4),
        ("metis", "kahip", 4),
    ]  # fmt: skip
    assert tested(subject={"algorithm": "metis"}) == [
        ("metis", "my.py:cu", 3), ("metis", "kahip", 3), ("metis", "the best", 3),
    ]  # fmt: skip


def test_the_table_of_instances_shows_losses():
    failed = on_graphs([[0]] * 10, algorithm="kaminpar", error="boom")
    shown = table_in(instances(experiment_of(SLOW + CHEAT + failed)))
    assert shown.rows[0] == ["g0", "100", "unbalanced", "failed"]


def test_two_versions_of_a_function_keep_their_digests():
    edited = on_graphs([[1]] * 10, algorithm="my.py:cut@9999999999")
    assert experiment_of(SLOW + edited).benchmark.competitors == [MINE, "my.py:cut@9999999999"]


@pytest.mark.filterwarnings("error")
def test_the_figures_show_the_statistics(drawn):
    experiment = experiment_of(SLOW + FAST + CHEAT)
    [profiles], [points] = (drawn(view, experiment) for view in ("profiles", "cut_by_time"))
    _, fast, cheat = profiles.axes[0].lines
    assert list(fast.get_xdata()[:2]) == [1, 1.25]
    assert list(fast.get_ydata()) == pytest.approx([0, 1, 1])
    assert not any(cheat.get_ydata())
    assert profiles.legends[0].texts[2].get_text() == "kahip (40 of 40 runs invalid)"
    marks = [line.get_xydata()[0] for line in points.axes[0].lines if line.get_marker() != "None"]
    assert marks == [pytest.approx([4, 1]), pytest.approx([1, 1.25])]
    for axis in (profiles.axes[0].xaxis, points.axes[0].yaxis):
        assert (axis.get_scale(), axis.get_label_text()) == (
            "log",
            "cut / the best cut (log scale)",
        )


def test_a_section_shows_imbalances_apart_in_their_own_order():
    made = [
        run
        for imbalance, theirs in ((0.03, 110), (0.0, 200))
        for algorithm, cut in (("multilevel", 100), ("metis", theirs))
        for run in on_graphs([[cut]] * 6, algorithm=algorithm, imbalance=imbalance)
    ]
    parts = apart(experiment_of(made, apart=["imbalance"]))
    loose, strict = (list(show("equal_time", part)) for part in parts)
    assert (loose[0].name, strict[0].name) == ("equal time 0.03", "equal time 0")
    assert loose[0].caption.startswith(
        "With imbalance=0.03. At equal processor time, on 6 instances"
    )
    assert [each[0].rows[0][3][:5] for each in (loose, strict)] == ["0.909", "0.500"]
    assert strict[-1].text.startswith("**With `imbalance=0`.**")


def test_the_statistics_need_two_configurations_on_two_graphs(capsys):
    assert "profiles" in fitting(experiment_of(SLOW + FAST))
    for made in (SLOW, SLOW + FAST[:4], runs([1], k=2) + runs([1], "h", k=4)):
        assert "profiles" not in fitting(experiment_of(made))
        print_across_graphs(made, {})
        assert not capsys.readouterr().out


def test_the_closing_table(capsys):
    print_across_graphs(SLOW + FAST + CHEAT + runs([1], "other", algorithm="metis"), {})
    table, notes = capsys.readouterr().out.strip().split("\n\n")
    title, _, _, *rows = table.splitlines()
    assert title == "Across 10 instances of 10 graphs:"
    assert [row.split() for row in rows] == [
        ["my.py:cut", "1.000", "4", "0/40"],
        ["metis", "1.250", "1", "0/40", "0-0-10*", "10-0-0*"],
        ["kahip", "–", "–", "40/40", "0-0-10*", "0-0-10*?"],
    ]
    assert "leaves out 1 instance" in notes.splitlines()[-1]


def test_the_other_clock_warns_where_it_would_change_the_verdict(capsys):
    def timed(fast_waits):
        fast = [replace(r, results={**r.results, "wall_seconds": fast_waits}) for r in FAST]
        return SLOW + fast

    def warnings(made):
        return [each for each in equal_time(experiment_of(made)) if "By elapsed time" in str(each)]

    assert not warnings(timed(1.0))
    assert "would be 10-0-0 (better)" in warnings(timed(4.0))[0]
    print_across_graphs(timed(4.0), {})
    printed = " ".join(capsys.readouterr().out.split())
    assert "Times are processor time. By elapsed time" in printed


def test_a_run_on_several_threads_is_charged_them_all():
    times = {"seconds": 1.0, "cpu_seconds": 4.0, "wall_seconds": 1.0, "threads": 4}
    threaded = on_graphs([[100]] * 10, algorithm="kaminpar", results=times)
    assert {each.seconds for each in experiment_of(SLOW + threaded).standings} == {4}


def test_a_report_names_its_machine_and_warns_of_several():
    def page(*machines):
        made = [
            replace(run, provenance={"machine": machine})
            for T, machine in enumerate(machines, start=1)
            for run in runs([1], T=T)
        ]
        return " ".join(map(str, compose("", [experiment_of(made, show=["table"])])))

    assert "All were run on A, 2 cores, Linux." in page("A, 2 cores, Linux")
    assert "different machines" not in page("A", "A")
    assert "different machines, so they do not compare: A; B" in page("A", "B")
    assert "elapsed time, as always on Windows" in page("A, 2 cores, Windows")


def test_copies_of_a_graph_are_one_instance(capsys):
    made = [
        run
        for name, checksum in zip("abcdef", "xxxxxy", strict=True)
        for T in (1, 2)
        for run in runs([T], name, checksum, T=T)
    ]
    print_across_graphs(made, {})
    printed = capsys.readouterr().out
    assert "Across 2 instances of 2 graphs" in printed
    assert "2-0-0*" not in printed
    blocks = compose("", [experiment_of(made, show=["instances"])])
    assert len(table_in(blocks).rows) == 2
    assert any("a, b, c, d and e are the same graph" in str(each) for each in blocks)


def test_a_profile_blames_no_loss_for_a_best_cut_of_0():
    made = on_graphs([[0], [5]], T=1) + on_graphs([[3], [5]])
    with style.theme():
        [block] = show("profiles", experiment_of(made))
    assert "Where the best cut is 0" in block.caption
    assert "Failed" not in block.caption
