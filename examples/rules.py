"""An acceptance rule and a cooling schedule of one's own.

python sweep.py -m annealing=exp acceptance=metropolis,examples/rules.py:relative repeats=5
python sweep.py -m annealing=exp,examples/rules.py:logarithmic T=10 repeats=5
"""

import math


def relative(old: float, new: float, T: float, steepness: float = 20.0) -> float:
    """Metropolis on the share of the utility that is lost, so hubs move as readily as leaves."""
    if new > old:
        return 1.0
    return math.exp(steepness * (new - old) / (old * T))


def logarithmic(T0: float, round: int) -> float:
    """Slow cooling: the temperature after `round` rounds."""
    return T0 / math.log(math.e + round)
