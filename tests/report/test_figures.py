import math

import pytest
from matplotlib.collections import PathCollection
from scipy import stats

from jabeja.algorithms.jabeja.rules import RULES
from jabeja.report.render import style
from jabeja.report.sections.section import Selector
from jabeja.report.selection import only
from jabeja.report.views import curves, fitting, show
from jabeja.report.views.rules import built_in, chance
from tests.report.helpers import HIGH, LOW, NEAR, runs


def test_an_effect_shows_every_run_and_pools_none(experiment, drawn):
    made = runs(LOW, T=1) + runs(NEAR) + runs(HIGH, T=1, alpha=3) + runs(HIGH, alpha=3)
    for figure in drawn("effects", experiment(made)):
        panel = figure.axes[0]
        dots = [each for each in panel.collections if isinstance(each, PathCollection)]
        assert sorted(y for each in dots for _, y in each.get_offsets()) == sorted(
            LOW + NEAR + HIGH + HIGH
        )
        means = [y for line in panel.lines if line.get_marker() != "None" for y in line.get_ydata()]
        assert sorted(means) == pytest.approx([100, 100.8, 200.6, 200.6])
        bars = [each for bar in panel.containers for each in bar.lines[2][0].get_segments()]
        low = min(bars, key=lambda bar: bar[0, 1] + bar[1, 1])[:, 1]
        assert low == pytest.approx(stats.t.interval(0.95, 4, 100, stats.sem(LOW)))


def test_a_heat_map_has_one_configuration_in_a_cell(experiment, drawn):
    made = runs(LOW, T=1) + runs(NEAR) + runs(HIGH, T=1, alpha=3)
    [figure] = drawn("heat_map", experiment(made))
    assert [text.get_text() for text in figure.axes[0].texts] == ["100*", "101*", "201"]
    assert not drawn("heat_map", experiment(made + runs(LOW, policy="local")))


def test_curves_mark_restarts(experiment, drawn):
    [figure] = drawn("curves", experiment(runs(LOW)))
    mean, restarts = figure.axes[0].lines
    assert list(mean.get_ydata()) == [300, 100, 100]
    assert list(restarts.get_xdata()) == [1]


def test_curves_that_coincide_differ_in_their_marks(experiment, drawn):
    [figure] = drawn("curves", experiment(runs(LOW, T=2) + runs(LOW, T=3)))
    one, other = figure.axes[1].lines
    assert list(one.get_ydata()) == list(other.get_ydata())
    assert one.get_marker() != other.get_marker()


def test_the_axis_of_the_cut_has_a_tick_below_every_curve(experiment, drawn):
    [figure] = drawn("curves", experiment(runs([132, 139, 145])))
    low, _ = figure.axes[0].get_ylim()
    assert any(low <= tick <= 132 for tick in figure.axes[0].get_yticks())


def test_an_unbalanced_mean_is_hollow(experiment, drawn):
    made = runs(HIGH) + runs(LOW, algorithm="metis", results={"balance": 1.1})
    [figure] = drawn("time", experiment(made))
    assert [line.get_markerfacecolor() == "white" for line in figure.axes[0].lines] == [False, True]


def test_the_ranking_is_sorted_and_each_instance_has_a_panel(experiment, drawn):
    made = runs(HIGH, T=1) + runs(LOW) + runs(NEAR, T=3)
    made += runs(HIGH, T=1, k=8) + runs(LOW, k=8) + runs(NEAR, T=3, k=8)
    [figure] = drawn("ranking", experiment(made))
    assert [panel.get_title() for panel in figure.axes] == ["g, k=4", "g, k=8"]
    assert [tick.get_text() for tick in figure.axes[0].get_yticklabels()] == ["T=2", "T=3", "T=1"]


@pytest.mark.filterwarnings("error")
def test_names_stay_text_in_a_figure(experiment, drawn):
    made = runs(LOW, "$\\frac{$ \u0378") + runs(
        HIGH, "$\\frac{$ \u0378", own={"acceptance": "_$\\x$"}
    )
    [figure] = drawn("curves", experiment(made, names={"_a": {"acceptance": "ratio"}, "$^$": {}}))
    with style.theme():
        figure.draw_without_rendering()
    assert figure.axes[0].get_ylabel() == "$\\frac{$ \\u0378"
    assert [text.get_text() for text in figure.legends[0].texts] == ["_a", "$^$", "restart"]


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("ratio", 1),
        ("metropolis", math.exp(-1)),
        ("sigmoid", 1 / (1 + math.e)),
        ("harmonic", math.exp((1 / 10 - 1 / 8) / 2)),
        ("aged", math.exp(-2 / 8)),
        ("power", 1),
    ],
)
def test_the_rules_are_drawn_as_defined(rule, expected):
    assert chance(built_in(rule), 10, 8, 2) == pytest.approx(expected)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("T", [2e-3, 1e-30])
