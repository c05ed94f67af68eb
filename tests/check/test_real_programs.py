"""Output files that students have published, each with how its program is known to differ."""

import pytest

from jabeja.check.checker import Checker
from jabeja.check.output.reader import read_outputs

COUNTING, MISWIRED, DISCOUNT = (
    "swaps counted otherwise",
    "hybrid miswired",
    "shared edge discounted",
)
SEEDED = {"acceptance=metropolis", "seeded draws"}
GEOMETRIC = "exponential cooling by 0.9"
EXACT = {
    "01": {"T dips below its floor", "restart in round 0", "restart in rounds 251, 501 and 751"},
    "02": {COUNTING, "restart in round 501"},
    "03": {
        *SEEDED, GEOMETRIC, "T=1", "rank=probability", "reject_ties", "probability clipped",
        "restart near rounds 222 and 664",
    },
    "04": {"alpha=1", MISWIRED, "restart in round 401", "restart before cooling"},
    "05": {"skip_same_color", "cools after every node"},
    "06": {COUNTING},
    "07": {"a term of new twice"},
    "08": {*SEEDED, GEOMETRIC, "rank=probability", "reject_ties"},
    "09": {"alpha=1", MISWIRED},
    "10": {"reject_ties", "restart in round 491"},
    "11": {*SEEDED, GEOMETRIC, MISWIRED, "ties accepted"},
    "12": {DISCOUNT, COUNTING, "restart in round 500"},
    "13": {*SEEDED, GEOMETRIC, DISCOUNT, COUNTING, "ties accepted"},
    "14": {*SEEDED, "skip_same_color", "ties accepted", "cooling by 1 - delta", "T_min=1"},
    "15": {"skip_same_color", "T=1.5"},
    "16": {"exponential cooling by 0.8", "restart in rounds 244, 488, 732 and 976"},
    "17": {"alpha=1", MISWIRED, "restart in round 400"},
}  # fmt: skip
CORRECT = ("08", "10", "16")


def verdict_on(path):
    (output,) = read_outputs(path)
    return Checker({}).check(output).verdict


@pytest.mark.slow
@pytest.mark.parametrize("folder", EXACT)
def test_each_exact_program_is_named(third_party, folder):
    (path,) = third_party(f"traces/programs/{folder}").iterdir()
    verdict = verdict_on(path)
    assert (verdict.divergence, verdict.correct) == (None, folder in CORRECT)
    assert {cause.label for cause in verdict.causes} == EXACT[folder]


@pytest.mark.slow
@pytest.mark.parametrize(("folder", "correct"), [("18", True), ("19", False), ("20", False)])
def test_an_unseeded_program_gets_no_cause(third_party, folder, correct):
    (path,) = third_party(f"traces/programs/{folder}").iterdir()
    verdict = verdict_on(path)
    assert (list(verdict.causes), verdict.correct) == ([], correct)
    assert "metropolis" in verdict.resembles


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("*_D_0.03_*", {"T dips below its floor"}),
        ("twitter*", {"restart in round 401", "restart before cooling"}),
        ("*_R_800*", {COUNTING, "restart in round 401"}),
    ],
)
def test_deviating_programs_are_named(third_party, pattern, expected):
    (path,) = third_party("traces/deviating").glob(pattern)
    verdict = verdict_on(path)
    assert (verdict.divergence, verdict.correct) == (None, False)
    assert {cause.label for cause in verdict.causes} == expected
