"""Every setting of a Ja-Be-Ja run, and the algorithm's entry in the table."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from jabeja.algorithms.interface import Algorithm, Trace
from jabeja.algorithms.jabeja import doubts
from jabeja.algorithms.jabeja.rules import DETERMINISTIC_RULES, RULES, USERS_RULE
from jabeja.algorithms.jabeja.schedules import SCHEDULES, USERS_SCHEDULE
from jabeja.algorithms.settings import SizedSettings
from jabeja.core.errors import JabejaError
from jabeja.core.settings import setting
from jabeja.graphs.graph import Graph

# Part of every run's identity: raise it whenever any settings would give another result.
VERSION = 1

POLICIES = ("local", "random", "hybrid")
RANKS = ("score", "utility", "probability", "last")
RESTART_MODES = ("period", "after_floor", "stall", "unchanged")

_SINGLE = {"at_least": 1e-37, "at_most": 1e38}  # Positive and finite in single precision.
_COUNT = {"at_most": 2**31 - 1}


@dataclass(frozen=True)
class JabejaSettings(SizedSettings):
    """The settings of `algorithm=jabeja`. The defaults are the paper's."""

    rounds: int = setting(1000, "visits to every node", at_least=1, at_most=10**7)
    init: str = setting(
        "round_robin",
        "starting colours, or a partition file",
        choices=("round_robin", "batch", "random", "shuffle"),
        partition=True,
    )
    policy: str = setting("hybrid", "where partners are looked for", choices=POLICIES)
    neighbor_sample: int = setting(3, "candidates among the neighbours", at_least=1, **_COUNT)
    random_sample: int = setting(6, "candidates from the whole graph", at_least=1, **_COUNT)
    alpha: float = setting(2.0, "exponent on a node's neighbours of one colour", **_SINGLE)
    annealing: str = setting(
        "linear",
        "cooling schedule, or FILE.py:FUNCTION",
        choices={name: schedule.option for name, schedule in SCHEDULES.items()},
        function=USERS_SCHEDULE,
    )
    T: float = setting(2.0, "starting temperature", **_SINGLE)
    delta: float = setting(
        0.003, "taken off T (linear) or its factor (exp, custom)", at_least=0, at_most=1e38
    )
    T_min: float = setting(1.0, "lowest temperature", **_SINGLE)
    restart: int = setting(0, "rounds until T is reset, 0 for never", at_least=0, **_COUNT)
    restart_mode: str = setting("period", "which rounds `restart` counts", choices=RESTART_MODES)
    acceptance: str = setting(
        "ratio",
        "acceptance rule, or FILE.py:FUNCTION",
        choices={name: rule.option for name, rule in RULES.items()},
        function=USERS_RULE,
    )
    rank: str = setting("score", "which eligible candidate wins", choices=RANKS)
    reject_ties: bool = setting(False, "refuse a swap that changes no utility")
    skip_same_color: bool = setting(False, "refuse a partner of the node's own colour")
    discount_shared_edge: bool = setting(False, "allow for the edge between the partners")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.T_min > self.T:
            raise JabejaError(
                f"T={self.T:g} is out of range: T must be at least T_min={self.T_min:g}"
            )
        schedule = SCHEDULES.get(self.annealing)
        if schedule and schedule.step is np.multiply and not 0 < self.delta <= 1:
            raise JabejaError(
                f"delta={self.delta:g} is out of range: under annealing={self.annealing}, "
                "delta must be above 0 and at most 1"
            )
        if self.rank == "probability" and self.acceptance in DETERMINISTIC_RULES:
            raise JabejaError(
                f"rank=probability needs a probabilistic rule, and acceptance={self.acceptance} "
                "is none: use rank=score or rank=utility"
            )

    def warnings(self, graph: Graph, user_inputs: Mapping[str, Any]) -> list[str]:
        return list(doubts.before_running(self, graph, user_inputs))

    def warnings_after(
        self, trace: Callable[[], Trace], user_inputs: Mapping[str, Any]
    ) -> list[str]:
        return list(doubts.after_running(self, trace(), user_inputs))


JABEJA = Algorithm(
    "jabeja",
    "Ja-Be-Ja, exactly as published",
    JabejaSettings,
    "jabeja.algorithms.jabeja.run",
    VERSION,
    space="core",
    scaling="jabeja.algorithms.jabeja.scaling",
    counts_swaps=True,
)
