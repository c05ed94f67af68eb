"""The part of a report that says how its numbers come about."""

from collections.abc import Collection, Iterator, Sequence

from jabeja.algorithms.interface import WEIGHTED_MARK
from jabeja.analysis.benchmark import DEFAULT_PROBLEM
from jabeja.analysis.equal_time import VIRTUAL_INSTANCES
from jabeja.analysis.groups import Group
from jabeja.analysis.means import CONVERGED
from jabeja.analysis.seed_ranking import DIFFERS, TOO_FEW_SEEDS
from jabeja.analysis.significance import FEWEST_SEEDS, LEVEL
from jabeja.core.markup import code, markdown
from jabeja.core.text import counted, series
from jabeja.graphs.catalogue import CITATIONS, catalogue
from jabeja.report import caveats
from jabeja.report.experiment import Experiment
from jabeja.report.published import is_benchmark
from jabeja.report.render.document import Block, Heading
from jabeja.report.view_table import VIEWS
from jabeja.runs.record import Run, machines


def method(experiments: Sequence[Experiment], views: Collection[str]) -> Iterator[Block]:
    """Explain the graphs, the runs, and those measures and tests that the views use."""
    groups = [group for experiment in experiments for group in experiment.groups]
    runs = [run for experiment in experiments for run in experiment.runs]
    across = {VIEWS[name].across for name in views}
    yield Heading("Method", "method")
    yield f"**Graphs.** {_graphs(groups)}."
    yield (
        "**Runs.** A configuration is a graph and a full set of settings. Only its own runs, which "
        "differ in nothing but the seed, are averaged. Settings that this report does not name "
        f"have their defaults{_example_default(groups)}."
        f"{_libraries(groups)}{_machines(runs)}"
    )
    yield from (_settings(each) for each in experiments if not each.section.part_of)
    yield " ".join(_measures(groups, runs, views))
    if "seeds" in across:
        yield " ".join(_verdicts(experiments, views))
    if "instances" in across:
        problems = [group.instance.problem for each in experiments for group in each.groups]
        posed = [k for k, usual in DEFAULT_PROBLEM.items() if any(p[k] != usual for p in problems)]
        yield (
            "**Across instances.** An *instance* is a graph with one "
            f"{series(map(code, dict.fromkeys(['k', *posed])))}. "
            "On each, competitors rank by their share of invalid runs, and then by the mean cut "
            "of their valid ones. A ratio leaves out the instances on which a side has no valid "
            "run. Intervals are Student's, on the logarithms of the ratios, and tests are "
            f"Wilcoxon's, two-sided at {LEVEL:.0%} with Holm's correction. Both take the instances "
            "as independent, even where they share a graph."
            + (_EQUAL_TIME if "equal_time" in views else "")
        )


def _example_default(groups: Sequence[Group]) -> str:
    """Name the default number of parts, where all runs have it."""
    k = DEFAULT_PROBLEM["k"]
    return f", such as `k={k}`" if all(group.settings.get("k") == k for group in groups) else ""


_EQUAL_TIME = (
    " *Equal time* is the effectiveness test of Akhremtsev, Sanders and Schulz, averaged over "
    f"{VIRTUAL_INSTANCES} draws from the stored runs of each instance."
)


def _measures(
    groups: Sequence[Group], runs: Sequence[Run], views: Collection[str]
) -> Iterator[str]:
    """Define the measures that apply to these runs."""
    yield (
        "**Measures.** The *cut* is the number (or weight) of edges between parts at the end of a "
        f"run. *Seconds* is a run's {caveats.clock(runs)} when it was computed."
    )
    if any(not group.has_rounds or not group.valid or group.balance > 1 for group in groups):
        yield (
            "*Balance* is the highest ratio of a part's weight to its rounded-up share. A run "
            "above 1 + `imbalance` is *unbalanced*. A run that is unbalanced or failed is "
            "*invalid*, and counts as a loss."
        )
    if any(group.has_rounds for group in groups) and {"table", "means"} & {*views}:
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
        "it. Intervals use Student's t. A *winner* has a significantly lower mean cut than every "
        f"row that it competes with, by two-sided Welch tests at {LEVEL:.0%} with Holm's "
        "correction for all pairs. Without a winner, the lowest row is *tied* with those that the "
        "seeds cannot tell from it, which does not show that they are equal."
    )
    if any(each.section.paired for each in experiments):
        yield "A section with paired tests uses the paired t-test instead."
    if DIFFERS in given:
        yield "Two rows with no spread cannot be tested, and one with another cut *differs*."
    if TOO_FEW_SEEDS in given:
        yield f"A row with fewer than {FEWEST_SEEDS} seeds has *too few seeds* for a test."
    if "course_claims" in views or any(each.section.claims for each in experiments):
        yield (
            "A *claim* gets its section's test, with Holm's correction for its whole table. A "
            "course report's claim on restarts is tested in pairs."
        )


def _settings(experiment: Experiment) -> str:
    """Spell out the settings that a section's tables may not show: shared ones, or behind names."""
    if not experiment.names:
        shared = experiment.overrides(experiment.fixed)
        return f"**Settings.** The runs have {code(shared)}, where these apply." if shared else ""
    settings = {
        name: experiment.overrides(
            {k: v for k, v in g.changes.items() if k not in experiment.within}
        )
        for g, name in experiment.names.items()
    }
    named = (
        f"*{markdown(name)}* is {code(x) if x else 'the defaults'}" for name, x in settings.items()
    )
    return f"**Names.** {'; '.join(named)}."


def _graphs(groups: Sequence[Group]) -> str:
    """State each graph's size and, for the catalogue's graphs, their source."""
    by_source: dict[str, list[str]] = {}
    for name, group in {group.graph: group for group in groups}.items():
        results, text = group.attempts[0].results, markdown(name)
        if "nodes" in results and "edges" in results:
            nodes, edges = int(results["nodes"]), int(results["edges"])
            text += f" has {counted(nodes, 'node')} and {counted(edges, 'edge')}"
        source = f" ({CITATIONS[catalogue()[name].source]})" if is_benchmark(group) else ""
        by_source.setdefault(source, []).append(text)
    return "; ".join(", ".join(texts) + source for source, texts in by_source.items())


def _machines(runs: Sequence[Run]) -> str:
    found = machines(runs)
    some = "All" if all("machine" in run.provenance for run in runs) else "Some"
    return f" {some} were run on {markdown('; '.join(found))}." if found else ""


def _libraries(groups: Sequence[Group]) -> str:
    """Name the versions of the outside partitioners, if any were run."""
    versions = (str(group.settings["version"]).partition(WEIGHTED_MARK)[0] for group in groups)
    libraries = dict.fromkeys(version.partition("+")[2] for version in versions)
    found = [library.replace("-", " ", 1) for library in libraries if library]
    return f" The peers are {markdown(series(found))}." if found else ""
