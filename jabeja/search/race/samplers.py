"""The samplers, which propose coordinates.

A sampler keeps no state: its proposals follow from a seed and the history. That is why a resumed
search goes on exactly as an undisturbed one would.
"""

import random
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from jabeja.search.race.trial import Trial
from jabeja.search.settings import SearchSettings
from jabeja.search.space.cases import Coordinates
from jabeja.search.space.problem import SearchProblem

# A sampler proposes without end, from the problem, the settings, the trials so far and a seed.
Sampler = Callable[[SearchProblem, SearchSettings, Sequence[Trial], int], Iterator[Coordinates]]

# Trials before the model's first: so many for each dimension, within these limits.
_STARTUP_A_DIMENSION, _LEAST_STARTUP, _MOST_STARTUP = 5, 8, 40
_LEAST_POPULATION = 4
_FIRST_SPREAD = 0.25  # CMA-ES's standard deviation at the start, as a share of each range.


def uniform(
    problem: SearchProblem, settings: SearchSettings, history: Sequence[Trial], seed: int
) -> Iterator[Coordinates]:
    """Propose independent draws."""
    generator = random.Random(seed)
    while True:
        yield problem.space.random_coordinates(generator)


def tpe(
    problem: SearchProblem, settings: SearchSettings, history: Sequence[Trial], seed: int
) -> Iterator[Coordinates]:
    """Propose independent draws at first, and then by a model of the trials so far."""
    startup = _STARTUP_A_DIMENSION * len(problem.space.dimensions())
    enough = len(history) >= min(max(startup, _LEAST_STARTUP), _MOST_STARTUP)
    if not (enough and any(trial.coordinates for trial in history)):
        return uniform(problem, settings, history, seed)
    from jabeja.search.race.guided import guided  # SciPy's optimiser loads slowly.

    return guided(problem, settings.objectives, history, seed)


def cmaes(
    problem: SearchProblem, settings: SearchSettings, history: Sequence[Trial], seed: int
) -> Iterator[Coordinates]:
    """Propose by CMA-ES (Hansen and Ostermeier, 2001)."""
    # Optuna's sampler wraps this library too, but would store its state as a pickle.
    from cmaes import CMA  # type: ignore[import-untyped]

    dimensions = problem.space.dimensions()
    history = [trial for trial in history if trial.coordinates]
    size = max(len(dimensions), 2)  # The library refuses a single dimension.
    population = max(settings.batch, _LEAST_POPULATION)
    bounds = np.tile([0.0, 1.0], (size, 1))
    optimizer = CMA(
        np.full(size, 0.5), _FIRST_SPREAD, bounds, seed=seed, population_size=population
    )

    def vector(trial: Trial) -> np.ndarray:
        """Place a trial in the unit cube, each choice in the middle of an equal stretch."""
        found = [(trial.coordinates[name], choices) for name, choices in dimensions.items()]
        return np.resize([(x + 0.5) / choices if choices else x for x, choices in found], size)

    # Counted back from the latest trial, so that the last batch is always a whole generation.
    for start in range(len(history) % population, len(history), population):
        generation = history[start : start + population]
        ranked = sorted(generation, key=lambda trial: _standing(trial, settings.objectives))
        optimizer.tell([(vector(trial), rank) for rank, trial in enumerate(ranked)])
    while True:
        yield {
            name: min(int(x * choices), choices - 1) if choices else float(x)
            for (name, choices), x in zip(dimensions.items(), optimizer.ask(), strict=False)
        }


SAMPLERS: dict[str, Sampler] = {"tpe": tpe, "cmaes": cmaes, "random": uniform}


def _standing(trial: Trial, objectives: Sequence[str]) -> tuple[float, ...]:
    """Return a trial's standing in the race, with a failure behind all others."""
    return (0,) if trial.state == "failed" else trial.standing(objectives)
