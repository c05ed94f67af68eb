"""From what a user asked for to studies: one for each graph, or one for all."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from jabeja.core.errors import JabejaError
from jabeja.core.settings import Value
from jabeja.graphs.suites import expand
from jabeja.runs.planner import Planner
from jabeja.search.format_1 import FormerProblem, FormerStudy, former_folders
from jabeja.search.settings import SearchSettings
from jabeja.search.space.cases import Case, Space
from jabeja.search.space.problem import SearchProblem, algorithm_of
from jabeja.search.space.reading import choice_of, load_space
from jabeja.search.study.storage import Storage
from jabeja.search.study.study import Study, mark_of

_FOR_GRIDS = {
    "sweep": "give the search its ranges as interval(...), choice(...) or search.space=",
    "repeats": "a trial runs on search.seeds seeds, and the winner on search.held_out",
}


@dataclass(frozen=True)
class Wanted:
    """What a user set. One value fixes a key, and several, or a range, are searched."""

    values: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    ranges: Mapping[str, Case] = field(default_factory=dict)
    space: str | None = None  # None for the algorithm's own.


class SearchPlan:
    """The studies of one command. Making it checks all, and writes nothing.

    `folders` hold the user's spaces. `typed` is the command line alone, without what config
    files add to it, which is what a study of format 1 went by.
    """

    def __init__(
        self,
        planner: Planner,
        settings: SearchSettings,
        wanted: Wanted,
        folders: Sequence[Path] = (),
        typed: Wanted | None = None,
    ) -> None:
        self._planner, self._settings = planner, settings
        self._folders, self._typed = folders, typed or wanted
        problems = self._problems(SearchProblem, wanted, folders)
        self.studies = [Study(problem, settings) for problem in problems]
        if len({study.name for study in self.studies}) < len(self.studies):
            raise JabejaError(
                "each graph's study needs a name of its own: put {graph} in search.name, "
                "and give the graphs different names"
            )
        first = problems[0]
        keys = [*(key for key, x in first.fixed.items() if x is not None), *wanted.ranges]
        keys += [*first.space.cases, *(key for key, x in wanted.values.items() if len(x) > 1)]
        planner.check_used(keys, [*first.defaults, *first.options()])

    def open(self, storage: Storage) -> list[Study]:
        """Find or create every study, so that a clash of names shows before any has run."""
        studies = self._resolve(storage)
        for study in studies:
            study.open(storage)
        return studies

    def preview(self, storage: Storage) -> list[tuple[Study, int]]:
        """Each study, and how many of its trials are done. Nothing is created."""
        if not storage.exists():
            return [(study, 0) for study in self.studies]
        with storage:
            return [
                (study, len(study.trials()) if study.open(storage, create=False) else 0)
                for study in self._resolve(storage)
            ]

    def _resolve(self, storage: Storage) -> list[Study]:
        """The studies, with any that an earlier release began in the place of today's."""
        marks = {name: mark_of(storage, name) for name in storage.study_names()}
        begun = {}
        if any(mark.get("format") == FormerStudy.format for mark in marks.values()):
            with suppress(JabejaError):  # It asks for something that format 1 could not search.
                folders = former_folders(self._folders)
                for problem in self._problems(FormerProblem, self._typed, folders):
                    study = FormerStudy(problem, self._settings)
                    if marks.get(study.name) == study.mark:
                        begun[_graphs(study)] = study
        return [begun.get(_graphs(study), study) for study in self.studies]

    def _problems(
        self, kind: type[SearchProblem], wanted: Wanted, folders: Sequence[Path]
    ) -> list[SearchProblem]:
        values = dict(wanted.values)
        graphs = _distinct([graph for each in values.pop("graph", ()) for graph in expand(each)])
        searched = {k: each for k, each in values.items() if len(each) > 1 or k == "seed"}
        fixed = {k: each[0] for k, each in values.items() if k not in searched}
        fixed = {key: value for key, value in fixed.items() if value is not None}
        if not graphs and (graph := self._planner.with_preset(fixed).get("graph")):
            graphs = expand(graph)

        named: dict[Value, object] = {}
        cases = dict(wanted.ranges)
        for key, each in searched.items():
            labels = [self._label(key, value, {**fixed, "graph": graphs}, named) for value in each]
            cases[key] = Case(choice_of(key, labels))
        name = wanted.space or algorithm_of(self._planner, fixed).space
        space = load_space(name, folders) if name else Space("own", {})
        groups = [graphs] if self._settings.combine or not graphs else [[each] for each in graphs]
        return [kind(self._planner, space.replacing(cases), fixed, g, named) for g in groups]

    def _label(
        self, key: str, value: Any, point: dict[str, Any], named: dict[Value, object]
    ) -> Any:
        """A value as a space can hold it: a function or a partition stands as its label."""
        if not (callable(value) or np.ndim(value)):
            return value
        spec = self._planner.spec(point | {key: value, "graph": next(iter(point["graph"]), None)})
        if key not in spec.user_inputs:
            return value
        named[spec.label(key)] = value
        return spec.label(key)


def refuse_grid_keys(keys: Sequence[str]) -> None:
    """Raise for a key that only a grid takes."""
    for key in _FOR_GRIDS.keys() & keys:
        raise JabejaError(f"{key}= is for grids: {_FOR_GRIDS[key]}")


def _graphs(study: Study) -> tuple[tuple[str, str], ...]:
    return tuple((spec.graph.name, spec.graph.checksum) for spec in study.problem.defaults)


def _distinct(graphs: Sequence[object]) -> list[object]:
    return list({each if isinstance(each, str) else id(each): each for each in graphs}.values())
