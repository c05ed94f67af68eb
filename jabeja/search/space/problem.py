"""The problem of a study: its instances, its fixed settings, and the space of the rest."""

import os
import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, cast

import numpy as np

from jabeja.algorithms.interface import Algorithm
from jabeja.algorithms.table import SETTINGS, find_algorithm
from jabeja.core.errors import JabejaError
from jabeja.core.settings import PARAMS, Value
from jabeja.graphs import Graph
from jabeja.graphs.suites import NamedGraph
from jabeja.runs.condition import Condition
from jabeja.runs.grid import Point
from jabeja.runs.planner import Planner
from jabeja.runs.spec import RunSpec
from jabeja.search.space.cases import (
    DRAWN_FIRST,
    Coordinates,
    Space,
    Values,
    dimension_of,
)
from jabeja.search.space.domains import Choice, Range
from jabeja.search.space.features import Features, OfValues, Points
from jabeja.search.space.refining import with_types, without_nulls
from jabeja.search.space.scaling import QUANTITIES, derived_by, scaling_of

_DRAWS = 2000  # After this many invalid random draws, a space is taken to hold no valid settings.


class Excluded(JabejaError):
    """Some settings are valid, but `where=` leaves them out."""


class SearchProblem:
    """The instances, fixed settings and space of a study, which turn coordinates into runs.

    An *instance* is one of the graphs with one of the `variants`: values of keys such as `k`.
    `tests` are graphs that only the verdict sees.
    A key of `fixed` leaves the space. A preset among them gives values only to unsearched keys.
    `named` holds the Python objects that the space knows by their labels.
    Every trial must meet the condition `where`.
    """

    def __init__(
        self,
        planner: Planner,
        space: Space,
        fixed: Mapping[str, Any],
        graphs: Sequence[Any] = (),
        named: Mapping[Value, object] | None = None,
        variants: Sequence[Point] = ({},),
        tests: Sequence[Any] = (),
        where: Condition | None = None,
    ) -> None:
        self.planner, self._named, self.where = planner, named or {}, where
        self._partial_specs: dict[tuple[object, ...], RunSpec] = {}
        self.fixed = planner.with_preset({**space.fixed, **fixed})
        self._from_preset = self.fixed.keys() - {*space.fixed, *fixed}
        self.fixed.pop("seed", None)
        own_graph = self.fixed.pop("graph", "mesh")
        self.sources = list(graphs) or [own_graph]
        self.variants, self.tests = variants, tests
        self.fixed = {key: x for key, x in self.fixed.items() if key not in variants[0]}
        self.instances = self._instances_of(self.sources)
        self.judged = self._instances_of(tests) or self.instances  # What the verdict is on.
        self.algorithm = algorithm_of(planner, self.fixed)
        self.scaling = scaling_of(self.algorithm)
        self.defaults = list(map(self.partial_spec, self.instances))
        try:
            self.defaults, self.has_defaults = self.specs({}), True
        except JabejaError:  # A fixed T_min may exceed the default of a searched T.
            self.has_defaults = False
        own = {*self.defaults[0].settings.values(), *self.scaling.QUANTITIES}
        foreign = {*SETTINGS, *QUANTITIES} - own
        self.space = self._refined(space.without([*fixed, *space.fixed, *foreign]))
        if not self.space.cases:
            raise self._nothing_to_search(space)
        if where:
            self._check_condition(where)
        example = self.realise(self.draw(self.random_coordinates(random.Random(0)))[0])
        self.specs(example, [*self.instances, *self.judged])
        real = (self.scaling.STANDS_FOR.get(key, key) for key in self.space.cases)
        # The real settings that differ between trials.
        self.varied = list(dict.fromkeys([*real, *example]))

    def settings(self, drawn: Values) -> Values:
        """Complete drawn values to all settings. A user's function counts as the nearest option."""
        spec = self.partial_spec({key: drawn[key] for key in DRAWN_FIRST if key in drawn})
        given = {
            k: v for k, v in (self.fixed | drawn).items() if k not in DRAWN_FIRST and v is not None
        }
        values = {**spec.settings.values(), **given, "algorithm": spec.algorithm}
        return values | {k: f.like for k, f in spec.user_inputs.items() if getattr(f, "like", "")}

    def draw(
        self, coordinates: Coordinates, wanted: Values | None = None
    ) -> tuple[Values, Coordinates]:
        """Return the values of the space's keys at some coordinates, and the coordinates used.

        A `wanted` value that lies in the space is taken as it is, and its coordinate moves to it.
        """
        drawn: Values = {}
        coordinates, wanted = dict(coordinates), wanted or {}
        for key in self.space.cases:
            if case := self.space.case(key, known := self.settings(drawn)):
                domain = case.given(known)
                found = domain.locate(wanted[key]) if key in wanted else None
                if found is None:
                    drawn[key] = domain.at(coordinates[dimension_of(key, domain)])
                    if self.space.levels(key):  # Equal values get equal coordinates.
                        coordinates[key] = cast(float, domain.locate(drawn[key]))
                else:
                    drawn[key], coordinates[dimension_of(key, domain)] = wanted[key], found
        return drawn, coordinates

    def realise(self, drawn: Values) -> Values:
        """Turn drawn values into real settings. Raises if they do not go together."""
        scaled = {key: x for key, x in drawn.items() if key in self.scaling.QUANTITIES}
        chosen = {key: x for key, x in drawn.items() if key not in scaled}
        if scaled:
            point, interlocked = self.fixed | self.objects(chosen), self.scaling.INTERLOCKED
            composed, overruled = self.planner.values(point), self._from_preset & derived_by(scaled)
            given = {
                key: SETTINGS[key].check(key, composed[key])
                for key in interlocked
                if key in chosen or (point.get(key) is not None and key not in overruled)
            }
            spec = self._without_interlocked(point | self.instances[0])
            settings, inputs = spec.settings, spec.user_inputs
            chosen |= self.scaling.derive(scaled, given, settings, inputs, self.graphs)
        (spec,) = self.specs(chosen, self.instances[:1])
        if self.where and not all(self._truths(self.where, spec, scaled)):
            raise Excluded(f"{self.where} does not hold")
        return chosen

    @cached_property
    def allows_defaults(self) -> bool:
        """Whether the defaults may be a trial and the answer, which `where` may forbid."""
        truths = self._truths(self.where, self.defaults[0], {}) if self.where else ()
        return self.has_defaults and False not in truths

    def _truths(self, where: Condition, spec: RunSpec, quantities: Values) -> Iterator[bool | None]:
        """Test a condition on each instance, for the settings of a run on the first one."""
        values = spec.settings.values() | quantities | {"algorithm": spec.algorithm}
        for instance in self.defaults:
            own = {key: getattr(instance.settings, key) for key in self.variants[0]}
            yield where.truth(values | own | {"graph": instance.graph.name})

    def _check_condition(self, where: Condition) -> None:
        """Raise if a condition names a key that a trial's runs do not share, or no real option."""
        specs = [*self.options(self.space), self.defaults[0]]
        options = [spec.settings.values() | {"algorithm": spec.algorithm} for spec in specs]
        settings = [key for values in options for key in values if key != "seed"]
        where.check_keys(["graph", *settings, *self.space.cases])
        where.check_names(options)

    def at_range_ends(self, drawn: Values) -> list[str]:
        """List the settings that were drawn at an end of their range, and could go further."""
        keys, settings = [], self.settings(drawn)
        for key in [key for key in drawn if key not in self.scaling.QUANTITIES]:
            case, value = self.space.case(key, settings), drawn[key]
            domain = case.given(settings) if case else None
            if isinstance(domain, Range) and value and value in (domain.low, domain.high):
                declared = SETTINGS.get(key)
                if not declared or value not in (declared.at_least, declared.at_most):
                    keys.append(key)
        return keys

    def default_values(self) -> Values:
        """Return the values that the varied settings have where nothing is chosen."""
        values = self.defaults[0].settings.values()
        return {key: values[key] for key in self.varied if key in values}

    def is_defaults(self, chosen: Values) -> bool:
        """Tell whether some chosen settings are just what the defaults have."""
        defaults = self.default_values()
        return self.has_defaults and all(x == defaults.get(key) for key, x in chosen.items())

    def real_values(self, chosen: Values) -> Values:
        """Return a trial's varied settings, also if it is the defaults' and has chosen none."""
        return chosen or self.default_values()

    @cached_property
    def with_features(self) -> Callable[[Points], Points]:
        """A function that appends the algorithm's scale-free features to points, if they help."""
        cases = (case for key in self.scaling.SCALE_BOUND for case in self.space.cases.get(key, ()))
        if all(case.times for case in cases):  # A range with `times` follows the scale already.
            return np.asarray
        return Features(self.space, self._prepare_features)

    def _prepare_features(self, coordinates: Coordinates) -> tuple[Values, OfValues]:
        drawn, fixed = self.draw(coordinates)[0], self._fixed_interlocked()
        spec = self.partial_spec({key: drawn[key] for key in DRAWN_FIRST if key in drawn})
        of_values = self.scaling.features(spec.settings, spec.user_inputs, self.graphs)
        return self.settings(drawn), lambda values: of_values({**fixed, **values})

    @property
    def graphs(self) -> list[Graph]:
        """The graphs that the trials run on, each once."""
        return list(dict.fromkeys(each.graph for each in self.defaults))

    @property
    def graph_names(self) -> list[str]:
        """The name of each graph of the trials."""
        return [spec.graph.name for spec in self.defaults[:: len(self.variants)]]

    @property
    def test_names(self) -> list[str]:
        """The name of each graph that only the verdict sees."""
        instances = self.judged[:: len(self.variants)] if self.tests else ()
        return [self.partial_spec(instance).graph.name for instance in instances]

    @property
    def relative(self) -> bool:
        """Whether there are several instances, whose results are relative to the defaults'."""
        return len(self.instances) > 1

    def specs(self, chosen: Values, instances: Sequence[Point] | None = None) -> list[RunSpec]:
        """Return a spec for each instance, or for these. Raises if the values clash."""
        point = self.fixed | self.objects(chosen)
        wanted = self.instances if instances is None else instances
        return [self.planner.spec(point | each) for each in wanted]

    def objects(self, chosen: Mapping[str, Any]) -> Point:
        """Put the Python objects back in the place of their labels."""
        return {k: self._named.get(v, v) if isinstance(v, str) else v for k, v in chosen.items()}

    def with_fixed(self, chosen: Values) -> Point:
        """Merge chosen settings into the fixed ones, less the params that no function takes."""
        taken = self.specs(chosen, self.instances[:1])[0].settings.values()
        point = self.fixed | chosen
        return {k: v for k, v in point.items() if k in taken or not k.startswith(PARAMS)}

    def point(self, chosen: Values) -> Point:
        """Return the keys with which a sweep repeats some settings, with a single named graph."""
        named = len(self.sources) == 1 and isinstance(self.sources[0], str | os.PathLike)
        graph = {"graph": self.sources[0]} if named else {}
        return self.portable(graph | self.with_fixed(chosen))

    def portable(self, point: Point) -> Point:
        """Convert fixed or chosen values to text and numbers.

        A function or an array stands as its label, which the planner refuses to take for it, and a
        graph from Python as None.
        """
        spec, plain = self.defaults[0], {}
        for key, value in point.items():
            if isinstance(value, NamedGraph):
                value = value.source
            if isinstance(value, os.PathLike):
                value = os.fspath(value)
            elif key == "graph" and not isinstance(value, str | int | float):
                value = None
            elif key in spec.user_inputs and not isinstance(value, str):
                value = spec.label(key)
            elif hasattr(value, "tolist"):  # From NumPy.
                value = value.tolist()
            plain[key] = list(value) if isinstance(value, tuple) else value
        return plain

    def has_python_objects(self, chosen: Values, instances: Sequence[Point]) -> bool:
        """Tell whether some settings' runs on some instances need more than names and files."""
        point = self.fixed | self.objects(chosen) | instances[0]
        inputs = [point.get(key, "") for key in self.specs(chosen, instances[:1])[0].user_inputs]
        graphs = [self.portable(instance)["graph"] for instance in instances]
        return None in graphs or any(callable(each) or np.ndim(each) for each in inputs)

    def random_coordinates(self, generator: random.Random) -> Coordinates:
        """Draw random coordinates until their values go together."""
        for _ in range(_DRAWS):
            coordinates = self.space.random_coordinates(generator)
            try:
                self.realise(self.draw(coordinates)[0])
            except JabejaError as error:
                cause = error
            else:
                return coordinates
        if isinstance(cause, Excluded):
            raise Excluded(
                f"{self.where} holds for none of {_DRAWS:,} random points of the space: loosen "
                "it, or narrow the ranges to where it holds"
            )
        raise cause

    def is_valid(self, coordinates: Coordinates) -> bool:
        """Tell whether the values at some coordinates go together, and meet `where`."""
        try:
            self.realise(self.draw(coordinates)[0])
        except JabejaError:
            return False
        return True

    def options(self, space: Space) -> list[RunSpec]:
        """Return a spec for each named option in a space, such as each rule, or raise."""
        return [
            self.partial_spec({key: value})
            for key in space.cases
            if key in SETTINGS and (SETTINGS[key].function or SETTINGS[key].choices)
            if key not in self.scaling.INTERLOCKED
            for case in space.cases[key]
            if isinstance(case.domain, Choice)
            for value in case.domain.values
        ]

    def identity(self) -> dict[str, Any]:
        """Return all that the trials depend on. Files count by content, not by name.

        Stored studies are found by its digest, so its form must never change.
        """
        return {
            "runs": [self.partial_spec(instance).id for instance in self.instances],
            "fixed": self._fixed_interlocked(),
            "space": self.space.identity(),
            "starts": self.space.starts,
            "options": [spec.id for spec in self.options(self.space)],
        } | ({"where": self.where.canonical} if self.where else {})

    def _instances_of(self, sources: Sequence[Any]) -> list[Point]:
        return [{"graph": source, **variant} for source in sources for variant in self.variants]

    def _fixed_interlocked(self) -> Values:
        """Return the fixed settings that `partial_spec` leaves out, in canonical form."""
        fixed = {k: v for k in self.scaling.INTERLOCKED if (v := self.fixed.get(k)) is not None}
        return {k: v if isinstance(v, str) else SETTINGS[k].check(k, v) for k, v in fixed.items()}

    def partial_spec(self, changes: Mapping[str, Any]) -> RunSpec:
        """Return the spec of the fixed settings and some changes, less the interlocked settings."""
        key = tuple((k, v if isinstance(v, Value) else id(v)) for k, v in changes.items())
        if key not in self._partial_specs:
            point = self.instances[0] | self.fixed | self.objects(changes)
            self._partial_specs[key] = self._without_interlocked(point)
        return self._partial_specs[key]

    def _without_interlocked(self, point: Point) -> RunSpec:
        locked = self.scaling.INTERLOCKED
        return self.planner.spec({key: x for key, x in point.items() if key not in locked})

    def _refined(self, space: Space) -> Space:
        """Keep only the cases that some trial can reach, and settle the type of each domain."""
        space = without_nulls(space, self.settings).reachable(self.settings)
        specs = [*self.options(space), self.defaults[0]]
        return with_types(
            space, {k: x for spec in specs for k, x in spec.settings.values().items()}
        )

    def _nothing_to_search(self, space: Space) -> JabejaError:
        spec = self.defaults[0]
        if space.cases:
            return JabejaError(
                f"nothing is left to search: the settings of search.space={space.name} are all "
                f"fixed, or do not apply to algorithm={spec.algorithm}"
            )
        params = [PARAMS + name for function in spec.functions for name in function.params]
        hint = f", as in '{params[0]}=interval(LOW,HIGH)'" if params else " or a list of values"
        return JabejaError(
            f"algorithm={spec.algorithm} has no search space: give a setting a range{hint}"
        )


def algorithm_of(planner: Planner, fixed: Mapping[str, Any]) -> Algorithm:
    """Return the algorithm that some settings name."""
    name = planner.values(fixed).get("algorithm", SETTINGS["algorithm"].default)
    found = find_algorithm(name) if isinstance(name, str) else None
    return found or planner.spec(fixed).partitioner
