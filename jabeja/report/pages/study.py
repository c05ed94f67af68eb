"""The page on one study: `jabeja report search=NAME`."""

import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from jabeja.algorithms.interface import Trace
from jabeja.analysis.importance import LEAST_TRIALS
from jabeja.analysis.means import mean_interval
from jabeja.core.errors import JabejaError, JabejaWarning
from jabeja.core.text import as_overrides, counted, series
from jabeja.report.drawing import study_figures as figures
from jabeja.report.render.document import Block, Figure, Heading, Table, bullets
from jabeja.report.render.markup import code, markdown
from jabeja.runs import documents
from jabeja.runs.configurations import varying
from jabeja.runs.executor import Executor
from jabeja.runs.planner import Planner
from jabeja.runs.record import Run
from jabeja.search.settings import SearchSettings
from jabeja.search.space.scaling import quantities, stands_for
from jabeja.search.study.history import History, read_history
from jabeja.search.study.presets import cut_in_words
from jabeja.search.study.storage import Storage

_POOR_FIT = 0.3  # Importances that explain less of the variance than this are mostly noise.
_MOST_FINALISTS = 6  # Of a Pareto front, the curves of only so many are drawn.


def study_page(name: str, results: str = "results", storage: str | None = None) -> list[Block]:
    """Make the page on a study in `results`, or in the database at the URL `storage`.

    Raises `JabejaError` if there is no such study, or if none of its trials has a value.
    """
    database = Storage(results, storage or "", create=False)
    if not database.exists():
        raise JabejaError(f"{database} has no studies yet: start one with jabeja sweep search=tpe")
    with database:
        history = read_history(database, name)
    if not len(history.numbers):
        raise JabejaError(f"study {name} has no finished trial yet")
    blocks: list[Block] = [f"# Search {markdown(name)}", _opening(history)]
    if history.ours:
        with Executor(results) as executor:
            blocks += _winner(history, executor)
    return [*blocks, *_progress(history), *_importance(history), *_slices(history)]


def _opening(history: History) -> str:
    pruned = int(np.sum(~history.complete))
    text = f"{counted(len(history.numbers) + history.failed, 'trial')}"
    if history.ours:
        graphs = series(map(markdown, history.attributes["graphs"]))
        text += f" of {code(history.attributes['search']['sampler'])} on {graphs}"
        if fixed := history.attributes["fixed"]:
            text += f", with {code(as_overrides(fixed))}"
    return f"{text}. Of these, {pruned} were stopped early and {history.failed} failed."


def _winner(history: History, executor: Executor) -> Iterator[Block]:
    yield Heading("The winner and the defaults", "winner")
    if "winner" not in history.attributes:
        yield "The search has not picked a winner yet. The command that began it resumes it."
        return
    try:
        finalists = _stored_runs(history, executor) or _preset_runs(history, executor)
    except JabejaError as error:
        warnings.warn(f"the page lacks the winner's runs: {error}", JabejaWarning, stacklevel=2)
        yield f"Their runs are not at hand: {markdown(str(error))}."
        return
    if history.attributes["winner"]["trial"] == "defaults":
        yield "No trial beats the defaults by more than chance, so the preset keeps the defaults."
    by_graph: dict[str, dict[str, list[Run]]] = {}
    for label, runs in finalists.items():
        for run in runs:
            by_graph.setdefault(run.graph, {}).setdefault(label, []).append(run)
    yield _held_out(by_graph)

    labels = list(finalists)
    drawn = {*labels[: _MOST_FINALISTS - 1], labels[-1]}
    traces: dict[str, dict[str, list[Trace]]] = {
        graph: {k: list(map(executor.store.trace, runs)) for k, runs in own.items() if k in drawn}
        for graph, own in by_graph.items()
    }
    if any(len(each[0]["edge_cut"]) > 1 for own in traces.values() for each in own.values()):
        caption = "Convergence on the held-out seeds. Lines are means, and bands span all seeds."
        yield Figure("convergence", caption, figures.convergence(traces))


def _stored_runs(history: History, executor: Executor) -> dict[str, list[Run]]:
    """The held-out runs that the study lists, if the store has them all."""
    listed = history.attributes.get("held-out runs", {})
    runs = executor.store.get(id for ids in listed.values() for id in ids)
    if not all(id in runs for ids in listed.values() for id in ids):
        return {}
    return {label: [runs[id] for id in ids] for label, ids in listed.items()}


