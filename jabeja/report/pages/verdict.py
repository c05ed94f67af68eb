"""The sections of a study's page on its verdict: who won, by how much, and why."""

from collections.abc import Iterator, Sequence

from jabeja.analysis.means import mean_interval
from jabeja.core.errors import JabejaError, warn
from jabeja.core.markup import markdown
from jabeja.core.text import as_overrides
from jabeja.report.drawing import study_figures as figures
from jabeja.report.render.document import Block, Figure, Heading, Table
from jabeja.runs.configurations import varying
from jabeja.runs.executor import Executor
from jabeja.runs.record import CUT
from jabeja.runs.store import Store
from jabeja.runs.tables import tabulate_traces
from jabeja.search.ablation import Step, ablate
from jabeja.search.history import VERDICT_ATTRIBUTE, TrialHistory, label_of
from jabeja.search.race.verdict import SearchVerdict
from jabeja.search.settings import SearchSettings
from jabeja.search.study.finalists import StoredSettings, stored_verdict
from jabeja.search.wording import in_words, instance_table, outcome

_MOST_FINALISTS = 6  # At most this many curves of a Pareto front are drawn,
_MOST_INSTANCES = 12  # on at most this many instances.


def verdict_sections(history: TrialHistory, executor: Executor) -> Iterator[Block]:
    """Show the held-out results of a study of ours, and the ablation of its winner."""
    yield Heading("The winner and the defaults", "winner")
    if "winner" not in history.attributes:
        yield "The search has not picked a winner yet. The command that began it resumes it."
        return
    try:
        verdict = stored_verdict(history, executor)
    except JabejaError as error:
        warn(f"the page lacks the winner's runs: {error}")
        yield f"The runs of the winner and the defaults are not at hand: {markdown(str(error))}."
        return
    kept = history.attributes["winner"]["trial"] == "defaults"
    stored = history.attributes.get(VERDICT_ATTRIBUTE, {})
    sentences = [stored.get("outcome", outcome(verdict) if kept else ""), *history.failures]
    yield from map(markdown, filter(None, sentences))
    yield _held_out(verdict)
    if verdict.relative and verdict.winners:
        header, rows = instance_table(verdict)
        caption = "The means on each instance. A paired t-test over the seeds gives the outcome."
        records = [dict(zip(header, row, strict=True)) for row in rows]
        yield Table("instances", caption, header, rows, records)
    if len(verdict.objectives) > 1:
        caption = (
            "The Pareto front of the complete trials, after further runs. Pruned trials had too "
            "few runs to count. On the held-out seeds, a point may fall behind another. Bars are "
            "95% intervals."
        )
        yield Figure("front", caption, figures.pareto_front(history, verdict))
    yield from _convergence(verdict, executor.store)
    # A front that lies behind the defaults in its first objective has no winner to explain.
    if verdict.winners and verdict.defaults and not (kept and len(verdict.objectives) > 1):
        yield from _ablation(history, verdict, executor)


def _held_out(verdict: SearchVerdict) -> Table:
    finalists = verdict.finalists
    keys = varying([each.runs[0].configuration() for each in finalists])
    rows, records = [], []
    for each in finalists:
        values = {key: each.runs[0].settings.get(key) for key in keys}
        means = [verdict.mean_interval(each, measure) for measure in verdict.objectives]
        rows.append([each.label, *(" ".join(in_words(*m)) for m in means), as_overrides(values)])
        for instance, runs in each.by_instance.items():
            record = {"graph": instance, "settings": each.label, "seeds": len(runs)}
            for index, measure in enumerate(verdict.objectives):
                mean, margin = mean_interval([run.results[measure] for run in runs])
                record[f"mean_{'cut' if measure == CUT else measure}"] = mean
                record[f"margin_{measure}" if index else "margin"] = margin
            records.append(record | values)
    header = [
        "settings",
        *(label_of(key, verdict.relative) for key in verdict.objectives),
        "values",
    ]
    return Table("held-out", f"Means and 95% intervals. {verdict.scope()}", header, rows, records)


