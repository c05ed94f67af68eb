"""The searches behind the presets, from the table of trials that lies beside each."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import seaborn as sns

from jabeja.report import style, wording
from jabeja.report.document import Block, Figure, Table
from jabeja.report.experiment import Experiment
from jabeja.report.group import Group
from jabeja.report.trials import TOP, Trials, read_trials
from jabeja.runs import documents

_DOTS = {"marker": "o", "markersize": 3, "markeredgewidth": 0, "linestyle": ""}
_LOOKS: dict[str, dict[str, Any]] = {
    "complete trial": {"color": style.COLORS[0], **_DOTS},
    "pruned trial": {"color": style.COLORS[-1], "alpha": 0.6, **_DOTS},
    "lowest so far": {"color": style.INK, "linewidth": 1, "drawstyle": "steps-post"},
    "the preset on this report's seeds": {"color": style.COLORS[1], "linestyle": "--"},
}


def searches(experiment: Experiment) -> Iterator[Block]:
    tuned = [(str(g.traits["preset"]), g) for g in experiment.measured if "preset" in g.traits]
    if not tuned:
        yield "No preset has been tuned for these graphs: `search=tpe` finds one."
        return
    assert experiment.runner is not None  # Only a sweep file names presets.
    studies = {}
    for name, group in tuned:
        path = documents.find("preset", name, experiment.runner.planner.preset_folders)
        table = path.with_suffix(".trials.csv")
        studies[path.stem] = group, read_trials(table) if table.is_file() else None
    rows = [
        [name, str(len(trials.cuts)) if trials else wording.ABSENT, wording.overrides(g.changes)]
        for name, (g, trials) in studies.items()
    ]
    header = ["preset", "trials", "settings"]
    records = [dict(zip(header, row, strict=True)) for row in rows]
    yield Table("presets", "What each preset changes.", header, rows, records)

    # Column by column, so that a graph's searches stand one above the other.
    traced = {name: (group, trials) for name, (group, trials) in studies.items() if trials}
    order = sorted(traced, key=lambda name: name.rpartition("-")[2])
    if order:
        yield _history({name: traced[name] for name in order})
        yield _importance({name: traced[name][1] for name in order})


def _history(studies: dict[str, tuple[Group, Trials]]) -> Figure:
    figure, axes = style.panels(list(studies), 2.3)
    complete, pruned, lowest, preset = _LOOKS.values()
    for panel, (group, trials) in zip(axes, studies.values(), strict=False):
        done = trials.complete
        panel.plot(trials.numbers[~done], trials.cuts[~done], **pruned)
        panel.plot(trials.numbers[done], trials.cuts[done], **complete)
        panel.plot(trials.numbers[done], np.minimum.accumulate(trials.cuts[done]), **lowest)
        panel.axhline(group.mean, **preset)
        low = min(trials.cuts.min(), group.mean)
        high = max(float(np.quantile(trials.cuts, 0.85)), group.mean)
        room = 0.08 * (high - low) or 1
        panel.set(ylim=(low - room, high + room), xlabel="trial", ylabel="edge cut")
        style.number_ticks(panel.yaxis)
    style.legend(figure, _LOOKS)
    caption = (
        "The history of each search. A dot is a trial's mean over the seeds that it ran, and the "
        "worst trials lie above the frame. The lowest of many noisy trials flatters its settings, "
        "so the dashed line, from seeds that the search never saw, is the one to trust."
    )
    return Figure("history", caption, figure)


def _importance(studies: dict[str, Trials]) -> Figure:
    shares = [trials.importances() for trials in studies.values()]
    names = list(dict.fromkeys(name for share in shares for name in share))
    names.sort(key=lambda name: -round(sum(share.get(name, 0) for share in shares), 9))
    figure = style.canvas(0.6 + 0.22 * len(names))
    if names:
        panel = sns.heatmap(
            [[share.get(name, np.nan) for share in shares] for name in names],
            ax=figure.subplots(), cmap=style.SCALE, vmin=0, vmax=1, cbar=False, linewidths=1,
            annot=True, fmt=".0%", yticklabels=names,
            xticklabels=[style.text(name, 80 // len(studies)) for name in studies],
        )  # fmt: skip
        panel.tick_params(rotation=0, labeltop=True, labelbottom=False)
        panel.grid(False)
    caption = (
        "How much each parameter mattered. That is how far its values in the best "
        f"{TOP:.0%} of trials differ from those in all trials (PED-ANOVA, with numbers in "
        "quintiles). A column adds up to the whole, and a blank was not searched. The shares "
        "describe that search and are not tested: a choice that it settled early gets little."
    )
    return Figure("importance", caption, figure)
