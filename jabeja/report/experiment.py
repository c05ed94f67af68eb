"""An *experiment*: the groups of one section, with their labels and the statistics on them."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

from jabeja.algorithms.interface import Trace
from jabeja.algorithms.table import PROBLEM_KEYS, SETTINGS
from jabeja.analysis.benchmark import ELAPSED, PROCESSOR, Benchmark, Instance
from jabeja.analysis.groups import Group
from jabeja.analysis.pairwise import ComparisonFamily
from jabeja.analysis.ranking import Standing, standings
from jabeja.analysis.seed_ranking import WINNER, SeedRanking
from jabeja.core.settings import Value
from jabeja.core.text import as_overrides, series, typed
from jabeja.report.sections.runner import Runner
from jabeja.report.sections.section import Section, Selector
from jabeja.runs.configurations import split, varying, without_digests
from jabeja.runs.record import CUT, Run

_MOST_SPELLED_OUT = 3  # With more keys than these, a label leaves out those at their defaults.


class TraceSource(Protocol):
    """What holds the traces of runs, such as a store."""

    def trace(self, run: Run, /) -> Trace: ...


@dataclass(frozen=True)
class Experiment:
    """A section's runs, grouped by configuration. Each view shows an experiment."""

    section: Section
    groups: Sequence[Group]
    store: TraceSource | None = None
    runner: Runner | None = None  # Only where the report is on a sweep file.
    selected_from: "Experiment | None" = None

    @property
    def whole(self) -> "Experiment":
        """The section's experiment, of which this one may be a part."""
        return self.selected_from or self

    def part(self, groups: Iterable[Group]) -> "Experiment":
        """Return the experiment of some of the section's groups, in the section's order."""
        wanted, whole = set(groups), self.whole
        chosen = [group for group in whole.groups if group in wanted]
        if len(chosen) == len(whole.groups):
            return whole
        return replace(whole, groups=chosen, selected_from=whole)

    def apart(self) -> list["Experiment"]:
        """Divide the groups by the settings that the section shows apart."""
        keys = self.section.apart
        parts = split(self.groups, lambda group: tuple(map(group.settings.get, keys)))
        return list(map(self.part, parts.values()))

    def only(self, selector: Selector) -> "Experiment":
        return self.part(selector.pick(self.groups))

    def with_winners(self) -> "Experiment":
        """Add whichever of the section's other configurations comes first in a stratum here."""
        whole, own = self.whole, set(self.groups)
        rivals = whole.part([*own, *self.left_out])
        winners = {
            whole.competitor(ranking.first)
            for ranking in rivals.rankings.values()
            if all(ranking.first.rank_key < g.rank_key for g in ranking.groups if g in own)
            or rivals.verdicts.get(ranking.first) == WINNER
        }
        return self.part([*own, *(g for g in self.left_out if whole.competitor(g) in winners)])

    @cached_property
    def left_out(self) -> list[Group]:
        """The section's other groups that compete with these."""
        own = set(self.groups)
        strata = [groups for groups in self.whole.strata.values() if own.intersection(groups)]
        return [group for groups in strata for group in groups if group not in own]

    @cached_property
    def scope(self) -> dict[str, str]:
        """The graphs and strata that this part covers, by key, where the section has others."""
        found = {}
        for key in dict.fromkeys(["graph", *self.whole.within, *self.section.apart]):
            own, every = (
                dict.fromkeys(typed(group.traits.get(key)) for group in each.groups)
                for each in (self, self.whole)
            )
            if len(own) < len(every):
                found[key] = self.short(",".join(own))
        return found

    def traces(self, group: Group) -> list[Trace]:
        """Return the traces of a group's successful runs, or none without a store."""
        return [self.store.trace(run) for run in group.runs] if self.store else []

    @property
    def measure(self) -> str:
        return self.groups[0].measure if self.groups else CUT

    @property
    def runs(self) -> list[Run]:
        """The runs that succeeded."""
        return [run for group in self.groups for run in group.runs]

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
        ordered = (group for groups in graphs for group in groups)
        return split(ordered, lambda group: self.short(_title(group, self.within)))

    @cached_property
    def keys(self) -> list[str]:
        """The settings that vary, less those that only follow an option to its defaults."""
        changed = {key for group in self.groups for key in group.changes}
        keys = [key for key in self._varying if key in changed or key in self._needed]
        return sorted(keys, key=lambda key: key not in ("algorithm", *self.section.within))

    @cached_property
    def fixed(self) -> dict[str, Value]:
        """The settings that are no default, and the same wherever they apply."""
        changes = {key: value for group in self.groups for key, value in group.changes.items()}
        return {k: v for k, v in changes.items() if k not in (*self._varying, *self.scope)}

    @property
    def conditions(self) -> str:
        """The end of a caption's first sentence, which names the `fixed` settings."""
        return f", with {self.overrides(self.fixed)}" if self.fixed else ""

    @property
    def varied(self) -> str:
        """What tells the rows apart, in words such as "T and delta", or "" for a single row."""
        few = len(self.keys) <= _MOST_SPELLED_OUT
        return series(self.keys if few else ["configuration"]) if self.keys else ""

    def short(self, text: str) -> str:
        """Take the digest off each function's or file's name that the section has only once."""
        for long, short in self.whole._short_labels.items():
            text = text.replace(long, short)
        return text

    def overrides(self, settings: Mapping[str, object]) -> str:
        """Write settings for a label, as in `T=2 acceptance=my.py:rule`."""
        return self.short(as_overrides(settings))

    @cached_property
    def within(self) -> list[str]:
        """The varying keys that divide a graph's groups into strata."""
        return [key for key in self.keys if key in (*PROBLEM_KEYS, *self.section.within)]

    @cached_property
    def names(self) -> dict[Group, str]:
        """The section's names for the groups, unless they fail to tell them all apart.

        A group that the section gives no name goes by its settings.
        """
        names = {
            group: name
            for name, selector in reversed(list(self.section.names.items()))
            for group in self.groups
            if selector.matches(group.traits)
        }
        for group in self.groups if names else ():
            spelled_out = self._spelled_out(group, self.within).removeprefix("algorithm=")
            names.setdefault(group, spelled_out)
        distinct = {(_title(group, self.within), name) for group, name in names.items()}
        return names if len(distinct) == len(self.groups) else {}

    def label(self, group: Group, without: Sequence[str] = ()) -> str:
        """Return the settings, or the name, that tell a group from the others of its graph."""
        if not self.names:
            return self._spelled_out(group, without)
        stratum = self.short(_values(group, set(self.within) - set(without)))
        return _joined(stratum, self.names[group])

    def _spelled_out(self, group: Group, without: Sequence[str]) -> str:
        keys = [key for key in self.keys if key in group.settings and key not in without]
        if len(self.keys) > _MOST_SPELLED_OUT:
            always = {"algorithm", *self._needed, *self.within}
            keys = [key for key in keys if key in group.changes or key in always]
        if group.spec and "preset" in group.traits and self.has_several_presets:
            # The preset's name stands for the settings that came from it.
            keys = ["preset", *(key for key in keys if key in (*group.spec.point, *self.within))]
        unvaried = "these settings" if self.fixed and not self.keys else "defaults"
        return self.overrides({key: group.traits[key] for key in keys}) or unvaried

    @cached_property
    def has_several_presets(self) -> bool:
        """Whether the groups differ in their preset, or in having one."""
        return len({group.traits.get("preset") for group in self.groups}) > 1

    @cached_property
    def labels(self) -> list[str]:
        return list(dict.fromkeys(map(self.label, self.measured)))

    def competitor(self, group: Group) -> str:
        """Return a short name for a group's way of solving a problem, the same in each instance."""
        alone = not self.names and set(self.keys) <= set(PROBLEM_KEYS)
        label = str(group.settings["algorithm"]) if alone else self.label(group, PROBLEM_KEYS)
        return self.short(label if self.names else label.removeprefix("algorithm="))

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
        return self._benchmark(PROCESSOR)

    @cached_property
    def by_elapsed_time(self) -> ComparisonFamily:
        """The same `comparisons`, by the other clock."""
        return self.comparisons._replace(benchmark=self._benchmark(ELAPSED))

    def _benchmark(self, clock: str) -> Benchmark:
        rows = [
            run.row() | {"competitor": name, "imbalance": group.instance.imbalance}
            for name, groups in self.by_competitor.items()
            for group in groups
            for run in group.attempts
        ]
        return Benchmark.of(rows, self.measure, clock)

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
        settings = {item for group in self.groups for item in group.settings.items()}
        labels = {
            str(v) for key, v in settings if key in SETTINGS and SETTINGS[key].is_label(str(v))
        }
        return without_digests(sorted(labels))


def _values(group: Group, keys: Collection[str]) -> str:
    return as_overrides({key: value for key, value in group.settings.items() if key in keys})


def _title(group: Group, keys: Collection[str]) -> str:
    return _joined(group.graph, _values(group, keys))


def _joined(*parts: str) -> str:
    return ", ".join(filter(None, parts))
