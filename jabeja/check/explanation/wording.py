"""The words for each switch of a `Program`, and the paper's lines that they concern."""

from jabeja.check.explanation.verdict import Cause

# Algorithm 1 of Rahimian et al. (SASO 2013).
NEIGHBORS = "partner <- FindPartner(p.getNeighbors(), T)"
SAMPLE = "if partner = null then partner <- FindPartner(getSample(), T)"
EXCHANGE = "if partner != null then exchange colours"
COOL = "T <- T - delta"
FLOOR = "if T < 1 then T <- 1"
CANDIDATES = "for q in nodes do"
OLD = "old <- d_pp^alpha + d_qq^alpha"
NEW = "new <- d_pq^alpha + d_qp^alpha"
TEST = "if new * T > old and new > highest then"
BEST = "bestPartner <- q; highest <- new"

_MISWIRED, _SHARED = "hybrid miswired", "shared edge discounted"
_FAULTS: dict[tuple[str, object], tuple[str, str, str]] = {
    ("policy", "overwritten"): (_MISWIRED, SAMPLE,
        "The hybrid policy is miswired: the partner found among the neighbours is thrown away, and "
        "the whole-graph sample is always drawn and alone decides."),
    ("policy", "inverted"): (_MISWIRED, SAMPLE,
        "The hybrid policy is miswired: the whole-graph sample is drawn only when the neighbours "
        "did give a partner, and its result replaces that partner."),
    ("policy", "graph_first"): (_MISWIRED, SAMPLE,
        "The hybrid policy is miswired: the whole-graph sample is always drawn, and its partner "
        "replaces the one found among the neighbours."),
    ("policy", "always_drawn"): (_MISWIRED, SAMPLE,
        "The whole-graph sample is drawn even when the neighbours gave a partner, and is then not "
        "used. That only shifts the random numbers."),
    ("terms", "new_p_twice"): ("a term of new twice", NEW,
        "One term of new is written twice: it adds d(p, colour of q) twice, and d(q, colour of p) "
        "not at all."),
    ("terms", "new_q_twice"): ("a term of new twice", NEW,
        "One term of new is written twice: it adds d(q, colour of p) twice, and d(p, colour of q) "
        "not at all."),
    ("terms", "old_p_twice"): ("a term of old twice", OLD,
        "One term of old is written twice: it adds p's count twice, and q's not at all."),
    ("terms", "old_q_twice"): ("a term of old twice", OLD,
        "One term of old is written twice: it adds q's count twice, and p's not at all."),
    ("terms", "p_only"): ("q's terms left out", NEW,
        "Both old and new count only p's neighbours, and leave out q's."),
    ("discount", "adjacent"): (_SHARED, NEW,
        "The shared edge p-q is discounted from both counts in new for any candidate adjacent to "
        "p, from either sample, and even if it has p's own colour."),
    ("discount", "adjacent_other_color"): (_SHARED, NEW,
        "The shared edge p-q is discounted from both counts in new for any adjacent candidate of "
        "another colour, from either sample."),
    ("rule", "ratio_or_equal"): ("ties accepted", TEST,
        "Ties are accepted: the test is new * T >= old, where the paper has >."),
    ("rule", "reversed"): ("sign reversed", TEST,
        "The probability is exp((old - new) / T). That sign is for a cost, but new and old are "
        "benefits, so worse swaps are always eligible."),
    ("gains", "certain"): ("probability clipped", TEST,
        "A candidate with new > old gets probability 1, and not that of the formula."),
    ("gains", "certain_if_highest"): ("probability clipped", TEST,
        "A candidate gets probability 1 if new > old and new also exceeds highest, although "
        "highest holds a probability."),
    ("rank", "last_of_equals"): ("last of equals wins", TEST,
        "The last of equally good candidates wins: the test is new >= highest."),
    ("rank", "first"): ("first eligible wins", BEST,
        "The first eligible candidate wins, and not the best."),
    ("rank", "displacing"): ("worse displaces better", BEST,
        "An accepted worse candidate displaces a better earlier one: only gains are compared with "
        "highest."),
    ("rank", "gain"): ("ranked by new - old", BEST,
        "Candidates are ranked by new - old, with no T in it."),
    ("rank", "positive_gain"): ("only gains can win", BEST,
        "Candidates are ranked by new - old against a highest that starts at 0, so only a gain can "
        "win, whatever T is."),
    ("rank", "against_best"): ("weighed against the best", TEST,
        "Each candidate's new - old is weighed against that of the partner so far, and the last "
        "one accepted wins."),
    ("cooling", "never"): ("never cools", COOL, "T never cools: it keeps its starting value."),
    ("at_floor", "dip"): ("T dips below its floor", FLOOR,
        "T dips below its floor: the step that crosses it is not clamped, so a round runs below "
        "the floor before T is set to it."),
    ("at_floor", "stay"): ("T stays below its floor", FLOOR,
        "T dips below its floor and stays there: the step that crosses it is not clamped."),
    ("cools_after", "node"): ("cools after every node", COOL,
        "T is cooled after every node's visit. In the paper each node has a T of its own, so one "
        "T for all must be cooled once a round."),
    ("cools_after", "both"): ("cools after every node", COOL,
        "T is cooled after every node's visit as well as after each round. In the paper each node "
        "has a T of its own, so one T for all must be cooled once a round."),
    ("first_step", "skipped"): ("restart in round 0", COOL,
        "Round 1 runs at the starting T again, as it does when a restart by round % N == 0 "
        "includes round 0."),
    ("first_step", "early"): ("cools before round 0", COOL, "T is cooled once before round 0."),
    ("restart_then_cool", True): ("restart before cooling", COOL,
        "The restart comes before the cooling step, so the next round runs one step cooler."),
}  # fmt: skip
_VARIANTS: dict[tuple[str, object], tuple[str, str, str]] = {
    ("rank", "utility"): ("rank=utility", BEST,
        "Candidates are ranked by utility, as in the paper's journal version, and not by new."),
    ("rank", "probability"): ("rank=probability", BEST,
        "Candidates are ranked by their probability, and not by new."),
    ("rank", "last"): ("rank=last", BEST,
        "The last eligible candidate wins: none is compared with highest."),
    ("reject_ties", True): ("reject_ties", TEST,
        "Ties are rejected: a candidate with new = old is not eligible."),
    ("skip_same_color", True): ("skip_same_color", CANDIDATES,
        "A candidate of p's own colour is skipped."),
    ("discount", "neighbors"): (_SHARED, NEW,
        "The shared edge p-q is discounted in new for a sampled neighbour of another colour."),
    ("single_chance", True): ("float probability", TEST,
        "The probability is rounded to a float."),
    **{
        ("precision", value): ("double precision", COOL,
            f"{what} in double precision. Our floats round otherwise, and our run drifts apart.")
        for value, what in (
            ("double_T", "T is"), ("double", "T and delta are"), ("double_delta", "delta is")
        )
    },
}  # fmt: skip
SWITCHES = {
    switch: Cause(label, text, line, fault)
    for table, fault in ((_FAULTS, True), (_VARIANTS, False))
    for switch, (label, line, text) in table.items()
}

