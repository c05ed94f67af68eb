"""The groups of one section: what tells them apart, and which of them compete."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

from jabeja.algorithms.interface import Trace
from jabeja.algorithms.table import PROBLEM_KEYS
from jabeja.analysis.benchmark import Benchmark
from jabeja.analysis.groups import Group
from jabeja.analysis.ranking import Standing, standings
from jabeja.core.settings import DIGEST_MARK, Value
from jabeja.core.text import as_overrides
from jabeja.report.contest import Contest
from jabeja.report.sections.runner import Runner
from jabeja.report.sections.section import Section, Selector
from jabeja.runs.configurations import varying
from jabeja.runs.store import Store

Key = TypeVar("Key", bound=Hashable)

_MOST_SPELLED_OUT = 3  # With more keys than these, a label leaves out those at their defaults.


@dataclass(frozen=True)
class Experiment:
    """What a view shows: a section's runs, by configuration."""

    section: Section
    groups: Sequence[Group]
    store: Store | None = None  # It holds the runs' traces.
    runner: Runner | None = None  # Only where the report is on a sweep file.

    def only(self, selector: Selector) -> "Experiment":
        chosen = [group for group in self.groups if selector.matches(group.traits)]
        return self if len(chosen) == len(self.groups) else replace(self, groups=chosen)

    def traces(self, group: Group) -> list[Trace]:
        """Those of a group's successful runs, or none without a store."""
        return [self.store.trace(run) for run in group.runs] if self.store else []

    @cached_property
    def measured(self) -> list[Group]:
        """The groups in which some run succeeded."""
        return [group for group in self.groups if group.runs]

    @cached_property
    def by_graph(self) -> dict[str, list[Group]]:
        return split(self.measured, lambda group: group.graph)

    @cached_property
    def by_instance(self) -> dict[str, list[Group]]:
        return split((g for groups in self.by_graph.values() for g in groups), self.instance_title)

    @cached_property
    def by_contest(self) -> dict[str, list[Group]]:
        """Every group, failed ones too, in the order of a table."""
        graphs = split(self.groups, lambda group: group.graph).values()
        return split((group for groups in graphs for group in groups), self._contest_title)

    @cached_property
    def keys(self) -> list[str]:
        """The settings that vary, less those that only follow an option to its defaults."""
        keys = [key for key in self._varying if key in self._typed or key in self._needed]
        return sorted(keys, key=lambda key: key not in ("algorithm", *self.section.within))

    @cached_property
    def fixed(self) -> dict[str, Value]:
        """The settings that are no default, and the same wherever they apply."""
        return {k: v for g in self.groups for k, v in g.changes.items() if k not in self._varying}

    @cached_property
    def within(self) -> list[str]:
        """The keys that part a graph's contests."""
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
        distinct = {(self._contest_title(group), name) for group, name in names.items()}
        return names if len(distinct) == len(self.groups) else {}

    def label(self, group: Group, without: Sequence[str] = ()) -> str:
        """What tells a group from the others of its graph."""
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
        """A short name for a group's way of solving its instance, the same in every instance."""
        alone = not self.names and set(self.keys) <= set(PROBLEM_KEYS)
        label = str(group.settings["algorithm"]) if alone else self.label(group, PROBLEM_KEYS)
        label = label if self.names else label.removeprefix("algorithm=")
        for user_inputs in self._only_versions:
            label = label.replace(user_inputs, user_inputs.rpartition(DIGEST_MARK)[0])
        return label

    def instance_title(self, group: Group) -> str:
        return _joined(group.graph, _values(group, set(self.keys) & set(PROBLEM_KEYS)))

    @cached_property
    def contests(self) -> list[Contest]:
        """Those in which some run succeeded."""
        return [
            Contest.of(title, groups, self.section.paired)
            for title, groups in self.by_contest.items()
            if any(group.runs for group in groups)
        ]

    @cached_property
    def verdicts(self) -> dict[Group, str]:
        return {group: v for contest in self.contests for group, v in contest.verdicts.items()}

    @cached_property
    def leaders(self) -> set[Group]:
        return {group for contest in self.contests for group in contest.leaders}

    @cached_property
    def by_competitor(self) -> dict[str, list[Group]]:
        return split(self.groups, self.competitor)

    @cached_property
    def benchmark(self) -> Benchmark:
        """The runs as the statistics across instances take them."""
        return Benchmark.of(
            [
                run.row() | {"competitor": name, "imbalance": group.instance.imbalance}
                for name, groups in self.by_competitor.items()
                for group in groups
                for run in group.attempts
            ]
        )

    @cached_property
    def standings(self) -> list[Standing]:
        return standings(self.benchmark)

    def algorithm(self, competitor: str) -> str:
        return str(self.by_competitor[competitor][0].settings["algorithm"])

    @cached_property
    def _varying(self) -> list[str]:
        return varying([group.settings for group in self.groups])

    @cached_property
    def _typed(self) -> set[str]:
        return {key for group in self.groups for key in group.changes}

    @cached_property
    def _needed(self) -> set[str]:
        """Further keys, without which two groups of one graph would look alike."""
        needed: set[str] = set()
        for groups in split(self.groups, lambda g: (g.graph, *sorted(g.changes.items()))).values():
            needed.update(varying([group.settings for group in groups]))
        return needed | ({"version"} & set(self._varying))

    @cached_property
    def _only_versions(self) -> list[str]:
        """The labels of users' functions that need no digest here to be told apart."""
        values = {v for group in self.groups for v in group.settings.values() if isinstance(v, str)}
        labels = [value for value in sorted(values) if DIGEST_MARK in value]
        names = [label.rpartition(DIGEST_MARK)[0] for label in labels]
        return [label for label, name in zip(labels, names, strict=True) if names.count(name) == 1]

    def _contest_title(self, group: Group) -> str:
        return _joined(group.graph, _values(group, set(self.within)))


def split(groups: Iterable[Group], key: Callable[[Group], Key]) -> dict[Key, list[Group]]:
    """The groups by a key, in order of first appearance."""
    parts: dict[Key, list[Group]] = {}
    for group in groups:
        parts.setdefault(key(group), []).append(group)
    return parts


def _values(group: Group, keys: set[str]) -> str:
    return as_overrides({key: value for key, value in group.settings.items() if key in keys})


def _joined(*parts: str) -> str:
    return ", ".join(filter(None, parts))
