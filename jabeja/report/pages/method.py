"""The part of a report that says how its numbers come about."""

from collections.abc import Collection, Iterator, Sequence

from jabeja.algorithms.interface import release_of
from jabeja.analysis.best import DIFFERS, TOO_FEW_SEEDS, TOO_NOISY
from jabeja.analysis.equal_time import VIRTUAL_INSTANCES
from jabeja.analysis.instances import DEFAULT_PROBLEM, Configuration
from jabeja.analysis.significance import FEWEST_SEEDS, LEVEL
from jabeja.core.markup import code, markdown
from jabeja.core.text import counted, series
from jabeja.graphs.catalogue import CITATIONS, catalogue
from jabeja.report import caveats
from jabeja.report.experiment import Experiment
from jabeja.report.pages.source import RunOrigins
from jabeja.report.published import is_benchmark
from jabeja.report.render.document import Block, Heading
from jabeja.report.view_table import VIEWS
from jabeja.runs.measures import CONVERGED, Terms
from jabeja.runs.record import CUT, Run, machines


def method(
    experiments: Sequence[Experiment], views: Collection[str], source: RunOrigins | None = None
) -> Iterator[Block]:
    """Explain the graphs, the runs, and those measures and tests that the views use."""
    configurations = [one for experiment in experiments for one in experiment.configurations]
    runs = [run for one in configurations for run in one.runs if run.ok]
    across = {VIEWS[name].across for name in views}
    yield Heading("Method", "method")
    yield f"**Graphs.** {_graphs(configurations)}."
    yield (
        "**Runs.** A configuration is a graph and a full set of settings. Only its own runs, which "
        "differ in nothing but the seed, are averaged. Settings that this report does not name "
        f"have their defaults{_example_default(configurations)}."
        f"{_libraries(configurations)}{_machines(runs)}"
    )
    yield (source or RunOrigins()).in_words(runs)
    yield from (_settings(each) for each in experiments if not each.section.part_of)
    yield " ".join(_measures(experiments, views))
    if "seeds" in across:
        yield " ".join(_verdicts(experiments, views))
    if "instances" in across:
        problems = [one.instance.problem for one in configurations]
        posed = [k for k, usual in DEFAULT_PROBLEM.items() if any(p[k] != usual for p in problems)]
        yield (
            "**Across instances.** An *instance* is a graph with one "
            f"{series(map(code, dict.fromkeys(['k', *posed])))}. "
            "On each, competitors rank by their share of invalid runs, and then by the mean "
            "of their valid ones. A ratio leaves out the instances on which a side has no valid "
            "run. Intervals are Student's, on the logarithms of the ratios, and tests are "
            f"Wilcoxon's, two-sided at {LEVEL:.0%} with Holm's correction. Both take the instances "
            "as independent, even where they share a graph."
            + (_EQUAL_TIME if "equal_time" in views else "")
        )


def _example_default(configurations: Sequence[Configuration]) -> str:
    """Name the default number of parts, where all runs have it."""
    k = DEFAULT_PROBLEM["k"]
    return f", such as `k={k}`" if all(one.settings.get("k") == k for one in configurations) else ""


_EQUAL_TIME = (
    " *Equal time* is the effectiveness test of Akhremtsev, Sanders and Schulz, averaged over "
    f"{VIRTUAL_INSTANCES} draws from the stored runs of each instance."
)


def _measures(experiments: Sequence[Experiment], views: Collection[str]) -> Iterator[str]:
    """Define the measures that apply to these runs."""
    rows = [row for experiment in experiments for row in experiment.rows]
    configurations = [row.configuration for row in rows]
    yield (
        "**Measures.** The *cut* is the number (or weight) of edges between parts at the end of a "
        f"run. *Seconds* is a run's {caveats.clock(configurations)} when it was computed."
    )
    for measure in dict.fromkeys(each.section.measure for each in experiments):
        if measure != CUT:
            better = Terms.of(measure).lower
            yield f"Rows are compared by {code(measure)}, for which {better} is better."
    if any(not row.configuration.has_rounds or not row.valid or row.balance > 1 for row in rows):
        yield (
            "*Balance* is the highest ratio of a part's weight to its rounded-up share. A run "
            "above 1 + `imbalance` is *unbalanced*. A run that is unbalanced or failed is "
            "*invalid*, and counts as a loss."
        )
    if any(one.has_rounds for one in configurations) and {"table", "means"} & {*views}:
        yield (
            "*Swaps* counts the exchanges, and *migrations* the nodes that end in another "
            "colour than they began in. *Rounds to converge* is the number of rounds until the cut "
            f"first comes within {CONVERGED:.0%} of the lowest that the run reaches. These are "
            "means."
        )


