"""The note on a study, which tells a reader of the dashboard what is shown and who won."""

import difflib
import re
from collections.abc import Collection, Iterator

import optuna

from jabeja.core.markup import code, markdown
from jabeja.core.text import as_overrides, counted, series
from jabeja.search.history import label_of
from jabeja.search.race.verdict import SearchVerdict
from jabeja.search.settings import SearchSettings
from jabeja.search.space.problem import SearchProblem
from jabeja.search.study.storage import Storage
from jabeja.search.wording import SOME_INSTANCES, in_words, outcome, problem_of, unrepeatable

_LAST_NOTE = "note"  # A study's hidden attribute with the note as we last wrote it.


def note_on(
    problem: SearchProblem, settings: SearchSettings, verdict: SearchVerdict | None, *, drawn: bool
) -> str:
    """Write the note in Markdown. With `drawn`, the study's parameters are what was drawn."""
    paragraphs = ["## Who won", *_outcome(verdict), "## What is shown"]
    paragraphs.append("\n".join(f"- {line}" for line in _legend(problem, settings, drawn)))
    return "\n\n".join(paragraphs)


def write_note(study: optuna.Study, storage: Storage, study_id: int, note: str) -> None:
    """Put our note in the place of our last one, and below it whatever a user has written."""
    import optuna_dashboard  # type: ignore[import-untyped]

    last = storage.optuna.get_study_system_attrs(study_id).get(_LAST_NOTE, "")
    if note != last:
        users = users_text(optuna_dashboard.get_note(study), last)
        optuna_dashboard.save_note(study, f"{note}\n\n{users}".strip())
        storage.optuna.set_study_system_attr(study_id, _LAST_NOTE, note)


def users_text(present: str, ours: str) -> str:
    """Return what a user has added to our note, whether around it, between its lines or in them."""
    our_lines = [line.strip() for line in ours.splitlines() if line.strip()]
    lines = present.splitlines()
    edited = set(our_lines) - set(map(str.strip, lines))
    kept = [_typed_into(line, edited) for line in lines if line.strip() not in our_lines]
    return re.sub(r"\n{3,}", "\n\n", "\n".join(kept)).strip()


def _typed_into(line: str, originals: Collection[str]) -> str:
    """Return what was inserted into one of the originals to give a line, or else the whole line."""
    for original in sorted(originals, key=len, reverse=True):
        edits = difflib.SequenceMatcher(None, original, line, autojunk=False).get_opcodes()
        if all(kind in ("equal", "insert") for kind, *_ in edits):
            inserted = (line[start:end] for kind, _, _, start, end in edits if kind == "insert")
            return " ".join(text.strip() for text in inserted)
    return line


def _outcome(verdict: SearchVerdict | None) -> Iterator[str]:
    if verdict is None:
        yield "The search has not picked a winner yet."
        return
    yield markdown(outcome(verdict)) or f"**Trial {verdict.best.number} won**, and is the preset."
    yield from map(markdown, verdict.failures.values())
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
        f"A trial's value is its {objectives} on {series(map(code, problem.graph_names))} with "
        f"{code(as_overrides(problem_of(problem)))}, as a "
        f"mean over its runs. A complete trial has {runs}, and a pruned one fell behind earlier."
    )
    if problem.relative:
        yield SOME_INSTANCES
    if problem.tests:
        tests = series(map(code, problem.test_names))
        yield f"The winner is judged on {tests}, which no trial saw."
    yield (
        "The lowest value in the race is partly luck, so the winner is chosen among the leaders on "
        "new seeds. It may not be the lowest point of a plot."
    )
    yield "The importances come from a model of each trial's first run, so pruned trials count too."
    yield "A trial's attribute `command` repeats its runs."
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