COUNTINGS = {
    "changes": "A swap is counted only when the two colours differ. The scaffold's results count "
    "a partner of the node's own colour too.",
    "other_start": "A swap is counted only when the two nodes' starting colours differ, whatever "
    "their colours are now.",
    "nothing": "Swaps are never counted: that column is always 0.",
    "picks_twice": "Each swap is counted twice.",
    "changes_twice": "A swap is counted only when the two colours differ, and then twice.",
    "picks_per_round": "The count of swaps starts from 0 in each round.",
    "changes_per_round": "The count of swaps starts from 0 in each round, and a swap is counted "
    "only when the two colours differ.",
    "visits": "A swap is counted for every visit, with a partner or without.",
}
RESTARTS = {
    "period": "at the end of every round with round % {n} == 0",
    "period_start": "at the start of every round with round % {n} == 0",
    "once": "only once, at the end of round {last}",
    "after_floor": "after {n} rounds at a floor of {floor}",
    "unchanged": "when the cut has been unchanged for {n} rounds",
    "stall": "after {n} rounds without a new lowest cut",
}
SOURCES: dict[str | int, str] = {
    "own": "a second java.util.Random with the run's seed",
    "sampling": "the sampling stream",
    "fresh": "a java.util.Random that is seeded anew each time, so that u never changes",
}
METHODS: dict[str | int, str] = {"double": "nextDouble()", "float": "nextFloat()"}
OCCASIONS = {
    "always": "for every candidate that is judged",
    "no_tie": "for every candidate with new != old",
    "no_gain": "only when new <= old",
    "loss": "only when new < old",
    "leading": "only for a candidate that beats highest",
    "skipped_too": "for every candidate, even a skipped one",
    "once": "once for each sample",
}
