"""Turns a request into studies: one for each graph, or one for all."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from jabeja.algorithms.table import PROBLEM_KEYS, SETTINGS
from jabeja.core.errors import JabejaError, warn
from jabeja.core.settings import Value
from jabeja.graphs.suites import expand
from jabeja.runs.condition import Condition
from jabeja.runs.grid import Axes, Point
from jabeja.runs.measures import Measure
from jabeja.runs.record import CUT
from jabeja.runs.request import Request
from jabeja.search.former.format_1 import Format1Problem, Format1Study, former_folders
from jabeja.search.former.format_2 import Format2Study
from jabeja.search.former.format_3 import Format3Study
from jabeja.search.history import mark_of
from jabeja.search.race.trial import Trial
from jabeja.search.settings import SearchSettings
from jabeja.search.space.cases import Case, Space
from jabeja.search.space.flaws import flaws_of, warn_of_idle_starts
from jabeja.search.space.overrides import take_ranges
from jabeja.search.space.problem import SearchProblem, algorithm_of
from jabeja.search.space.reading import choice_of, load_space
from jabeja.search.study.carrying import carried_points
from jabeja.search.study.storage import Storage
from jabeja.search.study.study import Study

_FEW_TESTS = 5  # With fewer, Student's quantile is over half as large again as with many.
_FOR_GRIDS = {
    "sweep": "give the search its ranges as interval(...), choice(...) or search.space=",
    "measure": "a search takes it as search.objective=",
    "against": "it is for the curves of a sweep's plot or report",
    "within": "each graph gets a study of its own, unless search.combine is set",
    "baseline": "a search divides by the defaults' results itself",
    "repeats": "a trial runs on search.seeds seeds, and the winner on search.held_out",
}


class SearchPlan:
    """The studies of one request. Making the plan checks everything, and writes nothing."""

    def __init__(self, request: Request) -> None:
        search = dict(request.search or {})
        measures = _measures(search.get("objective") or [], request)
        self.settings = SearchSettings.of(search | {"objective": [each.key for each in measures]})
        for key in _FOR_GRIDS.keys() & request.named:
            raise JabejaError(f"{key}= is for grids: {_FOR_GRIDS[key]}")
        if self.settings.budget and "search.trials" in request.named:
            warn("search.budget takes the place of search.trials, which has no effect")
        self._request, self._planner = request, request.planner
        self._folders = [folder / "space" for folder in request.config_dirs]
        given = request.for_search()
        self._ranges = take_ranges(given)
        self._flaws: list[str] = []  # Of the space's file.
        self._stored: Mapping[str, Mapping[str, Any]] = {}  # The attributes of each stored study.
        problems = self._problems(SearchProblem, given.axes, self._folders)
        settings = self.settings
        if (request.search or {}).get("seeds") is None:
            settings = settings.with_seeds_for(len(problems[0].instances))
        for measure in measures:
            measure.check([problems[0].defaults[0].algorithm], "search.objective")
        self.studies = [Study(problem, settings, measures) for problem in problems]
        for study in self.studies:
            _check_unseen(study.problem)
        if len({study.name for study in self.studies}) < len(self.studies):
            raise JabejaError(
                "each graph's study needs a name of its own: put {graph} in search.name, "
                "and give the graphs different names"
            )
        first = problems[0]
        if first.tests and 1 < len(first.judged) < _FEW_TESTS:
            warn(
                f"search.test gives {len(first.judged)} instances, and an interval over so few is "
                "wide: the preset may keep the defaults although a trial is better on each"
            )
        fixed = [key for key, value in first.fixed.items() if value is not None]
        listed = [key for key, values in given.axes.items() if len(values) > 1]
        keys = [*fixed, *listed, *self._ranges, *first.space.cases]
        # The specs show each option of a choice, but only one value of a number.
        numbers = [key for key, setting in SETTINGS.items() if not setting.choices]
        self._planner.check_used(keys, [*first.defaults, *first.options(first.space)], numbers)
        command = request.command
        self.storage = Storage(command.results, self.settings.storage, create=not command.dry_run)
        self._consult_storage(self.storage)
        self._refuse_flaws()
        for study in self.studies:
            study.budget.check()
            study.proposer().check_sampler()

    def open(self) -> list[Study]:
        """Find or create every study, so that a clash of names shows before any has run."""
        for study in self.studies:
            study.open(self.storage)
        return self.studies

    def preview(self) -> dict[str, list[Trial]]:
        """Return the trials of each study that is stored, by its name. Nothing is created."""
        done = {}
        for study in (study for study in self.studies if study.name in self._stored):
            with self.storage:
                study.open(self.storage)
                study.refresh()
            done[study.name] = study.trials()
        return done

    def _consult_storage(self, storage: Storage) -> None:
        """Find the stored studies that the request continues, and those that it starts from."""
        if not storage.exists():
            if self.settings.start_from:
                raise JabejaError(f"search.start_from needs a study, and {storage} has none yet")
            return
        with storage:
            self._stored = storage.studies()
            self._continue_stored_studies()
            for study in self.studies:
                if self.settings.start_from and study.name not in self._stored:
                    name = study.with_graphs(self.settings.start_from)
                    study.carried = carried_points(storage, name, study.problem, study.budget)

    def _continue_stored_studies(self) -> None:
        """Continue any study that has been renamed since, or that an earlier release began."""
        formats = {mark_of(attributes).get("format") for attributes in self._stored.values()}
        begun: dict[object, Study] = {}
        for study in [*self.studies, *self._older_studies(formats)]:
            if name := study.stored_name(self._stored):
                study.name = name
                begun.setdefault(_instances(study), study)
        self.studies = [begun.get(_instances(study), study) for study in self.studies]

    def _older_studies(self, formats: set[object]) -> Iterator[Study]:
        """Yield the studies that the request would have been under some earlier formats."""
        if self.settings.start_from or self.studies[0].problem.where:
            return
        if Format3Study.format in formats:
            yield from (Format3Study(study.problem, study.settings) for study in self.studies)
        if self.settings.objectives not in ((CUT,), (CUT, "swaps")):
            return
        if Format2Study.format in formats:
            yield from (Format2Study(study.problem, self.settings) for study in self.studies)
        if Format1Study.format in formats:
            with suppress(JabejaError):  # Format 1 could not search what is asked for.
                # Format 1 went by the command line alone, without what config files add to it.
                typed, folders = self._request.overrides.axes, former_folders(self._folders)
                for problem in self._problems(Format1Problem, typed, folders):
                    yield Format1Study(problem, self.settings)

    def _refuse_flaws(self) -> None:
        """Refuse a flawed space. A study that an earlier release began in it may still go on."""
        for flaw in self._flaws:
            if any(study.name not in self._stored for study in self.studies):
                raise JabejaError(flaw)
            warn(flaw)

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
        preset_graph = self._planner.with_preset(fixed).get("graph")
        graphs = self._distinct(axes.get("graph") or list(filter(None, [preset_graph])), fixed)
        try:
            tests = self._distinct(self.settings.test, fixed)
        except JabejaError as error:
            raise JabejaError(str(error).replace("graph=", "search.test=")) from error
        posed = [key for key in PROBLEM_KEYS if key in listed and self.settings.combine]
        variants = _variants({key: listed.pop(key) for key in posed})
        for key, values in listed.items():
            labels = [self._label(key, each, {**fixed, "graph": graphs}, named) for each in values]
            cases[key] = Case(choice_of(key, labels))
        if "search.space" in self._request.named:
            name = self.settings.space
        else:
            name = algorithm_of(self._planner, fixed).space
        written = load_space(name, folders) if name else Space("own", {})
        space = written.replacing(cases)
        if kind is SearchProblem:
            self._flaws = [f"search.space={name}: {x}" for x in flaws_of(written, cases, fixed)]
            warn_of_idle_starts(written, space)
        where = Condition.of_all([space.where, self._request.command.where])
        groups = [graphs] if self.settings.combine or not graphs else [[each] for each in graphs]
        return [
            kind(self._planner, space, fixed, group, named, variants, tests, where)
            for group in groups
        ]

    def _distinct(self, sources: Sequence[object], fixed: Point) -> list[object]:
        """List the distinct graphs that some names, files, suites or objects stand for."""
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


def _variants(axes: Axes) -> list[Point]:
    """List each combination of the distinct values of keys such as `k`."""
    distinct = ({repr(value): value for value in values}.values() for values in axes.values())
    return [dict(zip(axes, values, strict=True)) for values in itertools.product(*distinct)]


def _check_unseen(problem: SearchProblem) -> None:
    """Refuse a test graph that the trials run on, under whatever name."""
    seen = {spec.graph.checksum: spec.graph.name for spec in problem.defaults}
    for instance in problem.judged if problem.tests else ():
        if (graph := problem.partial_spec(instance).graph).checksum in seen:
            alias = "" if seen[graph.checksum] == graph.name else f" as {seen[graph.checksum]}"
            raise JabejaError(
                f"search.test has {graph.name}, which the trials run on{alias}: take it out of "
                "search.test or of graph"
            )


def _instances(study: Study) -> tuple[tuple[str, str], ...]:
    return tuple((spec.graph.name, spec.graph.checksum) for spec in study.problem.defaults)


def _measures(objective: object, request: Request) -> list[Measure]:
    """Load the measure, or the list of them, that `search.objective` names."""
    listed = objective if isinstance(objective, list | tuple) else [objective]
    return [Measure.of(each, "search.objective", request.command.versioned) for each in listed]
