"""A `Program`'s choices as the numbers that compiled code can branch on."""

from typing import NamedTuple

from jabeja.check.model.program import Program

POLICIES = ("hybrid", "local", "random", "overwritten", "inverted", "graph_first", "always_drawn")
HYBRID, LOCAL, RANDOM, OVERWRITTEN, INVERTED, GRAPH_FIRST, ALWAYS_DRAWN = range(7)
DISCOUNTS = ("none", "neighbors", "adjacent", "adjacent_other_color")
NO_DISCOUNT, NEIGHBORS, ADJACENT, ADJACENT_OTHER_COLOR = range(4)
# In RULES and RANKS the order matters too: the kernel tests ranges of them.
RULES = ("ratio", "ratio_or_equal", "power", "metropolis", "sigmoid", "harmonic", "reversed")
RATIO, RATIO_OR_EQUAL, POWER, METROPOLIS, SIGMOID, HARMONIC, REVERSED = range(7)
GAINS = ("formula", "certain", "certain_if_highest")
FORMULA, CERTAIN, CERTAIN_IF_HIGHEST = range(3)
RANKS = (
    "score", "last_of_equals", "displacing", "last", "first", "probability", "positive_gain",
    "against_best", "utility", "gain",
)  # fmt: skip
SCORE, LAST_OF_EQUALS, DISPLACING, LAST, FIRST, PROBABILITY, POSITIVE_GAIN = range(7)
AGAINST_BEST, UTILITY, GAIN = range(7, 10)
OCCASIONS = ("always", "no_tie", "no_gain", "loss", "leading", "skipped_too", "once")
ALWAYS, NO_TIE, NO_GAIN, LOSS, LEADING, SKIPPED_TOO, ONCE = range(7)
SOURCES = ("own", "sampling", "fresh")
OWN, SAMPLING, FRESH = range(3)
NEXT_DOUBLE, NEXT_FLOAT = 0, -1  # Any other method is the bound of a nextInt.

# How often each of d_pp and d_qq is added into `old`, and each of d_pq and d_qp into `new`.
_TERMS = {
    "right": (1.0, 1.0, 1.0, 1.0),
    "new_p_twice": (1.0, 1.0, 2.0, 0.0),
    "new_q_twice": (1.0, 1.0, 0.0, 2.0),
    "old_p_twice": (2.0, 0.0, 1.0, 1.0),
    "old_q_twice": (0.0, 2.0, 1.0, 1.0),
    "p_only": (1.0, 0.0, 1.0, 0.0),
}
_METHODS: dict[str | int, int] = {"double": NEXT_DOUBLE, "float": NEXT_FLOAT}


class Switches(NamedTuple):
    """A program's turn as numbers. Each choice is an index into its tuple above."""

    k: int
    policy: int
    neighbor_sample: int
    random_sample: int
    terms: tuple[float, float, float, float]  # How often d_pp, d_qq, d_pq and d_qp are added.
    discount: int
    rule: int
    gains: int
    single_chance: bool
    rank: int
    reject_ties: bool
    skip_same_color: bool
    source: int
    method: int
    when: int


def switches_of(program: Program) -> Switches:
    """Encode the program's turn as the kernel takes it."""
    source, method, when = program.draws
    return Switches(
        k=program.k,
        policy=POLICIES.index(program.policy),
        neighbor_sample=program.neighbor_sample,
        random_sample=program.random_sample,
        terms=_TERMS[program.terms],
        discount=DISCOUNTS.index(program.discount),
        rule=RULES.index(program.rule),
        gains=GAINS.index(program.gains),
        single_chance=program.single_chance,
        rank=RANKS.index(program.rank),
        reject_ties=program.reject_ties,
        skip_same_color=program.skip_same_color,
        source=SOURCES.index(source) if isinstance(source, str) else OWN,
        method=method if isinstance(method, int) else _METHODS[method],
        when=OCCASIONS.index(when),
    )
