"""An *experiment*: the groups of one section, with their labels and the statistics on them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from jabeja.algorithms.interface import Trace
from jabeja.algorithms.table import PROBLEM_KEYS
from jabeja.analysis.benchmark import Benchmark, Instance
from jabeja.analysis.groups import Group
from jabeja.analysis.pairwise import ComparisonFamily
from jabeja.analysis.ranking import Standing, standings
from jabeja.analysis.seed_ranking import SeedRanking
from jabeja.core.settings import DIGEST_MARK, Value
from jabeja.core.text import as_overrides
from jabeja.report.sections.runner import Runner
from jabeja.report.sections.section import Section, Selector
from jabeja.runs.configurations import split, varying, without_digests
from jabeja.runs.record import CUT
from jabeja.runs.store import Store

_MOST_SPELLED_OUT = 3  # With more keys than these, a label leaves out those at their defaults.


@dataclass(frozen=True)
class Experiment:
    """A section's runs, grouped by configuration. Each view shows an experiment."""

    section: Section
    groups: Sequence[Group]
    store: Store | None = None  # For the runs' traces.
    runner: Runner | None = None  # Only where the report is on a sweep file.

    def only(self, selector: Selector) -> "Experiment":
        chosen = selector.pick(self.groups)
        return self if len(chosen) == len(self.groups) else replace(self, groups=chosen)

    def traces(self, group: Group) -> list[Trace]:
        """Return the traces of a group's successful runs, or none without a store."""
        return [self.store.trace(run) for run in group.runs] if self.store else []

    @property
    def measure(self) -> str:
        return self.groups[0].measure if self.groups else CUT

    @cached_property
    def measured(self) -> list[Group]:
        """The groups in which some run succeeded."""
        return [group for group in self.groups if group.runs]

    @cached_property
    def by_graph(self) -> dict[str, list[Group]]:
        return split(self.measured, lambda group: group.graph)

    @cached_property
    def by_instance(self) -> dict[str, list[Group]]:
        ordered = (group for groups in self.by_graph.values() for group in groups)
        return split(ordered, lambda group: self.instance_titles[group.instance])

    @cached_property
    def strata(self) -> dict[str, list[Group]]:
        """All groups by *stratum*: only those that share a graph and the `within` keys compete."""
        graphs = split(self.groups, lambda group: group.graph).values()
        return split((g for groups in graphs for g in groups), lambda g: _title(g, self.within))

    @cached_property
    def keys(self) -> list[str]:
        """The settings that vary, less those that only follow an option to its defaults."""
        changed = {key for group in self.groups for key in group.changes}
        keys = [key for key in self._varying if key in changed or key in self._needed]
        return sorted(keys, key=lambda key: key not in ("algorithm", *self.section.within))

    @cached_property
    def fixed(self) -> dict[str, Value]:
        """The settings that are no default, and the same wherever they apply."""
        return {k: v for g in self.groups for k, v in g.changes.items() if k not in self._varying}

    @cached_property
    def within(self) -> list[str]:
        """The varying keys that divide a graph's groups into strata."""
        return [key for key in self.keys if key in (*PROBLEM_KEYS, *self.section.within)]

    @cached_property
    def names(self) -> dict[Group, str]:
        """The section's names for the groups, unless they fail to tell them all apart."""
        names = {
            group: name
            for name, selector in reversed(list(self.section.names.items()))
            for group in self.groups
            if selector.matches(group.traits)
        }
        distinct = {(_title(group, self.within), name) for group, name in names.items()}
        return names if len(distinct) == len(self.groups) else {}

    def label(self, group: Group, without: Sequence[str] = ()) -> str:
        """Return the settings, or the name, that tell a group from the others of its graph."""
        keys = [key for key in self.keys if key in group.settings and key not in without]
        if self.names:
            return _joined(_values(group, set(keys) & set(self.within)), self.names[group])
        if len(self.keys) > _MOST_SPELLED_OUT:
            always = {"algorithm", *self._needed, *self.within}
            keys = [key for key in keys if key in group.changes or key in always]
        unvaried = "these settings" if self.fixed and not self.keys else "defaults"
        return as_overrides({key: group.settings[key] for key in keys}) or unvaried

    @cached_property
    def labels(self) -> list[str]:
        return list(dict.fromkeys(map(self.label, self.measured)))

    def competitor(self, group: Group) -> str:
        """Return a short name for a group's way of solving a problem, the same in each instance."""
        alone = not self.names and set(self.keys) <= set(PROBLEM_KEYS)
        label = str(group.settings["algorithm"]) if alone else self.label(group, PROBLEM_KEYS)
        label = label if self.names else label.removeprefix("algorithm=")
        for long, short in self._short_labels.items():
            label = label.replace(long, short)
        return label

    @cached_property
    def instance_titles(self) -> dict[Instance, str]:
        keys = set(self.keys) & set(PROBLEM_KEYS)
        return {group.instance: _title(group, keys) for group in self.groups}

    @cached_property
    def rankings(self) -> dict[str, SeedRanking]:
        """The ranking of each stratum in which some run succeeded, by the stratum's title."""
        return {
            title: SeedRanking.of(groups, self.section.paired)
            for title, groups in self.strata.items()
            if any(group.runs for group in groups)
        }

    @cached_property
    def verdicts(self) -> dict[Group, str]:
        return {g: word for each in self.rankings.values() for g, word in each.verdicts.items()}

    @cached_property
    def leaders(self) -> set[Group]:
        return {group for ranking in self.rankings.values() for group in ranking.leaders}

    @cached_property
    def by_competitor(self) -> dict[str, list[Group]]:
        return split(self.groups, self.competitor)

    @cached_property
    def benchmark(self) -> Benchmark:
        rows = [
            run.row() | {"competitor": name, "imbalance": group.instance.imbalance}
            for name, groups in self.by_competitor.items()
            for group in groups
            for run in group.attempts
        ]
        return Benchmark.of(rows, self.measure)

    @cached_property
    def standings(self) -> list[Standing]:
        return standings(self.benchmark)

    @cached_property
    def comparisons(self) -> ComparisonFamily:
        algorithms = {each.competitor: self.algorithm(each.competitor) for each in self.standings}
        subject, names = self.section.subject, self.benchmark.competitors
        chosen = [name for name in names if subject and subject.pick(self.by_competitor[name])]
        return ComparisonFamily(self.benchmark, algorithms, chosen)

    def algorithm(self, competitor: str) -> str:
        return str(self.by_competitor[competitor][0].settings["algorithm"])

    @cached_property
    def _varying(self) -> list[str]:
        return varying([group.settings for group in self.groups])

    @cached_property
    def _needed(self) -> set[str]:
        """The keys at their defaults without which two groups of one graph would look alike."""
        needed: set[str] = set()
        for groups in split(self.groups, lambda g: (g.graph, *sorted(g.changes.items()))).values():
            needed.update(varying([group.settings for group in groups]))
        return needed | ({"version"} & set(self._varying))

    @cached_property
    def _short_labels(self) -> dict[str, str]:
        """The names of users' functions and files, where they need no digest to be told apart."""
        values = {v for group in self.groups for v in group.settings.values() if isinstance(v, str)}
        return without_digests(value for value in sorted(values) if DIGEST_MARK in value)


def _values(group: Group, keys: Collection[str]) -> str:
    return as_overrides({key: value for key, value in group.settings.items() if key in keys})


def _title(group: Group, keys: Collection[str]) -> str:
    return _joined(group.graph, _values(group, keys))


def _joined(*parts: str) -> str:
    return ", ".join(filter(None, parts))
