"""Every setting of a Ja-Be-Ja run."""

from dataclasses import dataclass

from jabeja.errors import JabejaError
from jabeja.settings import Settings, setting

# Part of every run's identity: raise it whenever any settings would give another result.
VERSION = 1

RULES = ("ratio", "metropolis", "sigmoid", "harmonic", "aged", "power")
CERTAIN_RULES = ("ratio", "power")  # The others give a probability.
POLICIES = ("local", "random", "hybrid")
RANKS = ("score", "utility", "probability")
RESTART_MODES = ("period", "after_floor", "stall")

_SINGLE = {"at_least": 1e-37, "at_most": 1e38}  # Positive and finite in single precision.
_COUNT = {"at_most": 2**31 - 1}


@dataclass(frozen=True)
class JabejaSettings(Settings):
    """The defaults are the paper's: linear annealing and the `ratio` rule."""

    rounds: int = setting(1000, "visits to every node", at_least=1, at_most=10**7)
    init: str = setting(
        "round_robin",
        "starting colours, or a partition file",
        choices=("round_robin", "batch", "random", "shuffle"),
        user_supplied=True,
    )
    policy: str = setting("hybrid", "where partners are looked for", choices=POLICIES)
    neighbor_sample: int = setting(3, "candidates among the neighbours", at_least=1, **_COUNT)
    random_sample: int = setting(6, "candidates from the whole graph", at_least=1, **_COUNT)
    alpha: float = setting(2.0, "exponent on a node's neighbours of one colour", **_SINGLE)
    annealing: str = setting(
        "linear",
        "cooling schedule, or FILE.py:FUNCTION",
        choices=("linear", "exp", "custom"),
        user_supplied=True,
    )
    T: float = setting(2.0, "starting temperature", **_SINGLE)
    delta: float = setting(
        0.003, "taken off T (linear) or its factor (exp, custom)", at_least=0, at_most=1e38
    )
    T_min: float = setting(1.0, "lowest temperature", **_SINGLE)
    restart: int = setting(0, "rounds until T is reset, 0 for never", at_least=0, **_COUNT)
    restart_mode: str = setting("period", "which rounds `restart` counts", choices=RESTART_MODES)
    acceptance: str = setting(
        "ratio", "acceptance rule, or FILE.py:FUNCTION", choices=RULES, user_supplied=True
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
        if self.annealing in ("exp", "custom") and not 0 < self.delta <= 1:
            raise JabejaError(
                f"delta={self.delta:g} is out of range: under annealing={self.annealing}, "
                "delta must be above 0 and at most 1"
            )
        if self.rank == "probability" and self.acceptance in CERTAIN_RULES:
            raise JabejaError(
                f"rank=probability needs a probabilistic rule, and acceptance={self.acceptance} "
                "is none: use rank=score or rank=utility"
            )

    def doubts(self) -> list[str]:
        doubts = []
        if self.annealing == "linear" and 0 < self.T - self.T_min < 5 * self.delta:
            doubts.append(
                f"annealing=linear takes delta={self.delta:g} off T each round, so cooling is over "
                "within five rounds; to multiply by delta, use annealing=exp"
            )
        if self.annealing in ("exp", "custom") and self.delta < 0.1:
            doubts.append(
                f"annealing={self.annealing} multiplies T by delta={self.delta:g} each round, so "
                "cooling is over within a few rounds; to subtract delta, use annealing=linear"
            )
        if self.acceptance == "ratio" and self.T_min < 1:
            doubts.append(
                "acceptance=ratio refuses even improving swaps once T is below 1, and here T falls "
                f"to T_min={self.T_min:g}; set T=2 T_min=1, or use acceptance=metropolis"
            )
        return doubts
