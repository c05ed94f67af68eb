import math

import pytest

from jabeja.report.render import style
from jabeja.report.views.rules import built_in, chance
from tests.report.helpers import HIGH, LOW, NEAR, runs


def test_an_effect_shows_every_run_and_pools_none(experiment, drawn):
    made = runs(LOW, T=1) + runs(NEAR) + runs(HIGH, T=1, alpha=3) + runs(HIGH, alpha=3)
    for figure in drawn("effects", experiment(made)):
        heights = [list(line.get_ydata()) for line in figure.axes[0].lines]
        assert sorted(h for h in heights if len(h) == 5) == sorted([LOW, NEAR, HIGH, HIGH])
        assert sorted(h[0] for h in heights if len(h) == 1) == [100, 100.8, 200.6, 200.6]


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
    made = runs(LOW, "$\\frac{$ 图") + runs(HIGH, "$\\frac{$ 图", own={"acceptance": "_$\\x$"})
    [figure] = drawn("curves", experiment(made, names={"_a": {"acceptance": "ratio"}, "$^$": {}}))
    with style.theme():
        figure.draw_without_rendering()
    assert figure.axes[0].get_ylabel() == "$\\frac{$ \\u56fe"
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
