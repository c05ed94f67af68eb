"""The samplers that `search.sampler` can name: ours by a word, and any of Optuna's."""

import importlib
import inspect
import math
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from types import FunctionType
from typing import Any, cast

from optuna.samplers import BaseSampler, CmaEsSampler, RandomSampler, TPESampler

from jabeja.core.errors import JabejaError, unknown, warn
from jabeja.core.libraries import is_library
from jabeja.core.settings import DIGEST_LENGTH, DIGEST_MARK
from jabeja.plugins.identity import FunctionHasher
from jabeja.plugins.loading import load_callable, names_function
from jabeja.plugins.objects import Indescribable
from jabeja.search.sampling.interface import Sampler
from jabeja.search.sampling.optuna_sampler import OptunaSampler
from jabeja.search.settings import SearchSettings
from jabeja.search.space.problem import SearchProblem

_LEAST_POPULATION = 4  # Of CMA-ES.
# TPE's defaults are 10 random trials, and the best tenth as its good ones. A race buys several
# times more trials with the same runs, most of them with one noisy run. So more of them can be
# random, and a smaller share is to be trusted.
_RANDOM_TRIALS_PER_KEY, _FEWEST_RANDOM_TRIALS, _MOST_RANDOM_TRIALS = 5, 10, 40
_GOOD_SHARE, _MOST_GOOD_TRIALS = 0.05, 25


@dataclass(frozen=True)
class SamplerEntry:
    """A sampler as a search names, records and makes it."""

    name: str
    create: Callable[[SearchProblem, SearchSettings], Sampler]
    digest: str = ""  # Of a user's own code, so that an edit begins a new study.

    @property
    def label(self) -> str:
        """What a study records of the sampler."""
        return f"{self.name}{DIGEST_MARK}{self.digest}" if self.digest else self.name


def _guided(problem: SearchProblem, settings: SearchSettings) -> Sampler:
    from jabeja.search.sampling.guided import GuidedSampler  # SciPy's optimiser loads slowly.

    return GuidedSampler(problem, settings.objectives)


def _tpe(problem: SearchProblem, settings: SearchSettings) -> Sampler:
    wanted = _RANDOM_TRIALS_PER_KEY * len(problem.space.dimensions())
    random_trials = min(max(wanted, _FEWEST_RANDOM_TRIALS), _MOST_RANDOM_TRIALS)

    def create(seed: int) -> BaseSampler:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", FutureWarning)  # `gamma` stays until Optuna 6.
            return TPESampler(
                seed=seed,
                n_startup_trials=random_trials,
                gamma=_good_trials,
                multivariate=True,
                constant_liar=True,
                group=True,  # So that keys under `when` are modelled together, too.
            )

    return OptunaSampler(problem, settings, create, keeps_state=False)


def _good_trials(trials: int) -> int:
    """Return how many of so many trials TPE takes as the good ones."""
    return min(math.ceil(_GOOD_SHARE * trials), _MOST_GOOD_TRIALS)


def _cmaes(problem: SearchProblem, settings: SearchSettings) -> Sampler:
    def create(seed: int) -> BaseSampler:
        population = max(settings.batch, _LEAST_POPULATION)
        return CmaEsSampler(seed=seed, popsize=population, warn_independent_sampling=False)

    return OptunaSampler(problem, settings, create, keeps_state=True)


def _random(problem: SearchProblem, settings: SearchSettings) -> Sampler:
    return OptunaSampler(problem, settings, RandomSampler, keeps_state=True)


SAMPLERS = {"tpe": _tpe, "guided": _guided, "cmaes": _cmaes, "random": _random}


def find_sampler(source: object) -> SamplerEntry:
    """Find the sampler that a value of `search.sampler` stands for.

    Args:
        source: One of `SAMPLERS`, an import path, `FILE.py:NAME`, or a class or function. The last
            three must give one of Optuna's samplers when they are called with a `seed`.

    Raises:
        JabejaError: If there is no such sampler.
    """
    if isinstance(source, str) and source in SAMPLERS:
        return SamplerEntry(source, SAMPLERS[source])
    if isinstance(source, BaseSampler):
        raise JabejaError(
            f"sampler= takes a class or a function of `seed`, and not a finished sampler: say "
            f"sampler={type(source).__name__}, or sampler=lambda seed: ..."
        )
    if isinstance(source, str):
        source = load_callable(source) if names_function(source) else _imported(source)
    is_other_class = isinstance(source, type) and not issubclass(source, BaseSampler)
    if is_other_class or not callable(source):
        raise JabejaError(f"search.sampler names {source!r}, which is no sampler of Optuna's")
    if not _takes_seed(source):
        warn("search.sampler takes no `seed`, so if it draws at random, no search with it repeats")
    inner = source.func if isinstance(source, partial) else source
    create = partial(OptunaSampler, create=partial(_created, source), keeps_state=True)
    return SamplerEntry(getattr(inner, "__name__", "own"), create, _digest_of(source))


def _imported(path: str) -> object:
    """Import the object at a dotted path, such as optuna.samplers.QMCSampler."""
    module_name, _, name = path.replace(":", ".").rpartition(".")
    if not module_name:
        optunas = [f"optuna.samplers.{each}" for each in _samplers_in("optuna.samplers")]
        if f"optuna.samplers.{name}" in optunas:
            raise JabejaError(f"search.sampler={name} needs its module: optuna.samplers.{name}")
        raise JabejaError(
            f"{unknown('search.sampler', path, SAMPLERS)} (an import path such as "
            "optuna.samplers.QMCSampler, or FILE.py:FUNCTION, names any other)"
        )
    try:
        module = importlib.import_module(module_name)
    except Exception as error:
        raise JabejaError(f"cannot import search.sampler={path}: {error}") from error
    if not hasattr(module, name):
        raise JabejaError(f"{module_name}: {unknown('sampler', name, _samplers_in(module_name))}")
    return getattr(module, name)


def _samplers_in(module_name: str) -> list[str]:
    """List the names in a module that look like those of samplers."""
    names = dir(importlib.import_module(module_name))
    return [name for name in names if name.endswith("Sampler") and not name.startswith("Base")]


def _created(source: Callable[..., Any], seed: int) -> BaseSampler:
    """Call a user's class or function, with the seed if it takes one, and check what it gives."""
    sampler = source(seed=seed) if _takes_seed(source) else source()
    if not isinstance(sampler, BaseSampler):
        raise JabejaError(
            f"search.sampler must return one of Optuna's samplers, and it returned {sampler!r}"
        )
    return sampler


def _takes_seed(source: Callable[..., Any]) -> bool:
    parameters = inspect.signature(source).parameters.values()
    return any(each.name == "seed" or each.kind is each.VAR_KEYWORD for each in parameters)


def _digest_of(source: Callable[..., Any]) -> str:
    """Digest a user's sampler. A library's class has no digest, nor has code that defies one.

    Then an edit continues the same study, which is safe: no trial's value depends on its sampler.
    """
    if not (isinstance(source, type) and is_library(source.__module__)):
        with suppress(Indescribable):
            # The hasher takes a function, and follows it to whatever it reads.
            reader = cast(FunctionType, lambda seed: source)
            return FunctionHasher(reader, pure=False).digest(())[:DIGEST_LENGTH]
    return ""
