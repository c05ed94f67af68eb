"""A whole report: its summary, claims, method, sections and sources."""

from collections import Counter
from collections.abc import Iterator, Sequence

from jabeja.core.text import counted, series
from jabeja.report.experiment import Experiment
from jabeja.report.pages.claims import claims_table
from jabeja.report.pages.method import method
from jabeja.report.render.document import Block, Heading, Highlight, bullets
from jabeja.report.render.markup import code, markdown
from jabeja.report.sections.section import Selector
from jabeja.report.view_table import VIEWS
from jabeja.report.views import fitting, show
from jabeja.runs.configurations import by_configuration
from jabeja.runs.record import Run

_MOST_ERRORS = 5
_MOST_GRAPHS = 8  # The introduction names this many, and only counts more.


def compose(
    title: str,
    experiments: Sequence[Experiment],
    introduction: str = "",
    on_claims: str = "",
    closing: Sequence[Block] = (),
) -> list[Block]:
    """Make a report's blocks, inside `style.theme`. The last three arguments are Markdown."""
    shown = {name for experiment in experiments for name, _ in _views(experiment)}
    sections: list[Block] = []
    for number, experiment in enumerate(experiments, start=1):
        sections += _section(experiment, number if len(experiments) > 1 else 0)
    if claims := list(claims_table(experiments)):
        claims = [Heading("The claims, tested", "claims"), on_claims, *claims]
    runs = distinct_runs(experiments)
    return [
        f"# {markdown(title)}",
        f"{introduction} {_extent(experiments, runs)}".strip(),
        *_failures(runs),
        bullets(block.text for block in (*claims, *sections) if isinstance(block, Highlight)),
        *claims,
        *method(experiments, shown),
        *sections,
        *closing,
    ]


def distinct_runs(experiments: Sequence[Experiment]) -> list[Run]:
    """Return each run once. The same graph under another name counts as another run."""
    groups = (group for experiment in experiments for group in experiment.groups)
    return list({_identity(run): run for group in groups for run in group.attempts}.values())


def _identity(run: Run) -> tuple[object, ...]:
    return *run.configuration().items(), run.settings["seed"]


def _section(experiment: Experiment, number: int) -> Iterator[Block]:
    section = experiment.section
    title = section.title if section.part_of else "Results"
    yield Heading(title, section.sweep.name or "results", number)
    pairing = "This section's tests are paired t-tests, which compare runs seed by seed."
    yield f"{section.text.strip()} {pairing if section.paired else ''}".strip()
    if not experiment.groups:
        yield "This section has no runs on these graphs."
        return
    for name, selector in _views(experiment):
        chosen = experiment.only(selector)
        if chosen.measured or (chosen.groups and VIEWS[name].shows_failures):
            yield from show(name, chosen)


def _views(experiment: Experiment) -> Sequence[tuple[str, Selector]]:
    return experiment.section.show or [(name, Selector()) for name in fitting(experiment)]


def _extent(experiments: Sequence[Experiment], runs: Sequence[Run]) -> str:
    seeds = [len(attempts) for attempts in by_configuration(runs)]
    names = dict.fromkeys(group.graph for experiment in experiments for group in experiment.groups)
    graphs = series(map(markdown, names))
    graphs = graphs if len(names) <= _MOST_GRAPHS else counted(len(names), "graph")
    fewest, most = min(seeds), max(seeds)
    each = counted(most, "seed") if fewest == most else f"{fewest} to {most} seeds"
    return (
        f"The results come from {counted(len(runs), 'run')} on {graphs}: "
        f"{counted(len(seeds), 'configuration')}, with {each} each."
    )


def _failures(runs: Sequence[Run]) -> Iterator[Block]:
    errors = Counter(run.error for run in runs if not run.ok)
    if errors:
        yield (
            f"**{errors.total():,} of {counted(len(runs), 'run')} failed.** Each counts as a loss, "
            "and enters no mean. The commonest causes:"
        )
        commonest = errors.most_common(_MOST_ERRORS)
        yield bullets(f"{counted(times, 'run')}: {code(error)}" for error, times in commonest)
