"""Every setting of a Ja-Be-Ja run, and the algorithm's entry in the table."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from jabeja.algorithms.interface import Algorithm, Trace
from jabeja.algorithms.jabeja.policies import POLICIES, USERS_POLICY
from jabeja.algorithms.jabeja.rules import (
    DETERMINISTIC_RULES,
    RULES,
    USERS_RULE,
    USERS_UTILITY,
    oddities,
    on_typical_pair,
)
from jabeja.algorithms.jabeja.schedules import SCHEDULES, USERS_SCHEDULE
from jabeja.algorithms.peers.settings import PARTITIONER
from jabeja.algorithms.settings import SizedSettings
from jabeja.core.errors import JabejaError
from jabeja.core.settings import declared, setting
from jabeja.core.user_function import UserFunction
from jabeja.graphs import Graph, balance, is_balanced, part_sizes

# Part of every run's identity: raise it whenever any settings would give another result.
VERSION = 1

RANKS = ("score", "utility", "probability", "last", "first")
TURNS = ("in_order", "shuffled", "concurrent")
RESTART_MODES = ("period", "after_floor", "stall", "unchanged")

_SINGLE = {"at_least": 1e-37, "at_most": 1e38}  # Positive and finite in single precision.
_COUNT = {"at_most": 2**31 - 1}

_FEW_ROUNDS = 5
_LEAST_FACTOR = 0.1  # A `delta` below this was meant to be subtracted.
# A run is hot while its rule accepts the loss of a tenth of the utility this often ...
_HOT_CHANCE = 0.01
# ... and, under a probabilistic rule, its last rounds still move the cut by this share.
_MOVING_CUT, _LAST_ROUNDS = 0.02, 10


def _policies_without(sample: str) -> dict[str, list[str]]:
    """List the policies that take no sample of some kind, in the form of `unused_under`."""
    return {"policy": [name for name, policy in POLICIES.items() if not getattr(policy, sample)]}


@dataclass(frozen=True)
class JabejaSettings(SizedSettings):
    """The settings of `algorithm=jabeja`. The defaults are the paper's."""

    rounds: int = setting(1000, "visits to every node", at_least=1, at_most=10**7)
    init: str = setting(
        "round_robin",
        "starting colours, a partition file, or FILE.py:FUNCTION",
        choices=("round_robin", "batch", "random", "shuffle"),
        partition=True,
        function=replace(PARTITIONER, noun="a starting partition"),
    )
    policy: str = setting(
        "hybrid",
        "where partners are looked for, or FILE.py:FUNCTION",
        choices={name: policy.help for name, policy in POLICIES.items()},
        function=USERS_POLICY,
        sets=("neighbor_sample", "random_sample"),
    )
    neighbor_sample: int = setting(
        3,
        "candidates among the neighbours",
        at_least=1,
        unused_under=_policies_without("near"),
        **_COUNT,
    )
    random_sample: int = setting(
        6,
        "candidates from the whole graph",
        at_least=1,
        unused_under=_policies_without("far"),
        **_COUNT,
    )
    alpha: float = setting(
        2.0,
        "exponent on a node's neighbours of one colour",
        unused_under={"utility": ()},
        **_SINGLE,
    )
    annealing: str = setting(
        "linear",
        "cooling schedule, or FILE.py:FUNCTION",
        choices={name: schedule.help for name, schedule in SCHEDULES.items()},
        function=USERS_SCHEDULE,
        sets=("T", "delta", "T_min", "restart", "acceptance"),
    )
    T: float = setting(2.0, "starting temperature", **_SINGLE)
    delta: float = setting(
        0.003,
        "taken off T (linear) or its factor (exp, custom)",
        at_least=0,
        at_most=1e38,
        unused_under={"annealing": ()},
    )
    T_min: float = setting(1.0, "lowest temperature", **_SINGLE)
    restart: int = setting(0, "rounds until T is reset, 0 for never", at_least=0, **_COUNT)
    restart_mode: str = setting(
        "period",
        "which rounds `restart` counts",
        choices=RESTART_MODES,
        unused_under={"restart": (0,)},
    )
    acceptance: str = setting(
        "ratio",
        "acceptance rule, or FILE.py:FUNCTION",
        choices={name: rule.help for name, rule in RULES.items()},
        function=USERS_RULE,
        sets=("rank", "reject_ties"),
    )
    rank: str = setting("score", "which eligible candidate wins", choices=RANKS)
    reject_ties: bool = setting(False, "refuse a swap that changes no utility")
    skip_same_color: bool = setting(False, "refuse a partner of the node's own colour")
    discount_shared_edge: bool = setting(False, "allow for the edge between the partners")
    turns: str = setting("in_order", "how the nodes take their turns in a round", choices=TURNS)
    activity: float = setting(1.0, "chance that a node takes its turn", above=0, at_most=1)
    walk_length: int = setting(
        4,
        "steps of each walk of policy=walk",
        at_least=1,
        at_most=10**4,
        unused_under=_policies_without("walks"),
    )
    utility: str = setting(
        "power",
        "what d neighbours of a node's colour are worth to it, or FILE.py:FUNCTION",
        choices={"power": "d ** alpha (Rahimian et al.)"},
        function=USERS_UTILITY,
    )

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
                "is not one: use rank=score or rank=utility"
            )

    def warnings(self, graph: Graph, user_inputs: Mapping[str, Any]) -> list[str]:
        found, name, delta = [], self.annealing, self.delta
        step = SCHEDULES[name].step if name in SCHEDULES else None
        if step is np.subtract and 0 < self.T - self.T_min < _FEW_ROUNDS * delta:
            found.append(
                f"annealing={name} takes delta={delta:g} off T each round, so cooling is over "
                "within five rounds; to multiply by delta, use annealing=exp"
            )
        if step is np.multiply and delta < _LEAST_FACTOR:
            found.append(
                f"annealing={name} multiplies T by delta={delta:g} each round, so cooling is over "
                "within a few rounds; to subtract delta, use annealing=linear"
            )
        if self.acceptance == "ratio" and self.T_min < 1:
            found.append(
                "acceptance=ratio refuses even improving swaps once T is below 1, and here T falls "
                f"to T_min={self.T_min:g}; set T=2 T_min=1, or use acceptance=metropolis"
            )
        for key, function in user_inputs.items():
            if isinstance(function, UserFunction) and (kind := declared(type(self))[key].function):
                found += kind.misreadings(function, dict(self.params))
        if rule := user_inputs.get("acceptance"):
            found += oddities(rule, dict(self.params), self.T)
        if graph.node_weights is not None:
            found.append(f"{graph.name}: node weights are not balanced by algorithm=jabeja")
        if self.sizes and isinstance(user_inputs.get("init"), np.ndarray):
            sizes = part_sizes(graph, user_inputs["init"], self.k)
            if not is_balanced(balance(sizes, self.shares())):
                found.append(
                    f"swaps keep the part sizes of init, which are not those of sizes={self.sizes}"
                )
        return found

    def warnings_after(
        self, graph: Graph, trace: Callable[[], Trace], user_inputs: Mapping[str, Any]
    ) -> list[str]:
        columns = trace()
        was_stopped = len(columns["temperature"]) < self.rounds
        if was_stopped or not self._ends_hot(columns, user_inputs.get("acceptance")):
            return []
        T, restarted = float(columns["temperature"][-1]), columns["restarted"][:-1].any()
        more = "leave more rounds after the last restart" if restarted else "raise rounds"
        cure = f"{more}, or cool faster with delta"
        if np.float32(self.T_min) >= T:  # No number of rounds gets below the floor.
            just_arrived = columns["temperature"][-_LAST_ROUNDS:].max() > T
            cure = f"lower T_min and also {cure}" if just_arrived else "lower T_min"
            cure += ", or use annealing=exp" * (self.annealing == "linear")
        return [
            f"a run ends while still hot, at T={T:.3g} after rounds={self.rounds}, so its cut "
            f"has not settled: {cure}"
        ]

    def _ends_hot(self, trace: Trace, users_rule: UserFunction | None) -> bool:
        """Tell whether the rule still accepted bad swaps in a run's last round."""
        T, cuts = np.float64(trace["temperature"][-1]), trace["edge_cut"][-_LAST_ROUNDS:]
        rule = RULES[users_rule.like if users_rule else self.acceptance]
        if not rule.deterministic and np.ptp(cuts) <= _MOVING_CUT * cuts[-1]:
            return False
        last_restart = np.flatnonzero(trace["restarted"][:-1]).max(initial=-1)
        age = len(trace["restarted"]) - 2 - last_restart
        chance = on_typical_pair(users_rule, dict(self.params)) if users_rule else rule.chance
        try:
            with np.errstate(all="ignore"):
                return bool(chance(*np.array([10, 9, T**age if rule.aged else T])) > _HOT_CHANCE)
        except (JabejaError, OverflowError):
            return False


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
