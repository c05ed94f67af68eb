"""A whole report: its summary, claims, method, sections and sources."""

from collections import Counter
from collections.abc import Iterator, Sequence

from jabeja.analysis.seed_ranking import HOLDS, REVERSED, ClaimTest, among, between, judge_claims
from jabeja.core.markup import Strong, code, markdown
from jabeja.core.text import counted, series
from jabeja.report.experiment import Experiment
from jabeja.report.pages.method import method
from jabeja.report.render import wording
from jabeja.report.render.document import Block, Heading, Highlight, Table, bullets
from jabeja.report.sections.section import Claim, Selector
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
    return list({run.identity(): run for group in groups for run in group.attempts}.values())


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


def claims_table(experiments: Sequence[Experiment]) -> Iterator[Block]:
    """Show the tests of every section's claims, with one correction for them all."""
    claims = [(claim, each) for each in experiments for claim in each.section.claims]
    graphs = list(dict.fromkeys(graph for _, each in claims for graph in each.by_graph))
    tests = {}  # By row and graph.
    for row, (claim, experiment) in enumerate(claims):
        for graph in experiment.by_graph:
            if test := _test(claim, experiment, graph):
                tests[row, graph] = test
    if not tests:
        return
    rows = [[claim.text, *["not tested"] * len(graphs)] for claim, _ in claims]
    records, judged = [], judge_claims(list(tests.values()))
    for (row, graph), (verdict, adjusted) in zip(tests, judged, strict=True):
        first, second, p = tests[row, graph]
        unbalanced = first.sample.unbalanced + second.sample.unbalanced
        lost = wording.losses(unbalanced, first.sample.failed + second.sample.failed)
        remarks = ", ".join(filter(None, [wording.change(first.mean, second.mean), lost]))
        emphasis = Strong if verdict in (HOLDS, REVERSED) else str
        rows[row][graphs.index(graph) + 1] = emphasis(f"{verdict} ({remarks})")
        records.append(
            {"claim": rows[row][0], "graph": graph, "mean_cut": first.mean, "against": second.mean}
            | {"p": p, "p_adjusted": adjusted, "unbalanced": unbalanced > 0, "verdict": verdict}
        )
    verdicts = [verdict for verdict, _ in judged]
    held, reversed_ = verdicts.count(HOLDS), verdicts.count(REVERSED)
    yield Highlight(
        f"Tested graph by graph, the claims below hold in {held} of {counted(len(tests), 'case')} "
        f"and are reversed in {reversed_}. The seeds leave {len(tests) - held - reversed_} "
        "undecided."
    )
    caption = (
        "Each claim on each graph. In brackets is the mean cut of the side that should win, "
        "against the other's; where a setting should matter, its lowest mean against its highest. "
        "Verdicts are corrected for all the tests in this table, so they may be more cautious than "
        "those of a section."
    )
    yield Table("", caption, ["claim", *graphs], rows, records)


def _test(claim: Claim, experiment: Experiment, graph: str) -> ClaimTest | None:
    groups, by_seed = experiment.by_graph[graph], experiment.section.paired
    if claim.worse is None:
        return among(claim.better.pick(groups), by_seed)
    return between(claim.better.pick(groups), claim.worse.pick(groups), by_seed)