def test_a_cold_rule_is_drawn_although_its_formula_overflows(T):
    gains = {name: chance(built_in(name), 2, 20, T) for name in RULES}
    assert gains == dict.fromkeys(RULES, 1) | {"ratio": 0, "power": 0}
    assert [chance(built_in(name), 20, 2, T) for name in RULES] == pytest.approx([0] * len(RULES))


def shown(view, experiment):
    with style.theme():
        return list(show(view, experiment))


def test_each_rule_is_drawn_at_temperatures_of_its_own_runs(experiment):
    [block] = shown("rules", experiment(runs(LOW) + runs(HIGH, annealing="exp", T=8)))
    notes = [text.get_text() for panel in block.drawing.axes for text in panel.texts]
    assert notes == ["T=2", "T=8", "T=1", "T=2"]


def legend_of(block):
    return [text.get_text() for text in block.drawing.legends[0].texts]


@pytest.mark.filterwarnings("error")
def test_a_name_in_another_script_is_drawn_with_a_font_that_has_it(experiment, drawn):
    # Of the fonts that Matplotlib ships, only STIX has this letter, so no other need be installed.
    name = "\N{MATHEMATICAL BOLD CAPITAL A}"
    [figure] = drawn("curves", experiment(runs(LOW, name)))
    assert figure.axes[0].get_ylabel() == name
    with style.theme():  # A missing glyph would warn.
        assert all(style.encode(figure, format) for format in ("png", "svg", "pdf"))


def test_an_effect_is_among_rows_that_differ_in_nothing_else(experiment):
    made = runs(LOW, delta=0.02) + runs(HIGH, annealing="exp", delta=0.8)
    assert not shown("effects", experiment(made))
    made += runs(HIGH, annealing="exp")
    [block] = shown("effects", experiment(made))
    assert [tick.get_text() for tick in block.drawing.axes[0].get_xticklabels()] == ["0.8", "0.9"]
    assert block.caption.startswith("The effect of delta on the final cut at annealing=exp.")
    assert legend_of(block) == ["the winner, annealing=linear delta=0.02"]
    assert "heat_map" not in fitting(experiment(made))

    linear, exponential = shown("effects", experiment(made + runs(HIGH)))
    assert "at annealing=linear" in linear.caption
    assert "It leaves out annealing=linear delta=0.003." in exponential.caption


@pytest.mark.parametrize("view", ["curves", "time"])
def test_a_figure_names_what_its_selector_leaves_out_and_keeps_the_winner(experiment, view):
    whole = experiment(runs(LOW, T=1) + runs(HIGH) + runs(HIGH, T=3))
    [block] = shown(view, only(whole, Selector.of({"T": 2})))
    assert legend_of(block)[:2] == ["T=1", "T=2"]
    assert block.caption.endswith("It leaves out T=3.")


def test_curves_keep_every_winner_whatever_their_limit(experiment, monkeypatch):
    made = [
        run
        for graph in range(1, 9)
        for T in range(1, 10)
        for run in runs(LOW[:3] if graph == T else HIGH[:3], f"g{graph}", T=T)
    ]
    monkeypatch.setattr(curves, "_MOST_FIGURES", 1)
    blocks = shown("curves", experiment(made))
    drawn = [name for block in blocks for name in legend_of(block) if name != "restart"]
    assert drawn == [f"T={T}" for T in range(1, 9)]
    assert "It leaves out T=9." in blocks[-1].caption


def test_curves_keep_a_winner_that_has_no_rounds(experiment):
    [block] = shown("curves", experiment(runs(HIGH) + runs(LOW, algorithm="metis")))
    assert "algorithm=metis" in legend_of(block)


def test_curves_take_more_figures_rather_than_drop_a_row(experiment):
    made = [run for T in range(1, 9) for run in runs([100 * T] * 3, T=T)]
    first, second = shown("curves", experiment(made))
    assert legend_of(first)[:-1] + legend_of(second)[:-1] == [f"T={T}" for T in range(1, 9)]
    assert "leaves out" not in first.caption + second.caption


def test_only_ends_that_lie_close_get_a_closer_view_and_a_lone_curve_no_marks(experiment, drawn):
    [figure] = drawn("curves", experiment(runs(LOW, T=1) + runs(NEAR) + runs(HIGH, T=3)))
    assert figure.axes[1].get_title() == "its end, closer"
    low, high = figure.axes[1].get_ylim()
    assert 99 < low < 100 < 100.8 < high < 102
    assert len(drawn("curves", experiment(runs(LOW, T=1) + runs(HIGH, T=3)))[0].axes) == 3
    assert drawn("curves", experiment(runs(LOW)))[0].axes[0].lines[0].get_marker() == "None"
