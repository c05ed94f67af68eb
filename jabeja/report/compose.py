"""A whole report: its summary, claims, method, sections and sources."""

from collections import Counter
from collections.abc import Iterator, Sequence

from jabeja.algorithms.jabeja.settings import JabejaSettings
from jabeja.analysis.significance import LEVEL
from jabeja.graphs.catalogue import CITATIONS, catalogue
from jabeja.report import style, wording
from jabeja.report.claims import claims_table
from jabeja.report.document import Block, Heading, Highlight, bullets
from jabeja.report.experiment import Experiment
from jabeja.report.group import Group
from jabeja.report.markup import code, markdown
from jabeja.report.published import is_benchmark
from jabeja.report.section import Selector
from jabeja.report.views import VIEWS, fitting
from jabeja.report.views.results import CONVERGED
from jabeja.report.wording import count
from jabeja.runs.record import Run

_MOST_ERRORS = 5
_SHOWN_DEFAULTS = ("k", "rounds", "policy", "alpha", "annealing", "T", "delta", "acceptance")


def compose(
    title: str,
    experiments: Sequence[Experiment],
    *,
    opening: str = "",
    on_claims: str = "",
    closing: Sequence[Block] = (),
) -> list[Block]:
    """The blocks of a report. The keywords hold the Markdown that only this kind of report has."""
    with style.theme():
        sections = [
            block
            for number, experiment in enumerate(experiments, start=1)
            for block in _section(experiment, number if len(experiments) > 1 else 0)
        ]
    if claims := list(claims_table(experiments)):
        claims = [Heading("The claims, tested", "claims"), on_claims, *claims]
    runs = distinct_runs(experiments)
    return [
        f"# {markdown(title)}",
        f"{opening} {_extent(experiments, runs)}".strip(),
        *_failures(runs),
        bullets(block.text for block in (*claims, *sections) if isinstance(block, Highlight)),
        *claims,
        *_method(experiments),
        *sections,
        *closing,
    ]


def distinct_runs(experiments: Sequence[Experiment]) -> list[Run]:
    groups = (group for experiment in experiments for group in experiment.groups)
    return list({run.id: run for group in groups for run in group.attempts}.values())


def _section(experiment: Experiment, number: int) -> Iterator[Block]:
    section = experiment.section
    title = section.title if section.part_of else "Results"
    yield Heading(title, section.sweep.name or "results", number)
    pairing = (
        " This section's tests are paired t-tests, which compare runs seed by seed."
        * section.paired
    )
    yield (section.text.strip() + pairing).strip()
    if not experiment.groups:
        yield "This section has no runs on these graphs."
        return
    for name, selector in section.show or [(name, Selector()) for name in fitting(experiment)]:
        chosen = experiment.only(selector)
        if chosen.measured or (chosen.groups and name in ("table", "findings")):
            yield from VIEWS[name](chosen)


def _extent(experiments: Sequence[Experiment], runs: Sequence[Run]) -> str:
    seeds = Counter(tuple(run.configuration().values()) for run in runs)
    graphs = wording.series(map(markdown, _graphs(experiments)))
    each = f", with {count(max(seeds.values()), 'seed')} each" * (len(set(seeds.values())) == 1)
    return (
        f"The results come from {count(len(runs), 'run')} on {graphs}: "
        f"{count(len(seeds), 'configuration')}{each}."
    )


def _failures(runs: Sequence[Run]) -> Iterator[Block]:
    errors = Counter(run.error for run in runs if not run.ok)
    if errors:
        yield (
            f"**{errors.total():,} of {count(len(runs), 'run')} failed.** Each table counts them, "
            "and no mean or figure includes them. The commonest causes:"
        )
        commonest = errors.most_common(_MOST_ERRORS)
        yield bullets(f"{count(times, 'run')}: {code(error)}" for error, times in commonest)


def _method(experiments: Sequence[Experiment]) -> Iterator[Block]:
    defaults = JabejaSettings().values()
    graphs = [_described(name, group) for name, group in _graphs(experiments).items()]
    parted = any(experiment.section.within for experiment in experiments)
    shared = " (and of any setting that is named with the graph)" * parted
    yield Heading("Method", "method")
    yield f"**Graphs.** {'; '.join(graphs)}."
    yield (
        "**Runs.** A configuration is a graph and a full set of settings. Only its own runs, which "
        "differ in nothing but the seed, are averaged. Settings that a table does not name have "
        f"their defaults ({code(wording.overrides({k: defaults[k] for k in _SHOWN_DEFAULTS}))}), "
        "some of which follow the schedule and the rule; the CSV files list them all."
    )
    yield (
        "**Measures.** The *cut* is the number (or weight) of edges between parts at the end of a "
        "run, given as the mean, its 95% Student interval and the best seed's. *Swaps* counts the "
        "partners picked, and *migrations* the nodes that end in another colour than they began "
        "in. *Rounds to converge* is the number of rounds until the cut first comes within "
        f"{CONVERGED:.0%} of the lowest that the run reaches. *Seconds* is one run's processor "
        "time, as measured when it was stored. These four are means. *Balance* is the worst run's "
        "largest part over an even share, rounded up to whole nodes; a row above 1 is marked "
        "*unbalanced*."
    )
    yield (
        "**Verdicts.** A *winner* has a significantly lower mean cut than every other row of its "
        f"graph and number of parts{shared}: two-sided Welch tests at {LEVEL:.0%}, with Holm's "
        "correction for all pairs of those rows. Otherwise the lowest row and those that the seeds "
        "cannot tell from it are *tied*, which does not show that they are equal."
    )


def _graphs(experiments: Sequence[Experiment]) -> dict[str, Group]:
    return {group.graph: group for experiment in experiments for group in experiment.groups}


def _described(name: str, group: Group) -> str:
    nodes, edges = (int(group.attempts[0].results[key]) for key in ("nodes", "edges"))
    size = f"{count(nodes, 'node')} and {count(edges, 'edge')}"
    origin = f" ({CITATIONS[catalogue()[name].source]})" if is_benchmark(group) else ""
    return f"{markdown(name)} has {size}{origin}"