def _verdicts(experiments: Sequence[Experiment], views: Collection[str]) -> Iterator[str]:
    """Explain the test over seeds, and those of its rarer verdicts that occur."""
    given = {word for experiment in experiments for word in experiment.verdicts.values()}
    yield (
        "**Verdicts.** Rows compete only within one graph and any settings that are named with "
        "it. Intervals use Student's t. The rows that may be the best come from Gupta's subset "
        "selection, for unequal variances: a row is ruled out if another has a better mean by a "
        f"one-sided Welch test at {LEVEL:.0%} divided by the number of rows. A *winner* is the "
        "only row left. Otherwise those left are *tied*, which does not show that they are equal."
    )
    if TOO_NOISY in given:
        yield (
            "A row that is left only because its own seeds differ so much is *too noisy* to judge. "
            "If all rivals of the first row are, it *leads*."
        )
    if any(each.section.paired for each in experiments):
        yield "A section with paired tests uses the paired t-test instead."
    if DIFFERS in given:
        yield "Two rows with no spread cannot be tested, and one with another value *differs*."
    if TOO_FEW_SEEDS in given:
        yield f"A row with fewer than {FEWEST_SEEDS} seeds has *too few seeds* for a test."
    if "course_claims" in views or any(each.section.claims for each in experiments):
        yield (
            "A *claim* gets a two-sided test, with Holm's correction for its whole table. A "
            "course report's claim on restarts is tested in pairs."
        )


def _settings(experiment: Experiment) -> str:
    """Spell out the settings that a section's tables may not show: shared ones, or behind names."""
    labels = experiment.labels
    if not labels.names:
        shared = labels.overrides(labels.fixed)
        return f"**Settings.** The runs have {code(shared)}, where these apply." if shared else ""
    settings = {
        name: labels.overrides({k: v for k, v in g.changes.items() if k not in labels.within})
        for g, name in labels.names.items()
    }
    named = (
        f"*{markdown(name)}* is {code(x) if x else 'the defaults'}" for name, x in settings.items()
    )
    return f"**Names.** {'; '.join(named)}."


def _graphs(configurations: Sequence[Configuration]) -> str:
    """State each graph's size and, for the catalogue's graphs, their source."""
    by_source: dict[str, list[str]] = {}
    for name, one in {one.graph: one for one in configurations}.items():
        results, text = one.runs[0].results, markdown(name)
        if "nodes" in results and "edges" in results:
            nodes, edges = int(results["nodes"]), int(results["edges"])
            text += f" has {counted(nodes, 'node')} and {counted(edges, 'edge')}"
        source = f" ({CITATIONS[catalogue()[name].source]})" if is_benchmark(one) else ""
        by_source.setdefault(source, []).append(text)
    return "; ".join(", ".join(texts) + source for source, texts in by_source.items())


def _machines(runs: Sequence[Run]) -> str:
    found = machines(runs)
    some = "All" if all("machine" in run.provenance for run in runs) else "Some"
    return f" {some} were run on {markdown('; '.join(found))}." if found else ""


def _libraries(configurations: Sequence[Configuration]) -> str:
    """Name the versions of the outside partitioners, if any were run."""
    versions = (release_of(str(one.settings["version"])) for one in configurations)
    libraries = dict.fromkeys(version.partition("+")[2] for version in versions)
    found = [library.replace("-", " ", 1) for library in libraries if library]
    return f" The peers are {markdown(series(found))}." if found else ""
