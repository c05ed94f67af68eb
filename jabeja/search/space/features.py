"""The features that a model of results gets beside a point's coordinates.

A space that draws real settings, such as a temperature, gets their scale-free forms as features.
They are computed for hundreds of candidates at once, from tables of each key's values.
"""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jabeja.search.space.cases import DRAWN_FIRST, Coordinates, Space, Values, dimension_of
from jabeja.search.space.domains import Domain

Points = NDArray[np.float64]  # A row for each point, and a column for each dimension of the space.
OfValues = Callable[[Mapping[str, Any]], list[Any]]  # From each key's values to each feature's.

_POSITIONS = np.linspace(0, 1, 501).tolist()  # A range's values are tabled at these positions.


class Features:
    """A function that appends a column for each feature to some points.

    `prepare` takes a point. It returns all of its settings, and the function that gives the
    features of any trials with the same schedule and rule.
    """

    def __init__(
        self, space: Space, prepare: Callable[[Coordinates], tuple[Values, OfValues]]
    ) -> None:
        self._space, self._prepare, self._names = space, prepare, list(space.dimensions())
        self._highest = [count - 1 if count else 1 for count in space.dimensions().values()]
        cases = ((key, case) for key in DRAWN_FIRST for case in space.cases.get(key, ()))
        self._options = [dimension_of(key, case.domain) for key, case in cases]
        self._function_for = cache(self._new_function)

    def __call__(self, points: Points) -> Points:
        # A trial outside the space lies far from all others anyway, so any features will do.
        inside = np.minimum(points, self._highest)
        by_options: dict[tuple[float, ...], list[int]] = {}
        for row, options in enumerate(inside[:, list(map(self._names.index, self._options))]):
            by_options.setdefault(tuple(options), []).append(row)
        found = [self._function_for(options)(inside[rows]) for options, rows in by_options.items()]
        order = np.argsort(np.concatenate(list(by_options.values())))
        return np.hstack([points, np.vstack(found)[order]])

    def _new_function(self, options: tuple[float, ...]) -> Callable[[Points], Points]:
        """Return the function that gives the features of points with these options."""
        example = dict.fromkeys(self._names, 0.0) | dict(zip(self._options, options, strict=True))
        settings, of_values = self._prepare(example)
        readers = {
            key: self._reader(key, case.given(settings))
            for key in self._space.cases
            if (case := self._space.case(key, settings))
        }

        def of_points(points: Points) -> Points:
            features = of_values({key: read(points) for key, read in readers.items()})
            return np.column_stack([np.broadcast_to(each, len(points)) for each in features])

        return of_points

    def _reader(self, key: str, domain: Domain) -> Callable[[Points], NDArray[Any]]:
        """Return a function that looks up a key's value at each of some points."""
        table = np.array(list(map(domain.at, range(domain.choices) or _POSITIONS)))
        column = self._names.index(dimension_of(key, domain))
        scale = 1 if domain.choices else len(table) - 1
        return lambda points: table[np.rint(points[:, column] * scale).astype(int)]