def _preset_runs(history: History, executor: Executor) -> dict[str, list[Run]]:
    """Run the study's preset and the defaults again, or find them in the store."""
    planner, attributes = Planner(), history.attributes
    path = Path(executor.store.folder, "presets", f"{history.name}.yaml")
    if not path.is_file():
        raise JabejaError(f"{executor.store.folder} has neither those runs nor the study's preset")
    winner = documents.read(path)
    defaults = {key: x for key, x in winner.items() if key in {"graph", *attributes["fixed"]}}
    if "graph" not in winner:
        raise JabejaError("the store lacks those runs, and the preset names no graph")
    seeds = SearchSettings(seed=attributes["search"]["seed"]).held_out_seeds
    points = {f"trial {attributes['winner']['trial']}": winner} if winner != defaults else {}
    finalists = {}
    for label, point in (points | {"defaults": defaults}).items():
        spec = planner.spec(point)
        finalists[label] = executor.run([spec.with_seed(seed) for seed in seeds])
        if error := next((run.error for run in finalists[label] if not run.ok), ""):
            raise JabejaError(error)
    return finalists


def _held_out(by_graph: dict[str, dict[str, list[Run]]]) -> Table:
    rows, records = [], []
    for graph, finalists in by_graph.items():
        keys = varying([runs[0].configuration() for runs in finalists.values()])
        for label, runs in finalists.items():
            mean, margin = mean_interval([run.results["edge_cut"] for run in runs])
            values = {key: runs[0].settings.get(key) for key in keys}
            cut = " ".join(cut_in_words(mean, margin))
            rows.append([graph, label, cut, as_overrides(values)])
            cells = {"seeds": len(runs), "mean_cut": mean, "margin": margin}
            records.append({"graph": graph, "settings": label, **cells, **values})
    caption = "Mean cut and 95% interval on seeds that no trial was chosen by."
    return Table("held-out", caption, ["graph", "settings", "cut", "values"], rows, records)


def _progress(history: History) -> Iterator[Block]:
    yield Heading("Progress", "progress")
    clock = "the trials' runs took" if history.timed_runs else "the study ran, by the clock"
    caption = f"Progress against the time that {clock}. The worst trials may lie beyond the frame."
    if history.ours:
        caption += (
            " A dot is a trial's mean over the seeds that it ran. The lowest of many noisy trials "
            "flatters its settings, so the dashed line, from held-out seeds, is the one to trust."
        )
    yield Figure("time", caption, figures.progress(history))


def _importance(history: History) -> Iterator[Block]:
    yield Heading("What matters", "importance")
    found = history.importance()
    if not found.shares:
        yield f"Importance needs {LEAST_TRIALS} trials that differ in their parameters and results."
        return
    seed = ", on the first seed, which all trials ran" if history.ours else ""
    caption = (
        f"Each parameter's share of the variance of the {history.objectives[0]} over the whole "
        f"space{seed}. These are total effects, so they count interactions, on a model that "
        f"predicts {found.explained:.0%} of the variance of trials that it has not seen."
    )
    if found.explained < _POOR_FIT:
        caption += " That is too little to rely on: run more trials."
    yield Figure("shares", caption, figures.importance(found.shares))
    records = [{"parameter": name, "share": share} for name, share in found.shares.items()]
    rows = [[name, f"{share:.1%}"] for name, share in found.shares.items()]
    yield Table("shares", "The same shares.", ["parameter", "share"], rows, records, excerpt=[])


def _slices(history: History) -> Iterator[Block]:
    yield Heading("Each parameter", "slices")
    caption = (
        f"The {history.objectives[0]} against each parameter, on the scale that it was drawn from. "
        "The other parameters vary too, so look at the lower edge of each cloud."
    )
    for figure in figures.slices(history):
        yield Figure("parameters", caption, figure)
    if history.ours:
        yield bullets(
            f"{code(name)} sets {code(stands_for()[name])}: it is the {quantity.help}."
            for name, quantity in quantities().items()
            if name in history.parameters
        )
