"""A model of a Java program: Ja-Be-Ja, with a switch for each way in which real ones differ.

A *turn* is one node's visit, in which it samples candidates and picks a partner to swap with.
"""

from typing import NamedTuple

DETERMINISTIC = ("ratio", "ratio_or_equal", "power")
ALL_NEIGHBORS = 2**31 - 1  # As a sample size.
LINEAR_FLOOR, GEOMETRIC_FLOOR = 1.0, 1e-5


class Draws(NamedTuple):
    """The source of the random number `u` that a probabilistic rule compares with."""

    # "own": a second java.util.Random with the run's seed; a number: one with that seed;
    # "fresh": a new one with the run's seed for each draw; "sampling": the sampling stream.
    source: str | int = "own"
    method: str | int = "double"  # nextDouble, nextFloat, or N for nextInt(N) / N.
    when: str = "always"  # For which candidates: one of `switches.OCCASIONS`.


class Program(NamedTuple):
    """One program with its settings. The defaults are the paper's, and `priors` lists the rest."""

    # The start.
    k: int = 4
    seed: int = 0
    init: str = "round_robin"
    # One node's turn.
    policy: str = "hybrid"
    neighbor_sample: int = 3
    random_sample: int = 6
    alpha: float = 2.0
    terms: str = "right"  # Which counts go into `old` and `new`.
    discount: str = "none"  # For which candidates the shared edge is taken out of `new`.
    rule: str = "ratio"
    gains: str = "formula"  # Whether a gain gets the rule's probability, or 1.
    single_chance: bool = False  # The probability is rounded to a float.
    rank: str = "score"
    reject_ties: bool = False
    skip_same_color: bool = False
    draws: Draws = Draws()
    # The temperature. Every field from here on acts through it alone.
    T: float = 2.0
    cooling: str = "subtract"
    delta: float = 0.003
    T_min: float | None = None  # None for the cooling's usual floor.
    at_floor: str = "clamp"
    cools_after: str = "round"
    first_step: str = "usual"  # "skipped" after round 0, or taken "early", before round 0.
    precision: str = "single"
    aged: bool = False  # The rule gets T ** (rounds since the last restart).
    restart_mode: str = "never"
    restart: int | tuple[int, ...] = 0  # The rounds to wait, or under "listed" when to restart.
    restart_then_cool: bool = False
    restart_to: float | None = None  # The temperature after a restart, or None for T.

    @property
    def probabilistic(self) -> bool:
        return self.rule not in DETERMINISTIC

    @property
    def floor(self) -> float:
        """The lowest temperature."""
        if self.T_min is not None:
            return self.T_min
        return LINEAR_FLOOR if self.cooling == "subtract" else GEOMETRIC_FLOOR

    @property
    def turn(self) -> tuple[object, ...]:
        """The fields that decide a round, apart from the temperature at which it starts."""
        if self.cools_after == "round":
            return self[:_FIRST_OF_TEMPERATURE]
        return (*self[:_FIRST_OF_TEMPERATURE], self.cooling, self.delta, self.floor)

    def changed(self, **changes: object) -> "Program":
        """Return a copy with these changes, and with each switch off that can have no effect."""
        new = self._replace(**changes)  # type: ignore[arg-type]
        return new._replace(**_without_effect(new))  # type: ignore[arg-type]


_FIRST_OF_TEMPERATURE = Program._fields.index("T")
TURN_FIELDS = Program._fields[:_FIRST_OF_TEMPERATURE]
_NO_CHANCE = {"draws": Draws(), "gains": "formula", "single_chance": False, "aged": False}


def _without_effect(program: Program) -> dict[str, object]:
    """Return defaults for the switches that do nothing, so that equal programs compare equal."""
    plain: dict[str, object] = {}
    if not program.probabilistic:
        plain |= _NO_CHANCE
        if program.rank in ("probability", "displacing", "against_best"):
            plain["rank"] = "score"
    elif program.rank != "probability":
        plain["single_chance"] = False
        if program.rule in ("metropolis", "harmonic"):  # Both formulas exceed 1 for any gain.
            plain["gains"] = "formula"
        elif program.gains != "formula" or program.draws.when in ("no_gain", "loss"):
            plain["gains"] = "certain"
    if program.rank == "gain" and program.rule not in ("ratio", "ratio_or_equal"):
        plain["rank"] = "utility"
    same_color_ties = program.terms == "right" and program.discount != "adjacent"
    if program.reject_ties and same_color_ties and not program.probabilistic:
        plain["skip_same_color"] = False
    return plain
