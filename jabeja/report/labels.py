"""The words that tell configurations apart: in a table's rows, a legend or a caption."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from jabeja.algorithms.table import PROBLEM_KEYS, SETTINGS
from jabeja.analysis.instances import Configuration
from jabeja.core.settings import Value
from jabeja.core.text import as_overrides, series, typed
from jabeja.report.sections.section import Section
from jabeja.runs.configurations import BUDGET, split, varying, with_nulls, without_digests

_MOST_SPELLED_OUT = 3  # With more keys than these, a label leaves out those at their defaults.


@dataclass(frozen=True, eq=False)
class Labels:
    """The labels of some configurations of a section."""

    section: Section
    configurations: Sequence[Configuration]
    of_section: "Labels | None" = None  # The whole section's labels, if this is for a part.

    @cached_property
    def keys(self) -> list[str]:
        """The settings that vary, less those that only follow an option to its defaults."""
        changed = {key for each in self.configurations for key in each.changes}
        keys = [key for key in self._varying if key in changed or key in self._needed]
        return sorted(keys, key=lambda key: key not in ("algorithm", *self.section.within))

    @cached_property
    def within(self) -> list[str]:
        """The varying keys that divide a graph's configurations into *strata*, which compete."""
        dividing = (*PROBLEM_KEYS, *self.section.within)
        return [key for key in self.keys if key in dividing or (key == BUDGET and self._budgets)]

    @cached_property
    def followers(self) -> list[str]:
        """The settings that differ among rivals too, since each option brings its own defaults."""
        strata = split(self.configurations, self.stratum).values()
        differing = {key for own in strata for key in varying([each.settings for each in own])}
        return [key for key in self._varying if key in differing and key not in self.keys]

    @cached_property
    def scope(self) -> dict[str, str]:
        """The graphs and strata that these cover, by key, where the section has others."""
        whole, found = self.of_section or self, {}
        for key in dict.fromkeys(["graph", *whole.within, *self.section.apart]):
            own, every = (
                dict.fromkeys(typed(each.selectable.get(key)) for each in labels.configurations)
                for labels in (self, whole)
            )
            if len(own) < len(every):
                found[key] = self.short(",".join(own))
        return found

    @cached_property
    def fixed(self) -> dict[str, Value]:
        """The settings that are no default, and the same wherever they apply."""
        changes = {key: x for each in self.configurations for key, x in each.changes.items()}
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

    @cached_property
    def has_several_presets(self) -> bool:
        """Whether the configurations differ in their preset, or in having one.

        That does not count if one name stands for several, as after an edit of the preset's file.
        """
        uses = [
            (each.instance, use.name, *map(each.settings.get, use.beside))
            for each in self.configurations
            if (use := each.preset_use)
        ]
        return len({each.preset for each in self.configurations}) > 1 and len({*uses}) == len(uses)

    @cached_property
    def names(self) -> dict[Configuration, str]:
        """The section's names for the configurations, unless they fail to tell them all apart.

        A configuration that the section gives no name goes by its settings.
        """
        names = {
            each: name
            for name, selector in reversed(list(self.section.names.items()))
            for each in selector.pick(self.configurations)
        }
        for each in self.configurations if names else ():
            names.setdefault(each, self._spelled_out(each, self.within).removeprefix("algorithm="))
        distinct = {(self.stratum(each), name) for each, name in names.items()}
        return names if len(distinct) == len(self.configurations) else {}

    def label(self, configuration: Configuration, without: Sequence[str] = ()) -> str:
        """Return the words that tell a configuration from the others of its graph.

        They are its settings that vary, as in "T=2 alpha=1". If the section names its rows, they
        are the name after the settings that divide the competition, as in "k=8, my rule". Keys in
        `without` are left out.
        """
        if not self.names:
            return self._spelled_out(configuration, without)
        dividing = self.short(_values(configuration, set(self.within) - set(without)))
        return _joined(dividing, self.names[configuration])

    def competitor(self, configuration: Configuration) -> str:
        """Return a short name for a way of solving a problem, the same in each instance."""
        if self.names:
            return self.label(configuration, PROBLEM_KEYS)
        if set(self.keys) <= set(PROBLEM_KEYS):
            return self.short(str(configuration.settings["algorithm"]))
        return self.label(configuration, PROBLEM_KEYS).removeprefix("algorithm=")

    def stratum(self, configuration: Configuration) -> str:
        """Name the graph and the settings that a configuration shares with all its rivals."""
        # An algorithm that has no rounds competes with the longest runs.
        budget = {BUDGET: max(self._budgets)} if self._budgets else {}
        values = {**budget, **configuration.settings}
        shared = {key: values[key] for key in self._varying if key in self.within and key in values}
        return self.short(_joined(configuration.graph, as_overrides(shared)))

    def instance(self, configuration: Configuration) -> str:
        """Name a configuration's graph, and the settings of its problem that vary."""
        keys = set(self.keys) & set(PROBLEM_KEYS)
        return _joined(configuration.graph, _values(configuration, keys))

    def short(self, text: str) -> str:
        """Take the digest off each function's or file's name that the section has only once."""
        for long, short in (self.of_section or self)._short_labels.items():
            text = text.replace(long, short)
        return text

    def overrides(self, settings: Mapping[str, object]) -> str:
        """Write settings for a label, as in `T=2 acceptance=my.py:rule`."""
        return self.short(as_overrides(settings))

    def _spelled_out(self, configuration: Configuration, without: Sequence[str]) -> str:
        """Write a configuration's values of the keys that vary, but for those in `without`."""
        values = {**self._with_nulls.get(configuration, {}), **configuration.selectable}
        keys = [key for key in self.keys if key in values and key not in without]
        if len(self.keys) > _MOST_SPELLED_OUT:
            always = {"algorithm", *self._needed, *self.within}
            keys = [key for key in keys if key in configuration.changes or key in always]
        if configuration.preset_use and self.has_several_presets:
            # The preset's name stands for the settings that came from it.
            beside = (*configuration.preset_use.beside, *self.within)
            keys = ["preset", *(key for key in keys if key in beside)]
        unvaried = "these settings" if self.fixed and not self.keys else "defaults"
        return self.overrides({key: values[key] for key in keys}) or unvaried

    @cached_property
    def _with_nulls(self) -> dict[Configuration, dict[str, Value]]:
        """Each configuration's settings, with those of its params that are None."""
        settings = with_nulls([each.settings for each in self.configurations])
        return dict(zip(self.configurations, settings, strict=True))

    @cached_property
    def _budgets(self) -> set[int]:
        """The numbers of rounds, if they were swept. A preset's own rounds are a part of it."""
        having = [each for each in self.configurations if BUDGET in each.settings]
        by_preset = split(having, lambda each: each.preset).values()
        is_swept = any(len({each.settings[BUDGET] for each in own}) > 1 for own in by_preset)
        return (
            {int(each.settings[BUDGET]) for each in having}
            if is_swept and self.section.rounds_divide
            else set()
        )

    @cached_property
    def _varying(self) -> list[str]:
        return varying([each.settings for each in self.configurations])

    @cached_property
    def _needed(self) -> set[str]:
        """The keys that a label must show although no row changes their default.

        Two rows may change the same settings and still differ, as in the `version` of their
        algorithm, which is no setting. Without these keys they would look alike.
        """
        alike = split(self.configurations, lambda each: (each.graph, *sorted(each.changes.items())))
        needed = {key for own in alike.values() for key in varying([x.settings for x in own])}
        return needed | ({"version"} & set(self._varying))

    @cached_property
    def _short_labels(self) -> dict[str, str]:
        """The names of users' functions and files, where they need no digest to be told apart."""
        settings = {item for each in self.configurations for item in each.settings.items()}
        labels = {
            str(v) for key, v in settings if key in SETTINGS and SETTINGS[key].is_label(str(v))
        }
        return without_digests(sorted(labels))


def _values(configuration: Configuration, keys: Collection[str]) -> str:
    return as_overrides({key: x for key, x in configuration.settings.items() if key in keys})


def _joined(*parts: str) -> str:
    return ", ".join(filter(None, parts))
