"""The page on one study: `jabeja report search=NAME`."""

from collections.abc import Iterator

from jabeja.algorithms.interface import Trace
from jabeja.analysis.importance import LEAST_TRIALS
from jabeja.analysis.means import mean_interval
from jabeja.core.errors import JabejaError, warn
from jabeja.core.text import as_overrides, counted, series
from jabeja.report.drawing import study_figures as figures
from jabeja.report.render.document import Block, Figure, Heading, Table, bullets
from jabeja.report.render.markup import code, markdown
from jabeja.runs.configurations import varying
from jabeja.runs.executor import Executor
from jabeja.runs.record import CUT, Run
from jabeja.runs.store import Store
from jabeja.search.history import TrialHistory
from jabeja.search.space.scaling import QUANTITIES, STANDS_FOR
from jabeja.search.study.presets import cut_in_words
from jabeja.search.study.reading import held_out_runs, read_history
from jabeja.search.study.storage import existing_storage

_RunsByGraph = dict[str, dict[str, list[Run]]]  # Held-out runs, by graph and then by finalist.

_POOR_FIT = 0.3  # Importances that explain less of the variance than this are mostly noise.
_MOST_FINALISTS = 6  # At most this many curves of a Pareto front are drawn.


def study_page(name: str, results: str = "results", storage: str | None = None) -> list[Block]:
    """Make the page on a study in `results`, or in the database at the URL `storage`.

    Raises `JabejaError` if there is no such study, or if none of its trials has a value.
    """
    with existing_storage(results, storage or "") as database:
        history = read_history(database, name)
    if not len(history.numbers):
        raise JabejaError(f"study {name} has no finished trial yet")
    blocks: list[Block] = [f"# Search {markdown(name)}", _summary(history)]
    if history.ours:
        with Executor(results) as executor:
            blocks += _winner(history, executor)
    return [*blocks, *_progress(history), *_importance(history), *_slices(history)]


def _summary(history: TrialHistory) -> str:
    text = counted(len(history.numbers) + history.failed, "trial")
    if history.ours:
        graphs = series(map(markdown, history.attributes["graphs"]))
        text += f" of {code(history.attributes['search']['sampler'])} on {graphs}"
        if fixed := history.attributes["fixed"]:
            text += f", with {code(as_overrides(fixed))}"
    pruned = sum(~history.complete)
    return f"{text}. Of these, {pruned} were stopped early and {history.failed} failed."


def _winner(history: TrialHistory, executor: Executor) -> Iterator[Block]:
    yield Heading("The winner and the defaults", "winner")
    if "winner" not in history.attributes:
        yield "The search has not picked a winner yet. The command that began it resumes it."
        return
    try:
        finalists = held_out_runs(history, executor)
    except JabejaError as error:
        warn(f"the page lacks the winner's runs: {error}")
        yield f"Their runs are not at hand: {markdown(str(error))}."
        return
    if history.attributes["winner"]["trial"] == "defaults":
        yield "No trial beats the defaults by more than chance, so the preset keeps the defaults."
    by_graph: _RunsByGraph = {}
    for label, runs in finalists.items():
        for run in runs:
            by_graph.setdefault(run.graph, {}).setdefault(label, []).append(run)
    yield _held_out(by_graph)
    yield from _convergence(by_graph, list(finalists), executor.store)


def _convergence(by_graph: _RunsByGraph, labels: list[str], store: Store) -> Iterator[Block]:
    drawn = {*labels[: _MOST_FINALISTS - 1], labels[-1]}
    traces: dict[str, dict[str, list[Trace]]] = {
        graph: {k: list(map(store.trace, runs)) for k, runs in own.items() if k in drawn}
        for graph, own in by_graph.items()
    }
    if any(len(each[0][CUT]) > 1 for own in traces.values() for each in own.values()):
        caption = "Convergence on the held-out seeds. Lines are means, and bands span all seeds."
        yield Figure("convergence", caption, figures.convergence(traces))


def _held_out(by_graph: _RunsByGraph) -> Table:
    rows, records = [], []
    for graph, finalists in by_graph.items():
        keys = varying([runs[0].configuration() for runs in finalists.values()])
        for label, runs in finalists.items():
            mean, margin = mean_interval([run.results[CUT] for run in runs])
            values = {key: runs[0].settings.get(key) for key in keys}
            cut = " ".join(cut_in_words(mean, margin))
            rows.append([graph, label, cut, as_overrides(values)])
            cells = {"seeds": len(runs), "mean_cut": mean, "margin": margin}
            records.append({"graph": graph, "settings": label, **cells, **values})
    caption = "Mean cut and 95% interval on seeds that no trial was chosen by."
    return Table("held-out", caption, ["graph", "settings", "cut", "values"], rows, records)


def _progress(history: TrialHistory) -> Iterator[Block]:
    yield Heading("Progress", "progress")
    clock = "the trials' runs took" if history.timed_runs else "the study ran, by the clock"
    caption = f"Progress against the time that {clock}. The worst trials may lie beyond the frame."
    if history.ours:
        caption += (
            " A dot is a trial's mean over the seeds that it ran. The lowest of many noisy trials "
            "flatters its settings, so the dashed line, from held-out seeds, is the one to trust."
        )
    yield Figure("time", caption, figures.progress(history))


def _importance(history: TrialHistory) -> Iterator[Block]:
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


def _slices(history: TrialHistory) -> Iterator[Block]:
    yield Heading("Each parameter", "slices")
    caption = (
        f"The {history.objectives[0]} against each parameter, on the scale that it was drawn from. "
        "The other parameters vary too, so look at the lower edge of each cloud."
    )
    for figure in figures.slices(history):
        yield Figure("parameters", caption, figure)
    if history.ours:
        yield bullets(
            f"{code(name)} sets {code(STANDS_FOR[name])}: it is the {quantity.help}."
            for name, quantity in QUANTITIES.items()
            if name in history.parameters
        )
