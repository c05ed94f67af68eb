"""The table across graphs that a sweep ends with."""

from collections.abc import Mapping, Sequence

from jabeja.analysis.equal_time import compare_at_equal_time
from jabeja.analysis.instances import configurations_of
from jabeja.analysis.pairwise import BETTER, WORSE, Comparison, PairVerdict, by_opponent, compare
from jabeja.cli.console import print_note, print_table
from jabeja.report import caveats
from jabeja.report.experiment import Experiment
from jabeja.report.render import wording
from jabeja.report.sections.section import Section
from jabeja.runs.record import CUT, Run
from jabeja.runs.spec import RunSpec

_MOST_ROWS = 10


def print_across_graphs(
    runs: Sequence[Run], specs: Mapping[str, RunSpec], measure: str = CUT
) -> None:
    """Print each competitor's standing, if two of them share two graphs."""
    experiment = Experiment.of(Section(measure=measure), configurations_of(runs, specs))
    benchmark, family = experiment.benchmark, experiment.comparisons
    if len(benchmark.competitors) < 2 or benchmark.graphs < 2:
        return
    noun = experiment.terms.noun
    (subject,) = family.subjects
    single = by_opponent(family.judge(compare), subject)
    at_equal_time = family.judge(compare_at_equal_time)
    timed = by_opponent(at_equal_time, subject)
    rows, short = [], False
    for place, each in enumerate(experiment.standings):
        name, records = each.competitor, ["", ""]
        if name != subject:
            if place >= _MOST_ROWS:
                continue
            records = [_record(*single[name]), _record(*timed[name])]
            if timed[name][0].short_of_runs:
                records[1], short = f"{records[1]}?", True
        means = [wording.factor(each.cost.mean), wording.number(each.time.mean)]
        rows.append([name, *means, f"{each.lost}/{each.runs}", *records])
    print()
    print_note(f"Across {wording.extent(benchmark)}:")
    print_table(["competitor", noun, "time", "invalid", "run for run", "equal time"], rows)
    print()
    print_note(
        f"The {noun} and the time are geometric means of the ratio to the best. An invalid run "
        "failed or is unbalanced. The last two columns count the instances on which a row wins, "
        f"ties and loses against {subject}: by mean {noun}, and when the faster side may repeat "
        "its runs. A * marks a significant result by Wilcoxon's test with Holm's "
        f"correction. Times are {caveats.clock(experiment.configurations)}."
    )
    for warning in caveats.other_clock(experiment, at_equal_time):
        print_note(warning)
    if short:
        print_note("A ? marks a faster side with too few runs to fill the time: raise repeats=.")
    if len(rows) < len(benchmark.competitors):
        print_note(f"These are the best {len(rows)} of {len(benchmark.competitors)}.")
    if gaps := wording.gaps(benchmark):
        print_note(gaps)


def _record(comparison: Comparison, verdict: PairVerdict) -> str:
    """Write the second competitor's wins, ties and losses against the first."""
    mark = "*" if verdict.word in (BETTER, WORSE) else ""
    return "-".join(map(str, reversed(comparison.record))) + mark
