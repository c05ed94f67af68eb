"""A whole report: its summary, contents, sections, claims, method and sources."""

from collections import Counter
from collections.abc import Iterator, Sequence

from jabeja.analysis.table import with_measure
from jabeja.core.markup import code, markdown
from jabeja.core.text import counted, series
from jabeja.report import caveats, selection
from jabeja.report.experiment import Experiment
from jabeja.report.pages.method import method
from jabeja.report.pages.source import RunOrigins
from jabeja.report.render import wording
from jabeja.report.render.document import Block, Heading, Highlight, Table, bullets, contents
from jabeja.report.sections.section import Selector
from jabeja.report.view_table import VIEWS
from jabeja.report.views import fitting, instances_to_test, show
from jabeja.report.views.claims import claims_table
from jabeja.report.views.verdicts import seeds_to_settle
from jabeja.runs.configurations import by_configuration
from jabeja.runs.record import Run, different_machines

_MOST_ERRORS = 5
_MOST_GRAPHS = 8  # The introduction names this many, and only counts more.
_MARKS = (
    "In a table of means, ± gives the 95% interval. Where no row wins, stars mark those that may "
    "be the best. Its CSV file adds swaps, migrations, rounds to converge and times."
)


def compose(
    title: str,
    experiments: Sequence[Experiment],
    introduction: str = "",
    on_claims: str = "",
    closing: Sequence[Block] = (),
    source: RunOrigins | None = None,
) -> list[Block]:
    """Make a report's blocks, inside `style.theme`.

    `introduction`, `on_claims` and `closing` are Markdown. `source` says how the runs were made.
    """
    sections: list[Block] = []
    shown: set[str] = set()
    for number, experiment in enumerate(experiments, start=1):
        views = _views(experiment)
        shown.update(name for name, _ in views)
        sections += _section(experiment, views, number if len(experiments) > 1 else 0)
    advice = more_seeds(experiments, source) if source else ""
    body: list[Block] = [
        *sections,
        advice and f"Where there is no winner, more seeds may find one: {code(advice)}.",
        *_claims(experiments, on_claims),
        *method(experiments, shown, source),
        *closing,
    ]
    headings = [block for block in body if isinstance(block, Heading)]
    listed: list[Block] = [Heading("Contents", "contents"), contents(headings)]
    runs = distinct_runs(experiments)
    return [
        f"# {markdown(title)}",
        f"{introduction} {_extent(experiments, runs)}".strip(),
        *_failures(runs),
        *(f"**{markdown(each)}**" for each in filter(None, _caveats(experiments, runs))),
        bullets(block.text for block in body if isinstance(block, Highlight)),
        _MARKS if "means" in shown else "",
        *(listed if len(experiments) > 1 else []),
        *body,
    ]


def distinct_runs(experiments: Sequence[Experiment]) -> list[Run]:
    """Return each run once. The same graph under another name counts as another run."""
    configurations = (each for experiment in experiments for each in experiment.configurations)
    return list({run.identity(): run for each in configurations for run in each.runs}.values())


def _section(
    experiment: Experiment, views: Sequence[tuple[str, Selector]], number: int
) -> Iterator[Block]:
    section = experiment.section
    title = section.title if section.part_of or number else "Results"
    yield Heading(title, section.sweep.name or "results", number)
    pairing = "The tests are paired by seed, so a small, steady gain can win."
    yield f"{section.text.strip()} {pairing if section.paired else ''}".strip()
    if not experiment.configurations:
        yield "This section has no runs on these graphs."
        return
    yield _unmeasured(experiment)
    for part in selection.apart(experiment):
        for name, selector in views:
            chosen = selection.only(part, selector)
            if chosen.by_graph or (chosen.rows and VIEWS[name].shows_failures):
                yield from show(name, chosen)
    if not section.show:
        yield _untested(experiment)


def more_seeds(experiments: Sequence[Experiment], source: RunOrigins) -> str:
    """Write the command that adds seeds, if these may find a winner where the page has none."""
    if not source.extendable:
        return ""
    with_verdicts = [
        experiment
        for experiment in experiments
        if any(VIEWS[name].across == "seeds" for name, _ in _views(experiment))
    ]
    seeds = seeds_to_settle(with_verdicts)
    return f"{source.extendable} repeats={seeds}" if seeds else ""


def _unmeasured(experiment: Experiment) -> str:
    """Name the configurations with runs that lack the measure, which no view shows."""
    runs = experiment.runs
    lacking = runs.drop(with_measure(runs, experiment.section.measure).index)["configuration"]
    if names := wording.leaves_out(map(experiment.labels.competitor, lacking.unique())):
        return markdown(f"This section is on the runs that have {experiment.terms.noun}.{names}")
    return ""


def _views(experiment: Experiment) -> Sequence[tuple[str, Selector]]:
    return experiment.section.show or [(name, Selector()) for name in fitting(experiment)]


def _untested(experiment: Experiment) -> str:
    """Say why configurations on several graphs have no test across them, if they have none."""
    benchmark = experiment.benchmark
    if len(benchmark.competitors) < 2 or benchmark.graphs < 2:
        return ""
    if len(benchmark.instances) >= (needed := instances_to_test(experiment)):
        return ""
    return (
        f"A test of these configurations across graphs needs {needed} instances, and there are "
        f"{len(benchmark.instances)}: add graphs or values of `k`."
    )


def _claims(experiments: Sequence[Experiment], introduction: str) -> list[Block]:
    """Show the sections' claims. With an introduction, they are a report's own questions."""
    if not (blocks := list(claims_table(experiments))):
        return []
    if not introduction:
        return [Heading("The claims, tested", "claims"), *blocks]
    tables = [block for block in blocks if isinstance(block, Table)]
    return [Heading("Our own questions", "claims"), introduction, *tables]


def _extent(experiments: Sequence[Experiment], runs: Sequence[Run]) -> str:
    seeds = [len(attempts) for attempts in by_configuration(runs)]
    names = dict.fromkeys(x.graph for experiment in experiments for x in experiment.configurations)
    graphs = series(map(markdown, names))
    graphs = graphs if len(names) <= _MOST_GRAPHS else counted(len(names), "graph")
    fewest, most = min(seeds), max(seeds)
    each = counted(most, "seed") if fewest == most else f"{fewest} to {most} seeds"
    return (
        f"The results come from {counted(len(runs), 'run')} on {graphs}: "
        f"{counted(len(seeds), 'configuration')}, with {each} each."
    )


def _caveats(experiments: Sequence[Experiment], runs: Sequence[Run]) -> list[str]:
    copies = dict.fromkeys(text for each in experiments for text in caveats.copies(each))
    return [*copies, different_machines(runs)]


def _failures(runs: Sequence[Run]) -> Iterator[Block]:
    errors = Counter(run.error for run in runs if not run.ok)
    if errors:
        yield (
            f"**{errors.total():,} of {counted(len(runs), 'run')} failed.** They count against "
            "their configurations, and enter no mean. The commonest causes:"
        )
        commonest = errors.most_common(_MOST_ERRORS)
        yield bullets(f"{counted(times, 'run')}: {code(error)}" for error, times in commonest)
