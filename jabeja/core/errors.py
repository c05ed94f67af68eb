"""The one error and the one warning that are meant for users' eyes, and their common wordings."""

import difflib
import re
import warnings
from collections.abc import Iterable

_MOST_NAMES = 12  # An error lists the valid names only if there are no more than these.
# How similar a typo must be to a valid name: if they share their first letter, and if they do not.
_ALIKE, _VERY_ALIKE = 0.65, 0.8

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
    "seed": "randomstate randomseed rng",
    "imbalance": "epsilon eps ufactor tolerance balance slack",
    "algorithm": "method partitioner solver",
    "graph": "input file dataset",
    "results": "store outputdir outdir",
    "csv": "output out",
    "time_limit": "time seconds budget",
    "sizes": "tpwgts proportions ratios",
    "sweep": "grid",
    "timeout": "maxtime",
    "dry_run": "preview",
    "trace": "log history",
    "plot": "figure chart",
    "picture": "draw image visualize",
    "partition": "assignment",
    "backend": "launcher executor",
    "search": "sweeper optuna tune",
    "graph_columns": "columns cols",
    "search.trials": "trials ntrials",
    "exp": "exponential geometric",
    "metropolis": "boltzmann",
}


class JabejaError(Exception):
    """Bad input or a fault in the surroundings. The message is one line that names the cause."""


class JabejaWarning(UserWarning):
    """Something legal that the user may not have meant, or a change made to their input."""


def warn(text: str) -> None:
    """Give a `JabejaWarning` that points to the user's own line, however deep it arises."""
    import inspect  # Loaded late, to keep `import jabeja` short.

    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("jabeja."):
        frame, level = frame.f_back, level + 1
    warnings.warn(text, JabejaWarning, stacklevel=level)


def suggestion(name: object, valid: Iterable[str]) -> str | None:
    """Find the valid name that was probably meant: by meaning, or else by spelling."""
    options, wanted = list(valid), _bare(str(name))
    names = {_bare(option.rpartition(".")[2]): option for option in reversed(options)}
    names |= {_bare(option): option for option in options}
    words = {word: each for each in options for word in _SYNONYMS.get(each, "").split()} | names
    if close := difflib.get_close_matches(wanted, words, n=1, cutoff=_VERY_ALIKE):
        return words[close[0]]
    completed = {option for word, option in words.items() if word.startswith(wanted)}
    if len(wanted) > 2 and len(completed) == 1:
        return completed.pop()
    same_initial = [each for each in names if each[:1] == wanted[:1]]
    close = difflib.get_close_matches(wanted, same_initial, n=1, cutoff=_ALIKE)
    return words[close[0]] if close else None


def unknown(kind: str, name: object, valid: Iterable[str]) -> JabejaError:
    """Make the error for a mistyped name, which points to the one that was probably meant."""
    options = list(dict.fromkeys(valid))
    if meant := suggestion(name, options):
        hint = f"did you mean '{meant}'?"
    elif len(options) <= _MOST_NAMES:
        hint = f"choose from {', '.join(options)}"
    else:
        hint = f"{'jabeja graphs' if kind == 'graph' else '--help'} lists the valid ones"
    return JabejaError(f"unknown {kind} '{name}': {hint}")


def missing_extra(feature: str, package: str, extra: str) -> JabejaError:
    """Make the error for an optional dependency that is not installed."""
    return JabejaError(
        f'{feature} needs {package}: run pip install ".[{extra}]" in a clone of jabeja, '
        f"or pip install {package}"
    )


def _bare(name: str) -> str:
    return re.sub(r"[-_ ]", "", name.lower())
