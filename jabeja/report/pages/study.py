"""The page on one study: `jabeja report search=NAME`."""

from collections.abc import Iterator

from jabeja.analysis.importance import LEAST_TRIALS
from jabeja.core.errors import JabejaError
from jabeja.core.markup import code, markdown
from jabeja.core.text import as_overrides, counted, series
from jabeja.report.drawing import study_figures as figures
from jabeja.report.pages.source import commands_in_words
from jabeja.report.pages.verdict import verdict_sections
from jabeja.report.render.document import Block, Figure, Heading, Table, bullets
from jabeja.runs.executor import Executor
from jabeja.runs.search_records import SearchRecord
from jabeja.runs.store import Store
from jabeja.search.history import SETUP_ATTRIBUTE, TrialHistory
from jabeja.search.space.scaling import QUANTITIES, STANDS_FOR
from jabeja.search.study.reading import read_history
from jabeja.search.study.storage import existing_storage
from jabeja.search.wording import SOME_INSTANCES, TIMED, is_timed

_POOR_FIT = 0.3  # Importances that explain less of the variance than this are mostly noise.


def study_page(name: str, results: str = "results", storage: str | None = None) -> list[Block]:
    """Make the page on a study in `results`, or in the database at the URL `storage`.

    Raises `JabejaError` if there is no such study, or if none of its trials has a value.
    """
    with existing_storage(results, storage or "") as database:
        history = read_history(database, name)
    with Store(results) as store:
        record = store.searches.find(history.name, database.place)
    if not len(history.numbers):
        raise JabejaError(f"study {name} has no finished trial yet")
    blocks: list[Block] = [f"# Search {markdown(history.name)}", _summary(history)]
    if history.ours:
        with Executor(results) as executor:
            blocks += verdict_sections(history, executor)
    return [
        *blocks,
        *_progress(history),
        *_importance(history),
        *_slices(history),
        *_space(history),
        *_method(record),
    ]


def _method(record: SearchRecord | None) -> Iterator[Block]:
    """Give the command that ran the search. An earlier release, or Optuna itself, kept none."""
    if record and record.origin.commands:
        yield Heading("Method", "method")
        version = markdown(record.origin.version)
        commands = commands_in_words(record.origin, commit_of="first")
        yield f"The study comes from {commands}, under jabeja {version}."


def _summary(history: TrialHistory) -> str:
    trials, timed = len(history.numbers) + history.failed, False
    text = f"The study has {counted(trials, 'trial')}"
    if history.ours:
        graphs = series(map(markdown, history.attributes["graphs"]))
        text += f" of {code(history.sampler)} on {graphs}"
        setup, fixed = history.attributes.get(SETUP_ATTRIBUTE, {}), history.attributes["fixed"]
        if stated := setup.get("problem", {}) | fixed:
            text += f", with {code(as_overrides(stated))}"
        if where := history.attributes.get("where"):
            text += f", where {code(where)}"
        if setup and setup["limit"] != counted(trials, "trial"):
            text += f" and a limit of {setup['limit']}"
        timed = is_timed(history.measures, fixed | dict.fromkeys(history.parameters, True))
    pruned = sum(~history.complete)
    text += f". Of the trials, {pruned} were pruned (stopped early) and {history.failed} failed"
    if history.failures:
        text += f" in the race. After it, runs of {len(history.failures)} more failed"
    text += "."
    if history.foreign:
        text += (
            f" This page leaves out {counted(history.foreign, 'trial')} that came through "
            "Optuna's own functions, and that the search did not run."
        )
    return f"{text} {TIMED}" if timed else text


def _progress(history: TrialHistory) -> Iterator[Block]:
    yield Heading("Progress", "progress")
    clock = "the trials' runs took" if history.timed_runs else "the study ran, by the clock"
    caption = f"Progress against the time that {clock}. The worst trials may lie beyond the frame."
    if history.ours:
        caption += (
            " A dot is a trial's mean over the runs that it had. The lowest of many noisy trials "
            "flatters its settings, so the held-out runs are the ones to trust."
        )
    if history.relative:
        caption += f" {SOME_INSTANCES}"
    yield Figure("time", caption, figures.progress(history))


def _importance(history: TrialHistory) -> Iterator[Block]:
    yield Heading("What matters", "importance")
    found = history.importance()
    if not found.shares:
        yield f"Importance needs {LEAST_TRIALS} trials that differ in their parameters and results."
        return
    if len(found.shares) == 1:
        yield "Only one parameter was searched, so there is none to compare it with."
        return
    seed = ", as estimated from each trial's first run" if history.ours else ""
    caption = (
        f"How much each parameter affects the {history.objectives[0]}: its share of the "
        f"variance{seed}. The shares include interactions. They come from a model that "
        f"predicts {found.explained:.0%} of the variance of trials that it has not seen."
    )
    if found.explained < _POOR_FIT:
        yield (
            "**Do not rely on these shares.** The model behind them predicts the trials too "
            "poorly, so they may be noise. More trials would help."
        )
    if history.drawn.keys() & QUANTITIES.keys():
        caption += " A derived setting has the share of the quantities that set it."
    if "relative_T" in history.drawn:
        caption += (
            " The search scales T to suit alpha, so T may matter less here than in the ablation, "
            "which changes it alone."
        )
    yield Figure("shares", caption, figures.importance(found.shares))
    records = [{"parameter": name, "share": share} for name, share in found.shares.items()]
    rows = [[name, f"{share:.1%}"] for name, share in found.shares.items()]
    yield Table(
        "shares",
        "The same shares are in these files.",
        ["parameter", "share"],
        rows,
        records,
        excerpt=[],
    )


def _slices(history: TrialHistory) -> Iterator[Block]:
    yield Heading("Each parameter", "slices")
    caption = (
        f"The {history.objectives[0]} against each parameter. "
        "Any other parameters vary too, so look at the lower edge of each cloud."
    )
    if not history.complete.all():
        caption += " Pruned trials rest on few runs, so a low grey dot may be luck."
    caption += " The worst trials may lie beyond the frame."
    for figure in figures.slices(history):
        yield Figure("parameters", caption, figure)


def _space(history: TrialHistory) -> Iterator[Block]:
    if not history.ours:
        return
    if setup := history.attributes.get(SETUP_ATTRIBUTE):
        yield Heading("What was searched", "space")
        rows = [
            [key, f"{values} {condition}".strip()] for key, values, condition in setup["ranges"]
        ]
        records = [{"key": key, "values": values} for key, values in rows]
        yield Table(
            "ranges", "The values that a trial could have.", ["key", "values"], rows, records
        )
    yield bullets(
        f"{code(name)} sets {code(STANDS_FOR[name])}: it is the {quantity.help}."
        for name, quantity in QUANTITIES.items()
        if name in {*history.parameters, *history.drawn}
    )