def _convergence(verdict: SearchVerdict, store: Store) -> Iterator[Block]:
    drawn = dict.fromkeys([*verdict.finalists[: _MOST_FINALISTS - 1], verdict.finalists[-1]])
    traces = {
        instance: {each.label: tabulate_traces(each.by_instance[instance], store) for each in drawn}
        for instance in verdict.instances[:_MOST_INSTANCES]
    }
    tables = [table for own in traces.values() for table in own.values()]
    if all(CUT in each for each in tables) and any(
        each["id"].duplicated().any() for each in tables
    ):
        caption = "Convergence on the held-out seeds. Lines are means, and bands span all seeds."
        if len(traces) < len(verdict.instances):
            caption += f" These are the first {len(traces)} instances."
        if len(drawn) < len(verdict.finalists):
            caption += f" Only the first {len(drawn) - 1} trials of the front are drawn."
        yield Figure("convergence", caption, figures.convergence(traces))


def _ablation(history: TrialHistory, verdict: SearchVerdict, executor: Executor) -> Iterator[Block]:
    if len(history.parameters) < 2:  # The path would be the one step that the verdict shows.
        return
    has_won = history.attributes["winner"]["trial"] != "defaults"
    goal = "the winner" if has_won else "the best trial, whose gain may be chance"
    yield Heading(f"Ablation: from the defaults to {goal}", "ablation")
    seeds = SearchSettings(seed=history.attributes["search"]["seed"]).choosing_seeds
    try:
        steps = ablate(StoredSettings.of(history, executor), verdict, seeds, executor)
    except JabejaError as error:
        warn(f"the page lacks the ablation: {error}")
        yield f"The ablation needs new runs, which cannot be made: {markdown(str(error))}."
        return
    objective = label_of(verdict.objectives[0], verdict.relative)
    labels = [as_overrides(step.changes) or "defaults" for step in steps]
    caption = (
        f"The path from the defaults to {verdict.winners[0].label}. Each step adds the change that "
        "helps most, or two that help only together. The means are on the instances of the "
        "first table, and on seeds that played no part in picking the steps. The 95% intervals "
        "are over seeds, so they hold only for those instances."
    )
    if len(verdict.objectives) > 1:
        caption += (
            f" The order goes by the {objective} alone, so the last steps may raise it for the "
            "sake of the second objective."
        )
    yield Figure(
        "path",
        caption,
        figures.ablation(steps, ["defaults", *(f"+ {each}" for each in labels[1:])], objective),
    )
    yield _steps_table(steps, labels, verdict, has_won)


def _steps_table(
    steps: Sequence[Step], labels: Sequence[str], verdict: SearchVerdict, has_won: bool
) -> Table:
    """List the steps, each with its share of the whole gain, or else with the second objective.

    Unless the last step `has_won`, the gain may be noise, and shares of it would mean nothing.
    """
    whole, rows, records = steps[0].mean - steps[-1].mean if has_won else 0, [], []
    for label, step, before in zip(labels, steps, [steps[0], *steps], strict=False):
        share = (before.mean - step.mean) / whole if whole and step.changes else None
        record = {"change": label, "mean": step.mean, "margin": step.margin, "share": share}
        last = "" if share is None else f"{round(100 * share)}%"
        if step.second:
            record["second_mean"], record["second_margin"] = step.second
            last = " ".join(in_words(*step.second))
        rows.append([label, " ".join(in_words(step.mean, step.margin)), last])
        records.append(record)
    first, *second = (label_of(key, verdict.relative) for key in verdict.objectives)
    beside = "both objectives" if second else "each one's share of the whole difference"
    header = ["change", first, *(second or (["share"] if has_won else []))]
    caption = (
        f"The same steps{f', with {beside}' if header[2:] else ''}. Quote the means of the first "
        "table, since these may rest on fewer seeds."
    )
    return Table("steps", caption, header, [row[: len(header)] for row in rows], records)
