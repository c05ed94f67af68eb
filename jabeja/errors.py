"""The one error and the one warning that are meant for users' eyes, and their common wordings."""

import difflib
import re
from collections.abc import Iterable

_MOST_NAMES = 12  # That an error lists.
_LEAST_LIKENESS = 0.7  # Of two spellings, for one to pass for a slip of the other.

# Other words that people use for our names, in lower case and without separators.
_SYNONYMS = {
    "k": "parts nparts numparts partitions numpartitions blocks colors colours clusters",
    "T": "temperature temp t0 initialtemperature",
    "T_min": "mintemperature mintemp floor tfinal",
    "delta": "coolingrate decay",
    "annealing": "schedule cooling",
    "acceptance": "rule",
    "policy": "nodeselectionpolicy selection",
    "init": "initial graphinitcolorselectionpolicy start",
    "neighbor_sample": "randneighborssamplesize rnss",
    "random_sample": "uniformrandsamplesize urss",
    "rounds": "iterations iters steps epochs maxiter",
    "restart": "reheat reset",
    "jobs": "threads cores cpus workers njobs nproc processes parallel",
    "repeats": "seeds runs repetitions reps",
    "seed": "randomstate randomseed",
    "imbalance": "epsilon eps ufactor tolerance balance slack",
    "algorithm": "method partitioner solver",
    "graph": "input file dataset",
    "results": "store outputdir outdir",
    "csv": "output out",
    "time_limit": "time seconds budget",
    "sizes": "tpwgts proportions",
    "search.trials": "trials ntrials",
    "exp": "exponential geometric",
    "metropolis": "boltzmann",
}


class JabejaError(Exception):
    """Bad input or a fault in the surroundings. The message is one line that names the cause."""


class JabejaWarning(UserWarning):
    """Something legal that the user may not have meant, or a change made to their input."""


def suggestion(name: object, valid: Iterable[str]) -> str | None:
    """The valid name that was probably meant: by meaning, or else by spelling."""
    by_spelling = {_bare(option): option for option in valid}
    for option in list(by_spelling.values()):
        for word in _SYNONYMS.get(option, "").split():
            by_spelling.setdefault(word, option)
    wanted = _bare(str(name))
    nearest = difflib.get_close_matches(wanted, by_spelling, n=1, cutoff=_LEAST_LIKENESS)
    begun = [each for each in by_spelling if len(wanted) > 2 and each.startswith(wanted)]
    return by_spelling[(nearest or begun)[0]] if nearest or len(begun) == 1 else None


def unknown(kind: str, name: object, valid: Iterable[str]) -> JabejaError:
    """The error for a mistyped name, which points to the one that was probably meant."""
    options = list(dict.fromkeys(valid))
    if meant := suggestion(name, options):
        hint = f"did you mean '{meant}'?"
    elif len(options) <= _MOST_NAMES:
        hint = f"choose from {', '.join(options)}"
    else:
        hint = f"{'jabeja graphs' if kind == 'graph' else '--help'} lists the valid ones"
    return JabejaError(f"unknown {kind} '{name}': {hint}")


def missing_extra(feature: str, package: str, extra: str) -> JabejaError:
    """The error for an optional dependency that is not installed."""
    return JabejaError(
        f'{feature} needs {package}: run pip install ".[{extra}]" in a clone of jabeja, '
        f"or pip install {package}"
    )


def _bare(name: str) -> str:
    return re.sub(r"[-_ ]", "", name.lower())
