"""The samplers, which propose coordinates.

A sampler keeps no state: its proposals follow from a seed and the history. That is why a resumed
search goes on exactly as an undisturbed one would.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np
import optuna
from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution

from jabeja.search.race.trial import Trial
from jabeja.search.settings import SearchSettings
from jabeja.search.space.cases import Coordinates

Dimensions = Mapping[str, int]  # As `Space.dimensions` gives them.
# Proposes without end, from the dimensions, the settings, the trials so far and a seed.
Sampler = Callable[[Dimensions, SearchSettings, Sequence[Trial], int], Iterator[Coordinates]]

_STARTUP_TRIALS = 23  # Before TPE trusts its model: three batches, less the defaults.
_LEAST_POPULATION = 4
_FIRST_SPREAD = 0.25  # CMA-ES's standard deviation at the start, as a share of each range.
_FAILURE = 1e30  # Worse than any result, so that a sampler keeps away from settings that fail.


def at_random(
    dimensions: Dimensions, settings: SearchSettings, history: Sequence[Trial], seed: int
) -> Iterator[Coordinates]:
    """Independent draws."""
    return from_optuna(optuna.samplers.RandomSampler(seed), dimensions, settings, ())


def tpe(
    dimensions: Dimensions, settings: SearchSettings, history: Sequence[Trial], seed: int
) -> Iterator[Coordinates]:
    """Optuna's tree-structured Parzen estimator."""
    sampler = optuna.samplers.TPESampler(
        n_startup_trials=_STARTUP_TRIALS,
        multivariate=True,  # The right temperatures depend on alpha and on the rule.
        constant_liar=True,  # Spreads a batch out.
        seed=seed,
    )
    return from_optuna(sampler, dimensions, settings, history)


def cmaes(
    dimensions: Dimensions, settings: SearchSettings, history: Sequence[Trial], seed: int
) -> Iterator[Coordinates]:
    """CMA-ES, by the library behind Optuna's sampler, which would store its state as a pickle."""
    from cmaes import CMA  # type: ignore[import-untyped]

    size = max(len(dimensions), 2)  # It refuses a single dimension.
    population = max(settings.batch, _LEAST_POPULATION)
    bounds = np.tile([0.0, 1.0], (size, 1))
    optimizer = CMA(
        np.full(size, 0.5), _FIRST_SPREAD, bounds, seed=seed, population_size=population
    )

    def vector(trial: Trial) -> np.ndarray:
        """Each choice has an equal stretch of its dimension, and stands in the middle of it."""
        found = [(trial.coordinates[name], choices) for name, choices in dimensions.items()]
        return np.resize([(x + 0.5) / choices if choices else x for x, choices in found], size)

    # Counted back from the latest trial, so that the last batch is always a whole generation.
    for start in range(len(history) % population, len(history), population):
        generation = history[start : start + population]
        optimizer.tell([(vector(trial), _losses(trial, settings)[0]) for trial in generation])
    while True:
        yield {
            name: min(int(x * choices), choices - 1) if choices else float(x)
            for (name, choices), x in zip(dimensions.items(), optimizer.ask(), strict=False)
        }


SAMPLERS: dict[str, Sampler] = {"tpe": tpe, "cmaes": cmaes, "random": at_random}


def from_optuna(
    sampler: optuna.samplers.BaseSampler,
    dimensions: Dimensions,
    settings: SearchSettings,
    history: Sequence[Trial],
) -> Iterator[Coordinates]:
    """Ask one of Optuna's samplers. It is told a pruned trial's mean, as if that were final."""
    directions = [optuna.study.StudyDirection.MINIMIZE for _ in settings.objectives]
    study = optuna.create_study(sampler=sampler, directions=directions)
    distributions: dict[str, BaseDistribution] = {
        name: CategoricalDistribution(range(choices)) if choices else FloatDistribution(0, 1)
        for name, choices in dimensions.items()
    }
    study.add_trials(
        optuna.create_trial(
            params=trial.coordinates,
            distributions=distributions,
            values=_losses(trial, settings),
        )
        for trial in history
    )
    while True:
        yield study.ask(distributions).params


def _losses(trial: Trial, settings: SearchSettings) -> tuple[float, ...]:
    if trial.state == "failed":
        return (_FAILURE,) * len(settings.objectives)
    return trial.objectives(settings.pareto)
