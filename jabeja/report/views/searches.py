"""The searches behind the presets, from the table of trials that lies beside each."""

from collections.abc import Iterator

from jabeja.core.text import as_overrides
from jabeja.report.drawing.study_figures import progress_by_trial
from jabeja.report.experiment import Experiment
from jabeja.report.published import PAPER_PRESET
from jabeja.report.render import wording
from jabeja.report.render.document import Block, Figure, Table
from jabeja.runs import documents
from jabeja.search.history import TrialHistory, is_of_cuts, read_trials_csv


def searches(experiment: Experiment) -> Iterator[Block]:
    """Show what each preset changes, and the history of its search."""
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


def _history(studies: dict[str, tuple[TrialHistory, float]]) -> Figure:
    caption = (
        "The history of each search. A dot is a trial's mean over the seeds that it ran, and the "
        "worst trials lie above the frame. The lowest of many noisy trials flatters its settings, "
        "so the dashed line, from seeds that the search never saw, is the one to trust."
    )
    return Figure("history", caption, progress_by_trial(studies))
