"""The files that a search leaves in `presets/`: the best settings, and a table of the trials."""

from pathlib import Path
from typing import Any

import yaml

from jabeja.core.files import write_text
from jabeja.runs.record import tidy
from jabeja.runs.tables import write_csv
from jabeja.search.history import FIRST_SCORE
from jabeja.search.race.selection import SearchVerdict
from jabeja.search.study.study import Study

_LEAST_PLAIN_CUT = 10  # A lower mean is shown to four digits, and not to one decimal.


def write_preset(folder: Path, study: Study, verdict: SearchVerdict) -> Path:
    """Write `NAME.yaml` and `NAME.trials.csv`, and return the first."""
    columns, rows = table_of_trials(study)
    scored = (row for row in rows if row["state"] != "failed")
    write_csv(folder / f"{study.name}.trials.csv", columns, scored)
    values = study.problem.point(verdict.best.chosen)
    path = folder / f"{study.name}.yaml"
    text = yaml.safe_dump(values, sort_keys=False, allow_unicode=True)
    write_text(path, _header(study, verdict) + text)
    return path


def table_of_trials(study: Study) -> tuple[list[str], list[dict[str, Any]]]:
    """Return the columns, and one row a trial: its result, real settings and quantities."""
    problem, measure, rows = study.problem, study.settings.objectives[0], []
    for number, trial in study.numbered().items():
        row: dict[str, Any] = {"trial": number, "state": trial.state, "origin": trial.origin}
        if trial.state != "failed":
            row |= {measure: tidy(trial.mean(measure)), "seeds": len(trial.scores)}
            row[FIRST_SCORE] = tidy(trial.scores[0][measure])
        real = problem.default_values() if trial.origin == "defaults" else trial.chosen
        rows.append(row | trial.drawn | real)
    keys = dict.fromkeys([*problem.varied, *problem.space.cases])
    return ["trial", "state", measure, "seeds", *keys, FIRST_SCORE, "origin"], rows


def cut_in_words(mean: float, margin: float) -> tuple[str, str]:
    """Write a mean cut and half the width of its interval as text."""
    if mean >= _LEAST_PLAIN_CUT:
        return f"{mean:.1f}", f"± {margin:.1f}"
    return f"{mean:.4g}", f"± {margin:.2g}"


def _header(study: Study, verdict: SearchVerdict) -> str:
    settings, best, seeds = study.settings, verdict.best, study.settings.held_out_seeds
    search = f"{len(study.trials())} in a {settings.sampler} search"
    if best.number is None:
        source = f"The defaults, as no trial beat them of the {search}"
    else:
        source = f"Trial {best.number} of {search}"
    cut = "relative cut" if len(study.problem.sources) > 1 else "cut"
    measure = settings.objectives[0]
    figures = " ".join(cut_in_words(*best.mean_interval(measure)))
    if verdict.defaults and best is not verdict.defaults:
        at_defaults = " ".join(cut_in_words(*verdict.defaults.mean_interval(measure)))
        figures += f", against {at_defaults} at the defaults"
    return (
        f"# {source}, with search.seed={settings.seed}.\n"
        f"# Mean {cut} and 95% interval on the held-out seeds {seeds[0]} to {seeds[-1]}:\n"
        f"# {figures}.\n"
    )
