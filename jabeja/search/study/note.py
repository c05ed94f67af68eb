"""The note on a study, which tells a reader of the dashboard what is shown and who won."""

from collections.abc import Iterator

import optuna

from jabeja.core.markup import code
from jabeja.core.text import as_overrides, counted, series
from jabeja.search.history import label_of
from jabeja.search.race.verdict import SearchVerdict
from jabeja.search.settings import SearchSettings
from jabeja.search.space.problem import SearchProblem
from jabeja.search.study.storage import Storage
from jabeja.search.wording import SOME_INSTANCES, defaults_kept, in_words, unrepeatable

_LAST_NOTE = "note"  # A study's hidden attribute with the note as we last wrote it.


def note_on(
    problem: SearchProblem, settings: SearchSettings, verdict: SearchVerdict | None, *, drawn: bool
) -> str:
    """Write the note in Markdown. With `drawn`, the study's parameters are what was drawn."""
    paragraphs = ["## Who won", *_outcome(verdict), "## What is shown"]
    paragraphs.append("\n".join(f"- {line}" for line in _legend(problem, settings, drawn)))
    return "\n\n".join(paragraphs)


def write_note(study: optuna.Study, storage: Storage, note: str) -> None:
    """Put our note in the place of our last one, and keep whatever a user has written there."""
    import optuna_dashboard  # type: ignore[import-untyped]

    study_id = storage.optuna.get_study_id_from_name(study.study_name)
    last = storage.optuna.get_study_system_attrs(study_id).get(_LAST_NOTE, "")
    if note != last:
        present = optuna_dashboard.get_note(study)
        users = present.replace(last, "").strip()
        optuna_dashboard.save_note(study, f"{note}\n\n{users}".strip())
        storage.optuna.set_study_system_attr(study_id, _LAST_NOTE, note)


def _outcome(verdict: SearchVerdict | None) -> Iterator[str]:
    if verdict is None:
        yield "The search has not picked a winner yet."
        return
    if verdict.best is verdict.defaults:
        yield defaults_kept(verdict)
    else:
        yield f"**Trial {verdict.best.number} won**, and is the preset."
    lines = []
    for each in verdict.finalists:
        results = []
        for key in verdict.objectives:
            mean, margin = in_words(*verdict.mean_interval(each, key))
            results.append(f"{label_of(key, verdict.relative)} {mean} {margin}")
        settings = f", with {code(as_overrides(each.chosen))}" if each.chosen else ""
        lines.append(f"- {each.label.capitalize()}: {series(results)}{settings}")
    yield "\n".join(lines)
    yield f"Each is a mean with its 95% interval. {verdict.scope()}"


def _legend(problem: SearchProblem, settings: SearchSettings, drawn: bool) -> Iterator[str]:
    objectives = series(label_of(key, problem.relative) for key in settings.objectives)
    runs = counted(settings.seeds * len(problem.instances), "run")
    yield (
        f"A trial's value is its {objectives} on {series(map(code, problem.graph_names))}, as a "
        f"mean over its runs. A complete trial has {runs}, and a pruned one fell behind earlier."
    )
    if problem.relative:
        yield SOME_INSTANCES
    yield (
        "What the dashboard calls *best* is best in the race, which is partly luck. The trials "
        "named above were chosen among those on new seeds."
    )
    yield "The dashboard's importances rest on the few complete trials, so they may be noise."
    quantities = [key for key in problem.space.cases if key in problem.scaling.QUANTITIES]
    if drawn:
        yield "The parameters are what was drawn. Derived settings are among the user attributes."
    else:
        yield (
            "The parameters are the real settings. A factor near 1 is shown as `1 - x`, where "
            "0.00001 stands for 0."
        )
    if quantities:
        yield (
            f"The search draws {series(map(code, quantities))}, which mean the same on any graph, "
            "and derives settings from them."
        )
    yield from unrepeatable(problem, settings)
