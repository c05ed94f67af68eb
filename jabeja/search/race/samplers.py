"""The samplers, which propose coordinates.

A sampler keeps no state: its proposals follow from a seed and the history. That is why a resumed
search goes on exactly as an undisturbed one would.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np
import optuna
from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution

from jabeja.search.optuna_log import quiet_optuna
from jabeja.search.race.scoring import Trial
from jabeja.search.settings import SearchSettings
from jabeja.search.space.cases import Coordinates

Dimensions = Mapping[str, int]  # As `Space.dimensions` gives them.
# A sampler proposes without end, from the dimensions, the settings, the trials so far and a seed.
Sampler = Callable[[Dimensions, SearchSettings, Sequence[Trial], int], Iterator[Coordinates]]

_STARTUP_TRIALS = 23  # Random trials before TPE's first: three batches, less the defaults.
_LEAST_POPULATION = 4
_FIRST_SPREAD = 0.25  # CMA-ES's standard deviation at the start, as a share of each range.
_FAILURE = 1e30  # Worse than any result, so that a sampler keeps away from settings that fail.


def from_optuna(
    dimensions: Dimensions,
    settings: SearchSettings,
    history: Sequence[Trial],
    seed: int,
    startup_trials: int = _STARTUP_TRIALS,
) -> Iterator[Coordinates]:
    """Propose uniform draws, or by the tree-structured Parzen estimator (Bergstra et al., 2011).

    The estimator is told a pruned trial's mean, as if that were final.
    """
    sampler: optuna.samplers.BaseSampler
    if settings.sampler == "random":
        sampler, history = optuna.samplers.RandomSampler(seed), ()
    else:
        sampler = optuna.samplers.TPESampler(
            n_startup_trials=startup_trials,
            multivariate=True,  # The right temperatures depend on alpha and on the rule.
            constant_liar=True,  # Spreads a batch out.
            seed=seed,
        )
    directions = [optuna.study.StudyDirection.MINIMIZE for _ in settings.objectives]
    with quiet_optuna():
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


def cmaes(
    dimensions: Dimensions, settings: SearchSettings, history: Sequence[Trial], seed: int
) -> Iterator[Coordinates]:
    """Propose by CMA-ES (Hansen and Ostermeier, 2001)."""
    # Optuna's sampler wraps this library too, but would store its state as a pickle.
    from cmaes import CMA  # type: ignore[import-untyped]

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
        optimizer.tell([(vector(trial), _losses(trial, settings)[0]) for trial in generation])
    while True:
        yield {
            name: min(int(x * choices), choices - 1) if choices else float(x)
            for (name, choices), x in zip(dimensions.items(), optimizer.ask(), strict=False)
        }


SAMPLERS: dict[str, Sampler] = {"tpe": from_optuna, "cmaes": cmaes, "random": from_optuna}


def _losses(trial: Trial, settings: SearchSettings) -> tuple[float, ...]:
    if trial.state == "failed":
        return (_FAILURE,) * len(settings.objectives)
    return trial.losses(settings.objectives)
