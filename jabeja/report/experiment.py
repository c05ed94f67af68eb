"""An *experiment*: the table of one section's runs, which is what each view is given."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import pandas as pd

from jabeja.analysis.benchmark import Benchmark
from jabeja.analysis.best import Ranking
from jabeja.analysis.instances import Configuration
from jabeja.analysis.pairwise import ComparisonFamily
from jabeja.analysis.ranking import Standing, standings
from jabeja.analysis.summary import Summary, rows_of, summarise
from jabeja.analysis.table import tabulate, with_measure
from jabeja.report.labels import Labels
from jabeja.report.sections.runner import Runner
from jabeja.report.sections.section import Section
from jabeja.runs.configurations import split
from jabeja.runs.measures import Terms
from jabeja.runs.tables import TraceSource


@dataclass(frozen=True, eq=False)
class Experiment:
    """A section's table of runs. It keeps each statistic that a view has asked for."""

    section: Section
    runs: pd.DataFrame  # See `analysis/table.py`.
    store: TraceSource | None = None
    runner: Runner | None = None  # Only where the report is on a sweep file.
    selected_from: "Experiment | None" = None  # The section's experiment, if this is a part of it.

    @classmethod
    def of(
        cls,
        section: Section,
        configurations: Sequence[Configuration],
        store: TraceSource | None = None,
        runner: Runner | None = None,
    ) -> Self:
        return cls(section, tabulate(configurations, store), store, runner)

    def by(self, measure: str) -> "Experiment":
        """Return the same runs, to be compared by another measure."""
        if measure == self.section.measure:
            return self
        whole = self.selected_from and self.selected_from.by(measure)
        return replace(self, section=replace(self.section, measure=measure), selected_from=whole)

    @property
    def terms(self) -> Terms:
        """The words for the section's measure."""
        return Terms.of(self.section.measure)

    @cached_property
    def configurations(self) -> list[Configuration]:
        return list(self.runs["configuration"].unique())

    @cached_property
    def labels(self) -> Labels:
        whole = self.selected_from.labels if self.selected_from else None
        return Labels(self.section, self.configurations, whole)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """The summary of each configuration that has the measure, by graph and `stratum`."""
        measure = self.section.measure
        table = summarise(with_measure(self.runs, measure), measure)
        table["stratum"] = table["configuration"].map(self.labels.stratum)
        return table.sort_values(["graph", "stratum"], key=_in_order_of_appearance)

    @cached_property
    def rows(self) -> list[Summary]:
        """The rows of `summary`."""
        return rows_of(self.summary)

    @cached_property
    def by_graph(self) -> dict[str, list[Summary]]:
        """The rows in which some run succeeded, by graph."""
        return split((row for row in self.rows if row.seeds), lambda row: row.graph)

    @cached_property
    def rankings(self) -> dict[str, Ranking]:
        """The ranking of each stratum in which some run succeeded, by the stratum's title."""
        strata = split(self.rows, lambda row: self.labels.stratum(row.configuration))
        return {
            title: Ranking.of(rows, self.section.paired)
            for title, rows in strata.items()
            if any(row.seeds for row in rows)
        }

    @cached_property
    def verdicts(self) -> dict[Summary, str]:
        return {row: x for each in self.rankings.values() for row, x in each.verdicts.items()}

    @cached_property
    def leaders(self) -> set[Summary]:
        return {row for ranking in self.rankings.values() for row in ranking.leaders}

    @cached_property
    def competitors(self) -> dict[str, list[Configuration]]:
        return split(self.configurations, self.labels.competitor)

    @cached_property
    def benchmark(self) -> Benchmark:
        names = {each: name for name, own in self.competitors.items() for each in own}
        runs = self.runs.assign(competitor=self.runs["configuration"].map(names))
        return Benchmark.of(runs, self.section.measure)

    @cached_property
    def standings(self) -> list[Standing]:
        return standings(self.benchmark)

    @cached_property
    def comparisons(self) -> ComparisonFamily:
        ranked = {each.competitor: self.competitors[each.competitor] for each in self.standings}
        algorithms = {name: str(own[0].settings["algorithm"]) for name, own in ranked.items()}
        subject, names = self.section.subject, self.benchmark.competitors
        chosen = [name for name in names if subject and subject.pick(ranked[name])]
        return ComparisonFamily(self.benchmark, algorithms, chosen)


def _in_order_of_appearance(column: "pd.Series[str]") -> "pd.Series[int]":
    return pd.Series(pd.factorize(column)[0], column.index)
