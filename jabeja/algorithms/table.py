"""The table of the algorithms that a run can name, and of all their settings."""

from dataclasses import replace

from jabeja.algorithms.interface import Algorithm
from jabeja.algorithms.jabeja.settings import JABEJA
from jabeja.algorithms.multilevel.settings import MULTILEVEL
from jabeja.algorithms.peers.settings import OWN, PARTITIONER, PEERS
from jabeja.core.settings import DIGEST_MARK, Setting, declared

ALGORITHMS = {algorithm.name: algorithm for algorithm in (JABEJA, MULTILEVEL, *PEERS)}


def find_algorithm(name: str) -> Algorithm | None:
    """Find the algorithm with this name or label. A store may hold runs of an unknown one."""
    return OWN if DIGEST_MARK in name else ALGORITHMS.get(name)


def _all_settings() -> dict[str, Setting]:
    help = "what partitions the graph, or FILE.py:FUNCTION"
    found = {"algorithm": Setting("jabeja", help, choices=tuple(ALGORITHMS), function=PARTITIONER)}
    for algorithm in (*ALGORITHMS.values(), OWN):
        for key, setting in declared(algorithm.settings).items():
            first = found.setdefault(key, setting)
            if more := [choice for choice in setting.choices if choice not in first.choices]:
                found[key] = replace(first, choices=(*first.choices, *more))
    return found


# The algorithms share one namespace, and a run takes the settings of its own. A key that several
# declare has the first one's default here, and the choices of all.
SETTINGS = _all_settings()
# The settings that state the problem, such as `k`. All others say how it is solved.
PROBLEM_KEYS = tuple(key for key, setting in SETTINGS.items() if setting.problem)
