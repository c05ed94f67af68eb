"""The `search.*` keys, and the seeds that follow from them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from jabeja.core.errors import JabejaError, unknown
from jabeja.core.settings import declared, setting
from jabeja.runs.record import CUT

COUNTS = ("swaps", "migrations")  # Measures that a trial records besides its objectives.
_PARETO = (CUT, "swaps")
_STAGE_SEEDS = 1000  # Set aside for each stage of a search, so that no two stages share one.
_ENOUGH_RUNS = 8  # Unless told otherwise, a trial gets no more seeds than make this many runs.


@dataclass(frozen=True)
class SearchSettings:
    """The settings of a search. An instance is always valid."""

    sampler: object = setting("tpe", "what proposes trials, by name, import path or function")
    space: str = setting("core", "a file in conf/space/, by name or path")
    objective: tuple[str, ...] = setting("", "a measure, or a list of two", listed=True)
    trials: int = setting(100, "trials in all, finished ones too", at_least=1, at_most=10**5)
    budget: int = setting(0, "runs in all, in place of trials", at_least=1, at_most=10**6)
    timeout: float = setting(0.0, "seconds until no more trials start, 0 for never", at_least=0)
    patience: int = setting(
        0, "trials with no new leader that end the race, 0 for no limit", at_least=0
    )
    target: float = setting(math.nan, "a value of the first objective that ends the race")
    start_from: str = setting("", "a study whose trials come first, as far as they fit")
    seed: int = setting(0, "seed of the search", at_least=0, at_most=2**31 - 1)
    seeds: int = setting(4, "seeds of a trial that is not stopped early", at_least=1, at_most=100)
    batch: int = setting(8, "trials that are proposed and run together", at_least=1, at_most=4096)
    leaders: int = setting(8, "best trials that compete on new seeds", at_least=1, at_most=64)
    held_out: int = setting(20, "seeds that judge the winner", at_least=10, at_most=_STAGE_SEEDS)
    combine: bool = setting(False, "one study of several instances' mean relative result")
    test: tuple[object, ...] = setting("", "graphs that only the verdict sees", listed=True)
    pareto: bool = setting(False, "short for objective=[edge_cut,swaps]")
    storage: str = setting("", "an Optuna database URL")
    name: str = setting("", "the study's and its preset's name, in which {graph} is filled in")

    def __post_init__(self) -> None:
        for key, declaration in declared(SearchSettings).items():
            value = getattr(self, key)
            if declaration.listed and not isinstance(value, list | tuple):
                value = [] if isinstance(value, str) and not value else [value]
            # A sampler is checked as it loads.
            if value is not declaration.default and key != "sampler":
                object.__setattr__(self, key, declaration.check(f"search.{key}", value))
        self._check_objectives()

    @classmethod
    def of(cls, config: Mapping[str, Any]) -> Self:
        """Read a composed `search` group, in which null stands for the default."""
        keys = declared(cls)
        for key in config.keys() - keys:
            raise unknown("key", f"search.{key}", [f"search.{each}" for each in keys])
        given = {key: value for key, value in config.items() if value is not None}
        if "budget" in given:  # The default of 0 stands for no budget, and may not be typed.
            keys["budget"].check("search.budget", given["budget"])
        return cls(**given)

    def with_seeds_for(self, instances: int) -> Self:
        """Lower `seeds` as far as several instances make up for."""
        return replace(self, seeds=min(self.seeds, math.ceil(_ENOUGH_RUNS / instances)))

    @property
    def objectives(self) -> tuple[str, ...]:
        """The result columns that are optimised. The first one ranks the trials."""
        return _PARETO if self.pareto else self.objective or (CUT,)

    @property
    def measures(self) -> tuple[str, ...]:
        """The result columns of a score, in the order in which they are stored and break ties."""
        return tuple(dict.fromkeys((*self.objectives, *COUNTS)))

    def counts(self, relative: bool) -> list[str]:
        """Return the counts that scores hold as they are, given whether objectives are relative."""
        return [key for key in COUNTS if not (relative and key in self.objectives)]

    @property
    def scoring_seeds(self) -> range:
        """The seeds that every trial runs on, in order, until it is stopped."""
        return self._stage(0)[: self.seeds]

    @property
    def choosing_seeds(self) -> range:
        """The seeds on which the best trials compete again, to choose the winner."""
        return self._stage(1)

    @property
    def held_out_seeds(self) -> range:
        """The seeds that test the winner, having played no part in choosing it."""
        return self._stage(2)[: self.held_out]

    def _stage(self, index: int) -> range:
        # From 10,000 up, which leaves the seeds that people type fresh as well.
        first = _STAGE_SEEDS * (10 * (self.seed + 1) + index)
        return range(first, first + _STAGE_SEEDS)

    def _check_objectives(self) -> None:
        typed = f"search.objective=[{','.join(self.objective)}]"
        if len(self.objective) > 2 or len(set(self.objective)) < len(self.objective):
            raise JabejaError(f"{typed} must name one measure, or two different ones")
        if self.pareto and self.objective not in ((), _PARETO):
            raise JabejaError(f"search.pareto=true means [edge_cut,swaps]: drop it or {typed}")
        if len(self.objectives) > 1 and self.sampler == "cmaes":
            raise JabejaError(
                "search=cmaes takes one objective: for a Pareto front, use search=tpe"
            )
