"""The files that a search leaves in `presets/`: the best settings, and a table of the trials."""

import textwrap
from pathlib import Path
from typing import Any

import yaml

from jabeja.core.files import write_text
from jabeja.core.markup import printable
from jabeja.core.text import counted
from jabeja.runs.record import tidy
from jabeja.runs.tables import write_csv
from jabeja.search.history import FIRST_SCORE, label_of
from jabeja.search.race.verdict import SearchVerdict
from jabeja.search.study.study import Study
from jabeja.search.study.trials import extent
from jabeja.search.wording import in_words, unrepeatable

_COMMENT_WIDTH = 100


def write_preset(folder: Path, study: Study, verdict: SearchVerdict) -> Path:
    """Write `NAME.yaml` and `NAME.trials.csv`, and return the first."""
    write_csv(folder / f"{study.name}.trials.csv", *table_of_trials(study))
    values = study.problem.point(verdict.best.chosen)
    path = folder / f"{study.name}.yaml"
    text = yaml.safe_dump(values, sort_keys=False, allow_unicode=True)
    write_text(path, _header(study, verdict) + text)
    return path


def table_of_trials(study: Study) -> tuple[list[str], list[dict[str, Any]]]:
    """Return the columns, and one row a trial: its results, real settings and quantities."""
    problem, (first, *others), rows = study.problem, study.settings.objectives, []
    for number, trial in study.numbered().items():
        row: dict[str, Any] = {"trial": number, "state": trial.state, "origin": trial.origin}
        if trial.state == "failed":
            row["error"] = trial.error
        else:
            row |= {measure: tidy(trial.mean(measure)) for measure in (first, *others)}
            row |= extent(trial, problem) | {FIRST_SCORE: tidy(trial.scores[0][first])}
        real = problem.real_values(trial.chosen) if trial.has_settings else {}
        rows.append(row | trial.drawn | real)
    keys = dict.fromkeys([*problem.varied, *problem.space.cases])
    later = [*others, "runs"] if problem.relative else others  # Last, so that no column moves.
    later += ["error"] if any("error" in row for row in rows) else []
    return ["trial", "state", first, "seeds", *keys, FIRST_SCORE, "origin", *later], rows


def _header(study: Study, verdict: SearchVerdict) -> str:
    settings, best, measure = study.settings, verdict.best, verdict.objectives[0]
    search = f"a {study.sampler.name} search"
    if best.number is None:
        trials = counted(len(study.trials()), "trial")
        source = f"The defaults, which were kept after {trials} of {search}"
    else:
        source = f"Trial {best.number} of {len(study.trials())} in {search}"
    figures = " ".join(in_words(*verdict.mean_interval(best, measure)))
    if verdict.defaults and best is not verdict.defaults:
        at_defaults = " ".join(in_words(*verdict.mean_interval(verdict.defaults, measure)))
        figures += f", against {at_defaults} at the defaults"
    label = label_of(measure, verdict.relative).removeprefix("mean ")
    paragraphs = [
        f"{source}, with search.seed={settings.seed}.",
        f"Mean {label} and 95% interval: {figures}.",
        verdict.scope(),
        *map(printable, verdict.failures.values()),
        *unrepeatable(study.problem, settings),
    ]
    lines = (line for each in paragraphs for line in textwrap.wrap(each, _COMMENT_WIDTH - 2))
    return "".join(f"# {line}\n" for line in lines)
