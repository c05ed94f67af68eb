"""The groups of one section: what tells them apart, and which of them compete."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

from jabeja.algorithms.jabeja.rules import RULES
from jabeja.analysis.significance import LEVEL, against_leader, paired, welch
from jabeja.report import wording
from jabeja.report.group import Group
from jabeja.report.runner import Origins, Runner
from jabeja.report.section import Section, Selector
from jabeja.runs.record import Run
from jabeja.runs.summary import by_configuration, varying
from jabeja.settings import Value

Key = TypeVar("Key", bound=Hashable)


@dataclass(frozen=True)
class Contest:
    """Configurations whose cuts can be compared, and what their seeds say."""

    title: str
    ranking: Sequence[Group]  # The lowest mean first.
    p_values: Mapping[Group, float]  # Of each of the others against the first, adjusted.

    @property
    def tied(self) -> list[Group]:
        """Those that the seeds cannot tell from the first."""
        return [group for group, p in self.p_values.items() if p >= LEVEL]

    @cached_property
    def verdicts(self) -> dict[Group, str]:
        if not self.p_values:
            return {}
        if not self.tied:
            return {self.ranking[0]: "winner"}
        return dict.fromkeys([self.ranking[0], *self.tied], "tied")


@dataclass(frozen=True)
class Experiment:
    section: Section
    groups: Sequence[Group]
    runner: Runner

    @classmethod
    def of(
        cls, section: Section, runs: Sequence[Run], runner: Runner, origins: Origins
    ) -> "Experiment":
        """Group a section's runs by configuration."""
        bearers = Counter(name for name, _ in {(run.graph, run.graph_checksum) for run in runs})
        groups = []
        for attempts in by_configuration(runs):
            first = attempts[0]
            mark = f" ({first.graph_checksum[:8]})" if bearers[first.graph] > 1 else ""
            groups.append(Group(first.graph + mark, attempts, *origins.get(first.id, ({}, None))))
        return cls(section, groups, runner)

    @property
    def lab(self) -> Runner:
        return self.runner

    def only(self, selector: Selector) -> "Experiment":
        chosen = [group for group in self.groups if selector.matches(group.traits)]
        return self if len(chosen) == len(self.groups) else replace(self, groups=chosen)

    @cached_property
    def measured(self) -> list[Group]:
        """The groups in which some run succeeded."""
        return [group for group in self.groups if group.runs]

    @cached_property
    def by_graph(self) -> dict[str, list[Group]]:
        return split(self.measured, lambda group: group.graph)

    @cached_property
    def keys(self) -> list[str]:
        """The settings that vary, less those that only follow a schedule or a rule."""
        typed = {"version", *(key for group in self.groups for key in group.changes)}
        # The store does not say which `reject_ties` a user's rule has by default.
        jabeja = [group for group in self.groups if group.has_rounds]
        own = [g for g in jabeja if "reject_ties" in g.changes]
        pairs = {(g.settings["acceptance"], g.settings["reject_ties"]) for g in jabeja}
        if len(pairs) == len(dict(pairs)) and all(
            g.settings["acceptance"] not in RULES for g in own
        ):
            typed.discard("reject_ties")
        keys = [key for key in self._varying if key in typed]
        return sorted(keys, key=lambda key: key not in ("algorithm", *self.section.within))

    @cached_property
    def fixed(self) -> dict[str, Value]:
        """The settings that are no default, and the same wherever they apply."""
        return {k: v for g in self.groups for k, v in g.changes.items() if k not in self._varying}

    @cached_property
    def within(self) -> list[str]:
        """The keys that part a graph's contests. Another `k` is always another problem."""
        return [key for key in self.keys if key in ("k", *self.section.within)]

    @cached_property
    def names(self) -> dict[Group, str]:
        """The section's names for the groups, unless they fail to tell them all apart."""
        names = {
            group: name
            for name, selector in reversed(list(self.section.names.items()))
            for group in self.groups
            if selector.matches(group.traits)
        }
        distinct = {(self._title(group), name) for group, name in names.items()}
        return names if len(distinct) == len(self.groups) else {}

    def label(self, group: Group, without: Sequence[str] = ()) -> str:
        """What tells a group from the others of its graph."""
        keys = [key for key in self.keys if key in group.settings and key not in without]
        if self.names:
            shared = {key: group.settings[key] for key in keys if key in self.within}
            return ", ".join(filter(None, [wording.overrides(shared), self.names[group]]))
        if len(self.keys) > 3:
            keys = [key for key in keys if key in group.changes or key in ("algorithm", "version")]
        unvaried = "these settings" if self.fixed and not self.keys else "defaults"
        return wording.overrides({key: group.settings[key] for key in keys}) or unvaried

    @cached_property
    def labels(self) -> list[str]:
        return list(dict.fromkeys(map(self.label, self.measured)))

    @cached_property
    def by_contest(self) -> dict[str, list[Group]]:
        """Every group, failed ones too, in the order of a table."""
        graphs = split(self.groups, lambda group: group.graph).values()
        return split((group for groups in graphs for group in groups), self._title)

    @cached_property
    def contests(self) -> list[Contest]:
        contests = []
        for title, groups in self.by_contest.items():
            if ranking := sorted((g for g in groups if g.runs), key=lambda group: group.mean):
                first, *others = ranking
                p_values = against_leader([self.test(first, group) for group in others])
                contests.append(Contest(title, ranking, dict(zip(others, p_values, strict=True))))
        return contests

    @cached_property
    def verdicts(self) -> dict[Group, str]:
        return {group: v for contest in self.contests for group, v in contest.verdicts.items()}

    def test(self, first: Group, second: Group) -> float:
        """The p-value of a difference in mean cut, before any correction."""
        seeds = [[run.settings["seed"] for run in group.runs] for group in (first, second)]
        method = paired if self.section.paired and seeds[0] == seeds[1] else welch
        return method(first.cuts, second.cuts)

    @cached_property
    def _varying(self) -> list[str]:
        return varying([group.settings for group in self.groups])

    def _title(self, group: Group) -> str:
        shared = {key: group.settings[key] for key in self.within if key in group.settings}
        return ", ".join(filter(None, [group.graph, wording.overrides(shared)]))


def split(groups: Iterable[Group], key: Callable[[Group], Key]) -> dict[Key, list[Group]]:
    """The groups by a key, in order of first appearance."""
    parts: dict[Key, list[Group]] = {}
    for group in groups:
        parts.setdefault(key(group), []).append(group)
    return parts
