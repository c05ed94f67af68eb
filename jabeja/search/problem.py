"""What a study is about: its graphs, the settings that stay fixed, and the space of the rest."""

import random
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any, cast

from jabeja.algorithms.table import SETTINGS
from jabeja.errors import JabejaError
from jabeja.runs.grid import Point
from jabeja.runs.planner import Planner
from jabeja.runs.spec import RunSpec
from jabeja.search.domains import Choice
from jabeja.search.space import LEADING, OPEN_ENDED, Chosen, Coordinates, Space

# These are valid only in certain combinations, so they cannot be checked before all are chosen.
_INTERLOCKED = ("T", "delta", "T_min", "rank")
_DRAWS = 500  # Random ones, before a space is taken to hold no valid settings.


class Problem:
    """Turns coordinates into settings, and settings into runs.

    A key of `fixed` leaves the space. A preset among them gives values only to unsearched keys.
    """

    def __init__(
        self, planner: Planner, space: Space, fixed: Mapping[str, Any], graphs: Sequence[Any] = ()
    ) -> None:
        self._planner = planner
        self._contexts: dict[tuple[object, ...], RunSpec] = {}
        self.fixed = planner.with_preset({**space.fixed, **fixed})
        self.fixed.pop("seed", None)
        own_graph = self.fixed.pop("graph", "mesh")
        self.sources = list(graphs) or [own_graph]
        self.defaults = [self._default(source) for source in self.sources]
        first = self.defaults[0]
        self.counts_swaps = first.algorithm == "jabeja"
        self.space = space.without([*fixed, *SETTINGS.keys() - first.settings.values().keys()])
        if not self.space.cases:
            raise JabejaError(
                f"nothing is left to search: the settings of search.space={space.name} are all "
                f"fixed, or do not apply to algorithm={first.algorithm}"
            )
        self.any_valid(random.Random(0))

    def choose(self, coordinates: Coordinates) -> Chosen:
        return self.space.choose(coordinates, self.settings)

    def settings(self, chosen: Chosen) -> Chosen:
        """Every setting so far. A user's function counts as the built-in option most like it."""
        spec = self._context({key: chosen[key] for key in LEADING if key in chosen})
        given = {
            k: v for k, v in (self.fixed | chosen).items() if k not in LEADING and v is not None
        }
        values = {**spec.settings.values(), **given, "algorithm": spec.algorithm}
        return values | {k: f.like for k, f in spec.supplied.items() if getattr(f, "like", "")}

    def specs(self, chosen: Chosen) -> list[RunSpec]:
        """One for each graph. Raises if the values do not go together."""
        return [self._planner.spec({**self.fixed, **chosen, "graph": g}) for g in self.sources]

    def point(self, chosen: Chosen) -> Point:
        """All that a sweep needs to repeat these settings; less the graph, if there are several."""
        graph = {"graph": self.sources[0]} if len(self.sources) == 1 else {}
        return {**graph, **self.fixed, **chosen}

    def any_valid(self, generator: random.Random) -> Coordinates:
        """Random coordinates whose values go together."""
        for _ in range(_DRAWS):
            coordinates = {
                name: generator.randrange(choices) if choices else generator.random()
                for name, choices in self.space.dimensions().items()
            }
            try:
                self.specs(self.choose(coordinates))
            except JabejaError as error:
                cause = error
            else:
                return coordinates
        raise cause

    def identity(self) -> dict[str, Any]:
        """All that the trials' results depend on: files count by content, not by name.

        Stored studies are found by its digest, so its form must never change.
        """
        cases = {key: self.space.cases[key] for key in self.space.searched()}
        return {
            "runs": [self._context({"graph": source}).id for source in self.sources],
            "fixed": {
                key: SETTINGS[key].check(key, self.fixed[key])
                for key in _INTERLOCKED
                if self.fixed.get(key) is not None
            },
            "space": [[key, *map(asdict, each)] for key, each in cases.items()],
            "options": [
                self._context({key: value}).id
                for key in OPEN_ENDED
                for case in cases.get(key, ())
                for value in cast(Choice, case.domain).values
            ],
        }

    def _default(self, source: Any) -> RunSpec:
        try:
            return self._planner.spec({**self.fixed, "graph": source})
        except JabejaError:  # Such as a fixed T_min above the default of a searched T.
            return self._context({"graph": source})

    def _context(self, changes: Mapping[str, Any]) -> RunSpec:
        """The spec of the fixed settings and some changes, as far as it can be checked yet."""
        if (key := tuple(changes.items())) not in self._contexts:
            point = {k: v for k, v in self.fixed.items() if k not in _INTERLOCKED}
            self._contexts[key] = self._planner.spec({"graph": self.sources[0], **point, **changes})
        return self._contexts[key]
