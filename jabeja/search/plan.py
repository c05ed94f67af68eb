"""Turns a request into studies: one for each graph, or one for all."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from jabeja.core.errors import JabejaError
from jabeja.core.settings import Value
from jabeja.graphs.suites import NamedGraph, expand
from jabeja.runs.grid import Axes, Point
from jabeja.runs.request import Interval, Request
from jabeja.search.format_1 import FormerProblem, FormerStudy, former_folders
from jabeja.search.settings import SearchSettings
from jabeja.search.space.cases import Case, Space
from jabeja.search.space.problem import SearchProblem, algorithm_of
from jabeja.search.space.reading import case_of, choice_of, load_space, range_of
from jabeja.search.study.storage import Storage
from jabeja.search.study.study import Study, mark_of

_FOR_GRIDS = {
    "sweep": "give the search its ranges as interval(...), choice(...) or search.space=",
    "repeats": "a trial runs on search.seeds seeds, and the winner on search.held_out",
}


class SearchPlan:
    """The studies of one request. Making the plan checks everything, and writes nothing."""

    def __init__(self, request: Request) -> None:
        self.settings = SearchSettings.of(request.search or {})
        for key in _FOR_GRIDS.keys() & request.named:
            raise JabejaError(f"{key}= is for grids: {_FOR_GRIDS[key]}")
        self._request, self._planner = request, request.planner
        self._folders = [folder / "space" for folder in request.config_dirs]
        given = request.for_search()
        self._ranges = {key: _case(key, interval) for key, interval in given.intervals.items()}
        problems = self._problems(SearchProblem, given.axes, self._folders)
        self.studies = [Study(problem, self.settings) for problem in problems]
        if len({study.name for study in self.studies}) < len(self.studies):
            raise JabejaError(
                "each graph's study needs a name of its own: put {graph} in search.name, "
                "and give the graphs different names"
            )
        first = problems[0]
        fixed = [key for key, value in first.fixed.items() if value is not None]
        listed = [key for key, values in given.axes.items() if len(values) > 1]
        keys = [*fixed, *listed, *self._ranges, *first.space.cases]
        self._planner.check_used(keys, [*first.defaults, *first.options(first.space)])
        command = request.command
        self.storage = Storage(command.results, self.settings.storage, create=not command.dry_run)

    def open(self) -> list[Study]:
        """Find or create every study, so that a clash of names shows before any has run."""
        self._resume_older_studies()
        for study in self.studies:
            study.open(self.storage)
        return self.studies

    def preview(self) -> dict[str, int]:
        """Count the finished trials of each study that is stored, by name. Nothing is created."""
        done = {}
        if self.storage.exists():
            with self.storage:
                self._resume_older_studies()
                for study in self.studies:
                    if study.name in self.storage.studies():
                        study.open(self.storage)
                        done[study.name] = len(study.trials())
        return done

    def _resume_older_studies(self) -> None:
        """Put any study that an earlier release began in the place of today's."""
        marks = {name: mark_of(attributes) for name, attributes in self.storage.studies().items()}
        begun = {}
        for study in self.studies:
            _take_former_name(study, marks)
        if any(mark.get("format") == FormerStudy.format for mark in marks.values()):
            with suppress(JabejaError):  # Format 1 could not search what is asked for.
                # Format 1 went by the command line alone, without what config files add to it.
                typed, folders = self._request.overrides.axes, former_folders(self._folders)
                for problem in self._problems(FormerProblem, typed, folders):
                    study = FormerStudy(problem, self.settings)
                    _take_former_name(study, marks)
                    if marks.get(study.name) == study.mark:
                        begun[_graphs(study)] = study
        self.studies = [begun.get(_graphs(study), study) for study in self.studies]

    def _problems(
        self, kind: type[SearchProblem], axes: Axes, folders: Sequence[Path]
    ) -> list[SearchProblem]:
        """Make a problem for each graph, or one for all. A key with one value is fixed."""
        fixed, cases, named = Point(), dict(self._ranges), dict[Value, object]()
        listed = {}
        for key in (key for key in axes if key != "graph"):
            if len(axes[key]) > 1 or key == "seed":
                listed[key] = axes[key]
            elif axes[key][0] is not None:
                fixed[key] = axes[key][0]
        graphs = self._sources(axes, fixed)
        for key, values in listed.items():
            labels = [self._label(key, each, {**fixed, "graph": graphs}, named) for each in values]
            cases[key] = Case(choice_of(key, labels))
        if "search.space" in self._request.named:
            name = self.settings.space
        else:
            name = algorithm_of(self._planner, fixed).space
        space = (load_space(name, folders) if name else Space("own", {})).replacing(cases)
        groups = [graphs] if self.settings.combine or not graphs else [[each] for each in graphs]
        return [kind(self._planner, space, fixed, group, named) for group in groups]

    def _sources(self, axes: Axes, fixed: Point) -> list[object]:
        """List the distinct graphs that are asked for, or else the preset's."""
        sources = axes.get("graph") or filter(None, [self._planner.with_preset(fixed).get("graph")])
        graphs = [graph for source in sources for graph in expand(source)]
        distinct = {each if isinstance(each, str) else id(each): each for each in graphs}
        points = self._planner.named_apart([fixed | {"graph": each} for each in distinct.values()])
        return [point["graph"] for point in points]

    def _label(
        self, key: str, value: Any, point: dict[str, Any], named: dict[Value, object]
    ) -> Any:
        """Return a value as a space can hold it: a function or a partition by its label."""
        if not (callable(value) or np.ndim(value)):
            return value
        spec = self._planner.spec(point | {key: value, "graph": next(iter(point["graph"]), None)})
        if key not in spec.user_inputs:
            return value
        named[spec.label(key)] = value
        return spec.label(key)


def _case(key: str, interval: Interval | Mapping[str, Any]) -> Case:
    if not isinstance(interval, Interval):
        return case_of(key, interval)
    scale = "log" if interval.log else "linear"
    return Case(range_of(key, interval.low, interval.high, whole=interval.whole, scale=scale))


def _take_former_name(study: Study, marks: Mapping[str, object]) -> None:
    """Find a study under the name that an earlier release gave it, with its graphs unnumbered."""
    renamed = any(isinstance(source, NamedGraph) for source in study.problem.sources)
    if study.name in marks or study.settings.name or not renamed:
        return
    for name, mark in marks.items():
        if mark == study.mark and name.endswith(study.name.rpartition("-")[2]):  # The digest.
            study.name = name


def _graphs(study: Study) -> tuple[tuple[str, str], ...]:
    return tuple((spec.graph.name, spec.graph.checksum) for spec in study.problem.defaults)
