"""The figure of the chance with which each acceptance rule accepts a swap."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.image import AxesImage

from jabeja.algorithms.jabeja.rules import RULES, USERS_RULE, on_typical_pair
from jabeja.analysis.instances import Configuration
from jabeja.core.errors import JabejaError
from jabeja.core.settings import PARAMS
from jabeja.core.text import as_overrides, series
from jabeja.report import selection
from jabeja.report.experiment import Experiment
from jabeja.report.render import style, wording
from jabeja.report.render.document import Block, Figure
from jabeja.report.views.runs import best_labels

Rule = Callable[[float, float, float], Any]

_COOLED = 0.25  # The second row has this share of the starting temperature.
_MOST_RULES = 8
_AGE = 3  # Rounds since a restart, for `aged`, which after one round is `metropolis`.
_UTILITIES = np.linspace(0.4, 20, 50)


def rules(experiment: Experiment) -> Iterator[Block]:
    """Draw each rule's chance of acceptance, over the utilities before and after a swap."""
    measured = (row.configuration for row in experiment.rows if row.seeds)
    ruled = selection.part(experiment, (each for each in measured if "acceptance" in each.settings))
    found = {
        _name(experiment, configuration): _rule(configuration)
        for configuration in ruled.configurations
    }
    best = best_labels(ruled, _MOST_RULES, partial(_name, experiment))
    drawn = {name: rule for name, rule in found.items() if rule and name in best}
    if not drawn:
        return
    temperatures = {_name(experiment, g): _temperatures(g) for g in reversed(ruled.configurations)}
    side = min(6.8 / len(drawn), 1.8)
    figure = style.canvas(0.75 + 2 * side)
    figure.set_layout_engine("compressed")
    axes = figure.subplots(2, len(drawn), squeeze=False, sharex=True, sharey=True)
    for column, (name, rule) in zip(axes.T, drawn.items(), strict=True):
        for panel, T in zip(column, temperatures[name], strict=True):
            image = _draw(panel, rule, T)
        column[0].set_title(style.text(name, round(side * 10)))
        column[-1].set_xlabel("utility before")
    for panel in axes[:, 0]:
        panel.set_ylabel("utility after")
    figure.colorbar(image, ax=axes, label="chance of acceptance", pad=0.02)

    caption = (
        "The chance that each rule accepts a swap, at its starting temperature (top) and after "
        "some cooling (bottom). Swaps below the dotted line lose utility."
    )
    if "aged" in drawn:
        caption += f" The aged rule is drawn {_AGE} rounds after a restart."
    if simplified := {
        _name(experiment, x) for x in ruled.configurations if _names_further_facts(x)
    }:
        caption += (
            f" For {series(sorted(simplified))}, the chance depends on more than this, and is "
            "drawn for two neighbours of degree 4 that share the utility evenly, in round 1."
        )
    if absent := [name for name, rule in found.items() if not rule]:
        caption += (
            f" The figure lacks {series(absent)}, since the store holds no code. To see a rule of "
            "your own, use jabeja report assignment acceptance=FILE.py:RULE."
        )
    caption += wording.leaves_out(name for name in found if name not in (*drawn, *absent))
    yield Figure("rules", caption, figure)


def _temperatures(configuration: Configuration) -> tuple[float, float]:
    """Return a configuration's starting temperature, and a lower one that it may reach."""
    start, floor = float(configuration.settings["T"]), float(configuration.settings["T_min"])
    return start, max(_COOLED * start, floor)


def _draw(panel: Axes, rule: Rule, T: float) -> AxesImage:
    top = _UTILITIES[-1]
    chances = [[chance(rule, old, new, T) for old in _UTILITIES] for new in _UTILITIES]
    image = panel.imshow(
        chances, origin="lower", extent=(0, top, 0, top), cmap=style.SCALE, vmin=0, vmax=1
    )
    panel.plot([0, top], [0, top], color=style.COLORS[1], linewidth=1, linestyle=":")
    panel.text(0.05, 0.95, f"T={T:.3g}", transform=panel.transAxes, va="top", bbox=style.BACKING)
    panel.set(xticks=[0, top / 2, top], yticks=[0, top / 2, top])
    panel.grid(False)
    return image


def chance(rule: Rule, old: float, new: float, T: float) -> float:
    """Return a rule's answer as a probability, and NaN where a user's rule gives none."""
    try:
        return min(max(float(rule(old, new, T)), 0.0), 1.0)
    except (JabejaError, TypeError, ValueError):
        return math.nan


def built_in(name: str) -> Rule:
    """Wrap the engine's own formula, so that the figure cannot drift from it."""
    rule = RULES[name]

    def as_compiled(*numbers: float) -> float:
        """Compiled, an overflow gives an infinity and no error."""
        old, new, T = np.array(numbers)
        with np.errstate(all="ignore"):
            T = T**_AGE if rule.aged else T
            try:
                return 0 if rule.hopeless(old, new, T) else rule.chance(old, new, T)
            except OverflowError:
                return math.inf

    return as_compiled


def _name(experiment: Experiment, configuration: Configuration) -> str:
    """Return a rule's name, with the params that shape it."""
    rule = configuration.spec.user_inputs.get("acceptance") if configuration.spec else None
    params = {name: configuration.settings[PARAMS + name] for name in rule.params} if rule else {}
    return experiment.labels.short(
        f"{configuration.settings['acceptance']} {as_overrides(params)}".strip()
    )


def _rule(configuration: Configuration) -> Rule | None:
    if (name := str(configuration.settings["acceptance"])) in RULES:
        return built_in(name)
    if configuration.spec is None:
        return None
    spec = configuration.spec
    return on_typical_pair(spec.user_inputs["acceptance"], dict(spec.settings.params))


def _names_further_facts(configuration: Configuration) -> bool:
    """Tell whether a user's rule looks at more than the utilities and the temperature."""
    rule = configuration.spec.user_inputs.get("acceptance") if configuration.spec else None
    return bool(rule and USERS_RULE.requested_by(rule))
