"""The attributes of a study: those that the dashboard shows, and hidden ones for the report."""

from collections.abc import Mapping
from typing import Any

from jabeja.runs.record import CUT
from jabeja.search.history import (
    HELD_OUT_ATTRIBUTE,
    SETUP_ATTRIBUTE,
    VERDICT_ATTRIBUTE,
)
from jabeja.search.race.budget import SearchBudget
from jabeja.search.race.verdict import SearchVerdict
from jabeja.search.space.problem import SearchProblem
from jabeja.search.wording import headline, outcome, problem_of, ranges_of


def description(problem: SearchProblem) -> dict[str, Any]:
    """Return the attributes that say what a study is on: its graphs, `k` and fixed settings."""
    fixed = {key: str(value) for key, value in problem.portable(problem.fixed).items()}
    shown = {"graphs": problem.graph_names, **problem_of(problem), "fixed": fixed}
    if problem.tests:
        shown["test graphs"] = problem.test_names
    if problem.where:
        shown["where"] = problem.where.text
    return shown


def differences(stored: Mapping[str, Any], wanted: Mapping[str, Any]) -> list[str]:
    """Name the keys in which the descriptions of two studies differ, as a command writes them."""
    changed = ["graph"] if stored.get("graphs") != wanted["graphs"] else []
    old, new = stored.get("fixed", {}), wanted["fixed"]
    changed += [key for key in {**old, **new} if old.get(key) != new.get(key)]
    old, new = stored.get("search", {}), wanted["search"]  # An earlier release kept fewer of these.
    changed += [f"search.{key}" for key in new if old.get(key, new[key]) != new[key]]
    return changed + (["where"] if stored.get("where") != wanted.get("where") else [])


def winner(verdict: SearchVerdict) -> dict[str, Any]:
    """Return the attribute that names the preset's trial, with its mean on the held-out seeds."""
    best, objective = verdict.best, verdict.objectives[0]
    mean = float(f"{verdict.mean_interval(best, objective)[0]:.6g}")
    trial = "defaults" if best.number is None else best.number
    caption = f"held-out {'cut' if objective == CUT else objective}"
    if verdict.relative:
        caption += " relative to the defaults"
    return {"winner": {"trial": trial, caption: mean}}


def for_reports(
    problem: SearchProblem, budget: SearchBudget, verdict: SearchVerdict
) -> dict[str, Any]:
    """Return what a report needs of a study, to store in attributes that the dashboard hides.

    That is how the search was set up, the ids of the held-out runs, and the verdict with all that
    it takes to run its settings again.
    """
    return {
        SETUP_ATTRIBUTE: {
            "problem": problem_of(problem),
            "limit": f"{budget.total:,} {budget.unit}",
            "ranges": ranges_of(problem),
        },
        HELD_OUT_ATTRIBUTE: {
            each.label: [run.id for run in each.runs] for each in verdict.finalists
        },
        VERDICT_ATTRIBUTE: {
            "unseen": verdict.unseen,  # Whether it is on graphs that no trial saw.
            "from Python": problem.has_python_objects(verdict.best.chosen, problem.judged),
            "fixed": problem.portable(problem.fixed),
            "chosen": {each.label: each.chosen for each in verdict.winners},
            "instances": list(map(problem.portable, problem.judged)),
            "seeds": verdict.seeds,
            "failures": verdict.failures,
            "outcome": outcome(verdict),  # Sentences for the report.
            "headline": headline(verdict),  # One line for the top of the dashboard.
        },
    }
