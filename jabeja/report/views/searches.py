"""The searches behind the presets, from the table of trials that lies beside each."""

from collections.abc import Iterator

import numpy as np
import seaborn as sns

from jabeja.core.text import as_overrides
from jabeja.report.drawing.study_figures import progress_by_trial
from jabeja.report.experiment import Experiment
from jabeja.report.published import PAPER_PRESET
from jabeja.report.render import style, wording
from jabeja.report.render.document import Block, Figure, Table
from jabeja.runs import documents
from jabeja.search.history import TrialHistory, is_of_cuts, read_trials_csv


def searches(experiment: Experiment) -> Iterator[Block]:
    """Show what each preset changes, the history of its search, and what mattered there."""
    untuned = ("", PAPER_PRESET)
    tuned = [
        row for row in experiment.rows if row.seeds and row.configuration.preset not in untuned
    ]
    if not tuned:
        yield "No preset has been tuned for these graphs: `search=tpe` finds one."
        return
    assert experiment.runner is not None  # Only a sweep file names presets.
    rows, traced = {}, {}  # By preset, which several groups may share.
    for row in tuned:
        preset = row.configuration.preset
        path = documents.find("preset", preset, experiment.runner.planner.preset_folders)
        name, table, trials = path.stem, path.with_suffix(".trials.csv"), wording.ABSENT
        if table.is_file() and is_of_cuts(table):
            history = read_trials_csv(table)
            traced[name], trials = (history, row.mean), str(len(history.values))
        rows[name] = [name, trials, as_overrides(row.configuration.changes)]
    header = ["preset", "trials", "settings"]
    records = [dict(zip(header, cells, strict=True)) for cells in rows.values()]
    yield Table("presets", "What each preset changes.", header, list(rows.values()), records)

    # Column by column, so that a graph's searches stand one above the other.
    if order := sorted(traced, key=lambda name: name.rpartition("-")[2]):
        yield _history({name: traced[name] for name in order})
        yield _importance({name: traced[name][0] for name in order})


def _history(studies: dict[str, tuple[TrialHistory, float]]) -> Figure:
    caption = (
        "The history of each search. A dot is a trial's mean over the seeds that it ran, and the "
        "worst trials lie above the frame. The lowest of many noisy trials flatters its settings, "
        "so the dashed line, from seeds that the search never saw, is the one to trust."
    )
    return Figure("history", caption, progress_by_trial(studies))


def _importance(studies: dict[str, TrialHistory]) -> Figure:
    shares = [history.importance().shares for history in studies.values()]
    names = list(dict.fromkeys(name for share in shares for name in share))
    names.sort(key=lambda name: -round(sum(share.get(name, 0) for share in shares), 9))
    figure = style.canvas(0.6 + 0.22 * len(names))
    if names:
        panel = sns.heatmap(
            [[share.get(name, np.nan) for share in shares] for name in names],
            ax=figure.subplots(), cmap=style.SCALE, vmin=0, vmax=1, cbar=False, linewidths=1,
            annot=True, fmt=".0%", yticklabels=names,
            xticklabels=["\n".join(map(style.text, name.rsplit("-", 1))) for name in studies],
        )  # fmt: skip
        panel.tick_params(rotation=0, labeltop=True, labelbottom=False)
        panel.grid(False)
    caption = (
        "Each parameter's share of the variance of the cut over the whole space, interactions "
        "included, from the first run of every trial. A column adds up to the whole, and a blank "
        "was not searched. relative_T, relative_T_end, cooling_share and coolings are the "
        "scale-free forms of the temperatures and the restarts."
    )
    return Figure("importance", caption, figure)
