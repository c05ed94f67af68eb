"""The rows that the course reports print, beside our runs of the same settings."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping

from jabeja.algorithms.jabeja.rules import DETERMINISTIC_RULES
from jabeja.analysis.best import TOO_FEW_SEEDS
from jabeja.analysis.significance import FEWEST_SEEDS
from jabeja.analysis.summary import Summary, means_of
from jabeja.core.markup import Strong, code
from jabeja.core.text import as_overrides, series
from jabeja.report.experiment import Experiment
from jabeja.report.published import COURSE_RESULTS, SOURCES, CourseRow, course_rows, row_with
from jabeja.report.render.document import Block, Highlight, Table, bullets
from jabeja.report.render.wording import number
from jabeja.runs.record import CUT

EXACT, WITHIN, ERRATUM, OUTSIDE = "exact", "within spread", "erratum", "outside spread"
MISMATCH = "mismatch"
DEVIATIONS = 4  # Standard deviations from our mean, within which a published cut agrees.
_SEED = 0  # The course's program has no other by default.


def reproduction(experiment: Experiment) -> Iterator[Block]:
    """Judge each published row whose graph and settings were run."""
    pairs = [
        (row, our_row)
        for row in course_rows()
        if (our_row := row_with(experiment.by_graph.get(row.graph, ()), row.settings))
    ]
    if not pairs:
        yield "The course reports have no row for these graphs and settings."
        return
    yield (
        f"Under a rule without chance, a row is *{EXACT}* if seed {_SEED} gives its cut, swaps and "
        f"migrations. An *{ERRATUM}* is listed as not coming from its stated settings, and we find "
        f"the listed correction. Under any other rule a row is one unseeded draw, and is "
        f"*{WITHIN}* if its cut lies within {DEVIATIONS} standard deviations of our mean."
    )
    rows, records, mismatches, tally = [], [], [], Counter[str]()
    means = means_of(experiment.runs, COURSE_RESULTS)
    for row, our_row in pairs:
        verdict, ours, deviations = _judge(row, our_row, means[our_row.configuration])
        tally[verdict] += 1
        source, settings = (
            SOURCES[row.source],
            as_overrides(our_row.configuration.changes) or "defaults",
        )
        printed, found = _numbers(row.results), _numbers(ours)
        shown = verdict if math.isnan(deviations) else f"{verdict} ({deviations:+.1f})"
        shown = shown.replace("-", "−")
        if verdict in (ERRATUM, MISMATCH, OUTSIDE):
            shown, named = (
                Strong(shown),
                code(settings) if our_row.configuration.changes else "the defaults",
            )
            mismatches.append(
                f"**{verdict.capitalize()}**: {source} print {printed} for {named} on "
                f"{row.graph} (their table {row.table}), and those settings give {found}."
            )
        rows.append([source, row.table, row.graph, settings, printed, found, shown])
        records.append(
            {"source": source, "table": row.table, "graph": row.graph, "settings": settings}
            | {f"published_{key}": row.results[key] for key in COURSE_RESULTS}
            | {**ours, "deviations": deviations, "verdict": verdict}
        )
    outcomes = [
        f"{tally[EXACT]} reproduced exactly",
        f"{tally[WITHIN]} within {DEVIATIONS} standard deviations of our mean",
        f"{tally[OUTSIDE] or 'none'} further away",
        f"{tally[ERRATUM]} {ERRATUM if tally[ERRATUM] == 1 else 'errata'}",
    ]
    if tally[MISMATCH]:
        outcomes.append(f"**{tally[MISMATCH]} that we fail to reproduce**")
    if tally[TOO_FEW_SEEDS]:
        outcomes.append(f"{tally[TOO_FEW_SEEDS]} with {TOO_FEW_SEEDS} to judge")
    summary = f"Of the {len(pairs)} rows in the course reports, we find {series(outcomes)}."
    yield from (Highlight(summary), summary, bullets(mismatches))
    caption = (
        f"Each row's cut / swaps / migrations, as published and as found here for seed {_SEED} or "
        "as a mean, are in these files. In brackets there is the published cut's distance from our "
        "mean, in standard deviations."
    )
    header = ["report", "table", "graph", "settings", "published", "ours", "verdict"]
    yield Table("", caption, header, rows, records, excerpt=[], labels=4)


def _numbers(results: Mapping[str, float]) -> str:
    return " / ".join(map(number, results.values()))


def _judge(
    row: CourseRow, our_row: Summary, means: dict[str, float]
) -> tuple[str, dict[str, float], float]:
    """Return the verdict on a row, our results behind it, and the z-score of the row's cut."""
    if our_row.configuration.settings["acceptance"] in DETERMINISTIC_RULES:
        for run in our_row.configuration.runs:
            if run.ok and run.settings["seed"] == _SEED:
                ours = {key: run.results[key] for key in COURSE_RESULTS}
                agreeing = ERRATUM if row.corrected else EXACT
                verdict = agreeing if ours == (row.corrected or row.results) else MISMATCH
                return verdict, ours, math.nan
    elif our_row.seeds >= FEWEST_SEEDS:
        deviations = our_row.z_score(row.results[CUT])
        return WITHIN if abs(deviations) <= DEVIATIONS else OUTSIDE, means, deviations
    return TOO_FEW_SEEDS, means, math.nan
