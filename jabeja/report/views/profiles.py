"""Figures of each competitor across the instances."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import seaborn as sns
from matplotlib import ticker

from jabeja.analysis.ranking import Standing
from jabeja.report.experiment import Experiment
from jabeja.report.render import style, wording
from jabeja.report.render.document import Block, Figure
from jabeja.report.render.wording import extent

_MOST_PROFILES = 12
_MOST_POINTS = 32


def profiles(experiment: Experiment) -> Iterator[Block]:
    """Draw the performance profiles of the measure and of the time."""
    if len(experiment.standings) < 2:
        return
    drawn = _best(experiment, _MOST_PROFILES)
    noun = experiment.terms.noun
    figure, (cut, time) = style.panels([noun, "time"], 3.2, sharey=True)
    entries: dict[str, dict[str, Any]] = {}
    for standing, (algorithm, variant) in zip(drawn, _looks(experiment, drawn), strict=True):
        # The fifth and sixth colours resemble the first two, so their dashes are shifted.
        shift = algorithm // len(style.LINES)
        dashes = style.LINES[(algorithm + variant + shift) % len(style.LINES)]
        entries[_named(standing)] = {"color": style.COLORS[algorithm], "linestyle": dashes}
    for panel, lines in (
        (cut, [each.cost_profile for each in drawn]),
        (time, [each.time_profile for each in drawn]),
    ):
        highest = max((ratio for line in lines for ratio in line.ratios), default=1)
        end = max(1 + 1.3 * (highest - 1), 1.01 if panel is cut else 2)
        for line, look in zip(lines, entries.values(), strict=True):
            shares = [0, *line.shares]
            corners = {"x": [1, *line.ratios, end], "y": [*shares, shares[-1]]}
            sns.lineplot(**corners, ax=panel, estimator=None, drawstyle="steps-post", **look)
        base = _relative(experiment) if panel is cut else "time / the shortest time"
        panel.set(xscale="log", xlim=(end**-0.01, end), xlabel=f"{base} (log scale)")
        style.number_ticks(panel.xaxis)
    cut.set(ylim=(-0.02, 1.02), ylabel="share of instances")
    cut.yaxis.set_major_formatter(ticker.PercentFormatter(1))
    style.legend(figure, entries)
    caption = (
        f"Performance profiles (Dolan and Moré) over {extent(experiment.benchmark)}. A line shows "
        "how often a configuration comes within a factor of the best: higher is better."
    )
    if any(each.lost for each in drawn):
        caption += " A line ends below 100% if some of its runs failed or are unbalanced."
    if (experiment.benchmark.summary["valid_mean"] == 0).any():
        caption += f" Where the best {noun} is 0, no other is within any factor of it."
    yield Figure("profiles", caption + _omitted(experiment, drawn), figure)


def cut_by_time(experiment: Experiment) -> Iterator[Block]:
    """Draw each competitor as one point, with a line through those of each algorithm."""
    drawn = [each for each in _best(experiment, _MOST_POINTS) if each.cost.instances]
    if len(drawn) < 2:
        return
    figure = style.canvas(4.2)
    panel, entries = figure.subplots(), {}
    joined: dict[int, list[tuple[float, float]]] = {}
    for standing, (algorithm, variant) in zip(drawn, _looks(experiment, drawn), strict=True):
        look: dict[str, Any] = {"color": style.COLORS[algorithm], "linestyle": ""}
        look |= {"marker": style.MARKERS[variant % len(style.MARKERS)], "markersize": 7}
        if standing.lost:
            look |= style.HOLLOW
        entries[_named(standing)] = look
        mean, low, high, _ = standing.cost
        panel.plot([standing.seconds] * 2, [low, high], color=look["color"], lw=1, alpha=0.5)
        panel.plot(standing.seconds, mean, zorder=3, **look)
        joined.setdefault(algorithm, []).append((standing.seconds, mean))
    if _colored_by_algorithm(experiment, drawn):
        for algorithm, points in joined.items():
            panel.plot(*np.transpose(sorted(points)), color=style.COLORS[algorithm], linewidth=1)
    # The interval of a few instances may be far wider than all that is of interest.
    estimates = [each.cost for each in drawn]
    highest = max(np.fmin(np.fmax(each.high, each.mean), 2 * each.mean - 1) for each in estimates)
    top = max(1 + 1.2 * (highest - 1), 1.01)
    panel.set(xscale="log", xlabel="seconds a run (log scale)")
    panel.set(yscale="log", ylabel=f"{_relative(experiment)} (log scale)", ylim=(top**-0.04, top))
    style.number_ticks(panel.yaxis)
    style.number_ticks(panel.xaxis)
    style.legend(figure, entries)
    caption = (
        f"{experiment.terms.capitalised} against time, as geometric means over "
        f"{extent(experiment.benchmark)}: lower left is better. Bars are 95% intervals."
    )
    if any(each.lost for each in drawn):
        caption += f" A hollow mark has invalid runs, which its {experiment.terms.noun} leaves out."
    yield Figure("cut by time", caption + _omitted(experiment, drawn), figure)


def _relative(experiment: Experiment) -> str:
    return style.text(wording.relative(experiment.terms, "the best " + experiment.terms.noun), 60)


def _best(experiment: Experiment, most: int) -> list[Standing]:
    """Pick each algorithm's best competitors, in the order in which they were asked for."""
    taken, places = Counter[str](), {}
    for standing in experiment.standings:
        algorithm = experiment.comparisons.algorithms[standing.competitor]
        places[standing.competitor] = taken[algorithm]
        taken[algorithm] += 1
    chosen = sorted(experiment.standings, key=lambda each: places[each.competitor])[:most]
    order = list(experiment.benchmark.competitors)
    return sorted(chosen, key=lambda each: order.index(each.competitor))


def _colored_by_algorithm(experiment: Experiment, drawn: Sequence[Standing]) -> bool:
    algorithms = Counter(experiment.comparisons.algorithms[each.competitor] for each in drawn)
    crowded = max(algorithms.values()) > len(style.MARKERS)
    return 1 < len(algorithms) <= len(style.COLORS) and not crowded


def _looks(experiment: Experiment, drawn: Sequence[Standing]) -> list[tuple[int, int]]:
    """Number each competitor's colour (its algorithm's, if several) and its dashes or marker."""
    if not _colored_by_algorithm(experiment, drawn):
        return [divmod(index, len(style.COLORS))[::-1] for index in range(len(drawn))]
    algorithms = [experiment.comparisons.algorithms[each.competitor] for each in drawn]
    colors = list(dict.fromkeys(algorithms))
    return [(colors.index(name), algorithms[:at].count(name)) for at, name in enumerate(algorithms)]


def _named(standing: Standing) -> str:
    lost = f" ({standing.lost} of {standing.runs} runs invalid)" if standing.lost else ""
    return standing.competitor + lost


def _omitted(experiment: Experiment, drawn: Sequence[Standing]) -> str:
    shown = {each.competitor for each in drawn}
    names = (name for name in experiment.competitors if name not in shown)
    gaps = wording.gaps(experiment.benchmark)
    return (
        wording.signs(experiment.benchmark)
        + wording.leaves_out(names)
        + (f" {gaps}" if gaps else "")
    )
